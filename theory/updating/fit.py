"""Fitting chosen parameters of a model to measured RAOs, by least squares."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy import optimize

from ...core.arrays import Floats
from ...core.conventions import DOFS
from ...core.errors import InputError, NoResultError, TanktestError
from ...core.intervals import coverage_factor
from ...core.names import fold
from ...core.notices import Notice, WarningCode, counted
from ..correlation.tolerances import Tolerances
from ..model.model_file import Model, parameter_value, with_parameters
from .from_decays import Estimate, Update, rounded
from .misfit import ModelMisfit

_SHORT_NAMES = {
    "drag": "members.*.drag",
    "end_drag": "members.*.end_drag",
    **{f"damping.{dof}": f"damping.{dof}.ratio" for dof in DOFS},
    **{f"{table}.{dof}": f"{table}.{dof}.factor" for table in ("added_mass", "stiffness") for dof in DOFS},
}
_STEP = 3e-3  # of a parameter's size: well above the tolerance to which drag is linearised
_NOTICEABLE = 0.02  # of a channel's largest response; enough to give a parameter its size
_ROUNDING = 1e-9  # of a channel's largest response; a smaller effect is none
_ALIKE = 0.95  # correlation of two estimates; above it only their combination is known
_POOR_FIT = 0.15  # RMS, of the largest response; above the default tolerance of a comparison
_AT_ZERO = 1e-3  # of a parameter's size; the optimiser stops just short of a bound


@dataclass(frozen=True)
class _Parameter:
    """The fit varies value / size, so that a drag coefficient and a stiffness weigh alike."""

    path: str
    start: float
    size: float
    lowest: float


def fit_parameters(
    model: Model,
    names: Sequence[str],
    measured: xr.Dataset | Sequence[xr.Dataset],
    *,
    tolerances: Tolerances | None = None,
) -> Update:
    """Fit chosen parameters of a model to measured RAOs.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.
    names : list of str
        The parameters. Each is a path as in `with_parameters`, "drag" or "end_drag". Or it is "damping",
        "added_mass" or "stiffness" with a motion, as in "damping.heave". That fits a fraction of critical
        damping, or a factor on the other two.
    measured : xarray.Dataset or list of xarray.Dataset
        One or more RAOs, at the scale of the model. Each is predicted at its own heading, point and wave
        height.
    tolerances : Tolerances, optional
        Points below its `coherence` are left out. By default, `Tolerances()`.

    Returns
    -------
    Update
        The fitted `model`, and `estimates` with their 95 % intervals.

    Notes
    -----
    By least squares on the complex RAOs, or on amplitudes where there is no phase. The intervals come from
    the scatter about the fit, so an error that all points have in common is not in them.
    """
    paths = list(
        dict.fromkeys(
            _SHORT_NAMES.get(fold(name), name) for name in ([names] if isinstance(names, str) else names)
        )
    )
    if not paths:
        raise InputError(f'{model.source}: name the parameters to fit, such as "drag" or "damping.heave".')
    misfit = ModelMisfit(
        model, [measured] if isinstance(measured, xr.Dataset) else measured, tolerances or Tolerances()
    )
    freedom = misfit.independent_values - len(paths)
    if freedom < 1:
        raise NoResultError(
            f"{model.source}: {misfit.independent_values:.0f} measured values are too few to fit "
            f"{counted(len(paths), 'parameter')}. Add runs, or fit fewer."
        )
    parameters = [_parameter(model, path, misfit) for path in paths]
    sizes = np.array([one.size for one in parameters])

    def residuals(scaled: Floats) -> Floats:
        try:
            return misfit(with_parameters(model, dict(zip(paths, (scaled * sizes).tolist(), strict=True))))
        except TanktestError:  # no such body: the optimiser then takes a shorter step
            return np.full(misfit.size, np.inf)

    fit = optimize.least_squares(
        residuals,
        [one.start / one.size or 0.5 for one in parameters],
        jac=lambda scaled: _slopes(residuals, scaled),
        bounds=([one.lowest for one in parameters], np.inf),
        xtol=1e-4,
        ftol=1e-6,
        max_nfev=40,
    )
    covariance = _inverse_curvature(fit.jac) * max(2 * fit.cost / freedom, 1e-300)
    margins = coverage_factor(freedom) * np.sqrt(np.diag(covariance)) * sizes
    estimates = tuple(
        Estimate(one.path, one.start, value, None, max(value - margin, one.lowest), value + margin)
        for one, value, margin in zip(parameters, (fit.x * sizes).tolist(), margins.tolist(), strict=True)
    )
    changes = {one.name: rounded(one.value) for one in estimates}
    notices = (*misfit.warnings, *_warnings(fit, estimates, covariance))
    return Update(with_parameters(model, changes), changes, estimates, notices)


def _starting_value(model: Model, path: str) -> float:
    value = parameter_value(model, path)
    if value is None:
        # A key of a table that the file leaves out still has its default.
        value = parameter_value(with_parameters(model, {path: None}), path)
    if not isinstance(value, int | float | None):
        raise InputError(
            f"{model.source}: '{path}' is not a single number, so it cannot be fitted. Name one."
        )
    return float(value or 0.0)


def _size_of(model: Model, path: str, start: float, misfit: ModelMisfit) -> float | None:
    """The starting value; for zero, the first power of ten that shows in the response. None if none does."""
    unchanged = misfit(model)

    def effect(value: float) -> float:
        return float(np.abs(misfit(with_parameters(model, {path: value})) - unchanged).max())

    if start:
        return abs(start) if effect(start * (1 + _STEP)) > _ROUNDING else None
    for size in (10.0**power for power in range(-2, 13)):
        if effect(size) > _NOTICEABLE:
            return size
        if not _is_allowed(model, path, 10 * size):
            break
    return None


def _is_allowed(model: Model, path: str, value: float) -> bool:
    try:
        with_parameters(model, {path: value})
    except InputError:
        return False
    return True


def _parameter(model: Model, path: str, misfit: ModelMisfit) -> _Parameter:
    start = _starting_value(model, path)
    size = _size_of(model, path, start, misfit)
    if size is None:
        raise NoResultError(
            f"{model.source}: '{path}' does not change the measured channels at these periods, so it "
            "cannot be fitted. Choose other runs or another parameter; a stated `period` overrides a factor."
        )
    return _Parameter(path, start, size, -math.inf if _is_allowed(model, path, -size) else 0.0)


def _slopes(residuals: Callable[[Floats], Floats], scaled: Floats) -> Floats:
    here, columns = residuals(scaled), []
    for step in np.diag(_STEP * np.maximum(np.abs(scaled), 0.1)):
        ahead = residuals(scaled + step)
        change = ahead - here if np.isfinite(ahead).all() else here - residuals(scaled - step)
        columns.append(change / step.max())
    return np.transpose(columns)


def _inverse_curvature(jacobian: Floats) -> Floats:
    """What the data do not fix gets a vast variance, where a pseudo-inverse would give it none."""
    _, strengths, directions = np.linalg.svd(jacobian, full_matrices=False)
    return np.asarray(directions.T / np.maximum(strengths, 1e-9 * strengths[0] or 1e-9) ** 2 @ directions)


def _warnings(fit: Any, estimates: Sequence[Estimate], covariance: Floats) -> Iterator[Notice]:
    if fit.status == 0:
        yield Notice(
            WarningCode.FIT_UNSETTLED, "the fit had not settled when it was stopped. Fit fewer parameters."
        )
    if (error := float(np.sqrt(np.mean(fit.fun**2)))) > _POOR_FIT:
        message = (
            f"the fitted model still misses by {error:.0%} of the largest response, so these parameters are "
            "not the cause, and their values mean little. Look for a set-up error, or fit others."
        )
        yield Notice(WarningCode.POOR_FIT, message)
    spread = np.sqrt(np.diag(covariance))
    for index, one in enumerate(estimates):
        if fit.active_mask[index] or (one.low == 0 and fit.x[index] < _AT_ZERO):
            message = f"{one.name} is held at zero, and the data ask for less. The cause lies elsewhere."
            yield Notice(WarningCode.PARAMETER_AT_LIMIT, message)
        elif (one.high or 0.0) - one.value > abs(one.value):
            message = f"{one.name} is less certain than its own size. Add runs in which it matters."
            yield Notice(WarningCode.PARAMETER_UNCERTAIN, message)
        for other in np.flatnonzero(
            np.abs(covariance[index, :index]) > _ALIKE * spread[index] * spread[:index]
        ):
            message = (
                f"{estimates[int(other)].name} and {one.name} have nearly the same effect on these runs, "
                "so only their combination is known. Fit one of them, or add runs at another wave height."
            )
            yield Notice(WarningCode.PARAMETERS_CORRELATED, message)
