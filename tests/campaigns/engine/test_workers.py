import os
import subprocess
import sys
import zipfile
from functools import partial

import pytest
from support.campaigns import PERIODS, Folder

from tanktest.campaigns import write_report
from tanktest.campaigns.engine.workers import Workers
from tanktest.core import NoResultError

pytestmark = pytest.mark.usefixtures("few_pictures")


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("campaign")).add_runs([*PERIODS, 1.6])
    write_report(folder.file, folder.output)
    return folder


def test_local_processes_give_the_same_results(serial, tmp_path):
    write_report(serial.file, tmp_path, workers=2)
    serial.assert_same_results(tmp_path)


def test_a_task_that_kills_its_process_spoils_no_other():
    tasks = [partial(abs, -number) for number in range(8)]
    tasks[3] = partial(os._exit, 1)
    with Workers(2) as workers:
        first, beside = workers.run(tasks), workers.run(tasks[:3], is_awaited=False)
        results = dict(first)
        assert dict(beside) == {0: 0, 1: 1, 2: 2}
    assert isinstance(results.pop(3), NoResultError)
    assert results == {number: number for number in range(8) if number != 3}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize(
    ("before", "may_fork", "is_copy"),
    [
        ("", True, True),
        ("", False, False),
        ("threading.Thread(target=time.sleep, args=[60], daemon=True).start()", True, False),
    ],
)
def test_only_a_command_with_one_thread_is_forked(tmp_path, before, may_fork, is_copy):
    (script := tmp_path / "script.py").write_text(f"""import threading, time, numpy, threadpoolctl
from tanktest.campaigns.engine.workers import Workers
marks = []
def state(): return bool(marks), {{one["num_threads"] for one in threadpoolctl.threadpool_info()}} - {{1}}
if __name__ == "__main__":
    marks.append(threadpoolctl.threadpool_limits(2))
    {before}
    with Workers(2, may_fork={may_fork}) as workers:
        workers.expect(8, int)
        print(workers.beside(state)())""")
    assert subprocess.check_output([sys.executable, script], text=True) == f"({is_copy}, set())\n"


def test_the_command_gives_the_same_results_and_tables_from_its_workers(serial, tmp_path):
    command = [sys.executable, "-m", "tanktest.cli", "report", serial.file, "-o", tmp_path, "--workers", "2"]
    subprocess.run(command, check=True, capture_output=True)
    serial.assert_same_results(tmp_path)
    ours, theirs = (zipfile.ZipFile(one / "tables.xlsx") for one in (tmp_path, serial.output))
    assert ours.namelist() == theirs.namelist()
    assert (tmp_path / "tables" / "runs.csv").read_bytes() == (
        serial.output / "tables" / "runs.csv"
    ).read_bytes()


def exit_unless(process):
    return process if os.getpid() == process else os._exit(1)


def test_work_beside_this_process_is_done_here_if_its_worker_dies():
    with Workers(2) as workers:
        workers.expect(8, int)
        assert workers.beside(os.getpid)() != os.getpid()
        assert workers.beside(partial(exit_unless, os.getpid()))() == os.getpid()
