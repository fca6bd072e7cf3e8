"""A run's waves as a sum of components, and the time series of anything that is linear in them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...core.arrays import Complexes, Floats, Integers
from ...core.programme import Programme, RegularWave
from ...core.seas import SeaState, spread_directions
from .timing import sea_repeat

SEA_BAND = (0.4, 4.0)  # times the peak frequency; it holds over 99 % of each standard spectrum's energy
_GOLDEN = (5**0.5 - 1) / 2
_COLUMNS_AT_ONCE = 64

Transfer = Callable[[Floats, float], Complexes]  # (omega, heading) -> (omega, signals), per metre of wave


@dataclass(frozen=True)
class WaveTrain:
    """Component n makes `harmonics[n]` cycles in `repeat` seconds. Its phase is that at the body's origin."""

    repeat: float
    harmonics: Integers
    amplitudes: Complexes
    headings: Floats

    @property
    def omega(self) -> Floats:
        """The components' frequencies in rad/s."""
        return 2 * np.pi * self.harmonics / self.repeat

    def components_of(self, transfer: Transfer) -> Complexes:
        """The complex amplitudes of some signals, shaped (components, signals)."""
        groups = [np.flatnonzero(self.headings == heading) for heading in np.unique(self.headings)]
        parts = [transfer(self.omega[group], float(self.headings[group[0]])) for group in groups]
        in_order = np.concatenate(parts)[np.argsort(np.concatenate(groups))]
        return np.asarray(in_order * self.amplitudes[:, None])

    def one_repeat(self, components: Complexes, steps: int) -> Floats:
        """Those signals at even steps through one repeat, shaped (steps, signals)."""
        # Single precision halves the table of a body with thousands of drag elements.
        table = np.empty((steps, components.shape[1]), np.float32)
        for first in range(0, components.shape[1], _COLUMNS_AT_ONCE):
            columns = slice(first, first + _COLUMNS_AT_ONCE)
            spectrum = np.zeros((components[:, columns].shape[1], steps // 2 + 1), np.complex64)
            spectrum[:, self.harmonics] = components[:, columns].T / 2
            table[:, columns] = fft.irfft(spectrum, steps, norm="forward").T
        return table


def regular_train(period: float, amplitude: float, heading: float) -> WaveTrain:
    """One component, whose crest passes the origin at whole periods."""
    return WaveTrain(period, np.array([1]), np.array([complex(amplitude)]), np.array([heading]))


def irregular_train(sea: SeaState, heading: float, repeat: float, seed: int) -> WaveTrain:
    """Random phases on exact amplitudes, as a basin makes them, so one repeat has the target's spectrum."""
    low, high = (round(ratio * repeat / sea.peak_period) for ratio in SEA_BAND)
    harmonics = np.arange(low, high + 1)
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, harmonics.size)
    amplitudes = np.sqrt(2 * sea.density(harmonics / repeat) / repeat) * np.exp(1j * phases)
    # One direction a component; the golden ratio deals them out evenly within every narrow band.
    offsets, fractions = spread_directions(sea.spreading)
    dealt = np.searchsorted(np.cumsum(fractions)[:-1], (harmonics * _GOLDEN) % 1)
    return WaveTrain(repeat, harmonics, amplitudes, heading + offsets[dealt])


def train_of(programme: Programme, period: float, duration: float | None, seed: int) -> WaveTrain:
    """The waves of a run that is paced by this period. In calm water they have no height."""
    wave = programme.wave
    if isinstance(wave, SeaState):
        return irregular_train(wave, programme.heading, sea_repeat(wave.peak_period, duration), seed)
    if isinstance(wave, RegularWave):
        return regular_train(wave.period, (wave.height or 0.0) / 2, programme.heading)
    return regular_train(period, 0.0, programme.heading)
