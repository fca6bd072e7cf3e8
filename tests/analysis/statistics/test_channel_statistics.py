"""Moments against numpy and scipy; the split and the extremes against closed forms."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from support.random_seas import sea, wave_run

from tanktest.acquisition import read_run
from tanktest.analysis import channel_statistics, combine_seeds, to_full_size
from tanktest.core import InputError, make_run, warnings_of
from tanktest.core.notices import Notice, with_warnings

RATE = 20.0
TIME = np.arange(12_000) / RATE


def waves(seed, duration=600.0):
    return sea(np.random.default_rng(seed), hs=0.2, tp=1.5, rate=RATE, duration=duration)


def codes(result, channel=None):
    return {one.code for one in warnings_of(result) if channel in (None, one.channel)}


def assert_like_numpy(row, values):
    expected = {"mean": values.mean(), "std": values.std(), "min": values.min(), "max": values.max()}
    expected |= {"skewness": stats.skew(values), "kurtosis": stats.kurtosis(values, fisher=False)}
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected, rel=1e-9, abs=1e-12)


@given(st.integers(0, 1000), st.integers(3, 400), st.sampled_from(["N", "V", None]))
def test_moments_are_those_of_the_samples(seed, size, unit):
    values = np.random.default_rng(seed).gamma(2, size=size) + 100
    found = channel_statistics(make_run({"x": values}, rate=10, units={"x": unit}), find_window=False)
    assert_like_numpy(found.sel(channel="x"), values)


def test_a_slam_is_kept_and_a_cameras_spike_is_not():
    wave = waves(1)
    spiked = wave.copy()
    spiked[5000] = 3.0
    channels = {"heave": spiked, "pressure": spiked, "volts": spiked, "dead": np.full(wave.size, 2.5)}
    units = {"heave": "m", "pressure": "Pa", "volts": "V", "dead": "N"}
    found = channel_statistics(make_run(channels, rate=RATE, units=units), find_window=False)
    assert_like_numpy(found.sel(channel="heave"), np.delete(wave, 5000))
    assert_like_numpy(found.sel(channel="pressure"), spiked)
    assert_like_numpy(found.sel(channel="volts"), spiked)
    assert found.time_of_max.sel(channel="pressure") == 250
    assert [float(found[key].sel(channel="dead")) for key in ("mean", "std", "max")] == [2.5, 0, 2.5]
    assert "spike" in codes(found, "heave") and "dead" in codes(found, "dead")


@pytest.mark.parametrize("gap", [False, True])
def test_the_split_parts_drift_from_waves_however_large_the_drift(gap):
    wave = waves(2)
    surge = 5 + 2 * np.sin(TIME / 4.1 + 1) + 0.5 * wave
    surge[4000:4600] = np.nan if gap else surge[4000:4600]
    found = channel_statistics(wave_run(wave, RATE, surge=surge)).sel(channel="surge")
    assert_like_numpy(found, surge[~np.isnan(surge)])
    assert found.low_frequency_std == pytest.approx(2 / 2**0.5, rel=0.02)
    assert found.wave_frequency_std == pytest.approx(0.5 * wave.std(), rel=0.03)


def test_with_no_gauge_the_split_comes_from_the_motions():
    wave = waves(3)
    run = make_run({"x": wave + 0.3 * np.sin(TIME / 3)}, rate=RATE, units={"x": "m"})
    found = channel_statistics(run)
    assert found.wave_frequency_std.item() == pytest.approx(wave.std(), rel=0.02)


def test_a_measured_seas_swell_is_no_slow_drift(data):
    found = channel_statistics(read_run(data / "sea-surface" / "sea.dat"))
    assert 4 * found.wave_frequency_std.item() == pytest.approx(1.9, rel=0.02)  # WAFO's published Hm0


def test_the_likeliest_extremes_follow_rice_and_their_interval_holds_them():
    # Rice: the level that a Gaussian sea crosses once is sigma sqrt(2 ln(duration / Tz)).
    held, ratios, warned = [], [], []
    for seed in range(40):
        wave = waves(seed) + 1
        found = channel_statistics(wave_run(wave, RATE), duration=3000).isel(channel=0)
        level = 0.05 * np.sqrt(2 * np.log(3000 / (0.78 * 1.5)))
        ratios += [(found.likeliest_maximum - 1) / level, (1 - found.likeliest_minimum) / level]
        held.append(found.likeliest_maximum_low < 1 + level < found.likeliest_maximum_high)
        warned += codes(found)
    assert np.mean(ratios) == pytest.approx(1, abs=0.03)
    assert sum(held) >= 34 and warned.count("poor_tail_fit") <= 1


def test_a_tail_that_bends_is_warned_of():
    wave = waves(5, 3000) / 0.05
    run = make_run({"line": wave + 6 * np.maximum(wave - 2.8, 0) ** 2 * 10}, rate=RATE, units={"line": "N"})
    assert "poor_tail_fit" in codes(channel_statistics(run, duration=10_000, find_window=False))


def test_still_water_is_left_out_but_a_slam_in_it_is_told():
    wave = np.pad(waves(6), (2000, 0)) + np.random.default_rng(0).normal(0, 1e-4, 14_000)
    load = 100 * wave
    load[1000] = 500
    run = wave_run(wave, RATE).assign(load=("time", load, {"units": "N"}))
    found = channel_statistics(run)
    assert found.window_start == pytest.approx(100, abs=8)
    assert_like_numpy(found.sel(channel="load"), load[run.time >= found.window_start - 1e-9])
    assert [(one.channel, one.start) for one in warnings_of(found)] == [("load", 50)]


def test_scaling_leaves_volts_and_the_records_clock_alone():
    wave = waves(7)
    run = make_run({"force": wave, "raw": wave}, rate=RATE, units={"force": "N", "raw": "V"})
    model = channel_statistics(run)
    full = to_full_size(model, 25)
    assert full["max"].values == pytest.approx([wave.max() * 25**3, wave.max()])
    assert full.duration == pytest.approx(5 * 600, rel=1e-3)
    assert (full.time_of_max == TIME[wave.argmax()]).all() and "not_scaled" in codes(full, "raw")


def seed_with(greatest, length=100.0):
    values = {"max": ("channel", [greatest]), "min": ("channel", [-greatest]), "window_length": length}
    return xr.Dataset(values, {"channel": ["x"], "unit": ("channel", ["m"])})


def test_seeds_give_back_the_gumbel_law_that_they_were_drawn_from():
    maxima = stats.gumbel_r(10, 2).ppf((np.arange(200) + 0.5) / 200)
    found = combine_seeds(map(seed_with, maxima), duration=100 * np.e).isel(channel=0)
    assert found.mean_maximum == pytest.approx(maxima.mean())
    assert found.gumbel_scale_of_maximum == pytest.approx(2, rel=0.01)
    assert [found.likeliest_maximum, -found.likeliest_minimum] == pytest.approx([12, 12], rel=0.005)
    assert found.p90_maximum == pytest.approx(stats.gumbel_r(12, 2).ppf(0.9), rel=0.005)


def test_the_interval_from_a_few_seeds_holds_the_mode():
    draws = stats.gumbel_r(10, 2).rvs((100, 6), random_state=1)
    found = [combine_seeds(map(seed_with, maxima), duration=300) for maxima in draws]
    mode = 10 + 2 * np.log(3)
    assert (
        sum(one.likeliest_maximum_low.item() < mode < one.likeliest_maximum_high.item() for one in found)
        >= 87
    )


def test_a_seeds_warning_travels_with_the_combined_extremes():
    clipped = with_warnings(seed_with(2), [Notice("clipping", "is clipped.", "x")])
    assert codes(combine_seeds([seed_with(1), clipped]), "x") == {"clipping"}


def test_seeds_of_unlike_lengths_are_warned_of_and_one_seed_is_refused():
    assert codes(combine_seeds([seed_with(1), seed_with(2, 200)])) == {"waves_differ"}
    with pytest.raises(InputError, match="two runs or more"):
        combine_seeds([seed_with(1)])


@pytest.mark.parametrize("phase", [0, 0.8, 1.6, 2.4])
def test_a_short_regular_train_has_no_slow_part(phase):
    found = channel_statistics(wave_run(np.sin(2 * np.pi * TIME[:600] / 1.43 + phase), RATE))
    assert found.low_frequency_std.item() < 0.02 * found["std"].item()


def test_a_swell_under_a_wind_sea_is_no_slow_drift():
    random = np.random.default_rng(0)
    wave = sum(sea(random, hs=hs, tp=tp, rate=RATE, duration=600) for hs, tp in ((0.1, 1), (0.05, 2.6)))
    found = channel_statistics(wave_run(wave, RATE, surge=wave + 0.02 * np.sin(TIME / 3)))
    assert found.low_frequency_std.sel(channel="surge") == pytest.approx(0.02 / 2**0.5, rel=0.03)


@pytest.mark.parametrize("names", [["surge"], ["ML1"], ["surge", "sway", "heave"]])
def test_with_no_gauge_a_large_drift_is_not_taken_for_the_waves(names):
    wave, tuning = waves(4), 20 * np.fft.rfftfreq(TIME.size, 1 / RATE)  # a natural period of 20 s
    drift = np.fft.irfft(np.fft.rfft(abs(signal.hilbert(wave)) ** 2) / (1 - tuning**2 + 0.1j * tuning))
    drift *= 0.1 / drift.std()
    moving = {"surge": drift + 0.1 * wave, "ML1": 1 + drift + 0.1 * wave, "sway": drift, "heave": wave}
    units = {name: "N" if name == "ML1" else "m" for name in names}
    found = channel_statistics(make_run({name: moving[name] for name in names}, rate=RATE, units=units))
    assert found.wave_frequency_std[0] == pytest.approx(0.1 * wave.std(), rel=0.1)


def test_with_no_gauge_hum_is_not_taken_for_the_waves():
    wave = waves(4)
    run = make_run({"surge": wave + 1e-3 * np.sin(44 * TIME)}, rate=RATE, units={"surge": "m"})
    assert channel_statistics(run).wave_frequency_std.item() == pytest.approx(wave.std(), rel=0.02)
