"""Figures of measured RAOs, of the window that they come from, and of reflection."""

import json
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.numerics.outline import outline
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.names import as_names
from ...core.provenance import is_simulated
from ...core.results import result_channel, result_channels
from ...core.run import channel_names, select_channels, unit_of
from .style import (
    COLOURS,
    add_legend,
    axis_label,
    figure_of,
    literal,
    mark_simulated,
    new_figure,
)

_MOST_CHANNELS = 8
_MOST_POINTS = 4000


def _canvas(
    axes: Axes | Sequence[Axes] | None, rows: int, columns: int, height: float
) -> tuple[Figure, list[Axes]]:
    if axes is None:
        return new_figure(rows, columns, height=height, sharex=True)
    given = [axes] if isinstance(axes, Axes) else list(np.ravel(np.array(axes, dtype=object)))
    if len(given) < rows * columns:
        raise InputError(
            f"this figure needs {rows * columns} axes, not {len(given)}. Give more, or fewer channels."
        )
    return figure_of(given[0]), given


def _finish(figure: Figure, axes: Axes, data: xr.Dataset) -> Figure:
    if is_simulated(data):
        mark_simulated(axes)
    return figure


def _period_label(result: xr.Dataset) -> str:
    return "period [s]" + (", full scale" if result.attrs.get(Attr.SIZE) == "full" else "")


def _say_if_cut(figure: Figure, shown: int, total: int) -> None:
    if shown < total:
        figure.suptitle(f"The first {shown} of {total} channels", size=9)


def plot_rao(
    rao: xr.Dataset, channels: str | Sequence[str] | None = None, axes: Sequence[Axes] | None = None
) -> Figure:
    """Draw an RAO's amplitude, phase and coherence against period, with the 95 % intervals.

    Parameters
    ----------
    rao : xarray.Dataset
        A measured or a predicted RAO.
    channels : str or list of str, optional
        The channels to draw. By default, the first eight.
    axes : list of Axes, optional
        Three for each channel, in one flat list. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    names = as_names(channels) or result_channels(rao)[:_MOST_CHANNELS]
    figure, grid = _canvas(axes, len(names), 3, 0.6 + 1.7 * len(names))
    for row, name in enumerate(names):
        _draw_rao(result_channel(rao, name), *grid[3 * row : 3 * row + 3])
    for one in grid[3 * len(names) - 3 : 3 * len(names)]:
        one.set_xlabel(_period_label(rao))
    if axes is None and not channels:
        _say_if_cut(figure, len(names), rao.sizes["channel"])
    return _finish(figure, grid[2], rao)


def _draw_rao(one: xr.Dataset, of_amplitude: Axes, of_phase: Axes, of_coherence: Axes) -> None:
    period, response = one["period"].values, one["response"].values
    amplitude, missing = np.abs(response), np.full(period.size, np.nan)
    low, high, margin, coherence = (
        one[name].values if name in one else missing
        for name in ("amplitude_low", "amplitude_high", "phase_margin", "coherence")
    )
    phase = np.angle(response, deg=True) if one.attrs.get(Attr.HAS_PHASE, 1) else missing
    if one.attrs.get(Attr.WAVE_KIND) == "irregular":
        of_amplitude.fill_between(period, low, high, alpha=0.25, linewidth=0, color=COLOURS[0])
        of_amplitude.plot(period, amplitude, linewidth=1, color=COLOURS[0])
        of_coherence.plot(period, coherence, linewidth=1, color=COLOURS[0])
    else:
        bars = np.abs([amplitude - low, high - amplitude])
        of_amplitude.errorbar(period, amplitude, bars, fmt="o", markersize=4, color=COLOURS[0])
        of_coherence.plot(period, coherence, "o", markersize=4, color=COLOURS[0])
    of_phase.errorbar(
        period, phase, np.degrees(margin), fmt=".", markersize=3, elinewidth=0.5, color=COLOURS[0]
    )
    of_amplitude.set_ylabel(axis_label(str(one["channel"].item()), one["unit"].item()))
    of_amplitude.set_ylim(bottom=0)
    of_phase.set(ylabel="phase lead [deg]", ylim=(-190, 190), yticks=range(-180, 181, 90))
    of_coherence.set(ylabel="coherence", ylim=(0, 1.05))


def plot_window(
    run: xr.Dataset,
    result: xr.Dataset,
    channels: Sequence[str] | None = None,
    axes: Sequence[Axes] | None = None,
) -> Figure:
    """The gauges and the channels against time, each on its own axes, with the analysed window shaded."""
    gauges = [] if Attr.WAVES_ALONE in result.attrs else json.loads(result.attrs.get(Attr.REFERENCE, "[]"))
    responses = result_channels(result) if "channel" in result.dims else []
    known = [name for name in dict.fromkeys([*gauges, *responses]) if name in run]
    chosen = select_channels(run, channels or known[:_MOST_CHANNELS])
    names = channel_names(chosen)
    figure, grid = _canvas(axes, len(names), 1, 0.7 + 1.0 * len(names))
    for name, one in zip(names, grid, strict=False):
        lag = result.attrs.get(Attr.GAUGE_LAG, 0.0) if name in gauges else 0.0
        one.axvspan(
            result.attrs[Attr.WINDOW_START] - lag,
            result.attrs[Attr.WINDOW_END] - lag,
            color=COLOURS[4],
            alpha=0.3,
            linewidth=0,
        )
        one.plot(
            *outline(chosen["time"].values, chosen[name].values, _MOST_POINTS),
            linewidth=0.6,
            color=COLOURS[0],
        )
        one.set_ylabel(literal(f"{name}\n[{unit_of(chosen[name]) or 'unit unknown'}]"), size=7)
    grid[len(names) - 1].set_xlabel("time [s], as recorded; the analysed window is shaded")
    if axes is None and not channels:
        _say_if_cut(figure, len(names), len(known))
    return _finish(figure, grid[0], run)


def plot_harmonics(rao: xr.Dataset, axes: Axes | None = None) -> Figure:
    """Draw each channel's second and third harmonic, as a percentage of its first.

    Parameters
    ----------
    rao : xarray.Dataset
        From `rao`, for one run in regular waves.
    axes : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    figure, (one, *_) = _canvas(axes, 1, 1, 1.0 + 0.22 * rao.sizes["channel"])
    fractions = 100 * rao["harmonics"] / rao["harmonics"].sel(harmonic=1)
    rows = np.arange(rao.sizes["channel"])
    for harmonic, shift, label, colour in ((2, -0.2, "second", COLOURS[0]), (3, 0.2, "third", COLOURS[4])):
        one.barh(rows + shift, fractions.sel(harmonic=harmonic).values, 0.38, color=colour, label=label)
    one.set_yticks(rows, [literal(name) for name in result_channels(rao)])
    one.set(xlabel="harmonic over the first [%]", ylim=(rows.size - 0.5, -0.5))
    add_legend(one)
    return _finish(figure, one, rao)


