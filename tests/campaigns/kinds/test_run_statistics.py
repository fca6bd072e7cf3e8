"""A lab's folder through `report` and `stats`, against numpy on the files' own columns."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.lab_folder import PRETENSION, SENSORS, true_raos, write_lab_folder
from support.random_seas import sea

from tanktest.campaigns import load_campaign, write_report
from tanktest.core import InputError, load

pytestmark = [pytest.mark.xdist_group("run statistics"), pytest.mark.usefixtures("few_pictures")]

RUNS = ("T001_zero", "T203_reg", "T301_irr", "T302_irr", "T303_irr", "T305_irr")
CAMPAIGN = """
scale = 50
water.density = 1000
full_size_water.density = 1025
defaults.zero = "T001_zero"
runs = [
    { file = "T001_zero.csv", kind = "zero" },
    { file = "T203_reg.csv" },
    { pattern = "T3*.csv" },
    { id = "T305_irr", wind = "3 m/s" },
    { id = "again", file = "T301_irr.csv", start = 40 },
]
channels.WP_2 = { role = "wave", down_wave = 0 }
derived.bow.expression = "Heave - 0.5 m * Pitch"
derived.power.expression = "Fx * derivative(Surge)"
points.deck = { position = [0, 0, 0.3], gauge = "WP_2" }
"""
TO_FULL_SCALE = {"mm": 50, "deg": 1, "m/s2": 1, "N": 1.025 * 50**3, "kPa": 1.025 * 50, "m/s": 50**0.5}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = write_lab_folder(tmp_path_factory.mktemp("lab"), RUNS)
    (folder / "campaign.toml").write_text(CAMPAIGN)
    report = write_report(folder / "campaign.toml", folder / "report")
    assert not report.failures
    return folder


def result(lab, group):
    return load(lab / "report" / "results.nc", group=group)


def columns(path, window=(-np.inf, np.inf)):
    """The file's channels in SI."""
    table = pd.read_csv(path, comment="#", index_col=0)
    table = table[(table.index > window[0] - 1e-6) & (table.index < window[1] + 1e-6)]
    return {
        name: table[f"{name} [{unit}]"].to_numpy() / factor for name, (unit, factor, _) in SENSORS.items()
    }


def by_numpy(values):
    return [
        values.mean(),
        values.std(),
        values.min(),
        values.max(),
        stats.skew(values),
        stats.kurtosis(values) + 3,
    ]


KEYS = ("mean", "std", "min", "max", "skewness", "kurtosis")


@pytest.mark.parametrize("run", RUNS[1:])
def test_every_channel_of_every_run_equals_numpy(lab, run):
    found, zeros = result(lab, f"runs/{run}/statistics"), columns(lab / "T001_zero.csv")
    for name, values in columns(lab / f"{run}.csv", (found.window_start, found.window_end)).items():
        values = (values - (0 if name.startswith("ML") else zeros[name].mean())) * TO_FULL_SCALE[
            SENSORS[name][0]
        ]
        row = found.isel(channel=found.source.values.tolist().index(name))
        assert [float(row[key]) for key in KEYS] == pytest.approx(by_numpy(values), rel=1e-7), name


def test_the_command_equals_numpy(lab, tanktest):
    found = tanktest.json("stats", lab / "T305_irr.csv", "--start", 30, "--end", 280, "--duration", "3 h")
    measured = columns(lab / "T305_irr.csv", (30, 280))
    for name, values in measured.items():
        assert [found["channels"][name][key] for key in KEYS] == pytest.approx(by_numpy(values), rel=1e-7)
    assert found["duration"] == 10_800 and list(found["tensions"]) == ["ML1", "ML2"]
    assert [one["peak"] for one in found["impacts"]["P_slam"]["events"]] == pytest.approx(
        measured["P_slam"][(measured["P_slam"] > 1900) & (np.roll(measured["P_slam"], 1) < 1900)]
    )
    printed = tanktest("stats", lab / "T305_irr.csv", "--scale", 50, "--derive", "bow=Heave - 1 m * Pitch")
    assert "Likeliest extremes" in printed.stdout and "impact_too_short" in printed.stderr


