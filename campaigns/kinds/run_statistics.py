"""What every recorded run gives, whatever its kind: each channel's statistics, and its lines and impacts."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...analysis.derived.inputs import measured_sources
from ...analysis.derived.points import AIR_GAP
from ...analysis.numerics.stretches import usable_values
from ...analysis.quality.continuity import can_jump
from ...analysis.scaling.plausibility import full_scale_warnings
from ...analysis.statistics.channels import tabulated
from ...analysis.statistics.impact_events import ONE_IMPACT, impacts
from ...analysis.statistics.maxima import highest_crest_times
from ...analysis.statistics.samples import Selection, select
from ...analysis.statistics.spells import air_gap_closings
from ...analysis.statistics.tensions import tensions_in
from ...analysis.waves.wave_band import SPLIT, named_gauges, sea_split, wave_split
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode, warnings_of, with_only_warnings, with_warnings
from ...core.results import recorded_frequency, result_channels
from ...core.run import channel_names, select_window, unit_of
from ...core.sensors import is_tension
from ...core.units import to_si
from ..config.derived_tables import StatisticsTable
from ..engine.outcome import Facts, Outcome
from .context import RunContext
from .responses import measured_name
from .under_way import UNDER_WAY

RESPONSES_IN_TIME = "responses in time"  # a result that a sea hands on to its statistics, and is not kept
_USUAL_DURATION = 3 * 3600.0  # s at full scale: the storm that offshore rules design for
# In still water a channel may well look dead, frozen or stepped.
_FAULTS_AT_REST = (WarningCode.GAP, WarningCode.SPIKE, WarningCode.CLIPPING)


def with_statistics(
    context: RunContext, outcome: Outcome, settings: StatisticsTable, in_waves: bool
) -> Outcome:
    """The outcome with `statistics` over its window, and any `tensions`, `impacts` and `air_gap`."""
    run, results = context.run, dict(outcome.results)
    responses = results.pop(RESPONSES_IN_TIME, xr.Dataset())
    whole = context.record
    finds_window = in_waves and not outcome.window and (run.start is None or run.end is None)
    selection = select(
        select_window(whole, *outcome.window or (None, None)), None, check=True, find_window=finds_window
    )
    period = _wave_period(results, selection) if in_waves else None
    split = (settings.split or _usual_split(results, period)) if in_waves else None
    duration = _duration(context, settings)
    is_sea = in_waves and "wave" not in results and run.kind != "regular"
    # The front and the tail of a regular train always overshoot, and nobody designs by them.
    # Nor does anybody by what a towed model does at another speed.
    whole_counts = is_sea and not run.is_under_way
    selection = dataclasses.replace(selection, whole=whole if whole_counts else selection.run)

    names = {name: measured_name(name, context, channel_names(responses)) for name in selection.names}
    found = _renamed(tabulated(selection, duration, split, extrapolate=is_sea), names)
    if others := [name for name in channel_names(responses) if name not in names.values()]:
        more = tabulated(_computed(responses, others), duration, split, extrapolate=is_sea)
        both = xr.concat([found, _renamed(more, {})], "channel", "minimal", "minimal", "override")
        found = with_warnings(both, (one for one in warnings_of(more) if one.channel in others))
    if "statistics" in results:
        found = _joined(found, results["statistics"])
    added = {"statistics": found}
    if (in_waves or run.kind in ("forced", "towing")) and run.body != "absent":
        added |= {key: _renamed(one, names) for key, one in _of_events(context, selection, settings, period)}

    told = (
        *outcome.warnings,
        *warnings_of(whole),
        *(n for one in results.values() for n in warnings_of(one)),
    )
    known = {(one.code, one.channel) for one in told}
    for key, result in added.items():
        kept = [
            one
            for one in warnings_of(result)
            if one in told
            or ((one.code, one.channel) not in known and (in_waves or one.code in _FAULTS_AT_REST))
        ]
        known |= {(one.code, one.channel) for one in kept}
        added[key] = with_only_warnings(result, kept)
    return dataclasses.replace(
        outcome,
        results=results | added,
        warnings=(*outcome.warnings, *_already_scaled(context, selection, period)),
        facts=outcome.facts | _facts(selection, names, is_sea),
    )


def _duration(context: RunContext, settings: StatisticsTable) -> float | None:
    """The duration of the likeliest extremes, at model scale. With no scale it is each run's own."""
    scale = context.conditions.scale
    stated = settings.duration or (_USUAL_DURATION if scale else None)
    return stated and stated / math.sqrt(scale or 1)


def _wave_period(results: dict[str, xr.Dataset], selection: Selection) -> float | None:
    if UNDER_WAY in results:
        return float(results[UNDER_WAY]["encounter_period"])
    if "wave" in results:
        return float(results["wave"]["wave_period"])
    if "sea" in results:
        return float(results["sea"]["tp"][0])
    split = wave_split(selection.run)
    return split and SPLIT / split


