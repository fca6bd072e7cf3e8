"""Driving a predicted RAO with a measured wave record, to set predicted motion against measured in time."""

import numpy as np
import xarray as xr
from scipy import fft

from ...core.arrays import Complexes, Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.interpolation import interpolate_response
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.provenance import inherited, is_simulated, source_of, with_history
from ...core.results import channel_coordinates, rao_unit, response_unit, result_channel, result_channels
from ...core.run import TIME_ATTRIBUTES, channel_names, rate_of, unit_of
from ...core.waves import wavenumber
from .at_speed import is_met_in_order, is_same_speed, met_at, speed_of, speed_words
from .pairing import counterpart, phase_is_known, response_in

_FEWEST_SAMPLES = 16  # fewer give no spectrum or score worth having
_NOTICEABLE_LEFT_OUT = 0.05  # of the wave's variance, which is 2.5 % of its height
_FORGOTTEN = 0.01  # of the impulse response's energy
_FREQUENCIES_AT_ONCE = 4096
_SCORES = {
    "nrmse": "RMS error over the measured standard deviation",
    "correlation": "correlation of predicted and measured",
    "std_ratio": "predicted over measured standard deviation",
}
_MOST_LEFT_OUT = 0.5  # of the wave's variance; with more left out, the replay is not of this record
_UNEVEN_STEPS = 0.01  # of the time step; allows for rounded time stamps
# Slow drift lies below this fraction of the frequency under which the waves have a tenth of their variance.
_DRIFT_BELOW, _LONGEST_WAVES = 0.6, 0.1  # in a standard sea, that is half the peak frequency
_DRIFT_ORDER = 6  # of the Butterworth filter, run both ways; it leaves 0.02 % an octave below its cut
_LEAST_POWER = 1e-3  # of the wave's peak power; a frequency with less drives next to nothing


def replay(
    rao: xr.Dataset, wave: xr.DataArray, measured: xr.Dataset | None = None, *, down_wave: float = 0.0
) -> xr.Dataset:
    """The motion in time that an RAO predicts for a measured wave record.

    Parameters
    ----------
    rao : xarray.Dataset
        An RAO with phases, at the scale of the record.
    wave : xarray.DataArray
        The elevation in m, on an even `time` with no gaps, such as `run["wave"]`. For an RAO at speed, the
        gauge travels with the body.
    measured : xarray.Dataset, optional
        A run on the same times, with channels named as the RAO's, to score the prediction against. Slow drift
        is then taken out of both sides.
    down_wave : float, default 0.0
        The gauge's distance in m down-wave of the body, negative in front of it.

    Returns
    -------
    xarray.Dataset
        `wave` at the body (m) on `time`, and `predicted` on `channel` and `time`, in each channel's `unit`.
        `wave_left_out` is the fraction of the wave's variance outside the RAO's periods. With `measured`, it
        adds:

        - `measured`, and its slow `drift` as a standard deviation. Motion is slow above `drift_period` (s).
        - `nrmse`, `correlation` and `std_ratio` (predicted over measured), from `scored_from` to `scored_to`
          (s). The record's ends are left out, since the response there depends on waves that were not
          recorded.

    Notes
    -----
    The wave's Fourier transform is carried to the body by linear theory, and multiplied by the RAO.
    """
    _check(rao, wave, measured)
    rate, elevation = rate_of(wave), wave.values - wave.values.mean()
    length = fft.next_fast_len(2 * elevation.size, real=True)  # so that the end does not wrap to the start
    frequency, spectrum = fft.rfftfreq(length, 1 / rate), fft.rfft(elevation, length)
    depth = wave.attrs.get(Attr.WATER_DEPTH, rao.attrs.get(Attr.WATER_DEPTH))
    own = _own_frequencies(rao, frequency)
    to_body = np.exp(1j * wavenumber(2 * np.pi * np.where(np.isfinite(own), own, 0), depth) * down_wave)
    channels = _channels(rao, measured)
    transfers = np.array([_transfer(one, unit, own) for one, unit in channels.values()]) * to_body
    power = np.abs(spectrum) ** 2
    left_out = (np.isnan(transfers) * power).sum(axis=1) / power.sum()
    if left_out.min() > _MOST_LEFT_OUT:
        known = rao["frequency"].values
        raise NoResultError(
            f"{source_of(rao)}: its periods, {1 / known.max():.4g} to {1 / known.min():.4g} s, miss most of "
            "the wave record. Extend it, or bring both to one scale."
        )
    transfers = np.nan_to_num(transfers)
    predicted = fft.irfft(transfers * spectrum, length)[:, : elevation.size]
    variables = {
        "wave": (
            "time",
            fft.irfft(spectrum * to_body, length)[: elevation.size],
            _named("wave at the body", "m"),
        ),
        "predicted": (("channel", "time"), predicted, _named("predicted response")),
        "wave_left_out": ("channel", left_out, _named("fraction of wave variance outside the RAO", "1")),
    }
    coordinates = channel_coordinates(list(channels), (unit for _, unit in channels.values()))
    coordinates["time"] = ("time", wave["time"].values, dict(TIME_ATTRIBUTES))
    sources = (rao, wave) if measured is None else (rao, wave, measured)
    attributes = inherited(sources[-1]) | {Attr.KIND: "replay"}
    if any(is_simulated(source) for source in sources):
        attributes[Attr.SIMULATED] = 1
    result = xr.Dataset(variables, coordinates, attributes)
    if measured is not None:
        spans = [_known_span(transfer, power, length, elevation.size) for transfer in transfers]
        longest = frequency[np.searchsorted(np.cumsum(power), _LONGEST_WAVES * power.sum())]
        result = _scored(result, measured, spans, _DRIFT_BELOW * max(longest, frequency[1]))
    return with_history(with_warnings(result, _notices(list(channels), left_out)), "replayed a wave record")


