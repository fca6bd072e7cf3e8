"""A report on a lab's folder, with simulations whose errors are known, as a client reads it."""

import re
from html import unescape

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from support import lab_folder
from support.campaigns import Folder

from tanktest.campaigns import write_report
from tanktest.campaigns.report.phrases import PHRASES
from tanktest.core import InputError
from tanktest.core.notices import WarningCode

pytestmark = [pytest.mark.xdist_group("simulations"), pytest.mark.usefixtures("few_pictures")]

SCALE, STRETCH, SHIFT, COG = 50, 50**0.5, 333.33, -0.2
FORCE = SCALE**3 * 1.025 / 1e3  # kN at full scale for each N
TIME = np.arange(0, 300, 0.05)
SEEDS = {"A": 1, "B": 2}
CHANNELS = '{ PtfmSurge = "surge", PtfmHeave = "heave", PtfmPitch = "pitch", FAIRTEN1 = "ML1" }'
HEAD = f"""
scale = {SCALE}
water.density = 1000
full_size_water.density = 1025
body.cog = [0, 0, {COG}]
[channels]
WP_2 = {{ role = "wave", down_wave = 0 }}
ML1.role = "tension"
P_slam = {{}}
volts = {{ unit = "V" }}
"""


def true_channels(seed):
    channels = lab_folder.in_waves(TIME, lab_folder.sea(TIME, 0.24, 2.0, seed))
    return channels | {"ML1": channels["ML1"] + lab_folder.PRETENSION}


def write_table(path, columns):
    np.savetxt(path, np.transpose(list(columns.values())), "%.8g", ",", header=",".join(columns), comments="")


def write_simulation(path, seed, time, *, wave=True):
    """At full scale and at the waterline, with heave a tenth too large and a start-up in surge."""
    true = {name: CubicSpline(TIME * STRETCH, one)(time + SHIFT) for name, one in true_channels(seed).items()}
    start_up = 60 * np.exp(-time / 40) * np.cos(time / 17)
    columns = {
        "Time [s]": time,
        "PtfmSurge [m]": SCALE * (true["Surge"] - COG * true["Pitch"]) + start_up,
        "PtfmHeave [m]": 1.1 * SCALE * true["Heave"],
        "PtfmPitch [deg]": np.degrees(true["Pitch"]),
        "FAIRTEN1 [kN]": FORCE * true["ML1"] + 100,
        "GenPwr [kW]": 0 * time,
    }
    write_table(path, columns | ({"Wave1Elev [m]": SCALE * true["WP_2"]} if wave else {}))


def simulation(name, file, channels=CHANNELS, more="at = [0, 0, 0]"):
    return f'[[simulations]]\nname = "{name}"\nfile = "{file}"\nrun = "A"\nchannels = {channels}\n{more}\n'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("simulations")
    units = {"WP_2": "m", "Surge": "m", "Heave": "m", "Pitch": "rad", "ML1": "N", "P_slam": "Pa"}
    for run, seed in SEEDS.items():
        true, noise = true_channels(seed), np.random.default_rng(seed).normal(size=TIME.size)
        columns = {
            f"{name} [{unit}]": true[name] + 1e-4 * true[name].std() * noise for name, unit in units.items()
        }
        write_table(root / f"{run}.csv", {"Time [s]": TIME} | columns | {"volts": true["Surge"]})
    uneven = np.cumsum(np.random.default_rng(0).uniform(0.1, 0.5, 5000))
    write_simulation(root / "same.csv", 1, np.arange(0, 1500, 0.25))
    write_simulation(root / "bare.csv", 1, uneven, wave=False)
    write_simulation(root / "other.csv", 3, np.arange(0, 1200, 0.5))
    true = true_channels(1)
    write_table(root / "small.csv", {"Time [s]": TIME[:3000] + 5, "z": -1e3 * true["Heave"][:3000]})
    heave = '{ PtfmHeave = "heave" }'
    tail = [
        simulation("same", "same.csv"),
        simulation("bare", "bare.csv", heave),
        simulation("other", "other.csv", heave),
        simulation("small", "small.csv", '{ z = "heave" }', 'size = "model"\nunits.z = "mm"\ngains.z = -1'),
        simulation("unscaled", "small.csv", '{ z = "heave" }', 'units.z = "mm"'),
        simulation("unit", "same.csv", '{ FAIRTEN1 = "heave" }'),
        simulation("typo", "same.csv", '{ PtfmHeeve = "heave" }'),
    ]
    runs = "".join(f'[[runs]]\nfile = "{run}.csv"\nwave = {{ hs = 0.24, tp = 2 }}\n' for run in SEEDS)
    folder = Folder(root, head=HEAD, channels="", runs=runs, prediction="", tail="".join(tail))
    folder.report = write_report(folder.file, folder.output)
    page = (folder.output / "report.html").read_text("utf-8")
    folder.text = " ".join(unescape(re.sub(r"(?s)<(style|script|svg).*?</\1>|<[^>]+>", "", page)).split())
    return folder


