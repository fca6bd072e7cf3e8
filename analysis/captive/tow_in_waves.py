"""The means of a tow in waves: added resistance, sinkage and trim."""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError, TanktestError
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.provenance import inherited, is_simulated, source_of
from ...core.results import recorded_frequency
from ...core.run import find_channel, select_channels, select_window, unit_of
from ..numerics.estimates import ScalarEstimate, dataset_of
from ..numerics.mean_levels import FEWEST_SAMPLES, margin_of_mean, mean_in_regular_waves, still_level
from ..numerics.stretches import usable_values
from ..quality.checks import check_quality, sound_values
from ..response.underway.carriage import CarriageLog, find_carriage
from .tow import steady_tow

_SAME_SPEED = 0.03  # of the speed; resistance is not carried further by the square law
_NOTABLE_DRIFT = 0.05  # of the added resistance
_SURE_TREND = 5  # standard errors, over a few parts of the window
_TYPED_SPEED = 0.005  # of a speed that is not recorded: how well a carriage keeps its order
_FEWEST_AT_REST = 4  # waves, over which a motion's mean gives its zero


@dataclass(frozen=True)
class _Mean:
    """A channel's `level` in the window, and its `zero` before the tow; NaN if the record has none."""

    level: float
    margin: float
    zero: float
    zero_margin: float
    drift: float = 0.0  # what a trend in the window would have added since the zero


def tow_in_waves(
    run: xr.Dataset,
    rao: xr.Dataset,
    *,
    force: str | None = None,
    calm: xr.Dataset | None = None,
    heave: str | None = None,
    pitch: str | None = None,
) -> xr.Dataset:
    """The added resistance, sinkage and trim of a model that is towed in waves.

    The means are taken over the RAO's window. Each is less its level at rest, if the record begins so.

    Parameters
    ----------
    run : xarray.Dataset
        The whole record, with its start at rest.
    rao : xarray.Dataset
        What `rao` gives for this run with `speed`, before any scaling.
    force : str, optional
        The channel of the towing force in N, of either sign.
    calm : xarray.Dataset, optional
        A tow in calm water at the same speed, with the same `force`. The added resistance needs both.
    heave, pitch : str, optional
        The channels in m and rad that give the sinkage and the trim.

    Returns
    -------
    xarray.Dataset
        `speed` (m/s), `encounter_period` (s), `sinkage` (m, positive down), `trim` (rad, with the sign of
        pitch), `calm_resistance` and `added_resistance` (N, positive astern). In regular waves,
        `added_resistance_operator` (N/m^2) is per wave amplitude squared. NAME_low and NAME_high bound
        the 95 % interval. The attribute `mean_is_zeroed` is 0 if the record does not show the model at rest,
        so that sinkage and trim count from the channels' own zeros.
    """
    if not rao.attrs.get(Attr.SPEED) or rao.attrs.get(Attr.SIZE) != run.attrs.get(Attr.SIZE):
        raise InputError(f"{source_of(run)}: give its RAO as `rao` gives it with a speed, and not scaled.")
    if calm is not None and force is None:
        raise InputError(f"{source_of(run)}: a calm run needs the channel of the towing force. Name it.")
    speed = float(rao.attrs[Attr.SPEED])
    carriage = replace(find_carriage(run, speed), speed=speed)
    estimates = {
        "speed": ScalarEstimate(speed, "m/s", "speed"),
        "encounter_period": ScalarEstimate(peak_period_met(rao), "s", "encounter period"),
    }
    notices: list[Notice] = []
    starts_at_rest, from_rest = True, True
    if force is not None and calm is not None:
        found, notices, starts_at_rest = _added_resistance(run, rao, find_channel(run, force), calm, carriage)
        estimates |= found
    for key, name, sign, unit in (("sinkage", heave, -1, "m"), ("trim", pitch, 1, "rad")):
        if name is None:
            continue
        try:
            mean = _mean(run, rao, find_channel(run, name), unit, carriage)
        except TanktestError as error:  # the rest stands without it
            reason = f"gives no {key}: {str(error).removeprefix(f'{source_of(run)}, {name}: ')}"
            notices.append(Notice(WarningCode.CHANNEL_LEFT_OUT, reason, name))
            continue
        is_zeroed = starts_at_rest and math.isfinite(mean.zero)
        value = sign * (mean.level - (mean.zero if is_zeroed else 0.0))
        is_zeroed = is_zeroed or Attr.ZERO in run[find_channel(run, name)].attrs
        meaning, from_rest = key if is_zeroed else f"{key}, from the channel's zero", from_rest and is_zeroed
        estimates[key] = _estimate(value, math.hypot(mean.margin, mean.zero_margin), unit, meaning)
    attrs = inherited(run) | {key: rao.attrs[key] for key in (Attr.WINDOW_START, Attr.WINDOW_END)}
    attrs[Attr.MEAN_IS_ZEROED] = int(from_rest)
    attrs |= {Attr.SIMULATED: 1} if calm is not None and is_simulated(calm) else {}
    return dataset_of("tow_in_waves", estimates, attrs, notices)


