"""The picture of each run's record. It is a job of its own, so that no later stage waits for it."""

import xarray as xr

from ...analysis.numerics.outline import outline
from ...core.conventions import Attr
from ...core.names import matches
from ...core.provenance import is_simulated
from ...core.run import channel_names, unit_of
from ..config.campaign_file import ChannelTable
from ..config.run_list import Run
from ..engine.outcome import Outcome, picture
from ..engine.packing import pack, unpack

_MOST_TRACES = 10
_KEY = "The window analysed is shaded, ranges are at the right, and faults are bracketed."


def worth_showing(record: xr.Dataset, channels: dict[str, ChannelTable], run: Run) -> list[str]:
    """The run's own channel, a gauge, and the responses, before any others."""
    names = channel_names(record)
    gauges = [name for name in names if channels[name].role in ("wave", "wavemaker")]
    nearest = sorted(
        gauges, key=lambda name: (channels[name].role != "wave", abs(channels[name].down_wave or 0))
    )
    responses = [name for name in names if channels[name].role and name not in gauges]
    ranked = dict.fromkeys([*matches(run.channel or "", names), *nearest[:1], *responses, *nearest[1:]])
    chosen = list(ranked or names)[:_MOST_TRACES]
    return [name for name in names if name in chosen]


def trace_content(record: xr.Dataset, channels: list[str], outcome: Outcome) -> bytes:
    """All that `draw_trace` needs. It stays packed, since most reports find the picture in the cache."""
    variables, clocks = {}, {}
    for name in channels:
        clock = record[name].dims[0]
        clocks[clock], values = outline(record.variables[clock].values, record[name].values)
        variables[name] = (clock, values, {Attr.UNITS: unit_of(record[name])})
    thinned = xr.Dataset(variables, clocks, {Attr.SIMULATED: int(is_simulated(record))})
    return pack(Outcome({"record": thinned}, warnings=outcome.warnings, window=outcome.window))


def draw_trace(run_id: str, content: bytes) -> Outcome:
    """The picture, from what `trace_content` gave."""
    from ..figures.trace import trace_sheet

    kept = unpack(content)
    record = kept.results["record"]
    figure = trace_sheet(record, list(map(str, record.data_vars)), kept.window, kept.warnings)
    return Outcome(
        pictures={"trace": picture(f"The record of run {run_id}. {_KEY}", figure, few_colours=True)}
    )
