"""What every prediction checks of its arguments."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ..dynamics.system import System


def positive(values: ArrayLike, what: str) -> Floats:
    """The values as a flat array, if all are above zero."""
    numbers = np.ravel(np.asarray(values, dtype=np.float64))
    if numbers.size == 0 or not np.all(np.isfinite(numbers) & (numbers > 0)):
        raise InputError(f"{what} must be finite and above zero.")
    return numbers


def amplitudes_of(system: System, omega: Floats, stated: ArrayLike | None) -> Floats:
    """The amplitude of each wave, for which drag is linearised."""
    # A length of the body's own, so that a model and its prototype get similar waves.
    usual = 0.1 * (system.body_mass / system.density) ** (1 / 3)
    amplitudes = positive(usual if stated is None else stated, "a wave's amplitude")
    if amplitudes.size not in (1, omega.size):
        raise InputError(f"give one wave amplitude, or one for each of the {omega.size} periods.")
    return np.broadcast_to(amplitudes, omega.shape)


def check_one_linearisation(wave_amplitude: object, sea: object) -> None:
    """Refuse a wave amplitude together with a sea."""
    if sea is not None and wave_amplitude is not None:
        raise InputError("drag is linearised for a wave amplitude or for a sea. Give one of the two.")


def assumed_amplitude(amplitude: float) -> Notice:
    """The warning for a body with drag, when neither a wave amplitude nor a sea is given."""
    message = f"drag is linearised for an amplitude of {amplitude:.3g} m. Give the wave's, or the sea."
    return Notice(WarningCode.WAVE_AMPLITUDE_ASSUMED, message)
