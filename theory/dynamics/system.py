"""A model as equations of motion, in the six motions of its centre of gravity and then its hinges':

(mass + A) x'' + (damping + B) x' + quadratic_damping x'|x'| + stiffness x = excitation + drag
"""

import copy
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complexes, Floats
from ...core.conventions import DOFS, GRAVITY
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode
from ...core.waves import wavenumber
from ..hydrodynamics import Hydrodynamics, Hydrostatics, about_origin, motion_at
from ..members.elements import Cloud, elements_of
from ..members.hinges import HingedParts
from ..members.loads import MemberHydrodynamics
from ..model.model_file import Model
from ..model.moorings import line_names, taut_lines
from ..moorings.lines import HangingLine, MooringLine, SteadyForce
from .drag_elements import DragElements
from .eigenmodes import Mode, constant_modes, varying_modes
from .equilibrium import SteadyBalance, capsizing, load_of, stiffness_of
from .restoring import (
    balance_warnings,
    displaced_mass,
    hydrostatic_stiffness,
    stated_stiffness,
    unbalanced_weight,
)
from .stated_values import matrix_warnings, mooring_warnings
from .steady_loads import current_load, wind_load

_NO_INERTIA = 1e-12  # of the body's mass (times 1 m^2 in a rotation); less is rounding error


def _hydrodynamics(model: Model) -> Hydrodynamics:
    if model.panels:
        from ..panels.hydrodynamics import PanelHydrodynamics

        return PanelHydrodynamics(model)
    table = model.section or model.solver
    if table is None:
        return MemberHydrodynamics(model)
    return table.hydrodynamics(model.density, model.depth, model.body.cog, model.carried_mass)


def _mass_and_moorings(model: Model, hydrostatics: Hydrostatics) -> tuple[float, tuple[MooringLine, ...]]:
    """The body's mass, and its lines in the file's order and in still water."""
    hanging = model.hanging_lines()
    spare = displaced_mass(model, hydrostatics) + load_of([line.pull() for line in hanging])[2] / GRAVITY
    if model.body.mass is None and spare <= 0:
        raise InputError(
            f"{model.source}: the body sinks, since its lines pull down with more than its buoyancy. Check "
            "their length and their mass_per_length."
        )
    mass = model.body.mass or float(spare)
    taut = taut_lines(model.lines, np.array(model.body.cog), GRAVITY * (spare - mass))
    by_name = {line.name: line for line in hanging + taut}
    return mass, tuple(by_name[name] for names in line_names(model.lines) for name in names)


