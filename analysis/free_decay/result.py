"""What a free decay gives, and the added mass and damping that follow from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ...core.public.notebook import ShownInNotebooks
from ...core.units import conversion, dimensions_of, split_quantity, to_si
from ..numerics.fit_errors import Interval


def _measured_in(unit: str) -> Any:
    return field(default=None, metadata={Attr.UNITS: unit})


@dataclass(frozen=True, kw_only=True)
class Decay(ShownInNotebooks):
    """The periods and the damping of a free decay, in SI. A value that the test cannot give is None.

    The equation of motion is `x'' + 2 zeta_linear w x' + quadratic x'|x'| + w^2 x = 0`.

    Attributes
    ----------
    channel, unit : str
        The channel, and its SI unit.
    period : float
        The mean period as observed, in s.
    natural_period : float
        The undamped period at small amplitude, in s.
    log_decrement, zeta : float
        The logarithmic decrement in one cycle, and the fraction of critical damping. Both are means over
        `cycles` cycles, down from `amplitude`.
    zeta_linear : float
        The linear part of the damping, as a fraction of critical.
    quadratic : float
        The quadratic part, in 1/`unit`.
    equilibrium, drift : float
        The level in the window's middle, in `unit`, and its change in `unit`/s.
    amplitude : float
        The first peak in the window, from the equilibrium, in `unit`.
    cycles : float
        The number of cycles used.
    second_period : float
        The period in s of a second mode, if one was fitted.
    inertia_unit : str
        "kg", or "kg*m^2" for a rotation. It and the next five need the body's mass and stiffness.
    added_mass : float
        In `inertia_unit`.
    added_mass_uncorrected : float
        The same with `period` taken for the natural period, as hand calculations do.
    damping, linear_damping : float
        The linear damping that gives `zeta`, and that which gives `zeta_linear`, in `inertia_unit`/s.
    quadratic_damping : float
        In kg/m, or in kg*m^2 for a rotation.
    release, start, end : float
        The times of the release and of the window, in s on the record's clock. They are never scaled.
    friction : float
        If dry friction was fitted: the offset at which the restoring force equals it, in `unit`.
    explained : float
        The fraction of the variance in the window that the fit accounts for.
    intervals : dict
        The 95 % interval (low, high) of each fitted value, by its name.
    data : xarray.Dataset
        `measured` and `fitted` on `time`, the measured peaks, and the values of each `cycle`.
    warnings : tuple of Notice
        Those of the record and of the fit.
    """

    channel: str | None = None
    unit: str | None = None
    period: float | None = _measured_in("s")
    natural_period: float | None = _measured_in("s")
    log_decrement: float
    zeta: float
    zeta_linear: float | None = None
    quadratic: float | None = _measured_in("1/({unit})")
    equilibrium: float | None = _measured_in("{unit}")
    drift: float | None = _measured_in("({unit})/s")
    amplitude: float | None = _measured_in("{unit}")
    cycles: float
    second_period: float | None = _measured_in("s")
    inertia_unit: str | None = None
    added_mass: float | None = _measured_in("{inertia_unit}")
    added_mass_uncorrected: float | None = _measured_in("{inertia_unit}")
    damping: float | None = _measured_in("{inertia_unit}/s")
    linear_damping: float | None = _measured_in("{inertia_unit}/s")
    quadratic_damping: float | None = _measured_in("{quadratic_damping_unit}")
    release: float | None = field(default=None, metadata={Attr.ON_RECORD_CLOCK: True})
    start: float | None = field(default=None, metadata={Attr.ON_RECORD_CLOCK: True})
    end: float | None = field(default=None, metadata={Attr.ON_RECORD_CLOCK: True})
    friction: float | None = _measured_in("{unit}")
    explained: float | None = None
    intervals: Mapping[str, Interval] = field(default_factory=dict)
    data: xr.Dataset = field(default_factory=xr.Dataset, repr=False, compare=False)
    warnings: tuple[Notice, ...] = ()

    @property
    def quadratic_damping_unit(self) -> str:
        """Force over velocity squared, or moment over angular velocity squared."""
        return "kg/m" if self.inertia_unit == "kg" else "kg*m^2"

    @property
    def simulated(self) -> bool:
        """Whether the record came from a simulation."""
        return bool(self.data.attrs.get(Attr.SIMULATED, 0))


def zeta_of(log_decrement: float) -> float:
    """The damping ratio that gives this decrement a cycle, at any damping."""
    return log_decrement / math.hypot(2 * math.pi, log_decrement)


@dataclass(frozen=True)
class Oscillator:
    """A body's own mass and its stiffness, or its moment of inertia and rotational stiffness."""

    mass: float
    stiffness: float
    inertia_unit: str

    def coefficients(self, decay: Mapping[str, float], unit: str | None) -> dict[str, float]:
        """Added mass and dimensional damping from the values of a decay, measured in `unit`."""
        omega = 2 * math.pi / decay["natural_period"]
        total = self.stiffness / omega**2
        found = {
            "added_mass": total - self.mass,
            "added_mass_uncorrected": self.stiffness * (decay["period"] / (2 * math.pi)) ** 2 - self.mass,
            "damping": 2 * decay["zeta"] * omega * total,
        }
        if "zeta_linear" in decay:
            found["linear_damping"] = 2 * decay["zeta_linear"] * omega * total
            if unit is not None and _is_angle(unit) is not None:
                derivative = -dimensions_of(unit).second  # an accelerometer reads w^2 times the motion
                found["quadratic_damping"] = decay["quadratic"] * omega**derivative * total
        return found


def _is_angle(unit: str | None) -> bool | None:
    """Whether a channel in this unit follows a rotation or a translation; None if neither."""
    return {"rad": True, "m": False}.get((unit or "").removesuffix("^2").removesuffix("/s"))


def oscillator(
    mass: float | str | None, stiffness: float | str | None, unit: str | None
) -> Oscillator | None:
    """From bare SI numbers or texts with units. Those, or else the channel's, tell turning from moving."""
    if mass is None and stiffness is None:
        return None
    if mass is None or stiffness is None:
        raise InputError("added mass needs both the mass and the stiffness. Give the other one too.")
    typed = split_quantity(mass)[1] if isinstance(mass, str) else ""
    turning = conversion(typed, "kg*m^2") is not None if typed else bool(_is_angle(unit))
    if _is_angle(unit) and not turning:
        raise InputError(f"the channel is an angle, so '{mass}' must be a moment of inertia, in kg*m^2.")
    inertia_unit, stiffness_unit = ("kg*m^2", "N*m/rad") if turning else ("kg", "N/m")
    found = Oscillator(to_si(mass, inertia_unit), to_si(stiffness, stiffness_unit), inertia_unit)
    if not (0 < found.mass < math.inf and 0 < found.stiffness < math.inf):
        raise InputError(f"the mass is {mass} and the stiffness {stiffness}. Give both above zero.")
    return found


def added_mass_warnings(found: Mapping[str, float], channel: str | None) -> list[Notice]:
    """A warning if the body seems lighter in water than in air."""
    if found.get("added_mass", 0.0) >= 0:
        return []
    message = (
        "the added mass is negative. Check the mass, the stiffness and their units. They must be at the "
        "scale of the data."
    )
    return [Notice(WarningCode.NEGATIVE_ADDED_MASS, message, channel)]
