"""Checking and repairing one channel, and saying what was found."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.arrays import Booleans, Floats, Integers
from ...core.notices import Notice, WarningCode, counted
from ..numerics.channel_summary import ChannelSummary, summarise
from ..numerics.stationarity import drift_of, envelope, seas_in
from ..numerics.stretches import mask_of, stretches
from .continuity import can_jump
from .faults import Signal, find_clipping, find_dropouts, find_frozen, find_spikes, is_stand_in, noisy_limits
from .remainder import sized

_LONGEST_BRIDGE = 1 / 6  # of a typical period; a cubic still follows a wave across it
_MOST_LEFT_OUT = 0.2  # of the record; with more in long holes, the rest does not stand for it
_MOST_MISSING = 0.4  # of the record, with the short holes that are bridged
_MOST_CLIPPED = 0.1  # of the record; with more, the heights are those of the range
_RESTING_UNITS = ("N", "Pa")  # a slack line and a dry pressure sensor rest at zero, and are not clipped there
_AT_ZERO = 0.2  # of the deviation, and of the mean above the limit
_MOST_SPANS_NAMED = 3
_MOST_SEAS_NAMED = 8
_LONGEST_BRIDGE_OF_RECORD = 0.02  # of the record, for a channel with no clear period
_LONGEST_REMEMBERED = 100_000  # samples; a longer channel is checked again, to spare the memory
_CAUSES: dict[str, tuple[str, str]] = {
    WarningCode.GAP: ("missing", "Check the sensor's cable and the logger."),
    WarningCode.FROZEN: (
        "frozen at one value",
        "Check the sensor, or that the camera kept sight of the model.",
    ),
    WarningCode.SPIKE: (
        "far from the neighbouring values",
        "If these are real impacts, give the channel its unit, or turn the check off (--no-check).",
    ),
}


@dataclass(eq=False)
class Checked:
    """A channel's repaired values and its faults. `refusal` says why it cannot be used, if so.

    `bad_samples` has the stretches behind each warning about samples, since one warning may tell of many.
    """

    name: str
    unit: str | None
    time: Floats
    values: Floats
    notices: list[Notice] = field(default_factory=list)
    left_out: list[float] = field(default_factory=list)
    repaired: bool = False
    refusal: str | None = None
    bad_samples: dict[Notice, tuple[Integers, Integers]] = field(default_factory=dict)

    @property
    def sound(self) -> Floats:
        """The repaired values, with NaN in place of the level that fills what is left out."""
        values = np.where(np.isfinite(self.values), self.values, np.nan)
        for start, end in np.reshape(self.left_out, (-1, 2)):
            values[(self.time >= start) & (self.time <= end)] = np.nan
        return values

    @property
    def rate(self) -> float:
        """Samples a second."""
        return (self.time.size - 1) / float(self.time[-1] - self.time[0])

    def shown(self, value: float) -> str:
        """A value of this channel, for a message."""
        return sized(value, self.unit)

    def report(self, code: str, message: str, start: int = 0, stop: int | None = None) -> None:
        """Note a fault in the samples from `start` up to `stop`."""
        span = self.time[start:stop]
        self.notices.append(Notice(code, message, self.name, float(span[0]), float(span[-1])))

    def report_samples(self, code: str, message: str, starts: Integers, stops: Integers) -> None:
        """Note one fault in all these stretches of samples."""
        self.report(code, message, starts[0], stops[-1])
        self.bad_samples[self.notices[-1]] = starts, stops


_Remembered = dict[tuple[object, ...], tuple[bytes, Checked]]
_remembered: ContextVar[_Remembered | None] = ContextVar("remembered", default=None)


@contextmanager
def checking_once() -> Iterator[None]:
    """Within this, the same samples are checked once, however many analyses take them."""
    token = _remembered.set({})
    try:
        yield
    finally:
        _remembered.reset(token)


def check_channel(
    name: str, unit: str | None, time: Floats, values: Floats, *, keep_peaks: bool = False
) -> Checked:
    """Find a channel's faults, and repair the small ones in a copy. A load always keeps its peaks."""
    keep_peaks, remembered = keep_peaks or can_jump(unit), _remembered.get()
    if remembered is None or values.size > _LONGEST_REMEMBERED:
        return _check(Checked(name, unit, time, values), keep_peaks)
    key, samples = (name, unit, keep_peaks, values.dtype, values.size, time[0]), values.tobytes()
    earlier, found = remembered.get(key, (None, None))
    if found is None or earlier != samples or not np.array_equal(found.time, time):
        found = _check(Checked(name, unit, time, values), keep_peaks)
        remembered[key] = samples, found
    own = found.values.copy() if found.repaired else values
    return replace(found, time=time, values=own, notices=list(found.notices), left_out=list(found.left_out))


