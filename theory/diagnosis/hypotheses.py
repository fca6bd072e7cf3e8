"""What each cause does to a measurement or a prediction, and how likely a set of causes is."""

import math
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from ...core.arrays import Booleans, Complexes, Floats
from ...core.interpolation import within
from ...core.units import conversion
from ..correlation.pairing import motion_of
from .corrections import COUPLED, OF_A_MODE, OF_A_SENSOR, Correction, mode_change, shortness
from .evidence import Channel, Curve, Evidence, levers_of
from .likelihood import rough_cost, wrapped

UNPREDICTED_COST = 1.5  # of a point beyond the prediction, so that no scale gains by pushing points out
_WILDEST = 12.0  # in the logarithm of amplitude; it stands for a prediction of zero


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
    parts = {**channel.carried, channel.name: channel.measured - sum(channel.carried.values())}
    for one in corrections:
        if one.kind in OF_A_SENSOR:
            factors = _factors(one, channel)
            parts = {name: part * factors if one.covers(name) else part for name, part in parts.items()}
    return np.asarray(sum(parts.values()))


class ChannelFit:
    """One channel against its reference, once some corrections are made. Their order does not matter."""

    def __init__(self, evidence: Evidence, name: str, corrections: frozenset[Correction]) -> None:
        self.evidence, self.name, self.channel = evidence, name, evidence.channels[name]
        self.corrections = sorted(corrections, key=attrgetter("rank"))
        self._kinds = {one.kind for one in corrections}
        scale = self._product("scale")
        self.frequency = self.channel.frequency / math.sqrt(scale) / self._product("frequency_unit")
        self.measured = corrected(self.channel, self.corrections) * scale ** froude_power(self.channel.unit)
        others = [other for one in self._of_kind("swap") for other in one.channels if other != name]
        self.source, self.order = evidence.sources.get(others[0] if others else name, ("", 0))
        self.curves = evidence.turned_curves if self._of_kind("heading") else evidence.curves

    @classmethod
    def of(cls, evidence: Evidence, name: str, corrections: Iterable[Correction]) -> "ChannelFit":
        """The one fit of this channel with these corrections."""
        key, remembered = (name, frozenset(corrections)), evidence.remembered
        return remembered.get(key) or remembered.setdefault(key, cls(evidence, *key))  # type: ignore[no-any-return]

    def and_also(self, corrections: Iterable[Correction]) -> "ChannelFit":
        """The fit with those of these corrections that reach its channel."""
        more = [one for one in corrections if _reaches(one, self.channel)]
        return ChannelFit.of(self.evidence, self.name, (*self.corrections, *more)) if more else self

    @cached_property
    def _theory(self) -> "ChannelFit":
        """The fit without the sensors' errors. It has the same prediction, and so works it out for many."""
        others = (one for one in self.corrections if one.kind not in OF_A_SENSOR)
        return ChannelFit.of(self.evidence, self.name, others)

    def _of_kind(self, *kinds: str) -> list[Correction]:
        return [] if self._kinds.isdisjoint(kinds) else [one for one in self.corrections if one.kind in kinds]

    def _product(self, kind: str) -> float:
        return math.prod(one.number for one in self._of_kind(kind))

    @property
    def curve(self) -> Curve:
        """The prediction as it was given, for this heading."""
        return self.curves[self.source]

    @property
    def is_lag(self) -> bool:
        """Whether the prediction's phases are reversed."""
        return bool(self._of_kind("lead_for_lag"))

    def _response(self, source: str, frequency: Floats) -> Complexes:
        values = self.curves[source].at(frequency)
        changes = self._of_kind(*OF_A_MODE)
        for dof, mode in {one.dof: one.mode for one in changes}.items():
            assert dof and mode
            added = sum(one.number for one in changes if (one.dof, one.kind) == (dof, "damping"))
            longer = math.prod(
                one.number for one in changes if (one.dof, one.kind) == (dof, "natural_period")
            )
            main, fraction = self.curves[dof], complex(source == dof)
            if source in COUPLED.get(dof, ()) and main.has_phase:
                # A coupled motion holds as much of the mode as it has of the mode's peak.
                around = mode.frequency * (1 + mode.damping * np.array([-1, 0, 1]))
                fraction = np.diff(self.curves[source].at_met(around), 2)[0] / (
                    np.diff(main.at_met(around), 2)[0] or 1
                )
            values = values + fraction * main.at(frequency) * (
                mode_change(main.as_met(frequency), mode, added, longer) - 1
            )
        return self._product("amplitude_for_height") * (values.conj() if self.is_lag else values)

    def _derivative(self, frequency: Floats) -> Complexes:
        """The factor that takes the prediction to the measured velocity or acceleration."""
        return np.asarray((1j * math.tau * np.abs(self.curve.as_met(frequency))) ** self.order)

    def levers(self, frequency: Floats) -> Complexes:
        """What a metre's move of the point along x, y and z adds to the prediction."""
        levers = np.zeros((3, *frequency.shape), complex)
        for axis, other, sign in levers_of(self.source):
            if other in self.curves and other not in self.evidence.at_rest and self.curves[other].has_phase:
                levers[axis] = sign * self._response(other, frequency) * self._derivative(frequency)
        return levers

    def predicted_at(self, frequency: Floats) -> Complexes:
        """The reference for each point, were it at this frequency. The points are the last axis."""
        if not self.source:
            return self.channel.reference * np.ones(frequency.shape)
        values = self._response(self.source, frequency) * self._derivative(frequency)
        for moved in self._of_kind("point"):
            values = values + np.tensordot(moved.numbers, self.levers(frequency), 1)
        return np.asarray(values * self._physics * self.channel.reference)

    @cached_property
    def _physics(self) -> Complexes:
        """The factor by which the waves, or their force, differ from the theory's."""
        k = self.channel.wavenumber
        factor = np.ones(k.size, complex)
        for one in self._of_kind("excitation"):
            long, short, phase = one.numbers
            factor *= long * (short / long) ** shortness(k) * np.exp(1j * phase * k / k.max())
        for one in self._of_kind("tank_reflection"):
            size, distance, phase = one.numbers
            factor *= np.exp(size * np.exp(1j * (phase - 2 * k * distance)))
        return factor * np.exp(1j * self.channel.steep_phase) if self._of_kind("steep_waves") else factor

    @cached_property
    def predicted(self) -> Complexes:
        """The reference for each point."""
        return self.predicted_at(self.frequency) if self._theory is self else self._theory.predicted

    @cached_property
    def _shifted(self) -> Complexes:
        """The logarithm of the prediction, for each shift of its periods."""
        return _logarithm(self.predicted_at(self.frequency * np.exp(self.evidence.flaws.shifts[:, None])))

    def errors_of(self, measured: Complexes, predicted: Complexes) -> Complexes:
        """The logarithm of their ratio: the error in amplitude, and in phase where that is known."""
        return self._errors_between(_logarithm(measured), _logarithm(predicted))

    def _errors_between(self, measured: Complexes, predicted: Complexes) -> Complexes:
        with np.errstate(invalid="ignore"):
            errors = measured - predicted
        if self.source in self.evidence.at_rest and self.name in self.evidence.faint:
            return np.zeros_like(errors)  # cross-talk, as it should be
        errors.imag = wrapped(errors.imag) * np.isfinite(errors.real) if self.channel.has_phase else 0
        errors.real = np.fmax(np.fmin(errors.real, _WILDEST), -_WILDEST)
        return errors

    @cached_property
    def errors(self) -> Complexes:
        """Of each point."""
        return self.errors_of(self.measured, self.predicted)

    def covered_at(self, frequency: Floats) -> Booleans:
        """Whether the prediction reaches each frequency."""
        return within(frequency, self.curve.frequency[[0, -1]]) if self.source else frequency > 0

    @cached_property
    def covered(self) -> Booleans:
        """Whether the prediction reaches each point."""
        return self.covered_at(self.frequency) if self._theory is self else self._theory.covered

    def rough_cost(self, errors: Complexes, among: Booleans | slice = slice(None)) -> Floats:
        """A quick misfit of some of the points, for each row of errors."""
        cost = rough_cost(errors[..., among], self.channel.noise[:, among])
        return self.evidence.weights[self.name] * cost

    @cached_property
    def _likeliest(self) -> tuple[float, Complexes]:
        errors = self._errors_between(_logarithm(self.measured), self._theory._shifted)
        cost, shift = self.evidence.likelihoods[self.name].cost(errors)
        return cost + UNPREDICTED_COST * float(np.sum(~self.covered)), errors[shift].copy()

    @cached_property
    def cost(self) -> float:
        """Minus the log likelihood of the points."""
        return self.evidence.weights[self.name] * self._likeliest[0]

    @property
    def shifted_errors(self) -> Complexes:
        """The errors that are left when the theory's periods may be off by an ordinary amount."""
        return self._likeliest[1]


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
        bare = (ChannelFit.of(self.evidence, name, ()) for name in self.evidence.channels)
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
            measured, predicted = fit.measured[own], np.where(fit.covered, fit.predicted, 0)[own]
            misses = measured - predicted if fit.channel.has_phase else np.abs(measured) - np.abs(predicted)
            sizes = np.where(
                fit.covered[own] & (fit.source not in self.evidence.at_rest), predicted, measured
            )
            squares.append(np.sum(np.abs(misses) ** 2) / (np.sum(np.abs(sizes) ** 2) or 1.0))
        return math.sqrt(np.mean(squares)) if squares else 0.0


def _logarithm(values: Complexes) -> Complexes:
    """Numpy's own takes several times as long. Single precision will do for a grid of trial values."""
    logarithm, precision = np.empty(values.shape, complex), np.float32 if values.ndim > 1 else np.float64
    with np.errstate(divide="ignore"):
        logarithm.real = np.log(np.abs(values), dtype=precision)
    logarithm.imag = np.arctan2(values.imag, values.real, dtype=precision)
    return logarithm


def _reaches(correction: Correction, channel: Channel) -> bool:
    return (
        correction.covers(channel.name)
        or (correction.kind in OF_A_SENSOR and any(map(correction.covers, channel.carried)))
        or (correction.dof in COUPLED and motion_of(channel.name) in COUPLED[correction.dof])
    )
