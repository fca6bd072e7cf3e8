"""The body at rest: displacement, metacentric heights, and the stiffness of the water and the moorings."""

from typing import Any

import numpy as np
import xarray as xr

from ...core.conventions import DOF_UNITS, DOFS, GRAVITY, Attr
from ...core.notices import with_warnings
from ...core.results import channel_coordinates
from ..model.model_file import Model
from ..moorings.lines import TautLine
from .labels import described, model_attributes
from .restoring import displaced_mass, sinkage_part
from .system import System, build_system

_IN_PLACE = 1e-6  # of the body's size, or rad; a smaller offset is left over from the iteration


def waterplane_area(system: System) -> float:
    """The area that the body cuts from the still surface."""
    return float(system.hydrodynamics.hydrostatics.stiffness[2, 2] / (system.density * GRAVITY))


def _scalars(system: System) -> dict[str, Any]:
    hydrostatics, body, stiffness = (
        system.hydrodynamics.hydrostatics,
        system.model.body,
        system.hydrostatic_stiffness,
    )
    displaced = displaced_mass(system.model, hydrostatics)
    found = {
        "mass": described((), system.body_mass, "mass", "kg"),
        "waterplane_area": described((), waterplane_area(system), "waterplane area", "m^2"),
    }
    if hydrostatics.volume:
        found["displacement"] = described((), displaced, "mass of the displaced water", "kg")
        found["volume"] = described((), hydrostatics.volume, "displaced volume", "m^3")
    if hydrostatics.centre_of_buoyancy:
        height = hydrostatics.centre_of_buoyancy[2]
        found["centre_of_buoyancy"] = described((), height, "centre of buoyancy, above the water", "m")
    for index, stated in ((3, body.gm_roll), (4, body.gm_pitch)):
        if (dof := DOFS[index]) in system.hydrodynamics.dofs:
            own = (stiffness[index, index] - sinkage_part(stiffness, index)) / (displaced * GRAVITY)
            height = own if stated is None else stated
            found[f"gm_{dof}"] = described((), height, f"metacentric height in {dof}", "m")
            found[f"metacentre_{dof}"] = described(
                (), height + body.cog[2], f"metacentre in {dof}, above the water", "m"
            )
    return found


def _of_lines(system: System) -> dict[str, Any]:
    lines = system.lines
    found = {"tension": described("line", [line.tension for line in lines], "tension at rest", "N")}
    if not system.model.has_hanging_lines:
        return found
    at_anchor = np.array([line.hang.anchor_force if line.hang else -line.load[:3] for line in lines])
    at_fairlead = np.array([line.load[:3] for line in lines])
    columns = {
        "horizontal_tension": (np.hypot(*at_fairlead[:, :2].T), "horizontal pull at the fairlead", "N"),
        "vertical_tension": (-at_fairlead[:, 2], "downward pull at the fairlead", "N"),
        "anchor_horizontal": (np.hypot(*at_anchor[:, :2].T), "horizontal pull at the anchor", "N"),
        "anchor_uplift": (at_anchor[:, 2], "upward pull at the anchor", "N"),
        "length_on_bed": (
            [line.hang.on_bed if line.hang else 0 for line in lines],
            "length on the sea bed",
            "m",
        ),
    }
    if any(table.hangs and table.tension for table in system.model.lines):
        columns["length"] = ([line.length for line in system.moorings], "length", "m")
    return found | {name: described("line", *column) for name, column in columns.items()}


def static_properties(model: Model) -> xr.Dataset:
    """A model at rest: its displacement, metacentric heights, stiffnesses and line tensions.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.

    Returns
    -------
    xarray.Dataset
        Those of these that the model has. With hanging lines or steady loads, all are at the equilibrium.

        - `mass` and `displacement` (kg), `volume` (m^3) and `waterplane_area` (m^2).
        - `gm_roll` and `gm_pitch` (m), and the heights above the water `centre_of_buoyancy`,
          `metacentre_roll` and `metacentre_pitch` (m).
        - On `channel`: `hydrostatic_stiffness`, `mooring_stiffness`, and the latter's part
          `stretch_stiffness`, in N/m or N*m/rad. Each is at the centre of gravity, for one motion with the
          others held.
        - On `line`: `tension` at the fairlead (N). Hanging lines add `horizontal_tension`,
          `vertical_tension`, `anchor_horizontal` and `anchor_uplift` (N), and `length_on_bed` (m).
        - `mean_surge` to `mean_yaw` (m, rad): the equilibrium, from where the body is drawn.
    """
    system = build_system(model)
    matrices = {"hydrostatic_stiffness": system.hydrostatic_stiffness}
    if system.mooring_stiffness.any():
        matrices["mooring_stiffness"] = system.mooring_stiffness
    taut = [line for line in system.moorings if isinstance(line, TautLine)]
    if taut and not system.is_settled:
        matrices["stretch_stiffness"] = np.sum([line.stretch_stiffness for line in taut], axis=0)
    modelled = [index for index, dof in enumerate(DOFS) if dof in system.hydrodynamics.dofs]
    variables = _scalars(system)
    for name, matrix in matrices.items():
        diagonal = np.diag(matrix)[modelled]
        diagonal[np.abs(diagonal) < 1e-12 * np.abs(matrix).max()] = 0
        variables[name] = (
            "channel",
            diagonal,
            {Attr.LONG_NAME: name.replace("_", " "), Attr.CHANNEL_UNITS: "{unit}"},
        )
    coordinates = channel_coordinates(
        [DOFS[i] for i in modelled], ("N/m" if i < 3 else "N*m/rad" for i in modelled)
    )
    if system.lines:
        coordinates["line"] = np.array([line.name for line in system.lines], dtype=object)
        variables |= _of_lines(system)
    if system.is_settled:
        size = (system.body_mass / system.density) ** (1 / 3)
        for index in system.free[system.free < 6]:
            offset, is_shift = float(system.offset[index]), index < 3
            offset *= abs(offset) > _IN_PLACE * (size if is_shift else 1)
            name = DOFS[index]
            variables[f"mean_{name}"] = described(
                (), offset + 0, f"mean {name}, from where the body is drawn", DOF_UNITS[index]
            )
    return with_warnings(
        xr.Dataset(variables, coordinates, model_attributes(system, "statics")), system.warnings
    )
