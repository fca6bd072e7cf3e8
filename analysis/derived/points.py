"""The motion, velocity and acceleration of a point on the body, and its height above the water."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import DOF_UNITS, DOFS, Attr
from ...core.errors import InputError, NoResultError
from ...core.names import fold
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.omissions import Omission, with_omissions
from ...core.provenance import source_of, with_history
from ...core.run import channel_names, find_channel, unit_of
from ..motions.rigid_body import checked_point, rigid_body_motion
from ..motions.rigid_sensors import MOTION_ROLES
from ..timeseries.filters import zero_phase
from .inputs import SoundChannels, sound_channels
from .operations import differentiated

AIR_GAP = "air gap at {}"
RELATIVE_MOTION = "relative motion at {}"
_NO_LEVER = 1e-6  # m: a lever this short is rounding, and needs no rotation
_ABOVE_NOISE = 4.0  # times the noise's density: the motion is taken to end where it falls below this
_BINS_A_BAND = 40  # averaged, so that noise alone does not reach that level
_HEADROOM = 1.4  # the filter's cutoff over that frequency; it then takes under 0.5 % off the motion
_FILTER_ORDER = 8
_SPOILED = 2.5  # periods of the cutoff at each end, where the filter overshoots an acceleration by up to 9 %
_HIGHEST_CUTOFF = 0.4  # of the rate; a motion that reaches further leaves no noise to take off
_OFF_PLACE = 0.05  # of the point's distance from the origin, by which its gauge may stand elsewhere


def point_motions(
    run: xr.Dataset,
    position: Sequence[float],
    name: str = "point",
    *,
    gauge: str | None = None,
    cog: Sequence[float] = (0.0, 0.0, 0.0),
) -> xr.Dataset:
    """Add the motion, velocity and acceleration of a point on the body, and its air gap.

    Parameters
    ----------
    run : xarray.Dataset
        A record whose channels have the roles, or the names, surge to yaw. Without those, accelerometers are
        used.
    position : list of float
        The point (x, y, z) in m, in the body's axes.
    name : str, default "point"
        What the new channels call the point.
    gauge : str, optional
        A wave gauge at the point. It moves with the body if its role is "relative_wave", and otherwise stands
        in the tank.
    cog : list of float, optional
        The centre of gravity (x, y, z) in m, where a sensor with no position stands. By default, the origin.

    Returns
    -------
    xarray.Dataset
        The run with further channels, along the tank's axes:

        - "heave at NAME" (m), "heave velocity at NAME" (m/s), "heave acceleration at NAME" (m/s^2, without
          gravity), and the same for surge and sway.
        - With a gauge: "relative motion at NAME", which is the point's heave less the water's, and "air gap
          at NAME" (both m).

    Notes
    -----
    Rotations need not be small. They are taken as yaw, then pitch, then roll.
    """
    point = np.array(checked_point(position))
    added: dict[str, xr.Variable] = {}
    omissions = []
    moved = _displacements(run, point, np.array(checked_point(cog)))
    for dof, (values, inputs) in moved.items():
        added[f"{dof} at {name}"] = inputs.channel(values, "m")
        values, cutoff = _without_noise(values, inputs.rate)
        for quantity, unit in (("velocity", "m/s"), ("acceleration", "m/s^2")):
            values = differentiated(inputs.clock.time, values)
            described = {Attr.CUTOFF: cutoff} if cutoff else {}
            added[f"{dof} {quantity} at {name}"] = inputs.channel(values, unit, **described)
        run = with_warnings(run, inputs.repairs)
        if cutoff:
            omissions.append(
                Omission(f"the record's very ends, from the velocities and accelerations at {name}")
            )
    for dof in (one for one in DOFS[:3] if one not in moved):
        omissions.append(Omission("the record lacks a motion that it needs", f"{dof} at {name}"))
    if gauge is not None:
        run, above = _above_water(run.assign(added), find_channel(run, gauge), name, point)
        added |= above
    if not added:
        raise NoResultError(
            f"{source_of(run)}: no motion at '{name}' follows from {', '.join(channel_names(run))}. "
            "Give the channels their roles, surge to yaw, and their units."
        )
    return with_history(with_omissions(run.assign(added), omissions), f"motions at {name}, {point.tolist()}")


def _motion_sensors(run: xr.Dataset) -> dict[str, str]:
    """The first channel for each motion."""
    sensors: dict[str, str] = {}
    for name in channel_names(run):
        role = run[name].attrs.get(Attr.ROLE) or fold(name)
        if role in DOFS and unit_of(run[name]) == DOF_UNITS[DOFS.index(role)]:
            sensors.setdefault(role, name)
    return sensors


def _displacements(run: xr.Dataset, point: Floats, cog: Floats) -> dict[str, tuple[Floats, SoundChannels]]:
    from scipy.spatial.transform import Rotation

    sensors, moved = _motion_sensors(run), {}
    angles = {dof: sensors[dof] for dof in DOFS[3:] if dof in sensors}
    for axis, dof in enumerate(DOFS[:3]):
        if dof not in sensors:
            continue
        lever = point - np.asarray(run[sensors[dof]].attrs.get(Attr.POSITION, cog))
        needed = [
            DOFS[3 + other] for other in range(3) if abs(np.cross(np.eye(3)[other], lever)[axis]) > _NO_LEVER
        ]
        if all(one in angles for one in needed):
            inputs = sound_channels(run, [sensors[dof], *angles.values()])
            still = np.zeros(inputs.clock.time.size)
            turns = np.column_stack(
                [inputs.values[angles[one]] if one in angles else still for one in DOFS[3:]]
            )
            swing = Rotation.from_euler("xyz", np.nan_to_num(turns)).apply(lever)[:, axis] - lever[axis]
            moved[dof] = (
                np.where(np.isnan(turns).any(axis=1), np.nan, inputs.values[sensors[dof]] + swing),
                inputs,
            )
    return {dof: one for dof in DOFS[:3] if (one := moved.get(dof))} or _from_inertial(run, point, cog)


def _from_inertial(run: xr.Dataset, point: Floats, cog: Floats) -> dict[str, tuple[Floats, SoundChannels]]:
    """Without a camera, accelerometers may give the motion, but not its slow part."""
    names = [name for name in channel_names(run) if run[name].attrs.get(Attr.ROLE) in MOTION_ROLES]
    try:
        motion = rigid_body_motion(run, point=point.tolist(), cog=cog.tolist()) if names else None
    except NoResultError:
        return {}
    if motion is None:
        return {}
    inputs = sound_channels(run, names)
    return {
        dof: (np.interp(inputs.clock.time, motion["time"].values, motion[dof].values, np.nan, np.nan), inputs)
        for dof in DOFS[:3]
        if dof in motion
    }


def _without_noise(values: Floats, rate: float) -> tuple[Floats, float | None]:
    """The motion without the band that holds only the sensor's noise, which would swamp an acceleration."""
    known = np.flatnonzero(np.isfinite(values))
    if known.size < 8 * _BINS_A_BAND:
        return values, None
    whole = np.interp(np.arange(known[0], known[-1] + 1), known, values[known])
    power = np.abs(np.fft.rfft((whole - whole.mean()) * np.hanning(whole.size))) ** 2
    bands = power[: power.size // _BINS_A_BAND * _BINS_A_BAND].reshape(-1, _BINS_A_BAND).mean(axis=1)
    moving = np.flatnonzero(bands > _ABOVE_NOISE * np.median(bands[bands.size // 2 :]))
    cutoff = _HEADROOM * (moving.max(initial=0) + 1) * _BINS_A_BAND * rate / whole.size
    if cutoff > _HIGHEST_CUTOFF * rate:
        return values, None
    smooth, reach = (
        zero_phase(values, rate, low_pass=cutoff, order=_FILTER_ORDER),
        round(_SPOILED * rate / cutoff),
    )
    smooth[: known[0] + reach] = smooth[known[-1] + 1 - reach :] = np.nan
    return smooth, float(cutoff)


def _above_water(
    run: xr.Dataset, gauge: str, name: str, point: Floats
) -> tuple[xr.Dataset, dict[str, xr.Variable]]:
    if unit_of(run[gauge]) != "m":
        raise InputError(
            f"{source_of(run)}: the gauge {gauge} at '{name}' is in "
            f"{unit_of(run[gauge]) or 'an unknown unit'}, and not a length. "
            "Give it its unit or its calibration."
        )
    heave, on_body = f"heave at {name}", run[gauge].attrs.get(Attr.ROLE) == "relative_wave"
    if not on_body and heave not in run:
        reason = "the record lacks the heave at that point"
        return with_omissions(run, [Omission(reason, AIR_GAP.format(name))]), {}
    inputs = sound_channels(run, [gauge] if on_body else [gauge, heave])
    relative = (0.0 if on_body else inputs.values[heave]) - inputs.values[gauge]
    channels = {
        RELATIVE_MOTION.format(name): inputs.channel(relative, "m"),
        AIR_GAP.format(name): inputs.channel(point[2] + relative, "m"),
    }
    notices = [] if on_body else list(_gauge_warnings(run, gauge, point, list(channels)))
    return with_warnings(run, [*inputs.repairs, *notices]), channels


def _gauge_warnings(run: xr.Dataset, gauge: str, point: Floats, channels: list[str]) -> Iterator[Notice]:
    stated, heading = run[gauge].attrs, float(run.attrs.get(Attr.HEADING, 0.0))
    along = float(point[0] * np.cos(heading) + point[1] * np.sin(heading))
    if stated.get(Attr.ROLE) != "wave":
        message = (
            f"takes {gauge} to be fixed to the tank. Give it the role wave, "
            "or relative_wave if it is on the body."
        )
    elif abs(stated.get(Attr.DOWN_WAVE, along) - along) > _OFF_PLACE * np.linalg.norm(point):
        message = (
            f"uses {gauge}, which stands {stated[Attr.DOWN_WAVE]:.3g} m down-wave, while the point lies at "
            f"{along:.3g} m. The water there is out of phase. Use a gauge at the point."
        )
    else:
        return
    yield from (Notice(WarningCode.GAUGE_PLACE_ASSUMED, message, name) for name in channels)