def plot_reflection(result: xr.Dataset, axes: Sequence[Axes] | None = None) -> Figure:
    """Draw the incident and the reflected wave, and the reflection coefficient with its interval.

    Parameters
    ----------
    result : xarray.Dataset
        From `reflection`.
    axes : list of Axes, optional
        Two: for the waves and for the coefficient. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    figure, (of_waves, of_ratio, *_) = _canvas(axes, 2, 1, 4.4)
    overall, low, high = (float(result[f"reflection{end}"]) for end in ("", "_low", "_high"))
    period, label = result["period"].values, f"overall {overall:.3f} ({low:.3f} to {high:.3f})"
    is_spectrum = "frequency" in result.dims
    for wave, line, marker in (("incident", "-", "o"), ("reflected", "--", "s")):
        values = result[f"{wave}_density" if is_spectrum else f"{wave}_amplitude"]
        of_waves.plot(period, values.values, line if is_spectrum else marker, label=wave)
    of_waves.set_ylabel(axis_label("density" if is_spectrum else "amplitude", values.attrs.get(Attr.UNITS)))
    if is_spectrum:
        of_ratio.plot(period, result["reflection_by_frequency"].values, label="at each period")
    of_ratio.axhspan(low, high, color=COLOURS[2], alpha=0.25, linewidth=0)
    of_ratio.axhline(overall, color=COLOURS[2], linewidth=1, linestyle="--", label=label)
    of_ratio.set(
        xlabel=_period_label(result), ylabel="reflection coefficient", ylim=(0, max(1.05, 1.05 * high))
    )
    of_waves.set_ylim(bottom=0)
    for one in (of_waves, of_ratio):
        add_legend(one)
    return _finish(figure, of_waves, result)


def plot_run(run: xr.Dataset, measured: xr.Dataset, result: xr.Dataset) -> Figure:
    """What a command draws: a regular run's traces with its window, or an irregular run's curves.

    `measured` is the result before it was scaled or its channels were combined.
    """
    is_rao = result.attrs[Attr.KIND] == "rao"
    if result.attrs[Attr.WAVE_KIND] == "irregular":
        return plot_rao(result) if is_rao else plot_reflection(result)
    figure = plot_window(run, measured)
    figure.axes[0].set_title(literal(_headline(result, is_rao)), loc="left", size=8)
    return figure


def _headline(result: xr.Dataset, is_rao: bool) -> str:
    size = " at full scale" if result.attrs.get(Attr.SIZE) == "full" else ""
    lines = [f"Period {result['period'].item():.4g} s{size}"]
    if "reflection" in result:
        lines[0] += f", reflection {result['reflection'].item():.2f}"
    for name in result_channels(result)[:_MOST_CHANNELS] if is_rao else ():
        one = result_channel(result, name)
        response = one["response"].item()
        phase = f" at {np.angle(response, deg=True):.0f} deg" if result.attrs[Attr.HAS_PHASE] else ""
        lines.append(f"{name}: {abs(response):.4g} {one['unit'].item()}{phase}")
    return "\n".join(lines)
