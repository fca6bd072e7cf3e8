"""A resonant peak that both prediction and measurement show, and how the two differ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Booleans, Complexes, Floats
from ...core.conventions import LOADS
from ...core.interpolation import interpolate_response, merge_repeats
from .pairing import Pair, motion_of
from .peaks import peaks_of

_LEAST_PROMINENCE = 0.15  # of the peak's height; a lower one is a ripple
_SIDE_LOBE = 0.5  # of the largest amplitude in the measured band; a lower peak is a side lobe
_WIDEST = 0.6  # half-power width over frequency; a wider hump is the wave force's shape, not a resonance
_LEAST_PHASE_TURN = math.radians(25)  # rad across the band; a resonance turns the phase, a hump does not
_SURE_PHASE_TURN = math.radians(45)  # rad; half of a resonance's, and enough where the test ends on its flank
_NARROWEST_BAND = 1.05  # a band reaches at least this factor either side of the peak
_SEARCH = 1.4  # the measured peak is looked for within this factor of the predicted one
_FINE_POINTS = 600
_SAME_FREQUENCY = 1.003  # ratio; repeats of a run differ by less


@dataclass(frozen=True)
class Resonance:
    """A peak's frequency and the ends of its half-power band, in Hz; and its fraction of critical damping."""

    frequency: float
    low: float
    high: float
    damping: float
    phase_rises: bool  # as it does only where phase is given as a lag


def find_resonance(pair: Pair, usable: Booleans) -> tuple[Resonance | None, dict[str, float]]:
    """The tallest predicted resonance that the usable points show too, and the scores of its peak."""
    measured = pair.frequency[usable]
    for resonance in predicted_resonances(pair, usable):
        is_inside = measured.min() < resonance.frequency < measured.max()
        if is_inside and (scores := _compare_peaks(pair, usable, resonance)):
            return resonance, scores
    return None, {}


def predicted_resonances(pair: Pair, usable: Booleans) -> Iterator[Resonance]:
    """Those that the usable points reach, the tallest first. One at an end of their range counts.

    The prediction is looked at between the first and the last of those points, and nowhere else.
    """
    measured, known = pair.frequency[usable], pair.curve_frequency
    if motion_of(pair.channel) in LOADS or measured.size < 3 or known.size < 3:
        return
    low, high = measured.min(), measured.max()
    fine = np.union1d(known[(known > low) & (known < high)], np.geomspace(low, high, _FINE_POINTS))
    curve = interpolate_response(known, pair.curve, fine, has_phase=pair.curve_has_phase)
    size = np.nan_to_num(np.abs(curve))
    if pair.curve_has_phase:  # the test may end on a peak's flank, so the curve is closed beyond its ends
        closed = np.r_[low, fine, high], np.r_[1e-9 * curve[0], curve, 1e-9 * curve[-1]]
    else:
        closed = fine, curve
    for resonance in _resonances(*closed, pair.curve_has_phase, measured):
        if np.interp(resonance.frequency, fine, size) >= _SIDE_LOBE * size.max():
            yield resonance


def resonance_in(fine: Floats, curve: Complexes, has_phase: bool, measured: Floats) -> Resonance | None:
    """The tallest resonance of a finely sampled curve, in or near the range of the measured frequencies."""
    return next(_resonances(fine, curve, has_phase, measured), None)


def _resonances(fine: Floats, curve: Complexes, has_phase: bool, measured: Floats) -> Iterator[Resonance]:
    curve = np.nan_to_num(curve)
    amplitude = np.abs(curve)
    for found in sorted(peaks_of(amplitude), key=lambda one: -amplitude[one.top]):
        peak, prominence = found.top, found.prominence
        near = measured.min() / _SEARCH**0.5 < fine[peak] < measured.max() * _SEARCH**0.5
        if not near or prominence < _LEAST_PROMINENCE * amplitude[peak]:
            continue
        level = max(0.5**0.5, 1 - 0.7 * prominence / amplitude[peak])
        drop = (1 - level) * amplitude[peak] / prominence
        left, right = found.edges(amplitude, drop)
        low, high = np.interp([left, right], np.arange(fine.size), fine)
        turn = float(np.angle(curve[math.floor(left)] * np.conj(curve[math.ceil(right)])))
        if high - low < _WIDEST * fine[peak] and (abs(turn) > _LEAST_PHASE_TURN or not has_phase):
            centre = float(fine[peak])
            band = min(low, centre / _NARROWEST_BAND), max(high, centre * _NARROWEST_BAND)
            damping = (high - low) / (2 * centre) * level / math.sqrt(1 - level**2)
            yield Resonance(centre, *band, damping, turn < 0)


