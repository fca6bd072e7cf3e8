import numpy as np
import pytest
from support.virtual_tank import DRAFT, GRAVITY, SPAR, simulate, write_tank

from tanktest.analysis import rao
from tanktest.core import InputError, NoResultError, make_rao, make_run
from tanktest.theory import Tolerances, load_model
from tanktest.theory.model.model_file import with_parameters
from tanktest.theory.updating.fit import fit_parameters

pytestmark = pytest.mark.once

OMEGA = 2 * np.pi / np.linspace(8, 12, 12)


@pytest.fixture
def spar(tmp_path):
    (tmp_path / "spar.toml").write_text(SPAR.replace("diameter = 2", "diameter = 0.5"))  # it makes no waves
    return load_model(tmp_path / "spar.toml")


def closed_form(zeta, stiffness=1.0, noise=0.0, seed=0, **attrs):
    ratio = OMEGA / np.sqrt(stiffness * GRAVITY / DRAFT)
    heave = np.exp(-(OMEGA**2) / GRAVITY * DRAFT) / stiffness / (1 - ratio**2 + 2j * zeta * ratio)
    heave = heave + noise * np.random.default_rng(seed).standard_normal(2 * OMEGA.size).view(complex)
    return make_rao(OMEGA / (2 * np.pi), {"heave (camera)": heave}, {"heave (camera)": "m/m"}, attrs=attrs)


@pytest.mark.parametrize("has_phase", [1, 0])
def test_damping_and_stiffness_come_back_from_a_closed_form(spar, has_phase):
    update = fit_parameters(
        spar, ["damping.heave", "stiffness.heave"], closed_form(0.08, 0.85, has_phase=has_phase)
    )
    assert [one.value for one in update.estimates] == pytest.approx([0.08, 0.85], rel=0.005)
    assert update.model.stiffness.heave.factor == pytest.approx(0.85, rel=0.005)
    assert not update.warnings


def test_the_tolerances_say_which_points_are_coherent_enough(spar):
    measured = closed_form(0.08)
    measured["coherence"] = (("channel", "frequency"), np.full((1, OMEGA.size), 0.5))
    with pytest.raises(NoResultError, match="sound enough"):
        fit_parameters(spar, ["damping.heave"], measured)
    update = fit_parameters(spar, ["damping.heave"], measured, tolerances=Tolerances(coherence=0.4))
    assert update.estimates[0].value == pytest.approx(0.08, rel=0.005)


def test_the_interval_is_that_of_linear_regression(spar):
    slope = np.abs(closed_form(0.08001)["response"] - closed_form(0.08)["response"]).values / 1e-5
    fits = [
        fit_parameters(spar, ["damping.heave"], closed_form(0.08, noise=0.03, seed=n)).estimates[0]
        for n in range(4)
    ]
    expected = 2.069 * 0.03 / np.linalg.norm(slope)  # Student's t for 23 degrees of freedom
    assert np.mean([(one.high - one.low) / 2 for one in fits]) == pytest.approx(expected, rel=0.15)
    assert sum(one.low < 0.08 < one.high for one in fits) >= 3


def test_drag_is_found_from_runs_in_the_virtual_tank_at_their_own_wave_heights(tmp_path):
    setup = write_tank(tmp_path, SPAR + "end_drag = 4\n", ["wave", "heave"], rate=4)
    waves = [
        ({"period": 9, "height": 1}, 700),
        ({"period": 9.3, "height": 3}, 700),
        ({"hs": 3, "tp": 9}, 2400),
    ]
    raos = []
    for wave, duration in waves:
        time, values = simulate(setup, duration, wave=wave)
        raos.append(rao(make_run(values, time=time, units=dict.fromkeys(values, "m")), wave="wave"))
    blind = with_parameters(load_model(tmp_path / "model.toml"), {"members.1.end_drag": 1})
    assert fit_parameters(blind, ["end_drag"], raos[:2]).estimates[0].value == pytest.approx(4, rel=0.03)
    assert fit_parameters(blind, ["end_drag"], raos[2]).estimates[0].value == pytest.approx(4, rel=0.25)


def test_what_the_data_cannot_fix_is_told(spar):
    twins = fit_parameters(
        spar, ["damping.heave.ratio", "damping.heave.linear"], closed_form(0.08, noise=0.01)
    )
    assert "parameters_correlated" in [notice.code for notice in twins.warnings]
    flipped = closed_form(0.08).assign(response=lambda rao: -rao["response"])
    assert "poor_fit" in [notice.code for notice in fit_parameters(spar, ["damping.heave"], flipped).warnings]
    with pytest.raises(NoResultError, match="does not change"):
        fit_parameters(spar, ["damping.pitch"], closed_form(0.08))
    with pytest.raises(NoResultError, match="too few"):
        fit_parameters(spar, ["damping.heave", "drag"], closed_form(0.08).isel(frequency=[0]))
    with pytest.raises(InputError, match="Did you mean 'drag'"):
        fit_parameters(spar, ["members.1.drg"], closed_form(0.08))
