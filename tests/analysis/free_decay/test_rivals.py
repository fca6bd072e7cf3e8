"""Simulated decays that are not what the plain equation takes them for."""

import numpy as np
import pytest
from scipy import signal
from scipy.ndimage import gaussian_filter1d
from support.clean_decays import KINDS
from support.decays import decay_run

from tanktest.analysis import decay
from tanktest.analysis.free_decay.equation import DecayMotion
from tanktest.core import make_run
from tanktest.core.omissions import omissions_of

pytestmark = pytest.mark.once

RATE, OMEGA = 50, np.pi


def messages(result):
    return {notice.code: notice.message for notice in result.warnings}


def holds(result, name, truth):
    low, high = result.intervals[name]
    return low <= truth <= high


def driven(force, zeta):
    """The motion of a linear oscillator of period 2 s, for a force given as its static offset."""
    time = np.arange(force.size) / RATE
    return signal.lsim(([OMEGA**2], [1, 2 * zeta * OMEGA, OMEGA**2]), force, time)[1]


def recorded(values, noise=2e-4):
    noisy = values + noise * np.random.default_rng(0).standard_normal(values.size)
    return make_run({"heave": noisy}, rate=RATE, units={"heave": "m"}, attrs={"simulated": 1})


def test_the_derivatives_are_those_of_the_motion():
    motion = DecayMotion(1, 0.1, 1.02, 0.02, 0.1, 0.05, 0.1, 0.01, 0.1, 0.01, 0.2, -0.1, 1.3, 0.03)
    time = np.linspace(0, 30, 200)
    for name, column in zip(motion._fields, motion.derivatives(time, motion._fields).T, strict=True):
        up, down = (
            motion._replace(**{name: getattr(motion, name) + step}).at(time) for step in (1e-6, -1e-6)
        )
        assert column == pytest.approx((up - down) / 2e-6, abs=1e-3 * np.abs(column).max()), name


def test_dry_friction_is_told_apart_from_the_water():
    # In closed form: each half cycle is a linear decay about the offset at which the spring equals friction.
    zeta, friction, start, halves = 0.02, 0.001, 0.1, []
    phase, ratio = np.linspace(0, np.pi, RATE, endpoint=False), zeta / np.sqrt(1 - zeta**2)
    while abs(start) > 2 * friction:
        centre = np.sign(start) * friction
        halves.append(
            centre + (start - centre) * np.exp(-ratio * phase) * (np.cos(phase) + ratio * np.sin(phase))
        )
        start = centre - (start - centre) * np.exp(-ratio * np.pi)
    result = decay(recorded(np.concatenate(halves)), "heave")
    assert (result.zeta_linear, result.friction) == pytest.approx((zeta, friction), rel=0.1)
    assert set(messages(result)) == {"dry_friction"}


@pytest.mark.parametrize("period", [1.6, 2.08, 13])
def test_a_steady_tone_is_taken_out_and_told_with_its_size_and_period(period):
    run = decay_run(zeta=0.04, noise=0.002, change=lambda t, x: x + 0.006 * np.sin(2 * np.pi * t / period))
    result = decay(run, "heave")
    assert (result.zeta, result.second_period) == pytest.approx((0.04, period), rel=0.02)
    assert set(messages(result)) == {"disturbed"}
    assert f"period {period} s" in messages(result)["disturbed"]


@pytest.mark.parametrize(("zeta", "period"), [(0.02, 2.06), (0.08, 2.3), (0.15, 1.7)])
def test_two_close_modes_are_right_and_warned_of(zeta, period):
    result = decay(decay_run(zeta=zeta, second=(0.4, period, 1.3 * zeta), noise=0.001, hold=2), "heave")
    assert holds(result, "zeta", zeta)
    assert "unresolved_mode" in messages(result)


def test_a_stiffening_mooring_is_no_second_mode_in_a_short_record():
    result = decay(decay_run(cycles=3, zeta=0.03, quadratic=1.5, hardening=30, noise=0.002, hold=2), "heave")
    assert (result.natural_period, result.zeta_linear) == pytest.approx((2, 0.03), rel=0.05)
    assert not result.warnings


