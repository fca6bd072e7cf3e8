"""Files of each released format open in every later release, with the values that were put in.

All are simulated. Never write them again: a new format gets a new folder. The journal is opened in
acquisition/journal/test_recovery.py, and the files of release 1.1 in test_released_1_1.py.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tanktest.acquisition import apply_calibration, load_balance, load_calibration, load_setup, read_run
from tanktest.campaigns import load_campaign, write_report
from tanktest.core import load, warnings_of
from tanktest.theory import load_model, static_properties

FORMAT_1 = Path(__file__).with_name("released") / "format-1"
RELEASE_1_0 = FORMAT_1.with_name("release-1.0")
TIME = np.arange(400) / 20
COSINE, SINE = np.cos(2 * np.pi * TIME / 1.25), np.sin(2 * np.pi * TIME / 1.25)


@pytest.mark.parametrize("read", [load, read_run])
def test_the_run_has_its_samples_clocks_and_sensors(read):
    run = read(FORMAT_1 / "run.nc")
    expected = {
        "time": TIME,
        "wave": 0.025 * COSINE,
        "heave": 0.002 + 0.01 * SINE,
        "force_x": 10 * COSINE + SINE + 0.5,
        "force_z": 2 * COSINE + 20 * SINE - 1,
        "time_log": [0.25, 1, 12.5],
        "speed": [1, 1.5, 2.5],
    }
    for name, values in expected.items():
        assert_allclose(run[name], values, atol=1e-7, err_msg=name)
    assert [run[name].attrs["units"] for name in ("wave", "force_x", "speed")] == ["m", "N", "m/s"]
    assert (run["wave"].attrs["role"], run["wave"].attrs["down_wave"]) == ("wave", pytest.approx(-0.6096))
    assert_allclose(run["heave"].attrs["position"], [0, 0, 0.1])
    assert (run.attrs["rate"], run.attrs["complete"], run.attrs["simulated"]) == (20, 1, 1)
    assert run.attrs["notes"] == "Simulated: sine waves"
    assert run.attrs["start_time"].startswith("2026-12-21T")


def test_the_run_can_be_calibrated_again_from_its_raw_values():
    run = load(FORMAT_1 / "run.nc")
    assert_allclose(run["wave_raw"], 0.1 + 0.5 * COSINE, atol=1e-12)
    again = apply_calibration(run, {"heave": load_calibration(FORMAT_1 / "wave.toml")})
    assert_allclose(again["heave"], 0.05 * 0.25 * SINE - 0.005, atol=1e-7)


def test_the_sensor_calibration_has_its_line_and_steps():
    gauge = load_calibration(FORMAT_1 / "wave.toml")
    assert (gauge.slope, gauge.offset) == pytest.approx((0.05, -0.005), abs=1e-6)
    assert (gauge.kind, gauge.unit, gauge.raw_unit, gauge.simulated) == ("steps", "m", "V", True)
    assert_allclose([step.load for step in gauge.steps], [-0.05, 0, 0.05, 0, -0.05])
    assert_allclose([step.raw for step in gauge.steps], [-0.9, 0.1, 1.1, 0.1, -0.9], atol=1e-5)


def test_the_balance_calibration_has_its_matrix():
    balance = load_balance(FORMAT_1 / "balance.toml")
    assert (balance.inputs, balance.components) == (("bridge_1", "bridge_2"), ("force_x", "force_z"))
    assert_allclose(balance.matrix, [[10, 1], [2, 20]])
    assert_allclose([*balance.offsets, *balance.point], [0.5, -1, 0, 0, 0.25])


def test_the_set_up_has_its_source_and_channels():
    setup = load_setup(FORMAT_1 / "setup.toml")
    assert (setup.rate, setup.source.kind) == (20, "nidaqmx")
    assert setup.balances == (FORMAT_1 / "balance.toml",)
    assert setup.channels["wave"].calibration == FORMAT_1 / "wave.toml"
    heave = setup.channels["heave"]
    assert (heave.input, heave.unit, heave.slope, heave.offset) == ("cDAQ1Mod1/ai1", "mm", 40, 2)


def test_the_model_has_its_shape_and_damping():
    model = load_model(FORMAT_1 / "model.toml")
    statics = static_properties(model)
    assert statics["mass"].item() == pytest.approx(1025 * np.pi * 2**2 * 18)
    assert statics["gm_roll"].item() == pytest.approx(12 - 9 + 2**2 / (4 * 18), rel=1e-3)
    assert model.damping.heave.ratio == pytest.approx(0.02)


def test_the_campaign_is_read_and_reported(tmp_path):
    campaign = load_campaign(shutil.copytree(FORMAT_1, tmp_path / "copy") / "campaign.toml")
    assert (campaign.tables.scale, campaign.tables.water.depth) == pytest.approx((25, 3.048))
    assert campaign.run("R1").heading == pytest.approx(np.pi / 2)
    report = write_report(campaign, tmp_path / "report")
    assert (report.runs, report.failures, report.simulated) == (("R1", "stopwatch"), {}, True)
    heave = load(report.results, group="measured/all/rao")["response"].sel(channel="heave")
    assert 1 / heave["frequency"].item() == pytest.approx(1.25 * 25**0.5, rel=1e-3)
    # The gauge stands 2 ft in front of the body, in water that is deep for this wave.
    travel = np.exp(-1j * (2 * np.pi / 1.25) ** 2 / 9.80665 * 0.6096)
    assert heave.item() == pytest.approx(-0.01j / (0.025 * travel), rel=0.01)


@pytest.mark.parametrize("name", ["run.csv", "run.mat"])
def test_an_export_has_both_clocks_and_the_runs_warnings(name):
    run = read_run(RELEASE_1_0 / "exports" / name)
    assert_allclose(run["time"], TIME[:41], atol=1e-9)
    assert_allclose(run["wave"], 0.025 * COSINE[:41], atol=1e-7)
    assert_allclose(run["force_z"], (2 * COSINE + 20 * SINE - 1)[:41], atol=1e-7)
    assert_allclose([run[run["speed"].dims[0]], run["speed"]], [[0.25, 1], [1, 1.5]])
    assert [run[name].attrs["units"] for name in ("wave", "force_x", "speed")] == ["m", "N", "m/s"]
    assert (run.attrs["simulated"], run.attrs["start_time"][:11]) == (1, "2026-12-21T")
    assert "simulated_calibration" in {notice.code for notice in warnings_of(run)}


def test_a_reports_folder_with_its_cache_opens_and_is_reported_over(tmp_path):
    folder = shutil.copytree(RELEASE_1_0 / "stopwatch", tmp_path / "copy")
    results = folder / "report" / "results.nc"
    before = load(results, group="runs/A/decay")
    report = write_report(folder / "campaign.toml", folder / "report")
    assert (report.analysed, report.failures) == (("A",), {})
    for decay in (before, load(results, group="runs/A/decay")):
        assert decay["period"].item() == pytest.approx(8)
        assert decay["log_decrement"].item() == pytest.approx(np.log(9 / 6) / 6)
