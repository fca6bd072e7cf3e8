"""Active ballast: the water that pumps must move to cut one motion in a regular wave, and their power."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Complexes, Floats
from ...core.conventions import DOF_UNITS, DOFS, GRAVITY, LOAD_UNITS
from ...core.errors import InputError, NoResultError
from ...core.notices import warnings_of, with_warnings
from ...core.units import to_si
from ...core.waves import depth_profiles, wavenumber
from ..dynamics.frequency_grids import check_range
from ..dynamics.labels import described, model_attributes
from ..dynamics.motion_solver import Equations
from ..dynamics.statics import waterplane_area
from ..dynamics.system import System, build_system
from ..members.loads import elevation
from ..model.model_file import Model, with_parameters
from ..model.study_tables import Ballast
from ..prediction.checks import regular_wave_warnings

_CYCLE = np.exp(1j * np.linspace(0, math.tau, 1440, endpoint=False))
_UNEXCITED = 1e-9  # m or rad per metre of wave; less is rounding error
_NO_LEVER = 1e-9  # m; a pump so near the axis is on it
_SETTLED = 5e-4  # of the motion without control; just above the tolerance of the linearised drag
_MOST_ITERATIONS = 60  # many times what a case that settles needs


@dataclass(frozen=True)
class _Control:
    """Complex amplitudes: the motion without control, the ballast's load, and all motions with it."""

    free_motion: complex
    remaining: float
    load: complex
    motions: Complexes


def _control(equations: Equations, table: Ballast, unit_load: Floats, static_stiffness: float) -> _Control:
    index, amplitude = DOFS.index(table.dof), np.array([table.wave_amplitude])
    solution = equations.in_regular_waves(amplitude)
    motions = solution.motions[0, 0] * amplitude
    if abs(motions[index]) < _UNEXCITED * table.wave_amplitude:
        raise NoResultError(
            f"{equations.system.model.source}: this wave causes no {table.dof}. Change the ballast's heading."
        )
    scale = 1.0 if table.motion is None else abs(to_si(table.motion, DOF_UNITS[index]) / motions[index])
    free_motion = complex(motions[index] * scale)
    compliance = equations.under_loads(unit_load, solution.linear_drag)[0, 0, index]
    remaining = table.remaining
    if remaining is None:
        # The least of motion^2 + weight (load / static stiffness)^2.
        cost = (table.weight or 0) / (
            1 if table.flow == "waterplane" else abs(compliance * static_stiffness) ** 2
        )
        remaining = float(cost / (1 + cost))
    if table.flow == "waterplane":
        motions[index] = remaining * free_motion
        return _Control(free_motion, remaining, static_stiffness * (remaining - 1) * free_motion, motions)

    load, wanted = 0j, remaining * motions[index]
    for _ in range(_MOST_ITERATIONS):  # the drag changes with the motion that is left
        load += (wanted - motions[index]) / compliance
        solution = equations.with_loads(load * unit_load / amplitude).in_regular_waves(amplitude)
        motions = solution.motions[0, 0] * amplitude
        if abs(wanted - motions[index]) * scale <= _SETTLED * abs(free_motion):
            return _Control(free_motion, remaining, load * scale, motions * scale)
        compliance = equations.under_loads(unit_load, solution.linear_drag)[0, 0, index]
    raise NoResultError(
        f"{equations.system.model.source}: the ballast's load does not settle. Add some linear damping."
    )


def _heads(system: System, table: Ballast, rises: Complexes, volumes: Complexes) -> tuple[Floats, Complexes]:
    """The sea's pressure less the tank's at each pump, in metres of water: its mean and its swing."""
    pumps, omega = np.array(table.pumps), np.array([math.tau / table.period])
    reach = depth_profiles(wavenumber(omega, system.depth), pumps[:, 2], system.depth)[0]
    wave = table.wave_amplitude * reach * elevation(pumps, omega, table.heading, system.depth)[0]
    mean = -pumps[:, 2] - table.air_pressure / (system.density * GRAVITY)
    return mean, wave - rises - volumes / (table.tank_area or math.inf)


