import numpy as np
import pytest
from support.random_seas import regular_waves, sea, wave_run

from tanktest.acquisition import read_run
from tanktest.analysis import crossing_statistics
from tanktest.core.errors import NoResultError
from tanktest.core.notices import warnings_of


def statistics(values, rate=50):
    result = crossing_statistics(wave_run(values, rate))
    return {key: result[key].item() for key in result.data_vars}


def test_whole_waves_of_known_heights_are_ranked():
    """Part cycles at the ends are the largest, and must not count. Some samples lie exactly on the level."""
    cycle = np.round(np.sin(2 * np.pi * np.arange(40) / 40), 12)
    amplitudes = 1 + np.random.default_rng(0).permutation(30) / 100
    values = np.concatenate([1.5 * cycle[20:], *(a * cycle for a in amplitudes), 1.5 * cycle[:20]])
    expected = {"h13": 2.49, "h110": 2.56, "hmax": 2.58, "tz": 0.8, "waves": 30}
    assert statistics(values) == pytest.approx(expected, rel=1e-3)


def test_a_gaussian_sea_crosses_at_rices_rate():
    """Bretschneider's spectrum has Tm02 = 0.710 Tp."""
    assert statistics(sea(0, gamma=1, duration=6000))["tz"] == pytest.approx(0.710 * 1.5, rel=0.015)


@pytest.mark.parametrize("rate", [50, 200])
@pytest.mark.parametrize(("noise", "step"), [(0.02, 0), (0.08, 0), (0, 5e-4), (0.02, 5e-4), (0, 2e-3)])
def test_noise_and_rounding_change_the_waves_by_under_3_percent(rate, noise, step):
    clean = sea(1, rate=rate, duration=1200)
    values = clean + np.random.default_rng(2).normal(0, noise * clean.std(), clean.size)
    values = np.round(values / step) * step if step else values
    assert statistics(values, rate) == pytest.approx(statistics(clean, rate), rel=0.03)


def test_a_gap_loses_its_own_waves_and_makes_none():
    clean = sea(3, duration=1800)
    values = clean.copy()
    values[20_000:29_000] = np.nan
    found, expected = statistics(values), statistics(clean)
    assert found["waves"] == pytest.approx(0.9 * expected["waves"], rel=0.02)
    assert (found["tz"], found["h13"]) == pytest.approx((expected["tz"], expected["h13"]), rel=0.02)


def test_noise_in_still_water_makes_no_waves():
    values = regular_waves(cycles=40)
    found = statistics(values + np.random.default_rng(0).normal(0, 2e-4, values.size), 100)
    assert 38 <= found["waves"] <= 42  # the ramps are left out too
    assert (found["tz"], found["h13"]) == pytest.approx((1.2, 0.04), rel=0.01)


def test_a_brief_impact_is_not_filtered_away_with_the_noise():
    time = np.arange(40_000) / 200
    values = np.sin(2 * np.pi * time) + np.random.default_rng(0).normal(0, 0.02, time.size)
    values += 2 * np.exp(-(((time - 100.25) / 0.02) ** 2))
    assert statistics(values, 200)["hmax"] == pytest.approx(4, rel=0.02)


def test_one_wave_is_too_short():
    with pytest.raises(NoResultError, match="too short"):
        statistics(np.sin(np.linspace(-1, 8, 300)))


def test_each_waverider_file_gives_the_vendors_heights(data):
    files = sorted((data / "waverider").glob("*.raw"))
    vendor = np.loadtxt(next((data / "waverider").glob("*.hiw")), delimiter=",", usecols=(2, 6))
    assert len(files) == 12
    for path, (hmax, h13) in zip(files, vendor / 100, strict=False):
        result = crossing_statistics(read_run(path), "heave")
        assert result["hmax"].item() == pytest.approx(hmax, rel=0.01)
        assert result["h13"].item() == pytest.approx(h13, rel=0.02)
        assert not warnings_of(result)


def test_a_faint_wind_sea_on_a_swell_is_not_taken_for_noise():
    values = sea(4, hs=2, tp=14, gamma=5, rate=4, duration=3600) + sea(
        5, hs=0.28, tp=3, rate=4, duration=3600
    )
    above = values > values.mean()
    assert statistics(values, 4)["waves"] == pytest.approx(np.sum(above[1:] & ~above[:-1]), rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_heavy_noise_at_twenty_samples_a_wave_leaves_the_mean_period(seed):
    values = sea(seed, tp=1, gamma=1, rate=20, duration=800)
    noisy = values + np.random.default_rng(seed).normal(0, 0.002, values.size)
    assert statistics(noisy, 20)["tz"] == pytest.approx(statistics(values, 20)["tz"], rel=0.03)


@pytest.mark.parametrize("fraction", np.geomspace(0.135, 0.17, 12))
def test_waves_on_a_large_slow_drift_are_not_taken_for_noise(fraction):
    """They hold 2 to 3 % of the variance. The count is that of the samples before noise is added."""
    random, time = np.random.default_rng(3), np.arange(0, 500, 0.04)
    frequency = random.normal(0.7, 0.14, 200)
    waves = np.cos(2 * np.pi * np.outer(time, frequency) + random.uniform(0, 7, 200)).sum(axis=1)
    clean = np.sin(2 * np.pi * time / 45) + fraction * 0.707 * waves / waves.std()
    ups = np.flatnonzero(np.diff((clean > clean.mean()).astype(int)) > 0)
    found = statistics(clean + 2e-4 * random.normal(size=time.size), 25)
    assert found["tz"] == pytest.approx(0.04 * np.diff(ups).mean(), rel=0.1)
