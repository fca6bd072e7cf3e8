"""A result's warnings reach the caller through Python's `warnings`, once."""

import inspect
import pickle
import pydoc
import subprocess
import sys
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from tanktest import analysis
from tanktest.acquisition import Block, RawChannel, Stream, export_run, read_run, record
from tanktest.analysis import extremes, spectrum, to_full_size
from tanktest.campaigns import write_report
from tanktest.core import InputError, Notice, TanktestWarning, load, make_run, warnings_of
from tanktest.theory import load_model, natural_periods, predict, with_parameters

MOSES = Path(inspect.getfile(analysis)).parents[1] / "campaigns" / "examples" / "moses" / "model.toml"


def sea(*, gap=True):
    time, random = np.arange(6000) / 10, np.random.default_rng(1)
    frequency, phase = random.normal(0.5, 0.06, (300, 1)), random.uniform(0, 7, (300, 1))
    wave = 0.002 * np.cos(2 * np.pi * frequency * time + phase).sum(axis=0)
    wave[2000 : 2000 + 100 * gap] = np.nan
    return make_run({"wave": wave}, rate=10, units={"wave": "m"})


@contextmanager
def caught(action="default"):
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("ignore")
        warnings.simplefilter(action, TanktestWarning)
        yield found


def codes(found):
    return [one.message.code for one in found]


def test_a_warning_points_at_the_callers_line_and_a_clean_record_gives_none():
    with caught() as found:
        spectrum(sea(gap=False))
        result, line = spectrum(sea()), inspect.currentframe().f_lineno
    assert [(one.filename, one.lineno, one.message.code) for one in found] == [(__file__, line, "gap")]
    assert (found[0].message.notice,) == warnings_of(result)


def test_it_is_not_given_again_by_inner_calls_or_for_a_result_that_is_passed_on():
    with caught("always") as found:
        result = extremes(sea(), wave="wave")  # which calls `spectrum`
        full = to_full_size(data=result, scale=10)
    assert codes(found) == [one.code for one in warnings_of(full)] == ["gap"]


def test_the_same_fault_in_the_next_record_of_a_loop_warns_again():
    with caught() as found:
        for run in (sea(), sea()):
            spectrum(run)
    assert codes(found) == ["gap", "gap"]


@pytest.mark.parametrize(("pattern", "left"), [(r"\[gap\]", []), (r"\[spike\]", ["gap"])])
def test_one_code_can_be_filtered(pattern, left):
    with caught() as found:
        warnings.filterwarnings("ignore", pattern, TanktestWarning)
        spectrum(sea())
    assert codes(found) == left


def test_as_an_error_it_holds_the_result_and_can_leave_a_worker():
    with caught("error"), pytest.raises(TanktestWarning) as raised:
        spectrum(sea())
    copy = pickle.loads(pickle.dumps(raised.value))  # noqa: S301
    assert (copy.code, str(copy)) == ("gap", str(raised.value))
    assert copy.result["hm0"].item() == pytest.approx(4 * float(sea()["wave"].std()), rel=0.03)


def test_a_recording_is_whole_before_its_warning_is_raised(tmp_path):
    class Hot:
        def open(self):
            notices = (Notice("input_overloaded", "too hot"),)
            channels = (RawChannel(name="wave", unit="m"),)
            return Stream(channels=channels, rate=10, real_time=False, simulated=True, warnings=notices)

        def read(self):
            return Block(np.ones((1, 5)))

        def close(self):
            pass

    setup = tmp_path / "setup.toml"
    setup.write_text('[source]\nkind = "replay"\nfile = "unused.csv"\n[channels.wave]\n')
    with caught("error"), pytest.raises(TanktestWarning, match="too hot") as raised:
        record(setup, tmp_path / "run.nc", duration=2, source=Hot())
    run = load(raised.value.result)
    assert (run.sizes["time"], run.attrs["complete"]) == (20, 1)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["run.nc", "setup.toml"]


def test_a_report_is_whole_before_it_warns_and_its_command_gives_no_second_copy(tmp_path, tanktest):
    run = 'channel = "heave", peaks = [9, 6], cycles = 6, period = 1, inertia = 9, restoring = 1'
    campaign = tmp_path / "campaign.toml"
    campaign.write_text(f'runs = [{{ id = "A", {run} }}, {{ id = "B", {run} }}]\n')
    with caught("error"), pytest.raises(TanktestWarning) as raised:
        write_report(campaign, tmp_path / "report")
    report = raised.value.result
    assert "added mass is negative" in report.page.read_text("utf-8") and report.results.is_file()
    assert [one.code for one in warnings_of(report)] == ["negative_added_mass"]
    with caught() as found:
        tanktest("report", campaign, "-o", tmp_path / "report", "--workers", 1)
        assert found == []
        write_report(campaign, tmp_path / "report")
    assert [one.message.source for one in found] == ["A", "B"]


@pytest.mark.parametrize("read", [read_run, lambda path: xr.open_dataset(path, engine="tanktest")])
def test_a_files_warning_is_given_by_its_reader_and_names_the_file(read, tmp_path):
    path = export_run(sea(gap=False), tmp_path / "sea.csv")
    path.write_text(path.read_text() + "600.0")
    with caught() as found:
        spectrum(read(path))
    assert [(one.filename, one.message.source) for one in found] == [(__file__, str(path))]


def test_a_plain_result_warns_as_a_dataset_of_the_same_model_does():
    capsizing = with_parameters(load_model(MOSES), {"body.cog.z": -10})
    with caught() as of_periods:
        natural_periods(capsizing)
    with caught() as of_raos:
        predict(capsizing, 10, wave_amplitude=1)
    for found in (of_periods, of_raos):
        assert [one.message.notice.channel for one in found if one.message.code == "unstable"] == [
            "roll",
            "pitch",
        ]


def test_a_public_function_keeps_its_signature_its_help_and_its_name():
    from tanktest.analysis.waves import spectra

    assert inspect.signature(spectrum) == inspect.signature(spectra.spectrum)
    assert pickle.loads(pickle.dumps(spectrum)) is spectrum  # noqa: S301
    assert set(analysis.__all__) <= set(dir(analysis))
    assert "The step in frequency, in Hz" in pydoc.plain(pydoc.render_doc(analysis))


def test_importing_the_packages_loads_no_numerical_library():
    script = "import sys, tanktest.core, tanktest.analysis, tanktest.campaigns.figures; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"numpy", "xarray", "pydantic"} & set(loaded.stdout.split())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spectrum("sea.csv"), "`run` cannot be of type str.*read_run"),
        (
            lambda: spectrum(sea(), band=[0.1, 1], resolution="0.1 Hz"),
            "`resolution` cannot be of type str.*Hz",
        ),
        (lambda: predict("model.toml"), "`model` cannot be of type str.*load_model"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_misspelt_keyword_is_still_pythons_own_error():
    with pytest.raises(TypeError, match="resolutoin"):
        spectrum(sea(), resolutoin=0.1)
