"""Tables in delimited text and workbooks, as people and instruments save them."""

import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..arrays import Floats
from ..errors import InputError
from ..files import PathLike, existing_file
from ..names import find_name
from ..notices import Notice
from ..text import LARGEST_TEXT_FILE, as_utf8, read_utf8
from ..units import conversion
from .body import RowShape, TableBody, body_of_rows, read_blocks, read_body
from .cells import bare_unit, is_stamp, is_value, plain, proven_marks, split_heading
from .endings import without_cut_line, without_footer
from .layout import TableLayout, find_layout
from .numbers import Marks, parse_numbers, unit_in_cells
from .rows import SPACES, find_separator, split_line, split_rows
from .vectors import without_vectors
from .workbooks import is_workbook, sheet_rows

MOST_COLUMNS = 4096  # a wider table most likely has its samples along the rows
_HEAD_BYTES = 2**20  # also the longest line
_BLOCK_BYTES = 4 * _HEAD_BYTES  # of a long record at a time; also all that is searched for its layout
_FEWEST_BLOCKS = 3
_HEAD_LINES = 200
_LONGEST_PREAMBLE = 5000  # lines that are searched for the first row of values
_STARTS_WITH_NUMBER = re.compile(r"[\s\",;]*[-+.]?\d")
_STRAY_CONTROL_BYTES = 2  # bytes that any text may hold, such as a logger's start and end marks
_BYTES_PER_CONTROL = 100  # binary data has about one control byte in ten, and text far fewer than one in this


@dataclass(frozen=True)
class TextTable:
    """A table's columns. One with no heading has the name ""; a unit that is not given is None."""

    path: Path
    names: list[str]
    units: list[str | None]
    warnings: tuple[Notice, ...]
    layout: TableLayout
    body: TableBody
    marks: Marks

    @property
    def line_numbers(self) -> list[int]:
        """The line of the file, or the row of the sheet, on which each row begins."""
        return list(self.body.line_numbers.tolist())

    def index(self, column: str | int) -> int:
        """The position of a column that is named in any letter case."""
        if not isinstance(column, str):
            return column
        name = find_name(column, dict.fromkeys(filter(None, self.names)), what="column", where=str(self.path))
        if self.names.count(name) > 1:
            raise InputError(f"{self.path}: two columns are called '{name}'. Rename one.")
        return self.names.index(name)

    def place(self, row: int, column: str | int) -> str:
        """How a message names a cell."""
        index = self.index(column)
        return f"{self.path}, line {self.body.line_numbers[row]}, column {self.names[index] or index + 1}"

    def require_headings(self, remedy: str = "Name every column in the header.") -> None:
        """Stop if the header ends before the values do, so that names may be misplaced."""
        named, filled = len(self.layout.headings), max(self.layout.value_columns, default=0) + 1
        if 0 < named < filled and not self.names[filled - 1]:
            raise InputError(
                f"{self.path}, line {self.layout.first_line}: has {filled} values, "
                f"but the header names {named}. "
                f"{remedy} Numbers with decimal commas need semicolons or tabs between them."
            )

    def texts(self, column: str | int) -> list[str]:
        """The column's cells, without spaces around them."""
        return self.body.texts(self.index(column))

    def numbers(self, column: str | int) -> Floats:
        """The column's values in its own unit, NaN where a cell is empty."""
        values, unread = self.numbers_and_words(column)
        if unread:
            raise InputError(
                f"{self.place(unread[0], column)}: '{self.texts(column)[unread[0]][:40]}' is not a number. "
                "Write it like -1.25, with the unit in the heading, or leave the cell empty."
            )
        return values

    def numbers_and_words(self, column: str | int) -> tuple[Floats, list[int]]:
        """The column's values, NaN where there is none, and the rows that hold other text."""
        index = self.index(column)
        values = self.body.floats(index)
        if values is not None:
            return values, []
        return parse_numbers(
            self.texts(index), self.marks, self.units[index], lambda row: self.place(row, index)
        )


def read_table(
    path: PathLike,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    logged: bool = False,
) -> TextTable:
    """Read delimited text or one sheet of a workbook. `decimal` is "." or ",".

    In a table that an instrument `logged`, a few garbled lines are read as missing, with a warning.
    """
    path = existing_file(path)
    with path.open("rb") as file:
        head = file.read(8)
    if is_workbook(head):
        return _read_sheet(path, sheet, decimal, logged)
    table = _read_delimited(path, encoding, decimal, logged)
    if not logged:
        table.require_headings()
    return table


