"""Standard wave spectra, one-sided and per hertz."""

import math
from functools import cache
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from .arrays import Floats
from .conventions import GRAVITY
from .fields import AnyCase, Duration, Positive, PositiveLength, Speed
from .toml_files import Table

USUAL_GAMMA = 3.3  # the mean peak enhancement of the JONSWAP measurements
_PHILLIPS = 0.0081
_NEUMANN = 3.05  # m^2/s^5
# A fully developed sea peaks at this many times g / wind speed, in rad/s.
_PEAK_FOR_WIND: dict[str, float] = {"pierson_moskowitz": (0.8 * 0.74) ** 0.25, "neumann": math.sqrt(2 / 3)}
# Its variance is a constant over a power of that peak frequency.
_VARIANCE_LAW = {
    "pierson_moskowitz": (_PHILLIPS * GRAVITY**2 / 5, 4),
    "neumann": (_NEUMANN * math.pi / 4 * math.gamma(2.5) / 2 / 3**2.5, 5),
}


def _jonswap_shape(ratio: Floats, gamma: float) -> Floats:
    ratio = np.maximum(ratio, 1e-3)
    width = np.where(ratio <= 1, 0.07, 0.09)
    enhancement = gamma ** np.exp(-0.5 * ((ratio - 1) / width) ** 2)
    return np.asarray(5 * ratio**-5 * np.exp(-1.25 * ratio**-4) * enhancement)


@cache
def _jonswap_area(gamma: float) -> float:
    ratio = np.linspace(0.4, 1.8, 1401)
    return 1 + float(np.trapezoid(_jonswap_shape(ratio, gamma) - _jonswap_shape(ratio, 1), ratio))


def jonswap(frequency: ArrayLike, hs: float, tp: float, gamma: float = USUAL_GAMMA) -> Floats:
    """The density in m^2/Hz, whose area is exactly (hs / 4)^2. With gamma = 1 it is Bretschneider's."""
    ratio = np.asarray(frequency, dtype=np.float64) * tp
    return (hs / 4) ** 2 * tp * _jonswap_shape(ratio, gamma) / _jonswap_area(float(gamma))


def neumann(frequency: ArrayLike, hs: float, tp: float) -> Floats:
    """The density in m^2/Hz of Neumann's shape, f^-6 exp(-3 (fp / f)^2)."""
    ratio = np.maximum(np.asarray(frequency, dtype=np.float64) * tp, 1e-3)
    return np.asarray((hs / 4) ** 2 * tp * 2 * 3**2.5 / math.gamma(2.5) * ratio**-6 * np.exp(-3 / ratio**2))


class SeaState(Table):
    """A sea with a standard spectrum.

    Give `hs` and `tp`. A Pierson-Moskowitz or a Neumann sea may have `hs`, `tp` or `wind_speed` alone, and is
    then fully developed. A value may be a text with its unit, such as "30 ft".

    Parameters
    ----------
    spectrum : str, default "jonswap"
        "jonswap", "pierson_moskowitz", "bretschneider" or "neumann".
    hs : float or str, optional
        The significant wave height in m, which is 4 sqrt(m0).
    tp : float or str, optional
        The peak period in s.
    gamma : float, optional
        The peak enhancement of a JONSWAP sea, from 1 to 20. By default, 3.3.
    wind_speed : float or str, optional
        In m/s, in place of `hs` and `tp`.
    spreading : float, optional
        The power n of a cos^n spread, within 90 degrees of the heading. By default the sea is long-crested.

    Notes
    -----
    The shapes are those of Hasselmann et al. (1973) and of Pierson and Moskowitz (1964). Neumann's is f^-6
    exp(-3 (fp / f)^2).
    """

    spectrum: Annotated[Literal["jonswap", "pierson_moskowitz", "bretschneider", "neumann"], AnyCase] = (
        "jonswap"
    )
    hs: PositiveLength | None = None
    tp: Duration | None = None
    gamma: Annotated[float, Field(ge=1, le=20)] | None = None
    wind_speed: Annotated[Speed, Positive] | None = None
    spreading: Annotated[float, Field(gt=0, le=1000)] | None = None

    @model_validator(mode="after")
    def _is_determined(self) -> Self:
        if self.gamma is not None and self.spectrum != "jonswap":
            raise ValueError(f'a {self.spectrum} sea has no gamma. Remove it, or set spectrum = "jonswap".')
        if self.spectrum not in _PEAK_FOR_WIND:
            if self.hs is None or self.tp is None or self.wind_speed is not None:
                raise ValueError(f"a {self.spectrum} sea needs hs and tp, and takes no wind_speed.")
        elif (self.wind_speed is None) == (self.hs is None and self.tp is None):
            raise ValueError(f"a {self.spectrum} sea needs either wind_speed, or hs or tp or both.")
        return self

    @property
    def peak_period(self) -> float:
        """Tp in seconds, stated or implied."""
        if self.tp is not None:
            return self.tp
        if self.wind_speed is not None:
            return 2 * math.pi * self.wind_speed / (_PEAK_FOR_WIND[self.spectrum] * GRAVITY)
        constant, power = _VARIANCE_LAW[self.spectrum]
        return float(2 * math.pi * ((self.significant_height / 4) ** 2 / constant) ** (1 / power))

    @property
    def significant_height(self) -> float:
        """Hs in metres, stated or implied."""
        if self.hs is not None:
            return self.hs
        constant, power = _VARIANCE_LAW[self.spectrum]
        return 4 * math.sqrt(constant * (self.peak_period / (2 * math.pi)) ** power)

    def density(self, frequency: ArrayLike) -> Floats:
        """The density in m^2/Hz at frequencies in Hz."""
        if self.spectrum == "neumann":
            return neumann(frequency, self.significant_height, self.peak_period)
        gamma = (self.gamma or USUAL_GAMMA) if self.spectrum == "jonswap" else 1.0
        return jonswap(frequency, self.significant_height, self.peak_period, gamma)

    def scaled(self, length_factor: float) -> Self:
        """The same sea by Froude's law, with lengths multiplied by this factor."""
        # Neumann's constant has dimensions, so scaling his wind speed would not scale his sea.
        height, period = self.significant_height * length_factor, self.peak_period * math.sqrt(length_factor)
        return self.model_copy(update={"hs": height, "tp": period, "wind_speed": None})


def spread_directions(spreading: float | None, count: int = 18) -> tuple[Floats, Floats]:
    """Directions about the mean heading in radians, and the fraction of the energy that travels in each."""
    if spreading is None:
        return np.zeros(1), np.ones(1)
    reach = min(math.pi / 2, 4.5 / math.sqrt(spreading))
    offsets = reach * ((np.arange(count) + 0.5) * 2 / count - 1)
    weights = np.cos(offsets) ** spreading
    return offsets, weights / weights.sum()
