"""Updating a prediction's model from a campaign's decays, or by a fit to some of its runs."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode
from ...core.units import conversion
from ...theory.correlation.tolerances import Tolerances
from ..config.campaign import Campaign
from ..config.conditions import Conditions
from ..config.run_list import Run
from ..engine.outcome import Facts, Outcome
from ..predictor import Prediction, Predictor
from .measured import Group
from .run_condition import by_condition


@dataclasses.dataclass(frozen=True)
class UpdateBasis:
    """What an update rests on: decays at model scale by run, and RAOs at the report's scale.

    `unlike_decays` were made at another condition than `decays`, and are left out.
    """

    decays: dict[str, Outcome]
    raos: list[xr.Dataset]
    fitted_runs: tuple[str, ...]
    unlike_decays: tuple[str, ...]
    tolerances: Tolerances
    decays_at_speed: bool


def evidence_for(
    prediction: Prediction,
    campaign: Campaign,
    decays: Sequence[tuple[Run, Outcome]],
    groups: Sequence[Group],
    conditions: Conditions,
) -> UpdateBasis:
    """The runs that the prediction's `update` names. One that has no result stops the update."""
    update = prediction.table.update
    assert update is not None
    where = f"{campaign.path}, update of '{prediction.name}'"
    usable = {run.id: (run, outcome) for run, outcome in decays if outcome.facts["dof"]}
    if isinstance(update.decays, bool):
        offered = [
            run for run, _ in usable.values() if update.decays and prediction.applies_to(run.configuration)
        ]
        chosen = _decays_at_rest(offered, where) if update.decays else []
    else:
        offered = chosen = [campaign.run(name) for name in update.decays]
    if missing := [run.id for run in chosen if run.id not in usable]:
        raise NoResultError(
            f"{where}: run {missing[0]} is no analysed decay of a known motion. Give its channel a role."
        )
    to_fit = [campaign.run(name) for name in update.runs]
    _refuse_unlike(chosen, where)
    # A fit predicts each run at its own heading and speed, but a decay at speed holds at no other.
    _refuse_unlike([*chosen, *to_fit], where, "heading", *([] if any(r.speed for r in chosen) else ["speed"]))
    fitted = tuple(run.id for run in to_fit)
    measured = {name for group in groups for name in group.runs}
    if unmeasured := [name for name in fitted if name not in measured]:
        raise NoResultError(f"{where}: run {unmeasured[0]} gave no RAO to fit. Correct it, or name another.")
    raos = [rao for group in groups for rao in _raos_of(group, fitted, conditions)]
    used = {run.id: dataclasses.replace(usable[run.id][1], pictures={}) for run in chosen}
    unlike = tuple(run.id for run in offered if run.id not in used)
    return UpdateBasis(used, raos, fitted, unlike, campaign.tables.tolerances, any(r.speed for r in chosen))


def _decays_at_rest(decays: Sequence[Run], where: str) -> list[Run]:
    """A model is at rest. Of several such conditions, the one with the most decays stands for it."""
    at_rest = {condition: runs for condition, runs in by_condition(decays).items() if condition.is_at_rest}
    if not at_rest:
        raise NoResultError(
            f"{where}: no run of its configuration is an analysed decay at rest, of a known motion. "
            "Give the decay's channel a role, or list the decays."
        )
    if len({condition.configuration for condition in at_rest}) > 1:
        raise InputError(f"{where}: the decays are of several configurations. Name one, or list the decays.")
    return max(at_rest.values(), key=len)


def _refuse_unlike(runs: Sequence[Run], where: str, *varied: str) -> None:
    if len(groups := by_condition(runs, *varied)) > 1:
        found = "; ".join(f"{own[0].id}: {one.label(groups) or 'at rest'}" for one, own in groups.items())
        raise InputError(f"{where}: its runs are of several conditions ({found}). List those of one.")


