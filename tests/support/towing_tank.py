"""Simulated records of a model that is towed through waves, from closed forms."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from tanktest.core import make_run

G, RATE = 9.80665, 40.0
CALM_RESISTANCE, SINKAGE, TRIM = 8.0, 0.004, 0.002  # at 1 m/s, and as the square of the speed
ADDED = 2500.0  # N/m^2


def wavenumber(omega, depth=None):
    if depth is None:
        return omega**2 / G
    return brentq(lambda k: G * k * math.tanh(k * depth) - omega**2, 1e-6, 1e4)


def heave_rao(met):
    """A damped oscillator, at an angular frequency of encounter."""
    return 1 / (1 - (met / 6.0) ** 2 + 0.4j * met / 6.0)


def pitch_rao(met):
    return 0.9 * np.exp(-0.2j * met)


def _ramp(time, start, end):
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((time - start) / (end - start), 0, 1))


@dataclass
class Tow:
    """The carriage starts at `wait`, or else is at speed throughout. The waves rise at `waves_from`."""

    speed: float = 1.2
    heading: float = math.pi
    depth: float | None = None
    duration: float = 60.0
    wait: float | None = None
    waves_from: float | None = None
    noise: float = 0.002
    force_zero: float = 0.0
    seed: int = 0

    def met(self, period):
        """The angular frequency of encounter, with its sign."""
        omega = math.tau / period
        return omega - wavenumber(omega, self.depth) * self.speed * math.cos(self.heading)

    def run(self, waves, *, riding=None, fixed=None, keep=()):
        """`waves` has the period, amplitude and phase of each component; the gauges have their distances."""
        time, random = np.arange(0, self.duration, 1 / RATE), np.random.default_rng(self.seed)
        speed = np.full(time.size, self.speed)
        if self.wait is not None:
            speed *= _ramp(time, self.wait, self.wait + 5) - _ramp(time, time[-1] - 6, time[-1] - 1)
        travel = np.concatenate([[0], np.cumsum(speed[1:] + speed[:-1]) / 2 / RATE])
        risen = 1.0 if self.waves_from is None else _ramp(time, self.waves_from, self.waves_from + 4)
        along, height = travel * math.cos(self.heading), 0.0
        places = {name: along + x for name, x in (riding or {}).items()} | dict(fixed or {})
        values = {name: np.zeros(time.size) for name in (*places, "heave", "pitch", "Fx")}
        for period, amplitude, phase in waves:
            omega = math.tau / period
            k, height = wavenumber(omega, self.depth), math.hypot(height, amplitude)
            for name, place in places.items():
                values[name] += risen * amplitude * np.cos(omega * time - k * place + phase)
            met = omega - k * speed * math.cos(self.heading)
            at_body = risen * amplitude * np.exp(1j * (omega * time - k * along + phase))
            values["heave"] += (heave_rao(met) * at_body).real
            values["pitch"] += (pitch_rao(met) * at_body).real
            values["Fx"] += (300j * at_body).real - ADDED * (risen * amplitude) ** 2 * speed / self.speed
        values["heave"] -= SINKAGE * speed**2 - 0.05
        values["pitch"] += TRIM * speed**2
        values["Fx"] += self.force_zero - CALM_RESISTANCE * speed**2
        units = dict.fromkeys(values, "m") | {"pitch": "rad", "Fx": "N", "U": "m/s", "X": "m"}
        for name, one in values.items():
            one += (
                self.noise * (height or 0.03) * (300 if name == "Fx" else 1) * random.normal(size=time.size)
            )
        carriage = {"U": speed + 0.002 * random.normal(size=time.size), "X": travel}
        values |= {name: carriage[name] for name in keep}
        return make_run(values, rate=RATE, units={name: units[name] for name in values})

    def regular(self, period=1.8, amplitude=0.03, **gauges):
        return self.run([(period, amplitude, 0.7)], **gauges)

    def calm(self, **options):
        return self.run([], **options)

    def sea(self, peak_period=1.8, height=0.08, band=(0.6, 2.0), **gauges):
        """Pierson and Moskowitz's shape, within this `band` of multiples of the peak frequency."""
        random = np.random.default_rng(self.seed + 1)
        ratio = np.sort(random.uniform(*band, 600))
        energy = ratio**-5 * np.exp(-1.25 * ratio**-4) * np.gradient(ratio)
        amplitudes = np.sqrt(2 * energy / energy.sum()) * height / 4
        phases = random.uniform(0, math.tau, ratio.size)
        return self.run(list(zip(peak_period / ratio, amplitudes, phases, strict=True)), **gauges)


def as_csv(run, path):
    header = ",".join(["time [s]", *(f"{name} [{one.attrs['units']}]" for name, one in run.items())])
    np.savetxt(path, np.column_stack([run["time"], *run.values()]), "%.7g", ",", header=header, comments="")
    return path
