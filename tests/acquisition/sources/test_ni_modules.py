"""Ordinary set-ups on modules that do what NI's documents say, rather than what is asked of them."""

import numpy as np
import pytest
from support.ni_setups import BRIDGE, GAUGE, cosine, ni_setup, phasor
from support.recording import codes_of

from tanktest.acquisition import load_setup, record
from tanktest.acquisition.sources.opening import source_of_stream
from tanktest.core import InputError, NoResultError, load, warnings_of

IEPE = '[channels.x]\ninput = "Mod3/ai0"\ntype = "iepe"\nsensitivity = "100 mV/g"\nrole = "other"\n'


def on(place, more="", name="x"):
    return f'[channels.{name}]\ninput = "{place}"\n{more}\n'


def against_the_gauge(run, frequency=1.0):
    """The gain of x, and its lead in degrees."""
    ratio = phasor(run["x"], frequency) / phasor(run["wave"], frequency)
    return abs(ratio), np.angle(ratio, deg=True)


@pytest.fixture
def one_sine(chassis):
    chassis.signal = lambda row, numbers, seconds: np.cos(2 * np.pi * seconds)


@pytest.mark.parametrize(
    ("first", "second"), [("Mod4/ai0", "Mod4/ai8"), ("Mod4/ai23", "Mod4/ai31"), ("Dev1/ai1", "Dev1/ai5")]
)
def test_an_input_that_is_the_negative_leg_of_another_is_refused(chassis, recorded, first, second):
    chassis.wires = {first: cosine(1), second: cosine(1, phase=0.8)}
    with pytest.raises(InputError, match=f'line 7, channel x: .*{second}.*channel y.*terminal = "rse"'):
        recorded(on(first) + on(second, name="y"))
    run = recorded(on(first, 'terminal = "rse"') + on(second, name="y"))
    assert phasor(run["y"], 1) / phasor(run["x"], 1) == pytest.approx(np.exp(0.8j), abs=1e-3)


def test_inputs_that_are_no_pair_pass_and_a_shared_one_is_told(recorded):
    channels = on("Mod4/ai0") + on("Mod4/ai4", name="y") + on("Mod4/ai9", name="z")
    run = recorded(channels, duration=0.1)
    assert [run[name].attrs["terminal"] for name in "xyz"] == ["diff", "diff", "rse"]
    assert codes_of(run) == []
    assert codes_of(recorded(on("Mod4/ai0") + on("Mod4/ai0", name="y"), duration=0.1)) == ["same_input"]


def test_a_slow_module_is_set_to_its_fastest_mode(chassis, recorded):
    chassis.signal = lambda row, numbers, seconds: np.cos(2 * np.pi * 0.7 * seconds)
    run = recorded(GAUGE + on("Mod5/ai0"), duration=3)
    gain, lead = against_the_gauge(run, 0.7)
    assert abs(gain - 1) < 0.002 and abs(lead) < 0.3  # left alone, 0.81 and -126 degrees
    assert (run["x"].attrs["timing_mode"], codes_of(run)) == ("high_speed", ["delay_uncertain"])


@pytest.mark.parametrize(
    ("rate", "mode", "said"), [(200, "", "100 "), (100, 'timing_mode = "high_resolution"', "2 ")]
)
def test_repeated_samples_are_told(recorded, rate, mode, said):
    run = recorded(GAUGE + on("Mod5/ai0", mode), rate, duration=0.2)
    (notice,) = (one for one in warnings_of(run) if one.code == "repeated_samples")
    assert notice.channel == "x" and f"only {said}" in notice.message


@pytest.mark.parametrize(
    "channels",
    [on("Mod1/ai0"), "".join(on(f"Dev1/ai{n}", 'terminal = "rse"', "xbcdefgh"[n]) for n in range(8))],
    ids=["9215", "6008"],
)
def test_hum_does_not_fold_into_a_long_wave(chassis, recorded, channels):
    chassis.signal = lambda row, numbers, seconds: 0.1 * np.cos(2 * np.pi * 50.03 * seconds)
    run = recorded(channels, 50, duration=1)
    assert np.abs(run["x"]).max() < 1e-5  # 80 dB down
    assert (run.attrs["rate"], codes_of(run)) == (50, [])


