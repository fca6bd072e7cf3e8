"""Line tensions: pretension, extremes, slack events, rainflow counts and damage-equivalent loads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode
from ...core.provenance import source_of
from ...core.run import channel_names
from ...core.sensors import is_tension
from ..numerics.estimates import require_positive
from .samples import Samples, Selection, described, on_channel, select
from .spells import spells_below

EXPONENTS = (3.0, 4.0, 5.0)  # of the S-N curves of chain, of stranded wire, and of spiral strand
_SLACK = 0.05  # of the pretension, or of the mean; a taut line's noise stays well above this
_TAUT_AGAIN = 0.2  # of the same, so that noise at the level is not counted as several events
_BINS = 20  # of the rainflow histogram, from zero to the largest range
_AT_REST = 0.25  # of the window's deviation: a start so quiet shows the pretension
_FEWEST_AT_REST = 10  # samples
_NOISE = 0.03  # of its deviation
_PUSHED = 0.25  # of its deviation; no line reads further below zero, unless its pretension was zeroed

_OWN = "{unit}"
_SUMMARY = {
    "pretension": ("tension at rest", _OWN),
    "mean": ("mean tension", _OWN),
    "least": ("least tension", _OWN),
    "greatest": ("greatest tension", _OWN),
    "slack_events": ("times that the line goes slack", "1"),
    "slack_fraction": ("fraction of the time that it is slack", "1"),
    "cycles": ("rainflow cycles", "1"),
    "largest_range": ("largest rainflow range", _OWN),
}


@dataclass(frozen=True)
class _Line:
    summary: dict[str, float]
    ranges: Floats
    counts: Floats
    duration: float
    notices: tuple[Notice, ...] = ()


def rainflow_cycles(values: Floats) -> tuple[Floats, Floats]:
    """The range of each cycle, and its count of 1 or 0.5, by ASTM E1049. Missing samples are passed over."""
    import rainflow

    known = values[~np.isnan(values)].astype(np.float64)
    moving = known[np.diff(known, prepend=np.nan) != 0]
    rises = np.diff(moving) > 0
    turning = moving[np.concatenate([[True], rises[1:] != rises[:-1], [True]])] if moving.size > 2 else moving
    if turning.size == 2:  # the library needs three points
        return np.abs(np.diff(turning)), np.array([0.5])
    cycles = np.reshape([(one[0], one[2]) for one in rainflow.extract_cycles(turning.tolist())], (-1, 2))
    return cycles[:, 0], cycles[:, 1]


def line_tensions(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    exponents: Sequence[float] = EXPONENTS,
    equivalent_period: float = 1.0,
    check: bool = True,
    find_window: bool = True,
) -> xr.Dataset:
    """The extremes, slack events and fatigue loads of mooring lines.

    Parameters
    ----------
    run : xarray.Dataset
        A record of tensions that include their pretension.
    channels : str or list of str, optional
        The lines. By default, the channels with the role "tension", or with a name such as "ML2".
    exponents : list of float, optional
        The exponents m of the S-N curves. By default, 3, 4 and 5.
    equivalent_period : float, default 1.0
        The period in s of the damage-equivalent cycles, at the run's own scale.
    check : bool, default True
        Whether to look for faults. The peaks of a load are always kept.
    find_window : bool, default True
        Whether to leave out the still water at the ends. The pretension is read from the still water before
        the waves.

    Returns
    -------
    xarray.Dataset
        On `channel`, with tensions in N:

        - `pretension` (NaN if the line is not seen at rest), `mean`, `least` and `greatest`.
        - The number of `slack_events`, and `slack_fraction` of the time.
        - The number of rainflow `cycles`, and `largest_range`. Also on `bin`: each bin's upper `range`, and
          its `range_cycles`.
        - Also on `exponent`: `equivalent_load`, the range that does the record's damage at one cycle in every
          `equivalent_period`.

    Notes
    -----
    Cycles are counted by the rainflow method of ASTM E1049, and their damage is summed by the Palmgren-Miner
    rule.
    """
    chosen = channels or [name for name in channel_names(run) if is_tension(run[name])]
    if not chosen:
        raise NoResultError(f"{source_of(run)}: no channel has the role tension. Name the lines' channels.")
    return tensions_in(
        select(run, chosen, check=check, find_window=find_window), exponents, equivalent_period
    )


def tensions_in(selection: Selection, exponents: Sequence[float], equivalent_period: float) -> xr.Dataset:
    """`line_tensions`, for a window that is already chosen."""
    require_positive(equivalent_period=equivalent_period, exponent=min(exponents, default=0))
    lines, faults = selection.each(partial(_line, selection.whole))
    powers = np.array(exponents, dtype=np.float64)
    loads, tops, counts = [], [], []
    for line in lines:
        largest = float(line.ranges.max(initial=0))
        damage = (line.ranges / (largest or 1)) ** powers[:, None] @ line.counts
        loads.append(largest * (damage * equivalent_period / (line.duration or np.nan)) ** (1 / powers))
        counts.append(np.histogram(line.ranges, _BINS, (0, largest or 1), weights=line.counts)[0])
        tops.append(largest * np.arange(1, _BINS + 1) / _BINS)
    variables = on_channel([line.summary for line in lines], _SUMMARY) | {
        "equivalent_load": (("channel", "exponent"), loads, described("damage-equivalent range", _OWN)),
        "equivalent_period": ((), equivalent_period, described("period of the equivalent cycles", "s")),
        "range": (("channel", "bin"), tops, described("upper edge of the bin of ranges", _OWN)),
        "range_cycles": (("channel", "bin"), counts, described("rainflow cycles in the bin", "1")),
    }
    notices = [*faults, *(notice for line in lines for notice in line.notices)]
    slopes = {"exponent": ("exponent", powers, described("exponent of the S-N curve", "1"))}
    return selection.result("tensions", variables, notices, slopes)


def _pretension(whole: xr.DataArray, samples: Samples, deviation: float) -> float:
    """The level over the first part of what comes before the window, if the line is at rest there."""
    before = whole.values[whole[whole.dims[0]].values < samples.time[0]]
    start = before[~np.isnan(before)][: max(before.size // 4, _FEWEST_AT_REST)]
    is_still = start.size >= _FEWEST_AT_REST and start.std() < _AT_REST * deviation
    return float(np.median(start)) if is_still else np.nan


def _line(whole: xr.Dataset, samples: Samples) -> _Line:
    values = samples.measured
    if np.isnan(values).all():
        return _Line({}, np.empty(0), np.empty(0), 0.0)
    mean, deviation = float(np.nanmean(values, dtype=np.float64)), float(np.nanstd(values, dtype=np.float64))
    ranges, counts = rainflow_cycles(values)
    pretension, least = _pretension(whole[samples.name], samples, deviation), float(np.nanmin(values))
    summary = {"pretension": pretension, "mean": mean, "least": least, "greatest": float(np.nanmax(values))}
    summary |= {"cycles": float(counts.sum()), "largest_range": float(ranges.max(initial=0))}
    level = mean if np.isnan(pretension) else pretension
    # A line that is slack at rest reads zero there too, but then never less.
    is_zeroed = level < _PUSHED * deviation and least < min(level, 0) - _NOISE * deviation
    level = mean if level < _PUSHED * deviation else level
    if (
        level <= 0
        or is_zeroed
        or (least < -_PUSHED * deviation and np.nanmean(values < -_PUSHED * deviation) > _SLACK)
    ):
        message = (
            "reads below zero, which a line cannot. Its pretension was zeroed, or its sign is "
            "reversed, so slack events are not counted. Give the tension with its pretension."
        )
        notice = Notice(WarningCode.NO_PRETENSION, message, samples.name)
        return _Line(summary, ranges, counts, samples.duration, (notice,))
    slack = spells_below(samples.bridged, _SLACK * level, _TAUT_AGAIN * level) / samples.rate
    summary |= {"slack_events": slack.size, "slack_fraction": float(slack.sum()) / samples.duration}
    return _Line(summary, ranges, counts, samples.duration)
