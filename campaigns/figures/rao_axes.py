"""What the axes of an RAO figure show: which abscissa, and in which units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import GRAVITY, Attr
from ...core.display_units import display_unit
from ...core.errors import InputError
from ...core.names import find_name
from ...core.results import response_unit
from ...core.units import factor_to
from ...core.waves import wavenumber
from ...theory.correlation.at_speed import met_at, speed_of

ABSCISSAE = {
    "period": "period [s]",
    "frequency": "frequency [Hz]",
    "omega": "angular frequency [rad/s]",
    "encounter_frequency": "encounter frequency [Hz]",
    "encounter_omega": "encounter frequency [rad/s]",
    "wavelength": r"wavelength / length, $\lambda/L$",
    "wavenumber": r"wavenumber $\times$ length, $kL$",
    "nondimensional_frequency": r"$\omega\sqrt{L/g}$",
}


@dataclass(frozen=True)
class RaoAxes:
    """Turns frequencies and SI amplitudes into what is drawn."""

    abscissa: str
    units: str
    length: float | None
    per_slope: bool

    @classmethod
    def checked(cls, abscissa: str, units: str, length: float | None, per_slope: bool) -> "RaoAxes":
        """The axes for choices as a user typed them."""
        abscissa = find_name(abscissa, ABSCISSAE, what="abscissa", where="the overlay")
        if "[" not in ABSCISSAE[abscissa] and not (length and length > 0):
            raise InputError(f"the abscissa '{abscissa}' needs the body's length. Give `length` in metres.")
        return cls(
            abscissa, find_name(units, ("si", "us"), what="units", where="the overlay"), length, per_slope
        )

    def position(self, frequency: Floats, rao: xr.Dataset) -> Floats:
        """Where these frequencies of an RAO lie along the abscissa."""
        omega, length = math.tau * frequency, self.length or 1.0
        k = wavenumber(omega, rao.attrs.get(Attr.WATER_DEPTH))
        return {
            "period": 1 / frequency,
            "frequency": frequency,
            "omega": omega,
            "encounter_frequency": met_at(rao, frequency),
            "encounter_omega": math.tau * met_at(rao, frequency),
            "wavelength": math.tau / (k * length),
            "wavenumber": k * length,
            "nondimensional_frequency": omega * math.sqrt(length / GRAVITY),
        }[self.abscissa]

    def title(self, raos: Sequence[xr.Dataset]) -> str:
        """That of the abscissa. Under way it says whose period or frequency it is."""
        title, sizes = ABSCISSAE[self.abscissa], {rao.attrs.get(Attr.SIZE) for rao in raos} - {None}
        if self.abscissa in ("period", "frequency", "omega") and any(map(speed_of, raos)):
            title = f"wave {title.removeprefix('angular ')}"
        return title + (f", {sizes.pop()} scale" if len(sizes) == 1 and "[" in title else "")

    def unit(self, si_unit: str) -> str:
        """The unit in which an RAO is shown."""
        own = response_unit(si_unit)
        if own is None:
            return si_unit
        if self.per_slope and own == "rad":
            return "deg/deg of wave slope"
        return f"{display_unit(own, self.units)[0]}/{display_unit('m', self.units)[0]}"

    def factor(self, si_unit: str, frequency: Floats, rao: xr.Dataset) -> Floats:
        """What SI amplitudes at these frequencies are multiplied by."""
        if self.per_slope and si_unit == "rad/m":
            return 1 / wavenumber(math.tau * frequency, rao.attrs.get(Attr.WATER_DEPTH))
        shown = self.unit(si_unit)
        return np.full(frequency.shape, 1.0 if shown == si_unit else factor_to(shown, si_unit))
