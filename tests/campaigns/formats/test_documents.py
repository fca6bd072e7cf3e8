"""Awkward text, wide tables, templates and logos, on small documents."""

import io
import random
import sys
import zipfile

import docx
import pytest
from docx.shared import Mm, Pt
from PIL import Image
from pypdf import PdfReader
from support.campaigns import Folder
from support.documents import page_text, pdf_pages, squeezed, word_tables, word_text
from support.extras import require_extra

from tanktest.campaigns import write_report
from tanktest.campaigns.config.campaign_file import ReportSettingsTable
from tanktest.campaigns.engine.outcome import picture
from tanktest.campaigns.figures.style import literal, new_figure
from tanktest.campaigns.formats.documents import Publisher, chosen_formats
from tanktest.campaigns.formats.table_fit import fitted
from tanktest.campaigns.formats.typesetting import ShownColumn, Span
from tanktest.campaigns.report.document import (
    Badge,
    Bullets,
    Code,
    Document,
    Figure,
    Link,
    Number,
    ReportTable,
    Section,
    say,
)
from tanktest.core.errors import InputError

ALL = ("html", "pdf", "docx")
TEXT_OF = {"html": page_text, "pdf": lambda path: "".join(pdf_pages(path)), "docx": word_text}
TYPED = [
    '#import "x.typ"',
    "$a_b$",
    "<b>&amp;</b>",
    "=1+1",
    "*a* _b_ `c` @d \\ // e --- 'f' ]",
    "{{ 1 }}",
    "Качка Ωμέγα",
]
NO_FONT_HAS = "\U000e0080"  # an unassigned code point


def document_of(*blocks, title="Title", logo=None, simulated=False):
    return Document(title, "Report", [("Client", title)], simulated, logo, [Section("one", title, blocks)])


def written(folder, document, ending, **settings):
    if ending == "pdf":
        require_extra("pdf")
    path = folder / f"report.{ending}"
    publisher = Publisher.checked((ending,), ReportSettingsTable(**settings))
    path.write_bytes(publisher.render(document, ending))
    return path


@pytest.mark.parametrize("ending", ALL)
def test_text_comes_out_as_typed_wherever_it_stands(ending, tmp_path):
    text = " ".join(TYPED) + " bell\x07\x00"
    table = ReportTable("t", text, [text], [[text]])
    blocks = [say(text, Link(text, "one"), Badge(text, "bad")), Bullets([[text]]), Code(text), table]
    found = squeezed(TEXT_OF[ending](written(tmp_path, document_of(*blocks, title=text), ending)))
    # The title, the client, the heading and its entry in the contents, and eight in the blocks.
    assert found.count(squeezed(" ".join(TYPED) + r" bell\u0007\u0000")) >= 12


@pytest.mark.parametrize("ending", ["html", "docx"])
def test_chinese_and_arabic_keep_their_order(ending, tmp_path):
    text = "垂荡 試験, حركة رأسية"
    assert text in TEXT_OF[ending](written(tmp_path, document_of(say(text)), ending))


def test_a_character_with_no_font_is_named_once():
    figure, (axes,) = new_figure()
    axes.set_ylabel(literal(f"$a_{{b$ Ж\x07 {NO_FONT_HAS}"))
    drawn = picture("A figure.", figure)
    assert drawn.undrawn == NO_FONT_HAS and b"\x07" not in drawn.svg

    def warnings(ending, *blocks):
        return [one.message for one in Publisher((ending,), None, None).font_warnings(document_of(*blocks))]

    assert "U+E0080" in warnings("html", Figure("f", drawn))[0]
    assert "U+E0080" in warnings("pdf", say(NO_FONT_HAS))[0]
    assert warnings("html", say(NO_FONT_HAS)) == warnings("pdf", say("Ж ω ± ² ح\u200b")) == []


def test_a_long_and_wide_table_loses_nothing_and_repeats_its_head(tmp_path):
    header = ["Run", "Hash", *(f"Quantity{n}" for n in range(20))]
    rows = [
        [f"R{r}", f"{r:x}f" * 40, *(Number(1000.5 + 20 * r + n, decimals=1) for n in range(20))]
        for r in range(40)
    ]
    document = document_of(ReportTable("t", "Wide.", header, rows))
    values = {f"{cell.value:.1f}" for row in rows for cell in row[2:]}
    parts = word_tables(written(tmp_path, document, "docx"))
    assert len(parts) > 1 and all(part[0][0] == "Run" and len(part) == 41 for part in parts)
    assert values <= {cell for part in parts for row in part for cell in row}
    pages = pdf_pages(path := written(tmp_path, document, "pdf"))[2:]
    assert len(pages) > len(parts) and all("Quantity" in page for page in pages)
    assert values <= set(" ".join(pages).split())
    starts = []
    for page in PdfReader(path).pages:
        page.extract_text(visitor_text=lambda text, cm, tm, *_: starts.append(cm[4] + cm[0] * tm[4]))
    assert 450 < max(starts) < 595 - 56


