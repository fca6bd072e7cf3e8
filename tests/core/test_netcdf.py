import subprocess
import sys

import netCDF4
import numpy as np
import pytest
import xarray as xr
from compliance_checker.runner import CheckSuite, ComplianceChecker
from hypothesis import given
from hypothesis import strategies as st

from tanktest.core import InputError, load, make_rao, make_run, save

NAMES = st.text(st.characters(categories=("L", "N", "P", "S", "Zs")), min_size=1, max_size=8)


@given(st.lists(NAMES.filter(lambda name: name != "time"), min_size=1, max_size=4, unique=True))
def test_any_channel_name_survives(tmp_path_factory, names):
    run = make_run({name: [number, np.nan] for number, name in enumerate(names)}, time=[0.1, 1e9 + 1e-6])
    xr.testing.assert_equal(load(save(run, tmp_path_factory.mktemp("run") / "run.nc")), run)


def test_complex_values_survive_as_two_real_variables(tmp_path):
    rao = make_rao([0.5, 1], {"heave": [1 - 2j, complex(np.nan, np.nan)]}, {"heave": "m/m"})
    xr.testing.assert_equal(load(save(rao, tmp_path / "rao.nc")), rao)
    with netCDF4.Dataset(tmp_path / "rao.nc") as file:
        assert (file["response_real"][0, 0], file["response_imag"][0, 0], file.tanktest_format) == (1, -2, 1)


def test_a_file_is_never_replaced_unasked(tmp_path):
    (tmp_path / "run.nc").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        save(make_run({"a": [1, 2]}, rate=1), tmp_path / "run.nc")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_newer_or_damaged_file_is_refused(tmp_path):
    path = save(make_run({"a": np.random.default_rng(0).normal(size=50_000)}, rate=1), tmp_path / "run.nc")
    whole = path.read_bytes()
    for damaged in (whole[:-2000], whole[:200_000] + bytes(8) + whole[200_008:]):
        (tmp_path / "damaged.nc").write_bytes(damaged)
        with pytest.raises(InputError, match="cut off or damaged"):
            load(tmp_path / "damaged.nc")
    with netCDF4.Dataset(path, "a") as file:
        file.tanktest_format = 2
    with pytest.raises(InputError, match="Upgrade tanktest"):
        load(path)


@pytest.mark.parametrize("attrs", [{}, {"start_time": "2024-05-01T12:00:00.250Z"}])
def test_a_run_is_cf_and_its_seconds_come_back_unchanged(tmp_path, attrs):
    run = make_run({"Wave-1": [1, 2, 3]}, rate=3, units={"Wave-1": "mm"}, attrs=attrs)
    path = save(run, tmp_path / "run.nc")
    xr.testing.assert_identical(load(path)["time"], run["time"])
    start = np.datetime64(attrs.get("start_time", "1970-01-01Z").removesuffix("Z"))
    assert xr.load_dataset(path)["time"].values[0] == start
    CheckSuite.load_all_available_checkers()
    report = str(tmp_path / "report.txt")
    passed, errors = ComplianceChecker.run_checker(
        str(path), ["cf:1.11"], 0, "strict", output_filename=report
    )
    assert passed and not errors, (tmp_path / "report.txt").read_text()


@pytest.mark.parametrize("group", [None, "measured", "measured/rao"])
def test_a_group_with_no_data_lists_those_that_have_some(group, tmp_path):
    path = tmp_path / "results.nc"
    xr.Dataset({"a": 1}, attrs={"tanktest_format": 1}).to_netcdf(path, group="measured/all/rao")
    with pytest.raises(InputError, match="Choose from: measured/all/rao"):
        load(path, group=group)


def test_a_result_loads_while_xarray_holds_its_file_open(tmp_path):
    """In a process of its own, since the fault is a crash."""
    path = save(make_rao([0.5], {"heave": [2j]}, {"heave": "m/m"}), tmp_path / "rao.nc")
    script = (
        "import sys, xarray; from tanktest.core import load; held = xarray.open_dataset(sys.argv[1]); "
        "print(sum(load(sys.argv[1])['response'].item() for _ in range(5)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).strip() == "10j"
