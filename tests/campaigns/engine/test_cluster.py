"""`report --scheduler` against real Dask processes that start late, die and come back."""

import json
import os
import subprocess
import sys

import pytest
from support.campaigns import PERIODS, Folder
from support.cluster import loopback_cluster
from support.extras import require_extra

from tanktest.campaigns import write_report
from tanktest.campaigns.engine import cluster as engine

pytestmark = pytest.mark.xdist_group("cluster")

FOR_A_WORKER = "for a worker to join the Dask scheduler at"
FOR_THE_SCHEDULER = "for an answer from the Dask scheduler at"
RUNS = 3
READY = "The Dask cluster is ready."


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    require_extra("dask")
    folder = Folder(tmp_path_factory.mktemp("campaign"), prediction="").add_runs(PERIODS[:RUNS])
    write_report(folder.file, folder.output)
    return folder


@pytest.fixture
def cluster(tmp_path):
    with loopback_cluster(tmp_path) as cluster:
        yield cluster


def patience(seconds):
    import dask

    return dask.config.set({"distributed.comm.timeouts.connect": f"{seconds}s"})


def start_report(folder, output, cluster, seconds):
    command = [sys.executable, "-m", "tanktest.cli", "report", folder.file, "-o", output, "--json"]
    environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": f"{seconds}s"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    report = subprocess.Popen([*command, "--scheduler", cluster.address], env=environment, **pipes)
    cluster.processes.append(report)
    return report


def read_until(report, words):
    said = ""
    while words not in said:
        line = report.stderr.readline()
        assert line, f"the command ended without saying {words!r}: {said}"
        said += line
    return said


def test_a_report_outlasts_a_late_start_its_workers_and_its_scheduler(serial, tmp_path, cluster):
    report = start_report(serial, tmp_path / "report", cluster, 120)
    said = read_until(report, f"Waiting up to 120 s {FOR_THE_SCHEDULER} {cluster.address}.")
    scheduler = cluster.start_scheduler()
    said += read_until(report, FOR_A_WORKER)
    worker = cluster.start_worker(dies_in_task=2)
    said += read_until(report, READY) + read_until(report, FOR_A_WORKER)
    assert worker.wait() != 0

    scheduler.kill()
    said += read_until(report, FOR_THE_SCHEDULER)
    cluster.start_scheduler()
    cluster.start_worker(dies_in_task=2)
    said += read_until(report, READY) + read_until(report, FOR_A_WORKER)
    cluster.start_worker()
    printed, rest = report.communicate(timeout=300)
    assert report.returncode == 0 and "Traceback" not in said + rest, said + rest
    assert json.loads(printed)["failures"] == {}
    serial.assert_same_results(tmp_path / "report")


def test_a_report_gives_up_in_the_stated_time_and_keeps_what_was_finished(
    tanktest, serial, tmp_path, cluster, monkeypatch
):
    output = tmp_path / "report"

    def error(seconds, address=cluster.address):
        with patience(seconds):
            return tanktest.error("report", serial.file, "-o", output, "--scheduler", address)

    def finished():
        return len(list((output / ".cache").glob("*.entry")))

    assert "this address of a Dask scheduler cannot be used" in error(1, "tpc://127.0.0.1:1")
    assert "did not answer for 0.5 s" in error(0.5)
    scheduler = cluster.start_scheduler()
    cluster.wait_for_workers(0)
    assert "had no worker for 2 s" in error(2) and not output.exists()

    cluster.start_worker(dies_in_task=2)
    with monkeypatch.context() as patch:
        patch.setattr(engine, "code_fingerprint", lambda: "of another release")
        assert "this worker has another release of tanktest" in error(120)
    said = error(3)
    assert f"Waiting up to 3 s {FOR_A_WORKER} {cluster.address}." in said
    assert f"Error: {cluster.address}: the Dask scheduler had no worker for 3 s." in said
    assert finished() == 1

    worker = cluster.start_worker(dies_in_task=2)
    cluster.wait_for_workers(1)
    report = start_report(serial, output, cluster, 4)
    worker.wait(300)
    scheduler.kill()
    printed, said = report.communicate(timeout=120)
    assert (report.returncode, printed) == (2, "") and "Traceback" not in said, said
    assert f"Waiting up to 4 s {FOR_THE_SCHEDULER} {cluster.address}." in said
    assert f"Error: {cluster.address}: the Dask scheduler did not answer for 4 s." in said

    assert len(tanktest.json("report", serial.file, "-o", output)["analysed"]) == RUNS - 2
    serial.assert_same_results(output)
