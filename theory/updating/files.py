"""Writing an updated model: its file, and its damping as matrices for other solvers."""

import csv
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from ...core.arrays import Floats
from ...core.conventions import DOFS
from ...core.errors import InputError
from ...core.files import PathLike, writing
from ...core.names import fold
from ...core.text import read_text
from ..dynamics.system import build_system
from ..hydrodynamics import about_origin
from ..model.model_file import Model, load_model
from ..model.parameters import editable


def write_model(model: Model, path: PathLike, *, comment: str = "", overwrite: bool = False) -> Path:
    """Write a changed model as a copy of the file that it came from, with its comments and units.

    Parameters
    ----------
    model : Model
        From `with_parameters`, or the `model` of an update. Changed values are written in SI.
    path : path-like
        The file to write, which is never the model's own. Paths in it are made to hold from there.
    comment : str, optional
        Text for the head of the file.
    overwrite : bool, default False
        Whether to replace a file that exists.

    Returns
    -------
    Path
        The file.
    """
    source, path = Path(model.source), Path(path)
    if not source.is_file():
        raise InputError(f"{source}: the model's own file is not there to copy. Load it with load_model.")
    if path.exists() and path.samefile(source):
        raise InputError(f"{path}: this is the model's own file, and is left as it is. Choose another name.")
    document = tomlkit.parse(read_text(source))
    _amend(document, _tables(load_model(source)), _tables(model), path.parent)
    heading = "".join(f"# {_printable(line)}\n" for line in comment.splitlines())
    with writing(path, overwrite=overwrite) as partial:
        partial.write_text(heading + tomlkit.dumps(document), encoding="utf-8")
    return path


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _tables(model: Model) -> Any:
    return editable(model.model_dump(exclude_unset=True, exclude_none=True, by_alias=True))


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, dict) for entry in value)


def _amend(table: Any, old: Mapping[str, Any], new: Mapping[str, Any], folder: Path) -> None:
    """Make a table of the document, which was read as `old`, read as `new`."""
    spelt = {fold(key.replace("-", "_")): key for key in table}
    for name in old.keys() - new.keys():
        del table[spelt[fold(name)]]
    for name, value in new.items():
        key, was = name if name in table else spelt.get(fold(name), name), old.get(name)
        if isinstance(value, dict) and isinstance(was, dict):
            _amend(table[key], was, value, folder)
        elif _is_tables(value) and was and len(was) == len(value):
            for entry in zip(table[key], was, value, strict=True):
                _amend(*entry, folder)
        elif value != was or isinstance(value, Path):
            table[key] = _as_toml(value, folder)


def _as_toml(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {key: _as_toml(entry, folder) for key, entry in value.items()}
    if isinstance(value, list):
        return [_as_toml(entry, folder) for entry in value]
    if isinstance(value, Path):
        try:
            return Path(os.path.relpath(value.resolve(), folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return value.resolve().as_posix()
    return value


@dataclass(frozen=True)
class DampingMatrices:
    """The load is -linear x' - quadratic x'|x'|, in SI, for motions of `point`. Wave damping is not in it."""

    point: tuple[float, float, float]
    linear: Floats
    quadratic: Floats
    linear_about_origin: Floats


def damping_matrices(model: Model) -> DampingMatrices:
    """The damping that a potential-flow solver lacks, about the centre of gravity.

    Column j of `quadratic` is the load of motion j alone in still water, with the members' drag.
    """
    system, size = build_system(model), len(DOFS)
    shapes, linear = system.drag.shapes[:, :, :size], system.damping[:size, :size]
    drag = np.einsum(
        "e,ej,edj,edi->ij", system.drag.coefficients, np.linalg.norm(shapes, axis=1), shapes, shapes
    )
    quadratic = drag + np.diag(system.quadratic_damping[:size])
    quadratic[np.abs(quadratic) < 1e-12 * np.abs(quadratic).max()] = 0.0
    return DampingMatrices(model.body.cog, linear, quadratic, about_origin(linear, system.cog))


def write_damping(model: Model, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write the damping that a potential-flow solver lacks, as CSV.

    The file holds three 6 x 6 matrices in SI: linear and quadratic damping about the centre of gravity, and
    linear damping about the origin. Each has a row for each load and a column for each motion. Wave damping
    is left out.

    Parameters
    ----------
    model : Model
        The body, usually the `model` of an update.
    path : path-like
        The file to write.
    overwrite : bool, default False
        Whether to replace a file that exists.

    Returns
    -------
    Path
        The file.
    """
    with (
        writing(path, overwrite=overwrite) as partial,
        partial.open("w", newline="", encoding="utf-8") as file,
    ):
        csv.writer(file).writerows(_rows(damping_matrices(model)))
    return Path(path)


def _rows(matrices: DampingMatrices) -> Iterator[list[Any]]:
    yield ["matrix", "about x [m]", "about y [m]", "about z [m]", "load", *(f"{dof} (SI)" for dof in DOFS)]
    for name, point, matrix in (
        ("linear", matrices.point, matrices.linear),
        ("quadratic", matrices.point, matrices.quadratic),
        ("linear", (0.0, 0.0, 0.0), matrices.linear_about_origin),
    ):
        for dof, row in zip(DOFS, matrix, strict=True):
            yield [name, *(f"{x:.7g}" for x in point), dof, *(f"{value + 0.0:.7g}" for value in row)]
