"""From a lab's folder to a report in two commands."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import lab_folder as lab

from tanktest.campaigns import load_campaign, write_report
from tanktest.core import load

pytestmark = [pytest.mark.xdist_group("init"), pytest.mark.usefixtures("few_pictures")]
FEW = ("T011_decay_heave", "T100_wavecal", "T202_reg")


def written(folder, runs=tuple(lab.KINDS)):
    return lab.write_lab_folder(folder, runs, rate=10, sea_duration=200)


@pytest.fixture(scope="module")
def whole(tanktest, tmp_path_factory):
    """What the two commands print, with no edit between them."""
    found = tanktest.json("init", written(tmp_path_factory.mktemp("lab")))
    return found, tanktest.json("report", found["campaign"], "--workers", 1)


def test_every_run_is_analysed_as_its_own_kind(whole):
    found, report = whole
    assert {run["id"]: run["kind"] for run in found["runs"]} == lab.KINDS
    assert [run["motion"] for run in found["runs"] if run["kind"] == "decay"] == ["surge", "heave", "pitch"]
    assert len(report["runs"]) == 20 and not report["failures"] and report["simulated"]
    for run, (_, period, zeta, _) in lab.DECAYS.items():
        decay = load(report["results"], group=f"runs/{run}/decay")
        assert (decay["natural_period"], decay["zeta"]) == pytest.approx((period, zeta), rel=0.02)


def test_roles_partners_and_wind(whole):
    found, _ = whole
    assert {name: one["role"] for name, one in found["channels"].items() if one["role"] != name.lower()} == {
        "WG1": "wave", "WP_2": "wave", "Acc_z": "acceleration_z", "Fx": "force_x", "ML1": "tension",
        "ML2": "tension", "RWP1": "relative_wave", "P_slam": None, "Wind": None,
    }  # fmt: skip
    assert found["channels"]["Pitch"]["unit"] == "rad"
    calibrations = {sea: run for run, sea in lab.CALIBRATIONS.items()}
    campaign = load_campaign(found["campaign"])
    for run, (*sea, wind) in lab.SEAS.items():
        assert campaign.run(run).waves_alone == calibrations.get(tuple(sea))
        assert (campaign.run(run).wind or 0) == pytest.approx(wind, abs=0.02)


def test_without_the_answers_amplitudes_are_given_and_phases_withheld(whole):
    found, report = whole
    said = "\n".join(report["findings"])
    for asked, assumed in (("scale =", "No scale"), ("depth =", "No depth"), ("WG1.down_wave", "no phase")):
        assert any(asked in question for question in found["questions"]) and assumed in said
    rao = load(report["results"], group="measured/all/rao")
    assert not rao.attrs["has_phase"] and np.isnan(rao["phase_margin"]).all()
    for run, period in lab.PERIODS.items():
        heave = rao["response"].sel(channel="heave").values[rao["run"] == run].item()
        assert heave == pytest.approx(abs(lab.true_raos(2 * np.pi / period)["Heave"]), rel=0.03)
    assert "gauge_place_unknown" in {one["code"] for one in report["warnings_by_source"]["T302_irr"]}


def test_the_lines_to_fill_in_give_the_phases(tanktest, tmp_path):
    calibration = written(tmp_path, ("T100_wavecal", "T300_irr")) / "T100_wavecal.csv"
    calibration.write_text("".join(calibration.read_text().splitlines(keepends=True)[:1500]))
    path = Path(tanktest.json("init", tmp_path)["campaign"])
    assert load_campaign(path).run("T300_irr").waves_alone == "T100_wavecal"
    text = path.read_text("utf-8")
    for key, answer in {"depth": 20, "WG1.down_wave": -3, "WP_2.down_wave": 0}.items():
        text = text.replace(f'# {key} = "? m"', f'{key} = "{answer} m"')
    path.write_text(text, "utf-8")
    report = write_report(path, tmp_path / "report")
    rao = load(report.results, group="measured/all/rao").sel(channel="heave", frequency=slice(0.6, 0.9))
    ratio = rao["response"].values / lab.true_raos(2 * np.pi * rao["frequency"].values)["Heave"]
    assert ratio.size > 3 and np.abs(ratio - 1).max() < 0.07
    # The calibration stops at 150 s, and the sea runs on to 195 s.
    statistics = load(report.results, group="runs/T300_irr/statistics")
    assert statistics.attrs["window_end"] > 190


def test_an_existing_file_is_kept_and_the_new_runs_lines_are_printed(tanktest, tmp_path):
    tanktest("init", written(tmp_path, FEW), "--scale", "1:50", "--gauge", "wg1=-3", "--depth", "deep")
    path = tmp_path / "campaign.toml"
    before = path.read_text("utf-8").replace('file = "T100_', 'id = "calibration"\nfile = "T100_')
    path.write_text(before, "utf-8")
    assert "has every run" in tanktest("init", tmp_path).stdout
    printed = tanktest("init", written(tmp_path, ["T300_irr"])).stdout
    assert path.read_text("utf-8") == before
    path.write_text(before + printed[printed.index("[[runs]]") :], "utf-8")
    campaign = load_campaign(path)
    assert (campaign.run("T300_irr").waves_alone, len(campaign.runs)) == ("calibration", 4)
    assert (campaign.tables.scale, campaign.channels["WG1"].down_wave) == (50, -3)


def test_bad_input_writes_nothing(tanktest, tmp_path):
    assert "no such folder" in tanktest.error("init", tmp_path / "absent")
    (tmp_path / "plan.pdf").touch()
    assert re.search(r"no record.*\n  plan.pdf: a document", tanktest.error("init", tmp_path))
    assert "Did you mean 'WG1'" in tanktest.error("init", written(tmp_path, FEW[2:]), "--gauge", "WG11=-3")
    assert not (tmp_path / "campaign.toml").exists()


def test_a_run_with_no_gauge_gives_its_statistics(tmp_path):
    (written(tmp_path, ["T202_reg"]) / "campaign.toml").write_text('[[runs]]\npattern = "*.csv"')
    report = write_report(tmp_path, tmp_path / "report")
    assert not report.failures and "no_gauge" in {one.code for one in report.warnings["T202_reg"]}
    highest = load(report.results, group="runs/T202_reg/statistics")["max"].sel(channel="WP_2")
    assert highest == pytest.approx(lab.AMPLITUDE, rel=0.03)


def test_a_repeated_error_is_said_once_with_its_runs(tanktest, tmp_path):
    runs = ["T200_reg", "T201_reg", "T202_reg"]
    text = '[[runs]]\npattern = "*.csv"\ngauges = "WG1"\n[[runs]]\nfile = "lost.csv"'
    (written(tmp_path, runs) / "campaign.toml").write_text(text)
    failed = tanktest("report", tmp_path, "--workers", 1, status=1).stderr.splitlines()
    assert len(failed) == 2 and failed[0].startswith(f"Failed, runs {', '.join(runs)}: no channel in metres")
    page = (tmp_path / "report" / "report.html").read_text("utf-8")
    left_out = re.search(r'(?s)id="left_out".*?</table>', page)[0]
    assert left_out.count("no channel in metres") == 1 and all(run in left_out for run in runs)


def test_calm_water_does_not_pass_for_a_sea(tmp_path):
    text = '[channels]\nWP_2.role = "wave"\n[[runs]]\npattern = "*.csv"'
    (written(tmp_path, ["T001_zero"]) / "campaign.toml").write_text(text)
    assert "show no waves" in write_report(tmp_path, tmp_path / "report").failures["run T001_zero"]
