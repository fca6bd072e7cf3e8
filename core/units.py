"""Units: read as people type them, converted once to SI and radians."""

import ast
import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from . import unit_names
from .errors import InputError


class Dimensions(NamedTuple):
    """Powers of the base units. The angle counts, so that rad/s is never taken for Hz."""

    meter: float = 0
    kilogram: float = 0
    second: float = 0
    radian: float = 0
    ampere: float = 0
    kelvin: float = 0


@dataclass(frozen=True)
class Conversion:
    """value in `unit` = factor * value as typed + offset."""

    unit: str
    factor: float
    dimensions: Dimensions
    offset: float = 0.0


_BASE_SYMBOLS = ("m", "kg", "s", "rad", "A", "K")
# The usual SI units. They name results, and spare most commands the time that pint takes to load.
_SI_UNITS = {
    "1": Dimensions(),
    "m": Dimensions(1),
    "s": Dimensions(0, 0, 1),
    "kg": Dimensions(0, 1),
    "Hz": Dimensions(0, 0, -1),
    "m/s": Dimensions(1, 0, -1),
    "m/s^2": Dimensions(1, 0, -2),
    "rad": Dimensions(0, 0, 0, 1),
    "rad/s": Dimensions(0, 0, -1, 1),
    "rad/s^2": Dimensions(0, 0, -2, 1),
    "rad/m": Dimensions(-1, 0, 0, 1),
    "kg/m^3": Dimensions(-3, 1),
    "kg*m^2": Dimensions(2, 1),
    "N": Dimensions(1, 1, -2),
    "N/m": Dimensions(0, 1, -2),
    "N*m": Dimensions(2, 1, -2),
    "N*s/m": Dimensions(0, 1, -1),
    "N*m/rad": Dimensions(2, 1, -2, -1),
    "N*m*s/rad": Dimensions(2, 1, -1, -1),
    "Pa": Dimensions(-1, 1, -2),
    "W": Dimensions(2, 1, -3),
    "V": Dimensions(2, 1, -3, 0, -1),
    "ohm": Dimensions(2, 1, -3, 0, -2),
    "tesla": Dimensions(0, 1, -2, 0, -1),
}
_NAME_OF = {dimensions: name for name, dimensions in _SI_UNITS.items()}
# Any product of these is worked out without pint as well: its name -> the factor to SI, and that unit.
_EVERYDAY = {
    "meter": (1.0, "m"), "millimeter": (1e-3, "m"), "centimeter": (1e-2, "m"), "foot": (0.3048, "m"),
    "inch": (0.0254, "m"), "nautical_mile": (1852.0, "m"), "knot": (1852 / 3600, "m/s"),
    "kilogram": (1.0, "kg"), "metric_ton": (1e3, "kg"), "pound": (0.45359237, "kg"),
    "second": (1.0, "s"), "millisecond": (1e-3, "s"), "minute": (60.0, "s"), "hour": (3600.0, "s"),
    "hertz": (1.0, "Hz"), "radian": (1.0, "rad"), "degree": (math.pi / 180, "rad"), "percent": (0.01, "1"),
    "newton": (1.0, "N"), "kilonewton": (1e3, "N"), "force_pound": (4.4482216152605, "N"),
    "force_kilogram": (9.80665, "N"), "standard_gravity": (9.80665, "m/s^2"),
    "pascal": (1.0, "Pa"), "watt": (1.0, "W"), "volt": (1.0, "V"),
}  # fmt: skip
_WHOLE_DIMENSIONS = {
    "rad": Dimensions(radian=1),
    "degC": Dimensions(kelvin=1),
    "degrees_north": Dimensions(radian=1),
    "degrees_east": Dimensions(radian=1),
}
_LONGEST_UNIT = 80  # characters; longer text is a remark, and is not parsed
_POWER = r"(?:\s*\^\s*(?P<power>[-+]?\d(?:\.\d+)?)|(?P<bare_power>-?\d))?"
_TOKEN = re.compile(rf"\s*(?:(?P<operator>[*/(])|(?P<operand>[A-Za-z_]+|\)|1(?!\d)){_POWER})")
# Nobody means "per millisecond" by ms-1, and mV/ms-2 is per acceleration.
_RUN_TOGETHER = re.compile(r"(?<![A-Za-z])([cmk]?m|ft|rad|deg)[ *]?(s|h)\^?-([12])(?![\d.])")
# "K N" is a kilonewton and no kelvin; "M Pa" is a megapascal.
_PREFIX_APART = re.compile(r"^(?:[kK] (?=(?:Nm?|Pa|W|g|Hz)\b)|M (?=Pa\b))")
# N/m/s and mV/deg/s are typed for N/(m/s) and mV/(deg/s).
_PER_RATE = re.compile(r"([^/s]+)/\s*((?:[cm]?m|ft|in|rad|deg)(?:\^?2)?\s*/\s*(?:s|sec)(?:\^?2)?)")
_LOAD_OR_SIGNAL = re.compile(r"\(?(?:[kKMm]?N|[mu]?V|lbf|kgf|tf|kip)")
# What settles a compound by itself: a mass as a weight, as in lb*ft, and then g as a gram, as in g/l.
_PLAIN_COMPOUNDS = (("N*m", "Pa"), ("1", "kg/m^3", "kg*m^2"))
_WORD = re.compile(r"[A-Z]{2,}(?![a-z])|[A-Z]?[a-z]+|[A-Z]")
_ZERO_CELSIUS = 273.15  # K
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _plain_spelling(text: str) -> str:
    text = text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°").replace("\N{RING ABOVE}", "°")
    text = unicodedata.normalize("NFKC", text).strip()
    text = re.sub(r"^[(\[]\s*([^()\[\]]*?)\s*[)\]]$", r"\1", text)  # OpenFAST writes (kN-m) and (-)
    for typed, plain in (
        ("**", "^"), ("°", "deg"), ("%", "percent"), ("\N{GREEK SMALL LETTER MU}", "u"),
        ("\N{MINUS SIGN}", "-"), ("\N{MIDDLE DOT}", "*"), ("\N{DOT OPERATOR}", "*"), (" per ", "/"),
        ("_per_", "/"), ("\N{EN DASH}", "-"), ("\N{PER MILLE SIGN}", "permille"),
        ("u\N{GREEK SMALL LETTER EPSILON}", "ustrain"), ("\N{GREEK CAPITAL LETTER OMEGA}", "ohm"),
    ):  # fmt: skip
        text = text.replace(typed, plain)
    text = _PREFIX_APART.sub(lambda prefix: prefix[0][0].replace("K", "k"), text)
    text = re.sub(r"^[rU]/min$", "rpm", text)
    text = re.sub(r"(?i)(?<=[mnt])[ _]?(?:H2O|W[CSG]|Aq)\b", "_water", text)
    text = re.sub(r"(?<=[A-Za-z\d)])[-.](?=[A-Za-z(])", "*", text).removesuffix(".")
    return _RUN_TOGETHER.sub(r"(\1 \2^-\3)", text)


