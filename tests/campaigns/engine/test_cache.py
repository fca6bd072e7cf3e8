import itertools
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.campaigns import PERIODS, Folder, regular_run

from tanktest.campaigns import write_report
from tanktest.campaigns.engine import cache
from tanktest.campaigns.engine.outcome import Outcome, Picture
from tanktest.campaigns.engine.packing import DamagedError, pack, unpack
from tanktest.campaigns.pipeline import watching
from tanktest.core import Notice, make_rao, save

pytestmark = pytest.mark.usefixtures("few_pictures")


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path, prediction="").add_runs(PERIODS[:2])


def analysed(folder, **options):
    return write_report(folder.file, folder.output, **options).analysed


def test_only_what_changed_is_analysed_again(folder):
    assert analysed(folder) == ("R1", "R2")
    folder.add_runs([1.5])
    os.utime(folder.root / "runs" / "R1.nc", (0, 0))
    assert analysed(folder) == ("R3",)
    folder.tail = '[[runs]]\nid = "R1"\nnotes = "calm"\n[[runs]]\nid = "R2"\nstart = 5'
    assert analysed(folder) == ("R2",)
    changed = folder.root / "runs" / "R3.nc"
    before = changed.stat()
    save(regular_run(1.7), changed, overwrite=True)
    os.utime(changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert analysed(folder) == ("R3",)
    assert folder.result("measured/all/rao")["period"].max() == pytest.approx(1.7, rel=1e-3)


def test_a_changed_calibration_redoes_only_the_runs_that_have_its_channel(folder):
    run = regular_run(1.5)
    save(run.assign(cell=run["gauge"].assign_attrs(units="V")), folder.root / "runs" / "loaded.nc")
    folder.channels += 'cell = { calibration = "cell.toml" }'
    for slope, expected in ((10, {"R1", "R2", "loaded"}), (20, {"loaded"})):
        (folder.root / "cell.toml").write_text(f'slope = {slope}\nunit = "N"')
        assert set(analysed(folder)) == expected
        response = folder.result("measured/all/rao")["response"].sel(channel="cell")
        assert np.nanmax(np.abs(response)) == pytest.approx(slope)


def test_a_change_to_any_source_file_clears_the_cache(folder, tmp_path, monkeypatch):
    installed, copy = Path(cache.__file__).parents[2], tmp_path / "installed"
    packages = [marker.parent.name for marker in installed.glob("*/py.typed")]
    for package in packages:
        shutil.copytree(installed / package, copy / package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(cache, "__file__", str(copy / Path(cache.__file__).relative_to(installed)))
    monkeypatch.setattr(cache, "code_fingerprint", cache.code_fingerprint.__wrapped__)
    assert (analysed(folder), analysed(folder)) == (("R1", "R2"), ())

    read, read_bytes = [], Path.read_bytes
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", lambda file: read.append(file) or read_bytes(file))
        fingerprints = {cache.code_fingerprint()}
    assert set(read) == {*copy.rglob("*.py"), *copy.glob("*/*/templates/*")} and len(read) > 300
    for package in packages:
        file = max((copy / package).rglob("*.py"))
        file.write_bytes(file.read_bytes() + b"# changed\n")
        fingerprints.add(cache.code_fingerprint())
    assert len(fingerprints) == len(packages) + 1 == 7
    assert analysed(folder) == ("R1", "R2")


def test_an_interrupted_report_resumes(folder):
    def interrupt(stage, done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analysed(folder, progress=interrupt)
    assert analysed(folder) == ("R2",)


def test_a_damaged_cache_is_rebuilt(folder):
    analysed(folder)
    first = folder.result("measured/all/rao")
    for number, entry in enumerate((folder.output / ".cache").glob("*.entry")):
        content = bytearray(entry.read_bytes())
        content[len(content) // 2] ^= 1
        entry.write_bytes(content[: len(content) // 3] if number % 2 else content)
    assert analysed(folder) == ("R1", "R2")
    xr.testing.assert_equal(folder.result("measured/all/rao"), first)


OUTCOME = Outcome(
    {"rao": make_rao([1, 2], {"é": [1j, np.nan]}, {"é": "m/m"})},
    {"figure": Picture("caption", b"<svg>", b"png")},
    (Notice("gap", "a gap", "é", 1.0, 2.0),),
    (0.5, 3.0),
    {"gauges": {"a": -1.0}},
)


def test_an_outcome_survives_packing():
    found = unpack(pack(OUTCOME))
    xr.testing.assert_identical(found.results["rao"], OUTCOME.results["rao"])
    assert {**vars(found), "results": None} == {**vars(OUTCOME), "results": None}


@given(st.data())
def test_any_damage_is_noticed(data):
    packed = bytearray(pack(OUTCOME))
    place = data.draw(st.integers(0, len(packed) - 1))
    packed[place] ^= data.draw(st.integers(1, 255))
    with pytest.raises(DamagedError):
        unpack(bytes(packed[: data.draw(st.integers(place + 1, len(packed)))]))


def test_watch_reports_a_recording_once_it_has_stopped_growing(folder, tanktest, monkeypatch):
    late = folder.root / "runs" / "late.nc"
    looks = itertools.count()

    def between_looks(_):
        look = next(looks)
        if look == 0:
            late.write_bytes(b"\x89HDF")
        elif look == 1:
            save(regular_run(1.5), late, overwrite=True)
        elif look == 5:
            raise KeyboardInterrupt

    monkeypatch.setattr(watching, "sleep", between_looks)
    printed = tanktest("report", folder.file, "--watch").stdout
    summaries = [line.rpartition(": ")[2] for line in printed.splitlines() if line.startswith("Wrote")]
    assert summaries == ["2 of 2 runs.", "3 of 3 runs, 2 from the cache."]


def test_an_unpacked_dataset_is_the_one_that_xarray_builds():
    built = xr.Dataset(
        {"response": (("channel", "frequency"), [[1j, 2], [3, 4]], {"units": "m"}), "count": 3},
        {
            "channel": np.array(["heave", "pitch"], object),
            "frequency": ("frequency", np.array([0.5, 0.25], "f4"), {"units": "Hz"}),
            "period": ("frequency", [2.0, 4.0]),
        },
    )
    found = unpack(pack(Outcome({"rao": built}, content=b"\0file")))
    assert found.content == b"\0file"
    xr.testing.assert_identical(found.results["rao"], built)
    assert found.results["rao"]["frequency"].dtype == "f4"
    assert found.results["rao"]["response"].sel(channel="pitch", frequency=0.25) == 4


@pytest.mark.parametrize(
    ("module", "name", "failure"),
    [("overlay", "plot_overlay", "the figure of heave"), ("trace", "trace_sheet", "the picture of run R1")],
)
def test_a_figure_that_fails_is_named_in_the_report_and_drawn_the_next_time(
    folder, monkeypatch, module, name, failure
):
    with monkeypatch.context() as patch:
        patch.setattr(f"tanktest.campaigns.figures.{module}.{name}", lambda *_, **__: 1 / 0)
        report = write_report(folder.file, folder.output)
    assert "ZeroDivisionError" in report.failures[failure]
    assert failure.lower() in report.page.read_text("utf-8").lower()
    again = write_report(folder.file, folder.output)
    assert (again.analysed, again.failures) == ((), {})
    assert {"rao-heave.png", "run-R1.png"} <= {file.name for file in (folder.output / "figures").iterdir()}