def test_the_shift_and_the_planted_errors_come_back(folder):
    found = folder.result("simulations/same-A/statistics")
    assert found.attrs["simulated"] == 1 and found["time_shift"] == pytest.approx(SHIFT, abs=0.02)
    ratios = found["std"].sel(source="simulation") / found["std"].sel(source="test")
    assert dict(zip(found["channel"].values, ratios.values, strict=True)) == pytest.approx(
        {"incident wave": 1, "surge": 1, "heave": 1.1, "pitch": 1, "ML1": 1}, abs=0.01
    )
    assert found["mean_difference"].sel(channel="ML1") == pytest.approx(100e3, rel=0.02)
    assert found["nrmse"].sel(channel="heave") == pytest.approx(0.1, abs=0.003)
    assert found["nrmse"].sel(channel="surge") < 0.05  # so it is moved, and its start-up is cut
    density = folder.result("simulations/same-A/spectra")["density"].sel(channel="heave").sum("frequency")
    assert density[1] / density[0] == pytest.approx(1.21, rel=0.01)
    rows = {row["Channel"]: row for row in folder.table("simulation-differences-same-A")}
    assert float(rows["heave"]["Deviation [%]"]) == pytest.approx(10, abs=0.3)
    assert f"The time shift is {float(found['time_shift']):.2f} s" in folder.text
    assert any(row["Channel"] == "GenPwr" for row in folder.table("left-out"))


@pytest.mark.parametrize(("name", "shift", "ratio"), [("bare", SHIFT, 1.1), ("small", -5 * STRETCH, 1)])
def test_a_response_gives_the_shift_at_uneven_steps_and_at_model_scale(folder, name, shift, ratio):
    found = folder.result(f"simulations/{name}-A/statistics")
    assert found["time_shift"] == pytest.approx(shift, abs=0.05)
    assert found["std"][1] / found["std"][0] == pytest.approx(ratio, abs=0.01)
    assert (
        "hides any error of phase in heave" in folder.text
        and f"{name} of run A" not in folder.report.warnings
    )


def test_other_waves_give_only_spectra_and_statistics(folder):
    found = folder.result("simulations/other-A/statistics")
    assert np.isnan(found["time_shift"]) and "nrmse" not in found
    assert "Only spectra and statistics are compared" in folder.text


def test_mistakes_in_a_simulation_are_named_and_stop_nothing_else(folder):
    failures = folder.report.failures
    assert failures.keys() == {"the simulation unit of run A", "the simulation typo of run A"}
    assert "FAIRTEN1 is in N, but heave of run 'A' is in m" in failures["the simulation unit of run A"]
    assert "Did you mean 'PtfmHeave'" in failures["the simulation typo of run A"]
    assert "scale_differs" in [one.code for one in folder.report.warnings["unscaled of run A"]]


