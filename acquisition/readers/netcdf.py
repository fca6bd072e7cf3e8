"""netCDF written by other programs: every variable along a time dimension, in every group."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.netcdf import open_netcdf, reading_whole
from ...core.notices import Notice, WarningCode, counted
from ...core.tables.cells import is_time_name
from ...core.tables.endings import cut_off_notice
from .arrays import Array, described, streams_of_arrays, with_distinct_names
from .cf_values import flagged_conditions, unpacked
from .clock_values import read_clock
from .contents import Column, Contents, FileStream, Request, overstated, refusing_damage
from .dates import instant_after
from .hdf5 import check_claim, plain_attributes, plain_value


def read(request: Request) -> Contents:
    """Packing, missing values and flags follow CF, and its "seconds since" gives the start."""
    arrays: list[Array] = []
    facts: dict[str, dict[str, Any]] = {}
    contents = Contents()
    with refusing_damage(request.path, "netCDF"), reading_whole(), open_netcdf(request.path) as file:
        file.set_auto_maskandscale(False)
        groups = list(_groups(file))
        sizes = [(math.prod(v.shape), _width(v)) for group in groups for v in group.variables.values()]
        check_claim(request.path, sum(size * width for size, width in sizes), sum(size for size, _ in sizes))
        records = (
            _whole_records(file, request.path, contents) if file.data_model.startswith("NETCDF3") else None
        )
        for group in groups:
            place = group.path.strip("/")
            facts[place] = plain_attributes(vars(group))
            flags = _flags_by_variable(group)
            for variable in group.variables.values():
                if variable.size == 1:
                    facts[place][variable.name] = plain_value(_values(variable, None, []))
                    facts[place][f"{variable.name}_units"] = getattr(variable, Attr.UNITS, None)
                elif (
                    array := _array(variable, group, flags.get(variable.name, []), records, contents.notices)
                ) is not None:
                    arrays.append(array)
                else:
                    contents.left_out.append(variable.name)
    others = []
    for array in with_distinct_names(arrays):
        stream = _counted_stream(array, facts[array.group], request)
        contents.streams += [stream] if stream else []
        others += [] if stream else [array]
    contents.streams += streams_of_arrays(others, facts, request, contents)
    return contents


def _counted_stream(array: Array, facts: dict[str, Any], request: Request) -> FileStream | None:
    """CDIP's layout: along `xyzCount`, time is xyzStartTime - xyzFilterDelay + count / xyzSampleRate."""
    stem = array.clock.removesuffix("Count")
    rate, start, delay = (facts.get(stem + key, np.nan) for key in ("SampleRate", "StartTime", "FilterDelay"))
    if stem == array.clock or array.values.ndim != 1 or not (isinstance(rate, float | int) and rate > 0):
        return None
    # Four bytes hold 1.28 Hz so coarsely that a year's record would be out by a second.
    rate, delay = (float(f"{np.nan_to_num(number):.7g}") for number in (rate, delay))
    stream = FileStream(
        [Column(array.name, array.values, array.unit, described(array))], rate=rate, name=stem
    )
    if isinstance(start, float | int) and np.isfinite(start):
        stamp = Column("start", np.array([float(start)]), facts.get(f"{stem}StartTime_units"))
        instant = read_clock(stamp, request).start
        stream.start = None if instant is None else instant_after(instant, -delay)
    return stream


