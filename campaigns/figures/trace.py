"""A run's time traces with the window that was analysed. One is drawn for every run, so it is kept cheap."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, BboxTransform, Transform

from ...analysis.numerics.outline import outline
from ...core.arrays import Floats
from ...core.display_units import display_unit, pretty_unit
from ...core.names import as_names
from ...core.notices import Notice
from ...core.provenance import is_simulated
from ...core.run import channel_names, find_channel, unit_of
from ..engine.lettering import USUAL_FONT
from .style import COLOURS, PAGE_WIDTH, SIMULATED_COLOUR, NotebookFigure, figure_of, literal, mark_simulated

_MOST_SWINGS = 260
_RIPPLE = 0.04  # of a strip's height; a smaller swing, such as noise in still water, is not counted
_BANDS = 130
_LABEL_SIZE = 7  # points
_DIGIT_WIDTH = 0.636  # of the size of the usual font; a point and a space are half as wide
_TIME_LABEL = "time in the record [s]"


def _envelope(times: Floats, values: Floats) -> Iterator[Floats]:
    """Swings too close to tell apart are drawn as their band, which is a tenth of the bytes."""
    starts = np.linspace(0, values.size, _BANDS, endpoint=False).astype(int)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    at, known = np.append(times[starts[:-1]], times[-1]), np.flatnonzero(np.isfinite(low))
    for part in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        yield np.column_stack([np.r_[at[part], at[part[::-1]]], np.r_[low[part], high[part[::-1]]]])


class _Strips:
    """A strip for each channel, at y = 0, -1 and so on. `labels` holds each one's name and range."""

    def __init__(self, run: xr.Dataset, channels: Sequence[str], faults: Sequence[Notice]) -> None:
        self.lines: list[Floats] = []
        self.bands: list[Floats] = []
        self.labels: list[tuple[str, str]] = []
        ends = []
        for row, name in enumerate(channels):
            channel = run[name]
            times, values = outline(run.variables[channel.dims[0]].values, channel.values)
            known = values[np.isfinite(values)]
            low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
            strip = (values - (low + high) / 2) / ((high - low) or 1) * 0.85 - row
            away = strip - (np.nanmean(strip) if known.size else 0)
            if np.count_nonzero(np.diff(away[np.abs(away) > _RIPPLE] > 0)) > _MOST_SWINGS:
                self.bands += _envelope(times, strip)
            else:
                self.lines.append(np.column_stack([times, strip]))
            unit, factor = display_unit(unit_of(channel))
            size = f"{factor * (high - low):.3g} {pretty_unit(unit) if unit else ''}"
            self.labels.append((name if len(name) < 19 else f"{name[:17]}…", size))
            ends += [*times[:1], *times[-1:]]
        first, last = float(min(ends, default=0)), float(max(ends, default=0))
        self.limits = Bbox([[first, 0.45 - len(channels)], [last if last > first else first + 1, 0.55]])
        self.faults = [
            _bracket(
                one.start, one.start if one.end is None else one.end, -channels.index(one.channel) - 0.47
            )
            for one in faults
            if one.channel in channels and one.start is not None
        ]

    def artists(self, window: tuple[float, float] | None, transform: Transform) -> Iterator[Artist]:
        if window:
            corner, size = (window[0], self.limits.y0), (window[1] - window[0], self.limits.height)
            yield Rectangle(corner, *size, color=COLOURS[2], alpha=0.18, linewidth=0, transform=transform)
        yield PolyCollection(self.bands, color=COLOURS[0], alpha=0.7, linewidth=0.5, transform=transform)
        yield LineCollection(self.lines, color=COLOURS[0], linewidth=0.5, transform=transform)
        yield LineCollection(self.faults, color=COLOURS[1], linewidth=1.5, transform=transform)


def _bracket(start: float, end: float, y: float) -> Floats:
    return np.array([[start, y + 0.14], [start, y], [end, y], [end, y + 0.14]])