def test_an_unknown_run_is_refused_before_any_work(folder, tmp_path):
    wrong = folder.root / "wrong.toml"
    wrong.write_text(folder.file.read_text().replace('run = "A"', 'run = "C"', 1))
    with pytest.raises(InputError, match=r"simulations\[1\]: no run 'C'"):
        write_report(wrong, tmp_path)


def test_the_summary_gives_the_largest_samples_of_all_seeds(folder):
    rows = {row["Channel"]: row for row in folder.table("largest-responses")}
    for name, source, unit, factor in (("heave", "Heave", "m", SCALE), ("ML1", "ML1", "kN", FORCE)):
        largest, run = max((true_channels(seed)[source].max(), run) for run, seed in SEEDS.items())
        assert float(rows[name]["Greatest"]) == pytest.approx(factor * largest, rel=1e-3)
        assert (rows[name]["Unit"], rows[name]["Greatest in run"]) == (unit, run)
    rises = (
        np.count_nonzero(np.diff((true_channels(seed)["P_slam"] > 0).astype(int)) == 1) for seed in (1, 2)
    )
    assert f"An impact showed in P_slam {max(rises)} times" in folder.text


def test_seeds_share_a_part_and_its_figure_and_spectra_hold_the_slow_motion(folder):
    assert "This sea was measured in runs A and B" in folder.text
    assert [file.name for file in (folder.output / "figures").glob("sea-*.png")] == ["sea-A-1.png"]
    surge = folder.result("runs/A/spectra")["density"].sel(channel="surge")
    assert surge["period"][surge.argmax("frequency")] == pytest.approx(15 * STRETCH, rel=0.15)


def test_warnings_are_words_on_the_page_and_codes_in_the_files(folder):
    assert PHRASES.keys() == set(WarningCode) and len(set(PHRASES.values())) == len(PHRASES)
    assert not [code for code in WarningCode if "_" in code and code in folder.text]
    row = folder.table("runs")[0]
    assert row["Quality"].split("; ") == [PHRASES[code] for code in row["Warning codes"].split()]
    assert "slow_drift" in row["Warning codes"]
    summary = folder.text[folder.text.index("A model at 1:50") : folder.text.index("By Froude's law")]
    assert "There is no result for the simulation unit" in summary and not re.search(r"[=\[\]]", summary)


def test_no_warning_is_about_a_result_that_is_not_given(folder):
    told = {(one.code, one.channel) for one in folder.report.warnings["A"]}
    assert {("slow_drift", "Surge"), ("not_scaled", "volts")} <= told
    assert not told & {("slow_drift", "volts"), ("noise_only", "P_slam")}


def test_a_run_with_no_gauge_meets_a_simulation_that_diverged(tmp_path):
    heave = true_channels(1)["Heave"]
    write_table(tmp_path / "A.csv", {"Time [s]": TIME * STRETCH, "Heave [m]": SCALE * heave})
    diverged = np.where(TIME < 200, 1.1 * SCALE * heave, np.nan)
    write_table(
        tmp_path / "s.csv", {"Time [s]": TIME * STRETCH - SHIFT, "heave [m]": diverged, "n [m]": TIME}
    )
    head, runs = f'scale = {SCALE}\nreport.size = "model"', '[[runs]]\nfile = "A.csv"\nsize = "full"'
    folder = Folder(tmp_path, head, simulation("s", "s.csv", "{}", ""), "", runs, "")
    report = write_report(folder.file, folder.output)
    found = folder.result("simulations/s-A/statistics")
    assert found["time_shift"] == pytest.approx(SHIFT / STRETCH, abs=0.005)
    assert found["max"].values.ravel() == pytest.approx(heave[TIME < 200].max() * np.array([1, 1.1]))
    assert found["std"][1] / found["std"][0] == pytest.approx(1.1, abs=0.002)
    assert "gap" in [one.code for one in report.warnings["s of run A"]]
    assert float(folder.table("largest-responses")[0]["Greatest"]) == pytest.approx(heave.max())
