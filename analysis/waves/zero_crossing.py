"""Wave heights and periods, wave by wave, between up-crossings that noise does not move."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from ...core.arrays import Floats, Integers
from ...core.conventions import Attr
from ...core.notices import Notice, WarningCode, counted, warnings_of
from ..numerics.channel_summary import picked_indices
from ..numerics.spectral_shape import hum_line, noise_onset
from ..numerics.stretches import mask_of, stretches
from ..numerics.threads import map_channels
from ..numerics.welch import auto_spectrum, plan_segments, segment_length
from .sea_records import TOO_SHORT, SeaRecord, Trace, sea_record

_PERIODS_A_SEGMENT = 6
_MOST_SEGMENTS = 40
_HARMLESS_NOISE = 0.01  # of the second moment; it shortens the mean period by 0.5 %
_SAMPLES_AT_CUTOFF = 4
_TAPS_A_PHASE = 16
_CHUNK = 32_000  # samples; these stay in the cache, and BLAS starts no threads beside ours for so few
_REAL_PEAK = 6.0  # standard deviations of the noise, which never reaches so far
_RIPPLE = 0.3  # standard deviations of the signal; about one wave in a hundred of a sea is lower
_RIPPLES_IN_STILL_WATER = 5  # in a row, which a sea does not give
_FEWEST_WAVES = 2  # one wave has no statistics
_OUTSIZE = 13.0  # standard deviations; by Rayleigh's law, one wave in a billion is higher
_STATISTICS = {
    "h13": {Attr.LONG_NAME: "mean height of the highest third of the waves", Attr.CHANNEL_UNITS: "{unit}"},
    "h110": {Attr.LONG_NAME: "mean height of the highest tenth of the waves", Attr.CHANNEL_UNITS: "{unit}"},
    "hmax": {Attr.LONG_NAME: "height of the highest wave", Attr.CHANNEL_UNITS: "{unit}"},
    "tz": {Attr.LONG_NAME: "mean period between up-crossings", Attr.UNITS: "s"},
    "waves": {Attr.LONG_NAME: "number of whole waves", Attr.UNITS: "1"},
}


@dataclass(frozen=True, eq=False)
class SingleWaves:
    """Each whole wave's crest and trough about the mean level, and its period in samples."""

    crests: Floats
    troughs: Floats
    periods: Floats

    @property
    def heights(self) -> Floats:
        """From crest to trough."""
        return self.crests - self.troughs


def single_waves(trace: Trace, rate: float) -> SingleWaves:
    """The whole waves of a channel, without those across a span that is left out."""
    values, level = trace.summary.without_trend(trace.values), trace.summary.mean
    noise = _noise(values, trace, rate)
    if noise is None:
        starts, crossings = _up_crossings(values, level)
        crests, troughs = (extreme - level for extreme in _extremes(values, starts))
    else:
        cutoff, deviation = noise
        smooth, stride = _low_passed(values, level, cutoff)
        starts, crossings = _up_crossings(smooth, _between_steps(values, level) - level)
        crests, troughs = _extremes(_with_true_peaks(smooth) if stride > 1 else smooth, starts)
        starts, crossings = starts * stride, crossings * stride
        # An impact or a breaking crest is as brief as noise, but stands far above it, and is kept whole.
        # Nor may the filter's overshoot at a step pass for a crest.
        highest, lowest = (extreme - level for extreme in _extremes(values, starts))
        crests = np.where(highest - crests > _REAL_PEAK * deviation, highest, np.minimum(crests, highest))
        troughs = np.where(troughs - lowest > _REAL_PEAK * deviation, lowest, np.maximum(troughs, lowest))
    is_counted = np.ones(crests.size, bool)
    if trace.usable is not None and starts.size > 1:
        # The step out of a level fill can make a crossing, so a wave must also begin on usable samples.
        whole = np.logical_and.reduceat(trace.usable, starts)[:-1]
        is_counted &= whole & np.concatenate([[trace.usable[max(starts[0] - 1, 0)]], whole[:-1]])
    return SingleWaves(crests[is_counted], troughs[is_counted], np.diff(crossings)[is_counted])


