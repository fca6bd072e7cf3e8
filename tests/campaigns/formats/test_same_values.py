"""One campaign, read back from the page, the PDF, the Word file, the workbook and results.nc."""

import re
import shutil
import subprocess

import docx
import numpy as np
import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook
from support.campaigns import PERIODS, Folder, true_rao, write_prediction
from support.documents import page_tables, pdf_pages, squeezed, word_tables
from support.extras import has_extra, require_extra

from tanktest.campaigns import write_report

pytestmark = pytest.mark.xdist_group("formats")
SCALE = 25


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("formats")
    write_prediction(root / "theory.csv", scale=SCALE)
    folder = Folder(root, head=f"scale = {SCALE}").add_runs(PERIODS[1:4])
    formats = ["html", "pdf", "docx"] if has_extra("pdf") else ["html", "docx"]
    report = write_report(folder.file, folder.output, formats=formats)
    assert [path.name for path in report.documents] == [f"report.{ending}" for ending in formats]
    assert not report.failures and not report.warnings
    return folder


def test_the_raos_are_the_same_from_the_results_file_to_the_page(folder):
    stored = folder.result("measured/all/rao")
    _, header, *rows = (
        CalamineWorkbook.from_path(folder.output / "tables.xlsx").get_sheet_by_name("rao").to_python()
    )
    shown = next(
        rows for caption, rows in page_tables(folder.output / "report.html") if "RAOs in regular" in caption
    )
    assert len(rows) == len(shown) - 1 == 6
    for row, printed in zip(rows, shown[1:], strict=True):
        row, printed = dict(zip(header, row, strict=True)), dict(zip(shown[0], printed, strict=True))
        channel, run = row["Channel"], row["Run"]
        response = stored["response"].sel(channel=channel).values[stored["run"] == run].item()
        truth = true_rao(PERIODS[int(run[1:])])[channel] / (SCALE if channel == "pitch" else 1)
        assert response == pytest.approx(truth, rel=0.02)
        in_degrees = np.degrees(1) if channel == "pitch" else 1
        for name, value in (
            ("Amplitude", abs(response) * in_degrees),
            ("Phase [deg]", np.angle(response, True)),
        ):
            assert row[name] == pytest.approx(value, rel=1e-9)
            digits = printed[name].split()[0].replace("\N{MINUS SIGN}", "-")
            assert float(digits) == pytest.approx(value, abs=0.51 * 10 ** -len(digits.partition(".")[2]))


def test_every_row_of_the_page_is_in_the_pdf_and_the_word_file(folder):
    tables = [
        [[squeezed(cell) for cell in row] for row in rows]
        for _, rows in page_tables(folder.output / "report.html")
    ]
    in_word = [
        [[squeezed(cell) for cell in row] for row in rows]
        for rows in word_tables(folder.output / "report.docx")
    ]
    columns = {column for table in in_word for column in zip(*table, strict=True)}
    assert len(tables) > 5
    assert columns == {column for table in tables for column in zip(*table, strict=True)}
    require_extra("pdf")
    in_pdf = squeezed("".join(pdf_pages(folder.output / "report.pdf")))
    assert [row for table in in_word for row in table if "".join(row) not in in_pdf] == []


def test_the_pdf_has_a_title_page_contents_page_numbers_and_vector_figures(folder):
    require_extra("pdf")
    reader, pages = PdfReader(folder.output / "report.pdf"), pdf_pages(folder.output / "report.pdf")
    assert "Correlation report" in pages[0] and "Simulated" in pages[0]
    for number, text in enumerate(pages[1:], start=2):
        assert f"Page {number} of {len(pages)}" in text and "SIMULATED" in text
    assert_contents_lead_to_their_sections(pages)
    assert "Figure 1." in "".join(pages) and not any(page.images for page in reader.pages)


def assert_contents_lead_to_their_sections(pages):
    entries = re.findall(r"^(\d+\. .*?)[. ]{5,}(\d+)\s*$", pages[1], re.MULTILINE)
    assert len(entries) > 5
    assert [title for title, page in entries if squeezed(title) not in squeezed(pages[int(page) - 1])] == []


def test_the_word_file_has_real_headings_captions_and_table_heads(folder):
    file = docx.Document(folder.output / "report.docx")
    assert "Summary" in [one.text for one in file.paragraphs if one.style.name == "Heading 1"]
    captions = [one for one in file.paragraphs if one.style.name == "Caption"]
    assert len(captions) == len(file.tables) + len(file.inline_shapes)
    assert all("SEQ" in one._p.xpath(".//w:instrText/text()")[0] for one in captions)
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in file.tables)
    assert any(code.split()[0] == "TOC" for code in file.element.xpath(".//w:instrText/text()"))
    used = set(file.element.xpath(".//w:pStyle/@w:val | .//w:rStyle/@w:val | .//w:tblStyle/@w:val"))
    assert used <= {style.style_id for style in file.styles}


def test_libreoffice_draws_the_word_file_with_its_page_numbers(folder, require, tmp_path):
    require(shutil.which("soffice"), "LibreOffice is not on the PATH")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", folder.output / "report.docx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    pages = pdf_pages(tmp_path / "report.pdf")
    assert f"Page3of{len(pages)}" in squeezed(pages[2])
    assert_contents_lead_to_their_sections(pages)
