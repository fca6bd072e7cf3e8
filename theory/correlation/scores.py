"""Scores and verdicts of a predicted RAO against a measured one."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Booleans
from ...core.conventions import Attr
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.provenance import inherited, is_simulated, source_of, with_history
from ...core.results import channel_coordinates
from .at_speed import speed_of
from .cross_talk import verdict_at_rest
from .pairing import Pair, pair_channels, pairing_notices
from .resonance import find_resonance
from .tolerances import Tolerances
from .verdicts import UNCERTAIN, find_bands, misfit_of, overall_verdict, usable_points

_CHANNEL, _POINT, _BAND = ("channel",), ("channel", "frequency"), ("channel", "band")
_OWN_UNIT = "{unit}"
_NUMBERS = {
    "points": (_CHANNEL, "1", "measured points that were scored"),
    "bias": (_CHANNEL, "1", "mean of predicted less measured amplitude, over the mean measured"),
    "rmse": (_CHANNEL, _OWN_UNIT, "RMS of predicted less measured amplitude"),
    "nrmse": (_CHANNEL, "1", "RMS amplitude error over the RMS measured amplitude"),
    "phase_bias": (_CHANNEL, "rad", "mean of predicted less measured phase, weighted by amplitude"),
    "phase_error": (_CHANNEL, "rad", "RMS of predicted less measured phase, weighted by amplitude"),
    "uncertainty": (_CHANNEL, "1", "RMS half width of the 95 % intervals over the RMS measured amplitude"),
    "peak_period_measured": (_CHANNEL, "s", "period of the measured resonant peak"),
    "peak_period_predicted": (_CHANNEL, "s", "period of the predicted resonant peak"),
    "peak_shift": (_CHANNEL, "1", "predicted over measured period of the peak, less one"),
    "peak_shift_margin": (_CHANNEL, "1", "half the range of periods at which the measured peak may lie"),
    "peak_ratio": (_CHANNEL, "1", "predicted over measured height of the peak"),
    "measured": (_POINT, _OWN_UNIT, "measured response"),
    "predicted": (_POINT, _OWN_UNIT, "predicted response at the measured frequency"),
    "band_low": (_BAND, "Hz", "lower end of the band"),
    "band_high": (_BAND, "Hz", "upper end of the band"),
    "band_points": (_BAND, "1", "scored points in the band"),
    "band_bias": (_BAND, "1", "bias in the band"),
    "band_nrmse": (_BAND, "1", "normalised RMS error in the band"),
    "band_phase_error": (_BAND, "rad", "phase error in the band"),
    "band_uncertainty": (_BAND, "1", "relative half width of the 95 % intervals in the band"),
}
_WORDS = {"verdict": _CHANNEL, "band_name": _BAND, "band_verdict": _BAND, "point_verdict": _POINT}


def compare(
    measured: xr.Dataset,
    predicted: xr.Dataset,
    *,
    tolerances: Tolerances | None = None,
    curve: xr.Dataset | None = None,
) -> xr.Dataset:
    """Score a predicted RAO against a measured one, with a verdict for each channel and band.

    Errors are predicted less measured, so a positive `bias` means that theory overstates.

    Parameters
    ----------
    measured : xarray.Dataset
        The test's RAO. Its channels "heave" and "heave (camera)" are both set against the predicted "heave".
    predicted : xarray.Dataset
        The theory's RAO, at the same scale. It is interpolated, and never extrapolated. One at another
        speed gives the warning `speed_differs`.
    tolerances : Tolerances, optional
        What counts as agreement. By default, `Tolerances()`.
    curve : xarray.Dataset, optional
        A finer prediction that locates the resonance, if `predicted` holds only the measured frequencies.

    Returns
    -------
    xarray.Dataset
        On `channel`. A score that the points cannot give is NaN.

        - `verdict`: "agrees", "disagrees" or "not measured well enough". A channel that should be at rest,
          and holds only cross-talk or noise, is "not scored".
        - `bias`, `nrmse`, `uncertainty`: fractions of the measured amplitude. `rmse` is in the channel's
          `unit`, and `points` counts what was scored.
        - `phase_bias`, `phase_error`: the mean and the RMS, in rad.
        - `peak_period_measured`, `peak_period_predicted` (s), the fractions `peak_shift` and
          `peak_shift_margin`, and the heights' `peak_ratio`.
        - Also on `frequency`: the complex `measured` and `predicted`, and `point_verdict`.
        - Also on `band`: `band_name`, `band_low` and `band_high` (Hz), `band_verdict`, and scores such as
          `band_bias`.

    Notes
    -----
    docs/methods.md defines each score and verdict.
    """
    tolerances = tolerances or Tolerances()
    pairs = pair_channels(measured, predicted)
    if not any(np.isfinite(pair.measured * pair.predicted).any() for pair in pairs):
        ours, theirs = (1 / rao["frequency"].values for rao in (measured, predicted))
        raise NoResultError(
            f"{source_of(predicted)}: has periods from {theirs.min():.4g} to {theirs.max():.4g} s, and no "
            f"value at the measured {ours.min():.4g} to {ours.max():.4g} s. Check that both are at one "
            "size, and the unit of the table's periods or frequencies."
        )
    if curve is not None:
        fine = pair_channels(measured, curve)
        pairs = [
            replace(p, curve_frequency=f.curve_frequency, curve=f.curve, curve_has_phase=f.curve_has_phase)
            for p, f in zip(pairs, fine, strict=True)
        ]
    rows = [_judge(pair, tolerances, measured, predicted) for pair in pairs]
    notices = [*warnings_of(predicted), *pairing_notices(measured, predicted, pairs)]
    for pair, row in zip(pairs, rows, strict=True):
        if not row["points"] and row["verdict"] == UNCERTAIN:
            message = "no point is both measured coherently and predicted, so there are no scores."
            notices.append(Notice(WarningCode.NOT_SCORED, message, pair.channel))
    attrs = inherited(measured) | {Attr.KIND: "comparison", Attr.TOLERANCES: tolerances.model_dump_json()}
    if speed := speed_of(measured):
        attrs[Attr.SPEED] = speed
    if is_simulated(predicted):
        attrs[Attr.SIMULATED] = 1
    result = _as_dataset(rows, pairs, measured).assign_attrs(attrs)
    return with_history(with_warnings(result, notices), f"compared with {source_of(predicted)}")


def _judge(pair: Pair, tolerances: Tolerances, measured: xr.Dataset, predicted: xr.Dataset) -> dict[str, Any]:
    usable = usable_points(pair, tolerances)
    at_rest = verdict_at_rest(pair, usable, measured, predicted)
    if at_rest:
        usable = np.zeros_like(usable)
    resonance, peak = find_resonance(pair, usable)
    misfit = misfit_of(pair, tolerances, usable)
    bands = find_bands(pair, tolerances, usable, resonance)
    by_band = [scores(pair, usable & band.holds) for band in bands]
    verdicts = [at_rest or misfit.verdict(usable & band.holds) for band in bands]
    by_point = at_rest or misfit.point_verdicts(usable)
    return {
        **scores(pair, usable),
        **peak,
        **{
            f"band_{name}": [one.get(name, np.nan) for one in by_band]
            for name in ("points", "bias", "nrmse", "phase_error", "uncertainty")
        },
        "measured": pair.measured,
        "predicted": pair.predicted,
        "band_name": [band.name for band in bands],
        "band_low": [band.low for band in bands],
        "band_high": [band.high for band in bands],
        "band_verdict": verdicts,
        "verdict": at_rest or overall_verdict(verdicts),
        "point_verdict": np.where(np.isfinite(pair.measured), by_point, ""),
    }


def scores(pair: Pair, points: Booleans) -> dict[str, float]:
    """The error of the prediction over these points."""
    measured, predicted = np.abs(pair.measured[points]), np.abs(pair.predicted[points])
    result = {"points": float(points.sum())}
    if not measured.any():
        return result
    size = np.sqrt(np.mean(measured**2))
    result["bias"] = predicted.sum() / measured.sum() - 1
    result["rmse"] = np.sqrt(np.mean((predicted - measured) ** 2))
    result["nrmse"] = result["rmse"] / size
    if (half_width := (pair.below + pair.above)[points] / 2).any():
        result["uncertainty"] = np.sqrt(np.mean(half_width**2)) / size
    if pair.has_phase and (weight := np.minimum(measured, predicted)).any():
        difference = np.angle(pair.predicted[points] * np.conj(pair.measured[points]))
        result["phase_bias"] = np.angle(np.sum(weight * np.exp(1j * difference)))
        result["phase_error"] = np.sqrt(np.average(difference**2, weights=weight))
    return result


def _as_dataset(rows: list[dict[str, Any]], pairs: list[Pair], measured: xr.Dataset) -> xr.Dataset:
    variables = {}
    for name, (dims, unit, meaning) in _NUMBERS.items():
        attrs = {Attr.LONG_NAME: meaning, Attr.CHANNEL_UNITS if unit == _OWN_UNIT else Attr.UNITS: unit}
        values = np.array([row.get(name, np.nan) for row in rows])
        variables[name] = (dims, values.astype(np.int32) if name.endswith("points") else values, attrs)
    coordinates: dict[str, Any] = {
        **{str(name): one.variable for name, one in measured.coords.items() if one.dims == ("frequency",)},
        **channel_coordinates([pair.channel for pair in pairs], [pair.unit for pair in pairs]),
        **{name: (dims, np.array([row[name] for row in rows], object)) for name, dims in _WORDS.items()},
    }
    return xr.Dataset(variables, coordinates)
