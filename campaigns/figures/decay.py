"""The figure of a free decay."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.free_decay.estimate import Decay
from ...core.conventions import Attr
from ...core.display_units import display_unit
from ...core.errors import InputError
from .style import (
    COLOURS,
    add_legend,
    axis_label,
    figure_of,
    mark_simulated,
    new_figure,
)


def plot_decay(result: Decay, axes: Axes | Sequence[Axes] | None = None, *, units: str = "si") -> Figure:
    """Draw a decay with its fit and peaks, and its damping against the amplitude.

    Parameters
    ----------
    result : Decay
        From `decay`.
    axes : Axes or list of Axes, optional
        One for the record, or two to have the damping too. By default, a new figure.
    units : str, default "si"
        "si" or "us": the units on the axes.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    if "measured" not in result.data:
        raise InputError("a decay read with a stopwatch has no record to draw. Leave out --plot.")
    if axes is None:
        axes = new_figure(1, 2, height=2.7, width_ratios=(2.2, 1))[1]
    panels = [axes] if isinstance(axes, Axes) else list(axes)
    for panel, draw in zip(panels, (_draw_trace, _draw_damping), strict=False):
        draw(result, panel, units)
        if result.simulated and panel is panels[0]:
            mark_simulated(panel)
        add_legend(panel)
    return figure_of(panels[0])


def _draw_trace(result: Decay, axes: Axes, units: str) -> None:
    data, (unit, factor) = result.data, display_unit(result.unit, units)
    axes.plot(data["time"], factor * data["measured"], color="0.65", linewidth=1.6, label="measured")
    axes.plot(data["time"], factor * data["fitted"], color=COLOURS[0], linewidth=0.7, label="fitted")
    axes.plot(data["time"], factor * data["level"], color="black", linewidth=0.5, linestyle="--")
    axes.plot(
        data["peak_time"], factor * data["peak_value"], ".", color=COLOURS[1], markersize=3, label="peaks"
    )
    size = ", full scale" if data.attrs.get(Attr.SIZE) == "full" else ""
    axes.set(xlabel=f"time [s{size}]", ylabel=axis_label(result.channel or "motion", unit))
    axes.set_title(f"period {result.period:.4g} s, damping ratio {result.zeta:.3g}", loc="left", size=9)


def _draw_damping(result: Decay, axes: Axes, units: str) -> None:
    data, (unit, factor) = result.data, display_unit(result.unit, units)
    amplitude = factor * data["cycle_amplitude"]
    axes.plot(amplitude, data["cycle_zeta"], "o", color=COLOURS[1], markersize=3, label="each cycle")
    axes.plot(amplitude, data["cycle_zeta_fitted"], color=COLOURS[0], linewidth=1, label="fitted")
    axes.set(xlabel=axis_label("amplitude", unit), ylabel="damping ratio")
    axes.locator_params(axis="x", nbins=3)
    axes.set_xlim(0, 1.08 * np.nanmax(amplitude, initial=1e-12))
    axes.set_ylim(
        min(0, np.nanmin(data["cycle_zeta"], initial=0)), 1.4 * np.nanmax(data["cycle_zeta"], initial=1e-4)
    )
