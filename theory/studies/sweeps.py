"""One parameter of a model varied, and the value at which a response is best."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.names import find_name
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.results import result_channel
from ...core.units import split_quantity, to_si
from ..dynamics.labels import described, model_attributes
from ..dynamics.modes import periods_of
from ..dynamics.system import System, build_system
from ..model.model_file import Model, parameter_value, with_parameters
from ..model.study_tables import NamedSea, Sweep
from ..prediction.raos import predict_system
from ..prediction.response_statistics import SeaResponse
from ..prediction.sea_spectra import sea_of
from .operating_limits import gathered_warnings

_PARAMETER_UNITS = (
    "m", "kg", "s", "rad", "N", "N/m", "m^2", "kg/m^3", "kg*m^2", "Pa", "m/s", "N*s/m", "N*s^2/m^2", "1/m",
    "N*m/rad", "N*m*s/rad", "N*m*s^2/rad^2", "1/rad",
)  # fmt: skip
_FLAT = 1e-6  # of the largest objective; a smaller change is numerical noise


def _varied(model: Model, table: Sweep, value: Any) -> Model:
    return with_parameters(model, dict.fromkeys(table.parameter, value))


def _number(model: Model, table: Sweep, value: Any) -> float:
    """The value in SI, as the model reads it."""
    found = parameter_value(_varied(model, table, value), table.parameter[0])
    if not isinstance(found, int | float):
        raise InputError(
            f"{model.source}: parameter '{table.parameter[0]}' is not one number. Name a part of it, "
            "as in body.cog.z or members.2.diameter.1."
        )
    return float(found)


def _parameter_unit(model: Model, table: Sweep, number: float) -> str:
    """The unit that the parameter's key accepts."""
    for unit in ("1", *_PARAMETER_UNITS):
        with suppress(InputError):
            _varied(model, table, f"{number!r} {unit}")
            return unit
    return "1"


def _seas(model: Model, table: Sweep) -> list[NamedSea]:
    if isinstance(table.sea, str):
        return [model.named_seas[find_name(table.sea, model.named_seas, what="sea", where=model.source)]]
    if table.sea is None and not model.seas:
        raise InputError(f"{model.source}: a sweep of '{table.channel}' needs waves. Give a period or a sea.")
    return [table.sea] if table.sea else list(model.seas)


def _objective(system: System, table: Sweep) -> tuple[float, str, list[Notice]]:
    """The value to judge by, its unit and its warnings. Of several seas the worst counts."""
    if table.channel is None:
        return periods_of(system).get(str(table.natural_period), math.nan), "s", list(system.warnings)
    if table.period is not None:
        forces = table.channel.lower().startswith(("force", "moment"))
        rao = predict_system(
            system,
            table.period,
            table.heading or 0.0,
            table.at,
            table.wave_amplitude,
            None,
            table.quantity,
            forces,
        )
        own = result_channel(rao, table.channel)
        return abs(own["response"].item()), own["unit"].item(), list(warnings_of(rao))
    values: list[float] = []
    notices: list[Notice] = []
    for sea in _seas(system.model, table):
        solved = SeaResponse(system, sea_of(sea), sea.heading if table.heading is None else table.heading)
        result = solved.statistics(table.at, table.quantity, only=table.channel)
        own = result_channel(result, table.channel)
        values.append(own[table.statistic].item())
        notices += warnings_of(result)
    return max(values), own["unit"].item(), notices


def _objective_name(table: Sweep) -> str:
    if table.channel is None:
        return f"natural period in {table.natural_period}"
    motion = f"{table.channel} {table.quantity}".removesuffix(" displacement")
    return (
        f"{motion} RAO at {table.period:.4g} s"
        if table.period
        else f"{table.statistic} {motion}".replace("_", " ")
    )


