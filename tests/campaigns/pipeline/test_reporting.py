import json
import math
import re
import zipfile

import numpy as np
import pytest
import xarray as xr
from support.campaigns import PERIODS, Folder, regular_run, true_rao, write_prediction
from support.random_seas import sea

from tanktest.campaigns import write_report
from tanktest.core import InputError, make_run, save


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path).add_runs(PERIODS[2:4])


def test_raos_are_reported_at_full_scale_with_their_phase(tmp_path):
    folder = Folder(tmp_path, head="scale = 25").add_runs(PERIODS[1:5])
    write_prediction(tmp_path / "theory.csv", scale=25)
    report = write_report(folder.file, folder.output)
    measured, truth = folder.result("measured/all/rao"), true_rao(PERIODS[4:0:-1])
    assert measured["period"].values == pytest.approx(5 * np.array(PERIODS[4:0:-1]), rel=1e-3)
    assert measured["response"].sel(channel="heave").values == pytest.approx(truth["heave"], rel=0.01)
    assert measured["response"].sel(channel="pitch").values == pytest.approx(truth["pitch"] / 25, rel=0.01)
    assert list(folder.result("correlation/theory/comparison")["verdict"].values) == ["agrees", "agrees"]
    assert not report.failures and not report.warnings
    row = next(row for row in folder.table("rao") if (row["Channel"], row["Run"]) == ("pitch", "R1"))
    assert float(row["Amplitude"]) == pytest.approx(math.degrees(abs(true_rao(1.0)["pitch"])) / 25, rel=0.01)
    assert (row["Unit"], row["Data"]) == ("deg/m", "simulated")
    assert xr.load_dataset(report.results)["run"].values.tolist() == ["R1", "R2", "R3", "R4"]


def test_us_units(folder):
    folder.tail = '[report]\nunits = "us"'
    write_report(folder.file, folder.output)
    row = next(row for row in folder.table("rao") if (row["Channel"], row["Run"]) == ("pitch", "R1"))
    assert row["Unit"] == "deg/ft"
    assert float(row["Amplitude"]) == pytest.approx(
        0.3048 * math.degrees(abs(true_rao(1.15)["pitch"])), rel=0.01
    )


def test_a_sea_gives_significant_responses_and_a_replay(tmp_path):
    wave = sea(3, hs=0.05, tp=1.5, rate=20, duration=400)
    frequency = np.fft.rfftfreq(wave.size, 1 / 20)[1:]
    heave = np.fft.irfft(np.fft.rfft(wave) * np.r_[0, true_rao(1 / frequency)["heave"]], wave.size)
    save(
        make_run({"gauge": wave, "z": heave}, rate=20, units={"gauge": "m", "z": "m"}),
        tmp_path / "runs/sea.nc",
    )
    write_prediction(tmp_path / "theory.csv")
    folder = Folder(
        tmp_path, channels='[channels]\ngauge = { role = "wave", down_wave = 0 }\nz.role = "heave"'
    )
    folder.runs += 'kind = "extremes"\nwave = { hs = 0.05, tp = 1.5 }'
    assert not write_report(folder.file, folder.output).failures
    (row,) = folder.table("significant-responses")
    assert [float(row["Measured"]), float(row["Predicted"])] == pytest.approx([4 * heave.std()] * 2, rel=0.03)
    assert float(folder.table("replays")[0]["Correlation"]) > 0.99
    assert float(folder.table("seas")[0]["Hm0 [m]"]) == pytest.approx(4 * wave.std(), rel=0.01)
    assert (folder.output / "figures" / "extremes-heave-sea.svg").exists()


