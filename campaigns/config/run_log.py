"""A run log: a CSV file or workbook with a row for each run and a column for each key of `[[runs]]`."""

import difflib
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...core.errors import InputError
from ...core.names import fold
from ...core.notices import Notice, WarningCode
from ...core.tables.cells import plain, readings
from ...core.tables.reading import TextTable, read_table
from ...core.toml_files import describe_problem
from .campaign_file import RunTable

# Column names that logs commonly use, and the key that each stands for.
_USUAL_COLUMNS = {
    "run": "id", "run_id": "id", "run_no": "id", "test": "id", "name": "id", "filename": "file",
    "file_name": "file", "type": "kind", "note": "notes", "comment": "notes", "comments": "notes",
    "remarks": "notes", "height": "wave.height", "wave_height": "wave.height", "wave_period": "wave.period",
    "hs": "wave.hs", "tp": "wave.tp", "gamma": "wave.gamma", "spectrum": "wave.spectrum",
    "wave_heading": "heading", "wind_speed": "wind", "current_speed": "current",
}  # fmt: skip
_AMBIGUOUS_COLUMNS = ("direction", "wave_direction", "wave_angle", "angle")
_IN_STILL_WATER = ("release", "peaks", "forced", "swing", "pendulum")
_NO_VALUE = ("-", "n/a", "nan")
_TEXT_KEYS = ("id", "file", "notes", "configuration", "channel", "zero", "waves_alone", "calm")
DITTO = ('"', "''", "\N{RIGHT DOUBLE QUOTATION MARK}", "\N{DITTO MARK}", ",,", "ditto", "do.", '-"-', "same")
_MAY_BE_THOUSANDS = re.compile(r"duration|start|end|inertia|restoring|.*\.(?:window|mass|force|weight|seed)")
_NUMBER_FIRST = re.compile(r"([-+]?[\d.,](?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?)\s*([^\d\s.,:].*)?")
_IN_WAVES = ("waves", "regular", "irregular", "extremes", "fixed_body")
# Keys that have a default, so that an empty cell passes for a value.
_CONDITIONS = (
    "heading",
    "configuration",
    "speed",
    "wind",
    "current",
    "body",
    "wave.height",
    "wave.gamma",
    "wave.spectrum",
)
# Logs also use these headings for remarks such as "on" or "large", which then go in the notes.
_KEYS_OR_REMARKS = ("wind", "current", "size")
_NEAR_KEY = 0.85  # difflib's similarity, 0 to 1; a column name this near to a key is misspelt


def read_run_log(path: Path, sheet: str | None) -> list[tuple[RunTable, dict[str, Notice]]]:
    """One entry a row, with its warnings by key. A column that is no key, as the date, goes in its notes."""
    table = read_table(path, sheet=sheet)
    keys = [_key_of(name, path) for name in table.names]
    if "id" not in keys and "file" not in keys:
        raise InputError(f"{path}: no column names the runs. Head one 'id' or 'file'.")
    # A log may hold both "wind" and "wind speed"; the last is taken, and the other is a remark.
    keys = [None if key in _KEYS_OR_REMARKS and key in keys[at + 1 :] else key for at, key in enumerate(keys)]
    if repeated := [key for key in keys if key and key != "notes" and keys.count(key) > 1]:
        raise InputError(f"{path}: two columns both give '{repeated[0]}'. Remove or rename one.")
    if cut := [notice for notice in table.warnings if notice.code == WarningCode.CUT_OFF]:
        raise InputError(f"{path}: runs may be missing from the end of this log. {cut[0].message}")
    columns = [_without_dittos(table, index) for index in range(len(keys))]
    entries: dict[str, tuple[RunTable, dict[str, Notice]]] = {}
    # Until a heading is typed, the first one further down shows that the column matters.
    headings = columns[keys.index("heading")] if "heading" in keys else []
    typed = [cell for cell in headings if cell and cell.lower() not in _NO_VALUE]
    above = {"heading": typed[0]} if typed else {}
    for row, (line, cells) in enumerate(zip(table.line_numbers, zip(*columns, strict=True), strict=True)):
        values: dict[str, str] = {}
        notes = []
        for index, (key, name, cell) in enumerate(zip(keys, table.names, cells, strict=True)):
            if cell and (key in (None, "notes") or _is_remark(cell, key, table, row, index)):
                notes.append(cell if key == "notes" else f"{name}: {cell}")
            elif cell and key and cell.lower() not in _NO_VALUE:
                cell = re.sub(r"^(\d+)[.,]0$", r"\1", cell)  # a spreadsheet's way with run numbers
                values[key] = cell if key in _TEXT_KEYS else _quantity(cell, key, table, row, index)
        if not values:
            continue
        notices = _row_warnings(
            values, dict(zip(keys, cells, strict=True)), above, f"{path.name}, line {line}"
        )
        if not entries:
            notices |= {notice.code: notice for notice in table.warnings}
        above |= values
        entry = _entry(values | ({"notes": "; ".join(notes)} if notes else {}), path, int(line))
        if (run := entry.id or values.get("file", "")) in entries:
            raise InputError(
                f"{path}, line {line}: run '{run}' is on an earlier line too. Give it its own id."
            )
        if not run:
            raise InputError(
                f"{path}, line {line}: names no run. Give it an id or a file, or delete the row."
            )
        entries[run] = entry, notices
    return list(entries.values())


def _is_remark(cell: str, key: str | None, table: TextTable, row: int, index: int) -> bool:
    try:
        if key in _KEYS_OR_REMARKS:
            RunTable.model_validate({key: _quantity(cell, str(key), table, row, index)})
    except (ValidationError, InputError):
        return cell.lower() not in _NO_VALUE
    return False


