"""Putting the periods and the damping that decay tests measured into a model."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from ...core.conventions import DOFS
from ...core.errors import InputError, NoResultError
from ...core.names import find_name
from ...core.notices import Notice, WarningCode
from ...core.public.notebook import ShownInNotebooks
from ..dynamics.modes import damping_ratio
from ..dynamics.system import System, build_system
from ..model.model_file import Model, with_parameters

_DAMPING_KEYS = ("linear", "quadratic", "ratio", "decay_quadratic")
_ZETA_OF_QUADRATIC = 4 / (3 * math.pi)  # times q and the amplitude, by equal work in a cycle
_PASSES = 5  # damping in one motion also damps the modes that it is coupled to
_LARGE_SHIFT = 0.15  # of the period; an error in the added mass seldom explains more
_DAMPING_SURPLUS = 1.05  # factor; a decay does not give its damping more closely
_NEGLIGIBLE_ZETA = 1e-4  # of critical; too little for a decay to show


@dataclass(frozen=True, kw_only=True)
class MeasuredDecay:
    """What one decay test measured, at the scale of the model file.

    Parameters
    ----------
    dof : str
        The motion, from "surge" to "yaw".
    zeta : float
        The fraction of critical damping. With `quadratic` it is the linear part, a `Decay`'s `zeta_linear`.
        Without, it is the whole.
    period : float, optional
        The undamped period in s, a `Decay`'s `natural_period`. By default the model keeps its own.
    quadratic : float, optional
        The quadratic damping in 1/m or 1/rad, as a `Decay` gives it.
    amplitude : float, optional
        The first swing, in m or rad. It tells how much of the damping the model's own drag gives.
    """

    dof: str
    zeta: float
    period: float | None = None
    quadratic: float | None = None
    amplitude: float | None = None


@dataclass(frozen=True)
class Estimate:
    """One value before and after an update.

    Attributes
    ----------
    name : str
        What it is, or the parameter's path.
    before, value : float
        The old and the new value, in SI.
    unit : str
        Their unit; None for a fitted parameter, which is in the SI unit of its key.
    low, high : float
        The 95 % interval, if the value was fitted.
    """

    name: str
    before: float | None
    value: float
    unit: str | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Update(ShownInNotebooks):
    """A model that was changed to meet a test.

    Attributes
    ----------
    model : Model
        The updated model, for `predict` or `write_model`.
    parameters : dict
        The changes, as `with_parameters` takes them.
    estimates : tuple of Estimate
        Each value before and after.
    warnings : tuple of Notice
        What casts doubt on the update.
    """

    model: Model
    parameters: dict[str, Any]
    estimates: tuple[Estimate, ...]
    warnings: tuple[Notice, ...] = ()


def update_from_decays(model: Model, decays: Iterable[MeasuredDecay]) -> Update:
    """Give a model the natural periods and the damping that decay tests measured.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.
    decays : list of MeasuredDecay
        The measurements, at the scale of the model file. Repeats of one motion are averaged.

    Returns
    -------
    Update
        The new `model`, with each motion's period and damping before and after.

    Notes
    -----
    Wave damping and drag stay, and `[damping]` supplies only what they lack of the measurement. A period is
    met by added mass, or by stiffness where the moorings set it or no added mass could.
    """
    before = build_system(model)
    targets = _averaged(list(decays), before)
    changes: dict[str, Any] = {}
    for index, target in targets.items():
        changes |= _period_changes(before, index, target.period)
        changes |= {f"damping.{target.dof}.{key}": None for key in _DAMPING_KEYS}
    added = dict.fromkeys(targets, (0.0, 0.0))
    for _ in range(_PASSES if len(targets) > 1 else 1):
        system = build_system(with_parameters(model, changes))
        for index, target in targets.items():
            added[index] = _damping_to_add(target, *np.subtract(modal_damping(system, index), added[index]))
            ratio, quadratic = (rounded(value) or None for value in added[index])
            changes |= {
                f"damping.{target.dof}.ratio": ratio,
                f"damping.{target.dof}.decay_quadratic": quadratic,
            }
    updated = with_parameters(model, changes)
    after = build_system(updated)
    estimates = [one for index in targets for one in _estimates(before, after, index)]
    notices = [one for index, target in targets.items() for one in _warnings(before, after, index, target)]
    return Update(updated, changes, tuple(estimates), tuple(notices))


def modal_damping(system: System, index: int) -> tuple[float, float]:
    """The linear damping ratio and the quadratic coefficient that a decay of this mode would show."""
    mode = system.modes[index]
    speeds = np.linalg.norm(system.drag.shapes @ mode.shape, axis=1)
    work = system.drag.coefficients @ speeds**3 + system.quadratic_damping @ np.abs(mode.shape) ** 3
    return damping_ratio(system, mode), float(work / mode.inertia)


def rounded(value: float) -> float:
    """To the digits that an updated model file holds."""
    return float(f"{value:.5g}")


def _averaged(decays: Sequence[MeasuredDecay], system: System) -> dict[int, MeasuredDecay]:
    if not decays:
        raise InputError(f"{system.model.source}: there is no decay to update it from. Add a decay run.")
    groups: dict[int, list[MeasuredDecay]] = {}
    for decay in decays:
        dof = find_name(decay.dof, DOFS, what="degree of freedom", where="a decay")
        numbers = [decay.zeta, decay.period, decay.quadratic, decay.amplitude]
        if not all(math.isfinite(n) for n in numbers if n is not None) or (decay.period or 1) < 0:
            raise InputError(f"the decay in {dof} needs finite values and a period above zero.")
        mode = system.modes.get(DOFS.index(dof))
        if mode is None or not (mode.omega or decay.period):
            raise NoResultError(
                f"{system.model.source}: {dof} is locked or has no natural period, so its decay cannot "
                "update the model. Free it or moor it, or leave that decay out."
            )
        groups.setdefault(DOFS.index(dof), []).append(decay)
    return {index: _mean_of(DOFS[index], group) for index, group in sorted(groups.items())}


def _mean_of(dof: str, decays: list[MeasuredDecay]) -> MeasuredDecay:
    def mean(values: Iterable[float | None]) -> float | None:
        known = [value for value in values if value is not None]
        return fmean(known) if known else None

    # A whole damping ratio cannot be averaged with linear parts, and the split says more.
    split = [decay for decay in decays if decay.quadratic is not None] or decays
    return MeasuredDecay(
        dof=dof,
        period=mean(decay.period for decay in decays),
        zeta=fmean(decay.zeta for decay in split),
        quadratic=mean(decay.quadratic for decay in split),
        amplitude=mean(decay.amplitude and abs(decay.amplitude) for decay in split),
    )


def _period_changes(system: System, index: int, period: float | None) -> dict[str, Any]:
    if not period:
        return {}
    dof, mode = DOFS[index], system.modes[index]
    by_mass = abs(system.hydrostatic_stiffness[index, index]) > abs(system.mooring_stiffness[index, index])
    if by_mass and mode.omega:
        needed = mode.inertia * ((period * mode.omega / math.tau) ** 2 - 1)
        by_mass = system.inertia_at(mode.omega)[index, index] + needed >= system.mass[index, index]
    used, unused = ("added_mass", "stiffness") if by_mass and mode.omega else ("stiffness", "added_mass")
    stated = getattr(getattr(system.model, unused), dof)
    cleared = {f"{unused}.{dof}.period": None} if stated and stated.period else {}
    return {**cleared, f"{used}.{dof}.period": rounded(period)}


def _whole_zeta(linear: float, quadratic: float, target: MeasuredDecay) -> float:
    """The damping ratio at the decay's typical swing, which is half its first."""
    return linear + _ZETA_OF_QUADRATIC * quadratic * (target.amplitude or 0.0) / 2