def _pint_expression(text: str, readings: dict[str, str]) -> str | None:
    """The unit in pint's own names, or None if a symbol is not one of ours."""
    pieces: list[str] = []
    position, after_operand = 0, False
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            return None
        position = token.end()
        symbol = token["operator"] or token["operand"]
        if after_operand and symbol not in "*/)":
            pieces.append("*")
        after_operand = token["operand"] is not None
        if symbol not in "*/()1":
            name = unit_names.EXACT.get(symbol) or unit_names.ANY_CASE.get(symbol.lower())
            if name is None:
                return None
            symbol = readings.get(name, name)
        power = token["power"] or token["bare_power"]
        if power and symbol.startswith("("):
            symbol = f"{symbol[:-1]}**{power})"  # "kgm2" squares the metre alone
        elif power:
            symbol = f"{symbol}**{power}"
        pieces.append(symbol)
    expression = "".join(pieces)
    malformed = re.search(r"^[*/)]|[*/(]$|\([*/)]|[*/][/)]|/\*|\*\*(?![-+\d])", expression)
    return None if malformed or expression.count("(") != expression.count(")") else expression


def unit_name(dimensions: Dimensions) -> str:
    """The SI unit with these dimensions, spelt so that both pint and UDUNITS read it."""
    if dimensions in _NAME_OF:
        return _NAME_OF[dimensions]

    def term(symbol: str, power: float) -> str:
        return symbol if power == 1 else f"{symbol}^{power:g}"

    powers = list(zip(_BASE_SYMBOLS, dimensions, strict=True))
    above = "*".join(term(symbol, power) for symbol, power in powers if power > 0)
    return (above or "1") + "".join(f"/{term(symbol, -power)}" for symbol, power in powers if power < 0)


