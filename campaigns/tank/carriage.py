"""A hull under the carriage, in waves or in calm water, in the model file's own size.

Each wave gives the steady response of strip theory, at the phase with which the hull meets it. While the
carriage changes speed, that response is blended with the one at rest. So no start leaves a transient.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...analysis.captive.resistance import friction_coefficient
from ...core.arrays import Complexes, Floats
from ...core.conventions import GRAVITY
from ...core.errors import InputError
from ...core.notices import Notice
from ...core.programme import Programme
from ...core.seas import SeaState
from ...core.water import water_viscosity
from ...core.waves import encounter_frequency, group_velocity, wavenumber
from ...theory.dynamics.frequency_grids import check_range
from ...theory.dynamics.system import System
from ...theory.speed.encounters import RIDING, Encounters
from ...theory.speed.limits import riding_warning
from ...theory.speed.ship import ShipInWaves, checked_speeds, hull_of
from .simulation import STEPS_A_PERIOD, STEPS_A_RIPPLE, SimulatedMotion, line_tensions
from .timing import SEA_REPEAT, Timing
from .wavemaker import train_of

_STILL, _RISING, _WAITING, _CHANGING, _STOPPED = 2.0, 3.0, 1.0, 3.0, 1.0  # periods of the wave
_NOT_STEADY = _STILL + _RISING + _WAITING + 2 * _CHANGING + _STOPPED
_MOST_NOT_STEADY = 0.6  # fraction of a run, so that a short one still has a steady part
_ENCOUNTERS = 20  # at steady speed, in a run in regular waves of the usual length
_RESIDUARY = 0.001  # the coefficient that stands in for form and wave-making; usual for a ship at low speed
_SLOWEST_FLOW = 1e4  # Reynolds number; the friction line has a pole at 100


def is_on_carriage(programme: Programme, system: System) -> bool:
    """Whether the run is a `Carriage`'s. Members are towed through calm water by their drag instead."""
    return programme.is_under_way or bool(programme.speed and hull_of(system))


def check_towing(programme: Programme, system: System) -> None:
    """Refuse a tow in waves for which there is no theory."""
    if hull_of(system) is None:
        raise InputError(
            f"{system.model.source}: only a hull of [[section.stations]] can be towed in waves. Describe it "
            "so, or remove the wave or the speed."
        )
    checked_speeds(system, programme.speed or 0.0)


def _pace(programme: Programme, system: System) -> tuple[float, float]:
    """The wave's period, and the one at which it is met. Calm water is paced by a wave of a hull's length."""
    hull, wave = hull_of(system), programme.wave
    if wave is None:
        assert hull is not None
        period = math.sqrt(math.tau * hull.length / GRAVITY)
        return period, period
    period = wave.peak_period if isinstance(wave, SeaState) else wave.period
    met = encounter_frequency(np.array(1 / period), programme.speed or 0.0, programme.heading, system.depth)
    return period, 1 / max(abs(float(met)), RIDING / period)


def towing_duration(programme: Programme, system: System) -> float:
    """Long enough for the start, a steady stretch and the stop."""
    period, met = _pace(programme, system)
    return _NOT_STEADY * period + (SEA_REPEAT if isinstance(programme.wave, SeaState) else _ENCOUNTERS) * met


@dataclass(frozen=True)
class _Response:
    """Per metre of each wave, a row for each. `resistance` is per metre squared."""

    motions: Complexes
    loads: Complexes
    resistance: Floats


