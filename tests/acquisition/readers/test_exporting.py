import csv

import numpy as np
import pytest
import scipy.io
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.lab_files import CLEAN, FORCE, TIME, WAVE_MM, read

from tanktest.acquisition import export_run, read_run
from tanktest.core import InputError, Notice, make_run, warnings_of
from tanktest.core.notices import with_warnings

NAMES = ["=SUM(A1)", "Bølge, 1", "heading", "Fx (N)", "a" * 80, "T1", "fs", "names", "index", "2", "run time"]


@pytest.mark.parametrize("ending", ["csv", "mat"])
def test_a_run_comes_back_whole(tmp_path, ending):
    attributes = {
        "simulated": 1,
        "scale": 13.0,
        "size": "full",
        "heading": 0.5,
        "start_time": "2024-03-25T10:00:00.5Z",
    }
    channels = {
        name: np.where(TIME == 1, np.nan, np.sin(9 * TIME + number)) for number, name in enumerate(NAMES)
    }
    run = make_run(
        channels, time=TIME + 3, units={"heading": "deg", "T1": "s", "2": "counts"}, attrs=attributes
    )
    run["speed"] = xr.DataArray(
        [1.0, 2, 4], {"time_gps": [3.5, 4.5, 5.5]}, "time_gps", attrs={"units": "m/s"}
    )
    run = with_warnings(run, [Notice("spike", 'a "quote",=1+1; more', "T1", 1.0, 2.0)])
    back = read_run(export_run(run, tmp_path / f"run.{ending}"))
    xr.testing.assert_allclose(back, run, rtol=1e-12)
    assert {key: back.attrs[key] for key in attributes} == attributes
    assert {name: back[name].attrs.get("units") for name in run} == {
        name: run[name].attrs.get("units") for name in run
    }
    assert warnings_of(back) == warnings_of(run)


@pytest.mark.parametrize("ending", ["csv", "mat"])
@given(
    values=st.lists(st.floats(-(2**40), 2**40, width=32), min_size=2, max_size=30), rate=st.floats(0.01, 1e4)
)
def test_any_values_come_back(tmp_path_factory, ending, values, rate):
    run = make_run({"x": values}, rate=rate, units={"x": "m"})
    back = read_run(export_run(run, tmp_path_factory.getbasetemp() / f"any.{ending}", overwrite=True))
    xr.testing.assert_allclose(back, run, rtol=1e-11, atol=0)


def test_other_programs_read_the_exports(tmp_path):
    run = read(tmp_path, CLEAN)
    table = np.loadtxt(export_run(run, tmp_path / "out.csv"), delimiter=",", skiprows=1)
    np.testing.assert_allclose(table, np.column_stack([TIME, WAVE_MM / 1000, FORCE]))
    variables = scipy.io.loadmat(export_run(run, tmp_path / "out.mat"), simplify_cells=True)
    np.testing.assert_array_equal(variables["Force"], FORCE)
    assert variables["units"] == {"time": "s", "Wave": "m", "Force": "N"}


def test_no_cell_is_a_formula(tmp_path):
    run = with_warnings(make_run({"=1+1": [1, 2]}, rate=1), [Notice("dead", "x,=2+2", "=1+1")])
    lines = export_run(run, tmp_path / "out.csv").read_text().splitlines()
    assert not [cell for row in csv.reader(lines) for cell in row if cell.strip().startswith("=")]


def test_nothing_is_overwritten(tmp_path):
    run = read(tmp_path, CLEAN)
    for name, message in (("record.csv", "already exists"), ("out.xls", ".csv or .mat")):
        with pytest.raises(InputError, match=message):
            export_run(run, tmp_path / name)
    assert (tmp_path / "record.csv").read_text() == CLEAN


@pytest.mark.parametrize("ending", ["csv", "mat"])
def test_an_export_of_a_newer_format_is_refused(tmp_path, monkeypatch, ending):
    monkeypatch.setattr("tanktest.acquisition.readers.exporting.EXPORT_FORMAT", 2)
    run = make_run({"wave": WAVE_MM}, rate=10, attrs={"simulated": 1})
    with pytest.raises(InputError, match="has format 2, but this release reads up to 1"):
        read_run(export_run(run, tmp_path / f"run.{ending}"))
