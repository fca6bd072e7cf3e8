"""Froude's law for one unit or one quantity."""

import math
from dataclasses import dataclass

from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ...core.public.notebook import ShownInNotebooks
from ...core.units import conversion, dimensions_of, split_quantity

_WATER_DENSITIES = (500.0, 2000.0)  # kg/m^3; anything outside is a mistake of units


@dataclass(frozen=True)
class Quantity(ShownInNotebooks):
    """A single value after Froude scaling.

    Attributes
    ----------
    value, unit : float
        The scaled value in SI, and that unit.
    typed_value, typed_unit : float
        The same, in the unit that it was given in.
    factor : float
        The scaled value over the given one.
    size : str
        "model" or "full": the scale that it is now at.
    scale : float
        Full scale over model scale.
    warnings : tuple of Notice
        As for a unit with several meanings.
    """

    value: float
    unit: str
    typed_value: float
    typed_unit: str
    factor: float
    size: str
    scale: float
    warnings: tuple[Notice, ...] = ()


def can_scale(unit: str | None) -> bool:
    """Whether the unit is known and mechanical. Volts and temperatures have no Froude factor."""
    found = conversion(unit) if unit else None
    return (
        found is not None and found.unit != "V/V" and not (found.dimensions.ampere or found.dimensions.kelvin)
    )


def froude_factor(unit: str, scale: float, density_ratio: float = 1.0) -> float:
    """Full scale over model scale, for anything in this unit. Both ratios are full over model."""
    powers = dimensions_of(unit)
    if not can_scale(unit):
        raise InputError(f"'{unit}' has no Froude factor. Calibrate the signal into a mechanical unit first.")
    if not (0 < scale < math.inf and 0 < density_ratio < math.inf):
        raise InputError(f"the scale is {scale:g}. Give full scale over model scale, such as 13 for 1:13.")
    try:
        lengths = scale ** (powers.meter + 3 * powers.kilogram + powers.second / 2)
    except OverflowError:
        raise InputError(f"the scale {scale:g} is too large. Give one such as 13 for 1:13.") from None
    return float(lengths * density_ratio**powers.kilogram)


@dataclass(frozen=True)
class FroudeScaling:
    """One change of scale. A density of None is not known, and the water is then the same at both scales."""

    size: str
    scale: float
    model_density: float | None = None
    full_density: float | None = None

    def __post_init__(self) -> None:
        low, high = _WATER_DENSITIES
        for density in (self.model_density, self.full_density):
            if density is not None and not low <= density <= high:
                raise InputError(
                    f"{density:g} kg/m^3 is not a possible density of water. Give one such as 1025."
                )
        froude_factor("m", self.scale)

    @property
    def density_ratio(self) -> float:
        """Full over model."""
        return self.full_density / self.model_density if self.full_density and self.model_density else 1.0

    @property
    def changes_nothing(self) -> bool:
        """Whether every factor is 1, so that units do not matter."""
        return self.scale == 1 and self.density_ratio == 1

    def factor(self, unit: str | None) -> float:
        """What values in this unit are multiplied by; NaN if that cannot be known."""
        if self.changes_nothing:
            return 1.0
        if unit is None or not can_scale(unit):
            return math.nan
        factor = froude_factor(unit, self.scale, self.density_ratio)
        return factor if self.size == "full" else 1 / factor


def scale_quantity(text: str, scaling: FroudeScaling) -> Quantity:
    """A text such as "7.5 s" at the other scale."""
    number, typed = split_quantity(text)
    if not typed:
        raise InputError(
            f"'{text}' has no unit, but the scale factor depends on the unit. Write it like \"7.5 s\"."
        )
    # A mass and its weight scale alike, so only these symbols can change the factor.
    found = conversion(typed, "m/s" if typed == "kn" else None)
    reading = {"kn": "knots. Write kN for kilonewtons", "g": "an acceleration. Write gram for a mass"}
    reading |= {
        "mg": "an acceleration. Write milligram for a mass",
        "nm": "a moment. Write nmi for a distance",
    }
    notices = (
        [Notice(WarningCode.AMBIGUOUS_UNIT, f"'{typed}' is read as {reading[typed]}.")]
        if typed in reading
        else []
    )
    unit = found.unit if found else typed
    froude_factor(unit if can_scale(unit) else typed, scaling.scale)
    assert found is not None
    factor = scaling.factor(unit)
    value = number * found.factor * factor
    return Quantity(value, unit, number * factor, typed, factor, scaling.size, scaling.scale, tuple(notices))
