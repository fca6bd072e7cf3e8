"""Each model's mean and slow drift, set against those of the runs."""

from collections.abc import Iterable

from ..comparison.drift_correlation import DriftRun, correlate_drift
from ..comparison.measured import Group
from ..engine.jobs import JobRunner
from ..kinds.wave_drift import DRIFT
from ..predictor import Prediction
from ..study import Study


def compare_drift(study: Study, runner: JobRunner, pairs: Iterable[tuple[Prediction, int, Group]]) -> None:
    """Fill the study's `drifts`, for each prediction and the group with this index."""
    jobs, by_id = {}, {run.id: run for run in study.runs}
    for prediction, index, group in pairs:
        if (
            not prediction.table.model
            or group.course.speed
            or study.correlations[prediction.name, index].error
        ):
            continue
        runs = {}
        for name, outcome in group.runs.items():
            if DRIFT in (results := outcome.results):
                kept = {key: results[key] for key in (DRIFT, "wave", "sea") if key in results}
                if "sea" in kept:
                    kept["statistics"] = results["statistics"][["split"]]
                start, end = outcome.window or (0.0, 0.0)
                run = by_id[name]
                runs[name] = DriftRun(
                    results=kept,
                    window=(end - start) / run.clock_factor,
                    is_fixed=run.body == "fixed",
                    is_simulated=bool(outcome.facts.get("simulated")),
                    has_wind_or_current=bool(run.wind or run.current),
                )
        if runs:
            settings = group.heading or 0.0, study.conditions, study.campaign.tables.tolerances
            jobs[prediction.name, index] = runner.job(correlate_drift, prediction, runs, *settings)
    study.drifts = runner.start("drift", jobs)
