"""What the charts beside the traces show: a spectrum, a decay's fit, or RAOs over theory."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.display_units import heading_with_unit, rao_shown
from ...core.notices import Notice, warnings_of
from ...core.results import phase_is_known, result_channel, result_channels
from ...core.run import select_window, unit_of
from ...theory.correlation.pairing import counterpart, response_in
from ...theory.correlation.tolerances import Tolerances
from ..comparison.measured import gather
from ..config.conditions import Size
from ..engine.outcome import Outcome
from ..report.records import mark
from ..study import Study
from .inspection import Inspection
from .keeping import Window
from .lanes import scaled_unit, twin_of
from .look import FAULT, INK, OTHER, OWN, REST, WINDOW
from .thinning import thinned

_MOST_COLUMNS = 3000  # a chart can be zoomed, but is not drawn again
_OF_THE_ENERGY = 0.99  # that lies in view when a spectrum opens
_THEORY = (("line", INK), ("line", WINDOW), ("dashed", FAULT), ("dashed", INK))
_HEADROOM = 2.5  # times the highest measured point; an undamped peak may run off the top
_MARGIN = 0.05  # of an axis, at each end
_PHASE_JUMP = 170  # deg; a curve that steps further has wrapped


@dataclass(frozen=True, eq=False)
class ChartCurve:
    """`shape` is "line", "dashed" or "points". Points may have an interval, and a `tip` each."""

    label: str
    shape: str
    colour: str
    x: Floats
    y: Floats
    interval: tuple[Floats, Floats] | None = None
    tips: Sequence[str] = ()

    def scaled(self, x: float, y: float) -> "ChartCurve":
        interval = self.interval and (self.interval[0] * y, self.interval[1] * y)
        return replace(self, x=self.x * x, y=self.y * y, interval=interval)


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. Limits that are not given follow the curves."""

    x_label: str
    y_label: str
    curves: list[ChartCurve]
    x_limits: tuple[float, float] | None = None
    y_limits: tuple[float, float] | None = None
    is_log: bool = False
    y_ticks: Sequence[float] = ()
    note: str = ""


@dataclass(frozen=True, eq=False)
class Analysed:
    """A run with its outcome in the chosen window."""

    inspection: Inspection
    window: Window
    outcome: Outcome


def limits_of(values: Floats) -> tuple[float, float]:
    """The ends of an axis that shows these values."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    room = _MARGIN * (high - low) or abs(high) / 2 or 1.0
    return low - room, high + room


def _scale_text(one: Inspection, size: Size) -> str:
    return f", {size} scale" if one.conditions.scale else ""


def spectrum_panels(runs: Sequence[Analysed], channel: str, size: Size) -> list[Panel]:
    """The channel's spectrum in each run's window: the waves' band, and all of it on a logarithmic axis."""
    from ...analysis.waves.spectra import spectrum

    first, curves, reach, warnings = runs[0].inspection, [], 0.0, list[Notice]()
    label, factor = scaled_unit(first, unit_of(first.record[channel]), size)
    seconds = first.conditions.factor("s", "model", size)
    for run, colour in zip(runs, (OWN, OTHER), strict=False):
        one = run.inspection
        if (name := twin_of(first, channel, one)) is None:
            continue
        start, end = (time and time / one.clock for time in run.outcome.window or run.window)
        record = select_window(one.record[[name]], start, end).assign_attrs({Attr.WARNINGS: "[]"})
        found = spectrum(record, resolution=one.run.resolution, find_window=False)
        x, y = found["frequency"].values / seconds, found["density"].values[0] * factor**2 * seconds
        reach = max(reach, min(1.5 * x[np.searchsorted(np.cumsum(y), _OF_THE_ENERGY * y.sum())], x[-1]))
        curves.append(ChartCurve(one.run.id, "line", colour, x, y))
        warnings += warnings_of(found)
    unit = f"{label}²/Hz" if label.isalpha() else f"({label or 1})²/Hz"
    titles = f"frequency [Hz{_scale_text(first, size)}]", f"density [{unit}]"
    note = f"Warnings: {badge.text}." if (badge := mark(one.code for one in warnings)) else ""
    return [Panel(*titles, curves, (0, reach), note=note), Panel(*titles, curves, is_log=True)]


