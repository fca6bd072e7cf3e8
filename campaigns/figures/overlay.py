"""Measured RAOs on predicted curves, in amplitude and phase: points for regular waves, a band for a sea."""

import itertools
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from ...core.arrays import Complexes, Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.interpolation import interpolate_response
from ...core.names import fold, split_sensor, suggestion
from ...core.notices import listed
from ...core.provenance import is_simulated
from ...core.results import result_channel, result_channels
from ...theory.correlation.at_speed import is_same_speed, shared_speeds, speed_of, speed_words
from ...theory.correlation.pairing import (
    check_comparable,
    counterpart,
    motion_of,
    phase_is_known,
    response_in,
)
from ...theory.correlation.tolerances import Tolerances
from .measured_marks import draw_band, draw_points
from .rao_axes import RaoAxes
from .style import (
    COLOURS,
    LEGEND_ROW,
    LINES,
    MARKERS,
    add_legend,
    axis_label,
    figure_of,
    literal,
    mark_simulated,
    new_figure,
)

_MOST_ERROR_BARS = 30  # more points come from a spectrum, and are drawn as a line with a band
_HEADROOM = 2.5  # times the highest measured point
_WIDE_INTERVAL = 1.0  # of the amplitude; a point whose interval is wider is poorly measured
# Curves are shown this factor beyond the measured frequencies, and further if those span little.
_REACH, _REACH_IF_NARROW = 1.06, 1.35
_NARROW_SPAN = 1.5  # highest measured frequency over lowest
_NOTE_LETTERS = 112  # in a line
_NOTE_COLOUR = "#6B4E00"


@dataclass(frozen=True)
class _Series:
    label: str
    rao: xr.Dataset  # of one channel


def plot_overlay(
    measured: Mapping[str, xr.Dataset] | xr.Dataset,
    predicted: Mapping[str, xr.Dataset] | xr.Dataset,
    channel: str,
    *,
    abscissa: str = "period",
    units: str = "si",
    length: float | None = None,
    per_slope: bool = False,
    note: str = "",
    axes: Axes | Sequence[Axes] | None = None,
) -> Figure:
    """Draw one channel of measured RAOs on predicted curves, in amplitude and phase.

    Points with a low coherence or a wide interval are faded. Rotations are in degrees.

    Parameters
    ----------
    measured : dict or xarray.Dataset
        An RAO, or several by their labels. Points take the colour of the curve whose label begins theirs, as
        "30°" begins "30°, regular waves". Under way, a colour stands for a speed and a heading.
    predicted : dict or xarray.Dataset
        An RAO at the same scale, or several by their labels.
    channel : str
        The channel to draw. "heave" also draws "heave (camera)" and its like.
    abscissa : str, default "period"
        The waves' own "period", "frequency" or "omega"; "encounter_frequency" (Hz) or "encounter_omega"
        (rad/s). With `length`, also "wavelength", "wavenumber" or "nondimensional_frequency".
    units : str, default "si"
        "si" or "us": the units on the axes.
    length : float, optional
        The body's length in m, at the scale of the RAOs.
    per_slope : bool, default False
        Whether rotations are per unit wave slope, and not per unit wave amplitude.
    note : str, optional
        Text to stand above the plot. A test that has no curve at its speed is named there too.
    axes : Axes or list of Axes, optional
        One for the amplitude, or two to have the phase too. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    shown = RaoAxes.checked(abscissa, units, length, per_slope)
    tests = {"measured": measured} if isinstance(measured, xr.Dataset) else measured
    predictions = {"predicted": predicted} if isinstance(predicted, xr.Dataset) else predicted
    for test, prediction in itertools.product(tests.values(), predictions.values()):
        check_comparable(test, prediction)
    points, curves = _measured_series(tests, channel), _predicted_series(predictions, channel)
    everything = points + curves
    if not everything:
        names = [name for rao in (*tests.values(), *predictions.values()) for name in result_channels(rao)]
        raise InputError(f"no RAO has the channel '{channel}'. {suggestion(channel, names)}")
    panels = _panels(axes, any(phase_is_known(series.rao) for series in everything))
    unit = str(everything[0].rao["unit"].item())
    reach, lowest_phase = _reach(points), _lowest_phase(points or curves)
    curve_styles, point_styles = _styles(curves, points)
    for series, style in zip(curves, curve_styles, strict=True):
        _draw_curve(panels, series, unit, shown, reach, lowest_phase, style)
    tops = [
        _draw_measured(panels, series, unit, shown, lowest_phase, style)
        for series, style in zip(points, point_styles, strict=True)
    ]
    _label(panels, channel, unit, shown, everything, lowest_phase)
    if points and curves and axes is None:
        _cut_tall_peaks(panels[0], len(curves), max(tops))
    _lay_out(panels, f"{note} {_speed_note(points, curves)}".strip(), own_figure=axes is None)
    return figure_of(panels[0])


def _speed_note(points: list[_Series], curves: list[_Series]) -> str:
    speeds = sorted({speed_of(curve.rao) for curve in curves})
    unmet = [one for one in points if not any(is_same_speed(speed_of(one.rao), own) for own in speeds)]
    if not (unmet and curves):
        return ""
    tests, theory = (
        dict.fromkeys(map(speed_words, own)) for own in ([speed_of(o.rao) for o in unmet], speeds)
    )
    return f"The speeds differ: there is no theory for the test {listed(tests)}, only {listed(theory)}."


def _styles(
    curves: list[_Series], points: list[_Series]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A curve and its points share a colour. For print in grey, each has its own dashes or marker."""
    labels = sorted((curve.label for curve in curves), key=len, reverse=True)
    owners = [next((c for c in labels if f"{one.label}, ".startswith(f"{c}, ")), None) for one in points]
    if len(curves) == 1:
        owners = [None] * len(points)  # colours are then free to tell the points apart
    curve_keys, everything = [curve.label for curve in curves], points + curves
    if any(speed_of(one.rao) for one in everything):
        speeds = shared_speeds(speed_of(one.rao) for one in everything)
        courses = [
            f"{speeds[speed_of(one.rao)]} {round(np.degrees(one.rao.attrs.get(Attr.HEADING, 0))) % 360}"
            for one in everything
        ]
        if len(set(courses)) > 1:  # under way, a colour stands for a speed and a heading
            owners, curve_keys = [*courses[: len(points)]], courses[len(points) :]
    keys = [owner or one.label for owner, one in zip(owners, points, strict=True)]
    colours = dict(zip(dict.fromkeys([*keys, *curve_keys]), itertools.cycle(COLOURS)))
    markers = dict(zip(dict.fromkeys(one.label for one in points), itertools.cycle(MARKERS)))
    black = len(curves) <= 2 and not any(owners)  # so few read best told apart by their dashes
    lines = [
        {"color": "0.15" if black else colours[key], "linestyle": line, "linewidth": 1.0, "zorder": 3}
        for key, line in zip(curve_keys, itertools.cycle(LINES))
    ]
    return lines, [
        {"color": colours[key], "marker": markers[one.label]} for key, one in zip(keys, points, strict=True)
    ]


