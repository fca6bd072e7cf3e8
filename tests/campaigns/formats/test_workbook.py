"""The workbook, as another library reads it and beside what XlsxWriter alone would write."""

import io
import zipfile
from xml.etree import ElementTree

import numpy as np
import xlsxwriter
from python_calamine import CalamineWorkbook

from tanktest.campaigns.formats import workbook
from tanktest.campaigns.formats.spreadsheets import TableSheet

TEXTS = ["=1+1", "<b>&amp;</b>", " 7 ", "two\nlines", "Тест 波 🌊", "</sheetData>", "007"]
SPELT_OUT = ["bell\x07", "_x0041_"]  # the oldest calamine leaves their escapes in


def read(sheets):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook.workbook_bytes(sheets)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_numbers_keep_every_digit_and_their_place():
    random = np.random.default_rng(1)
    numbers = random.normal(size=(40, 30)) * 10.0 ** random.integers(-300, 300, (40, 30))
    rows = [[None if random.random() < 0.2 else one for one in row] for row in numbers]
    header = [f"column {number}" for number in range(30)]
    found = read([TableSheet("empty", "None.", [["Run"]]), TableSheet("wide", "All.", [header, *rows])])
    assert found["empty"] == [["None."], ["Run"]]
    assert found["wide"][1:] == [header, *(["" if one is None else one for one in row] for row in rows)]


def test_text_stays_as_it_was_typed():
    found = read([TableSheet("runs", "</sheetData>", [["Run", "Count"], *([text, 3] for text in TEXTS)])])
    assert found["runs"] == [["</sheetData>", ""], ["Run", "Count"], *([text, 3] for text in TEXTS)]


def test_the_cells_are_spelt_as_xlsxwriter_spells_them():
    rows = [[text, None, 0.5] for text in TEXTS + SPELT_OUT]
    with xlsxwriter.Workbook(theirs := io.BytesIO(), {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_string(0, 0, "Caption")
        for number, (text, _, value) in enumerate(rows, start=2):
            sheet.write_string(number, 0, text)
            sheet.write_number(number, 2, value)

    def spelling(file):
        root = ElementTree.fromstring(zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml"))
        parts = [root.find("{*}dimension"), *root.findall("{*}sheetData/*")[-len(rows) :]]
        return [(one.tag, one.attrib, one.text) for part in parts for one in part.iter()]

    ours = workbook.workbook_bytes([TableSheet("one", "Caption", [["A", "B", "C"], *rows])])
    assert spelling(io.BytesIO(ours)) == spelling(theirs)


def test_a_table_too_long_for_excel_says_so(monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 2)
    (caption,), *rows = read([TableSheet("long", "Impacts.", [["Peak"], [1], [2], [3]])])["long"]
    assert caption == "Only the first 2 rows fit here; the CSV file has all. Impacts."
    assert rows == [["Peak"], [1], [2]]
