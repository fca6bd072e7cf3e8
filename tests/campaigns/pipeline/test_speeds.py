"""Theory, a model at several speeds and a ship on trial, in one campaign."""

import math

import numpy as np
import pytest
from support.sea_trials import SPAR, Sea, write_run
from support.under_way import KNOT, LENGTH, G, heave, heave_columns, resistance, write_columns

from tanktest.campaigns import load_campaign, write_report
from tanktest.campaigns.sea_trial.analyse import analyse_sea_trial
from tanktest.core import load, warnings_of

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


def test_a_speed_is_named_at_the_reports_scale(tmp_path):
    from tanktest.campaigns.comparison.run_condition import by_condition

    (tmp_path / "campaign.toml").write_text(
        'scale = 25\nbody.length = 4\nruns = [{ id = "a", speed = 1.2526 }, { id = "b" }]'
    )
    alike = by_condition(load_campaign(tmp_path / "campaign.toml").runs)
    assert [one.label(alike) for one in alike] == ["at 6.26 m/s (Fn 0.2)", "at rest"]