def _own_frequencies(rao: xr.Dataset, met: Floats) -> Floats:
    """Those of the waves that are met at these rising frequencies; infinite beyond the RAO's."""
    if not speed_of(rao):
        return met
    own = np.linspace(0, float(rao["frequency"].max()), _FREQUENCIES_AT_ONCE)
    if not is_met_in_order((known := met_at(rao, own))[1:]):
        raise NoResultError(
            f"{source_of(rao)}: in these following seas several waves are met at one frequency, and a record "
            "cannot tell them apart. Compare the RAOs instead."
        )
    return np.asarray(np.interp(met, known, own, right=np.inf))


def _named(long_name: str, unit: str | None = None) -> dict[str, str]:
    return {Attr.LONG_NAME: long_name} | ({Attr.UNITS: unit} if unit else {Attr.CHANNEL_UNITS: "{unit}"})


def _check(rao: xr.Dataset, wave: xr.DataArray, measured: xr.Dataset | None) -> None:
    where, steps = source_of(wave if measured is None else measured), np.diff(wave["time"].values)
    if not phase_is_known(rao):
        raise NoResultError(f"{source_of(rao)}: has no phases, so it gives no time series. Add them.")
    if unit_of(wave) != "m":
        raise InputError(f"{where}: the wave is not known to be in metres. State its unit.")
    if wave.size < _FEWEST_SAMPLES or not np.isfinite(wave.values).all() or np.ptp(wave.values) == 0:
        raise NoResultError(
            f"{where}: the wave record is too short, flat or has gaps. Replay a sound stretch."
        )
    if np.ptp(steps) > _UNEVEN_STEPS * steps.mean():
        raise NoResultError(f"{where}: the wave's times are uneven. Pass it through check_quality first.")
    if measured is not None and not np.array_equal(measured["time"], wave["time"]):
        raise InputError(f"{where}: the motions and the wave have different times. Cut both to one window.")
    record = wave if measured is None else measured
    if Attr.SPEED in record.attrs and not is_same_speed(speed_of(record), speed_of(rao)):
        raise InputError(
            f"{where}: the record is {speed_words(speed_of(record))} and the RAO "
            f"{speed_words(speed_of(rao))}. Predict at the record's speed."
        )
    sizes = {data.attrs[Attr.SIZE] for data in (rao, record) if Attr.SIZE in data.attrs}
    if len(sizes) > 1:
        raise InputError(
            f"{where}: the record and the RAO differ in scale. Use to_full_size or to_model_size."
        )


def _channels(rao: xr.Dataset, measured: xr.Dataset | None) -> dict[str, tuple[xr.Dataset, str]]:
    """For each channel of the result, its part of the RAO and its unit."""
    found = {}
    for name in result_channels(rao) if measured is None else channel_names(measured):
        if other := counterpart(name, rao):
            one = result_channel(rao, other)
            own = response_unit(str(one["unit"].item())) or ""
            found[name] = one, own if measured is None else unit_of(measured[name]) or own
    if not found:
        raise NoResultError(
            f"{source_of(rao)}: predicts {', '.join(result_channels(rao))}, and the record has none of them. "
            "Give a channel the same name in both."
        )
    return found


