"""A pull-out over its predicted load curve. The readings are OC4's, from MoorPy's own system."""

import numpy as np
import pytest
import tomlkit
from support.moored import oc4
from support.platforms import all_but

from tanktest.core import load

SURGE, FORCE = np.array([-20, -10, 0, 10, 20]), 1e3 * np.array([-1267.6, -634.3, 0, 872.7, 3035.2])
AT_MODEL_SCALE = 1000 / 1025 / 50**3
SETUP = """
rate = 10
source = { kind = "virtual", model = "model.toml" }
channels.surge = { role = "surge", unit = "mm", noise = "0.1 mm", bias = "7 mm" }
channels.tension_line_2 = { role = "tension", unit = "N" }
"""

pytestmark = [pytest.mark.xdist_group("pull-out"), pytest.mark.usefixtures("few_pictures")]


@pytest.fixture(scope="module")
def folder(tanktest, tmp_path_factory):
    folder, forces = tmp_path_factory.mktemp("pull"), (FORCE * AT_MODEL_SCALE).tolist()
    model = oc4(body={"locked": all_but("surge")}).model_dump(exclude_unset=True, mode="json")
    (folder / "model.toml").write_text(tomlkit.dumps(model))
    (folder / "setup.toml").write_text(SETUP)
    offsets = (SURGE / 50 + 0.3).tolist()
    campaign = {
        "scale": 50,
        "setup": "setup.toml",
        "water": {"density": 1000},
        "full_size_water": {"density": 1025},
        "runs": [
            {"id": "typed", "pull_out": {"offsets": offsets, "forces": [-one for one in forces]}},
            {"id": "rehearsed", "pull_out": {"forces": forces}},
            {"id": "astern", "pull_out": {"forces": [0, -forces[1], -forces[0]], "heading": "180 deg"}},
        ],
        "predictions": [
            {"name": "chains", "model": "model.toml", "headings": []},
            {"name": "free", "model": "model.toml", "parameters": {"lines": []}, "headings": []},
        ],
    }
    (folder / "campaign.toml").write_text(tomlkit.dumps(campaign))
    tanktest("rehearse", folder / "campaign.toml")
    tanktest("report", folder / "campaign.toml", "-o", folder / "report", "--workers", 1)
    return folder


@pytest.mark.parametrize(
    ("run", "surge"), [("typed", SURGE), ("rehearsed", SURGE), ("astern", [0, -10, -20])]
)
def test_readings_lie_on_the_curve_whatever_their_zero_and_sign(folder, run, surge):
    found = load(folder / "report" / "results.nc", group=f"series/pull_out-run-{run}/chains")
    for name in ("offset", "predicted_offset"):
        assert found[name].values == pytest.approx(surge, abs=0.05)
    assert found["stiffness_ratio"] == pytest.approx(1, abs=0.005)


def test_only_a_moored_model_has_a_curve(folder):
    page = (folder / "report" / "report.html").read_text("utf-8")
    assert "The pull-out and chains" in page and "pull-out and free" not in page


def test_a_rehearsed_tension_follows_the_catenary(folder):
    tension = load(folder / "runs" / "rehearsed.nc")["tension_line_2"].values[100::200]
    assert tension / AT_MODEL_SCALE / 1e3 == pytest.approx([573.8, 762.1, 1098.5, 1764.8, 3799.0], rel=0.002)
