"""What each cause does to a measurement, and how likely a set of causes is."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache, reduce
from operator import add, sub
from typing import Any

import numpy as np

from ...core.arrays import Booleans, Complexes, Floats
from ...core.units import conversion
from ..correlation.pairing import motion_of
from .channel_theory import ChannelTheory
from .corrections import COUPLED, OF_A_SENSOR, Correction, in_order
from .evidence import Channel, Evidence
from .likelihood import logarithm, rough_costs, wrapped

UNPREDICTED_COST = 1.5  # of a point beyond the prediction, so that no scale gains by pushing points out
_WILDEST = 12.0  # in the logarithm of amplitude; it stands for a prediction of zero
_POINTS_AT_ONCE = 1200  # of fits that are weighed together; it bounds the memory


@cache
def froude_power(unit: str) -> float:
    """The power of the scale that a quantity in this unit goes with."""
    found = conversion(unit) if unit else None
    return (
        found.dimensions.meter + 3 * found.dimensions.kilogram + found.dimensions.second / 2 if found else 0.0
    )


def phase_rate(kind: str, channel: Channel) -> Floats:
    """The phase that undoes a second of delay, or a metre of error in the gauge's place."""
    if kind == "delay":
        return math.tau * np.abs(channel.met)
    return np.asarray(-channel.wavenumber * np.sign(channel.met))


@lru_cache(maxsize=4096)  # many hypotheses share each
def _factors(correction: Correction, channel: Channel) -> Any:
    kind, value = correction.kind, correction.number
    factor = np.exp(1j * phase_rate(kind, channel) * value) if kind in ("delay", "gauge_position") else value
    return factor if correction.run is None else np.where(channel.among(correction.run), factor, 1)


def corrected(channel: Channel, corrections: Iterable[Correction]) -> Complexes:
    """The measured values without the errors of their sensors, and of the rotations that moved them."""
    parts = {**channel.carried, channel.name: reduce(sub, channel.carried.values(), channel.measured)}
    for one in corrections:
        if one.kind in OF_A_SENSOR:
            factors = _factors(one, channel)
            parts = {name: part * factors if one.covers(name) else part for name, part in parts.items()}
    return reduce(add, parts.values())


