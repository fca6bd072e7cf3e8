"""What a predicted dataset says of its model and of its variables."""

from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from ...core.conventions import Attr
from ...core.provenance import with_history
from .system import System


def model_attributes(system: System, kind: str) -> dict[str, Any]:
    """The model's file, water and scale."""
    model = system.model
    stated = {
        Attr.KIND: kind,
        Attr.SOURCE_FILE: model.source,
        Attr.WATER_DENSITY: system.density,
        Attr.WATER_DEPTH: system.depth,
        Attr.REFERENCE_POINT: list(model.body.cog),
        Attr.SCALE: model.scale,
        Attr.SIZE: "model" if model.scale else None,
    }
    attributes = {key: value for key, value in stated.items() if value is not None}
    return dict(with_history(xr.Dataset(attrs=attributes), f"predicted {kind}").attrs)


def described(dims: str | tuple[str, ...], values: ArrayLike, long_name: str, units: str) -> xr.Variable:
    """A variable that a table can be made from."""
    return xr.Variable(dims, values, {Attr.LONG_NAME: long_name, Attr.UNITS: units})
