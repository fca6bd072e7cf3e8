"""Small simulated campaigns of a body whose RAOs are known in closed form."""

import csv
import math
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from tanktest.core import load, make_run, save

G = 9.80665
PERIODS = (0.8, 1.0, 1.15, 1.3, 1.45, 1.7, 2.1)
CHANNELS = """
[channels]
gauge = { role = "wave", down_wave = -0.5 }
z = { role = "heave" }
theta = { role = "pitch" }
"""


def true_rao(period):
    """Two damped oscillators in deep water: heave driven by the elevation, and pitch by the slope."""
    omega = math.tau / np.asarray(period)
    k = omega**2 / G

    def oscillator(natural_period, zeta):
        ratio = omega * natural_period / math.tau
        return 1 / (1 - ratio**2 + 2j * zeta * ratio)

    return {"heave": np.exp(-0.1 * k) * oscillator(1.3, 0.12), "pitch": 1j * k * oscillator(0.9, 0.2)}


def regular_run(period, seed=0, spoil=None, amplitude=0.02):
    """`spoil(channel, omega)` multiplies a channel's complex amplitude."""
    random, omega, time = np.random.default_rng(seed), math.tau / period, np.arange(0, 30, 0.04)
    rao = true_rao(period)
    phasors = {"gauge": np.exp(0.5j * omega**2 / G), "z": rao["heave"], "theta": rao["pitch"]}
    channels = {}
    for name, phasor in phasors.items():
        value = amplitude * phasor * (spoil(name, omega) if spoil else 1)
        channels[name] = (value * np.exp(1j * omega * time)).real + 0.02 * abs(value) * random.normal(
            size=time.size
        )
    return make_run(channels, rate=25, units={"gauge": "m", "z": "m", "theta": "rad"}, attrs={"simulated": 1})


def write_prediction(path, scale=1.0, spoil=lambda values: values, period_factor=1.0):
    """The true RAOs as a table at full scale."""
    periods = np.geomspace(0.5, 3.5, 150)
    rao = true_rao(periods)
    heave, pitch = spoil(rao["heave"]), spoil(rao["pitch"] / scale)
    header = [
        "period [s]",
        "heave amplitude [m/m]",
        "heave phase [rad]",
        "pitch amplitude [rad/m]",
        "pitch phase [rad]",
    ]
    columns = [
        periods * math.sqrt(scale) * period_factor,
        abs(heave),
        np.angle(heave),
        abs(pitch),
        np.angle(pitch),
    ]
    np.savetxt(path, np.transpose(columns), delimiter=",", header=",".join(header), comments="")


@dataclass
class Folder:
    """A campaign's folder. `head` comes before the file's tables, and `tail` after them."""

    root: object
    head: str = ""
    tail: str = ""
    channels: str = CHANNELS
    runs: str = '[[runs]]\npattern = "runs/*.nc"\n'
    prediction: str = '[[predictions]]\nname = "theory"\ntable = "theory.csv"\n'
    written: list = field(default_factory=list)

    def add_runs(self, periods=PERIODS, spoil=None):
        for period in periods:
            self.written.append(f"R{len(self.written) + 1}")
            save(regular_run(period, len(self.written), spoil), self.root / "runs" / f"{self.written[-1]}.nc")
        if not (self.root / "theory.csv").exists():
            write_prediction(self.root / "theory.csv")
        return self

    @property
    def file(self):
        path = self.root / "campaign.toml"
        path.write_text("\n".join([self.head, self.channels, self.runs, self.prediction, self.tail]), "utf-8")
        return path

    @property
    def output(self):
        return self.root / "report"

    def result(self, group):
        return load(self.output / "results.nc", group=group)

    def assert_same_results(self, other_report):
        ours, theirs = (xr.open_groups(path / "results.nc") for path in (self.output, other_report))
        assert ours.keys() == theirs.keys()
        for name, group in ours.items():
            xr.testing.assert_equal(group, theirs[name])

    def table(self, name):
        with (self.output / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))