def test_stopwatch_decay_and_published_values_of_moses(tmp_path):
    path = tmp_path / "campaign.toml"
    path.write_text("""
        scale = "1:13"
        [[runs]]
        id = "bare"
        channel = "heave"
        peaks = ["9 in", "1.35 in"]
        cycles = 4
        period = "7.5 s"
        [[printed]]
        label = "Heave period"
        value = "27.0 s"
        of = "bare"
        result = "period"
    """)
    write_report(path, tmp_path / "report")
    (decay,), (printed,) = (Folder(tmp_path).table(name) for name in ("decays", "printed-figures"))
    assert float(decay["Damping ratio ζ"]) == pytest.approx(0.075, abs=5e-4)
    assert float(printed["Ours"]) == pytest.approx(27.0, abs=0.05)


def test_a_bad_run_is_reported_and_does_not_stop_the_others(folder, tanktest):
    save(regular_run(1.0).isel(time=slice(20)), folder.root / "runs" / "short.nc")
    (folder.root / "runs" / "cut.nc").write_bytes((folder.root / "runs" / "R1.nc").read_bytes()[:900])
    folder.tail = '[[runs]]\nfile = "absent.csv"'
    result = json.loads(tanktest("report", folder.file, "--json", status=1).stdout)
    assert set(result["failures"]) == {"run short", "run cut", "run absent"}
    assert "absent.csv: no such file" in result["failures"]["run absent"]
    assert "short" in result["failures"]["run short"].removeprefix(str(folder.root / "runs" / "short.nc"))
    assert "unexpectedly" not in str(result["failures"])
    assert set(folder.result("measured/all/rao")["run"].values) == {"R1", "R2"}
    assert "absent.csv: no such file" in (folder.output / "report.html").read_text("utf-8")


def test_a_channel_that_no_record_has_is_a_failure(folder, tanktest):
    folder.channels += 'thetta = { role = "roll" }'
    message = tanktest("report", folder.file, status=1).stderr
    assert "channels.thetta: no record has this channel. Did you mean 'theta'?" in message


def test_volts_do_not_pass_for_metres(tmp_path):
    run = regular_run(1.3)
    run["z"].attrs["units"] = "V"
    save(run, tmp_path / "runs" / "volts.nc")
    folder = Folder(tmp_path).add_runs(())
    report = write_report(folder.file, folder.output)
    assert [(n.code, n.channel) for n in report.warnings["volts"]] == [("role_without_unit", "z")]
    assert folder.result("correlation/theory/comparison")["channel"].values.tolist() == ["pitch"]


