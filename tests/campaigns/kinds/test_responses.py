"""Loads on a floating body: what a zero run takes off them, and where a moment is taken."""

import numpy as np
import pytest
from support.campaigns import Folder
from support.random_seas import sea

from tanktest.campaigns import write_report
from tanktest.core import make_run, save

pytestmark = [pytest.mark.xdist_group("loads"), pytest.mark.usefixtures("few_pictures")]
SENSORS = """[channels]
wave.down_wave = 0
T2.role = "tension"
"Tension 3" = {}
Fx = { role = "force_x", position = [0, 0, 0.5] }
My = { role = "moment_y", position = [0, 0, 0.5] }
Fx_top = { role = "force_x", position = [0, 0, 2] }
My_top = { role = "moment_y", position = [0, 0, 2] }
"""
WAVE = sea(1, hs=0.05, tp=1.5, rate=20, duration=200)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("loads"), "body.cog = [0, 0, 0]", channels=SENSORS, prediction="")
    random = np.random.default_rng(0)
    for name, wave in (("Z", 0 * WAVE), ("S", WAVE)):
        forces = dict.fromkeys(["tension", "T2", "Tension 3"], 1000 + 100 * wave) | {
            "Fx": 7 + 4 * wave,
            "Fx_top": wave,
        }
        moments = {"My": 10 * wave, "My_top": 3 * wave}
        channels = {
            k: x + 1e-5 * random.normal(size=x.size) for k, x in ({"wave": wave} | forces | moments).items()
        }
        units = {"wave": "m"} | dict.fromkeys(forces, "N") | dict.fromkeys(moments, "N*m")
        save(make_run(channels, rate=20, units=units), folder.root / f"runs/{name}.nc")
    folder.runs = '[[runs]]\nid = "Z"\nkind = "zero"\n[[runs]]\nid = "S"\nkind = "extremes"\nzero = "Z"'
    assert not write_report(folder.file, folder.output).failures
    return folder


def test_a_zero_run_leaves_the_pretension(folder):
    means = folder.result("runs/S/extremes")["mean"].sel(channel=["tension", "T2", "Tension 3", "Fx"])
    assert means.values == pytest.approx([1000, 1000, 1000, 0], abs=0.1)


def test_a_moment_is_kept_as_measured_and_moved_with_the_force_at_its_own_place(folder):
    moved = " about the centre of gravity"
    expected = {"My": 10, f"My{moved}": 10 + 0.5 * 4, "My_top": 3, f"My_top{moved}": 3 + 2 * 1}
    for name, per_metre in expected.items():
        response = folder.result("measured/all/rao")["response"].sel(channel=name).dropna("frequency")
        assert np.median(response.real) == pytest.approx(per_metre, rel=0.01)
        significant = folder.result("runs/S/statistics")["hm0"].sel(channel=name)
        assert float(significant) == pytest.approx(4 * per_metre * WAVE.std(), rel=0.02)
