"""What the page, the PDF and the Word file share, so that all three show the same words and digits."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2

from ...core.display_units import plain_text
from ..engine.lettering import visible
from ..engine.outcome import Picture
from ..report.document import (
    Badge,
    Cell,
    Document,
    Figure,
    Link,
    Number,
    Quiet,
    ReportTable,
    Section,
    walk,
)
from ..report.numbers import number_text
from .file_names import distinct_names

TEMPLATES = Path(__file__).with_name("templates")
SIMULATED = "Simulated: runs in this report were made by a simulation. They are not measurements."
_MOST_ROWS_SHOWN = 250
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(%|s|m|deg)(\W|$))")


@dataclass(frozen=True)
class Span:
    """A piece of text in one style: "", "interval", "link" with its `anchor`, or the tone of a badge."""

    text: str
    style: str = ""
    anchor: str = ""


Spans = list[Span]


@dataclass(frozen=True)
class ShownColumn:
    """A column with something in it. Numbers stand at its right."""

    heading: str
    cells: Sequence[Spans]
    is_numeric: bool


class Typesetter:
    """Numbers a document's figures and tables in reading order, and turns its cells into text."""

    def __init__(self, document: Document, *, wraps_numbers: bool = False) -> None:
        self._after_sign = "±\N{NO-BREAK SPACE}" if wraps_numbers else "± "
        blocks = list(walk(document.sections))
        self._numbers: dict[int, int] = {}
        for kind in (Figure, ReportTable):
            numbered = [block for block in blocks if isinstance(block, kind)]
            self._numbers |= {id(block): number for number, block in enumerate(numbered, start=1)}
        sections = [block for block in blocks if isinstance(block, Section)]
        anchors = distinct_names(section.name for section in sections)
        self._anchors = dict(zip(map(id, sections), anchors, strict=True))
        self._targets = {section.name: self.anchor(section) for section in reversed(sections)}

    def number(self, block: Figure | ReportTable) -> int:
        return self._numbers[id(block)]

    def anchor(self, section: Section) -> str:
        return self._anchors[id(section)]

    def spans(self, *cells: Cell) -> Spans:
        """The pieces of a paragraph, or one cell of a table."""
        return [span for cell in cells for span in self._spans_of(cell) if span.text]

    def _spans_of(self, cell: Cell) -> Spans:
        if isinstance(cell, Link):
            anchor = self._targets.get(cell.target, "")
            return [Span(visible(cell.text), "link" if anchor else "", anchor)]
        if isinstance(cell, Badge):
            return [Span(visible(cell.letters or cell.text), cell.tone)]
        if isinstance(cell, Number):
            value, interval = number_text(cell)
            interval = interval.replace("± ", self._after_sign)
            return [Span(f"{value} "), Span(interval, "interval")] if interval else [Span(value)]
        if isinstance(cell, float):
            return [Span(plain_text(cell))]
        text = "" if cell is None or isinstance(cell, Quiet) else visible(str(cell))
        return [Span(_BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", text))]

    def columns(self, table: ReportTable) -> list[ShownColumn]:
        """The rows that are shown, less the columns that they leave empty."""
        rows = shown_rows(table)
        columns = (
            ShownColumn(
                visible(heading),
                [self.spans(cell) for cell in cells],
                any(isinstance(cell, int | float | Number) for cell in cells),
            )
            for heading, *cells in zip(table.header, *rows, strict=True)
        )
        return [column for column in columns if any(column.cells) or not rows]


def shown_rows(table: ReportTable) -> Sequence[Sequence[Cell]]:
    """Those that a document has room for."""
    return table.rows[: table.on_page or _MOST_ROWS_SHOWN]


def table_caption(table: ReportTable) -> str:
    """The caption, which says so if rows are left out."""
    most, rows = len(shown_rows(table)), len(table.rows)
    rest = f" The first {most} of {rows} rows are shown. The CSV file and the workbook hold them all."
    return visible(table.caption) + (rest if rows > most else "")


def pixels(picture: Picture) -> tuple[int, int]:
    """Width and height, from the PNG's header."""
    return int.from_bytes(picture.png[16:20], "big"), int.from_bytes(picture.png[20:24], "big")


@cache
def template(name: str) -> jinja2.Template:
    """A template in which every value is escaped, so that users' text is never markup."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["visible"] = visible
    return environment.get_template(name)
