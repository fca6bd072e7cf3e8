"""The measured RAOs of a campaign, gathered by condition, at the report's scale."""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...core.arrays import Floats
from ...core.conventions import COVERAGE_FACTOR, DOFS, LOADS, Attr
from ...core.names import split_sensor
from ...core.provenance import is_simulated
from ...core.results import make_rao, result_channels
from ...theory.correlation.at_speed import ADDED_RESISTANCE, at_speed, is_same_speed, shared_speeds, speed_of
from ..config.conditions import Conditions
from ..config.run_list import Run
from ..engine.outcome import Outcome
from ..predictor import Course
from .run_condition import by_condition

_SEA = "irregular"
_MOST_HEIGHT_CLASSES = 4  # more heights at one period are drawn as one series
_INTERVALS = ("coherence", "amplitude_low", "amplitude_high", "phase_margin")
_SAME_PERIOD = 0.03  # log of a ratio of periods; a repeat is seldom run at exactly the same one
_OTHER_HEIGHT = 1.3  # ratio of amplitudes; well above the scatter between repeats of one wave


@dataclass(frozen=True)
class Group:
    """Every measured point of one condition.

    `rao` has the coordinates `run`, `wave_amplitude` (NaN in a sea), `wave_fraction` and `series`, which
    tells regular waves of different heights and seas apart.
    `runs` holds the outcomes behind it, and `sea` a typical spectrum, both at model scale.
    A group with no `runs` is the table of a `measurement`, or a part of the run `trial`; `sensors` then gives
    the trial's own name for each channel.
    """

    label: str
    configuration: str | None
    course: Course
    rao: xr.Dataset
    runs: Mapping[str, Outcome] = field(default_factory=dict)
    sea: xr.Dataset | None = None
    measurement: str | None = None
    trial: str | None = None
    sensors: Mapping[str, str] = field(default_factory=dict)

    @property
    def heading(self) -> float | None:
        """None if it is not known."""
        return self.course.heading

    @property
    def run_ids(self) -> list[str]:
        """The runs whose warnings bear on it."""
        return [self.trial] if self.trial else list(self.runs)


def gather(runs: Sequence[Run], outcomes: Mapping[str, Outcome], conditions: Conditions) -> list[Group]:
    """A group for each condition that has RAOs."""
    with_raos = [run for run in runs if "rao" in outcomes[run.id].results]
    members = by_condition(_at_shared_speeds(with_raos, outcomes, conditions))
    groups = []
    for condition, alike in members.items():
        found = {run.id: outcomes[run.id] for run in alike}
        speed = statistics.fmean(speed_of(one.results["rao"]) for one in found.values())
        rao = at_speed(joined(found).assign_attrs({Attr.HEADING: condition.heading}), speed)
        # Theory's added resistance is that of a body which floats.
        rao = _with_resistance(rao, {run.id: found[run.id] for run in alike if run.body == "floating"})
        course = Course(condition.heading, speed * conditions.factor("m/s", "model"))
        label, rao = condition.label(members), conditions.resized(rao, "model")
        groups.append(Group(label, condition.configuration, course, rao, found, _typical_sea(found)))
    return groups


def _at_shared_speeds(
    runs: Sequence[Run], outcomes: Mapping[str, Outcome], conditions: Conditions
) -> list[Run]:
    """The runs, with one speed for all that were measured alike: the one ordered, if it was met."""
    measured = {run.id: speed_of(outcomes[run.id].results["rao"]) for run in runs}
    shared = shared_speeds(measured.values())
    ordered: dict[float, set[float]] = {}
    for run in runs:
        ordered.setdefault(shared[measured[run.id]], set()).add(run.speed or 0.0)
    changed = []
    for run in runs:
        speed = shared[measured[run.id]]
        if len(ordered[speed]) > 1 or not is_same_speed(speed, run.speed or 0.0):
            run = run.model_copy(update={"speed": speed, "speed_shown": conditions.speed_text(speed)})
        changed.append(run)
    return changed


def _with_resistance(rao: xr.Dataset, runs: Mapping[str, Outcome]) -> xr.Dataset:
    means = {name: one.results["under_way"] for name, one in runs.items() if "under_way" in one.results}
    for end in ("", "_low", "_high"):
        key = f"{ADDED_RESISTANCE}_operator{end}"
        if found := {name: float(one[key]) for name, one in means.items() if key in one}:
            values = [found.get(name, np.nan) for name in rao["run"].values]
            rao = rao.assign({ADDED_RESISTANCE + end: ("frequency", values, {Attr.UNITS: "N/m^2"})})
    return rao