def _check(checked: Checked, keep_peaks: bool) -> Checked:
    values = checked.values
    faults: dict[str, Booleans] = {}
    lowest, highest = float(values.min()), float(values.max())
    if not np.isfinite([lowest, highest]).all():
        faults[WarningCode.GAP] = ~np.isfinite(values)
        values = np.where(faults[WarningCode.GAP], np.nan, values)
    signal = _signal(values) if faults else Signal(values, lowest, highest)
    if signal.lowest < signal.highest:
        signal = _without_jumps(checked, signal, faults, keep_peaks)
    if not signal.lowest < signal.highest:
        cause = f"reads {signal.lowest:g} throughout" if signal.lowest == signal.highest else "has no values"
        checked.report(WarningCode.DEAD, f"{cause}. Check that the sensor is connected and powered.")
        checked.refusal = f"it is dead: it {cause}"
        return checked
    values = signal.values
    clipped, frozen = find_clipping(signal), find_frozen(signal, checked.rate)
    if clipped is not None:
        _report_clipping(checked, clipped)
    if frozen is not None and (frozen := frozen if clipped is None else frozen & ~clipped).any():
        faults[WarningCode.FROZEN] = frozen | faults.get(WarningCode.FROZEN, False)
        values = np.where(frozen, np.nan, values)
    summary = summarise(values)
    if faults:
        values = _repair(checked, values, faults, summary)
    if checked.refusal is None:
        _report_steadiness(checked, values, summary)
    return checked


def _signal(values: Floats) -> Signal:
    return Signal(values, float(np.fmin.reduce(values)), float(np.fmax.reduce(values)))


def _without_jumps(checked: Checked, signal: Signal, faults: dict[str, Booleans], keep_peaks: bool) -> Signal:
    """The signal with NaN for its spikes and dropouts, which are added to `faults`."""
    values, found = signal.values, {}
    spikes, dropouts = find_spikes(signal), find_dropouts(signal)
    if dropouts is not None:
        found[WarningCode.FROZEN] = dropouts if spikes is None else dropouts & ~spikes
    if spikes is not None:
        found[WarningCode.SPIKE] = spikes
    for code, mask in found.items():
        where = np.flatnonzero(mask)
        if keep_peaks and (peaks := where[~is_stand_in(values[where])]).size:
            mask[peaks] = False
            if code == WarningCode.SPIKE:
                _report_peaks(checked, peaks)
        if mask.any():
            faults[code] = mask
            signal = _signal(np.where(mask, np.nan, signal.values))
    return signal


def _report_peaks(checked: Checked, peaks: Integers) -> None:
    count = 1 + np.count_nonzero(np.diff(peaks) > 1)
    message = (
        f"{'one peak is' if count == 1 else f'{count} peaks are'} only a few samples long, and kept as "
        "measured. An impact so brief needs a higher rate. If there was none, check the sensor's cable."
    )
    checked.report_samples(WarningCode.SPIKE, message, peaks, peaks + 1)


def _report_clipping(checked: Checked, clipped: Booleans) -> None:
    where = np.flatnonzero(clipped)
    fraction = where.size / clipped.size
    limits = " and ".join(checked.shown(limit) for limit in np.unique(checked.values[where]))
    cause = f"{where.size} samples ({100 * fraction:.2g} %) are clipped at {limits}"
    message = f"{cause}, so heights and amplitudes read too low. Widen the sensor's or the input's range."
    checked.report_samples(WarningCode.CLIPPING, message, *stretches(clipped))
    if fraction > _MOST_CLIPPED:
        checked.refusal = cause


def _repair(checked: Checked, values: Floats, faults: dict[str, Booleans], summary: ChannelSummary) -> Floats:
    """Bridge short holes and level long ones. Returns the values with the long ones still NaN."""
    holes = np.isnan(values)
    starts, stops = stretches(holes)
    long = stops - starts > max(
        min(_LONGEST_BRIDGE * summary.period, _LONGEST_BRIDGE_OF_RECORD * values.size), 1
    )
    left_out = mask_of(starts[long], stops[long], values.size)
    repaired = _bridged(values, holes, starts[~long], stops[~long])
    repaired[left_out] = summary.level(np.flatnonzero(left_out))
    checked.values, checked.repaired = repaired, True
    checked.left_out = checked.time[np.column_stack([starts[long], stops[long] - 1]).ravel()].tolist()
    for code, mask in faults.items():
        _report_holes(checked, code, mask, left_out)
    if left_out.mean() > _MOST_LEFT_OUT or holes.mean() > _MOST_MISSING:
        worst = max(faults, key=lambda code: np.count_nonzero(faults[code]))
        first, last = checked.time[np.flatnonzero(faults[worst])[[0, -1]]]
        checked.refusal = (
            f"{100 * faults[worst].mean():.0f} % of its samples are {_CAUSES[worst][0]} "
            f"({worst}, from {first:.2f} to {last:.2f} s)"
        )
    return np.where(left_out, np.nan, repaired)


