"""The analysis of one run, whatever its kind, and what decides whether it must be done again."""

import dataclasses
import importlib
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, cast

import xarray as xr

from ...analysis.quality.channel import checking_once
from ...core.conventions import Attr
from ...core.names import fold
from ...core.notices import warnings_of
from ...core.provenance import is_simulated
from ...core.run import select_window, unit_of
from ..config.campaign import Campaign, Derivation
from ..config.campaign_file import ChannelTable
from ..config.conditions import Conditions
from ..config.derived_tables import StatisticsTable
from ..config.run_keys import DRY_AND_STATIC
from ..config.run_list import Run
from ..engine.cache import Cache
from ..engine.jobs import Job
from ..engine.outcome import Facts, Outcome
from .own_clock import moved, on_own_clock
from .traces import trace_content, worth_showing

if TYPE_CHECKING:
    from ..study import Study
    from .preparation import Prepared

_IN_WAVES = ("waves", "regular", "irregular", "extremes", "wave_calibration", "fixed_body")
BENCH_KINDS = ("fixed_body", "forced", "towing", *DRY_AND_STATIC)


def kind_module(kind: str) -> ModuleType:
    """The module whose `analyse`, and perhaps `combine`, deal with this kind of run."""
    return importlib.import_module(f"..kinds.{kind}", __package__)


@dataclasses.dataclass(frozen=True)
class RunInputs:
    """All that a run's analysis takes from its campaign. `related` has the run and its partners."""

    run: Run
    related: dict[str, Run]
    channels: dict[str, ChannelTable]
    balances: tuple[Path, ...]
    derivation: Derivation
    statistics: StatisticsTable
    conditions: Conditions

    @classmethod
    def of(cls, run: Run, campaign: Campaign, conditions: Conditions) -> "RunInputs":
        related, tables = {run.id: run}, campaign.tables
        while missing := {o for r in related.values() for o in r.partners} - related.keys():
            related |= {other: campaign.run(other) for other in sorted(missing)}
        statistics = tables.statistics.model_copy(update={"across": ()})
        return cls(
            run, related, campaign.channels, tables.balances, campaign.derivation, statistics, conditions
        )

    def prepared(self, run_id: str) -> "Prepared":
        """The whole record of one of the related runs."""
        from .preparation import Instruments, prepare

        one, instruments = self.related[run_id], Instruments(self.channels, self.balances, self.derivation)
        return prepare(one, instruments, self.conditions, [self.related[zero] for zero in one.zero])


def run_jobs(study: "Study", runs: Iterable[Run], cache: Cache) -> dict[str, Job]:
    """The job for each run. Of the campaign's channels, only those in its files bear on its result."""
    campaign, tables = study.campaign, study.campaign.tables
    channel_keys = {fold(name): cache.key(table) for name, table in campaign.channels.items()}
    shared = cache.key(tables.balances, tables.derived, tables.points)
    alike: dict[str, str] = {}  # what the runs of each configuration share

    def still_holds(outcome: Outcome) -> bool:
        return all(channel_keys.get(name) == was for name, was in outcome.facts["channel_keys"].items())

    def job(run: Run) -> Job:
        inputs = RunInputs.of(run, campaign, study.by_configuration[run.configuration])
        # The text of a note changes no result.
        settings = [vars(one) | {"notes": None, "file": one.file} for one in inputs.related.values()]
        if run.configuration not in alike:
            alike[run.configuration] = cache.key(inputs.conditions, shared, inputs.statistics)
        key = cache.key("run", settings, alike[run.configuration])
        return Job(key, partial(_for_cache, inputs, channel_keys), still_holds)

    return {run.id: job(run) for run in runs}


def _for_cache(inputs: RunInputs, channel_keys: dict[str, str]) -> Outcome:
    run, prepared = inputs.run, lru_cache(inputs.prepared)
    outcome = analyse_run(inputs, prepared)
    met = {fold(name): channel_keys.get(fold(name)) for name in outcome.facts.get("in_file", ())}
    outcome = dataclasses.replace(outcome, facts=outcome.facts | {"channel_keys": met})
    if not run.file:
        return outcome
    own = prepared(run.id)
    as_in_file = (
        own.record if run.clock_factor == 1 else inputs.conditions.resized(own.record, "model", "full")
    )
    content = trace_content(as_in_file, worth_showing(own.record, own.channels, run), outcome)
    return dataclasses.replace(outcome, content=content)


@checking_once()
def analyse_run(inputs: RunInputs, prepared: Callable[[str], "Prepared"]) -> Outcome:
    """A run's results. `prepared` is that of `inputs`, or one that remembers its records."""
    from ..kinds.context import RunContext
    from ..kinds.run_statistics import with_statistics
    from ..kinds.wave_drift import DRIFT, measured_drift
    from .unused import left_out_of, without_moot

    run, related = inputs.run, inputs.related
    own = prepared(run.id) if run.file else None
    names_met = set(own.in_file if own else ())

    def other_record(other: str) -> xr.Dataset:
        found = prepared(other)
        names_met.update(found.in_file)
        return select_window(found.record, related[other].start, related[other].end)

    context = RunContext(
        run,
        inputs.conditions,
        own.record if own else None,
        own.channels if own else {},
        other_record,
        inputs.statistics.split,
    )
    outcome: Outcome = kind_module("in_waves" if run.kind in _IN_WAVES else run.kind).analyse(context)
    if own is not None:
        outcome = with_statistics(context, outcome, inputs.statistics, run.kind in _IN_WAVES)
        if run.kind in _IN_WAVES and (drift := measured_drift(context, outcome)) is not None:
            outcome.results[DRIFT] = drift
    notices = [*outcome.warnings, *(n for result in outcome.results.values() for n in warnings_of(result))]
    facts = outcome.facts.copy()
    if own is not None:
        notices = [*warnings_of(own.record), *notices]
        facts |= _facts_of(own.record, own.channels) | {"in_file": sorted(names_met)}
        left_out = [moved(one, run.clock_factor) for one in left_out_of(run, own, outcome, notices)]
        notices = without_moot(notices, left_out)
        facts["left_out"] = [dataclasses.asdict(one) for one in left_out]
    outcome = dataclasses.replace(outcome, warnings=tuple(dict.fromkeys(notices)), facts=facts)
    return on_own_clock(outcome, run.clock_factor)


def _facts_of(record: xr.Dataset, channels: dict[str, ChannelTable]) -> Facts:
    """What the report says of a record without opening it again."""
    times = record[record[next(iter(channels))].dims[0]].values
    sensors = {}
    for name, table in channels.items():
        attributes = record[name].attrs
        sensors[name] = {
            **table.model_dump(include={"role", "position", "down_wave", "gain", "delay", "uncertainty"}),
            "unit": unit_of(record[name]),
            **{key: value for key, value in attributes.items() if key.startswith("calibration_")},
        }
    stated = (Attr.RATE, Attr.START_TIME, Attr.NOTES, Attr.MARKS)
    return cast(Facts, {key: record.attrs[key] for key in stated if key in record.attrs}) | {
        "simulated": is_simulated(record),
        "duration": float(times[-1] - times[0]),
        "sensors": sensors,
    }
