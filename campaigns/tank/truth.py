"""The body that the virtual tank floats, and its size against the data's."""

from dataclasses import dataclass
from typing import Any

from ...acquisition.config.source_tables import VirtualBody, VirtualTable
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.names import matches
from ...theory.dynamics.modes import periods_of
from ...theory.dynamics.system import System, build_system
from ...theory.model.model_file import load_model, with_parameters


@dataclass(frozen=True)
class Truth:
    """`factor` is the model file's lengths over the data's. `attributes` are those of every run of it."""

    system: System
    periods: dict[str, float]
    factor: float
    density_ratio: float
    attributes: dict[str, Any]


def load_truth(table: VirtualTable, configuration: str = "", density: float | None = None) -> Truth:
    """The body of one configuration, in water of this density (by default, the model file's)."""
    named = matches(configuration, table.configurations)
    body = table.configurations[named[0]] if named else VirtualBody()
    path = body.model or table.model
    model = load_model(path)
    if not (model.members or model.section):
        raise InputError(f"{path}: the virtual tank needs a model with [[members]] or a [section]. Name one.")
    factor = table.scale / (model.scale or 1.0)
    changes = ({} if body.model else table.parameters) | body.parameters
    if table.depth:
        changes["water.depth"] = table.depth * factor
    if changes:
        model = with_parameters(model, changes)
    density = density or model.density
    attributes: dict[str, Any] = {Attr.WATER_DENSITY: density, Attr.SIMULATED_MODEL: path.name}
    if model.depth:
        attributes[Attr.WATER_DEPTH] = model.depth / factor
    if table.scale != 1:
        attributes |= {Attr.SCALE: table.scale, Attr.SIZE: "model"}
    system = build_system(model)
    return Truth(system, periods_of(system), factor, model.density / density, attributes)
