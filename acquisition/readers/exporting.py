"""Writing a run for other programs, as CSV or as a MATLAB file. `read_run` reads both back."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.files import PathLike, as_csv_text, writing
from ...core.netcdf import stored_names
from ...core.provenance import source_of
from ...core.run import channel_names
from ...core.tables.cells import split_heading
from .preamble import EXPORT_FORMAT, NUMBER_ATTRIBUTES, TEXT_ATTRIBUTES

_ROWS_AT_ONCE = 20_000
_LONGEST_MATLAB_NAME = 56  # of 63, with room to tell equal names apart
_LARGEST_MATLAB_VARIABLE = 2**31  # bytes; the limit of MAT files before version 7.3


def export_run(run: xr.Dataset, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write a run's channels in SI, for other programs. `read_run` reads the file back.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    path : path-like
        The file to write. Its ending, .csv or .mat, chooses the format.
    overwrite : bool, default False
        Whether to replace a file that exists.

    Returns
    -------
    Path
        The file.
    """
    writers = {".csv": _write_csv, ".mat": _write_matlab}
    write = writers.get(Path(path).suffix.lower())
    if write is None:
        raise InputError(f"{path}: the name must end in .csv or .mat. For netCDF, use `tanktest import`.")
    streams: dict[str, list[str]] = {}
    for name in channel_names(run):
        streams.setdefault(str(run.variables[name].dims[0]), []).append(name)
    if not streams:
        raise InputError(f"{source_of(run)}: holds no channel on a time axis. Export a run.")
    with writing(path, overwrite=overwrite) as partial:
        write(run, streams, partial)
    return Path(path)


def _unit(run: xr.Dataset, name: str) -> str:
    attributes = run.variables[name].attrs
    return (
        "s"
        if name in run.dims
        else str(attributes.get(Attr.UNITS) or attributes.get(Attr.SOURCE_UNITS) or "")
    )


def _attributes(run: xr.Dataset) -> dict[str, Any]:
    kept = {key: run.attrs.get(key) for key in (*NUMBER_ATTRIBUTES, *TEXT_ATTRIBUTES)}
    kept[Attr.SIMULATED] = 1 if kept[Attr.SIMULATED] else None
    return {key: value for key, value in kept.items() if value not in (None, "[]")}


def _write_csv(run: xr.Dataset, streams: dict[str, list[str]], path: Path) -> None:
    """Streams stand side by side, each after its own time column."""
    names = [name for clock, channels in streams.items() for name in (clock, *channels)]
    columns = [run.variables[name].values for name in names]
    with path.open("w", encoding="utf-8", newline="") as file:
        if attributes := _attributes(run):
            for key, value in {Attr.TANKTEST_FORMAT: EXPORT_FORMAT, **attributes}.items():
                file.write(f"# {key}: {_comment(key, value)}\n")
        headings = [_heading(name, _unit(run, name)) for name in names]
        csv.writer(file, lineterminator="\n").writerow(headings)
        for first in range(0, max(column.size for column in columns), _ROWS_AT_ONCE):
            file.write(_rows([column[first : first + _ROWS_AT_ONCE] for column in columns]))


def _comment(key: str, value: Any) -> str:
    text = " ".join(str(value).split())
    if key != Attr.WARNINGS:
        return text
    # Warnings quote users' text. Escaped in JSON's own way, none of it can begin a spreadsheet's cell.
    return re.sub(
        r'"(?:[^"\\]|\\.)*"', lambda part: part[0].replace(",", r"\u002c").replace(";", r"\u003b"), text
    )


def _heading(name: str, unit: str) -> str:
    """Empty brackets keep the end of a name such as "Fx (N)" from being read back as a unit."""
    return as_csv_text(f"{name} [{unit}]" if unit or split_heading(name)[0] != name else name)


def _rows(columns: Sequence[Any]) -> str:
    length = max(column.size for column in columns)
    cells = [[*map(repr, column.tolist()), *[""] * (length - column.size)] for column in columns]
    return "\n".join(map(",".join, zip(*cells, strict=True))).replace("nan", "NaN") + "\n"


def _write_matlab(run: xr.Dataset, streams: dict[str, list[str]], path: Path) -> None:
    """A column vector for each channel and clock, and the structures `names`, `units` and `clocks`."""
    from scipy.io import savemat

    clocks = {name: clock for clock, channels in streams.items() for name in (clock, *channels)}
    described = {Attr.TANKTEST_FORMAT: EXPORT_FORMAT, **_attributes(run)}
    taken = {"names", "units", "clocks", Attr.TANKTEST_FORMAT, *NUMBER_ATTRIBUTES, *TEXT_ATTRIBUTES}
    # A channel keeps its name where MATLAB allows it; one called `heading` gives way to the attribute.
    wanted = [
        f"{name[:_LONGEST_MATLAB_NAME]} {n}" if name in taken or len(name) > _LONGEST_MATLAB_NAME else name
        for n, name in enumerate(clocks)
    ]
    allowed = stored_names(wanted)
    keys = {name: allowed[each] for name, each in zip(clocks, wanted, strict=True)}
    if any(8 * run.variables[name].size >= _LARGEST_MATLAB_VARIABLE for name in clocks):
        raise InputError(
            f"{source_of(run)}: a channel is over MATLAB's 2 GiB. Export part, with --start and --end."
        )
    described |= {
        "names": {key: name for name, key in keys.items()},
        "units": {key: _unit(run, name) for name, key in keys.items()},
        "clocks": {key: keys[clocks[name]] for name, key in keys.items()},
    }
    vectors = {key: np.asarray(run.variables[name].values, dtype=np.float64) for name, key in keys.items()}
    with path.open("wb") as file:
        savemat(file, vectors | described, oned_as="column", long_field_names=True)
