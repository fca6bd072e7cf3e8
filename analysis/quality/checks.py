"""The checks that every analysis makes first. docs/methods.md gives each fault's test and its limits."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode, counted, with_warnings
from ...core.provenance import is_simulated, source_of, with_history
from ...core.run import channel_names, find_channel, select_channels
from ..numerics.threads import map_channels
from .channel import Checked, check_channel
from .continuity import unwrapped
from .time import EvenClock, even_clock

FEWEST_SAMPLES = 16  # fewer cannot tell a fault from the signal
_POSITION_UNITS = ("degrees_north", "degrees_east")  # a ship or a drifter is meant to move

# A carriage is meant to change its speed and its place, and its drive may report them without noise.
_OF_LEVELS = ("drift", "zero_step", "changing_sea", "dead", "frozen", "clipping")


def check_quality(
    run: xr.Dataset, channels: str | Iterable[str] | None = None, *, required: Iterable[str] = ()
) -> xr.Dataset:
    """Find a record's faults, and repair the small ones.

    The analyses do this themselves. To do it only once, call this, and then give them `check=False`.

    Angles are unwrapped. Spikes and short gaps are interpolated, but the peaks of a load, a pressure or an
    acceleration are kept. A channel with a large fault is left out. docs/methods.md gives each test.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    channels : str or list of str, optional
        The channels to check. By default, all on the run's main clock.
    required : list of str, optional
        Channels that may not be left out.

    Returns
    -------
    xarray.Dataset
        The channels on an even `time`, with a warning for each fault. A longer gap or a frozen span holds the
        channel's mean level. Its first and last time (s) are in the channel's attribute `left_out`, which the
        analyses honour.

    Raises
    ------
    NoResultError
        If no channel is left, or a required one has a large fault.
    """
    selected = unwrapped(select_channels(run, channels))
    require_samples(selected)
    needed = {find_channel(run, name) for name in ([required] if isinstance(required, str) else required)}
    clock, results = _examine(selected)
    good = [result for result in results if result.refusal is None]
    stopping = [result for result in results if result.refusal and (result.name in needed or not good)]
    if stopping:
        reasons = "; ".join(
            f"{result.name} cannot be used, since {result.refusal}" for result in stopping[:5]
        )
        raise NoResultError(
            f"{source_of(run)}: {reasons}. Choose another channel, or a part without faults, with --start "
            "and --end."
        )
    variables = {result.name: _variable(result, selected.variables[result.name], clock) for result in good}
    time = xr.Variable("time", clock.time, selected["time"].attrs)
    same_clock = clock.time is selected.variables["time"].values
    checked = xr.Dataset(variables, selected.coords if same_clock else {"time": time}, selected.attrs)
    checked.attrs[Attr.RATE] = _rate(clock, selected)
    notices = _notices(clock, results)
    if clock.notices or any(result.repaired for result in good):
        codes = sorted(
            {notice.code for notice in notices}
            & {WarningCode.GAP, WarningCode.SPIKE, WarningCode.FROZEN, WarningCode.UNEVEN_TIME}
        )
        checked = with_history(checked, f"quality check repaired or left out: {', '.join(codes)}")
    notices += [left_out_notice(result.name, result.refusal) for result in results if result.refusal]
    return with_warnings(checked, notices) if notices else checked


def find_faults(run: xr.Dataset, channels: str | Iterable[str] | None = None) -> tuple[Notice, ...]:
    """The faults of these channels, or of every stream's. No fault is an error here."""
    asked = [channels] if isinstance(channels, str) else list(channels or channel_names(run))
    streams: dict[object, list[str]] = {}
    for name in (find_channel(run, name) for name in asked):
        streams.setdefault(run.variables[name].dims, []).append(name)
    notices: list[Notice] = []
    for names in streams.values():
        stream = unwrapped(select_channels(run, names))
        if stream.sizes["time"] < FEWEST_SAMPLES:
            continue
        try:
            notices += _notices(*_examine(stream))
        except NoResultError as error:
            notices.append(Notice(WarningCode.UNEVEN_TIME, str(error).removeprefix(f"{source_of(run)}: ")))
    return tuple(dict.fromkeys(notices))


