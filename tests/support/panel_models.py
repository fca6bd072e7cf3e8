"""Bodies of members, meshed and solved with Capytaine."""

import itertools
import logging

import numpy as np
import xarray as xr
from support.extras import require_extra


def _exposed_faces(boxes, cell):
    """The wet outside of boxes ((x0, x1), (y0, y1), (z0, z1)) on a grid, in the quarter x, y > 0."""
    cells = {
        index
        for box in boxes
        for index in itertools.product(*(range(round(low / cell), round(high / cell)) for low, high in box))
    }
    for index, axis, side in itertools.product(sorted(cells), range(3), (0, 1)):
        step, first, second = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        beyond = tuple(index + (2 * side - 1) * step)
        if beyond not in cells and beyond[2] < 0 and min(index[:2]) >= 0:
            corners = index + side * step + np.array([0 * first, first, first + second, second])
            yield cell * (corners if side else corners[::-1])


def box_mesh(boxes, cell):
    """A mesh with two planes of symmetry."""
    require_extra("panels")
    import capytaine

    corners = np.array(list(_exposed_faces(boxes, cell)), dtype=float)
    quarter = capytaine.Mesh(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 4).tolist())
    half = capytaine.ReflectionSymmetricMesh(quarter, plane="xOz")
    return capytaine.ReflectionSymmetricMesh(half, plane="yOz")


def solve(mesh, *, cog, mass_matrix, stiffness, periods, heading):
    """RAOs and loads (6, periods) about the centre of gravity, in our convention of phase."""
    import capytaine
    from capytaine.post_pro import rao

    logging.getLogger("capytaine").setLevel(logging.ERROR)
    body = capytaine.FloatingBody(mesh, capytaine.rigid_body_dofs(rotation_center=cog), center_of_mass=cog)
    # This Green function needs no table, which the default one takes many seconds to build.
    solver = capytaine.BEMSolver(green_function=capytaine.LiangWuNoblesseGF(), method="direct")
    dofs = list(body.dofs)
    cases = {"period": periods, "wave_direction": [heading], "radiating_dof": dofs, "rho": [1000.0]}
    results = solver.fill_dataset(xr.Dataset(coords=cases), body, hydrostatics=False, progress_bar=False)
    results = results.sel(radiating_dof=dofs, influenced_dof=dofs, period=periods)
    results["inertia_matrix"] = (("influenced_dof", "radiating_dof"), mass_matrix)
    results["hydrostatic_stiffness"] = (("influenced_dof", "radiating_dof"), stiffness)
    motions = rao(results).squeeze().transpose("radiating_dof", "period")
    loads = results["excitation_force"].squeeze().transpose("influenced_dof", "period")
    return motions.values.conj(), loads.values.conj()
