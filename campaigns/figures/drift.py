"""Mean drift and added resistance in regular waves, measured and predicted."""

import math
from collections.abc import Mapping
from itertools import cycle

import xarray as xr
from matplotlib.figure import Figure

from ...core.conventions import Attr
from ...core.display_units import shown_unit
from ...theory.correlation.at_speed import ADDED_RESISTANCE
from .rao_axes import RaoAxes
from .style import COLOURS, LINES, axis_label, finished, literal, new_figure

_MOST_CHANNELS = 3
_REACH = 1.06  # a curve is shown this factor beyond the measured frequencies
_KILO_FROM = 1e4  # N/m^2


def plot_mean_drift(rows: xr.Dataset, prediction: str, units: str = "si") -> Figure:
    """A plot for each of the first channels, against the period."""
    names = list(dict.fromkeys(rows["name"].values))[:_MOST_CHANNELS]
    figure, plots = new_figure(len(names), height=0.9 + 1.7 * len(names), sharex=True)
    for name, axes in zip(names, plots, strict=True):
        own = rows.isel(row=rows["name"].values == name).sortby("period")
        unit, factor = shown_unit(str(own["unit"].values[0]), units)
        margin = factor * (own["measured_high"] - own["measured"])
        axes.axhline(0, color="0.6", linewidth=0.6)
        axes.plot(own["period"], factor * own["predicted"], "x", color=COLOURS[1], label=literal(prediction))
        axes.errorbar(
            own["period"],
            factor * own["measured"],
            margin,
            fmt="o",
            color=COLOURS[0],
            markersize=4,
            label="measured",
        )
        axes.set_ylabel(axis_label(name, unit))
    plots[-1].set_xlabel("wave period [s]")
    finished(plots[0], rows, f"{rows.attrs[Attr.SIZE]} scale" if Attr.SIZE in rows.attrs else "")
    return figure


def plot_added_resistance(
    panels: Mapping[str, tuple[xr.Dataset, Mapping[str, xr.Dataset]]], shown: RaoAxes
) -> Figure:
    """A plot for each condition, by its label: the measured points, and the curves by prediction."""
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    figure, plots = new_figure(rows, columns, height=0.5 + 2.4 * rows, sharey=True)
    unit, factor = shown_unit("N/m^2", shown.units)
    largest = max(float(points[ADDED_RESISTANCE].max()) for points, _ in panels.values())
    if shown.units == "si" and largest >= _KILO_FROM:
        unit, factor = f"k{unit}", factor / 1000
    for axes, (label, (points, curves)) in zip(plots, panels.items(), strict=False):
        frequency, values = points["frequency"].values, factor * points[ADDED_RESISTANCE].values
        x, ends = shown.position(frequency, points), [f"{ADDED_RESISTANCE}_{end}" for end in ("low", "high")]
        axes.axhline(0, color="0.6", linewidth=0.6)
        axes.plot(x, values, "o", color=COLOURS[0], markersize=4, label="measured", zorder=4)
        if ends[0] in points:
            axes.vlines(x, *(factor * points[end].values for end in ends), color=COLOURS[0], linewidth=0.9)
        for (name, curve), line, colour in zip(curves.items(), cycle(LINES), cycle(("0.15", *COLOURS[1:]))):
            near = curve.sel(frequency=slice(frequency.min() / _REACH, frequency.max() * _REACH))
            near = near if near.sizes["frequency"] > 2 else curve
            x = shown.position(near["frequency"].values, near)
            axes.plot(x, factor * near[ADDED_RESISTANCE].values, ls=line, c=colour, lw=1, label=literal(name))
        axes.set_xlabel(shown.title([points]))
        finished(axes, points, literal(label))
    for axes in plots[::columns]:
        axes.set_ylabel(axis_label("added resistance", unit))
    for axes in plots[len(panels) :]:
        axes.remove()
    return figure
