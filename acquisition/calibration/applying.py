"""Putting calibrations on a run. They always start from the raw values, so none can be applied twice."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.files import PathLike
from ...core.names import fold
from ...core.notices import Notice, WarningCode, warnings_of, with_only_warnings, with_warnings
from ...core.provenance import is_simulated, source_of, with_history
from ...core.run import find_channel
from ...core.sensors import ROLE_UNITS
from ...core.units import conversion
from .files import BalanceCalibration, Calibration, calibration_text, load_balance, load_calibration
from .moments import move_moments
from .raw import raw_channel, raw_unit_of, refuse_scaled, with_twin

_OF_THE_OLD_CALIBRATION = (
    Attr.UNITS,
    Attr.SOURCE_UNITS,
    Attr.CLIP_LIMITS,
    Attr.ZERO,
    Attr.ZERO_DRIFT,
    Attr.CALIBRATION,
    Attr.CALIBRATION_FILE,
    Attr.CALIBRATION_SLOPE,
    Attr.CALIBRATION_OFFSET,
    Attr.CALIBRATION_UNCERTAINTY,
)


def _to_stated_unit(run: xr.Dataset, raw: xr.DataArray, stated: str | None) -> tuple[float, float]:
    """The factor and offset that bring raw values to the unit that a calibration is per."""
    has = raw_unit_of(raw)
    if not stated or not has:
        return 1.0, 0.0
    if raw.attrs.get(Attr.UNITS) and (found := conversion(stated, has)) and found.unit == has:
        return 1 / found.factor, -found.offset / found.factor
    if fold(stated) == fold(has):
        return 1.0, 0.0
    raise InputError(
        f"{source_of(run)}, {raw.name}: the calibration is per {stated}, but the raw values are in {has}. "
        "Use this sensor's own calibration, or correct the unit."
    )


def _described(old: Mapping[Any, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in old.items() if key not in _OF_THE_OLD_CALIBRATION}
    return kept | {key: value for key, value in new.items() if value is not None}


def _calibrate(run: xr.Dataset, name: str, calibration: Calibration, file: str | None) -> xr.Dataset:
    raw, old = raw_channel(run, name), run[name].attrs
    like = ROLE_UNITS.get(old.get(Attr.ROLE, ""))
    result = conversion(calibration.unit, like)
    if result is None and like:
        raise InputError(
            f"{source_of(run)}, {name}: the calibration gives {calibration.unit}, "
            f"but the role {old[Attr.ROLE]} needs {like}. Use this sensor's own calibration."
        )
    to_si, si_offset = (result.factor, result.offset) if result else (1.0, 0.0)
    factor, shift = _to_stated_unit(run, raw, calibration.raw_unit)
    slope = to_si * calibration.slope * factor
    offset = to_si * (calibration.slope * shift + calibration.offset) + si_offset
    new: dict[str, Any] = {Attr.UNITS: result.unit} if result else {Attr.SOURCE_UNITS: calibration.unit}
    new |= {Attr.CALIBRATION_SLOPE: slope, Attr.CALIBRATION_OFFSET: offset, Attr.CALIBRATION_FILE: file}
    new |= {Attr.CALIBRATION: calibration_text(calibration)}
    new |= {Attr.CALIBRATION_UNCERTAINTY: calibration.relative_uncertainty}
    zero: Any = 0.0
    if Attr.ZERO in old:  # the raw reading that was zero stays zero
        gain = slope / old.get(Attr.CALIBRATION_SLOPE, 1.0)
        zero = new[Attr.ZERO] = gain * (old[Attr.ZERO] - old.get(Attr.CALIBRATION_OFFSET, 0.0)) + offset
        if Attr.ZERO_DRIFT in old:
            new[Attr.ZERO_DRIFT] = gain * old[Attr.ZERO_DRIFT]
            zero = zero + new[Attr.ZERO_DRIFT] * raw[raw.dims[0]].values
    if Attr.CLIP_LIMITS in raw.attrs:
        new[Attr.CLIP_LIMITS] = sorted(
            slope * end + offset - new.get(Attr.ZERO, 0) for end in raw.attrs[Attr.CLIP_LIMITS]
        )
    values = slope * raw.values.astype(np.float64) + offset - zero
    return with_twin(run, name).assign({name: xr.Variable(raw.dims, values, _described(old, new))})


def simulated_calibration_notice(channel: str) -> Notice:
    """The warning for a real channel with a simulated calibration."""
    message = "its calibration comes from simulated data. Calibrate the real sensor."
    return Notice(WarningCode.SIMULATED_CALIBRATION, message, channel)


def _settled(run: xr.Dataset, channels: Iterable[str], simulated: bool, step: str) -> xr.Dataset:
    """The run with its history, and without the warnings that these channels lack a calibration."""
    names = list(channels)
    notices = [
        one for one in warnings_of(run) if one.code != WarningCode.NOT_CALIBRATED or one.channel not in names
    ]
    if simulated and not is_simulated(run):
        notices += [simulated_calibration_notice(name) for name in names]
    return with_history(with_only_warnings(run, notices), step)


def apply_calibration(run: xr.Dataset, calibrations: Mapping[str, Calibration | PathLike]) -> xr.Dataset:
    """Calibrate channels afresh from their raw values, so that no calibration is applied twice.

    Parameters
    ----------
    run : xarray.Dataset
        The record, before any Froude scaling.
    calibrations : dict
        A `Calibration`, or the path of its file, for each channel.

    Returns
    -------
    xarray.Dataset
        The run with these channels in SI, and their raw values beside them. A zero that was applied is kept.
    """
    refuse_scaled(run)
    for channel, given in calibrations.items():
        name = find_channel(run, channel)
        if isinstance(given, Calibration):
            calibration, file = given, None
        else:
            calibration, file = load_calibration(given), str(given)
        step = f"calibrated {name}" + (f" by {file}" if file else "")
        run = _settled(_calibrate(run, name, calibration, file), [name], calibration.simulated, step)
    return run


def apply_balance(
    run: xr.Dataset, balance: BalanceCalibration | PathLike, *, point: Sequence[float] | None = None
) -> xr.Dataset:
    """Turn a force balance's inputs into loads.

    Parameters
    ----------
    run : xarray.Dataset
        A record with the balance's inputs on one clock, before any Froude scaling.
    balance : BalanceCalibration or path-like
        The calibration, or its file.
    point : list of float, optional
        (x, y, z) in m, in the body's axes, about which to give the moments. By default, the calibration's
        own.

    Returns
    -------
    xarray.Dataset
        The run with a channel for each component: `force_x` to `force_z` in N, and `moment_x` to `moment_z`
        in N*m.
    """
    refuse_scaled(run)
    file = None if isinstance(balance, BalanceCalibration) else str(balance)
    balance = balance if isinstance(balance, BalanceCalibration) else load_balance(balance)
    balance = balance if point is None else move_moments(balance, point)
    inputs = [raw_channel(run, name) for name in balance.inputs]
    if len({raw.dims for raw in inputs}) > 1:
        raise InputError(f"{source_of(run)}: the balance's inputs lie on different clocks. Align them first.")
    lines = [
        _to_stated_unit(run, raw, unit)
        for raw, unit in zip(inputs, balance.raw_units or [None] * len(inputs), strict=True)
    ]
    readings = np.array(
        [k * raw.values.astype(np.float64) + c for raw, (k, c) in zip(inputs, lines, strict=True)]
    )
    loads = np.array(balance.matrix) @ readings + np.reshape(balance.offsets or 0.0, (-1, 1))
    notices = []
    for row, (name, unit) in enumerate(zip(balance.components, balance.units, strict=True)):
        old = run[name].attrs if name in run else {}
        if name in run and Attr.BALANCE_INPUTS not in old:
            run = with_twin(run, name)
        if Attr.ZERO in old:
            notices.append(
                Notice(
                    WarningCode.ZERO_DROPPED,
                    "the new matrix removes the zero that was applied. Apply the zero again.",
                    name,
                )
            )
        new = {
            Attr.UNITS: unit,
            Attr.ROLE: name,
            Attr.POSITION: list(balance.point),
            Attr.CALIBRATION_FILE: file,
        }
        new |= {Attr.CALIBRATION: calibration_text(balance), Attr.BALANCE_INPUTS: ", ".join(balance.inputs)}
        uncertainty = balance.relative_uncertainty[row] if balance.relative_uncertainty else None
        described = _described(old, new | {Attr.CALIBRATION_UNCERTAINTY: uncertainty})
        run = run.assign({name: xr.Variable(inputs[0].dims, loads[row], described)})
    done = [*balance.components, *(str(raw.name) for raw in inputs)]
    return _settled(with_warnings(run, notices), done, balance.simulated, "applied a balance's matrix")
