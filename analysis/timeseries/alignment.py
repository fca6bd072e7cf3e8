"""Bringing streams with their own clocks, or two runs, onto one clock."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.names import find_name
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.provenance import is_simulated, source_of, with_history
from ...core.run import channel_names, find_channel, select_channels, typical_rate
from ..numerics.stretches import usable_samples
from ..quality.continuity import unwrapped
from .clock_match import match_clocks
from .filters import clock_at, on_even_clock, resampled

_SAME_TIME = 1e-3  # of a step; stamps so close differ only by rounding


@dataclass(frozen=True, eq=False)
class _Stream:
    """Channels on an even clock whose time t is `offset + (1 + drift) t` on the main clock."""

    data: xr.Dataset
    offset: float = 0.0
    drift: float = 0.0
    correlation: float | None = None

    @property
    def time(self) -> Floats:
        return np.asarray(self.offset + (1 + self.drift) * self.data["time"].values)

    def channel(self, name: str) -> xr.Variable:
        """With NaN for what a quality check left out, since the times of those spans would not move along."""
        variable, usable = self.data.variables[name], usable_samples(self.data, [name])
        values = variable.values if usable is None else np.where(usable, variable.values, np.nan)
        return xr.Variable(
            "time", values, {key: v for key, v in variable.attrs.items() if key != Attr.LEFT_OUT}
        )


def align(
    run: xr.Dataset,
    other: xr.Dataset | None = None,
    *,
    match: Mapping[str, str] | None = None,
    move: Iterable[str] = (),
    largest_shift: float | None = None,
    rate: float | None = None,
) -> xr.Dataset:
    """Bring the streams of a run, or two runs, onto one clock.

    Parameters
    ----------
    run : xarray.Dataset
        The record whose main clock is kept. Its other streams are placed by their own times.
    other : xarray.Dataset, optional
        A second record. It is placed by its start time, unless `match` names one of its channels.
    match : dict, optional
        Places a stream by a shared signal. It maps one of the stream's channels to the channel of the main
        clock that measured the same thing, as in `{"z": "Heave"}`.
    move : list of str, optional
        Channels that lie on the main clock but lag it together, such as a camera's. Name one in `match` too.
    largest_shift : float, optional
        How far `match` may search, in s. By default there is no limit.
    rate : float, optional
        The rate of the result in Hz. By default, that of the main clock.

    Returns
    -------
    xarray.Dataset
        One run on `time`. A placed channel is NaN where it has no samples. It has the attributes
        `clock_offset` (s), `clock_drift` (a fraction) and, if it was matched, `clock_correlation`.

    Notes
    -----
    Clocks are matched at the peak of the cross-correlation, so a true phase lag between the two signals is
    read as an offset.
    """
    main, *streams = _streams(unwrapped(run), move)
    joining = (
        []
        if other is None
        else [replace(one, offset=_head_start(run, other)) for one in _streams(unwrapped(other))]
    )
    streams = [*joining, *streams]
    if not streams:
        raise InputError(
            f"{source_of(run)}: all its channels are on one clock already. Give a second file, "
            "or name the channels that lag with --move."
        )
    for name, reference in (match or {}).items():
        index, name = _locate(streams, name, run)
        streams[index] = _matched(
            streams[index], name, main, find_channel(main.data, reference), largest_shift
        )
    if other is not None:
        streams[: len(joining)] = _placed_together(streams[: len(joining)], run, other)
    return _joined(run, main, streams, rate)


def on_fastest_clock(run: xr.Dataset) -> xr.Dataset:
    """The run on one clock at its highest rate, so that no stream is filtered. One stream stays as it is."""
    clocks = {run.variables[name].dims[0] for name in channel_names(run)}
    if len(clocks) < 2:
        return run
    rates = {clock: typical_rate(run.variables[clock].values) for clock in clocks}
    fastest = max(rates.values())
    joined = align(run, rate=None if rates.get("time") == fastest else fastest)
    # Loggers that start and stop together still differ by a step of the slower one, and that is no gap.
    first, last = joined["time"].values[[0, -1]]
    spans = [(*run.variables[clock].values[[0, -1]], 1 / rate) for clock, rate in rates.items()]
    start = max([first, *(begins for begins, _, step in spans if begins - first <= step)])
    end = min([last, *(ends for _, ends, step in spans if last - ends <= step)])
    slack = _SAME_TIME / fastest
    return joined.sel(time=slice(start - slack, end + slack))


def _streams(run: xr.Dataset, move: Iterable[str] = ()) -> list[_Stream]:
    """The run's streams, the main one first."""
    moved = {find_channel(run, name) for name in ([move] if isinstance(move, str) else move)}
    groups: dict[tuple[str, bool], list[str]] = {}
    for name in channel_names(run):
        groups.setdefault((str(run.variables[name].dims[0]), name in moved), []).append(name)
    if all(is_moved for _, is_moved in groups):
        raise InputError(f"{source_of(run)}: no channel is left on the main clock. Move fewer channels.")
    order = sorted(groups, key=lambda key: (key[1], key[0] != "time", -run.sizes[key[0]]))
    return [_Stream(on_even_clock(select_channels(run, groups[key]))) for key in order]


