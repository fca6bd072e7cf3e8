"""What a gauge shows of regular waves at speed: where it stands, and when the speed is steady."""

import math
from dataclasses import dataclass

from ....core.errors import InputError
from ....core.provenance import source_of
from ..common.wave_kind import first_look
from .carriage import Span
from .tone_spans import ToneSpan, tone_span
from .towed_run import CARRIAGE, TANK, TowedRun

_ROUGH = 0.1  # of the frequency that a first look gives
_OTHER_SPEED = 0.6  # of the shift in frequency, each side: a wrong speed is still found, and then warned of
_TOLD_APART = 0.25  # cycles by which two tones must part within a span
_SLIPPED = 0.01  # the same, for a response against its gauge: over 3 degrees
_WAVERING = 0.03  # of the frequency, from cycle to cycle in noise
_MORE_THAN_NOISE = 0.03  # of a response's oscillation, in its tone at speed
_MOSTLY, _PARTLY = 0.5, 0.15  # of a gauge's oscillation, in one tone
_FLAT, _FLAT_CYCLES = 0.05, 5  # no group of a sea keeps its height within this fraction for so long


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
    found = {name: at_speed(name, _SLIPPED) for name in towed.deciding}
    tones = {name: tone for name, tone in found.items() if tone and tone.fraction > _MORE_THAN_NOISE}
    if tones and not (stated == CARRIAGE and shift < _WAVERING * own):
        guide = max(tones, key=lambda name: round(tones[name].cycles) - tones[name].scatter)
        if stated == TANK or towed.is_alone or not _follows(towed, own, tones[guide].span, shift / 3):
            if stated == CARRIAGE and is_regular:
                raise InputError(
                    f"{source_of(run)}: {gauge} shows {1 / own:.3g} s while {guide} shows "
                    f"{1 / tones[guide].frequency:.3g} s, so it is fixed in the tank. Correct its mount."
                )
            return Sighting(gauge, TANK, own, tones[guide], guide, is_regular)
    is_told_apart = plain is not None and is_regular and shift > _WAVERING * own and not towed.is_alone
    if stated == TANK and is_told_apart and _follows(towed, own, (-math.inf, math.inf), shift / 3):
        raise InputError(
            f"{source_of(run)}: the responses have the period of {gauge}, {1 / own:.3g} s, so it rides on "
            "the carriage, or the carriage stands still. Correct its mount, or the speed."
        )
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
