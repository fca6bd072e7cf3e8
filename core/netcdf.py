"""Runs and results as CF netCDF4 files. docs/formats.md describes the layout."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .conventions import Attr
from .errors import InputError
from .files import PathLike, ascii_alias, existing_file, writing
from .names import suggestion
from .provenance import with_history

FORMAT = 1
_LARGEST_COPIED = 50e6  # bytes; a larger file is nearly always a run, which has no text variables
CHUNK_SAMPLES = 65_536
COMPRESSION = {"zlib": True, "complevel": 1, "shuffle": True, "fletcher32": True}
_LONGEST_NAME = 200  # characters; netCDF allows 256
_CF_CLOCK = {Attr.STANDARD_NAME: "time", "calendar": "standard", "units_metadata": "leap_seconds: none"}
SMALLEST_COMPRESSED = 1024  # samples; a shorter variable gains nothing from compression


@contextmanager
def open_netcdf(path: Path, *, to_write: bool = False) -> Iterator[Any]:
    """The file as the netCDF library gives it, whatever the letters of its path."""
    import netCDF4

    with (
        ascii_alias(path, to_write=to_write) as alias,
        netCDF4.Dataset(alias, "w" if to_write else "r") as file,
    ):
        yield file


@contextmanager
def reading_whole() -> Iterator[None]:
    """A file that is opened within this keeps no chunks, which would be a second copy of all that is read."""
    import netCDF4

    usual = netCDF4.get_chunk_cache()
    netCDF4.set_chunk_cache(size=0)
    try:
        yield
    finally:
        netCDF4.set_chunk_cache(*usual)


def stored_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct name that CF allows for each name. The attribute `original_name` keeps the other."""
    names = list(names)
    stored = {name: name for name in names if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,199}", name)}
    for name in names:
        if name not in stored:
            letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            candidate = re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:_LONGEST_NAME]
            candidate = candidate if candidate[:1].isalpha() else f"channel_{candidate}"
            while candidate in stored.values():
                candidate += "_"
            stored[name] = candidate
    return stored


