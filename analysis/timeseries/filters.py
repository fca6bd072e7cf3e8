"""Zero-phase filters and resampling. Missing samples stay missing."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import with_warnings
from ...core.provenance import is_simulated, source_of, with_history
from ...core.run import channel_names, select_channels
from ..quality.checks import require_samples
from ..quality.continuity import unwrapped
from ..quality.time import even_clock

_ANTI_ALIAS = 0.4  # of the new rate
_ANTI_ALIAS_ORDER = 10
_HIGHEST_ORDER = 12  # steeper filters ring for long
_MOST_SAMPLES = 500_000_000  # 4 GB a channel
_WRAP = 1.5 * np.pi  # rad: a larger step is an angle that wraps round
_NEARLY_SAME_RATE = 0.95  # of the old rate; above it, too little can alias to need the filter


def filter_run(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    low_pass: float | None = None,
    high_pass: float | None = None,
    order: int = 4,
) -> xr.Dataset:
    """Filter channels without shifting their phase.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    channels : str or list of str, optional
        The channels to filter. By default, all on the run's main clock.
    low_pass : float, optional
        Keep what is below this frequency, in Hz.
    high_pass : float, optional
        Keep what is above this frequency, in Hz. Give either or both.
    order : int, default 4
        The order of the filter in each direction, from 1 to 12.

    Returns
    -------
    xarray.Dataset
        A run of these channels alone, on an even clock. Missing samples stay missing.

    Notes
    -----
    A Butterworth filter is run forwards and backwards, so the amplitude is halved at each edge.
    """
    even = on_even_clock(unwrapped(select_channels(run, channels)))
    rate = float(even.attrs[Attr.RATE])
    edges = [edge for edge in (high_pass, low_pass) if edge is not None]
    if not edges or not all(0 < edge < rate / 2 for edge in edges) or edges != sorted(set(edges)):
        raise InputError(
            f"{source_of(run)}: a filter needs low_pass, high_pass or both, between 0 and {rate / 2:g} Hz "
            "(half the rate), with high_pass the lower."
        )
    if not 1 <= order <= _HIGHEST_ORDER:
        raise InputError(f"a filter cannot have order {order}. Choose one from 1 to {_HIGHEST_ORDER}.")
    variables = {
        name: even.variables[name].copy(data=zero_phase(even[name].values, rate, low_pass, high_pass, order))
        for name in channel_names(even)
    }
    band = f"{high_pass or 0:g} to {low_pass or rate / 2:g} Hz"
    return with_history(even.assign(variables), f"zero-phase Butterworth filter of order {order}, {band}")


def resample(run: xr.Dataset, rate: float, channels: str | Iterable[str] | None = None) -> xr.Dataset:
    """Bring channels to another sample rate.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    rate : float
        The new rate in Hz.
    channels : str or list of str, optional
        The channels to keep. By default, all on the run's main clock.

    Returns
    -------
    xarray.Dataset
        A run of these channels alone, at that rate. Missing samples stay missing.

    Notes
    -----
    Samples come from a cubic spline. For a lower rate, what lies above 0.4 of it is filtered out first.
    """
    even = on_even_clock(unwrapped(select_channels(run, channels)))
    old = even["time"].values
    time = clock_at(rate, float(old[0]), float(old[-1]), source_of(run))
    variables = {name: resampled(even.variables[name], old, time) for name in channel_names(even)}
    result = xr.Dataset(
        variables, {"time": ("time", time, even["time"].attrs)}, even.attrs | {Attr.RATE: rate}
    )
    return with_history(result, f"resampled from {even.attrs[Attr.RATE]:g} to {rate:g} Hz")


def clock_at(rate: float, start: float, end: float, source: str) -> Floats:
    """Even times from `start` up to `end`."""
    if not 1 <= rate * (end - start) < _MOST_SAMPLES:
        raise InputError(
            f"{source}: a rate of {rate:g} Hz does not suit a record of {end - start:g} s. "
            f"Choose one that gives from 2 to {_MOST_SAMPLES:,} samples."
        )
    return start + np.arange(math.floor(rate * (end - start) + 1e-6) + 1) / rate


def on_even_clock(stream: xr.Dataset) -> xr.Dataset:
    """One stream's channels on an even `time`, with NaN where rows are missing."""
    require_samples(stream, 2)
    clock = even_clock(stream["time"].values, source_of(stream), is_simulated(stream))
    variables = {}
    for name in channel_names(stream):
        channel = xr.Variable("time", clock.placed(stream[name].values), stream[name].attrs)
        variables[name] = channel if clock.stamps is None else resampled(channel, clock.stamps, clock.time)
    rate = (clock.time.size - 1) / float(clock.time[-1] - clock.time[0])
    even = xr.Dataset(variables, {"time": ("time", clock.time, stream["time"].attrs)}, stream.attrs)
    return with_warnings(even.assign_attrs({Attr.RATE: rate}), clock.notices)


def zero_phase(
    values: Floats, rate: float, low_pass: float | None = None, high_pass: float | None = None, order: int = 4
) -> Floats:
    """A plain array through the filter of `filter_run`."""
    from scipy import signal

    missing = ~np.isfinite(values)
    if missing.all():
        return np.full(values.size, np.nan)
    filtered = _without_holes(values)
    for edge, kind in ((low_pass, "lowpass"), (high_pass, "highpass")):
        if edge is not None:
            sections = signal.butter(order, edge, kind, fs=rate, output="sos")
            # A mirror image keeps the level at the ends; a point reflection keeps the slope.
            mirror = "even" if kind == "highpass" else "odd"
            padding = min(math.ceil(order * rate / edge), values.size - 1)
            filtered = signal.sosfiltfilt(sections, filtered, padtype=mirror, padlen=padding)
    return np.where(missing, np.nan, filtered)


def resampled(channel: xr.Variable, old: Floats, new: Floats) -> xr.Variable:
    """A channel at other times; NaN in its gaps and beyond its ends."""
    from scipy.interpolate import CubicSpline

    missing = ~np.isfinite(channel.values)
    if missing.all():
        return xr.Variable("time", np.full(new.size, np.nan), channel.attrs)
    present = channel.values[~missing]
    wraps = channel.attrs.get(Attr.UNITS) == "rad" and bool((np.abs(np.diff(present)) > _WRAP).any())
    values = np.full(old.size, np.nan)
    values[~missing] = np.unwrap(present) if wraps else present
    values = _without_holes(values)
    old_rate, new_rate = ((times.size - 1) / float(times[-1] - times[0]) for times in (old, new))
    if new_rate < _NEARLY_SAME_RATE * old_rate:
        values = zero_phase(values, old_rate, _ANTI_ALIAS * new_rate, order=_ANTI_ALIAS_ORDER)
    result = CubicSpline(old, values)(new)
    if wraps:
        lowest = 0.0 if present.min() >= 0 else -np.pi
        result = (result - lowest) % (2 * np.pi) + lowest
    slack = 1e-6 / old_rate
    result[(np.interp(new, old, missing) > 1e-6) | (new < old[0] - slack) | (new > old[-1] + slack)] = np.nan
    return xr.Variable("time", result, channel.attrs)


def _without_holes(values: Floats) -> Floats:
    present = np.flatnonzero(np.isfinite(values))
    if present.size == values.size:
        return values.astype(np.float64)
    return np.interp(np.arange(values.size), present, values[present])