def _read_delimited(path: Path, encoding: str | None, decimal: str | None, logged: bool) -> TextTable:
    def whole() -> _Rows:
        return _rows_in(*read_utf8(path, encoding), path, decimal, logged)

    is_long = logged and _FEWEST_BLOCKS * _BLOCK_BYTES < path.stat().st_size <= LARGEST_TEXT_FILE
    if is_long and (table := _read_in_blocks(path, encoding, decimal, lambda: whole().content)):
        return table
    rows = whole()
    return rows.table(read_body(rows.content, rows.layout.first_line, rows.shape))


@dataclass(frozen=True)
class _Rows:
    """The text of a table's rows, with no last line end, and what its start and its end have shown."""

    content: bytes
    layout: TableLayout
    shape: RowShape
    marks: Marks
    notices: list[Notice]

    def table(self, body: TableBody) -> TextTable:
        return _table(self.shape.path, self.layout, self.shape.separator, body, self.marks, self.notices)


def _rows_in(content: bytes, notices: list[Notice], path: Path, decimal: str | None, logged: bool) -> _Rows:
    content = _without_padding(content, path)
    content = without_vectors(content)
    lines = _first_lines(content, path)
    separator = find_separator(lines, path, decimal)
    _check_width(path, max(len(split_line(line, separator)) for line in (lines[0], *lines[-3:])))
    # A quoted cell may run on past the end of these lines.
    rows = list(split_rows([*lines, '"'] if _ends_in_quotes(lines) else lines, separator, path))
    layout = _layout(path, find_layout(rows, separator, logged))
    content = content.split(b"\n", layout.first_line - 1)[-1]
    if logged or len(layout.value_columns) == layout.width:
        content, cut = without_cut_line(content, separator, path)
        notices += cut
    content, footer = without_footer(content, layout, separator, path, logged=logged)
    marks = _marks(layout, separator, decimal)
    return _Rows(content, layout, _shape(path, layout, separator, marks, logged), marks, [*notices, *footer])


def _read_in_blocks(
    path: Path, encoding: str | None, decimal: str | None, whole: Callable[[], bytes]
) -> TextTable | None:
    """A long record, whose text may be thrice the size of its samples. None if it must be read whole.

    Its first and last blocks show its layout, its footer and any cut, as the whole would.
    """
    with path.open("rb") as file:
        head = file.read(_BLOCK_BYTES) + file.readline()
        start = file.tell()
        file.seek(-_BLOCK_BYTES, os.SEEK_END)
        file.readline()
        stop, tail = file.tell(), file.read()
        if stop < start or len(tail) < _BLOCK_BYTES / 2 or b"\0" in head or not _is_plain(tail):
            return None
        head, notices = as_utf8(head, path.name, encoding)
        if without_vectors(head) is not head:
            return None
        rows = _rows_in(head + as_utf8(tail, path.name, None)[0], notices, path, decimal, True)
        *first, last = rows.content.split(b"\n", head.count(b"\n") - rows.layout.first_line + 1)
        if not (first and last):
            return None

        def blocks() -> Iterator[bytes | None]:
            yield b"\n".join(first)
            file.seek(start)
            while block := file.read(min(_BLOCK_BYTES, stop - file.tell())):
                block += b"" if block.endswith(b"\n") else file.readline()
                yield as_utf8(block, path.name, None)[0][:-1] if _is_plain(block) else None
            yield last

        body = read_blocks(blocks(), rows.layout.first_line, rows.shape, whole)
    return None if body is None else rows.table(body)


def _is_plain(block: bytes) -> bool:
    return block.isascii() and b"\0" not in block and b"\x1a" not in block


def _read_sheet(path: Path, sheet: str | None, decimal: str | None, logged: bool) -> TextTable:
    found = sheet_rows(path, sheet)
    rows = found.rows
    _check_width(path, len(rows[0].cells) if rows else 0)
    numeric = next((i for i, row in enumerate(rows[:_LONGEST_PREAMBLE]) if any(map(is_value, row.cells))), 0)
    layout = _layout(path, find_layout(rows[: numeric + _HEAD_LINES], "\t", logged))
    marks = _marks(layout, "\t", decimal)
    shape = _shape(path, layout, "\t", Marks(), logged)
    # A person merges cells to say "the same as above". In a record that would invent samples.
    rows = rows[layout.first_line - 1 :] if logged else found.filled_down(layout.first_line)
    text = "\n".join(row.text.replace("\n", " ") for row in rows).encode()
    kept, footer = without_footer(text, layout, "\t", path, logged=logged)
    body = body_of_rows(rows[: kept.count(b"\n") + 1], shape)
    return _table(path, layout, "\t", body, marks, [*found.warnings, *footer])


