"""Zero runs: each channel's reading in still water, and its drift from the zero before to the zero after."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import COUNTED_INPUTS, Attr
from ...core.errors import InputError, NoResultError
from ...core.names import as_names, fold, matches
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.provenance import inherited, source_of, with_history
from ...core.results import channel_coordinates
from ...core.run import channel_names, find_channel, unit_of
from ...core.sensors import is_tension
from .raw import raw_channel, refuse_scaled, with_twin

# What these read at rest is a measurement, such as a line's pretension, and not the sensor's offset.
_ABSOLUTE_ROLES = ("heading", "speed", "travel")
_ABSOLUTE_UNITS = ("degrees_north", "degrees_east", "degC", "s")
_LARGE_DRIFT = 0.05  # of the channel's standard deviation in the run; less hardly changes a result
_SURE_DRIFT = 4  # standard uncertainties; less may be chance
# A zero run is not still if it exceeds all three of these.
_RESTLESS = 0.25  # its standard deviation, as a fraction of the run's
_UNCERTAIN_ZERO = 0.02  # its mean's uncertainty, likewise
_SMOOTH = 5  # its standard deviation over that of its steps; white noise gives 0.7, and waves far more
_BATCHES = 8


def _before_zeroing(channel: xr.DataArray) -> Floats:
    drift = channel.attrs.get(Attr.ZERO_DRIFT, 0.0) * channel[channel.dims[0]].values
    return np.asarray(channel.values + channel.attrs.get(Attr.ZERO, 0.0) + drift, dtype=np.float64)


def _readings(zero: xr.Dataset, run: xr.Dataset, name: str) -> Floats:
    """The zero run's samples as `run` calibrates them, whatever calibration they were recorded with."""
    own, wanted = zero[find_channel(zero, name)], run[name]
    raw = raw_channel(zero, name)
    if Attr.CALIBRATION_SLOPE in wanted.attrs and unit_of(raw) == unit_of(raw_channel(run, name)):
        values = raw.values.astype(np.float64) * wanted.attrs[Attr.CALIBRATION_SLOPE]
        values = values + wanted.attrs.get(Attr.CALIBRATION_OFFSET, 0.0)
    elif unit_of(own) == unit_of(wanted):
        values = _before_zeroing(own)
    else:
        raise InputError(
            f"{source_of(zero)}, {name}: is in {unit_of(own) or 'an unknown unit'}, but the run has "
            f"{unit_of(wanted) or 'an unknown unit'}. Give both the same unit or calibration."
        )
    if np.isfinite(values).sum() < 2:
        raise NoResultError(
            f"{source_of(zero)}, {name}: has no samples to take a zero from. Use another zero run."
        )
    return np.asarray(values[np.isfinite(values)])


def _level(values: Floats) -> tuple[float, float, float]:
    """The mean, its standard uncertainty from batches (neighbouring samples are alike), and the scatter."""
    means = [batch.mean() for batch in np.array_split(values, min(_BATCHES, values.size))]
    return float(values.mean()), float(np.std(means, ddof=1) / len(means) ** 0.5), float(values.std())


def _is_absolute(channel: xr.DataArray) -> bool:
    if channel.attrs.get(Attr.INPUT_TYPE) in COUNTED_INPUTS:
        return True
    role = channel.attrs.get(Attr.ROLE)
    role = fold(str(channel.name)) if role in (None, "other") else role
    return is_tension(channel) or role in _ABSOLUTE_ROLES or unit_of(channel) in _ABSOLUTE_UNITS


def _zeroable(run: xr.Dataset, zeros: Iterable[xr.Dataset], channels: Iterable[str] | None) -> list[str]:
    if channels:
        return [find_channel(run, name) for name in channels]
    available = [channel_names(zero) for zero in zeros]
    names = [
        name
        for name in channel_names(run)
        if all(matches(name, others) for others in available) and not _is_absolute(run[name])
    ]
    if not names:
        raise InputError(f"{source_of(run)}: shares no channel with its zero run. Check the two files.")
    return names


def zero_levels(
    run: xr.Dataset,
    before: xr.Dataset,
    after: xr.Dataset | None = None,
    *,
    channels: Iterable[str] | None = None,
) -> xr.Dataset:
    """Each channel's `zero` as the run calibrates it and, with a zero run after, its `drift` between them."""
    zeros = [before] if after is None else [before, after]
    names = _zeroable(run, zeros, channels)
    levels = np.array([[_level(_readings(zero, run, name)) for name in names] for zero in zeros])
    variables = {
        "zero": levels[0, :, 0],
        "zero_uncertainty": levels[0, :, 1],
        "noise": levels[:, :, 2].max(0),
    }
    if after is not None:
        variables |= {
            "drift": levels[1, :, 0] - levels[0, :, 0],
            "drift_uncertainty": np.hypot(*levels[:, :, 1]),
        }
    result = xr.Dataset(
        {key: ("channel", values, {Attr.CHANNEL_UNITS: "{unit}"}) for key, values in variables.items()},
        channel_coordinates(names, (unit_of(run[name]) for name in names)),
        inherited(run) | {Attr.KIND: "zero"},
    )
    return with_warnings(result, _warnings(result, run, zeros))