def test_a_stated_hardware_rate_is_kept_to(recorded):
    assert recorded(GAUGE, 50, "hardware_rate = 50", 0.2).attrs["decimation"] == 1
    with pytest.raises(InputError, match=r"line 5: hardware_rate .* is below"):
        recorded(GAUGE, 100, "hardware_rate = 50")


@pytest.mark.parametrize("hardware_rate", [1652, 10_240])
def test_a_delay_in_samples_holds_at_any_rate(one_sine, recorded, hardware_rate):
    run = recorded(GAUGE + on("Mod3/ai0", 'delay = "40 samples"'), keys=f"hardware_rate = {hardware_rate}")
    assert against_the_gauge(run) == pytest.approx((1, 0), abs=0.01)
    assert codes_of(run) == []


def test_a_delay_in_seconds_from_another_rate_is_refused(one_sine, recorded):
    channels = GAUGE + on("Mod3/ai0", 'delay = "24.2 ms"')
    assert codes_of(recorded(channels, duration=0.1)) == []
    with pytest.raises(InputError, match=r'line 10, channel x: .*248 samples.*delay = "40 samples"'):
        recorded(channels, keys="hardware_rate = 10240")


def test_a_delta_sigma_module_of_unknown_delay_is_told(one_sine, recorded):
    assert codes_of(recorded(GAUGE + on("Mod6/ai0"), duration=0.1)) == ["delay_uncertain"]
    assert codes_of(recorded(GAUGE + on("Mod6/ai0", 'delay = "24 ms"'), duration=0.1)) == ["delay_uncertain"]
    run = recorded(GAUGE + on("Mod6/ai0", 'delay = "39 samples"'))
    assert (against_the_gauge(run), codes_of(run)) == (pytest.approx((1, 0), abs=0.01), [])


@pytest.mark.parametrize(("removed", "typed"), [(True, ""), (True, "delay = 0"), (False, "")])
def test_a_delay_is_removed_once(chassis, one_sine, recorded, removed, typed):
    chassis.driver_delay, chassis.removes_delay = 63.0, removed
    run = recorded(GAUGE + on("Mod3/ai0", typed))
    assert (against_the_gauge(run), codes_of(run)) == (pytest.approx((1, 0), abs=0.01), [])


def test_the_users_delay_wins_over_the_drivers(chassis, one_sine, recorded):
    chassis.driver_delay = 63.0
    run = recorded(GAUGE + on("Mod3/ai0", "delay = 0"))
    assert against_the_gauge(run)[1] == pytest.approx(-360 * 63 * 31 / 51_200, abs=0.01)
    assert (run["x"].attrs["filter_delay_source"], codes_of(run)) == ("set-up", ["delay_overruled"])


@pytest.mark.parametrize("rate", [100, 1000])
def test_an_amplifier_that_saturates_within_the_devices_range_is_flagged(chassis, recorded, rate):
    chassis.wires = {"Mod1/ai0": lambda seconds: np.clip(cosine(1, 6)(seconds), -5, 5)}
    run = recorded(on("Mod1/ai0", "range = 5"), rate)
    assert (run["x"].attrs["clip_limits"].tolist(), codes_of(run)) == ([-5, 5], ["input_clipped"])


def test_each_file_is_marked_for_its_own_overloads(chassis, tmp_path):
    spans = [(0.4, 0.5), (1.9, 2.1), (4.02, 4.05), (5.03, 5.1)]  # the last lies after the end

    def overloaded(seconds):
        return 11.0 * np.any([(start <= seconds) & (seconds <= end) for start, end in spans], axis=0)

    chassis.wires = {"Mod1/ai0": overloaded}
    setup = ni_setup(tmp_path, chassis, GAUGE, 100, 'trigger = "/cDAQ1/PFI0"')
    record(setup, tmp_path / "run.nc", duration=5, roll_over=1)
    found = [
        [(one.start, one.end) for one in warnings_of(load(path))] for path in sorted(tmp_path.glob("*.nc"))
    ]
    expected = [[(0.4, 0.5)], [(0.9, 1.0)], [(0.0, 0.1)], [], [(0.02, 0.05)]]
    assert found == [[pytest.approx(span, abs=0.002) for span in spans] for spans in expected]


