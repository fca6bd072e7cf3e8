"""From a model and a programme to what the integration needs: equations, a time scale and a length of run."""

import math

import numpy as np

from ...core.conventions import DOFS
from ...core.errors import InputError
from ...core.programme import Programme, RegularWave
from ...core.seas import SeaState
from ...theory.dynamics.frequency_grids import check_range
from ...theory.dynamics.modes import periods_of, steady_wave_damping
from ...theory.dynamics.system import System
from .integration import TimeDomainEquations
from .timing import SEA_REPEAT, lead_in

_STEADY_CYCLES = 14
_DECAY_CYCLES = 19  # with the five before the release
_LEAST_SETTLING, _MOST_SETTLING, _MOST_WITH_DRAG = 8, 150, 30  # cycles
_CALM_PERIOD = 10.0  # seconds; the time scale of a run in which nothing oscillates
_NEAR_MODE = 0.4  # fraction of the run's frequency; the gentle start stirs no mode that is further off
_TIME_CONSTANTS = 4  # of the slowest such mode, after which 2 % of the start is left


def check_programme(programme: Programme, system: System) -> None:
    """Refuse what the tank cannot do, or has not been told."""
    wave, forced = programme.wave, programme.forced
    if isinstance(wave, RegularWave) and wave.height is None:
        raise InputError('the wave has no height. Add one, as in wave = { period = 2, height = "0.1 m" }.')
    if forced and (forced.amplitude is None or forced.period is None):
        raise InputError("the forced motion needs its amplitude and its period. Add them to `forced`.")
    for dof in programme.release:
        if DOFS.index(dof) not in system.free:
            raise InputError(f"{dof} is locked in the model, so it cannot be released. Unlock it.")


def moving_coordinates(programme: Programme, system: System) -> list[int]:
    """The coordinates that the equations govern. On the balance only hinged parts are left."""
    if programme.body == "absent":
        return []
    return [int(index) for index in system.free if index >= len(DOFS) or not programme.is_captive]


def _single_period(programme: Programme) -> float | None:
    if isinstance(programme.wave, RegularWave):
        return programme.wave.period
    return programme.forced.period if programme.forced else None


def equations_of(system: System, programme: Programme) -> TimeDomainEquations:
    """The equations of all coordinates. Quadratic damping joins the drag, as elements in still water."""
    period = None if programme.release else _single_period(programme)
    periods = periods_of(system)
    # In a sea, added mass is that of the slowest mode, since a drifting body resonates there.
    slowest = max(periods.values(), default=0.0) if isinstance(programme.wave, SeaState) else 0.0
    omega = np.array([math.tau / (slowest or time_scale(programme, periods))])
    if period:
        check_range(system, omega)
    added_mass, wave_damping = (
        matrix[0] for matrix in system.radiation(np.clip(omega, *system.hydrodynamics.omega_range))
    )
    damping = system.damping + (wave_damping if period else steady_wave_damping(system))
    damped = np.flatnonzero(system.quadratic_damping)
    shapes = np.zeros((damped.size, 2, len(system.mass)))
    shapes[np.arange(damped.size), 0, damped] = 1.0
    return TimeDomainEquations(
        system.mass + added_mass,
        damping,
        system.stiffness,
        np.concatenate([system.drag.shapes, shapes]),
        np.concatenate([system.drag.coefficients, system.quadratic_damping[damped]]),
    )


def time_scale(programme: Programme, periods: dict[str, float]) -> float:
    """The period by which the run is paced, given the natural periods."""
    if programme.release:
        if lacking := [dof for dof in programme.release if dof not in periods]:
            raise InputError(f"nothing restores {lacking[0]}, so it cannot decay. Add a spring or a line.")
        return max(periods[dof] for dof in programme.release)
    if isinstance(programme.wave, SeaState):
        return programme.wave.peak_period
    return _single_period(programme) or _CALM_PERIOD


def usual_duration(programme: Programme, period: float, moving: TimeDomainEquations) -> float:
    """Long enough for the start to die away, and for a steady stretch after it."""
    if programme.release:
        return _DECAY_CYCLES * period
    if isinstance(programme.wave, SeaState):
        return lead_in(period) + SEA_REPEAT * period
    roots = np.linalg.eigvals(moving.state_matrix())
    near = roots[np.abs(np.abs(roots.imag) * period / (2 * math.pi) - 1) < _NEAR_MODE]
    slowest = float(np.min(-near.real, initial=math.inf))
    most = _MOST_WITH_DRAG if moving.coefficients.size else _MOST_SETTLING
    settling = min(max(_TIME_CONSTANTS / (max(slowest, 1e-9) * period), _LEAST_SETTLING), most)
    return lead_in(period) + (math.ceil(settling) + _STEADY_CYCLES) * period
