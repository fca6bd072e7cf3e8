"""The virtual tank as a source for the recorder."""

import math
import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...acquisition.config.setup_file import MAIN_STREAM, Setup
from ...acquisition.config.source_tables import VirtualTable
from ...acquisition.sources.base import Block, RawChannel, SourceError, Stream
from ...acquisition.sources.raw_to_si import RawToSi, limits_of, scaling_of, simulated_channel, to_si_or_as_is
from ...analysis.scaling.froude import froude_factor
from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ...core.programme import Programme, scale_programme
from ...core.sensors import Sensor
from ...theory.dynamics.system import System
from .balances import Bridge, bridges_of
from .carriage import Carriage, check_towing, is_on_carriage, towing_duration
from .effort import Effort, checked_samples, checked_steps
from .plan import check_programme, equations_of, moving_coordinates, time_scale, usual_duration
from .pulling import Pulling, PullSteps
from .sampling import Sampler
from .sensors import Reading, VirtualSensors
from .simulation import Simulation
from .truth import Truth, load_truth

_STEPS_AT_ONCE = 256
_VALUES_AT_ONCE = 250_000
_OF_THE_THEORY = (WarningCode.LINE_DYNAMICS_LEFT_OUT, WarningCode.CURRENT_ONLY_STEADY)  # no fault of a record
_LIVE_BLOCK = 0.1  # seconds


@dataclass(frozen=True)
class _Wiring:
    """A channel's true value, at the data's size, is the weighted sum of its `terms`."""

    raw: RawChannel
    scaling: RawToSi
    terms: list[tuple[Reading, float]]


