"""Calibrating a wave gauge or a load cell from a record of known steps."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode, counted, warnings_of
from ...core.provenance import source_of
from ...core.sensors import ROLE_UNITS
from ...core.units import conversion, dimensions_of
from .files import Calibration, Step, origin_of
from .matching import LoadMatch, match_loads, without_repeats
from .plateaus import ALIKE, MismatchError, Plateau, readings_of, samples_of
from .raw import raw_channel, raw_unit_of, refuse_scaled

_LARGE = 0.01  # of the span; a sound sensor is good to a percent
# Each code is also the name of the calibration's field.
_FAULTS = {
    WarningCode.NON_LINEARITY: (
        "the steps are off the line by {:.1%} of the span. Check the loads and the sensor's range."
    ),
    WarningCode.HYSTERESIS: (
        "readings at one load differ by {:.1%} of the span. Check the mounting for friction."
    ),
    WarningCode.CREEP: (
        "a plateau creeps by {:.1%} of the span. Wait longer at each step, or check the sensor."
    ),
    WarningCode.ZERO_RETURN: (
        "the zero moves by {:.1%} of the span. Let the sensor warm up, and check its mounting."
    ),
}
_CLEAR_OF_LOADS = 0.3  # of the smallest step; levels that differ by more are never joined as one plateau
_ON_THE_WAY = 0.05  # of the span, by which a change of load may overshoot the levels on either side
_STOP_ON_THE_WAY = 0.15  # of the usual plateau's length; a slow change of load can look still for this long
_STOP_ELSEWHERE = 0.05  # likewise, at a level that no change of load passes
_CLIPPED = 1e-4  # of the input's range; a level this near its end is the converter's limit
_CREEP_IN_NOISE = 4  # standard uncertainties of a level; so much of a creep may be noise


def calibrate_steps(run: xr.Dataset, channel: str, loads: Sequence[float], *, unit: str) -> Calibration:
    """Calibrate a gauge or a load cell from a record of known steps.

    Parameters
    ----------
    run : xarray.Dataset
        A record that rests at each load in turn, or a table with one reading for each load.
    channel : str
        The sensor's channel. Its raw values are used.
    loads : list of float
        The loads or levels in `unit`, in the order applied. Returns to zero need not be listed. Those that
        are not listed stay out of the fit, and check it.
    unit : str
        The unit of the loads, such as "mm" or "N".

    Returns
    -------
    Calibration
        The line from raw values to SI, with its uncertainty, non-linearity, hysteresis and creep.

    Raises
    ------
    NoResultError
        If the plateaus do not match the loads. The message lists what was found.

    Notes
    -----
    The plateaus' levels are fitted to the loads by least squares, and the line is inverted.
    """
    refuse_scaled(run)
    raw = raw_channel(run, channel)
    name, where = str(raw.name), f"{source_of(run)}, {raw.name}"
    like = ROLE_UNITS.get(run[name].attrs.get(Attr.ROLE, ""))
    if (found := conversion(unit, like)) is None:
        dimensions_of(unit)
        raise InputError(f"{where}: its role needs {like}, not {unit}. Give the loads in such a unit.")
    typed = np.asarray(loads, dtype=np.float64)
    if typed.ndim != 1 or not np.isfinite(typed).all() or np.unique(typed).size < 2:
        raise InputError(f"{where}: a calibration needs two or more different loads, such as 0,1,2.")
    plateaus, match, notices = _find_steps(raw, typed, where)
    _refuse_clipped(raw, plateaus, where)
    if unit.strip() == "g" and not like:
        notices.append(
            Notice(WarningCode.AMBIGUOUS_UNIT, "'g' is read as gravity. Write gf for weights in grams.", name)
        )
    in_si = LoadMatch(match.loads * found.factor + found.offset, match.listed)
    fit = fit_line(plateaus, in_si)
    notices += warnings_about(fit, name)
    return Calibration(
        kind="steps",
        channel=name,
        unit=found.unit,
        raw_unit=raw_unit_of(raw),
        warnings=(*(one for one in warnings_of(run) if one.code != WarningCode.NOT_CALIBRATED), *notices),
        **origin_of(run),
        **fit,
    )


def _find_steps(
    raw: xr.DataArray, loads: Floats, where: str
) -> tuple[list[Plateau], LoadMatch, list[Notice]]:
    time, values = samples_of([raw])
    name = str(raw.name)
    readings: Iterator[tuple[list[Plateau], list[Plateau]]]
    if time.size == loads.size:  # a table of readings, one a load
        nothing = np.zeros(1)
        plain = [Plateau(t, t, level, nothing, nothing) for t, level in zip(time, values.T, strict=True)]
        readings = iter([(plain, [])])
    else:
        alike = min(ALIKE, _CLEAR_OF_LOADS * np.abs(np.diff(without_repeats(loads))).min() / np.ptp(loads))
        readings = readings_of(time, values, max(loads.size, 4), alike)
    likeliest: list[Plateau] = []
    for plateaus, pauses in readings:
        likeliest = likeliest or plateaus
        if match := match_loads(np.array([one.level[0] for one in plateaus]), loads):
            notices = [Notice(WarningCode.LOADS_ASSUMED, match.warning, name)] if match.warning else []
            message = (
                "a pause, much shorter than the plateaus, is left out. Check in the plot that it was not a "
                "load step."
            )
            notices += [
                Notice(WarningCode.PAUSE, message, name, p.start, p.end)
                for p in pauses
                if _is_stop(p, plateaus)
            ]
            return plateaus, match, notices
    raise MismatchError(
        f"{where}: the plateaus do not match the loads on a straight line. The record has "
        f"{counted(len(likeliest), 'plateau')}, for {loads.size} loads "
        f"({', '.join(f'{load:g}' for load in loads)}). List every load in the order applied, or cut the "
        "record with --start and --end.",
        likeliest,
    )


def _is_stop(pause: Plateau, plateaus: Sequence[Plateau]) -> bool:
    """A slow change of load can look still for a moment, but only on its way between two levels."""
    levels = np.array([one.level[0] for one in plateaus])
    after = sum(one.start < pause.start for one in plateaus)
    beside, margin = levels[max(after - 1, 0) : after + 1], _ON_THE_WAY * np.ptp(levels)
    on_the_way = beside.min() - margin <= pause.level[0] <= beside.max() + margin
    least = _STOP_ON_THE_WAY if on_the_way else _STOP_ELSEWHERE
    return bool(pause.length > least * np.median([one.length for one in plateaus]))


def _refuse_clipped(raw: xr.DataArray, plateaus: Sequence[Plateau], where: str) -> None:
    low, high = raw.attrs.get(Attr.CLIP_LIMITS, (-np.inf, np.inf))
    margin = _CLIPPED * (high - low) if np.isfinite(high - low) else 0.0
    for one in plateaus:
        if not low + margin < one.level[0] < high - margin:
            raise NoResultError(
                f"{where}: the step from {one.start:.1f} to {one.end:.1f} s is at the end of the input's "
                "range. Widen the range, or leave that load out with --start and --end."
            )


def fit_line(plateaus: Sequence[Plateau], match: LoadMatch) -> dict[str, Any]:
    """The fields of a calibration that follow from its plateaus and their loads."""
    levels, noise, creep = (
        np.array([getattr(one, key)[0] for one in plateaus]) for key in ("level", "uncertainty", "creep")
    )
    loads, used = match.loads, match.listed
    # The loads are known and the readings scatter, so the readings are fitted and the line turned round.
    gain, base = np.polyfit(loads[used], levels[used], 1)
    slope, offset = float(1 / gain), float(-base / gain)
    residuals, count, span = slope * levels + offset - loads, int(used.sum()), np.ptp(loads[used])
    scatter = np.sqrt(np.sum(residuals[used] ** 2) / (count - 2)) if count > 2 else abs(slope) * noise.max()
    spread = np.sum((loads[used] - loads[used].mean()) ** 2)
    by_load = [residuals[used & (loads == load)] for load in np.unique(loads[used])]
    repeated = [np.ptp(group) / span for group in by_load if group.size > 1]
    rest = loads[~used][0] if not used.all() else 0.0
    return {
        "slope": slope,
        "offset": offset,
        "slope_uncertainty": float(abs(slope) * scatter / np.sqrt(spread)),
        "offset_uncertainty": float(
            scatter * np.sqrt(1 / count + (loads[used].mean() - offset) ** 2 / spread)
        ),
        "degrees_of_freedom": count - 2,
        "residual_max": float(np.abs(residuals[used]).max()),
        "residual_rms": float(np.sqrt(np.mean(residuals[used] ** 2))),
        "non_linearity": max(abs(group.mean()) for group in by_load) / span if len(by_load) > 2 else None,
        "hysteresis": max(repeated, default=None),
        "creep": float(np.max(np.abs(creep) - _CREEP_IN_NOISE * noise, initial=0) * abs(slope) / span),
        "zero_return": np.ptp(residuals[loads == rest]) / span if np.sum(loads == rest) > 1 else None,
        "steps": [
            Step(load=load, raw=level, residual=residual, start=one.start, end=one.end, fitted=bool(fitted))
            for one, load, level, residual, fitted in zip(
                plateaus, loads, levels, residuals, used, strict=True
            )
        ],
    }


def warnings_about(fit: dict[str, Any], channel: str) -> list[Notice]:
    """Warnings for a sensor that is not good to a percent."""
    return [
        Notice(code, message.format(fit[code]), channel)
        for code, message in _FAULTS.items()
        if (fit.get(code) or 0) > _LARGE
    ]
