"""Linear water waves. A depth of None, or infinity, is deep water."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .conventions import GRAVITY
from .errors import InputError

_ROUNDED_HEADING = 1e-3  # rad


def wavenumber(omega: ArrayLike, depth: float | None = None) -> Floats:
    """The wavenumber of linear waves, from omega^2 = g k tanh(k h).

    Parameters
    ----------
    omega : array_like
        The angular frequency in rad/s, not in Hz.
    depth : float, optional
        The water depth in m. By default the water is deep.

    Returns
    -------
    numpy.ndarray
        In rad/m, shaped like `omega`.
    """
    deep: Floats = np.asarray(omega, dtype=np.float64) ** 2 / GRAVITY
    if depth is None or math.isinf(depth):
        return deep
    if not depth > 0:
        raise InputError(f"the water depth is {depth:g} m. Give a depth above zero.")
    target = np.maximum(deep * depth, 1e-300)
    kh = target / np.sqrt(np.tanh(target))  # within 5 %, so four Newton steps reach rounding error
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return np.where(deep > 0, kh / depth, 0.0)


def group_velocity(omega: ArrayLike, depth: float | None = None) -> Floats:
    """The speed at which wave energy travels, in m/s."""
    k = wavenumber(omega, depth)
    half_celerity: Floats = 0.5 * np.asarray(omega, dtype=np.float64) / k
    if depth is None or math.isinf(depth):
        return half_celerity
    twice_kh = np.minimum(2 * k * depth, 700.0)
    return np.asarray(half_celerity * (1 + twice_kh / np.sinh(twice_kh)))


def encounter_frequency(
    frequency: Floats, speed: float, heading: float, depth: float | None = None
) -> Floats:
    """In Hz; negative where the body overtakes the waves. A heading of pi is head seas."""
    shift = wavenumber(math.tau * frequency, depth) * speed * math.cos(heading) / math.tau
    return np.asarray(frequency - shift)


def check_heading(heading: float) -> float:
    """The heading, if it can be one in radians."""
    if not abs(heading) <= math.tau + _ROUNDED_HEADING:
        raise InputError(f"heading = {heading:g} is over a turn. In Python a heading is in radians.")
    return float(heading)


def seas_name(heading: float) -> str:
    """What a ship that moves along +x calls waves of this heading."""
    sector = round(abs(math.remainder(heading, math.tau)) / (math.pi / 4))
    return ("following", "quartering", "beam", "bow", "head")[sector] + " seas"


def depth_profiles(k: ArrayLike, z: ArrayLike, depth: float | None = None) -> tuple[Floats, Floats]:
    """cosh k(z+h) / cosh kh and sinh k(z+h) / cosh kh, in a form that cannot overflow.

    Per unit wave amplitude, the pressure is rho g times the first; the water's horizontal and vertical
    accelerations are g k times the first and the second.
    """
    k, z = np.asarray(k, dtype=np.float64), np.asarray(z, dtype=np.float64)
    decay = np.exp(k * z)
    if depth is None or math.isinf(depth):
        return decay, decay
    image, norm = np.exp(-k * (z + 2 * depth)), 1 + np.exp(-2 * k * depth)
    return (decay + image) / norm, (decay - image) / norm