class VirtualSource:
    """One run. `seed` fixes its waves; with `name`, it also fixes the sensors' noise.

    A `pull` takes the place of the programme.
    """

    def __init__(
        self,
        setup: Setup,
        truth: Truth,
        programme: Programme,
        *,
        duration: float | None,
        real_time: bool = False,
        seed: int = 0,
        name: str = "",
        pull: PullSteps | None = None,
    ) -> None:
        self._pull = pull
        self._truth, self._duration, self._real_time, self._seed = truth, duration, real_time, seed
        self._rate, self._channels = setup.rate or 1.0, setup.channels_of(MAIN_STREAM)
        self._programme, self._time_factor = scale_programme(programme, truth.factor), math.sqrt(truth.factor)
        _check(self._programme, truth.system)
        self._instruments = VirtualSensors(truth.system, programme.heading, truth.factor)
        bridges = bridges_of(setup.balances, self._channels)
        self._wiring = [self._wire(name, bridges.get(name)) for name in self._channels]
        self._raw = tuple(wiring.raw for wiring in self._wiring)
        self._noise = np.random.default_rng([seed, zlib.crc32(name.encode())])
        self._sent = 0

    def _wire(self, name: str, bridge: Bridge | None) -> _Wiring:
        channel = self._channels[name]
        raw = simulated_channel(name, channel)
        if bridge is None:
            return _Wiring(raw, scaling_of(name, channel, raw), self._terms(name, [channel], [1.0]))
        unit = bridge.unit or raw.unit or "V"
        raw, to_si = (
            RawChannel(name=name, unit=unit, limits=limits_of(name, channel, unit)),
            to_si_or_as_is(unit),
        )
        terms = self._terms(name, bridge.components, bridge.weights * to_si.factor)
        return _Wiring(raw, RawToSi(to_si.factor, -bridge.offset * to_si.factor), terms)

    def _terms(
        self, name: str, sensors: Iterable[Sensor], weights: Iterable[float]
    ) -> list[tuple[Reading, float]]:
        readings = zip((self._instruments.reading(name, sensor) for sensor in sensors), weights, strict=True)
        factor, density_ratio = self._truth.factor, self._truth.density_ratio
        return [
            (found[0], weight / froude_factor(found[1], factor, density_ratio))
            for found, weight in readings
            if found
        ]

    def _new_simulation(self) -> Simulation | Pulling | Carriage:
        truth, programme, places = self._truth, self._programme, self._instruments.places
        system, duration = truth.system, self._duration and self._duration * self._time_factor
        if self._pull and duration:
            point = system.cog if self._pull.at is None else np.multiply(self._pull.at, truth.factor)
            forces = self._pull.forces * froude_factor("N", truth.factor, truth.density_ratio)
            return Pulling(system, forces @ system.motion_at(point)[:3, :6], duration, len(places))
        if is_on_carriage(programme, system):
            in_tank = self._instruments.in_tank
            return Carriage(
                system, programme, places, in_tank, duration=duration, factor=truth.factor, seed=self._seed
            )
        period = time_scale(programme, truth.periods)
        return Simulation(system, programme, places, period=period, duration=duration, seed=self._seed)

    def plan(self) -> Effort:
        """What the run will take, if that is within the limits. One in real time is paced by the clock."""
        duration = 0.0 if self._real_time else self._duration or 0.0
        samples = checked_samples(duration, self._rate, len(self._raw))
        self._simulation = simulation = self._new_simulation()
        return Effort(samples, checked_steps(duration, simulation.step / self._time_factor, simulation.parts))

    def open(self) -> Stream:
        """Prepare the waves, and start the clock."""
        truth, programme = self._truth, self._programme
        self.plan()
        self._simulation.start()
        self._sampler = Sampler(self._next_steps, self._simulation.step / self._time_factor)
        self._opened = time.perf_counter()
        cause = "the virtual tank has nothing for this channel, so it holds only noise. Give it a role."
        idle = [wiring.raw.name for wiring in self._wiring if not wiring.terms]
        drifting = [name for name, one in self._channels.items() if one.role in ("surge", "sway", "yaw")]
        own = "its drift is simulated by the same theory as the predictions use, and so is no proof of it."
        return Stream(
            channels=self._raw,
            rate=self._rate,
            real_time=self._real_time,
            simulated=True,
            single_precision=True,
            attributes=truth.attributes | {Attr.HEADING: programme.heading, "simulation_seed": self._seed},
            warnings=(
                *(one for one in truth.system.warnings if one.code not in _OF_THE_THEORY),
                *(self._simulation.warnings() if isinstance(self._simulation, Carriage) else ()),
                *(Notice(WarningCode.NOT_SIMULATED, cause, name) for name in idle),
                *(
                    Notice(WarningCode.SIMULATED_DRIFT, own, name)
                    for name in drifting * self._simulation.drifts
                ),
            ),
        )

    def _next_steps(self) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            motion = self._simulation.advance(_STEPS_AT_ONCE)
        if not np.isfinite(motion.load).all():
            raise SourceError("the simulated motion grew without bound. Check the model's damping and drag.")
        values = np.zeros((len(motion.load), len(self._channels)))
        for column, wiring in enumerate(self._wiring):
            values[:, column] = sum(weight * read(motion) for read, weight in wiring.terms)
        return values

    def read(self) -> Block | None:
        """The next raw samples."""
        seconds = _LIVE_BLOCK if self._real_time else 50 * _STEPS_AT_ONCE * self._simulation.step
        count = max(1, min(round(seconds * self._rate), _VALUES_AT_ONCE // len(self._raw)))
        if self._duration is not None:
            count = min(count, math.ceil(self._duration * self._rate) - self._sent)
        if count <= 0:
            return None
        if self._real_time:
            wait = self._opened + (self._sent + count - 1) / self._rate - time.perf_counter()
            time.sleep(min(max(wait, 0.0), 2 * _LIVE_BLOCK))
            if wait > 2 * _LIVE_BLOCK:
                return Block(np.empty((len(self._raw), 0)))
        true = self._sampler.at((self._sent + np.arange(count)) / self._rate)
        self._sent += count
        return Block(self._as_sensors_give(true))

    def _as_sensors_give(self, true: Floats) -> Floats:
        noise = self._noise.standard_normal(true.shape)
        raw = np.empty(true.shape[::-1])
        for row, channel in enumerate(self._channels.values()):
            signal = self._wiring[row].scaling.to_raw(
                true[:, row] + channel.bias + channel.noise * noise[:, row]
            )
            raw[row] = np.clip(signal, *(self._raw[row].limits or (-np.inf, np.inf)))
        return raw

    def close(self) -> None:
        """There is no device to let go of."""


def virtual_source(
    setup: Setup,
    programme: Programme | None = None,
    *,
    duration: float | None = None,
    real_time: bool = False,
    seed: int | None = None,
    configuration: str = "",
) -> VirtualSource:
    """The tank of a set-up's [source], running this programme or else its own. No duration is endless."""
    table = setup.source
    if not isinstance(table, VirtualTable):
        raise InputError(f'{setup.where}: its source is not the virtual tank. Set kind = "virtual".')
    truth, seed = load_truth(table, configuration), table.seed if seed is None else seed
    return VirtualSource(setup, truth, programme or table, duration=duration, real_time=real_time, seed=seed)


def _check(programme: Programme, system: System) -> None:
    check_programme(programme, system)
    if programme.is_under_way:
        check_towing(programme, system)


def duration_for(truth: Truth, programme: Programme) -> float:
    """Seconds at the data's size that a run needs, where the user gives none."""
    scaled, system = scale_programme(programme, truth.factor), truth.system
    _check(scaled, system)
    if is_on_carriage(scaled, system):
        return towing_duration(scaled, system) / math.sqrt(truth.factor)
    moving = equations_of(system, scaled).only(moving_coordinates(scaled, system))
    return usual_duration(scaled, time_scale(scaled, truth.periods), moving) / math.sqrt(truth.factor)
