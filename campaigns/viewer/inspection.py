"""One run: its record, where its faults lie, and its results in any window."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr

from ...analysis.quality.time import even_clock
from ...core.arrays import Floats
from ...core.errors import InputError, NoResultError, TanktestError
from ...core.notices import Notice, warnings_of
from ...core.provenance import is_simulated, source_of
from ...core.run import select_window, typical_rate
from ..config.conditions import Conditions
from ..config.run_list import Run
from ..engine.jobs import failure_text
from ..engine.outcome import Outcome
from ..pipeline.own_clock import on_own_clock
from ..pipeline.run_job import RunInputs, analyse_run
from ..pipeline.traces import worth_showing
from ..study import Study
from .keeping import Window, window_of, with_window
from .open_campaign import OpenCampaign

_STEPS_FOR_A_RATE = 10_000


@dataclass(frozen=True, eq=False)
class Flag:
    """A warning, and the first and last time of each stretch of samples that it is about."""

    notice: Notice
    spans: Floats


@dataclass(frozen=True, eq=False)
class Repairs:
    """A channel's bad samples. `values` are those put in their place, with their neighbours; else NaN."""

    flags: list[Flag]
    times: Floats
    values: Floats


class Inspection:
    """The record is at model scale. Windows and warnings are on the file's clock, `clock` times as long."""

    def __init__(self, opened: OpenCampaign, study: Study, run_id: str) -> None:
        self._opened, self.study, self.run = opened, study, study.campaign.run(run_id)
        self.conditions: Conditions = study.by_configuration.get(self.run.configuration, study.conditions)
        self.clock = self.run.clock_factor
        self.record, self.usual_channels = xr.Dataset(), list[str]()
        if self.run.kind == "trial" and not self.run.file:
            raise InputError(
                f"run '{run_id}' is a sea trial of many files. Open one with `tanktest view FILE`."
            )
        if self.run.file:
            prepared = opened.prepared(study, RunInputs.of(self.run, study.campaign, self.conditions), run_id)
            self.record = prepared.record[list(prepared.channels)]
            self.usual_channels = worth_showing(prepared.record, prepared.channels, self.run)
        self.channels = list(map(str, self.record.data_vars))
        self.simulated = is_simulated(self.record)
        self.repairs: dict[str, Repairs] = {}
        clocks = {dim: self.record[dim].values for dim in self.record.dims if self.record.sizes[dim]}
        self._steps = {dim: _step_of(times) for dim, times in clocks.items()}
        ends = [float(times[at]) for times in clocks.values() for at in (0, -1)] or [0.0]
        self.span = min(ends) * self.clock, max(ends) * self.clock

    def times(self, channel: str) -> Floats:
        return np.asarray(self.record.variables[self.record.variables[channel].dims[0]].values)

    def step(self, channel: str) -> float:
        """The usual time between two samples."""
        return self._steps.get(self.record.variables[channel].dims[0], math.inf)

    @property
    def stated_window(self) -> Window:
        """The window that the campaign file gives."""
        return window_of(self.run)

    @property
    def decimals(self) -> int:
        """Of a second, that tell the samples apart."""
        return max(math.ceil(-math.log10(min([1.0, *self._steps.values()]) * self.clock) - 1e-6), 0)

    def rounded(self, seconds: float) -> float:
        """A time that was dragged or typed, as it is written into the campaign file."""
        return round(min(max(seconds, self.span[0]), self.span[1]), self.decimals)

    def analyse(self, window: Window) -> Outcome:
        """What `report` would give if the campaign file stated this window."""
        campaign, run = self.study.campaign, with_window(self.run, window)
        self._opened.load_analyses()
        inputs = RunInputs.of(run, campaign, self.conditions)
        try:
            if run.kind == "trial" or not is_of_known_kind(run):
                return self._statistics_alone(run)
            outcome = analyse_run(inputs, partial(self._opened.prepared, self.study, inputs))
        except Exception as error:  # noqa: BLE001 - the page shows it beside the record
            outcome = replace(self._statistics_alone(run), error=failure_text(error))
        return replace(outcome, warnings=(*campaign.warnings.get(run.id, ()), *outcome.warnings))

    def _statistics_alone(self, run: Run) -> Outcome:
        """What any record gives, even if its kind of analysis fails."""
        from ...analysis.statistics.channels import tabulated
        from ...analysis.statistics.samples import select

        with suppress(TanktestError):
            selection = select(
                select_window(self.record, run.start, run.end), None, check=True, find_window=False
            )
            found = tabulated(selection, None, None, extrapolate=False)
            return on_own_clock(Outcome({"statistics": found}, warnings=warnings_of(found)), self.clock)
        return Outcome(warnings=warnings_of(self.record))

    def examine(self, channels: list[str]) -> None:
        """Find the bad samples of these channels, over the whole record."""
        for name in channels:
            if name in self.channels and name not in self.repairs:
                self.repairs[name] = self._repairs_of(name)

    def _repairs_of(self, name: str) -> Repairs:
        from ...analysis.quality.checks import FEWEST_SAMPLES, examine_channel

        times, variable, nothing = self.times(name), self.record.variables[name], np.empty(0)
        if times.size < FEWEST_SAMPLES:
            return Repairs([], nothing, nothing)
        try:
            clock = even_clock(times, source_of(self.record), self.simulated)
        except NoResultError:  # the analysis says why
            return Repairs([], nothing, nothing)
        checked = examine_channel(name, variable, clock)
        times = clock.time if clock.stamps is None else clock.stamps
        flags = [
            Flag(notice, np.column_stack([times[starts], times[stops - 1]]))
            for notice, (starts, stops) in checked.bad_samples.items()
        ]
        if not checked.repaired:
            return Repairs(flags, nothing, nothing)
        sound = checked.sound
        changed = np.isfinite(sound) & (sound != clock.placed(variable.values))
        return Repairs(flags, times, np.where(np.convolve(changed, [1, 1, 1], "same") > 0, sound, np.nan))


def is_of_known_kind(run: Run) -> bool:
    """`init` leaves out a run whose kind it cannot tell, and gives it none."""
    return run.use or run.kind != "waves"


def _step_of(times: Floats) -> float:
    some = times[:_STEPS_FOR_A_RATE]
    return 1 / typical_rate(some) if some.size > 1 and np.median(np.diff(some)) > 0 else math.inf
