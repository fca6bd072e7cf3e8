"""What each sensor of a set-up would read of a simulated motion, in the model file's own size."""

import math
from collections.abc import Callable

import numpy as np

from ...core.arrays import Floats
from ...core.conventions import DOF_UNITS, DOFS, GRAVITY, LOAD_UNITS, LOADS
from ...core.errors import InputError
from ...core.names import fold, matches, suggestion
from ...core.sensors import Sensor
from ...theory.dynamics.system import System
from .simulation import SimulatedMotion

Reading = Callable[[SimulatedMotion], Floats]
_AXES = "xyz"


class VirtualSensors:
    """Makes readings, and lists in `places` where they need the surface, and which are `in_tank`.

    The body's lengths are `factor` times those of the sensors' positions.
    """

    def __init__(self, system: System, heading: float, factor: float) -> None:
        self._system, self._heading, self._factor = system, heading, factor
        self.places: list[tuple[float, float]] = []
        self.in_tank: list[bool] = []

    def reading(self, name: str, sensor: Sensor) -> tuple[Reading, str] | None:
        """What a sensor reads, and in which SI unit; None if the tank has nothing for it."""
        role, system = sensor.role or "other", self._system
        point = np.asarray(
            system.cog if sensor.position is None else np.multiply(sensor.position, self._factor)
        )
        shape = system.motion_at(point)
        if role in ("wave", "wavemaker"):
            return self._gauge(sensor), "m"
        if role == "relative_wave":
            surface = self._surface_at(point[0], point[1])
            return lambda motion: surface(motion) - motion.position @ shape[2], "m"
        if role in DOFS:
            index = DOFS.index(role)
            return lambda motion: (system.offset + motion.position) @ shape[index], DOF_UNITS[index]
        if role.startswith("acceleration"):
            return _accelerometer(shape, _AXES.index(role[-1])), "m/s^2"
        if role.startswith("rate"):
            return lambda motion: motion.velocity @ shape[3 + _AXES.index(role[-1])], "rad/s"
        if role in LOADS:
            index = LOADS.index(role)
            return _balance(np.subtract(system.cog, point), index), LOAD_UNITS[index]
        if role == "tension":
            return self._tension(name), "N"
        if role == "travel":
            return lambda motion: _of_carriage(motion)[:, 0], "m"
        if role == "speed":
            return lambda motion: _of_carriage(motion)[:, 1], "m/s"
        if hinged := matches(name, [one for one in system.names if one.endswith("_swing")]):
            return lambda motion: motion.position[:, system.names.index(hinged[0])], "rad"
        return None

    def _gauge(self, sensor: Sensor) -> Reading:
        if sensor.down_wave is None and sensor.position is not None:
            x, y = sensor.position[:2]
        else:
            x, y = ((sensor.down_wave or 0.0) * part(self._heading) for part in (math.cos, math.sin))
        in_tank = sensor.mount == "tank" or sensor.role == "wavemaker"
        return self._surface_at(x * self._factor, y * self._factor, in_tank=in_tank)

    def _surface_at(self, x: float, y: float, *, in_tank: bool = False) -> Reading:
        column = len(self.places)
        self.places.append((x, y))
        self.in_tank.append(in_tank)
        return lambda motion: motion.elevation[:, column]

    def _tension(self, name: str) -> Reading:
        lines = {line.name: column for column, line in enumerate(self._system.lines)}
        wanted = fold(name).removeprefix("tension_")
        found = matches(wanted, lines) or (list(lines) if len(lines) == 1 else [])
        if not found:
            raise InputError(
                f"channel {name} measures a tension, but the model has no line '{wanted}'. "
                f"Call the channel tension_LINE. {suggestion(wanted, lines)}"
            )
        return lambda motion: motion.tension[:, lines[found[0]]]


def _of_carriage(motion: SimulatedMotion) -> Floats:
    """Columns of travel and speed. Members that are towed through calm water have them as their surge."""
    if motion.carriage is not None:
        return motion.carriage
    return np.column_stack([motion.position[:, 0], motion.velocity[:, 0]])


def _accelerometer(shape: Floats, axis: int) -> Reading:
    """It reads zero when level and at rest. Tilted, it feels gravity's component along its axis."""
    tilt = GRAVITY * (-shape[4], shape[3], 0 * shape[5])[axis]
    return lambda motion: motion.acceleration @ shape[axis] + motion.position @ tilt


def _balance(arm: Floats, component: int) -> Reading:
    """The body's load on the balance, whose centre is `arm` from the centre of gravity."""
    moved = np.eye(len(LOADS))
    moved[3:, :3] = np.cross(arm, np.eye(3)).T
    return lambda motion: motion.load[:, : len(LOADS)] @ moved[component]
