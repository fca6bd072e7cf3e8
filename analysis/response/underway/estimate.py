"""The RAOs of a run in waves at speed, whatever its waves and wherever its gauges stand."""

import xarray as xr

from ....core.conventions import Attr
from ....core.errors import InputError
from ....core.notices import Notice, WarningCode, with_warnings
from ....core.provenance import is_simulated, source_of
from ..common.wave_kind import first_look
from .irregular import irregular_at_speed
from .regular import regular_at_speed
from .sighting import sighting
from .towed_run import CARRIAGE, TANK, TowedRun

_OUTSIDE_STEADY = 0.1  # of a typed window


def rao_at_speed(towed: TowedRun) -> xr.Dataset:
    """On the waves' own frequencies, with the coordinate `encounter_frequency`."""
    if towed.mount not in (None, CARRIAGE, TANK):
        raise InputError(f"the gauges' mount is '{towed.mount}'. Choose {CARRIAGE} or {TANK}.")
    options, gauges = towed.options, towed.reference.names
    if options.period is not None:
        first_look(towed.waves, gauges, options.kind, options.period)  # refuses a period that cannot be
    sightings = [] if options.kind == "irregular" else [sighting(towed, gauge) for gauge in gauges]
    is_regular = options.period is not None or any(one.is_regular for one in sightings)
    rao = regular_at_speed(towed, sightings) if is_regular else irregular_at_speed(towed)
    if towed.is_alone:
        rao.attrs[Attr.WAVES_ALONE] = source_of(towed.waves)
        rao.attrs |= {Attr.SIMULATED: 1} if is_simulated(towed.waves) else {}
    return with_warnings(rao, [*towed.carriage.notices, *_unsteady(towed, rao)])


def _unsteady(towed: TowedRun, rao: xr.Dataset) -> list[Notice]:
    start, end = float(rao.attrs[Attr.WINDOW_START]), float(rao.attrs[Attr.WINDOW_END])
    first, last = towed.carriage.steady or (start, end)
    if min(end, last) - max(start, first) >= (1 - _OUTSIDE_STEADY) * (end - start):
        return []
    message = f"the speed is steady only from {first:.1f} to {last:.1f} s. Choose a window within that."
    return [Notice(WarningCode.SPEED_UNSTEADY, message, towed.carriage.channels[0], start, end)]
