"""Theory, a model at several speeds and a ship on trial, in one campaign."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.campaigns import Folder
from support.sea_trials import SPAR, Sea, write_run
from support.towing_tank import ADDED, Tow, heave_rao
from support.under_way import KNOT, LENGTH, G, heave, heave_columns, resistance, write_columns
from support.wigley import periods_at, wigley_model

from tanktest.campaigns import load_campaign, write_report
from tanktest.campaigns.comparison.run_condition import by_condition
from tanktest.campaigns.sea_trial.analyse import analyse_sea_trial
from tanktest.core import load, save, warnings_of
from tanktest.theory import fit_parameters, predict

pytestmark = pytest.mark.usefixtures("few_pictures")

SCALE, OMEGA, FINE = 25, np.linspace(0.4, 1.1, 12), np.geomspace(0.2, 2.5, 200)
CAMPAIGN = """
scale = 25
water = { density = 1000, depth = 20 }
full_size_water = { density = 1025 }
body = { length = 4 }
report = { abscissa = "encounter_omega" }
measurements = [{ name = "tank", table = "tank.csv", size = "model", heading = "180 deg" }]
predictions = [{ name = "theory", table = "theory.csv" }]
[[runs]]
id = "ship"
kind = "trial"
file = "ship.nc"
size = "full"
speed = 5
heading = "172 deg"
channels = { z = { role = "heave" } }
"""
TOWED_CHANNELS = """
channels.wave = { role = "wave", down_wave = -2 }
channels.Fx.role = "force_x"
channels.U.role = "speed"
report.seas_drawn = 0
"""
TOWED_RUNS = """
defaults = { speed = 1.2, heading = "180 deg" }
runs = [
    { id = "calm" }, { id = "a", kind = "regular" }, { id = "b", kind = "regular" },
    { id = "fast", kind = "regular" }, { id = "sea", kind = "irregular" },
]
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The theory lacks 11 m/s. At 8 m/s the model has half as much added resistance again."""
    folder = tmp_path_factory.mktemp("speeds")
    theory = [
        {"heading [deg]": 180, "speed [kn]": speed / KNOT, "omega [rad/s]": FINE}
        | heave_columns(heave(FINE, speed))
        | {"added resistance [kN/m^2]": resistance(FINE, speed) / 1000}
        for speed in (0, 5, 8)
    ]
    tank = [
        {"Fn": speed / math.sqrt(G * LENGTH), "wavelength/L": math.tau * G / OMEGA**2 / LENGTH}
        | heave_columns(heave(OMEGA, speed))
        | {"wave amplitude [cm]": 4, "Raw [N]": more * resistance(OMEGA, speed) / 1.025 / SCALE**3}
        for speed, more in ((5, 1), (8, 1.5), (11, 1))
    ]
    write_columns(folder / "theory.csv", theory)
    write_columns(folder / "tank.csv", tank)
    sea, heading = Sea(1, rate=2, duration=1800), math.radians(172)
    channels = {"wave": sea.met(5, heading), "z": sea.met(5, heading, heave(sea.omega, 5, heading))}
    write_run(folder / "ship.nc", channels, rate=2)
    (folder / "campaign.toml").write_text(CAMPAIGN)
    return write_report(folder / "campaign.toml", folder / "report")


def test_each_speed_has_its_own_verdicts(report):
    assert report.failures == {}
    assert {
        (round(v.speed), round(math.degrees(v.heading)), v.channel): v.verdict for v in report.verdicts
    } == {
        (5, 180, "heave"): "agrees",
        (5, 180, "added resistance"): "agrees",
        (8, 180, "heave"): "agrees",
        (8, 180, "added resistance"): "disagrees",
        (5, 172, "heave"): "agrees",
    }
    assert any("8 m/s (Fn 0.255) (bias -33 %)" in line for line in report.findings)


def test_a_speed_that_the_theory_lacks_is_named_and_not_compared(report):
    assert any("not compared with “tank, at 11 m/s (Fn 0.351)”" in line for line in report.findings)
    assert {one.code for one in report.warnings["theory"]} == {"speed_not_in_theory", "heading_differs"}


def test_the_ship_is_not_scaled_and_shares_a_figure_with_the_model(report):
    trial = load(report.results, group="runs/ship/trial")
    assert trial["group_speed"].item() == 5
    assert "water_depth" not in trial.attrs  # the tank's is not the sea's
    page = report.page.read_text(encoding="utf-8")
    assert "RAO of heave (tank, at 5 m/s (Fn 0.16); trial ship, 172°, at 5 m/s (Fn 0.16);" in page


def test_a_source_with_no_speed_is_refused_for_a_trial_under_way(tmp_path):
    (tmp_path / "model.toml").write_text(SPAR)
    wave = Sea(2, rate=2, duration=900).series()
    file = write_run(tmp_path / "a.nc", {"wave": wave, "heave": wave}, rate=2)
    trial = analyse_sea_trial(file, model=tmp_path / "model.toml", speed=5, heading=math.pi / 2)
    assert np.isnan(trial["predicted"]).all()
    assert any("members have no theory for forward speed" in one.message for one in warnings_of(trial))


@pytest.fixture(scope="module")
def towed(tmp_path_factory):
    """Closed forms at 1:25, with a table of the same for theory. One run was towed a sixth too fast."""
    folder = Folder(tmp_path_factory.mktemp("towed"), "scale = 25", channels=TOWED_CHANNELS, runs=TOWED_RUNS)
    tow, riding = Tow(duration=40), {"riding": {"wave": -2}, "keep": "U"}
    records = {
        "calm": tow.calm(keep="U"),
        "a": tow.regular(1.8, **riding),
        "b": replace(tow, speed=1.21).regular(1.4, **riding),
        "fast": replace(tow, speed=1.4).regular(1.8, **riding),
        "sea": replace(tow, duration=150).sea(band=(0.6, 2.5), **riding),
    }
    for name, record in records.items():
        save(record, folder.root / "runs" / f"{name}.nc")
    periods = np.geomspace(0.6, 4, 150)
    columns = {"period [s]": periods, "added resistance [N/m^2]": ADDED}
    write_columns(folder.root / "theory.csv", [columns | heave_columns(heave_rao(tow.met(periods)))])
    folder.prediction += 'size = "model"\nspeed = 1.2'
    return folder, write_report(folder.file, folder.output)


def test_runs_are_compared_at_the_speed_that_was_measured(towed):
    folder, report = towed
    assert {(v.group, v.channel): v.verdict for v in report.verdicts} == {
        ("at 6 m/s", "heave"): "agrees",
        ("at 6 m/s", "added resistance"): "agrees",
    }
    assert [row["Runs"] for row in folder.table("left-out") if "no theory at" in row["Why"]] == ["fast"]


def test_a_sea_at_speed_is_replayed_and_has_its_responses_and_resistance(towed):
    folder, _ = towed
    assert float(folder.table("replays")[0]["RMS error [%]"]) < 3
    assert abs(float(folder.table("significant-responses")[0]["Error [%]"])) < 5
    (row,) = folder.table("added-resistance-in-seas")
    assert float(row["Predicted"]) == pytest.approx(1.025 * 25**3 * ADDED * 0.08**2 / 8, rel=0.15)


def test_a_fit_predicts_each_point_at_its_speed(tmp_path):
    def hull(damping):
        return wigley_model(tmp_path, stations=5, more=f"[damping.heave]\nlinear = {damping}")

    measured = predict(hull(120), periods_at([1, 1.25, 1.5]), heading=math.pi, speed=1.5)
    (estimate,) = fit_parameters(hull(40), ["damping.heave.linear"], [measured]).estimates
    assert estimate.value == pytest.approx(120, rel=0.01)


def test_a_speed_is_named_at_the_reports_scale(tmp_path):
    (tmp_path / "campaign.toml").write_text(
        'scale = 25\nbody.length = 4\nruns = [{ id = "a", speed = 1.2526 }, { id = "b" }]'
    )
    alike = by_condition(load_campaign(tmp_path / "campaign.toml").runs)
    assert [one.label(alike) for one in alike] == ["at 6.26 m/s (Fn 0.2)", "at rest"]
