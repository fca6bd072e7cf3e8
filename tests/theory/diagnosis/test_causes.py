import math

import numpy as np
import pytest
import xarray as xr
from support.oscillators import oscillator, rao_of
from support.planted_errors import SETUP_ERRORS, Campaign, names, plant, platform

from tanktest.acquisition import read_run
from tanktest.analysis.motions.rigid_body import rigid_body_motion
from tanktest.analysis.response.raos import rao
from tanktest.core.sensors import Sensor
from tanktest.theory import compare, read_rao_table
from tanktest.theory.correlation.findings import describe_comparison
from tanktest.theory.diagnosis.causes import find_slips

pytestmark = pytest.mark.once

BODIES = ("spar", "flume", "semi")


@pytest.mark.parametrize("cause", SETUP_ERRORS)
def test_a_planted_setup_error_is_named_first_and_alone(cause):
    campaign = Campaign(platform(BODIES[SETUP_ERRORS.index(cause) % 3]))
    expected = plant(campaign, cause)
    (found,) = find_slips(campaign.measured(), campaign.predicted())
    assert names(found, expected), found
    assert found.error_after < 0.5 * found.error_before


@pytest.mark.parametrize(
    "causes",
    [("lag", "gauge"), ("scale", "degrees"), ("hertz", "height"), ("heading", "delay"), ("lag", "damping")],
)
def test_two_setup_errors_together(causes):
    campaign = Campaign(platform("spar"), seed=1, sea=True)
    expected = [plant(campaign, cause) for cause in causes]
    found = find_slips(campaign.measured(), campaign.predicted())
    assert len(found) == 2
    assert all(any(names(one, wanted) for one in found) for wanted in expected), found


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize(
    ("noise", "error", "sea"), [(0.03, 0.13, False), (0.15, 0.05, False), (0.12, 0.13, True)]
)
def test_a_sound_campaign_is_not_accused(body, noise, error, sea):
    campaign = Campaign(platform(body), seed=1, noise=noise, error=error, sea=sea)
    assert find_slips(campaign.measured(), campaign.predicted()) == []


def test_two_corrections_that_cancel_are_not_named():
    campaign = Campaign(platform("spar"), seed=8, noise=0.15, error=0.1)
    assert find_slips(campaign.measured(), campaign.predicted()) == []


def test_the_values_are_those_that_were_planted():
    campaign = Campaign(platform("spar"), noise=0.01, error=0)
    plant(campaign, "damping")
    (cause,) = find_slips(campaign.measured(), campaign.predicted(), repredict=campaign.repredict)
    assert (cause.dof, cause.value) == ("heave", pytest.approx(0.048, rel=0.1))
    campaign = Campaign(platform("spar"), noise=0.01, error=0)
    plant(campaign, "point")
    (cause,) = find_slips(campaign.measured(), campaign.predicted())
    assert cause.value == pytest.approx((0, 0, 145.87 * 0.3048), abs=1)


def test_setup_errors_that_cannot_be_told_apart_are_both_given():
    campaign = Campaign(platform("spar"))
    plant(campaign, "heading")
    (cause,) = find_slips(campaign.measured().sel(channel=["heave", "pitch"]), campaign.predicted())
    assert {one.kind for one in (cause, *cause.alternatives)} >= {"sign", "heading"}


FREQUENCY = np.linspace(0.3, 1.3, 8)


def test_amplitudes_alone_still_show_a_unit():
    grid = np.linspace(0.2, 1.6, 100)
    measured = rao_of(FREQUENCY, heave=100 * abs(oscillator(FREQUENCY)), attrs={"has_phase": 0})
    (cause,) = find_slips(measured, rao_of(grid, heave=oscillator(grid)))
    assert (cause.kind, cause.value) == ("unit", 0.01)


def test_one_point_or_no_shared_channel_accuses_nobody():
    theory = rao_of(FREQUENCY, heave=oscillator(FREQUENCY))
    assert find_slips(rao_of([0.5], heave=[1.6j]), theory) == []
    assert find_slips(rao_of([0.5], roll=[1.0]), theory) == []


@pytest.mark.parametrize(
    ("factor", "kind"), [(1.02, None), (0.88, "gain"), (-1, "sign"), (np.exp(-1.5j * FREQUENCY), "delay")]
)
def test_sensors_are_held_against_each_other_without_theory(factor, kind):
    truth = oscillator(FREQUENCY) * np.random.default_rng(2).normal(1, 0.01, (2, 8))
    causes = find_slips(rao_of(FREQUENCY, **{"heave (camera)": factor * truth[0], "heave (wire)": truth[1]}))
    assert [cause.kind for cause in causes] == [kind] * bool(kind)


@pytest.fixture(scope="module")
def flume(data):
    gauges = {"WP_2": -2.05, "WP_3": -1.8, "WP_4": -1.5}
    accelerometers = {
        "ACC_Heave_SB": Sensor(role="acceleration_z", position=(0, -0.12995, 0)),
        "ACC_HEAVE_PS": Sensor(role="acceleration_z", position=(0, 0.12995, 0)),
    }
    camera = {"Sway": "sway (camera)", "Heave": "heave (camera)", "Roll": "roll (camera)"}
    parts = []
    for path in sorted((data / "section-flume").glob("[23]*.csv")):
        wanted = {"Fy": "force_y", "Fz": "force_z"} if path.stem == "2031" else camera
        floating = list(accelerometers) * (wanted is camera)
        found = rao(read_run(path), [*wanted, *floating], gauges=gauges, depth=1.0)
        pieces = [found.sel(channel=list(wanted)).assign_coords(channel=list(wanted.values()))]
        if floating:
            heave = rigid_body_motion(found, accelerometers).sel(channel=["heave"])
            pieces.append(heave.assign_coords(channel=["heave (accelerometers)"]))
        kept = ["response", "amplitude_low", "amplitude_high", "phase_margin"]
        part = xr.concat([piece[kept] for piece in pieces], "channel")
        parts.append(part.assign_coords(run=("frequency", [path.stem])))
    units = {
        name: unit
        for part in parts
        for name, unit in zip(part["channel"].values, part["unit"].values, strict=True)
    }
    measured = xr.concat([part.drop_vars("unit") for part in parts], "frequency", join="outer").sortby(
        "frequency"
    )
    measured = measured.assign_coords(unit=("channel", [units[name] for name in measured["channel"].values]))
    return measured, read_rao_table(data / "section-flume" / "prediction.csv")


def test_the_flumes_camera_is_found_out(flume):
    found = find_slips(*flume)
    causes = {cause.kind: cause for cause in found}
    assert len(found) == len(causes)
    assert causes.keys() - {"damping"} == {"delay", "gain"}
    assert causes["delay"].run == "3061_1"
    assert "heave (camera)" in causes["delay"].channels
    assert math.degrees(causes["delay"].value * math.tau / 1.158) == pytest.approx(-100, abs=10)
    assert causes["gain"].channels == ("heave (camera)",)
    assert 0.75 < 1 / causes["gain"].value < 0.92


def test_theory_overstates_the_flumes_roll_while_heave_and_forces_agree(flume):
    findings = {finding.channel: finding for finding in describe_comparison(compare(*flume))}
    assert "Theory overstates roll (camera) at resonance" in findings["roll (camera)"].text
    assert "run 3031_2" in findings["roll (camera)"].text
    assert {findings[name].verdict for name in ("heave (accelerometers)", "force_y", "force_z")} == {"agrees"}
