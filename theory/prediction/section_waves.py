"""The waves that a section in beam seas reflects and lets through."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.conventions import DOFS
from ...core.errors import InputError
from ...core.results import make_rao, result_channels
from ..dynamics.system import build_system
from ..model.model_file import Model
from ..sections.strips import StripHull
from .raos import predict


def reflection_and_transmission(
    model: Model,
    periods: ArrayLike | None = None,
    *,
    fixed: bool = False,
    wave_amplitude: ArrayLike | None = None,
) -> xr.Dataset:
    """The waves that a long body of one section reflects and lets through, in beam seas.

    Parameters
    ----------
    model : Model
        A `[section]` with no stations. The waves travel towards +y.
    periods : array_like, optional
        The waves' own periods in s. By default, a grid that is refined at resonances.
    fixed : bool, default False
        Whether the body is held still.
    wave_amplitude : array_like, optional
        The amplitude in m for which drag is linearised, as in `predict`.

    Returns
    -------
    xarray.Dataset
        An RAO with the channels `reflection` and `transmission`, in m/m. Each `response` is that wave's
        complex elevation, carried back to y = 0, over the incident wave's there.

    Notes
    -----
    By two-dimensional potential flow, solved on panels by Green's identity.
    """
    hull = build_system(model).hydrodynamics
    if model.section is None or model.section.stations or not isinstance(hull, StripHull):
        raise InputError(f"{model.source}: only a [section] of one shape has reflection and transmission.")
    rao = predict(
        model, periods, heading=math.pi / 2, at=(0, 0, 0), wave_amplitude=wave_amplitude, forces=True
    )
    omega, flow = math.tau * rao["frequency"].values, hull.strips[0].flow
    assert flow is not None
    waves = flow.diffraction(omega)[1]
    if not fixed:
        responses = dict(zip(result_channels(rao), rao["response"].values, strict=True))
        waves += flow.radiated(omega, np.array([responses.get(dof, 0 * omega) for dof in DOFS[1:4]]).T)
    channels = {"reflection": waves[:, 0], "transmission": waves[:, 1]}
    return make_rao(rao["frequency"].values, channels, dict.fromkeys(channels, "m/m"), attrs=rao.attrs)