class System:
    """The matrices are (N, N) for the N `names`. Coordinates that are not in `free` are held.

    Hanging lines and steady loads move the body from where it is drawn, to its `offset`. The `lines` and the
    stiffness are those at that place.
    """

    mass: Floats
    hinge_added_mass: Floats
    stiffness: Floats
    damping: Floats
    offset: Floats

    def __init__(self, model: Model) -> None:
        self.model, self.cog = model, np.array(model.body.cog)
        self.hydrodynamics = source = _hydrodynamics(model)
        self.density, self.depth = model.density, model.depth
        self.members = source if isinstance(source, MemberHydrodynamics) else None
        self._hinges = hinges = (
            HingedParts(model, self.members, self.cog) if self.members and model.hinges else None
        )
        self.names = DOFS + tuple(hinges.names if hinges else ())
        moving = [i for i, dof in enumerate(DOFS) if dof in source.dofs and dof not in model.body.locked]
        self.free = np.array(moving + (hinges.swings if hinges else []), dtype=int)

        self.mass, self.hinge_added_mass, self.stiffness, self.damping = (
            np.array([hinges.mass, hinges.added_mass, hinges.stiffness, hinges.damping])
            if hinges
            else np.zeros((4, 6, 6))
        )
        mooring_notices = list(mooring_warnings(model, source.hydrostatics))
        self.body_mass, self.moorings = _mass_and_moorings(model, source.hydrostatics)
        self.mass[:6, :6] = model.body.mass_matrix(self.body_mass)
        self.offset = np.zeros(len(self.names))
        self.lines = drawn = tuple(line.pull() for line in self.moorings)
        self._forces = tuple(
            SteadyForce(np.subtract(load.at or model.body.cog, self.cog), np.array(load.force))
            for load in model.loads
        )
        self.hydrostatic_stiffness = hydrostatic_stiffness(model, source.hydrostatics)
        self.mooring_stiffness = sum(
            [spring.stiffness(self.cog) for spring in model.springs]
            + [line.stiffness for line in self.lines],
            stated_stiffness(model, source.hydrostatics, self.lines),
        )
        self.stiffness[:6, :6] = self.hydrostatic_stiffness + self.mooring_stiffness
        self._extra_added_mass = model.added_mass.added_matrix(self.cog)
        self.drag = self._drag_elements()

        held = self._hold_idle_yaw()
        self._check_inertia()
        moved = self._settle() if self.is_settled else []
        self._meet_stated_periods()
        self.modes = self._find_modes({})
        if self.is_settled:
            self._check_upright()
        self.quadratic_damping = np.zeros(len(self.names))
        self._add_damping()
        self.warnings = (
            *model.file_warnings,
            *source.warnings,
            *held,
            *(hinges.warnings if hinges else ()),
            *balance_warnings(model, source.hydrostatics, self.body_mass, drawn, self.stiffness, self.free),
            *moved,
            *mooring_notices,
            *matrix_warnings(model, self.damping[:6, :6], np.diag(self.inertia_at(self._typical_omega))[:6]),
            *self._mode_warnings(),
        )

    @property
    def is_settled(self) -> bool:
        """Whether the body's place is solved for. With taut lines alone, it rests where it is drawn."""
        return self.model.has_hanging_lines or self.model.has_steady_loads

    def under(self, load: Floats) -> "System":
        """The system at its equilibrium under one more steady load (6,), about the centre of gravity.

        Its `offset`, `stiffness`, `modes` and `lines`, with their `tension` and `tension_per_motion`, are
        those at the new place, and its `warnings` tell of that place too. A body that nothing holds, or that
        sinks or capsizes, is a NoResultError.
        """
        moved, size = copy.copy(self), len(self.names)
        pulls = [*self.lines, *(force.pull(self.offset) for force in self._forces)]
        linear = self.stiffness - stiffness_of(pulls, size)
        constant = linear @ self.offset - load_of(pulls, size) + np.pad(load, (0, size - 6))
        notices = moved._move(linear, constant)
        moved.modes = moved._find_modes(self.modes)
        moved._check_upright()
        kept = (one for one in self.warnings if one.code not in {notice.code for notice in notices})
        moved.warnings = (*kept, *notices)
        return moved

    def _settle(self) -> list[Notice]:
        model, size = self.model, len(self.names)
        steady = unbalanced_weight(model, self.hydrodynamics.hydrostatics, self.body_mass, self.lines)
        if model.wind and model.wind.mean:
            steady += model.wind.mean**2 * wind_load(model.wind, self.cog)
        constant, linear = np.pad(steady, (0, size - 6)), self.stiffness.copy()
        linear[:6, :6] -= sum(line.stiffness for line in self.lines)
        if model.current and (flow := model.current.flow):
            drag = self.drag
            constant += current_load(flow, drag.points, drag.directions, drag.shapes, drag.coefficients)
            with suppress(NoResultError):  # first the hull alone draws a slack line out, lest it fold
                self._move(linear, constant)
            self.moorings = tuple(
                replace(line, water=replace(line.water, flow=flow)) if isinstance(line, HangingLine) else line
                for line in self.moorings
            )
        return self._move(linear, constant)

    def _move(self, linear: Floats, constant: Floats) -> list[Notice]:
        inertia, hydrostatics = np.diag(self.inertia_at(self._typical_omega)), self.hydrodynamics.hydrostatics
        balance = SteadyBalance(
            self.model, hydrostatics, self.moorings, self._forces, linear, constant, self.free, inertia
        )
        self.offset, pulls = balance.solve(self.offset)
        self.lines = tuple(pulls[: len(self.moorings)])
        self.stiffness = linear + stiffness_of(pulls, len(self.names))
        self.mooring_stiffness = self.stiffness[:6, :6] - self.hydrostatic_stiffness
        return list(balance.warnings(self.offset, pulls))

    def _check_upright(self) -> None:
        for index in {3, 4} & set(self.modes):
            if self.modes[index].is_unstable:
                raise capsizing(self.model, DOFS[index])

    @property
    def reported_modes(self) -> dict[int, Mode]:
        """The modes of the body and of each hinge's central copy."""
        return {i: mode for i, mode in self.modes.items() if i < 6 or self.names[i].endswith("_swing")}

    @property
    def is_unstable(self) -> bool:
        """Whether any motion grows by itself."""
        return any(mode.is_unstable for mode in self.modes.values())

    @property
    def highest_in_a_sea(self) -> float:
        """The highest frequency in rad/s of a sea's waves. Panels stop where they are too coarse."""
        return getattr(self.hydrodynamics, "highest_resolved", self.hydrodynamics.omega_range[1])

    def motion_at(self, point: ArrayLike) -> Floats:
        """The matrix (6, N) that gives the motion of a point of the body."""
        return motion_at(np.asarray(point) - self.cog) @ np.eye(6, len(self.names))

    def body_radiation(self, omega: Floats) -> tuple[Floats, Floats]:
        """Added mass and wave damping in the body's own six motions, each (frequencies, 6, 6)."""
        added_mass, damping = self.hydrodynamics.radiation(omega)
        return self.changed_added_mass(added_mass), about_origin(damping, -self.cog)

    def radiation(self, omega: Floats) -> tuple[Floats, Floats]:
        """Added mass and wave damping, each (frequencies, N, N). A swing makes no waves."""
        added_mass, damping = np.zeros((2, omega.size, *self.mass.shape))
        added_mass[:, :6, :6], damping[:, :6, :6] = self.body_radiation(omega)
        return added_mass + self.hinge_added_mass, damping

    def excitation(self, omega: Floats, heading: float) -> Complexes:
        """Wave loads without drag, (frequencies, N), per metre of wave amplitude."""
        loads = self.hydrodynamics.excitation(omega, heading) @ motion_at(-self.cog)
        return np.hstack([loads, self._hinges.excitation(omega, heading)]) if self._hinges else loads

    def inertia_at(self, omega: float) -> Floats:
        """Mass and added mass, at the nearest frequency that the source covers."""
        inertia = self.mass + self.hinge_added_mass
        if self.members:
            inertia[:6, :6] += self.changed_added_mass(self.members.added_mass)
        else:
            inertia[:6, :6] += self.body_radiation(np.clip([omega], *self.hydrodynamics.omega_range))[0][0]
        return inertia

    def changed_added_mass(self, added_mass: Floats) -> Floats:
        """A source's added mass about the centre of gravity, with the model file's changes."""
        added_mass = about_origin(added_mass, -self.cog)
        for index, change in self.model.added_mass.entries().items():
            added_mass[..., index, index] = change.applied_to(added_mass[..., index, index])
        return added_mass + self._extra_added_mass

    def _drag_elements(self) -> DragElements:
        if self.model.members or self.model.plates:
            cloud = (self.members.elements if self.members else elements_of(self.model)).drag
        else:
            cloud = Cloud.of(0, np.empty((0, 3)), np.empty(0), np.eye(2, 3))
        shapes = cloud.shapes(self.cog)
        if self._hinges:
            swinging = self._hinges.shapes(cloud).toarray().reshape(len(shapes), 2, len(self.names) - 6)
            shapes = np.concatenate([shapes, swinging], axis=2)
        return DragElements(
            cloud.points, cloud.directions, shapes, self.density / 2 * cloud.weights, self.depth
        )

    @property
    def _typical_omega(self) -> float:
        return math.sqrt(GRAVITY / 2 / (self.body_mass / self.density) ** (1 / 3))

    def _hold_idle_yaw(self) -> list[Notice]:
        """A round spar needs no gyradius in yaw, since the water cannot turn it."""
        if (
            5 not in self.free
            or abs(self.inertia_at(self._typical_omega)[5, 5]) > _NO_INERTIA * self.body_mass
        ):
            return []
        self.free = self.free[self.free != 5]
        return [
            Notice(
                WarningCode.YAW_HELD,
                "the body has no inertia in yaw, so it is held. Give it a gyradius.",
                "yaw",
            )
        ]

    def _check_inertia(self) -> None:
        inertia = self.inertia_at(self._typical_omega)[np.ix_(self.free, self.free)]
        for index, own in zip(self.free, np.diag(inertia), strict=True):
            if own <= _NO_INERTIA * self.body_mass:
                raise InputError(
                    f"{self.model.source}: the body has no inertia in {self.names[index]}. Give it a "
                    "gyradius above zero or more added mass, or name it in body.locked."
                )
        if self._hinges and np.linalg.eigvalsh(inertia)[0] <= 0:
            raise InputError(
                f"{self.model.source}: the hinged parts have more inertia than the whole. [body] must "
                "include them, and the water in those that are flooded."
            )

    def _meet_stated_periods(self) -> None:
        springs = {i: c.period for i, c in self.model.stiffness.entries().items() if c.period}
        masses = {i: c.period for i, c in self.model.added_mass.entries().items() if c.period}
        for index in springs | masses:
            if index not in self.free or (index in springs and index in masses):
                raise InputError(
                    f"{self.model.source}: a period for {DOFS[index]} may be given once, and only if "
                    "that motion is free. Remove it."
                )
        for _ in range(12 if len(springs | masses) > 1 else 1):  # coupled motions disturb each other
            for index, period in (springs | masses).items():
                omega = math.tau / period
                dynamic = (self.stiffness - omega**2 * self.inertia_at(omega))[np.ix_(self.free, self.free)]
                own = self.free == index
                through_others = np.linalg.lstsq(dynamic[~own][:, ~own], dynamic[~own][:, own], rcond=None)[0]
                surplus = (dynamic[own][:, own] - dynamic[own][:, ~own] @ through_others).item()
                if index in springs:
                    self.stiffness[index, index] -= surplus
                    self.mooring_stiffness[index, index] -= surplus
                else:
                    self._extra_added_mass[index, index] += surplus / omega**2
        if masses:
            self._check_inertia()

    def _find_modes(self, near: dict[int, Mode]) -> dict[int, Mode]:
        if self.members:
            return constant_modes(self.inertia_at(0.0), self.stiffness, self.free)
        return varying_modes(self.inertia_at, self.stiffness, self.free, self._typical_omega, near)

    def _add_damping(self) -> None:
        self.damping[:6, :6] += self.model.damping.added_matrix(self.cog)
        for index, table in self.model.damping.entries().items():
            mode = self.modes.get(index)
            if mode is None:
                continue
            if table.ratio and not mode.omega:
                raise InputError(
                    f"{self.model.source}, damping.{DOFS[index]}.ratio: nothing restores this motion, so it "
                    "has no critical damping. Give `linear` instead, or add a spring."
                )
            self.damping[index, index] += table.linear + 2 * table.ratio * mode.omega * mode.inertia
            self.quadratic_damping[index] = table.quadratic + table.decay_quadratic * mode.inertia

    def _mode_warnings(self) -> Iterator[Notice]:
        low, high = self.hydrodynamics.omega_range
        for index, mode in self.reported_modes.items():
            if mode.is_unstable:
                message = (
                    "the body is unstable in this motion, so its RAOs mean nothing. Lower the centre of "
                    "gravity, or check the shape and the moorings."
                )
                yield Notice(WarningCode.UNSTABLE, message, self.names[index])
            elif mode.omega and not (mode.settled and low <= mode.omega <= high):
                message = (
                    f"the natural period of {math.tau / mode.omega:.4g} s is rough: the added mass is not "
                    "known at it, and is taken at a period nearby. Extend the range of frequencies."
                )
                yield Notice(WarningCode.NATURAL_PERIOD_ROUGH, message, self.names[index])
            elif self.members and index < 6 and mode.omega and not self.mooring_stiffness.any():
                k, label = self.members.slender_limit
                if wavenumber(mode.omega, self.depth) > k:
                    message = (
                        f"the natural period of {math.tau / mode.omega:.4g} s is rough: {label} is too large "
                        "for slender-body theory at that period. Add [panels]."
                    )
                    yield Notice(WarningCode.NATURAL_PERIOD_ROUGH, message, self.names[index])


def build_system(model: Model) -> System:
    """The model's equations of motion."""
    return System(model)