def _bridged(values: Floats, holes: Booleans, starts: Integers, stops: Integers) -> Floats:
    """Holes filled by straight lines, and those from `starts` to `stops` by cubics."""
    where, present = np.flatnonzero(holes), np.flatnonzero(~holes)
    filled = values.astype(np.float64)
    filled[where] = np.interp(where, present, values[present])
    # The outer points lie as far off as the hole is wide, so that noise does not throw the slopes.
    widths = stops - starts
    points = np.stack([starts - 1 - widths, starts - 1, stops, stops + widths])
    inside = (points[0] >= 0) & (points[3] < values.size)
    points, widths = np.repeat(points[:, inside], widths[inside], axis=1), widths[inside]
    targets = points[1] + 1 + np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)
    cubic = np.zeros(targets.size)
    for number, point in enumerate(points):
        others = np.delete(points, number, axis=0)
        cubic += filled[point] * np.prod((targets - others) / (point - others), axis=0)
    filled[targets] = cubic
    return filled


def _report_holes(checked: Checked, code: str, mask: Booleans, left_out: Booleans) -> None:
    state, remedy = _CAUSES[code]
    for part, action in ((mask & left_out, "left out"), (mask & ~left_out, "interpolated")):
        starts, stops = stretches(part)
        if starts.size > _MOST_SPANS_NAMED:
            count = f"{np.count_nonzero(part)} samples in {starts.size} places"
            checked.report_samples(code, f"{count} are {state}, and were {action}. {remedy}", starts, stops)
            continue
        for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
            count = counted(stop - start, f"sample is {state}, and was", f"samples are {state}, and were")
            checked.report_samples(code, f"{count} {action}. {remedy}", np.array([start]), np.array([stop]))


def _report_steadiness(checked: Checked, values: Floats, summary: ChannelSummary) -> None:
    for step in summary.steps:
        checked.report(
            WarningCode.ZERO_STEP,
            f"the level steps by {checked.shown(step.size)}, "
            f"against a standard deviation of {checked.shown(summary.deviation)}. "
            "Spectra and wave heights are taken about each level, but means are doubtful. "
            "Check the sensor's mounting, or choose one side with --start and --end.",
            step.index - 1,
            step.index + 1,
        )
    if (drift := drift_of(summary)) is not None:
        checked.report(
            WarningCode.DRIFT,
            f"the level drifts by {checked.shown(drift)}, "
            f"against a standard deviation of {checked.shown(summary.deviation)}. "
            "Spectra and wave heights are taken about the trend, but means are doubtful. "
            "Let the sensor settle, and zero it.",
        )
    waves = envelope(values, summary, checked.rate)
    if not waves.is_irregular:
        return
    if not any(notice.code == WarningCode.CLIPPING for notice in checked.notices):
        for limit in noisy_limits(values, summary):
            if checked.unit in _RESTING_UNITS and abs(limit) < _AT_ZERO * min(
                summary.deviation, summary.mean - limit
            ):
                continue
            checked.report(
                WarningCode.CLIPPING,
                f"the waves are cut off near {checked.shown(limit)}, so heights and amplitudes read too low. "
                "Unless the motion really stops there, widen the sensor's range.",
            )
    first, last = waves.running()
    energy = waves.energy[first:last]
    if len(seas := seas_in(energy)) > 1:
        times = checked.time[np.minimum((first + np.array(seas)) * waves.length, checked.time.size - 1)]
        listed = [
            f"{checked.shown(4 * np.sqrt(np.nanmean(energy[slice(*sea)])))} from {start:.0f} to {end:.0f} s"
            for sea, (start, end) in zip(seas[:_MOST_SEAS_NAMED], times, strict=False)
        ]
        more = f" and {len(seas) - len(listed)} more" if len(seas) > len(listed) else ""
        checked.report(
            WarningCode.CHANGING_SEA,
            f"the significant height changes: {', '.join(listed)}{more}. The record's statistics are an "
            "average of these seas. Choose one sea with --start and --end.",
        )