class Carriage:
    """Gives the run block by block, as `Simulation` does. With no `duration` it never brakes.

    `places` are where the surface is wanted. Those that are `in_tank` stay behind as the carriage leaves.
    The body's lengths are `factor` times those of the model in the tank, whose friction it has.
    """

    drifts = False

    def __init__(
        self,
        system: System,
        programme: Programme,
        places: Sequence[tuple[float, float]],
        in_tank: Sequence[bool],
        *,
        duration: float | None,
        factor: float,
        seed: int,
    ) -> None:
        self._system, self._programme, self._factor = system, programme, factor
        self._places, self._in_tank = np.reshape(places, (-1, 2)), np.array(in_tank, bool)
        self._speed, self._next = programme.speed or 0.0, 0
        period, met = _pace(programme, system)
        unit = min(period, _MOST_NOT_STEADY * (duration or math.inf) / _NOT_STEADY)
        self._rising = Timing(_STILL * unit, _RISING * unit)
        self._starting = Timing((_STILL + _RISING + _WAITING) * unit, _CHANGING * unit)
        self._braking = Timing((duration or math.inf) - (_CHANGING + _STOPPED) * unit, _CHANGING * unit)
        # The carriage runs through the waves' groups faster than they pass a fixed gauge.
        passing = 1 + abs(self._speed) / float(group_velocity(math.tau / period, system.depth))
        train = train_of(programme, period, duration and duration * passing, seed)
        self._amplitudes = train.amplitudes
        self._waves = waves = Encounters(
            train.omega, train.headings, np.full(train.omega.size, self._speed), system.depth
        )
        if programme.wave is None:
            self.step = period / STEPS_A_PERIOD
        else:
            check_range(system, np.array([math.tau / period]))
            shortest = math.tau / max(waves.omega.max(), np.abs(waves.met).max())
            self.step = min(min(period, met) / STEPS_A_PERIOD, shortest / STEPS_A_RIPPLE)
        self.parts = waves.omega.size

    def start(self) -> None:
        """Solve for each wave, at rest and at speed."""
        waves, system = self._waves, self._system
        at_rest = Encounters(waves.omega, waves.heading, 0 * waves.speed, waves.depth)
        self._at_rest, self._at_speed = self._response(at_rest), self._response(waves)
        k = wavenumber(waves.omega, system.depth)
        self._surface = np.exp(-1j * np.column_stack([waves.along, k * waves.across]) @ self._places.T)
        self._calm = self._calm_resistance()

    def warnings(self) -> list[Notice]:
        """What is left out where the hull keeps pace with some waves."""
        waves, system = self._waves, self._system
        if self._programme.wave is None or not waves.riding.any():
            return []
        left_out = ", ".join([*(system.names[index] for index in self._adrift()), "added resistance"])
        return [riding_warning(waves[waves.riding], f"The virtual tank leaves them out of {left_out}.")]

    def _adrift(self) -> list[int]:
        """The free motions that nothing restores. In waves that the hull rides, they have no bound."""
        modes = {} if self._programme.is_captive else self._system.modes
        return [index for index, mode in modes.items() if not mode.omega]

    def _response(self, waves: Encounters) -> _Response:
        if self._programme.wave is None:
            return _Response(np.zeros((1, 6), complex), np.zeros((1, 6), complex), np.zeros(1))
        ship, heights = ShipInWaves(self._system, waves), np.abs(self._amplitudes)
        equations = ship.equations(fixed=self._programme.is_captive)
        if isinstance(self._programme.wave, SeaState):
            solution = equations.in_sea(heights[:, None] ** 2 / 2)
        else:
            solution = equations.in_regular_waves(heights)
        motions = solution.motions[:, 0]
        loads = solution.values[:, 0] - motions
        motions[np.ix_(waves.riding, np.array(self._adrift(), int))] = 0
        return _Response(motions, loads, np.where(waves.riding, 0, ship.added_resistance(solution)))

    def _calm_resistance(self) -> float:
        """At full speed: friction by the ITTC 1957 line, and a residuary part that is only assumed."""
        hull, table = hull_of(self._system), self._system.model.section
        assert hull is not None and table is not None
        # A knife edge has no panels, but is wet on both sides.
        drafts = [max(-outline.imag.min(), 0.0) for _, outline in table.outlines()]
        girths = [
            strip.outline.length.sum() or draft for strip, draft in zip(hull.strips, drafts, strict=True)
        ]
        area = 2 * hull.moments[0] @ girths
        reynolds = abs(self._speed) * hull.length / self._factor**1.5 / water_viscosity()
        coefficient = friction_coefficient(max(reynolds, _SLOWEST_FLOW)) + _RESIDUARY
        return float(coefficient * self._system.density / 2 * area * self._speed * abs(self._speed))

    def advance(self, most: int) -> SimulatedMotion:
        """The next steps."""
        time, waves, system = (self._next + np.arange(most)) * self.step, self._waves, self._system
        self._next += most
        fraction, gaining, _ = np.subtract(self._starting.envelope(time), self._braking.envelope(time))
        travel = self._speed * (self._starting.integral(time) - self._braking.integral(time))
        height = self._rising.envelope(time)[0][:, None] * self._amplitudes
        met = height * np.exp(1j * (np.outer(time, waves.omega) - np.outer(travel, waves.along)))
        elevation = (met @ self._surface).real
        if self._in_tank.any():
            passing = height * np.exp(1j * np.outer(time, waves.omega))
            elevation[:, self._in_tank] = (passing @ self._surface[:, self._in_tank]).real
        position, velocity, acceleration, load = np.zeros((4, most, 6))
        for weight, response, rate in (
            (1 - fraction[:, None], self._at_rest, 1j * waves.omega[:, None]),
            (fraction[:, None], self._at_speed, 1j * waves.met[:, None]),
        ):
            for power, values in enumerate((position, velocity, acceleration)):
                values += weight * (met @ (rate**power * response.motions)).real
            load += weight * (met @ response.loads).real
            # Newman's approximation: the added resistance rises and falls with the waves' groups.
            load[:, 0] -= weight[:, 0] * ((met @ response.resistance) * met.sum(axis=1).conj()).real
        acceleration[:, 0] += self._speed * gaining
        load[:, 0] -= self._calm * fraction**2 + system.body_mass * self._speed * gaining
        carriage = np.column_stack([travel, self._speed * fraction])
        tension = line_tensions(system, position)
        return SimulatedMotion(position, velocity, acceleration, load, elevation, tension, carriage)
