"""Physical causes against set-up errors, on theories with ordinary flaws."""

import math
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from support.flawed_theories import SETUP_ERRORS, G, Trial
from support.oscillators import rao_of

from tanktest.theory import find_causes, find_slips
from tanktest.theory.diagnosis.causes import causes_in_tank
from tanktest.theory.diagnosis.evidence import TankLayout

pytestmark = pytest.mark.once


def causes_in(trial, **keys):
    return find_causes(trial.measured(), trial.predicted(), **keys)


def setup_errors(causes):
    return [one for one in causes if not one.physical]


def with_channel(rao, name, like, factor):
    """The RAO with one more channel, a multiple of another."""
    more = rao.sel(channel=[like]).assign_coords(channel=[name])
    return xr.concat([rao, more.assign(response=more["response"] * factor)], "channel", data_vars="minimal")


@pytest.mark.parametrize("kind", [kind for kind in SETUP_ERRORS if kind != "gain"])
def test_a_setup_error_is_found_on_a_flawed_theory(kind):
    seed = 300 + SETUP_ERRORS.index(kind)
    trial = Trial(seed, sea=bool(seed % 2))
    value = trial.plant(kind)
    best, *_ = causes = causes_in(trial)
    found, *_ = (one for one in (best, *best.alternatives) if one.kind == kind)
    assert not setup_errors(causes[1:])
    if value is not None:
        assert found.value == pytest.approx(value, rel=0.25)  # the theory itself is up to 20 % off


@pytest.mark.parametrize("channels", [("heave",), ()])
def test_a_gain_well_beyond_the_flaws_is_found_in_a_sensor_or_the_gauge(channels):
    trial = Trial(302)
    trial.multiply(2.5, *channels)
    (cause,) = setup_errors(causes_in(trial))
    assert (cause.kind, cause.channels, cause.value) == ("gain", channels, pytest.approx(0.4, rel=0.25))


@pytest.mark.parametrize("seed", range(320, 326))
def test_ordinary_flaws_are_no_setup_error(seed):
    assert not setup_errors(causes_in(Trial(seed, sea=bool(seed % 2))))


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_a_theory_that_is_20_percent_off_everywhere_is_no_wrong_gain(factor):
    trial = Trial(1, sea=True, flaw=0)
    trial.multiply(factor)
    assert not setup_errors(causes_in(trial))


@pytest.mark.parametrize("channels", [("heave",), ("surge", "heave", "pitch")])
def test_a_natural_period_is_not_taken_for_the_scale(channels):
    trial = Trial(2, flaw=0, noise=0.02, sea=True, channels=channels)
    trial.body["heave"] = replace(trial.body["heave"], period=1.15 * trial.theory["heave"].period)
    (cause,) = causes_in(trial)
    assert (cause.kind, cause.dof, cause.value) == ("natural_period", "heave", pytest.approx(1.15, abs=0.03))
    assert find_slips(trial.measured(), trial.predicted()) == []


def test_diffraction_is_not_taken_for_the_gauges_place():
    trial = Trial(3, flaw=0, channels=("heave",))
    trial.body["heave"] = replace(trial.body["heave"], short=-0.6 + 0.7j)
    (cause,) = causes_in(trial)
    longest, shortest, phase = cause.value
    assert cause.kind == "excitation"
    assert (longest, shortest) == pytest.approx(
        np.exp(-0.6 * np.tanh(trial.omega[[0, -1]] ** 2 / G / 3)), rel=0.12
    )
    assert phase == pytest.approx(0.7, abs=0.15)


def test_a_reflection_from_the_beach_is_named_with_its_size():
    trial = Trial(4, flaw=0.1, sea=True)
    trial.multiply(1 / (1 + 0.2 * np.exp(-2j * 5 * trial.omega**2 / G)))
    (cause,) = causes_in(trial)
    assert (cause.kind, cause.value[:2]) == ("tank_reflection", pytest.approx((0.2, 5), rel=0.2))


def test_steep_waves_are_told_from_a_misplaced_gauge_by_their_height():
    trial, steepness, distance = Trial(5, flaw=0), 0.2, 12
    k = trial.omega**2 / G
    trial.multiply(np.exp(1j * distance * (k - k / (1 + steepness**2))))
    measured = trial.measured()
    setup = TankLayout(gauges=dict.fromkeys(measured["run"].values, -distance))
    for ka, kind in ((steepness, "steep_waves"), (0.02, "gauge_position")):
        waves = measured.assign_coords(wave_amplitude=("frequency", ka / k))
        assert [one.kind for one in causes_in_tank(setup, waves, trial.predicted())] == [kind]


def test_a_wrong_rotation_does_not_also_move_the_sensor_that_it_carried():
    trial, depth = Trial(6, sea=True, flaw=0.1), 0.4
    wrong = math.degrees(1)
    trial.spoil = lambda r: (
        r | {"pitch": wrong * r["pitch"], "surge": r["surge"] + depth * (wrong - 1) * r["pitch"]}
    )
    trial.noise = 0  # the noise of pitch would be in surge too, and leave with it
    (cause,) = causes_in_tank(TankLayout(arms={"surge": (0, 0, depth)}), trial.measured(), trial.predicted())
    assert (cause.kind, cause.channels) == ("unit", ("pitch",))


def test_a_point_many_wavelengths_away_is_never_offered():
    trial = Trial(7, sea=True, flaw=0)
    trial.spoil = lambda r: r | {"surge": r["surge"] + 25 * r["pitch"]}
    assert "point" not in [one.kind for cause in causes_in(trial) for one in (cause, *cause.alternatives)]


def test_cross_talk_is_no_evidence():
    trial = Trial(8, flaw=0)
    measured = with_channel(trial.measured(), "roll", "pitch", 2e-4 * math.degrees(1))
    assert find_causes(measured, with_channel(trial.predicted(), "roll", "pitch", 2e-4)) == []


def test_a_swap_with_a_motion_that_should_be_at_rest_is_found():
    trial = Trial(9)
    measured = with_channel(trial.measured(), "roll", "pitch", 1)
    measured["response"].loc["pitch"] *= 0.01
    cause, *others = find_causes(measured, with_channel(trial.predicted(), "roll", "pitch", 0))
    assert (cause.kind, set(cause.channels)) == ("swap", {"roll", "pitch"})
    assert not setup_errors(others)


@pytest.mark.parametrize(("key", "poor", "good"), [("coherence", 0.3, 0.95), ("amplitude_high", 3, 1.05)])
def test_poorly_measured_points_are_no_evidence(key, poor, good):
    trial = Trial(10, flaw=0)
    trial.multiply(-1, "pitch")
    measured = trial.measured()
    amplitude = abs(measured["response"])
    for quality, expected in ((poor, []), (good, ["sign"])):
        values = amplitude * quality if key == "amplitude_high" else amplitude * 0 + quality
        graded = measured.assign({key: values, "amplitude_low": 0.95 * amplitude})
        assert [one.kind for one in find_causes(graded, trial.predicted())] == expected


@pytest.mark.parametrize(
    ("frequency", "heave"),
    [
        ([0.5] * 4, [1.0] * 4),
        ([0.4, 0.5, 0.6], [np.nan] * 3),
        ([0.4, 0.5, 0.6], [0.0] * 3),
        ([30, 40, 50], [1.0] * 3),
    ],
)
def test_points_that_can_show_nothing_give_no_cause(frequency, heave):
    assert find_causes(rao_of(frequency, heave=heave), rao_of([0.3, 0.5, 0.7], heave=[1.0] * 3)) == []
