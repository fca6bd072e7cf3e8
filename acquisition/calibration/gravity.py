"""Calibrating accelerometers by turning them over in gravity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import GRAVITY
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ...core.provenance import source_of
from .files import Calibration, origin_of
from .matching import LoadMatch
from .plateaus import MismatchError, Plateau, readings_of, samples_of
from .raw import raw_channel, raw_unit_of, refuse_scaled
from .steps import fit_line, warnings_about

_TURNED = 0.05  # of the span: an axis this near its extreme points up or down
_AT_EXTREME = _TURNED / 5  # of the span; only rests this near an extreme are fitted as +g or -g
_LEAST_GRAVITY, _MOST_GRAVITY = 9.7, 9.9  # m/s^2; gravity anywhere on Earth lies between
_LEAST_SWING = 30  # standard uncertainties of a level; an axis that moves less was not turned
_ILL_CONDITIONED = 30  # condition number; beyond it the attitudes do not tell gains from offsets
_WORST_MISFIT = 0.05  # of g; a rest that misses by more was moving, or the axes are of several sensors


def calibrate_accelerometer(
    run: xr.Dataset, channels: str | Sequence[str], *, gravity: float = GRAVITY
) -> dict[str, Calibration]:
    """Calibrate accelerometers by turning them over in gravity.

    Parameters
    ----------
    run : xarray.Dataset
        A record in which each axis rests pointing up (+g), and later down.
    channels : str or list of str
        The axes. Three are taken as one sensor's, and are fitted so that every rest reads g in all. They need
        six or more attitudes, which need not be square.
    gravity : float, optional
        The local gravity in m/s^2. By default, 9.80665.

    Returns
    -------
    dict of Calibration
        One for each channel, to m/s^2. `apply_calibration` takes it as it is.
    """
    refuse_scaled(run)
    raws = [raw_channel(run, name) for name in ([channels] if isinstance(channels, str) else channels)]
    if not raws or not _LEAST_GRAVITY < gravity < _MOST_GRAVITY:
        raise InputError(f"{source_of(run)}: name the channels, and give gravity in m/s^2, near 9.81.")
    where = f"{source_of(run)}, {', '.join(str(raw.name) for raw in raws)}"
    time, values = samples_of(raws)
    plateaus, _ = next(readings_of(time, values, 2 * len(raws) + 2), ([], []))
    levels = np.array([one.level for one in plateaus]).reshape(-1, len(raws))
    noise = np.max([one.uncertainty for one in plateaus], axis=0) if plateaus else 0.0
    if len(plateaus) < (6 if len(raws) == 3 else 2) or np.any(np.ptp(levels, axis=0) <= _LEAST_SWING * noise):
        raise MismatchError(
            f"{where}: not every axis was turned over. Rest the sensor with each axis pointing up, then "
            "down.",
            plateaus,
        )
    if len(raws) == 3:
        fits = _fit_sphere(plateaus, levels, gravity, where)
    else:
        fits = [_fit_extremes(plateaus, axis, gravity) for axis in range(len(raws))]
    calibrations = {}
    for raw, fit in zip(raws, fits, strict=True):
        name = str(raw.name)
        notices = warnings_about(fit, name)
        if fit["slope"] < 0:
            message = (
                "the slope is negative, because the axis is assumed to point up first. If it pointed down "
                "first, start later in the record."
            )
            notices.append(Notice(WarningCode.NEGATIVE_SLOPE, message, name))
        described = {"kind": "gravity", "channel": name, "unit": "m/s^2", "raw_unit": raw_unit_of(raw)}
        calibrations[name] = Calibration(warnings=tuple(notices), **(described | origin_of(run) | fit))
    return calibrations


def _sign(levels: Floats) -> float:
    """+1 if the high extreme comes first, as it does for a sensor that reads upward as positive."""
    near = _TURNED * np.ptp(levels)
    return 1.0 if np.argmax(levels > levels.max() - near) < np.argmax(levels < levels.min() + near) else -1.0


def _one_axis(plateaus: Sequence[Plateau], axis: int) -> list[Plateau]:
    return [
        replace(one, level=one.level[[axis]], uncertainty=one.uncertainty[[axis]], creep=one.creep[[axis]])
        for one in plateaus
    ]


def _fit_extremes(plateaus: Sequence[Plateau], axis: int, gravity: float) -> dict[str, Any]:
    # A rest on the side is left out: a degree of tilt there is 1.7 % of g, but only 0.015 % at an extreme.
    levels = np.array([one.level[axis] for one in plateaus])
    fraction = (levels - levels.min()) / np.ptp(levels)
    turned = np.abs(fraction - 0.5) > 0.5 - _AT_EXTREME
    loads = _sign(levels) * np.sign(fraction[turned] - 0.5) * gravity
    kept = [one for one, is_turned in zip(_one_axis(plateaus, axis), turned, strict=True) if is_turned]
    return fit_line(kept, LoadMatch(loads, np.ones(loads.size, bool)))


def _fit_sphere(
    plateaus: Sequence[Plateau], levels: Floats, gravity: float, where: str
) -> list[dict[str, Any]]:
    from scipy.optimize import least_squares

    centre, half = (levels.max(axis=0) + levels.min(axis=0)) / 2, np.ptp(levels, axis=0) / 2
    unit = (levels - centre) / half
    found = least_squares(lambda p: np.linalg.norm(unit * p[:3] + p[3:], axis=1) - 1, [1, 1, 1, 0, 0, 0])
    if np.linalg.cond(found.jac) > _ILL_CONDITIONED or np.abs(found.fun).max() > _WORST_MISFIT:
        message = (
            "the sensor does not read 1 g in every resting position. Rest each axis up and down, and name "
            "the channels of one sensor only."
        )
        raise MismatchError(f"{where}: {message}", plateaus)
    signs = np.array([_sign(column) for column in levels.T])
    read = gravity * signs * (unit * found.x[:3] + found.x[3:])
    true = read / (1 + found.fun)[:, None]
    freedom = len(plateaus) - 6
    noise = np.max([one.uncertainty / half for one in plateaus])
    scatter = max(noise, np.sqrt(2 * found.cost / freedom) if freedom else 0.0)
    deviations = scatter * gravity * np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)))
    fits = []
    for axis in range(3):
        fit = fit_line(_one_axis(plateaus, axis), LoadMatch(true[:, axis], np.ones(len(plateaus), bool)))
        slope_deviation = deviations[axis] / half[axis]
        fit |= {
            "slope_uncertainty": slope_deviation,
            "degrees_of_freedom": freedom,
            "non_linearity": None,
        }
        fit["offset_uncertainty"] = np.hypot(deviations[3 + axis], slope_deviation * centre[axis])
        fits.append(fit)
    return fits