def _groups(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _groups(child)


def _width(variable: Any) -> int:
    return int(getattr(variable.dtype, "itemsize", 8))


def _stored(variable: Any, records: int | None) -> Any:
    is_cut = records is not None and variable.ndim and variable.get_dims()[0].isunlimited()
    return np.asarray(variable[:records] if is_cut else variable[...])


def _values(variable: Any, records: int | None, notices: list[Notice]) -> Any:
    stored = _stored(variable, records)
    if stored.dtype == "S1" and stored.ndim:
        return netCDF4.chartostring(stored)
    # What was never written holds the library's own fill value. Bytes have none.
    fill = netCDF4.default_fillvals.get(stored.dtype.str[1:], ()) if stored.itemsize > 1 else ()
    return unpacked(variable.name, stored, vars(variable), notices, np.array(fill, stored.dtype))


def _flags_by_variable(group: Any) -> dict[str, list[Any]]:
    """Each one's ancillary flags. A flag that none names is for the variable whose name it has, or all."""
    flags = {name: one for name, one in group.variables.items() if "flag_meanings" in one.ncattrs()}
    others = {name: one for name, one in group.variables.items() if name not in flags}
    found: dict[str, list[Any]] = {}
    for name, variable in others.items():
        named = (
            each.rpartition("/")[2] for each in str(getattr(variable, "ancillary_variables", "")).split()
        )
        found[name] = [flags[each] for each in named if each in flags]
    for key in sorted(set(flags) - {flag.name for own in found.values() for flag in own}):
        alike = [name for name, one in others.items() if one.dimensions == flags[key].dimensions]
        owners = sorted((name for name in others if f"_{name.lower()}_" in f"_{key.lower()}_"), key=len)
        for name in owners[-1:] or [name for name in alike if not _is_clock(others[name])]:
            found[name].append(flags[key])
    return found


def _without_bad(
    values: Any, variable: Any, flags: list[Any], records: int | None, notices: list[Notice]
) -> Any:
    sizes = dict(zip(variable.dimensions, values.shape, strict=False))
    for flag in flags if values.dtype.kind in "fiu" else ():
        if not set(flag.dimensions) <= set(sizes):
            message = (
                f"{flag.name} lies along other dimensions, so its flags are not applied. Check the file."
            )
            notices.append(Notice(WarningCode.FLAGGED_SAMPLES, message, variable.name))
            continue
        own: Any = xr.Variable(flag.dimensions, _stored(flag, records))
        codes = own.set_dims(sizes).values
        conditions = flagged_conditions(codes, vars(flag)) if codes.dtype.kind in "fiu" else ()
        for meaning, is_bad, where in conditions:
            if count := np.sum(where & ~np.isnan(values)):
                values = np.where(where, np.nan, values) if is_bad else values
                fate = (
                    "Such samples are read as missing."
                    if is_bad
                    else "Such samples are kept. Check the record around them."
                )
                code = WarningCode.BAD_STATUS if is_bad else WarningCode.FLAGGED_SAMPLES
                message = f"{flag.name} marks {counted(count, 'sample')} as '{meaning}'. {fate}"
                notices.append(Notice(code, message, variable.name))
    return values


def _array(
    variable: Any, group: Any, flags: list[Any], records: int | None, notices: list[Notice]
) -> Array | None:
    """The variable with time first, or None if it does not lie along time."""
    facts = plain_attributes(vars(variable))
    is_text = variable.dtype == "S1"
    sides = zip(variable.dimensions, variable.shape[: -1 if is_text else None], strict=False)
    dimensions = [name for name, size in sides if size != 1]
    timed = [name for name in dimensions if _is_time(name, group)]
    if not dimensions or (not timed and any(_is_time(name, group) for name in group.dimensions)):
        return None
    if (
        "freq" in "".join(dimensions).lower()
        or "flag_meanings" in facts
        or variable.name.lower().endswith("bounds")
    ):
        return None
    values = np.squeeze(_without_bad(_values(variable, records, notices), variable, flags, records, notices))
    if len(dimensions) == 2 and timed:
        values = values if dimensions[0] == timed[0] else values.T
        other = group.variables.get(dimensions[dimensions[0] == timed[0]])
        labels = _values(other, None, []) if other is not None else np.empty(0)
        facts["time_first"] = True
        if labels.dtype.kind in "OU":
            is_alone = sum(v.dimensions == variable.dimensions for v in group.variables.values()) == 1
            facts["names"] = [
                str(label) if is_alone else f"{variable.name}_{label}" for label in labels.ravel()
            ]
    unit = facts.get(Attr.UNITS)
    unit = unit if isinstance(unit, str) else None
    return Array(group.path.strip("/"), variable.name, values, unit, facts, (timed or dimensions)[0])


def _is_clock(variable: Any) -> bool:
    return is_time_name(variable.name) or " since " in str(getattr(variable, Attr.UNITS, ""))


def _is_time(dimension: str, group: Any) -> bool:
    is_counted = (
        dimension.endswith("Count") and f"{dimension.removesuffix('Count')}SampleRate" in group.variables
    )
    along = [variable for variable in group.variables.values() if variable.dimensions == (dimension,)]
    return is_counted or is_time_name(dimension) or any(map(_is_clock, along))


def _whole_records(file: Any, path: Path, contents: Contents) -> int | None:
    """How many records of a classic file are there, if not all. The library would read zeros for the rest."""

    def padded(size: int) -> int:
        return -(-size // 4) * 4

    def attribute_bytes(node: Any) -> int:
        sizes = {
            k: len(v.encode()) if isinstance(v, str) else np.asarray(v).nbytes for k, v in vars(node).items()
        }
        return 8 + sum(12 + padded(len(key.encode())) + padded(size) for key, size in sizes.items())

    variables = list(file.variables.values())
    header = 24 + attribute_bytes(file) + sum(8 + padded(len(name.encode())) for name in file.dimensions)
    offset_bytes = 4 if file.data_model == "NETCDF3_CLASSIC" else 8
    header += sum(
        16 + offset_bytes + padded(len(v.name.encode())) + 4 * v.ndim + attribute_bytes(v) for v in variables
    )
    growing = [variable for variable in variables if variable.ndim and variable.get_dims()[0].isunlimited()]
    fixed = sum(padded(math.prod(v.shape) * _width(v)) for v in variables if v not in growing)
    sizes = [math.prod(variable.shape[1:]) * _width(variable) for variable in growing]
    record = sum(map(padded, sizes)) if len(sizes) > 1 else sum(sizes)
    claimed, room = growing[0].shape[0] if growing else 0, path.stat().st_size - header - fixed
    if room >= claimed * record - 3:
        return None
    if room < 2 * record or not record:
        raise overstated(path, f"{header + fixed + claimed * record:,} bytes")
    contents.notices.append(cut_off_notice(path, f"it has {room // record} of {claimed} records"))
    return int(room // record)
