"""The scale and the two waters of a campaign, and moving results between model scale and full scale."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import xarray as xr

from ...analysis.scaling.factors import FroudeScaling
from ...analysis.scaling.froude import to_full_size, to_model_size
from ...core.conventions import GRAVITY, Attr
from ...core.display_units import plain_text, quantity_text
from ...core.errors import InputError
from ...core.water import SEA_SALINITY
from .campaign_file import BodyTable, CampaignFile

Size = Literal["model", "full"]


@dataclass(frozen=True)
class Conditions:
    """`body` and `depth` are the model's. `size` and `units` are those in which the report is written."""

    scale: float | None
    density: float
    viscosity: float
    depth: float | None
    full_density: float
    full_viscosity: float
    body: BodyTable
    size: Size
    units: Literal["si", "us"]

    @classmethod
    def of(cls, tables: CampaignFile) -> "Conditions":
        """Unless the file says otherwise, the tank holds fresh water and the prototype floats in the sea."""
        tank, sea = tables.water, tables.full_size_water
        return cls(
            scale=tables.scale,
            density=tank.density_or(0.0),
            viscosity=tank.viscosity_or(0.0),
            depth=tank.depth,
            full_density=sea.density_or(SEA_SALINITY),
            full_viscosity=sea.viscosity_or(SEA_SALINITY),
            body=tables.body,
            size=tables.report.size,
            units=tables.report.units,
        )

    def resized(self, data: xr.Dataset, size: Size, to: Size | None = None) -> xr.Dataset:
        """Data moved from one scale to another, by default the report's. With no scale, it is unchanged."""
        to = to or self.size
        if self.scale is None:
            return data
        if size == to:
            return data.assign_attrs({Attr.SCALE: self.scale, Attr.SIZE: to})
        convert = to_full_size if to == "full" else to_model_size
        return convert(data, self.scale, model_density=self.density, full_density=self.full_density)

    def resized_if_able(self, result: xr.Dataset) -> xr.Dataset:
        """A run's result at the report's scale. A result that is all in volts is not scaled."""
        size = result.attrs.get(Attr.SIZE, "model")
        try:
            return self.resized(result, size)
        except InputError:
            return result.assign_attrs({Attr.SIZE: size})

    def froude_text(self, speed: float, size: Size = "model") -> str:
        """Such as "Fn 0.3"; empty if the body's length is not known."""
        if not self.body.length:
            return ""
        number = speed * self.factor("m/s", size, "model") / math.sqrt(GRAVITY * self.body.length)
        return f"Fn {plain_text(number, decimals=3, trim=True)}"

    def speed_text(self, speed: float, size: Size = "model") -> str:
        """A speed for a label, at the report's scale, such as "at 8.13 m/s (Fn 0.3)"."""
        if not speed:
            return "at rest"
        shown, froude = speed * self.factor("m/s", size), self.froude_text(speed, size)
        return f"at {quantity_text(shown, 'm/s', self.units, digits=3)}" + f" ({froude})" * bool(froude)

    def factor(self, unit: str, size: Size, to: Size | None = None) -> float:
        """The factor that takes a value in this unit from one scale to another, by default the report's.

        It is NaN for a unit that Froude's law does not cover.
        """
        to = to or self.size
        if self.scale is None or size == to:
            return 1.0
        to_full = _to_full(unit, self.scale, self.density, self.full_density)
        return to_full if to == "full" else 1 / to_full


@lru_cache(maxsize=1024)  # every cell of every table asks
def _to_full(unit: str, scale: float, density: float, full_density: float) -> float:
    return FroudeScaling("full", scale, density, full_density).factor(unit)