def _typical_sea(runs: Mapping[str, Outcome]) -> xr.Dataset | None:
    """The spectrum of the sea of median height."""
    seas = [outcome.results["sea"] for outcome in runs.values() if "sea" in outcome.results]
    return sorted(seas, key=lambda sea: sea["hm0"].item())[len(seas) // 2] if seas else None


def joined(runs: Mapping[str, Outcome]) -> xr.Dataset:
    """The runs' RAOs end to end, with the sensors' calibration uncertainty added to their intervals."""
    raos = [outcome.results["rao"] for outcome in runs.values()]
    sizes = [rao.sizes["frequency"] for rao in raos]
    edges = np.cumsum([0, *sizes])
    units: dict[str, str] = {}
    columns: dict[str, dict[str, NDArray[Any]]] = {name: {} for name in ("response", *_INTERVALS)}
    for rao, outcome, first, last in zip(raos, runs.values(), edges, edges[1:], strict=False):
        channels, fractions = result_channels(rao), outcome.facts["uncertainty"]
        of_sensors = [math.hypot(fractions.get(one) or 0.0, fractions.get("wave") or 0.0) for one in channels]
        values = _widened({name: rao.variables[name].values for name in columns}, np.c_[of_sensors])
        for row, (channel, unit) in enumerate(zip(channels, rao.variables["unit"].values, strict=True)):
            # One name in two units would be two things in one curve.
            name = channel if units.setdefault(channel, unit) == unit else f"{channel} in {unit or 'no unit'}"
            units[name] = unit
            for key, rows in values.items():
                if name not in columns[key]:
                    columns[key][name] = np.full(edges[-1], np.nan, rows.dtype)
                columns[key][name][first:last] = rows[row]
    frequency = np.concatenate([rao.variables["frequency"].values for rao in raos])
    amplitudes = [
        rao.variables["wave_amplitude"].values[0] if "wave_amplitude" in rao else np.nan for rao in raos
    ]
    attributes = {
        key: raos[0].attrs[key] for key in (Attr.REFERENCE_POINT, Attr.WATER_DEPTH) if key in raos[0].attrs
    }
    attributes |= {Attr.SIMULATED: int(any(map(is_simulated, raos))), Attr.SOURCE_FILE: "the measured RAOs"}
    attributes[Attr.HAS_PHASE] = int(all(rao.attrs.get(Attr.HAS_PHASE, 1) for rao in raos))
    responses = dict(sorted(columns.pop("response").items(), key=lambda item: _rank(item[0])))
    result = make_rao(frequency, responses, units, attrs=attributes, **columns)
    order = np.argsort(frequency, kind="stable")
    series = _series(frequency[edges[:-1]], np.array(amplitudes))
    return result.assign_coords(
        run=("frequency", np.repeat(np.array(list(runs), dtype=object), sizes)[order]),
        wave_amplitude=("frequency", np.repeat(amplitudes, sizes)[order], {Attr.UNITS: "m"}),
        wave_fraction=(
            "frequency",
            np.concatenate([_wave_fraction(rao) for rao in raos])[order],
            {Attr.UNITS: "1"},
        ),
        series=("frequency", np.repeat(np.array(series, dtype=object), sizes)[order]),
    )


def _wave_fraction(rao: xr.Dataset) -> Floats:
    """The fraction of its run's wave variance that each point holds."""
    density = (
        np.nan_to_num(rao["wave_density"].values)
        if "wave_density" in rao
        else np.ones(rao.sizes["frequency"])
    )
    return np.asarray(density / density.sum())


def _rank(channel: str) -> int:
    """Motions in their usual order, then loads, then the rest as they came."""
    motion, known = split_sensor(channel)[0], DOFS + LOADS
    return known.index(motion) if motion in known else len(known)


def _widened(point: dict[str, NDArray[Any]], fractions: Floats) -> dict[str, NDArray[Any]]:
    amplitude = np.abs(point["response"])
    margin = COVERAGE_FACTOR * fractions * amplitude
    return point | {
        "amplitude_low": np.maximum(amplitude - np.hypot(amplitude - point["amplitude_low"], margin), 0),
        "amplitude_high": amplitude + np.hypot(point["amplitude_high"] - amplitude, margin),
    }


def _series(frequencies: Floats, amplitudes: Floats) -> list[str]:
    """Regular waves form one series, unless a period was run at several heights: then one for each height."""
    regular = np.isfinite(amplitudes)
    same_period = np.abs(np.log(frequencies[:, None] / frequencies)) < _SAME_PERIOD
    higher = same_period & (amplitudes[:, None] > _OTHER_HEIGHT * amplitudes)
    # Each run ranks by the number of distinct heights below it at its own period.
    ranks = [_distinct(amplitudes[below]) for below in higher]
    if not 0 < max(ranks) < _MOST_HEIGHT_CLASSES:
        return ["regular" if is_regular else _SEA for is_regular in regular]
    typical = np.array(
        [np.median(amplitudes[regular & (np.array(ranks) == r)]) for r in range(max(ranks) + 1)]
    )
    alone = regular & ~higher.any(axis=0) & ~higher.any(axis=1)
    for index in np.flatnonzero(alone):
        ranks[index] = int(np.nanargmin(np.abs(np.log(typical / amplitudes[index]))))
    return [
        f"regular {rank + 1}" if is_regular else _SEA for rank, is_regular in zip(ranks, regular, strict=True)
    ]


def _distinct(amplitudes: Floats) -> int:
    ordered = np.sort(amplitudes)
    return int(amplitudes.size and 1 + np.sum(ordered[1:] > _OTHER_HEIGHT * ordered[:-1]))


def split_series(rao: xr.Dataset) -> dict[str, xr.Dataset]:
    """The points of each series, under its name."""
    if "series" not in rao.coords:
        return {"": rao}
    names = rao["series"].values
    return {
        name: rao.isel(frequency=names == name) for name in sorted(set(names), key=lambda n: (n == _SEA, n))
    }


def typical_amplitude(rao: xr.Dataset) -> float | None:
    """The median amplitude of the regular waves among these points."""
    amplitudes = rao["wave_amplitude"].values if "wave_amplitude" in rao.coords else np.empty(0)
    return float(np.nanmedian(amplitudes)) if np.isfinite(amplitudes).any() else None
