"""Displacements from accelerometers, the six motions from any set of sensors, and motions at other points."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import xarray as xr

from ...core.conventions import DOF_UNITS, DOFS, Attr
from ...core.errors import InputError, NoResultError
from ...core.names import find_name, matches
from ...core.provenance import source_of, with_history
from ...core.results import rao_unit, result_channels
from ...core.run import channel_names, unit_of
from ...core.sensors import ROLE_UNITS, Sensor, sensor_of
from ..response.combinations import sum_channels
from .rigid_record import motion_records
from .rigid_sensors import MOTION_ROLES, at_offset, sensor_layout

# A channel's unit -> (that of its displacement, the integrations that give it).
_INTEGRALS = {"m/s^2": ("m", 2), "m/s": ("m", 1), "rad/s^2": ("rad", 2), "rad/s": ("rad", 1)}
_ORIGIN = (0.0, 0.0, 0.0)
_NO_LEVER = 1e-9  # m: a lever this short is rounding, and needs no rotation


def _units(data: xr.Dataset) -> dict[str, str | None]:
    """Each channel's own unit; for an RAO, without that of the wave."""
    if not _is_rao(data):
        return {name: unit_of(data[name]) for name in channel_names(data)}
    per_wave = str(rao_unit("x", _wave_unit(data)))[1:]
    pairs = zip(result_channels(data), data["unit"].values, strict=True)
    return {name: str(unit).removesuffix(per_wave) or None for name, unit in pairs}


def _wave_unit(rao: xr.Dataset) -> str:
    return str(rao.attrs.get(Attr.WAVE_UNIT) or "m")


def _is_rao(data: xr.Dataset) -> bool:
    return "response" in data and "channel" in data.dims


def to_displacement(rao: xr.Dataset, channels: str | Iterable[str] | None = None) -> xr.Dataset:
    """Turn an RAO's accelerations and velocities into displacements.

    A level accelerometer also feels gravity when the body tilts. Only `rigid_body_motion` takes that off.

    Parameters
    ----------
    rao : xarray.Dataset
        An RAO, as `rao` gives it.
    channels : str or list of str, optional
        The channels to integrate. By default, every acceleration and velocity.

    Returns
    -------
    xarray.Dataset
        The RAO with those channels in m/m or rad/m, and the others as they were.
    """
    if not _is_rao(rao):
        raise InputError(f"{source_of(rao)}: is not an RAO. For a record, use rigid_body_motion.")
    units = _units(rao)
    wanted = [channels] if isinstance(channels, str) else list(channels or ())
    chosen = [find_name(name, units, what="channel", where=source_of(rao)) for name in wanted]
    chosen = chosen or [name for name, unit in units.items() if unit in _INTEGRALS]
    if not chosen or any(units[name] not in _INTEGRALS for name in chosen):
        listed = ", ".join(f"{name} [{units[name] or 'unit unknown'}]" for name in chosen or units)
        raise InputError(
            f"{source_of(rao)}: only accelerations and velocities become displacements, not {listed}. "
            "Give the units of the sensor and the wave, such as --unit NAME=m/s^2."
        )
    after = {name: _INTEGRALS[str(unit)] if name in chosen else (unit, 0) for name, unit in units.items()}
    orders = np.array([order for _, order in after.values()])
    result = sum_channels(
        rao,
        list(units),
        {name: rao_unit(unit, _wave_unit(rao)) for name, (unit, _) in after.items()},
        lambda omega: np.eye(orders.size) / (1j * omega[:, None, None]) ** orders,
    )
    return with_history(result, f"{', '.join(chosen)} integrated to displacement")


