"""`results.nc`: the list of runs at its root, and a group for each result. docs/formats.md has the layout."""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import h5py
import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.files import writing
from ...core.netcdf import FORMAT, file_attributes, to_stored
from ...core.notices import warnings_text
from ...core.provenance import with_history
from ..engine.cache import Cache
from ..engine.outcome import Outcome
from ..engine.packing import pack
from ..study import Study
from .file_names import distinct_names
from .netcdf_groups import LIBRARY_VERSIONS, group_at, write_group, write_root

Place = tuple[str, str, bool]  # a run, group or prediction; the result's name; whether it is at model scale
_MOST_GROWTH = 1.5  # times its size when it was written whole; a replaced group leaves its space unused
_KEPT_ELSEWHERE = ("rao", "wave", "excerpt", "events", "decay_trace", "drift")  # by group, or in the record


def _run_list(study: Study) -> xr.Dataset:
    outcomes = [study.outcomes[run.id] for run in study.runs]
    texts = {
        "kind": [run.kind for run in study.runs],
        "configuration": [run.configuration for run in study.runs],
        "file": [", ".join(file.name for file in run.files) for run in study.runs],
        "sha256": [study.hashes.get(run.id) or "" for run in study.runs],
        "error": [outcome.error or "" for outcome in outcomes],
        "warnings": [warnings_text(outcome.warnings) for outcome in outcomes],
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


def _groups(study: Study) -> dict[str, tuple[Place, xr.Dataset]]:
    """Each result by the path of its group. Those of runs and series are still at model scale."""
    owners: dict[str, dict[str, list[tuple[Place, xr.Dataset]]]] = {}
    for family, name, results in _outcomes(study):
        for key, result in results.items():
            owners.setdefault(family, {}).setdefault(name, []).append(((name, key, False), result))
    of_runs = [("runs", name, outcome) for name, outcome in study.outcomes.items()]
    of_series = [("series", " ".join(key), outcome) for key, outcome in study.series.items()]
    for family, name, outcome in (*of_runs, *of_series):
        for key, result in outcome.results.items():
            if key not in _KEPT_ELSEWHERE:
                owners.setdefault(family, {}).setdefault(name, []).append(((name, key, True), result))
    return {
        f"{family}/{owner}/{safe}": one
        for family, by_name in owners.items()
        for owner, own in zip(distinct_names(by_name), by_name.values(), strict=True)
        for safe, one in zip(distinct_names(place[1] for place, _ in own), own, strict=True)
    }


def write_results(study: Study, path: Path, cache: Cache) -> None:
    """Write the file. Of one that is as the last report left it, only the groups that changed are written."""
    groups, entry = _groups(study), cache.key("results file", study.conditions)
    keys = {name: cache.key(place, result.attrs, result) for name, (place, result) in groups.items()}
    last = (cache.load(entry) or Outcome()).facts.get("results_file", {})
    is_reused = bool(last) and cache.file_hash(path) == last["hash"] and path.stat().st_size < last["limit"]
    kept = {name for name, key in keys.items() if is_reused and last["groups"].get(name) == key}
    with writing(path, overwrite=True) as partial:
        if is_reused:
            shutil.copyfile(path, partial)
        options = {} if is_reused else {"track_order": True}
        try:
            with h5py.File(partial, "r+" if is_reused else "w", libver=LIBRARY_VERSIONS, **options) as file:
                _remove(file, last["groups"].keys() - kept if is_reused else ())
                root = to_stored(_run_list(study))
                write_root(file, root.assign_attrs(file_attributes(root.attrs)))
                for name, ((owner, _, is_model), result) in groups.items():
                    if name not in kept:
                        sized = study.conditions.resized_if_able(result) if is_model else result
                        named = sized.assign_attrs({"name": owner, Attr.TANKTEST_FORMAT: FORMAT})
                        write_group(group_at(file, name), to_stored(named))
        except RuntimeError as error:  # how HDF5 may report a full disk
            raise OSError(str(error)) from error
    limit = last["limit"] if is_reused else _MOST_GROWTH * path.stat().st_size
    written = {"hash": cache.file_hash(path), "limit": limit, "groups": keys}
    cache.store(entry, pack(Outcome(facts={"results_file": written})))


def _remove(file: h5py.File, names: Iterable[str]) -> None:
    """These groups, and any above them that they leave empty."""
    for name in sorted(names):
        del file[name]
        while (name := name.rpartition("/")[0]) and not len(file[name]):
            del file[name]