def _everyday(term: ast.expr) -> tuple[float, Dimensions]:
    """The factor and the dimensions of a product of everyday units. Any other raises a KeyError."""
    match term:
        case ast.Constant(1):
            return 1.0, Dimensions()
        case ast.Name(name):
            return _EVERYDAY[name][0], _SI_UNITS[_EVERYDAY[name][1]]
        case ast.BinOp(left, ast.Pow(), ast.Constant(int(power))) if power:
            factor, dimensions = _everyday(left)
            return factor**power, Dimensions(*(one * power for one in dimensions))
        case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right):
            (factor, dimensions), (other, others) = _everyday(left), _everyday(right)
            sign = 1 if isinstance(operator, ast.Mult) else -1
            powers = (one + sign * more for one, more in zip(dimensions, others, strict=True))
            return factor * other if sign > 0 else factor / other, Dimensions(*powers)
    raise KeyError(term)


def _convert(text: str, readings: dict[str, str]) -> Conversion | None:
    if text in _SI_UNITS and not readings:
        return Conversion(text, 1.0, _SI_UNITS[text])
    if whole := unit_names.WHOLE.get(text.lower().replace(" ", "_")):
        unit, factor, offset = whole
        return Conversion(unit, factor, _WHOLE_DIMENSIONS.get(unit, Dimensions()), offset)
    expression = _pint_expression(text, readings)
    if not expression:
        return None
    with suppress(KeyError, SyntaxError, ValueError, ArithmeticError):
        factor, dimensions = _everyday(ast.parse(expression, mode="eval").body)
        return Conversion(unit_name(dimensions), factor, dimensions)
    import pint

    try:
        base = _registry().Quantity(1.0, expression).to_base_units()
    except (pint.PintError, ArithmeticError, KeyError, ValueError, SyntaxError):
        return None
    dimensions = Dimensions(**dict(base.unit_items()))
    return Conversion(unit_name(dimensions), float(base.magnitude), dimensions)


def _readings(text: str) -> Iterator[Conversion]:
    """All that a plainly spelt unit can mean, the usual reading first."""
    spellings = [text]
    if rate := _PER_RATE.fullmatch(text):
        spellings.insert(0 if _LOAD_OR_SIGNAL.match(text) else 1, f"{rate[1]}/({rate[2]})")
    for spelling in spellings:
        for readings in ({}, *unit_names.SECOND_READINGS):
            if found := _convert(spelling, readings):
                yield found


def _symbols(text: str) -> list[str]:
    return re.findall(r"[A-Za-z_]+", text)


@cache
def conversion(text: str, like: str | None = None) -> Conversion | None:
    """How to bring a typed unit to SI; None if it is unknown, or does not measure what `like` does.

    `like` also settles symbols with two meanings: "lb" is a mass or a force, "g" gravity or a gram.
    """
    text = _plain_spelling(text)
    usual = next(_readings(text), None) if 0 < len(text) <= _LONGEST_UNIT else None
    if usual is None:
        return None
    if like is None:
        symbols = _symbols(text)
        if len(symbols) > 1 and unit_names.AMBIGUOUS.keys() & symbols:
            for readings, plain in zip(unit_names.SECOND_READINGS, _PLAIN_COMPOUNDS, strict=False):
                if (other := _convert(text, readings)) and other.unit in plain:
                    return other
        return usual
    if like == "degC" and usual.unit == "K":
        return Conversion(like, usual.factor, usual.dimensions, -_ZERO_CELSIUS)
    wanted = dimensions_of(like)
    return next((found for found in _readings(text) if _fits(found.dimensions, wanted)), None)


