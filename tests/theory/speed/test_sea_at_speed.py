"""Responses in a sea at speed against plain sums over RAOs, and the command that gives them."""

import math

import numpy as np
import pytest

from tanktest.campaigns.figures import plot_polar
from tanktest.core import SeaState, load, warnings_of
from tanktest.core.seas import spread_directions
from tanktest.theory import added_resistance, predict, predict_speeds, response_in_sea, speed_polar

pytestmark = pytest.mark.once

SEA = SeaState(hs=0.05, tp=1.5)
FREQUENCY = np.geomspace(0.4 / 1.5, 10 / 1.5, 1500)
IN_THE_SEA = ("--hs", 0.05, "--tp", 1.5)


@pytest.mark.parametrize("heading_deg", [180, 65, 10])
def test_moments_are_those_felt_on_board(ship, heading_deg):
    keys = {"speed": 1.2, "heading": math.radians(heading_deg)}
    rao = added_resistance(ship, 1 / FREQUENCY, **keys)
    met = FREQUENCY - math.tau * FREQUENCY**2 / 9.80665 * 1.2 * math.cos(keys["heading"])
    motion = response_in_sea(ship, SEA, resistance=True, **keys)
    acceleration = response_in_sea(ship, SEA, quantity="acceleration", **keys)
    from_rao = response_in_sea(rao, SEA)
    for name in ("heave", "pitch", "roll")[: 2 + (heading_deg != 180)]:
        density = np.abs(rao["response"].sel(channel=name).values) ** 2 * SEA.density(FREQUENCY)
        m0, m2, m4 = (np.trapezoid(density * met**power, FREQUENCY) for power in (0, 2, 4))
        for result in (motion, from_rao):
            assert result["significant"].sel(channel=name) == pytest.approx(4 * m0**0.5, rel=0.01)
            assert result["tz"].sel(channel=name) == pytest.approx((m0 / m2) ** 0.5, rel=0.01)
        assert acceleration["rms"].sel(channel=name) == pytest.approx(math.tau**2 * m4**0.5, rel=0.01)
    if heading_deg == 180:
        mean = 2 * np.trapezoid(rao["added_resistance"].values * SEA.density(FREQUENCY), FREQUENCY)
        assert motion["mean_added_resistance"] == pytest.approx(mean, rel=0.01)
        assert warnings_of(motion) == ()


def test_a_spread_sea_is_the_sum_of_its_directions(ship):
    offsets, fractions = spread_directions(2)
    frequency = FREQUENCY[100:800:2]
    table = predict_speeds(ship, 1 / frequency, speeds=1, headings=2 + offsets)
    gain = fractions @ np.abs(table["response"].sel(channel="roll").values[0]) ** 2
    found = response_in_sea(ship, SeaState(hs=0.05, tp=1.5, spreading=2), speed=1, heading=2)
    assert found["m0"].sel(channel="roll") == pytest.approx(
        np.trapezoid(gain * SEA.density(frequency), frequency), rel=0.02
    )


def test_surge_in_a_following_sea_does_not_depend_on_the_grid(ship):
    results = [response_in_sea(ship, SEA, speed=speed, heading=0) for speed in (1.2, 1.205, 1.21)]
    surges = [one["significant"].sel(channel="surge").item() for one in results]
    assert max(surges) < 1.1 * min(surges)
    (warning,) = warnings_of(results[0])
    assert warning.code == "low_encounter_frequency"
    assert "left out of surge," in warning.message


def test_a_polar_holds_each_case_and_starts_from_the_body_at_rest(ship):
    polar = speed_polar(ship, SEA, speeds=[0, 1.5], headings=np.radians([0, 70, 180]), resistance=True)
    for row, speed in enumerate((0, 1.5)):
        alone = response_in_sea(ship, SEA, speed=speed, heading=math.radians(70))
        assert polar["significant"][:, row, 1].values == pytest.approx(alone["significant"].values, rel=5e-3)
    assert polar["unreliable"].values.tolist() == [[0, 0, 0], [1, 0, 0]]
    assert "1 of the 6 speeds and headings" in warnings_of(polar)[-1].message
    axes = plot_polar(polar, ["pitch"]).axes[0]
    top, centre = axes.transData.transform([(math.pi, 1.5), (0, axes.get_ylim()[0])])
    assert top[0] == pytest.approx(centre[0])
    assert top[1] > centre[1]
    assert axes.collections[0].get_array().max() == pytest.approx(
        np.degrees(polar["significant"].sel(channel="pitch").max())
    )


def test_the_command_at_one_speed(ship, tanktest, tmp_path):
    arguments = (
        "predict",
        ship.source,
        "--speed",
        "2 kn",
        "--heading",
        180,
        "--period",
        "1.8,1.2",
        "--drift",
    )
    found = tanktest.json(*arguments, *IN_THE_SEA, "-o", tmp_path / "rao.nc", "--plot", tmp_path / "rao.png")
    speed, periods = 2 * 1852 / 3600, np.array([1.8, 1.2])
    expected = added_resistance(ship, periods, speed=speed)
    assert found["period"] == [1.8, 1.2]
    assert found["encounter_period"] == pytest.approx(periods / (1 + speed * math.tau / 9.80665 / periods))
    assert found["added_resistance"] == pytest.approx(expected["added_resistance"].values)
    assert found["drift"]["force_x"][0] == -found["added_resistance"][0] < 0 < found["mean_added_resistance"]
    assert load(tmp_path / "rao.nc").attrs["speed"] == pytest.approx(speed)
    assert "(head seas), speed 1.029 m/s" in tanktest(*arguments).stdout


def test_the_command_at_no_speed_gives_what_it_gives_without(ship, tanktest):
    arguments = ("predict", ship.source, "--heading", 90, "--period", 1.5, "--drift")
    at_rest, found = tanktest.json(*arguments), tanktest.json(*arguments, "--speed", 0)
    assert {key: found[key] for key in at_rest} == at_rest
    assert found["encounter_period"] == pytest.approx([1.5])


def test_the_command_over_speeds_and_headings(ship, tanktest, tmp_path):
    arguments = ("predict", ship.source, "--speed", "0.5,1", "--heading", "180,120,60")
    found = tanktest.json(*arguments, "--period", "1.2,1.8")
    expected = predict(ship, 1.8, speed=1, heading=math.radians(120))["response"].sel(channel="roll").item()
    assert found["channels"]["roll"]["amplitude"][1][1][1] == pytest.approx(abs(expected))
    assert tanktest(*arguments, "--period", 1.2).stdout.count("RAOs (") == 6
    polar = tanktest.json("predict", ship.source, "--speed", 1, "--heading", 180, "--polar", *IN_THE_SEA)
    assert polar["speed"] == pytest.approx([0, 0.2, 0.4, 0.6, 0.8, 1])
    assert np.shape(polar["sea"]["pitch"]["significant"]) == (6, 1)
    assert "pitch [deg]" in tanktest(*arguments, *IN_THE_SEA, "--plot", tmp_path / "polar.png").stdout
    assert (tmp_path / "polar.png").exists()
    assert "needs --speed and a sea" in tanktest.error(*arguments, "--polar")
