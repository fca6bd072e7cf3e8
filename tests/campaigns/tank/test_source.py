import numpy as np
import pytest
from scipy import signal
from support.virtual_tank import AREA, DENSITY, DRAFT, GRAVITY, SPAR, phasor, simulate, write_tank

from tanktest.acquisition.config.setup_file import load_setup
from tanktest.campaigns.tank import source as source_module
from tanktest.campaigns.tank.source import virtual_source
from tanktest.core import InputError
from tanktest.core.conventions import DOFS, LOADS
from tanktest.core.seas import jonswap
from tanktest.theory import load_model, predict

MASS, STIFFNESS = DENSITY * AREA * DRAFT, DENSITY * GRAVITY * AREA
NATURAL = np.sqrt(GRAVITY / DRAFT)
DAMPED = SPAR + "[damping.heave]\nratio = 0.1\n"
MOORED = """
[water]
depth = 60
[body]
mass = 250000
cog = [0, 0, -9]
gyradii = [8, 8, 9]
[arrays.legs]
count = [2, 2]
spacing = [18, 14]
[[members]]
ends = [[0, 0, 3], [0, 0, -14]]
diameter = 2.5
drag = 1.0
array = "legs"
[[lines]]
name = "chain"
fairlead = [5, 0, -14]
anchor = [80, 0, -60]
stiffness = 60000
count = 3
[damping]
surge.ratio = 0.1
sway.ratio = 0.1
heave.ratio = 0.1
roll.ratio = 0.1
pitch.ratio = 0.1
yaw.ratio = 0.1
"""


def assert_close(ours, theirs, fraction):
    assert abs(ours - theirs) < fraction * abs(theirs), (ours, theirs)


@pytest.mark.parametrize("period", [6.0, 9.0, 15.0])
def test_a_spar_heaves_as_the_closed_form_says(tmp_path, period):
    time, values = simulate(
        write_tank(tmp_path, DAMPED, ["wave", "heave"]), 40 * period, wave={"period": period, "height": 1}
    )
    omega = 2 * np.pi / period
    expected = np.exp(-(omega**2) / GRAVITY * DRAFT) / (1 - (omega / NATURAL) ** 2 + 0.2j * omega / NATURAL)
    assert_close(phasor(time, values["wave"], period), 0.5, 1e-4)
    assert_close(phasor(time, values["heave"], period), 0.5 * expected, 0.01)  # the rest is wave damping
    assert not values["wave"][:20].any()


def test_six_motions_and_a_tension_at_model_scale_match_the_frequency_domain(tmp_path):
    channels = {name: f'role = "{name}"' for name in DOFS} | {"tension_chain_2": 'role = "tension"'}
    setup = write_tank(tmp_path, MOORED, channels, source="scale = 25", rate=40)
    time, values = simulate(setup, 100, wave={"period": 1.5, "height": 0.08}, heading="30 deg")
    theory = predict(load_model(tmp_path / "model.toml"), [7.5], heading=np.radians(30), wave_amplitude=1.0)
    for name, power in zip(channels, [1, 1, 1, 0, 0, 0, 3], strict=True):
        assert_close(
            phasor(time, values[name], 1.5) * 25**power, theory["response"].sel(channel=name).item(), 0.02
        )


def test_the_balance_reads_the_wave_loads_about_its_own_centre(tmp_path):
    channels = {name: f'role = "{name}"\nposition = [1, 2, 3]' for name in LOADS}
    programme = {"wave": {"period": 7, "height": 2}, "heading": 0.5, "body": "fixed"}
    time, values = simulate(write_tank(tmp_path, MOORED, channels), 120, **programme)
    model = load_model(tmp_path / "model.toml")
    theory = predict(model, [7], heading=0.5, wave_amplitude=1.0, forces=True, at=(1, 2, 3))
    for name in LOADS:
        assert_close(phasor(time, values[name], 7), theory["response"].sel(channel=name).item(), 0.02)


def test_a_hinged_part_swings_under_a_fixed_float_as_the_frequency_domain_says(tmp_path):
    hinged = SPAR + (
        '[[members]]\nends = [[0, 0, -20], [0, 0, -30]]\ndiameter = 2\nhinge = "tail"\n'
        "[hinges.tail]\npoint = [0, 0, -20]\nstiffness = 1e6\ndamping = 1e6\n"
    )
    setup = write_tank(tmp_path, hinged, {"tail_swing": 'unit = "rad"'})
    time, values = simulate(setup, 400, wave={"period": 10, "height": 2}, body="fixed")
    (tmp_path / "held.toml").write_text(hinged.replace("[body]", f"[body]\nlocked = {list(DOFS)}"))
    theory = predict(load_model(tmp_path / "held.toml"), [10])
    assert_close(
        phasor(time, values["tail_swing"], 10), theory["response"].sel(channel="tail_swing").item(), 0.005
    )


def test_a_decay_is_held_and_then_falls_as_quadratic_damping_makes_it(tmp_path):
    setup = write_tank(tmp_path, SPAR + "[damping.heave]\ndecay_quadratic = 0.05\n", ["heave"], rate=50)
    time, values = simulate(setup, 200, release={"heave": 1.0})
    heave, period = values["heave"], 2 * np.pi / NATURAL
    assert not heave[time < period].any()
    assert heave[(time > 3.7 * period) & (time < 4.9 * period)] == pytest.approx(1.0)
    peaks = [index for index in signal.find_peaks(heave)[0] if time[index] > 5.5 * period]
    assert np.diff(time[peaks]).mean() == pytest.approx(period, rel=1e-3)
    # By the balance of energy, 1 / amplitude rises by 8 q / 3 each cycle.
    assert np.diff(1 / heave[peaks[:4]]) == pytest.approx(8 * 0.05 / 3, rel=0.03)


