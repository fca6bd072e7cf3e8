"""A campaign's prediction, from a model or a table, asked for and given at the report's scale."""

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..core.arrays import Floats
from ..core.conventions import DOFS, LOADS
from ..core.errors import InputError, NoResultError
from ..core.names import find_name
from ..core.notices import listed, warnings_of, with_warnings
from ..core.results import frequency_coordinates, result_channels
from ..core.seas import SeaState
from ..theory.correlation.at_speed import at_speed, speed_of
from ..theory.correlation.pairing import motion_of
from ..theory.hydrodynamics import SAME_HEADING
from ..theory.model.model_file import Model, load_model, with_parameters
from ..theory.solvers.files import AQWA_ENDINGS, MOTION_ENDINGS, WAMIT_ENDINGS, solver_files
from .config.campaign_file import MeasurementTable, PredictionTable
from .config.conditions import Conditions, Size

# A curve reaches this factor beyond the measured frequencies, and further if they span little.
_REACH, _REACH_IF_NARROW = 1.35, 1.8
_NARROW_SPAN = 1.5  # highest measured frequency over lowest
_NEAR_SPEED = 0.1  # relative; a table's nearest speed is used within it, with a warning unless it is the same
Point = tuple[float, float, float]


@dataclass(frozen=True)
class Course:
    """What a prediction is asked for, at the report's scale.

    A sea trial's heading is the mean over a `sector` of that width, and its sensors may stand at `points`.
    """

    heading: float | None = None
    speed: float = 0.0
    sector: float = 0.0
    points: tuple[tuple[str, Point], ...] = ()

    def has_heading(self, heading: float | None) -> bool:
        """Whether RAOs at this heading may stand for it. An unknown one may."""
        if heading is None or self.heading is None:
            return True
        return abs(math.remainder(heading - self.heading, math.tau)) < max(self.sector / 2, SAME_HEADING)


@dataclass(frozen=True)
class Prediction:
    """One prediction of the report. An updated one names its `blind` original and its `fitted_runs`."""

    name: str
    table: PredictionTable
    files: tuple[Path, ...]
    blind: str | None = None
    fitted_runs: tuple[str, ...] = ()

    def applies_to(self, configuration: str | None) -> bool:
        """Whether it is compared with the tests of this configuration."""
        return None in (self.table.configuration, configuration) or self.table.configuration == configuration


def has_forces(channels: Iterable[str]) -> bool:
    """Whether loads on the fixed body are among these measured channels, and so must be predicted."""
    return any(motion_of(name) in LOADS for name in channels)


def model_of(table: PredictionTable) -> Model | None:
    """The prediction's model with its `parameters` applied; None for a table."""
    return with_parameters(load_model(table.model), table.parameters) if table.model else None


def size_of(table: PredictionTable, model: Model | None) -> Size:
    """A model file that states its scale is at model scale."""
    return "model" if model and model.scale and "size" not in table.model_fields_set else table.size


def files_of(table: PredictionTable, model: Model | None) -> tuple[Path, ...]:
    """The other files on which a prediction depends: a solver's results come in several."""
    if table.table:
        return solver_files(table.table)
    return model.files if model else ()


def _ship_length(source: PredictionTable | MeasurementTable, conditions: Conditions) -> float | None:
    length = conditions.body.length
    return source.length or (length and length * conditions.factor("m", "model", source.size))


def courses_of(source: PredictionTable | MeasurementTable, conditions: Conditions) -> list[Course]:
    """Those that a table holds, less any that its entry rules out. One that states no speed is at rest."""
    from ..theory.correlation.at_speed import is_same_speed
    from ..theory.correlation.rao_tables import courses_in

    held: list[tuple[float | None, float | None]] = [(None, None)]
    if source.file.suffix.lower() not in (*WAMIT_ENDINGS, *AQWA_ENDINGS):
        held = courses_in(source.file, sheet=source.sheet, length=_ship_length(source, conditions))
    kept = [
        (heading, speed)
        for heading, speed in held
        if Course(source.heading).has_heading(heading)
        and (speed is None or source.speed is None or is_same_speed(speed, source.speed))
    ]
    factor = conditions.factor("m/s", source.size)
    return [
        Course(source.heading if heading is None else heading, factor * (speed or source.speed or 0.0))
        for heading, speed in kept or [(None, None)]  # the reader then says what the table lacks
    ]


def read_table_rao(
    source: PredictionTable | MeasurementTable, course: Course, conditions: Conditions
) -> xr.Dataset:
    """A table of RAOs for the tank's depth, with its corrections applied, at its own size."""
    from ..theory.correlation.rao_tables import read_rao_table

    point = getattr(source, "at", None)
    depth = conditions.depth and conditions.depth * conditions.factor("m", "model", source.size)
    stated = source.model_dump(include={"sheet", "length", "body", "first_column"})
    if source.file.suffix.lower() in MOTION_ENDINGS:  # their readers check the phases, and so must know them
        stated["phase"], source = source.phase, source.model_copy(update={"phase": "lead"})
    else:
        stated["length"] = _ship_length(source, conditions)
    stated["speed"] = course.speed * conditions.factor("m/s", conditions.size, source.size)
    rao = read_rao_table(source.file, heading=course.heading, reference_point=point, depth=depth, **stated)
    return corrected(rao, source)


