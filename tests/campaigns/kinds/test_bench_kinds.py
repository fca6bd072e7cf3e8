import re

import numpy as np
import pytest
from support.coverage_decay import G, cylinder_run, forced_run, swing_run, tow_run
from support.decays import decay_run
from support.step_records import held_levels

from tanktest.core import load, make_run, save

pytestmark = pytest.mark.xdist_group("bench")

CAMPAIGN = """
scale = 25
water = { density = 1000 }
full_size_water = { density = 1000 }
body = { mass = 40, length = 5, wetted_area = 4 }
runs = [
  { id = "low", kind = "fixed_body", shape = { diameter = "4 cm", draft = 0.6 } },
  { id = "high", kind = "fixed_body", shape = { diameter = "4 cm", draft = 0.6 } },
  { id = "quick", forced = { dof = "heave" }, restoring = "9 N/cm", shape = { diameter = 0.3, area = 0.07 } },
  { id = "slow", forced = { dof = "heave" }, restoring = 900 },
  { id = "ahead", speed = 2 },
  { id = "back", speed = -2 },
  { id = "moses", swing = { force = 8.9187, arm = "13.895 ft", angular_acceleration = 0.053, mass = 156 } },
  { id = "turned", swing = { force = 1.06, arm = 2 } },
  { id = "timed", pendulum = { wire_length = 2, wire_spacing = 1, period = 2 } },
  { id = "hung", pendulum = { pivot = 0.5 } },
  { id = "read", inclining = { weight = 1, shifts = [0, 0.1, -0.1], angles = [0, 0.05, -0.05] } },
  { id = "heeled", inclining = { weight = 1, shifts = [0, 0.05, 0.1, -0.05, -0.1] } },
  { id = "typed", pull_out = { offsets = [0, "10 cm", 0.2], forces = [0, 6, 12] } },
  { id = "weights", pull_out = { forces = [0, 6, 12, 18] } },
  { id = "pulled", kind = "pull_out" },
]

[channels]
wave = { role = "wave", down_wave = 0 }
fx.role = "force_x"
fz.role = "force_z"
surge.role = "surge"
heave.role = "heave"
roll.role = "roll"
yaw.role = "yaw"
speed.role = "speed"
"""


def stepped(**levels):
    values = held_levels(np.transpose(list(levels.values())), rate=10, creep=0)
    units = {"surge": "m", "roll": "rad", "fx": "N"}
    return make_run(dict(zip(levels, values, strict=True)), rate=10, units=units, attrs={"simulated": 1})


@pytest.fixture(scope="module")
def report(tanktest, tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("bench"), np.random.default_rng(0)
    records = {
        "low": cylinder_run(rng, amplitude=0.05),
        "high": cylinder_run(rng),
        "quick": forced_run(rng, period=0.9),
        "slow": forced_run(rng),
        "ahead": tow_run(rng, speed=2, current=0.05),
        "back": tow_run(rng, speed=-2, current=0.05),
        "turned": swing_run(rng),
        "hung": decay_run(zeta=0, cycles=8, rate=20, noise=0.005, unit="rad").rename(heave="roll"),
        "heeled": stepped(roll=np.arctan(np.array([0, 0.05, 0.1, 0, -0.05, -0.1, 0]) / 40 / 0.05)),
        "weights": stepped(surge=[0, 0.1, 0.2, 0.3]),
        "pulled": stepped(surge=[0, 0.1, 0.2, 0.3], fx=[0, -6, -12, -18]),
    }
    for name, record in records.items():
        save(record, folder / "runs" / f"{name}.nc")
    (folder / "campaign.toml").write_text(CAMPAIGN)
    tanktest("report", folder / "campaign.toml", "-o", folder / "report", "--workers", 1)
    return folder / "report"


@pytest.mark.parametrize(
    ("run", "kind", "name", "at_full_scale"),
    [
        ("low", "fixed_body", "cm", 1.8),
        ("high", "fixed_body", "cd", 1.1),
        ("quick", "forced", "added_mass", 25 * 25**3),
        ("slow", "forced", "damping", 40 * 25**2.5),
        ("back", "towing", "resistance", 10 * 2.05**2 * 25**3),
        ("moses", "swing", "gyradius", 7.01 * 0.3048 * 25),
        ("turned", "swing", "gyradius", 25),
        ("timed", "pendulum", "gyradius", 25 * np.sqrt(G / 2) / (2 * np.pi)),
        ("hung", "pendulum", "gyradius", 25 * np.sqrt(G * 0.5 / np.pi**2 - 0.25)),
        ("read", "inclining", "gm", 25 * 0.05),
        ("heeled", "inclining", "gm", 25 * 0.05),
        ("typed", "pull_out", "stiffness", 60 * 25**2),
        ("weights", "pull_out", "stiffness", 60 * 25**2),
        ("pulled", "pull_out", "stiffness", 60 * 25**2),
    ],
)
def test_each_kind_reports_its_truth(report, run, kind, name, at_full_scale):
    assert load(report / "results.nc", group=f"runs/{run}/{kind}")[name] == pytest.approx(
        at_full_scale, rel=0.02
    )


def test_the_page_has_the_series_and_the_warning_about_scaling(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    for words in (
        "Inertia and drag coefficients",
        "Added mass and damping in heave",
        "ITTC 1957",
        "drag crisis",
    ):
        assert words in page


def test_the_summary_gives_each_tow(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    resistances = re.findall(r"m/s, at model scale, gave resistance ([\d.]+)", page)
    assert list(map(float, resistances)) == pytest.approx([10 * 1.95**2, 10 * 2.05**2], rel=0.01)
    assert "At full scale, the ITTC 1957 line gives" in page


def test_plateaus_that_match_the_forces_in_count_alone_are_refused(tanktest, tmp_path):
    save(stepped(surge=[0, 0.1, 0.2, 0.3, 0.15]), tmp_path / "runs" / "weights.nc")
    (tmp_path / "campaign.toml").write_text(
        'runs = [{ id = "weights", pull_out = { forces = [0, 6, 12, 18, 24] } }]\n'
        'channels.surge.role = "surge"\n'
    )
    told = tanktest("report", tmp_path / "campaign.toml", status=1).output
    assert "do not rise and fall with the forces" in told
