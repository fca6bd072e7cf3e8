"""A run as a simulation meets it: its record under the report's names, and what its analysis found."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...analysis.numerics.stretches import usable_samples
from ...analysis.quality.checks import check_quality
from ...analysis.response.separation import incident_wave
from ...analysis.timeseries.filters import resample, resampled
from ...analysis.waves.wave_band import SPLIT
from ...core.conventions import Attr
from ...core.errors import TanktestError
from ...core.names import fold, matches
from ...core.provenance import inherited
from ...core.run import channel_names, rate_of, select_channels, select_window
from ..engine.outcome import INCIDENT_WAVE, Outcome
from ..kinds.context import RunContext
from ..kinds.responses import named_responses, stacked_records
from ..kinds.under_way import UNDER_WAY
from .timing import in_a_sea

# For each kind of run that has a period: the result that holds it, and its name there.
_PERIODS = {"irregular": ("sea", "tp"), "regular": ("wave", "wave_period"), "decay": ("decay", "period")}


@dataclass(frozen=True)
class RunSeen:
    """At model scale. `kind` is irregular, regular, decay or other; `channel` and `motion` are a decay's."""

    kind: str
    window: tuple[float, float] | None
    period: float | None
    gauges: dict[str, float]
    channel: str | None
    motion: str | None

    @classmethod
    def of(cls, outcome: Outcome, clock_factor: float) -> "RunSeen":
        """`clock_factor` is the seconds of the run's file in one second of the model."""
        results, facts, window = outcome.results, outcome.facts, outcome.window
        periods = {
            kind: float(results[key][name].item())
            for kind, (key, name) in _PERIODS.items()
            if name in results.get(key, ())
        }
        gauges = facts.get("gauges", {})
        if UNDER_WAY in results:  # only a gauge that rides level with the model shows the wave that it meets
            periods = {facts["wave_kind"]: float(results[UNDER_WAY]["encounter_period"])}
            is_abreast = facts["mount"] == "carriage"
            gauges = {name: place for name, place in gauges.items() if is_abreast and not place}
        if not periods and np.isfinite(split := float(results["statistics"]["split"])):
            # With no gauge, the statistics have found the waves from the responses.
            periods["irregular"], ends = SPLIT / split, results["statistics"].attrs
            window = ends[Attr.WINDOW_START], ends[Attr.WINDOW_END]
        kind = next(iter(periods), "other")
        window = window and (window[0] / clock_factor, window[1] / clock_factor)
        return cls(kind, window, periods.get(kind), gauges, facts.get("channel"), facts.get("dof"))


def run_record(context: RunContext, seen: RunSeen) -> xr.Dataset:
    """The responses, the other channels and the incident wave over the window, with NaN for what is unsound.

    A decay keeps what comes before its window, since that holds its release.
    """
    whole, (start, end) = context.record, seen.window or (None, None)
    names = None
    if own := matches(seen.channel or "", channel_names(whole)):
        names = [name for name in channel_names(whole) if whole[name].dims == whole[own[0]].dims]
    record = select_window(select_channels(whole, names), None if seen.kind == "decay" else start, end)
    # In still water a sound channel may look dead, so only a run in waves is checked.
    checked = check_quality(record) if seen.gauges else record
    responses = stacked_records(named_responses(checked, context), inherited(checked))
    taken = set(map(fold, channel_names(responses)))
    others = {name: checked[name] for name in channel_names(checked) if fold(name) not in taken}
    if seen.gauges and not context.run.waves_alone:
        others[INCIDENT_WAVE] = incident_wave(whole, seen.gauges, context.conditions.depth)
    elif seen.gauges and seen.kind == "irregular" and (wave := _calibrated_wave(context, seen)) is not None:
        others[INCIDENT_WAVE] = wave
    record = responses.assign(others)
    for name in channel_names(record):
        if (usable := usable_samples(record, [name])) is not None:
            record[name] = record[name].where(usable)
            record[name].attrs.pop(Attr.LEFT_OUT, None)
    return record.assign_attrs({Attr.WARNINGS: "[]", Attr.OMISSIONS: "[]"})  # the run has told of them


def _calibrated_wave(context: RunContext, seen: RunSeen) -> xr.DataArray | None:
    """The wave of the waves-alone run on this run's clock, if this run has the same gauges to time it by."""
    records = context.record, context.other_record(context.run.waves_alone or "")
    try:
        own, alone = (
            incident_wave(one, seen.gauges, context.conditions.depth).to_dataset(name=INCIDENT_WAVE)
            for one in records
        )
    except TanktestError:
        return None
    if (found := in_a_sea(own, resample(alone, rate_of(own)), INCIDENT_WAVE, seen.period or 0.0)) is None:
        return None
    placed = resampled(alone.variables[INCIDENT_WAVE], found.in_run(alone["time"].values), own["time"].values)
    return own[INCIDENT_WAVE].copy(data=placed.values)
