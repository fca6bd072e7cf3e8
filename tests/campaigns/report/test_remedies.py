"""A set-up error planted in the records is named, and its own lines in the campaign file take it away."""

import html
import math
import re
import tomllib

import numpy as np
import pytest
import tomlkit
from support.campaigns import PERIODS, Folder, write_prediction

from tanktest.campaigns import write_report

pytestmark = pytest.mark.usefixtures("few_pictures")

G = 9.80665


def only(channel, factor):
    return {
        "spoil": lambda name, omega: (factor(omega) if callable(factor) else factor) if name == channel else 1
    }


SETUP_ERRORS = {
    "gain": (only("z", -1), {}),
    "delay": (only("theta", lambda omega: np.exp(-0.2j * omega)), {}),
    "down_wave": (only("gauge", lambda omega: np.exp(0.4j * omega**2 / G)), {}),
    "phase": ({}, {"spoil": np.conj}),
    "per": ({}, {"spoil": lambda values: values / 2}),
    "frequency_factor": ({}, {"period_factor": math.tau}),
    "scale": ({}, {"scale": 30}),
}


def suggested_lines(folder):
    page = (folder.output / "report.html").read_text("utf-8")
    return [tomllib.loads(html.unescape(lines)) for lines in re.findall("<pre>(.*?)</pre>", page, re.DOTALL)]


def amend(tables, lines):
    for key, value in lines.items():
        if isinstance(value, dict):
            amend(tables[key], value)
        elif key == "predictions":
            amend(tables[key][0], value[0])
        else:
            tables[key] = value


@pytest.mark.parametrize("key", SETUP_ERRORS)
def test_the_first_suggestion_cures_the_setup_error(tmp_path, key):
    in_records, in_prediction = SETUP_ERRORS[key]
    write_prediction(tmp_path / "theory.csv", **({"scale": 16} | in_prediction))
    folder = Folder(tmp_path, head="scale = 16").add_runs(**in_records)
    path = folder.file
    tables = tomllib.loads(path.read_text())
    write_report(path, folder.output)
    assert tomllib.loads(path.read_text()) == tables
    first = suggested_lines(folder)[0]
    assert f"'{key}'" in str(first)

    amend(tables, first)
    path.write_text(tomlkit.dumps(tables))
    assert not write_report(path, folder.output).failures
    comparison = folder.result("correlation/theory/comparison")
    assert comparison["nrmse"].max() < 0.03
    assert comparison["phase_error"].max() < math.radians(3)
    assert suggested_lines(folder) == []


def test_a_setup_error_of_one_configuration_gets_lines_for_its_runs_alone(tmp_path):
    folder = Folder(tmp_path).add_runs(PERIODS[::2]).add_runs(PERIODS[::2], **only("z", -1))
    folder.tail = "".join(f'[[runs]]\nid = "R{number}"\nconfiguration = "b"\n' for number in range(5, 9))
    write_report(folder.file, folder.output)
    (lines,) = suggested_lines(folder)
    assert lines == {
        "runs": [{"id": f"R{number}", "channels": {"z": {"gain": -1}}} for number in range(5, 9)]
    }