def _case(system: System, table: Ballast) -> xr.Dataset:
    index, omega, weight = DOFS.index(table.dof), math.tau / table.period, system.density * GRAVITY
    rise = np.array([system.motion_at(pump)[2] for pump in table.pumps])
    levers, area = rise[:, index], waterplane_area(system) / len(rise)
    if index not in system.free or np.abs(levers).max() < _NO_LEVER or area <= 0:
        raise InputError(
            f"{system.model.source}: ballast cannot act on {table.dof}. That motion must be free, "
            "the body must pierce the surface, and for roll or pitch the pumps must stand off the axis."
        )
    check_range(system, np.array([omega]))
    equations = Equations(system, np.array([omega]), [table.heading])
    control = _control(equations, table, levers @ rise / (levers @ levers), weight * area * levers @ levers)
    volumes = -control.load * levers / (weight * levers @ levers)
    mean_head, head = _heads(system, table, rise @ control.motions, volumes)
    outflow = -1j * omega * volumes
    powers = weight * (mean_head[:, None] + np.outer(head, _CYCLE).real) * np.outer(outflow, _CYCLE).real
    drawn = np.maximum(powers, 0).sum(axis=0)  # power that flows back is not recovered
    reference = weight * area * omega * abs(control.free_motion) ** 2 * levers @ levers
    terms = weight * np.array(
        [np.abs(mean_head * outflow), np.abs(head * outflow) / 2, (head * outflow.conj()).real / 2]
    ).sum(axis=1)
    motion, load = ("motion", "control_force") if index < 3 else ("angle", "control_moment")
    quantities = {
        "wave_period": (table.period, "wave period", "s"),
        "wave_amplitude": (table.wave_amplitude, "wave amplitude", "m"),
        f"free_{motion}": (
            abs(control.free_motion),
            f"{motion} without control, amplitude",
            DOF_UNITS[index],
        ),
        "remaining": (control.remaining, "fraction of it that is left", "1"),
        load: (abs(control.load), f"{load.replace('_', ' ')}, amplitude", LOAD_UNITS[index]),
        "flow": (np.abs(outflow).sum(), "peak flow of all pumps", "m^3/s"),
        "peak_power": (drawn.max(), "peak power", "W"),
        "mean_power": (drawn.mean(), "mean power", "W"),
        "reference_power": (reference, "reference power P0", "W"),
        "first_harmonic": (terms[0] / reference, "a: first harmonic over P0", "1"),
        "second_harmonic": (terms[1] / reference, "b: second harmonic over P0", "1"),
        "steady_part": (terms[2] / reference, "c: steady part over P0", "1"),
    }
    case = xr.Dataset(
        {name: described("case", [value], *about) for name, (value, *about) in quantities.items()}
    )
    return with_warnings(
        case, regular_wave_warnings(equations, equations.in_regular_waves(np.array([table.wave_amplitude])))
    )


def active_ballast(model: Model, **keys: Any) -> xr.Dataset:
    """The flow and the power that pumps need to cut one motion in a regular wave.

    Parameters
    ----------
    model : Model
        The body, from `load_model`. With no keys, each of its `[[ballast]]` tables is a case.
    **keys
        The keys of one `[[ballast]]` table, in place of the file's. It needs `period` (s), `wave_amplitude`
        (m), `pumps` (points in m), and either `remaining` (a fraction) or `weight`. docs/toml-files.md gives
        the others.

    Returns
    -------
    xarray.Dataset
        On `case`:

        - `wave_period` (s), `wave_amplitude` (m), and the fraction of the motion that is `remaining`.
        - Amplitudes: `free_motion` (m) and `control_force` (N), or `free_angle` (rad) and `control_moment`
          (N*m).
        - The peak `flow` (m^3/s), and `peak_power`, `mean_power` and `reference_power` (W).
        - `first_harmonic`, `second_harmonic`, `steady_part`: the parts of the power, over the reference
          power.

    Notes
    -----
    The power is that given to the water. Pumps are ideal, pipes have no loss, and power that flows back is
    lost.
    """
    model = with_parameters(model, {"ballast": [keys]}) if keys else model
    if not model.ballast:
        raise InputError(f"{model.source}: has no [[ballast]]. Add one, with its wave and its pumps.")
    system = build_system(model)
    cases = [_case(system, table) for table in model.ballast]
    names = [table.name or str(number) for number, table in enumerate(model.ballast, start=1)]
    table = xr.Dataset(
        coords={"case": np.array(names, dtype=object)}, attrs=model_attributes(system, "ballast")
    )
    for row, case in enumerate(cases):
        for name, variable in case.data_vars.items():
            if name not in table:
                table[name] = ("case", np.full(len(cases), np.nan), variable.attrs)
            table[name].values[row] = variable.item()
    return with_warnings(
        table, [*system.warnings, *(notice for case in cases for notice in warnings_of(case))]
    )