def peak_period_met(rao: xr.Dataset) -> float:
    """The period at which a run at speed meets its regular wave, or the peak of its sea."""
    weights = rao["wave_density"].values if "wave_density" in rao else np.ones(1)
    return float(1 / recorded_frequency(rao)[np.argmax(np.nan_to_num(weights))])


def _estimate(value: float, margin: float, unit: str, meaning: str) -> ScalarEstimate:
    return ScalarEstimate(value, unit, meaning, (value - margin, value + margin))


def _tapered_mean(values: Floats) -> tuple[float, float]:
    """The taper keeps the waves that the window's ends cut through out of the mean, and out of its margin."""
    from scipy.signal import fftconvolve
    from scipy.signal.windows import hann

    kernel = hann(max(values.size // FEWEST_SAMPLES, 3))
    smooth = fftconvolve(values, kernel / kernel.sum(), "valid")
    return float(smooth.mean()), margin_of_mean(smooth)


def _mean(run: xr.Dataset, rao: xr.Dataset, name: str, unit: str, carriage: CarriageLog) -> _Mean:
    if unit_of(run[name]) != unit:
        raise InputError(f"{source_of(run)}, {name}: is not in {unit}. Give it its unit, or a calibration.")
    whole, start = select_channels(run, name), float(rao.attrs[Attr.WINDOW_START])
    part = check_quality(select_window(whole, start, float(rao.attrs[Attr.WINDOW_END])), required=[name])
    time, values = part["time"].values, usable_values(part, name).astype(np.float64)
    time, values = time[np.isfinite(values)], values[np.isfinite(values)]
    met = recorded_frequency(rao)
    is_regular = rao.attrs[Attr.WAVE_KIND] == "regular"
    level = mean_in_regular_waves(time, values, 1 / met[0]) if is_regular else _tapered_mean(values)
    if carriage.channels and carriage.at_rest is None:
        return _Mean(*level, math.nan, 0.0)
    until = carriage.at_rest[1] if carriage.at_rest else start
    before = sound_values(whole, name)[whole["time"].values < until]
    before = before[np.isfinite(before)]
    size = math.hypot(
        float(values.std()), level[0] - float(np.median(before[:FEWEST_SAMPLES]) if before.size else 0)
    )
    zero = still_level(before, size)
    waited = carriage.at_rest and np.ptp(carriage.at_rest) * rao["frequency"].values.min() > _FEWEST_AT_REST
    if math.isnan(zero[0]) and waited and unit != "N":  # at rest in waves, a force has their drift in it
        zero = float(np.average(before, weights=np.hanning(before.size))), 0.0
    since = (time[0] + time[-1]) / 2 - whole["time"].values[before.size // 8]
    return _Mean(*level, *zero, _trend(time, values, 1 / met[0]) * since if is_regular else 0.0)


def _trend(time: Floats, values: Floats, period: float) -> float:
    """The change in a second of the mean of each cycle, if that is beyond chance."""
    from scipy.stats import linregress

    cycles = [
        (time >= start) & (time < start + period) for start in np.arange(time[0], time[-1] - period, period)
    ]
    cycles = [one for one in cycles if np.count_nonzero(one) > FEWEST_SAMPLES // 2]
    if len(cycles) < _SURE_TREND:
        return 0.0
    means = [mean_in_regular_waves(time[one], values[one], period)[0] for one in cycles]
    line = linregress([time[one].mean() for one in cycles], means)
    return float(line.slope) if abs(line.slope) > _SURE_TREND * line.stderr else 0.0


def _added_resistance(
    run: xr.Dataset, rao: xr.Dataset, force: str, calm: xr.Dataset, carriage: CarriageLog
) -> tuple[dict[str, ScalarEstimate], list[Notice], bool]:
    """The estimates and their warnings, and whether the still start of the record is at rest."""
    mean, in_calm = _mean(run, rao, force, "N", carriage), find_carriage(calm, carriage.speed)
    logged = [name for name in in_calm.channels if unit_of(calm[name]) == "m/s"]
    tow = steady_tow(calm, force, logged[0] if logged else in_calm.speed)
    ratio = abs(carriage.speed / in_calm.speed)
    if abs(ratio - 1) > _SAME_SPEED:
        raise NoResultError(
            f"{source_of(calm)}: its speed is {abs(in_calm.speed):.3g} m/s, not {abs(carriage.speed):.3g}. "
            "Use a calm run at the speed of the run in waves."
        )
    resistance, calm_zero = float(tow["resistance"]), float(tow.get("zero", 0.0))
    sign = math.copysign(1, float(tow["steady_force"].mean()) - calm_zero)
    # With no channel of speed, a still start may be a tow in calm water before the waves come.
    starts_at_rest = bool(carriage.channels) or not sign * (mean.zero - calm_zero) > resistance / 2
    has_zeros = starts_at_rest and math.isfinite(mean.zero) and "zero" in tow
    added = sign * (mean.level - (mean.zero if has_zeros else calm_zero)) - resistance * ratio**2
    of_calm = float(tow["resistance_high"]) - resistance
    margin = math.hypot(mean.margin, has_zeros * mean.zero_margin, of_calm, resistance * (ratio**2 - 1) / 2)
    of_speed = 0.0 if carriage.channels and in_calm.channels else 2 * _TYPED_SPEED * resistance
    margin = math.hypot(margin, of_speed) + abs(mean.drift)
    estimates = {
        "calm_resistance": _estimate(resistance * ratio**2, of_calm, "N", "resistance in calm water"),
        "added_resistance": _estimate(added, margin, "N", "added resistance"),
    }
    if "wave_amplitude" in rao and rao.attrs[Attr.WAVE_UNIT] == "m":
        square, meaning = rao["wave_amplitude"].item() ** 2, "added resistance per wave amplitude squared"
        estimates["added_resistance_operator"] = _estimate(added / square, margin / square, "N/m^2", meaning)
    notices = [replace(one, message=f"in {source_of(calm)}, {one.message}") for one in warnings_of(tow)]
    if not has_zeros and not all(Attr.ZERO in one[force].attrs for one in (run, calm)):
        message = (
            "is not shown at rest in both runs, so the added resistance takes its zero to be the same in both"
            f"{'' if 'zero' in tow else ', and its sign from the calm run'}. Start each record at rest in "
            "still water, or give the runs a zero run."
        )
        notices.append(Notice(WarningCode.ZERO_ASSUMED, message, force))
    if abs(mean.drift) > _NOTABLE_DRIFT * abs(added):
        message = (
            "keeps changing through the window. If that is its zero drifting, the added resistance is off by "
            f"{abs(mean.drift):.2g} N, which the interval includes. Let the sensor and the tow settle."
        )
        notices.append(Notice(WarningCode.FORCE_UNSTEADY, message, force))
    return estimates, notices, starts_at_rest