def _noise(values: Floats, trace: Trace, rate: float) -> tuple[float, float] | None:
    """Where noise takes over, in cycles a sample, and its standard deviation; None if it does no harm."""
    length = segment_length(1.0, 1 / max(_PERIODS_A_SEGMENT * trace.summary.period, 128))
    segments = plan_segments(values.size, 1.0, length, trace.usable, most=_MOST_SEGMENTS)
    density = auto_spectrum(values, segments)
    onset = noise_onset(density, segments.averages)
    hum = hum_line(rate * segments.frequency[:onset], density[:onset], segments.averages)
    if hum is not None:  # it is no wave, though it may be too large to pass for noise
        onset = noise_onset(density[: hum // 2], segments.averages) or hum // 2
    if onset is None:
        return None
    second_moment = density * segments.frequency**2
    if second_moment[onset:].sum() < _HARMLESS_NOISE * second_moment[:onset].sum():
        return None
    return float(segments.frequency[onset]), math.sqrt(float(density[onset:].mean()) / 2)


def _low_passed(values: Floats, level: float, cutoff: float) -> tuple[Floats, int]:
    """Every `stride`th sample about the level, through a symmetric filter; and that stride.

    The filter is applied as two matrix products, several times faster than a convolution.
    """
    stride = max(int(1 / (_SAMPLES_AT_CUTOFF * cutoff)), 1)
    row = _TAPS_A_PHASE * stride
    half = row // 2
    offsets = np.arange(2 * row)[:, None] - half - stride * np.arange(_TAPS_A_PHASE)
    taps = np.sinc(2 * cutoff * offsets) * np.cos(np.pi * offsets / row) ** 2 * (np.abs(offsets) < half)
    taps = (taps / taps.sum(axis=0)).astype(np.float32)
    smooth = np.empty((values.size // row + 1, _TAPS_A_PHASE), np.float32)
    count = max(_CHUNK // row, 1)
    for first in range(0, len(smooth), count):
        part = smooth[first : first + count]
        rows = _extended(values, level, first * row - half, (len(part) + 1) * row).reshape(-1, row)
        np.matmul(rows[:-1], taps[:row], out=part)
        part += rows[1:] @ taps[row:]
    return smooth.ravel()[: (values.size - 1) // stride + 1], stride


def _extended(values: Floats, level: float, start: int, size: int) -> Floats:
    """`size` samples about the level, in single precision, continued smoothly past the record's ends."""
    if start >= 0 and start + size <= values.size:
        return np.subtract(
            values[start : start + size], level, out=np.empty(size, np.float32), casting="same_kind"
        )
    inside = (values[max(start, 0) : start + size] - level).astype(np.float32)
    before = max(-start, 0)
    return np.pad(inside, (before, size - before - inside.size), "reflect", reflect_type="odd")


def _between_steps(values: Floats, level: float) -> float:
    """The level half way between the values either side of it.

    Rounded samples dwell on one step; at that very level, the filter's ripple would make crossings.
    """
    picked = values[picked_indices(values.size)]
    below, above = picked[picked <= level], picked[picked > level]
    return float(below.max() + above.min()) / 2 if below.size and above.size else level


def _up_crossings(values: Floats, level: float) -> tuple[Integers, Floats]:
    """The first sample above the level at each crossing, and the crossing's place between samples."""
    above = values > level
    starts = np.flatnonzero(above[1:] > above[:-1]) + 1
    after, before = values[starts].astype(np.float64), values[starts - 1]
    return starts, starts - (after - level) / (after - before)


def _extremes(values: Floats, starts: Integers) -> tuple[Floats, Floats]:
    if starts.size < 2:
        return np.zeros(0), np.zeros(0)
    highest, lowest = np.maximum.reduceat(values, starts), np.minimum.reduceat(values, starts)
    return highest[:-1].astype(np.float64), lowest[:-1].astype(np.float64)


def _with_true_peaks(smooth: Floats) -> Floats:
    """Each turning point raised to the top of the parabola through it, to undo the thinning of samples."""
    rising = smooth[1:] > smooth[:-1]
    turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    before, at, after = smooth[turns - 1], smooth[turns], smooth[turns + 1]
    curvature = (before - at) + (after - at)
    smooth[turns] = at - (after - before) / curvature * (after - before) / 8
    return smooth


def crossing_statistics(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    check: bool = True,
    find_window: bool = True,
) -> xr.Dataset:
    """Each channel's wave heights and mean period, counted wave by wave.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    channels : str or list of str, optional
        The channels to analyse. By default, all on the run's main clock.
    check : bool, default True
        Whether to look for faults first, as `check_quality` does.
    find_window : bool, default True
        Whether to leave out the still water and the ramps at the record's ends.

    Returns
    -------
    xarray.Dataset
        On `channel`:

        - `h13`, `h110`, `hmax`: the mean height of the highest third and of the highest tenth, and the
          largest height. They are from crest to trough, in the channel's `unit`.
        - `tz`: the mean period in s.
        - `waves`: the number of whole waves.

    Notes
    -----
    A wave runs between up-crossings of the mean level. Noise above the waves' frequencies is filtered out
    first, where there is enough to add crossings.
    """
    record, waves = counted_waves(sea_record(run, channels, check=check, find_window=find_window))
    rows = [_statistics(one, record.rate) for one in waves]
    variables = {key: ("channel", [row[key] for row in rows], dict(a)) for key, a in _STATISTICS.items()}
    message = (
        "the highest wave is over three times the significant height. Unless it is an impact "
        "or a focused wave, it is a burst of bad samples: leave it out with --start and --end."
    )
    notices = [
        Notice(WarningCode.OUTSIZE_WAVE, message, trace.name)
        for trace, row in zip(record.traces, rows, strict=True)
        if row["hmax"] > _OUTSIZE * trace.summary.deviation
    ]
    return record.result("crossing_statistics", variables, {}, notices)


def counted_waves(record: SeaRecord, fewest: int = _FEWEST_WAVES) -> tuple[SeaRecord, list[SingleWaves]]:
    """The record less its channels with too few whole waves, and the waves of the others."""
    waves = map_channels(partial(single_waves, rate=record.rate), record.traces, record.samples)
    if any(one.code == WarningCode.CHANGING_SEA and not one.channel for one in warnings_of(record.run)):
        waves = [_without_ripples(one, trace) for trace, one in zip(record.traces, waves, strict=True)]
    reasons = {
        trace.name: f"{TOO_SHORT}: it holds {counted(one.periods.size, 'whole wave')}, "
        f"and {fewest} are needed"
        for trace, one in zip(record.traces, waves, strict=True)
        if one.periods.size < fewest
    }
    return record.without(reasons), [one for one in waves if one.periods.size >= fewest]


def _without_ripples(waves: SingleWaves, trace: Trace) -> SingleWaves:
    """For a window with still water in it."""
    starts, stops = stretches(waves.heights < _RIPPLE * trace.summary.deviation)
    long = stops - starts >= _RIPPLES_IN_STILL_WATER
    is_counted = ~mask_of(starts[long], stops[long], waves.periods.size)
    return SingleWaves(waves.crests[is_counted], waves.troughs[is_counted], waves.periods[is_counted])


def _statistics(waves: SingleWaves, rate: float) -> dict[str, float]:
    heights = np.sort(waves.heights)[::-1]
    return {
        "h13": float(heights[: max(round(heights.size / 3), 1)].mean()),
        "h110": float(heights[: max(round(heights.size / 10), 1)].mean()),
        "hmax": float(heights[0]),
        "tz": float(waves.periods.mean()) / rate,
        "waves": heights.size,
    }
