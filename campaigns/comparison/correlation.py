"""One prediction set against one group of measurements."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from ...core.errors import NoResultError, TanktestError
from ...core.interpolation import interpolate_response
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.results import result_channels
from ...theory.correlation.at_speed import met_at
from ...theory.correlation.pairing import counterpart, motion_of
from ...theory.correlation.scores import compare
from ...theory.correlation.tolerances import Tolerances
from ...theory.speed.encounters import RIDING
from ..config.conditions import Conditions
from ..engine.outcome import Outcome
from ..predictor import Course, Prediction, Predictor, has_forces
from .added_resistance import correlate_resistance
from .measured import split_series, typical_amplitude

_HEADING_UNKNOWN = Notice(
    WarningCode.HEADING_ASSUMED,
    "the waves' heading is unknown, so only heave is compared, with the theory at 0 deg. Give the run its "
    "heading, or trial.waves_from.",
)


def correlate(
    prediction: Prediction,
    measured: xr.Dataset,
    course: Course,
    sea: xr.Dataset | None,
    in_seas: Mapping[str, xr.Dataset],
    conditions: Conditions,
    tolerances: Tolerances,
) -> Outcome:
    """The predicted curves, and the scores. Only a warning, if there is no theory at the test's speed.

    `in_seas` holds the RAO predicted for each irregular run. `sea` is a typical spectrum, at model scale.
    """
    predictor = Predictor(prediction.table, conditions, course)
    if refusal := predictor.refusal:
        return Outcome(warnings=(Notice(WarningCode.SPEED_NOT_IN_THEORY, refusal),))
    try:
        return _correlated(prediction, predictor, measured, sea, in_seas, tolerances)
    except TanktestError as error:
        if not course.sector:
            raise
        # A ship takes the headings that the weather gives, and no table can hold them all.
        return Outcome(warnings=(Notice(WarningCode.NO_PREDICTION, str(error)),))


def _correlated(
    prediction: Prediction,
    predictor: Predictor,
    measured: xr.Dataset,
    sea: xr.Dataset | None,
    in_seas: Mapping[str, xr.Dataset],
    tolerances: Tolerances,
) -> Outcome:
    heading = predictor.course.heading
    found = _curves(predictor, measured, heading, sea)
    if is_adrift := predictor.course.sector and heading is None:
        found = {name: _heave_of(curve) for name, curve in found.items()}
    results = {f"curve {name}".strip(): curve for name, curve in found.items()}
    notices = [notice for curve in results.values() for notice in warnings_of(curve)]
    notices += [_HEADING_UNKNOWN] if is_adrift else []
    if prediction.fitted_runs and "run" in measured.coords:  # a fit is no test of itself
        measured = measured.isel(frequency=~np.isin(measured["run"], prediction.fitted_runs))
    curve = next(iter(found.values()))
    if measured.sizes["frequency"] and any(counterpart(name, curve) for name in result_channels(measured)):
        predicted, fine = curve, None
        if not predictor.is_linear and "wave_amplitude" in measured.coords:
            predicted, fine = _run_by_run(predictor, measured, heading, in_seas, curve), curve
        results["comparison"] = compare(measured, predicted, tolerances=tolerances, curve=fine)
        notices += warnings_of(results["comparison"])
    resistance = correlate_resistance(predictor, measured, tolerances)
    results, notices = results | resistance.results, [*notices, *resistance.warnings]
    own = measured["frequency"].values[np.isfinite(measured["response"].values).any(axis=0)]
    if np.all(np.abs(met_at(measured, own)) >= RIDING * own):  # only the curve reaches waves that are ridden
        notices = [one for one in notices if one.code != WarningCode.LOW_ENCOUNTER_FREQUENCY]
    # Curve and scores are solved apart, and each words the same warning for its own periods.
    return Outcome(results, warnings=tuple({(one.code, one.channel): one for one in notices}.values()))


def _heave_of(rao: xr.Dataset) -> xr.Dataset:
    return rao.isel(channel=[motion_of(name).startswith("heave") for name in result_channels(rao)])


def _curves(
    predictor: Predictor, measured: xr.Dataset, heading: float | None, sea: xr.Dataset | None
) -> dict[str, xr.Dataset]:
    """One curve; or, where drag makes the RAO depend on the waves, one for each height of regular wave."""
    frequency, forces = measured["frequency"].values, has_forces(result_channels(measured))
    heights = {name: typical_amplitude(points) for name, points in split_series(measured).items()}
    heights = {name: amplitude for name, amplitude in heights.items() if amplitude}
    if predictor.is_linear or not heights:
        spectrum = None if sea is None else predictor.conditions.resized(sea, "model")
        return {"": predictor.rao_through(heading, frequency, sea=spectrum, forces=forces)}
    fine = predictor.curve_frequencies(frequency)
    curves = {
        name: predictor.rao(heading, fine, amplitude=one, forces=forces) for name, one in heights.items()
    }
    return curves if len(curves) > 1 else {"": curves.popitem()[1]}


def _run_by_run(
    predictor: Predictor,
    measured: xr.Dataset,
    heading: float | None,
    in_seas: Mapping[str, xr.Dataset],
    curve: xr.Dataset,
) -> xr.Dataset:
    """A model with drag at the measured points, each solved for its run's own wave or sea if known."""
    frequency, amplitudes = measured["frequency"].values, measured["wave_amplitude"].values
    low, high = predictor.frequency_range
    regular = (frequency >= low) & (frequency <= high) & np.isfinite(amplitudes)
    parts = [(measured["run"].values == run, rao) for run, rao in in_seas.items()]
    if "run" in measured.coords:  # in following seas a gauge on the carriage may give no spectrum
        unknown = np.isnan(amplitudes) & ~np.isin(measured["run"].values, list(in_seas))
        parts += [(unknown, curve)] if unknown.any() else []
    if regular.any():
        forces = has_forces(result_channels(measured))
        parts.append(
            (
                regular,
                predictor.rao(heading, frequency[regular], amplitude=amplitudes[regular], forces=forces),
            )
        )
    if not parts:
        raise NoResultError(
            f"prediction '{predictor.table.name}' covers no measured period. Check the scale."
        )
    fullest = max((rao for _, rao in parts), key=lambda rao: rao.sizes["channel"])
    channels = result_channels(fullest)
    response = np.full((len(channels), frequency.size), np.nan, complex)
    for points, rao in parts:
        for name, values in zip(result_channels(rao), rao["response"].values, strict=True):
            exact = points is regular
            response[channels.index(name), points] = (
                values if exact else interpolate_response(rao["frequency"].values, values, frequency[points])
            )
    whole = fullest.drop_dims("frequency").assign_coords(
        {name: measured[name].variable for name in ("frequency", "period")}
    )
    whole["response"] = xr.Variable(("channel", "frequency"), response, fullest["response"].attrs)
    return with_warnings(whole, (notice for _, rao in parts for notice in warnings_of(rao)))


def predict_alone(prediction: Prediction, course: Course, conditions: Conditions) -> Outcome:
    """A curve on a course on which nothing was measured."""
    predictor = Predictor(prediction.table, conditions, course)
    curve = predictor.rao(course.heading, predictor.curve_frequencies(None))
    return Outcome({"curve": curve}, warnings=warnings_of(curve))
