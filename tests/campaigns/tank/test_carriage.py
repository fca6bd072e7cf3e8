"""The records of a towed hull, against plane waves, a friction line and the frequency domain."""

import numpy as np
import pytest
from support.virtual_tank import phasor, simulate, write_tank
from support.wigley import LENGTH, G, wigley_text

from tanktest.acquisition.config.setup_file import load_setup
from tanktest.campaigns.tank.source import virtual_source
from tanktest.core import SeaState
from tanktest.core.programme import Programme
from tanktest.theory import added_resistance, load_model, response_in_sea

ROLES = ("heave", "pitch", "roll", "sway", "force_x", "speed", "travel", "acceleration_z")
CHANNELS = {role: f'role = "{role}"' for role in ROLES} | {
    "riding": 'role = "wave"\ndown_wave = -2',
    "fixed": 'role = "wave"\ndown_wave = -7\nmount = "tank"',
}
AMPLITUDE = 0.02


@pytest.fixture
def setup(tmp_path):
    text = wigley_text(("surge", "yaw"), stations=9, cog_z=-0.06, more="[damping.roll]\nlinear = 1")
    return write_tank(tmp_path, text, CHANNELS, rate=40)


def held(time, values):
    """The part at full speed."""
    steady = values["speed"] > (1 - 1e-6) * values["speed"].max()
    return time[steady], {name: series[steady] for name, series in values.items()}


@pytest.mark.parametrize(
    ("degrees", "period", "speed"),
    [(180, 1.5, 1.2), (130, 1.3, 1.0), (30, 1.8, 0.8), (0, 0.9, 2.2)],
    ids=["head", "bow", "quartering", "overtaking"],
)
def test_regular_waves_reach_each_gauge_and_move_the_hull(setup, degrees, period, speed):
    heading, omega = np.radians(degrees), 2 * np.pi / period
    wave = {"period": period, "height": 2 * AMPLITUDE}
    time, whole = simulate(setup, 60, speed=speed, heading=heading, wave=wave)
    assert whole["speed"][[0, round(5.5 * period * 40), -1]] == pytest.approx(0, abs=1e-9)
    assert whole["travel"][-1] == pytest.approx(np.trapezoid(whole["speed"], time), rel=1e-5)
    time, values = held(time, whole)
    k = omega**2 / G
    at_origin = AMPLITUDE * np.exp(1j * (omega * time - k * np.cos(heading) * values["travel"]))
    assert values["riding"] == pytest.approx((at_origin * np.exp(2j * k)).real, abs=1e-5)
    assert values["fixed"] == pytest.approx(AMPLITUDE * np.cos(omega * time + 7 * k), abs=1e-5)

    met = abs(omega - k * np.cos(heading) * speed)
    model = load_model(setup.with_name("model.toml"))
    theory = added_resistance(model, [period], speed=speed, heading=heading, wave_amplitude=AMPLITUDE)
    incident = phasor(time, at_origin.real, 2 * np.pi / met)
    for name in ("heave", "pitch", "roll", "sway"):
        expected = theory["response"].sel(channel=name).item()
        assert phasor(time, values[name], 2 * np.pi / met) / incident == pytest.approx(expected, 1e-3, 1e-6)
    assert values["acceleration_z"] == pytest.approx(-(met**2) * values["heave"], abs=1e-4)
    calm = held(*simulate(setup, 30, speed=speed))[1]["force_x"].mean()
    angle = met * time
    mean = np.linalg.lstsq(np.column_stack([angle**0, np.cos(angle), np.sin(angle)]), values["force_x"])[0][0]
    assert calm - mean == pytest.approx(theory["added_resistance"].item() * AMPLITUDE**2, rel=0.01, abs=1e-3)


def test_a_calm_tow_has_the_friction_of_the_model_in_the_tank(tmp_path):
    setup = write_tank(tmp_path, wigley_text(stations=9), ["force_x", "speed"], source="scale = 2")
    # A parabolic Wigley hull wets 0.1488 L^2, and this fuller one a little more.
    coefficient = 0.075 / (np.log10(1.0 * LENGTH / 2 / 1.139e-6) - 2) ** 2 + 0.001
    expected = -500 * 0.1488 * (LENGTH / 2) ** 2 * coefficient
    assert held(*simulate(setup, 30, speed=1.0))[1]["force_x"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("degrees", [180, 0])
def test_a_sea_gives_the_predicted_deviations_and_mean_force(setup, degrees):
    sea, heading = {"hs": 0.08, "tp": 1.6}, np.radians(degrees)
    _, values = held(*simulate(setup, 230, speed=1.0, heading=heading, wave=sea))
    model = load_model(setup.with_name("model.toml"))
    theory = response_in_sea(model, SeaState(**sea), speed=1.0, heading=heading, resistance=True)
    # Following seas bring few groups in this time.
    tolerance = 0.1 if degrees else 0.3
    for name in ("heave", "pitch"):
        assert 4 * values[name].std() == pytest.approx(
            theory["significant"].sel(channel=name).item(), rel=tolerance
        )
    assert 4 * values["fixed"].std() == pytest.approx(0.08, rel=0.1)
    if degrees:
        calm = held(*simulate(setup, 30, speed=1.0))[1]["force_x"].mean()
        assert calm - values["force_x"].mean() == pytest.approx(
            theory["mean_added_resistance"].item(), rel=0.2
        )


def test_a_wave_that_the_hull_rides_is_left_out_of_its_sway_with_a_warning(setup):
    period, heading = 1.0, np.radians(30)
    keys = {"speed": G * period / (2 * np.pi) / np.cos(heading), "heading": heading}
    keys["wave"] = {"period": period, "height": 0.04}
    stream = virtual_source(load_setup(setup), Programme.model_validate(keys), duration=30).open()
    assert [one.code for one in stream.warnings if "sway" in one.message] == ["low_encounter_frequency"]
    _, values = held(*simulate(setup, 30, **keys))
    assert np.abs(values["sway"]).max() < 1e-6 and np.abs(values["heave"]).max() < 0.1