def _usual_split(results: dict[str, xr.Dataset], period: float | None) -> float | None:
    if UNDER_WAY in results and "rao" in results and period:  # following seas are met down to no frequency
        return min(SPLIT / period, float(recorded_frequency(results["rao"]).min()))
    if "sea" in results and "wave" not in results:
        return sea_split(results["sea"])
    return period and SPLIT / period


def _computed(responses: xr.Dataset, names: list[str]) -> Selection:
    """Responses that no one sensor measured, such as a motion of the centre of gravity. They are checked."""
    record = responses[names].copy(data={name: usable_values(responses, name) for name in names})
    return Selection(record, record, names, check=False)


def _renamed(result: xr.Dataset, names: dict[str, str]) -> xr.Dataset:
    """Rows take the names that the RAOs have. `source` keeps the record's own."""
    own = result_channels(result)
    return result.assign_coords(
        channel=np.array([names.get(name, name) for name in own], dtype=object),
        source=("channel", np.array([name if name in names else "" for name in own], dtype=object)),
    )


def _joined(found: xr.Dataset, of_sea: xr.Dataset) -> xr.Dataset:
    """With the heights and periods of the responses in a sea. Other channels have none."""
    rows = of_sea.drop_vars("unit").reindex(channel=found["channel"].values)
    joined = found.assign({name: one.variable for name, one in rows.data_vars.items()})
    return with_warnings(joined.assign_attrs(of_sea.attrs | found.attrs), warnings_of(of_sea))


def _of_events(
    context: RunContext, selection: Selection, settings: StatisticsTable, period: float | None
) -> Iterator[tuple[str, xr.Dataset]]:
    record, names = context.record, selection.names
    if lines := [name for name in names if is_tension(record[name])]:
        one_second = 1 / math.sqrt(context.conditions.scale or 1)
        found = tensions_in(
            dataclasses.replace(selection, whole=context.whole_record or record, names=lines),
            settings.fatigue_exponents,
            one_second,
        )
        yield "tensions", _with_pretension(found, context)
    heights = {name: _threshold(name, context) for name in names if context.channels[name].impact_threshold}
    if loads := [*heights, *(name for name in names if _can_be_struck(record, name))]:
        found = impacts(
            record,
            loads,
            thresholds=heights,
            separation=period and ONE_IMPACT * period,
            window=selection.window,
        )
        struck = (found["count"].values > 0) | np.isin(result_channels(found), list(heights))
        if struck.any():
            yield "impacts", found.isel(channel=struck)
    if gaps := [
        name for name in names if name.startswith(AIR_GAP.format("")) and measured_sources(record[name])
    ]:
        yield "air_gap", air_gap_closings(selection.run, gaps)


def _can_be_struck(record: xr.Dataset, name: str) -> bool:
    """A sum of load cells can. What is derived from motions alone would show only their noise."""
    sources = [one for one in measured_sources(record[name]) if not measured_sources(record[one])]
    return can_jump(unit_of(record[name])) and (
        not sources or is_tension(record[name]) or any(can_jump(unit_of(record[one])) for one in sources)
    )


def _threshold(name: str, context: RunContext) -> float:
    try:
        return to_si(context.channels[name].impact_threshold or 0, unit_of(context.record[name]) or "1")
    except InputError as error:
        raise InputError(f"{context.run.file}, impact_threshold of {name}: {error}") from None


def _with_pretension(found: xr.Dataset, context: RunContext) -> xr.Dataset:
    """A record that starts in waves takes its lines' pretension from its zero run."""
    levels = found["pretension"].values.copy()
    if context.run.zero and np.isnan(levels).any():
        still = context.other_record(context.run.zero[0])
        for row, name in enumerate(result_channels(found)):
            if np.isnan(levels[row]) and name in still:
                levels[row] = float(still[name].mean())
    return found.assign(pretension=found["pretension"].copy(data=levels))


def _already_scaled(context: RunContext, selection: Selection, period: float | None) -> list[Notice]:
    gauges = [name for name in named_gauges(selection.run) if unit_of(selection.run[name]) == "m"]
    if context.run.size or not period:
        return []
    height = 4 * float(selection.run[gauges[0]].std()) if gauges else 0.0
    return full_scale_warnings(height, period, context.conditions.scale, 'If so, give the run size = "full".')


def _facts(selection: Selection, names: dict[str, str], is_sea: bool) -> Facts:
    record = selection.run
    facts: Facts = {"behind": {new: [old, *measured_sources(record[old])] for old, new in names.items()}}
    if is_sea and (gauges := named_gauges(record)):
        gauge = record[gauges[0]]
        facts["crest_times"] = highest_crest_times(gauge[gauge.dims[0]].values, gauge.values)
    return facts
