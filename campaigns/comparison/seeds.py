"""Which runs are of one sea: its seeds under one condition, and the same sea under others."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from ...core.conventions import DOFS
from ...core.names import find_name, split_sensor
from ...core.notices import warnings_of, with_only_warnings
from ...core.results import result_channels
from ...core.seas import SeaState
from ..config.conditions import Conditions
from ..config.run_list import Run
from ..engine.outcome import Outcome, picture

_SAME_SEA = 0.1  # log of a ratio of Hm0 or of Tm02; seeds of 300 waves differ by half of this
_SAME_CREST = 0.25  # of the peak period, within which two crests are the same one
_SHARED_CRESTS = 0.5  # of a run's highest crests; independent seeds share a fifth at most, at any shift
_MINOR = 0.05  # of the largest deviation in the same unit; a smaller channel holds only cross-talk
_MOST_PANELS = 6  # channels in the figure, where the campaign names none


@dataclass
class SeaRuns:
    """Runs with the body in one sea. `height` and `period` are those of its first run, at model scale."""

    height: float
    period: float
    runs: list[Run] = field(default_factory=list)


def runs_by_sea(pairs: Sequence[tuple[Run, Outcome]]) -> list[SeaRuns]:
    """Runs share a sea if they state the same one, or if they state none and their waves are alike."""
    seas: list[SeaRuns] = []
    first: dict[str, xr.Dataset] = {}
    for run, outcome in pairs:
        if run.body == "absent" or (spectrum := outcome.results.get("sea")) is None:
            continue
        first[run.id] = spectrum
        sea = next((one for one in seas if _is_same(one.runs[0], first[one.runs[0].id], run, spectrum)), None)
        if sea is None:
            sea = SeaRuns(float(spectrum["hm0"][0]), float(spectrum["tp"][0]))
            if isinstance(run.wave, SeaState):
                sea = SeaRuns(run.wave.significant_height, run.wave.peak_period)
            seas.append(sea)
        sea.runs.append(run)
    return seas


def _is_same(run: Run, spectrum: xr.Dataset, other: Run, other_spectrum: xr.Dataset) -> bool:
    if isinstance(run.wave, SeaState) and isinstance(other.wave, SeaState):
        stated = [
            (one.significant_height, one.peak_period, one.gamma or 0, one.spreading or 0)
            for one in (run.wave, other.wave)
        ]
        return run.wave.spectrum == other.wave.spectrum and bool(np.allclose(stated[0], stated[1], rtol=1e-3))
    own, others = spectrum.variables, other_spectrum.variables
    ratios = (float(own[key].values[0] / others[key].values[0]) for key in ("hm0", "tm02"))
    return all(abs(math.log(ratio)) < _SAME_SEA for ratio in ratios)


def distinct_seeds(runs: Sequence[Run], outcomes: Mapping[str, Outcome], period: float) -> list[str]:
    """The ids without repeats. The same waves run twice give the same maxima, and would narrow the law."""
    kept: dict[str, Sequence[float]] = {}
    for run in runs:
        times = outcomes[run.id].facts.get("crest_times", ())
        if not any(_is_repeat(times, other, period) for other in kept.values()):
            kept[run.id] = times
    return list(kept)


def _is_repeat(times: Sequence[float], other: Sequence[float], period: float) -> bool:
    shifts = np.subtract.outer(times, other).ravel()
    alike = np.abs(np.subtract.outer(shifts, shifts)) < _SAME_CREST * period
    return bool(shifts.size and alike.sum(axis=1).max() > _SHARED_CRESTS * max(len(times), len(other)))


def combined(statistics: Sequence[xr.Dataset]) -> Outcome:
    """The seeds' extremes together, for the duration that each run's statistics have."""
    from ...analysis.statistics.seeds import combine_seeds

    duration = float(np.mean([one["duration"] for one in statistics]))
    # The report marks each run's own warnings through the run.
    found = combine_seeds([with_only_warnings(one, ()) for one in statistics], duration=duration)
    return Outcome({"seeds": found}, warnings=warnings_of(found))


def channels_across(statistics: Sequence[xr.Dataset], named: Sequence[str], where: str) -> list[str]:
    """The channels that the campaign names, or else the motions, then the loads, that are not still."""
    found = statistics[0]
    if named:
        own = {name: name for one in statistics for name in result_channels(one)}
        own = {
            source: name
            for one in statistics
            for name, source in zip(result_channels(one), one["source"].values, strict=True)
            if source
        } | own
        return [own[find_name(name, own, what="channel", where=where)] for name in named]
    is_response = np.isfinite(found["hm0"].values) if "hm0" in found else True
    sizes, units = np.nan_to_num(found["std"].values) * is_response, found["unit"].values
    moving = {
        name: (split_sensor(name)[0] not in DOFS, unit != "N")
        for name, source, unit, size in zip(
            result_channels(found), found["source"].values, units, sizes, strict=True
        )
        if size > _MINOR * sizes[units == unit].max() and (source or split_sensor(name)[0] in DOFS)
    }
    return sorted(moving, key=moving.__getitem__)[:_MOST_PANELS]


def drawn_across(
    statistics: Mapping[str, xr.Dataset],
    places: Mapping[str, tuple[str, str]],
    named: Sequence[str],
    where: str,
    conditions: Conditions,
) -> Outcome:
    """The figure of some channels across conditions. `places` holds each run's sea and condition."""
    from ..figures.conditions import plot_across_conditions

    channels = channels_across(list(statistics.values()), named, where)
    runs = [(*places[run], conditions.resized_if_able(one)) for run, one in statistics.items()]
    caption = (
        "Each sea under each condition: the mean, one standard deviation (thick) and the extremes (thin)."
    )
    figure = plot_across_conditions(runs, channels, units=conditions.units) if channels else None
    return Outcome(pictures={"conditions": picture(caption, figure)} if figure else {})
