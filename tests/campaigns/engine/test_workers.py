import os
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