def _head_start(run: xr.Dataset, other: xr.Dataset) -> float:
    """Seconds from the start of `run` to that of `other`; NaN if either does not say."""
    if Attr.START_TIME not in run.attrs or Attr.START_TIME not in other.attrs:
        return np.nan
    first, second = (datetime.fromisoformat(data.attrs[Attr.START_TIME]) for data in (run, other))
    return (second - first).total_seconds()


def _locate(streams: list[_Stream], name: str, run: xr.Dataset) -> tuple[int, str]:
    owners = {
        str(channel): index for index, one in reversed(list(enumerate(streams))) for channel in one.data
    }
    found = find_name(name, owners, what="channel off the main clock called", where=source_of(run))
    return owners[found], found


def _matched(stream: _Stream, name: str, main: _Stream, reference: str, largest: float | None) -> _Stream:
    rate, own = float(main.data.attrs[Attr.RATE]), stream.data["time"].values
    time = clock_at(rate, float(own[0]), float(own[-1]), source_of(stream.data))
    signal, target = resampled(stream.channel(name), own, time).values, main.channel(reference).values
    what = f"{source_of(stream.data)}: {name} and {reference}"
    if not all(np.fmax.reduce(values) > np.fmin.reduce(values) for values in (signal, target)):
        raise NoResultError(f"{what} do not both vary. Match channels that recorded the same motion.")
    expected = (time[0] + np.nan_to_num(stream.offset) - main.time[0]) * rate
    lags = None if largest is None else (expected - largest * rate, expected + largest * rate)
    found = match_clocks(target, signal, lags, what)
    offset = float(main.time[0] + found.lag / rate - (1 + found.drift) * time[0])
    return _Stream(stream.data, offset, found.drift, found.correlation)


def _placed_together(streams: list[_Stream], run: xr.Dataset, other: xr.Dataset) -> list[_Stream]:
    """The other run's streams share one start, so a match for one of them places the rest."""
    for key in (Attr.SIZE, Attr.SCALE):
        if key in run.attrs and other.attrs.get(key, run.attrs[key]) != run.attrs[key]:
            raise InputError(
                f"{source_of(other)}: its {key} is not that of {source_of(run)}. Scale it first."
            )
    lead = next((one for one in streams if one.correlation is not None), streams[0])
    if np.isnan(lead.offset):
        raise InputError(
            f"{source_of(other)}: it and {source_of(run)} do not both have a start time. "
            "Name a signal that they share, with --match ITS_CHANNEL=MAIN_CHANNEL."
        )
    return [one if one.correlation is not None else replace(lead, data=one.data) for one in streams]


def _joined(run: xr.Dataset, main: _Stream, streams: list[_Stream], rate: float | None) -> xr.Dataset:
    time = main.time if rate is None else clock_at(rate, main.time[0], main.time[-1], source_of(run))
    variables = {
        name: main.channel(name) if rate is None else resampled(main.channel(name), main.time, time)
        for name in channel_names(main.data)
    }
    if rate is None and np.array_equal(time, run.variables["time"].values if "time" in run.dims else []):
        twins = run.data_vars.variables.items()
        variables |= {str(key): twin for key, twin in twins if twin.attrs.get(Attr.RAW_OF) in set(variables)}
    attributes = run.attrs | {Attr.RATE: rate or main.data.attrs[Attr.RATE]}
    if any(is_simulated(stream.data) for stream in streams):
        attributes[Attr.SIMULATED] = 1
    aligned = xr.Dataset(variables, {"time": ("time", time, main.data["time"].attrs)}, attributes)
    aligned = with_warnings(aligned, warnings_of(main.data))
    for stream in streams:
        aligned = _with_stream(aligned, stream)
    return aligned


def _with_stream(aligned: xr.Dataset, stream: _Stream) -> xr.Dataset:
    time, own, names = aligned["time"].values, stream.time, channel_names(stream.data)
    if own[-1] <= time[0] or own[0] >= time[-1]:
        raise NoResultError(
            f"{source_of(stream.data)}: {names[0]} runs from {own[0]:g} to {own[-1]:g} s, outside the main "
            f"clock's {time[0]:g} to {time[-1]:g} s. If its clock is wrong, place it with --match."
        )
    placing = {Attr.CLOCK_OFFSET: stream.offset, "clock_drift": stream.drift}
    step = f"offset {stream.offset:.6f} s, drift {1e6 * stream.drift:.1f} ppm"
    notices = list(warnings_of(stream.data))
    if stream.correlation is not None:
        placing["clock_correlation"] = stream.correlation
        step += f", by a shared signal (correlation {stream.correlation:.4f})"
        if stream.correlation < 0:
            message = "matches the other channel only with its sign reversed. Check the two sensors' signs."
            notices.append(
                Notice(WarningCode.OPPOSITE_SIGN, f"its stream's shared signal {message}", names[0])
            )
    for name in names:
        channel, free = resampled(stream.channel(name), own, time), name
        while free in aligned.variables:
            free += "_2"
        aligned[free] = xr.Variable("time", channel.values, channel.attrs | placing)
    step = f"aligned {', '.join(names)} of {source_of(stream.data)}: {step}"
    return with_warnings(with_history(aligned, step), notices)
