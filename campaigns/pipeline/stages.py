"""Working out a campaign, stage by stage. Each stage is a set of cached jobs."""

import dataclasses
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import xarray as xr

from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode
from ...core.results import result_channels
from ...core.sensors import Sensor
from ...theory.correlation.at_speed import is_same_speed
from ..comparison.correlation import correlate, predict_alone
from ..comparison.diagnosis import diagnose, setup_of
from ..comparison.load_curve import over_load_curves
from ..comparison.measured import Group, gather
from ..comparison.model_properties import describe
from ..comparison.model_update import evidence_for, update_model, updated_prediction
from ..comparison.regular_series import draw_harmonics, uncertainty_budget
from ..comparison.run_condition import by_condition, heading_key
from ..comparison.sea_correlation import predict_in_sea, replay_run
from ..comparison.set_up_drawing import draw_set_up
from ..config.campaign import Campaign
from ..config.run_keys import PullOutTable
from ..config.run_list import Run
from ..engine.jobs import Job, JobRunner
from ..engine.outcome import Outcome
from ..formats.sea_tables import sea_table
from ..predictor import Course, Prediction, courses_of, model_of, size_of
from ..study import Study
from .drift_stage import compare_drift
from .inputs import new_study
from .run_job import BENCH_KINDS, kind_module, run_jobs
from .sea_stage import compare_seas, draw_seas
from .simulation_stage import compare_simulations
from .traces import draw_trace

_MOST_REPLAYS = 3  # runs in a report, shared between its groups
_VARIED = {"towing": ("speed",)}  # what the series of a kind of run changes on purpose


def start_runs(study: Study, runner: JobRunner) -> Mapping[str, Outcome]:
    """The outcomes of the runs in the tank, some of which may still be under way."""
    return runner.start(
        "runs", run_jobs(study, [run for run in study.runs if run.kind != "trial"], runner.cache)
    )


def carry_out(study: Study, runner: JobRunner, runs: Mapping[str, Outcome]) -> None:
    """Take up the runs, predict and compare. What no later stage needs may still be under way."""
    _take_up_runs(study, runner, runs)
    _group(study, runner)
    _explain(study, runner)  # the longest, so it starts first
    _correlate(study, runner)
    if any(study.lacks_theory(*pair) for pair in study.correlations):
        dict(study.explanations)  # into the cache
        _explain(study, runner)
    compare_drift(study, runner, _pairs(study))
    _untested_curves(study, runner)
    _load_curves(study, runner)
    _replay(study, runner)
    _budgets(study, runner)
    _harmonics(study, runner)
    _sea_tables(study, runner)
    study.set_up = runner.start("drawing", {"": _set_up(study, runner)})
    compare_seas(study, runner)
    draw_seas(study, runner)
    compare_simulations(study, runner)
    traces = {
        run: runner.job(draw_trace, run, one.content) for run, one in study.outcomes.items() if one.content
    }
    study.traces = runner.start("traces", traces)  # last, since only the report's last section needs them


def correlated(campaign: Campaign, runner: JobRunner) -> Study:
    """The first stages alone: the runs' results, and the predictions beside them."""
    study = new_study(campaign)
    _take_up_runs(study, runner, start_runs(study, runner))
    _group(study, runner)
    _correlate(study, runner)
    return study


def _group(study: Study, runner: JobRunner) -> None:
    study.groups[:0] = gather(study.runs, study.outcomes, study.conditions)
    for run, outcome in study.good_runs("trial"):
        from ..comparison.trial_raos import trial_groups

        study.groups += trial_groups(run, outcome, study.by_configuration[run.configuration])
    _update_models(study, runner)


