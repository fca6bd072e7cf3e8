"""Setting each of a campaign's simulations beside its run."""

from functools import partial
from typing import TYPE_CHECKING

from ..config.campaign_file import SimulationTable
from ..engine.jobs import Job, JobRunner
from ..engine.outcome import Outcome
from ..study import Study
from .run_job import RunInputs, run_jobs

if TYPE_CHECKING:
    from ..simulations.run_record import RunSeen


def compare_simulations(study: Study, runner: JobRunner) -> None:
    """A simulation whose run failed or is not used has that for its error."""
    campaign, jobs = study.campaign, {}
    for table in campaign.tables.simulations:
        from ..simulations.run_record import RunSeen

        run = campaign.run(table.run)
        outcome = study.outcomes.get(run.id)
        study.hashes[str(table.file)] = runner.cache.file_hash(table.file)
        if outcome is None or outcome.error:
            why = "is not used" if outcome is None else "could not be analysed"
            study.simulations[table.name, run.id] = Outcome(error=f"its run {run.id} {why}.")
            continue
        conditions, seen = study.by_configuration[run.configuration], RunSeen.of(outcome, run.clock_factor)
        of_run = run_jobs(study, [run], runner.cache)[run.id].key, outcome.facts["channel_keys"]
        own = table.model_copy(update={"run": run.id, "notes": ""})
        key = runner.cache.key("simulation", of_run, own, seen)
        jobs[table.name, run.id] = Job(
            key, partial(_compare, own, RunInputs.of(run, campaign, conditions), seen)
        )
    study.simulations |= runner.do("simulations", jobs)


def _compare(table: SimulationTable, inputs: RunInputs, seen: "RunSeen") -> Outcome:
    from ..kinds.context import RunContext
    from ..simulations.run_record import run_record
    from ..simulations.side_by_side import side_by_side

    own = inputs.prepared(table.run)
    context = RunContext(
        inputs.run, inputs.conditions, own.record, own.channels, lambda other: inputs.prepared(other).record
    )
    return side_by_side(table, run_record(context, seen), seen, inputs.conditions)
