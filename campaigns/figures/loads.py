"""The figures of captive tests: a fixed body, a forced oscillation and a tow."""

from collections.abc import Sequence

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.conventions import Attr
from .style import COLOURS, LINES, finished, new_figure, shown

_PARTS = {
    "inertia_force": "inertia",
    "drag_force": "drag",
    "own_load": "own inertia and restoring",
    "added_mass_load": "added mass",
    "damping_load": "damping",
}


def plot_load_cycle(result: xr.Dataset, axes: Axes | None = None) -> Figure:
    """Draw one cycle of a measured load, to its third harmonic, with the parts that it is split into.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a fixed-body or a forced run, from `runs/ID` of a report's `results.nc`.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure(height=2.8)[1][0]
    in_waves = "cm" in result
    phase, across = shown(result["phase"])
    measured, up = shown(result["measured_force" if in_waves else "measured_load"], "load")
    axes.plot(phase, measured, color="0.7", linewidth=3, label="measured")
    parts = [name for name in _PARTS if name in result]
    axes.plot(phase, sum(result[name].values for name in parts), color="black", linewidth=0.8, label="sum")
    for name, colour, line in zip(parts, COLOURS, LINES[1:], strict=False):
        axes.plot(phase, result[name], linestyle=line, color=colour, linewidth=1, label=_PARTS[name])
    axes.set(xlabel=across, ylabel=up, xlim=(0, 360), xticks=range(0, 361, 90))
    names = {"cm": "Cm", "cd": "Cd", "kc": "KC"} if in_waves else {}
    return finished(
        axes, result, ", ".join(f"{text} {float(result[key]):.3g}" for key, text in names.items())
    )


def _with_interval(axes: Axes, data: xr.Dataset, along: str, name: str, style: str, label: str = "") -> None:
    (x, across), (y, up) = shown(data[along]), shown(data[name])
    errors = [abs(shown(data[f"{name}_{end}"])[0] - y) for end in ("low", "high")]
    axes.errorbar(x, y, errors, fmt=style, markersize=4, linewidth=1, capsize=2, label=label)
    axes.set(xlabel=across, ylabel=up)
    axes.update_datalim([(x[0], 0)])


def plot_coefficients(
    table: xr.Dataset, along: str, names: Sequence[str], axes: Sequence[Axes] | None = None
) -> Figure:
    """Draw values of many runs against another, each with its 95 % interval.

    Parameters
    ----------
    table : xarray.Dataset
        A series of fixed-body or forced runs, from `series/KIND` of a report's `results.nc`.
    along : str
        The variable on the x axis, such as "kc".
    names : list of str
        The variables to draw, such as "cm" and "cd".
    axes : list of Axes, optional
        One for each name. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    panels = axes if axes is not None else new_figure(1, len(names), height=2.8)[1]
    for panel, name in zip(panels, names, strict=True):
        _with_interval(panel, table, along, name, "o")
        panel.margins(0.1)
    return finished(panels[-1], table)


def plot_tow(result: xr.Dataset, axes: Axes | None = None) -> Figure:
    """Draw the force through a tow, with its steady mean and its zero.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a towing run, from `runs/ID` of a report's `results.nc`.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure(height=2.4)[1][0]
    (time, across), (force, up) = shown(result["time"]), shown(result["force"])
    axes.plot(time, force, color="0.6", linewidth=0.8, label="measured")
    axes.plot(time, result["steady_force"], color=COLOURS[0], linewidth=2, label="steady mean")
    if "ringing" in result:
        axes.plot(time, result["fitted_force"], color=COLOURS[1], linewidth=0.8, label="with its ringing")
    if "zero" in result:
        axes.axhline(float(result["zero"]), color="black", linewidth=0.6, linestyle="--", label="at rest")
    axes.set(xlabel=across, ylabel=up)
    return finished(axes, result, f"{float(result['resistance']):.4g} N at {float(result['speed']):.3g} m/s")


def plot_resistance(
    curve: xr.Dataset, extrapolated: xr.Dataset | None = None, axes: Axes | None = None
) -> Figure:
    """Draw resistance against speed.

    Parameters
    ----------
    curve : xarray.Dataset
        The series of towing runs, from `series/towing` of a report's `results.nc`.
    extrapolated : xarray.Dataset, optional
        Its extrapolation by the ITTC 1957 line. `curve` must then be at full scale too.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure()[1][0]
    label = "Froude's law alone" if curve.attrs.get(Attr.SIZE) == "full" else "measured"
    _with_interval(axes, curve, "speed", "resistance", "o-", label)
    if extrapolated is not None:
        _with_interval(axes, extrapolated, "speed", "resistance", "s-", "ITTC 1957")
    for name, marker in (("ahead", ">"), ("back", "<")):
        if name in curve:
            axes.plot(
                curve["speed"], curve[name], marker, color="0.5", markersize=4, fillstyle="none", label=name
            )
    axes.set(ylabel="resistance [N]", xlim=(0, None), ylim=(0, None))
    return finished(axes, curve)
