"""Measured values with their intervals: points with bars, or a line with a band. Poor ones are faded."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.path import Path
from numpy.typing import NDArray

from ...analysis.numerics.stretches import stretches
from ...core.arrays import Booleans, Floats
from .style import MARKERS

_MARKERS_A_LINE = 10
_FADED = 0.3  # opacity


@contextmanager
def _not_setting_the_height(panel: Axes, unless: bool) -> Iterator[None]:
    """Poorly measured values can be very large."""
    heights = panel.dataLim.intervaly.copy()
    yield
    if not unless:
        panel.dataLim.intervaly = heights


def draw_points(panel: Axes, columns: Floats, weak: Booleans, label: str | None, style: Any) -> None:
    x, values, low, high = columns
    # Circles are larger, so that they still show where a second sensor agrees with them.
    size = 6.5 if style["marker"] == MARKERS[0] else 4.2
    style = style | {"linestyle": "none", "markersize": size, "zorder": 4}
    panel.plot(x[~weak], values[~weak], label=label, mec="white", markeredgewidth=0.4, **style)
    # One broken line is drawn several times as fast as a line for each bar.
    bars = np.array([[x, low], [x, high], np.full((2, x.size), np.nan)]).transpose(2, 0, 1)[~weak]
    _add(panel, LineCollection([bars.reshape(-1, 2)], colors=style["color"], linewidths=0.9))
    if weak.any():
        with _not_setting_the_height(panel, unless=not np.isfinite(values[~weak]).any()):
            panel.plot(x[weak], values[weak], markerfacecolor="none", alpha=0.45, **style)


def draw_band(
    panel: Axes, columns: Floats, weak: Booleans, runs: NDArray[Any], label: str | None, style: Any
) -> None:
    """A line for each run, broken where a value is missing or a phase wraps."""
    order = np.argsort(runs, kind="stable")
    columns, weak, runs = columns[:, order], weak[order], runs[order]
    wraps = np.abs(np.diff(columns[1])) > (180 if label is None else np.inf)
    breaks = np.flatnonzero((runs[1:] != runs[:-1]) | wraps) + 1
    x, values, low, high = np.insert(columns, breaks, np.nan, axis=1)
    weak, colour = np.insert(weak, breaks, False), style["color"]
    good = np.where(weak, np.nan, values)
    known = np.isfinite(good)
    # Markers tell the lines apart in grey. They stand evenly along x, and on points that no line reaches.
    places = np.flatnonzero(known)
    offset = (MARKERS.index(style["marker"]) * 0.37 + 0.3) % 1
    steps = (np.arange(_MARKERS_A_LINE) + offset) / _MARKERS_A_LINE * np.ptp(columns[0]) + columns[0].min()
    marked = [int(places[np.abs(x[places] - step).argmin()]) for step in steps if places.size]
    marked += np.flatnonzero(known & ~np.r_[known[1:], False] & ~np.r_[False, known[:-1]]).tolist()
    width = 1.9 if len(set(runs)) == 1 else 1.0  # one line must show beside a prediction; many would blot
    panel.plot(x, good, label=label, linewidth=width, markersize=4.5, markevery=marked, mfc="white", **style)
    _fill_between(panel, x, low, high, known, colour, 0.25)
    if weak.any():
        near = weak | np.r_[weak[1:], False] | np.r_[False, weak[:-1]]
        with _not_setting_the_height(panel, unless=not known.any()):
            panel.plot(
                x, np.where(near, values, np.nan), color=colour, linewidth=0.8 if label else 0.3, alpha=_FADED
            )
            if label is not None:  # the band of a poor phase would fill its panel
                _fill_between(panel, x, low, high, near, colour, 0.25 * _FADED)


def _fill_between(
    panel: Axes, x: Floats, low: Floats, high: Floats, where: Booleans, colour: str, alpha: float
) -> None:
    """Matplotlib's own is slow on a band with many breaks."""
    below, above = np.c_[x, low], np.c_[x, high]
    parts = map(slice, *stretches(where & np.isfinite(x + low + high)))
    outlines = [Path(np.concatenate([below[part], above[part][::-1]])) for part in parts]
    band = Path.make_compound_path(*outlines)  # an SVG file would style each part anew
    _add(panel, PathCollection([band], facecolors=colour, linewidths=0, alpha=alpha))


def _add(panel: Axes, collection: Collection) -> None:
    """Widens the limits of the data, but leaves the axes' own to be worked out once."""
    panel.add_collection(collection, autolim=False)
    panel.update_datalim(np.vstack([np.empty((0, 2)), *(path.vertices for path in collection.get_paths())]))
