"""Naming a run's responses as theory names them, and bringing them to the centre of gravity."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...analysis.motions.rigid_body import rigid_body_motion
from ...analysis.response.combinations import sum_channels
from ...core.conventions import DOFS, LOADS
from ...core.errors import NoResultError
from ...core.names import fold, with_sensor
from ...core.results import result_channels
from ...core.run import channel_names
from ...core.sensors import Sensor
from .context import RunContext

INERTIAL_ROLES = tuple(f"{kind}_{axis}" for kind in ("acceleration", "rate") for axis in "xyz")
ACCELEROMETERS = "accelerometers"
_SAME_PLACE = 1e-4  # metres; positions typed in feet or scaled do not round alike


@dataclass(frozen=True)
class Response:
    """One row of a run's results: `name` in the report, taken from these channels of the record."""

    name: str
    sources: tuple[str, ...]
    data: xr.Dataset  # an RAO dataset, or a run, in which the response is channel `key`
    key: str


def response_channels(context: RunContext) -> list[str]:
    """The channels to analyse: those with a role, or all if none has one, apart from the waves'."""
    unused = {"wave", "wavemaker", "speed", "travel", "heading"}
    if context.run.is_captive:
        unused |= {*DOFS, *INERTIAL_ROLES}
    roles = {name: table.role for name, table in context.channels.items() if table.role not in unused}
    return [name for name, role in roles.items() if role] or list(roles)


def named_responses(data: xr.Dataset, context: RunContext) -> list[Response]:
    """The responses in an RAO dataset or a run. Accelerometers give the motions that they determine."""
    present = _channels_of(data)
    channels = {name: table for name, table in context.channels.items() if name in present}
    cog = context.conditions.body.cog or (0.0, 0.0, 0.0)
    responses = []
    for name, table in channels.items():
        if _is_off_cog(name, context):
            responses.append(_moved_to_cog(name, data, context))
        elif table.role in LOADS[3:] and _levers(name, context):
            responses += _measured_and_moved(name, data, context)
        elif table.role not in INERTIAL_ROLES:
            responses.append(Response(_name_of(name, context), (name,), data, name))
    inertial: dict[str, Sensor] = {n: t for n, t in channels.items() if t.role in INERTIAL_ROLES}
    try:
        motion = rigid_body_motion(data, inertial, point=cog, cog=cog) if inertial else None
    except NoResultError:
        # Too few to tell a motion of the centre of gravity, so each is reported as what it is.
        return responses + [Response(name, (name,), data, name) for name in inertial]
    if motion is not None:
        dofs = _channels_of(motion)
        responses += [
            Response(with_sensor(dof, ACCELEROMETERS), tuple(inertial), motion, dof) for dof in dofs
        ]
    return responses


def motion_records(record: xr.Dataset, context: RunContext, *dofs: str) -> dict[str, xr.DataArray]:
    """Those of these motions of the centre of gravity that a displacement sensor gives, in time."""
    found = {}
    for dof in dofs:
        for name in context.with_role(dof)[:1]:
            moved = _moved_to_cog(name, record, context) if _is_off_cog(name, context) else None
            if moved is None or moved.key == dof:
                found[dof] = record[name] if moved is None else moved.data[dof]
    return found


def measured_name(name: str, context: RunContext, responses: Collection[str]) -> str:
    """What the results call a channel as its sensor read it. A moved one leaves its role's name free."""
    if (unmoved := f"{name} at its own position") in responses:
        return unmoved
    table = context.channels[name]
    if _is_off_cog(name, context) or (table.role in LOADS[3:] and _levers(name, context)):
        return f"measured {name}" if fold(name) in DOFS + LOADS else name
    return _name_of(name, context)


def _is_off_cog(name: str, context: RunContext) -> bool:
    table, cog = context.channels[name], context.conditions.body.cog or (0.0, 0.0, 0.0)
    return bool(
        table.role in DOFS[:3] and table.position and not np.allclose(table.position, cog, 0, _SAME_PLACE)
    )


def _name_of(name: str, context: RunContext) -> str:
    table = context.channels[name]
    if table.role not in DOFS and not (table.role in LOADS and context.run.body == "fixed"):
        # Under its own name a channel meets no prediction, except one for a line or a hinge of that name.
        return f"measured {name}" if name in DOFS + LOADS else name
    label = table.label or (name if len(context.with_role(str(table.role))) > 1 else None)
    return with_sensor(str(table.role), label)


def _moved_to_cog(name: str, data: xr.Dataset, context: RunContext) -> Response:
    table, cog = context.channels[name], context.conditions.body.cog or (0.0, 0.0, 0.0)
    rotations = [other for role in DOFS[3:] for other in context.with_role(role)[:1]]
    sensors: dict[str, Sensor] = {other: context.channels[other] for other in (name, *rotations)}
    try:
        moved = rigid_body_motion(data, sensors, point=cog, cog=cog)
    except NoResultError:
        moved = None
    if moved is None or table.role not in _channels_of(moved):
        return Response(f"{name} at its own position", (name,), data, name)
    return Response(_name_of(name, context), (name,), moved, str(table.role))


