"""Calibrating a force balance of up to six components, with its cross-talk."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.conventions import LOADS
from ...core.errors import InputError, NoResultError
from ...core.names import find_name
from ...core.notices import Notice, WarningCode, counted
from ...core.provenance import source_of
from ...core.run import channel_names
from .files import BalanceCalibration, origin_of
from .plateaus import MismatchError, Plateau, readings_of, samples_of
from .raw import raw_channel, raw_unit_of

_DEPENDENT = 1e4  # a condition number beyond which loads or inputs are not independent at all
_ILL_CONDITIONED = 30.0  # condition number; errors of the inputs may grow so many times in the loads
_LARGE_RESIDUAL = 0.01  # of a component's span; a sound balance is good to a percent
_WORST_RESIDUAL = 0.1  # of a component's span; beyond it, the plateaus are not these load cases
_INVOLVED = 0.1  # weight in a dependent combination, of length 1, from which a component is named
_AT_REST = 0.05  # of an input's span; a return to zero lies this near the unloaded level
_CLEAR_OF_LOADS = 0.5  # of the smallest load's distance; a return to zero lies nearer than that


def relative_uncertainty(loads: Floats, residuals: Floats) -> list[float]:
    """Each component's relative standard uncertainty, from a row for each load case; none from too few."""
    freedom, centred = len(loads) - loads.shape[1] - 1, loads - loads.mean(axis=0)
    if freedom < 1:
        return []
    variance = np.sum(residuals**2, axis=0) / freedom * np.diag(np.linalg.inv(centred.T @ centred))
    return [float(one) for one in np.sqrt(variance)]


def calibrate_balance(
    loads: Mapping[str, ArrayLike],
    readings: Mapping[str, ArrayLike] | xr.Dataset,
    *,
    channels: Sequence[str] | None = None,
    raw_units: Mapping[str, str | None] | None = None,
    point: tuple[float, float, float] = (0.0, 0.0, 0.0),
) -> BalanceCalibration:
    """Find the matrix that turns a force balance's inputs into loads.

    Parameters
    ----------
    loads : dict
        For each component ("force_x" to "moment_z"), its value in each load case, in N or N*m.
    readings : dict or xarray.Dataset
        For each input, its raw value in each load case. Or a run whose plateaus are the load cases in turn.
    channels : list of str, optional
        The inputs to use. By default, all of `readings`.
    raw_units : dict, optional
        Each input's unit, such as "mV/V". A run gives its own.
    point : tuple, optional
        (x, y, z) in m, in the body's axes, about which the moments of `loads` are taken. By default, the
        origin.

    Returns
    -------
    BalanceCalibration
        The matrix, with its cross-talk and residuals.

    Notes
    -----
    The readings are fitted to the loads by least squares, and the result is inverted.
    """
    components = [find_name(name, LOADS, what="component", where="the balance's loads") for name in loads]
    applied = _columns(loads, "loads")
    _require_independent(applied, components, "no load case varies {} alone. Add such a load case.")
    run = readings if isinstance(readings, xr.Dataset) else None
    if run is not None:
        raws = [raw_channel(run, name) for name in channels or channel_names(run)]
        raw_units = {str(raw.name): raw_unit_of(raw) for raw in raws}
        inputs = list(raw_units)
    else:
        inputs = [find_name(n, map(str, readings), what="input", where="the balance") for n in channels or ()]
        inputs = inputs or [str(name) for name in readings]
    if len(inputs) < len(components):
        raise InputError(
            f"{counted(len(inputs), 'input')} cannot give {len(components)} components. Name more channels."
        )
    if run is not None:
        applied, read = _cases_in(raws, applied, source_of(run))
    elif len(read := _columns({name: readings[name] for name in inputs}, "readings")) != len(applied):
        raise InputError(f"there are {len(applied)} load cases but {len(read)} readings. Give one for each.")
    matrix, offsets, response = _solve(applied, read)
    _require_independent(
        response, components, "the inputs cannot tell {} apart. Check the wiring.", centre=False
    )
    residuals = read @ matrix.T + offsets - applied
    freedom = len(applied) - len(components) - 1
    condition = float(np.linalg.cond(response))
    return BalanceCalibration.model_validate(
        {
            "inputs": inputs,
            "raw_units": [(raw_units or {}).get(name) or "" for name in inputs],
            "components": components,
            "point": point,
            "matrix": matrix.tolist(),
            "offsets": offsets.tolist(),
            "condition": condition,
            "cross_talk": (response / np.abs(response).max(axis=1, keepdims=True)).tolist(),
            "relative_uncertainty": relative_uncertainty(applied, residuals),
            "loads": applied.tolist(),
            "residuals": residuals.tolist(),
            "warnings": tuple(_warnings(components, residuals / np.ptp(applied, axis=0), condition, freedom)),
        }
        | origin_of(run)
    )


