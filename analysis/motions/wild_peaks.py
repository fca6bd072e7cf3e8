"""Telling a wild sample of an accelerometer from an impact, before the record is integrated."""

import numpy as np

from ...core.arrays import Floats
from ...core.notices import Notice, WarningCode, counted
from ..numerics.stretches import mask_of, stretches
from ..quality.faults import Signal, find_spikes
from .manoeuvres import slow_part

_BELOW_WAVES = 0.5  # of the cut-off


def despiked(acceleration: Floats) -> Floats:
    """The record with every brief peak bridged. Not a copy if it has none."""
    lowest, highest = float(acceleration.min()), float(acceleration.max())
    spikes = find_spikes(Signal(acceleration, lowest, highest)) if lowest < highest else None
    if spikes is None:
        return acceleration
    sound = np.flatnonzero(~spikes)
    return np.interp(np.arange(acceleration.size), sound, acceleration[sound])


def without_wild_peaks(
    name: str, time: Floats, measured: Floats, rival: Floats, cutoff: float, steady: Floats | None = None
) -> tuple[Floats, list[Notice]]:
    """The measured record, with its despiked `rival` at each peak that the body cannot have felt.

    A floating body gives back the velocity of a real impact within a wave. A wild sample's velocity stays,
    and so shows below the waves. Each peak is kept or bridged, whichever leaves less there.
    `steady` stands in for the rival in that test, if it is the same but for the slow effect of tilt.
    """
    starts, stops = stretches(measured != rival)
    if not starts.size:
        return measured, []
    rate = (time.size - 1) / float(time[-1] - time[0])
    steady = rival if steady is None else steady
    both = np.column_stack([steady + measured - rival, steady]) - steady.mean()
    kept, bridged = np.abs(slow_part(both, rate, _BELOW_WAVES * cutoff)[starts]).T
    starts, stops = starts[bridged < kept], stops[bridged < kept]
    if not starts.size:
        return measured, []
    message = (
        f"{counted(starts.size, 'brief peak')} would leave the body with a lasting velocity, which an impact "
        "does not. Such peaks are interpolated over before the record is integrated. "
        "Check the sensor's cable."
    )
    notice = Notice(WarningCode.SPIKE, message, name, float(time[starts[0]]), float(time[stops[-1] - 1]))
    return np.where(mask_of(starts, stops, time.size), rival, measured), [notice]
