"""Reading a table's rows with pandas' C parser. Irregular rows are first put in order, line by line."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats, Integers
from ..errors import InputError
from ..notices import Notice, WarningCode, counted
from .cells import MISSING
from .rows import SPACES, Row, split_rows

_BLOCK_BYTES = 2**18
_MOST_GARBLED_LINES = 2  # lines that any log may have garbled, as at its start and its end
_LINES_PER_GARBLED = 20  # more than one line in so many is a second table, and not a bad link
# From 3.1 on, pandas reads any exponent safely, and deprecates the choice of a parser.
_HAS_ONE_NUMBER_PARSER = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)


@dataclass(frozen=True)
class RowShape:
    """What the rows should look like. `logged` rows come from an instrument, which may garble some."""

    path: Path
    separator: str
    width: int
    value_columns: Collection[int]
    decimal: str = "."
    logged: bool = False
    header_lines: Collection[str] = ()
    unseen_columns: Collection[int] = ()


@dataclass(frozen=True)
class TableBody:
    """The rows: each column as numbers if it holds nothing else, and as text on demand."""

    content: Callable[[], bytes]
    separator: str
    frame: Any
    line_numbers: Integers
    empty_lines: list[int] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def floats(self, index: int) -> Floats | None:
        """The column, if the parser found only numbers in it."""
        column = self.frame[index]
        return column.to_numpy(dtype=np.float64) if column.dtype.kind in "fiu" else None

    def texts(self, index: int) -> list[str]:
        """The column as typed."""
        column = self.frame[index]
        if pd.api.types.infer_dtype(column, skipna=False) != "string" or column.isna().any():
            width = self.frame.shape[1]
            column = _parse(
                self.content(), self.separator, width, usecols=[index], dtype=str, na_filter=False
            )[index]
        return [cell.strip() if cell.isascii() else _composed(cell) for cell in column.tolist()]


def _composed(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).replace("\N{NO-BREAK SPACE}", " ").strip()


def _parse(content: bytes, separator: str, width: int, **options: Any) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        warnings.simplefilter("error", pd.errors.ParserWarning)
        return pd.read_csv(
            io.BytesIO(content), sep=r"\s+" if separator == SPACES else separator, header=None,
            names=range(width), index_col=False, skip_blank_lines=False, skipinitialspace=True, engine="c",
            **options,
        )  # fmt: skip


def _parse_values(content: bytes, separator: str, shape: RowShape) -> Any:
    numeric = {*shape.value_columns, *shape.unseen_columns}
    return _parse(
        content, separator, shape.width, keep_default_na=False, **number_parser(content),
        decimal="." if shape.decimal == separator else shape.decimal,
        na_values=dict.fromkeys(numeric, MISSING),
        dtype={index: str for index in range(shape.width) if index not in numeric},
    )  # fmt: skip


def number_parser(content: bytes) -> dict[str, str]:
    """The option that avoids pandas' fast parser, where a ten-digit exponent would end the process."""
    if _HAS_ONE_NUMBER_PARSER or (b"e" not in content and b"E" not in content):
        return {}
    for start in range(0, len(content), _BLOCK_BYTES):
        block = np.frombuffer(content[start : start + _BLOCK_BYTES + 10] + bytes(10), np.uint8)
        places = np.flatnonzero(block | 0x20 == ord("e"))
        for ahead in range(2, 10):
            places = places[block[places + ahead] - ord("0") < 10]
        if places.size:
            return {"float_precision": "round_trip"}
    return {}


def read_body(content: bytes, first_line: int, shape: RowShape) -> TableBody:
    """The rows in UTF-8 text that has no last line end."""
    # Tables that people type are small, and their rows are better looked at one by one.
    if shape.logged and (body := _read_regular(content, first_line, shape)):
        return body
    texts = (line.decode().rstrip("\n") for line in io.BytesIO(content))
    return body_of_rows(split_rows(texts, shape.separator, shape.path, first_line), shape)


def read_blocks(
    blocks: Iterable[bytes | None], first_line: int, shape: RowShape, whole: Callable[[], bytes]
) -> TableBody | None:
    """`read_body` for whole lines at a time, so that the text is not kept. None unless all are regular."""
    columns: list[list[Any]] = [[] for _ in range(shape.width)]
    lines = []
    for block in blocks:
        if block is None or (part := _read_regular(block, first_line, shape)) is None:
            return None
        for index, column in enumerate(columns):
            column.append(part.frame[index])
        lines.append(part.line_numbers)
        first_line += block.count(b"\n") + 1
    if any(len({part.dtype.kind in "fiu" for part in column}) > 1 for column in columns):
        return None
    joined = {index: pd.concat(columns.pop(0), ignore_index=True) for index in range(shape.width)}
    content = cache(lambda: _without_empty_lines(whole()))
    return TableBody(content, shape.separator, pd.DataFrame(joined, copy=False), np.concatenate(lines))


def _without_empty_lines(content: bytes) -> bytes:
    return re.sub(b"\n\n+", b"\n", content).strip(b"\n")


