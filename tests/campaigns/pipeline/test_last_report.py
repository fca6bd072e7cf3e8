"""A report that is up to date is not made again, and one that is not is never taken for current."""

import dataclasses
import json
import os
import shutil
from datetime import datetime, timedelta

import pytest
from support.campaigns import CHANNELS, Folder, regular_run, write_prediction
from support.extras import require_extra

from tanktest.campaigns import write_report
from tanktest.campaigns.pipeline import last_report, outputs
from tanktest.core import save

LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'


class MadeAgainError(Exception):
    pass


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = Folder(
        tmp_path_factory.mktemp("campaign"),
        head='[report]\nlogo = "logo.svg"',
        channels=CHANNELS + 'spare = { calibration = "spare.toml" }',
        runs='[[runs]]\npattern = "runs/*.nc"\n[[runs]]\nlog = "log.csv"\n'
        '[[runs]]\nid = "unused"\nfile = "unused.nc"\nuse = false\n',
    ).add_runs([1.0, 1.45])
    run = regular_run(1.7)
    save(run.assign(spare=run["gauge"].assign_attrs(units="V")), folder.root / "runs" / "loaded.nc")
    (folder.root / "logo.svg").write_text(LOGO)
    (folder.root / "log.csv").write_text("id,notes\nR1,first\n")
    (folder.root / "spare.toml").write_text('slope = 2\nunit = "N"')
    save(regular_run(1.2), folder.root / "unused.nc")
    folder.file  # noqa: B018
    return folder


@pytest.fixture
def is_made_again(made, monkeypatch):
    """Leaves the campaign and its report as they were, with files of the same names and content."""
    write_report(made.root, made.output)
    kept = {path: path.read_bytes() for path in made.root.rglob("*") if path.is_file()}

    def stop(*_):
        raise MadeAgainError

    def ask(**options):
        try:
            write_report(made.root, made.output, **options)
        except MadeAgainError:
            return True
        return False

    monkeypatch.setattr(outputs, "make_report", stop)
    assert not ask()
    yield ask
    for path in [path for path in made.root.rglob("*") if path.is_file() and path not in kept]:
        path.unlink()
    for path, content in kept.items():
        if not path.exists() or path.read_bytes() != content:
            path.write_bytes(content)


def append(path, text="\n"):
    path.write_bytes(path.read_bytes() + text.encode())


def rewrite_in_disguise(path):
    status, content = path.stat(), bytearray(path.read_bytes())
    content[-1] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


CHANGES = {
    "a run, with its size and time kept": lambda root: rewrite_in_disguise(root / "runs" / "R1.nc"),
    "a run added to the pattern": lambda root: save(regular_run(1.2), root / "runs" / "R3.nc"),
    "a run removed": lambda root: (root / "runs" / "R2.nc").unlink(),
    "a run renamed": lambda root: (root / "runs" / "R2.nc").rename(root / "runs" / "R4.nc"),
    "an unused run": lambda root: append(root / "unused.nc"),
    "a comment in the campaign": lambda root: append(root / "campaign.toml", "# checked"),
    "the log": lambda root: append(root / "log.csv", "R2,second\n"),
    "a calibration": lambda root: (root / "spare.toml").write_text('slope = 3\nunit = "N"'),
    "the prediction": lambda root: write_prediction(root / "theory.csv", period_factor=1.1),
    "the logo": lambda root: append(root / "logo.svg"),
    "the page edited": lambda root: append(root / "report" / "report.html"),
    "the page opened": lambda root: (root / "report" / ".~lock.report.html#").touch(),
    "the results deleted": lambda root: (root / "report" / "results.nc").unlink(),
    "a table edited": lambda root: rewrite_in_disguise(min((root / "report" / "tables").iterdir())),
    "a figure deleted": lambda root: min((root / "report" / "figures").iterdir()).unlink(),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_noticed(made, is_made_again, change):
    CHANGES[change](made.root)
    assert is_made_again()


def test_another_format_or_another_day_is_noticed(is_made_again, monkeypatch):
    require_extra("pdf")  # for the SVG logo in a Word file

    class Tomorrow(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(zone) + timedelta(days=1)

    assert is_made_again(formats="html,docx")
    monkeypatch.setattr(last_report, "datetime", Tomorrow)
    assert is_made_again()


def test_the_command_says_the_same_as_if_it_had_made_the_report(made, tanktest):
    full, spared = [], []
    write_report(made.root, made.output)
    for options in ([], ["--json"]):
        (made.output / "tables.xlsx").unlink()
        for answers in (full, spared):
            result = tanktest("report", made.root, *options)
            answers.append((result.exit_code, result.stdout, result.stderr))
    assert full == spared and json.loads(full[1][1])["verdicts"]


def test_a_failed_run_is_tried_again(made, tmp_path):
    root = shutil.copytree(made.root, tmp_path / "copy")
    (root / "runs" / "R2.nc").write_bytes(b"half a file")
    first, second = (write_report(root, root / "report") for _ in range(2))
    assert list(first.failures) == ["run R2"] and second == dataclasses.replace(first, analysed=("R2",))


def test_a_file_that_a_model_leads_to_is_noticed(tmp_path, monkeypatch):
    from tanktest.campaigns import new_campaign

    new_campaign(tmp_path, example="moored-semisub")
    (tmp_path / "campaign.toml").write_text('[[predictions]]\nmodel = "model.toml"')
    calls = []
    report = outputs.Report(tmp_path, tmp_path, (), (), {}, (), {}, False)
    monkeypatch.setattr(outputs, "make_report", lambda *_: calls.append(1) or report)
    for count, name in enumerate(["model.toml", "hull.1", "hull.3", "hull.hst", "hull.8"], start=1):
        append(tmp_path / name)
        for _ in range(2):
            write_report(tmp_path, tmp_path / "report")
        assert len(calls) == count, name
