"""A sea trial in pictures: its course in time, its spectrogram, its RAOs, and theory against measurement."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.display_units import rao_shown, shown_unit
from ...core.notices import WarningCode
from ...core.results import result_channel
from ..sea_trial.results import window_warnings
from ..sea_trial.summary import group_label, main_channels
from .style import COLOURS, LINES, MARKERS, axis_label, figure_of, finished, literal, new_figure

Panel = Callable[[Axes], None]
_MOST_MARKED = 150  # windows
_DECADES = 3
_OF_OTHER_RESULTS = (
    WarningCode.LOW_COHERENCE, WarningCode.RESONANCE_FLATTENED, WarningCode.AMPLITUDE_ONLY,
    WarningCode.NO_RAO, WarningCode.NO_PREDICTION, WarningCode.HEADING_ASSUMED,
    WarningCode.SPEED_DIFFERS, WarningCode.ENCOUNTER_ONLY, WarningCode.HIGH_FROUDE_NUMBER,
    WarningCode.LOW_ENCOUNTER_FREQUENCY,
)  # fmt: skip


def plot_trial(trial: xr.Dataset, *, units: str = "si") -> Figure:
    """Draw a sea trial on one sheet: its history and spectrogram, then any RAOs and predictions.

    Parameters
    ----------
    trial : xarray.Dataset
        From `analyse_sea_trial`.
    units : str, default "si"
        "si" or "us": the units on the axes.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure.
    """
    history = [*_history(trial, units), _spectrogram(trial, units)]
    others = [*_raos(trial, units), *_predictions(trial, units)]
    rows = len(history) + math.ceil(len(others) / 2)
    figure, axes = new_figure(rows, 2, height=1.55 * len(history) + 2.2 * (rows - len(history)) + 0.4)
    left, right = axes[: 2 * len(history) : 2], axes[1 : 2 * len(history) : 2]
    grid = axes[0].get_gridspec()
    assert grid is not None
    grid.set_height_ratios([1.0] * len(history) + [1.3] * (rows - len(history)))
    for row, one in enumerate(left):
        one.set_subplotspec(grid[row, :])
    for one in (*right, *axes[2 * len(history) + len(others) :]):
        one.remove()
    _draw_in_time(trial, history, left)
    for panel, one in zip(others, axes[2 * len(history) :], strict=False):
        panel(one)
    return figure


def trial_figures(trial: xr.Dataset, units: str = "si") -> Iterator[tuple[str, str, Figure]]:
    """The same as figures for a page, each with its name and caption."""
    history = [*_history(trial, units), _spectrogram(trial, units)]
    figure, axes = new_figure(len(history), height=min(1.45 * len(history) + 0.4, 9.0))
    _draw_in_time(trial, history, axes)
    yield (
        "history",
        "Each window's significant double amplitudes with 95 % intervals, and the spectra.",
        figure,
    )
    if panels := _predictions(trial, units):  # the report's overlays show the RAOs
        rows = math.ceil(len(panels) / 2)
        figure, axes = new_figure(rows, min(len(panels), 2), height=2.6 * rows)
        for panel, one in zip(panels, axes, strict=False):
            panel(one)
        for one in axes[len(panels) :]:
            one.remove()
        yield "theory", "Significant motion, predicted in each window's measured sea.", figure


def _clock(trial: xr.Dataset, seconds: Floats) -> Floats:
    """Matplotlib's days, or minutes where the trial has no date or has been scaled."""
    if not _is_on_utc(trial):
        return seconds / 60
    origin = dates.date2num(datetime.fromisoformat(trial.attrs[Attr.START_TIME]))  # type: ignore[no-untyped-call]
    return np.asarray(origin + seconds / 86400)


def _is_on_utc(trial: xr.Dataset) -> bool:
    return Attr.START_TIME in trial.attrs and (
        trial.attrs.get(Attr.SIZE) != "full" or trial.attrs.get(Attr.SCALE, 1) == 1
    )


