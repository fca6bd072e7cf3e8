"""What all of tanktest shares: runs, RAOs, their files, errors and warnings, units, waves and water.

Enter at the names below, or at the module that you need.
May import no other package.
"""

from typing import TYPE_CHECKING

from .public.lazy import public_names

__all__ = [
    "InputError",
    "NoResultError",
    "Notice",
    "SeaState",
    "Sensor",
    "TanktestError",
    "TanktestWarning",
    "load",
    "make_rao",
    "make_run",
    "save",
    "warnings_of",
    "water_density",
    "water_viscosity",
    "wavenumber",
]

if TYPE_CHECKING:
    from .errors import InputError, NoResultError, TanktestError
    from .netcdf import load, save
    from .notices import Notice, warnings_of
    from .public.warning import TanktestWarning
    from .results import make_rao
    from .run import make_run
    from .seas import SeaState
    from .sensors import Sensor
    from .water import water_density, water_viscosity
    from .waves import wavenumber
else:
    __getattr__, __dir__ = public_names(
        __name__,
        {
            "InputError": "errors",
            "NoResultError": "errors",
            "Notice": "notices",
            "SeaState": "seas",
            "Sensor": "sensors",
            "TanktestError": "errors",
            "TanktestWarning": "public.warning",
            "load": "netcdf",
            "make_rao": "results",
            "make_run": "run",
            "save": "netcdf",
            "warnings_of": "notices",
            "water_density": "water",
            "water_viscosity": "water",
            "wavenumber": "waves",
        },
    )