def _without_padding(content: bytes, path: Path) -> bytes:
    """The text without the zeros that a power cut leaves, or the end mark of old programs."""
    content = content.rstrip(b"\x00\x1a")
    head = content[:4000]
    if (
        len(re.findall(rb"[\x01-\x08\x0e-\x1a\x1c-\x1f]", head))
        > _STRAY_CONTROL_BYTES + len(head) / _BYTES_PER_CONTROL
    ):
        raise InputError(
            f"{path}: is neither text nor a format that tanktest reads. Export it as text, netCDF or MATLAB."
        )
    # Zeros within a line stand for lost bytes. Dropping them would join two halves into one number.
    if b"\x00" in content:
        content = re.sub(rb"(?<=[\d.])\x00+(?=[\d.])", b"?", content).replace(b"\x00", b"")
    return content


def _first_lines(content: bytes, path: Path) -> list[str]:
    """Enough whole lines to pass any preamble and show the rows."""
    head = content[:_BLOCK_BYTES]
    if max(map(len, islice(io.BytesIO(head), _LONGEST_PREAMBLE)), default=0) > _HEAD_BYTES + 1:
        raise InputError(
            f"{path}: has a line of over 1 MiB. Write one sample to a line, one channel to a column."
        )
    lines, numeric = list[str](), 0
    for line in islice(io.BytesIO(head), _LONGEST_PREAMBLE):
        may_be_cut = not line.endswith(b"\n") and (numeric or len(lines) >= 10)
        if may_be_cut or numeric >= _HEAD_LINES / 4:
            break
        lines.append(line.decode(errors="ignore").removesuffix("\n"))
        numeric = numeric + 1 if _STARTS_WITH_NUMBER.match(lines[-1]) else 0
    return lines or [""]


def _ends_in_quotes(lines: Sequence[str]) -> bool:
    opened = next((line for line in reversed(lines) if line.count('"') % 2), "")
    return sum(line.count('"') for line in lines) % 2 == 1 and bool(
        re.search(r'(?:^|[,;\t|]) *"[^"]*$', opened)
    )


def _check_width(path: Path, width: int) -> None:
    if width > MOST_COLUMNS:
        raise InputError(
            f"{path}: has {width} columns, over the limit of {MOST_COLUMNS}. "
            "Write one sample to a row and one channel to a column."
        )


def _layout(path: Path, layout: TableLayout | None) -> TableLayout:
    if layout is None:
        raise InputError(f"{path}: is empty. Check that it was saved whole.")
    if not layout.sample:
        raise InputError(f"{path}: has a header but no rows of values. Check that it was saved whole.")
    return layout


def _marks(layout: TableLayout, separator: str, decimal: str | None) -> Marks:
    proven = proven_marks(cell for row in layout.sample for cell in row.cells[:200])
    is_continental = not proven and separator == ";" and any("," in row.text for row in layout.sample)
    return Marks(decimal, proven.pop() if len(proven) == 1 else "," if is_continental else None)


def _shape(path: Path, layout: TableLayout, separator: str, marks: Marks, logged: bool) -> RowShape:
    width = layout.width
    if not logged or separator != SPACES:
        width = max([width, *(count for count, cell in enumerate(layout.headings, 1) if cell.strip())])
    # A column that is empty at first may hold numbers later.
    unseen = {
        i for i in range(layout.width) if not any("".join(row.cells[i : i + 1]) for row in layout.sample)
    }
    decimal = marks.stated or marks.shown or "."
    repeats = frozenset(layout.preamble) - {row.text for row in layout.sample[:1]}
    return RowShape(path, separator, width, layout.value_columns, decimal, logged, repeats, frozenset(unseen))


def _table(
    path: Path, layout: TableLayout, separator: str, body: TableBody, marks: Marks, notices: list[Notice]
) -> TextTable:
    width = body.frame.shape[1]
    headings, unit_row, first = list(layout.headings), list(layout.units), layout.sample[0].cells
    if separator == SPACES and len(headings) == width - 1 > 0 and all(is_stamp(plain(c)) for c in first[:2]):
        headings.insert(0, "date")
        unit_row.insert(0, "")
    elif len(headings) == width - 1 > 0 and re.match(r'"\d+"', layout.sample[0].text):
        headings.insert(0, "")  # R writes quoted row numbers, with no heading
    names, units = [], []
    for index in range(width):
        name, unit = split_heading(headings[index]) if index < len(headings) else ("", None)
        below = bare_unit(unit_row[index]) if index < len(unit_row) else None
        cells = [cell for row in layout.sample[:20] for cell in row.cells[index : index + 1]]
        below = None if below and below.lower() in ("no.", "time") else below  # a second name, and no unit
        if unit and below not in (None, "-") and conversion(unit) != conversion(below or ""):
            raise InputError(
                f"{path}: {name} is in {unit} by its heading, and in {below} below it. Keep one."
            )
        names.append(name)
        units.append(unit or below or (unit_in_cells(cells) if body.floats(index) is None else None))
    return TextTable(path, names, units, (*notices, *body.warnings), layout, body, marks)
