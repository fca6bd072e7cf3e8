"""Undamped modes of mass and stiffness matrices, each named after the coordinate that leads it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats, Integers

NEUTRAL = 1e-6  # (rad/s)^2: a period of hours is rounding error, not a restoring force
_SETTLED = 1e-6  # relative change of frequency; far below the digits that are shown
_MOST_ITERATIONS = 30  # the secant method needs a few, if it settles at all


@dataclass(frozen=True)
class Mode:
    """`shape` is 1 in the leading coordinate, and `inertia` is the modal mass for that shape."""

    omega_squared: float
    shape: Floats
    inertia: float
    settled: bool = True

    @property
    def omega(self) -> float:
        """The natural frequency in rad/s; zero if nothing restores the motion."""
        return math.sqrt(self.omega_squared) if self.omega_squared > NEUTRAL else 0.0

    @property
    def is_unstable(self) -> bool:
        """Whether the motion grows by itself."""
        return self.omega_squared < -NEUTRAL


def _coupled_groups(mass: Floats, stiffness: Floats) -> Iterator[Integers]:
    # Solved together, the equal roll and pitch of a round body would come out as any mixture of the two.
    weights = np.sqrt(np.abs(np.outer(np.diag(mass), np.diag(mass))))
    linked = (np.abs(mass) > 1e-9 * weights) | (np.abs(stiffness) > 1e-3 * NEUTRAL * weights)
    linked |= linked.T
    left = np.ones(len(mass), bool)
    while left.any():
        group = np.arange(left.size) == left.argmax()
        while (grown := group | linked[group].any(axis=0)).sum() > group.sum():
            group = grown
        left &= ~group
        yield np.flatnonzero(group)


def _leaders(fractions: Floats) -> Iterator[tuple[int, int]]:
    """Pairs of a coordinate and a mode, the clearest first, from each one's fraction of the energy."""
    fractions = fractions.copy()
    for _ in range(fractions.shape[1]):
        coordinate, mode = np.unravel_index(fractions.argmax(), fractions.shape)
        fractions[coordinate], fractions[:, mode] = -1, -1
        yield int(coordinate), int(mode)


def constant_modes(mass: Floats, stiffness: Floats, free: Integers) -> dict[int, Mode]:
    """The mode that each free coordinate leads. One that leads none drifts by itself."""
    alone = np.eye(len(mass))
    modes = {int(index): Mode(0.0, alone[index], float(mass[index, index])) for index in free}
    for group in _coupled_groups(mass[np.ix_(free, free)], stiffness[np.ix_(free, free)]):
        indices = free[group]
        inertia, springs = mass[np.ix_(indices, indices)], stiffness[np.ix_(indices, indices)]
        values, vectors = np.linalg.eig(np.linalg.solve(inertia, springs))
        # Rounding can turn two equal modes into a conjugate pair, whose parts span the same motions.
        vectors = np.where(values.imag < 0, vectors.imag, vectors.real)
        restored = np.abs(values.real) > NEUTRAL
        squares, vectors = values.real[restored], vectors[:, restored]
        energy = np.abs(vectors * (inertia @ vectors))
        for coordinate, column in _leaders(energy / energy.sum(axis=0)):
            vector, shape = vectors[:, column], np.zeros(len(mass))
            shape[indices] = vector / (vector[coordinate] if abs(vector[coordinate]) > 1e-12 else 1)
            modes[int(indices[coordinate])] = Mode(float(squares[column]), shape, float(shape @ mass @ shape))
    return modes


def _settled_mode(
    mass_at: Callable[[float], Floats], stiffness: Floats, free: Integers, index: int, omega: float
) -> Mode:
    """The mode whose frequency is the one at which its added mass is taken, by the secant method."""
    last: tuple[float, float] | None = None
    for _ in range(_MOST_ITERATIONS):
        mode = constant_modes(mass_at(omega), stiffness, free)[index]
        miss = mode.omega - omega
        if mode.omega == 0 or abs(miss) < _SETTLED * omega:
            return mode
        step = miss if last is None or miss == last[1] else miss * (omega - last[0]) / (last[1] - miss)
        last = (omega, miss)
        omega += min(max(step, -0.3 * omega), 0.5 * omega)
    return replace(mode, settled=False)


def varying_modes(
    mass_at: Callable[[float], Floats], stiffness: Floats, free: Integers, guess: float, near: dict[int, Mode]
) -> dict[int, Mode]:
    """The modes of a body whose added mass depends on the frequency. The search starts from any `near`."""
    return {
        index: _settled_mode(mass_at, stiffness, free, index, near.get(index, mode).omega or mode.omega)
        if mode.omega
        else mode
        for index, mode in constant_modes(mass_at(guess), stiffness, free).items()
    }
