"""RAOs in a sea at speed. They are found at the encounter frequencies, and then given to the waves' own."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from ....core.conventions import Attr
from ....core.notices import warnings_of, with_warnings
from ....core.waves import group_velocity
from ..irregular.amplitudes import amplitude_rao
from ..irregular.estimate import irregular_rao
from ..irregular.sea import measured_sea
from .fixed_gauge import AS_MET, as_met
from .own_wave import carriers
from .sea_survey import mount_of, peak_frequency, steady_part
from .shared_band import masked_notices, own_frequencies, sea_density
from .towed_run import CARRIAGE, TANK, TowedRun


def irregular_at_speed(towed: TowedRun) -> xr.Dataset:
    """From the nearest gauge, since a reflection is met at another frequency and needs no separating."""
    gauge = min(
        towed.reference.names, key=lambda one: (towed.stated_mount(one) == TANK, abs(towed.distance(one)))
    )
    mount = towed.stated_mount(gauge) or (TANK if towed.is_alone else mount_of(towed, gauge))
    rides = mount == CARRIAGE and not towed.is_alone
    span, notices = steady_part(towed, gauge if rides else towed.deciding[0])
    run, options = towed.at_speed(span), towed.options
    unknown = None if rides else towed.unknown_place(span is None or span[0] <= float(run["time"][0]) <= 0)
    waves, name = (run, gauge) if rides else (towed.waves, gauge)
    if mount == TANK:
        waves, name = as_met(towed, gauge, run, is_placed=unknown is None), AS_MET
        notices += [unknown] if unknown else towed.assumed_place(gauge)
    peak = peak_frequency(waves, name)
    # Following seas are met in groups so long that their lulls would pass for still water.
    options = replace(options, find_window=options.find_window and not towed.meeting.is_following)
    if unknown:
        sea = measured_sea(waves, towed.at_body(name), (), peak, options)
        rao = amplitude_rao(run, towed.names, sea, options)
        notices += [unknown, *warnings_of(sea.run)]
    else:
        sea = measured_sea(waves, towed.at_body(name), towed.names, peak, options)
        rao = irregular_rao(sea, towed.names, options.resolution)
    own, is_known = own_frequencies(towed, rao, sea_density(towed, gauge if mount == TANK else None))
    notices += masked_notices(towed, rao, is_known)
    along = rao.drop_vars([name for name, one in rao.items() if "frequency" not in one.dims])
    rao = rao.assign(along.where(xr.DataArray(is_known, dims="frequency")).data_vars)
    if rides:
        turned = rao["response"].values / carriers(towed.meeting, own, towed.distance(gauge))
        rao["response"] = rao["response"].copy(data=turned)
    slope = np.abs(1 - towed.meeting.along / group_velocity(math.tau * own, towed.meeting.depth))
    rao["wave_density"] = rao["wave_density"].copy(data=rao["wave_density"].values * slope)
    rao = towed.meeting.on_wave_frequencies(rao, own).assign_attrs(towed.at_body(gauge).attributes())
    return with_warnings(rao.assign_attrs({Attr.MOUNT: mount}), notices)