def _take_up_runs(study: Study, runner: JobRunner, outcomes: Mapping[str, Outcome]) -> None:
    study.outcomes = {run.id: outcomes.get(run.id) or _trial(run, study, runner) for run in study.runs}
    for run in study.runs:
        outcome, digests = study.outcomes[run.id], [runner.cache.file_hash(file) for file in run.files]
        warnings = (*study.campaign.warnings.get(run.id, ()), *outcome.warnings)
        study.outcomes[run.id] = dataclasses.replace(outcome, warnings=warnings)
        study.hashes[run.id] = ", ".join(filter(None, digests)) if all(digests) else None
    _mark_copies(study)
    for source in study.campaign.tables.sources:
        study.hashes[source.name] = runner.cache.file_hash(source.file)
    combinations = {}
    for kind in BENCH_KINDS:
        alike = by_condition((run for run, _ in study.good_runs(kind)), *_VARIED.get(kind, ()))
        for condition, runs in alike.items():
            if combine := getattr(kind_module(kind), "combine", None):
                key, members = (kind, condition.label(alike)), {run.id: run for run in runs}
                results = {name: _results_of(study.outcomes[name]) for name in members}
                combinations[key] = runner.job(combine, results, members, study.conditions)
                study.series_runs[key] = list(members)
    study.series = runner.do("series", combinations)


def _trial(run: Run, study: Study, runner: JobRunner) -> Outcome:
    from .trial_stage import analyse_trial  # late, since it loads most of the analyses

    return analyse_trial(run, study, runner)


def _mark_copies(study: Study) -> None:
    """One record under two ids would pass for an independent repeat."""
    first_with: dict[object, str] = {}
    for run, outcome in study.good_runs():
        first = first_with.setdefault(
            (study.hashes.get(run.id) or run.id, outcome.window, run.channel), run.id
        )
        if first != run.id:
            notice = Notice(
                WarningCode.SAME_RECORD,
                f"this is the same record as run {first}, and counts twice. Check its file.",
            )
            study.outcomes[run.id] = dataclasses.replace(outcome, warnings=(*outcome.warnings, notice))


def _results_of(outcome: Outcome) -> Outcome:
    return dataclasses.replace(outcome, pictures={}, content=b"")


def _update_models(study: Study, runner: JobRunner) -> None:
    jobs = {}
    for prediction in (prediction for prediction in study.predictions if prediction.table.update):
        try:
            evidence = evidence_for(
                prediction, study.campaign, study.good_runs("decay"), study.groups, study.conditions
            )
        except NoResultError as error:
            study.updates[prediction.name] = Outcome(error=str(error))
        else:
            jobs[prediction.name] = runner.job(update_model, prediction, evidence, study.conditions)
    study.updates |= runner.do("updates", jobs)
    predictions = []
    for prediction in study.predictions:
        if (update := study.updates.get(prediction.name)) and update.error is None:
            updated = updated_prediction(prediction, update)
            # Both are scored on the same runs, or the two scores could not be compared.
            predictions += [dataclasses.replace(prediction, fitted_runs=updated.fitted_runs), updated]
        else:
            predictions.append(prediction)
    study.predictions = predictions


def _budgets(study: Study, runner: JobRunner) -> None:
    jobs = {}
    for index, group in enumerate(study.groups):
        if regular := [outcome for outcome in group.runs.values() if outcome.facts["wave_kind"] == "regular"]:
            fractions: dict[str, float] = {}
            for name, fraction in (
                pair for outcome in regular for pair in outcome.facts["uncertainty"].items()
            ):
                fractions[name] = max(fraction, fractions.get(name, 0.0))
            jobs[index] = runner.job(
                uncertainty_budget, [o.results["rao"] for o in regular], fractions, study.conditions
            )
    study.budgets = runner.start("uncertainty", jobs)


def _harmonics(study: Study, runner: JobRunner) -> None:
    jobs = {}
    for index, group in enumerate(study.groups):
        waves = [(one.results["wave"], run) for run, one in group.runs.items() if "wave" in one.results]
        if waves:
            _, run = max((float(wave.variables["steepness"]), run) for wave, run in waves)
            rao = group.runs[run].results["rao"].drop_sel(channel=study.noise_channels, errors="ignore")
            if rao.sizes["channel"]:
                jobs[index] = runner.job(draw_harmonics, run, rao)
    study.harmonics = runner.start("harmonics", jobs)


