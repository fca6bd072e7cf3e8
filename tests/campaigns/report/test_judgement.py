"""The report on a moored wind turbine in head seas, whose theory is 20 % low in surge."""

import json

import pytest
from support.campaigns import Folder
from support.floating_turbine import write_turbine

from tanktest.campaigns import write_report

pytestmark = [pytest.mark.xdist_group("turbine"), pytest.mark.usefixtures("few_pictures")]


@pytest.fixture(scope="module")
def turbine(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("turbine"))
    file, surges = write_turbine(folder.root, gains=(0.8, 1, 1.05), roll=0.3, seas=((3, 8), (10, 14)))
    return folder, write_report(file, folder.output), surges


def test_cross_talk_is_not_scored_and_real_roll_disagrees(turbine, tanktest):
    folder, report, _ = turbine
    result = json.loads(tanktest("report", folder.root / "campaign.toml", "--json", "--workers", 1).stdout)
    assert {one["channel"]: one["verdict"] for one in result["verdicts"]} == {
        "surge": "disagrees", "heave": "agrees", "pitch": "agrees",
        "sway": "not scored", "yaw": "not scored", "roll": "disagrees",
    }  # fmt: skip
    assert {one["prediction"] for one in result["verdicts"]} == {"theory"}
    assert "not scored for sway and yaw" in report.findings[0] and "cross-talk" in report.findings[0]
    rows = folder.table("significant-responses")
    assert {row["Verdict"] for row in rows if row["Channel"] in ("sway", "yaw")} == {"not scored"}


def test_only_heave_has_a_resonance_among_the_waves(turbine):
    (peak,) = turbine[0].table("peaks-theory")
    assert peak["Channel"] == "heave"
    assert float(peak["Measured period [s]"]) == pytest.approx(17.5, rel=0.05)


def test_slow_drift_is_stated_and_kept_out_of_the_scores(turbine):
    folder, report, surges = turbine
    for row in (row for row in folder.table("significant-responses") if row["Channel"] == "surge"):
        assert [float(row["Slow drift"]), float(row["Measured"])] == pytest.approx(
            surges[row["Run"]], rel=0.1
        )
        assert (float(row["Error [%]"]), row["Verdict"]) == (pytest.approx(-20, abs=3), "disagrees")
    (sentence,) = (one for one in report.findings if one.startswith("Slow drift"))
    assert sentence.startswith("Slow drift in surge is") and "in run S2" in sentence
    assert float(sentence.split()[5]) == pytest.approx(surges["S2"][0], rel=0.1)


def test_the_replay_starts_with_the_highest_sea_and_holds_the_channels_that_move(turbine):
    rows = turbine[0].table("replays")
    assert [(row["Run"], row["Channel"]) for row in rows[:4]] == [
        ("S2", name) for name in ("surge", "heave", "roll", "pitch")
    ]
    assert float(rows[0]["RMS error [%]"]) == pytest.approx(20, abs=3)


def test_the_summary_tells_of_the_drift_once(turbine):
    told = [one for one in turbine[1].findings if one.lower().startswith("slow drift")]
    assert len(told) == 1 and "near a period of" in told[0]


def test_drift_does_not_stand_in_for_a_cause_of_the_scores(turbine):
    page = turbine[1].page.read_text("utf-8")
    assert page.count("Slow drift holds") == 1
    assert ("slow_drift", "surge") in [(one.kind, one.channel) for one in turbine[1].diagnoses]
