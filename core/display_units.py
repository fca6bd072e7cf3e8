"""Values as people read them: degrees for radians, SI or US units, and no more digits than are known."""

import math
import re
from functools import cache

from .results import response_unit
from .units import conversion, factor_to

_US_SYMBOLS = {"m": "ft", "N": "lbf", "kg": "lb", "Pa": "psi", "W": "hp"}
_SUPERSCRIPTS = str.maketrans("-0123456789.", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹\N{DOT ABOVE}")
_MINUS = "\N{MINUS SIGN}"
_THIN_SPACE = "\N{NARROW NO-BREAK SPACE}"


@cache
def display_unit(unit: str | None, system: str = "si", *, degrees: bool = True) -> tuple[str | None, float]:
    """The unit in which to show values of an SI unit, and the factor to it. "Per radian" stays as it is."""
    if not unit:
        return None, 1.0
    shown = re.sub(r"^(\(*)rad", r"\1deg", unit) if degrees else unit
    if system == "us":
        shown = re.sub(r"[A-Za-z]+", lambda symbol: _US_SYMBOLS.get(symbol[0], symbol[0]), shown)
    return (unit, 1.0) if shown == unit or conversion(unit) is None else (shown, factor_to(shown, unit))


@cache
def shown_unit(unit: str | None, system: str, *, degrees: bool = True) -> tuple[str, float]:
    """The unit in which to show values of an SI unit, as it is printed, and the factor that converts them."""
    shown, factor = display_unit(unit, system, degrees=degrees)
    return {None: "unit unknown", "1": ""}.get(shown, pretty_unit(shown or "")), factor


def rao_shown(unit: str | None, system: str) -> tuple[str, float]:
    """As `shown_unit`, for an RAO: the response and the wave each in their own unit."""
    if (own := response_unit(unit)) is None:
        return shown_unit(unit, "si")
    (response, response_factor), (wave, wave_factor) = shown_unit(own, system), shown_unit("m", system)
    return f"{response or 1}/{wave}", response_factor / wave_factor


def pretty_unit(unit: str) -> str:
    """A unit such as kg*m^2 as it is printed."""
    unit = re.sub(r"\((\w+)\)", r"\1", unit).replace("degC", "°C")
    return re.sub(r"\^(-?[\d.]+)", lambda power: power[1].translate(_SUPERSCRIPTS), unit).replace("*", "·")


def heading_with_unit(name: str, unit: str) -> str:
    """A column's heading."""
    return f"{name} [{unit}]" if unit else name


def quantity_text(value: float, unit: str, system: str, digits: int = 4) -> str:
    """A value in an SI unit, for a sentence."""
    shown, factor = shown_unit(unit, system)
    return f"{plain_text(value * factor, digits, trim=True)} {shown}".strip()


def plain_text(value: float, digits: int = 3, *, decimals: int | None = None, trim: bool = False) -> str:
    """A number to so many significant digits, or to so many decimals."""
    if not math.isfinite(value):
        return "\N{EN DASH}"
    if value == 0 and decimals is None:
        return "0"
    if decimals is None:
        exponent = math.floor(math.log10(abs(float(f"{value:.{digits - 1}e}"))))
        if not -5 < exponent < 9:
            mantissa = f"{value / 10.0**exponent:.{digits - 1}f}".replace("-", _MINUS)
            return f"{mantissa}\N{MULTIPLICATION SIGN}10{str(exponent).translate(_SUPERSCRIPTS)}"
        decimals = digits - 1 - exponent
    rounded = round(value, decimals) + 0.0  # adding zero drops the sign of -0.0
    text = f"{rounded:{',' if abs(rounded) >= 1e4 else ''}.{max(decimals, 0)}f}"
    if trim and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.replace(",", _THIN_SPACE).replace("-", _MINUS)
