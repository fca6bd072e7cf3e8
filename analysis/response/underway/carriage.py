"""What a record says of the carriage: when its speed is steady, and how far it has gone."""

import math
import re
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ....core.arrays import Floats
from ....core.conventions import Attr
from ....core.errors import InputError, NoResultError
from ....core.names import fold
from ....core.notices import Notice, WarningCode
from ....core.provenance import source_of
from ....core.run import channel_names, find_channel, unit_of
from ...numerics.level_stretch import BLOCKS, SPEED_TOLERANCE, level_stretch
from ...quality.checks import sound_values
from ..common.reference_wave import channels_with_role
from ..common.wave_kind import block_means, filled

Span = tuple[float, float]
MISSED_SPEED = 0.05  # of the ordered speed; a carriage holds it closer, so the file is suspect
SLOWEST = 0.05  # m/s; a sensor's offset stays below it
_LIKE_THE_SPEED = 0.2  # of the stated speed: a channel with no role that holds it so nearly is the carriage's
_MOVING = 0.02  # of the steady speed
_SHORTEST_REST = 3.0  # s, that gives the offset of a log
_NAMED = re.compile(r"carriage|^(?:tow\w*|model|ship)?[ _]?speed$")
_ONE_WAY = 0.8  # of all that a channel moves, in one direction: a travel, and no motion in waves
_TRAVEL = "travel of the carriage"


@dataclass(frozen=True)
class CarriageLog:
    """Its `speed` along +x, measured if any of its `channels` is in the record.

    The spans are then those at steady speed, and at rest before it. `travel` has times and places along +x.
    """

    speed: float
    channels: tuple[str, ...] = ()
    steady: Span | None = None
    at_rest: Span | None = None
    travel: tuple[Floats, Floats] | None = None
    notices: tuple[Notice, ...] = ()

    def mean_place(self, span: Span) -> float | None:
        """Where it is, on average, within this span."""
        return None if self.travel is None else float(np.interp(np.linspace(*span), *self.travel).mean())


def find_carriage(run: xr.Dataset, speed: float | str) -> CarriageLog:
    """`speed` is that ordered, or the channel that has it. One with no role is known by its values."""
    named, ordered = (find_channel(run, speed), None) if isinstance(speed, str) else (None, speed)
    if ordered is not None and not math.isfinite(ordered):
        raise InputError(f"the speed is {ordered:g} m/s. Give a finite one.")
    of_speed = named or _channel(run, "speed", "m/s", ordered)
    if of_speed and unit_of(run[of_speed]) not in ("m/s", None):
        raise InputError(f"{source_of(run)}, {of_speed}: is not a speed. Give it its unit, or a calibration.")
    ordered = ordered or _top(_speeds(run, str(of_speed), "m/s")[1])
    of_travel = _channel(run, "travel", "m", ordered)
    if (name := of_speed or of_travel) is None:
        return CarriageLog(ordered)
    time, speeds = _speeds(run, name, "m/s" if of_speed else "m")
    speeds = speeds * math.copysign(1, _top(speeds))  # a log has no sign
    fast = np.flatnonzero(speeds > max(abs(_top(speeds)) / 2, SLOWEST))
    moving = slice(fast[0], fast[-1] + 1) if fast.size > 3 else slice(0, 0)
    steady = level_stretch(speeds[moving], 0.0, SPEED_TOLERANCE, settling=0)[0] if fast.size > 3 else moving
    times, held = time[moving][steady], speeds[moving][steady]
    if times.size < 2:
        raise NoResultError(
            f"{source_of(run)}, {name}: the carriage never holds a steady speed. Check the channel's unit, "
            "or choose the window with --start and --end."
        )
    clock = run[run[name].dims[0]].values
    first, last = clock[[0, -1]].tolist()
    span = (first if times[0] == time[0] else times[0], last if times[-1] == time[-1] else times[-1])
    starts = int(np.argmax(speeds > _MOVING * held.mean()))
    # A log's offset adds up to a large error in the travel.
    offset = float(np.median(speeds[:starts])) if of_speed and time[starts] - first > _SHORTEST_REST else 0.0
    measured = math.copysign(held.mean() - offset, ordered)
    message = (
        f"the carriage's speed is {abs(measured):.3g} m/s, not {abs(ordered):.3g}; the measured one is used. "
        "Check that this is the right file."
    )
    is_off = named is None and abs(measured / ordered - 1) > MISSED_SPEED
    return CarriageLog(
        measured,
        tuple(filter(None, (of_speed, of_travel))),
        (float(span[0]), float(span[1])),
        (first, float(time[starts - 1])) if starts else None,
        _travel(run, of_speed, of_travel, measured, offset)
        if of_travel or starts or starts_at_zero(clock)
        else None,
        (Notice(WarningCode.SPEED_OFF_ORDER, message, name),) if is_off else (),
    )


