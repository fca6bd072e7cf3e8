"""`results.nc`: the list of runs at its root, and a group for each result. docs/formats.md has the layout."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...core.conventions import Attr
from ...core.netcdf import FORMAT, file_attributes, open_netcdf, to_stored
from ...core.notices import with_warnings
from ...core.provenance import with_history
from ..engine.outcome import Outcome
from ..study import Study
from .file_names import distinct_names

Place = tuple[str, str, str]  # the family, the name of a run, group or prediction, and the result's name
_KEPT_ELSEWHERE = ("rao", "wave", "excerpt", "events", "decay_trace", "drift")  # by group, or in the record


def _run_list(study: Study) -> xr.Dataset:
    outcomes = [study.outcomes[run.id] for run in study.runs]
    texts = {
        "kind": [run.kind for run in study.runs],
        "configuration": [run.configuration for run in study.runs],
        "file": [", ".join(file.name for file in run.files) for run in study.runs],
        "sha256": [study.hashes.get(run.id) or "" for run in study.runs],
        "error": [outcome.error or "" for outcome in outcomes],
        "warnings": [
            with_warnings(xr.Dataset(), outcome.warnings).attrs[Attr.WARNINGS] for outcome in outcomes
        ],
    }
    variables = {name: xr.Variable("run", np.array(values, dtype=object)) for name, values in texts.items()}
    windows = np.reshape([outcome.window or (np.nan, np.nan) for outcome in outcomes], (-1, 2))
    for name, times in zip(("window_start", "window_end"), windows.T, strict=True):
        variables[name] = xr.Variable(
            "run", times, {Attr.UNITS: "s", Attr.LONG_NAME: f"{name} on the record's clock"}
        )
    variables["heading"] = xr.Variable(
        "run", np.array([run.heading for run in study.runs], float), {Attr.UNITS: "rad"}
    )
    conditions = study.conditions
    attributes = {
        Attr.KIND: "results",
        Attr.SIMULATED: int(study.simulated),
        Attr.CAMPAIGN: study.campaign.path.name,
    }
    attributes |= {Attr.SCALE: conditions.scale, Attr.SIZE: conditions.size} if conditions.scale else {}
    names = np.array([run.id for run in study.runs], dtype=object)
    return with_history(xr.Dataset(variables, {"run": names}, attributes), "campaign analysed")


def _outcomes(study: Study) -> Iterator[tuple[str, str, Mapping[str, xr.Dataset]]]:
    """Family, name and results of everything that is at the report's scale."""
    for index, group in enumerate(study.groups):
        yield (
            "measured",
            group.label or "all",
            {"rao": group.rao} | study.budgets.get(index, Outcome()).results,
        )
    for name, outcome in study.descriptions.items():
        yield "predictions", name, outcome.results
    for (name, course), outcome in study.curves.items():
        at = "" if course.heading is None else f" {np.degrees(course.heading):.4g}"
        at += f" at {course.speed:.4g}" if course.speed else ""
        yield "predictions", name, {f"{key}{at}": result for key, result in outcome.results.items()}
    for (name, index), outcome in study.correlations.items():
        yield "correlation", f"{name} {study.groups[index].label}", outcome.results
    for (name, run), outcome in study.simulations.items():
        yield "simulations", f"{name} {run}", outcome.results
    for (name, index), outcome in study.drifts.items():
        yield "correlation", f"{name} {study.groups[index].label}", outcome.results
    for (name, run), outcome in study.in_seas.items():
        yield (
            "runs",
            run,
            {f"{key} by {name}": one for key, one in outcome.results.items() if key != "predicted"},
        )


def _results(study: Study) -> Iterator[tuple[Place, xr.Dataset]]:
    for family, name, results in _outcomes(study):
        yield from (((family, name, key), result) for key, result in results.items())
    of_runs = [("runs", name, outcome) for name, outcome in study.outcomes.items()]
    of_series = [("series", " ".join(key), outcome) for key, outcome in study.series.items()]
    for family, name, outcome in (*of_runs, *of_series):
        for key, result in outcome.results.items():
            if key not in _KEPT_ELSEWHERE:
                yield (family, name, key), study.conditions.resized_if_able(result)


def write_results(study: Study, path: Path) -> None:
    """Write the file in one pass; xarray would open and close it again for every group."""
    results = list(_results(study))
    owners = list(dict.fromkeys(place[:2] for place, _ in results))
    groups: dict[tuple[str, str], str] = {}
    for family in dict.fromkeys(family for family, _ in owners):
        names = [name for own, name in owners if own == family]
        groups |= {
            (family, name): f"{family}/{safe}"
            for name, safe in zip(names, distinct_names(names), strict=True)
        }
    with open_netcdf(path, to_write=True) as file:
        root = to_stored(_run_list(study))
        contents = _define_group(file, root.assign_attrs(file_attributes(root.attrs)))
        for owner, group in groups.items():
            own = [(place[2], result) for place, result in results if place[:2] == owner]
            for safe, (_, result) in zip(distinct_names(name for name, _ in own), own, strict=True):
                stored = to_stored(result.assign_attrs({"name": owner[1], Attr.TANKTEST_FORMAT: FORMAT}))
                contents += _define_group(file.createGroup(f"{group}/{safe}"), stored)
        # Values go in last: each change from defining to writing walks through the whole file.
        for variable, values in contents:
            variable[...] = values


def _define_group(group: netCDF4.Dataset, stored: xr.Dataset) -> list[tuple[Any, NDArray[Any]]]:
    """Make the group's variables, and give each with its values."""
    for dimension, size in stored.sizes.items():
        group.createDimension(str(dimension), size)
    others = [str(name) for name in stored.coords if name not in stored.dims]
    group.setncatts(stored.attrs | ({"coordinates": " ".join(others)} if others else {}))
    contents = []
    for name, variable in stored.variables.items():
        values, attributes = variable.values, dict(variable.attrs)
        if values.dtype.kind == "b":
            values, attributes["dtype"] = values.astype(np.int8), "bool"
        is_text = values.dtype.kind in "OU"
        target = group.createVariable(
            str(name), str if is_text else values.dtype, tuple(map(str, variable.dims))
        )
        target.setncatts(attributes)
        target.set_auto_maskandscale(False)
        contents += [(target, values.astype(object) if is_text else values)] if values.size else []
    return contents
