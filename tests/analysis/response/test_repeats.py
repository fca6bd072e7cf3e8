import numpy as np
import pytest
from scipy import stats
from support.coverage_rao import STUDIES
from support.flume import flume_run, oscillator, random_sea, steady_run

from tanktest.analysis import rao
from tanktest.analysis.response.repeats import combine_repeats
from tanktest.core.errors import InputError
from tanktest.core.results import make_rao


def point(response, frequency=1.0, margin=0.0, **attrs):
    high = {"heave": [abs(response) + margin]}
    return make_rao([frequency], {"heave": [response]}, {"heave": "m/m"}, attrs=attrs, amplitude_high=high)


def test_repeats_alone_give_students_interval():
    values = np.array([1.0, 1.1, 0.95, 1.02])
    result = combine_repeats([point(-1j * value) for value in values]).squeeze()
    expected = stats.t.interval(0.95, 3, values.mean(), stats.sem(values))
    assert result["response"].item() == pytest.approx(-1j * values.mean())
    assert (result["amplitude_low"].item(), result["amplitude_high"].item()) == pytest.approx(expected)


def test_calibration_does_not_average_out():
    raos = [point(2.0, margin=1.96 * 0.1, reference='["WP"]')] * 4
    result = combine_repeats(raos, {"heave": 0.03, "WP": 0.04}).squeeze()
    assert result["uncertainty_calibration"].item() == pytest.approx(2 * 0.05)
    assert result["uncertainty_sampling"].item() == pytest.approx(0.05, rel=1e-3)
    assert result["standard_error"].item() == pytest.approx(np.hypot(0.1, 0.05), rel=1e-3)
    assert result["phase_margin"].item() == pytest.approx(1.96 * 0.05 / 2, rel=1e-3)


def test_phases_are_averaged_across_their_wrap():
    result = combine_repeats([point(np.exp(3.1j)), point(np.exp(-3.1j))])
    assert result["response"].item() == pytest.approx(-1)


def test_only_like_runs_are_merged():
    waves = [(0.02, 1.25), (0.0205, 1.252), (0.04, 1.25), (0.02, 1.0)]
    result = combine_repeats(
        [rao(steady_run({"wave": a, "heave": a}, period), wave="wave") for a, period in waves]
    )
    merged = zip(result["wave_amplitude"].values.round(2), result["repeats"].values[0], strict=True)
    assert sorted(merged) == [(0.02, 1), (0.02, 2), (0.04, 1)]
    with pytest.raises(InputError, match="heading"):
        combine_repeats([point(1, heading=0.0), point(1, heading=1.0)])


def test_irregular_repeats():
    body, random = oscillator(), np.random.default_rng(0)
    runs = [
        flume_run(random_sea(random, duration=d), {"heave": body}, gauges={}, noise=2e-4) for d in (400, 900)
    ]
    result = combine_repeats([rao(run, "heave", wave="WP_0") for run in runs]).sel(frequency=slice(0.7, 1.2))
    assert (result["repeats"] == 2).all()
    assert result["response"].values[0] == pytest.approx(body(result["frequency"].values), rel=0.05)


@pytest.mark.once
@pytest.mark.parametrize("name", STUDIES)
def test_intervals_hold_the_truth(name):
    outcomes = [STUDIES[name](np.random.default_rng([1, seed])) for seed in range(30)]
    fractions = np.mean([list(one.values()) if isinstance(one, dict) else [one] for one in outcomes], axis=0)
    assert fractions.min() >= 0.83  # 25 of 30; a true 95 % gives fewer three times in a thousand
    if name == "RAO, irregular waves":  # with a thousand frequencies, too wide an interval shows too
        assert 0.92 < fractions.min() <= fractions.max() < 0.98
