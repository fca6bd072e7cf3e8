"""Natural periods, mode shapes and linear damping ratios."""

import math

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import DOF_UNITS, Attr
from ...core.notices import with_warnings
from ...core.public.warning import warn_caller_of
from ...core.results import channel_coordinates
from ..model.model_file import Model
from .eigenmodes import Mode
from .labels import model_attributes
from .system import System, build_system

_AT_REST = 1e-6  # motion for a unit of the mode; less is rounding error


def periods_of(system: System) -> dict[str, float]:
    """The natural periods of a system that is already built."""
    return {system.names[i]: math.tau / mode.omega for i, mode in system.reported_modes.items() if mode.omega}


def natural_periods(model: Model) -> dict[str, float]:
    """A model's undamped natural periods.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.

    Returns
    -------
    dict
        Each period in s, under the name of the motion that leads its mode. A motion that is locked, unstable
        or not restored has none.

    Notes
    -----
    The modes are coupled, and each has the added mass of its own frequency.
    """
    system = build_system(model)
    warn_caller_of(natural_periods, system.warnings, model.source)
    return periods_of(system)


def _wave_damping(system: System, mode: Mode) -> Floats:
    return np.asarray(system.body_radiation(np.clip([mode.omega], *system.hydrodynamics.omega_range))[1][0])


def damping_ratio(system: System, mode: Mode) -> float:
    """The mode's fraction of critical damping, from the waves that it makes and the linear damping."""
    body = mode.shape[:6]
    damping = mode.shape @ system.damping @ mode.shape + body @ _wave_damping(system, mode) @ body
    return float(damping / (2 * mode.omega * mode.inertia))


def is_dragged(system: System, mode: Mode) -> bool:
    """Whether drag or quadratic damping acts on the mode."""
    motions = np.append(system.drag.shapes @ mode.shape, mode.shape[system.quadratic_damping > 0])
    return bool(np.abs(motions).max(initial=0) > _AT_REST)


def steady_wave_damping(system: System) -> Floats:
    """One wave damping matrix (N, N) that gives each mode what it has at its natural period."""
    damping = np.zeros_like(system.damping)
    for mode in system.reported_modes.values():
        if mode.omega:
            momentum = system.inertia_at(mode.omega) @ mode.shape / mode.inertia
            damping += (
                mode.shape[:6] @ _wave_damping(system, mode) @ mode.shape[:6] * np.outer(momentum, momentum)
            )
    return damping


def natural_modes(model: Model) -> xr.Dataset:
    """`natural_period` and `damping_ratio` (linear, without drag) of each `mode`, and its `shape`.

    A shape is the motion in each `channel` for a unit of the leading one, in SI at the scale of the model.
    """
    system = build_system(model)
    moving = list(system.reported_modes)
    modes = {system.names[i]: mode for i, mode in system.reported_modes.items() if mode.omega}
    units = [DOF_UNITS[min(index, 5)] for index in moving]
    variables = {
        "natural_period": (
            "mode",
            list(periods_of(system).values()),
            {Attr.LONG_NAME: "natural period", Attr.UNITS: "s"},
        ),
        "damping_ratio": (
            "mode",
            [damping_ratio(system, mode) for mode in modes.values()],
            {Attr.LONG_NAME: "linear damping ratio", Attr.UNITS: "1"},
        ),
        "shape": (
            ("channel", "mode"),
            np.reshape([mode.shape[moving] for mode in modes.values()], (len(modes), len(moving))).T,
            {Attr.LONG_NAME: "mode shape", Attr.CHANNEL_UNITS: "{unit}"},
        ),
    }
    coordinates = {
        "mode": np.array(list(modes), dtype=object),
        **channel_coordinates([system.names[i] for i in moving], units),
    }
    return with_warnings(
        xr.Dataset(variables, coordinates, model_attributes(system, "modes")), system.warnings
    )
