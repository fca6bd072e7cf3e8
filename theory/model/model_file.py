"""The model file: water, a body, one source of hydrodynamics, moorings and design studies."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PrivateAttr, ValidationError, model_validator

from ...core.conventions import GRAVITY
from ...core.errors import InputError, TanktestError
from ...core.fields import Positive
from ...core.files import PathLike
from ...core.names import suggestion
from ...core.notices import Notice
from ...core.public.notebook import ShownInNotebooks
from ...core.toml_files import VersionedFile, describe_problem, encoding_warnings, load_toml
from ...core.water import SEA_SALINITY, Water
from ..moorings.lines import HangingLine
from ..sections.table import SectionTable
from ..solvers.loading import SolverTable
from .body_tables import AddedMassTable, Body, DampingTable, StiffnessTable
from .member_tables import ArrayTable, Hinge, Member, Plate
from .moorings import LineTable, SpringTable, hanging_lines, line_names, taut_lines
from .panel_table import PanelsTable
from .parameters import editable, places_of
from .steady_tables import CurrentTable, SteadyLoadTable
from .study_tables import Ballast, Limit, NamedSea, Sweep, Wind

_STEEP = math.radians(30)  # rad below the horizontal; a flatter line pulls mostly sideways


def dip_of(line: LineTable) -> float:
    """The angle by which a line leads down from its fairlead."""
    return math.asin((line.fairlead[2] - line.anchor[2]) / line.chord)


class Model(VersionedFile, ShownInNotebooks):
    """A checked model file, in SI. `scale` is stated only if the file is at model scale."""

    name: str | None = None
    scale: Annotated[float, Positive] | None = None
    water: Water = Water()
    body: Body

    members: tuple[Member, ...] = ()
    plates: tuple[Plate, ...] = ()
    arrays: dict[str, ArrayTable] = {}  # noqa: RUF012
    hinges: dict[str, Hinge] = {}  # noqa: RUF012
    section: SectionTable | None = None
    solver: SolverTable | None = None
    panels: PanelsTable | None = None

    springs: tuple[SpringTable, ...] = ()
    lines: tuple[LineTable, ...] = ()
    current: CurrentTable | None = None
    loads: tuple[SteadyLoadTable, ...] = ()
    damping: DampingTable = DampingTable()
    added_mass: AddedMassTable = AddedMassTable()
    stiffness: StiffnessTable = StiffnessTable()

    seas: tuple[NamedSea, ...] = ()
    limits: tuple[Limit, ...] = ()
    sweeps: tuple[Sweep, ...] = ()
    wind: Wind | None = None
    ballast: tuple[Ballast, ...] = ()

    _path: Path | None = PrivateAttr(default=None)
    _warnings: tuple[Notice, ...] = PrivateAttr(default=())

    @property
    def file_warnings(self) -> tuple[Notice, ...]:
        """The warnings from reading the file."""
        return self._warnings

    @property
    def source(self) -> str:
        """What an error message calls this model."""
        return str(self._path or "the model")

    def hanging_lines(self) -> tuple[HangingLine, ...]:
        """The lines that have weight, in still water."""
        if not self.has_hanging_lines:
            return ()
        try:
            return tuple(hanging_lines(self.lines, np.array(self.body.cog), self.density, self.depth))
        except TanktestError as error:
            raise type(error)(f"{self.source}: {error}") from None

    @property
    def has_hanging_lines(self) -> bool:
        """Whether any line has weight."""
        return any(line.hangs for line in self.lines)

    @property
    def has_steady_loads(self) -> bool:
        """Whether a current, a mean wind or a stated force pushes the body."""
        return bool((self.current and self.current.flow) or (self.wind and self.wind.mean) or self.loads)

    @property
    def files(self) -> tuple[Path, ...]:
        """The other files that the model may read."""
        mesh = (self.panels.file,) if self.panels and self.panels.file else ()
        return self.solver.files if self.solver else mesh

    @property
    def cache_folder(self) -> Path | None:
        """Where slow results are kept: beside the file, unless TANKTEST_CACHE names a folder."""
        if stated := os.environ.get("TANKTEST_CACHE"):
            return Path(stated)
        return self._path.parent / ".tanktest-cache" if self._path else None

    @property
    def carried_mass(self) -> float:
        """What the water carries: the body's mass, and the downward pull of the lines where it is known."""
        lines = self.hanging_lines() + taut_lines(self.lines, np.zeros(3), -math.inf)
        return (self.body.mass or 0.0) - sum(float(line.pull().load[2]) for line in lines) / GRAVITY

    @property
    def open_lines(self) -> list[LineTable]:
        """The taut lines whose tension the file leaves open."""
        return [line for line in self.lines if not line.hangs and line.stated_tension is None]

    @property
    def tethers(self) -> list[LineTable]:
        """The steep lines with no stated tension. They are there to hold spare buoyancy."""
        return [line for line in self.open_lines if dip_of(line) > _STEEP]

    @property
    def has_unknown_pull(self) -> bool:
        """Whether a mooring may hold the body down, by a force that the file does not give."""
        return bool(self.tethers) or self.has_hanging_lines or self.stiffness.about is not None

    @property
    def density(self) -> float:
        """The water's density: as stated, or as the solver was run with, or else sea water's."""
        if self.solver and self.water.density is None and self.water.salinity is None:
            carried = 0.0 if self.has_unknown_pull else self.carried_mass
            return self.solver.water(carried)[0] or self.water.density_or(SEA_SALINITY)
        return self.water.density_or(SEA_SALINITY)

    @property
    def depth(self) -> float | None:
        """The water's depth, as stated or as the solver was run with; None if it is deep."""
        return self.water.depth or (self.solver.water(self.body.mass or 0)[1] if self.solver else None)

    @property
    def named_seas(self) -> dict[str, NamedSea]:
        """The seas by name. One with no name goes by its number."""
        return {sea.name or str(number): sea for number, sea in enumerate(self.seas, start=1)}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        tables = [table for table in (self.section, self.solver, self.panels) if table is not None]
        if len(tables) > 1 or not (tables or self.members) or (self.section and self.members):
            raise ValueError(
                "give exactly one source of hydrodynamics: [[members]], [section], [solver] or [panels]. "
                "Members may stand beside [solver] or [panels]."
            )
        if self.panels and not (self.members or self.panels.file):
            raise ValueError("[panels] needs a shape. Add [[members]], or a mesh as `file`.")
        if tables and self.hinges:
            raise ValueError("hinges go with slender members alone. Remove them, or the other source.")
        if self.section and (self.plates or self.arrays):
            raise ValueError("plates and arrays do not go with [section]. Use [damping] instead.")
        if (self.section or self.solver) and self.body.mass is None:
            raise ValueError("[body] needs a mass. Only a model of members or panels may leave it out.")
        return self

    @model_validator(mode="after")
    def _names_are_sound(self) -> Self:
        parts: list[Member | Plate] = [*self.members, *self.plates]
        _check_uses("array", [part.array for part in parts], self.arrays)
        _check_uses("hinge", [part.hinge for part in parts], self.hinges)
        for hinge in self.hinges:
            if len({part.array for part in parts if part.hinge == hinge}) > 1:
                raise ValueError(f"the parts on hinge '{hinge}' are in different arrays. Put them in one.")
        _check_distinct("lines", [name for names in line_names(self.lines) for name in names])
        _check_distinct("seas", [sea.name or str(number) for number, sea in enumerate(self.seas, start=1)])
        _check_distinct("limits", [limit.label for limit in self.limits])
        _check_distinct("sweeps", [sweep.label for sweep in self.sweeps])
        _check_distinct("ballast", [case.name for case in self.ballast if case.name])
        if len({sea.share is None for sea in self.seas}) > 1:
            raise ValueError(
                "only some of the [[seas]] have the key 'share'. Give it for all of them, or for none."
            )
        return self


