"""Ticks and grid as a few lines and labels. Matplotlib makes five artists for each tick, which is slow."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT
from matplotlib.text import Text
from matplotlib.ticker import NullLocator
from matplotlib.transforms import offset_copy

from ...core.arrays import Floats
from ..engine.rendering import label_width
from .style import GRID, TICK_LABEL_SIZE, figure_of

_TICK, _TO_LABEL = 3.5, 7.0  # points from the frame, as matplotlib has them


def fix_ticks(panels: list[Axes]) -> None:
    """For finished panels, one above the other, with one linear x axis and no layout engine."""
    across = _ticks_of(panels[-1].xaxis)
    upward = [_ticks_of(panel.yaxis) for panel in panels]
    if any(axis.get_major_formatter().get_offset() for one in panels for axis in (one.xaxis, one.yaxis)):
        return  # matplotlib also writes the power of ten
    for panel, own in zip(panels, upward, strict=True):
        _draw(panel, across[0], across[1] if panel is panels[-1] else [], is_y=False)
        _draw(panel, *own, is_y=True)
        panel.xaxis.labelpad += _TO_LABEL + TICK_LABEL_SIZE
        panel.yaxis.labelpad += _TO_LABEL + max(
            (label_width(one, TICK_LABEL_SIZE) for one in own[1]), default=0
        )
        panel.xaxis.set_major_locator(NullLocator())
        panel.yaxis.set_major_locator(NullLocator())


def _ticks_of(axis: Axis) -> tuple[Floats, list[str]]:
    places, (low, high) = np.asarray(axis.get_majorticklocs()), sorted(axis.get_view_interval())
    labels, slack = np.array(axis.get_major_formatter().format_ticks(list(places))), 1e-10 * (high - low)
    shown = (places >= low - slack) & (places <= high + slack)
    return places[shown], labels[shown].tolist()


def _draw(panel: Axes, places: Floats, labels: list[str], *, is_y: bool) -> None:
    order = -1 if is_y else 1  # of a place along the axis and one across it
    along = panel.get_yaxis_transform() if is_y else panel.get_xaxis_transform()
    grid = (np.repeat(places, 3), np.tile([0, 1, np.nan], places.size))[::order]
    panel.add_artist(Line2D(*grid, transform=along, zorder=0.5, **GRID))
    marker: Any = TICKLEFT if is_y else TICKDOWN
    marks = Line2D(*(places, 0 * places)[::order], ls="", color="black", marker=marker, ms=_TICK, mew=0.8)
    panel.add_artist(marks).set(transform=along, clip_on=False, zorder=0.5)
    right, up = (0, -_TO_LABEL)[::order]
    style: Any = {"ha": "right", "va": "center_baseline"} if is_y else {"ha": "center", "va": "top"}
    style |= {"size": TICK_LABEL_SIZE, "transform": offset_copy(along, figure_of(panel), right, up, "points")}
    for place, label in zip(places, labels, strict=False):
        x, y = (place, 0)[::order]
        panel.add_artist(Text(x, y, label, clip_on=False, **style))
