"""A ship whose heave is an oscillator that the waves drive at their encounter frequency."""

import math

import numpy as np

from tanktest.core import make_rao

G, KNOT, LENGTH = 9.80665, 1852 / 3600, 100.0


def met(omega, speed, heading=math.pi):
    return omega - omega**2 / G * speed * math.cos(heading)


def heave(omega, speed, heading=math.pi, period=6.0, zeta=0.15):
    """At full scale. Its phase leads in time, also where the ship overtakes the wave."""
    ratio = np.abs(met(omega, speed, heading)) * period / math.tau
    return np.exp(-3 * omega**2 / G) / (1 - ratio**2 + 2j * zeta * ratio)


def resistance(omega, speed):
    """N/m^2 at full scale."""
    return 4e4 * (omega * np.abs(heave(omega, speed))) ** 2


def rao_at(speed, omega, heading=math.pi, unit="m/m", **responses):
    attrs = {"heading": heading} | ({"speed": speed} if speed else {})
    return make_rao(omega / math.tau, responses, dict.fromkeys(responses, unit), attrs=attrs)


def write_columns(path, blocks):
    """Each block gives its columns by their headings."""
    rows = np.concatenate([np.column_stack(np.broadcast_arrays(*block.values())) for block in blocks])
    np.savetxt(path, rows, delimiter=",", header=",".join(blocks[0]), comments="", encoding="utf-8")
    return path


def heave_columns(values):
    return {"heave [m/m]": np.abs(values), "heave phase [deg]": np.angle(values, deg=True)}