def decay_panels(runs: Sequence[Analysed], size: Size) -> list[Panel]:
    """The record with its fit and peaks, and the damping of each cycle."""
    one, outcome = runs[0].inspection, runs[0].outcome
    data = outcome.results["decay_trace"]
    label, factor = scaled_unit(one, unit_of(data["measured"]), size)
    seconds, time = one.conditions.factor("s", "model", size), data["time"].values

    def in_time(name: str, colour: str) -> ChartCurve:
        x, y = thinned(time, data[name].values, time[0], time[-1], _MOST_COLUMNS)
        return ChartCurve(name, "line", colour, x * seconds, y * factor)

    peaks = ChartCurve(
        "peaks", "points", FAULT, data["peak_time"].values * seconds, data["peak_value"].values * factor
    )
    damping: list[ChartCurve] = []
    for run, colours in zip(runs, ((FAULT, OWN), (OTHER, OTHER)), strict=False):
        found = run.outcome.results.get("decay_trace")
        if found is not None and run.outcome.facts["channel"] == outcome.facts["channel"]:
            amplitude, name = found["cycle_amplitude"].values * factor, run.inspection.run.id * bool(damping)
            damping.append(ChartCurve(name, "points", colours[0], amplitude, found["cycle_zeta"].values))
            damping.append(ChartCurve("", "line", colours[1], amplitude, found["cycle_zeta_fitted"].values))
    ratios = np.concatenate([curve.y for curve in damping])
    least, most = np.nanmin(ratios, initial=0), np.nanmax(ratios, initial=1e-4)
    trace = [in_time("measured", REST), in_time("fitted", OWN), peaks]
    return [
        Panel(
            f"time [s{_scale_text(one, size)}]",
            heading_with_unit(str(outcome.facts["channel"]), label),
            trace,
        ),
        Panel(
            heading_with_unit("amplitude", label),
            "damping ratio",
            damping,
            y_limits=(min(0, 1.2 * least), 1.3 * most),
        ),
    ]


def measured_rao(run: Analysed) -> xr.Dataset | None:
    """A run's points as the report has them, with the sensors' uncertainty, at the report's scale."""
    one = run.inspection
    if "rao" not in run.outcome.results:
        return None
    return gather([one.run], {one.run.id: run.outcome}, one.study.conditions)[0].rao


def rao_panels(runs: Sequence[Analysed], compared: Study | None, channel: str, size: Size) -> list[Panel]:
    """Amplitude and phase: these runs' points, the others' of the same condition, and the predictions."""
    one, own = runs[0].inspection, measured_rao(runs[0])
    assert own is not None
    unit, conditions = str(result_channel(own, channel)["unit"].item()), one.study.conditions
    label, factor = rao_shown(unit, conditions.units)
    factor *= conditions.factor(unit, conditions.size, size)
    seconds = conditions.factor("s", conditions.size, size)
    outcomes = (compared.outcomes if compared else {}) | {run.inspection.run.id: run.outcome for run in runs}
    study, note = replace(one.study, outcomes=outcomes), ""
    pairs = [
        _predicted(name, *style, result_channel(rao, found), unit)
        for (name, rao), style in zip(_predictions(one.run.id, compared), cycle(_THEORY))
        if (found := counterpart(channel, rao))
    ]
    for name, colour, rao in _measurements(runs, compared):
        if (channel, unit) in zip(result_channels(rao), rao["unit"].values, strict=True):
            points = result_channel(rao, channel)
            is_weak = points["coherence"].values < Tolerances().coherence
            note = "Points of low coherence are left out." if is_weak.any() else note
            points = points.isel(frequency=np.isfinite(points["response"].values) & ~is_weak)
            pairs.append(_measured(name, colour, points, study))
    amplitudes = [amplitude.scaled(seconds, factor) for amplitude, _ in pairs]
    measured, predicted = (
        max(
            [
                0.0,
                *(
                    float(np.nanmax(c.y, initial=0))
                    for c in amplitudes
                    if (c.shape == "points") == is_measured
                ),
            ]
        )
        for is_measured in (True, False)
    )
    top = max(measured, min(predicted, _HEADROOM * measured or math.inf))
    period = f"{'wave ' * bool(one.run.speed)}period [s{_scale_text(one, size)}]"
    phases = [c.scaled(seconds, 1) for _, c in pairs if c]
    periods = limits_of(np.concatenate([curve.x for curve in amplitudes]))
    return [
        Panel(period, heading_with_unit(channel, label), amplitudes, periods, (0, 1.1 * top or 1), note=note),
        Panel(period, "phase lead [deg]", phases, periods, (-200, 200), y_ticks=range(-180, 181, 90)),
    ]