def _compare_peaks(pair: Pair, usable: Booleans, resonance: Resonance) -> dict[str, float]:
    """The two peaks' periods, and the predicted one's shift and ratio. Empty if no peak was measured.

    Both peaks are read from the measured frequencies alone. So points that miss the very top
    do not count against a prediction that passes through them all.
    """
    # Repeats of a run differ slightly in frequency, and would otherwise bracket each other.
    order = np.flatnonzero(usable)[np.argsort(pair.frequency[usable], kind="stable")]
    grouped = _group_repeats(pair.frequency[order])
    frequency = np.unique(grouped)
    measured, predicted, below, above = (
        merge_repeats(grouped, np.abs(values[order]).astype(complex))[1].real
        for values in (pair.measured, pair.predicted, pair.below, pair.above)
    )
    near = np.abs(np.log(frequency / resonance.frequency)) < math.log(_SEARCH)
    inside = order[(grouped >= resonance.low) & (grouped <= resonance.high)]
    top = _supported_peak(measured, measured - below, measured + above, near, _phase_turns(pair, inside))
    if top is None:
        return {}
    predicted_top = int(np.argmax(predicted * near))
    shift = (_top(frequency, measured, top) or frequency[top]) / (
        _top(frequency, predicted, predicted_top) or resonance.frequency
    ) - 1
    as_high = frequency[near & (measured + above >= measured[top] - below[top])]
    return {
        "peak_period_predicted": 1 / resonance.frequency,
        "peak_period_measured": 1 / resonance.frequency / (1 + shift),
        "peak_shift": shift,
        "peak_shift_margin": float(np.ptp(np.log(as_high))) / 2,
        "peak_ratio": float(predicted[predicted_top] / measured[top]),
    }


def _phase_turns(pair: Pair, points: NDArray[np.intp]) -> bool:
    """Whether the measured phase turns across these points as at a resonance, beyond its intervals."""
    if not (pair.has_phase and points.size):
        return False
    phase, margin = np.unwrap(np.angle(pair.measured[points])), pair.phase_margin[points]
    return bool(np.max(phase - margin) - np.min(phase + margin) > _SURE_PHASE_TURN)


def _supported_peak(
    amplitude: Floats, low: Floats, high: Floats, near: Booleans, phase_turns: bool
) -> int | None:
    """The tallest near peak that falls away on both sides, by more than a ripple and than its interval.

    Where the phase shows the resonance, one lower point will do on a side on which the test ends.
    """
    if phase_turns and near.size > 2:
        inner = np.r_[False, False, near[1:-1], False, False]
        top = _supported_peak(np.pad(amplitude, 1), np.pad(low, 1), np.pad(high, 1), inner, False)
        return None if top is None or high.min() >= low[top - 1] else top - 1
    supported = [
        peak
        for peak, left, right, prominence in peaks_of(amplitude)
        if near[peak]
        and prominence >= _LEAST_PROMINENCE * amplitude[peak]
        and amplitude[peak] >= _SIDE_LOBE * low.max()
        and max(high[left:peak].min(), high[peak + 1 : right + 1].min()) < low[peak]
    ]
    return max(supported, key=lambda peak: amplitude[peak], default=None)


def _group_repeats(frequency: Floats) -> Floats:
    grouped = frequency.copy()
    for index in range(1, grouped.size):
        if grouped[index] < _SAME_FREQUENCY * grouped[index - 1]:
            grouped[index] = grouped[index - 1]
    return grouped


def _top(frequency: Floats, amplitude: Floats, index: int) -> float | None:
    """The frequency of the peak at this point, if lower points lie on both sides of it."""
    around = slice(index - 1, index + 2)
    if index in (0, amplitude.size - 1) or amplitude[around].min() <= 0 or amplitude[around].argmax() != 1:
        return None
    # For one degree of freedom, 1/amplitude^2 is a parabola in frequency^2.
    squared = (frequency[around] / frequency[index]) ** 2
    curvature, slope, _ = np.polyfit(squared - 1, (amplitude[index] / amplitude[around]) ** 2, 2)
    return float(frequency[index] * math.sqrt(1 - slope / (2 * curvature)))
