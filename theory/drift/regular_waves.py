"""The mean load of a regular wave."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.conventions import DOFS, LOAD_UNITS, LOADS, Attr
from ...core.errors import NoResultError
from ...core.interpolation import within
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.results import channel_coordinates, frequency_coordinates, result_channels
from ...core.seas import SeaState
from ..dynamics.labels import model_attributes
from ..dynamics.system import System, build_system
from ..hydrodynamics import DriftLoads, motion_at
from ..model.model_file import Model
from ..prediction.channels import PointLike, point_of
from ..prediction.raos import predict_system
from .offsets import channels_of, levels_of, pushed

HORIZONTAL = {"force_x": 0, "force_y": 1, "moment_z": 5}
_END_ROUNDING = 1e-3  # relative; the ends of a file's range are typed rounded


def mean_drift(
    model: Model,
    periods: ArrayLike | None = None,
    *,
    heading: float = 0.0,
    at: PointLike | None = None,
    wave_amplitude: ArrayLike | None = None,
) -> xr.Dataset:
    """The mean drift load of regular waves.

    Parameters
    ----------
    model : Model
        A body whose source gives drift: sections, panels or a solver's files.
    periods : array_like, optional
        The waves' own periods in s. By default, a grid that is refined at resonances.
    heading : float, default 0.0
        The direction to which the waves travel, in rad from +x towards +y.
    at : sequence, optional
        The point (x, y, z) in m that the moment is about. By default, the centre of gravity.
    wave_amplitude : array_like, optional
        The amplitude in m for which drag is linearised, as in `predict`.

    Returns
    -------
    xarray.Dataset
        `drift` per wave amplitude squared, on `channel` and `frequency` (Hz). The channels are `force_x` and
        `force_y` (N/m^2), and `moment_z` (N*m/m^2). What the source does not give is NaN.

    Notes
    -----
    Sections follow Maruo (1960). Panels use the momentum of the waves far off (Maruo, 1960; Newman, 1967). A
    solver's files give their own values.
    """
    return mean_drift_of(build_system(model), periods, heading, at, wave_amplitude)


def mean_drift_of(
    system: System,
    periods: ArrayLike | None,
    heading: float,
    at: PointLike | None = None,
    wave_amplitude: ArrayLike | None = None,
    sea: SeaState | xr.Dataset | None = None,
) -> xr.Dataset:
    """`mean_drift`, for a system that is already built."""
    point = point_of(system, at)
    frequency, values, loads = _mean_loads(system, periods, heading, wave_amplitude, sea, fixed=False)
    values = values @ motion_at(-point)
    values[:, [mode for mode in range(6) if mode not in loads.modes]] = np.nan
    described = {Attr.LONG_NAME: "mean drift load per wave amplitude squared", Attr.CHANNEL_UNITS: "{unit}"}
    attributes = {Attr.HEADING: heading, Attr.REFERENCE_POINT: point.tolist(), "drift_method": loads.method}
    result = xr.Dataset(
        {"drift": (("channel", "frequency"), values[:, list(HORIZONTAL.values())].T, described)},
        frequency_coordinates(frequency)
        | channel_coordinates(list(HORIZONTAL), ("N/m^2", "N/m^2", "N*m/m^2")),
        model_attributes(system, "drift") | attributes,
    )
    return with_warnings(result, loads.warnings)


def offsets_under(
    system: System, period: float, heading: float, amplitude: float, at: PointLike | None, *, fixed: bool
) -> xr.Dataset:
    """The `mean` of each motion and tension in one regular wave, and its level `at_rest`.

    The channels of a `fixed` body are the loads on it.
    """
    point = point_of(system, at)
    _, (values,), loads = _mean_loads(system, [period], heading, amplitude, None, fixed=fixed)
    values, notices = values * amplitude**2, list(loads.warnings)
    if fixed:
        names, units = ([one[mode] for mode in loads.modes] for one in (LOADS, LOAD_UNITS))
        mean, at_rest = (values @ motion_at(-point))[list(loads.modes)], 0 * values[list(loads.modes)]
    else:
        moved, adrift = pushed(system, np.nan_to_num(values) @ motion_at(-system.cog))
        channels = channels_of(system, system.offset[None].astype(complex), point)
        names, units = [one.name for one in channels], [one.unit for one in channels]
        mean, at_rest = levels_of(moved, point), levels_of(system, point)
        mean, notices = mean * (np.nan if adrift or np.isnan(values).any() else 1), notices + adrift
    variables = {"mean": ("channel", mean), "at_rest": ("channel", at_rest)}
    return with_warnings(xr.Dataset(variables, channel_coordinates(names, units)), notices)


def _mean_loads(
    system: System,
    periods: ArrayLike | None,
    heading: float,
    wave_amplitude: ArrayLike | None,
    sea: SeaState | xr.Dataset | None,
    *,
    fixed: bool,
) -> tuple[Floats, Floats, DriftLoads]:
    """Frequencies in Hz, the loads (frequencies, 6) about the origin, and their source with all warnings."""
    rao = predict_system(system, periods, heading, (0, 0, 0), wave_amplitude, sea, "displacement", True)
    frequency = rao["frequency"].values
    omega = np.clip(math.tau * frequency, *system.hydrodynamics.omega_range)
    responses = {} if fixed else dict(zip(result_channels(rao), rao["response"].values, strict=True))
    motions = np.array([responses.get(dof, 0j * omega) for dof in DOFS]).T
    loads = system.hydrodynamics.drift(omega, heading, motions)
    if fixed and system.free.size and not loads.follows_motions:
        raise NoResultError(f"{loads.method}: holds the drift of the floating body, not of the fixed one.")
    values, notices = loads.mean_at(omega), list(loads.warnings)
    outside = ~within(omega, loads.omega[[0, -1]] * [1 - _END_ROUNDING, 1 + _END_ROUNDING])
    values[outside] = np.nan
    if outside.any() and periods is not None:
        message = (
            f"{loads.method} gives drift from {math.tau / loads.omega[-1]:.4g} to "
            f"{math.tau / loads.omega[0]:.4g} s, so other periods have none. Solve them too."
        )
        notices.append(Notice(WarningCode.DRIFT_OUTSIDE_RANGE, message))
    return frequency, values, replace(loads, warnings=tuple(notices))
