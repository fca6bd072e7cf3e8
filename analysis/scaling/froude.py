"""Froude scaling of quantities, runs and results. Data states its scale, so it cannot be scaled twice."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, TypeVar, overload

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.provenance import source_of, with_history
from ...core.results import field_units, variable_unit
from ...core.run import channel_names
from .factors import FroudeScaling, Quantity, can_scale, froude_factor, scale_quantity

__all__ = ["Quantity", "froude_factor", "to_full_size", "to_model_size"]

Result = TypeVar("Result")

# The attributes of a dataset, or of one of its variables, that have a size.
_ATTRIBUTE_UNITS = {
    Attr.RATE: "Hz", Attr.WATER_DEPTH: "m", Attr.REFERENCE_POINT: "m", Attr.POSITION: "m",
    Attr.DOWN_WAVE: "m", "speed": "m/s", "duration": "s", Attr.LEFT_OUT: "s", Attr.CUTOFF: "Hz",
    Attr.CLOCK_OFFSET: "s",
}  # fmt: skip
# Those of a channel that are in its own unit, or in that a second.
_OWN_UNIT = (Attr.CLIP_LIMITS, Attr.ZERO, Attr.ZERO_DRIFT, Attr.CALIBRATION_SLOPE, Attr.CALIBRATION_OFFSET)
# Results that describe every channel, so that one in volts stays in them as it does in a run.
_OF_SAMPLES = ("statistics", "impacts", "seeds")
_GIVE_UNIT = "Give the unit, as with --unit NAME=UNIT, or calibrate the channel."
_SAME_SCALE = 1e-6  # of the scale: the rounding of a stored number


@overload
def to_full_size(
    data: str,
    scale: float | None = ...,
    *,
    model_density: float | None = ...,
    full_density: float | None = ...,
) -> Quantity: ...
@overload
def to_full_size(
    data: Result,
    scale: float | None = ...,
    *,
    model_density: float | None = ...,
    full_density: float | None = ...,
) -> Result: ...
def to_full_size(
    data: Any,
    scale: float | None = None,
    *,
    model_density: float | None = None,
    full_density: float | None = None,
) -> Any:
    """Bring a value, a run or a result to full scale, by Froude's law.

    Data states its scale, so it cannot be scaled twice. A channel in volts or in an unknown unit has no
    factor, and gives the warning `not_scaled`. It stays as recorded in a run and in its statistics. In other
    results, the values that need its unit become NaN.

    Parameters
    ----------
    data : str, xarray.Dataset, xarray.DataArray or Decay
        At model scale. A single value is a text with its unit, such as "7.5 s".
    scale : float, optional
        Full scale over model scale: 13 for 1:13. By default, the scale that the data states.
    model_density : float, optional
        The density of the tank's water in kg/m^3. By default, the data's `water_density`.
    full_density : float, optional
        The density of the sea in kg/m^3. By default the water is the same at both scales.

    Returns
    -------
    Quantity, or the type of `data`
        A text gives a `Quantity`. A dataset has the attributes `size` = "full" and `scale`. The times of
        warnings stay on the record's own clock.

    Notes
    -----
    A unit m^a kg^b s^c grows by scale^(a + 3b + c/2), times the ratio of the densities to the power b.
    """
    return _to_size(data, "full", scale, {"model": model_density, "full": full_density})


@overload
def to_model_size(
    data: str,
    scale: float | None = ...,
    *,
    model_density: float | None = ...,
    full_density: float | None = ...,
) -> Quantity: ...
@overload
def to_model_size(
    data: Result,
    scale: float | None = ...,
    *,
    model_density: float | None = ...,
    full_density: float | None = ...,
) -> Result: ...
def to_model_size(
    data: Any,
    scale: float | None = None,
    *,
    model_density: float | None = None,
    full_density: float | None = None,
) -> Any:
    """Bring a value, a run or a result to model scale: the inverse of `to_full_size`.

    Parameters
    ----------
    data : str, xarray.Dataset, xarray.DataArray or Decay
        At full scale. A single value is a text with its unit, such as "27 s".
    scale : float, optional
        Full scale over model scale: 13 for 1:13. By default, the scale that the data states.
    model_density : float, optional
        The density of the tank's water in kg/m^3. By default, that which the data was scaled from; or else
        the water is the same at both scales.
    full_density : float, optional
        The density of the sea in kg/m^3. By default, the data's `water_density`.

    Returns
    -------
    Quantity, or the type of `data`
        A text gives a `Quantity`. A dataset has the attributes `size` = "model" and `scale`.
    """
    return _to_size(data, "model", scale, {"model": model_density, "full": full_density})


def _to_size(data: Any, size: str, scale: float | None, densities: dict[str, float | None]) -> Any:
    if isinstance(data, str | Quantity):
        text = data if isinstance(data, str) else f"{data.typed_value!r} {data.typed_unit}"
        stated = {} if isinstance(data, str) else {Attr.SIZE: data.size, Attr.SCALE: data.scale}
        return scale_quantity(text, _scaling(stated, f"'{text}'", size, scale, densities))
    if isinstance(data, xr.DataArray):
        name = str(data.name or "values")
        whole = _to_size(data.to_dataset(name=name).assign_attrs(data.attrs), size, scale, densities)
        return whole[name].assign_attrs(whole.attrs).rename(data.name)
    if isinstance(data, xr.Dataset):
        scaling = _scaling(data.attrs, source_of(data), size, scale, densities)
        return _scale_dataset(data, scaling, needs_a_channel=True)
    if dataclasses.is_dataclass(data) and isinstance(getattr(data, "data", None), xr.Dataset):
        dataset = vars(data)["data"]
        return _scale_fields(data, _scaling(dataset.attrs, source_of(dataset), size, scale, densities))
    raise InputError(
        f'a {type(data).__name__} cannot be scaled. Give a run, a result or a text like "7.5 s".'
    )


def _scaling(
    stated: Mapping[str, Any], where: str, size: str, scale: float | None, densities: dict[str, float | None]
) -> FroudeScaling:
    """The change of scale that is asked for, checked against what the data says of itself."""
    own_scale = float(stated[Attr.SCALE]) if Attr.SCALE in stated else None
    if stated.get(Attr.SIZE) == size and not (size == "full" and own_scale == 1 and scale in (None, 1)):
        raise InputError(f"{where}: is already at {size} scale, and is not scaled twice. Use it as it is.")
    if scale is None and (scale := own_scale) is None:
        raise InputError(f"{where}: does not state its scale. Give it, such as --scale 13 for 1:13.")
    if (
        size == "full"
        and own_scale not in (None, 1)
        and not math.isclose(scale, own_scale or 1, rel_tol=_SAME_SCALE)
    ):
        raise InputError(f"{where}: is at 1:{own_scale:g}, not 1:{scale:g}. Give the scale that it states.")
    origin = "model" if size == "full" else "full"
    densities = dict(densities)
    if not any(densities.values()):  # going back, to the water that the data came from
        densities[size] = stated.get("unscaled_water_density")
    densities[origin] = densities[origin] or stated.get(Attr.WATER_DENSITY)
    if densities[size] is not None and densities[origin] is None:
        raise InputError(f"{where}: the density at {origin} scale is unknown. Add --{origin}-density.")
    return FroudeScaling(size, scale, densities["model"], densities["full"])


def _scale_attributes(attributes: Mapping[str, Any], scaling: FroudeScaling) -> dict[str, Any]:
    scaled = dict(attributes)
    units = dict(_ATTRIBUTE_UNITS)
    if can_scale(own := attributes.get(Attr.UNITS)):
        units |= dict.fromkeys(_OWN_UNIT, str(own)) | {Attr.ZERO_DRIFT: f"({own})/s"}
    for key in units.keys() & attributes.keys():
        if (value := np.asarray(attributes[key])).dtype.kind in "fiu":
            scaled[key] = (value * scaling.factor(units[key])).tolist()
    return scaled


def _factors(data: xr.Dataset, variable: xr.Variable, scaling: FroudeScaling) -> xr.Variable:
    if Attr.CHANNEL_UNITS not in variable.attrs or "unit" not in data.variables:
        return xr.Variable((), scaling.factor(variable_unit(variable, data.attrs.get(Attr.UNIT))))
    units = data.variables["unit"]
    factors = [scaling.factor(variable_unit(variable, str(unit))) for unit in units.values.flat]
    return xr.Variable(units.dims, np.reshape(factors, units.shape))


def _scale_dataset(data: xr.Dataset, scaling: FroudeScaling, *, needs_a_channel: bool) -> xr.Dataset:
    measured = channel_names(data) if "channel" not in data.coords else []
    channels = [str(name) for name in data["channel"].values.flat] if "channel" in data.coords else measured
    as_recorded = bool(measured) or data.attrs.get(Attr.KIND) in _OF_SAMPLES
    unscaled: dict[str, None] = {}
    variables: dict[str, xr.Variable] = {}
    for name, variable in ((str(key), value) for key, value in data.variables.items()):
        variables[name] = variable = variable.to_base_variable()
        if variable.dtype.kind not in "fciu" or {Attr.RAW_OF, Attr.ON_RECORD_CLOCK} & variable.attrs.keys():
            continue
        attributes = _scale_attributes(variable.attrs, scaling)
        factors = _factors(data, variable, scaling)
        unknown = np.isnan(factors.values)
        if Attr.CHANNEL_UNITS in variable.attrs and "channel" in data.coords:
            unscaled |= dict.fromkeys(np.array(channels)[np.broadcast_to(unknown, len(channels))].tolist())
            factors = factors.copy(data=np.where(unknown, 1.0, factors.values)) if as_recorded else factors
        elif unknown.any():
            unscaled |= dict.fromkeys([name] if name in measured else [])
            factors = xr.Variable((), 1.0)
        scaled = variable if np.all(factors.values == 1) else variable * factors
        variables[name] = xr.Variable(scaled.dims, scaled.values, attributes)
    if needs_a_channel and unscaled and set(channels) <= unscaled.keys():
        raise InputError(f"{source_of(data)}: no Froude factor for {', '.join(unscaled)}. {_GIVE_UNIT}")
    result = xr.Dataset(
        {name: variables[str(name)] for name in data.data_vars},
        {name: variables[str(name)] for name in data.coords},
        _dataset_attributes(data.attrs, scaling),
    )
    outcome = "its values are left as recorded" if as_recorded else "values that need it are left out"
    result = with_warnings(result, (_not_scaled(name, outcome) for name in unscaled if needs_a_channel))
    step = (
        f"Froude-scaled to {scaling.size} scale, 1:{scaling.scale:g}, density ratio {scaling.density_ratio:g}"
    )
    return with_history(result, step)


def _not_scaled(channel: str | None, outcome: str) -> Notice:
    return Notice(
        WarningCode.NOT_SCALED, f"the unit has no Froude factor, so {outcome}. {_GIVE_UNIT}", channel
    )


def _dataset_attributes(attributes: Mapping[str, Any], scaling: FroudeScaling) -> dict[str, Any]:
    scaled = _scale_attributes(attributes, scaling) | {
        Attr.SIZE: scaling.size,
        Attr.SCALE: float(scaling.scale),
    }
    scaled.pop("unscaled_water_density", None)
    densities = (scaling.model_density, scaling.full_density)
    before, after = densities if scaling.size == "full" else densities[::-1]
    if before is not None:
        scaled |= {Attr.WATER_DENSITY: after or before} | (
            {"unscaled_water_density": before} if after else {}
        )
    return scaled


def _scale_fields(result: Any, scaling: FroudeScaling) -> Any:
    """Scale a dataclass by its `field_units`, with its `intervals` and its `data`."""
    changes: dict[str, Any] = {"data": _scale_dataset(result.data, scaling, needs_a_channel=False)}
    intervals, lost = dict(result.intervals), []
    for name, unit in field_units(result).items():
        if (value := getattr(result, name)) is None:
            continue
        if math.isnan(factor := scaling.factor(unit)):
            changes[name] = None
            intervals.pop(name, None)
            lost.append(name)
        else:
            changes[name] = value * factor
            if name in intervals:
                intervals[name] = tuple(end * factor for end in intervals[name])
    if lost:
        outcome = f"{', '.join(lost)} cannot be given, and the trace is left as recorded"
        changes["warnings"] = (*result.warnings, _not_scaled(result.channel, outcome))
    return dataclasses.replace(result, intervals=intervals, **changes)