def test_a_device_that_never_starts_is_an_error(chassis, recorded, monkeypatch):
    monkeypatch.setattr("tanktest.acquisition.sources.ni._START_SECONDS", 0.1)
    chassis.fires, chassis.reads = False, [0] * 100 + [-88709]
    with pytest.raises(NoResultError, match="never started"):
        recorded(GAUGE)


def test_the_task_of_a_killed_recorder_is_cleared_and_a_live_one_is_not(chassis, recorded, tmp_path):
    other = source_of_stream(load_setup(ni_setup(tmp_path, chassis, GAUGE)), "")
    other.open()
    with pytest.raises(InputError, match="another program holds the device"):
        recorded(GAUGE)
    assert other.read().values.size
    left = dict(chassis.tasks)
    other.close()
    chassis.tasks |= left  # as after a kill, which frees the process's locks and leaves the server alone
    assert recorded(GAUGE, duration=0.1).attrs["complete"] == 1
    assert chassis.tasks == {}


def test_a_9234_takes_a_voltage_in_its_own_range_and_keeps_its_level(chassis, recorded):
    chassis.wires = {"Mod3/ai0": lambda seconds: 2.0}
    run = recorded(on("Mod3/ai0", 'delay = "40 samples"'), duration=0.5)
    np.testing.assert_allclose(run["x"], 2, atol=1e-5)
    assert (run["x"].attrs["clip_limits"].tolist(), codes_of(run)) == ([-5, 5], [])
    with pytest.raises(InputError, match=r"line 8, channel x: the NI 9234 measures at most -5 to 5 V"):
        recorded(on("Mod3/ai0", "range = 10"))


def test_an_iepe_input_settles_before_the_run(chassis, recorded):
    chassis.wires = {"Mod3/ai0": cosine(20)}
    run = recorded(IEPE + 'delay = "40 samples"', duration=0.5)
    assert abs(float(run["x"].mean())) < 0.001  # its bias starts as 1,177 m/s^2
    assert codes_of(run) == []


def test_the_drivers_warning_is_kept_with_every_file(chassis, tmp_path, recwarn):
    chassis.start_status = 200011
    record(ni_setup(tmp_path, chassis, GAUGE), tmp_path / "run.nc", duration=2, roll_over=1)
    for path in (tmp_path / "run.nc", tmp_path / "run_0002.nc"):
        (notice,) = warnings_of(load(path))
        assert notice.code == "driver_warning" and "200011" in notice.message
    told = {one.category.__module__ for one in recwarn if "200011" in str(one.message)}
    assert {module.partition(".")[0] for module in told} == {"tanktest"}  # and not nidaqmx's own as well


def test_the_modules_own_flags_are_kept(chassis, recorded):
    chassis.signal = lambda row, numbers, seconds: 0.0
    chassis.raised = [
        ("overload", "Mod3/ai0", 1, 1.1),
        ("open", "Mod3/ai0", 2, 2.5),
        ("excitation", "Mod2/ai0", 0.5, 0.6),
    ]
    channels = GAUGE + BRIDGE + on("Mod3/ai0", 'delay = "40 samples"')
    run = recorded(channels, keys='trigger = "/cDAQ1/PFI0"', duration=3)
    found = {one.code: (one.channel, one.start, one.end) for one in warnings_of(run)}
    expected = {
        "input_overloaded": ("x", 1, 1.1),
        "open_input": ("x", 2, 2.5),
        "excitation_fault": ("load", 0.5, 0.6),
    }
    assert found.keys() == expected.keys()
    for code, (channel, start, end) in expected.items():
        assert found[code][0] == channel
        assert start - 0.3 < found[code][1] <= start and end <= found[code][2] < end + 0.3
