"""Finding the period of a regular wave, and the cycles in which the wave and the responses are steady."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr

from ....core.arrays import Complexes, Floats, Integers
from ....core.errors import NoResultError
from ....core.notices import Notice
from ....core.provenance import source_of
from ....core.run import select_channels
from ....core.waves import group_velocity
from ...quality.checks import sound_values
from ..common.reference_wave import Reference
from ..common.wave_kind import FEWEST_CYCLES
from .envelope import STEPS, EnvelopePlateau, detuning, envelopes, first_plateau, onset, roughness
from .wave_trains import Span, WaveTrains

USUAL_CYCLES = 4  # the shortest window that is chosen, if the record allows
_NEGLIGIBLE = 0.003  # of an amplitude: unsteadiness that is not worth a shorter window
_MOST_TRIALS = 80  # for each end of the window
_FROZEN = 1e-4  # of a channel's amplitude while it moves
_CYCLE_SLACK = 0.05  # cycles by which a span may fall short of a whole number
_STEADIER = 3  # times: how much surer another channel's frequency must be, to replace the gauges'
_SAME_TONE = 0.06  # of the frequency; a tone that lies further off is another one
_LEAST_TONE = 0.5  # of a channel's standard deviation; a smaller tone may be leakage
_SLOW_FRONT = 1.5  # times the travel time, and a cycle more: a resonant body's reflection builds up slowly
_MOST_PARTS = 5  # a window is at least one such part of the allowed span
_LATENESS = 0.3  # the growth of a window's log cost, for each cycle that it starts later


class NeverSteadyError(NoResultError):
    """The waves are not regular after all."""


@dataclass(frozen=True)
class SteadyWindow:
    """Whole cycles of the responses. The gauges are read `lag` seconds earlier, when the same waves passed.

    `arrival` is when the first waves reached the gauges, if the record begins in still water. They
    stay steady at the body `steady_until`. `late_reflection` is a coefficient that the window could not show.
    """

    frequency: float
    start: float
    end: float
    lag: float = 0.0
    arrival: float | None = None
    notices: tuple[Notice, ...] = ()
    steady_until: float | None = None
    late_reflection: float | None = None
    before_next_train: bool = False

    @property
    def cycles(self) -> int:
        """Its length."""
        return round((self.end - self.start) * self.frequency)


def steady_window(
    run: xr.Dataset,
    reference: Reference,
    responses: Sequence[str],
    frequency: float,
    *,
    refine: bool = True,
    search: bool = True,
    delay: float | None = None,
) -> SteadyWindow:
    """The window, from a first guess at the frequency.

    `delay` is the waves' time from the reference to the body, where that is known from another run.
    """
    gauges = select_channels(run, reference.names)
    span = float(gauges["time"][0]), float(gauges["time"][-1])
    _require_cycles(run, span, frequency)
    # A large fault matters only if it lies in the window, which is checked later.
    gauges = gauges.assign({name: ("time", sound_values(gauges, name)) for name in reference.names})
    if refine:
        frequency = _refined_frequency(run, gauges, reference, frequency, search)
        _require_cycles(run, span, frequency)
    if not search:
        return SteadyWindow(frequency, *_whole_cycles(*span, frequency))
    time, waves = _waves(gauges, reference, frequency)
    plateau = _plateau(run, reference, waves[0])
    trains = WaveTrains(time, waves, frequency, plateau)
    others = _response_envelopes(run, responses, frequency, time)
    arrival = onset(time, np.abs(waves[0]))
    at_gauges = _plateau_span(time, plateau, span, frequency)
    # One gauge far ahead is clean only until the body's reflection gets back to it, so it is read early.
    follows = (
        not reference.separates
        and arrival is not None
        and (delay is not None or any(reference.positions or ()))
    )
    if delay is None:
        known = reference.positions is not None
        delay = reference.travel_time(frequency) if known else _observed_delay(time, others, arrival)
    delay = delay if responses else 0.0
    # A delay that was only observed is rough, so where it outlasts the plateau the responses decide.
    apart = (
        reference.positions is None and abs(delay) > at_gauges[1] - at_gauges[0] - USUAL_CYCLES / frequency
    )
    allowed = _allowed_span(at_gauges, span, delay, frequency, follows or apart)
    if reference.separates:
        # An RAO waits for the body's reflection only; what the beach sends back later would spoil it.
        latest = at_gauges[0] + 2 * max(delay, 0.0) + 1 / frequency if responses else math.inf
        returned = min(trains.reflection_arrival(), latest, allowed[1] - USUAL_CYCLES / frequency)
        allowed = (max(allowed[0], returned), allowed[1])
    own = waves if reference.separates else np.interp(time - follows * delay, time, waves[0])[None]
    steadiest = partial(_steadiest, time, own, others, frequency=frequency)
    chosen = first_choice = steadiest(allowed)
    if responses:
        chosen = _before_next_train(trains, steadiest, allowed[0], chosen, follows * delay)
    start, end = _whole_cycles(*chosen, frequency)
    lag = min(max(follows * delay, end - at_gauges[1]), start - at_gauges[0])
    window = SteadyWindow(
        frequency, start, end, lag, arrival, steady_until=allowed[1], before_next_train=chosen != first_choice
    )
    return _with_other_trains(window, trains, reference, 2 * max(delay, 0.0) if responses else None)


def _before_next_train(
    trains: WaveTrains, steadiest: Callable[[Span], Span], earliest: float, chosen: Span, lag: float
) -> Span:
    """The steadiest span, unless an earlier one is steady too and another wave train came in between."""
    rival = chosen
    while (rival[0] - earliest) * trains.frequency >= USUAL_CYCLES:
        rival = steadiest((earliest, rival[0]))
        if trains.arrives_between((rival[0] - lag, rival[1] - lag), (chosen[0] - lag, chosen[1] - lag)):
            chosen = rival
    return chosen


def _with_other_trains(
    window: SteadyWindow, trains: WaveTrains, reference: Reference, there_and_back: float | None
) -> SteadyWindow:
    """The window with what other trains mean for it. `there_and_back` is to a body, if one responds."""
    if not reference.separates:
        return replace(window, notices=tuple(trains.others(reference.names[0])))
    span, period, notices = (window.start, window.end), 1 / window.frequency, trains.others(None)
    until = math.inf
    if there_and_back is not None:
        until = float(trains.time[trains.plateau.first]) + there_and_back + USUAL_CYCLES * period
        notices += trains.beach_in(span, _SLOW_FRONT * there_and_back + period)
    transit = np.ptp(reference.positions or 0.0) / group_velocity(2 * math.pi / period, reference.depth)
    if (late := trains.late_reflection(span, until, float(transit))) is None:
        return replace(window, notices=tuple(notices))
    return replace(window, notices=(*notices, late[1]), late_reflection=late[0])


def _require_cycles(run: xr.Dataset, span: tuple[float, float], frequency: float) -> None:
    if (span[1] - span[0]) * frequency < FEWEST_CYCLES - _CYCLE_SLACK:
        raise NoResultError(
            f"{source_of(run)}: {span[1] - span[0]:.3g} s is too short for waves of {1 / frequency:.3g} s. "
            f"Use a record of at least {FEWEST_CYCLES} cycles."
        )


def _whole_cycles(start: float, end: float, frequency: float) -> tuple[float, float]:
    spare = max(end - start - math.floor((end - start) * frequency + _CYCLE_SLACK) / frequency, 0.0)
    return start + spare / 2, end - spare / 2


def _waves(gauges: xr.Dataset, reference: Reference, frequency: float) -> tuple[Floats, Complexes]:
    time, rows = envelopes(
        gauges["time"].values, [gauges[name].values for name in reference.names], frequency
    )
    return time, reference.weights(frequency) @ rows


def _response_envelopes(run: xr.Dataset, names: Sequence[str], frequency: float, time: Floats) -> Complexes:
    if not names:
        return np.empty((0, time.size), complex)
    chosen = select_channels(run, names)
    own_time, channels = chosen["time"].values, [sound_values(chosen, name) for name in names]
    own, rows = envelopes(own_time, channels, frequency)
    for row, values in zip(rows, channels, strict=True):
        present = np.cumsum(np.isfinite(values))
        row[
            np.diff(np.interp([own - 1 / frequency, own + 1 / frequency], own_time, present), axis=0)[0] == 0
        ] = 0
    return np.array([np.interp(time, own, row) for row in rows])


def _plateau(run: xr.Dataset, reference: Reference, wave: Complexes) -> EnvelopePlateau:
    plateau = first_plateau(np.abs(wave))
    if plateau is None:
        raise NeverSteadyError(
            f"{source_of(run)}: the wave at {', '.join(reference.names)} is never steady for three cycles. "
            "Use a longer record, choose the window with --start and --end, or use --kind irregular."
        )
    return plateau


def _refined_frequency(
    run: xr.Dataset, gauges: xr.Dataset, reference: Reference, frequency: float, search: bool
) -> float:
    uncertainty = math.inf
    for _ in range(2):
        time, waves = _waves(gauges, reference, frequency)
        steady = _plateau(run, reference, waves[0]).inner if search else slice(None)
        offset, uncertainty = detuning(time[steady], waves[0, steady])
        frequency += offset
    # An arriving reflection turns a gauge's phase, which reads as another period. A channel that is far
    # steadier, such as the wavemaker's, keeps better time.
    _, offset, purest_uncertainty = purest_channel(run, frequency)
    return (
        frequency + offset
        if purest_uncertainty < uncertainty / _STEADIER and abs(offset) < _SAME_TONE * frequency
        else frequency
    )


def purest_channel(run: xr.Dataset, frequency: float) -> tuple[str | None, float, float]:
    """The channel with the steadiest tone near this frequency, and what `detuning` says of it."""
    chosen = select_channels(run)
    time, rows = envelopes(chosen["time"].values, [one.values for one in chosen.values()], frequency)
    best: tuple[str | None, float, float] = (None, 0.0, math.inf)
    for name, row in zip(chosen, rows, strict=True):
        plateau = first_plateau(np.abs(row))
        # What leaks from an offset or from another frequency is steady too, but small.
        if plateau is not None and plateau.level > _LEAST_TONE * float(
            np.nanstd(chosen.variables[name].values)
        ):
            offset, uncertainty = detuning(time[plateau.inner], row[plateau.inner])
            best = (str(name), offset, uncertainty) if uncertainty < best[2] else best
    return best


def _observed_delay(time: Floats, responses: Complexes, arrival: float | None) -> float:
    onsets = [found for row in responses if (found := onset(time, np.abs(row))) is not None]
    return float(np.median(onsets)) - arrival if onsets and arrival is not None else 0.0


def _plateau_span(
    time: Floats, plateau: EnvelopePlateau, record: tuple[float, float], frequency: float
) -> tuple[float, float]:
    start = record[0] if plateau.first == 0 else float(time[plateau.first]) - 0.5 / frequency
    end = record[1] if plateau.last == time.size - 1 else float(time[plateau.last]) + 0.5 / frequency
    return start, end


def _allowed_span(
    at_gauges: tuple[float, float], record: tuple[float, float], delay: float, frequency: float, follows: bool
) -> tuple[float, float]:
    """When the wave is steady at the body; and at the gauges too, if that leaves enough cycles."""
    first, last = at_gauges
    start = first if first == record[0] and last == record[1] else max(first + delay, record[0])
    end = last if last == record[1] else min(last + delay, record[1])
    wanted = min(USUAL_CYCLES / frequency, last - first)
    if not follows:
        start, end = max(start, min(first, end - wanted)), min(end, max(last, start + wanted))
    start = max(min(start, end - wanted), record[0])
    return start, max(end, start + wanted)


def _steadiest(
    time: Floats, waves: Complexes, responses: Complexes, allowed: tuple[float, float], frequency: float
) -> tuple[float, float]:
    """The part of the allowed span whose mean amplitudes are surest: long in noise, short in a transient."""
    margin = 0.5 / frequency
    inside = np.flatnonzero((time >= allowed[0] + margin - 1e-9) & (time <= allowed[1] - margin + 1e-9))
    shortest = max((USUAL_CYCLES - 1) * STEPS, inside.size // _MOST_PARTS)
    if inside.size <= shortest + 1:
        return allowed
    marks = np.unique(np.linspace(0, inside.size, _MOST_TRIALS).round().astype(int))
    counts = marks[None, :] - marks[:, None]
    firsts, stops = (marks[index] for index in np.nonzero(counts > shortest))
    wave_level = np.median(np.abs(waves[0, inside]))
    cost = _unsteadiness(waves[:, inside], wave_level, firsts, stops)
    if responses.size:
        rows = responses[:, inside]
        cost = cost + _unsteadiness(rows, np.median(np.abs(rows), axis=1), firsts, stops)
        # A frozen channel is the steadiest of all, and of no use.
        sizes = np.abs(rows)
        frozen = np.cumsum(
            [0, *np.any(sizes < _FROZEN * np.percentile(sizes, 90, axis=1, keepdims=True), axis=0)]
        )
        live = frozen[stops] == frozen[firsts]
        cost = np.where(live, cost, np.inf) if live.any() else cost
    # Of two windows much alike, the earlier has fewer of the tank's reflections in it.
    lateness = np.exp(_LATENESS * np.minimum(firsts / STEPS, USUAL_CYCLES))
    best = int(np.argmin(lateness * cost**2 / (stops - firsts)))
    start = allowed[0] if firsts[best] == 0 else float(time[inside[firsts[best]]]) - margin
    end = allowed[1] if stops[best] == inside.size else float(time[inside[stops[best] - 1]]) + margin
    return start, end


def _unsteadiness(rows: Complexes, levels: Floats, firsts: Integers, stops: Integers) -> Floats:
    """For each trial window, the rows' scatter over what their noise alone would give."""
    centred = np.pad(rows - rows.mean(axis=1, keepdims=True), ((0, 0), (1, 0)))
    sums, squares = np.cumsum(centred, axis=1), np.cumsum(np.abs(centred) ** 2, axis=1)
    counts = stops - firsts
    means = (sums[:, stops] - sums[:, firsts]) / counts
    variance = np.maximum((squares[:, stops] - squares[:, firsts]) / counts - np.abs(means) ** 2, 0)
    usual = np.maximum(roughness(rows) ** 2 + (_NEGLIGIBLE * levels) ** 2, 1e-300)
    return np.asarray(np.sqrt(1 + variance / usual[:, None]).mean(axis=0))
