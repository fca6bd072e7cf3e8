"""Potential flow round a section that is symmetric about its centreline, by Green's identity on panels.

Loads are for a metre of length and unit density, in sway, heave and roll about the origin.
"""

import math
from functools import lru_cache

import numpy as np

from ...core.arrays import Booleans, Complexes, Floats
from ...core.conventions import GRAVITY
from ...core.waves import depth_profiles, group_velocity, wavenumber
from .green import Influence
from .shapes import Panels, panelled, wetted

_PARITY = [1, 0, 1]  # of sway, heave and roll: 0 is even in y
COUPLED = np.equal.outer(_PARITY, _PARITY)
_INSIDE_POINTS = 7
GRID_STEP = 0.1  # in the logarithm of frequency
_SMALL_PHASE = 3e-4  # rad; below it the first term of a series is closer than the closed form
_INTERPOLATION_ERROR = 2e-3  # of the potential; beyond it a frequency is solved by itself


@lru_cache(maxsize=256)
def section_flow(outline: tuple[complex, ...], depth: float | None, count: int) -> "SectionFlow":
    """The flow round an outline. Sweeps and fits that leave the shape alone solve it only once."""
    return SectionFlow(panelled(wetted(np.array(outline)), count), depth)


class SectionFlow:
    """Solves each frequency at most once."""

    def __init__(self, panels: Panels, depth: float | None) -> None:
        self.panels, self.depth = panels, depth
        self._along, self._weights = panels.quadrature()
        self._normals = panels.mode_normals(self._along)
        # The identity also holds, with no potential of its own, on the waterplane inside the body. Only
        # the true flow meets those equations too, and so there are no irregular frequencies.
        fractions = np.sin((np.arange(_INSIDE_POINTS) + 0.4) / _INSIDE_POINTS * np.pi / 2)
        inside = [low + (high - low) * fractions for low, high in panels.waterline()]
        self._points = np.concatenate([panels.middle, *inside])
        self._influence: Influence | None = None
        self._solved: dict[float, Complexes] = {}

    def solve(self, omega: float) -> Complexes:
        """On each panel: the potentials of unit velocity in the three modes; and the even and the odd part
        of the pressure head on the fixed section, in waves of unit amplitude towards +y.
        """
        if omega not in self._solved:
            self._influence = self._influence or Influence(self.panels, self._points, self.depth)
            source, dipole = self._influence.at(omega)
            system = dipole + np.pi * np.eye(*dipole.shape[1:])
            k = wavenumber(omega, self.depth)
            head = depth_profiles(k, self._points.imag, self.depth)[0] * np.exp(-1j * k * self._points.real)
            known = np.zeros((2, self._points.size, 4), complex)
            known[..., :3] = source @ self._normals.mean(axis=-1).T
            known[..., 3] = 2 * np.pi * np.array([head.real, 1j * head.imag])
            adjoint = system.conj().swapaxes(1, 2)
            found = np.linalg.solve(adjoint @ system, adjoint @ known)
            self._solved[omega] = found[[*_PARITY, 0, 1], :, [0, 1, 2, 3, 3]]
        return self._solved[omega]

    def potentials(self, omega: Floats) -> Complexes:
        """The three modes' potentials (frequencies, 3, panels).

        They come from a fixed grid of frequencies wherever they are smooth on it. So a result does not
        depend on which other frequencies were asked for, and a fine sweep costs no more than a coarse one.
        """
        place = np.log(omega) / GRID_STEP
        below = np.floor(place).astype(int)
        steps, index = np.unique(below[:, None] + np.arange(-1, 3), return_inverse=True)
        grid = np.array([self.solve(math.exp(step * GRID_STEP))[:3] for step in steps])
        a, b, c, d = grid[index.reshape(-1, 4).T]
        t = (place - below)[:, None, None]
        third = d - 3 * c + 3 * b - a
        result: Complexes = b + t * (c - b) + t * (t - 1) * ((c - 2 * b + a) / 2 + (t + 1) * third / 6)
        for row in np.flatnonzero(self.is_rough(b, third)):
            result[row] = self.solve(float(omega[row]))[:3]
        return result

    def is_rough(self, potentials: Complexes, third_difference: Complexes) -> Booleans:
        """Where a cubic through four neighbouring frequencies would miss the potentials."""
        lever = np.array([1, 1, self.panels.size])
        error = (np.abs(third_difference) @ self.panels.length / lever).max(axis=1) / 40
        size = (np.abs(potentials) @ self.panels.length / lever).max(axis=1)
        return np.asarray(error > _INTERPOLATION_ERROR * size)

    def pressure_loads(self, potentials: Complexes) -> Complexes:
        """A - iB/w, (frequencies, 3, 3), from the pressure of the three modes' flows."""
        normals = (self._normals * self._weights).sum(axis=-1)
        return np.asarray(-2 * COUPLED * (normals @ potentials.swapaxes(1, 2)))

    def radiation(self, omega: Floats) -> tuple[Floats, Floats]:
        """Added mass, and damping from the energy that the waves carry off, which is never negative."""
        potentials = self.potentials(omega)
        added = self.pressure_loads(potentials).real
        loads = self.wave_loads(omega, 1.0, potentials)
        products = COUPLED * (loads[:, :, None] * loads[:, None, :].conj()).real
        damping = products / (2 * GRAVITY * group_velocity(omega, self.depth))[:, None, None]
        return (added + added.swapaxes(1, 2)) / 2, damping

    def excitation(self, omega: Floats, across: float) -> Complexes:
        """Wave loads (frequencies, 3) by Haskind's relation. `across` is the sine of the heading."""
        return self.wave_loads(omega, across, self.potentials(omega))

    def wave_loads(self, omega: Floats, across: float, potentials: Complexes) -> Complexes:
        """The same, from potentials that are known."""
        undisturbed, scattering = self.wave_parts(omega, across)
        return np.asarray(undisturbed + np.einsum("nmp,nmp->nm", scattering, potentials))

    def wave_parts(self, omega: Floats, across: float | Floats) -> tuple[Complexes, Complexes]:
        """The loads of the undisturbed wave (waves, 3), and the weights (waves, 3, panels) that turn each
        mode's potential into the diffraction load.
        """
        head, slope = self._incident(omega, across)
        undisturbed = np.einsum("nmpq,mpq->nm", head[:, _PARITY], self._normals)
        return -2 * GRAVITY * undisturbed, 2 * GRAVITY * np.einsum("nspq->nsp", slope)[:, _PARITY]

    def water_rise(self, omega: Floats, across: Floats) -> tuple[Floats, float]:
        """The water's vertical motion in waves of unit amplitude, integrated over the breadth that the
        section shows from above and below; and that breadth.
        """
        k, points = wavenumber(omega, self.depth)[:, None], self.panels.middle
        rise = depth_profiles(k, points.imag, self.depth)[1] * GRAVITY * k / omega[:, None] ** 2
        breadths = np.abs((self.panels.end - self.panels.start).real)
        return rise * np.cos(k * across[:, None] * points.real) @ breadths, float(breadths.sum())

    def _incident(self, omega: Floats, across: float | Floats) -> tuple[Complexes, Complexes]:
        """The even and odd parts of the wave's pressure head and of its normal slope, times the weights."""
        k = wavenumber(omega, self.depth)[:, None, None]
        level, vertical = depth_profiles(k, self._along.imag, self.depth)
        k_across = k * np.reshape(across, (-1, 1, 1))
        phase = np.exp(-1j * k_across * self._along.real)
        normal = self.panels.normal[:, None]
        parts = np.stack([phase.real, 1j * phase.imag], axis=1) * self._weights
        sideways = (-1j * k_across * level * normal.real)[:, None] * parts[:, ::-1]
        return level[:, None] * parts, sideways + (k * vertical * normal.imag)[:, None] * parts

    def pressure_moments(self, omega: Floats, across: float | Floats) -> Complexes:
        """The integrals of the wave's pressure over the section's area, plain and times z and y: (n, 3)."""
        k = wavenumber(omega, self.depth)[:, None, None]
        y, z = self._along.real, self._along.imag
        rise = (
            2
            * GRAVITY
            * depth_profiles(k, z, self.depth)[0]
            * self._weights
            * self.panels.normal.real[:, None]
        )
        phase = k * np.reshape(across, (-1, 1, 1)) * y
        even = y * np.sinc(phase / np.pi)
        small = np.abs(phase) < _SMALL_PHASE
        bessel = np.where(small, phase / 3, (np.sinc(phase / np.pi) - np.cos(phase)) / (phase + small))
        odd = -1j * y**2 * bessel
        return np.stack([(rise * part).sum(axis=(1, 2)) for part in (even, even * z, odd)], axis=1)

    def diffraction(self, omega: Floats) -> tuple[Complexes, Complexes]:
        """For the fixed section in waves towards +y: loads by the pressure itself, (frequencies, 3);
        and the reflected and the transmitted wave at y = 0, (frequencies, 2).
        """
        head = np.array([self.solve(float(one))[3:] for one in omega])
        loads = -2 * GRAVITY * np.einsum("nmp,mpq,pq->nm", head[:, _PARITY], self._normals, self._weights)
        scattered = [
            2 * np.einsum("nsp,nspq->n", head, self._incident(omega, across)[1]) for across in (1.0, -1.0)
        ]
        return loads, self._far_wave(omega)[:, None] * np.stack(scattered, axis=1) + np.array([0, 1])

    def radiated(self, omega: Floats, motion: Complexes) -> Complexes:
        """The waves that a motion (frequencies, 3) sends towards -y and towards +y, (frequencies, 2)."""
        work = np.stack([(self.excitation(omega, across) * motion).sum(axis=1) for across in (1.0, -1.0)], 1)
        return np.asarray((self._far_wave(omega) * omega**2 / GRAVITY**2)[:, None] * work)

    def drift(self, omega: Floats, motion: Complexes) -> Floats:
        """The mean force in waves of unit amplitude towards +y, for motions (..., frequencies, 3).

        A reflected wave gives up twice its momentum (Maruo, 1960), and one that the motion's damping
        absorbs gives it up once (Longuet-Higgins, 1977).
        """
        loads = np.array([self.excitation(omega, across) for across in (1.0, -1.0)])
        of_fixed, speed = self.diffraction(omega)[1][:, 0], group_velocity(omega, self.depth)
        momentum = GRAVITY / 2 * speed * wavenumber(omega, self.depth) / omega
        far = self._far_wave(omega) * omega**2 / GRAVITY**2
        back, onward = far * np.einsum("snm,...nm->s...n", loads, motion)
        work = (loads[0].conj() * 1j * omega[:, None] * motion).sum(axis=-1).real
        absorbed = work / (GRAVITY * speed) - np.abs(back) ** 2 - np.abs(onward) ** 2
        return np.asarray(momentum * (2 * np.abs(of_fixed + back) ** 2 + absorbed))

    def _far_wave(self, omega: Floats) -> Complexes:
        return np.asarray(-0.5j * GRAVITY / (omega * group_velocity(omega, self.depth)))
