"""RAOs at speed, from closed forms. They must come back within 2 % and 3 degrees."""

import math

import numpy as np
import pytest
from support.towing_tank import Tow, heave_rao, pitch_rao

from tanktest.analysis import combine_repeats, rao, to_displacement, to_full_size
from tanktest.core import InputError, NoResultError, warnings_of
from tanktest.core.run import select_window

HEAD, BOW, BEAM, QUARTERING, FOLLOWING = np.radians([180, 135, 90, 45, 0])
MOTIONS = ["heave", "pitch"]


def analyse(tow, run, gauges, **options):
    return rao(run, MOTIONS, gauges=gauges, depth=tow.depth, speed=tow.speed, heading=tow.heading, **options)


def codes(result):
    return {str(notice.code) for notice in warnings_of(result)}


def errors(result, tow):
    """The measured RAOs over the true ones, at the wave periods that the result states."""
    met = np.abs([tow.met(period) for period in result["period"].values])
    return result["response"].values / np.array([heave_rao(met), pitch_rao(met)])


def assert_right(result, tow, period, warnings=frozenset()):
    assert result["period"].item() == pytest.approx(period, rel=0.005)
    assert result["encounter_frequency"].item() == pytest.approx(tow.met(period) / math.tau, rel=0.005)
    ratio = errors(result, tow)
    assert np.abs(ratio) == pytest.approx(1, abs=0.02)
    assert np.angle(ratio, deg=True) == pytest.approx(0, abs=3)
    assert codes(result) == warnings


@pytest.mark.parametrize("mount", ["riding", "fixed"])
@pytest.mark.parametrize(
    ("heading", "speed", "period", "depth"),
    [
        (HEAD, 1.2, 1.8, None),
        (HEAD, 2.0, 2.4, 1.0),
        (BOW, 1.0, 1.3, 2.0),
        (BEAM, 1.2, 1.5, None),
        (QUARTERING, 1.0, 1.8, None),
        (FOLLOWING, 0.8, 2.0, None),  # the waves overtake the model
        (FOLLOWING, 1.2, 1.1, None),  # their crests do, but not their groups
        (FOLLOWING, 2.0, 0.9, None),  # the model overtakes them
    ],
)
def test_a_regular_wave_at_steady_speed(heading, speed, period, depth, mount):
    tow = Tow(speed, heading, depth, duration=80)
    run = tow.regular(period, 0.015, **{mount: {"wave": -2.3}})
    known = {"period": period} if mount == "riding" and heading < BEAM else {}
    result = analyse(tow, run, {"wave": -2.3}, **known)
    assert_right(result, tow, period)
    assert heading == BEAM or result.attrs["mount"] == {"riding": "carriage", "fixed": "tank"}[mount]


@pytest.mark.parametrize("keep", [(), ("U",), ("X",)])
@pytest.mark.parametrize(("heading", "wait"), [(HEAD, 3), (HEAD, 70), (FOLLOWING, 25)])
def test_the_part_at_steady_speed_is_found_and_the_wait_tells_the_wave(heading, wait, keep):
    tow = Tow(1.0, heading, duration=wait + 45, wait=wait)
    result = analyse(tow, tow.regular(riding={"wave": -2}, keep=keep), {"wave": -2})
    assert_right(result, tow, 1.8)
    assert wait + 4 < result.attrs["window_start"] < result.attrs["window_end"] < wait + 40


@pytest.mark.parametrize("keep", [("U",), ("X",), ("U", "X")])
@pytest.mark.parametrize("heading", [HEAD, FOLLOWING])
def test_a_fixed_gauge_is_carried_by_the_travel(heading, keep):
    tow, place = Tow(1.0, heading, wait=10), 20 * math.cos(heading)
    run = tow.regular(fixed={"wave": place}, keep=keep)
    result = rao(run, gauges={"wave": place}, speed=1.0, heading=heading)
    assert list(result["channel"].values) == [*MOTIONS, "Fx"]
    assert_right(result.sel(channel=MOTIONS), tow, 1.8)


def test_a_fixed_gauge_gives_no_phase_where_the_travel_is_unknown():
    tow = Tow(wait=10)
    for run in (
        tow.regular(fixed={"wave": -9}),
        select_window(tow.regular(fixed={"wave": -9}, keep="U"), 20),
    ):
        result = analyse(tow, run, {"wave": -9})
        assert codes(result) == {"amplitude_only"}
        assert not result.attrs["has_phase"]
        assert np.abs(errors(result, tow)) == pytest.approx(1, abs=0.02)