def rigid_body_motion(
    data: xr.Dataset,
    sensors: Mapping[str, Sensor] | None = None,
    *,
    point: Sequence[float] = _ORIGIN,
    cog: Sequence[float] | None = None,
    cutoff: float | None = None,
) -> xr.Dataset:
    """The body's six motions, from accelerometers, rate gyros and position sensors.

    Parameters
    ----------
    data : xarray.Dataset
        An RAO, or a run.
    sensors : dict, optional
        A `Sensor` with its role and position, for each channel to use. By default a run's channels describe
        their own. An RAO needs them.
    point : list of float, optional
        (x, y, z) in m, in the body's axes, whose motions are wanted. By default, the origin.
    cog : list of float, optional
        The centre of gravity (x, y, z) in m, where a sensor with no position stands. By default, at `point`.
    cutoff : float, optional
        For a run: the frequency in Hz below which motion is left out, since integration magnifies it without
        bound. By default, 0.4 times the dominant frequency, or below a slower resonance.

    Returns
    -------
    xarray.Dataset
        An RAO or a run, like `data`, with those of `surge` to `yaw` that the sensors determine. They are in m
        and rad, or per metre of wave. The attribute `reference_point` is `point`.

    Notes
    -----
    The sensors' equations are solved by least squares at each frequency, for small motions. The gravity that
    tilt adds is removed.
    """
    units = _units(data)
    if sensors is None:
        sensors = {} if _is_rao(data) else {name: sensor_of(data[name]) for name in units}
    used = {
        find_name(name, units, what="channel", where=source_of(data)): sensor
        for name, sensor in sensors.items()
        if sensor.role in MOTION_ROLES and matches(name, units)
    }
    for name, sensor in used.items():
        if units[name] != ROLE_UNITS[str(sensor.role)]:
            raise InputError(
                f"{source_of(data)}: {name} is {sensor.role}, but its unit is {units[name] or 'unknown'}. "
                f"Give it a unit that converts to {ROLE_UNITS[str(sensor.role)]}, and the wave its unit."
            )
    layout = sensor_layout(
        used, checked_point(point), checked_point(point if cog is None else cog), source_of(data)
    )
    if _is_rao(data):
        dofs = {DOFS[index]: rao_unit(DOF_UNITS[index], _wave_unit(data)) for index in layout.determined()}
        result = sum_channels(data, layout.names, dofs, layout.weights)
    else:
        result = motion_records(data, layout, cutoff)
    result = result.assign_attrs({Attr.REFERENCE_POINT: list(checked_point(point))})
    return with_history(result, f"rigid-body motion from {', '.join(used)}")


def checked_point(point: Sequence[float]) -> tuple[float, ...]:
    """Three finite coordinates, or an error."""
    if np.shape(point) != (3,) or not np.isfinite(point).all():
        raise InputError(f"{point} is not a point. Give x, y and z in metres.")
    return tuple(map(float, point))


def move_motion(
    data: xr.Dataset, to_point: Sequence[float], *, from_point: Sequence[float] | None = None
) -> xr.Dataset:
    """The motions at another point of the body, for small rotations.

    Parameters
    ----------
    data : xarray.Dataset
        An RAO or a run, with channels named `surge` to `yaw`.
    to_point : list of float
        The new point (x, y, z) in m, in the body's axes.
    from_point : list of float, optional
        The point whose motions `data` holds, likewise. By default, its attribute `reference_point`.

    Returns
    -------
    xarray.Dataset
        An RAO or a run with the motions alone. A translation is left out if it needs a rotation that the data
        lack.
    """
    origin = data.attrs.get(Attr.REFERENCE_POINT) if from_point is None else from_point
    if origin is None:
        raise InputError(f"{source_of(data)}: does not say which point moves. Give it as from_point.")
    units = _units(data)
    given = [index for index, dof in enumerate(DOFS) if dof in units]
    for index in given:
        if units[DOFS[index]] != DOF_UNITS[index]:
            raise InputError(f"{source_of(data)}: {DOFS[index]} is not in {DOF_UNITS[index]}. Give its unit.")
    matrix = at_offset(np.subtract(checked_point(to_point), checked_point(origin)))
    found = [index for index in given if np.all(np.abs(np.delete(matrix[index], given)) < _NO_LEVER)]
    if not found:
        raise NoResultError(
            f"{source_of(data)}: no motion at {tuple(to_point)} follows from {', '.join(units)}. "
            "Give channels named surge to yaw, with the rotations."
        )
    names, weights = [DOFS[index] for index in given], matrix[np.ix_(found, given)]
    if _is_rao(data):
        dofs = {DOFS[index]: rao_unit(DOF_UNITS[index], _wave_unit(data)) for index in found}
        result = sum_channels(data, names, dofs, lambda omega: np.tile(weights + 0j, (omega.size, 1, 1)))
    else:
        result = data.drop_vars(list(data.data_vars))
        for index, row in zip(found, weights, strict=True):
            values = sum(
                weight * data[name].values for weight, name in zip(row, names, strict=True) if weight
            )
            described = {
                Attr.UNITS: DOF_UNITS[index],
                Attr.ROLE: DOFS[index],
                Attr.POSITION: list(checked_point(to_point)),
            }
            result[DOFS[index]] = xr.Variable(data[DOFS[index]].dims, values, described)
    result = result.assign_attrs({Attr.REFERENCE_POINT: list(checked_point(to_point))})
    return with_history(result, f"motions moved to {checked_point(to_point)}")
