"""An outcome as bytes: a checksum, a JSON index, then the arrays and pictures. Nothing in it can run."""

import hashlib
import json
from dataclasses import asdict
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from xarray.indexes import PandasIndex

from ...core.notices import Notice
from .outcome import Outcome, Picture

_CHECKSUM_BYTES = 32
_LENGTH_BYTES = 8
_MOST_SHARED_LABELS = 256


class DamagedError(Exception):
    """The bytes are not those that were packed."""


def as_json(value: object) -> bytes:
    """Plain values, with arrays as lists and paths as text."""
    return json.dumps(value, default=lambda one: str(one) if isinstance(one, Path) else one.tolist()).encode()


def pack(outcome: Outcome) -> bytes:
    """The outcome's bytes."""
    blobs: list[bytes] = []

    def blob(content: bytes) -> int:
        blobs.append(content)
        return len(blobs) - 1

    def variable(one: xr.Variable) -> dict[str, Any]:
        values = one.values
        described = {"dims": one.dims, "shape": one.shape, "attrs": one.attrs}
        if values.dtype.kind in "OUST":
            return described | {"texts": [str(text) for text in values.ravel()]}
        return described | {"dtype": values.dtype.str, "blob": blob(values.tobytes())}

    index = {
        "results": {
            name: {
                "variables": {str(key): variable(one) for key, one in result.variables.items()},
                "coords": list(result.coords),
                "attrs": result.attrs,
            }
            for name, result in outcome.results.items()
        },
        "pictures": {
            name: (p.caption, blob(p.svg), blob(p.png), p.undrawn) for name, p in outcome.pictures.items()
        },
        "warnings": [asdict(notice) for notice in outcome.warnings],
        "window": outcome.window,
        "facts": outcome.facts,
        "error": outcome.error,
        "content": blob(outcome.content),
        "sizes": [len(content) for content in blobs],
    }
    text = as_json(index)
    body = b"".join([len(text).to_bytes(_LENGTH_BYTES, "little"), text, *blobs])
    return hashlib.sha256(body).digest() + body


def unpack(packed: bytes | memoryview) -> Outcome:
    """The outcome that `pack` was given."""
    body = memoryview(packed)[_CHECKSUM_BYTES:]
    if hashlib.sha256(body).digest() != packed[:_CHECKSUM_BYTES]:
        raise DamagedError
    first = _LENGTH_BYTES + int.from_bytes(body[:_LENGTH_BYTES], "little")
    index = json.loads(bytes(body[_LENGTH_BYTES:first]))
    edges = list(accumulate(index["sizes"], initial=first))

    def blob(number: int) -> bytes:
        return bytes(body[edges[number] : edges[number + 1]])

    def variable(described: dict[str, Any]) -> xr.Variable:
        if "texts" in described:
            values = np.array(described["texts"], dtype=object)
        else:
            values = np.frombuffer(blob(described["blob"]), described["dtype"]).copy()
        return xr.Variable(
            described["dims"], values.reshape(described["shape"]), described["attrs"], fastpath=True
        )

    def dataset(described: dict[str, Any]) -> xr.Dataset:
        variables = {name: variable(one) for name, one in described["variables"].items()}
        return _assembled(variables, described["coords"], described["attrs"])

    return Outcome(
        results={name: dataset(described) for name, described in index["results"].items()},
        pictures={
            name: Picture(text, blob(svg), blob(png), undrawn)
            for name, (text, svg, png, undrawn) in index["pictures"].items()
        },
        warnings=tuple(Notice(**fields) for fields in index["warnings"]),
        window=tuple(index["window"]) if index["window"] else None,
        facts=index["facts"],
        error=index["error"],
        content=blob(index["content"]),
    )


def _assembled(variables: dict[Any, xr.Variable], coords: list[str], attrs: dict[str, Any]) -> xr.Dataset:
    """What `xr.Dataset` gives, in a fifth of the time: these were one dataset, so none needs aligning."""
    data = {name: one for name, one in variables.items() if name not in coords}
    indexes: dict[Any, xr.Index] = {}
    for name in coords:
        data[name] = one = variables[name]
        if one.dims == (name,):
            values = one.values
            is_shared = values.dtype.kind in "Oi" and values.size <= _MOST_SHARED_LABELS
            indexes[name] = (
                _labels(name, values.dtype, *values.tolist()) if is_shared else _index(name, values)
            )
            data |= indexes[name].create_variables({name: one})
    return xr.Dataset._construct_direct(data, set(coords), attrs=attrs, indexes=indexes)


def _index(name: str, values: NDArray[Any]) -> xr.Index:
    return PandasIndex(pd.Index(values, values.dtype), name, values.dtype)


@lru_cache(maxsize=256)  # most results have the same channels, and an index never changes
def _labels(name: str, dtype: np.dtype[Any], *labels: str | int) -> xr.Index:
    return _index(name, np.array(labels, dtype))