def _columns(named: Mapping[str, ArrayLike], what: str) -> Floats:
    columns = [np.asarray(values, dtype=np.float64).ravel() for values in named.values()]
    if len({column.size for column in columns}) != 1 or not columns[0].size or not np.isfinite(columns).all():
        raise InputError(
            f"the balance's {what} need a number for every load case in each column. Fill the gaps."
        )
    return np.array(columns).T


def _require_independent(columns: Floats, names: Sequence[str], message: str, *, centre: bool = True) -> None:
    columns = columns - columns.mean(axis=0) * centre
    scaled = columns / np.maximum(np.abs(columns).max(axis=0), 1e-300) if centre else columns
    strengths, directions = np.linalg.eigh(scaled.T @ scaled)
    weak = strengths <= strengths[-1] / _DEPENDENT**2
    if weak.any():
        involved = np.abs(directions[:, weak]).max(axis=1) > _INVOLVED
        raise NoResultError(message.format(" and ".join(np.array(names)[involved])))


def _solve(loads: Floats, readings: Floats) -> tuple[Floats, Floats, Floats]:
    """The matrix, the offsets, and the response: each input's, in its span, to each component's span."""
    load_span, span = np.ptp(loads, axis=0), np.ptp(readings, axis=0)
    if not span.all():
        raise NoResultError(f"input {np.argmin(span) + 1} of the balance never changes. Check its wiring.")
    # The loads are known and the readings scatter, so the readings are fitted and the result inverted.
    design = np.column_stack([loads / load_span, np.ones(len(loads))])
    fitted = np.linalg.lstsq(design, readings / span, rcond=None)[0]
    response = fitted[:-1].T
    matrix = load_span[:, None] * np.linalg.pinv(response) / span
    return matrix, -matrix @ (fitted[-1] * span), response


def _assignments(levels: Floats, loads: Floats) -> Iterator[Floats]:
    """The plateaus' loads: as listed, or with returns to zero wherever the first or last level recurs."""
    if len(levels) == len(loads):
        yield loads
    working = loads[loads.any(axis=1)]
    for rest in levels[[0, -1]] if len(levels) > len(working) else ():
        distance = np.abs((levels - rest) / np.maximum(np.ptp(levels, axis=0), 1e-300)).max(axis=1)
        loaded = np.sort(np.argsort(distance)[-len(working) :])
        if np.delete(distance, loaded).max() < min(_AT_REST, _CLEAR_OF_LOADS * distance[loaded].min()):
            assigned = np.zeros((len(levels), loads.shape[1]))
            assigned[loaded] = working
            yield assigned


def _cases_in(raws: Sequence[xr.DataArray], loads: Floats, where: str) -> tuple[Floats, Floats]:
    likeliest: list[Plateau] = []
    for plateaus, _ in readings_of(*samples_of(raws), len(loads)):
        likeliest = likeliest or plateaus
        levels = np.array([one.level for one in plateaus])
        for assigned in _assignments(levels, loads):
            matrix, offsets, _ = _solve(assigned, levels)
            if np.all(
                np.abs(levels @ matrix.T + offsets - assigned) <= _WORST_RESIDUAL * np.ptp(loads, axis=0)
            ):
                return assigned, levels
    raise MismatchError(
        f"{where}: the plateaus do not match the load cases. The record has "
        f"{counted(len(likeliest), 'plateau')}, for {len(loads)} load cases. List every case in the order "
        "applied, and name the balance's channels with --channel.",
        likeliest,
    )


def _warnings(
    components: Sequence[str], fractions: Floats, condition: float, freedom: int
) -> Iterator[Notice]:
    if freedom < 1:
        yield Notice(
            WarningCode.NO_SPARE_LOADS,
            "there are only just enough load cases, so none is left to check the fit. Add more load cases.",
        )
    if condition > _ILL_CONDITIONED:
        message = (
            f"the inputs are so alike that their errors are magnified up to {condition:.0f} times. Check "
            "the wiring."
        )
        yield Notice(WarningCode.ILL_CONDITIONED, message)
    for name, column in zip(components, np.abs(fractions).T, strict=True):
        if column.max() > _LARGE_RESIDUAL:
            message = (
                f"the fit misses load case {column.argmax() + 1} by {column.max():.1%} of the span. Check "
                "that load case."
            )
            yield Notice(WarningCode.LARGE_RESIDUAL, message, name)
