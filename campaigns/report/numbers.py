"""The one path from SI to the page. A number in a table or a sentence comes from an SIValue.

The unit that is printed and the factor that is applied come from the same value, so they cannot differ.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeAlias

import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.display_units import heading_with_unit, plain_text, pretty_unit, rao_shown, shown_unit
from ...core.results import variable_unit
from ...core.units import factor_to
from ..config.conditions import Conditions, Size
from .document import Badge, Cell, Link, Number, Quiet, ReportTable

_LOPSIDED = 0.5  # the two sides' difference over the margin; with more, "±" would mislead
_FINEST = 0.01  # of the largest value in a unit; a smaller row is noise, and gets no more decimals
_ROUNDED_DIGITS = 3  # of a row's largest value
_KILO, _KILO_FROM = ("N", "Pa", "W"), 1e4  # units that take the prefix, and the value from which they do
_MOST_COLUMNS = 8  # that fit across a page


@dataclass(slots=True, unsafe_hash=True)  # never changed; frozen, it takes thrice as long to make
class SIValue:
    """A value in an SI unit, with its 95 % interval if it has one.

    `size` is the scale at which it stands; None for one that is never scaled, such as a ratio or a time on
    a record's clock. `shown_in` overrides the report's choice of unit. An RAO is `per_wave`.
    """

    value: float
    unit: str | None
    size: Size | None
    low: float | None = None
    high: float | None = None
    digits: int = 3
    decimals: int | None = None
    shown_in: str | None = None
    per_wave: bool = False


@dataclass(frozen=True)
class SISeries:
    """Many values in one SI unit and at one scale, for a table that is too long to make cell by cell."""

    values: Floats
    unit: str | None
    size: Size | None
    per_wave: bool = False


@dataclass(frozen=True)
class ColumnIn:
    """A heading that states the unit of its values: an SI unit, or "%". By default at its table's scale."""

    name: str
    unit: str | None = None
    size: Size | None = None


@dataclass(frozen=True)
class UnitColumn:
    """States, row by row, the unit of the `count` columns before it. Rows have no entry for it."""

    name: str = "Unit"
    count: int = 1


Entry: TypeAlias = SIValue | str | int | Link | Badge | Quiet | None
Heading: TypeAlias = str | ColumnIn | UnitColumn


def size_of(result: xr.Dataset) -> Size:
    """The scale of a result. One that does not say is a run's own."""
    return "full" if result.attrs.get(Attr.SIZE) == "full" else "model"


def value_in(result: xr.Dataset, name: str, index: Any = (), **style: Any) -> SIValue | None:
    """One value of a variable, in the unit and at the scale that the result states; None if it has none.

    `<name>_low` and `<name>_high` give its interval. `style` holds further fields of SIValue.
    """
    return reader_of(result, name)(index, style)


def reader_of(result: xr.Dataset, name: str) -> Callable[[Any, dict[str, Any]], SIValue | None]:
    """`value_in` as a function of the index and the style, for many values of one variable."""
    variables = result.variables
    if name not in variables:
        return lambda *_: None
    variable, usual, units, axes = variables[name], dict[str, Any](), None, []
    values, attributes, dims = variable.values, variable.attrs, variable.dims
    if Attr.CHANNEL_UNITS in attributes and "unit" in variables:
        units = variables["unit"].values
        axes = [dims.index(one) if one in dims else None for one in variables["unit"].dims]
    elif attributes.get(Attr.UNITS) == "rad/s" and "frequency" in attributes.get(Attr.LONG_NAME, ""):
        usual = {"shown_in": "rad/s"}  # an angular frequency, and no rate of turn
    ends = [variables[end].values for end in (f"{name}_low", f"{name}_high") if end in variables]
    size = None if Attr.ON_RECORD_CLOCK in attributes else size_of(result)

    def read(index: Any, style: dict[str, Any]) -> SIValue | None:
        if not math.isfinite(value := float(values[index])):
            return None
        at = index if isinstance(index, tuple) else (index,)
        own = None if units is None else str(units[tuple([0 if one is None else at[one] for one in axes])])
        low, high = (float(ends[0][index]), float(ends[1][index])) if len(ends) == 2 else (None, None)
        return SIValue(value, variable_unit(variable, own), size, low, high, **(usual | style))

    return read


def ratio(value: float, decimals: int | None = None, digits: int = 3) -> SIValue | None:
    """A value with no unit."""
    return SIValue(value, "1", None, digits=digits, decimals=decimals) if math.isfinite(value) else None


def percent(fraction: float) -> SIValue | None:
    """A fraction, shown in per cent."""
    decimals = 0 if abs(fraction) >= 0.0995 else 1
    return SIValue(fraction, "1", None, decimals=decimals, shown_in="%") if math.isfinite(fraction) else None