def _warnings(levels: xr.Dataset, run: xr.Dataset, zeros: list[xr.Dataset]) -> Iterator[Notice]:
    for index, name in enumerate(levels["channel"].values):
        one, signal = levels.isel(channel=index), float(run[name].std())
        unit, noise = one["unit"].item(), float(one["noise"])
        if "drift" in one and abs(one["drift"]) > max(
            _SURE_DRIFT * float(one["drift_uncertainty"]), _LARGE_DRIFT * signal
        ):
            message = f"the zero moved by {float(one['drift']):.3g} {unit} between the zero runs."
            yield Notice(
                WarningCode.ZERO_DRIFT, f"{message} Take zeros more often, or check the sensor.", name
            )
        roughest = max(np.std(np.diff(_readings(zero, run, name))) for zero in zeros)
        if (
            noise > _SMOOTH * roughest
            and noise > _RESTLESS * signal
            and float(one["zero_uncertainty"]) > _UNCERTAIN_ZERO * signal
        ):
            message = f"the zero run is not still (standard deviation {noise:.3g} {unit})."
            yield Notice(
                WarningCode.ZERO_NOT_STILL, f"{message} Let the tank settle, and take it again.", name
            )


def _middle(zero: xr.Dataset, run: xr.Dataset) -> float | None:
    """The middle of a zero run, on the run's clock."""
    try:
        own, other = (datetime.fromisoformat(one.attrs[Attr.START_TIME]) for one in (zero, run))
    except (KeyError, ValueError):
        return None
    own, other = (when if when.tzinfo else when.replace(tzinfo=UTC) for when in (own, other))
    return (own - other).total_seconds() + float(zero["time"].mean())


def apply_zero(
    run: xr.Dataset,
    before: xr.Dataset,
    after: xr.Dataset | None = None,
    *,
    channels: str | Iterable[str] | None = None,
) -> xr.Dataset:
    """Subtract each channel's reading in still water, in place of any earlier zero.

    Parameters
    ----------
    run : xarray.Dataset
        The record, before any Froude scaling.
    before : xarray.Dataset
        A zero run, taken before it.
    after : xarray.Dataset, optional
        A zero run taken after it. The zero then moves linearly between the two. If start times are missing,
        it is their mean.
    channels : str or list of str, optional
        The channels to zero. By default, all that the zero runs have, except those whose reading at rest is a
        measurement: tensions, headings, speeds, positions on Earth, temperatures and counters.

    Returns
    -------
    xarray.Dataset
        The run less its zero. Each zeroed channel has the attribute `zero` in its own unit, and `zero_drift`
        in that unit per second if the zero moves.
    """
    refuse_scaled(run)
    levels = zero_levels(run, before, after, channels=as_names(channels))
    first, last = (None, None) if after is None else (_middle(before, run), _middle(after, run))
    result = run.assign_attrs({Attr.WARNINGS: levels.attrs[Attr.WARNINGS]})
    for index, name in enumerate(levels["channel"].values):
        channel, one = run[name], levels.isel(channel=index)
        zero, drift, rate = float(one["zero"]), float(one.get("drift", 0.0)), 0.0
        time = channel[channel.dims[0]].values
        if first is not None and last is not None and min(first, last) < time.mean() < max(first, last):
            rate = drift / (last - first)
            zero -= rate * first
        else:
            zero += drift / 2
        attributes = {key: value for key, value in channel.attrs.items() if key != Attr.ZERO_DRIFT}
        attributes |= {Attr.ZERO: zero} | ({Attr.ZERO_DRIFT: rate} if rate else {})
        if Attr.CLIP_LIMITS in attributes:
            shift = channel.attrs.get(Attr.ZERO, 0.0) - zero
            attributes[Attr.CLIP_LIMITS] = [float(end + shift) for end in attributes[Attr.CLIP_LIMITS]]
        if Attr.BALANCE_INPUTS not in attributes:
            result = with_twin(result, name)
        result[name] = xr.Variable(channel.dims, _before_zeroing(channel) - zero - rate * time, attributes)
    sources = " and ".join(source_of(zero) for zero in (before, after) if zero is not None)
    return with_history(result, f"zeroed by {sources}")
