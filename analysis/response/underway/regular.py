"""RAOs in regular waves at speed, against gauges on the carriage or fixed in the tank."""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from ....core.arrays import Complexes
from ....core.conventions import Attr
from ....core.errors import NoResultError
from ....core.notices import Notice, WarningCode, with_warnings
from ....core.provenance import source_of
from ....core.run import select_channels
from ...quality.checks import sound_values
from ..common.reference_wave import Reference
from ..common.wave_kind import FEWEST_CYCLES, block_means, filled, first_look
from ..regular.estimate import MeasuredWave, regular_rao, regular_wave
from ..regular.fit import HarmonicFit, fit_harmonics
from ..regular.result import SIGNIFICANT
from ..regular.window import SteadyWindow, steady_window
from .carriage import Span
from .own_wave import carriers, misfit, own_frequency, speed_notices
from .tone_spans import ToneSpan, tone_span
from .towed_run import CARRIAGE, TANK, TowedRun

_ROUGH = 0.1  # of the frequency that a first look gives
_OTHER_SPEED = 0.6  # of the shift in frequency, each side: a wrong speed is still found, and then warned of
_TOLD_APART = 0.25  # cycles by which two tones must part within a span
_SLIPPED = 0.01  # the same, for a response against its gauge: over 3 degrees
_WAVERING = 0.03  # of the frequency, from cycle to cycle in noise
_MORE_THAN_NOISE = 0.03  # of a response's oscillation, in its tone at speed
_STEADY_START = 0.3  # of a response's amplitude, by which its first wave may differ from the later ones
_MOSTLY, _PARTLY = 0.5, 0.15  # of a gauge's oscillation, in one tone
_FLAT, _FLAT_CYCLES = 0.05, 5  # no group of a sea keeps its height within this fraction for so long
_LARGEST_MISFIT = 0.05  # of the wave, between the gauges
_PHASE_DOUBT = math.radians(3)  # that earns a warning


@dataclass(frozen=True)
class Sighting:
    """What a gauge shows. `met` is the tone at speed, in the gauge or else in the response `guide`."""

    gauge: str
    mount: str
    frequency: float
    met: ToneSpan | None
    guide: str
    is_regular: bool


def sighting(towed: TowedRun, gauge: str) -> Sighting:
    """Whether the gauge rides on the carriage, and when the model meets the waves at a steady speed."""
    run, stated = towed.at_speed(), towed.stated_mount(gauge)
    seen = towed.waves if towed.is_alone or stated == TANK else run
    look = first_look(seen, [gauge], towed.options.kind)
    plain = tone_span(seen, gauge, look.frequency, _ROUGH * look.frequency)
    own = plain.frequency if plain else look.frequency
    is_regular = look.kind == "regular" or (towed.options.kind is None and _is_train(plain))
    shifted = abs(float(towed.meeting.met(own)))
    shift = abs(shifted - own)

    def at_speed(name: str, least_cycles: float) -> ToneSpan | None:
        """The tone that the channel has if `own` is the frequency of the waves at rest."""
        tone = tone_span(run, name, shifted, max(_OTHER_SPEED * shift, _WAVERING * own))
        if tone is None or abs(tone.frequency - shifted) > _OTHER_SPEED * shift:
            return None
        return tone if abs(tone.frequency - own) * tone.cycles / tone.frequency > least_cycles else None

    may_wait = towed.carriage.steady is None and towed.options.find_window and not towed.is_alone
    if may_wait and stated != TANK and (later := at_speed(gauge, _TOLD_APART)):
        return Sighting(gauge, CARRIAGE, later.frequency, later, gauge, is_regular or _is_train(later))
    found = {name: at_speed(name, _SLIPPED) for name in towed.deciding if stated != CARRIAGE}
    tones = {name: tone for name, tone in found.items() if tone and tone.fraction > _MORE_THAN_NOISE}
    if tones:
        guide = max(tones, key=lambda name: round(tones[name].cycles) - tones[name].scatter)
        if stated or towed.is_alone or not _follows(towed, own, tones[guide].span, shift / 3):
            return Sighting(gauge, TANK, own, tones[guide], guide, is_regular)
    mount = stated or (TANK if plain and not towed.is_alone and _is_left_behind(towed, plain) else CARRIAGE)
    return Sighting(gauge, mount, own, None if mount == TANK else plain, gauge, is_regular)


def _is_left_behind(towed: TowedRun, tone: ToneSpan) -> bool:
    """Whether the responses have a gauge's tone at first, and lose it while the gauge goes on."""
    found = (
        tone_span(towed.at_speed(), name, tone.frequency, _WAVERING * tone.frequency)
        for name in towed.deciding
    )
    last = max((one.span[1] for one in found if one and one.cycles > _FLAT_CYCLES), default=math.inf)
    if not (tone.span[1] - last) * tone.frequency > 2 * _FLAT_CYCLES:
        return False
    return not _follows(towed, tone.frequency, (last, tone.span[1]), _WAVERING * tone.frequency)


