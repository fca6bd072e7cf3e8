import numpy as np
import pytest
from support.platforms import MOSES, SEMI, G, all_but, codes, members_model, model_of, spar

from tanktest.core.errors import InputError
from tanktest.theory.dynamics.eigenmodes import varying_modes
from tanktest.theory.dynamics.modes import natural_modes, natural_periods
from tanktest.theory.model.model_file import with_parameters


def test_moses_periods():
    assert natural_periods(model_of(MOSES)) == pytest.approx(
        {"heave": 27.3, "roll": 33.8, "pitch": 33.8}, rel=0.03
    )


def test_moses_heave_without_added_mass():
    bare = with_parameters(model_of(MOSES), {"added_mass.heave.value": 0})
    assert natural_periods(bare)["heave"] == pytest.approx(25.56, rel=0.002)


@pytest.mark.parametrize(("columns", "published", "check"), [("25 ft", 18.6, 17.9), ("20 ft", 23, 22.0)])
def test_semi_submersible_heave(columns, published, check):
    period = natural_periods(with_parameters(model_of(SEMI), {"members.column.diameter": columns}))["heave"]
    assert period == pytest.approx(published, rel=0.06)
    assert period == pytest.approx(check, rel=0.005)


def test_a_free_spar_pitches_about_its_centre_of_mass_and_added_mass():
    mass = 20000 * np.pi
    inertia = mass * (5**2 + 20**2 / 12 + 2 * 1**2)  # the two equal masses lie 1 m either side of it
    modes = natural_modes(spar()).sel(mode="pitch")
    assert modes["natural_period"] == pytest.approx(2 * np.pi * np.sqrt(inertia / (mass * G * (2 + 1 / 80))))
    assert modes["shape"].values == pytest.approx([-1, 0, 0, 0, 1, 0], abs=1e-9)


def test_stated_periods_are_met_in_coupled_motions():
    changes = {
        "stiffness.surge.period": 50,
        "added_mass.heave.period": 29,
        "added_mass.pitch.period": "37.9 s",
    }
    periods = natural_periods(with_parameters(model_of(MOSES), changes))
    assert [periods[dof] for dof in ("surge", "heave", "pitch")] == pytest.approx([50, 29, 37.9], rel=1e-3)


def test_changes_to_added_mass_stiffness_and_gm():
    changes = {
        "body.locked": all_but("heave", "roll"),
        "body.gm_roll": 0.5,
        "added_mass.roll": {"value": 1e6, "factor": 2, "extra": 5e5},
        "added_mass.heave.factor": 0,
        "stiffness.heave": {"value": "10 kN/m", "extra": 2000},
        "springs": [{"heave": 3000}],
    }
    mass = 20000 * np.pi
    squares = {"heave": mass / 15000, "roll": (25 * mass + 2.5e6) / (mass * G * 0.5)}
    expected = {dof: 2 * np.pi * np.sqrt(square) for dof, square in squares.items()}
    assert natural_periods(with_parameters(spar(), changes)) == pytest.approx(expected)


def test_a_fraction_of_critical_goes_to_the_coupled_mode():
    modes = natural_modes(with_parameters(model_of(MOSES), {"damping.pitch.ratio": "7.5 %"}))
    assert modes["damping_ratio"].values == pytest.approx([0, 0, 0.075], abs=1e-4)


def test_added_mass_is_taken_at_the_natural_frequency():
    modes = varying_modes(
        lambda omega: np.array([[1 + omega**2]]), np.array([[6.0]]), np.array([0]), guess=0.3, near={}
    )
    assert modes[0].omega == pytest.approx(np.sqrt(2), rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"damping.surge.ratio": 0.1}, "no critical damping"),
        ({"added_mass.heave.extra": -1e6}, "no inertia in heave"),
    ],
)
def test_motions_that_cannot_be_solved(changes, words):
    with pytest.raises(InputError, match=words):
        natural_periods(with_parameters(spar(), changes))


def test_a_round_spar_needs_no_gyradius_in_yaw():
    model = with_parameters(spar(), {"body.gyradii.z": 0})
    assert natural_periods(model) == pytest.approx(natural_periods(spar()))
    assert codes(natural_modes(model)) == {"yaw_held"}


def test_a_squat_buoys_periods_get_a_warning():
    buoy = members_model({"ends": [[0, 0, 2], [0, 0, -5]], "diameter": 20}, body={"cog": [0, 0, -3]})
    assert codes(natural_modes(buoy)) == {"natural_period_rough", "hull_too_stocky"}
    assert codes(natural_modes(spar())) == set()