def file_attributes(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """A dataset's attributes as its file holds them, with the format's version."""
    title = f"tanktest {attributes.get(Attr.KIND, 'data')}" + (
        " (simulated)" if attributes.get(Attr.SIMULATED) else ""
    )
    return {
        Attr.TITLE: title,
        **_storable(attributes),
        "Conventions": "CF-1.11",
        Attr.TANKTEST_FORMAT: FORMAT,
    }


def stored_clock(run_attributes: Mapping[str, Any]) -> dict[str, str]:
    """What makes seconds from the start a CF time, which needs a date. An undated run counts from 1970."""
    start = run_attributes.get(Attr.START_TIME)
    undated = {} if start else {"comment": "the run's date is not known"}
    since = start or "1970-01-01T00:00:00Z"
    return {Attr.UNITS: f"seconds since {since}", **_CF_CLOCK, **undated}


def _storable(attributes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: int(v) if isinstance(v, bool) else v for key, v in attributes.items() if v is not None}


def to_stored(data: xr.Dataset) -> xr.Dataset:
    """The dataset as netCDF can hold it: plain names, and a complex variable as two real ones."""
    variables: dict[str, xr.Variable] = {}
    for key, variable in data.data_vars.variables.items():
        name, attributes = str(key), {Attr.LONG_NAME: str(key), **_storable(variable.attrs)}
        if variable.dtype.kind == "c":
            for part, values in (("real", variable.values.real), ("imag", variable.values.imag)):
                marked = attributes | {Attr.COMPLEX_PART: part, Attr.COMPLEX_OF: name}
                variables[f"{name}_{part}"] = xr.Variable(variable.dims, values, marked)
        else:
            variables[name] = xr.Variable(variable.dims, variable.values, attributes)
    names = stored_names([*map(str, data.coords), *variables])
    for name, variable in variables.items():
        if names[name] != name:
            variable.attrs[Attr.ORIGINAL_NAME] = name
        if variable.dtype.kind in "fiu" and variable.ndim == 1 and variable.size > SMALLEST_COMPRESSED:
            variable.encoding = {**COMPRESSION, "chunksizes": (min(variable.size, CHUNK_SAMPLES),)}
    coordinates = {
        name: xr.Variable(c.dims, c.values, _storable(c.attrs), {"_FillValue": None})
        for name, c in data.coords.variables.items()
    }
    for key, coordinate in coordinates.items():
        if (
            data.attrs.get(Attr.KIND) == "run"
            and str(key).startswith("time")
            and coordinate.dtype.kind == "f"
        ):
            coordinate.attrs |= stored_clock(data.attrs)
    return xr.Dataset({names[name]: v for name, v in variables.items()}, coordinates, _storable(data.attrs))


def from_stored(stored: xr.Dataset) -> xr.Dataset:
    """The inverse of `to_stored`."""
    variables: dict[str, xr.Variable] = {}
    for key, variable in stored.data_vars.variables.items():
        attributes = dict(variable.attrs)
        name = attributes.pop(Attr.ORIGINAL_NAME, str(key))
        values = variable.values
        if part := attributes.pop(Attr.COMPLEX_PART, None):
            name = attributes.pop(Attr.COMPLEX_OF)
            whole = variables[name].values if name in variables else np.zeros(values.shape, complex)
            setattr(whole, "real" if part == "real" else "imag", values)
            values = whole
        variables[name] = xr.Variable(variable.dims, values, attributes)
    data = xr.Dataset(variables, stored.coords, stored.attrs).copy()
    for clock in data.coords.variables.values():
        if stored.attrs.get(Attr.KIND) == "run" and clock.attrs.get(Attr.STANDARD_NAME) == "time":
            own = {key: value for key, value in clock.attrs.items() if key not in (*_CF_CLOCK, "comment")}
            clock.attrs = own | {Attr.UNITS: "s"}
    return data


def save(data: xr.Dataset, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write a run or a result as a netCDF file, whole or not at all.

    Parameters
    ----------
    data : xarray.Dataset
        A run, or a dataset of results. Its units, warnings and history are kept.
    path : path-like
        The file to write, usually ending in .nc.
    overwrite : bool, default False
        Whether to replace a file that exists.

    Returns
    -------
    Path
        The file.
    """
    stored = to_stored(data if Attr.HISTORY in data.attrs else with_history(data, "saved"))
    stored.attrs = file_attributes(stored.attrs)
    with writing(path, overwrite=overwrite) as partial, ascii_alias(partial, to_write=True) as alias:
        try:
            stored.to_netcdf(alias, engine="netcdf4")
        except RuntimeError as error:  # how the netCDF library reports a full disk
            raise OSError(str(error)) from error
    return Path(path)


def load(path: PathLike, *, group: str | None = None) -> xr.Dataset:
    """Read a run or a result that tanktest wrote. For any other file, use `read_run`.

    Parameters
    ----------
    path : path-like
        A netCDF file.
    group : str, optional
        A group of a report's `results.nc`, such as "measured/all/rao". By default, the file's root.

    Returns
    -------
    xarray.Dataset
        The data as it was saved, in memory. The file is closed.
    """
    path = existing_file(path)
    try:
        with reading_whole(), _private_copy(path) as file:
            store = xr.backends.NetCDF4DataStore(file, group=group, mode="r")  # type: ignore[no-untyped-call]
            stored = xr.open_dataset(store, decode_times=False, decode_timedelta=False).load()
            stored.set_close(None)
    except (OSError, RuntimeError) as error:
        if group and "group not found" in str(error):
            raise _no_such_group(path, group) from None
        raise InputError(
            f"{path}: cannot be read as netCDF ({error}). It may be cut off or damaged: copy it again."
        ) from None
    found = stored.attrs.get(Attr.TANKTEST_FORMAT)
    if found is None and not stored.variables and _groups_in(path):
        raise _no_such_group(path, group or "/")
    if found is None:
        raise InputError(f"{path}: was not written by tanktest. Open it with tanktest.acquisition.read_run.")
    if found not in range(1, FORMAT + 1):
        raise InputError(
            f"{path}: has format {found}, but this release reads up to {FORMAT}. Upgrade tanktest."
        )
    return from_stored(stored).assign_attrs({Attr.SOURCE_FILE: str(path)})


def _private_copy(path: Path) -> AbstractContextManager[Any]:
    """The library crashes on a file with text variables that is open twice, as it may be in a notebook."""
    import netCDF4

    if path.stat().st_size > _LARGEST_COPIED:
        return open_netcdf(path)
    return netCDF4.Dataset("in memory", memory=path.read_bytes())


def _groups_in(path: Path) -> list[str]:
    """Those that hold data."""

    def within(group: Any) -> Iterator[str]:
        for inner in group.groups.values():
            yield from [inner.path.lstrip("/")] if Attr.TANKTEST_FORMAT in inner.ncattrs() else []
            yield from within(inner)

    with _private_copy(path) as file:
        return list(within(file))


def _no_such_group(path: Path, group: str) -> InputError:
    groups = _groups_in(path)
    below = [name for name in groups if name.startswith(f"{group.strip('/')}/")]
    return InputError(f"{path}: has no group '{group}' with data. {suggestion(group, below or groups)}")