def _draw_in_time(trial: xr.Dataset, panels: Sequence[Panel], axes: Sequence[Axes]) -> None:
    first, last = _clock(trial, np.array([trial["start"].values[0], trial["end"].values[-1]]))
    for panel, one in zip(panels, axes, strict=True):
        panel(one)
        one.set_xlim(first, last)
        if _is_on_utc(trial):
            locator: Any = dates.AutoDateLocator(UTC)  # type: ignore[no-untyped-call]
            one.xaxis.set_major_locator(locator)
            concise: Any = dates.ConciseDateFormatter
            one.xaxis.set_major_formatter(concise(locator, UTC, show_offset=one is axes[-1]))
            one.xaxis.get_offset_text().set_fontsize(8)
        one.tick_params(labelbottom=one is axes[-1])
    axes[-1].set_xlabel("UTC" if _is_on_utc(trial) else "time [min]")


def _history(trial: xr.Dataset, units: str) -> list[Panel]:
    starts, ends = trial["start"].values, trial["end"].values
    breaks = np.flatnonzero(starts[1:] - ends[:-1] > 1e-3) + 1  # no line crosses an absence
    names, size = main_channels(trial), 3 if starts.size <= _MOST_MARKED else 1

    def broken(values: Floats) -> Floats:
        return np.insert(values, breaks, np.nan)

    time = broken(_clock(trial, (starts + ends) / 2))

    def sizes(axes: Axes, unit: str) -> None:
        shown, factor = shown_unit(unit, units)
        own = [name for name in names if result_channel(trial, name)["unit"].item() == unit]
        for name, colour, line, marker in zip(own, COLOURS, LINES, MARKERS, strict=False):
            one = result_channel(trial, name)
            low, value, high = (broken(factor * one[key].values) for key in ("hm0_low", "hm0", "hm0_high"))
            axes.plot(time, value, marker=marker, ls=line, color=colour, ms=size, lw=1, label=literal(name))
            axes.vlines(time, low, high, color=colour, alpha=0.35, lw=1, rasterized=size == 1)
        _mark_warned(axes, trial, own)
        axes.set_ylabel(axis_label("significant" if len(own) > 1 else f"{own[0]}, sig.", shown))
        axes.set_ylim(bottom=0)
        finished(axes, trial)

    def periods(axes: Axes) -> None:
        one = result_channel(trial, names[0])
        for key, label, style in (("tp", "Tp", "o-"), ("tm02", "Tm02", "s--")):
            axes.plot(time, broken(one[key].values), style, ms=size, lw=1, label=label)
        axes.set_ylabel(axis_label(f"{names[0]}, period", "s"))
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        finished(axes, trial)

    def directions(axes: Axes) -> None:
        mean, spread = (broken(np.degrees(trial[key].values)) for key in ("direction", "spread"))
        axes.plot(time, mean, "o", ms=size, label="mean")
        axes.plot(time, broken(np.degrees(trial["peak_direction"].values)), "x", ms=size, label="at the peak")
        axes.plot(time, spread, "-", marker=".", ms=size, lw=1, label="spread")
        axes.set(ylim=(-10, 370), yticks=[0, 90, 180, 270, 360], ylabel="waves from [deg]")
        finished(axes, trial)

    kinds = dict.fromkeys(result_channel(trial, name)["unit"].item() for name in names)
    panels: list[Panel] = [lambda axes, unit=unit: sizes(axes, unit) for unit in kinds]  # type: ignore[misc]
    return [*panels, periods, *([directions] if "direction" in trial else [])]


def _mark_warned(axes: Axes, trial: xr.Dataset, names: Sequence[str]) -> None:
    """Shade the windows that have a warning on these channels, or on the whole window."""
    warned = [
        any(
            one.channel in (None, *names) and one.code not in _OF_OTHER_RESULTS
            for one in window_warnings(trial, row)
        )
        for row in range(trial.sizes["window"])
    ]
    if any(warned):
        starts, ends = (_clock(trial, trial[key].values[warned]) for key in ("start", "end"))
        spans = list(zip(starts, ends - starts, strict=True))
        axes.broken_barh(
            spans,
            (0, 1),
            transform=axes.get_xaxis_transform(),
            color="0.9",
            lw=0,
            zorder=0,
            label="has warnings",
        )