def _measured_series(tests: Mapping[str, xr.Dataset], channel: str) -> list[_Series]:
    series = []
    for label, rao in tests.items():
        names = [name for name in result_channels(rao) if fold(channel) in (fold(name), motion_of(name))]
        ones = (result_channel(rao, name) for name in names)
        for one in (one for one in ones if np.isfinite(one["response"].values).any()):
            sensor = split_sensor(str(one["channel"].item()))[1]
            named = f"{label}, {sensor}" if sensor else label
            series.append(_Series(named, one))
    return series


def _predicted_series(predictions: Mapping[str, xr.Dataset], channel: str) -> list[_Series]:
    found = {label: counterpart(channel, rao) for label, rao in predictions.items()}
    return [_Series(key, result_channel(predictions[key], name)) for key, name in found.items() if name]


def _panels(axes: Axes | Sequence[Axes] | None, with_phase: bool) -> list[Axes]:
    if axes is not None:
        return [axes] if isinstance(axes, Axes) else list(axes)[:2]
    if with_phase:
        return new_figure(2, height=3.6, sharex=True, height_ratios=(2, 1))[1]
    return new_figure()[1]


def _reach(points: list[_Series]) -> tuple[float, float]:
    if not points:
        return 0.0, np.inf
    known = np.concatenate([s.rao["frequency"].values[np.isfinite(s.rao["response"].values)] for s in points])
    wide = _REACH if known.max() > _NARROW_SPAN * known.min() else _REACH_IF_NARROW
    return known.min() / wide, known.max() * wide


def _lowest_phase(series: list[_Series]) -> float:
    """Phases that gather about 180 degrees are shown from 0 to 360, so that they do not jump to and fro."""
    responses = np.concatenate([one.rao["response"].values for one in series])
    sizes, phases = np.nan_to_num(np.abs(responses)), np.abs(np.angle(responses, deg=True))
    return 0.0 if sizes[phases > 150].sum() > 2 * sizes[phases < 30].sum() + 0.1 * sizes.sum() else -180.0


def _phases(response: Complexes, lowest: float) -> Floats:
    phase = np.angle(response, deg=True)
    return np.where(phase < lowest + 0.01, phase + 360, phase)


def _draw_curve(
    panels: list[Axes],
    series: _Series,
    unit: str,
    shown: RaoAxes,
    reach: tuple[float, float],
    lowest_phase: float,
    style: Any,
) -> None:
    known, has_phase = series.rao["frequency"].values, phase_is_known(series.rao)
    low, high = max(known.min(), reach[0]), min(known.max(), reach[1])
    if low >= high:  # a prediction that misses the test altogether must still be seen
        low, high = known.min(), known.max()
    frequency = np.union1d(known[(known >= low) & (known <= high)], np.geomspace(low, high, 300))
    response = interpolate_response(known, response_in(series.rao, unit), frequency, has_phase=has_phase)
    x, amplitude = shown.position(frequency, series.rao), np.abs(response)
    marker = "_" if low == high else None
    factor = shown.factor(unit, frequency, series.rao)
    panels[0].plot(x, amplitude * factor, label=literal(series.label), marker=marker, **style)
    if has_phase and len(panels) > 1:
        phase = np.where(amplitude > 1e-9, _phases(response, lowest_phase), np.nan)
        wraps = np.flatnonzero(np.abs(np.diff(phase)) > 170) + 1
        panels[1].plot(np.insert(x, wraps, np.nan), np.insert(phase, wraps, np.nan), marker=marker, **style)