def _best(table: Sweep, objective: Floats, unit: str) -> int:
    if table.target is not None:
        return int(np.nanargmin(np.abs(objective - to_si(table.target, unit))))
    return int(np.nanargmin(objective if table.goal == "least" else -objective))


def _warnings(objective: Floats, best: int) -> Iterator[Notice]:
    if np.nanmax(objective) - np.nanmin(objective) <= _FLAT * np.nanmax(objective) + 1e-12:
        yield Notice(
            WarningCode.SWEEP_IS_FLAT, "the parameter has no effect on this result, so no value is best."
        )
    elif best in (0, objective.size - 1):
        yield Notice(
            WarningCode.BEST_AT_END,
            "the best value is at an end of the sweep. A wider one may find a better.",
        )


def run_sweep(model: Model, table: Sweep) -> xr.Dataset:
    """`objective` at each `value`, with `best_value` and `best_objective`. An unstable body has NaN."""
    typed = table.values or (table.start, table.stop)
    values = np.array([_number(model, table, value) for value in typed])
    if table.values is None:
        values = np.linspace(values[0], values[1], table.count)
    values = np.unique(values)
    unit = _parameter_unit(model, table, float(values[0]))
    objective, notices = np.empty(values.size), {}
    for index, value in enumerate(values):
        system = build_system(_varied(model, table, float(value)))
        objective[index], objective_unit, case_notices = _objective(system, table)
        notices[f"{value:.4g} {unit}".removesuffix(" 1")] = case_notices
        if system.is_unstable:
            objective[index] = math.nan
    name = _objective_name(table)
    if np.isnan(objective).all():
        raise NoResultError(
            f"{model.source}: no value gives a {name}, since the body is unstable or nothing restores that "
            "motion. Check the model with `tanktest predict`."
        )
    best = _best(table, objective, objective_unit)
    variables = {
        "objective": described("value", objective, name, objective_unit),
        "best_value": described((), values[best], f"best {table.parameter[0]}", unit),
        "best_objective": described((), objective[best], f"{name} at the best value", objective_unit),
    }
    attributes = model_attributes(system, "sweep") | {
        Attr.PARAMETER: ", ".join(table.parameter),
        "name": table.label,
    }
    if isinstance(typed[0], str) and (typed_unit := split_quantity(typed[0])[1]):
        attributes[Attr.TYPED_UNIT] = typed_unit
    result = xr.Dataset(
        variables, {"value": described("value", values, table.parameter[0], unit)}, attributes
    )
    return with_warnings(result, [*gathered_warnings(notices), *_warnings(objective, best)])


def sweep(model: Model, name: str | None = None, **keys: Any) -> xr.Dataset:
    """Vary one parameter of a model, and find the value at which a response is best.

    For example, `sweep(model, parameter="members.2.diameter", values=[2, 3, 4], channel="heave", period=9)`.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.
    name : str, optional
        One of the file's `[[sweeps]]`. By default, its only one.
    **keys
        The keys of a `[[sweeps]]` table, in place of the file's. `parameter` is a path as in
        `with_parameters`, with `values` or with `start`, `stop` and `count`. The objective is a
        `natural_period`, or a `channel` at a `period` (s) or in a `sea`. `goal` is "least" or "most".
        docs/toml-files.md gives the others.

    Returns
    -------
    xarray.Dataset
        `objective` on `value`, with `best_value` and `best_objective`. They are in SI, and each has its
        `units`. The best is the best of the values tried. An unstable body has NaN.
    """
    if keys:
        return run_sweep(model, with_parameters(model, {"sweeps": [{"name": name, **keys}]}).sweeps[0])
    labels = [table.label for table in model.sweeps]
    if name is None and len(labels) != 1:
        raise InputError(
            f"{model.source}: has {len(labels)} [[sweeps]]. Name one, or give a parameter and its values."
        )
    chosen = labels.index(find_name(name or labels[0], labels, what="sweep", where=model.source))
    return run_sweep(model, model.sweeps[chosen])
