"""One wavenumber's radiation and diffraction, by Green's identity on Capytaine's influence matrices.

The waves of all headings are solved at once, and kept as Fourier series in the heading.
"""

import logging
import math
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.errors import InputError, NoResultError
from ...core.waves import depth_profiles
from .polygons import quadrature

_ROWS_AT_ONCE = 400
_REMEDY = 'Run: pip install ".[panels]"'


@dataclass(frozen=True)
class HullFlow:
    """For unit density and gravity. Series run over the orders -n to n.

    `added_mass` is (6, 6). `loads` (orders, 6) is the wave load as a series in the heading. `scattering`
    (orders, orders) is the fixed body's Kochin integral, as a series in the heading and in the direction.
    """

    added_mass: Floats
    loads: Complexes
    scattering: Complexes


@cache
def import_capytaine() -> Any:
    """Capytaine, without the handler that it gives to everyone's logging."""
    handlers, level = list(logging.root.handlers), logging.root.level
    try:
        import capytaine
    except ImportError:
        raise InputError(f"[panels] needs Capytaine, which is in the extra `panels`. {_REMEDY}") from None
    logging.root.handlers[:] = handlers
    logging.root.setLevel(level)
    logging.getLogger("capytaine").setLevel(logging.ERROR)
    if int(version("capytaine").partition(".")[0]) < 3:
        raise InputError(f"[panels] needs Capytaine 3 or later, not {version('capytaine')}. {_REMEDY}")
    return capytaine


@cache
def _green_function() -> Any:
    # The default table takes ten times as long to build. The default fit for finite depth is random.
    settings = {
        "tabulation_nr": 400,
        "tabulation_nz": 160,
        "tabulation_nb_integration_points": 401,
        "finite_depth_prony_decomposition_method": "fortran",
    }
    try:
        return import_capytaine().Delhommeau(**settings)
    except OSError:  # its own cache cannot be written
        return import_capytaine().Delhommeau(**settings, tabulation_cache_dir=None)


def headings_for(k: float, radius: float) -> Floats:
    """An odd number of even headings, enough for the Fourier series of a body of this radius."""
    order: int = math.ceil(k * radius + 2.5 * (k * radius) ** (1 / 3) + 2)
    return np.arange(2 * order + 1) * math.tau / (2 * order + 1)


def as_series(values: Complexes | Floats, axes: tuple[int, ...]) -> Complexes:
    """The Fourier coefficients of values at such headings."""
    return np.asarray(np.fft.fftshift(np.fft.fftn(values, axes=axes, norm="forward"), axes=axes))


def _potentials(mesh: Any, lid: Floats, copies: int, k: float, depth: float, slopes: Complexes) -> Complexes:
    """The potentials (panels, cases) that have these slopes along the normals.

    The identity also holds on the lid, with no potential of its own there. Only the true flow meets those
    equations too, and so there are no irregular frequencies.
    """
    from scipy.linalg import hadamard, lu_factor, lu_solve

    count, signs = mesh.nb_faces // copies, hadamard(copies)
    points = np.vstack([mesh.faces_centers[:count], lid])
    parts = np.tensordot(signs, slopes.reshape(copies, count, -1), axes=1) / copies
    matrices = np.empty((copies, len(points), count), complex)
    known = np.empty((copies, len(points), slopes.shape[1]), complex)
    for start in range(0, len(points), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        both = _green_function().evaluate(
            points[rows],
            mesh,
            free_surface=0.0,
            water_depth=depth,
            wavenumber=k,
            adjoint_double_layer=False,
            diagonal_term_in_double_layer=False,
        )
        # Capytaine's phases lag.
        source, dipole = (np.tensordot(signs, one.conj().reshape(-1, copies, count), (1, 1)) for one in both)
        matrices[:, rows], known[:, rows] = dipole, source @ parts
    for part, matrix, given in zip(parts, matrices, known, strict=True):
        matrix[np.arange(count), np.arange(count)] += 0.5
        factors = lu_factor(matrix[:count].T, overwrite_a=True, check_finite=False)
        # Least squares with the lid's few rows, as a correction to the square system.
        through = lu_solve(factors, matrix[count:].T, check_finite=False).T
        misses = np.linalg.solve(
            np.eye(len(lid)) + through @ through.conj().T, given[count:] - through @ given[:count]
        )
        part[:] = lu_solve(factors, given[:count] + through.conj().T @ misses, trans=1, check_finite=False)
    return np.asarray(np.tensordot(signs, parts, axes=1).reshape(slopes.shape))


def solve_flow(panels: Floats, lid: Floats, copies: int, k: float, depth: float | None) -> HullFlow:
    """The flow round panels that come as `copies` mirror images."""
    corners = np.arange(4 * len(panels)).reshape(-1, 4)
    is_distinct = (panels != np.roll(panels, 1, axis=1)).any(axis=2)
    faces = [own[kept].tolist() for own, kept in zip(corners, is_distinct, strict=True)]
    mesh = import_capytaine().Mesh(panels.reshape(-1, 3), faces, auto_clean=False, auto_check=False)
    points, vectors = quadrature(panels)
    modes = np.concatenate([vectors, np.cross(points, vectors)], axis=2)
    areas, pushes = np.linalg.norm(vectors.sum(axis=1), axis=1)[:, None], modes.sum(axis=1)

    headings = headings_for(k, float(np.hypot(panels[..., 0], panels[..., 1]).max()))
    travel = np.array([np.cos(headings), np.sin(headings)])
    level, upright = (one[..., None] for one in depth_profiles(k, points[..., 2], depth))
    phases = np.exp(-1j * k * points[..., :2] @ travel)
    heads = level * phases
    fluxes = (k * phases * (upright * vectors[..., 2:] - 1j * level * (vectors[..., :2] @ travel))).sum(
        axis=1
    )

    found = _potentials(mesh, lid, copies, k, depth or math.inf, np.hstack([pushes, -fluxes]) / areas)
    if not np.isfinite(found).all():
        raise NoResultError(
            f"Capytaine finds no flow for waves {math.tau / k:.3g} m long. Check that no two panels lie on "
            "each other, or change `size` in [panels]."
        )
    added_mass, scattered = -(pushes.T @ found[:, :6]).real, found[:, 6:]
    loads = -np.tensordot(heads, modes, axes=((0, 1), (0, 1))) - scattered.T @ pushes
    # The conjugate of a wave is the wave that runs the other way, which picks out one direction far off.
    scattering = scattered.T @ fluxes.conj() + fluxes.T @ heads.mean(axis=1).conj()
    return HullFlow((added_mass + added_mass.T) / 2, as_series(loads, (0,)), as_series(scattering, (0, 1)))
