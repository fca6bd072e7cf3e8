from pathlib import Path

import numpy as np
import pytest
from support.platforms import MOSES, TOWER

from tanktest.core.netcdf import load


@pytest.fixture
def moses(tmp_path):
    path = tmp_path / "moses.toml"
    path.write_text(MOSES)
    return path


def test_json_keeps_the_order_of_the_periods(tanktest, moses):
    found = tanktest.json(
        "predict", moses, "--period", 10, "--period", 6, "--period", "17 s", "--heading", 90
    )
    assert found["period"] == [10, 6, 17]
    assert found["channels"]["sway"]["amplitude"] == pytest.approx([0.256, 0.078, 0.566], rel=0.06)
    assert found["channels"]["roll"]["phase_deg"] == pytest.approx([90] * 3, abs=3)
    assert (found["natural_periods"]["heave"], found["natural_periods"]["surge"]) == (
        pytest.approx(27.3, rel=0.03),
        None,
    )


def test_motion_on_deck(tanktest, moses):
    found = tanktest.json("predict", moses, "--period", 10, 20, "--at", "0,0,10 ft")
    expected = np.array([0.256, 0.651]) + np.radians([0.656, 0.757]) * 155.87 * 0.3048
    assert found["channels"]["surge"]["amplitude"] == pytest.approx(expected, rel=0.06)


def test_a_sea_a_plot_and_a_saved_rao(tanktest, moses, tmp_path):
    moses.write_text(
        MOSES + "[damping.heave]\nratio = 0.075\n"
        '[[seas]]\nname = "storm"\nspectrum = "bretschneider"\nhs = "30 ft"\ntp = 13.6'
    )
    found = tanktest.json(
        "predict", moses, "--sea", "storm", "--plot", tmp_path / "rao.svg", "-o", tmp_path / "rao.nc"
    )
    assert 6.2 < found["sea"]["heave"]["significant"] / 0.3048 < 6.8
    assert "natural period 27.3 s" in (tmp_path / "rao.svg").read_text()
    assert load(tmp_path / "rao.nc").sizes["frequency"] == len(found["period"])


def test_statics_of_a_moored_body(tanktest, tmp_path):
    (tmp_path / "tower.toml").write_text(TOWER)
    statics = tanktest.json("predict", tmp_path / "tower.toml", "--period", 9, "--statics")["statics"]
    assert statics["stretch_stiffness"]["surge"] == pytest.approx(3461 * 14.5939, rel=0.002)
    assert "tension at rest, side_4" in tanktest("predict", tmp_path / "tower.toml", "--statics").stdout


def test_an_undamped_section_reflects_or_transmits_all_the_energy(tanktest, tmp_path):
    path = tmp_path / "section.toml"
    path.write_text(
        "[water]\ndensity = 1000\n[body]\nmass = 46.88\ncog = [0, 0, -0.1]\ngyradii = [0.14, 0.2, 0.2]\n"
        "[section]\nlength = 0.586\npoints = [[0, -0.2], [0.2, -0.2], [0.2, 0]]"
    )
    channels = tanktest.json("predict", path, "--period", 0.9, 1.4, "--reflection")["channels"]
    assert np.hypot(
        *(channels[name]["amplitude"] for name in ("reflection", "transmission"))
    ) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--period", "0"], "above zero"),
        (["--at", "1,2"], "x, y and z"),
        (["--hs", "2"], "--tp"),
        (["--heading", "north"], "not a number"),
    ],
)
def test_bad_options(tanktest, moses, options, words):
    assert words in tanktest.error("predict", moses, *options)


def test_lists_are_read_alike_and_no_heading_is_dropped(tanktest, moses):
    found = tanktest.json("predict", moses, "--period", "6,8", "--at", "[0, 0, 3]")
    assert (found["period"], found["reference_point"]) == ([6, 8], [0, 0, 3])
    assert "one heading" in tanktest.error("predict", moses, "--heading", 0, "--heading", 90)


def test_added_resistance_in_a_typed_sea_is_for_head_seas(tanktest):
    ship = Path(__file__).parents[1] / "released" / "release-1.1" / "models" / "ship.toml"
    found = tanktest.json("predict", ship, "--period", 10, "--speed", 4, "--drift", "--hs", 2, "--tp", 9)
    assert found["heading_deg"] == 180
