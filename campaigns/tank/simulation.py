"""One run of the virtual tank, in the model file's own size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len

from ...core.arrays import Complexes, Floats
from ...core.conventions import DOFS
from ...core.errors import InputError
from ...core.programme import Programme
from ...core.seas import SeaState
from ...core.waves import wavenumber
from ...theory.dynamics.motion_solver import Equations
from ...theory.dynamics.system import System
from ...theory.prediction.raos import solve_in_sea
from ...theory.prediction.sea_spectra import sea_of
from .drifting import drift_loads
from .effort import TooMuchError
from .integration import Stepper
from .plan import equations_of, moving_coordinates
from .timing import Timing
from .wavemaker import train_of

STEPS_A_PERIOD = 48  # of the run's own period
STEPS_A_RIPPLE = 8  # of the shortest wave
_STEPS_A_MODE = 14  # of the quickest mode, which is seldom stirred but must stay stable under drag
_DRAG_A_STEP = 0.2  # the fraction of a velocity that drag may take away in one step
_LARGEST_TABLE = 400_000_000  # values; 1.6 GB in single precision
_UNSTABLE_GROWTH = 0.01  # a mode's growth rate times the run's period; well above rounding in a neutral mode


@dataclass(frozen=True)
class SimulatedMotion:
    """The truth at some steps, a row for each. `load` is what the body puts on whatever holds it."""

    position: Floats
    velocity: Floats
    acceleration: Floats
    load: Floats
    elevation: Floats  # a column for each place asked for
    tension: Floats  # a column for each line
    carriage: Floats | None = None  # its travel and speed, where `position` is relative to it


class Simulation:
    """Gives the run block by block, for as long as it is asked. `places` are where the surface is wanted."""

    def __init__(
        self,
        system: System,
        programme: Programme,
        places: Sequence[tuple[float, float]],
        *,
        period: float,
        duration: float | None,
        seed: int,
    ) -> None:
        self._system, self._programme, self._places = system, programme, np.reshape(places, (-1, 2))
        self._equations = equations_of(system, programme)
        self._moving = moving_coordinates(programme, system)
        self._free = self._equations.only(self._moving)
        self._timing = Timing.of(period, duration, is_decay=bool(programme.release))
        self._offsets = np.array([programme.release.get(name, 0.0) for name in system.names])

        self._sea_drag = None
        if isinstance(programme.wave, SeaState) and self._moving and system.members is None:
            self._sea_drag = solve_in_sea(system, sea_of(programme.wave), programme.heading)[0].linear_drag
        self._train = train = train_of(programme, period, duration, seed)
        self.parts = self._equations.coefficients.size
        fewest = STEPS_A_RIPPLE * int(train.harmonics[-1])
        self._check_table(fewest)
        self._components = train.components_of(self._transfer)
        longest = self._longest_step(period, self._components[:, len(self._places) + len(system.names) :])
        self._check_table(train.repeat / longest)
        self._steps = next_fast_len(max(math.ceil(train.repeat / longest), fewest), real=True)
        self.step = train.repeat / self._steps

    def _check_table(self, steps: float) -> None:
        if steps * (len(self._places) + len(self._offsets) + 2 * self.parts) > _LARGEST_TABLE:
            raise TooMuchError(
                f"its waves take {steps:,.0f} steps at {self.parts:,} drag elements, and the virtual tank "
                f"holds at most {_LARGEST_TABLE:,} values. Shorten the run, check the model's stiffness, or "
                "give drag only to the members that matter."
            )

    def start(self) -> None:
        """Make the table of the waves."""
        self._waves = self._train.one_repeat(self._components, self._steps)
        del self._components
        drift = drift_loads(self._system, self._programme, self._train, self._steps)
        self.drifts = drift is not None
        if drift is not None:
            self._waves[:, len(self._places) : len(self._places) + len(DOFS)] += drift
        self._release = math.ceil(self._timing.release / self.step)
        self._stepper = Stepper(self._free, self.step, self._offsets[self._moving]) if self._moving else None
        self._next = 0

    def _transfer(self, omega: Floats, heading: float) -> Complexes:
        """Per metre of wave: the elevations, then the forces, then the flows at the drag elements."""
        along = self._places @ [math.cos(heading), math.sin(heading)]
        elevation = np.exp(-1j * np.outer(wavenumber(omega, self._system.depth), along))
        size, flows = len(self._system.names), len(self._equations.flat_shapes)
        on_body = np.zeros((omega.size, size + flows), complex)
        if self._programme.wave and self._programme.body != "absent":
            flow = self._system.drag.water_velocity(omega, heading)
            # The shortest waves of a sea are beyond panels or a solver's files, and hardly load the body.
            lowest, highest = self._system.hydrodynamics.omega_range[0], self._system.highest_in_a_sea
            known = ((omega >= lowest) & (omega <= highest)) | (omega.size == 1)
            on_body[known, :size] = self._system.excitation(omega[known], heading)
            if self._sea_drag is not None and known.any():
                on_body[known, :size] += self._memory(omega[known], heading, self._sea_drag)
            on_body[:, size : size + 2 * flow.shape[1]] = flow.reshape(omega.size, 2 * flow.shape[1])
        return np.hstack([elevation, on_body])

    def _memory(self, omega: Floats, heading: float, linear_drag: Floats) -> Complexes:
        """The loads that constant added mass and wave damping miss, on the motions of linear theory."""
        system, rate = self._system, 1j * omega[:, None, None]
        added_mass, wave_damping = system.radiation(omega)
        missed = rate**2 * (self._equations.mass - system.mass - added_mass)
        missed += rate * (self._equations.damping - system.damping - wave_damping)
        motions = Equations(system, omega, [heading]).with_drag(linear_drag).motions[:, 0]
        return np.asarray(np.einsum("fij,fj->fi", missed, motions))

    def _longest_step(self, period: float, flows: Complexes) -> float:
        roots = np.linalg.eigvals(self._free.state_matrix())
        if np.any(roots.real * period > _UNSTABLE_GROWTH):
            raise InputError(
                "the body is unstable and would capsize. Lower its centre of gravity, or moor it."
            )
        quickest = float(np.abs(roots.imag).max(initial=0.0))
        # A sea's largest flow is about three times its root-sum-square; a regular wave's is that itself.
        water = np.sqrt((np.abs(flows) ** 2).sum(axis=0)) * (3 if len(flows) > 1 else 1)
        _, driven, _ = self._driven(self._timing.start + self._timing.ramp + period * np.array([0, 0.25]))
        body = np.abs(driven).sum(axis=0) + np.abs(self._offsets) * quickest
        speeds = water + np.abs(self._equations.flat_shapes) @ body
        rate = self._free.drag_rate(np.hypot(speeds[::2], speeds[1::2]))
        if self._programme.forced:
            period = min(period, self._programme.forced.period or period)
        return 1 / max(STEPS_A_PERIOD / period, _STEPS_A_MODE * quickest / (2 * np.pi), rate / _DRAG_A_STEP)

    def _driven(self, time: Floats, *, is_held: bool = False) -> tuple[Floats, Floats, Floats]:
        """The positions, velocities and accelerations that the rig imposes."""
        motion = np.zeros((3, time.size, len(self._system.names)))
        rise, rate, curve = self._timing.envelope(time)
        forced, speed = self._programme.forced, self._programme.speed
        if forced and forced.amplitude and forced.period:
            omega = 2 * np.pi / forced.period
            wave, s = forced.amplitude * np.exp(1j * omega * time), 1j * omega
            factors = np.array([rise, rate + s * rise, curve + 2 * s * rate + s**2 * rise])
            motion[:, :, DOFS.index(forced.dof)] = (factors * wave).real
        elif speed:
            motion[:, :, 0] = speed * np.array([self._timing.integral(time), rise, rate])
        elif is_held:
            motion = np.array([rise, rate, curve])[:, :, None] * self._offsets
        return motion[0], motion[1], motion[2]

    def _linear_load(self, position: Floats, velocity: Floats, acceleration: Floats) -> Floats:
        equations = self._equations
        load = acceleration @ equations.mass.T + velocity @ equations.damping.T
        # A towed body has left its moorings behind.
        first = 1 if self._programme.speed else 0
        return np.asarray(-load - position[:, first:] @ equations.stiffness[:, first:].T)

    def advance(self, most: int) -> SimulatedMotion:
        """The next steps: at least one, and no more than `most`."""
        is_held = self._next < self._release
        count = min(most, self._release - self._next) if is_held else most
        steps = self._next + np.arange(-1, count + 2)  # with the margins that the stepper needs
        self._next += count
        time, now = steps * self.step, slice(1, -2)
        waves = self._waves[steps % len(self._waves)] * self._timing.envelope(time)[0][:, None]
        elevation, force, flow = np.split(
            waves, len(self._places) + np.array([0, len(self._offsets)]), axis=1
        )
        driven = self._driven(time, is_held=is_held)
        position, velocity, acceleration = (part[now].copy() for part in driven)
        shapes, moving = self._equations.flat_shapes, self._moving
        if self._stepper and not is_held:
            known = (force + self._linear_load(*driven))[:, moving]
            position[:, moving], velocity[:, moving] = self._stepper.run(
                known, flow[now] - velocity @ shapes.T
            )
        load = force[now] + self._equations.drag(flow[now] - velocity @ shapes.T)
        load += self._linear_load(position, velocity, acceleration)
        if self._stepper and not is_held:
            acceleration[:, moving] = load[:, moving] @ np.linalg.inv(self._free.mass).T
            load -= acceleration[:, moving] @ self._equations.mass[:, moving].T
        tension = line_tensions(self._system, position)
        return SimulatedMotion(position, velocity, acceleration, load, elevation[now], tension)


def line_tensions(system: System, position: Floats) -> Floats:
    """A column for each line, which is linear about the body's rest."""
    slopes = np.reshape([line.tension_per_motion for line in system.lines], (-1, len(DOFS)))
    return np.asarray([line.tension for line in system.lines] + position[:, : len(DOFS)] @ slopes.T)
