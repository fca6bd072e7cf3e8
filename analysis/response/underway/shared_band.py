"""Which waves of a sea are met at each frequency, and the band in which several are."""

import math

import numpy as np
import scipy  # which loads its large parts when they are first used
import xarray as xr

from ....core.arrays import Booleans, Floats
from ....core.conventions import GRAVITY
from ....core.errors import NoResultError
from ....core.notices import Notice, WarningCode
from ....core.provenance import source_of
from ...numerics.stretches import stretches
from .meeting import BRANCHES, GRID, Meeting
from .sea_survey import HIGHEST_WAVES, peak_frequency, thinned
from .towed_run import TowedRun

_OTHERS = 0.02  # of the energy met at a frequency: what other waves may bring, and so the RAO's error
_SATURATION = 0.016  # twice Phillips' (1958) constant: no short waves are higher without breaking
_OF_THE_PEAK = 0.25  # of the highest density; if short waves can bring no more, the peak is of long ones
_SMEARED = 1.5  # steps in frequency, each side, that an estimate draws on
_NEAR_TURNING = 1.05  # times the highest frequency at which long waves are met: the speed's uncertainty


def sea_density(towed: TowedRun, fixed_gauge: str | None) -> Floats | None:
    """The sea on `GRID`, as a fixed gauge has it or as it was ordered."""
    if fixed_gauge is None:
        return None if towed.sea is None else towed.sea.density(GRID)
    peak = peak_frequency(towed.waves, fixed_gauge)
    time, values = thinned(towed.waves, fixed_gauge, peak)
    rate = 1 / float(time[1] - time[0])
    frequency, density = scipy.signal.welch(values, rate, nperseg=min(round(16 * rate / peak), values.size))
    return np.asarray(np.interp(GRID, frequency, density) * (HIGHEST_WAVES * peak > GRID))


def own_frequencies(towed: TowedRun, rao: xr.Dataset, sea: Floats | None) -> tuple[Floats, Booleans]:
    """For each encounter frequency, the wave that brings most; and whether it brings nearly all."""
    meeting, met, step = towed.meeting, rao["frequency"].values, float(rao["resolution"])
    waves = meeting.waves(met)
    if sea is None:  # short waves can bring only so much, and the long ones must bring the rest
        measured = rao["wave_density"].values if towed.reference.unit == "m" else 0 * met
        arriving = _arriving(meeting, _highest_tail(meeting, met, measured, step), met, _SMEARED * step)
        reaches = met < _NEAR_TURNING * meeting.turning_point()[1] + _SMEARED * step
        arriving[0] = np.where(reaches, np.maximum(measured - arriving[1:].sum(axis=0), 1e-300), 0)
        chosen = np.where(reaches, 0, 2)
    else:
        arriving = _arriving(meeting, sea, met, _SMEARED * step)
        chosen = np.argmax(arriving + 1e-300 * np.isfinite(waves), axis=0)
    columns = np.arange(met.size)
    own, brought = waves[chosen, columns], arriving[chosen, columns]
    is_known = np.isfinite(own) & (brought >= (1 - _OTHERS) * arriving.sum(axis=0))
    return np.where(np.isfinite(own), own, np.nanmin(waves, axis=0)), is_known


def _highest_tail(meeting: Meeting, met: Floats, measured: Floats, step: float) -> Floats:
    """The most that short waves can hold: the tail of a sea of this height and peak, if the peak is known."""
    saturated = _SATURATION * GRAVITY**2 / math.tau**4 / GRID**5
    at = [int(np.argmax(np.nan_to_num(measured)))]
    peak = float(meeting.waves(met[at])[0, 0])
    if not (
        peak > 0 and _arriving(meeting, saturated, met[at], step)[1:].sum() < _OF_THE_PEAK * measured[at][0]
    ):
        return np.asarray(saturated)
    variance = float(np.nansum(measured * np.gradient(met))) if met.size > 1 else math.inf
    return np.asarray(np.minimum(saturated, 5 * variance * peak**4 / GRID**5))  # Pierson and Moskowitz (1964)


def _arriving(meeting: Meeting, density: Floats, met: Floats, width: float) -> Floats:
    """The density (branch, frequency) that each branch of a sea brings within `width` of these."""
    energy, found = density * np.gradient(GRID), np.zeros((BRANCHES, met.size))
    for row, values in zip(found, meeting.branches(), strict=True):
        order = np.argsort(values)[: np.count_nonzero(np.isfinite(values))]
        below = np.concatenate([[0], np.cumsum(energy[order])])
        low, high = np.searchsorted(values[order], [met - width, met + width])
        row[:] = (below[high] - below[low]) / (2 * width)
    return found


def masked_notices(towed: TowedRun, rao: xr.Dataset, is_known: Booleans) -> list[Notice]:
    period, has_waves = rao["period"].values, np.isfinite(rao["response"].values).any(axis=0)
    lost = has_waves & ~is_known
    bands = [
        f"{period[stop - 1]:.3g} to {period[start]:.3g} s"
        for start, stop in zip(*stretches(lost), strict=True)
    ]
    cause = (
        "in following seas up to three waves are met at one period, and their responses cannot be told "
        "apart. Use regular waves of known period"
    )
    if not (has_waves & is_known).any():
        raise NoResultError(f"{source_of(towed.run)}: gives no RAO at any period, since {cause}.")
    message = f"encounter periods of {' and '.join(bands)} are left out, since {cause} there."
    return [Notice(WarningCode.ENCOUNTER_AMBIGUOUS, message)] if bands else []
