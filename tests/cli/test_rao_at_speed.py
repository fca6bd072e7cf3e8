"""`tanktest rao --speed`, on CSV files of a simulated tow."""

import json
import math

import numpy as np
import pytest
from support.towing_tank import ADDED, SINKAGE, Tow, as_csv, heave_rao

TOW = Tow(wait=10, waves_from=8, force_zero=3)
HEAD_SEAS = ("--speed", 1.2, "--heading", 180)


@pytest.mark.parametrize("mount", ["riding", "fixed"])
@pytest.mark.parametrize("window", [(), ("--start", 20, "--end", 45)])
def test_the_json_has_both_periods_and_the_means(tanktest, tmp_path, mount, window):
    run = as_csv(TOW.regular(**{mount: {"wave": -2}}, keep="U"), tmp_path / "run.csv")
    calm = as_csv(TOW.calm(keep="U"), tmp_path / "calm.csv")
    options = ("--gauge", "wave=-2", "--depth", "deep", "--calm", calm, "--scale", 16, *window, "--json")
    found = json.loads(tanktest("rao", run, *HEAD_SEAS, *options).stdout)
    expected, heave = heave_rao(TOW.met(1.8)), found["channels"]["heave"]
    assert list(found["channels"]) == ["heave", "pitch", "Fx"]
    assert found["period"] == pytest.approx([4 * math.tau / TOW.met(1.8)], rel=0.005)
    assert found["wave_period"] == pytest.approx([4 * 1.8], rel=0.005)
    assert heave["amplitude"] == pytest.approx([abs(expected)], rel=0.02)
    assert heave["phase_deg"] == pytest.approx([np.angle(expected, deg=True)], abs=3)
    assert found["speed"] == pytest.approx(4 * 1.2, rel=0.005)
    assert found["tow"]["added_resistance_operator"] == pytest.approx(16 * ADDED, rel=0.02)
    assert found["tow"]["sinkage"] == pytest.approx(16 * 1.44 * SINKAGE, rel=0.02)
    assert (found["tow"]["from_rest"], found["warnings"]) == (True, [])


def test_the_table_says_what_was_found_and_assumed(tanktest, tmp_path):
    run = as_csv(TOW.regular(riding={"wave": 0}, keep="U"), tmp_path / "run.csv")
    done = tanktest("rao", run, "--wave", "wave", "--speed", "U", "--heading", "-180")
    assert "At 1.2 m/s in head seas (180 deg), with the gauge on the carriage" in done.stdout
    assert "Period 1.8 s, met every 1.261 s" in done.stdout
    assert "is taken as deep" in done.stderr


def test_the_wavemaker_tells_which_of_three_following_waves_ran(tanktest, tmp_path):
    run = Tow(heading=0.0).regular(1.25, 0.01, riding={"wave": 0}, fixed={"paddle": -40})
    options = ("--wave", "wave", "--wavemaker", "paddle", "--depth", "deep", "--json")
    done = tanktest("rao", as_csv(run, tmp_path / "run.csv"), "--speed", 1.2, "--heading", 0, *options)
    assert json.loads(done.stdout)["wave_period"] == pytest.approx([1.25], rel=0.002)
