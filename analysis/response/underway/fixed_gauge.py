"""A sea that was measured at a fixed gauge, as the moving model meets it."""

import math

import numpy as np
import scipy  # which loads its large parts when they are first used
import xarray as xr
from scipy import fft

from ....core.conventions import Attr
from ....core.notices import warnings_of, with_warnings
from ....core.run import rate_of, select_channels
from ....core.waves import group_velocity
from ..irregular.sea import checked, measured_sea
from .sea_survey import HIGHEST_WAVES, peak_frequency
from .towed_run import TowedRun

_LONGEST_DELAY = 8  # lengths of the record; slower waves wrap round, which only lowers the coherence
_BLOCK = 256  # samples, and components, that are summed at once
AS_MET = "wave as the model meets it"


def as_met(towed: TowedRun, gauge: str, run: xr.Dataset, is_placed: bool) -> xr.Dataset:
    """The wave at the model, from a fixed gauge. With no place known it is one of the same spectrum."""
    meeting, fixed = towed.meeting, checked(select_channels(towed.waves, gauge), [gauge], towed.options)
    if not is_placed:
        fixed = measured_sea(fixed, towed.at_body(gauge), (), peak_frequency(fixed, gauge), towed.options).run
    time, values, peak = fixed["time"].values, fixed[gauge].values, peak_frequency(fixed, gauge)
    clock = select_channels(run, towed.names) if is_placed else fixed.drop_vars(gauge)
    first, last = clock["time"].values[[0, -1]].tolist()
    middle = (first + last) / 2
    place = towed.carriage.mean_place((first, last)) if is_placed else None
    along = meeting.along * middle if place is None else place * math.cos(meeting.heading)
    distance = along - towed.distance(gauge)
    # Zeros after the record keep waves that have not yet passed the gauge from coming round again.
    slowest = float(group_velocity(math.tau * HIGHEST_WAVES * peak / 2, meeting.depth))
    delay = (abs(distance) + abs(meeting.along) * (last - first) / 2) / slowest
    padding = min(round(delay * rate_of(fixed)), _LONGEST_DELAY * time.size) if is_placed else 0
    length = time.size + padding
    frequency = fft.rfftfreq(length, 1 / rate_of(fixed))
    kept = slice(1, int(np.searchsorted(frequency, HIGHEST_WAVES * peak)))
    frequency, amplitudes = frequency[kept], 2 / length * fft.rfft(values - values.mean(), length)[kept]
    met = meeting.met(frequency)
    phase = math.tau * (frequency * (middle - time[0]) + met * (first - middle))
    amplitudes = amplitudes * np.exp(1j * (phase - meeting.wavenumber(frequency) * distance))
    amplitudes[np.abs(met) > rate_of(clock) / 2] = 0
    step = max(1 / (8 * np.abs(met).max()), float(clock["time"][1] - first))
    starts, offsets = np.arange(0, last - first + step, _BLOCK * step), np.arange(_BLOCK) * step
    summed = np.zeros((starts.size, _BLOCK))
    for at in range(0, met.size, _BLOCK):
        turning = 1j * math.tau * met[at : at + _BLOCK]
        rows = amplitudes[at : at + _BLOCK] * np.exp(np.outer(starts, turning))
        summed += (rows @ np.exp(np.outer(turning, offsets))).real
    wave = scipy.interpolate.CubicSpline(first + step * np.arange(summed.size), summed.ravel())(
        clock["time"].values
    )
    described = {Attr.UNITS: towed.reference.unit} if towed.reference.unit else {}
    return with_warnings(clock.assign({AS_MET: ("time", wave, described)}), warnings_of(fixed))