def _is_train(tone: ToneSpan | None) -> bool:
    """Whether it is a regular wave that a change of speed has spread over several frequencies."""
    return tone is not None and (
        (tone.fraction > _MOSTLY and tone.scatter < 4 * _FLAT)
        or (tone.fraction > _PARTLY and tone.scatter < _FLAT and tone.cycles > _FLAT_CYCLES)
    )


def _follows(towed: TowedRun, frequency: float, span: Span, tolerance: float) -> bool:
    """Whether any response keeps to the gauge's frequency within this span."""
    part = towed.at_speed(span)
    tones = (
        tone_span(part, name, frequency, max(tolerance, _WAVERING * frequency)) for name in towed.deciding
    )
    return any(one and one.fraction > _MOSTLY and abs(one.frequency - frequency) < tolerance for one in tones)


def regular_at_speed(towed: TowedRun, sightings: list[Sighting]) -> xr.Dataset:
    """Gauges on the carriage go before fixed ones, since they need no knowledge of where the model is."""
    riding = [one for one in sightings if one.mount == CARRIAGE]
    chosen = min(riding or sightings, key=lambda one: abs(towed.distance(one.gauge)))
    gauges = [chosen.gauge, *(one.gauge for one in riding or sightings if one is not chosen)]
    # The carriage's own channel is surer than a tone, which a response's transient may cut short.
    span = chosen.met.span if chosen.met and towed.carriage.steady is None else None
    if chosen.met and span and towed.options.find_window and chosen.met.cycles < FEWEST_CYCLES + 1:
        raise NoResultError(
            f"{source_of(towed.run)}: the waves are never met at a steady period for three cycles. Check the "
            "speed and the heading, or choose the window with --start and --end."
        )
    estimate = _riding if riding else _fixed
    return estimate(towed, chosen, gauges, span).assign_attrs({Attr.MOUNT: chosen.mount})


def _window(towed: TowedRun, run: xr.Dataset, guide: str, frequency: float) -> SteadyWindow:
    return steady_window(
        run, Reference((guide,)), towed.deciding, frequency, search=towed.options.find_window
    )


def _riding(towed: TowedRun, seen: Sighting, gauges: list[str], span: Span | None) -> xr.Dataset:
    run, options, window = towed.at_speed(span), replace(towed.options, period=None), None
    if towed.is_alone:
        run = towed.at_speed()
        searching = replace(options, find_window=True)
        wave = regular_wave(towed.waves, towed.at_body(seen.gauge), (), seen.frequency, searching)
        window = _window(towed, run, towed.deciding[0], wave.window.frequency)
        _require_same_period(towed, window.frequency, wave.window.frequency)
    else:
        wave = regular_wave(run, towed.at_body(seen.gauge), towed.deciding, seen.frequency, options)
    met, distances = wave.window.frequency, np.array([towed.distance(name) for name in gauges])
    fit = _at_gauges(towed, towed.waves if towed.is_alone else run, gauges, wave)
    own, _ = own_frequency(towed, towed.meeting, met, fit.tones.value, distances)
    shortening = _shortening(towed, own, fit)
    steep = replace(towed.meeting, speed=towed.meeting.speed * shortening)
    own, notices = own_frequency(towed, steep, met, fit.tones.value, distances * shortening)
    factors = carriers(steep, own, distances * shortening)
    weights = np.stack([factors / len(gauges), 0 * factors])
    notices += [*fit.notices, *_misfit_notices(gauges, factors * fit.tones.value)]
    wave = MeasuredWave(wave.reference, wave.window, fit.tones.combined(weights), (*wave.notices, *notices))
    rao = regular_rao(run, towed.names, wave, options, window=window, has_phase=not towed.is_alone)
    unknown = towed.unknown_place(False) if towed.is_alone else None
    return _finished(towed, with_warnings(rao, [unknown] if unknown else []), own, gauges)


def _fixed(towed: TowedRun, seen: Sighting, gauges: list[str], span: Span | None) -> xr.Dataset:
    options, run = replace(towed.options, period=None), towed.at_speed(span)
    # The gauges separate as at rest, about the first of them.
    origin = towed.distance(seen.gauge)
    places = tuple(towed.distance(name) - origin for name in gauges) if len(gauges) > 1 else None
    reference = replace(towed.reference, names=tuple(gauges), positions=places)
    searching = replace(options, find_window=options.find_window or towed.is_alone)
    wave = regular_wave(towed.waves, reference, (), seen.frequency, searching)
    own, expected = wave.window.frequency, float(towed.meeting.met(wave.window.frequency))
    guide = seen.guide if seen.met else towed.deciding[0]
    window = _window(towed, run, guide, seen.met.frequency if seen.met else abs(expected))
    notices = speed_notices(towed.meeting, own, window.frequency)
    unknown = towed.unknown_place(_is_steady_from_start(towed.run, guide, window))
    turn = doubt = 0.0
    if unknown is None:
        shortening = _shortening(towed, own, _at_gauges(towed, towed.waves, gauges[:1], wave))
        turn, doubt = _carried(towed, own, window, origin, shortening)
        notices += towed.assumed_place(seen.gauge)
    tones = wave.tones.combined(np.eye(2) * np.exp(1j * turn))
    if expected < 0:  # the phase of waves that the model overtakes runs backwards
        tones = replace(tones, value=tones.value.conj())
    wave = replace(wave, tones=tones, notices=(*wave.notices, *notices, *([unknown] if unknown else [])))
    rao = regular_rao(run, towed.names, wave, options, window=window, has_phase=unknown is None)
    if unknown is None:
        rao = _with_phase_doubt(rao, doubt, window, towed.carriage.travel is None, seen.gauge)
    return _finished(towed, rao, own, gauges)


