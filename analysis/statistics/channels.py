"""The table of every channel's statistics. What was measured is taken from the samples themselves."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.notices import Notice, WarningCode
from ...core.omissions import Omission, with_omissions
from ..numerics.estimates import require_positive
from ..quality.checks import sound_values
from ..quality.remainder import sized
from ..waves.wave_band import wave_split
from .maxima import FEWEST_PEAKS, likeliest_peak, peaks_of
from .moments import moments, slow_fraction, time_weights
from .samples import CLOCK_TIME, Samples, Selection, described, on_channel, select

_OWN = "{unit}"
_STATISTICS = {
    "mean": ("mean", _OWN),
    "std": ("standard deviation", _OWN),
    "min": ("least sample", _OWN),
    "max": ("greatest sample", _OWN),
    "skewness": ("skewness", "1"),
    "kurtosis": ("kurtosis; a normal law's is 3", "1"),
    "low_frequency_std": ("standard deviation below the split", _OWN),
    "wave_frequency_std": ("standard deviation above the split", _OWN),
    **{
        f"likeliest_{side}{end}": (f"{meaning}likeliest {side} in the duration", _OWN)
        for side in ("maximum", "minimum")
        for end, meaning in (("", ""), ("_low", "lower end of the "), ("_high", "upper end of the "))
    },
    "tail_shape": ("Weibull shape of the highest peaks; Rayleigh's is 2", "1"),
    "tail_misfit": ("relative error of the Weibull fit at the highest peaks", "1"),
    "peaks": ("number of peaks above the mean", "1"),
    "time_of_min": ("time of the least sample", CLOCK_TIME),
    "time_of_max": ("time of the greatest sample", CLOCK_TIME),
    "samples": ("number of samples", "1"),
}
_IMPULSIVE = 10.0  # kurtosis; above it, a channel with too few peaks to fit is one of rare events
_BEYOND_WINDOW = 1.2  # times the largest swing in the window, from the level at rest; noise gives less


@dataclass
class _Row:
    values: dict[str, float] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)


def channel_statistics(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    duration: float | None = None,
    split: float | None = None,
    check: bool = True,
    find_window: bool = True,
) -> xr.Dataset:
    """Each channel's mean, deviation and extremes, with its slow part and its likeliest extremes.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    channels : str or list of str, optional
        The channels to analyse. By default, all.
    duration : float, optional
        The time in s, at the run's own scale, that the likeliest extremes are for. By default, the window's
        length.
    split : float, optional
        The frequency in Hz between the low- and the wave-frequency part. By default, half the waves' peak
        frequency.
    check : bool, default True
        Whether to look for faults. Spikes in a length or an angle are then left out. The peaks of a load, a
        pressure or an acceleration are always kept.
    find_window : bool, default True
        Whether to leave out the still water and the ramps at the record's ends.

    Returns
    -------
    xarray.Dataset
        On `channel`, in each channel's `unit` unless another is given:

        - `mean`, `std`, `min`, `max`: of the samples, unfiltered.
        - `low_frequency_std`, `wave_frequency_std`: the parts of `std` below and above the split.
        - `likeliest_maximum`, `likeliest_minimum`: mean included. `_low` and `_high` give their 95 %
          intervals.
        - `skewness`, `kurtosis`, `samples`, and the fit's `peaks`, `tail_shape` and `tail_misfit`: plain
          numbers.
        - `time_of_min`, `time_of_max`: in s on the record's clock.
        - For all channels together: `duration` (s), `window_length` (s) and `split` (Hz).

    Notes
    -----
    The likeliest extremes come from Weibull's law, fitted to the highest peaks by maximum likelihood.
    """
    require_positive(duration=duration, split=split)
    selection = select(run, channels, check=check, find_window=find_window)
    split = split or wave_split(selection.run)
    result = tabulated(selection, duration, split, extrapolate=True)
    if split is None:
        return with_omissions(result, [Omission("no channel holds waves, so none is split at their period")])
    return result


def tabulated(
    selection: Selection, duration: float | None, split: float | None, *, extrapolate: bool
) -> xr.Dataset:
    """With no `split` there are no parts. Only a steady sea is worth a fit to `extrapolate` by."""
    rows, faults = selection.each(partial(_row, duration, split, extrapolate))
    variables = on_channel([row.values for row in rows], _STATISTICS)
    notices = [*faults, *(one for row in rows for one in row.notices), *_outside_window(selection, rows)]
    result = selection.result("statistics", variables, notices)
    length = result.attrs[Attr.WINDOW_END] - result.attrs[Attr.WINDOW_START]
    result = result.assign(
        duration=(
            (),
            (duration or length) if extrapolate else np.nan,
            described("duration of the likeliest extremes", "s"),
        ),
        window_length=((), length, described("length of the window", "s")),
        split=((), split or np.nan, described("frequency between the low- and wave-frequency parts", "Hz")),
    )
    return with_omissions(result, [one for row in rows for one in row.omissions])


def _row(duration: float | None, split: float | None, extrapolate: bool, samples: Samples) -> _Row:
    values, time = samples.measured, samples.time
    if (missing := np.isnan(values)).any():
        values, time = values[~missing], time[~missing]
    row = _Row({"samples": values.size})
    if not values.size:
        return row
    least, greatest = int(values.argmin()), int(values.argmax())
    row.values |= moments(values, time_weights(time) if samples.rate_varies else None)
    row.values |= {"min": values[least], "max": values[greatest]}
    row.values |= {"time_of_min": time[least], "time_of_max": time[greatest]}
    mean, deviation = row.values["mean"], row.values["std"]
    if split:
        even = samples.bridged
        if samples.rate_varies:
            even = np.interp(np.linspace(samples.time[0], samples.time[-1], even.size), samples.time, even)
        slow = slow_fraction(even, mean, split / samples.rate) if deviation > 0 and samples.rate > 0 else 0.0
        row.values["low_frequency_std"] = deviation * math.sqrt(slow)
        row.values["wave_frequency_std"] = deviation * math.sqrt(1 - slow)
    if extrapolate and deviation > 0:
        _add_likeliest(row, samples, peaks_of(values, mean, deviation), duration)
    return row


def _add_likeliest(row: _Row, samples: Samples, peaks: tuple[Floats, Floats], duration: float | None) -> None:
    whole = samples.time.size / samples.rate
    records, mean = (duration or whole) / samples.duration, row.values["mean"]
    row.values["peaks"] = peaks[0].size
    for side, sign, own in zip(("maximum", "minimum"), (1, -1), peaks, strict=True):
        found = likeliest_peak(own, records)
        is_its_side = sign * row.values["skewness"] > 0
        if found is None:
            if row.values["kurtosis"] > _IMPULSIVE and is_its_side:
                message = (
                    f"has no likeliest {side}: its few large events follow no known law. Run more seeds."
                )
                row.notices.append(Notice(WarningCode.POOR_TAIL_FIT, message, samples.name))
            elif sign > 0:
                reason = f"it has too few peaks for a likeliest maximum, which needs {FEWEST_PEAKS}"
                row.omissions.append(Omission(reason, samples.name))
            continue
        low, high = sorted(mean + sign * end for end in (found.low, found.high))
        key = f"likeliest_{side}"
        row.values |= {key: mean + sign * found.value, f"{key}_low": low, f"{key}_high": high}
        row.values |= {"tail_shape": found.shape, "tail_misfit": found.misfit} if sign > 0 else {}
        if found.flaw:
            message = (
                f"the likeliest {side} is uncertain, since {found.flaw}. Do not design by it; use the "
                "measured peaks, from more seeds."
            )
            row.notices.append(Notice(WarningCode.POOR_TAIL_FIT, message, samples.name))


def _outside_window(selection: Selection, rows: list[_Row]) -> Iterator[Notice]:
    """The window is that of the steady sea, but the first wave to arrive may be the one that slams."""
    for name, row in zip(selection.names, rows, strict=True):
        whole, inside = (
            one.variables[one.variables[name].dims[0]].values for one in (selection.whole, selection.run)
        )
        if whole.size == inside.size or "max" not in row.values:
            continue
        outside = (whole < inside[0]) | (whole > inside[-1])
        values = selection.whole.variables[name].values[outside]
        if np.isnan(values).all():
            continue
        rest = float(np.nanmedian(values))
        reach = _BEYOND_WINDOW * max(row.values["max"] - rest, rest - row.values["min"]) + row.values["std"]
        if np.nanmax(np.abs(values - rest)) > reach:
            values = sound_values(selection.whole, name)[outside]  # a spike is no reason
            if np.abs(np.nan_to_num(values - rest)).max() > reach:
                at = int(np.nanargmax(np.abs(values - rest)))
                peak = sized(float(values[at]), selection.whole[name].attrs.get(Attr.UNITS))
                message = (
                    f"reaches {peak} outside the window, beyond any value within it. "
                    "To count that, set the start and the end."
                )
                yield Notice(WarningCode.PEAK_OUTSIDE_WINDOW, message, name, float(whole[outside][at]))
