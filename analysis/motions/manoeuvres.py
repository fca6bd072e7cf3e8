"""Telling a boat's turns and changes of speed from tilt. Arrays are (sample, axis).

An accelerometer takes any acceleration that lasts for a tilt of gravity. The gyro shows that there was none.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy  # which loads its large parts when they are first used

from ...core.arrays import Booleans, Floats
from ...core.conventions import GRAVITY
from ...core.notices import Notice, WarningCode
from ..numerics.stretches import stretches

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

LEAST_TURN = math.radians(30)  # the default sector of headings; a helmsman wanders by less
UNDER_WAY = 0.5  # m/s, a knot: a slower drift has no course, and a smaller change of speed is the sea's doing
_THINNED_RATE = 8  # times the crossover, above which nothing is left
_GYRO_HOLDS = 8.0  # periods of the crossover: gravity that moves faster than this is held to be acceleration
_FEWEST_PERIODS = 2  # of the crossover; a shorter record cannot show what lasts
_OUTLIER = 5.0  # times the usual misfit: where a sample counts for half in the fit of gravity
_CERTAIN = 10.0  # times the usual misfit: five standard deviations of the sea's own slow surge
_MOST_GROWTH = 1.5  # times the first fit's misfit; more comes of the gyro's drift where samples lost weight
_LEAST_MISFIT = 1e-3 * GRAVITY  # m/s^2: a false tilt of 0.06 deg does no harm
_USUAL_QUANTILE = 0.4  # of the misfits, so that manoeuvres may fill half of a record
_SPREAD = 0.5  # periods of the crossover, by which the filter spreads a change to each side
_ROUNDS = 8  # of fitting and weighing; the weights settle in about five
_SLOWEST_TURN = math.radians(0.3)  # rad/s; a cheap gyro's bias may wander by a third of it
_TURNING = 0.2  # of the fastest rate of turn, where a turn is taken to begin and end
_SHOWS_SPEED = 0.5  # of the slow acceleration's variance, that turning must explain for a speed to be known
# The largest that each pair of terms is likely to be: m/s, m, m/s^2 and rad/s. They only steady the fit.
_LIKELY = np.repeat([10.0, 10.0, 0.3, 0.003], 2)
_MOVING = 4  # the first terms are the body's acceleration; the others are the sensors' errors


@dataclass(frozen=True)
class Manoeuvre:
    """From `start` to `end`, in seconds, a body turns by `turn` rad or changes speed by `speed` m/s."""

    start: float
    end: float
    turn: float = 0.0
    speed: float = 0.0

    def overlaps(self, other: "Manoeuvre") -> bool:
        """Whether the two share any time."""
        return self.start < other.end and other.start < self.end

    def notice(self, zero: float = 0.0) -> Notice:
        """The warning, on a clock that reads `zero` where this one begins."""
        turn, speed = abs(math.degrees(self.turn)), abs(self.speed)
        what = f"turns by {turn:.0f} deg" if turn else f"changes speed by {speed:.1f} m/s"
        message = (
            f"the body {what}, so the window's values mix different headings or speeds, and hold the heel "
            "and trim of the manoeuvre. Choose a steady leg with --start and --end."
        )
        return Notice(WarningCode.MANOEUVRE, message, None, zero + self.start, zero + self.end)


def slow_part(values: Floats, rate: float, crossover: float) -> Floats:
    """What lies below `crossover` Hz, with no lag."""
    sections = scipy.signal.butter(3, crossover, fs=rate, output="sos")
    padding = min(round(3 * rate / crossover), len(values) - 1)
    slow = scipy.signal.sosfiltfilt(sections, values, axis=0, padtype="even", padlen=padding)
    return np.ascontiguousarray(slow)


def lasting_acceleration(
    apparent: Floats,
    turned: "Rotation",
    turning: Floats,
    usable: Booleans | None,
    rate: float,
    crossover: float,
) -> tuple[Floats, list[Manoeuvre]]:
    """The part of `apparent` gravity that is the body's own acceleration, and the manoeuvres that make it.

    `apparent` is the slow specific force in the fixed axes into which `turned` carries the unit's own, and
    `turning` the rate about the vertical. A turn's acceleration is that rate times the speed, which is
    fitted. What then still stands out is a change of speed, across which gravity is carried by the gyro.
    """
    step = max(int(rate / (_THINNED_RATE * crossover)), 1)
    time, thinned_rate = np.arange(len(apparent)) / rate, rate / step
    force, yaw_rate = apparent[::step], slow_part(turning, rate, crossover)[::step]
    steady = np.median(yaw_rate)  # it cannot be told from the gyro's bias, and only moves the mean tilt
    terms = _terms(force, turned, turning - steady, rate, crossover, step)
    # The filter lets waves through at the record's ends, and the gyro knows nothing across a gap.
    spread = round(_SPREAD * thinned_rate / crossover)
    known = np.ones(len(force), bool) if usable is None else usable[::step]
    known = scipy.ndimage.binary_erosion(known, iterations=2 * spread)
    if np.count_nonzero(known) < _FEWEST_PERIODS * thinned_rate / crossover:
        return np.zeros_like(apparent), []
    stiffness = (_GYRO_HOLDS * thinned_rate / crossover / math.tau) ** 4
    weights, usual, most = 1.0 * known, _LEAST_MISFIT, None
    for _ in range(_ROUNDS):
        factors, misfit, by_turning = _fitted(force, terms, weights, stiffness, usual)
        size = np.linalg.norm(misfit, axis=1)
        usual = max(float(np.quantile(size[known], _USUAL_QUANTILE)), _LEAST_MISFIT)
        near = scipy.ndimage.maximum_filter1d(size * known, 2 * spread + 1)
        most = _MOST_GROWTH * near if most is None else most
        excess = np.minimum(near, most) / usual
        weights = known / (1 + (excess / _OUTLIER) ** 4)
    own = terms[..., :_MOVING] @ factors[:_MOVING] + (known * (1 - weights))[:, None] * misfit
    changes = [
        Manoeuvre(first / thinned_rate, (stop - 1) / thinned_rate, speed=change)
        for first, stop in zip(*stretches(known & (excess > _OUTLIER)), strict=True)
        if (change := float(np.linalg.norm(misfit[first:stop].sum(axis=0))) / thinned_rate) > UNDER_WAY
        and excess[first:stop].max() > _CERTAIN
    ]
    # A buoy spins freely, so a turn counts only if it comes with an acceleration.
    is_under_way = by_turning > _SHOWS_SPEED and math.hypot(*factors[:2]) > UNDER_WAY
    turns = _turns((yaw_rate - steady) * known, thinned_rate)
    found = [one for one in turns if is_under_way or any(map(one.overlaps, changes))]
    found += [one for one in changes if not any(map(one.overlaps, turns))]
    return scipy.interpolate.CubicSpline(time[::step], own)(time), sorted(found, key=lambda one: one.start)


def _terms(
    force: Floats, turned: "Rotation", turning: Floats, rate: float, crossover: float, step: int
) -> Floats:
    """What each unit adds to apparent gravity, as (sample, axis, term), for the unit's two level axes.

    The terms are the body's speed, the unit's distance from the pivot, and the two sensors' biases.
    """
    level = scipy.linalg.null_space(turned[::step].apply(force, inverse=True).mean(axis=0)[None])
    axes = (turned.as_matrix().reshape(-1, 3) @ level).reshape(-1, 3, 2)
    centripetal = slow_part(turning[:, None, None] * axes, rate, crossover)[::step]
    swing = np.gradient(centripetal, step / rate, axis=0)
    slow_axes = slow_part(axes, rate, crossover)[::step]
    drift = np.cross(force[..., None], np.cumsum(slow_axes, axis=0) * step / rate, axis=1)
    return np.concatenate([centripetal, swing, slow_axes, drift], axis=2)


def _fitted(
    force: Floats, terms: Floats, weights: Floats, stiffness: float, usual: float
) -> tuple[Floats, Floats, float]:
    """The terms' factors, what they and a smooth gravity leave, and the fraction that turning explains."""
    columns = np.concatenate([terms, force[..., None]], axis=2)
    smooth = _smoothed(columns.reshape(len(force), -1), weights, stiffness).reshape(columns.shape)
    quick = columns - smooth
    products = np.einsum("s,sai,saj->ij", weights, quick, quick)
    prior = np.diag(_THINNED_RATE * (usual / _LIKELY) ** 2)
    factors = np.linalg.solve(products[:-1, :-1] + prior, products[:-1, -1])
    misfit = quick[..., -1] - quick[..., :-1] @ factors
    by_turning, left = factors[:2] @ products[:2, :2] @ factors[:2], weights @ (misfit**2).sum(axis=1)
    return factors, misfit, float(by_turning / (by_turning + left + np.finfo(float).tiny))


def _smoothed(columns: Floats, weights: Floats, stiffness: float) -> Floats:
    """Whittaker's smoother: least weighted squares, with a penalty on second differences."""
    ones = np.ones(len(weights) - 2)
    bands = np.zeros((3, len(weights)))
    bands[0], bands[1, :-1], bands[2, :-2] = np.convolve(ones, [1, 4, 1]), np.convolve(ones, [-2, -2]), ones
    bands *= stiffness
    bands[0] += weights
    return np.asarray(scipy.linalg.solveh_banded(bands, weights[:, None] * columns, lower=True))


def _turns(yaw_rate: Floats, rate: float) -> list[Manoeuvre]:
    found = []
    for way in (yaw_rate, -yaw_rate):
        for first, stop in zip(*stretches(way > 0), strict=True):
            part = way[first:stop]
            if (turn := float(part.sum()) / rate) > LEAST_TURN and part.max() > _SLOWEST_TURN:
                start, end = (first + np.flatnonzero(part > _TURNING * part.max())[[0, -1]]) / rate
                found.append(Manoeuvre(float(start), float(end), turn=turn))
    return found
