"""RAOs in regular waves at speed, against gauges on the carriage or fixed in the tank."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.arrays import Complexes
from ....core.conventions import Attr
from ....core.errors import NoResultError
from ....core.intervals import coverage_factor
from ....core.notices import Notice, WarningCode, with_warnings
from ....core.provenance import source_of
from ....core.run import select_channels
from ...quality.checks import sound_values
from ..common.reference_wave import Reference
from ..common.wave_kind import FEWEST_CYCLES, filled
from ..regular.estimate import MeasuredWave, regular_rao, regular_wave
from ..regular.fit import HarmonicFit, fit_harmonics
from ..regular.result import SIGNIFICANT
from ..regular.window import NeverSteadyError, SteadyWindow, steady_window
from .carriage import Span
from .own_wave import carriers, misfit, own_wave, speed_notices
from .sighting import Sighting
from .towed_run import CARRIAGE, TowedRun

_STEADY_START = 0.3  # of a response's amplitude, by which its first wave may differ from the later ones
_OTHER_PERIOD = 0.02  # of the period; a wavemaker and a carriage repeat more closely
_LARGEST_MISFIT = 0.05  # of the wave, between the gauges
_PHASE_DOUBT = math.radians(3)  # that earns a warning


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
    shortening = _shortening(
        towed, own_wave(towed, towed.meeting, met, fit.tones.value, distances).frequency, fit
    )
    steep = replace(towed.meeting, speed=towed.meeting.speed * shortening)
    own = own_wave(towed, steep, met, fit.tones.value, distances * shortening)
    factors, by_rival = (
        carriers(steep, one, distances * shortening) for one in (own.frequency, own.rival or own.frequency)
    )
    weights = np.stack([factors / len(gauges), 0 * factors])
    notices = [*own.notices, *fit.notices, *_misfit_notices(gauges, factors * fit.tones.value)]
    wave = MeasuredWave(wave.reference, wave.window, fit.tones.combined(weights), (*wave.notices, *notices))
    rao = regular_rao(run, towed.names, wave, options, window=window, has_phase=not towed.is_alone)
    if towed.is_alone:
        rao = with_warnings(rao, filter(None, [towed.unknown_place(False)]))
    else:
        cause = "the given period and speed do not quite fit the record. Check them, or record the speed"
        rao = _with_phase_doubt(rao, abs(np.angle(np.mean(by_rival / factors))), seen.gauge, cause)
    return _finished(towed, rao, own.frequency, gauges)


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
    try:
        window = _window(towed, run, guide, seen.met.frequency if seen.met else abs(expected))
    except NeverSteadyError:
        raise NoResultError(
            f"{source_of(run)}: {seen.gauge} is fixed in the tank, and its waves of {1 / own:.3g} s would be "
            f"met every {1 / abs(expected):.3g} s. No response keeps that period for three cycles. Check the "
            "speed, the heading and where the gauge stands."
        ) from None
    notices = speed_notices(towed.meeting, own, window.frequency)
    guiding = fit_harmonics(run, [guide], window.frequency, (window.start, window.end), check=False)
    at_first = _first_cycle(towed.run, guiding, window.frequency)
    unknown = towed.unknown_place(abs(at_first - 1) < _STEADY_START)
    turn = misfit_of_shift = 0.0
    if unknown is None:
        shortening = _shortening(towed, own, _at_gauges(towed, towed.waves, gauges[:1], wave))
        turn, misfit_of_shift = _carried(towed, own, window, origin, shortening)
        notices += towed.assumed_place(seen.gauge)
    tones = wave.tones.combined(np.eye(2) * np.exp(1j * turn))
    if expected < 0:  # the phase of waves that the model overtakes runs backwards
        tones = replace(tones, value=tones.value.conj())
    wave = replace(wave, tones=tones, notices=(*wave.notices, *notices, *([unknown] if unknown else [])))
    rao = regular_rao(run, towed.names, wave, options, window=window, has_phase=unknown is None)
    if unknown is None:
        # The noise of the measured frequency, carried back from the window to time zero.
        tone = guiding.tones
        margin = float(coverage_factor(tone.degrees_of_freedom) * tone.standard_error[0] / abs(tone.value[0]))
        noise = margin * math.sqrt(12) * (window.start + window.end) / 2 / (window.end - window.start)
        if towed.carriage.travel is None:
            slip = abs(float(np.angle(at_first)))
            doubt = math.hypot(noise, 2 * slip if slip > 2 * margin * math.sqrt(window.cycles) else 0.0)
        else:
            doubt = misfit_of_shift if misfit_of_shift > noise else 0.0
        cause = (
            "it is fixed in the tank. Check the depth and the carriage's travel, or use a gauge that rides"
        )
        rao = _with_phase_doubt(rao, doubt, seen.gauge, cause)
    return _finished(towed, rao, own, gauges)


def _first_cycle(run: xr.Dataset, fit: HarmonicFit, frequency: float) -> complex:
    """The tone in the record's first cycle, over that of the window. It is 1 at steady speed throughout."""
    channel = select_channels(run, fit.names)
    time = channel["time"].values
    first = time < time[0] + 1 / frequency
    values = filled(time, sound_values(channel, fit.names[0]))[first]
    carrier = np.exp(1j * math.tau * frequency * time[first])
    basis = np.column_stack([carrier.real, -carrier.imag, np.ones(values.size)])
    return complex(*np.linalg.lstsq(basis, values)[0][:2]) / complex(fit.tones.value[0])


def _carried(
    towed: TowedRun, own: float, window: SteadyWindow, origin: float, shortening: float
) -> tuple[float, float]:
    """The phase that carries a wave from a fixed gauge to the model, on the clock of the model's own tone.

    The measured frequency may not fit the wavenumber and the travel. The second value is how far that would
    move the phase, whichever of the two is wrong.
    """
    meeting = towed.meeting
    k, middle = shortening * float(meeting.wavenumber(own)), (window.start + window.end) / 2
    shift = math.tau * (own - math.copysign(window.frequency, float(meeting.met(own))))
    if (place := towed.carriage.mean_place((window.start, window.end))) is None:
        return k * origin, 0.0  # at steady speed from time zero, the shift in frequency does the rest
    distance = place * math.cos(meeting.heading) - origin
    gone = place - (towed.carriage.mean_place((0.0, 0.0)) or 0.0)
    lever = max(abs(gone), abs(distance))
    return shift * middle - k * distance, abs((shift - k * meeting.along) / meeting.speed) * lever


def _with_phase_doubt(rao: xr.Dataset, doubt: float, gauge: str, cause: str) -> xr.Dataset:
    margin = np.minimum(np.hypot(rao["phase_margin"].values, doubt), np.pi)
    rao["phase_margin"] = rao["phase_margin"].copy(data=margin)
    degrees = math.degrees(min(doubt, np.pi))
    message = f"carried to the model, its phase is uncertain by {degrees:.0f} deg, since {cause}."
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
    if abs(here / there - 1) > _OTHER_PERIOD:
        raise NoResultError(
            f"{source_of(towed.run)}: the waves are met every {1 / here:.4g} s, which does not fit the "
            f"{1 / there:.4g} s of {source_of(towed.waves)}. Check the speed, the heading and that run."
        )


def _finished(towed: TowedRun, rao: xr.Dataset, own: float, gauges: list[str]) -> xr.Dataset:
    named = replace(towed.reference, names=tuple(gauges)).attributes()
    return towed.meeting.on_wave_frequencies(rao, np.array([own])).assign_attrs(named)
