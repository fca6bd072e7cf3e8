"""Datasets as the groups of a netCDF-4 file, written with HDF5 itself so that a group can be replaced.

The netCDF library can remove nothing, and reads every group to open a file. The layout follows the
"NetCDF-4 Format" part of Unidata's file format specification.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import h5py
import numpy as np
import xarray as xr

LIBRARY_VERSIONS = ("v108", "v108")  # of HDF5: the oldest that netCDF-4 allows
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable.{:10d}"
_TEXT = h5py.string_dtype()


@lru_cache(maxsize=512)
def _space(shape: tuple[int, ...]) -> Any:
    return h5py.h5s.create_simple(shape)


@lru_cache(maxsize=512)
def _text_type(length: int) -> Any:
    """netCDF's characters."""
    return h5py.h5t.py_create(h5py.string_dtype("utf-8", length), logical=True)


def group_at(file: h5py.File, path: str) -> h5py.Group:
    """The group, made if need be. netCDF wants the order of creation kept."""
    group = file
    for name in path.split("/"):
        group = group[name] if name in group else group.create_group(name, track_order=True)
    return group


def write_root(file: h5py.File, stored: xr.Dataset) -> None:
    """Replace the variables and attributes of the file itself, and leave its groups."""
    for name in [name for name, item in file.items() if isinstance(item, h5py.Dataset)]:
        del file[name]
    file.attrs.clear()
    made_with = f"version=2,h5py={h5py.__version__},hdf5={h5py.version.hdf5_version}"
    _write_attributes(file["/"].id, {"_NCProperties": made_with})
    write_group(file["/"], stored)


def write_group(group: h5py.Group, stored: xr.Dataset) -> None:
    """Fill an empty group with what `to_stored` gives."""
    others = [str(name) for name in stored.coords if name not in stored.dims]
    _write_attributes(group.id, stored.attrs | ({"coordinates": " ".join(others)} if others else {}))
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_attr_creation_order(h5py.h5p.CRT_ORDER_TRACKED | h5py.h5p.CRT_ORDER_INDEXED)
    settings.set_obj_track_times(False)

    def create(name: object, shape: tuple[int, ...], dtype: Any) -> Any:
        kind, space = h5py.h5t.py_create(dtype, logical=True), _space(shape)
        return h5py.h5d.create(group.id, str(name).encode(), kind, space, settings)

    made, variables = {}, stored.variables
    for name, size in stored.sizes.items():
        if name not in variables:
            made[name] = create(name, (size,), np.dtype(">f4"))
            h5py.h5ds.set_scale(made[name], _BARE_DIMENSION.format(size).encode())
    for name, variable in variables.items():
        values, attributes = variable.values, dict(variable.attrs)
        if values.dtype.kind == "b":
            values, attributes["dtype"] = values.astype(np.int8), "bool"
        values = np.asarray(values, _TEXT if values.dtype.kind in "OU" else None, order="C")
        made[name] = create(name, values.shape, values.dtype)
        if values.size:
            made[name].write(h5py.h5s.ALL, h5py.h5s.ALL, values)
        if name in variable.dims:
            h5py.h5ds.set_scale(made[name], str(name).encode())
        _write_attributes(made[name], attributes)
    for name, variable in variables.items():
        for axis, dimension in enumerate(() if name in variable.dims else variable.dims):
            h5py.h5ds.attach_scale(made[name], made[dimension], axis)


def _write_attributes(owner: Any, attributes: Mapping[str, Any]) -> None:
    for name, value in attributes.items():
        if isinstance(value, str):
            values = np.array(value.encode(errors="replace"))
            kind = in_memory = _text_type(values.itemsize)
        else:
            values = np.ravel(value)
            values = values.astype(_TEXT) if values.dtype.kind in "OU" else values
            kind, in_memory = h5py.h5t.py_create(values.dtype, logical=True), None
        is_empty = not (value if isinstance(value, str) else values.size)
        space = h5py.h5s.create(h5py.h5s.NULL) if is_empty else _space(values.shape)
        attribute = h5py.h5a.create(owner, name.encode(), kind, space)
        if not is_empty:
            attribute.write(values, in_memory)
