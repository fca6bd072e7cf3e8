"""Small hulls of panels against closed forms and published values. benchmarks/panels.py has larger ones."""

import math
import sys

import numpy as np
import pytest
from scipy.special import h2vp
from support.extras import require_extra
from support.hulls import (
    HELD,
    OC4_COLUMNS,
    G,
    cylinder_drift,
    hemisphere,
    member,
    panel_model,
    periods_of,
    write_gdf,
)

from tanktest.core import InputError, warnings_of
from tanktest.theory import mean_drift, predict, with_parameters
from tanktest.theory.dynamics.system import build_system
from tanktest.theory.panels import capytaine_flow, flow_cache

pytestmark = pytest.mark.xdist_group("panels")


def cylinder(folder, x=0, y=0, size=0.3):
    shape = member([x, y, 1], [x, y, -1], diameter=2)
    return panel_model(folder, shape, water="depth = 1", panels=f"size = {size}")


def test_a_cylinder_on_the_bed_meets_maccamy_and_fuchs(tmp_path):
    require_extra("panels")
    # The last is the first irregular frequency of surge. The cylinder stands off the origin.
    k, heading, place = np.array([1, 3.8317]), 0.6, np.array([3, -2])
    model, travel = (
        cylinder(tmp_path, *place.tolist(), 0.15),
        np.array([math.cos(heading), math.sin(heading)]),
    )
    force = 4000 * G * np.tanh(k) / k**2 / h2vp(1, k) * np.exp(-1j * k * (place @ travel))
    found = predict(model, periods_of(k, 1), heading=heading, forces=True)["response"].values
    assert found[:2] == pytest.approx(np.outer(travel, force), rel=0.03)
    drift = np.outer(travel, 1000 * G * cylinder_drift(k, k))
    found = mean_drift(model, periods_of(k, 1), heading=heading)["drift"].values
    assert found[:2] == pytest.approx(drift, rel=0.05)
    assert found[2] == pytest.approx(place[0] * drift[1] - place[1] * drift[0], rel=0.05)


def test_a_hemisphere_has_hulmes_coefficients_and_drifts_most_near_its_resonance(tmp_path):
    require_extra("panels")
    write_gdf(tmp_path / "hull.gdf", hemisphere(10, 7), "1 1")
    body = "mass = 2094.4\ncog = [0, 0, 0]"
    model = panel_model(tmp_path, "", panels="file = 'hull.gdf'", body=body, locked=HELD[3:])
    omega = np.array([math.sqrt(G)])
    added, damping = (np.diag(one[0])[[0, 2]] for one in build_system(model).hydrodynamics.radiation(omega))
    assert added / 2094.4 == pytest.approx([0.5740, 0.4284], rel=0.03)
    assert damping / 2094.4 / omega == pytest.approx([0.3535, 0.2484], rel=0.03)
    drift = mean_drift(model, periods_of(np.array([1, 1.2, 1.5])))["drift"].values[0] / 1000 / G
    assert drift == pytest.approx([0.5179, 0.8728, 0.6772], rel=0.05)
    surge, _, heave = predict(with_parameters(model, {"body.mass": None}), [60.0])["response"].values[:, 0]
    assert (surge, heave) == pytest.approx((-1j, 1), abs=0.01)


def test_two_columns_far_apart_turn_as_their_own_drift_forces_would(tmp_path):
    """The moment comes from the waves' angular momentum. Only the large column scatters much."""
    require_extra("panels")
    shape = member([0, 2, 1], [0, 2, -1], diameter=2) + member([0, -4, 1], [0, -4, -1], diameter=0.1)
    model = panel_model(tmp_path, shape, water="depth = 1", panels="size = 0.4")
    force, _, moment = mean_drift(model, periods_of(np.array([1.0]), 1))["drift"].values[:, 0]
    assert force == pytest.approx(1000 * G * 1.03159, rel=0.05)
    assert moment == pytest.approx(-2 * force, rel=0.03)


def test_a_slender_spar_with_a_plate_moves_as_its_members_do(tmp_path):
    require_extra("panels")
    shape = member([0, 0, 2], [0, 0, -20], diameter=1, drag=1)
    shape += "[[plates]]\ncentre = [0, 0, -10]\ndiameter = 3\ndrag = 4\n"
    body = "cog = [0, 0, -12]\ngyradii = [5, 5, 1]"
    model = panel_model(tmp_path, shape, panels="size = 0.8", body=body, locked=["yaw"])
    panels, members = (
        predict(one, [6.0, 9.0, 14.0], wave_amplitude=1)["response"].values
        for one in (model, with_parameters(model, {"panels": None}))
    )
    assert panels == pytest.approx(members, rel=0.05, abs=1e-6)


def test_a_hull_is_solved_once_and_a_damaged_result_again(tmp_path, tanktest, monkeypatch):
    require_extra("panels")
    cylinder(tmp_path, size=0.6)
    command = "predict", tmp_path / "model.toml", "--period", 3
    monkeypatch.setattr(flow_cache, "_in_memory", {})
    first = tanktest.json(*command)
    kept = sorted((tmp_path / ".tanktest-cache").rglob("*.npz"))
    kept[0].write_bytes(kept[0].read_bytes()[:-200])
    solved = []
    flow_cache._in_memory.clear()
    monkeypatch.setattr(
        flow_cache, "solve_flow", lambda *given: solved.append(1) or capytaine_flow.solve_flow(*given)
    )
    assert tanktest.json(*command) == first and len(solved) == 1 < len(kept)


def test_panels_that_are_too_coarse_for_a_wave_say_so(tmp_path):
    require_extra("panels")
    model = cylinder(tmp_path, size=0.6)
    assert list(warnings_of(predict(model, periods_of(np.array([1.0]), 1), forces=True))) == []
    (notice,) = warnings_of(predict(model, periods_of(np.array([4.0]), 1), forces=True))
    assert notice.code == "coarse_panels" and "size = 0.21" in notice.message


def test_stocky_members_name_panels_as_the_remedy(tmp_path):
    model = with_parameters(panel_model(tmp_path, OC4_COLUMNS), {"panels": None})
    (notice,) = warnings_of(predict(model, [20.0], forces=True))
    assert notice.code == "hull_too_stocky" and "[panels]" in notice.message


def test_without_capytaine_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "capytaine", None)
    with pytest.raises(InputError, match=r"\.\[panels\]"):
        capytaine_flow.import_capytaine.__wrapped__()
