"""The mean of a channel in waves, and its level in the still water before them, with 95 % margins."""

import math

import numpy as np
from scipy.special import stdtrit

from ...core.arrays import Floats

FEWEST_SAMPLES = 16  # at rest, or in the window
_PARTS = 8  # of the window, whose means show the scatter
_AT_REST = 0.1  # of the window's deviation: a start so quiet is still water
_HARMONICS = np.arange(1, 4)  # that are fitted, so that a part of a cycle does not pass for a mean


def margin_of_mean(values: Floats, count: int = _PARTS) -> float:
    """From the scatter between `count` parts, since neighbouring values are alike."""
    means = [part.mean() for part in np.array_split(values, count)]
    return float(stdtrit(count - 1, 0.975) * np.std(means, ddof=1) / math.sqrt(count))


def still_level(before: Floats, deviation: float) -> tuple[float, float]:
    """The level and its margin, over the longest start of a record that is still. NaN if none is."""
    for fraction in (4, 8, 16):
        start = before[: before.size // fraction]
        if start.size >= FEWEST_SAMPLES and start.std() < _AT_REST * deviation:
            return float(start.mean()), margin_of_mean(start)
    return math.nan, 0.0


def mean_in_regular_waves(time: Floats, values: Floats, period: float) -> tuple[float, float]:
    """The mean and its margin."""
    phases = np.outer(time, _HARMONICS * math.tau / period)
    terms = np.column_stack([np.ones(time.size), np.cos(phases), np.sin(phases)])
    fitted = np.linalg.lstsq(terms, values, rcond=None)[0]
    # Parts of whole cycles, since a response that grows is left over at the wave's own period.
    cycles = max(2, round(float(time[-1] - time[0]) / period))
    each = math.ceil(cycles / _PARTS)
    left = (values - terms @ fitted)[: round(values.size * (cycles - cycles % each) / cycles)]
    return float(fitted[0]), margin_of_mean(left, cycles // each)
