"""Reading a spectrum: where its peak is, whether it is resolved, and where noise takes over."""

import math
from itertools import pairwise

import numpy as np

from ...core.arrays import Floats

_SIGNAL_FRACTIONS = np.array([0.98, 0.995])  # of the energy above the floor: most, and nearly all
_FURTHEST_SEA = 8  # times the frequency of the peak
_HARMONICS_KEPT = 3.5  # times the frequency of the peak, which keeps the third harmonic
_BAND_RATIO = 2**0.25  # of a band's two edges
_RISE = 1.1  # times the lowest level so far, beyond what chance would give
_NO_FALL = 0.45  # of the first band's level; a clean sea falls to a third or less over the same bands
_HUMP = 2.0  # times the density in the valley before it, beyond chance; the density of noise never rises
_FAINTEST_HUMP = 1e-4  # of the variance, in one band: a fiftieth of the amplitude in all
_LOWEST_HUM = 10.0  # Hz; waves in a tank are slower
_PEAK_SMOOTHING = 0.04  # of the peak's frequency
_PEAK_TOP = 0.6  # of its height
_SEPARATE_PEAKS = 1.4  # the ratio of their frequencies
_SHARP = 2.2  # a peak over its flanks two steps away; more, and the window takes a tenth off its height
_LINE = 30  # the same ratio, for a single frequency; the window alone gives 48 or more
_ABOVE_FLOOR = 2  # times the median density: what lies below may be noise
_BAND_CHANCE = 1.5  # standard errors of a band's level that are put down to chance
_LEVEL_CHANCE = 4  # the same, between the quarters of a spectrum of noise
_SHARP_CHANCE = 3  # the same, for a peak over its flanks
_FEWEST_BINS = 32  # fewer cannot show that a spectrum is level
_LEVEL = 1.2  # the highest quarter over the lowest in noise, beyond chance
_LOWEST_TIE = 0.8  # of the highest peak; a lower one never ties with it
_LINE_WIDTH = 4  # steps: the main lobe of the Hann window


