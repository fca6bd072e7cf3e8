"""Each window's measured sea, fed to the theory."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import DOF_UNITS, DOFS, Attr
from ...core.errors import TanktestError
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.results import frequency_coordinates, result_channels
from ...theory.correlation.at_speed import is_same_speed, speed_of
from ...theory.model.model_file import Model
from ...theory.prediction.response_statistics import response_in_sea
from ..config.conditions import Conditions, Size
from ..engine.outcome import Outcome
from ..predictor import Course, Prediction, Predictor
from .plan import Perform
from .response import negligible_speed
from .results import on_trial_clock, with_window_warnings

Point = tuple[float, ...] | None
_WINDOWS_A_TASK = 24
_SEA_FLOOR = 1e-4  # of the peak's density; the theory need not cover frequencies with less
_HEADING_ASSUMED = "the waves' heading is unknown, so the theory takes 0 deg. Give --heading or --waves-from."
_IF_ADRIFT = " If the body only drifts, give --speed 0."


@dataclass(frozen=True)
class CampaignPrediction:
    """A campaign's prediction, which may be at another size than the trial's records, which are at `size`."""

    prediction: Prediction
    conditions: Conditions
    size: Size
    sector: float


def with_predictions(
    trial: xr.Dataset,
    predictions: Mapping[str, Model | CampaignPrediction],
    perform: Perform,
) -> xr.Dataset:
    """The trial with `predicted`, the significant double amplitude of each motion that it measured."""
    names, units = result_channels(trial), dict(zip(DOFS, DOF_UNITS, strict=True))
    motions = {
        name: (str(role), position_of(trial, name))
        for name, role, unit in zip(names, trial["role"].values, trial["unit"].values, strict=True)
        if units.get(role) == unit
    }
    if "sea_density" not in trial or not motions:
        lack = "no motion with a known unit was" if "sea_density" in trial else "the waves were not"
        remedy = (
            "Give --role and --unit." if "sea_density" in trial else "Name a gauge with --wave, or a --buoy."
        )
        return with_warnings(
            trial, [Notice(WarningCode.NO_PREDICTION, f"{lack} measured, so no theory is run. {remedy}")]
        )
    count, frequency, seas = trial.sizes["window"], trial["frequency"].values, trial["sea_density"].values
    headings = trial["heading"].values if "heading" in trial else np.full(count, np.nan)
    speeds = np.nan_to_num(trial["speed"].values) if "speed" in trial else np.zeros(count)
    parts = [slice(first, first + _WINDOWS_A_TASK) for first in range(0, count, _WINDOWS_A_TASK)]
    predicted = np.full((len(predictions), count, len(names)), np.nan)
    told: list[list[Notice]] = [[] for _ in range(count)]
    spans = np.column_stack([trial["start"].values, trial["end"].values]).tolist()
    for layer, (name, prediction) in zip(predicted, predictions.items(), strict=True):
        tasks = [
            partial(_predict, prediction, frequency, seas[part], headings[part], speeds[part], motions)
            for part in parts
        ]
        for part, outcome in zip(parts, perform("trial theory", tasks), strict=True):
            if outcome.error is not None:
                for own, span in zip(told[part], spans[part], strict=True):
                    own.append(
                        on_trial_clock(Notice(WarningCode.NO_PREDICTION, f"{name}: {outcome.error}"), *span)
                    )
            for row, entry in enumerate(outcome.facts.get("windows", ()), start=part.start):
                layer[row] = [entry["significant"].get(channel, np.nan) for channel in names]
                notices = [
                    Notice(one["code"], f"{name}: {one['message']}", one["channel"])
                    for one in entry["notices"]
                ]
                if entry["significant"]:
                    notices += [Notice(WarningCode.HEADING_ASSUMED, _HEADING_ASSUMED)] * bool(
                        np.isnan(headings[row])
                    )
                told[row] += [on_trial_clock(notice, *spans[row]) for notice in notices]
    described = {
        Attr.LONG_NAME: "significant double amplitude in the measured sea",
        Attr.CHANNEL_UNITS: "{unit}",
    }
    trial = trial.assign(predicted=(("prediction", "window", "channel"), predicted, described))
    return with_window_warnings(
        trial.assign_coords(prediction=np.array(list(predictions), dtype=object)), told
    )


def _predict(
    prediction: Model | CampaignPrediction,
    frequency: Floats,
    seas: Floats,
    headings: Floats,
    speeds: Floats,
    motions: Mapping[str, tuple[str, Point]],
) -> Outcome:
    # Angles are the same at every point, so they go with any translation's.
    points = list(dict.fromkeys(at for role, at in motions.values() if role in DOFS[:3])) or [None]
    responders = {at: _responder(prediction, at) for at in points}
    entries = []
    for density, heading, logged in zip(
        seas.astype(np.float64), headings.tolist(), speeds.tolist(), strict=True
    ):
        significant: dict[str, float] = {}
        notices: list[Notice] = []
        speed = 0.0
        try:
            for at, respond in responders.items() if np.nansum(density) > 0 else ():
                sea = sea_spectrum(frequency, density)
                speed = speed_through_waves(logged, None if math.isnan(heading) else heading, sea)
                response = respond(sea, float(np.nan_to_num(heading)), speed)
                notices += warnings_of(response)
                found = dict(
                    zip(result_channels(response), response["significant"].values.tolist(), strict=True)
                )
                here = {name: role for name, (role, own) in motions.items() if own == at or role in DOFS[3:]}
                significant |= {name: found[role] for name, role in here.items() if role in found}
        except TanktestError as error:
            notices.append(Notice(WarningCode.NO_PREDICTION, f"{error}{_IF_ADRIFT * bool(speed)}"))
        entries.append({"significant": significant, "notices": [asdict(one) for one in notices]})
    return Outcome(facts={"windows": entries})


def position_of(trial: xr.Dataset, channel: str) -> Point:
    """Where a channel was measured, if that is stated."""
    if "position_x" not in trial.coords:
        return None
    place = tuple(float(trial[f"position_{axis}"].sel(channel=channel)) for axis in "xyz")
    return None if math.isnan(place[0]) else place


def speed_through_waves(speed: float, heading: float | None, sea: xr.Dataset) -> float:
    """The speed for the theory: zero if it is too low to show, or on an unknown heading."""
    return 0.0 if heading is None or speed < negligible_speed(float(sea["density"].idxmax()), None) else speed


def sea_spectrum(frequency: Floats, density: Floats) -> xr.Dataset:
    """A trial's `sea_density`, cut to the band that holds its waves."""
    first, last = np.flatnonzero(density > _SEA_FLOOR * density.max())[[0, -1]]
    band = slice(max(first - 1, 0), last + 2)
    variables = {"density": ("frequency", density[band], {Attr.UNITS: "m^2/Hz"})}
    return xr.Dataset(variables, frequency_coordinates(frequency[band]), {Attr.KIND: "spectrum"})