def test_any_table_fits_its_page_and_keeps_every_column():
    chance = random.Random(1)
    for _ in range(200):
        columns = [
            ShownColumn(
                f"{n}" + "x" * chance.randrange(30),
                [[Span(" ".join("W" * chance.randrange(1, 40) for _ in range(chance.randrange(4))))]] * 2,
                chance.random() < 0.5,
            )
            for n in range(chance.randrange(1, 25))
        ]
        width = chance.uniform(260, 700)
        parts = fitted(columns, width)
        assert all(
            sum(part.widths) <= width + 1e-6 and min(part.widths) > 2 * part.padding + 4 for part in parts
        )
        assert {one.heading for part in parts for one in part.columns} == {one.heading for one in columns}


def lab_template(path, cover=""):
    """As Word in German saves it: other ids, no unused styles and no lists."""
    file = docx.Document()
    for style in list(file.styles):
        if style.name not in ("Normal", "Heading 1"):
            style.delete()
    file.styles["Heading 1"].font.size, file.styles["Heading 1"].style_id = Pt(31), "berschrift1"
    file.part.drop_rel(next(key for key, one in file.part.rels.items() if "numbering" in one.reltype))
    file.sections[0].left_margin = Mm(60)
    file.sections[0].header.paragraphs[0].text = "Harbour Lab"
    file.add_paragraph(cover)
    file.save(content := io.BytesIO())
    with zipfile.ZipFile(content) as given, zipfile.ZipFile(path, "w") as saved:
        for name in given.namelist():
            saved.writestr(name, given.read(name).replace(b"ml.document.main", b"ml.template.main"))
    return path


@pytest.mark.parametrize("cover", ["", "Our cover"])
def test_a_labs_template_keeps_its_looks_and_gains_what_it_lacks(cover, tmp_path):
    table = ReportTable("t", "Caption.", ["a", "b"], [["word " * 40, "word " * 40]])
    document = document_of(table, Bullets([["item"]]), simulated=True)
    file = docx.Document(
        written(tmp_path, document, "docx", template=lab_template(tmp_path / "lab.dotx", cover))
    )
    heading, page = next(one for one in file.paragraphs if one.style.name == "Heading 1"), file.sections[0]
    assert heading.style.font.size == Pt(31) and file.paragraphs[0].text == cover
    assert {"Caption", "List Bullet", "Title"} <= {one.style.name for one in file.paragraphs}
    assert [one.text for one in page.header.paragraphs] == ["Harbour Lab", "SIMULATED DATA"]
    assert " PAGE " in page.footer._element.xpath(".//w:instrText/text()")
    width = sum(column.width for column in file.tables[0].columns)
    assert width == pytest.approx(page.page_width - page.left_margin - page.right_margin, rel=0.01)


@pytest.mark.parametrize(
    ("key", "content", "words"),
    [
        ("template", b"plain text", "not a Word document"),
        ("template", b"\xd0\xcf\x11\xe0" + bytes(600), "old format"),
        ("template", None, "no such file"),
        ("logo", b"\x89PNG cut short", "cannot be drawn"),
        ("logo", b"<svg <", "cannot be drawn"),
    ],
)
def test_a_bad_template_or_logo_is_refused_before_any_work(key, content, words, tmp_path):
    require_extra("pdf")
    folder = Folder(tmp_path, tail=f'[report]\n{key} = "given"').add_runs([1.0])
    if content:
        (tmp_path / "given").write_bytes(content)
    with pytest.raises(InputError, match=f"given: .*{words}"):
        write_report(folder.file, folder.output, formats="pdf,docx")
    assert not folder.output.exists()


def test_a_logo_keeps_its_shape(tmp_path):
    require_extra("pdf")
    Image.new("CMYK", (300, 100)).save(tmp_path / "logo.jpg")
    (tmp_path / "logo.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="30" height="10"/>')
    for name in ("logo.jpg", "logo.svg"):
        document = document_of(logo=Publisher.checked(ALL, ReportSettingsTable(logo=tmp_path / name)).logo)
        (shape,) = docx.Document(written(tmp_path, document, "docx")).inline_shapes
        assert shape.width / shape.height == pytest.approx(3, rel=0.01)
        assert len(PdfReader(written(tmp_path, document, "pdf")).pages[0].images) == (name == "logo.jpg")


def test_formats_as_people_type_them():
    require_extra("pdf")
    assert chosen_formats("Word, .PDF") == chosen_formats(["docx", "pdf,pdf"]) == ("pdf", "docx")
    with pytest.raises(InputError, match="Did you mean 'docx'"):
        chosen_formats("doc")
    with pytest.raises(InputError, match="no format"):
        chosen_formats(",")


def test_a_missing_extra_is_named_before_the_campaign_is_read(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(InputError, match=r"pip install \"\.\[pdf\]\""):
        write_report(tmp_path / "absent.toml", tmp_path / "report", formats="html,pdf")


def test_each_part_of_a_wide_table_keeps_its_units_and_warnings():
    def column(heading, is_numeric):
        return ShownColumn(heading, [[Span("1234.5")]], is_numeric)

    values = [column(f"Quantity{n}", True) for n in range(20)]
    parts = fitted([column("Run", False), *values, column("Unit", False), column("Warnings", False)], 480)
    headings = [[one.heading for one in part.columns] for part in parts]
    assert len(parts) > 1 and {(one[0], *one[-2:]) for one in headings} == {("Run", "Unit", "Warnings")}