def _is_steady_from_start(run: xr.Dataset, name: str, window: SteadyWindow) -> bool:
    """Whether the tone of the window, carried back, fits the first cycle of the record."""
    fit = fit_harmonics(run, [name], window.frequency, (window.start, window.end), check=False)
    channel = select_channels(run, name)
    time = channel["time"].values
    first = time < time[0] + 1 / window.frequency
    tone = (fit.tones.value[0] * np.exp(1j * math.tau * window.frequency * time[first])).real
    left = filled(time, sound_values(channel, name))[first] - fit.mean[0] - tone
    smooth = block_means(left, max(left.size // 8, 1))
    return bool(np.abs(smooth).max() < _STEADY_START * abs(fit.tones.value[0]))


def _carried(
    towed: TowedRun, own: float, window: SteadyWindow, origin: float, shortening: float
) -> tuple[float, float]:
    """The phase that carries a wave from a fixed gauge to the model, on the clock of the model's own tone.

    The second value is how far the wavenumber that the record itself implies would move that phase.
    """
    meeting = towed.meeting
    k, middle = shortening * float(meeting.wavenumber(own)), (window.start + window.end) / 2
    shift = math.tau * (own - math.copysign(window.frequency, float(meeting.met(own))))
    if (place := towed.carriage.mean_place((window.start, window.end))) is None:
        return k * origin, 0.0  # at steady speed from time zero, the shift in frequency does the rest
    distance = place * math.cos(meeting.heading) - origin
    implied = (shift - k * meeting.along) * place / meeting.speed
    return shift * middle - k * distance, abs(
        implied * distance / max(abs(distance + origin), abs(distance), 1e-9)
    )


def _with_phase_doubt(
    rao: xr.Dataset, doubt: float, window: SteadyWindow, from_frequency: bool, gauge: str
) -> xr.Dataset:
    """A phase that rests on the measured frequency is carried back from the window to time zero."""
    margin = rao["phase_margin"].values
    lever = math.sqrt(12) * (window.start + window.end) / 2 / (window.end - window.start)
    of_frequency = lever * float(np.nanmin(margin))
    doubt = of_frequency if from_frequency else doubt
    rao["phase_margin"] = rao["phase_margin"].copy(data=np.minimum(np.hypot(margin, doubt), np.pi))
    message = (
        f"is fixed far from the model, so the phases are uncertain by {math.degrees(min(doubt, np.pi)):.0f} "
        "deg. Check the depth and the carriage's travel, or use a gauge on the carriage."
    )
    return with_warnings(rao, [Notice(WarningCode.GAUGE_FAR, message, gauge)] if doubt > _PHASE_DOUBT else [])


def _at_gauges(towed: TowedRun, run: xr.Dataset, gauges: list[str], wave: MeasuredWave) -> HarmonicFit:
    window = wave.window
    span = window.start - window.lag, window.end - window.lag
    return fit_harmonics(run, gauges, window.frequency, span, required=True, check=towed.options.check)


def _shortening(towed: TowedRun, own: float, fit: HarmonicFit) -> float:
    """The factor on the wavenumber of a wave that is steep."""
    if not abs(fit.harmonics[0, 1]) > SIGNIFICANT * fit.tones.standard_error[0]:
        return 1.0
    carried = replace(towed.reference, names=tuple(fit.names[:1]), positions=(1.0,))
    return carried.for_steep_wave(own, fit.harmonics[:1]).wavenumber_factor


def _misfit_notices(gauges: list[str], at_body: Complexes) -> list[Notice]:
    message = (
        f"{', '.join(gauges)} differ by {100 * misfit(at_body):.0f} % when carried to the model, and their "
        "mean is used. Check their distances and calibrations, and that none sees the model's own waves."
    )
    return [Notice(WarningCode.GAUGE_MISFIT, message)] if misfit(at_body) > _LARGEST_MISFIT else []


def _require_same_period(towed: TowedRun, here: float, there: float) -> None:
    if abs(here / there - 1) > _ROUGH / 5:
        raise NoResultError(
            f"{source_of(towed.run)}: the waves are met every {1 / here:.4g} s, which does not fit the "
            f"{1 / there:.4g} s of {source_of(towed.waves)}. Check the speed, the heading and that run."
        )


def _finished(towed: TowedRun, rao: xr.Dataset, own: float, gauges: list[str]) -> xr.Dataset:
    named = replace(towed.reference, names=tuple(gauges)).attributes()
    return towed.meeting.on_wave_frequencies(rao, np.array([own])).assign_attrs(named)
