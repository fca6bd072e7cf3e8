"""Sensors that measure the same motion, held against each other. Theory only says which of two is off."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..correlation.pairing import motion_of, time_derivatives
from .corrections import Correction
from .evidence import Channel, Evidence, instrument_of
from .hypotheses import Hypothesis, corrected
from .likelihood import Flaws
from .search import Explanation, explanations, likeliest

_OWN_NOISE = 0.25  # of the narrower interval; most of it is the wave's, which is common to both sensors


@dataclass(frozen=True)
class Mismatch:
    """A correction that brings a channel to its `witness`. It is `blamed` if theory sides with that."""

    correction: Correction
    explanation: Explanation
    witness: str
    blamed: bool


def cross_check(
    channels: Mapping[str, Channel], theory: Hypothesis | None, flaws: Flaws
) -> Iterator[Mismatch]:
    """What is left between sensors once the corrections of `theory` are made."""
    made = list(theory.corrections if theory else ())
    moved = {name for one in made if one.kind in ("point", "swap") for name in one.channels}
    for first, second in itertools.combinations(channels, 2):
        if motion_of(first) != motion_of(second) or moved & {first, second}:
            continue
        suspect = _against(channels[first], channels[second], made)
        if not suspect.frequency.size:
            continue
        for explanation in explanations(likeliest(Hypothesis(Evidence({first: suspect}, flaws)))):
            mismatch = _blame(explanation, second, theory)
            made.append(mismatch.correction)
            theory = theory and theory.and_also(mismatch.correction)
            yield mismatch


def _against(suspect: Channel, witness: Channel, made: list[Correction]) -> Channel:
    """The suspect's points, with the witness's in the place of a prediction."""
    order = time_derivatives(witness.unit, suspect.unit)
    own = np.flatnonzero(np.isin(suspect.column, [] if order is None else witness.column))
    ours, theirs = suspect.only(own), witness.only(np.isin(witness.column, suspect.column[own]))
    return replace(
        ours,
        has_phase=ours.has_phase and theirs.has_phase,
        measured=corrected(ours, made),
        carried={},
        reference=corrected(theirs, made) * (1j * math.tau * np.abs(ours.met)) ** (order or 0),
        noise=np.hypot(_OWN_NOISE * np.minimum(ours.noise, theirs.noise), np.abs(ours.noise - theirs.noise)),
    )


def _blame(explanation: Explanation, witness: str, theory: Hypothesis | None) -> Mismatch:
    """Correct whichever of the two then agrees better with the theory."""
    correction = explanation.correction
    if theory is None or witness not in theory.fits:
        return Mismatch(correction, explanation, witness, blamed=False)
    undone = -correction.number if correction.kind == "delay" else 1 / correction.number
    options = [correction, replace(correction, value=undone, channels=(witness,))]
    if correction.kind == "delay":  # an instrument's channels share its clock
        options += [replace(one, channels=_same_instrument(one.channels[0], theory)) for one in options]
    best = min(options, key=lambda one: theory.and_also(one).cost)
    return Mismatch(
        best, explanation, correction.channels[0] if witness in best.channels else witness, blamed=True
    )


def _same_instrument(name: str, theory: Hypothesis) -> tuple[str, ...]:
    return (
        name,
        *(one for one in theory.fits if one != name and instrument_of(one) == instrument_of(name) != ""),
    )
