"""A hull from its sections, by the strip theory of Salvesen, Tuck and Faltinsen at zero speed."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.conventions import DOFS, GRAVITY
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode
from ...core.waves import wavenumber
from ..hydrodynamics import BEAM_SEAS, DriftLoads, Hydrostatics, about_origin
from .flow import SectionFlow
from .shapes import Panels

# A strip's sway, heave and roll are (LEVEL + x LEVER) times the hull's motion.
LEVEL = np.eye(6)[1:4]
LEVER = np.array([np.eye(6)[5], -np.eye(6)[4], np.zeros(6)])
_SHORTEST_HULL = 2.0  # beams; a shorter prism is taken to span a flume
_SLENDER = 4.0  # beams; on a shorter hull the flow round the ends matters
_WAVENUMBER_RANGE = (1e-6, 100.0)  # times the largest section's size


@dataclass(frozen=True)
class Strip:
    """A station's place, its wetted outline, and its flow unless it is dry or has no breadth."""

    x: float
    outline: Panels
    flow: SectionFlow | None


class StripHull:
    """Each quantity is taken to vary linearly from one station to the next."""

    warnings: tuple[Notice, ...] = ()

    def __init__(self, strips: Sequence[Strip], density: float, depth: float | None, *, prism: bool) -> None:
        self.strips, self.density, self.depth = strips, density, depth
        self.x = np.array([strip.x for strip in strips])
        self.moments = self.weights(np.zeros(1))[:, 0].real
        self.length = float(np.ptp(self.x))
        self._beam = 2 * max(float(strip.outline.end.real.max(initial=0)) for strip in strips)
        self.in_flume = prism and self.length < _SHORTEST_HULL * self._beam
        self.dofs: tuple[str, ...] = DOFS[1:4] if self.in_flume else DOFS
        size = max(strip.outline.size for strip in strips)
        lowest, highest = (math.sqrt(GRAVITY * bound / size) for bound in _WAVENUMBER_RANGE)
        self.omega_range = (lowest, highest)
        self.hydrostatics, self.surge_mass = self._buoyancy()

    def weights(self, along: Floats) -> Complexes:
        """Weights (3, waves, stations) for the integrals of x^n exp(-i along x), with n = 0, 1, 2."""
        weights = np.zeros((3, along.size, self.x.size), complex)
        count = 4 + math.ceil(0.5 * np.abs(along).max() * np.diff(self.x).max())
        points, gauss_weights = np.polynomial.legendre.leggauss(min(count, 400))
        for index, step in enumerate(np.diff(self.x)):
            x = self.x[index] + step * (1 + points) / 2
            terms = (
                x ** np.arange(3)[:, None, None] * np.exp(-1j * along[:, None] * x) * gauss_weights * step / 2
            )
            weights[..., index : index + 2] += terms @ np.stack([1 - points, 1 + points], axis=1) / 2
        return weights

    def _buoyancy(self) -> tuple[Hydrostatics, Floats]:
        area, height, breadth, inertia = (self.moments @ [s.outline.properties() for s in self.strips]).T
        volume, centre = float(area[0]), (float(area[1] / area[0]), 0.0, float(height[0] / area[0]))
        stiffness = np.zeros((6, 6))
        stiffness[2, 2] = breadth[0]
        stiffness[2, 4] = stiffness[4, 2] = -breadth[1]
        stiffness[3, 3] = inertia[0] + height[0]
        stiffness[4, 4] = breadth[2] + height[0]
        stiffness[3, 5] = -area[1]
        # Strips feel nothing in surge, so its added mass is that of the spheroid of this length and volume.
        self.surge_coefficient = _spheroid_added_mass(math.sqrt(math.pi * self.length**3 / (6 * volume)))
        surge = np.diag([self.surge_coefficient * self.density * volume, 0, 0, 0, 0, 0])
        return Hydrostatics(self.density * GRAVITY * stiffness, volume, centre), about_origin(surge, centre)

    def _by_station(self, quantity: Callable[[SectionFlow], Complexes | Floats]) -> Complexes:
        values = {flow: quantity(flow) for flow in {strip.flow for strip in self.strips} if flow}
        nothing = np.zeros_like(next(iter(values.values())))
        return np.array([values[strip.flow] if strip.flow else nothing for strip in self.strips], complex)

    def radiation(self, omega: Floats) -> tuple[Floats, Floats]:
        """Added mass and wave damping, each (frequencies, 6, 6)."""
        sections = self._by_station(lambda flow: np.array(flow.radiation(omega))).real
        plain, first, second = self.density * np.tensordot(self.moments, sections, axes=1)
        total = along_hull(plain, first, second)
        return total[0] + self.surge_mass, total[1]

    def excitation(self, omega: Floats, heading: float) -> Complexes:
        """Loads on the fixed hull per metre of wave amplitude, (frequencies, 6)."""
        across = round(math.sin(heading), 15)
        along = wavenumber(omega, self.depth) * round(math.cos(heading), 15)
        weights = self.weights(along)
        sections = self._by_station(lambda flow: flow.excitation(omega, across))
        plain, first = np.einsum("pns,snm->pnm", weights[:2], sections)
        loads = plain @ LEVEL + first @ LEVER
        if along.any():
            # The push along the hull is the pressure's gradient over the volume, and the added mass's part.
            pressure = self._by_station(lambda flow: flow.pressure_moments(omega, across))
            push = 1j * along[:, None] * np.einsum("ns,snm->nm", weights[0], pressure)
            loads[:, [0, 4, 5]] += push * [1 + self.surge_coefficient, 1 + self.surge_coefficient, -1]
        return np.asarray(self.density * loads)

    def drift(self, omega: Floats, heading: float, motions: Complexes) -> DriftLoads:
        """The mean force on each strip, from the waves that it reflects and absorbs as it moves."""
        if abs(math.cos(heading)) > BEAM_SEAS:
            raise NoResultError(
                f"sections give drift in beam waves only, not at {math.degrees(heading):.4g} deg. "
                "Use 90 deg, or describe the hull with [panels]. For its added resistance, give a speed."
            )
        side = math.copysign(1, math.sin(heading))
        fine = np.unique(np.append(self.x, np.linspace(self.x[0], self.x[-1], 17)))
        points, weights = np.polynomial.legendre.leggauss(2)
        halves = np.diff(fine)[:, None] / 2
        x, lengths = (fine[:-1, None] + halves * (1 + points)).ravel(), (halves * weights).ravel()
        shares: defaultdict[SectionFlow | None, Floats] = defaultdict(lambda: np.zeros(x.size))
        for strip, at_stations in zip(self.strips, np.eye(self.x.size), strict=True):
            shares[strip.flow] += lengths * np.interp(x, self.x, at_stations)
        mean = np.zeros((omega.size, 6))
        for flow, share in shares.items():
            if flow and (near := share > 0).any():
                # Waves towards -y meet the mirror image of the motion.
                local = (motions @ LEVEL.T + x[near, None, None] * (motions @ LEVER.T)) * [side, 1, side]
                levers = share[near, None] * np.c_[np.ones(x.size), x][near]
                mean[:, [1, 5]] += side * self.density * flow.drift(omega, local).T @ levers
        return DriftLoads("Maruo's formula", omega, mean, follows_motions=True)

    def warnings_at(self, omega: Floats, heading: float) -> list[Notice]:
        """Where the hull is too short for strip theory."""
        beam_seas = abs(math.cos(heading)) < BEAM_SEAS
        if self.in_flume and not beam_seas:
            message = (
                f"the section is a short prism along x, and is right only in beam seas. The heading is "
                f"{math.degrees(heading):.4g} deg: use 90 deg."
            )
            return [Notice(WarningCode.SECTION_NOT_IN_BEAM_SEAS, message)]
        if not self.in_flume and self.length < _SLENDER * self._beam:
            message = (
                f"the hull is only {self.length / self._beam:.1f} beams long, and strip theory ignores the "
                "flow round its ends. Unless it spans a flume, describe it with [panels]."
            )
            return [Notice(WarningCode.HULL_NOT_SLENDER, message)]
        return []


def along_hull(plain: Floats, first: Floats, second: Floats) -> Floats:
    """The hull's matrices (..., 6, 6), from the integrals of its strips' (..., 3, 3) times 1, x and x^2."""
    return np.asarray(LEVEL.T @ (plain @ LEVEL + first @ LEVER) + LEVER.T @ (first @ LEVEL + second @ LEVER))


def _spheroid_added_mass(length_over_diameter: float) -> float:
    """Lamb's coefficient for a prolate spheroid that moves along its axis."""
    eccentricity = math.sqrt(1 - 1 / max(length_over_diameter, 1.001) ** 2)
    alpha = 2 * (1 - eccentricity**2) / eccentricity**3 * (math.atanh(eccentricity) - eccentricity)
    return alpha / (2 - alpha)