def _transfer(one: xr.Dataset, unit: str, frequency: Floats) -> Complexes:
    """The response at each frequency of the transform; NaN where the RAO has none."""
    known, values = one["frequency"].values, response_in(one, rao_unit(unit) or "")
    transfer = np.full(frequency.size, np.nan, complex)
    first, last = np.searchsorted(frequency, [known.min(), known.max()])
    for start in range(first, last, _FREQUENCIES_AT_ONCE):
        part = slice(start, min(start + _FREQUENCIES_AT_ONCE, last))
        transfer[part] = interpolate_response(known, values, frequency[part])
    return transfer


def _known_span(transfer: Complexes, power: Floats, length: int, samples: int) -> slice:
    """The samples whose response the record determines; never less than its middle half."""
    # Only frequencies that the waves hold can be remembered.
    held = np.convolve(power > _LEAST_POWER * power.max(), np.hanning(33), "same") if power.size > 33 else 1.0
    energy = np.cumsum(np.fft.fftshift(fft.irfft(transfer * held, length)) ** 2)
    before, after = np.searchsorted(energy, energy[-1] * np.array([_FORGOTTEN, 1 - _FORGOTTEN])) - length // 2
    lost_first, lost_last = np.clip([after, -before], 0, samples // 4)
    return slice(int(lost_first), samples - int(lost_last))


def _without_drift(values: Floats, rate: float, cutoff: float) -> Floats:
    """Missing samples are bridged for the filter, and stay missing."""
    from scipy import signal

    present = np.isfinite(values)
    bridged = np.interp(np.arange(values.size), np.flatnonzero(present), values[present])
    sections = signal.butter(_DRIFT_ORDER, cutoff, "highpass", fs=rate, output="sos")
    return np.where(present, signal.sosfiltfilt(sections, bridged, padlen=values.size - 1), np.nan)


def _scored(result: xr.Dataset, measured: xr.Dataset, spans: list[slice], cutoff: float) -> xr.Dataset:
    rows, predictions, drifts, scores = [], [], [], []
    for name, whole, span in zip(result_channels(result), result["predicted"].values, spans, strict=True):
        recorded = measured[name].values.astype(np.float64)
        present = np.isfinite(recorded[span])
        if present.sum() < _FEWEST_SAMPLES or np.ptp(recorded[span][present]) == 0:
            raise NoResultError(
                f"{source_of(measured)}: {name} is flat or empty. Leave it out of the replay."
            )
        values, predicted = (_without_drift(one, rate_of(measured), cutoff) for one in (recorded, whole))
        rows.append(values)
        predictions.append(predicted)
        drifts.append((recorded - values)[span][present].std())
        ours, theirs = predicted[span][present], values[span][present]
        ours, theirs = ours - ours.mean(), theirs - theirs.mean()
        correlation = np.mean(ours * theirs) / (ours.std() * theirs.std()) if ours.any() else np.nan
        scores.append([(ours - theirs).std() / theirs.std(), correlation, ours.std() / theirs.std()])
    time = result["time"].values
    columns = zip(_SCORES.items(), np.transpose(scores), strict=True)
    scored = {name: ("channel", column, _named(long_name, "1")) for (name, long_name), column in columns}
    return result.assign(scored).assign(
        measured=(("channel", "time"), np.array(rows), _named("measured response, less slow drift")),
        predicted=result["predicted"].copy(data=np.array(predictions)),
        drift=("channel", drifts, _named("standard deviation of the measured slow drift")),
        drift_period=((), 1 / cutoff, _named("period above which motion is slow drift", "s")),
        scored_from=("channel", [time[span.start] for span in spans], _named("start of the scores", "s")),
        scored_to=("channel", [time[span.stop - 1] for span in spans], _named("end of the scores", "s")),
    )


def _notices(channels: list[str], left_out: Floats) -> list[Notice]:
    return [
        Notice(
            WarningCode.WAVE_OUTSIDE_PREDICTION,
            f"{fraction:.0%} of the wave's variance lies outside the RAO's periods, and drives nothing in "
            "the replay. Extend the prediction.",
            name,
        )
        for name, fraction in zip(channels, left_out, strict=True)
        if fraction > _NOTICEABLE_LEFT_OUT
    ]
