"""One channel's prediction, as the causes that do not lie in its sensors would change it."""

import math
from functools import cached_property

import numpy as np

from ...core.arrays import Booleans, Complexes, Floats
from ...core.interpolation import within
from .corrections import COUPLED, OF_A_MODE, Correction, in_order, mode_change, shortness
from .evidence import Curve, Evidence, levers_of
from .likelihood import logarithm


class ChannelTheory:
    """`frequency` is that of the channel's points, on the prediction's own scale and in its unit."""

    def __init__(self, evidence: Evidence, name: str, corrections: frozenset[Correction]) -> None:
        self.evidence, self.channel = evidence, evidence.channels[name]
        self.corrections = in_order(corrections)
        self.scale = self._product("scale")
        self.frequency = self.channel.frequency / math.sqrt(self.scale) / self._product("frequency_unit")
        others = [other for one in self._of_kind("swap") for other in one.channels if other != name]
        self.source, self.order = evidence.sources.get(others[0] if others else name, ("", 0))
        self.curves = evidence.turned_curves if self._of_kind("heading") else evidence.curves

    def _of_kind(self, *kinds: str) -> list[Correction]:
        return [one for one in self.corrections if one.kind in kinds]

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
        return self.predicted_at(self.frequency)

    @cached_property
    def shifted(self) -> Floats:
        """The logarithm of the prediction, for each shift of its periods."""
        return logarithm(self.predicted_at(self.frequency * np.exp(self.evidence.flaws.shifts[:, None])))

    def covered_at(self, frequency: Floats) -> Booleans:
        """Whether the prediction reaches each frequency."""
        return within(frequency, self.curve.frequency[[0, -1]]) if self.source else frequency > 0

    @cached_property
    def covered(self) -> Booleans:
        """Whether the prediction reaches each point."""
        return self.covered_at(self.frequency)
