"""The unmodified nidaqmx package, driven against a stand-in server and a stand-in library."""

import os
import shutil
import signal
import sys
import threading

import numpy as np
import pytest
from nidaqmx import _lib
from support.ni_setups import BRIDGE, GAUGE, build_library, ni_setup, phasor
from support.recording import codes_of, samples_of

from tanktest.acquisition import record
from tanktest.acquisition.sources.base import SourceError
from tanktest.core import InputError, NoResultError, load, warnings_of

GAUGE_AND_BRIDGE = GAUGE + BRIDGE


@pytest.fixture(scope="module")
def library(tmp_path_factory, require):
    require(
        shutil.which("cc") and sys.platform == "linux", "the stand-in library needs Linux and a C compiler"
    )
    return build_library(tmp_path_factory.mktemp("driver"))


def install_driver(monkeypatch, path):
    """Have the package look for its driver again, and find this one."""
    monkeypatch.setattr(_lib, "find_library", lambda name: path and str(path))
    for name in ("_windll", "_cdll"):
        monkeypatch.setattr(_lib.lib_importer, name, None)


@pytest.fixture(params=["server", "library"])
def scripted(request, tmp_path, monkeypatch):
    """Gives a set-up on either path to the driver, whose first reads follow a script."""

    def setup(reads=(), **keys):
        if request.param == "server":
            chassis = request.getfixturevalue("chassis")
            chassis.reads = list(reads)
            return ni_setup(tmp_path, chassis, **keys)
        install_driver(monkeypatch, request.getfixturevalue("library"))
        monkeypatch.setenv("NI_READS", " ".join(f"0:{n}" if n < 0 else str(n) for n in reads))
        return ni_setup(tmp_path, None, **keys)

    return setup


def sent(count):
    return np.arange(count) % 4096 / 1024 + np.arange(3)[:, None]


def test_time_follows_the_rate_that_the_driver_chose(scripted, tmp_path):
    run = load(record(scripted(rate=300, keys="hardware_rate = 300"), tmp_path / "run.nc", duration=2))
    true_rate = 100_000 / 333
    assert run.attrs["rate"] == true_rate
    assert codes_of(run) == ["rate_changed"]
    np.testing.assert_array_equal(run["time"], np.arange(601) / true_rate)
    np.testing.assert_array_equal(samples_of(run), sent(601))


def test_partial_reads_lose_nothing_and_mix_nothing(scripted, tmp_path):
    run = load(record(scripted([100, 37, 0, 1, 99]), tmp_path / "run.nc", duration=0.5))
    np.testing.assert_array_equal(samples_of(run), sent(500))
    assert run.attrs["complete"] == 1


@pytest.mark.parametrize(("code", "cause"), [(-200279, "overran"), (-88709, "device was lost")])
def test_an_overrun_or_an_unplug_keeps_what_was_read(scripted, tmp_path, code, cause):
    with pytest.raises(SourceError, match=cause):
        record(scripted([100, 40, 100, code]), tmp_path / "run.nc", duration=5)
    run = load(tmp_path / "run.nc")
    np.testing.assert_array_equal(samples_of(run), sent(240))
    assert run.attrs["complete"] == 0
    assert cause in run.attrs["incomplete_reason"]


def test_the_samples_of_a_failing_read_are_kept(library, monkeypatch, tmp_path):
    install_driver(monkeypatch, library)
    monkeypatch.setenv("NI_READS", "100 7:-200279")
    with pytest.raises(SourceError):
        record(ni_setup(tmp_path, None), tmp_path / "run.nc", duration=5)
    np.testing.assert_array_equal(samples_of(load(tmp_path / "run.nc")), sent(107))


def test_a_warning_of_the_library_is_kept_with_the_run(library, monkeypatch, tmp_path):
    install_driver(monkeypatch, library)
    monkeypatch.setenv("NI_START", "200011")
    (notice,) = warnings_of(load(record(ni_setup(tmp_path, None), tmp_path / "run.nc", duration=0.1)))
    assert notice.code == "driver_warning" and "200011" in notice.message


