"""Runs at different conditions stay apart."""

import numpy as np
import pytest
from support.campaigns import Folder

from tanktest.campaigns import write_report
from tanktest.campaigns.comparison.run_condition import by_condition
from tanktest.campaigns.config.campaign import load_campaign
from tanktest.core import InputError, make_run, save

pytestmark = pytest.mark.usefixtures("few_pictures")

SPAR = """
body = { cog = [0, 0, -12], gyradii = [6, 6, 1.5] }
members = [{ ends = [[0, 0, 5], [0, 0, -18]], diameter = 4 }]
"""
RUNS = """
defaults = { kind = "decay", channel = "heave" }
runs = [{ id = "speed", speed = 5 }, { id = "rest" }]
"""


def decays(folder, update):
    time, omega = np.arange(0, 120, 0.1), 2 * np.pi / 8.8
    for name, zeta in (("rest", 0.01), ("speed", 0.05)):
        since = np.maximum(time - 10, 0)
        heave = np.exp(-zeta * omega * since) * np.cos(omega * np.sqrt(1 - zeta**2) * since)
        heave += 1e-3 * np.random.default_rng(0).normal(size=time.size)
        save(make_run({"heave": heave}, rate=10, units={"heave": "m"}), folder / f"runs/{name}.nc")
    (folder / "model.toml").write_text(SPAR)
    prediction = f'[[predictions]]\nmodel = "model.toml"\nupdate.decays = {update}'
    return Folder(folder, channels="", runs=RUNS, prediction=prediction)


def test_a_decay_at_speed_neither_updates_nor_judges_the_model_at_rest(tmp_path):
    folder = decays(tmp_path, "true")
    write_report(folder.file, folder.output)
    rows = folder.table("natural-periods")
    assert {row["Run"] for row in rows} == {"rest"}
    assert float(rows[-1]["Predicted ζ"]) == pytest.approx(0.01, rel=0.05)
    assert any(
        row["Runs"] == "speed" and "not used to update" in row["Why"] for row in folder.table("left-out")
    )


def test_listing_unlike_decays_is_refused(tmp_path):
    folder = decays(tmp_path, '["rest", "speed"]')
    with pytest.raises(InputError, match=r"several conditions \(rest: at rest; speed: at 5 m/s\)"):
        write_report(folder.file, folder.output)


def test_runs_are_grouped_by_condition_however_it_was_typed(tmp_path):
    (tmp_path / "campaign.toml").write_text("""runs = [
        { id = "a", speed = 0.3048, heading = "-90 deg" },
        { id = "b", speed = "1 ft/s", heading = "270 deg" },
        { id = "c", speed = 0.5, heading = "270 deg" }, { id = "d", speed = 0.5 },
        { id = "e", speed = 0.5, configuration = "ballast" },
    ]""")
    runs = load_campaign(tmp_path / "campaign.toml").runs

    def grouped(*varied):
        return ["".join(run.id for run in alike) for alike in by_condition(runs, *varied).values()]

    assert grouped() == ["ab", "c", "d", "e"]
    assert grouped("speed") == ["abc", "d", "e"]
