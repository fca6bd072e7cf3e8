"""Tables, scores, likely causes and replays of a ship under way, against a closed form."""

import math

import numpy as np
import pytest
from support.under_way import KNOT, LENGTH, G, heave, heave_columns, met, rao_at, write_columns

from tanktest.campaigns.figures import plot_overlay
from tanktest.core import InputError, NoResultError, make_run, warnings_of
from tanktest.theory import compare, find_causes, read_rao_table, replay

OMEGA, FINE = np.linspace(0.4, 1.1, 15), np.geomspace(0.25, 1.6, 300)
SPEEDS = {
    "speed [kn]": lambda speed: speed / KNOT,
    "U (ft/s)": lambda speed: speed / 0.3048,
    "Fn": lambda speed: speed / math.sqrt(G * LENGTH),
}
WAVES = {
    "period [s]": lambda speed: math.tau / OMEGA,
    "wavelength [m]": lambda speed: math.tau * G / OMEGA**2,
    "λ/L": lambda speed: math.tau * G / OMEGA**2 / LENGTH,
    "L / lambda": lambda speed: LENGTH * OMEGA**2 / math.tau / G,
    "encounter period [s]": lambda speed: math.tau / met(OMEGA, speed),
    "we [rad/s]": lambda speed: met(OMEGA, speed),
}


def table(folder, speed_as, *waves_as):
    blocks = [
        {speed_as: SPEEDS[speed_as](speed)}
        | {name: WAVES[name](speed) for name in waves_as}
        | heave_columns(heave(OMEGA, speed))
        for speed in (0, 5, 8)
    ]
    return write_columns(folder / "rao.csv", blocks)


@pytest.mark.parametrize(("speed_as", "waves_as"), list(zip([*SPEEDS, *SPEEDS], WAVES, strict=True)))
def test_a_table_gives_one_speed_however_it_is_laid_out(tmp_path, speed_as, waves_as):
    rao = read_rao_table(table(tmp_path, speed_as, waves_as), speed=5.05, heading=math.pi, length=LENGTH)
    assert rao.attrs["speed"] == pytest.approx(5)
    assert math.tau * rao["frequency"].values == pytest.approx(OMEGA)
    assert math.tau * rao["encounter_frequency"].values == pytest.approx(met(OMEGA, 5))
    assert rao["response"].values[0] == pytest.approx(heave(OMEGA, 5))
    assert warnings_of(rao) == ()


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (("speed [kn]", "period [s]"), {"heading": math.pi}, "has the speeds 0, 5, 8 m/s"),
        (("speed [kn]", "period [s]"), {"heading": math.pi, "speed": 6}, "no row has the speed 6"),
        (("speed [kn]", "period [s]"), {"speed": 5}, "needs a heading"),
        (("Fn", "period [s]"), {"heading": math.pi, "speed": 5}, "needs the ship's length"),
        (("speed [kn]", "we [rad/s]"), {"heading": 0, "speed": 5}, "up to three waves"),
    ],
)
def test_a_table_at_speed_is_never_guessed_at(tmp_path, columns, options, message):
    with pytest.raises(InputError, match=message):
        read_rao_table(table(tmp_path, *columns), **options)


def test_encounter_periods_check_the_heading(tmp_path):
    path = table(tmp_path, "speed [kn]", "period [s]", "encounter period [s]")
    for heading, codes in ((math.pi, []), (0, ["header_not_matched"])):
        assert [one.code for one in warnings_of(read_rao_table(path, speed=5, heading=heading))] == codes


def test_two_speeds_never_meet_quietly():
    test = rao_at(5, OMEGA, heave=heave(OMEGA, 5))
    same, at_rest = (rao_at(speed, FINE, heave=heave(FINE, speed)) for speed in (5.03, 0))
    assert warnings_of(compare(test, same)) == ()
    assert [one.code for one in warnings_of(compare(test, at_rest))] == ["speed_differs"]
    with pytest.raises(InputError, match="the test is at 5 m/s and the prediction at rest"):
        find_causes(test, at_rest)
    titles = [plot_overlay(test, theory, "heave").axes[0].get_title("left") for theory in (same, at_rest)]
    assert titles[0] == "" and "no theory for the test at 5 m/s" in titles[1]


def test_the_overlay_follows_the_encounter_frequency_past_its_fold():
    omega = np.linspace(0.4, 2.4, 9)
    test = rao_at(5, omega, heading=0, heave=heave(omega, 5, 0))
    (points,) = plot_overlay(test, {}, "heave", abscissa="encounter_omega").axes[0].lines
    assert points.get_xdata() == pytest.approx(met(omega, 5, 0))


def test_an_accelerometer_feels_the_encounter_frequency():
    test = rao_at(8, OMEGA, unit="m/s^2/m", heave=-(met(OMEGA, 8) ** 2) * heave(OMEGA, 8))
    theory = rao_at(8, FINE, heave=heave(FINE, 8))
    assert compare(test, theory)["nrmse"].item() < 1e-3
    assert find_causes(test, theory) == []


@pytest.mark.parametrize(
    ("kind", "value", "measured"),
    [
        ("delay", 0.9, heave(OMEGA, 8) * np.exp(-0.9j * met(OMEGA, 8))),
        ("natural_period", 1.2, heave(OMEGA, 8, period=7.2)),
    ],
)
def test_a_cause_has_its_size_in_the_ships_own_time(kind, value, measured):
    sound = -1j * OMEGA**2 / G  # a second channel, which clears the gauge
    test = rao_at(8, OMEGA, heave=measured, surge=sound)
    cause = find_causes(test, rao_at(8, FINE, heave=heave(FINE, 8), surge=-1j * FINE**2 / G))[0]
    assert (cause.kind, cause.value) == (kind, pytest.approx(value, rel=0.04))


def test_a_replay_at_speed_gives_the_motion_on_board():
    time, phases = np.arange(0, 600, 0.25), np.random.default_rng(0).random(OMEGA.size)
    waves = np.exp(1j * (np.outer(time, met(OMEGA, 8)) + math.tau * phases))
    series = {"gauge": waves @ np.exp(30j * OMEGA**2 / G), "heave": waves @ heave(OMEGA, 8)}
    run = make_run({name: one.real for name, one in series.items()}, rate=4, units=dict.fromkeys(series, "m"))
    replayed = replay(rao_at(8, FINE, heave=heave(FINE, 8)), run["gauge"], run[["heave"]], down_wave=-30)
    assert replayed["nrmse"].item() < 0.03
    with pytest.raises(NoResultError, match="following seas"):
        replay(rao_at(8, FINE, heading=0, heave=heave(FINE, 8, 0)), run["gauge"])
