"""A towing tank's campaign, from closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from support.campaigns import Folder
from support.towing_tank import ADDED, SINKAGE, Tow, as_csv, heave_rao

from tanktest.campaigns import write_report
from tanktest.core import save

pytestmark = pytest.mark.usefixtures("few_pictures")

CHANNELS = """
[channels]
wave = { role = "wave", down_wave = -2 }
heave = { role = "heave" }
pitch = { role = "pitch" }
Fx = { role = "force_x" }
U = { role = "speed" }
"""
RUNS = """
[[runs]]
id = "calm"
speed = 1.2
[[runs]]
id = "head"
speed = 1.2
heading = "180 deg"
kind = "regular"
[[runs]]
id = "fixed"
speed = 1.2
heading = "180 deg"
wave = { period = 1.8 }
start = 20
end = 40
[[runs]]
id = "following"
speed = 1.1
heading = 0
wave = { period = 2.0 }
[[runs]]
id = "sea"
speed = 1.2
heading = "180 deg"
wave = { hs = 0.08, tp = 1.8 }
[[runs]]
id = "no heading"
file = "runs/head.nc"
speed = 1.2
kind = "regular"
[[runs]]
id = "forgotten"
kind = "regular"
start = 20
end = 40
"""
HEAD, FOLLOWING = Tow(wait=10, waves_from=8, force_zero=3), Tow(1.1, 0.0)


@pytest.fixture(scope="module")
def towed(tmp_path_factory):
    folder = Folder(
        tmp_path_factory.mktemp("towed"), "scale = 25", channels=CHANNELS, runs=RUNS, prediction=""
    )
    riding = {"riding": {"wave": -2}, "keep": "U"}
    records = {
        "calm": HEAD.calm(keep="U"),
        "head": HEAD.regular(**riding),
        "fixed": HEAD.regular(fixed={"wave": -2}, keep="U"),
        "following": FOLLOWING.regular(2.0, 0.01, **riding),
        "sea": replace(HEAD, duration=300).sea(band=(0.6, 2.5), **riding),
        "forgotten": HEAD.regular(**riding),
    }
    records["following"]["U"].values[:] = FOLLOWING.speed  # as a drive reports it
    for name, record in records.items():
        save(record.assign_attrs(simulated=1), folder.root / "runs" / f"{name}.nc")
    return folder, write_report(folder.file, folder.output, workers=1)


@pytest.mark.parametrize(
    ("run", "tow", "period"), [("head", HEAD, 1.8), ("fixed", HEAD, 1.8), ("following", FOLLOWING, 2)]
)
def test_the_raos_stand_at_the_waves_own_period(towed, run, tow, period):
    groups = xr.open_groups(towed[1].results, auto_complex=True)
    (group,) = (name for name, one in groups.items() if name.endswith("/rao") and run in one["run"].values)
    measured = towed[0].result(group)
    heave = measured.sel(channel="heave").isel(frequency=measured["run"].values == run)
    ratio = heave["response"].item() / heave_rao(tow.met(period))
    assert heave["period"].item() == pytest.approx(period * 5, rel=0.005)
    assert abs(ratio) == pytest.approx(1, abs=0.02)
    assert np.angle(ratio, deg=True) == pytest.approx(0, abs=3)


def test_the_calm_run_is_found_and_the_table_is_at_full_scale(towed):
    rows = {row["Run"]: row for row in towed[0].table("runs-at-speed")}
    for run in ("head", "fixed"):
        means = towed[0].result(f"runs/{run}/under_way")
        assert float(means["added_resistance_operator"]) == pytest.approx(25 * ADDED, rel=0.03)
        assert float(rows[run]["Sinkage [m]"]) == pytest.approx(25 * 1.44 * SINKAGE, rel=0.02)
        assert (rows[run]["Calm run"], rows[run]["Zero level"]) == ("calm", "at rest")
    assert rows["following"]["Zero level"] == "the sensors' own"
    assert float(rows["head"]["Encounter period [s]"]) == pytest.approx(
        5 * math.tau / HEAD.met(1.8), rel=0.005
    )


def test_a_sea_is_given_as_it_would_be_at_rest(towed):
    sea = towed[0].result("runs/sea/sea")
    assert sea["hm0"].item() == pytest.approx(25 * 0.08, rel=0.08)
    assert sea["tp"].item() == pytest.approx(5 * 1.8, rel=0.1)


def test_only_what_is_amiss_is_warned_of(towed):
    found = {run: {str(one.code) for one in notices} for run, notices in towed[1].warnings.items()}
    assert ["heading is needed" in error for error in towed[1].failures.values()] == [True]
    assert not any(found.get(run) for run in ("head", "fixed", "sea"))
    assert found["following"] == {"no_calm_run"}
    assert "under_way" in found["forgotten"]


def test_a_simulation_of_a_tow_is_set_beside_it_at_the_encounter_period(tmp_path):
    runs = '[[runs]]\nid = "head"\nspeed = 1.2\nheading = "180 deg"\nkind = "regular"\n'
    tail = '[[simulations]]\nname = "solver"\nfile = "solver.csv"\nrun = "head"\nsize = "model"\n'
    folder = Folder(tmp_path, channels=CHANNELS, runs=runs, prediction="", tail=tail)
    save(HEAD.regular(riding={"wave": -2}, keep="U"), tmp_path / "runs" / "head.nc")
    as_csv(Tow(seed=1).regular(riding={"elevation": 0})[["heave", "elevation"]], tmp_path / "solver.csv")
    assert not write_report(folder.file, folder.output, workers=1).failures
    found = folder.result("simulations/solver-head/statistics")
    expected = 0.03 * abs(heave_rao(HEAD.met(1.8))) / math.sqrt(2)
    assert found["std"].values.ravel() == pytest.approx(expected, rel=0.01)
    assert math.isfinite(found["time_shift"])
