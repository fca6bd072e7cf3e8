"""Which way is up, from a strapped-down accelerometer and gyro. Arrays are (sample, axis)."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import scipy  # which loads its large parts when they are first used

from ...core.arrays import Booleans, Floats
from .inertial_heave import slow_noise
from .manoeuvres import Manoeuvre, lasting_acceleration, slow_part

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

_CROSSOVER = 0.5  # of the cut-off
_LOWEST_CROSSOVER = 0.02  # Hz: below the longest swell; a cheap gyro drifts too far in a longer time
_THINNED_RATE = 60  # times the cut-off
_CLEARLY_LESS = 0.8  # of the slow noise with the axes as named: other axes must leave less, to be believed


def up_direction(force: Floats, rates: Floats, rate: float, cutoff: float) -> Floats:
    """The unit vector of the vertical in the unit's own axes, for a body that keeps its course and speed.

    The gyro carries the specific force into axes that do not tilt with the waves. There, all that is left
    well below `cutoff` Hz is gravity, which also takes up the gyro's drift.
    """
    return _along(*_apparent_gravity(force, rates, rate, cutoff))


def up_through_manoeuvres(
    force: Floats, rates: Floats, rate: float, usable: Booleans | None, cutoff: float
) -> tuple[Floats, list[Manoeuvre]]:
    """The same for a body that may turn or change speed, and when it does, from the first sample."""
    turned, apparent = _apparent_gravity(force, rates, rate, cutoff)
    turning = np.einsum("ij,ij->i", rates, _along(turned, apparent))
    own, manoeuvres = lasting_acceleration(apparent, turned, turning, usable, rate, _crossover(cutoff))
    return _along(turned, apparent - own), manoeuvres


def _apparent_gravity(force: Floats, rates: Floats, rate: float, cutoff: float) -> tuple["Rotation", Floats]:
    turned = _accumulated(
        scipy.spatial.transform.Rotation.from_rotvec(_steps(_without_bias(rates, force), rate))
    )
    return turned, slow_part(turned.apply(force), rate, _crossover(cutoff))


def _crossover(cutoff: float) -> float:
    return max(_CROSSOVER * cutoff, _LOWEST_CROSSOVER)


def _along(turned: "Rotation", gravity: Floats) -> Floats:
    up = turned.apply(gravity, inverse=True)
    return np.asarray(up / np.linalg.norm(up, axis=1, keepdims=True))


def better_axes(
    force: Floats, rates: Floats, rate: float, usable: Booleans | None, cutoff: float
) -> tuple[tuple[int, int], ...]:
    """The gyro's axis and sign for x and for y, if a swap or a reversal clearly steadies gravity."""
    step = max(int(rate / (_THINNED_RATE * cutoff)), 1)
    count, rate = len(force) // step, rate / step
    force, rates = (one[: count * step].reshape(count, step, 3).mean(axis=1) for one in (force, rates))
    usable = None if usable is None else usable[::step][:count]
    noises = {}
    for (x, y), x_sign, y_sign in product(((0, 1), (1, 0)), (1, -1), (1, -1)):
        up = up_direction(force, rates[:, [x, y, 2]] * [x_sign, y_sign, 1], rate, cutoff)
        noises[(x, x_sign), (y, y_sign)] = slow_noise(np.einsum("ij,ij->i", force, up), rate, usable, cutoff)
    best = min(noises, key=noises.__getitem__)
    return best if noises[best] < _CLEARLY_LESS * noises[(0, 1), (1, 1)] else ()


def roll_and_pitch(up: Floats) -> tuple[Floats, Floats]:
    """The right-handed angles about x and y, in the order yaw, pitch, roll.

    They swing about level axes, so that a unit on a sloping mount reads the hull's. Their means are its own.
    """
    mean_roll, mean_pitch = _angles(up.mean(axis=0))
    roll, pitch = _angles(
        scipy.spatial.transform.Rotation.from_euler("xy", np.array([mean_roll, mean_pitch])).apply(up)
    )
    return roll + mean_roll, pitch + mean_pitch


def _angles(up: Floats) -> tuple[Floats, Floats]:
    x, y, z = up.T
    return np.arctan2(y, z), np.arctan2(-x, np.hypot(y, z))


def _without_bias(rates: Floats, force: Floats) -> Floats:
    """A body may turn steadily about the vertical, but about no other axis."""
    up, mean = force.mean(axis=0), rates.mean(axis=0)
    return np.asarray(rates - mean + up * (mean @ up) / (up @ up))


def _steps(rates: Floats, rate: float) -> Floats:
    """The turn that leads to each sample. The trapezoid rule would lose a tenth at six samples a cycle."""
    padded = np.pad(rates, ((1, 1), (0, 0)), mode="edge")
    steps = (13 * (padded[1:-2] + padded[2:-1]) - padded[:-3] - padded[3:]) / (24 * rate)
    return np.concatenate([np.zeros((1, 3)), steps])


def _accumulated(steps: "Rotation") -> "Rotation":
    """The running product, taken by halves so that no loop runs over the samples."""
    count = len(steps)
    if count == 1:
        return steps
    pairs = _accumulated(steps[: count - 1 : 2] * steps[1::2])
    running = steps.as_quat()
    running[1::2] = pairs.as_quat()
    if count > 2:
        running[2::2] = (pairs[: (count - 1) // 2] * steps[2::2]).as_quat()
    return scipy.spatial.transform.Rotation.from_quat(running)