def angle(radians: float, margin: float | None = None) -> SIValue | None:
    """An angle, shown in whole degrees."""
    low, high = (None, None) if margin is None else (radians - margin, radians + margin)
    return SIValue(radians, "rad", None, low, high, decimals=0) if math.isfinite(radians) else None


def how_shown(value: SIValue, conditions: Conditions, size: Size | None = None) -> tuple[str, float]:
    """The unit that is printed, and the factor to it at this scale, by default the report's."""
    label, factor = _unit_shown(value.unit, value.shown_in, value.per_wave, conditions.units)
    return label, factor * (conditions.factor(value.unit or "", value.size, size) if value.size else 1.0)


@lru_cache(maxsize=1024)
def _unit_shown(unit: str | None, shown_in: str | None, per_wave: bool, system: str) -> tuple[str, float]:
    if shown_in and unit:
        return "" if shown_in == "1" else pretty_unit(shown_in), factor_to(shown_in, unit)
    return (rao_shown if per_wave else shown_unit)(unit, system)


def shown(value: SIValue, conditions: Conditions, size: Size | None = None) -> tuple[Number, str]:
    """The number that is printed, and its unit."""
    label, factor = how_shown(value, conditions, size)
    low = None if value.low is None else value.low * factor
    high = None if value.high is None else value.high * factor
    return Number(value.value * factor, low, high, value.decimals, value.digits), label


def in_words(value: SIValue | None, conditions: Conditions, size: Size | None = None) -> str:
    """A value with its unit, for a sentence."""
    if value is None:
        return "\N{EN DASH}"
    number, label = shown(replace(value, low=None, high=None), conditions, size)
    return f"{number_text(number)[0]} {label}".strip()


def make_table(
    name: str,
    caption: str,
    header: Sequence[Heading],
    rows: Sequence[Sequence[Entry]],
    conditions: Conditions,
    *,
    size: Size | None = None,
    on_page: int | None = None,
    about_runs: bool = False,
    rounded: bool = False,
) -> ReportTable:
    """A table at this scale, by default the report's. A value whose unit no heading states is refused.

    In a `rounded` table, the values that share a unit in a row share their decimals, and loads are in kN.
    """
    titles: list[str] = []
    columns: list[list[Cell]] = []
    units: list[list[str | None]] = []  # of each value; None for other cells
    stated: list[list[str]] = []
    given: Iterator[Sequence[Entry]] = iter(zip(*rows, strict=True) if rows else [()] * len(header))
    for heading in header:
        if isinstance(heading, UnitColumn):
            labels = [
                next((one for one in row if one is not None), "")
                for row in zip(*units[-heading.count :], strict=True)
            ]
            stated[-heading.count :] = [labels] * heading.count
            if rounded:
                columns[-heading.count :], labels = _rounded(columns[-heading.count :], labels, columns[0])
            title, cells, own, label = (
                heading.name,
                list[Cell](labels),
                list[str | None]([None] * len(rows)),
                "",
            )
        else:
            column = ColumnIn(heading) if isinstance(heading, str) else heading
            label = "%" if column.unit == "%" else shown_unit(column.unit or "1", conditions.units)[0]
            pairs = [_cell(entry, conditions, column.size or size) for entry in next(given)]
            title, cells, own = (
                heading_with_unit(column.name, label),
                [one for one, _ in pairs],
                [one for _, one in pairs],
            )
        titles.append(title)
        columns.append(cells)
        units.append(own)
        stated.append([label] * len(rows))
    for title, own, labels in zip(titles, units, stated, strict=True):
        if wrong := [one for one, label in zip(own, labels, strict=True) if one not in (None, label)]:
            raise ValueError(f"table '{name}': a value in '{wrong[0]}' would stand under '{title}'.")
    return ReportTable(name, caption, titles, list(zip(*columns, strict=True)), on_page, about_runs)


def _rounded(
    columns: list[list[Cell]], labels: list[str], first: list[Cell]
) -> tuple[list[list[Cell]], list[str]]:
    """Columns that share each row's unit. A row that continues the one above it keeps that one's decimals."""
    rows = [list(row) for row in zip(*columns, strict=True)]
    sizes = [
        max(
            (abs(one.value) for one in row if isinstance(one, Number) and math.isfinite(one.value)), default=0
        )
        for row in rows
    ]
    large = {
        label
        for label, size in zip(labels, sizes, strict=True)
        if size >= _KILO_FROM and label.startswith(_KILO)
    }
    tops = {
        label: max(s for own, s in zip(labels, sizes, strict=True) if own == label) for label in set(labels)
    }
    decimals = 0
    for at, (row, label) in enumerate(zip(rows, labels, strict=True)):
        factor = 1e-3 if label in large else 1.0
        if sizes[at] and not isinstance(first[at], Quiet):
            decimals = max(
                _ROUNDED_DIGITS - 1 - math.floor(math.log10(factor * max(sizes[at], _FINEST * tops[label]))),
                0,
            )
        for column, one in enumerate(row):
            if isinstance(one, Number):
                low, high = (None if end is None else factor * end for end in (one.low, one.high))
                row[column] = replace(one, value=factor * one.value, low=low, high=high, decimals=decimals)
    labels = [f"k{label}" if label in large else label for label in labels]
    return [list(column) for column in zip(*rows, strict=True)] or columns, labels


