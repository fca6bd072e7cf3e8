"""Delimited text and workbooks."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode, counted
from ...core.tables.cells import MISSING, is_stamp, is_time_name, is_value, plain, split_heading
from ...core.tables.endings import cut_off_notice
from ...core.tables.instrument_headers import trimmed
from ...core.tables.reading import TextTable, read_table
from ...core.tables.rows import COMMENT
from ...core.units import likeliest_conversion
from .catman import mark_open_input
from .clock_columns import UNNAMED, streams_of
from .contents import Column, Contents, FileStream, Request
from .dates import parse_stamps
from .preamble import (
    exported_attributes,
    facts_in_lines,
    stated_count,
    stated_rate,
    stated_rates,
    stated_start,
)
from .text_programs import implied_unit, is_simulation, mark_fill_values, words_for_missing

_MOSTLY_WORDS = 4  # words for each number; a column with more is text, and not a channel with bad cells
_SETTINGS = re.compile(r"(?i)gain|offset|range|cal|scale|zero|rate|freq|factor|slope|serial|position|filter")
_REMARKS = re.compile(r"(?i)comment|note|remark|event|mark|flag|status")  # columns that rows may leave out


def logged_table(request: Request) -> TextTable:
    """The file as a table that an instrument wrote."""
    return read_table(
        request.path, sheet=request.sheet, encoding=request.encoding, decimal=request.decimal, logged=True
    )


def read(request: Request) -> Contents:
    """A column is a channel unless it keeps time, counts rows or holds words."""
    table = logged_table(request)
    if not request.names:
        table.require_headings("Name every column, in the header or with --names.")
    preamble, settings = table.layout.preamble, table.layout.settings
    facts = facts_in_lines(preamble[: -1 if table.layout.headings and not settings else None])
    facts |= {label: cells[0] for label, cells in settings.items() if len(set(filter(None, cells))) == 1}
    contents = Contents(
        attrs=exported_attributes(facts, request.path), notices=list(table.warnings), names_are_applied=True
    )
    contents.attrs |= {Attr.SIMULATED: 1} if is_simulation(preamble) else {}
    contents.left_out += [f"rows of settings ({', '.join(settings)})"] if settings else []
    contents.notices += _lone_setting(table)
    if rate := stated_rate(facts):
        contents.attrs[Attr.RATE] = rate
    columns = _without_surplus(columns_of(table, request, contents), table, request, contents)
    if any("catman" in line.lower() for line in preamble):
        for column in (column for column in columns if column.values.dtype.kind == "f"):
            mark_open_input(column, contents)
    guess = bool(request.names) and not table.layout.headings and not request.rate
    streams = streams_of(columns, request, contents, guess=guess)
    for stream in streams:
        mark_fill_values(stream.columns, preamble, contents)
        stream.start = stated_start(facts, request.date_order) if stream.start is None else stream.start
        if stream.seconds is None:
            contents.streams += _at_stated_rates(stream, table, facts, request)
            contents.notices += _empty_rows(table)
        else:
            contents.streams.append(stream)
    rows, promised = table.body.line_numbers.size, stated_count(facts)
    if promised and rows < promised and not any(n.code == WarningCode.CUT_OFF for n in contents.notices):
        contents.notices.append(
            cut_off_notice(table.path, f"it has {rows} of the {promised} samples it claims")
        )
    contents.notices += [] if request.names else _unmatched_header(table)
    return contents


def _at_stated_rates(
    stream: FileStream, table: TextTable, facts: dict[str, str], request: Request
) -> list[FileStream]:
    """Channels with no time column, each at the rate that the header gives to it or to all."""
    by_rate: defaultdict[float | None, list[Column]] = defaultdict(list)
    common = stated_rates(facts)
    for column in stream.columns:
        at = table.names.index(column.name) if column.name in table.names else 0
        own = {label: cells[at - 1] for label, cells in table.layout.settings.items() if 0 < at <= len(cells)}
        rates = stated_rates(facts | own) if own else common
        if len(rates) > 1 and not request.rate:
            raise InputError(
                f"{table.path}: its header gives both {rates[0]:.6g} and {rates[1]:.6g} Hz. "
                "Give the right one with --rate."
            )
        by_rate[rates[0] if len(rates) == 1 else None].append(column)
    streams = []
    for rate, columns in by_rate.items():
        if len(by_rate) > 1:  # a slower channel ends in empty cells
            length = max(np.flatnonzero(np.isfinite(c.values)).max(initial=0) for c in columns) + 1
            columns = [replace(column, values=column.values[:length]) for column in columns]
        streams.append(replace(stream, columns=columns, rate=rate, name=columns[0].name))
    return streams


def _without_surplus(
    columns: list[Column], table: TextTable, request: Request, contents: Contents
) -> list[Column]:
    """Refuse a header with more names than the rows have cells: nothing shows which name is spare."""
    width = table.layout.width
    spare = {name for name in table.names[width:] if name and name not in table.names[:width]}
    surplus = [c for c in columns if c.name in spare and c.values.dtype.kind == "f" and _is_empty(c)]
    if not request.names and any(not _REMARKS.search(column.name) for column in surplus):
        raise InputError(
            f"{table.path}, line {table.layout.first_line}: has {width} values, but the header names "
            f"{len(table.names)}. Give one name for each column, in the header or with --names."
        )
    if (units := len(trimmed(table.layout.units))) > len(table.names) and not request.names:
        raise InputError(
            f"{table.path}: has {units} units for its {len(table.names)} columns. Give each column one."
        )
    contents.left_out += [column.name for column in surplus]
    return [column for column in columns if not any(column is other for other in surplus)]


def columns_of(table: TextTable, request: Request, contents: Contents) -> list[Column]:
    """The table's columns of numbers and of stamps, under the user's names if there are any."""
    columns = []
    for index, heading in enumerate(_headings(table, request)):
        name, unit = split_heading(heading) if heading else (table.names[index], None)
        unit = unit or table.units[index] or implied_unit(table.layout.preamble, table.names[index])
        column = Column(name or f"{UNNAMED}{index + 1}", np.empty(0), unit)
        if unit == "INVALID":  # OpenFAST fills an output that it does not know with zeros
            contents.left_out.append(column.name)
        elif _fill(column, table, index, request, contents) and (name or not _is_empty(column)):
            columns.append(column)
    return columns


def _is_empty(column: Column) -> bool:
    return bool(np.isnan(column.values).all())


def _headings(table: TextTable, request: Request) -> list[str]:
    given, width = list(request.names or []), len(table.names)
    filled = max(table.layout.value_columns, default=width - 1) + 1
    if len(given) == filled - 1 and not any(is_time_name(split_heading(name)[0]) for name in given):
        clock = table.body.floats(0)
        if given and (clock is None or (np.all(np.diff(clock) >= 0) and clock[-1] > clock[0])):
            given.insert(0, "")  # the channels alone were named
    if given and not filled <= len(given) <= width:
        raise InputError(
            f"{table.path}: --names gives {len(given)} names, but the file has {filled} columns. "
            "Give one for each, the time column too."
        )
    return given + [""] * (width - len(given))


def _fill(column: Column, table: TextTable, index: int, request: Request, contents: Contents) -> bool:
    """Give the column its values. False if it holds words."""
    if (values := table.body.floats(index)) is not None:
        column.values = values
        return True
    texts = table.texts(index)
    sample = [cell for cell in map(plain, texts[:: max(1, len(texts) // 200)]) if cell not in MISSING]
    if 2 * sum(map(is_stamp, sample)) > len(sample):
        column.values = parse_stamps(texts, request.date_order, table.place(0, index))
        if np.isnat(column.values).all() and (is_time_name(column.name) or index == 0) and not request.rate:
            raise InputError(
                f"{table.place(0, index)}: '{sample[0][:40]}' cannot be read as a time. Write it like "
                "2024-03-25 10:15:00.5+01:00, or give --date-order or --rate."
            )
        if all(re.fullmatch(r"\d+:\d\d", cell) for cell in sample):
            _settle_two_parts(column, request, contents)
        return True
    column.values, words = table.numbers_and_words(index)
    blanks = words_for_missing(table.layout.preamble)
    words = [row for row in words if texts[row] not in blanks]
    numbers = int(np.isfinite(column.values).sum())
    is_text = len(words) > _MOSTLY_WORDS * numbers
    if is_text and (table.names[index] or index in table.layout.value_columns):
        contents.left_out.append(column.name)
    looks_numeric = likeliest_conversion(column.unit) or 2 * sum(
        bool(re.match(r"[-+(<>]?[.,]?\d", cell)) for cell in sample
    ) > len(sample)
    if words and (looks_numeric or not is_text):
        outcome = "The column is left out" if is_text else "Such cells are read as missing"
        message = (
            f"{counted(len(words), 'cell is not a number', 'cells are not numbers')}. The first is "
            f"'{texts[words[0]][:40]}', on line {table.body.line_numbers[words[0]]} of {table.path.name}. "
            f"{outcome}. Correct the file."
        )
        contents.notices.append(Notice(WarningCode.NOT_A_NUMBER, message, column.name))
    return not is_text


def _settle_two_parts(column: Column, request: Request, contents: Contents) -> None:
    """12:30 is hours and minutes, unless the column is said to be in seconds."""
    if (request.unit_for(column.name) or column.unit) in ("s", "mm:ss"):
        column.values = column.values / 60
    elif not (request.unit_for(column.name) or column.unit):
        message = (
            f"'{column.name}' is read as hours and minutes. If it is minutes and seconds, "
            f"give --unit '{column.name}=s'."
        )
        contents.notices.append(Notice(WarningCode.TIME_UNIT_ASSUMED, message))


def _lone_setting(table: TextTable) -> list[Notice]:
    """One row of numbers after an unknown label may be the first sample, with a damaged time."""
    label, cells = next(iter(table.layout.settings.items()), ("", []))
    is_last = any(line.lstrip(' "').startswith(label) for line in table.layout.preamble[-1:])
    if (
        len(table.layout.settings) != 1
        or not is_last
        or _SETTINGS.search(label)
        or not any(map(is_value, cells))
    ):
        return []
    message = (
        f"The row '{label[:40]}' of {table.path.name} is read as settings, and is left out. "
        "If it is the first sample, correct its first cell."
    )
    return [Notice(WarningCode.NOT_A_NUMBER, message)]


def _empty_rows(table: TextTable) -> list[Notice]:
    if not table.body.empty_lines:
        return []
    message = (
        f"{counted(len(table.body.empty_lines), 'empty row is', 'empty rows are')} skipped. The first is "
        f"line {table.body.empty_lines[0]}. If an empty row stands for a lost sample, all later times are "
        "too early. In that case, write NaN in the row."
    )
    return [Notice(WarningCode.EMPTY_ROWS, message)]


def _unmatched_header(table: TextTable) -> list[Notice]:
    filled = table.layout.value_columns
    unnamed = [index for index in sorted(filled) if index and not table.names[index]]
    if unnamed and (
        empty := [n for i, n in enumerate(table.names) if n and i not in filled and not any(table.texts(i))]
    ):
        message = (
            f"Column {unnamed[0] + 1} has values but no name, and '{empty[0]}' has no values. "
            "If the names are out of place, give --names."
        )
        return [Notice(WarningCode.HEADER_NOT_MATCHED, message)]
    above = table.layout.preamble[-1] if table.layout.preamble else ""
    names = above.lstrip("#%/! ").split(maxsplit=1)
    is_remark = (
        COMMENT.match(above) and "[" not in above and not (names and re.match(r"(?i)time\b", names[0]))
    )
    is_fact = re.search("[:=]", above) or re.fullmatch(r"[^,;\t]+[,;\t]\s*[-+]?\d[^,;\t]*", above)
    if table.layout.headings or not above or is_remark or is_fact:
        return []
    message = (
        f"'{above.strip()[:60]}' does not have one name for each of the {len(table.names)} columns, "
        "and is read "
        "as a title. If it is the header, give --names and --unit."
    )
    return [Notice(WarningCode.HEADER_NOT_MATCHED, message)]