def test_a_wrong_depth_over_a_long_way_is_in_the_phase_margin():
    tow = Tow(depth=1.6, wait=10)
    run = tow.regular(fixed={"wave": -2}, keep="X")
    result = rao(run, MOTIONS, gauges={"wave": -2}, speed=1.2, heading=HEAD)
    assert "gauge_far" in codes(result)
    assert np.all(np.abs(np.angle(errors(result, tow))) < 1.1 * result["phase_margin"].values)


def test_waves_alone_give_amplitudes():
    tow, alone = Tow(wait=5), Tow(speed=1e-9).regular(fixed={"wave": 0})
    result = rao(tow.regular(), MOTIONS, wave="wave", waves_alone=alone, speed=1.2, heading=HEAD)
    assert codes(result) == {"amplitude_only"}
    assert np.abs(errors(result, tow)) == pytest.approx(1, abs=0.02)


def test_three_waves_that_are_met_alike_are_named_and_not_guessed():
    tow = Tow(1.2, FOLLOWING)
    run = tow.regular(2.0, 0.01, riding={"wave": -2, "second": -1.6}, fixed={"tank": 0})
    with pytest.raises(NoResultError, match=r"waves of 2 s, 1\.25 s and 0\.6\d+ s are all met so.*--period"):
        analyse(tow, run, {"wave": -2})
    assert_right(analyse(tow, run, {"wave": -2, "second": -1.6}), tow, 2.0)
    assert_right(analyse(tow, run, {"wave": -2, "tank": 0}), tow, 2.0)


def test_a_wrong_speed_period_or_heading_is_told():
    tow = Tow(wait=20)
    run = tow.regular(riding={"wave": -2}, keep="U")
    by_channel = rao(run, MOTIONS, gauges={"wave": -2}, speed=1.1, heading=HEAD)
    assert_right(by_channel, tow, 1.8, {"speed_off_order"})
    by_wait = rao(run.drop_vars("U"), MOTIONS, gauges={"wave": -2}, speed=1.1, heading=HEAD)
    assert "needs a speed of 1.2 m/s" in str(warnings_of(by_wait))
    with pytest.raises(InputError, match=r"needs waves of 1\.8 s, not 2\.5 s"):
        analyse(tow, run, {"wave": -2}, period=2.5)
    with pytest.raises(InputError, match="heading is needed"):
        rao(run, wave="wave", speed=1.2)
    with pytest.raises(InputError, match="in radians"):
        rao(run, wave="wave", speed=1.2, heading=180)
    run["U"].attrs["role"] = "speed"
    assert "under_way" in codes(rao(select_window(run, 28, 50), MOTIONS, wave="wave"))
    typed = analyse(tow, select_window(run, 22, 40), {"wave": -2}, find_window=False)
    assert "speed_unsteady" in codes(typed)


def test_no_speed_is_rest():
    run = Tow(speed=1e-9).regular(riding={"wave": -2})
    stated, unstated = rao(run, gauges={"wave": -2}, speed=0), rao(run, gauges={"wave": -2})
    assert stated.assign_attrs(history="").identical(unstated.assign_attrs(history=""))  # it holds the time


def test_what_follows_an_rao_keeps_to_the_encounter_frequency():
    tow = Tow()
    run, met = tow.regular(riding={"wave": 0}), tow.met(1.8)
    run["heave"] = (-(met**2) * (run["heave"] - run["heave"].mean())).assign_attrs(units="m/s^2")
    result = to_displacement(analyse(tow, run, {"wave": 0}))
    assert_right(result, tow, 1.8)
    assert_right(combine_repeats([result, result]), tow, 1.8)
    full = to_full_size(result, 25)
    assert (full.attrs["speed"], full["encounter_frequency"].item()) == pytest.approx(
        (6.0, met / math.tau / 5), rel=1e-3
    )
    with pytest.raises(InputError, match="its speed is 0 m/s"):
        combine_repeats([result, result.assign_attrs(speed=0)])


def assert_right_in_a_sea(result, tow, band):
    ratio = errors(result, tow)[:, (result["period"] > band[0]) & (result["period"] < band[1])]
    assert ratio.shape[1] > 5
    assert np.abs(ratio) == pytest.approx(1, abs=0.02)
    assert np.angle(ratio, deg=True) == pytest.approx(0, abs=3)


