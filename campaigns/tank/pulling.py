"""A pull-out in the virtual tank: the body rests at its equilibrium under one force after another."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...theory.dynamics.system import System
from .simulation import SimulatedMotion
from .timing import Timing

_STEPS_A_FORCE = 200
_CHANGING = 0.2  # of each force's time, while the body is eased to its next place


@dataclass(frozen=True)
class PullSteps:
    """`forces` (steps, 3) act at the point `at`, by default the centre of gravity, at the data's scale."""

    forces: Floats
    at: tuple[float, float, float] | None


class Pulling:
    """Gives the run block by block, as `Simulation` does. `loads` (forces, 6) share the `duration`."""

    drifts, parts = False, 0

    def __init__(self, system: System, loads: Floats, duration: float, gauges: int) -> None:
        self._system, self._loads = system, loads
        self._size, self._gauges, self._next = len(system.names), gauges, 0
        self.step = duration / len(loads) / _STEPS_A_FORCE

    def start(self) -> None:
        """Find each equilibrium."""
        moved = [self._system.under(load) for load in self._loads]
        self._levels = np.array(
            [[*one.offset - self._system.offset, *(line.tension for line in one.lines)] for one in moved]
        )

    def advance(self, most: int) -> SimulatedMotion:
        """The next steps."""
        turns = (self._next + np.arange(most)) / _STEPS_A_FORCE
        self._next += most
        index = np.clip(np.round(turns).astype(int), 1, len(self._levels) - 1)
        rise = Timing(-_CHANGING / 2, _CHANGING).envelope(turns - index)[0][:, None]
        levels = (1 - rise) * self._levels[index - 1] + rise * self._levels[index]
        position, tension = np.split(levels, [self._size], axis=1)
        still = np.zeros_like(position)
        return SimulatedMotion(position, still, still, still, np.zeros((most, self._gauges)), tension)