def _measured_and_moved(name: str, data: xr.Dataset, context: RunContext) -> list[Response]:
    """A moment as its sensor read it, and about the centre of gravity under another name."""
    measured = Response(f"measured {name}" if fold(name) in LOADS else name, (name,), data, name)
    is_fixed = context.run.body == "fixed"
    try:
        forces = _forces_on(name, _channels_of(data), context)
    except NoResultError:
        if is_fixed:
            raise
        return [measured]  # a load inside a floating body, such as at a tower's base, meets no prediction
    label = _name_of(name, context) if is_fixed else f"{name} about the centre of gravity"
    return [measured, Response(label, (name, *forces), _with_moved(data, {name: forces}), name)]


def _levers(moment: str, context: RunContext) -> dict[str, float]:
    """For each force that a moment needs to reach the centre of gravity: its role, and its lever."""
    table = context.channels[moment]
    if table.position is None:
        return {}
    arm = np.subtract(table.position, context.conditions.body.cog or (0.0, 0.0, 0.0))
    second, third = ((LOADS.index(str(table.role)) + step) % 3 for step in (1, 2))
    levers = {LOADS[third]: float(arm[second]), LOADS[second]: -float(arm[third])}
    return {role: lever for role, lever in levers.items() if abs(lever) >= _SAME_PLACE}


def _forces_on(moment: str, present: list[str], context: RunContext) -> dict[str, float]:
    """The lever of each force channel. Among several of one role, the moment's own stands at its place."""
    table, forces = context.channels[moment], {}
    for role, lever in _levers(moment, context).items():
        found = [name for name in context.with_role(role) if name in present]
        if len(found) > 1:
            places = {name: context.channels[name].position or (np.nan,) * 3 for name in found}
            found = [n for n in found if np.allclose(places[n], table.position or 0, 0, _SAME_PLACE)]
        if len(found) != 1:
            raise NoResultError(
                f"{context.run.file}: {table.role} cannot be moved to the centre of gravity without {role}. "
                "Give one channel that role and the moment's position, or remove the moment's position."
            )
        forces[found[0]] = lever
    return forces


def moments_about_cog(data: xr.Dataset, context: RunContext) -> xr.Dataset:
    """The data with each moment that has a `position` taken about the centre of gravity instead."""
    names = _channels_of(data)
    moments = [name for name in context.with_role(*LOADS[3:]) if name in names]
    return _with_moved(data, {name: _forces_on(name, names, context) for name in moments})


def _with_moved(data: xr.Dataset, moments: dict[str, dict[str, float]]) -> xr.Dataset:
    names = _channels_of(data)
    weights = np.eye(len(names))
    for moment, forces in moments.items():
        weights[names.index(moment), [names.index(force) for force in forces]] = list(forces.values())
    if np.count_nonzero(weights) == len(names):
        return data
    if "channel" not in data.coords:
        moved = {
            name: data[name].copy(data=sum(row[at] * data[names[at]].values for at in np.flatnonzero(row)))
            for name, row in zip(names, weights, strict=True)
        }
        return data.assign(moved)
    units = dict(zip(names, data["unit"].values, strict=True))
    return sum_channels(
        data, names, units, lambda omega: np.tile(weights.astype(complex), (omega.size, 1, 1))
    )


def _channels_of(data: xr.Dataset) -> list[str]:
    return result_channels(data) if "channel" in data.coords else channel_names(data)


def stacked_raos(responses: list[Response]) -> xr.Dataset:
    """One RAO dataset with a channel for each response."""
    first = responses[0].data
    variables = {name: v for name, v in first.variables.items() if "channel" not in v.dims}
    for name, variable in first.variables.items():
        if "channel" in variable.dims and all(name in response.data.variables for response in responses):
            rows = [r.data.variables[name].values[result_channels(r.data).index(r.key)] for r in responses]
            variables[name] = xr.Variable(variable.dims, np.array(rows, dtype=variable.dtype), variable.attrs)
    variables["channel"] = xr.Variable("channel", np.array([r.name for r in responses], dtype=object))
    coordinates = {name: variables.pop(name) for name in first.coords if name in variables}
    return xr.Dataset(variables, coordinates, first.attrs)


def stacked_records(responses: list[Response], attributes: dict[str, object]) -> xr.Dataset:
    """One run with a channel for each response, over the times that all of them have."""
    channels = [response.data[response.key].rename(response.name) for response in responses]
    return xr.Dataset({one.name: one for one in xr.align(*channels, join="inner")}, attrs=attributes)