def make_long_table(
    header: Sequence[Heading], parts: Sequence[Sequence[SISeries | Sequence[Cell]]], conditions: Conditions
) -> ReportTable:
    """As `make_table`, for a CSV file of a million cells. Each part gives some rows, column by column."""
    ones = [
        [SIValue(1.0, c.unit, c.size, per_wave=c.per_wave) if isinstance(c, SISeries) else None for c in part]
        for part in parts
    ]
    factors = make_table("", "", header, ones, conditions)
    rows: list[Sequence[Cell]] = []
    for part, first in zip(parts, factors.rows, strict=True):
        given, columns = iter(part), list[Sequence[Cell]]()
        for heading, cell in zip(header, first, strict=True):
            column = [cell] * len(columns[-1]) if isinstance(heading, UnitColumn) else next(given)
            if isinstance(column, SISeries):
                assert isinstance(cell, Number)
                columns.append((column.values * cell.value).tolist())
            else:
                columns.append(column)
        rows += zip(*columns, strict=True)
    return replace(factors, rows=rows)


def make_series_table(
    name: str, caption: str, series: Sequence[tuple[str, Sequence[Entry], bool]], conditions: Conditions
) -> ReportTable:
    """A table whose headings take their units from the values, which stay at their own scale.

    Each series has a title, its entries, and whether its unit is that of each row's channel.
    Units that differ from row to row get a column of their own. A wide table is turned.
    """
    columns: list[list[Cell]] = []
    mixed: list[str] = []  # the units in the last column of units, which holds for all after it
    for title, entries, by_channel in series:
        pairs = [_cell(one, conditions, one.size if isinstance(one, SIValue) else None) for one in entries]
        units = [unit for _, unit in pairs]
        distinct = set(units) - {None}
        stated = bool(mixed) and all(unit in (None, other) for unit, other in zip(units, mixed, strict=True))
        if len(distinct) > 1 or (distinct and stated and by_channel):
            if not stated:
                heading = f"Unit from {title.lower()} on" if mixed else "Unit"
                mixed = [unit or "" for unit in units]
                columns.append([heading, *mixed])
            distinct = set()
        columns.append([heading_with_unit(title, next(iter(distinct), "") or ""), *(one for one, _ in pairs)])
    turned = len(columns) > _MOST_COLUMNS > len(columns[0]) - 1
    header, *rows = columns if turned else zip(*columns, strict=True)
    titles = [f"{cell.value:.4g}" if isinstance(cell, Number) else str(cell) for cell in header]
    return ReportTable(name, caption, titles, rows, turned=turned)


def _cell(entry: Entry, conditions: Conditions, size: Size | None) -> tuple[Cell, str | None]:
    if isinstance(entry, SIValue):
        return shown(entry, conditions, size)
    if isinstance(entry, float | Number):
        raise TypeError(f"{entry} has no unit and no scale. Make it an SIValue.")
    return entry, None


def number_text(number: Number) -> tuple[str, str]:
    """The value, and its interval as "± margin" or, where it is lopsided, as "(low to high)"."""
    value, low, high = number.value, number.low, number.high
    if low is None or high is None or not (math.isfinite(value + low + high) and high > low):
        return plain_text(value, number.digits, decimals=number.decimals, trim=number.trim), ""
    margin = (high - low) / 2
    magnitude = math.floor(math.log10(max(abs(value), margin)))
    # Two digits of the margin set the value's last digit, up to four digits in all.
    decimals = min(1 - math.floor(math.log10(margin)), 3 - magnitude)
    decimals = decimals if number.decimals is None else number.decimals
    if not -5 < magnitude < 9:
        return plain_text(value), f"± {plain_text(margin, 2)}"
    if abs(high + low - 2 * value) > _LOPSIDED * margin:
        ends = (plain_text(end, decimals=decimals) for end in (low, high))
        return plain_text(value, decimals=decimals), f"({' to '.join(ends)})"
    smallest = 10.0**-decimals
    return plain_text(value, decimals=decimals), f"± {plain_text(max(margin, smallest), decimals=decimals)}"