def plot_traces(
    run: xr.Dataset,
    channels: str | Sequence[str] | None = None,
    window: tuple[float, float] | None = None,
    faults: Sequence[Notice] = (),
    axes: Axes | None = None,
) -> Figure:
    """Draw channels against time, each filling its own strip, with its range at the right.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    channels : str or list of str, optional
        The channels to draw, from the top down. By default, all.
    window : tuple, optional
        The start and the end of a span to shade, in s.
    faults : list of Notice, optional
        Warnings whose spans are to be bracketed, as `warnings_of` gives them.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    names = [find_channel(run, name) for name in as_names(channels)] or channel_names(run)
    if axes is None:
        figure, place = _blank_sheet(len(names))
        axes = figure.add_axes(place.bounds)
    strips = _Strips(run, names, faults)
    for artist in strips.artists(window, axes.transData):
        axes.add_artist(artist)
    beside = axes.get_yaxis_transform()
    for row, (name, size) in enumerate(strips.labels):
        axes.text(-0.01, -row, literal(name), ha="right", va="center", size=_LABEL_SIZE, transform=beside)
        axes.text(1.01, -row, literal(size), color="0.35", va="center", size=_LABEL_SIZE, transform=beside)
    axes.set(xlim=strips.limits.intervalx, ylim=strips.limits.intervaly, yticks=[])
    axes.set_xlabel(_TIME_LABEL, size=8, labelpad=2)
    axes.tick_params(labelsize=_LABEL_SIZE)
    axes.spines[["top", "right", "left"]].set_visible(False)
    if is_simulated(run):
        mark_simulated(axes)
    return figure_of(axes)


def _blank_sheet(rows: int) -> tuple[Figure, Bbox]:
    height = 0.6 + 0.215 * rows
    return NotebookFigure(figsize=(PAGE_WIDTH, height)), Bbox.from_bounds(
        0.15, 0.42 / height, 0.7, 1 - 0.6 / height
    )


@lru_cache(maxsize=2048)
def _letters(text: str) -> Path:
    """Their outline, in inches."""
    letters = TextPath((0, 0), literal(text), _LABEL_SIZE, FontProperties(USUAL_FONT))
    return Path(np.asarray(letters.vertices) / 72, letters.codes)


def _lettering(text: str) -> Path:
    """The outline of a label. Names and units recur from run to run, and so do a number's digits."""
    words, pieces, x = text.lstrip("0123456789. "), [], 0.0
    for piece in [*text.removesuffix(words), words]:
        if piece.strip():
            pieces.append(Path(_letters(piece).vertices + np.array([x, 0]), _letters(piece).codes))
        x += _DIGIT_WIDTH * _LABEL_SIZE / 72 * (1 if piece.isdigit() else 0.5)
    return Path.make_compound_path(*pieces)


def trace_sheet(
    run: xr.Dataset, channels: Sequence[str], window: tuple[float, float] | None, faults: Sequence[Notice]
) -> Figure:
    """`plot_traces` for a report. It has no axes and little text, which would take most of the time."""
    (figure, place), strips = _blank_sheet(len(channels)), _Strips(run, list(channels), faults)
    inches = figure.dpi_scale_trans
    frame = Bbox(place.get_points() * figure.get_size_inches())
    to_inches = BboxTransform(strips.limits, frame)
    for artist in strips.artists(window, to_inches + inches):
        figure.add_artist(artist)
    labels = [(_TIME_LABEL, frame.x0 + frame.width / 2, 0.1, 0.5)]  # text, x, y, and the fraction left of x
    for row, (name, size) in enumerate(strips.labels):
        y = to_inches.transform((0, -row))[1] - 0.035
        labels += [(name, frame.x0 - 0.05, y, 1.0), (size, frame.x1 + 0.05, y, 0.0)]
    rules = [[(frame.x0, frame.y0), (frame.x1, frame.y0)]]
    for time in MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(*strips.limits.intervalx):
        if strips.limits.containsx(time):
            x = to_inches.transform((time, 0))[0]
            rules.append([(x, frame.y0), (x, frame.y0 - 0.05)])
            labels.append((f"{time + 0:.12g}", x, frame.y0 - 0.17, 0.5))
    figure.add_artist(LineCollection(rules, color="black", linewidth=0.8, transform=inches))
    outlines = []
    for text, x, y, fraction in (label for label in labels if label[0].strip()):
        if text.replace("²", "").isascii() and text.isprintable():
            points = np.asarray((letters := _lettering(text)).vertices)
            shift = np.array([x - fraction * points[:, 0].max(), y])
            outlines.append(Path(points + shift, letters.codes))
        else:  # it may need another font
            side = "right" if fraction else "left"
            figure.text(x, y, literal(text), ha=side, size=_LABEL_SIZE, transform=inches)
    lettering = Path.make_compound_path(*outlines)
    figure.add_artist(PathPatch(lettering, color="black", linewidth=0, snap=False, transform=inches))
    if is_simulated(run):
        figure.text(place.x1, place.y1, "SIMULATED", ha="right", va="bottom", size=7, color=SIMULATED_COLOUR)
    return figure