def _spectrogram(trial: xr.Dataset, units: str) -> Panel:
    name = main_channels(trial)[0]
    one = result_channel(trial, name)

    def draw(axes: Axes) -> None:
        shown, factor = shown_unit(one["unit"].item(), units)
        density, frequency = factor**2 * one["density"].values, one["frequency"].values
        top, half = float(np.nanmax(density)), math.sqrt(frequency[1] / frequency[0])
        cells = np.full((2 * len(density) - 1, frequency.size), np.nan)
        cells[::2] = np.maximum(density, top / 10**_DECADES)
        times = _clock(trial, np.column_stack([one["start"].values, one["end"].values]).ravel())
        edges = np.append(frequency / half, frequency[-1] * half)
        mesh = axes.pcolormesh(times, edges, cells.T, norm=LogNorm(top / 10**_DECADES, top), rasterized=True)
        highest = frequency[np.flatnonzero((density > top / 10**_DECADES).any(axis=0))[-1]]
        axes.set(ylim=(0, highest * half), ylabel="frequency [Hz]")
        axes.grid(visible=False)
        bar = figure_of(axes).colorbar(mesh, cax=axes.inset_axes((1.01, 0, 0.015, 1)))
        bar.set_label(axis_label(name, f"{shown}²/Hz" if one["unit"].item() else None), size=8)
        bar.ax.tick_params(labelsize=7)
        finished(axes, trial)

    return draw


def _raos(trial: xr.Dataset, units: str) -> list[Panel]:
    def panel(name: str) -> Panel:
        one = result_channel(trial, name)
        shown, factor = rao_shown(f"{one['unit'].item()}/m" if one["unit"].item() else None, units)

        def draw(axes: Axes) -> None:
            period = one["period"].values
            for group in range(trial.sizes["group"]):
                low, value, high = (
                    factor * one[f"rao_{k}"].values[group] for k in ("low", "amplitude", "high")
                )
                style = LINES[(group + group // len(COLOURS)) % len(LINES)]
                (line,) = axes.plot(period, value, ls=style, lw=1.2, label=group_label(trial, group))
                axes.fill_between(period, low, high, color=line.get_color(), alpha=0.18, lw=0)
            axes.set(xlabel="wave period [s]", ylabel=axis_label(name, shown), ylim=(0, None))
            finished(axes, trial, group_label(trial, 0) if trial.sizes["group"] == 1 else "")

        return draw

    return [panel(name) for name in _with_values(trial, "rao_amplitude")]


def _predictions(trial: xr.Dataset, units: str) -> list[Panel]:
    def panel(name: str) -> Panel:
        one = result_channel(trial, name)
        shown, factor = shown_unit(one["unit"].item(), units)

        def draw(axes: Axes) -> None:
            measured, predicted = factor * one["hm0"].values, factor * one["predicted"].values
            for label, values, marker in zip(trial["prediction"].values, predicted, cycle(MARKERS)):
                axes.plot(measured, values, marker, ms=4, alpha=0.7, label=literal(str(label)))
            top = 1.15 * max(np.nanmax(measured), np.nanmax(predicted))
            axes.plot([0, top], [0, top], color="0.5", lw=0.8)
            axes.set(xlim=(0, top), ylim=(0, top))
            axes.set(xlabel=axis_label("measured", shown), ylabel=axis_label("predicted", shown))
            finished(axes, trial, literal(f"significant {name}"))

        return draw

    return [panel(name) for name in _with_values(trial, "predicted")]


def _with_values(trial: xr.Dataset, key: str) -> list[str]:
    if key not in trial:
        return []
    return [name for name in main_channels(trial) if result_channel(trial, name)[key].notnull().any()]
