"""Mean and slow drift in the report: a flume's real runs, and a sea that is summed here wave by wave."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from tanktest.campaigns import write_report
from tanktest.core import load, save
from tanktest.core.run import make_run
from tanktest.core.seas import jonswap

pytestmark = pytest.mark.usefixtures("few_pictures")

FLUME = Path(__file__).with_name("flume")
MASS, INERTIA, SPRING, PRETENSION, DAMPING = 20.114e6, 32.75e6, 1e5, 2e6, 3e5
MODEL = f"""
[water]
density = 1025
[body]
mass = {MASS}
cog = [0, 0, 0]
locked = ["sway", "heave", "roll", "pitch", "yaw"]
[solver]
file = '{{}}'
length = 1
origin = [0, 0, 0]
[[lines]]
name = "aft"
fairlead = [-50, 0, 0]
anchor = [-950, 0, 0]
stiffness = {SPRING / 2}
tension = {PRETENSION}
[[lines]]
name = "fore"
fairlead = [50, 0, 0]
anchor = [950, 0, 0]
stiffness = {SPRING / 2}
tension = {PRETENSION}
[damping]
surge.linear = {DAMPING / 6}
"""
CAMPAIGN = """
[water]
density = 1025
[channels]
wave = { role = "wave", down_wave = 0 }
aft = { role = "tension" }
[[runs]]
file = "sea.nc"
kind = "irregular"
[[runs]]
file = "decay.nc"
kind = "decay"
channel = "surge"
[[predictions]]
name = "theory"
model = "model.toml"
update = { decays = true }
"""


def simulated_sea(table, duration=16384):
    """The wave, and the surge under the difference-frequency force of every pair of its components."""
    rows = np.loadtxt(table)
    rows = rows[rows[:, 4] == 1]
    known, places = np.unique(math.tau / rows[:, :2], return_inverse=True)
    first, second = places.reshape(-1, 2).T
    pairs = np.zeros((known.size, known.size), complex)
    pairs[second, first] = rows[:, 7] - 1j * rows[:, 8]
    pairs[first, second] = rows[:, 7] + 1j * rows[:, 8]
    force_of = RegularGridInterpolator((known, known), 1025 * 9.80665 * pairs)
    omega = math.tau * np.fft.rfftfreq(duration)
    used = np.flatnonzero((omega > 0.35) & (omega < 1.6))
    waves, forces = np.zeros((2, omega.size), complex)
    phases = np.exp(1j * np.random.default_rng(4).uniform(0, math.tau, used.size))
    waves[used] = np.sqrt(2 * jonswap(omega[used] / math.tau, 6, 10, 3.3) / duration) * phases
    for step in range(round(0.12 / omega[1])):
        high, low = used[step:], used[: used.size - step]
        forces[step] = 2 * np.sum(waves[high] * waves[low].conj() * force_of((omega[high], omega[low])))
    surge = forces / (SPRING - INERTIA * omega**2 + 1j * DAMPING * omega) - 0.3j * waves
    return (np.fft.irfft(one, norm="forward") / 2 for one in (waves, surge))


def test_a_surge_decay_brings_the_slow_response_to_the_measured_one(tmp_path, data):
    solved = data / "solver-output/volturnus/IEA-15-240-RWT-UMaineSemi.1"
    wave, surge = simulated_sea(solved.with_suffix(".12d"))
    rise = np.clip(np.arange(wave.size) / 300 - 3, 0, 1)
    noise = np.random.default_rng(1).normal(0, 1e-3, (3, wave.size))
    # The sensors' zeros are off, which the still water at the start shows.
    channels = {
        "wave": rise * wave + noise[0],
        "surge": 7 + rise * surge + noise[1],
        "aft": 1.7e6 + SPRING / 2 * (rise * surge + noise[2]),
    }
    units, label = {"wave": "m", "surge": "m", "aft": "N"}, {"simulated": 1}
    save(make_run(channels, rate=1.0, units=units, attrs=label), tmp_path / "sea.nc")
    time, rate = np.maximum(np.arange(1500.0) - 100, 0), DAMPING / 2 / INERTIA
    omega = math.sqrt(SPRING / INERTIA - rate**2)
    decay = 5 * np.exp(-rate * time) * (np.cos(omega * time) + rate / omega * np.sin(omega * time))
    save(make_run({"surge": decay}, rate=1.0, units={"surge": "m"}, attrs=label), tmp_path / "decay.nc")
    (tmp_path / "model.toml").write_text(MODEL.format(solved))
    (tmp_path / "campaign.toml").write_text(CAMPAIGN)

    report = write_report(tmp_path / "campaign.toml", tmp_path / "report", workers=1)
    assert not report.failures
    verdicts = {(one.prediction, one.channel): one.verdict for one in report.verdicts}
    for channel in ("surge", "aft"):
        assert verdicts["theory", f"mean {channel}"] == "agrees"
        assert verdicts["theory", f"slow {channel}"] == "disagrees"
        assert verdicts["theory, updated", f"slow {channel}"] == "agrees"
    assert "no proof of it" in (tmp_path / "report/report.html").read_text("utf-8")


def test_the_flumes_mean_force_is_that_of_the_check(tmp_path, data):
    head = (FLUME / "campaign.toml").read_text("utf-8").partition("Sway =")[0]
    (tmp_path / "campaign.toml").write_text(
        f"{head}Fy = {{ role = 'force_y' }}\n[[runs]]\npattern = '{data}/section-flume-drift/20*.csv'\n"
        f"body = 'fixed'\nheading = '90 deg'\n[[predictions]]\nname = 'Maruo'\nmodel = '{FLUME}/model.toml'\n"
    )
    report = write_report(tmp_path / "campaign.toml", tmp_path / "report", workers=1)
    found, whole = load(report.results, group="correlation/Maruo/drift"), 1000 * 9.80665 * 0.586 / 2
    # Both were computed apart from tanktest. Repeats of the source scatter by about 10 %.
    assert found["predicted"].values / whole == pytest.approx([0.58, 0.91, 0.96], rel=0.03)
    assert found["measured"].values / whole == pytest.approx([0.79, 0.89, 0.98], rel=0.1)
    assert {one.channel: one.verdict for one in report.verdicts}["mean drift of force_y"] == "agrees"
