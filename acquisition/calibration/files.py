"""Calibrations and their TOML files."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import tomlkit
import xarray as xr
from pydantic import Field, model_validator

from ...core.conventions import LOAD_UNITS, LOADS, Attr
from ...core.errors import InputError
from ...core.fields import AnyCase, NotNegative, Point
from ...core.files import PathLike, writing
from ...core.names import fold
from ...core.notices import Notice, counted
from ...core.provenance import is_simulated
from ...core.public.notebook import ShownInNotebooks
from ...core.toml_files import Table, VersionedFile, check_tables, read_toml

Size = Annotated[float, NotNegative]
Matrix = tuple[tuple[float, ...], ...]


class Step(Table):
    """One plateau. `residual` is the line's value less the load. One that is not `fitted` is a check."""

    load: float
    raw: float
    residual: float
    start: float | None = None
    end: float | None = None
    fitted: bool = True


class _Dated(VersionedFile, ShownInNotebooks):
    date: dt.datetime | dt.date | None = None
    source_file: str | None = None
    notes: str | None = None
    simulated: bool = False
    warnings: tuple[Notice, ...] = ()


class Calibration(_Dated):
    """value in `unit` = slope * raw value in `raw_unit` + offset.

    This is the calibration of one sensor. Only `slope` and `unit` are needed; a fit fills in the rest.

    Parameters
    ----------
    format : int, optional
        The version of the file's format.
    date : datetime or date, optional
        When it was made.
    source_file : str, optional
        The record that it was made from.
    notes : str, optional
        Your own text.
    simulated : bool, default False
        Whether that record was simulated.
    warnings : tuple of Notice, optional
        What the fit found wrong.
    kind : str, default "typed"
        How it was made: "typed", "steps" or "gravity".
    channel : str, optional
        The channel that it was made for.
    slope : float
        In `unit` per `raw_unit`.
    offset : float, default 0.0
        In `unit`.
    unit : str
        The unit of the calibrated value, such as "mm".
    raw_unit : str, optional
        The unit of the raw value, such as "V". By default, whichever the channel has.
    slope_uncertainty, offset_uncertainty : float, optional
        Standard uncertainties, in the units of the slope and the offset.
    degrees_of_freedom : float, optional
        Those of the fit.
    residual_max, residual_rms : float, optional
        The largest and the RMS residual, in `unit`.
    non_linearity, hysteresis, creep, zero_return : float, optional
        The largest of each that was found, as a fraction of the span of the loads.
    steps : tuple, optional
        Each plateau, with its `load` and `residual` in `unit`, its `raw` value, its `start` and `end` in s,
        and whether it was `fitted`.
    """

    kind: Annotated[Literal["typed", "steps", "gravity"], AnyCase] = "typed"
    channel: str | None = None
    slope: float
    offset: float = 0.0
    unit: Annotated[str, Field(min_length=1)]
    raw_unit: str | None = None
    slope_uncertainty: Size | None = None
    offset_uncertainty: Size | None = None
    degrees_of_freedom: Size | None = None
    residual_max: Size | None = None
    residual_rms: Size | None = None
    non_linearity: Size | None = None
    hysteresis: Size | None = None
    creep: Size | None = None
    zero_return: Size | None = None
    steps: tuple[Step, ...] = ()

    @model_validator(mode="after")
    def _keeps_the_signal(self) -> Self:
        if self.slope == 0:
            raise ValueError("a slope of 0 would make the signal constant. Correct it.")
        return self

    @property
    def relative_uncertainty(self) -> float | None:
        """The slope's standard uncertainty, as a fraction of the slope."""
        return None if self.slope_uncertainty is None else self.slope_uncertainty / abs(self.slope)