def require_samples(run: xr.Dataset, fewest: int = FEWEST_SAMPLES) -> None:
    """Refuse a record that is too short to tell anything."""
    if run.sizes["time"] < fewest:
        raise NoResultError(
            f"{source_of(run)}: the record is too short to analyse, with "
            f"{counted(run.sizes['time'], 'sample')}. Use a longer record, or widen --start and --end."
        )


def left_out_notice(channel: str, reason: str) -> Notice:
    """The warning that a result lacks this channel."""
    message = f"has no result, since {reason}. Choose a part without faults, with --start and --end."
    return Notice(WarningCode.CHANNEL_LEFT_OUT, message, channel)


def sound_values(run: xr.Dataset, name: str) -> Floats:
    """A channel repaired as far as it can be, with NaN for the rest, for finding windows."""
    channel = unwrapped(run[[name]]).variables[name]
    time = run.variables[channel.dims[0]].values
    if time.size < FEWEST_SAMPLES or not time[-1] > time[0]:
        return np.asarray(channel.values, np.float64)
    return check_channel(name, channel.attrs.get(Attr.UNITS), time, _samples(channel, time)).sound


def _samples(channel: xr.Variable, time: Floats, clock: EvenClock | None = None) -> Floats:
    """The values, with NaN for what an earlier check left out: its level fill is not a measurement."""
    values = channel.values if channel.dtype.kind == "f" else channel.values.astype(np.float64)
    values = values if clock is None else clock.placed(values)
    if Attr.LEFT_OUT in channel.attrs:
        values = values.copy()
        for start, end in np.reshape(channel.attrs[Attr.LEFT_OUT], (-1, 2)):
            values[np.searchsorted(time, start) : np.searchsorted(time, end, "right")] = np.nan
    return values


def on_other_clocks(run: xr.Dataset, used: Sequence[str]) -> list[Notice]:
    """A warning for each channel that a result lacks because it is not on the clock of those `used`."""
    message = (
        "has no result, since it lies on another clock. Name it with --channel, or use `tanktest align`."
    )
    clock = run.variables[used[0]].dims
    others = [name for name in channel_names(run) if run.variables[name].dims != clock]
    return [Notice(WarningCode.CHANNEL_LEFT_OUT, message, name) for name in others]


def _examine(selected: xr.Dataset) -> tuple[EvenClock, list[Checked]]:
    clock = even_clock(selected.variables["time"].values, source_of(selected), is_simulated(selected))
    return clock, map_channels(
        lambda name: examine_channel(name, selected.variables[name], clock),
        channel_names(selected),
        clock.time.size,
    )


def examine_channel(
    name: str, variable: xr.Variable, clock: EvenClock, *, keep_peaks: bool = False
) -> Checked:
    """One channel's faults and repairs, with its samples in their places on the clock."""
    values = _samples(variable, clock.time, clock)
    result = check_channel(name, variable.attrs.get(Attr.UNITS), clock.time, values, keep_peaks=keep_peaks)
    expected: dict[str, bool] = {
        WarningCode.GAP: Attr.LEFT_OUT in variable.attrs,
        WarningCode.DRIFT: variable.attrs.get(Attr.UNITS) in _POSITION_UNITS,
    }
    expected |= dict.fromkeys(
        _OF_LEVELS if variable.attrs.get(Attr.ROLE) in ("speed", "travel") else (), True
    )
    result.notices = [notice for notice in result.notices if not expected.get(notice.code)]
    return result


def _notices(clock: EvenClock, results: list[Checked]) -> list[Notice]:
    return [*clock.notices, *(notice for result in results for notice in result.notices)]


def _variable(result: Checked, original: xr.Variable, clock: EvenClock) -> xr.Variable:
    attributes = {key: value for key, value in original.attrs.items() if key != Attr.LEFT_OUT}
    if result.left_out:
        attributes[Attr.LEFT_OUT] = result.left_out
    return xr.Variable("time", clock.evened(result.values), attributes)


def _rate(clock: EvenClock, selected: xr.Dataset) -> float:
    rate = (clock.time.size - 1) / float(clock.time[-1] - clock.time[0])
    stated = float(selected.attrs.get(Attr.RATE, 0.0))
    return stated if abs(rate - stated) < 1e-9 * rate else rate