def test_users_text_stays_text(folder):
    folder.runs = """
        [[runs]]
        id = "<script>alert(1)</script>"
        file = "runs/R1.nc"
        notes = "<img src=x>"
        [[runs]]
        id = "=1+1"
        file = "runs/R2.nc"
    """
    folder.head = 'title = "<b>$x_$</b>"'
    folder.prediction = folder.prediction.replace('"theory"', '"../$^$ <i>"')
    folder.tail = '[report.text]\nsummary = "<script>mine</script>"'
    assert not write_report(folder.file, folder.output).failures
    page = (folder.output / "report.html").read_text("utf-8")
    assert not re.search("<script|<img src=x|<b>\\$|<i>", page)
    assert "&lt;script&gt;mine" in page
    assert [row["Run"] for row in folder.table("runs")] == ["<script>alert(1)</script>", "'=1+1"]
    with zipfile.ZipFile(folder.output / "tables.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
        assert any(b"<t>=1+1</t>" in book.read(name) for name in book.namelist())
    assert sorted(path.name for path in folder.root.iterdir()) == [
        "campaign.toml",
        "report",
        "runs",
        "theory.csv",
    ]


def test_a_rerun_replaces_only_its_own_files(folder):
    write_report(folder.file, folder.output)
    mine = folder.output / "figures" / "mine.png"
    mine.write_bytes(b"mine")
    (folder.root / "runs" / "R2.nc").unlink()
    write_report(folder.file, folder.output)
    assert mine.read_bytes() == b"mine"
    assert [path.name for path in (folder.output / "figures").glob("run-*.png")] == ["run-R1.png"]


def test_a_strangers_file_is_not_overwritten(folder):
    folder.output.mkdir()
    (folder.output / "results.nc").write_bytes(b"a day in the tank")
    with pytest.raises(InputError, match="not part of an earlier report"):
        write_report(folder.file, folder.output)
    assert (folder.output / "results.nc").read_bytes() == b"a day in the tank"


def test_a_moment_is_moved_to_the_centre_of_gravity_in_the_rao_and_the_statistics(tmp_path):
    wave = sea(4, hs=0.05, tp=1.5, rate=20, duration=200)
    # 100 N a metre of wave, acting 0.1 m above the centre of gravity and 0.7 m below the balance.
    channels = {"gauge": wave, "force_x": 100 * wave, "moment_y": -70 * wave}
    save(
        make_run(channels, rate=20, units={"gauge": "m", "force_x": "N", "moment_y": "Nm"}),
        tmp_path / "runs/a.nc",
    )
    sensors = '[channels]\ngauge = { role = "wave", down_wave = 0 }\nmoment_y.position = [0, 0, 0.5]'
    folder = Folder(tmp_path, head="body.cog = [0, 0, -0.3]", channels=sensors, prediction="")
    folder.runs += 'body = "fixed"'
    write_report(folder.file, folder.output)
    response = folder.result("measured/all/rao")["response"].sel(channel="moment_y").dropna("frequency")
    assert response.values == pytest.approx(10, rel=0.01)
    significant = folder.result("runs/a/statistics")["hm0"].sel(channel="moment_y")
    assert float(significant) == pytest.approx(40 * wave.std(), rel=0.02)


def test_the_still_water_of_a_waves_alone_run_does_not_thin_its_sea(tmp_path):
    wave = np.pad(sea(5, hs=0.05, tp=1.5, rate=20, duration=200), 1200)
    for name in ("alone", "body"):
        channels = {"gauge": wave + 1e-5 * np.random.default_rng(len(name)).normal(size=wave.size), "z": wave}
        save(make_run(channels, rate=20, units={"gauge": "m", "z": "m"}), tmp_path / f"runs/{name}.nc")
    runs = '[[runs]]\nid = "alone"\nbody = "absent"\n[[runs]]\nid = "body"\nwaves_alone = "alone"'
    sensors = '[channels]\ngauge = { role = "wave", down_wave = 0 }\nz.role = "heave"'
    folder = Folder(tmp_path, channels=sensors, runs=runs, prediction="")
    assert not write_report(folder.file, folder.output).failures
    assert folder.result("runs/body/sea")["hm0"].item() == pytest.approx(4 * wave[1200:-1200].std(), rel=0.04)


def test_a_file_of_the_report_that_the_campaign_reads_is_kept(folder):
    write_report(folder.file, folder.output)
    adopted = folder.output / "tables" / "scores-theory.csv"
    adopted.write_bytes((folder.root / "theory.csv").read_bytes())
    folder.prediction = '[[predictions]]\nname = "adopted"\ntable = "report/tables/scores-theory.csv"'
    write_report(folder.file, folder.output)
    assert adopted.read_bytes() == (folder.root / "theory.csv").read_bytes()


def test_runs_and_predictions_that_do_not_belong_together_are_pointed_out(folder):
    save(regular_run(1.0).assign_attrs(heading=math.pi / 2), folder.root / "runs" / "beam.nc")
    in_volts = regular_run(1.7)
    in_volts["z"].attrs["units"] = "V"
    save(in_volts, folder.root / "runs" / "volts.nc")
    folder.head, folder.tail = (
        "scale = 4",
        'configuration = "balast"\n[[runs]]\nid = "again"\nfile = "runs/R1.nc"\nspeed = 0',
    )
    report = write_report(folder.file, folder.output)
    assert list(report.failures) == ["run beam"]
    assert "recorded at a heading of 90 deg" in report.failures["run beam"]
    assert [notice.code for notice in report.warnings["again"]] == ["same_record"]
    assert "not_scaled" in [notice.code for notice in report.warnings["volts"]]
    assert any(finding.startswith("The prediction “theory” is not compared") for finding in report.findings)