def _draw_measured(
    panels: list[Axes], series: _Series, unit: str, shown: RaoAxes, lowest_phase: float, style: Any
) -> float:
    """Gives the highest amplitude that is well measured."""
    rao = series.rao.isel(frequency=np.argsort(series.rao["frequency"].values, kind="stable"))
    frequency, response = rao["frequency"].values, response_in(rao, unit)
    x, own = shown.position(frequency, rao), np.abs(rao["response"].values)
    amplitude = np.abs(response) * shown.factor(unit, frequency, rao)

    def optional(name: str) -> Floats:
        return np.asarray(rao[name].values) if name in rao else np.full(x.shape, np.nan)

    gain = amplitude / np.where(own > 0, own, np.nan)
    drawn = [np.array([x, amplitude, gain * optional("amplitude_low"), gain * optional("amplitude_high")])]
    if phase_is_known(rao):
        phase, margin = _phases(response, lowest_phase), np.degrees(optional("phase_margin"))
        drawn.append(np.array([x, phase, phase - margin, phase + margin]))
    weak = optional("coherence") < Tolerances().coherence
    if in_a_sea := is_of_a_sea(rao):
        weak |= drawn[0][3] - drawn[0][2] > _WIDE_INTERVAL * amplitude
    runs = rao["run"].values.astype(str) if "run" in rao.coords else np.zeros(x.size)
    for panel, columns in zip(panels, drawn, strict=False):
        label = literal(series.label) if panel is panels[0] else None
        if in_a_sea:
            draw_band(panel, columns, weak, runs, label, style)
        else:
            draw_points(panel, columns, weak, label, style)
    return float(np.nanmax(amplitude[~weak], initial=0))


def is_of_a_sea(rao: xr.Dataset) -> bool:
    """Whether a measured RAO comes from spectra, and so is drawn as a line with a band."""
    if "wave_amplitude" in rao.coords:
        return bool(np.isnan(rao["wave_amplitude"].values).all())
    if Attr.WAVE_KIND in rao.attrs:
        return bool(rao.attrs[Attr.WAVE_KIND] == "irregular")
    return rao.sizes["frequency"] > _MOST_ERROR_BARS


def _lay_out(panels: list[Axes], note: str, *, own_figure: bool) -> None:
    """Margins are fixed, since finding them takes as long as drawing."""
    figure, lines = figure_of(panels[0]), textwrap.wrap(note, _NOTE_LETTERS)
    if own_figure:
        figure.set_layout_engine(None)
        figure.subplots_adjust(left=0.11, right=0.985)
    rows = add_legend(panels[0])
    if lines:
        text, pad = literal("\n".join(lines)), 5 + LEGEND_ROW * rows
        panels[0].set_title(text, loc="left", size=7.5, color=_NOTE_COLOUR, pad=pad, y=1)
    if own_figure:
        above = (LEGEND_ROW * (rows + len(lines)) + 7) / 72
        height = figure.get_figheight() + above
        figure.set_figheight(height)
        figure.subplots_adjust(bottom=0.45 / height, top=1 - above / height, hspace=0.08)


def _cut_tall_peaks(panel: Axes, curve_count: int, highest: float) -> None:
    """An undamped peak would flatten the measurements, so it runs off the top and its height is written."""
    curves = panel.lines[:curve_count]
    heights = [np.nan_to_num(np.asarray(line.get_ydata())) for line in curves]
    top = max(_HEADROOM * highest, *(2 * np.quantile(one, 0.7) for one in heights))
    tall = [(line, one) for line, one in zip(curves, heights, strict=True) if one.max() > 1.2 * top]
    for row, (line, one) in enumerate(tall):
        place = float(np.asarray(line.get_xdata())[one.argmax()]), top * (0.93 - 0.07 * row)
        style: dict[str, Any] = {"ha": "right", "size": 7, "color": line.get_color()}
        panel.annotate(f"peak {one.max():.3g}", place, (-14, 0), textcoords="offset points", **style)
        panel.set_ylim(top=top)


def _label(
    panels: list[Axes],
    channel: str,
    unit: str,
    shown: RaoAxes,
    everything: list[_Series],
    lowest_phase: float,
) -> None:
    panels[0].set_ylabel(axis_label(channel, shown.unit(unit)))
    panels[0].set_xmargin(0.01)
    panels[0].set_ylim(bottom=0)
    panels[-1].set_xlabel(shown.title([series.rao for series in everything]))
    if len(panels) > 1:
        panels[1].set_ylabel("phase lead [deg]")
        panels[1].set_ylim(lowest_phase - 15, lowest_phase + 375)
        panels[1].yaxis.set_major_locator(MultipleLocator(90))
    if any(is_simulated(series.rao) for series in everything):
        mark_simulated(panels[0])
