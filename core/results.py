"""The datasets in which analysis and theory meet: RAOs and spectra, on `channel` and `frequency`.

Channels differ in their units, so the coordinate `unit` gives each one's ("" if unknown). A variable whose
unit follows the channel's has the attribute `channel_units`, a pattern such as "({unit})^2/Hz"; any other
variable has `units`. Froude scaling works from these alone.
"""

import dataclasses
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .arrays import Floats
from .conventions import Attr
from .errors import InputError
from .names import find_name, suggestion
from .provenance import source_of

PHASE_CONVENTION = "x(t) = Re(X exp(+i w t)); positive phase leads the incident elevation at the origin"

_RAO_VARIABLES = {
    "response": {Attr.LONG_NAME: "complex response per unit wave amplitude", Attr.CHANNEL_UNITS: "{unit}"},
    "coherence": {Attr.LONG_NAME: "squared coherence with the wave", Attr.UNITS: "1"},
    "amplitude_low": {
        Attr.LONG_NAME: "lower end of the amplitude's 95 % interval",
        Attr.CHANNEL_UNITS: "{unit}",
    },
    "amplitude_high": {
        Attr.LONG_NAME: "upper end of the amplitude's 95 % interval",
        Attr.CHANNEL_UNITS: "{unit}",
    },
    "phase_margin": {Attr.LONG_NAME: "half width of the phase's 95 % interval", Attr.UNITS: "rad"},
}


def channel_coordinates(channels: Sequence[str], units: Iterable[str | None]) -> dict[str, Any]:
    """The `channel` and `unit` coordinates of a dataset of results."""
    return {
        "channel": ("channel", np.array(channels, dtype=object)),
        "unit": ("channel", np.array([unit or "" for unit in units], dtype=object)),
    }


def frequency_coordinates(frequency: ArrayLike) -> dict[str, Any]:
    """The `frequency` coordinate in Hz, with `period` beside it."""
    hertz = np.atleast_1d(np.asarray(frequency, dtype=np.float64))
    with np.errstate(divide="ignore"):
        period = 1.0 / hertz
    return {
        "frequency": ("frequency", hertz, {Attr.UNITS: "Hz"}),
        "period": ("frequency", period, {Attr.UNITS: "s"}),
    }


def encounter_coordinate(met: ArrayLike, dims: str | tuple[str, ...] = "frequency") -> dict[str, Any]:
    """The `encounter_frequency` coordinate in Hz. It is negative where the body overtakes the waves."""
    return {"encounter_frequency": (dims, met, {Attr.LONG_NAME: "encounter frequency", Attr.UNITS: "Hz"})}


def rao_unit(channel_unit: str | None, wave_unit: str | None = "m") -> str | None:
    """The unit of a channel's RAO, such as "m/m" or "rad/m"."""
    if not channel_unit or not wave_unit:
        return None
    return f"{channel_unit}/{wave_unit}" if wave_unit.isalpha() else f"{channel_unit}/({wave_unit})"


def response_unit(unit: str | None) -> str | None:
    """The unit of the response itself, from that of its RAO per metre of wave."""
    return unit.removesuffix("/m") if unit and unit.endswith("/m") else None


def make_rao(
    frequency: ArrayLike,
    responses: Mapping[str, ArrayLike],
    units: Mapping[str, str | None],
    *,
    attrs: Mapping[str, Any] | None = None,
    **extras: Mapping[str, ArrayLike],
) -> xr.Dataset:
    """An RAO from your own arrays, to compare, scale or plot.

    Parameters
    ----------
    frequency : array_like
        In Hz, in any order.
    responses : dict
        Each channel's complex response per unit wave amplitude, in SI and radians. A positive phase leads the
        wave. NaN marks a masked value.
    units : dict
        Each channel's SI unit, such as "m/m" or "rad/m". Nothing is converted.
    attrs : dict, optional
        What is known of `heading` (rad), `reference_point` (m), `water_depth` (m), `scale` and `size`
        ("model" or "full"). Set `has_phase` to 0 if only amplitudes are known.
    **extras : dict
        Any of `coherence`, `amplitude_low`, `amplitude_high` and `phase_margin` (rad), each by channel. The
        last three give the 95 % intervals.

    Returns
    -------
    xarray.Dataset
        `response` and the extras, on `channel` and rising `frequency` (Hz). The coordinates `unit` and
        `period` (s) lie beside those.
    """
    coordinates = frequency_coordinates(frequency)
    hertz = coordinates["frequency"][1]
    if not np.all(np.isfinite(hertz) & (hertz > 0)):
        raise InputError("an RAO's frequencies must be finite and above zero.")
    if unknown := extras.keys() - _RAO_VARIABLES.keys():
        raise InputError(f"an RAO has no '{min(unknown)}'. {suggestion(min(unknown), _RAO_VARIABLES)}")
    channels = list(responses)
    variables = {}
    for name, by_channel in {"response": responses, **extras}.items():
        values = np.full((len(channels), hertz.size), np.nan, complex if name == "response" else float)
        for row, channel in zip(values, channels, strict=True):
            row[:] = by_channel.get(channel, np.nan)
        variables[name] = (("channel", "frequency"), values, dict(_RAO_VARIABLES[name]))
    coordinates |= channel_coordinates(channels, (units.get(channel) for channel in channels))
    attributes = {
        Attr.HAS_PHASE: 1,
        **(attrs or {}),
        Attr.KIND: "rao",
        Attr.PHASE_CONVENTION: PHASE_CONVENTION,
    }
    rao = xr.Dataset(variables, coordinates, attributes)
    return rao.isel(frequency=np.argsort(hertz, kind="stable"))


def result_channels(result: xr.Dataset) -> list[str]:
    """The channels of an RAO, a spectrum or a set of statistics."""
    return [str(name) for name in result.variables["channel"].values.tolist()]


def result_channel(result: xr.Dataset, name: str) -> xr.Dataset:
    """One channel's part of a result."""
    channels = result_channels(result)
    found = find_name(name, channels, what="channel", where=source_of(result))
    return result.isel(channel=channels.index(found))


def recorded_frequency(rao: xr.Dataset) -> Floats:
    """The frequencies in Hz at which the body moves: those of encounter, if it is under way."""
    name = "encounter_frequency" if "encounter_frequency" in rao.coords else "frequency"
    return np.asarray(np.abs(rao[name].values))


def phase_is_known(rao: xr.Dataset) -> bool:
    """Whether an RAO, or the one channel selected from it, has more than amplitudes."""
    by_channel = bool(rao["has_phase"].all()) if "has_phase" in rao.coords else True
    return by_channel and bool(rao.attrs.get(Attr.HAS_PHASE, 1))


def variable_unit(variable: xr.DataArray | xr.Variable, channel_unit: str | None) -> str | None:
    """The unit of a result's variable for a channel with this unit; None if it is unknown."""
    pattern = variable.attrs.get(Attr.CHANNEL_UNITS)
    if pattern is None:
        return str(variable.attrs[Attr.UNITS]) if Attr.UNITS in variable.attrs else None
    return str(pattern).replace("{unit}", channel_unit) if channel_unit else None


def field_units(result: Any) -> dict[str, str | None]:
    """The unit of each field of a result that has one. Its metadata may name others, as in "1/({unit})"."""
    units: dict[str, str | None] = {}
    for field in dataclasses.fields(result):
        if pattern := field.metadata.get(Attr.UNITS):
            named = {name: getattr(result, name) for name in re.findall(r"\{(\w+)\}", pattern)}
            units[field.name] = None if None in named.values() else pattern.format(**named)
    return units
