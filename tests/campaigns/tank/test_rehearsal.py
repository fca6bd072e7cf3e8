import numpy as np
import pytest
from support.virtual_tank import DRAFT, SPAR, write_tank

from tanktest.campaigns import rehearse
from tanktest.core import InputError, load
from tanktest.core.run import channel_names

RUNS = """
scale = 4
setup = "setup.toml"
runs = [
    { id = "decay", release = { heave = 0.1 }, duration = 30 },
    { id = "heavy", release = { heave = 0.1 }, duration = 30, configuration = "heavy" },
    { id = "alone", wave = { hs = 0.2, tp = 3 }, body = "absent" },
    { id = "sea", wave = { hs = 0.2, tp = 3 }, waves_alone = "alone", duration = 60 },
    { id = "no height", wave = { period = 3 } },
    { id = "stopwatch", peaks = [2, 1], cycles = 3 },
    { id = "tow", speed = 0.5, duration = 30 },
]
"""
CHANNELS = {
    "wave": 'role = "wave"\nunit = "mm"\nslope = 50\nnoise = "0.1 mm"',
    "heave": 'role = "heave"',
    "drag": 'role = "force_x"',
}
TOW_FORCE = -0.5 * 999.1 * (2 / 4) * (DRAFT / 4) * 0.5**2  # a campaign's tank holds fresh water


@pytest.fixture
def campaign(tmp_path):
    heavy = '[source.configurations.heavy.parameters]\n"added_mass.heave.period" = 16'
    write_tank(tmp_path, SPAR + "drag = 1\nend_drag = 0\n", CHANNELS, source=heavy)
    (tmp_path / "campaign.toml").write_text(RUNS)
    return tmp_path / "campaign.toml"


def test_each_run_is_recorded_with_its_own_sensors_body_and_waves(campaign):
    results = {run.id: run for run in rehearse(campaign)}
    assert [run.status for run in results.values()] == ["recorded"] * 4 + ["failed", "skipped", "recorded"]
    runs = {name: load(run.file) for name, run in results.items() if run.status == "recorded"}
    assert all(run.attrs["simulated"] == 1 and run.attrs["scale"] == 4 for run in runs.values())
    assert [channel_names(runs[name]) for name in ("decay", "alone", "tow")] == [
        ["heave"],
        ["wave"],
        ["drag"],
    ]
    assert runs["sea"]["wave"].values == pytest.approx(0.05 * runs["sea"]["wave_raw"].values, abs=1e-6)
    assert float((runs["sea"]["wave"] - runs["alone"]["wave"]).std()) == pytest.approx(1e-4 * 2**0.5, rel=0.1)
    assert float(runs["tow"]["drag"][-1]) == pytest.approx(TOW_FORCE, rel=1e-3)
    for name, period in (("decay", 2 * np.pi * np.sqrt(DRAFT / 4 / 9.80665)), ("heavy", 8)):
        free = runs[name]["heave"].sel(time=slice(13, None))
        crossings = free["time"].values[1:][np.diff(np.signbit(free.values))]
        assert 2 * np.diff(crossings).mean() == pytest.approx(period, rel=0.02)


def test_the_command_keeps_what_is_there_and_says_so(campaign, tanktest):
    (campaign.parent / "runs").mkdir()
    (precious := campaign.parent / "runs" / "sea.nc").write_text("a day of tank time")
    result = tanktest("rehearse", campaign, status=1)
    assert "kept      sea" in result.stdout and "SIMULATED" in result.stdout
    assert "no height: the wave has no height" in result.stderr
    assert precious.read_text() == "a day of tank time"
    campaign.write_text(RUNS.replace("period = 3 }", "period = 3 }, use = false"))
    assert {run["status"] for run in tanktest.json("rehearse", campaign)["runs"]} == {"kept", "skipped"}


def test_a_set_up_of_hardware_rehearses_with_the_prediction_through_its_balances_matrix(campaign):
    folder = campaign.parent
    (folder / "balance.toml").write_text(
        'kind = "balance"\ninputs = ["a", "b"]\nraw_units = ["mV", "mV"]\n'
        'components = ["force_x", "moment_y"]\n'
        "matrix = [[100, 10], [-20, 50]]\noffsets = [3, -4]\n"
    )
    channels = "".join(f'[channels.{name}]\ninput = "Dev1/ai{n}"\n' for n, name in enumerate("ab"))
    (folder / "setup.toml").write_text(
        f'rate = 10\nbalances = ["balance.toml"]\n[source]\nkind = "nidaqmx"\n{channels}'
    )
    campaign.write_text(
        'scale = 4\nruns = [{ id = "tow", speed = 0.5 }]\n[[predictions]]\nmodel = "model.toml"'
    )
    last = load(rehearse(campaign)[0].file).isel(time=-1)
    loads = [TOW_FORCE, -TOW_FORCE * DRAFT / 8]
    assert [float(last["force_x"]), float(last["moment_y"])] == pytest.approx(loads, rel=1e-3)
    millivolts = np.linalg.solve([[100, 10], [-20, 50]], np.subtract(loads, [3, -4]))
    assert [1000 * float(last[name]) for name in "ab"] == pytest.approx(millivolts, rel=1e-3)


def test_two_scales_are_refused_before_anything_is_recorded(campaign):
    write_tank(campaign.parent, SPAR, CHANNELS, source="scale = 5")
    with pytest.raises(InputError, match="Make them agree"):
        rehearse(campaign)
    assert not (campaign.parent / "runs").exists()


def _many(count, keys):
    return ", ".join(f'{{ id = "r{n}", {keys} }}' for n in range(count))


@pytest.mark.parametrize(
    ("runs", "rate", "complaint"),
    [
        (_many(1, 'kind = "zero", duration = "1000 h"'), 1, "run r0: it lasts 1,000 h.* 100 h a run"),
        (_many(1, 'kind = "zero", duration = "1 h"'), 1e5, "1,080,000,000 samples.* 200,000,000 a run"),
        (
            _many(1, 'wave = { period = 0.05, height = 0.001 }, duration = "20 h"'),
            1,
            "steps.* 20,000,000 a run",
        ),
        (_many(1, "wave = { period = 1e6, height = 1 }"), 1, "100 h a run"),
        (_many(30, 'kind = "zero", duration = "1 h"'), 1e4, "run r18: .* limit is 2,000,000,000"),
        (_many(2000, 'kind = "zero"'), 1, "2,001 runs"),
    ],
    ids=["duration", "samples", "steps", "usual duration", "all together", "runs"],
)
def test_too_much_is_refused_before_the_first_run(tmp_path, runs, rate, complaint):
    write_tank(tmp_path, SPAR, CHANNELS | {"pitch": 'role = "pitch"'}, rate=rate)
    first = '{ id = "short", kind = "zero", duration = 2 }'
    (tmp_path / "campaign.toml").write_text(f'setup = "setup.toml"\nruns = [{first}, {runs}]')
    with pytest.raises(InputError, match=complaint):
        rehearse(tmp_path / "campaign.toml")
    assert not (tmp_path / "runs").exists()


def test_the_demo_exits_with_1_when_a_run_fails(campaign, tanktest, monkeypatch):
    campaign.write_text('setup = "setup.toml"\nruns = [{ id = "no height", wave = { period = 3 } }]')
    monkeypatch.setattr("tanktest.cli.commands.demo_command.new_demo", lambda: campaign)
    assert "no height" in tanktest("demo", status=1).stderr