def _responder(
    prediction: Model | CampaignPrediction, at: Point
) -> Callable[[xr.Dataset, float, float], xr.Dataset]:
    """What gives the response at this point, from a sea, its heading and the speed, at the records' scale."""
    if isinstance(prediction, Model):
        return lambda sea, heading, speed: response_in_sea(
            prediction, sea, heading=heading, at=at, speed=speed
        )
    conditions, table, size = prediction.conditions, prediction.prediction.table, prediction.size
    predictor, given_at = Predictor(table, conditions), size
    if at is None and table.at is None:  # a sensor with no position stands at the centre of gravity
        at, given_at = conditions.body.cog, "model"
    if at is not None and predictor.model is not None:
        factor = conditions.factor("m", given_at, predictor.size)
        predictor = Predictor(table.model_copy(update={"at": tuple(factor * x for x in at)}), conditions)

    def respond(sea: xr.Dataset, heading: float, speed: float) -> xr.Dataset:
        sea, course = (
            conditions.resized(sea, size),
            Course(heading, speed * conditions.factor("m/s", size), prediction.sector),
        )
        rao = predictor.on(course).rao(heading, sea=sea)
        response = with_warnings(response_in_sea(rao, sea), _other_speed(speed_of(rao), course.speed))
        return conditions.resized(response, conditions.size, size)

    return respond


def _other_speed(theirs: float, ours: float) -> list[Notice]:
    message = f"the table's nearest speed is {theirs:.3g} m/s, and the body's {ours:.3g} m/s. Add rows at it."
    return [] if is_same_speed(theirs, ours) else [Notice(WarningCode.SPEED_DIFFERS, message)]