def corrected(rao: xr.Dataset, source: PredictionTable | MeasurementTable) -> xr.Dataset:
    """The RAO in our conventions, by what the campaign says of its own."""
    channels = result_channels(rao)
    # An RAO per unit height is half of that per unit amplitude.
    gains = np.full(len(channels), 2.0 if source.per == "height" else 1.0)
    for name, gain in source.gains.items():
        gains[
            channels.index(find_name(name, channels, what="channel", where=f"gains of '{source.name}'"))
        ] *= gain
    response = rao["response"].values * gains[:, None]
    rao = rao.assign(
        response=rao["response"].copy(data=response.conj() if source.phase == "lag" else response)
    )
    for name in {"amplitude_low", "amplitude_high"} & set(rao):
        rao[name] = rao[name].copy(data=rao[name].values * np.abs(gains)[:, None])
    rao = rao.assign_coords(frequency_coordinates(rao["frequency"].values * source.frequency_factor))
    return at_speed(rao, speed_of(rao))


class Predictor:
    """Periods, amplitudes, seas and results are all at the report's scale, whatever the prediction's own."""

    def __init__(self, table: PredictionTable, conditions: Conditions, course: Course | None = None) -> None:
        self.table, self.conditions, self.course = table, conditions, course or Course()
        self.model = model_of(table)
        self.size = size_of(table, self.model)
        self.length_factor = conditions.factor("m", self.size)

    @cached_property
    def system(self) -> Any:
        """The model's equations, built once."""
        from ..theory.dynamics.system import build_system

        assert self.model is not None
        return build_system(self.model)

    def on(self, course: Course) -> "Predictor":
        """The same prediction on another course, with no equations built again."""
        other = copy.copy(self)
        other.course = course
        vars(other).update({"system": self.system} if self.model else {"_held": self._held})
        return other

    @property
    def own_speed(self) -> float:
        """The course's speed at the prediction's size."""
        return self.course.speed / math.sqrt(self.length_factor)

    @cached_property
    def _held(self) -> list[Course]:
        return courses_of(self.table, self.conditions)

    def _nearest_held(self, heading: float | None) -> Course | None:
        """The rows of a table that stand for the course. A heading that it lacks is the reader's error."""
        wanted = replace(self.course, heading=heading)
        near = [one for one in self._held if math.isclose(one.speed, wanted.speed, rel_tol=_NEAR_SPEED)]
        if self.table.heading is None and any(wanted.has_heading(one.heading) for one in self._held):
            near = [one for one in near if wanted.has_heading(one.heading)]

        def distance(one: Course) -> tuple[float, float]:
            return abs(one.speed - wanted.speed), -math.cos((one.heading or 0.0) - (heading or 0.0))

        if (found := min(near, key=distance, default=None)) is None or self.table.heading is not None:
            return found
        if heading is None or found.heading is None or not wanted.has_heading(found.heading):
            if heading is not None and wanted.sector and self.table.file.suffix.lower() in MOTION_ENDINGS:
                heading = round(heading / wanted.sector) * wanted.sector % math.tau
            return replace(found, heading=heading)
        return found

    @property
    def refusal(self) -> str | None:
        """Why there is no theory at the course's speed; None if there is."""
        from ..theory.speed.ship import checked_speeds

        text, size = self.conditions.speed_text, self.conditions.size
        if self.model is None and self._nearest_held(self.course.heading) is None:
            held = listed(text(one.speed, size) for one in self._held if self.course.has_heading(one.heading))
            return (
                f"the test is {text(self.course.speed, size)}, and the table has RAOs only "
                f"{held or 'at other speeds'}. Give it a column of speeds, or its `speed`, or add rows."
            )
        try:
            if self.model and self.course.speed:
                checked_speeds(self.system, self.own_speed)
        except InputError as error:
            return str(error)
        return None

    @property
    def is_linear(self) -> bool:
        """Whether the RAOs are the same in waves of any height."""
        return self.model is None or not (
            self.system.drag.coefficients.size or self.system.quadratic_damping.any()
        )

    @property
    def frequency_range(self) -> tuple[float, float]:
        """The frequencies in Hz at which a model can be solved."""
        factor = self.table.frequency_factor / math.sqrt(self.length_factor) / math.tau
        low, high = self.system.hydrodynamics.omega_range
        return low * factor, high * factor

    def damping_ratio(self, dof: str) -> float:
        """The fraction of critical damping that the model file adds to a motion."""
        stated = getattr(self.model.damping, dof) if self.model else None
        return float(stated.ratio or 0.0) if stated else 0.0

    def at_report_size(self, result: xr.Dataset) -> xr.Dataset:
        """A result of the model or the table, at the report's scale."""
        return self.conditions.resized(result, self.size)

    def at_own_size(self, data: xr.Dataset) -> xr.Dataset:
        """Data of the report's scale, at the prediction's."""
        return self.conditions.resized(data, self.conditions.size, self.size)

    def sea_at_own_size(self, sea: SeaState | xr.Dataset) -> SeaState | xr.Dataset:
        """A standard or a measured sea, at the prediction's size."""
        return sea.scaled(1 / self.length_factor) if isinstance(sea, SeaState) else self.at_own_size(sea)

    def rao(
        self,
        heading: float | None,
        frequency: Floats | None = None,
        *,
        amplitude: Floats | float | None = None,
        sea: SeaState | xr.Dataset | None = None,
        forces: bool = False,
        resistance: bool = False,
    ) -> xr.Dataset:
        """A model's RAOs at these frequencies, or its own choice of them. A table gives what it holds."""
        if refusal := self.refusal:
            raise NoResultError(refusal)
        if self.model is None:
            held = self._nearest_held(heading) or self.course
            return self.at_report_size(read_table_rao(self.table, held, self.conditions))
        from ..theory.prediction.at_speed import predict_at_speed
        from ..theory.prediction.raos import predict_system

        time_factor = math.sqrt(self.length_factor) / self.table.frequency_factor
        periods = None if frequency is None else 1 / frequency / time_factor
        own_amplitude = None if amplitude is None else np.asarray(amplitude) / self.length_factor
        if own_amplitude is None and sea is None and self.table.wave_height:
            own_amplitude = np.asarray(self.table.wave_height / 2)
        own_sea = None if sea is None else self.sea_at_own_size(sea)

        def at(point: Any, with_forces: bool) -> xr.Dataset:
            arguments = (heading or 0.0, point, own_amplitude, own_sea, "displacement", with_forces)
            if resistance:
                return predict_at_speed(self.system, periods, self.own_speed, *arguments, resistance=True)
            return predict_system(self.system, periods, *arguments, self.own_speed)

        rao = at(self.table.at, forces)
        points = {name: np.divide(point, self.length_factor).tolist() for name, point in self.course.points}
        for name, point in (self.table.points | points).items():
            rao = _with_point(rao, at(point, False), name)
        return self.at_report_size(corrected(rao, self.table))

    def rao_through(
        self, heading: float | None, measured: Floats, *, sea: xr.Dataset | None, forces: bool
    ) -> xr.Dataset:
        """A curve that also holds the measured frequencies themselves, with drag linearised for a sea."""
        return self.rao(heading, self.through(measured), sea=None if self.is_linear else sea, forces=forces)

    def through(self, measured: Floats) -> Floats | None:
        """The frequencies of a model's curve, with those of the measured ones at which it can be solved."""
        if (frequency := self.curve_frequencies(measured)) is None:
            return None
        low, high = self.frequency_range
        return np.union1d(frequency, measured[(measured >= low) & (measured <= high)])

    def curve_frequencies(self, measured: Floats | None) -> Floats | None:
        """Where to draw a model's curve: around the measured points, and finely through each resonance."""
        if self.model is None or (measured is None and self.table.periods is None):
            return None
        from ..theory.dynamics.frequency_grids import refined
        from ..theory.speed.encounters import resonance_band, with_resonances

        to_own = math.tau * math.sqrt(self.length_factor) / self.table.frequency_factor
        if self.table.periods is not None:
            low, high = sorted(math.tau / period for period in self.table.periods)
        else:
            assert measured is not None
            reach = _REACH if measured.max() > _NARROW_SPAN * measured.min() else _REACH_IF_NARROW
            low, high = measured.min() * to_own / reach, measured.max() * to_own * reach
        known = self.system.hydrodynamics.omega_range
        low, high = max(low, known[0]), min(high, known[1])
        if low >= high:
            raise InputError(
                f"prediction '{self.table.name}': its periods miss those of the test altogether. "
                "Check the campaign's scale, and the prediction's size."
            )
        omega, system = np.geomspace(low, high, 90), self.system
        if speed := self.own_speed:
            omega = with_resonances(
                omega, resonance_band(system), self.course.heading or 0.0, speed, system.depth
            )
        else:
            omega = refined(system, omega)
        return np.asarray(np.clip(omega, low, high) / to_own)


def _with_point(rao: xr.Dataset, moved: xr.Dataset, name: str) -> xr.Dataset:
    """The RAO with the translations of a named point as further channels, such as "surge at platform"."""
    translations = [channel for channel in result_channels(moved) if channel in DOFS[:3]]
    renamed = moved.sel(channel=translations).assign_coords(
        channel=np.array([f"{channel} at {name}" for channel in translations], dtype=object)
    )
    both = xr.concat(
        [rao, renamed], "channel", data_vars="minimal", coords="minimal", compat="override", join="override"
    )
    return with_warnings(both, warnings_of(moved))
