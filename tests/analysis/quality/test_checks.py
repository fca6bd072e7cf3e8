import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from support.random_seas import held_decay, regular_waves, sea, wave_run

from tanktest.acquisition import read_run
from tanktest.analysis import check_quality, crossing_statistics, spectrum
from tanktest.analysis.numerics.stretches import usable_samples
from tanktest.analysis.quality.checks import find_faults
from tanktest.core.errors import NoResultError
from tanktest.core.notices import warnings_of
from tanktest.core.run import make_run

SEA = sea(0)
TIME = np.arange(SEA.size) / 50


def codes(data):
    return {notice.code for notice in warnings_of(data)}


def changed(start, stop, value):
    values = SEA.copy()
    values[start:stop] = value
    return values


def as_recorded(values, random):
    """The same motion through ideal, noisy, coarse and slow sensors."""
    size, held = values.std(), (np.arange(values.size) // 3.33 * 3.33).astype(int)
    noise = random.normal(0, 0.02 * size, values.size)
    step = size * random.choice([0.02, 0.1, 0.25])
    return {
        "ideal": values,
        "noisy": values + noise,
        "rounded": np.round(values / step) * step,
        "noisy and rounded": np.round((values + noise) / step) * step,
        "held": values[held],
    }


@pytest.mark.parametrize("seed", range(12))
def test_clean_simulated_records_raise_no_warning(seed):
    random = np.random.default_rng(seed)
    rate = random.choice([20, 50, 100])
    records = [
        (sea(random, rate=rate, gamma=random.choice([1, 3.3, 7]), duration=random.choice([60, 600])), rate),
        (regular_waves(rate=rate, ramp=random.integers(1, 6), cycles=random.integers(10, 200)), rate),
        (held_decay(rate=rate, zeta=random.choice([0.005, 0.03, 0.2]), hold=random.uniform(0, 8)), rate),
        (sea(random, tp=random.uniform(8, 14), rate=1.28, duration=1800), 1.28),
    ]
    for values, own_rate in records:
        assert find_faults(make_run(as_recorded(values, random), rate=own_rate)) == ()


def test_of_the_public_records_only_frozen_cameras_are_faulty(data):
    paths = [
        *data.glob("section-flume/[123]*.csv"),
        *data.glob("roll-decay/*.csv"),
        data / "sea-surface/sea.dat",
    ]
    faults = {path.stem: find_faults(read_run(path)) for path in paths}
    faults["semi"] = find_faults(read_run(data / "semi/run1.csv", rate=1))
    assert {name for name, found in faults.items() if found} == {"3031_2", "3061_2", "3101_3"}
    for name in ("3031_2", "3061_2", "3101_3"):
        assert [(one.code, one.channel) for one in faults[name]] == [
            ("frozen", c) for c in ("Sway", "Heave", "Roll")
        ]
    assert faults["3031_2"][0].start == pytest.approx(55.4, abs=0.1)


def test_a_clean_channel_is_not_copied():
    assert np.shares_memory(check_quality(wave_run(SEA))["wave"].values, SEA)


@pytest.mark.parametrize(
    ("code", "width", "value"),
    [("spike", 1, 0.3), ("spike", 4, -1e6), ("gap", 5, np.nan), ("gap", 1, np.inf)],
)
def test_brief_faults_are_repaired_in_a_copy_and_recorded(code, width, value):
    run = wave_run(changed(5000, 5000 + width, value))
    before = run.copy(deep=True)
    checked = check_quality(run)
    [notice] = warnings_of(checked)
    assert (notice.code, notice.channel, notice.start) == (code, "wave", 100)
    np.testing.assert_allclose(checked["wave"], SEA, atol=0.1 * SEA.std())
    assert code in checked.attrs["history"]
    xr.testing.assert_identical(run, before)


def test_a_slam_that_dies_away_is_not_a_spike():
    assert find_faults(wave_run(changed(5000, 5020, SEA[5000:5020] + 0.5 * 0.6 ** np.arange(20)))) == ()


def test_part_of_one_wave_is_not_drift():
    assert find_faults(wave_run(np.sin(np.linspace(-1, 1.2, 19)))) == ()


@pytest.mark.parametrize("index", [0, -1])
def test_a_spike_at_either_end_is_found(index):
    values = SEA.copy()
    values[index] = 10
    assert abs(check_quality(wave_run(values))["wave"]).max() == abs(SEA).max()


@pytest.mark.parametrize(
    ("code", "value"), [("gap", np.nan), ("frozen", SEA[5000]), ("frozen", 0.0), ("frozen", -9999.0)]
)
def test_long_faults_are_left_out_and_stay_so_when_checked_again(code, value):
    checked = check_quality(wave_run(changed(5000, 6000, value)))
    for result in (checked, check_quality(checked)):
        [notice] = warnings_of(result)
        assert (notice.code, notice.start, notice.end) == (code, 100, pytest.approx(119.98))
        np.testing.assert_array_equal(
            np.flatnonzero(~usable_samples(result, ["wave"])), np.arange(5000, 6000)
        )
        assert abs(result["wave"]).max() < 0.2


@pytest.mark.parametrize(
    ("code", "values"),
    [
        ("clipping", np.minimum(SEA, 0.07)),
        ("clipping", np.clip(np.round(SEA / 5e-4) * 5e-4, -0.055, 0.055)),
        ("clipping", np.maximum(held_decay(rate=50), -0.06)),
        ("drift", SEA + 1e-4 * TIME),
        ("drift", SEA + 0.1 * np.exp(-TIME / 200)),
        ("changing_sea", SEA * np.where(TIME > 300, 1.6, 1)),
    ],
)
def test_faults_that_cannot_be_repaired_are_reported(code, values):
    assert {notice.code for notice in find_faults(wave_run(values))} == {code}


@pytest.mark.parametrize(
    ("reason", "values"),
    [
        ("dead", np.full(SEA.size, 0.3)),
        ("dead", np.full(SEA.size, np.nan)),
        ("missing", changed(5000, 20_000, np.nan)),
        ("frozen", changed(10_000, None, SEA[10_000])),
        ("clipped", np.clip(SEA, -0.02, 0.02)),
    ],
)
def test_a_large_fault_stops_that_channel_alone(reason, values):
    run = wave_run(values, other=SEA)
    checked = check_quality(run)
    assert list(checked) == ["other"]
    assert "channel_left_out" in codes(checked)
    for options in ({"channels": "wave"}, {"required": ["Wave"]}):
        with pytest.raises(NoResultError, match=f"wave cannot be used.*{reason}"):
            check_quality(run, **options)


def test_missing_rows_are_a_gap_and_the_other_samples_keep_their_times():
    kept = np.r_[:5000, 6000 : SEA.size]
    checked = check_quality(make_run({"wave": SEA[kept]}, time=TIME[kept]))
    np.testing.assert_allclose(checked["time"], TIME, atol=1e-9)
    np.testing.assert_array_equal(checked["wave"][kept], SEA[kept])
    assert codes(checked) == {"gap"}


def test_jitter_is_interpolated_away():
    time = TIME + np.random.default_rng(0).uniform(-0.3, 0.3, TIME.size) / 50
    checked = check_quality(make_run({"wave": np.sin(5 * time)}, time=time))
    assert np.ptp(np.diff(checked["time"])) < 1e-9
    np.testing.assert_allclose(checked["wave"], np.sin(5 * checked["time"]), atol=1e-4)
    assert codes(checked) == {"uneven_time"}


def test_rounded_stamps_are_no_fault():
    checked = check_quality(make_run({"wave": SEA}, time=np.round(np.arange(SEA.size) / 300, 3)))
    np.testing.assert_array_equal(checked["wave"], SEA)
    assert checked.attrs["rate"] == pytest.approx(300, rel=1e-5)
    assert not codes(checked)


def test_repeated_rows_are_dropped():
    rows = np.r_[:5000, 4900 : SEA.size]
    checked = check_quality(make_run({"wave": SEA[rows]}, time=TIME[rows]))
    np.testing.assert_array_equal(checked["wave"], SEA)
    assert codes(checked) == {"uneven_time"}


@pytest.mark.parametrize("time", [TIME % 200, TIME + 1e9 * (TIME > 300)])
def test_a_broken_clock_stops_the_analysis_but_not_the_list_of_faults(time):
    run = make_run({"wave": SEA}, time=time)
    with pytest.raises(NoResultError, match="--"):
        check_quality(run)
    assert [notice.code for notice in find_faults(run)] == ["uneven_time"]


PIECES = st.tuples(st.sampled_from(["sea", "flat", "gap", "noise", "huge", "ramp"]), st.integers(1, 600))


@pytest.mark.filterwarnings("error", "ignore::tanktest.core.TanktestWarning")
@given(st.lists(PIECES, min_size=1, max_size=6))
def test_any_record_gives_finite_results_or_a_reason(pieces):
    sources = {
        "sea": SEA,
        "flat": np.zeros(600),
        "gap": np.full(600, np.nan),
        "noise": np.random.default_rng(0).integers(-1, 2, 600) / 100,
        "huge": np.full(600, -1e6),
        "ramp": TIME,
    }
    run = wave_run(np.concatenate([sources[kind][:length] for kind, length in pieces]))
    find_faults(run)
    for analysis in (check_quality, spectrum, crossing_statistics):
        try:
            result = analysis(run)
        except NoResultError:
            continue
        assert all(np.isfinite(variable).all() for variable in result.data_vars.values())


@pytest.mark.parametrize("size", [1, -3, 40])
@pytest.mark.parametrize("fraction", [0.1, 0.5, 0.85])
def test_a_step_in_the_zero_is_reported_and_does_not_reach_the_statistics(size, fraction):
    at = int(fraction * SEA.size)
    run = wave_run(SEA + size * SEA.std() * (np.arange(SEA.size) >= at))
    result, waves = spectrum(run), crossing_statistics(run)
    (notice,) = warnings_of(result)
    assert (notice.code, notice.start) == ("zero_step", pytest.approx(TIME[at], abs=0.1))
    assert result.hm0.item() == pytest.approx(4 * SEA.std(), rel=0.01)
    assert waves.tz.item() == pytest.approx(crossing_statistics(wave_run(SEA)).tz.item(), rel=0.02)


def test_an_offset_that_comes_with_the_waves_is_no_step():
    running = np.clip((TIME - 100) / 5, 0, 1)
    assert "zero_step" not in codes(check_quality(wave_run(running * (SEA + 3 * SEA.std()))))


def test_a_wandering_level_is_not_given_quietly_as_the_peak():
    assert "wandering_level" in codes(spectrum(wave_run(SEA + 2 * SEA.std() * np.sin(15 * TIME / TIME[-1]))))


def test_clipping_under_noise_is_reported():
    noise = np.random.default_rng(0).normal(0, 0.005 * SEA.std(), SEA.size)
    assert codes(check_quality(wave_run(np.minimum(SEA, 1.6 * SEA.std()) + noise))) == {"clipping"}


def test_a_sea_that_freezes_for_under_a_wave_is_reported_wherever_it_does():
    for start in range(1000, 9000, 400):
        assert codes(check_quality(wave_run(changed(start, start + 40, SEA[start])))) == {"frozen"}


def test_a_burst_too_long_for_a_spike_is_reported():
    burst = np.random.default_rng(0).normal(0, 30 * SEA.std(), 30)
    assert "outsize_wave" in codes(crossing_statistics(wave_run(changed(5000, 5030, burst))))


def test_hum_that_sets_the_mean_period_is_reported():
    run = wave_run(SEA + 0.4 * SEA.std() * np.sin(2 * np.pi * 20 * TIME))
    assert codes(spectrum(run)) == {"hum"}
    assert not codes(spectrum(run, band=(0, 5)))


def test_a_large_step_in_the_last_waves_is_taken_out():
    result = spectrum(wave_run(SEA + 0.2 * (TIME > 597)))
    assert (codes(result), result.hm0.item()) == ({"zero_step"}, pytest.approx(4 * SEA.std(), rel=0.01))
