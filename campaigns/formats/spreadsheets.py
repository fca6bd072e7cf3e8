"""The report's tables as plain values and as CSV files, with every digit. Text is never a formula."""

import csv
import io
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ...core.files import as_csv_text
from ..report.document import Badge, Cell, Link, Number, Quiet, ReportTable

Value = str | float | None
WARNING_CODES = "Warning codes"
_HOLD_WARNINGS = {"Warnings", "Quality"}  # headings of the columns that give them in words
_WITH_TEXT = (Link, Badge, Quiet)


class TableSheet(NamedTuple):
    """A table as plain values. Its first row is the header."""

    name: str
    caption: str
    rows: list[Sequence[Value]]


def _value(cell: Cell) -> Value:
    if isinstance(cell, Number):
        cell = cell.value
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    return cell.text if isinstance(cell, _WITH_TEXT) else cell


def sheet_of(table: ReportTable, simulated: bool) -> TableSheet:
    """Each interval gets two columns of its own."""
    columns: list[list[Value]] = []
    for name, *cells in zip(table.header, *table.rows, strict=True):
        columns.append([name, *map(_value, cells)])
        if any(cell.low is not None for cell in cells if isinstance(cell, Number)):
            for end in ("low", "high"):
                title = re.sub(r"( \[[^\[]*\])?$", rf" {end}\1", name, count=1)
                columns.append([title, *(_value(getattr(cell, end, None)) for cell in cells)])
    if simulated:
        columns.append(["Data", *["simulated"] * len(table.rows)])
    if _HOLD_WARNINGS & set(table.header):
        codes = (
            (code for cell in row if isinstance(cell, Badge) for code in cell.codes) for row in table.rows
        )
        columns.append([WARNING_CODES, *(" ".join(own) or None for own in codes)])
    return TableSheet(table.name, table.caption, list(zip(*columns, strict=True)))


def csv_bytes(sheet: TableSheet) -> bytes:
    """UTF-8 with a mark, which is how Excel recognises it."""
    text = io.StringIO()
    rows = ([as_csv_text(one) if isinstance(one, str) else one for one in row] for row in sheet.rows)
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