def _without_dittos(table: TextTable, index: int) -> list[str]:
    cells = table.texts(index)
    for row in range(1, len(cells)):
        cells[row] = cells[row - 1] if cells[row].lower() in DITTO else cells[row]
    return cells


def _is_in_waves(values: dict[str, str]) -> bool:
    is_still = any(key.startswith(_IN_STILL_WATER) for key in values)
    return fold(values.get("kind", "waves")) in _IN_WAVES and not is_still


def _row_warnings(
    values: dict[str, str], cells: dict[str | None, str], above: dict[str, str], where: str
) -> dict[str, Notice]:
    """Where a row may not mean what it is read as."""
    notices = {}
    has_waves = _is_in_waves(values)
    is_sea = "wave.hs" in values
    matters = {
        "heading": has_waves,
        "speed": has_waves,
        "wind": has_waves,
        "current": has_waves,
        "wave.height": has_waves and not is_sea,
    }
    matters |= dict.fromkeys(("wave.gamma", "wave.spectrum"), is_sea)
    for key in (key for key in _CONDITIONS if key in above and key not in values and matters.get(key, True)):
        # A dash says "none", which a heading cannot be.
        if (not cells[key] or key == "heading") and not re.match(r"0+(?:\.0*)?(?: |$)", above[key]):
            message = (
                f"{where} gives no {key}, so the campaign's default is used, and not a nearby row's "
                f"'{above[key]}'. Fill in the cell."
            )
            notices[key] = Notice(WarningCode.BLANK_IN_LOG, message)
    with suppress(KeyError, ValueError):
        if angle := float(values["heading"]):
            message = (
                f"{where}: the heading {angle:g} has no unit, and is read as radians, which is "
                f"{math.degrees(angle):.4g} deg. Head the column 'heading [deg]' or 'heading [rad]'."
            )
            notices["heading"] = Notice(WarningCode.AMBIGUOUS_UNIT, message)
    return notices


def _key_of(column: str, path: Path) -> str | None:
    name = fold(column).rstrip(".")
    if name in _USUAL_COLUMNS:
        return _USUAL_COLUMNS[name]
    if name.partition(".")[0] in RunTable.model_fields:
        return column.strip() if "." in name else name
    if name in _AMBIGUOUS_COLUMNS:
        raise InputError(
            f"{path}: column '{column}' could be where the waves come from or go to. If it is where they go, "
            "from +x towards +y, head it 'heading'; if not, add a column that is."
        )
    if near := difflib.get_close_matches(
        name, RunTable.model_fields.keys() - _KEYS_OR_REMARKS, n=1, cutoff=_NEAR_KEY
    ):
        raise InputError(
            f"{path}: column '{column}' is not a known key. Did you mean '{near[0]}'? Rename it."
        )
    return None


def _quantity(cell: str, key: str, table: TextTable, row: int, index: int) -> str:
    """The cell as a TOML file would spell it: with a decimal point, and with its column's unit."""
    parts = _NUMBER_FIRST.fullmatch(plain(cell))
    if not (parts and (found := readings(parts[1]))):
        return cell
    mark = "," if "," in parts[1] else "."
    if len(set(found.values())) > 1:
        shown, is_large = table.marks.shown, bool(_MAY_BE_THOUSANDS.fullmatch(key))
        if (mark, shown, is_large) == (",", ".", True):
            mark = "."
        elif (mark != (shown or ".") and is_large) or (mark, shown) == (",", "."):
            raise InputError(
                f"{table.place(row, index)}: the mark in '{cell}' could stand for decimals or for thousands. "
                "Write the number without thousands, and with the decimal mark of the other cells."
            )
    unit = parts[2] or table.units[index]
    return (
        f"{found.get(mark) or next(iter(found.values()))} {unit if unit not in (None, '-') else ''}".strip()
    )


def _files_in(cell: str, folder: Path) -> str | list[str]:
    """A run's files, parted by semicolons or plus signs. A file that has these in its name stays whole."""
    names = [name for name in re.split(r"\s*[;+,\n]\s*", cell) if name]
    are_files = len(names) > 1 and all(re.search(r"\.[A-Za-z]\w{0,4}$", name) for name in names)
    return names if are_files and not (folder / cell).exists() else cell


def _entry(values: dict[str, str], path: Path, line: int) -> RunTable:
    if "period" in values and _is_in_waves(values):
        # It is the wavemaker's order, and the period itself is measured.
        values["wave.tp" if "wave.hs" in values else "wave.period"] = values.pop("period")
    if "wave.height" in values and "wave.period" not in values:  # half an order; both are measured anyway
        values["notes"] = "; ".join(
            filter(None, [values.get("notes"), f"height {values.pop('wave.height')}"])
        )
    tables: dict[str, Any] = {}
    for key, value in values.items():
        *parents, last = key.split(".")
        table = tables
        for parent in parents:
            table = table.setdefault(parent, {})
            if not isinstance(table, dict):
                raise InputError(f"{path}, line {line}: '{parent}' clashes with '{key}'. Rename that column.")
        table[last] = _files_in(value, path.parent) if key == "file" else value
    try:
        return RunTable.model_validate(tables, context={"folder": path.parent})
    except ValidationError as error:
        detail = error.errors()[0]
        column = ".".join(str(part) for part in detail["loc"] if "(" not in str(part))
        raise InputError(f"{path}, line {line}, {column or 'row'}: {describe_problem(detail)}") from None