def _predictions(run: str, compared: Study | None) -> Iterator[tuple[str, xr.Dataset]]:
    for (prediction, index), outcome in compared.correlations.items() if compared else ():
        for key, curve in outcome.results.items():
            if compared and run in compared.groups[index].runs and key.startswith("curve"):
                yield ", ".join(filter(None, [prediction, key.removeprefix("curve").strip()])), curve


def _measurements(runs: Sequence[Analysed], compared: Study | None) -> Iterator[tuple[str, str, xr.Dataset]]:
    ids = [run.inspection.run.id for run in runs]
    for group in compared.groups if compared else ():
        if ids[0] in group.runs and (rest := ~np.isin(group.rao["run"].values, ids)).any():
            yield "other runs", REST, group.rao.isel(frequency=rest)
    for run, colour in reversed(list(zip(runs, (OWN, OTHER), strict=False))):
        if (rao := measured_rao(run)) is not None:
            yield run.inspection.run.id, colour, rao


def _predicted(
    name: str, shape: str, colour: str, rao: xr.Dataset, unit: str
) -> tuple[ChartCurve, ChartCurve | None]:
    period, response = 1 / rao["frequency"].values, response_in(rao, unit)
    phase = np.angle(response, deg=True)
    wraps = np.flatnonzero(np.abs(np.diff(phase)) > _PHASE_JUMP) + 1
    broken = ChartCurve("", shape, colour, np.insert(period, wraps, np.nan), np.insert(phase, wraps, np.nan))
    return ChartCurve(name, shape, colour, period, np.abs(response)), broken if phase_is_known(rao) else None


def _measured(name: str, colour: str, rao: xr.Dataset, study: Study) -> tuple[ChartCurve, ChartCurve | None]:
    """Each point names its run, with the warnings that bear on it."""
    period, response, runs = 1 / rao["frequency"].values, rao["response"].values, rao["run"].values
    marks = {run: mark(study.warning_codes([run], rao["channel"].item())) for run in set(runs)}
    tips = [f"{run} ({badge.text})" if (badge := marks[run]) else run for run in runs]
    phase, margin = np.angle(response, deg=True), np.degrees(rao["phase_margin"].values)
    ends = rao["amplitude_low"].values, rao["amplitude_high"].values
    phases = ChartCurve("", "points", colour, period, phase, (phase - margin, phase + margin), tips)
    amplitudes = ChartCurve(name, "points", colour, period, np.abs(response), ends, tips)
    return amplitudes, phases if phase_is_known(rao) else None


def chart_choices(run: Analysed) -> dict[str, list[str]]:
    """The charts that a run has, the most telling first, each with its channels."""
    results, choices = run.outcome.results, {}
    if "decay_trace" in results:
        choices["Decay"] = [str(run.outcome.facts["channel"])]
    if "rao" in results:
        choices["RAO"] = result_channels(results["rao"])
    return choices | ({"Spectrum": run.inspection.channels} if run.inspection.channels else {})
