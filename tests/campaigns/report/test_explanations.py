"""Likely causes in a report, from a simulated sea."""

import math
import re

import numpy as np
import pytest

from tanktest.campaigns import write_report

pytestmark = pytest.mark.usefixtures("few_pictures")

SAMPLES, RATE = 8192, 2.0
FREQUENCY = np.maximum(np.fft.rfftfreq(SAMPLES, 1 / RATE), 1e-6)
ARM = 12.0  # m, of the surge sensor under the centre of gravity
DRIFT = 1.5  # m, standard deviation


def surge(frequency):
    return -1j / (1 + (6 * frequency) ** 4)


def pitch(frequency):
    return 0.02j * np.exp(-(np.log(9 * frequency) ** 2))


def record(density, deviation, seed):
    phases = np.random.default_rng(seed).random(FREQUENCY.size)
    values = np.fft.irfft(np.sqrt(density) * np.exp(1j * math.tau * phases))
    return values * deviation / values.std()


def write(path, columns):
    np.savetxt(
        path, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments=""
    )


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Pitch has the wrong sign, which spoils surge when that is moved. Surge also drifts at 90 s."""
    folder = tmp_path_factory.mktemp("causes")
    wave = record(np.exp(-(np.log(9 * FREQUENCY) ** 2) / 0.15), 1, seed=1)
    drift = record(np.exp(-(np.log(90 * FREQUENCY) ** 2) / 0.02), DRIFT, seed=2)
    moved, turned = (np.fft.irfft(np.fft.rfft(wave) * motion(FREQUENCY)) for motion in (surge, pitch))
    time = np.arange(SAMPLES) / RATE
    write(
        folder / "sea.csv",
        {
            "time [s]": time,
            "wave [m]": wave,
            "surge [m]": moved - ARM * turned + drift,
            "pitch [rad]": -turned,
        },
    )
    periods = np.geomspace(2.5, 40, 100)
    table = {"period [s]": periods}
    for name, unit, values in (("surge", "m/m", surge(1 / periods)), ("pitch", "rad/m", pitch(1 / periods))):
        table |= {
            f"{name} amplitude [{unit}]": abs(values),
            f"{name} phase [deg]": np.angle(values, deg=True),
        }
    write(folder / "theory.csv", table)
    (folder / "campaign.toml").write_text(
        "[body]\ncog = [0, 0, 0]\n[channels.wave]\ndown_wave = 0\n"
        f"[channels.surge]\nposition = [0, 0, {-ARM}]\n"
        '[[runs]]\nfile = "sea.csv"\n[[predictions]]\nname = "theory"\ntable = "theory.csv"\n'
    )
    return write_report(folder / "campaign.toml", folder / "report")


def test_the_setup_error_and_the_drift_are_listed_and_nothing_else(report):
    listed = [(one.kind, one.physical, one.channel) for one in report.diagnoses]
    assert listed == [("sign", False, "pitch"), ("slow_drift", True, "surge")]


def test_slow_drift_is_given_with_its_size_and_period(report):
    period, size = re.search(
        r"period of (\d+) s.* amplitude is ([\d.]+) m", report.diagnoses[1].text
    ).groups()
    assert float(size) == pytest.approx(4 * DRIFT, rel=0.1)
    assert float(period) == pytest.approx(90, rel=0.2)


def test_the_page_says_what_sort_each_cause_is_and_what_to_try(report):
    page = report.page.read_text("utf-8")
    assert re.search(r"set-up error</span> The sign of pitch seems flipped", page)
    assert re.search(r"physical cause</span> Slow drift holds", page)
    assert page.count("What to try:") == 2
