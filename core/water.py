"""Density and viscosity of fresh and salt water."""

from typing import Annotated

from pydantic import Field

from .errors import InputError
from .fields import Density, PositiveLength, in_unit
from .toml_files import Table

SEA_SALINITY = 35.16504  # g/kg, the absolute salinity of standard sea water
STANDARD_TEMPERATURE = 15.0  # degC
_COLDEST, _WARMEST = -2, 40  # degC; with _SALTIEST, the oceanographic range of TEOS-10
_SALTIEST = 42  # g/kg
_LIGHTEST, _DENSEST = 500, 2000  # kg/m^3; a density outside these was typed in another unit
_SALT_WATER_DENSITY = 1012  # kg/m^3; halfway between fresh water and sea water


def _check_range(temperature: float, salinity: float) -> None:
    if not (_COLDEST <= temperature <= _WARMEST and 0 <= salinity <= _SALTIEST):
        raise InputError(
            f"water at {temperature:g} degC and {salinity:g} g/kg is outside the tables. "
            f"Give {_COLDEST} to {_WARMEST} degC and 0 to {_SALTIEST} g/kg, or give the density itself."
        )


def water_density(temperature: float = STANDARD_TEMPERATURE, salinity: float = 0.0) -> float:
    """The density of fresh or salt water.

    Parameters
    ----------
    temperature : float, optional
        In degrees Celsius, from -2 to 40. By default, 15.
    salinity : float, default 0.0
        The absolute salinity in g/kg, from 0 to 42. Standard sea water has 35.165.

    Returns
    -------
    float
        In kg/m^3.

    Notes
    -----
    By TEOS-10 (IOC, SCOR and IAPSO, 2010). Sea water is made 0.004 % denser, to match the ITTC's tables.
    """
    import gsw

    _check_range(temperature, salinity)
    # Reports quote the ITTC's tables. Its sea water is 0.004 % denser than TEOS-10's at the surface, which
    # is what one more atmosphere does; its fresh water is not. Brackish water lies between.
    decibars = 10.1325 * salinity / SEA_SALINITY
    return float(gsw.rho_t_exact(salinity, temperature, decibars))


def water_viscosity(temperature: float = STANDARD_TEMPERATURE, salinity: float = 0.0) -> float:
    """The kinematic viscosity of fresh or salt water.

    Parameters
    ----------
    temperature : float, optional
        In degrees Celsius, from -2 to 40. By default, 15.
    salinity : float, default 0.0
        The absolute salinity in g/kg, from 0 to 42. Standard sea water has 35.165.

    Returns
    -------
    float
        In m^2/s.

    Notes
    -----
    By the correlation of Sharqawy, Lienhard and Zubair (2010).
    """
    density = water_density(temperature, salinity)
    t, s = temperature, salinity / 1000
    pure = 4.2844e-5 + 1 / (0.157 * (t + 64.993) ** 2 - 91.296)
    linear = 1.541 + 1.998e-2 * t - 9.52e-5 * t**2
    quadratic = 7.974 - 7.561e-2 * t + 4.724e-4 * t**2
    return pure * (1 + linear * s + quadratic * s**2) / density


class Water(Table):
    """A `[water]` table. A stated density wins over temperature and salinity; no depth is deep water."""

    density: Annotated[Density, Field(ge=_LIGHTEST, le=_DENSEST)] | None = None
    temperature: Annotated[float, in_unit("degC"), Field(ge=_COLDEST, le=_WARMEST)] = STANDARD_TEMPERATURE
    salinity: Annotated[float, Field(ge=0, le=_SALTIEST)] | None = None
    depth: PositiveLength | None = None

    def density_or(self, usual_salinity: float) -> float:
        """The density, taking this salinity where the table gives neither."""
        return self.density or water_density(self.temperature, self._salinity_or(usual_salinity))

    def viscosity_or(self, usual_salinity: float) -> float:
        """The kinematic viscosity, taking this salinity where the table gives no hint of it."""
        return water_viscosity(self.temperature, self._salinity_or(usual_salinity))

    def _salinity_or(self, usual: float) -> float:
        if self.salinity is not None:
            return self.salinity
        if self.density is not None:
            return SEA_SALINITY if self.density > _SALT_WATER_DENSITY else 0.0
        return usual
