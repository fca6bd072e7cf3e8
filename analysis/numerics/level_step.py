"""Finding sudden changes of zero under the waves, as when a gauge is moved. NaN marks a missing sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.arrays import Floats, Integers

MOST_STEPS = 4  # more can imitate a level that wanders
_SMALLEST_STEP = 0.4  # standard deviations; a smaller step adds at most 4 % to the variance
_PARTS = 16  # of the record, whose means show how the level strays
_WANDER = 0.12  # of the step: how far the level may otherwise stray from a parabola
_PERIODS_A_SIDE = 4  # of a step, over which the levels are compared
_FEWEST_PERIODS = 20  # in a shorter record, the waves themselves can pass for a step
_SHORTEST_PERIOD = 6  # samples; white noise has 4
_ALIKE = 2  # the largest ratio of the waves' sizes on the two sides
_ALIKE_AT_AN_END = 4  # the same, where one side is short
_STANDS_OUT = 4  # times the waves' size, that a step must then be
_LEFT_OVER = 0.25  # of the step: with more left across it, the change was gradual
_WIDEST_SWING = 15  # times the waves' size (their median distance from the level): ten standard deviations
_NOTHING_LEFT = 1e-6  # blocks; with no more, a step is one of those already taken
_JUMP = 0.5  # of the step, made in one sample


@dataclass(frozen=True)
class LevelStep:
    """From sample `index` on, the zero is higher by `size`."""

    index: int
    size: float

    def at(self, indices: Integers) -> Floats:
        """The change of zero at these samples."""
        return self.size * (indices >= self.index)

    def is_sudden(self, levelled: Floats, period: float) -> bool:
        """Whether the waves run on unchanged once it is taken out.

        An offset that waves build up, or a model's new rest, comes gradually or with a change in the motion.
        """
        side = round(_PERIODS_A_SIDE * period)
        if not _SHORTEST_PERIOD < period < levelled.size / _FEWEST_PERIODS:
            return False
        halves = [half[np.isfinite(half)] for half in np.split(levelled, [self.index])]
        if (shortest := min(half.size for half in halves)) < period:
            return False
        before, after = halves[0][-side:], halves[1][:side]
        sizes = [float(np.median(np.abs(half - np.median(half)))) for half in halves]
        if shortest >= side:
            alike = max(sizes) < _ALIKE * min(sizes)
        else:  # a wave or two at an end say little about their level or size, so the step must stand out
            alike = max(sizes) < min(_ALIKE_AT_AN_END * min(sizes), abs(self.size) / _STANDS_OUT)
        near = np.concatenate([before[-round(period) :], after[: round(period)]])
        is_clean = np.ptp(near) < max(_LEFT_OVER * abs(self.size), _WIDEST_SWING * max(sizes))
        return bool(alike and is_clean) and abs(after.mean() - before.mean()) < _LEFT_OVER * abs(self.size)


def are_sudden(steps: Sequence[LevelStep], levelled: Floats, period: float) -> bool:
    """Whether all are steps of the zero. Two that lie close together are a push, or one great wave."""
    apart = np.diff(sorted(step.index for step in steps)) > _PERIODS_A_SIDE * period
    return bool(apart.all()) and all(step.is_sudden(levelled, period) for step in steps)


@lru_cache(maxsize=4)
def _parabolas(blocks: int) -> Floats:
    """An orthonormal basis of slow trends."""
    return np.asarray(np.linalg.qr(np.vander(np.linspace(-1, 1, blocks), 3))[0])


@lru_cache(maxsize=4)
def _steps(blocks: int) -> Floats:
    """A row for the step after each block, without its slow trend."""
    steps, slow = np.triu(np.ones((blocks - 1, blocks)), 1), _parabolas(blocks)
    return np.asarray(steps - steps @ slow @ slow.T)


@lru_cache(maxsize=4)
def _overlaps(blocks: int) -> Floats:
    """The inner products of those steps."""
    return np.asarray(_steps(blocks) @ _steps(blocks).T)


def _best_step(projections: Floats, others: Sequence[int]) -> tuple[int, float]:
    """The block after which one more step explains most, and that step's size.

    `projections` are the inner products of the blocks' means with each step.
    """
    overlaps = _overlaps(projections.size + 1)
    left, taken = overlaps.diagonal(), list[Floats]()
    for other in others:  # Gram and Schmidt's method, on the inner products alone
        if (norm := left[other]) > _NOTHING_LEFT:
            row = (overlaps[other] - sum(one * one[other] for one in taken)) / norm**0.5
            left, projections = left - row**2, projections - row * (projections[other] / norm**0.5)
            taken.append(row)
    sizes = projections / np.where(left > _NOTHING_LEFT, left, np.inf)
    last = int(np.argmax(projections * sizes))
    return last, float(sizes[last])


def likeliest_steps(values: Floats, block_means: Floats, deviation: float) -> list[LevelStep]:
    """The fewest steps that, with a slow trend, explain the means of a channel's blocks; none if none do."""
    blocks, present = np.arange(block_means.size), np.isfinite(block_means)
    if blocks.size % _PARTS or not deviation > 0:
        return []
    means = np.interp(blocks, blocks[present], block_means[present])
    slow, lasts = _parabolas(blocks.size), list[int]()
    level = means - slow @ (means @ slow)
    projections = -np.cumsum(level)[:-1]
    for _ in range(MOST_STEPS):
        last, size = _best_step(projections, lasts)
        if abs(size) < _SMALLEST_STEP * deviation:
            return []
        lasts.append(last)
        for number in range(len(lasts) - 1):  # a step that was placed alone may lie between two
            lasts[number] = _best_step(projections, lasts[:number] + lasts[number + 1 :])[0]
        if len(set(lasts)) < len(lasts):  # fewer steps left nothing to explain
            return []
        steps = _steps(blocks.size)[lasts]
        sizes = np.linalg.solve(steps @ steps.T, projections[lasts])
        left = level - sizes @ steps
        parts = left.reshape(_PARTS, -1).sum(axis=1) * (_PARTS / blocks.size)  # their mean is zero
        if math.sqrt(parts @ parts / _PARTS) <= _WANDER * np.abs(sizes).min():
            break
    else:
        return []
    indices, fitted = [], means - left
    for last, size in zip(lasts, sizes, strict=True):
        first, stop = (max(block, 0) * values.size // blocks.size for block in (last - 2, last + 4))
        indices.append(first + _place((values[first:stop] - fitted[last]) / size))
    # The fraction of each block that each step raises.
    raised = np.clip(blocks[:, None] + 1 - np.multiply(indices, blocks.size / values.size), 0, 1)
    sizes = np.linalg.lstsq(np.c_[raised, _parabolas(blocks.size)][present], means[present])[0]
    if np.abs(sizes[: len(indices)]).min() < _SMALLEST_STEP * deviation:  # it shrank once it was placed
        return []
    return [LevelStep(index, float(size)) for index, size in zip(indices, sizes, strict=False)]


def _place(rising: Floats) -> int:
    """Where samples go from about 0 to about 1: at a jump, if there is one, else by least squares."""
    jumps = np.nan_to_num(np.diff(rising))
    if jumps.max() > _JUMP:
        return int(np.argmax(jumps)) + 1
    return int(np.argmin(np.nancumsum(rising - 0.5))) + 1
