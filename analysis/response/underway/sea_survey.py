"""What a record of a sea at speed shows at a glance: where its gauge stands, and when its speed is steady."""

import math

import numpy as np
import scipy  # which loads its large parts when they are first used
import xarray as xr
from scipy import fft

from ....core.arrays import Floats
from ....core.errors import NoResultError
from ....core.notices import Notice, WarningCode
from ....core.provenance import source_of
from ....core.run import rate_of
from ...quality.checks import sound_values
from ..common.wave_kind import block_means, filled, first_look
from .carriage import Span
from .towed_run import CARRIAGE, TowedRun

HIGHEST_WAVES = 4  # times the peak frequency, that matter
_COHERENT = 0.5  # weighted by the waves' energy: the gauge then sees what the model meets
_OTHER_SPEED = 5  # standard errors, by which the waves' periods must change
_MARKS = 100  # for each end of the steady part
_OF_THE_SHIFT = 0.5  # of the change in period that the speed brings; less is the sea's own scatter
_WAVES_A_PART, _FEWEST_PARTS = 4, 4
_STILL = 0.02  # of the usual energy: still water, which has no say


def peak_frequency(run: xr.Dataset, gauge: str) -> float:
    return first_look(run, [gauge], "irregular").frequency


def thinned(run: xr.Dataset, name: str, peak: float) -> tuple[Floats, Floats]:
    time = run[run[name].dims[0]].values
    size = max(int(rate_of(run[name]) / (4 * HIGHEST_WAVES * peak)), 1)
    return block_means(time, size), block_means(filled(time, sound_values(run, name)), size)


def mount_of(towed: TowedRun, gauge: str) -> str:
    """Only a gauge on the carriage is coherent with the model as it is."""
    run = towed.at_speed()
    peak = peak_frequency(run, gauge)
    time, wave = thinned(run, gauge, peak)
    length = max(min(round(16 / peak / float(time[1] - time[0])), wave.size // 6), 2)
    density = scipy.signal.welch(wave, nperseg=length)[1]
    for name in towed.deciding if run[towed.deciding[0]].dims == run[gauge].dims else ():
        with np.errstate(divide="ignore", invalid="ignore"):
            coherence = scipy.signal.coherence(wave, thinned(run, name, peak)[1], nperseg=length)[1]
        if np.nansum(coherence * density) > _COHERENT * density.sum():
            return CARRIAGE
    raise NoResultError(
        f"{source_of(run)}: no response follows {gauge} as it would if that rode on the carriage. If it is "
        'fixed in the tank, say so with --mount tank, or mount = "tank" in a campaign.'
    )


def steady_part(towed: TowedRun, name: str) -> tuple[Span | None, list[Notice]]:
    """With no channel of speed, the part in which the waves are met faster, or slower, than in the rest."""
    if towed.carriage.steady is not None or not towed.options.find_window:
        return None, []
    peak = peak_frequency(towed.run, name)
    time, values = thinned(towed.run, name, peak)
    parts = min(_MARKS, int((time[-1] - time[0]) * peak / _WAVES_A_PART))
    if parts < 2 * _FEWEST_PARTS:
        return None, []
    analytic = scipy.signal.hilbert(np.gradient(values), fft.next_fast_len(values.size))[: values.size]
    turns = np.array([part.sum() for part in np.array_split(analytic[1:] * analytic[:-1].conj(), parts)])
    with_waves = np.flatnonzero(np.abs(turns) > _STILL * np.percentile(np.abs(turns), 75))
    logs = np.log(np.abs(np.angle(turns[with_waves])) / (math.tau * (time[1] - time[0])) + 1e-9)
    if logs.size < 2 * _FEWEST_PARTS:
        return None, []
    first, stop = _most_unlike(logs * -np.sign(towed.meeting.along))
    inside, outside = logs[first:stop], np.delete(logs, slice(first, stop))
    change, at_rest = abs(inside.mean() - outside.mean()), math.exp(outside.mean())
    error = inside.std() * math.sqrt(1 / inside.size + 1 / outside.size)
    expected = abs(math.log(abs(float(towed.meeting.met(at_rest))) / at_rest))
    if change < max(_OTHER_SPEED * error, _OF_THE_SHIFT * expected):
        return None, []
    # A part is left at each end, for the last of the acceleration.
    edges = np.linspace(time[0], time[-1], parts + 1)
    span = (
        float(edges[with_waves[first] + 1]) if first else float(towed.run["time"][0]),
        float(edges[with_waves[stop - 1]]) if stop < logs.size else float(towed.run["time"][-1]),
    )
    message = (
        "no channel has the carriage's speed, so its steady part is judged from the periods in the record. "
        "That is rough. Record the speed, or choose the window with --start and --end."
    )
    return span, [Notice(WarningCode.SPEED_UNSTEADY, message, None, *span)]


def _most_unlike(values: Floats) -> tuple[int, int]:
    """The stretch whose mean stands most surely above that of the other values."""
    sums = np.concatenate([[0], np.cumsum(values - values.mean())])
    first, stop = np.triu_indices(sums.size, _FEWEST_PARTS)
    first, stop = first[stop - first < values.size], stop[stop - first < values.size]
    best = np.argmax((sums[stop] - sums[first]) / np.sqrt((stop - first) * (values.size - stop + first)))
    return int(first[best]), int(stop[best])
