"""The figure of crest and height exceedance."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.display_units import display_unit
from ...core.provenance import is_simulated
from ...core.results import result_channel
from .style import (
    COLOURS,
    add_legend,
    axis_label,
    figure_of,
    mark_simulated,
    new_figure,
)

_MOST_POINTS = 150
# The mean square of Rayleigh's crests and heights, in variances of the signal.
_RAYLEIGH = {"crest": 2, "height": 8}


def plot_extremes(
    extremes: xr.Dataset, channel: str, axes: Sequence[Axes] | None = None, *, units: str = "si"
) -> Figure:
    """Draw one channel's crests and heights against Rayleigh's law and the Weibull fit.

    Parameters
    ----------
    extremes : xarray.Dataset
        From `extremes`.
    channel : str
        The channel to draw.
    axes : list of Axes, optional
        Two: for the crests and for the heights. By default, a new figure.
    units : str, default "si"
        "si" or "us": the units on the axes.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    one = result_channel(extremes, channel)
    panels = new_figure(1, 2, sharey=True)[1] if axes is None else list(axes)
    for panel, quantity in zip(panels, _RAYLEIGH, strict=False):
        _draw(panel, one, quantity, units)
    panels[0].set_ylabel("probability of exceedance")
    if is_simulated(extremes):
        mark_simulated(panels[-1])
    return figure_of(panels[0])


def _draw(axes: Axes, one: xr.Dataset, quantity: str, units: str) -> None:
    unit, factor = display_unit(one["unit"].item(), units)
    count, shape = int(one["waves"].item()), one[f"{quantity}_shape"].item()
    ranks = np.unique(np.geomspace(1, count, _MOST_POINTS).round().astype(int)) - 1
    values, probability = factor * one[quantity].values[ranks], one["exceedance"].values[ranks]
    axes.semilogy(values, probability, "o", color=COLOURS[0], markersize=2.5, label=f"{count} waves")
    curve = np.geomspace(1, 0.2 / count, 200)
    rayleigh = factor * one["deviation"].item() * np.sqrt(-_RAYLEIGH[quantity] * np.log(curve))
    weibull = factor * one[f"{quantity}_scale"].item() * (-np.log(curve)) ** (1 / shape)
    axes.plot(rayleigh, curve, color="black", linewidth=1, label="Rayleigh")
    axes.plot(weibull, curve, "--", color=COLOURS[1], linewidth=1.2, label=f"Weibull, shape {shape:.2f}")
    label = axis_label(f"{one['channel'].item()} {quantity}", unit)
    axes.set(xlim=(0, None), ylim=(curve[-1], 1), xlabel=label)
    axes.locator_params(axis="x", nbins=6)
    add_legend(axes)
