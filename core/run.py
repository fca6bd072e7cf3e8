"""The run: one variable a channel on `time`, in seconds from the start.

A stream with a clock of its own lies on `time_<stream>`. A channel's values before calibration lie beside
it in a variable whose `raw_of` attribute names the channel. A missing sample is NaN.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .arrays import Floats
from .conventions import Attr
from .errors import InputError
from .names import find_name
from .notices import counted
from .provenance import source_of
from .units import likeliest_conversion, unit_by_name

TIME_ATTRIBUTES = {Attr.UNITS: "s", Attr.LONG_NAME: "time from the start of the run"}
GAP_STEPS = 1.75  # usual steps; a longer one has lost a sample, since jitter stays well under a whole step
_DOUBLE_STEP_SLACK = 0.25  # usual steps by which a step may differ from two, and count as a double one
_MANY_DOUBLE_STEPS = 0.1  # of the steps; so many come from rounded stamps, and not from lost samples
_ROUNDED_GAP_STEPS = 2.5  # usual steps; takes the place of GAP_STEPS where stamps are rounded
_WINDOW_SLACK = 1e-6  # seconds; a time typed as 34.2 must catch a stamp of 34.199999999


def make_channel(
    values: ArrayLike, unit: str | None, *, like: str | None = None, dim: str = "time"
) -> xr.Variable:
    """A channel in SI. An unknown unit leaves the values alone, and is kept as `source_units` only."""
    samples = np.asarray(values)
    if samples.dtype.kind != "f":
        samples = samples.astype(np.float64)
    typed = (unit or "").strip()
    found = likeliest_conversion(typed, like)
    attributes = {Attr.UNITS: found.unit} if found else {}
    if typed and (found is None or found.unit != typed):
        attributes[Attr.SOURCE_UNITS] = typed
    if found and (found.factor, found.offset) != (1.0, 0.0):
        samples = samples.astype(np.float64) * found.factor + found.offset
    return xr.Variable((dim,), samples, attributes)


def make_run(
    channels: Mapping[str, ArrayLike],
    *,
    rate: float | None = None,
    time: ArrayLike | None = None,
    units: Mapping[str, str | None] | None = None,
    attrs: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """A run from your own arrays.

    Parameters
    ----------
    channels : dict
        Each channel's samples by its name, all of one length. NaN marks a missing sample.
    rate : float, optional
        The sample rate in Hz. Give either this or `time`.
    time : array_like, optional
        The time of each sample in s. Numpy's or pandas' dates are counted from the first.
    units : dict, optional
        The unit that each channel's samples are in, such as "mm" or "deg". They are converted to SI and
        radians. A channel that is not named keeps its numbers, and its unit is unknown.
    attrs : dict, optional
        Attributes of the run, such as `water_depth` (m), `scale` (13 for 1:13) or `simulated` (1).

    Returns
    -------
    xarray.Dataset
        One variable for each channel, with its SI `units`, on `time` (s). The attribute `rate` is in Hz.
    """
    typed = {name: (units or {}).get(name) for name in channels}
    samples = {name: _own_samples(name, channels[name]) for name in channels}
    variables = {n: make_channel(samples[n], unit, like=unit_by_name(n, unit)) for n, unit in typed.items()}
    lengths = {variable.size for variable in variables.values()}
    if time is not None and rate is None:
        seconds = _in_seconds(time)
    elif time is None and rate is not None and 0 < rate < np.inf:
        seconds = np.arange(max(lengths, default=0)) / rate
    else:
        raise InputError("a run needs either a rate above zero or its times, and not both.")
    if lengths != {seconds.size}:
        raise InputError(f"a run needs channels as long as its {seconds.size} times, not {sorted(lengths)}.")
    if "time" in variables:
        raise InputError("a channel cannot be called 'time'. Pass the times as time=, or rename it.")
    attributes = {Attr.KIND: "run", **(attrs or {})}
    if rate is not None or seconds.size > 1:
        attributes[Attr.RATE] = rate or typical_rate(seconds)
    return xr.Dataset(variables, {"time": ("time", seconds, dict(TIME_ATTRIBUTES))}, attributes)


def _own_samples(name: str, values: ArrayLike) -> ArrayLike:
    if np.ndim(values) != 1:
        raise InputError(f"the channel {name} has the shape {np.shape(values)}. Give it one row of samples.")
    return np.where(values.mask, np.nan, values.data) if isinstance(values, np.ma.MaskedArray) else values


def _in_seconds(time: ArrayLike) -> Floats:
    """Numpy would turn dates and time spans into counts of their own tick, such as nanoseconds."""
    is_zoned = getattr(getattr(time, "dtype", None), "tz", None) is not None
    stamps = np.asarray(time, "M8[ns]" if is_zoned else None)
    if stamps.dtype.kind == "M":
        stamps = stamps - stamps[:1]
    return np.asarray(stamps / np.timedelta64(1, "s") if stamps.dtype.kind == "m" else stamps, np.float64)


def typical_rate(seconds: Floats) -> float:
    """Samples a second, unmoved by jitter, rounded stamps and gaps."""
    steps = np.diff(seconds)
    usual = float(np.median(steps)) if steps.size else 0.0
    if not usual > 0:
        raise InputError("time does not advance, so the rate is unknown. Give it with --rate.")
    # Stamps rounded to a coarse tick make two step sizes, such as 1 and 2 ms; only the mean is right.
    two_ticks = np.mean(np.abs(steps - 2 * usual) < _DOUBLE_STEP_SLACK * usual) > _MANY_DOUBLE_STEPS
    longest = (_ROUNDED_GAP_STEPS if two_ticks else GAP_STEPS) * usual
    return 1.0 / float(np.mean(steps[(steps > 0) & (steps < longest)]))


def rate_of(data: xr.Dataset | xr.DataArray) -> float:
    """The rate in Hz, from the time axis itself, so that it is right after any slicing."""
    seconds = data["time"].values
    if seconds.size < 2:
        raise InputError(
            f"{source_of(data)}: has only {counted(seconds.size, 'sample')}. Use a longer record."
        )
    mean_rate = (seconds.size - 1) / (float(seconds[-1] - seconds[0]) or np.inf)
    if mean_rate > 0 and abs(mean_rate - data.attrs.get(Attr.RATE, 0.0)) < 1e-9 * mean_rate:
        return float(data.attrs[Attr.RATE])
    return typical_rate(seconds)


def channel_names(run: xr.Dataset) -> list[str]:
    """The measured channels of every stream, without their raw twins."""
    coordinates = set(run.coords)
    return [str(name) for name, one in run.variables.items() if name not in coordinates and _is_channel(one)]


def _is_channel(variable: xr.Variable) -> bool:
    dims = variable.dims
    is_on_a_clock = len(dims) == 1 and str(dims[0]).startswith("time")
    return is_on_a_clock and variable.dtype.kind in "fiu" and Attr.RAW_OF not in variable.attrs


def find_channel(run: xr.Dataset, name: str) -> str:
    """The channel's name as the run spells it."""
    if isinstance(name, str) and name in run.data_vars and _is_channel(run.variables[name]):
        return str(name)
    return find_name(name, channel_names(run), what="channel", where=source_of(run))