def test_slams_lines_and_the_air_gap_reach_the_tables(lab):
    measured, tables = columns(lab / "T305_irr.csv"), lab / "report" / "tables"
    slams = pd.read_csv(tables / "impacts.csv", index_col="Run").loc["T305_irr"]
    assert slams["Largest"] == pytest.approx(measured["P_slam"].max() * 1.025 * 50, rel=1e-3)
    assert slams["Impacts"] == np.count_nonzero(np.diff((measured["P_slam"] > 1900).astype(int)) == 1)
    lines = pd.read_csv(tables / "line-tensions.csv", index_col=["Run", "Channel"]).loc["T305_irr"]
    assert lines["Pretension"].values == pytest.approx(PRETENSION * 1.025 * 50**3, rel=0.01)
    found = result(lab, "runs/T305_irr/air_gap")
    inside = columns(lab / "T305_irr.csv", (found.window_start, found.window_end))
    gap = 0.3 * np.cos(inside["Pitch"]) + inside["Heave"] - inside["WP_2"]
    assert found.least.item() == pytest.approx(50 * gap.min(), abs=0.01)
    assert found.closings.item() == np.count_nonzero(np.diff((gap < 0).astype(int)) == 1) > 0
    assert {"statistics", "rainflow", "impact-events"} <= set(
        pd.ExcelFile(lab / "report" / "tables.xlsx", "calamine").sheet_names
    )


def test_a_linear_derived_channel_has_its_rao_and_a_product_has_none(lab):
    rao = result(lab, "measured/all/rao")
    regular, truth = rao.isel(frequency=rao.run == "T203_reg"), true_raos(np.pi)
    assert regular.response.sel(channel="bow").item() == pytest.approx(
        truth["Heave"] - 0.5 * truth["Pitch"], rel=0.03
    )
    assert "power" not in rao.channel.values
    assert result(lab, "runs/T203_reg/statistics").unit.sel(channel="power") == "W"


def test_seeds_leave_out_a_repeat_and_a_run_in_wind(lab):
    (table,) = (lab / "report" / "tables").glob("seeds*.csv")
    row = pd.read_csv(table, index_col="Channel").loc["heave"]
    maxima = [result(lab, f"runs/{run}/statistics")["max"].sel(channel="heave") for run in RUNS[2:5]]
    assert row["Seeds"] == 3 and row["Mean of the maxima"] == pytest.approx(np.mean(maxima))
    assert set(result(lab, "measured/wind-21-21-m-s/rao").run.values) == {"T305_irr"}
    assert (lab / "report" / "figures" / "across-conditions.png").exists()


def test_channels_of_noise_stay_in_the_files_but_get_no_figure(lab):
    drawn = {path.stem.split("-")[1] for path in (lab / "report" / "figures").glob("rao-*.png")}
    assert {"heave", "pitch"} <= drawn and not {"sway", "roll", "yaw"} & drawn
    assert "sway" in pd.read_csv(lab / "report" / "tables" / "rao.csv")["Channel"].values


def test_a_gap_in_a_sensor_off_the_centre_still_gives_both_its_rows(tmp_path):
    wave = sea(np.random.default_rng(1), rate=20, duration=300)
    time, pitch = np.arange(wave.size) / 20, np.roll(wave, 6)
    sensor = np.where(abs(time - 100) < 5, np.nan, 0.6 * wave - 0.5 * pitch)
    table = {"time [s]": time, "wave [m]": wave, "Z [m]": sensor, "pitch [rad]": pitch}
    pd.DataFrame(table).to_csv(tmp_path / "a.csv", index=False)
    text = 'runs = [{ file = "a.csv" }]\nchannels.Z = { role = "heave", position = [0.5, 0, 0] }'
    (tmp_path / "campaign.toml").write_text(text)
    write_report(tmp_path / "campaign.toml", tmp_path / "report")
    found = result(tmp_path, "runs/a/statistics")
    assert found["std"].sel(channel="Z") == pytest.approx(np.nanstd(sensor))
    assert found["std"].sel(channel="heave") == pytest.approx(0.6 * wave[~np.isnan(sensor)].std())
    assert found.hm0.sel(channel="heave") == pytest.approx(2.4 * wave.std(), rel=0.05)


def full_scale_campaign(folder, keys):
    wave = sea(np.random.default_rng(0), hs=4, tp=10, rate=2, duration=3000)
    pd.DataFrame({"time [s]": np.arange(wave.size) / 2, "wave [m]": wave, "heave [m]": wave / 2}).to_csv(
        folder / "S1.csv", index=False
    )
    (folder / "campaign.toml").write_text(f'scale = 70\n[[runs]]\nfile = "S1.csv"\n{keys}')
    return wave, write_report(folder / "campaign.toml", folder / "report")


