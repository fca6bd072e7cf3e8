"""What a new report does with the page, the PDF and the Word file of an earlier one."""

import pytest
from support.campaigns import Folder
from support.extras import require_extra

from tanktest.campaigns import write_report
from tanktest.campaigns.formats.editions import Editions
from tanktest.campaigns.formats.output_folder import opened
from tanktest.core.errors import InputError


def publish(folder, contents, *formats):
    with opened(folder, []) as output:
        editions = Editions(output, contents)
        editions.publish({ending: contents.encode() for ending in formats})
        output.remove_stale()
    return " ".join(notice.message for notice in editions.notices)


def files(folder):
    found = (path for path in folder.rglob("report*") if path.is_file())
    return {
        path.name if path.parent == folder else f"earlier{path.suffix}": path.read_text() for path in found
    }


def test_formats_made_one_by_one_stand_together_while_they_say_the_same(tmp_path):
    assert publish(tmp_path, "A", "pdf") == publish(tmp_path, "A", "docx") == ""
    assert publish(tmp_path, "B", "pdf", "docx") == ""
    assert files(tmp_path) == {"report.pdf": "B", "report.docx": "B"}


def test_a_pdf_that_is_out_of_date_is_set_aside(tmp_path):
    publish(tmp_path, "A", "html", "pdf")
    assert "report.pdf was out of date" in publish(tmp_path, "B", "html")
    assert publish(tmp_path, "C", "html") == ""
    assert files(tmp_path) == {"report.html": "C", "earlier.pdf": "A"}


@pytest.mark.parametrize("loses_record", [False, True])
def test_edits_are_never_lost(tmp_path, loses_record):
    publish(tmp_path, "A", "docx")
    (tmp_path / "report.docx").write_text("my edits")
    if loses_record:
        (tmp_path / ".editions.json").write_text("[")
    assert "from an earlier report" in publish(tmp_path, "B", "html")
    assert "It is kept as earlier/report-" in publish(tmp_path, "B", "docx")
    assert files(tmp_path) == {"report.html": "B", "report.docx": "B", "earlier.docx": "my edits"}


@pytest.mark.parametrize("mark", ["~$report.docx", "~$port.docx", ".~lock.report.docx#"])
def test_a_file_that_is_open_is_left_alone(tmp_path, mark):
    publish(tmp_path, "A", "docx")
    (tmp_path / mark).touch()
    for contents in "BC":
        assert "The new one is report-new.docx" in publish(tmp_path, contents, "docx")
    assert files(tmp_path) == {"report.docx": "A", "report-new.docx": "C"}
    (tmp_path / mark).unlink()
    assert publish(tmp_path, "D", "docx") == ""
    assert files(tmp_path) == {"report.docx": "D"}


def test_a_strangers_pdf_is_neither_moved_nor_replaced(tmp_path):
    publish(tmp_path, "A", "html")
    (tmp_path / "report.pdf").write_text("signed")
    assert publish(tmp_path, "B", "html") == ""
    with pytest.raises(InputError, match="not part of an earlier report"):
        publish(tmp_path, "B", "pdf")
    assert files(tmp_path)["report.pdf"] == "signed"


def test_a_campaigns_pdf_stays_until_the_report_changes(tmp_path):
    require_extra("pdf")
    folder = Folder(tmp_path, prediction="").add_runs([1.0])
    assert write_report(folder.file, folder.output, formats="pdf").page.name == "report.pdf"
    assert not write_report(folder.file, folder.output).warnings and (folder.output / "report.pdf").exists()
    folder.tail = '[report]\ntext.summary = "New words."'
    (notices,) = write_report(folder.file, folder.output).warnings.values()
    assert [one.code for one in notices] == ["earlier_report"] and not (folder.output / "report.pdf").exists()
