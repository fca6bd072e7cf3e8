"""Which regular wave a towed model meets. In following seas up to three are met at one frequency."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Complexes, Floats
from ....core.errors import InputError, NoResultError
from ....core.notices import Notice, WarningCode, listed
from ....core.provenance import source_of
from ....core.waves import group_velocity
from ..common.reference_wave import channels_with_role
from .carriage import MISSED_SPEED
from .meeting import Meeting
from .tone_spans import tone_span
from .towed_run import TowedRun

_BREAKING = 0.45  # wavenumber times amplitude: no wave is steeper
_WRONG_SPEED = 0.2  # of the speed; if a period needs more to fit the record, it is the period that is wrong
_SAME_FREQUENCY = 0.01  # of the frequency: how well a period is typed
_TYPED_PERIOD, _TYPED_SPEED, _MEASURED_SPEED = 0.005, 0.01, 0.002  # the usual error of each, as a fraction
_WORST_DERIVED = 0.03  # of the period; one that the speed gives less surely is no rival
_SEARCHED = 0.25  # of a frequency, each side; near the turning point it is known no better
_APART = 0.1  # of the encounter frequency; a nearer tone may be that one itself
_TELLING, _EXACT = 3, 8  # cycles of a tone that tells which wave ran, and of one that gives its period
_CLEARLY_WORSE = 0.2  # of the gauges' amplitudes: the misfit that rules a wave out


@dataclass(frozen=True)
class OwnWave:
    """A wave's own frequency. Where a typed period and a typed speed disagree, one gives a `rival`."""

    frequency: float
    rival: float | None = None
    notices: tuple[Notice, ...] = ()


def own_wave(
    towed: TowedRun, meeting: Meeting, met: float, at_gauges: Complexes, distances: Floats
) -> OwnWave:
    """The wave that gauges on the carriage meet at the frequency `met`, with these amplitudes."""
    period = towed.options.period
    if period is not None and _fits(meeting, 1 / period, met, _WRONG_SPEED):
        return _near_typed(towed, meeting, met, 1 / period)
    turning, highest = meeting.turning_point()
    waves = [float(one) for one in meeting.waves(met) if np.isfinite(one)]
    if met > highest and _fits(meeting, turning, met, MISSED_SPEED):
        waves.insert(0, turning)
    choices = listed([f"{1 / one:.3g} s" for one in waves])
    seen = f"{source_of(towed.run)}: the waves are met every {1 / met:.4g} s. At this speed and heading"
    notices = []
    if period is not None:
        # In following seas that may be the wait in the waves, before an encounter too slow to show.
        if meeting.is_following or abs(period * met - 1) > 2 * _SAME_FREQUENCY:
            raise InputError(
                f"{seen} that needs waves of {choices}, not {period:.4g} s. Check the period, the speed and "
                "the heading, which is 180 deg in head seas."
            )
        message = f"{period:.4g} s is the period of encounter, and is not used. Give the wave's own period."
        notices.append(Notice(WarningCode.WAVE_OFF_ORDER, message))
    amplitude = float(np.abs(at_gauges).mean()) if towed.reference.unit == "m" else 0.0
    possible = [one for one in waves if meeting.wavenumber(one) * amplitude < _BREAKING]
    if (shown := next(_shown(towed, meeting, met, possible), None)) is not None:
        return OwnWave(shown, None, (*notices, *speed_notices(meeting, shown, met)))
    if not possible:
        raise NoResultError(
            f"{seen} that needs waves of {choices}, which would break at this height. Check the gauge's "
            "unit, the speed and the heading, which is 180 deg in head seas."
        )
    misfits = [misfit(carriers(meeting, one, distances) * at_gauges) for one in possible]
    possible = [
        one for one, left in zip(possible, misfits, strict=True) if left < min(misfits) + _CLEARLY_WORSE
    ]
    if len(possible) > 1:
        raise NoResultError(
            f"{seen}, waves of {listed([f'{1 / one:.3g} s' for one in possible])} are all met so, and the "
            "record cannot tell which ran. Give the wave's own period, as with --period."
        )
    return OwnWave(possible[0], None, tuple(notices))


def _near_typed(towed: TowedRun, meeting: Meeting, met: float, typed: float) -> OwnWave:
    """The typed period tells which wave ran. The record gives its period more exactly, where it can."""
    shown = next(_shown(towed, meeting, met, [typed]), typed)
    if shown != typed or speed_notices(meeting, typed, met):
        return OwnWave(shown, None, tuple(speed_notices(meeting, shown, met)))
    waves = meeting.waves(met)
    derived = float(waves[np.nanargmin(np.abs(waves - typed))])
    is_measured = bool(towed.carriage.channels)
    # Near the turning point, the least error in the speed moves the derived period far.
    slope = 1 - meeting.along / float(group_velocity(math.tau * typed, meeting.depth))
    moved = abs(float(meeting.met(typed)) - typed) * (_MEASURED_SPEED if is_measured else _TYPED_SPEED)
    if moved < _TYPED_PERIOD * typed * abs(slope) and abs(derived / typed - 1) < MISSED_SPEED:
        return OwnWave(derived, None if is_measured else typed)
    return OwnWave(typed, derived if moved < _WORST_DERIVED * typed * abs(slope) else None)


def carriers(meeting: Meeting, frequency: float | Floats, distances: float | Floats) -> Complexes:
    """The factors that carry a wave, as it is recorded under way, from these distances to the body."""
    # Waves that the body overtakes reach the gauges in the opposite order.
    signed = np.copysign(meeting.wavenumber(frequency), meeting.met(frequency))
    return np.asarray(np.exp(1j * signed * distances))


def misfit(at_body: Complexes) -> float:
    """The fraction by which the gauges' estimates of the wave at the body differ."""
    return float(np.linalg.norm(at_body - at_body.mean()) / np.linalg.norm(at_body))


def _fits(meeting: Meeting, frequency: float, met: float, speed_error: float) -> bool:
    expected = float(meeting.met(frequency))
    return abs(abs(expected) - met) <= speed_error * abs(expected - frequency) + _SAME_FREQUENCY * frequency


def speed_notices(meeting: Meeting, frequency: float, met: float) -> list[Notice]:
    """The warning that a wave of this frequency is not met at this one, at the stated speed."""
    if _fits(meeting, frequency, met, MISSED_SPEED):
        return []
    expected = float(meeting.met(frequency))
    implied = meeting.speed * (math.copysign(met, expected) - frequency) / (expected - frequency)
    message = (
        f"waves of {1 / frequency:.4g} s are met every {1 / met:.4g} s, which needs a speed of "
        f"{implied:.3g} m/s, not {meeting.speed:.3g}. Check the speed, the heading and the depth."
    )
    return [Notice(WarningCode.SPEED_OFF_ORDER, message)]


def _shown(towed: TowedRun, meeting: Meeting, met: float, waves: list[float]) -> Iterator[float]:
    """The wave's own frequency, from the wavemaker, a fixed gauge, or a gauge that waited in the waves."""
    run = towed.waves
    gauges = [*channels_with_role(run, "wavemaker"), *towed.reference.names, *channels_with_role(run, "wave")]
    for name in dict.fromkeys(gauges):
        for wave in (one for one in waves if abs(one / met - 1) > _APART):
            tone = tone_span(run, name, wave, min(_SEARCHED * wave, abs(wave - met) / 2))
            if tone and tone.cycles >= _TELLING and _fits(meeting, tone.frequency, met, _WRONG_SPEED):
                yield tone.frequency if tone.cycles >= _EXACT else wave
