"""Opening any supported record as a run."""

import importlib
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.files import PathLike, existing_file
from ...core.names import find_name, matches
from ...core.netcdf import load
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.run import channel_names
from ...core.tables.cells import split_heading
from ..journal.frames import SUFFIX, journal_of
from .assembly import assemble, units_in_file
from .channel_units import with_units
from .contents import Request
from .dates import DATE_ORDERS
from .joining import join_runs
from .recognition import OWN_FORMAT, format_of

_DECIMAL_MARKS = {None: None, ".": ".", ",": ",", "point": ".", "comma": ","}
_SAME_STORED_RATE = 1e-3  # of the rate; allows for one that is typed with four digits


def read_run(
    path: PathLike | Sequence[PathLike],
    *,
    rate: float | None = None,
    names: Sequence[str] | None = None,
    units: Mapping[str, str] | None = None,
    expected_units: Mapping[str, str] | None = None,
    time_column: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> xr.Dataset:
    """Read a lab's record, in any supported format, as a run in SI.

    The format is recognised by the file's content; docs/formats.md lists them. The options settle what a file
    leaves open, and win over what it says.

    Parameters
    ----------
    path : path-like or list of path-like
        A file. Several files give one run, as when each instrument has its own.
    rate : float, optional
        The sample rate in Hz. By default, that of the file.
    names : list of str, optional
        A name for each column of a table, or for each channel of another format or of several files. A name
        may carry its unit, as in "heave [mm]".
    units : dict, optional
        The unit that a channel's numbers are in, as in `{"WP1": "mm"}`.
    expected_units : dict, optional
        The SI unit that a channel should come to, as in `{"Fx": "N"}`. It settles symbols with several
        meanings, such as lb, kg and g.
    time_column : str, optional
        The name of the column that is the clock. By default it is found.
    encoding : str, optional
        That of a text file, such as "cp1251". By default it is found.
    sheet : str, optional
        The sheet of a workbook.
    decimal : str, optional
        The decimal mark, "point" or "comma". By default it is found.
    date_order : str, optional
        "dmy", "mdy" or "ymd", for dates that could be read in several ways.

    Returns
    -------
    xarray.Dataset
        One variable for each channel, on `time` (s from the start). Its attribute `units` is SI or radians; a
        channel of unknown unit has none, and keeps its numbers. A missing sample is NaN. A stream with a
        clock of its own lies on `time_NAME`. The attributes are `source_file` and, where known, `rate` (Hz)
        and `start_time`.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(one) for one in path]
    if not paths:
        raise InputError("no file was named. Name a file with a record in it.")
    path = ", ".join(map(str, paths))
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"{path}: a rate of {rate} Hz is not possible. Give one above zero.")
    if decimal not in _DECIMAL_MARKS or date_order not in (None, *DATE_ORDERS):
        raise InputError(
            f"{path}: give decimal as point or comma, and date_order as {', '.join(DATE_ORDERS)}."
        )
    for one in paths:
        _refuse_unfinished(one)
        existing_file(one)
    names = names.split(",") if isinstance(names, str) else names
    request = Request(
        paths[0], None if rate is None else float(rate), names, units or {}, time_column, encoding,
        sheet, _DECIMAL_MARKS[decimal], date_order,
    )  # fmt: skip
    if len(paths) == 1:
        return _read_one(request, expected_units or {})
    return _read_several(paths, request, expected_units or {})


def _read_one(request: Request, expected_units: Mapping[str, str]) -> xr.Dataset:
    kind = format_of(request.path, request.encoding)
    if kind == OWN_FORMAT:
        run = _stored_run(request)
        units = units_in_file(request, [*channel_names(run), *map(str, run.dims)])
        return with_units(run, units, expected_units)
    reader = importlib.import_module(f".{kind}", __package__)
    return assemble(reader.read(request), request, expected_units)


def _read_several(paths: Sequence[Path], request: Request, expected_units: Mapping[str, str]) -> xr.Dataset:
    """A unit or a time column applies to the files that have it. Names are for the joined channels."""
    for index, path in enumerate(paths):
        if any(path.samefile(earlier) for earlier in paths[:index]):
            raise InputError(f"{path}: is named twice. Name each file of the run once.")
    met: set[str] = set()
    each = replace(request, names=None, names_met=met)
    requests = [replace(each, path=path) for path in paths]
    # A rate is for the files that lack one. If none does, it is meant to correct them all.
    own = [_at_own_rate(one, expected_units) if one.rate else None for one in requests]
    own = own if any(run is None for run in own) else [None] * len(own)
    pairs = zip(requests, own, strict=True)
    run = join_runs([_read_one(one, expected_units) if run is None else run for one, run in pairs])
    if request.time_column:
        find_name(request.time_column, sorted(met), what="column", where=run.attrs[Attr.SOURCE_FILE])
    units = {name: unit for name, unit in request.units.items() if not matches(name, met)}
    if request.names:
        old, headings = channel_names(run), [split_heading(name) for name in request.names]
        new = [name or own for (name, _), own in zip(headings, old, strict=False)]
        if len(headings) != len(old) or len({*new, *run.dims}) != len(old) + len(run.dims):
            raise InputError(
                f"{run.attrs[Attr.SOURCE_FILE]}: have {len(old)} channels ({', '.join(old[:40])}). With "
                "--names, give each channel its own name, and none for time."
            )
        run = run.rename(dict(zip(old, new, strict=True)))
        units = {name: unit for name, (_, unit) in zip(new, headings, strict=True) if unit} | units
    return with_units(run, units, expected_units)


def _at_own_rate(request: Request, expected_units: Mapping[str, str]) -> xr.Dataset | None:
    try:
        run = _read_one(replace(request, rate=None), expected_units)
    except InputError:
        return None
    return None if any(notice.code == WarningCode.RATE_ASSUMED for notice in warnings_of(run)) else run


def _refuse_unfinished(path: Path) -> None:
    run = path.with_suffix("") if path.suffix == SUFFIX else path
    if (run != path or not run.exists()) and journal_of(run).is_file():
        raise InputError(
            f"{run}: is being recorded, or its recording was interrupted. Its samples are in "
            f'{journal_of(run).name}; `tanktest recover "{run}"` finishes an interrupted run.'
        )


def _stored_run(request: Request) -> xr.Dataset:
    """A run that tanktest saved. Its names and times were settled then, and stay."""
    run = load(request.path)
    if not channel_names(run):
        raise InputError(
            f"{request.path}: holds results ({run.attrs.get(Attr.KIND, 'unknown')}), not a record. "
            "Name a run, or open it with tanktest.core.load."
        )
    own = run.attrs.get(Attr.RATE)
    if request.rate and own and abs(request.rate / own - 1) > _SAME_STORED_RATE:
        message = (
            f"The run is stored at {own:.6g} Hz, so {request.rate:.6g} Hz is not applied. Import it again."
        )
        return with_warnings(run, [Notice(WarningCode.RATE_NOT_APPLIED, message)])
    return run