def noise_onset(density: Floats, averages: float) -> int | None:
    """The index above which a spectrum is noise; None if it falls all the way.

    A sea's part of the second moment, f^2 S, falls with frequency, while that of noise rises. Cut at the
    valley between them, the noise that is kept makes up for the tail of an f^-5 sea that is lost.
    """
    onset = _onset_above(density, averages, 0)
    # Slow drift may hold all but a thousandth of the variance. The waves beyond it are still no noise.
    lowest = 0
    while onset is not None:
        # The onset may also have fallen on the waves' rising flank, past their valley.
        above, below = density[onset : math.ceil(_BAND_RATIO * onset) + 1], density[onset // 2 : onset]
        is_rising = np.median(above) > _HUMP * np.median(below)
        valley = _valley_before_hump(density, averages, max(onset // 2, lowest + 1) if is_rising else onset)
        if valley is None:
            break
        onset, lowest = _onset_above(density, averages, valley), valley
    return onset


def _valley_before_hump(density: Floats, averages: float, first: int) -> int | None:
    """Where the density, from this index on, turns to rise into a broad hump; None if it never does."""
    count = int(math.log(density.size / first, _BAND_RATIO))
    edges = np.unique((first * _BAND_RATIO ** np.arange(count + 1)).astype(np.int64))
    # The lower end of a band leaves out the lines of hum, which are no hump.
    levels = np.minimum.reduceat(density[: edges[-1]], edges[:-1]) if edges.size > 2 else np.zeros(1)
    if not np.any(levels[1:] > _HUMP * np.minimum.accumulate(levels)[:-1]):
        return None
    levels = np.array([np.median(density[low:high]) for low, high in pairwise(edges)])
    chance = np.exp(_SHARP_CHANCE * np.sqrt(2 / (np.diff(edges) * averages)))
    risen = levels / chance > _HUMP * np.minimum.accumulate(levels * chance)
    risen &= levels * np.diff(edges) > _FAINTEST_HUMP * density.sum()
    return int(edges[np.argmin(levels[: np.argmax(risen)])]) if risen.any() else None


def _onset_above(density: Floats, averages: float, lowest: int) -> int | None:
    floor = np.partition(density, density.size // 2)[density.size // 2]
    density = np.where(np.arange(density.size) < lowest, 0.0, density)
    excess = np.cumsum(np.maximum(density - _ABOVE_FLOOR * floor, 0))
    if not excess[-1] > 0:
        return None
    peak, (most, nearly_all) = np.argmax(density), np.searchsorted(excess, _SIGNAL_FRACTIONS * excess[-1])
    # A faint wind sea on a swell is signal; hum that is as faint lies much further from the peak.
    first = max(most, nearly_all if nearly_all < _FURTHEST_SEA * peak else 0, _HARMONICS_KEPT * peak, 4)
    bands = int(math.log(density.size / first, _BAND_RATIO))
    if bands < 2:
        return None
    edges = np.unique(
        (first * ((density.size - 1) / first) ** (np.arange(bands + 1) / bands)).astype(np.int64)
    )
    widths = np.diff(edges)
    levels = np.add.reduceat((density * np.arange(density.size) ** 2)[: edges[-1]], edges[:-1]) / widths
    chance = np.exp(_BAND_CHANCE * np.sqrt(2 / (widths * averages)))
    risen = np.flatnonzero(levels / chance > _RISE * np.minimum.accumulate(levels * chance))
    if not risen.size:
        # With few samples a wave, noise has no room to rise clearly, but it still ends the sea's steep fall.
        valley = int(np.argmin(levels))
        is_level = levels[-1] > _NO_FALL * levels[0] and valley < levels.size - 1
        return int(edges[valley] + edges[valley + 1]) // 2 if is_level else None
    valley = int(np.argmin((levels * chance)[: risen[0]]))
    return int(edges[valley] + edges[valley + 1]) // 2


def hum_line(frequency: Floats, density: Floats, averages: float) -> int | None:
    """The index of a line far above the waves that outweighs them in the second moment; None if none does."""
    second_moment = density * frequency**2
    top = int(np.argmax(second_moment))
    is_quick = frequency[top] > max(_LOWEST_HUM, _FURTHEST_SEA * frequency[np.argmax(density)])
    return top if is_quick and is_flattened(second_moment, averages) else None


def is_noise(density: Floats, averages: float) -> bool:
    """Whether the spectrum is as level as that of white noise."""
    quarters = np.array([part.mean() for part in np.array_split(density[2:], 4)])
    chance = math.exp(_LEVEL_CHANCE * math.sqrt(16 / (density.size * averages)))
    return bool(density.size > _FEWEST_BINS and quarters.max() < _LEVEL * chance * quarters.min())


def peak_frequency(frequency: Floats, density: Floats, averages: float) -> float:
    """The centroid of the highest peak's top, which scatters far less than the highest ordinate does.

    Of two separate peaks whose heights differ by no more than chance, it takes the lower in frequency.
    """
    smooth, top = _peak_below(np.inf, frequency, density)
    other_smooth, other = _peak_below(frequency[top] / _SEPARATE_PEAKS, frequency, density)
    tied = other_smooth[other] > max(1 - 1 / math.sqrt(averages), _LOWEST_TIE) * smooth[top]
    if tied and 1 < other < top and smooth[other:top].min() < _PEAK_TOP * other_smooth[other]:
        smooth, top = other_smooth, other
    low = np.flatnonzero(smooth < _PEAK_TOP * smooth[top])
    first, last = low[low < top].max(initial=0), low[low > top].min(initial=density.size - 1)
    if last - first <= _LINE_WIDTH:  # a line, whose leakage has its centroid at the true frequency
        span = slice(max(top - 2, 0), top + 3)
        return float(np.average(frequency[span], weights=density[span]))
    span = slice(first, last + 1)
    # Taken in period, in which a sea's peak is nearly symmetric.
    weights = np.maximum(smooth[span] / smooth[top] - _PEAK_TOP, 0) / frequency[span] ** 2
    return float(1 / np.average(1 / frequency[span], weights=weights))


def _peak_below(limit: float, frequency: Floats, density: Floats) -> tuple[Floats, int]:
    """The density, smoothed to suit its highest peak below this frequency, and that peak's index."""
    count = max(int(np.searchsorted(frequency, limit)), 1)
    steps = frequency[np.argmax(density[:count])] / (frequency[1] - frequency[0])
    smooth = _smoothed(density, _PEAK_SMOOTHING * steps)
    return smooth, int(np.argmax(smooth[:count]))


def _smoothed(density: Floats, deviation: float) -> Floats:
    reach = min(math.ceil(3 * deviation), 100, (density.size - 1) // 2)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / max(deviation, 0.1)) ** 2)
    return np.convolve(density, kernel / kernel.sum(), "same")


def peak_width(density: Floats, averages: float) -> float:
    """The width, in steps, of the level spectrum that has the same area and mean square."""
    if not density.max() > 0:
        return math.inf
    fractions = density / density.sum()
    return (1 + 1 / averages) / float(fractions @ fractions)


def is_flattened(density: Floats, averages: float) -> bool:
    """Whether the highest peak is about as narrow as the window, beyond what chance would give."""
    return _sharpness(density) > _SHARP * math.exp(_SHARP_CHANCE / math.sqrt(averages))


def is_line(density: Floats) -> bool:
    """Whether the highest peak is a single frequency, as far as the window can tell."""
    return _sharpness(density) > _LINE


def _sharpness(density: Floats) -> float:
    top = int(np.argmax(density))
    if top < 2 or top + 2 >= density.size or not density[top] > 0:
        return 1.0
    return float(2 * density[top] / max(density[top - 2] + density[top + 2], 1e-12 * density[top]))
