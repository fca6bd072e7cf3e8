"""Heel and offset in a steady wind, for small angles."""

import math
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode, with_warnings
from ..dynamics.eigenmodes import NEUTRAL
from ..dynamics.equilibrium import LARGE_ANGLE
from ..dynamics.labels import described, model_attributes
from ..dynamics.steady_loads import wind_load
from ..dynamics.system import System, build_system
from ..model.model_file import Model, with_parameters
from ..model.study_tables import Wind

_UNRESISTED = 1e-3  # of the largest load; a smaller moment left over is numerical noise


def _centre_of_resistance(system: System) -> float:
    """The height at which the water holds back a drifting body."""
    if system.members is not None:
        return system.members.elements.side_centre
    centre = system.hydrodynamics.hydrostatics.centre_of_buoyancy
    if centre is None:
        raise InputError(
            f"{system.model.source}: [wind] needs resisted_at, the z at which the water holds the body."
        )
    return centre[2]


def _loads(system: System, wind: Wind, restored: list[int]) -> tuple[Floats, Floats]:
    """The loads (cases, N) about the centre of gravity, and the force of the wind in each case."""
    squares, load = np.square(wind.speeds), np.pad(wind_load(wind, system.cog), (0, len(system.names) - 6))
    if wind.moments:
        load[3:5] = -math.sin(wind.heading), math.cos(wind.heading)
        return np.outer(wind.moments, load), np.zeros(len(wind.moments))
    force = float(np.hypot(*load[:2]))
    drifts = np.array(
        [
            wind.resisted_at is not None
            or (i not in restored and system.names[i] not in system.model.body.locked)
            for i in range(3)
        ]
    )
    if np.abs(load[:3] * drifts).max() > 1e-9 * force:
        height = _centre_of_resistance(system) if wind.resisted_at is None else wind.resisted_at
        load = load - (load[:3] * drifts) @ system.motion_at([*system.cog[:2], height])[:3]
    return np.outer(squares, load), squares * force


def _linear_motions(system: System, loads: Floats, restored: list[int]) -> Floats:
    stiffness = system.stiffness[np.ix_(restored, restored)]
    motions = np.zeros_like(loads)
    motions[:, restored] = np.linalg.lstsq(stiffness, loads[:, restored].T, rcond=1e-14)[0].T
    left_over = np.abs(loads - motions @ system.stiffness.T)[:, 3:5].max(axis=0)
    for name, moment in zip(system.names[3:5], left_over, strict=True):
        if moment > _UNRESISTED * np.abs(loads).max() and name not in system.model.body.locked:
            raise NoResultError(
                f"{system.model.source}: nothing holds the body in {name}. Check the wind's heading and the "
                "model."
            )
    return motions


def wind_heel(model: Model, **keys: Any) -> xr.Dataset:
    """A body's heel and offset in a steady wind, for small angles.

    A moored body is held by its moorings. A free one drifts, held at the centre of its wet side.

    Parameters
    ----------
    model : Model
        The body, from `load_model`. With no keys, its `[wind]` is used.
    **keys
        The keys of a `[wind]` table, in place of the file's: `speeds` (m/s) with `areas` or a
        `moment_coefficient`, or else the heeling `moments` (N*m). docs/toml-files.md gives the others.

    Returns
    -------
    xarray.Dataset
        `heel` (rad) and `moment` (N*m), on `wind_speed` (m/s) or on `moment`. Where they apply, it adds the
        wind's `force` (N), the `offset` of the centre of gravity (m), and the largest `tension` (N).
    """
    model = with_parameters(model, {"wind": keys}) if keys else model
    if (wind := model.wind) is None:
        raise InputError(f"{model.source}: has no [wind]. Add it, with speeds and areas.")
    if wind.mean is not None:
        calm = {"wind.mean": None, "wind.speeds": wind.speeds or wind.mean}
        return wind_heel(with_parameters(model, calm))
    system = build_system(model)
    if system.is_unstable:
        raise NoResultError(f"{model.source}: the body is unstable, so it has no steady heel. Lower its cog.")
    inertia = np.diag(system.inertia_at(1.0))
    restored = [int(i) for i in system.free if system.stiffness[i, i] > NEUTRAL * inertia[i]]
    if system.model.has_hanging_lines:  # a slack line has no stiffness until the wind takes it up
        restored = system.free.tolist()
    loads, forces = _loads(system, wind, restored)
    moved = [system.under(load[:6]) for load in loads] if system.is_settled else []
    motions = np.array([one.offset for one in moved]) if moved else _linear_motions(system, loads, restored)

    dim, heel = "wind_speed" if wind.speeds else "moment", np.hypot(*motions[:, 3:5].T)
    table = xr.Dataset(attrs=model_attributes(system, "wind") | {Attr.HEADING: wind.heading})
    if wind.speeds:
        table["wind_speed"] = described(dim, list(wind.speeds), "wind speed", "m/s")
    if wind.areas:
        table["force"] = described(dim, forces, "wind force", "N")
    table["moment"] = described(dim, np.hypot(*loads[:, 3:5].T), "heeling moment", "N*m")
    table["heel"] = described(dim, heel, "heel", "rad")
    if {0, 1} & set(restored):
        table["offset"] = described(dim, np.hypot(*motions[:, :2].T), "offset of the centre of gravity", "m")
    if moved and system.lines:
        largest = [max(line.tension for line in one.lines) for one in moved]
        table["tension"] = described(dim, largest, "largest tension", "N")
    message = f"a heel of {math.degrees(heel.max()):.3g} deg is beyond the small angles of linear theory."
    return with_warnings(
        table,
        [*system.warnings, *([Notice(WarningCode.LARGE_HEEL, message)] if heel.max() > LARGE_ANGLE else [])],
    )
