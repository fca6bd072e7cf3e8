"""Finding spikes, clipping and frozen spans in one channel, on plain arrays. NaN marks a missing sample.

Each test asks whether the signal could have done this by itself, given how it moves nearby and how coarsely
it was sampled and rounded. That keeps rest, ramps, held models and slow cameras from being taken for faults.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ..numerics.channel_summary import ChannelSummary, picked_indices, summarise
from ..numerics.stationarity import envelope
from ..numerics.stretches import mask_of, stretches

_SPIKE_IN_STEPS = 6.0  # a Gaussian signal never jumps out and back by this many of its usual steps
_SPIKE_IN_RANGE = 0.05  # of the signal's range; a smaller jump does no harm
_WIDEST_SPIKE = 8  # samples; anything longer is taken for signal
_NEIGHBOURS = 40  # steps on each side of a jump, which give the usual step there
_CHUNK = 65_536
_CANDIDATES_AT_ONCE = 20_000
_SHORTEST_FLAT = 5  # samples; a rounded signal often repeats for fewer
_MOST_FLATS_EXAMINED = 2000
_FEWEST_WAVES_TO_PILE_UP = 80  # in a shorter record, a few like crests can pile up by chance
_FEWEST_MOVES = 100  # among the picked steps; with fewer, all the steps are used
_REPEATS_IF_HELD = 0.3  # of the steps: with this many zero, the sensor is slower than the recorder
_LONGEST_HOLD = 5  # samples: the longest hold for which a jump's neighbourhood is widened
_GRADUAL = 0.25  # of a jump: a step beside it this large, the same way, makes it an impact
_GRADUAL_IN_STEPS = 2.5  # usual steps that this step must also pass
_RETURNED = 0.25  # of a jump: how near to its start a spike must end
_RETURNED_IN_STEPS = 2  # usual steps a sample that the signal may move meanwhile
_AT_AN_END = 3  # times the jump that is needed elsewhere
_FEWEST_ON_RAIL = 3  # samples; two equal ones may straddle a free crest
_FREE_CREST = 2  # holds for which a free crest may stay level
_FEWEST_LEVELS = 4  # steps of rounding in the range; a coarser signal is all flats
_BANDS_IN_RANGE = 500  # the level next to a rail is at least one such band wide
_PILED_ON_RAIL = 3  # times the samples on the next level; a free crest gives at most 2.4
_PILED_ERRORS = 3  # standard errors of that count, added to it
_LEAVING_PACE = 0.5  # of the pace of arrival; a released model leaves its flat more slowly
_LONGEST_CUT = 4  # ranges that the signal would cover in a flat, at its pace of arrival; more is a hold
_LEAST_CUT = 0.25  # of the samples on a rail, that must lie in the tops of swings
_SWUNG_PAST = 0.1  # of the range: how far past its middle the signal must have swung before
_REPEATED_FLATS = 3  # this many flats on one rail are no chance
_CLEAR_ARRIVAL = 3  # steps of rounding: an arrival this quick is no rounded crest
_AT_LIMIT = 0.1  # standard deviations from an extreme: the band in which samples pile up
_NEAR_LIMIT = 0.3  # standard deviations: the end of the next band, which is twice as wide
_PILED_UP = 1.2  # times the samples in the next band; a free sea gives under a half
_LEAST_PILED = 0.015  # of the samples; fewer may be one broad crest
_FLAT_TOP = 1.5  # times as long as a round crest stays at the limit
_FLAT_BY_CHANCE = 1e-3  # the chance that rounding alone makes a flat so long in a record
_FLAT_MARGIN = 1.5  # times that length, since repeats are not independent
_LEAST_SWING = 0.3  # standard deviations that the signal must swing before it freezes
_COMMON_FLAT = 0.5  # periods that a flat must last where flats are common
_MANY_FLATS = 20  # more than this in a record are common
_LONGEST_LULL = 2  # periods; no lull of an irregular sea stays flat for longer
_HIDDEN_IF_LONG = 4  # standard deviations of swing that rounding may hide in a longer flat
_HIDDEN_IF_SHORT = 0.05  # the same, in a shorter one
_GENTLE = 0.25  # of the last swing, moved in the last eighth of a period: coming to rest
_NEAR_MEAN = 0.1  # of the last swing: a rest lies this near to the mean
_LEAST_MOVING = 0.6  # of the last period's samples, that change in a swing and not in a blip
_DROPOUT_IN_STEPS = 4  # times the largest step beside it: a signal does not reach a flat so abruptly
_RARE_REPEATS = 0.01  # of the steps; with fewer, a flat at a stand-in's value is no chance
_FEWEST_IN_A_DECADE = 5  # samples that need every digit, to show how a decade was rounded
_MOST_DIGITS = 5  # with more, rounding hides nothing


def _digits_needed(sizes: Floats) -> tuple[Integers, Floats]:
    """The significant digits of each, up to one more than matter, and its power of ten."""
    decades = np.floor(np.log10(sizes) + 1e-9)
    shifted = sizes / 10.0**decades * 10.0 ** np.arange(_MOST_DIGITS)[:, None]
    return 1 + np.sum(np.abs(shifted - np.rint(shifted)) > 1e-6 * shifted, axis=0), decades


@dataclass(frozen=True, eq=False)
class Signal:
    """A channel with its extremes, and the steps between its samples that all the tests share."""

    values: Floats
    lowest: float
    highest: float

    @cached_property
    def steps(self) -> Floats:
        """Each sample less the one before."""
        steps = np.empty(self.values.size - 1, np.float32)
        return np.subtract(self.values[1:], self.values[:-1], out=steps, casting="same_kind")

    @cached_property
    def screening(self) -> tuple[float, int]:
        """The largest step, and how many steps are zero. A clean channel needs no more than these."""
        largest, repeats = 0.0, 0
        for first in range(0, self.values.size - 1, _CHUNK):
            steps = np.diff(self.values[first : first + _CHUNK + 1])
            largest = float(np.fmax(largest, np.fmax.reduce(np.abs(steps, out=steps))))
            repeats += int(np.count_nonzero(steps == 0))
        return largest, repeats

    @cached_property
    def moves(self) -> Floats:
        """The sizes of a selection of the steps that are not zero, in rising order."""
        picked = picked_indices(self.values.size - 1)
        sizes = np.abs(self.values[picked + 1] - self.values[picked])
        if np.count_nonzero(sizes > 0) < _FEWEST_MOVES:
            sizes = np.abs(self.steps)
        return np.sort(sizes[sizes > 0]) if (sizes > 0).any() else np.array([self.highest - self.lowest])

    @property
    def quantum(self) -> float:
        """The resolution to which the samples were rounded; tiny if they were not."""
        return float(self.moves[0])

    def quantum_at(self, levels: Floats | float) -> Floats:
        """The resolution at these levels. Written to so many digits, large values are coarser."""
        if self._digits is None:
            return np.full(np.shape(levels), self.quantum)
        factor, digits = self._digits
        decades = np.floor(np.log10(np.maximum(np.abs(levels) * factor, 1e-300)) + 1e-9)
        return np.asarray(np.maximum(10.0 ** (decades + 1 - digits) / factor, self.quantum))

    @cached_property
    def _digits(self) -> tuple[float, int] | None:
        """The factor back to the file's unit, less its power of ten, and the significant digits written."""
        picked = np.abs(self.values[picked_indices(self.values.size)].astype(np.float64))
        for factor in (1.0, math.degrees(1)):
            sizes = picked[picked > 0] * factor
            if _digits_needed(sizes[:: max(sizes.size // 64, 1)])[0].max(initial=0) > _MOST_DIGITS:
                continue  # as for most files, and a few samples show it
            needed, decades = _digits_needed(sizes)
            digits = int(needed.max(initial=0))
            counts = np.unique(decades[needed == digits], return_counts=True)[1]
            if digits <= _MOST_DIGITS and np.count_nonzero(counts >= _FEWEST_IN_A_DECADE) > 1:
                return factor, digits
        return None

    @cached_property
    def repeats(self) -> Booleans:
        """Whether each sample but the first equals the one before."""
        return np.asarray(self.steps == 0)

    @cached_property
    def hold(self) -> float:
        """The samples for which a value is usually held, as by a camera slower than the recorder."""
        if self.screening[1] < _REPEATS_IF_HELD * self.values.size:
            return 1.0
        changes = np.flatnonzero(~self.repeats)
        return float(np.quantile(np.diff(changes), 0.75)) if changes.size > 1 else 1.0


def find_spikes(signal: Signal) -> Booleans | None:
    """Samples that jump away from their neighbours and straight back."""
    usual = 1.48 * float(signal.moves[signal.moves.size // 2])
    if not signal.screening[0] > _SPIKE_IN_STEPS * usual:
        return None
    values, steps = signal.values, signal.steps
    low, high = np.nanquantile(values[picked_indices(values.size)], [0.01, 0.99])
    least = max(_SPIKE_IN_STEPS * usual, _SPIKE_IN_RANGE * (high - low))
    jumps = np.flatnonzero(np.abs(steps) > least)
    spikes = np.zeros(values.size, bool)
    for first in range(0, jumps.size, _CANDIDATES_AT_ONCE):
        _mark_spikes(signal, jumps[first : first + _CANDIDATES_AT_ONCE], least, spikes)
    return spikes if spikes.any() else None


def _mark_spikes(signal: Signal, jumps: Integers, least: float, spikes: Booleans) -> None:
    values, steps = signal.values, signal.steps
    reach = round(_NEIGHBOURS * min(signal.hold, _LONGEST_HOLD))
    firsts = np.clip(jumps - reach, 0, max(steps.size - 2 * reach, 0))
    nearby = np.abs(steps[firsts[:, None] + np.arange(min(2 * reach, steps.size))])
    # The 80th percentile of the steps nearby is 1.28 standard deviations, and ignores the spike's own.
    local = np.quantile(np.nan_to_num(nearby), 1 - 0.2 / min(signal.hold, _LONGEST_HOLD), axis=1) / 1.28
    needed = np.maximum(least, _SPIKE_IN_STEPS * local)
    out = steps[jumps]

    # An impact gathers pace or dies away over a few samples, and a spike does neither.
    def is_abrupt(step: Floats, beside: Floats) -> Booleans:
        gradual = np.sign(step) * beside > np.maximum(_GRADUAL * np.abs(step), _GRADUAL_IN_STEPS * local)
        return np.asarray((np.abs(step) > needed) & ~gradual)

    open_ = is_abrupt(out, np.where(jumps > 0, steps[jumps - 1], 0))
    last = steps.size - 1
    for width in range(1, _WIDEST_SPIKE + 1):
        end = np.minimum(jumps + width, last)
        back, beyond = steps[end], np.where(end < last, steps[np.minimum(end + 1, last)], 0)
        returned = (
            np.abs(values[end + 1] - values[jumps])
            < _RETURNED * np.abs(out) + _RETURNED_IN_STEPS * width * local
        )
        found = open_ & returned & is_abrupt(back, beyond)
        for jump in jumps[found].tolist():
            if not spikes[jump]:  # the way down from one spike is not the start of another
                spikes[jump + 1 : jump + 1 + width] = True
        open_ &= ~found
    # The first and last samples have one neighbour, so they must stand out further.
    alone = np.abs(out) > _AT_AN_END * needed
    spikes[0] |= bool(alone[0] and jumps[0] == 0 and not spikes[1])
    spikes[-1] |= bool(alone[-1] and jumps[-1] == steps.size - 1 and not spikes[-2])


def is_stand_in(values: Floats) -> Booleans:
    """Whether each is what loggers write for "no value": zero, a row of nines, or beyond any measurement."""
    sizes = np.abs(values.astype(np.float64))
    mantissas = sizes / 10.0 ** np.floor(np.log10(np.maximum(sizes, 1e-300)))
    nines = np.abs(mantissas[:, None] - (10 - 10.0 ** -np.arange(2, 7))).min(axis=1) < 1e-6
    return np.asarray((sizes == 0) | nines | (sizes > 1e20))


def find_dropouts(signal: Signal) -> Booleans | None:
    """Samples at a value that the signal jumps to and from, as when a camera loses sight of its marker."""
    largest, repeats = signal.screening
    if not repeats or not largest > _SPIKE_IN_STEPS * float(signal.moves[signal.moves.size // 2]):
        return None
    values, steps = signal.values, np.nan_to_num(signal.steps)
    starts, ends = stretches(signal.repeats)
    reach = np.arange(1, round(3 * min(signal.hold, _LONGEST_HOLD)) + 1)
    padded = np.pad(steps, reach.size + 1)
    into, out = (padded[places + reach.size + 1] for places in (starts - 1, ends))
    before = np.abs(padded[(starts + reach.size)[:, None] - reach]).max(axis=1)
    after = np.abs(padded[(ends + reach.size + 1)[:, None] + reach]).max(axis=1)
    low, high = np.nanquantile(values[picked_indices(values.size)], [0.01, 0.99])
    least = max(_SPIKE_IN_STEPS * signal.quantum, _SPIKE_IN_RANGE * (high - low))
    entered = (np.abs(into) > np.maximum(_DROPOUT_IN_STEPS * before, least)) & (before > 0)
    left = (np.abs(out) > np.maximum(_DROPOUT_IN_STEPS * after, least)) & (after > 0)
    at_stand_in = np.isin(values[starts], values[starts[entered & left & (into * out < 0)]])
    if np.sum((ends - starts)[~at_stand_in]) > _RARE_REPEATS * values.size:
        at_stand_in &= entered | left
    return mask_of(starts[at_stand_in], ends[at_stand_in] + 1, values.size) if at_stand_in.any() else None


def find_clipping(signal: Signal) -> Booleans | None:
    """Samples that sit on a limit which the signal would have passed."""
    if signal.screening[1] < 2:
        return None
    rails = [_on_rail(signal, rail) for rail in (signal.lowest, signal.highest)]
    found = [rail for rail in rails if rail is not None]
    return np.logical_or.reduce(found) if found else None


def _on_rail(signal: Signal, rail: float) -> Booleans | None:
    values, quantum = signal.values, float(signal.quantum_at(rail))
    on_rail: Booleans = values == rail
    if np.count_nonzero(on_rail) < _FEWEST_ON_RAIL:
        return None
    starts, stops = stretches(on_rail)
    inside = (starts > 0) & (stops < values.size)  # a record may well begin or end at rest
    starts, stops = starts[inside], stops[inside]
    lengths, span = stops - starts, signal.highest - signal.lowest
    if not lengths.size or lengths.max() <= _FREE_CREST * signal.hold or span < _FEWEST_LEVELS * quantum:
        return None
    held = lengths.max() / signal.hold
    reach = max((((held + 1) / (held - 1)) ** 2 + 0.5) * quantum, span / _BANDS_IN_RANGE)
    next_level = np.count_nonzero(np.abs(values - rail) <= reach) - np.count_nonzero(on_rail)
    if lengths.sum() < _PILED_ON_RAIL * next_level + _PILED_ERRORS * signal.hold * np.sqrt(next_level):
        return None
    return mask_of(starts, stops, values.size) if _is_cut_off(signal, starts, stops) else None


def _is_cut_off(signal: Signal, starts: Integers, stops: Integers) -> bool:
    """Whether these flats are the tops of swings. A model held before release also sits at an extreme."""
    values, steps, span = signal.values, np.abs(signal.steps), signal.highest - signal.lowest
    lengths = stops - starts
    arriving = np.maximum(steps[np.maximum(starts - 2, 0)], steps[starts - 1])
    leaving = steps[stops - 1] + steps[np.minimum(stops, steps.size - 1)]
    cut = (leaving > _LEAVING_PACE * arriving) & (arriving * lengths < _LONGEST_CUT * span * signal.hold)
    if lengths[cut].sum() < _LEAST_CUT * lengths.sum():
        return False
    rail, middle = values[starts[0]], np.nanmedian(values[picked_indices(values.size)])
    swung_before = np.nanmax(np.abs(values[: starts[-1]] - rail)) > abs(rail - middle) + _SWUNG_PAST * span
    return bool(
        swung_before
        and (lengths.size >= _REPEATED_FLATS or arriving.max() >= _CLEAR_ARRIVAL * signal.quantum_at(rail))
    )


def noisy_limits(values: Floats, summary: ChannelSummary) -> list[float]:
    """The extremes at which an irregular sea piles up, as when noise is added after a sensor saturates."""
    picked = values[picked_indices(values.size)]
    picked = picked[~np.isnan(picked)]
    limits = []
    for limit in (picked.min(), picked.max()):
        depth = np.abs(picked - limit) / summary.deviation
        near, next_ = (
            np.count_nonzero(depth < _AT_LIMIT),
            np.count_nonzero((depth >= _AT_LIMIT) & (depth < _NEAR_LIMIT)),
        )
        if (
            near > max(_PILED_UP * next_, _LEAST_PILED * picked.size)
            and summary.periods > _FEWEST_WAVES_TO_PILE_UP
        ):
            starts, stops = stretches(np.abs(values - limit) < _AT_LIMIT * summary.deviation)
            height = max(abs(limit - summary.mean) / summary.deviation, _AT_LIMIT)
            # The equal crests of two beating waves pile up too, but each is round.
            if (
                np.max(stops - starts)
                > _FLAT_TOP * summary.period * math.acos(1 - _AT_LIMIT / height) / math.pi
            ):
                limits.append(float(np.median(picked[depth < _AT_LIMIT])))
    return limits


def find_frozen(signal: Signal, rate: float) -> Booleans | None:
    """Samples that repeat one value although the signal was swinging until then."""
    if signal.screening[1] < _SHORTEST_FLAT:
        return None
    values, repeats = signal.values, signal.repeats
    starts, stops = stretches(repeats)
    # Coarsely rounded samples repeat by chance, and the more often the longer the record.
    by_chance = (
        _FLAT_MARGIN * math.log(_FLAT_BY_CHANCE / values.size) / math.log(min(starts.size / values.size, 0.3))
    )
    long = (stops - starts >= max(_SHORTEST_FLAT * signal.hold, by_chance)) & (starts > 0)
    starts, stops = starts[long], stops[long] + 1
    if not starts.size:
        return None
    longest = np.argsort(starts - stops)[:_MOST_FLATS_EXAMINED]
    starts, stops = starts[longest], stops[longest]
    # A logger's stand-in for "no value" may be huge, so the flats must not count in the summary.
    others = np.where(mask_of(starts, stops, values.size), np.nan, values)
    moving = summarise(others)
    periods = (stops - starts) / moving.period
    # The longer the flat, the smaller the swing that rounding could have hidden.
    hidden = 12 * signal.quantum_at(values[starts]) / np.minimum(periods**2, np.minimum(periods, 4))
    needed = np.maximum(_LEAST_SWING * moving.deviation, hidden)
    # Where flats are common, only one that lasts a good part of a wave means anything.
    possible = (needed < signal.highest - signal.lowest) & (
        periods > (_COMMON_FLAT if starts.size > _MANY_FLATS else 0)
    )
    if repeats[:_SHORTEST_FLAT].all():  # the level at which a record begins is its rest
        possible &= values[starts] != values[0]
    # An irregular sea has lulls, but never rests.
    certain = hidden < np.where(periods > _LONGEST_LULL, _HIDDEN_IF_LONG, _HIDDEN_IF_SHORT) * moving.deviation
    certain &= envelope(others, moving, rate).is_irregular
    frozen = [
        index
        for index in np.flatnonzero(possible).tolist()
        if certain[index] or _swing(values[: starts[index] + 1], moving, signal.hold) > needed[index]
    ]
    return mask_of(starts[frozen], stops[frozen], values.size) if frozen else None


def _swing(before: Floats, moving: ChannelSummary, hold: float) -> float:
    """How far the signal rose and fell in its last period; zero if it was coming to rest, or at rest."""
    recent = before[-round(1.25 * moving.period + hold) - 1 :]
    recent = recent[~np.isnan(recent)]
    rise = (recent - np.minimum.accumulate(recent)).max()
    fall = (np.maximum.accumulate(recent) - recent).max()
    swing = float(min(rise, fall))
    gentle = np.ptp(recent[-round(moving.period / 8) - 2 :]) < _GENTLE * swing
    settled = gentle and abs(recent[-1] - moving.mean) < _NEAR_MEAN * swing
    only_a_blip = np.count_nonzero(recent[1:] != recent[:-1]) < _LEAST_MOVING * recent.size / hold
    return 0.0 if settled or only_a_blip else swing