def _set_up(study: Study, runner: JobRunner) -> Job:
    """Of the first model that could be read, with the sensors and the heading of the first run in waves."""
    described = (one for one in study.predictions if study.descriptions[one.name].error is None)
    prediction = next((one for one in described if one.table.model), None)
    runs = sorted(study.good_runs(), key=lambda pair: "rao" not in pair[1].results)
    places: dict[str, Sensor] = {}
    for _, outcome in runs:
        for name, sensor in outcome.facts.get("sensors", {}).items():
            if sensor["role"] and name not in places:
                places[name] = Sensor(position=sensor["position"], down_wave=sensor["down_wave"])
    points = {name: point.position for name, point in study.campaign.tables.points.items()}
    heading = runs[0][0].heading or 0.0 if runs else 0.0
    return runner.job(draw_set_up, prediction, places, points, heading, study.conditions)


def _sea_tables(study: Study, runner: JobRunner) -> None:
    jobs = {}
    for group in study.groups:
        if group.runs and (in_sea := np.isnan(group.rao["wave_amplitude"].values)).any():
            rao = group.rao.isel(frequency=in_sea)
            marks = {
                run: {name: study.warning_codes([run], name) for name in result_channels(rao)}
                for run in dict.fromkeys(rao["run"].values)
            }
            jobs[group.label] = runner.job(sea_table, rao, study.conditions, marks)
    study.sea_tables = runner.start("tables", jobs)


def _pairs(study: Study) -> list[tuple[Prediction, int, Group]]:
    """Each prediction with each group that it is compared with, and that group's index.

    Once they are correlated, a pair is dropped if there is no theory at its speed.
    """
    return [
        (t, index, group)
        for t in study.predictions
        for index, group in enumerate(study.groups)
        if t.applies_to(group.configuration)
        and (t.table.model is not None or group.course.has_heading(t.table.heading))
        and not study.lacks_theory(t.name, index)
    ]


def _correlate(study: Study, runner: JobRunner) -> None:
    conditions, tolerances = study.conditions, study.campaign.tables.tolerances
    study.descriptions = runner.do(
        "models", {t.name: runner.job(describe, t, conditions) for t in study.predictions}
    )
    in_seas, floating = {}, {run.id for run in study.runs if run.body == "floating"}
    for prediction, _, group in _pairs(study):
        for run, outcome in group.runs.items():
            if "sea" in outcome.results:
                results: dict[str, xr.Dataset] = {
                    key: outcome.results[key]
                    for key in ("rao", "sea", "statistics", *["under_way"] * (run in floating))
                    if key in outcome.results
                }
                in_seas[prediction.name, run] = runner.job(
                    predict_in_sea, prediction, run, results, group.course, conditions
                )
    study.in_seas = runner.do("seas", in_seas)
    jobs = {}
    for prediction, index, group in _pairs(study):
        own = {run: study.in_seas.get((prediction.name, run), Outcome()).results for run in group.runs}
        raos = {run: results["predicted"] for run, results in own.items() if results}
        arguments = (prediction, group.rao, group.course, group.sea, raos, conditions, tolerances)
        jobs[prediction.name, index] = runner.job(correlate, *arguments)
    study.correlations = runner.do("correlation", jobs)
    _mark_unknown_headings(study)


