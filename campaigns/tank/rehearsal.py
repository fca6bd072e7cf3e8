"""Recording a campaign's runs in the virtual tank."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ...acquisition.config.setup_file import MAIN_STREAM, Setup, load_setup
from ...acquisition.config.source_tables import VirtualTable
from ...acquisition.recording.recorder import record
from ...core.conventions import LOADS
from ...core.errors import InputError, TanktestError
from ...core.files import PathLike
from ...core.programme import Programme
from ..config.campaign import Campaign, load_campaign
from ..config.run_keys import DRY_AND_STATIC
from ..config.run_list import Run
from .balances import bridges_of
from .effort import MOST_RUNS, Effort, TooMuchError, check_total
from .pulling import PullSteps
from .source import VirtualSource, duration_for
from .truth import Truth, load_truth

_IN_THE_WATER = ("wave", "wavemaker")
_EACH_FORCE = 20.0  # seconds for which a pull-out holds each force


@dataclass(frozen=True)
class RehearsedRun:
    """What became of one run in a rehearsal.

    Attributes
    ----------
    id : str
        The run's id.
    status : str
        "recorded", "kept", "skipped" or "failed".
    file : Path
        The run's file.
    duration : float
        The length of a new record, in s.
    reason : str
        Why it was skipped, or why it failed.
    """

    id: str
    status: Literal["recorded", "kept", "skipped", "failed"]
    file: Path | None = None
    duration: float | None = None
    reason: str = ""


def rehearse(
    campaign: Campaign | PathLike, *, progress: Callable[[RehearsedRun], None] | None = None
) -> tuple[RehearsedRun, ...]:
    """Record in the virtual tank every run of a campaign that has no file yet.

    A file that exists is kept, and a failure stops no other run. The new files are labelled simulated.
    Runs that are past the virtual tank's limits are an InputError, before any run is made.

    Parameters
    ----------
    campaign : Campaign or path-like
        The campaign file, or what `load_campaign` gives.
    progress : callable, optional
        Is called with each run's outcome, as soon as it is known.

    Returns
    -------
    tuple of RehearsedRun
        One for each run, in the campaign's order.
    """
    campaign = campaign if isinstance(campaign, Campaign) else load_campaign(campaign)
    tank, results = _Tank(campaign), []
    for run in campaign.runs:
        results.append(tank.rehearse(run))
        if progress:
            progress(results[-1])
    return tuple(results)


def _pull_of(run: Run) -> PullSteps | None:
    table = run.pull_out
    if table is None or len(table.forces) < 2:
        return None
    return PullSteps(np.outer(table.forces, table.direction(None)), table.at)


def _why_not(run: Run) -> str:
    """Why the run is not one for the tank; nothing if it is."""
    if not run.use:
        return "use = false"
    if run.file is None:
        return "it needs no record of its own"
    if run.kind == "pull_out" and _pull_of(run) is None:
        return "a simulated pull-out needs two or more `forces`"
    if run.kind in DRY_AND_STATIC and run.kind != "pull_out":
        return f"the virtual tank does not simulate {run.kind} tests"
    if run.file.suffix.lower() != ".nc":
        return "the virtual tank writes only .nc files"
    if run.kind not in ("zero", "pull_out") and not (run.wave or run.release or run.forced or run.speed):
        return "it has no wave, release, forced or speed"
    return ""


class _Tank:
    def __init__(self, campaign: Campaign) -> None:
        self._campaign = campaign
        self._truths: dict[str, Truth] = {}
        if wanted := [
            one for one in campaign.runs if not _why_not(one) and one.file and not one.file.exists()
        ]:
            self._setup = load_setup(campaign.setup_path)
            self._table = _virtual_table(campaign, self._setup)
            self._check_effort(wanted)

    def _check_effort(self, runs: list[Run]) -> None:
        path, efforts = self._campaign.path, list[Effort]()
        if len(runs) > MOST_RUNS:
            raise InputError(
                f"{path}: has {len(runs):,} runs to simulate, and the virtual tank's limit is {MOST_RUNS:,}. "
                "Set use = false on some."
            )
        for run in runs:
            truth = self._truth(run.configuration)
            try:
                efforts.append(self._source_of(run, truth)[0].plan())
                check_total(efforts)
            except TooMuchError as error:
                raise InputError(f"{path}, run {run.id}: {error} No run was made.") from None
            except TanktestError:
                continue  # it fails again in its turn, and stops no other run

    def _source_of(self, run: Run, truth: Truth) -> tuple[VirtualSource, Setup, float]:
        pull, setup = _pull_of(run), self._setup_of(run.programme)
        duration = run.duration or (
            _EACH_FORCE * len(pull.forces) if pull else self._usual_duration(run, truth)
        )
        source = VirtualSource(
            setup, truth, run.programme, duration=duration, seed=self._table.seed, name=run.id, pull=pull
        )
        return source, setup, duration

    def rehearse(self, run: Run) -> RehearsedRun:
        if run.file is not None and run.file.exists():
            return RehearsedRun(run.id, "kept", run.file)
        if (reason := _why_not(run)) or run.file is None:
            return RehearsedRun(run.id, "skipped", run.file, reason=reason)
        truth = self._truth(run.configuration)
        try:
            source, setup, duration = self._source_of(run, truth)
            record(setup, run.file, duration=duration, source=source, attrs=run.attributes(), notes=run.notes)
        except TanktestError as error:
            return RehearsedRun(run.id, "failed", run.file, reason=str(error))
        return RehearsedRun(run.id, "recorded", run.file, duration)

    def _truth(self, configuration: str) -> Truth:
        if configuration not in self._truths:
            tables = self._campaign.tables
            # With no scale, the runs and the model file share their water as well as their size.
            density = tables.water.density_or(0.0) if tables.scale else None
            self._truths[configuration] = load_truth(self._table, configuration, density)
        return self._truths[configuration]

    def _usual_duration(self, run: Run, truth: Truth) -> float:
        """A waves-alone run lasts as long as the runs that refer to it, so that their waves are the same."""
        users = [
            other for other in self._campaign.runs if other.waves_alone == run.id and not _why_not(other)
        ]
        lengths = [
            one.duration or duration_for(self._truth(one.configuration), one.programme) for one in users
        ]
        return float(round(max(lengths, default=0.0) or duration_for(truth, run.programme), 1))

    def _setup_of(self, programme: Programme) -> Setup:
        """The sensors that are in use in this run, all on one clock. A real zero run does not apply."""
        balances = self._setup.balances or self._campaign.tables.balances
        bridges = bridges_of(balances, self._setup.channels)
        channels = {
            name: channel.model_copy(update={"stream": MAIN_STREAM})
            for name, channel in self._setup.channels.items()
            if (_is_on_balance(programme) if name in bridges else _is_in_use(channel.role, programme))
        }
        if not channels:
            raise InputError(f"{self._setup.where}: has no sensor for this run. Add one, with its role.")
        changes = {"source": self._table, "streams": {}, "channels": channels, "zero": None}
        rate = self._setup.rate or getattr(self._setup.source, "rate", None)
        if rate is None:
            raise InputError(f"{self._setup.where}: has no rate. Add rate = 100 above the first table.")
        return self._setup.model_copy(
            update=changes | {"rate": rate, "balances": balances if _is_on_balance(programme) else ()}
        )


def _is_on_balance(programme: Programme) -> bool:
    return programme.is_captive or programme.is_under_way


def _is_in_use(role: str | None, programme: Programme) -> bool:
    if role in _IN_THE_WATER:
        return bool(programme.wave) or not (programme.release or programme.forced or programme.speed)
    if role in LOADS:
        return _is_on_balance(programme)
    if role in ("speed", "travel"):
        return programme.speed is not None
    if role in (None, "other", "relative_wave"):
        return programme.body != "absent"
    return programme.forced is not None or (programme.body == "floating" and not programme.is_captive)


def _virtual_table(campaign: Campaign, setup: Setup) -> VirtualTable:
    """The set-up's own tank; for a set-up of hardware, a tank that floats the predictions' models."""
    tables, source = campaign.tables, setup.source
    scale = tables.scale or 1.0
    if isinstance(source, VirtualTable):
        if "scale" in source.model_fields_set and source.scale != scale:
            raise InputError(
                f"{setup.where} has scale = {source.scale:g}, but {campaign.path} has {scale:g}. "
                "Make them agree."
            )
        return source.model_copy(update={"scale": scale, "depth": source.depth or tables.water.depth})
    models = [prediction for prediction in tables.predictions if prediction.model]
    if not models:
        raise InputError(
            f"{campaign.path}: no model to rehearse with. Add a [[predictions]] entry with a model, or set "
            f'kind = "virtual" and model in [source] of {setup.where}.'
        )
    bodies = {
        one.configuration: {"model": one.model, "parameters": one.parameters}
        for one in reversed(models)
        if one.configuration
    }
    usual = next((one for one in models if not one.configuration), models[0])
    given = {"model": usual.model, "parameters": usual.parameters, "configurations": bodies}
    return VirtualTable.model_validate(given | {"scale": scale, "depth": tables.water.depth})