def unit_of(channel: xr.DataArray) -> str | None:
    """The channel's SI unit, or None if it is unknown."""
    return str(channel.attrs[Attr.UNITS]) if channel.attrs.get(Attr.UNITS) else None


def select_channels(run: xr.Dataset, names: str | Iterable[str] | None = None) -> xr.Dataset:
    """These channels alone, on `time`. They must share one clock; no names means all on the main clock."""
    if not names:
        everything = channel_names(run)
        found = [name for name in everything if run.variables[name].dims == ("time",)] or everything
    else:
        found = [find_channel(run, name) for name in ([names] if isinstance(names, str) else names)]
    clocks = {str(run.variables[name].dims[0]) for name in found}
    if not clocks:
        raise InputError(f"{source_of(run)}: holds no channel on a time axis. Name a file with a record.")
    if len(clocks) > 1:
        raise InputError(
            f"{source_of(run)}: {', '.join(found)} lie on different clocks ({', '.join(sorted(clocks))}). "
            "Choose channels of one stream, or align the streams first with `tanktest align`."
        )
    chosen = run[list(dict.fromkeys(found))]
    return chosen if clocks == {"time"} else chosen.rename({clocks.pop(): "time"})


def select_window(run: xr.Dataset, start: float | None = None, end: float | None = None) -> xr.Dataset:
    """The samples from `start` to `end` seconds, which keep their times."""
    if start is None and end is None:
        return run
    first, last = -np.inf if start is None else start, np.inf if end is None else end
    clocks = {str(dim): run[dim].values for dim in run.dims if str(dim).startswith("time")}
    spans = {
        dim: slice(*np.searchsorted(times, [first - _WINDOW_SLACK, last + _WINDOW_SLACK]))
        for dim, times in clocks.items()
    }
    if first >= last or all(span.stop <= span.start for span in spans.values()):
        times = np.concatenate(list(clocks.values()))
        raise InputError(
            f"{source_of(run)}: no samples from {first:g} to {last:g} s. "
            f"Choose a start before the end, within {times.min():g} to {times.max():g} s."
        )
    return run.isel(spans)
