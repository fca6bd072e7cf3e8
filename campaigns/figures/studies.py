"""Figures of design studies: sweeps, limits and wind heel."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.conventions import Attr
from ...core.display_units import display_unit
from ...core.results import result_channels
from ...core.units import factor_to
from .style import COLOURS, HATCHES, add_legend, axis_label, figure_of, literal, new_figure


def _shown(variable: xr.DataArray, system: str, typed_unit: str | None = None) -> tuple[str, float]:
    """An axis label, and the factor from SI to its unit."""
    unit = variable.attrs[Attr.UNITS]
    shown, factor = (typed_unit, factor_to(typed_unit, unit)) if typed_unit else display_unit(unit, system)
    return axis_label(variable.attrs[Attr.LONG_NAME], shown), factor


def plot_sweep(result: xr.Dataset, *, units: str = "si", axes: Axes | None = None) -> Figure:
    """Draw a sweep's objective against its parameter, with the best value marked.

    Parameters
    ----------
    result : xarray.Dataset
        From `sweep`.
    units : str, default "si"
        "si" or "us": the units on the axes. A parameter that was typed with a unit keeps it.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure()[1][0]
    x_label, x_factor = _shown(result["value"], units, result.attrs.get(Attr.TYPED_UNIT))
    y_label, y_factor = _shown(result["objective"], units)
    axes.plot(
        x_factor * result["value"], y_factor * result["objective"], "o-", color=COLOURS[0], markersize=4
    )
    best = x_factor * result["best_value"].item(), y_factor * result["best_objective"].item()
    axes.plot(
        *best,
        "o",
        color=COLOURS[1],
        markersize=10,
        fillstyle="none",
        label=f"best: {best[1]:.3g} at {best[0]:.4g}",
    )
    axes.set(xlabel=x_label, ylabel=y_label)
    add_legend(axes)
    return figure_of(axes)


def plot_operability(result: xr.Dataset, *, units: str = "si", axes: Axes | None = None) -> Figure:
    """Draw each response over its limit, sea by sea.

    Parameters
    ----------
    result : xarray.Dataset
        From `operability`.
    units : str, default "si"
        "si" or "us": the units on the axes.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure()[1][0]
    places, names = np.arange(result.sizes["sea"]), result_channels(result)
    utilisation, width = result["utilisation"].values, 0.8 / len(names)
    for index, (name, row) in enumerate(zip(names, utilisation, strict=True)):
        shift = (index - (len(names) - 1) / 2) * width
        colour, hatch = COLOURS[index % len(COLOURS)], HATCHES[index % len(HATCHES)]
        axes.bar(
            places + shift, row, width, color=colour, hatch=hatch, edgecolor="white", label=literal(name)
        )
    axes.axhline(1, color="0.2", linewidth=1, linestyle="--", label="limit")
    if utilisation.max() > 10:
        axes.set(yscale="log", ylim=(0.01, None))
    length, factor = display_unit("m", units)
    seas = zip(result["sea"].values, factor * result["hs"].values, strict=True)
    axes.set_xticks(places, [f"{literal(name)}\n{hs:.3g} {length}" for name, hs in seas])
    axes.set(xlabel="sea state and its Hs", ylabel="response / limit")
    axes.grid(False, axis="x")
    if "operability" in result:
        axes.set_title(
            f"Within all limits for {100 * result['operability'].item():.1f} % of the time",
            loc="left",
            size=9,
        )
    add_legend(axes)
    return figure_of(axes)


def plot_wind_heel(result: xr.Dataset, *, units: str = "si", axes: Axes | None = None) -> Figure:
    """Draw the heel against the wind's speed, or against its moment.

    Parameters
    ----------
    result : xarray.Dataset
        From `wind_heel`.
    units : str, default "si"
        "si" or "us": the units on the axes.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure()[1][0]
    cause = result[result["heel"].dims[0]]
    result = result.sortby(cause)
    label, factor = _shown(result["heel"], units)
    cause_label, cause_factor = _shown(cause, units)
    axes.plot(
        cause_factor * result[cause.name], factor * result["heel"], "o-", color=COLOURS[0], markersize=4
    )
    axes.set(xlabel=cause_label, ylabel=label, xlim=(0, None), ylim=(0, None))
    return figure_of(axes)