def _damping_to_add(target: MeasuredDecay, own_zeta: float, own_quadratic: float) -> tuple[float, float]:
    """Neither part can be negative; a surplus in one is taken from the other."""
    zeta, quadratic = target.zeta - own_zeta, (target.quadratic or 0.0) - own_quadratic
    whole, per_quadratic = _whole_zeta(zeta, quadratic, target), _whole_zeta(0.0, 1.0, target)
    if quadratic < 0:
        return max(whole, 0.0), 0.0
    if zeta < 0:
        return 0.0, max(whole / per_quadratic, 0.0) if per_quadratic else quadratic
    return zeta, quadratic


def _period_and_damping(system: System, index: int) -> Sequence[float | None]:
    omega = system.modes[index].omega
    return (math.tau / omega, *modal_damping(system, index)) if omega else (None, None, None)


def _estimates(before: System, after: System, index: int) -> Iterator[Estimate]:
    names = ("natural period", "linear damping ratio", "quadratic damping")
    units = ("s", "1", "1/m" if index < 3 else "1/rad")
    for name, old, new, unit in zip(
        names, _period_and_damping(before, index), _period_and_damping(after, index), units, strict=True
    ):
        yield Estimate(f"{DOFS[index]} {name}", old, new or 0.0, unit)


def _warnings(before: System, after: System, index: int, target: MeasuredDecay) -> Iterator[Notice]:
    period, (zeta, quadratic) = _period_and_damping(before, index)[0], modal_damping(after, index)
    if period and target.period and abs(target.period / period - 1) > _LARGE_SHIFT:
        message = (
            f"the period moves from {period:.4g} to {target.period:.4g} s, which is more than the water "
            "usually explains. Check the mass, the centre of gravity, the moorings and the scale."
        )
        yield Notice(WarningCode.LARGE_UPDATE, message, target.dof)
    ours, measured = (
        _whole_zeta(zeta, quadratic, target),
        _whole_zeta(target.zeta, target.quadratic or 0, target),
    )
    if ours > _DAMPING_SURPLUS * measured + _NEGLIGIBLE_ZETA:
        message = (
            f"wave damping and drag alone give {ours:.2%} of critical, and the decay has {measured:.2%}. "
            "Damping is never taken away, so the model stays overdamped. Lower its drag, or fit it."
        )
        yield Notice(WarningCode.MODEL_OVERDAMPED, message, target.dof)
    elif quadratic > _DAMPING_SURPLUS * (target.quadratic or 0.0) and quadratic and not target.amplitude:
        message = (
            "the decay's amplitude is not known, so the model's drag comes on top of its damping. Give it."
        )
        yield Notice(WarningCode.DRAG_COUNTED_TWICE, message, target.dof)