def _raos_of(group: Group, runs: Sequence[str], conditions: Conditions) -> list[xr.Dataset]:
    """The regular runs as one dataset, and each irregular one with the spectrum of its waves."""
    if not group.runs:
        return []
    names, regular = group.rao["run"].values, np.isfinite(group.rao["wave_amplitude"].values)
    raos = [group.rao.isel(frequency=chosen)] if (chosen := regular & np.isin(names, runs)).any() else []
    for name, outcome in group.runs.items():
        if name in runs and "wave_density" in outcome.results["rao"]:
            density = conditions.resized(outcome.results["rao"][["wave_density"]], "model")["wave_density"]
            own = group.rao.isel(frequency=names == name).drop_vars("wave_amplitude")
            raos.append(own.assign(wave_density=density.variable))
    return raos


def update_model(prediction: Prediction, evidence: UpdateBasis, conditions: Conditions) -> Outcome:
    """The changed `parameters`, at the model file's size, and the `estimates` that a table shows."""
    from ...theory.updating.fit import fit_parameters
    from ...theory.updating.from_decays import update_from_decays

    predictor = Predictor(prediction.table, conditions)
    model, settings = predictor.model, prediction.table.update
    assert model is not None and settings is not None
    steps = []
    if evidence.decays:
        decays = [_measured_decay(outcome, predictor) for outcome in evidence.decays.values()]
        steps.append(update_from_decays(model, decays))
    if settings.fit:
        raos = [predictor.at_own_size(rao) for rao in evidence.raos]
        start = steps[-1].model if steps else model
        steps.append(fit_parameters(start, settings.fit, raos, tolerances=evidence.tolerances))
    facts: Facts = {
        "parameters": {path: value for step in steps for path, value in step.parameters.items()},
        "estimates": [
            _at_report_size(dataclasses.asdict(one), predictor) for step in steps for one in step.estimates
        ],
        "decays": list(evidence.decays),
        "fitted_runs": list(evidence.fitted_runs),
        "unlike_decays": list(evidence.unlike_decays),
    }
    notices: tuple[Notice, ...] = tuple(notice for step in steps for notice in step.warnings)
    if evidence.decays_at_speed:
        message = (
            "the decays were made at speed, and are matched to the model's modes at rest. The updated model "
            "holds at that speed alone. List decays at rest, or fit to runs in waves."
        )
        notices += (Notice(WarningCode.SPEED_DIFFERS, message),)
    return Outcome(facts=facts, warnings=notices)


def _measured_decay(outcome: Outcome, predictor: Predictor) -> Any:
    from ...theory.updating.from_decays import MeasuredDecay

    found = predictor.conditions.resized(outcome.results["decay"], "model", predictor.size)

    def value_of(name: str) -> float | None:
        return float(found[name]) if name in found else None

    # An accelerometer's quadratic coefficient and amplitude are not those of the motion.
    split = "quadratic" in found and outcome.facts.get("is_displacement")
    return MeasuredDecay(
        dof=outcome.facts["dof"] or "",
        zeta=float(found["zeta_linear" if split else "zeta"]),
        period=value_of("natural_period"),
        quadratic=value_of("quadratic") if split else None,
        amplitude=value_of("amplitude") if split else None,
    )


def _at_report_size(estimate: Mapping[str, Any], predictor: Predictor) -> dict[str, Any]:
    unit = estimate["unit"]
    factor = predictor.conditions.factor(unit, predictor.size) if unit and conversion(unit) else 1.0
    return {key: value * factor if isinstance(value, float) else value for key, value in estimate.items()}


def updated_prediction(blind: Prediction, update: Outcome) -> Prediction:
    """The prediction with the update's changes, to stand beside the blind one."""
    parameters = blind.table.parameters | update.facts["parameters"]
    table = blind.table.model_copy(update={"parameters": parameters, "update": None})
    return Prediction(
        f"{blind.name}, updated", table, blind.files, blind.name, tuple(update.facts["fitted_runs"])
    )
