"""Slams and snap loads: brief pulses that stand far out of a channel's smooth part and its noise."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import GRAVITY
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode
from ...core.provenance import source_of
from ...core.run import channel_names, find_channel, unit_of
from ..numerics.channel_summary import picked_indices, summarise
from ..numerics.estimates import require_positive
from ..numerics.stretches import stretches
from ..numerics.weibull import exceedance_positions
from ..quality.continuity import can_jump
from .samples import CLOCK_TIME, Samples, described, on_channel, select

_IN_NOISE = 8.0  # standard deviations of what the smooth part leaves; noise never reaches this
_IN_SMOOTH = 1.5  # standard deviations of the smooth part; a median clips less off the highest crest
_OF_LARGEST = 0.02  # of the largest pulse; a smaller one is its ringing, or does no harm
_SMOOTHING = 1 / 3  # of the channel's period: a running median so long follows waves, and ignores pulses
_SHORTEST_PERIOD = 15  # samples; a channel whose body is quicker is noise about one level
_OF_WAVES = 0.5  # of the waves' period; unless it is this slow, as in a record at 2 Hz at full scale
_NOISE_PERIOD = 6  # samples; white noise has a shorter one
_DRY = 50.0  # robust deviations; a smooth part that reaches further is itself the pulses of a dry sensor
ONE_IMPACT = 0.25  # of the period of the waves, or else of the channel; pulses so close are one impact
_SHARP = 1 / 25  # of the period; the top that a median clips off a steep crest rises more slowly
_ABOVE_LEVEL = 3.0  # times the smooth part beneath it: a slower pulse so high is no crest
_SLOWEST_RISE = 0.5  # of the separation, so an eighth of a wave period; a crest takes a quarter to rise
_LONGEST_PULSE = 0.1  # of the record; what lasts longer is a train of waves, or a change of level
_ONE_EVENT_IN_PULSES = 10  # lengths of the usual pulse, where no period is known
_ONE_STEP = 1.5  # samples; a shorter rise is as quick as the record can show
_WATER = 1000.0  # kg/m^3; sea water is near enough
_FOOT = 0.1  # of a pulse's height; its rise is timed from here, and extended to the foot
_FEWEST_RISE_STEPS = 3  # in a quicker rise, the true peak lies well above the samples
_FLICKERS = 0.005  # of the steps; so many of the least size are rounding, and not pulses
_MAD_TO_DEVIATION = 1.4826

_SUMMARY = {
    "count": ("number of impacts", "1"),
    "rate": ("impacts a second", "Hz"),
    "largest": ("peak of the largest impact", "{unit}"),
    "mean_peak": ("mean of the peaks", "{unit}"),
    "threshold": ("height above the smooth part that counts as an impact", "{unit}"),
}
_EVENTS = {
    "time": ("time of the peak", CLOCK_TIME),
    "peak": ("the sample at the peak", "{unit}"),
    "rise_time": ("time from the foot to the peak", "s"),
    "pulse_duration": ("time from foot to foot", "s"),
    "impulse": ("area of the pulse above the smooth part", "({unit})*s"),
    "exceedance": ("probability that an impact exceeds this peak", "1"),
}


@dataclass(frozen=True)
class _Found:
    summary: dict[str, float]
    events: dict[str, Floats]
    notices: list[Notice]


def impacts(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    thresholds: Mapping[str, float] | None = None,
    separation: float | None = None,
    window: tuple[float, float] | None = None,
    check: bool = True,
) -> xr.Dataset:
    """Find slams and snap loads: brief pulses that stand far out of a channel's smooth part.

    Parameters
    ----------
    run : xarray.Dataset
        The record. All of it is searched.
    channels : str or list of str, optional
        The channels to search. By default, every load, pressure and acceleration.
    thresholds : dict, optional
        For a channel, the height above its smooth part that counts as an impact, in its SI unit. By default,
        a height far above its noise.
    separation : float, optional
        Pulses within so many seconds are one impact. By default, a quarter of the channel's period.
    window : tuple, optional
        The start and the end of the steady sea, in s, within which `rate` is counted. By default, the whole
        run.
    check : bool, default True
        Whether to look for faults. The peaks of a load, a pressure or an acceleration are always kept.

    Returns
    -------
    xarray.Dataset
        In each channel's `unit` unless another is given:

        - On `channel`: `count`, `rate` (impacts a second), `largest`, `mean_peak` and `threshold`.
        - On `channel` and `event`: `peak`, its `time` (s on the record's clock), `rise_time` (s),
          `pulse_duration` (s), `impulse` (`unit` times s) and the probability of `exceedance`. NaN fills the
          shorter rows.

    Notes
    -----
    The smooth part is a running median over a third of the channel's period.
    """
    heights = {find_channel(run, name): height for name, height in (thresholds or {}).items()}
    require_positive(separation=separation, threshold=min(heights.values(), default=None))
    chosen = channels or [
        name for name in channel_names(run) if can_jump(unit_of(run[name])) or name in heights
    ]
    if not chosen:
        raise NoResultError(f"{source_of(run)}: has no load, pressure or acceleration. Name a channel.")
    selection = select(run, chosen, check=check, find_window=False)
    found, faults = selection.each(partial(_impacts_in, heights, separation, window or (-np.inf, np.inf)))
    variables = on_channel([one.summary for one in found], _SUMMARY)
    most = max(int(one.summary["count"]) for one in found)
    for key, meaning in _EVENTS.items():
        values = np.full((len(found), most), np.nan)
        for row, one in zip(values, found, strict=True):
            row[: int(one.summary["count"])] = one.events.get(key, ())
        variables[key] = xr.Variable(("channel", "event"), values, described(*meaning))
    return selection.result("impacts", variables, [*faults, *(n for one in found for n in one.notices)])


def _spread(values: Floats) -> tuple[float, float]:
    """The median, and a standard deviation that pulses do not move."""
    picked = values[picked_indices(values.size)]
    middle = float(np.median(picked))
    return middle, _MAD_TO_DEVIATION * float(np.median(np.abs(picked - middle)))


def _rounding(values: Floats) -> float:
    """The noise of a quiet channel that mostly repeats one value, and flickers by its last digit."""
    steps = np.abs(np.diff(values))
    steps = steps[steps > 0]
    flickers = steps.size > _FLICKERS * values.size and np.median(steps) < 1.5 * steps.min()
    return float(steps.min()) / 2 if flickers else 0.0


def _smooth_part(values: Floats, wave_period: float) -> tuple[Floats, float | None]:
    """What the channel would read without impacts, and the period of that. Periods are in samples."""
    from scipy.ndimage import median_filter

    middle, deviation = _spread(values)
    if deviation > 0:
        period = summarise(np.clip(values, middle - 3 * deviation, middle + 3 * deviation)).period
        if period >= min(_SHORTEST_PERIOD, max(_OF_WAVES * wave_period, _NOISE_PERIOD)):
            width = int(min(_SMOOTHING * period, values.size / 4)) | 1
            smooth = median_filter(values, width, mode="nearest")
            if np.abs(smooth - middle).max() < _DRY * deviation:
                return smooth, period if period < values.size / 4 else None
    return np.full(values.size, middle), None


def _impacts_in(
    heights: Mapping[str, float], separation: float | None, window: tuple[float, float], samples: Samples
) -> _Found:
    known = np.flatnonzero(~np.isnan(samples.bridged))
    if known.size < _SHORTEST_PERIOD:
        return _Found({"count": 0}, {}, [])
    values = np.interp(np.arange(samples.time.size), known, samples.bridged[known])
    smooth, period = _smooth_part(values, (separation or np.inf) * samples.rate / ONE_IMPACT)
    pulses = np.where(np.isnan(samples.bridged), 0.0, values - smooth)
    sign = 1.0 if pulses.max() >= -pulses.min() else -1.0
    pulses *= sign
    # A median repeats the samples of a slope, so most of what it leaves is zero.
    noise = float(np.quantile(np.abs(pulses[picked_indices(pulses.size)]), 0.8)) / 1.28
    if period is None:
        noise = _spread(pulses)[1]
    noise = noise or _rounding(values)
    threshold = heights.get(samples.name) or max(
        _IN_NOISE * noise, _IN_SMOOTH * float(smooth.std()), _OF_LARGEST * float(pulses.max())
    )
    starts, stops = stretches(pulses > threshold)
    if samples.name not in heights:  # a crest that a gap or the record's end cuts off only seems to be sudden
        is_whole = (starts > 0) & ~np.isnan(samples.bridged[starts - 1]) & (stops < pulses.size)
        starts, stops = starts[is_whole], stops[is_whole]
    summary = {"count": 0.0, "rate": 0.0, "threshold": threshold}
    if not starts.size:
        return _Found(summary, {}, [])
    usual = ONE_IMPACT * period if period else _ONE_EVENT_IN_PULSES * float(np.median(stops - starts))
    apart = starts[1:] - stops[:-1] >= (separation * samples.rate if separation else usual)
    starts, stops = starts[np.append(True, apart)], stops[np.append(apart, True)]
    edges = np.concatenate([[0], (stops[:-1] + starts[1:]) // 2, [pulses.size]])
    rows = [
        _event(
            samples.time[first:last],
            values[first:last],
            pulses[first:last],
            sign,
            (start - first, stop - first),
        )
        for first, last, start, stop in zip(edges, edges[1:], starts, stops, strict=False)
    ]
    if period and samples.name not in heights:
        level = np.abs(smooth - np.median(smooth))
        rows = [
            row
            for row, span in zip(rows, map(slice, starts, stops), strict=True)
            if _is_no_crest(row["rise_time"] * samples.rate, period, pulses[span], level[span])
        ]
    elif samples.name not in heights:
        # In a record that is mostly still water, each wave stands out of the level as a pulse does.
        slowest = _SLOWEST_RISE * separation if separation else np.inf
        rows = [
            row
            for row in rows
            if row["rise_time"] < max(slowest, _ONE_STEP / samples.rate)
            and row["pulse_duration"] < _LONGEST_PULSE * samples.duration
        ]
    if samples.unit == "Pa" and samples.name not in heights:
        rows = [row for row in rows if not _is_wetting(row, smooth[samples.time.searchsorted(row["time"])])]
    if not rows:
        return _Found(summary, {}, [])
    events = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    ranks = np.argsort(np.argsort(-sign * events["peak"], kind="stable"))
    events["exceedance"] = exceedance_positions(len(rows))[ranks]
    counted, measured = (
        np.diff(np.searchsorted(one, window))[0] for one in (events["time"], samples.time[known])
    )
    summary |= {
        "count": len(rows),
        "rate": counted * samples.rate / max(measured, 1),
        "mean_peak": events["peak"].mean(),
    }
    summary["largest"] = events["peak"][ranks.argmin()]
    return _Found(summary, events, list(_too_brief(samples, events)))


def _is_no_crest(rise: float, period: float, pulse: Floats, level: Floats) -> bool:
    """Times are in samples. With few to a wave, even a crest's top rises in one step, but it is low."""
    if rise < _SHARP * period:
        return True
    return bool((pulse > (1.0 if rise < _ONE_STEP else _ABOVE_LEVEL) * level).any())


def _is_wetting(event: Mapping[str, float], beneath: float) -> bool:
    """A crest that covers a dry sensor makes a pulse too. Its head stays below that of a free fall."""
    head = abs(event["peak"] - beneath) / (_WATER * GRAVITY)
    return head < GRAVITY * event["rise_time"] ** 2 / 2


def _event(
    time: Floats, values: Floats, pulse: Floats, sign: float, span: tuple[int, int]
) -> dict[str, float]:
    """One impact, from the samples that lie nearer to it than to its neighbours."""
    start, stop = span
    top = start + int(np.argmax(sign * values[start:stop]))
    first = int(np.flatnonzero(pulse[:start] <= 0).max(initial=0))
    after = np.flatnonzero(pulse[stop:] <= 0)
    last = stop + int(after[0]) if after.size else pulse.size - 1
    foot = _FOOT * pulse[top]
    below = int(np.flatnonzero(pulse[:top] <= foot).max(initial=0))
    risen = np.interp(foot, pulse[below : below + 2], time[below : below + 2])
    rise = float(time[top] - risen) / (1 - _FOOT)
    fallen = np.flatnonzero(pulse[: last + 1] > foot).max(initial=top)
    return {
        "time": time[top],
        "peak": values[top],
        "rise_time": rise,
        "pulse_duration": rise + time[min(fallen + 1, time.size - 1)] - time[top],
        "impulse": sign * float(np.trapezoid(pulse[first : last + 1], time[first : last + 1])),
    }


def _too_brief(samples: Samples, events: dict[str, Floats]) -> Iterator[Notice]:
    brief = events["time"][events["rise_time"] * samples.rate < _FEWEST_RISE_STEPS - 1e-6]
    if brief.size:
        message = (
            f"{brief.size} of {events['time'].size} impacts rise in under {_FEWEST_RISE_STEPS} samples, "
            "so the true peaks may be far higher. Record it at a higher rate."
        )
        yield Notice(WarningCode.IMPACT_TOO_SHORT, message, samples.name, float(brief[0]), float(brief[-1]))
