"""Added resistance, sinkage and trim, from closed forms."""

import math
from dataclasses import replace

import pytest
from support.towing_tank import ADDED, SINKAGE, TRIM, Tow

from tanktest.analysis import rao, to_full_size, tow_in_waves
from tanktest.core import InputError, NoResultError, warnings_of
from tanktest.core.run import select_window

FROM_REST = Tow(wait=10, waves_from=8, force_zero=3.0)


def means(run, calm, **options):
    found = rao(run, "heave", gauges={"wave": -2}, speed=1.2, heading=math.pi)
    return tow_in_waves(run, found, force="Fx", calm=calm, **options)


@pytest.mark.parametrize("keep", ["", "U"])
@pytest.mark.parametrize("sign", [1, -1])
def test_each_run_gives_its_own_zero(keep, sign):
    run = FROM_REST.regular(riding={"wave": -2}, keep=keep)
    calm = replace(FROM_REST, force_zero=-1.0, seed=1).calm(keep=keep)
    run["Fx"].values[:] *= sign
    calm["Fx"].values[:] *= sign
    result = means(run, calm, heave="heave", pitch="pitch")
    assert float(result["added_resistance_operator"]) == pytest.approx(ADDED, rel=0.02)
    assert float(result["sinkage"]) == pytest.approx(SINKAGE * 1.44, rel=0.02)
    assert float(result["trim"]) == pytest.approx(TRIM * 1.44, rel=0.02)
    assert not warnings_of(result)
    full = to_full_size(result, 10)
    assert float(full["added_resistance_operator"]) == pytest.approx(10 * ADDED, rel=0.02)


def test_the_interval_holds_the_truth():
    held = 0
    for seed in range(12):
        tow = replace(FROM_REST, noise=0.02, seed=seed, duration=45)
        result = means(
            tow.regular(riding={"wave": -2}, keep="U"), replace(tow, seed=99 + seed).calm(keep="U")
        )
        held += result["added_resistance_low"] < ADDED * 0.03**2 < result["added_resistance_high"]
        assert result["added_resistance_high"] - result["added_resistance_low"] < 0.2 * ADDED * 0.03**2
    assert held >= 10


def test_calm_water_at_speed_is_not_taken_for_rest():
    run = select_window(replace(FROM_REST, waves_from=30, duration=70).regular(riding={"wave": -2}), 16, 62)
    result = means(run, FROM_REST.calm())
    assert float(result["added_resistance_operator"]) == pytest.approx(ADDED, rel=0.02)
    assert [notice.code for notice in warnings_of(result)] == ["zero_assumed"]


def test_a_sea_has_the_sum_of_its_waves():
    tow = replace(FROM_REST, duration=300)
    result = means(tow.sea(riding={"wave": -2}, keep="U"), FROM_REST.calm(keep="U"))
    expected = ADDED * 2 * (0.08 / 4) ** 2
    assert float(result["added_resistance"]) == pytest.approx(expected, rel=0.03)
    assert result["added_resistance_low"] < expected < result["added_resistance_high"]


def test_a_calm_run_at_another_speed_is_refused():
    run = FROM_REST.regular(riding={"wave": -2}, keep="U")
    with pytest.raises(NoResultError, match=r"its speed is 1\.1 m/s, not 1\.2"):
        means(run, replace(FROM_REST, speed=1.1).calm(keep="U"))
    with pytest.raises(InputError, match="with a speed"):
        tow_in_waves(run, rao(run, "heave", wave="wave"))


def test_a_zero_that_drifts_within_the_run_is_in_the_interval():
    run = FROM_REST.regular(riding={"wave": -2}, keep="U")
    run["Fx"].values[:] += 0.02 * run["time"].values
    result = means(run, FROM_REST.calm(keep="U"))
    assert [notice.code for notice in warnings_of(result)] == ["force_unsteady"]
    assert result["added_resistance_low"] < ADDED * 0.03**2 < result["added_resistance_high"]
