import numpy as np
import pytest
from support.campaigns import Folder, regular_run, true_rao

from tanktest.acquisition import export_run
from tanktest.campaigns import write_report
from tanktest.campaigns.pipeline.watching import snapshot
from tanktest.core import load, make_run, save
from tanktest.core.files import sha256_of

pytestmark = pytest.mark.usefixtures("few_pictures")


@pytest.mark.parametrize("stride", [1, 2])
def test_a_run_follows_all_of_its_files(tmp_path, tanktest, stride):
    run = regular_run(1.45)
    wave = export_run(run[["gauge"]], tmp_path / "r1_wave.csv")
    camera = run[["z", "theta"]].isel(time=slice(None, None, stride))
    motions = export_run(camera, tmp_path / "r1_camera.csv")
    folder = Folder(tmp_path, runs='[[runs]]\nfile = ["r1_wave.csv", "r1_camera.csv"]', prediction="")

    def heave():
        tanktest("report", folder.file, "--workers", 1)
        return folder.result("measured/all/rao")["response"].sel(channel="heave").item()

    assert heave() == pytest.approx(true_rao(1.45)["heave"], rel=0.02)
    listed, digests = (
        load(folder.output / "results.nc").sel(run="r1"),
        f"{sha256_of(wave)}, {sha256_of(motions)}",
    )
    assert (listed["file"].item(), listed["sha256"].item()) == ("r1_wave.csv, r1_camera.csv", digests)
    assert digests in (folder.output / "report.html").read_text("utf-8")
    assert {wave, motions} <= set(snapshot(folder.file))
    export_run(camera.assign(z=camera["z"].copy(data=2 * camera["z"].values)), motions, overwrite=True)
    assert heave() == pytest.approx(2 * true_rao(1.45)["heave"], rel=0.02)


def test_a_logs_warning_reaches_the_report(tmp_path, tanktest):
    folder = Folder(tmp_path, runs='[[runs]]\nlog = "log.csv"', prediction="").add_runs([1.3, 1.45])
    (tmp_path / "log.csv").write_text("run,heading [deg]\nR1,90\nR2,\n")
    printed = tanktest.json("report", folder.file, "--workers", 1)
    assert "blank_in_log" in [notice["code"] for notice in printed["warnings_by_source"]["R2"]]
    assert "gives no heading" in (folder.output / "report.html").read_text("utf-8")


def test_a_camera_that_was_recorded_beside_the_gauges_gives_its_rao(tmp_path):
    fast, slow = np.arange(4000) / 100, 0.013 + np.arange(1190) / 30
    run = make_run(
        {"wave": 0.02 * np.cos(4 * fast)}, rate=100, units={"wave": "m"}, attrs={"recording_id": "1"}
    )
    run = run.assign_coords(time_camera=("time_camera", slow, {"units": "s"}))
    save(run.assign(heave=("time_camera", 0.01 * np.cos(4 * slow - 0.5), {"units": "m"})), tmp_path / "a.nc")
    (tmp_path / "campaign.toml").write_text('runs = [{ file = "a.nc" }]')
    report = write_report(tmp_path / "campaign.toml", tmp_path / "report")
    response = load(report.results, group="measured/all/rao").response.sel(channel="heave").item()
    assert response == pytest.approx(0.5 * np.exp(-0.5j), rel=0.005)