@pytest.mark.parametrize(
    ("heading", "speed", "mount"), [(HEAD, 1.0, "riding"), (FOLLOWING, 0.4, "riding"), (HEAD, 0.1, "fixed")]
)
def test_a_sea(heading, speed, mount):
    tow = Tow(speed, heading, duration=400)
    run = tow.sea(**{mount: {"wave": -2}})
    result = analyse(tow, run, {"wave": -2}, mount="tank" if mount == "fixed" else None)
    assert_right_in_a_sea(result, tow, (1.4, 2.2))
    variance = np.trapezoid(np.nan_to_num(result["wave_density"]), result["frequency"])
    assert 4 * math.sqrt(variance) == pytest.approx(0.08, rel=0.08)
    assert codes(result) <= ({"encounter_ambiguous"} if heading == FOLLOWING else set())


def test_the_band_that_three_waves_share_is_masked():
    tow = Tow(0.9, FOLLOWING, duration=500)
    result = analyse(tow, tow.sea(2.4, 0.2, (0.6, 3.0), riding={"wave": 0}), {"wave": 0})
    assert "encounter_ambiguous" in codes(result)
    given = result.dropna("frequency", subset=["response"])
    assert given["period"].min() > 4 * math.pi * 0.9 / 9.81 * 1.2
    assert_right_in_a_sea(given, tow, (0, 3.0))


def test_the_steady_part_of_a_sea_is_found_with_or_without_the_speed():
    tow = Tow(duration=400, wait=120)
    run = tow.sea(riding={"wave": -2}, keep="U")
    for record, warnings in ((run, set()), (run.drop_vars("U"), {"speed_unsteady"})):
        result = analyse(tow, record, {"wave": -2})
        assert 122 < result.attrs["window_start"] < 145
        assert codes(result) == warnings
        assert_right_in_a_sea(result, tow, (1.4, 2.2))


@pytest.mark.parametrize("seed", range(10))
def test_any_tow_in_regular_waves(seed):
    random = np.random.default_rng(seed)
    heading, period = math.radians(random.choice([180, 150, 120, 85, 30, 0])), random.uniform(1.6, 2.6)
    tow = Tow(random.uniform(0.3, 1.2), heading, 2.0, 70, random.uniform(2, 20), noise=0.02, seed=seed)
    place, mount = random.uniform(-4, 1), random.choice(["riding", "fixed"])
    run = tow.regular(period, **{mount: {"wave": place}}, keep="X")
    assert_right(analyse(tow, run, {"wave": place}, period=period), tow, period)


def test_a_wait_before_an_encounter_too_slow_to_show_is_not_taken_for_the_tow():
    tow = Tow(1.5, FOLLOWING, duration=89, wait=40, waves_from=2)
    with pytest.raises(NoResultError):
        analyse(tow, tow.regular(1.01, 0.02, fixed={"wave": 0}), {"wave": 0})


def test_a_typed_period_only_tells_which_wave_ran():
    tow = Tow(2.0, FOLLOWING)
    run = tow.regular(0.9, 0.015, riding={"wave": -3}, keep="U")
    assert_right(analyse(tow, run, {"wave": -3}, period=0.91), tow, 0.9)
    unmeasured = analyse(tow, run.drop_vars("U"), {"wave": -3}, period=0.91)
    assert codes(unmeasured) == {"gauge_far"}
    assert np.all(np.abs(np.angle(errors(unmeasured, tow))) < 1.1 * unmeasured["phase_margin"].values)


def test_the_offset_of_a_log_is_not_added_to_the_travel():
    tow = Tow(wait=15)
    run = tow.regular(fixed={"wave": -9}, keep="U")
    run["U"].values[:] += 0.01
    assert_right(analyse(tow, run, {"wave": -9}), tow, 1.8)


def test_a_mount_or_a_place_that_the_record_contradicts_is_told():
    tow = Tow()
    run = tow.regular(riding={"rides": -2}, fixed={"fixed": -2})
    with pytest.raises(InputError, match="so it is fixed in the tank"):
        analyse(tow, run.drop_vars("rides"), {"fixed": -2}, mount="carriage")
    with pytest.raises(InputError, match="so it rides on the carriage"):
        analyse(tow, run.drop_vars("fixed"), {"rides": -2}, mount="tank")
    run["rides"].attrs["down_wave"] = -2.0
    assert codes(rao(run, MOTIONS, wave="rides", speed=1.2, heading=HEAD)) == {"gauge_place_assumed"}
