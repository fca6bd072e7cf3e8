"""The search for likely causes in one group of measurements."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...core.conventions import DOFS
from ...core.errors import InputError
from ...core.results import result_channels
from ...theory.correlation.tolerances import Tolerances
from ..config.conditions import Conditions
from ..engine.outcome import Outcome
from ..predictor import Course, Prediction, Predictor, has_forces
from .measured import Group, typical_amplitude

_REACH = 1.5  # factor beyond the measured frequencies, so that a wrong scale can be tried


def setup_of(group: Group, conditions: Conditions) -> dict[str, Any]:
    """The fields of a `TankLayout`: where the gauges stood, and how far translations were moved."""
    metres, cog = conditions.factor("m", "model"), conditions.body.cog or (0.0, 0.0, 0.0)
    arms, gauges = {}, {}
    for run, outcome in group.runs.items():
        gauges[run] = metres * float(np.mean(list(outcome.facts["gauges"].values())))
        for name, sources in outcome.facts["sources"].items():
            sensor = outcome.facts["sensors"].get(sources[0], {})
            if sensor.get("role") in DOFS[:3] and sensor["position"]:
                arms[name] = tuple(float(one) for one in metres * np.subtract(cog, sensor["position"]))
    return {"arms": arms, "gauges": gauges}


def diagnose(
    prediction: Prediction | None,
    measured: xr.Dataset,
    course: Course,
    sea: xr.Dataset | None,
    conditions: Conditions,
    tolerances: Tolerances,
    setup: Mapping[str, Any],
) -> Outcome:
    """`facts["causes"]`, likeliest first. With no prediction, sensors are only checked against each other.

    `sea` is a spectrum at model scale, for the drag of a group that has no regular waves.
    """
    from ...theory.diagnosis.causes import causes_in_tank
    from ...theory.diagnosis.evidence import TankLayout

    if prediction is None:
        causes = causes_in_tank(TankLayout(**setup), measured, tolerances=tolerances)
        return Outcome(facts={"causes": [dataclasses.asdict(cause) for cause in causes]})
    predictor, heading = Predictor(prediction.table, conditions, course), course.heading
    if predictor.refusal:  # the correlation says so
        return Outcome(facts={"causes": []})
    frequency = measured["frequency"].values
    span = np.array([frequency.min() / _REACH, frequency.max() * _REACH])
    amplitude = typical_amplitude(measured)
    own_sea = conditions.resized(sea, "model") if sea is not None and amplitude is None else None

    def predicted(turn: float, damping: Mapping[str, float]) -> xr.Dataset:
        changed = predictor
        if damping:
            ratios = {
                f"damping.{dof}.ratio": predictor.damping_ratio(dof) + more for dof, more in damping.items()
            }
            changed = Predictor(
                prediction.table.model_copy(update={"parameters": prediction.table.parameters | ratios}),
                conditions,
                course,
            )
        try:
            grid = changed.curve_frequencies(span)
        except InputError:  # the very error that is sought may have put the two far apart
            grid = None
        turned = math.remainder((heading or 0.0) + turn, math.tau) if turn else heading
        return changed.rao(
            turned,
            grid,
            amplitude=amplitude,
            sea=own_sea,
            forces=has_forces(result_channels(measured)),
        )

    repredict = predicted if predictor.model else None
    causes = causes_in_tank(TankLayout(**setup), measured, predicted(0.0, {}), tolerances, repredict)
    ratios = {
        cause.dof: predictor.damping_ratio(cause.dof)
        for one in causes
        for cause in (one, *one.alternatives)
        if cause.dof and cause.kind == "damping"
    }
    return Outcome(
        facts={"causes": [dataclasses.asdict(cause) for cause in causes], "damping_ratios": ratios}
    )