class ChannelFit:
    """One channel against its reference, once some corrections are made. Their order does not matter."""

    def __init__(self, evidence: Evidence, name: str, corrections: frozenset[Correction]) -> None:
        self.evidence, self.name, self.channel = evidence, name, evidence.channels[name]
        self.corrections = corrections
        of_theory = frozenset(one for one in corrections if one.kind not in OF_A_SENSOR)
        self.theory = theory = evidence.once(ChannelTheory, evidence, name, of_theory)
        self.frequency, self.source = theory.frequency, theory.source
        self.measured = corrected(self.channel, in_order(corrections - of_theory))
        if theory.scale != 1:
            self.measured = self.measured * theory.scale ** froude_power(self.channel.unit)
        self._is_cross_talk = self.source in evidence.at_rest and name in evidence.faint
        self._weighed: tuple[float, int] | None = None  # the cost, and the likeliest shift

    def and_also(self, corrections: Iterable[Correction]) -> "ChannelFit":
        """The one fit that also has those of these corrections that reach its channel."""
        if not (more := [one for one in corrections if _reaches(one, self.channel)]):
            return self
        return self.evidence.once(ChannelFit, self.evidence, self.name, self.corrections.union(more))

    def errors_between(self, measured: Floats, predicted: Floats) -> Floats:
        """From two of `logarithm`, the errors in amplitude, and in phase where that is known."""
        errors = _differences(measured, predicted, self.channel.has_phase)
        return np.zeros_like(errors) if self._is_cross_talk else errors

    @cached_property
    def errors(self) -> Complexes:
        """Of each point: in amplitude as the real part, and in phase as the imaginary."""
        amplitude, phase = self.errors_between(logarithm(self.measured), logarithm(self.theory.predicted))
        return np.asarray(amplitude + 1j * phase)

    def rough_cost(self, errors: Floats) -> Floats:
        """A quick misfit, for each row of errors."""
        return np.asarray(self.weight * rough_costs(errors, self.channel.noise).sum(axis=-1))

    @property
    def weight(self) -> float:
        """Of its cost, among those of the other channels."""
        return self.evidence.weights[self.name]

    @staticmethod
    def weigh(fits: Iterable["ChannelFit"]) -> None:
        """Work out the costs of these fits to one evidence. One by one they take twice as long."""
        by_channel: defaultdict[Channel, list[ChannelFit]] = defaultdict(list)
        for fit in dict.fromkeys(fit for fit in fits if fit._weighed is None):
            by_channel[fit.channel].append(fit)
        for channel, alike in by_channel.items():
            most = max(_POINTS_AT_ONCE // channel.frequency.size, 1)
            for some in (alike[first : first + most] for first in range(0, len(alike), most)):
                measured = logarithm(np.array([fit.measured for fit in some])[:, None])
                predicted = np.stack([fit.theory.shifted for fit in some], axis=1)
                errors = _differences(measured, predicted, channel.has_phase)
                errors[:, [fit._is_cross_talk for fit in some]] = 0
                costs, shifts = some[0].evidence.likelihoods[channel.name].costs(errors)
                for fit, cost, shift in zip(some, costs.tolist(), shifts.tolist(), strict=True):
                    unpredicted = fit.frequency.size - int(np.count_nonzero(fit.theory.covered))
                    fit._weighed = fit.weight * (cost + UNPREDICTED_COST * unpredicted), shift

    @property
    def _likeliest(self) -> tuple[float, int]:
        if self._weighed is None:
            self.weigh([self])
        assert self._weighed is not None
        return self._weighed

    @property
    def cost(self) -> float:
        """Minus the log likelihood of the points."""
        return self._likeliest[0]

    @cached_property
    def shifted_errors(self) -> Complexes:
        """The errors that are left when the theory's periods may be off by an ordinary amount."""
        predicted = self.theory.shifted[:, self._likeliest[1]]
        amplitude, phase = self.errors_between(logarithm(self.measured), predicted)
        return np.asarray(amplitude + 1j * phase)


class Hypothesis:
    """A set of causes."""

    def __init__(self, evidence: Evidence, corrections: tuple[Correction, ...] = ()) -> None:
        self.evidence, self.corrections = evidence, corrections

    def and_also(self, *corrections: Correction) -> "Hypothesis":
        """A hypothesis with more causes."""
        wider = Hypothesis(self.evidence, self.corrections + corrections)
        wider.fits = {name: fit.and_also(corrections) for name, fit in self.fits.items()}
        return wider

    def without(self, *corrections: Correction) -> "Hypothesis":
        """A hypothesis with fewer causes."""
        return Hypothesis(self.evidence, tuple(one for one in self.corrections if one not in corrections))

    @cached_property
    def fits(self) -> dict[str, ChannelFit]:
        """Each channel's."""
        bare = (
            self.evidence.once(ChannelFit, self.evidence, name, frozenset[Correction]())
            for name in self.evidence.channels
        )
        return {fit.name: fit.and_also(self.corrections) for fit in bare}

    def fits_of(self, channels: tuple[str, ...]) -> tuple[ChannelFit, ...]:
        """Those of these channels; of all if none is named."""
        return tuple(fit for name, fit in self.fits.items() if not channels or name in channels)

    @cached_property
    def cost(self) -> float:
        """Minus the log of its posterior odds, to a constant."""
        return sum(fit.cost for fit in self.fits.values()) + sum(one.cost for one in self.corrections)

    def error(self, among: dict[str, Booleans]) -> float:
        """The RMS of the complex error over that of the reference, with the channels weighed alike."""
        squares = []
        for name, own in among.items():
            fit = self.fits[name]
            covered = fit.theory.covered[own]
            measured, predicted = fit.measured[own], np.where(covered, fit.theory.predicted[own], 0)
            misses = measured - predicted if fit.channel.has_phase else np.abs(measured) - np.abs(predicted)
            sizes = np.where(covered & (fit.source not in self.evidence.at_rest), predicted, measured)
            squares.append(np.sum(np.abs(misses) ** 2) / (np.sum(np.abs(sizes) ** 2) or 1.0))
        return math.sqrt(np.mean(squares)) if squares else 0.0


def _differences(measured: Floats, predicted: Floats, has_phase: bool) -> Floats:
    """Of two logarithms, within half a turn and within `_WILDEST`."""
    with np.errstate(invalid="ignore"):
        amplitude, phase = errors = measured - predicted
    phase[...] = wrapped(phase) * np.isfinite(amplitude) if has_phase else 0
    np.fmax(np.fmin(amplitude, _WILDEST, out=amplitude), -_WILDEST, out=amplitude)
    return errors


def _reaches(correction: Correction, channel: Channel) -> bool:
    return (
        correction.covers(channel.name)
        or (correction.kind in OF_A_SENSOR and any(map(correction.covers, channel.carried)))
        or (correction.dof in COUPLED and motion_of(channel.name) in COUPLED[correction.dof])
    )
