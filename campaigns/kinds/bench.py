"""What the captive, dry and static tests share."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import xarray as xr

from ...acquisition.calibration.steps import calibrate_steps
from ...analysis.scaling.reynolds import reynolds_notice
from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.provenance import inherited
from ...core.run import unit_of
from ..config.conditions import Conditions
from ..engine.outcome import Outcome, picture
from .context import RunContext

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Given = TypeVar("Given")


def required(context: RunContext, value: Given | None, what: str) -> Given:
    """A value that this kind of run cannot do without."""
    if value is None:
        raise InputError(f"run '{context.run.id}': a {context.run.kind} run needs {what}. Add it.")
    return value


def require_unit(context: RunContext, channel: xr.DataArray, unit: str) -> None:
    """Refuse a channel that is not in this SI unit."""
    if unit_of(channel) != unit:
        raise InputError(
            f"{context.run.file}, {channel.name}: is not in {unit}. Give it its unit under [channels]."
        )


def mass_of(context: RunContext, own: float | None) -> float:
    """The test's own mass, or else the body's."""
    return required(context, own or context.conditions.body.mass, "a mass, in its own table or under [body]")


def from_record(result: xr.Dataset, record: xr.Dataset, notices: Sequence[Notice] = ()) -> xr.Dataset:
    """A result of plain numbers, marked with the record that they came from."""
    return with_warnings(result.assign_attrs(inherited(record)), [*notices, *warnings_of(result)])


def outcome_of(context: RunContext, result: xr.Dataset, caption: str, figure: "Figure") -> Outcome:
    """One result and its figure, both named after the kind."""
    kind, size = context.run.kind, "" if context.conditions.scale is None else ", at model scale"
    start, end = result.attrs.get(Attr.WINDOW_START), result.attrs.get(Attr.WINDOW_END)
    return Outcome(
        results={kind: result},
        pictures={kind: picture(f"{caption} in run {context.run.id}{size}.", figure)},
        warnings=warnings_of(result),
        window=None if start is None or end is None else (float(start), float(end)),
    )


def with_reynolds_warning(
    result: xr.Dataset, conditions: Conditions, speed: float, length: float, what: str
) -> xr.Dataset:
    """The result, with a warning if it cannot be trusted at full scale."""
    viscosities = conditions.viscosity, conditions.full_viscosity
    notice = reynolds_notice(speed, length, conditions.scale, *viscosities, what=what)
    return with_warnings(result, [notice] if notice else [])


def levels_at(
    context: RunContext, channel: str, unit: str, loads: Sequence[float]
) -> tuple[Floats, Floats, list[Notice]]:
    """The loads, and the level at which the channel rests under each."""
    record = context.record
    require_unit(context, record[channel], unit)
    # Without its role and its raw twin, the channel is read in its calibrated values.
    plain = xr.Dataset({channel: record[channel].copy(deep=False)})
    plain[channel].attrs = {}
    found = calibrate_steps(
        plain.assign_attrs({Attr.SOURCE_FILE: str(context.run.file)}), channel, loads, unit="1"
    )
    steps = [step for step in found.steps if step.fitted]
    notices = [
        notice for notice in found.warnings if notice.code in (WarningCode.PAUSE, WarningCode.LOADS_ASSUMED)
    ]
    return np.array([step.load for step in steps]), np.array([step.raw for step in steps]), notices


def gathered(results: Mapping[str, xr.Dataset], by: str, title: str) -> xr.Dataset:
    """The single values of many runs along `run_id`, in rising order of one of them."""
    scalars = [one.drop_dims(list(one.dims)) for one in results.values()]
    joined = xr.concat(scalars, "run_id", combine_attrs="override").assign_coords(
        run_id=np.array(list(results), object)
    )
    simulated = int(any(one.attrs.get(Attr.SIMULATED) for one in scalars))
    return (
        joined.sortby(by)
        .drop_attrs(deep=False)
        .assign_attrs({Attr.KIND: joined.attrs[Attr.KIND], Attr.SIMULATED: simulated, Attr.TITLE: title})
    )