def likeliest_conversion(unit: str | None, like: str | None = None) -> Conversion | None:
    """The reading of a unit that measures what `like` does, or else its usual one; None if it is unknown."""
    return ((conversion(unit, like) if like else None) or conversion(unit)) if unit else None


def clearer_spelling(unit: str) -> str | None:
    """What to write in place of a unit that has two meanings; None if it has one."""
    text, usual = _plain_spelling(unit), conversion(unit)
    symbols = _symbols(text)
    if usual is None:
        return None
    if (rate := _PER_RATE.fullmatch(text)) and _LOAD_OR_SIGNAL.match(text):
        return f"{rate[1]}/({rate[2]}) or {rate[1]}/({rate[2].replace('/', '*')})"
    if len(symbols) > 1 and any(usual.unit in plain for plain in _PLAIN_COMPOUNDS):
        return None
    return next(filter(None, map(unit_names.AMBIGUOUS.get, symbols)), None)


def unit_by_name(name: str, unit: str | None) -> str | None:
    """The SI unit that a channel's name picks for an ambiguous unit: "SOG" makes "kn" a speed."""
    if not unit or not (clearer_spelling(unit) or _plain_spelling(unit) in unit_names.SELDOM_AMBIGUOUS):
        return None
    words = [word.lower() for word in _WORD.findall(name)] + re.findall(r"[a-z]+", name.lower())
    for patterns in unit_names.NAMED_QUANTITIES:
        named = {like for like, pattern in patterns.items() if any(re.fullmatch(pattern, w) for w in words)}
        if fitting := sorted(like for like in named if conversion(unit, like)):
            return fitting[0] if len(fitting) == 1 else None
    return None


def _fits(typed: Dimensions, wanted: Dimensions) -> bool:
    # A rotational stiffness or damping is often typed without its "per radian".
    return typed == wanted or (wanted.radian < 0 and typed == wanted._replace(radian=0))


def dimensions_of(unit: str) -> Dimensions:
    """The dimensions of a known unit."""
    found = conversion(unit)
    if found is None:
        raise InputError(f"unknown unit '{unit}'. Use a symbol such as m, mm, ft, deg, N, kgf, m/s^2 or V.")
    return found.dimensions


def same_dimensions(unit: str | None, other: str) -> bool:
    """Whether `unit` is known and measures what `other` does."""
    found = conversion(unit) if unit else None
    return found is not None and found.dimensions == dimensions_of(other)


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit of a text such as "1,309,041 lb" or "0,586 m"."""
    match = _NUMBER_AND_UNIT.fullmatch(text.replace("\N{MINUS SIGN}", "-"))
    if match is None:
        raise InputError(f"'{text}' is not a number with a unit. Write it like \"7.5 s\".")
    digits, unit = match.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"the comma in '{text}' could mark thousands or decimals. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    thousands = re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits)
    try:
        number = float(digits.replace(",", "" if thousands else "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"'{digits}' in '{text}' is not a number. Write it like 1234.5.")
    return number, unit


def to_si(quantity: float | str, like: str) -> float:
    """A bare SI number, or a text with its unit such as "595.9 lb", in the SI unit `like`."""
    if not isinstance(quantity, str):
        return float(quantity)
    number, unit = split_quantity(quantity)
    if not unit:
        return number
    found = conversion(unit, like)
    if found is None:
        dimensions_of(unit)  # an unknown unit has its own message
        raise InputError(f"'{quantity}' has the wrong kind of unit. Give one that converts to {like}.")
    return number * found.factor + found.offset


def factor_to(shown: str, si_unit: str) -> float:
    """The factor that turns values in an SI unit into the unit `shown`, for display."""
    return 1.0 / to_si(f"1 {shown}", si_unit)