def test_a_record_at_full_scale_says_so_with_its_own_times_and_sea(tmp_path):
    wave, report = full_scale_campaign(
        tmp_path,
        'size = "full"\nstart = 500\nend = 2500\nwave = { hs = 4, tp = 10 }\n'
        "hs_tolerance = 0.15\ntp_tolerance = 0.15",
    )
    found = result(tmp_path, "runs/S1/statistics").sel(channel="wave")
    assert (found.window_start, found.window_end) == pytest.approx((500, 2500))
    assert found["std"] == pytest.approx(wave[1000:5001].std())
    assert found.time_of_max == pytest.approx(500 + wave[1000:5001].argmax() / 2)
    assert result(tmp_path, "runs/S1/wave_calibration").passed.item()
    assert "looks_full_scale" not in [one.code for one in report.warnings.get("S1", ())]


def test_a_gap_in_a_full_scale_record_is_told_at_the_files_own_time(tmp_path):
    full_scale_campaign(tmp_path, 'size = "full"')
    table = pd.read_csv(tmp_path / "S1.csv")
    table.drop(range(2000, 2100)).to_csv(tmp_path / "S1.csv", index=False)
    report = write_report(tmp_path / "campaign.toml", tmp_path / "report")
    starts = [one.start for one in report.warnings["S1"] if one.code == "gap"]
    assert len(starts) > 1 and starts == pytest.approx([1000] * len(starts), abs=1)


def test_one_that_does_not_say_so_is_warned_of(tmp_path, tanktest):
    assert "looks_full_scale" in [one.code for one in full_scale_campaign(tmp_path, "")[1].warnings["S1"]]
    assert "looks_full_scale" in tanktest("stats", tmp_path / "S1.csv", "--scale", 70).stderr


def test_a_bad_expression_names_its_line(tmp_path):
    failures = full_scale_campaign(tmp_path, 'size = "full"\n[derived.x]\nexpression = "2 * haeve"')[
        1
    ].failures
    assert "line 6, derived.x, character 5: there is no channel 'haeve'" in failures["derived channel x"]
    (tmp_path / "campaign.toml").write_text('[derived]\na.expression = "b"\nb.expression = "2 * a"')
    with pytest.raises(InputError, match=r"line [23], derived\.[ab], .* cycle"):
        load_campaign(tmp_path)


def test_a_logs_wind_is_a_condition_unless_it_is_a_remark(tmp_path):
    (tmp_path / "log.csv").write_text("run,wind [kn],size\nA,10,large\nB,on,full\n")
    (tmp_path / "campaign.toml").write_text('[[runs]]\nlog = "log.csv"')
    first, second = load_campaign(tmp_path).runs
    assert (first.wind, first.size, first.notes) == (pytest.approx(5.144, abs=1e-3), None, "size: large")
    assert (second.wind, second.size, second.notes) == (None, "full", "wind: on")


@pytest.mark.parametrize(("kind", "body"), [("wave_calibration", "absent"), ("fixed_body", "fixed")])
def test_a_kind_says_where_the_body_is_at_full_scale_too(tmp_path, kind, body):
    (tmp_path / "campaign.toml").write_text(f'scale = 36\n[[runs]]\nid = "A"\nsize = "full"\nkind = "{kind}"')
    assert load_campaign(tmp_path).runs[0].body == body


def test_two_loggers_a_sum_of_load_cells_and_a_bad_expression(tmp_path):
    slow, quick = np.arange(600) / 20, np.arange(6000) / 200
    wave, load = 0.05 * np.sin(4 * slow), np.sin(4 * quick) + np.interp(quick, [9.97, 10, 10.05], [0, 20, 0])
    pd.DataFrame({"time [s]": slow, "wave [m]": wave}).to_csv(tmp_path / "a.csv", index=False)
    pd.DataFrame({"time [s]": quick, "F1 [N]": load, "F2 [N]": load}).to_csv(tmp_path / "b.csv", index=False)
    (tmp_path / "campaign.toml").write_text(
        'runs = [{ id = "R", file = ["a.csv", "b.csv"] }]\n'
        'derived.total.expression = "F1 + F2"\nderived.bad.expression = "F1 + wave"'
    )
    report = write_report(tmp_path / "campaign.toml", tmp_path / "report")
    assert list(report.failures) == ["derived channel bad"]
    assert "line 3, derived.bad, character 4: '+' needs" in report.failures["derived channel bad"]
    assert "gap" not in [one.code for one in report.warnings["R"]]
    assert result(tmp_path, "runs/R/impacts").largest.sel(channel="total") == pytest.approx(2 * load.max())