class BalanceCalibration(_Dated):
    """components in SI = matrix @ inputs in `raw_units` + offsets, with the moments about `point`.

    This is the calibration of a force balance. It also has the `format`, `date`, `source_file`, `notes`,
    `simulated` and `warnings` of a `Calibration`.

    Attributes
    ----------
    kind : str
        Always "balance".
    inputs, raw_units : tuple of str
        The balance's channels, and the unit of each.
    components : tuple of str
        The loads that it gives, from "force_x" to "moment_z", in N and N*m.
    point : tuple
        (x, y, z) in m, in the body's axes.
    matrix, offsets : tuple
        A row and an offset for each component.
    condition : float
        The condition number: how many times an error of the inputs may grow in the loads.
    cross_talk : tuple
        A row for each input: its response to each component's full load, as a fraction of the largest.
    relative_uncertainty : tuple of float
        Each component's standard uncertainty, as a fraction.
    loads, residuals : tuple
        A row for each load case, in N and N*m.
    """

    kind: Annotated[Literal["balance"], AnyCase] = "balance"
    inputs: Annotated[tuple[str, ...], Field(min_length=1)]
    raw_units: tuple[str, ...] = ()
    components: Annotated[tuple[str, ...], Field(min_length=1)]
    point: Point = (0.0, 0.0, 0.0)
    matrix: Matrix
    offsets: tuple[float, ...] = ()
    condition: Size | None = None
    cross_talk: Matrix = ()
    relative_uncertainty: tuple[float, ...] = ()
    loads: Matrix = ()
    residuals: Matrix = ()

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        rows, columns = len(self.components), len(self.inputs)
        if len(set(self.components) & set(LOADS)) != rows or len(set(self.inputs)) != columns:
            raise ValueError(f"name each input once, and each component once, from {', '.join(LOADS)}.")
        if [len(row) for row in self.matrix] != [columns] * rows:
            raise ValueError(f"the matrix needs {rows} rows (components) of {columns} numbers (inputs).")
        if len(self.offsets) not in (0, rows) or len(self.raw_units) not in (0, columns):
            raise ValueError(f"give {rows} offsets and {columns} raw_units, or leave them out.")
        if 0 < len(self.relative_uncertainty) < rows:
            raise ValueError(
                f"relative_uncertainty has {counted(len(self.relative_uncertainty), 'value')} for "
                f"{rows} components. Give one for each, or leave it out."
            )
        return self

    @property
    def units(self) -> tuple[str, ...]:
        """Each component's SI unit."""
        return tuple(LOAD_UNITS[LOADS.index(name)] for name in self.components)

    @property
    def residual_max(self) -> tuple[float, ...]:
        """Each component's largest residual."""
        return tuple(np.abs(self.residuals).max(axis=0).tolist()) if self.residuals else ()


def origin_of(run: xr.Dataset | None) -> dict[str, Any]:
    """The date and source of a calibration made from this record: today, if the record has no date."""
    attributes = {} if run is None else run.attrs
    return {
        "date": attributes.get(Attr.START_TIME) or dt.datetime.now(dt.UTC).replace(microsecond=0),
        "source_file": attributes.get(Attr.SOURCE_FILE),
        "simulated": run is not None and is_simulated(run),
    }


def calibration_text(calibration: Calibration | BalanceCalibration) -> str:
    """The text of its file."""
    tables = {key: value for key, value in calibration.model_dump(exclude_none=True).items() if value != ()}
    document = tomlkit.document()
    document.add(tomlkit.comment((type(calibration).__doc__ or "").partition("\n")[0]))
    for key in sorted(tables, key=lambda key: key in ("steps", "warnings")):
        item = tomlkit.item(tables[key])
        is_matrix = isinstance(item, tomlkit.items.Array) and isinstance(tables[key][0], tuple)
        document[key] = item.multiline(True) if is_matrix else item
    return tomlkit.dumps(document)


def save_calibration(calibration: Calibration | BalanceCalibration, path: PathLike) -> Path:
    """Write a calibration as a TOML file.

    Parameters
    ----------
    calibration : Calibration or BalanceCalibration
        That of one sensor, or of a balance.
    path : path-like
        A new file. One that exists is never replaced, since runs may name it.

    Returns
    -------
    Path
        The file.
    """
    text = calibration_text(calibration)
    with writing(path) as partial:
        partial.write_text(text, encoding="utf-8")
    return Path(path)


def load_either(path: PathLike) -> Calibration | BalanceCalibration:
    """Read a calibration file of one sensor or of a balance."""
    tables = read_toml(path)
    if "matrix" in map(fold, tables):
        return check_tables(tables, BalanceCalibration, Path(path))
    return check_tables(tables, Calibration, Path(path))


def load_calibration(path: PathLike) -> Calibration:
    """Read one sensor's calibration.

    Parameters
    ----------
    path : path-like
        A TOML file, typed or written by `save_calibration`.

    Returns
    -------
    Calibration
        For `apply_calibration`.
    """
    if isinstance(found := load_either(path), Calibration):
        return found
    raise InputError(f"{path}: is a balance's calibration, not one channel's. List it under `balances`.")


def load_balance(path: PathLike) -> BalanceCalibration:
    """Read a force balance's calibration.

    Parameters
    ----------
    path : path-like
        A TOML file, typed or written by `save_calibration`.

    Returns
    -------
    BalanceCalibration
        For `apply_balance`.
    """
    if isinstance(found := load_either(path), BalanceCalibration):
        return found
    raise InputError(f"{path}: is one channel's calibration. Give it as that channel's `calibration`.")