def test_forced_heave_and_a_tow_load_the_balance_as_by_hand(tmp_path):
    setup = write_tank(
        tmp_path,
        DAMPED.replace("end_added", "drag = 1.2\nend_drag = 0\nend_added"),
        ["heave", "force_x", "force_z"],
    )
    time, values = simulate(setup, 100, forced={"dof": "heave", "amplitude": 0.3, "period": 4})
    omega = 2 * np.pi / 4
    impedance = STIFFNESS - omega**2 * MASS + 0.2j * omega * NATURAL * MASS
    assert_close(phasor(time, values["heave"], 4), 0.3, 1e-4)
    assert_close(phasor(time, values["force_z"], 4), -0.3 * impedance, 1e-3)
    _, values = simulate(setup, 100, speed=1.5)
    assert values["force_x"][-1] == pytest.approx(-0.5 * DENSITY * 1.2 * 2 * DRAFT * 1.5**2, rel=1e-3)


def test_inertial_sensors_feel_their_place_and_gravity(tmp_path):
    channels = {
        name: f'role = "{name}"\nposition = [0, 0, 3]'
        for name in ("surge", "pitch", "acceleration_x", "rate_y")
    }
    setup = write_tank(
        tmp_path, SPAR + "[damping.pitch]\nratio = 0.2\n", channels | {"low": 'role = "surge"'}
    )
    time, values = simulate(setup, 400, wave={"period": 8, "height": 1})
    found, s = {name: phasor(time, series, 8) for name, series in values.items()}, 2j * np.pi / 8
    assert_close(found["surge"], found["low"] + 15 * found["pitch"], 1e-6)
    assert_close(found["acceleration_x"], s**2 * found["surge"] - GRAVITY * found["pitch"], 1e-3)
    assert_close(found["rate_y"], s * found["pitch"], 1e-3)


def test_a_sea_has_its_spectrum_and_reaches_a_gauge_ahead_first(tmp_path):
    gauges = {"wave": 'role = "wave"', "ahead": 'role = "wave"\ndown_wave = -5'}
    time, values = simulate(
        write_tank(tmp_path, SPAR, gauges, rate=4), 263 * 8, wave={"hs": 2, "tp": 8}, body="absent"
    )
    wave, ahead = (np.fft.rfft(values[name][time >= 56]) for name in gauges)
    frequency, band = np.arange(wave.size) / 2048, slice(200, 600)
    assert 2 * 2048 * np.abs(wave[band] / 8192) ** 2 == pytest.approx(
        jonswap(frequency[band], 2, 8), rel=2e-3
    )
    assert ahead[band] / wave[band] == pytest.approx(
        np.exp(5j * (2 * np.pi * frequency[band]) ** 2 / GRAVITY), abs=1e-3
    )


def test_a_short_crested_sea_shares_its_slope_between_pitch_and_roll(tmp_path):
    model = SPAR + "[damping]\nroll.ratio = 0.3\npitch.ratio = 0.3\n"
    _, values = simulate(
        write_tank(tmp_path, model, ["roll", "pitch"], rate=2), 2000, wave={"hs": 2, "tp": 8, "spreading": 2}
    )
    assert values["pitch"].var() / values["roll"].var() == pytest.approx(3, rel=0.1)  # cos^4 over cos^2 sin^2


def test_sensors_give_raw_values_with_seeded_noise_bias_and_clipping(tmp_path):
    gauge = 'role = "wave"\nunit = "mm"\nslope = 50\noffset = 100\nrange = 10\nnoise = "5 mm"\nbias = "25 mm"'
    setup = write_tank(tmp_path, SPAR, {"wave": gauge}, rate=100)
    volts = simulate(setup, 50)[1]["wave"]
    assert (volts.mean(), volts.std()) == pytest.approx((-1.5, 0.1), abs=0.005)
    assert np.array_equal(volts, simulate(setup, 50)[1]["wave"])
    assert np.ptp(simulate(setup, 50, wave={"period": 3, "height": 2})[1]["wave"]) == 20


def test_in_real_time_it_keeps_pace_with_the_clock_and_does_not_end(tmp_path, monkeypatch):
    class Clock:
        now = 0.0

        def perf_counter(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    monkeypatch.setattr(source_module, "time", clock := Clock())
    setup = write_tank(tmp_path, SPAR, ["heave"], rate=100, source="wave = { hs = 1, tp = 7 }")
    source = virtual_source(load_setup(setup), real_time=True)
    assert source.open().simulated
    samples = sum(source.read().values.shape[1] for _ in range(300))
    assert (samples, clock.now) == pytest.approx((3000, 29.99))


@pytest.mark.parametrize(
    ("model", "programme", "complaint"),
    [
        (SPAR, {"wave": {"period": 3}}, "no height"),
        (SPAR, {"release": {"surge": 1}}, "nothing restores surge"),
        (SPAR, {"speed": 1, "wave": {"period": 3, "height": 1}}, "only a hull"),
        (SPAR.replace("-12]", "-5]"), {}, "unstable"),
    ],
)
def test_what_it_cannot_do_is_refused(tmp_path, model, programme, complaint):
    with pytest.raises(InputError, match=complaint):
        simulate(write_tank(tmp_path, model, ["heave"]), 10, **programme)