def _read_regular(content: bytes, first_line: int, shape: RowShape) -> TableBody | None:
    ends = np.append(_places_of(content, "\n"), len(content))
    lines = np.flatnonzero(np.diff(ends, prepend=-1) > 1) + first_line
    if lines.size < ends.size:
        if shape.width == 1:
            return None  # here an empty line may be a lost sample
        content = _without_empty_lines(content)
    separators = lines.size * (shape.width - 1)
    if shape.separator != SPACES and _count_of(content, shape.separator) != separators:
        return None
    try:
        frame = _parse_values(content, shape.separator, shape)
    except (pd.errors.ParserError, pd.errors.EmptyDataError, pd.errors.ParserWarning):
        return None
    is_regular = len(frame) == lines.size and _is_regular(frame, shape)
    return TableBody(lambda: content, shape.separator, frame, lines) if is_regular else None


def _matches(content: bytes, character: str) -> Iterator[tuple[int, Booleans]]:
    codes = np.frombuffer(content, np.uint8)
    return (
        (at, codes[at : at + _BLOCK_BYTES] == ord(character)) for at in range(0, codes.size + 1, _BLOCK_BYTES)
    )


def _places_of(content: bytes, character: str) -> Integers:
    return np.concatenate([np.flatnonzero(found) + at for at, found in _matches(content, character)])


def _count_of(content: bytes, character: str) -> int:
    """In a fifth of the time of `bytes.count`."""
    if not character.isascii():
        return content.count(character.encode())
    return sum(int(np.count_nonzero(found)) for _, found in _matches(content, character))


def _is_regular(frame: Any, shape: RowShape) -> bool:
    """Whether no row is empty, short, a comment or a repeated header."""
    first, last = frame[0], frame[shape.width - 1]
    if first.dtype.kind in "fiu":
        starts_well = not first.isna().any() or not frame[list(shape.value_columns)].isna().all(axis=1).any()
    else:
        starts_well = all(isinstance(cell, str) and cell[:1].isdigit() for cell in first.tolist())
    return starts_well and not (shape.separator == SPACES and (last.isna() | (last == "")).any())


def body_of_rows(rows: Iterable[Row], shape: RowShape) -> TableBody:
    """The rows that hold something, each brought to the table's width."""
    tidy = io.StringIO()
    writer = csv.writer(tidy, delimiter="\t", lineterminator="\n")
    kept, empty, short, garbled, hidden = [], [], [], [], []
    needed = max(shape.value_columns, default=-1) + 1
    for line, cells, text in rows:
        if not "".join(cells).strip():
            empty += [line] if len(cells) >= shape.width else []
            hidden += [line] if not shape.logged and re.match(r"#\d\w*[,;\t]", text) else []
            continue
        if text in shape.header_lines:
            continue
        is_long = len(cells) > shape.width and bool("".join(cells[shape.width :]).strip())
        # Between spaces, nothing shows which cell is the missing one.
        if is_long or (len(cells) < needed and shape.separator == SPACES):
            _refuse_unless_logged(line, len(cells), shape)
            garbled.append(line)
            cells = []
        elif len(cells) < needed and shape.logged:
            short.append(line)
        writer.writerow(cells[: shape.width] + [""] * (shape.width - len(cells)))
        kept.append(line)
    if len(garbled) > max(_MOST_GARBLED_LINES, len(kept) / _LINES_PER_GARBLED):
        raise InputError(
            f"{shape.path}, line {garbled[0]}: "
            f"{len(garbled)} lines from here on do not have the {shape.width} "
            "cells of the others. Keep one table in a file, with one cell in each column."
        )
    if not kept:
        raise InputError(f"{shape.path}: has no rows of values. Check that it was saved whole.")
    content = tidy.getvalue().encode()
    notices = _line_notices(shape, short, garbled, hidden)
    return TableBody(
        lambda: content, "\t", _parse_values(content, "\t", shape), np.array(kept), empty, notices
    )


def _refuse_unless_logged(line: int, cells: int, shape: RowShape) -> None:
    if not shape.logged:
        raise InputError(
            f"{shape.path}, line {line}: has {cells} cells, but the table has {shape.width} columns. "
            "Give each column one cell, and put quotes around a cell that holds the separator."
        )


def _line_notices(shape: RowShape, short: list[int], garbled: list[int], hidden: list[int]) -> list[Notice]:
    outcomes = (
        (WarningCode.SHORT_LINES, short, "too few cells. The absent cells are read as missing"),
        (WarningCode.COMMENTED_ROWS, hidden, "a # at the start. Such lines are skipped as comments"),
        (
            WarningCode.GARBLED_LINES,
            garbled,
            f"more or fewer than {shape.width} cells. Such lines are read as missing",
        ),
    )
    return [
        Notice(
            code,
            f"In {shape.path.name}, {counted(len(lines), 'line has', 'lines have')} {outcome}. "
            f"The first is line {lines[0]}. Check the file.",
        )
        for code, lines, outcome in outcomes
        if lines
    ]