@pytest.mark.parametrize("noise", [1e-4, 1e-3])
def test_pushes_that_go_on_past_the_largest_swing_are_not_fitted(noise):
    time, pushes = np.arange(70 * RATE) / RATE, np.array([5, 5, 4, 0.25, 0.25, 0.25, 0.25, 0])
    force = 0.005 * pushes.take((time // 2).astype(int), mode="clip") * np.maximum(np.sin(OMEGA * time), 0)
    result = decay(recorded(driven(force, 0.015), noise), "heave")
    assert result.start > 12
    assert result.zeta == pytest.approx(0.015, rel=0.03)
    assert "may still push" in omissions_of(result)[1].reason


def test_the_window_ends_before_an_echo_from_the_walls():
    time = np.arange(50 * RATE) / RATE
    free = 0.1 * np.exp(-0.05 * OMEGA * time) * np.cos(OMEGA * np.sqrt(1 - 0.05**2) * time)
    echo = driven(0.015 * np.interp(time - 10.3, time, free, left=0), 0.05)
    result = decay(recorded(free + echo), "heave")
    assert result.end < 11
    assert result.zeta == pytest.approx(0.05, rel=0.03)
    assert "disturbed" in messages(result)


@pytest.mark.parametrize("seed", range(3))
def test_waves_left_in_the_tank_are_told(seed):
    def stirred(time, values):
        waves = driven(np.random.default_rng(seed).standard_normal(2 * time.size), 0.05)[time.size :]
        return values + 0.004 * waves / waves.std()

    result = decay(decay_run(zeta=0.05, rest=3, hold=2, cycles=25, noise=0.002, change=stirred), "heave")
    assert "disturbed" in messages(result)


def test_heavy_filtered_noise_is_within_the_interval():
    def noisy(seed):
        noise = gaussian_filter1d(np.random.default_rng(seed).standard_normal(1100), 6)
        return decay_run(zeta=0.03, hold=2, cycles=10, change=lambda t, x: x + 0.004 * noise / noise.std())

    assert sum(holds(decay(noisy(seed), "heave"), "zeta", 0.03) for seed in range(8)) >= 7


def test_a_marker_that_drops_to_zero_is_left_out_of_the_fit():
    run = decay_run(noise=0.002, change=lambda t, x: np.where((t % 3.3 > 2.9) & (t > 1), 0, x))
    result = decay(run, "heave")
    assert result.zeta == pytest.approx(0.02, rel=0.01)
    assert set(messages(result)) == {"frozen"}


def test_a_heading_that_swings_through_south_is_unwrapped():
    run = decay_run(noise=0.002, offset=3.1, unit="rad", change=lambda t, x: np.angle(np.exp(1j * x)))
    result = decay(run, "heave")
    assert result.zeta == pytest.approx(0.02, rel=0.01)
    assert not result.warnings


def test_every_second_is_fitted_or_listed_and_the_noise_is_what_is_not_explained():
    one = decay_run(zeta=0.05, rest=4, hold=2, cycles=22)["heave"].values
    result = decay(recorded(np.concatenate([0.7 * one, one, 0.6 * one]), noise=0.001), "heave")
    left_out = omissions_of(result)
    spans = np.array(sorted([(result.start, result.end), *((one.start, one.end) for one in left_out)]))
    assert [0, *spans[:, 1]] == pytest.approx([*spans[:, 0], 150], abs=0.05)
    assert [one.reason for one in left_out].count("another release") == 2
    fitted = result.data["measured"].sel(time=slice(result.start, result.end))
    assert 1 - result.explained == pytest.approx(0.001**2 / float(fitted.var()), rel=0.15)


@pytest.mark.parametrize("kind", KINDS)
def test_clean_records_get_no_warning(kind):
    assert sum(bool(KINDS[kind](seed)) for seed in range(1000, 1012)) <= 1
