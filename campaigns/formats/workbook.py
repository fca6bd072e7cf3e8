"""The report's tables as one workbook. Text is never a formula.

XlsxWriter makes the book, the captions and the headers. The rows are set in here, as ECMA-376 lays them out:
it would round each number to 16 digits, and take over twice as long.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from functools import lru_cache
from html import escape

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from .file_names import distinct_names
from .spreadsheets import TableSheet, Value

# Excel's limits
_LONGEST_SHEET_NAME = 31  # characters
_LONGEST_TEXT = 32_767
_MOST_ROWS = 2**20 - 2  # under the caption and the header
_FIRST_ROW = 3
# What XML cannot hold is spelt as "_x0001_", and so is the start of any text that looks like that.
_TO_BE_SPELT = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")


def workbook_bytes(sheets: Sequence[TableSheet]) -> bytes:
    """Each table stands under its caption."""
    with zipfile.ZipFile(_without_rows(sheets)) as bare:
        parts = {name: bare.read(name).decode() for name in bare.namelist()}
    for number, (_, _, (header, *rows)) in enumerate(sheets, start=1):
        name, columns = f"xl/worksheets/sheet{number}.xml", list(map(xl_col_to_name, range(len(header))))
        lines = [_row(at, columns, row) for at, row in enumerate(rows[:_MOST_ROWS], start=_FIRST_ROW)]
        extent = f'<dimension ref="A1:{columns[-1]}{_FIRST_ROW - 1 + len(lines)}"/>'
        head, tail = re.sub("<dimension [^>]*>", extent, parts[name]).split("</sheetData>")
        parts[name] = "".join([head, *lines, "</sheetData>", tail])
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as book:
        for name, part in parts.items():
            book.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def _without_rows(sheets: Sequence[TableSheet]) -> io.BytesIO:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        names = distinct_names((one.name for one in sheets), _LONGEST_SHEET_NAME)
        for name, (_, caption, (header, *rows)) in zip(names, sheets, strict=True):
            if len(rows) > _MOST_ROWS:
                caption = f"Only the first {_MOST_ROWS} rows fit here; the CSV file has all. {caption}"
            sheet = workbook.add_worksheet(name)
            sheet.write_string(0, 0, caption)
            sheet.freeze_panes(2, 1)
            sheet.set_column(0, len(header) - 1, 18)
            for column, title in enumerate(header):
                sheet.write_string(1, column, title, bold)
    return content


def _row(number: int, columns: list[str], values: Sequence[Value]) -> str:
    at = str(number)
    cells = [
        f'<c r="{column}{at}" t="inlineStr">{_text(value)}</c>'
        if isinstance(value, str)
        else f'<c r="{column}{at}"><v>{float(value)!r}</v></c>'
        for column, value in zip(columns, values, strict=True)
        if value is not None
    ]
    return f'<row r="{at}">{"".join(cells)}</row>'


@lru_cache(maxsize=1024)
def _text(text: str) -> str:
    spelt = _TO_BE_SPELT.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])
    space = "" if text == text.strip() else ' xml:space="preserve"'
    return f"<is><t{space}>{escape(spelt, quote=False)}</t></is>"