def test_a_trigger_is_waited_for_and_is_time_zero(scripted, tmp_path):
    setup = scripted([0, 0, 0, 0, 12], keys='trigger = "/cDAQ1/PFI0"')
    run = load(record(setup, tmp_path / "run.nc", duration=0.3))
    np.testing.assert_array_equal(samples_of(run), sent(300))
    assert run["time"][0] == 0


def test_a_trigger_that_never_fires_leaves_nothing(chassis, tmp_path):
    chassis.fires = False
    setup = ni_setup(tmp_path, chassis, keys='trigger = "/cDAQ1/PFI0"\ntrigger_edge = "falling"')
    interrupt = threading.Thread(
        target=lambda: (wait_for_reads(chassis), os.kill(os.getpid(), signal.SIGINT))
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupt.start()
    with pytest.raises(NoResultError, match="no sample arrived"):
        record(setup, tmp_path / "run.nc", duration=0.05)
    signal.signal(signal.SIGINT, before)
    assert (chassis.trigger.trigger_source, chassis.trigger.trigger_edge_raw) == ("/cDAQ1/PFI0", 10171)
    assert not chassis.tasks
    assert [path.name for path in tmp_path.iterdir()] == ["setup.toml"]


def wait_for_reads(chassis):
    chassis.reads += [0] * 10
    while chassis.reads:
        threading.Event().wait(0.02)


def test_a_server_that_goes_away_ends_the_run(chassis, tmp_path):
    counting = chassis.signal

    def stop_after_a_while(row, numbers, seconds):
        if numbers[0] == 300:
            chassis.server.stop(0)
        return counting(row, numbers, seconds)

    chassis.signal = stop_after_a_while
    with pytest.raises(SourceError, match="server does not answer"):
        record(ni_setup(tmp_path, chassis), tmp_path / "run.nc", duration=5)
    samples = samples_of(load(tmp_path / "run.nc"))
    assert samples.shape[1] >= 300
    np.testing.assert_array_equal(samples, sent(samples.shape[1]))


@pytest.mark.parametrize(("rate", "keys"), [(100, ""), (128, 'trigger = "/cDAQ1/PFI0"'), (2000, "")])
def test_a_gauge_and_a_delayed_bridge_agree_in_phase(chassis, tmp_path, rate, keys):
    chassis.signal = lambda row, numbers, seconds: 0.01 * np.cos(2 * np.pi * seconds)
    run = load(
        record(ni_setup(tmp_path, chassis, GAUGE_AND_BRIDGE, rate, keys), tmp_path / "r.nc", duration=3)
    )
    ratio = phasor(run["load"], 1.0) / phasor(run["wave"], 1.0)
    assert abs(np.angle(ratio, deg=True)) < 0.01  # uncorrected, 8.9 degrees at the module's lowest rate
    assert abs(ratio) == pytest.approx(1, abs=1e-3)
    assert run.attrs["rate"] == rate
    assert run["load"].attrs["filter_delay"] == pytest.approx(
        0.0200094 if rate == 2000 else 0.0248106, abs=1e-7
    )
    assert (run["load"].attrs["filter_delay_source"], run["load"].attrs["filter_delay_removed"]) == (
        "table",
        1,
    )
    if keys:
        np.testing.assert_allclose(run["load"], 0.01 * np.cos(2 * np.pi * run["time"]), atol=2e-5)


def test_a_9234s_delay_is_an_estimate_and_its_iepe_input_suits_no_motion(recorded):
    run = recorded(
        '[channels.a]\ninput = "Mod3/ai0"\ntype = "iepe"\nsensitivity = "100 mV/g"\n', 2048, duration=0.1
    )
    assert (run["a"].attrs["filter_delay_source"], run["a"].attrs["filter_delay"]) == ("estimate", 40 / 2048)
    assert codes_of(run) == ["delay_uncertain", "ac_coupled"]


def test_every_value_reaches_the_driver(chassis, tmp_path):
    channels = (
        '[channels.wave]\ninput = "Mod1/ai0"\nterminal = "RSE"\n'
        '[channels.shake]\ninput = "Mod3/ai1"\ntype = "iepe"\nsensitivity = "100 mV/g"\nrange = "2 g"\n'
        f'{BRIDGE}range = "4 mV/V"\nresistance = 120\nbridge = "half"\n'
        'unit = "kgf"\nslope = 5\nraw_unit = "mV/V"\n'
    )
    chassis.signal = lambda row, numbers, seconds: np.full(numbers.size, 0.002)
    run = load(record(ni_setup(tmp_path, chassis, channels, 100), tmp_path / "run.nc", duration=0.2))
    wave, shake, bridge = chassis.channels
    assert (wave.min_val, wave.max_val, wave.terminal_config_raw) == (-10, 10, 10083)
    assert (shake.sensitivity, shake.current_excit_val, shake.max_val) == pytest.approx((100, 0.002, 19.6133))
    assert (bridge.max_val, bridge.voltage_excit_val, bridge.nominal_bridge_resistance) == (0.004, 5, 120)
    assert bridge.bridge_config_raw == 10187
    assert chassis.buffer >= 10 * chassis.rate
    np.testing.assert_allclose(run["load"], 10 * 9.80665, rtol=1e-6)
    assert (run["shake"].attrs["units"], run["load_raw"].attrs["units"]) == ("m/s^2", "V/V")


def test_clipping_that_the_filter_would_hide_is_reported(chassis, tmp_path):
    chassis.signal = lambda row, numbers, seconds: np.where((numbers == 1000) & (row == 1), 0.025, 0.0)
    run = load(record(ni_setup(tmp_path, chassis, GAUGE_AND_BRIDGE, 100), tmp_path / "run.nc", duration=1))
    (notice,) = warnings_of(run)
    assert run["load"].max() < 0.005
    assert (notice.code, notice.channel) == ("input_clipped", "load")
    assert notice.start == pytest.approx(float(run["load"].idxmax()), abs=0.03)


def test_a_simulated_device_makes_a_simulated_run(chassis, tmp_path):
    chassis.simulated = True
    assert (
        load(record(ni_setup(tmp_path, chassis), tmp_path / "run.nc", duration=0.1)).attrs["simulated"] == 1
    )


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ('[channels.a]\ninput = "Mod9/ai0"', "channel a: there is no such device"),
        ('[channels.a]\ninput = "Mod1/ai9"', "channel a: the device has no such input"),
        ('[channels.a]\ninput = "Mod1/ai0:3"', "one physical input"),
        ('[channels.a]\ninput = "Mod2/ai0"\ntype = "bridge"', "needs its excitation"),
        ('[channels.a]\ninput = "Mod2/ai0"\nexcitation = 5', 'Add type = "bridge"'),
        (BRIDGE + 'slope = 3\nunit = "N"', "per V/V or per mV/V"),
    ],
)
def test_a_faulty_set_up_is_refused_before_the_run(chassis, tmp_path, channels, message):
    with pytest.raises(InputError, match=message):
        record(ni_setup(tmp_path, chassis, channels), tmp_path / "run.nc", duration=1)
    assert [path.name for path in tmp_path.iterdir()] == ["setup.toml"]


def test_devices_lists_the_chassis_and_checks_a_set_up(chassis, tmp_path, tanktest):
    setup = ni_setup(tmp_path, chassis, GAUGE_AND_BRIDGE, 100)
    found = tanktest.json("devices", setup)
    assert [(one["product"], len(one["inputs"])) for one in found["devices"]][:2] == [
        ("NI 9215", 4),
        ("NI 9237", 4),
    ]
    assert found["channels"]["load"]["filter_delay"] == pytest.approx(0.0248106, abs=1e-7)
    assert "Mod2/ai0 to Mod2/ai3" in tanktest("devices", "--server", chassis.address).stdout
    chassis.busy = True
    assert "another program holds the device" in tanktest.error("devices", setup)


def test_with_no_driver_the_message_says_what_to_install(monkeypatch, tmp_path, tanktest, require):
    require(sys.platform == "linux", "the driver can be hidden only on Linux")
    install_driver(monkeypatch, None)
    assert "installdriver" in tanktest.error("record", ni_setup(tmp_path, None), "-o", tmp_path / "run.nc")
    assert tanktest.json("devices")["warnings"][0]["code"] == "no_driver"
