"""A prediction fed with the sea that one irregular run measured."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import NoResultError, TanktestError
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.results import channel_coordinates, result_channels
from ...theory.correlation.at_speed import ADDED_RESISTANCE
from ...theory.correlation.pairing import counterpart, motion_of
from ..config.conditions import Conditions
from ..engine.outcome import INCIDENT_WAVE, Outcome, picture
from ..predictor import Course, Prediction, Predictor, has_forces
from .added_resistance import ENDS, measured_resistance

_STEPS = 1000  # of an integral over the waves' band
_MOST_REPLAYED = 6  # channels in one figure
RunResults = Mapping[str, xr.Dataset]  # at model scale
_REPLAY_BAND = (0.5, 3.0)  # times the peak frequency; a standard sea has little energy outside


def predict_in_sea(
    prediction: Prediction, run: str, results: RunResults, course: Course, conditions: Conditions
) -> Outcome:
    """The RAO `predicted` for this sea, and the measured and predicted significant `responses`."""
    from ...theory.prediction.response_statistics import response_in_sea

    predictor, heading = Predictor(prediction.table, conditions, course), course.heading
    if predictor.refusal:  # the group's own comparison says so
        return Outcome()
    sea = conditions.resized(results["sea"], "model")
    own = results["rao"]["frequency"].values * conditions.factor("Hz", "model")
    rao = predictor.rao_through(heading, own, sea=sea, forces=has_forces(result_channels(results["rao"])))
    if "hm0" not in results["statistics"] or own.size < 2:
        return Outcome({"predicted": rao})
    try:
        predicted = response_in_sea(rao, sea, band=(own.min(), own.max()))
    except NoResultError as error:
        return Outcome(
            {"predicted": rao}, warnings=(Notice(WarningCode.NO_RESPONSE_IN_SEA, f"run {run}: {error}"),)
        )
    responses = _side_by_side(conditions.resized_if_able(results["statistics"]), predicted, sea)
    notices = tuple(
        one for one in warnings_of(predicted) if one.code == WarningCode.SEA_OUTSIDE_RANGE and not one.channel
    )
    found = {"predicted": rao, "responses": responses}
    if ADDED_RESISTANCE in results.get("under_way", ()):
        found |= _mean_resistance(predictor, conditions.resized(results["under_way"], "model"), sea, own)
    return Outcome(found, warnings=notices)


def _mean_resistance(
    predictor: Predictor, measured: xr.Dataset, sea: xr.Dataset, band: Floats
) -> dict[str, xr.Dataset]:
    """Twice the integral of the operator over the measured spectrum, beside the run's added resistance."""
    from ...theory.prediction.sea_spectra import sea_of

    own_sea = None if predictor.is_linear else sea
    try:
        curve = predictor.rao(predictor.course.heading, predictor.through(band), sea=own_sea, resistance=True)
    except TanktestError:  # a source with no sections has none
        return {}
    if (line := measured_resistance(curve)) is None:
        return {}
    frequency = np.linspace(band.min(), band.max(), _STEPS)
    operator = np.interp(frequency, line["frequency"].values, line[ADDED_RESISTANCE].values, left=0, right=0)
    mean = 2 * np.trapezoid(operator * sea_of(sea).density(frequency), frequency)
    both = measured[[name for name in (ADDED_RESISTANCE, *ENDS) if name in measured]]
    return {ADDED_RESISTANCE: both.assign(predicted=((), mean, {Attr.UNITS: "N"}))}


def _side_by_side(statistics: xr.Dataset, predicted: xr.Dataset, sea: xr.Dataset) -> xr.Dataset:
    """Theory is fed this very sea, so the interval is the waves' own. The whole response's is the drift's."""
    units, rows = {}, []
    ends = [sea[f"hm0_{end}"].item() / sea["hm0"].item() for end in ("low", "high")]
    for row, name in enumerate(result_channels(statistics)):
        one, other = statistics.isel(channel=row), counterpart(name, predicted)
        if (
            other
            and np.isfinite(one["hm0"])
            and predicted["unit"].sel(channel=other).item() == one["unit"].item()
        ):
            units[name], measured = one["unit"].item(), float(one["hm0_in_band"])
            low, high = (measured * end for end in ends)
            rows.append((measured, low, high, float(predicted["significant"].sel(channel=other))))
    described = {Attr.LONG_NAME: "significant double amplitude", Attr.CHANNEL_UNITS: "{unit}"}
    columns = zip(
        ("measured", "measured_low", "measured_high", "predicted"), np.reshape(rows, (-1, 4)).T, strict=True
    )
    variables = {name: ("channel", values, described) for name, values in columns}
    size = {key: sea.attrs[key] for key in (Attr.SCALE, Attr.SIZE) if key in sea.attrs}
    coordinates = channel_coordinates(list(units), units.values())
    return xr.Dataset(variables, coordinates, size | {Attr.KIND: "responses"})


def replay_run(
    predictions: Sequence[Prediction],
    run: str,
    results: RunResults,
    course: Course,
    conditions: Conditions,
    unscored: Mapping[str, Collection[str]],
) -> Outcome:
    """The motion that each prediction gives from a run's own wave record, over the measured motion.

    `unscored` holds each prediction's channels that have only cross-talk or noise.
    """
    from ...theory.correlation.replaying import replay
    from ..figures.replay import plot_replay

    sea, record = (conditions.resized(results[name], "model") for name in ("sea", "excerpt"))
    band = np.array(_REPLAY_BAND) / float(sea["tp"][0])
    forces = has_forces(map(str, record))
    wave = record[INCIDENT_WAVE]  # under way it is still at its gauge
    ahead = wave.attrs.get(Attr.DOWN_WAVE, 0.0) if course.speed else 0.0
    replays, notices = {}, []
    for prediction in predictions:
        predictor = Predictor(prediction.table, conditions, course)
        own_sea = None if predictor.is_linear else sea
        rao = predictor.rao(course.heading, predictor.curve_frequencies(band), sea=own_sea, forces=forces)
        moving = record.drop_vars([INCIDENT_WAVE, *unscored[prediction.name]], errors="ignore")
        if not moving.data_vars:
            continue
        try:
            replays[prediction.name] = replay(rao, wave, moving, down_wave=ahead)
            notices += [
                one for one in warnings_of(replays[prediction.name]) if one not in warnings_of(record)
            ]
        except NoResultError as error:
            notices.append(Notice(WarningCode.NO_REPLAY, f"run {run}, {prediction.name}: {error}"))
    kept = ["nrmse", "correlation", "std_ratio", "drift"]
    scores = {name: replayed[kept] for name, replayed in replays.items()}
    if not replays:
        return Outcome(warnings=tuple(notices))
    first = result_channels(next(iter(replays.values())))
    one_a_motion = list({motion_of(name): name for name in reversed(first)}.values())[::-1][:_MOST_REPLAYED]
    drawn = {name: one for name, one in replays.items() if set(one_a_motion) <= set(result_channels(one))}
    caption = (
        f"Run {run}: the measured response less its slow drift, and that predicted from the measured wave."
    )
    figure = plot_replay(drawn, one_a_motion, units=conditions.units)
    return Outcome(scores, {"replay": picture(caption, figure)}, tuple(notices))
