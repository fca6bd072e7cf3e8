"""The sea trials of a campaign."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import cast

import xarray as xr

from ...core.conventions import Attr
from ...core.names import fold, matches
from ...core.notices import Notice, WarningCode, listed, warnings_of
from ...core.provenance import is_simulated
from ...core.results import result_channels
from ..config.campaign_file import ChannelTable
from ..config.conditions import Conditions, Size
from ..config.run_list import Run, layered_channels
from ..engine.jobs import JobRunner, failure_text
from ..engine.outcome import Facts, Outcome, picture
from ..sea_trial.analyse import TASKS_AT_ONCE, work_through
from ..sea_trial.files import find_files
from ..sea_trial.plan import TrialPlan, plan_trial
from ..sea_trial.predicted import CampaignPrediction
from ..sea_trial.settings import Settings
from ..study import Study

_NOT_APPLIED = Notice(
    WarningCode.NOT_APPLIED,
    "zero runs and balance matrices are not applied to a trial. Calibrate channel by channel.",
)
_OF_ONE_SENSOR = ("gain", "calibration", "delay", "position", "down_wave")
_SIZE_ASSUMED = Notice(
    WarningCode.SCALE_ASSUMED,
    'the trial is taken to be of the model, and is scaled with it. Give size = "full" if it is of the ship, '
    'or else size = "model".',
)


def analyse_trial(run: Run, study: Study, runner: JobRunner) -> Outcome:
    """One run of kind "trial". Its files, batches of windows, predictions and figures are cached apart."""
    try:
        return _analysed(run, study, runner)
    except Exception as error:  # noqa: BLE001 - it is reported and sets the exit status; the other runs go on
        return Outcome(error=failure_text(error))


def _analysed(run: Run, study: Study, runner: JobRunner) -> Outcome:
    run.refuse_unrecorded()
    settings, perform = _settings(run, study), partial(_cached, runner, run.id)
    size = _size_of(run, study)
    own = find_files([*run.files, *filter(None, [run.pattern]), *run.trial.files])
    plan = plan_trial(own, find_files(run.trial.buoy), settings, perform, run.start, run.end)
    predictions = {
        prediction.name: CampaignPrediction(
            prediction, study.by_configuration[run.configuration], size, settings.sector
        )
        for prediction in study.predictions
        if prediction.applies_to(run.configuration)
    }
    trial = work_through(plan, settings, predictions, perform)
    if depth := settings.depth or next((file.depth for file in plan.files if file.depth), None):
        trial = trial.assign_attrs({Attr.WATER_DEPTH: depth})
    trial = study.conditions.resized(trial, size, size)
    if any(name[0] == run.id for name in cast(list[tuple[str, int]], runner.done.get("trial windows", []))):
        runner.done.setdefault("runs", []).append(run.id)
    drawn = next(perform("trial figures", [partial(_draw, trial, study.conditions)]))
    notices = [*warnings_of(trial), *([_NOT_APPLIED] if run.zero or study.campaign.tables.balances else [])]
    notices += [Notice(WarningCode.NOT_DRAWN, drawn.error)] if drawn.error else []
    notices += _scale_notices(run, study, trial)
    facts: Facts = _facts(plan, settings, runner) | {"simulated": is_simulated(trial)}
    return Outcome({"trial": trial}, drawn.pictures, tuple(notices), facts=facts)


def _size_of(run: Run, study: Study) -> Size:
    return "full" if run.size == "full" and study.conditions.scale is not None else "model"


def _enlarged(table: ChannelTable, metres: float) -> ChannelTable:
    """`[channels]` is at model scale, and a run's own keys are at its record's."""
    sizes = {
        "position": table.position and tuple(metres * x for x in table.position),
        "down_wave": table.down_wave and metres * table.down_wave,
        "delay": table.delay * math.sqrt(metres),
    }
    return table.model_copy(update={key: value for key, value in sizes.items() if value})


def _scale_notices(run: Run, study: Study, trial: xr.Dataset) -> Iterator[Notice]:
    """Beside a model's runs, a ship must not be scaled with them, nor take on their sensors' corrections."""
    if study.conditions.scale in (None, 1) or all(other.kind == "trial" for other in study.runs):
        return
    if run.size is None:
        yield _SIZE_ASSUMED
    in_tank = {fold(name): table for name, table in study.campaign.channels.items()}
    for name in result_channels(trial) if run.size == "full" else ():
        table = in_tank.get(fold(name), ChannelTable())
        stated = [key for key in _OF_ONE_SENSOR if getattr(table, key) != getattr(ChannelTable(), key)]
        if stated and not matches(name, run.channels):
            message = (
                f"takes its {listed(stated)} from [channels], which is at model scale. If the ship's sensor "
                "differs, describe it in the run's own channels."
            )
            yield Notice(WarningCode.SCALE_ASSUMED, message, name)


def _settings(run: Run, study: Study) -> Settings:
    tables, metres = study.campaign.tables, study.conditions.factor("m", "model", _size_of(run, study))
    common = {name: _enlarged(table, metres) for name, table in study.campaign.channels.items()}
    sensors = layered_channels(common, run.channels)
    return Settings(
        window=run.trial.window,
        sensors={fold(name): table for name, table in sensors.items()},
        roles={fold(name): fold(role) for name, role in run.trial.roles.items()},
        reading=run.reading.model_dump(exclude_none=True),
        cutoff=run.trial.cutoff,
        heading=run.heading if "heading" in run.model_fields_set else None,
        waves_from=run.trial.waves_from,
        speed=run.speed,
        depth=(tables.full_size_water if _size_of(run, study) == "full" else tables.water).depth,
        sector=run.trial.sector,
    )


def _cached(
    runner: JobRunner, run_id: str, stage: str, tasks: Sequence["partial[Outcome]"]
) -> Iterator[Outcome]:
    for first in range(0, len(tasks), TASKS_AT_ONCE):
        some = enumerate(tasks[first : first + TASKS_AT_ONCE], start=first)
        yield from runner.do(stage, {(run_id, n): runner.job(t.func, *t.args) for n, t in some}).values()


def _draw(trial: xr.Dataset, conditions: Conditions) -> Outcome:
    from ..figures.trial import trial_figures

    shown = conditions.resized_if_able(trial)
    # Only a trial that is not scaled keeps to UTC.
    is_scaled = conditions.factor("s", trial.attrs.get(Attr.SIZE, "model")) != 1
    shown.attrs = {
        key: one for key, one in shown.attrs.items() if key != (Attr.START_TIME if is_scaled else Attr.SCALE)
    }
    figures = trial_figures(shown, conditions.units)
    return Outcome(pictures={name: picture(caption, figure) for name, caption, figure in figures})


def _facts(plan: TrialPlan, settings: Settings, runner: JobRunner) -> Facts:
    """What the report says of the files and the sensors without opening them again."""
    described = {name: channel for file in plan.files for name, channel in file.channels.items()}
    sensors = {
        name: settings.sensor(name).model_dump(include={"gain", "delay", "uncertainty"}) | dict(channel)
        for name, channel in described.items()
    }
    files: list[list[str | None]] = [
        [str(file.path), "buoy" if file.nearby else "body", *map(plan.label, file.span)]
        for file in plan.files
    ]
    files += [[str(path), "left out", None, None] for path in plan.left_out]
    paths = [*(file.path for file in plan.files), *plan.left_out]
    listed = [[*row, runner.cache.file_hash(path)] for row, path in zip(files, paths, strict=True)]
    return {"in_file": sorted(described), "sensors": sensors, "files": listed}