def _check_uses(what: str, uses: list[str | None], defined: Iterable[str]) -> None:
    for name in filter(None, uses):
        if name not in defined:
            raise ValueError(f"{what} = '{name}' needs a table [{what}s.{name}]. {suggestion(name, defined)}")
    for name in defined:
        if name not in uses:
            raise ValueError(
                f'[{what}s.{name}] is not used. Add {what} = "{name}" to a member, or remove it.'
            )


def _check_distinct(what: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two [[{what}]] are called '{name}'. Give each a name of its own.")


def load_model(path: PathLike) -> Model:
    """Read and check a model file, which describes a body, its water and its moorings.

    Parameters
    ----------
    path : path-like
        A TOML file; docs/toml-files.md gives its keys. Paths in it are taken from its own folder.

    Returns
    -------
    Model
        To pass to `predict` and the other functions. Its contents may change between releases.
    """
    model = load_toml(path, Model)
    model._path, model._warnings = Path(path), encoding_warnings(path)
    return model


def with_parameters(model: Model, values: Mapping[str, Any]) -> Model:
    """A copy of a model with some values changed.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.
    values : dict
        A new value for each path, as in `{"members.2.diameter": 3, "body.cog.z": "-40 ft"}`. Entries of a
        list count from 1, or go by their `name`, or by `*` for all. A value is written as in the file: a
        number in SI, or a text with its unit. None removes the key.

    Returns
    -------
    Model
        The copy, checked as a file is.
    """
    tables = editable(model)
    for path, value in values.items():
        for holder, key in places_of(tables, path):
            holder[key] = editable(value)
            if value is None and isinstance(holder, dict):
                del holder[key]
    try:
        changed = Model.model_validate(tables, context={"folder": model._path.parent if model._path else ""})
    except ValidationError as error:
        problem = error.errors()[-1 if error.errors()[0]["type"] == "string_type" else 0]
        asked = ", ".join(f"{path} = {value!r:.60}" for path, value in values.items())
        place = "".join(
            f"{key}: " for key in problem["loc"][-1:] if isinstance(key, str) and key.isidentifier()
        )
        raise InputError(f"{model.source}, with {asked}: {place}{describe_problem(problem)}") from None
    changed._path, changed._warnings = model._path, model._warnings
    return changed


def parameter_value(model: Model, path: str) -> Any:
    """The value at a path, in SI; None if it is left out and has no default."""
    holder, key = places_of(editable(model.model_dump(by_alias=True)), path)[0]
    value = holder.get(key) if isinstance(holder, dict) else holder[key]
    return value[0] if isinstance(value, list) and len(value) == 1 else value
