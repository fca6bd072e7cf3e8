"""The figures of dry and static tests."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.conventions import Attr
from ...core.display_units import display_unit
from .style import COLOURS, LINES, finished, literal, new_figure, shown


def plot_static_test(result: xr.Dataset, axes: Axes | None = None) -> Figure:
    """Draw the readings of an inclining or a pull-out test, and the fit through them.

    Parameters
    ----------
    result : xarray.Dataset
        The result of such a run, from `runs/ID` of a report's `results.nc`.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure(height=2.6)[1][0]
    inclined = "gm" in result
    (x, across), (y, up) = (
        shown(result[name]) for name in (("moment", "heel") if inclined else ("offset", "force"))
    )
    order = np.argsort(x)
    axes.plot(x[order], shown(result["fitted"])[0][order], color="black", linewidth=0.8, label="fitted")
    axes.plot(x, y, "o", color=COLOURS[0], markersize=4, label="read")
    axes.set(xlabel=across, ylabel=up)
    title = (
        f"GM {float(result['gm']):.4g} m" if inclined else f"stiffness {float(result['stiffness']):.4g} N/m"
    )
    return finished(axes, result, title)


def plot_load_curves(results: Mapping[str, xr.Dataset], units: str = "si") -> Figure:
    """A pull-out's readings, over the curve of each prediction."""
    axes, first = new_figure(height=3.0)[1][0], next(iter(results.values()))
    (across, per_metre), (up, per_newton) = (display_unit(unit, units) for unit in ("m", "N"))
    if np.abs(first["force"]).max() * per_newton >= 1e4:
        up, per_newton = f"k{up}", per_newton / 1e3
    for (name, result), line, colour in zip(results.items(), cycle(LINES), cycle(COLOURS[1:])):
        curve = per_metre * result["curve_offset"], per_newton * result["curve_force"]
        axes.plot(*curve, linestyle=line, color=colour, linewidth=1.2, label=literal(name))
    read = per_metre * first["offset"], per_newton * first["force"]
    axes.plot(*read, "o", color=COLOURS[0], markersize=4, label="measured")
    axes.set(xlabel=f"offset [{across}]", ylabel=f"force [{up}]")
    return finished(axes, first, f"{first.attrs[Attr.SIZE]} scale" if Attr.SIZE in first.attrs else "")


def plot_swing(result: xr.Dataset, axes: Axes | None = None) -> Figure:
    """Draw a swing test's turning, as recorded and fitted.

    For typed readings, it draws the first quarter turn that they imply.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a swing run, from `runs/ID` of a report's `results.nc`.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure(height=2.4)[1][0]
    if "measured" in result:
        (time, across), (measured, up) = shown(result["time"]), shown(result["measured"])
        axes.plot(time, measured, color="0.7", linewidth=2.5, label="measured")
        axes.plot(time, shown(result["fitted"])[0], color=COLOURS[0], linewidth=1, label="fitted")
    else:
        acceleration = float(result["angular_acceleration"])
        time, across, up = (
            np.linspace(0, (np.pi / acceleration) ** 0.5),
            "time [s]",
            "angle, as implied [deg]",
        )
        axes.plot(time, np.degrees(acceleration * time**2 / 2), "--", color=COLOURS[0], linewidth=1)
    axes.set(xlabel=across, ylabel=up)
    return finished(axes, result, f"gyradius {float(result['gyradius']):.4g} m")


def plot_pendulum(result: xr.Dataset, axes: Axes | None = None) -> Figure:
    """Draw a pendulum test's gyradius against its period, which shows what an error of timing costs.

    Parameters
    ----------
    result : xarray.Dataset
        The result of a pendulum run, from `runs/ID` of a report's `results.nc`.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure(height=2.4)[1][0]
    (periods, across), (radii, up) = shown(result["trial_period"]), shown(result["trial_gyradius"])
    axes.plot(periods, radii, color="black", linewidth=0.8, label="this suspension")
    axes.plot(result["period"], result["gyradius"], "o", color=COLOURS[0], markersize=5, label="timed")
    axes.set(xlabel=across, ylabel=up)
    return finished(axes, result, f"gyradius {float(result['gyradius']):.4g} m")