def with_travel(run: xr.Dataset, speed: float | str) -> xr.Dataset:
    """The whole run with a channel for the travel that its speed adds up to, so that it can then be cut."""
    carriage = find_carriage(run, speed)
    if carriage.travel is None or len(carriage.channels) > 1 or unit_of(run[carriage.channels[0]]) == "m":
        return run
    described = {Attr.ROLE: "travel", Attr.UNITS: "m"}
    return run.assign({_TRAVEL: (run[carriage.channels[0]].dims, carriage.travel[1], described)})


def starts_at_zero(time: Floats) -> bool:
    """Whether nothing has been cut from the start of a record."""
    return bool(time[0] <= 2 * (time[1] - time[0]))


def moving_notices(run: xr.Dataset, window: Span) -> list[Notice]:
    """The warning for a run that is analysed as at rest, while its carriage moves."""
    for name in channels_with_role(run, "speed")[:1]:
        time, values = run[run[name].dims[0]].values, run[name].values
        inside = values[(time >= window[0]) & (time <= window[1]) & np.isfinite(values)]
        if inside.size and (speed := abs(float(np.median(inside)))) > SLOWEST:
            message = (
                f"reads {speed:.3g} m/s, but no speed is given. The periods are those of encounter, and a "
                "gauge's distance gives a wrong phase. Give the run its speed and heading."
            )
            return [Notice(WarningCode.UNDER_WAY, message, name)]
    return []


def _top(speeds: Floats) -> float:
    """The highest speed that is held for a while, with its sign."""
    return float(max(np.percentile(speeds, [2, 98]), key=abs))


def _values(run: xr.Dataset, name: str) -> tuple[Floats, Floats]:
    time = run[run[name].dims[0]].values
    return time, filled(time, run[name].values.astype(np.float64))


def _speeds(run: xr.Dataset, name: str, unit: str) -> tuple[Floats, Floats]:
    """Means over short blocks, from a channel of speed or of travel."""
    from scipy.ndimage import median_filter

    time, values = _values(run, name)
    size = max(time.size // (4 * BLOCKS), 1)
    time, values = block_means(time, size), block_means(median_filter(values, 5, mode="nearest"), size)
    if unit == "m/s" or time.size < 2 * BLOCKS:
        return time, values if unit == "m/s" else np.gradient(values, time)
    time, values = block_means(time, 4), block_means(values, 4)
    return time, np.gradient(values, time)


def _channel(run: xr.Dataset, role: str, unit: str, ordered: float | None) -> str | None:
    if marked := channels_with_role(run, role):
        return marked[0]
    for name in channel_names(run) if ordered else ():
        own = unit_of(run[name])
        is_likely = own == unit or (own is None and (unit == "m" or "speed" in fold(name)))
        if is_likely and run[name].attrs.get(Attr.ROLE) in (None, "other") and run[name].size > BLOCKS // 10:
            speeds = _speeds(run, name, unit)[1]
            goes_one_way = abs(speeds.sum()) > _ONE_WAY * np.abs(speeds).sum()
            is_named = own == unit and _NAMED.search(fold(name)) and abs(_top(speeds)) > SLOWEST
            if goes_one_way and (is_named or abs(abs(_top(speeds) / (ordered or 1)) - 1) < _LIKE_THE_SPEED):
                return name
    return None


def _travel(
    run: xr.Dataset, of_speed: str | None, of_travel: str | None, speed: float, offset: float
) -> tuple[Floats, Floats]:
    time, values = _values(run, str(of_travel or of_speed))
    if of_travel is None:
        values = filled(time, sound_values(run, str(of_speed)))
        values = values * math.copysign(1, values.sum()) - offset
        values = np.concatenate([[0], np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2)])
    return time, values * math.copysign(1, (values[-1] - values[0]) * speed)