def _mark_unknown_headings(study: Study) -> None:
    """A table that gives the same RAOs at two headings cannot be right at both."""
    first_at: dict[tuple[str, bytes], float | None] = {}
    for prediction, index, group in _pairs(study):
        outcome = study.correlations[prediction.name, index]
        if (
            prediction.table.table
            and "curve" in outcome.results
            and group.heading is not None
            and not group.trial
        ):
            values = outcome.results["curve"]["response"].values.tobytes()
            if first_at.setdefault((prediction.name, values), group.heading) != group.heading:
                message = (
                    "the table names no heading, and is set against runs at several. Give it its heading."
                )
                warnings = (*outcome.warnings, Notice(WarningCode.HEADING_ASSUMED, message))
                study.correlations[prediction.name, index] = dataclasses.replace(outcome, warnings=warnings)


def _explain(study: Study, runner: JobRunner) -> None:
    """An update would hide set-up errors, so only blind predictions are searched.

    A trial is not: its short-crested seas would pass for set-up errors.
    """
    jobs, tolerances = {}, study.campaign.tables.tolerances
    for index, group in enumerate(study.groups):
        if group.trial:
            continue
        blind: list[Prediction | None] = [
            t for t, other, _ in _pairs(study) if other == index and not t.blind
        ]
        setup = setup_of(group, study.by_configuration.get(group.configuration or "", study.conditions))
        for prediction in blind or [None]:
            job = runner.job(
                diagnose, prediction, group.rao, group.course, group.sea, study.conditions, tolerances, setup
            )
            jobs[prediction.name if prediction else "", index] = job
    study.explanations = runner.start("explanations", jobs)


def _untested_curves(study: Study, runner: JobRunner) -> None:
    jobs: dict[tuple[str, Course], Job] = {}
    for prediction in study.predictions:
        table, conditions = prediction.table, study.conditions
        # A trial shows few of the motions, at whatever headings the weather gave.
        tested = [one.course for other, _, one in _pairs(study) if other is prediction and not one.trial]
        speed = (table.speed or 0.0) * conditions.factor("m/s", size_of(table, model_of(table)))
        alike = {heading_key(one.heading or 0.0) for one in tested if is_same_speed(one.speed, speed)}
        courses = [Course(one, speed) for one in table.headings if heading_key(one) not in alike]
        if not tested and "headings" not in table.model_fields_set:
            courses = [Course(table.heading, speed)]
            with suppress(InputError):  # the job then fails, and says why
                courses = courses_of(table, conditions) if table.table else courses
        jobs |= {
            (prediction.name, one): runner.job(predict_alone, prediction, one, conditions) for one in courses
        }
    study.curves = runner.start("curves", jobs)


def _load_curves(study: Study, runner: JobRunner) -> None:
    jobs = {}
    sound = [one for one in study.predictions if one.table.model and not study.descriptions[one.name].error]
    for run, outcome in study.good_runs("pull_out"):
        if predictions := [one for one in sound if one.applies_to(run.configuration) and not one.blind]:
            key, pull = ("pull_out", f"run {run.id}"), run.pull_out or PullOutTable()
            test = outcome.results["pull_out"]
            jobs[key] = runner.job(over_load_curves, predictions, run.id, pull, test, study.conditions)
            study.series_runs[key] = [run.id]
    study.series |= runner.do("load curves", jobs)


def _replay(study: Study, runner: JobRunner) -> None:
    """The highest seas of each group, and no more than a reader will look at."""
    jobs, in_tank = {}, max(sum(not group.trial for group in study.groups), 1)
    for index, group in enumerate(study.groups):
        predictions = [prediction for prediction, own, _ in _pairs(study) if own == index]
        seas = [run for run, outcome in group.runs.items() if "excerpt" in outcome.results and predictions]
        seas.sort(key=lambda run: -study.outcomes[run].results["sea"]["hm0"].item())
        unscored = {one.name: study.unscored(one.name, index) for one in predictions}
        for run in seas[: max(1, _MOST_REPLAYS // in_tank)]:
            results = {name: group.runs[run].results[name] for name in ("sea", "excerpt")}
            jobs[run] = runner.job(
                replay_run, predictions, run, results, group.course, study.conditions, unscored
            )
    study.replays = runner.start("replays", jobs)
