"""RAOs from a table: another program's prediction, or measurements out of a report."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, cast, get_args

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.files import PathLike, existing_file
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.provenance import with_history
from ...core.results import make_rao, result_channels
from ...core.tables.reading import TextTable, read_table
from ...core.units import conversion
from ...core.waves import wavenumber
from ..solvers.aqwa_listing import read_aqwa_motions
from ..solvers.results import FirstColumn
from ..solvers.wamit import read_wamit_motions
from .at_speed import ADDED_RESISTANCE, at_speed, speed_of
from .rao_columns import RaoColumn, guessed_unit, sort_columns, to_rao_unit
from .rao_rows import RaoRows

_PHASES = ("phase", "lead", "lag")


def read_rao_table(
    path: PathLike,
    *,
    heading: float | None = None,
    phase: Literal["lead", "lag"] = "lead",
    units: Mapping[str, str] | None = None,
    size: Literal["model", "full"] | None = None,
    scale: float | None = None,
    depth: float | None = None,
    reference_point: Sequence[float] | None = None,
    sheet: str | None = None,
    length: float | None = None,
    body: int = 1,
    first_column: str | None = None,
    speed: float | None = None,
) -> xr.Dataset:
    """Read RAOs from delimited text, a workbook, WAMIT's `.4` file or AQWA's `.LIS`.

    In a table, one column is `period [s]`, `frequency [Hz]` or `omega [rad/s]`. Each channel has
    `NAME amplitude [unit]` and, if it is known, `NAME phase [deg]`. docs/formats.md gives the other columns.

    Parameters
    ----------
    path : path-like
        The file.
    heading : float, optional
        The direction to which the waves travel, in rad. It chooses among a file's headings, if there are
        several.
    phase : str, default "lead"
        Whether a positive phase in the file is a "lead" or a "lag". AQWA's are always read as lags.
    units : dict, optional
        Gives or replaces the units of columns, by their names.
    size : str, optional
        The scale that the values are at: "model" or "full". Nothing is scaled.
    scale : float, optional
        Full scale over model scale: 13 for 1:13.
    depth : float, optional
        The water depth in m, which an RAO per wave slope needs. By default, a solver's own, or else deep
        water.
    reference_point : list of float, optional
        The point (x, y, z) in m whose motions these are.
    sheet : str, optional
        The sheet of a workbook.
    length : float, optional
        The length scale of a `.4` file (WAMIT's ULEN), in m. By default, as the files beside it give it.
        For a table with Froude numbers or wavelengths over length, the ship's length.
    body : int, default 1
        Which of a solver's bodies to read, counted from 1.
    first_column : str, optional
        What a `.4` file's first column holds: "period", "omega", "frequency", "deep_wavenumber", "wavenumber"
        or "wavelength". By default, as its header or the files beside it give it.
    speed : float, optional
        In m/s. It chooses among the speeds of a column such as `speed [kn]` or `Fn`, and states the speed of
        a table that has none. Without either, the body is at rest.

    Returns
    -------
    xarray.Dataset
        An RAO as `make_rao` gives it: in SI and radians, per unit wave amplitude, with phases that lead.
        Under way it is laid out as `predict` gives it. A column of `added_resistance` is in N/m^2.
    """
    if phase not in ("lead", "lag") or size not in ("model", "full", None):
        raise InputError(f"{path}: phase is 'lead' or 'lag', and size is 'model' or 'full'. Correct them.")
    if not 0 <= (speed or 0) < math.inf:
        raise InputError(f"{path}: the speed is {speed:g} m/s. Give zero or more; head seas are 180 deg.")
    stated = {Attr.SIZE: size, Attr.SCALE: scale, Attr.WATER_DEPTH: depth, Attr.SOURCE_FILE: str(path)}
    attrs: dict[str, Any] = {key: value for key, value in stated.items() if value is not None}
    if reference_point is not None:
        attrs[Attr.REFERENCE_POINT] = [float(value) for value in reference_point]
    if first_column not in (None, *get_args(FirstColumn)):
        raise InputError(f"{path}: first_column is one of {', '.join(get_args(FirstColumn))}. Correct it.")
    ending = Path(path).suffix.lower()
    if ending == ".4":
        kind = cast(FirstColumn | None, first_column)
        rao = read_wamit_motions(
            existing_file(path), heading, length=length, body=body, first_column=kind, lags=phase == "lag"
        )
    elif ending == ".lis":  # AQWA's phases always lag, so `phase` has nothing to say
        rao = read_aqwa_motions(existing_file(path), heading, body=body)
    elif ending in (".1", ".2", ".3", ".hst", ".ah1"):
        raise InputError(
            f"{path}: holds a solver's coefficients, not RAOs. Name it as `file` in a model's [solver]."
        )
    else:
        rao = _from_table(read_table(path, sheet=sheet), heading, speed, phase, units or {}, depth, length)
    if (solved := rao.attrs.get(Attr.WATER_DEPTH)) is not None:
        attrs[Attr.WATER_DEPTH] = solved  # so that a comparison can tell that the tank's differs
    rao = at_speed(rao.assign_attrs(attrs), speed_of(rao) or speed or 0.0)
    return with_history(rao, f"read {Path(path).name}")


def courses_in(
    path: PathLike, *, sheet: str | None = None, length: float | None = None
) -> list[tuple[float | None, float | None]]:
    """Each heading and speed of a table of text or a workbook. None stands for a column that it lacks."""
    table = read_table(path, sheet=sheet)
    return RaoRows(table, sort_columns(table, {})[0], length, None).courses()


def _from_table(
    table: TextTable,
    heading: float | None,
    speed: float | None,
    phase: str,
    units: Mapping[str, str],
    depth: float | None,
    length: float | None,
) -> xr.Dataset:
    conditions, channels = sort_columns(table, units)
    every_row = RaoRows(table, conditions, length, depth)
    if not channels:
        raise InputError(f"{table.path}: holds no RAO. Add a column such as 'heave amplitude [m/m]'.")
    rows, heading, speed = every_row.chosen(heading, speed)
    frequency = every_row.frequency(heading, speed)
    waves = _wave_amplitude(conditions)
    k = wavenumber(2 * np.pi * np.nan_to_num(frequency), depth)
    variables: dict[str, dict[str, Any]] = {}
    rao_units = {}
    for name, parts in channels.items():
        values, rao_units[name] = _read_channel(name, parts, phase, k, waves)
        for variable, column in values.items():
            variables.setdefault(variable, {})[name] = column[rows]
    attrs = ({} if heading is None else {Attr.HEADING: heading}) | ({Attr.SPEED: speed} if speed else {})
    rao = make_rao(frequency[rows], variables.pop("response"), rao_units, attrs=attrs, **variables)
    in_order = np.flatnonzero(rows)[np.argsort(frequency[rows], kind="stable")]
    rao = _with_phase_marks(_with_conditions(rao, conditions, waves, in_order), channels)
    message = "its column has no unit, so it cannot be scaled or converted. Add one, such as [deg/m]."
    unknown = [
        Notice(WarningCode.UNIT_UNKNOWN, message, name) for name, unit in rao_units.items() if unit is None
    ]
    guessed = [notice for name, parts in channels.items() for notice in guessed_unit(name, parts)]
    notices = [*table.warnings, *unknown, *guessed, *every_row.disagreements(rows, heading, speed)]
    return with_warnings(rao, notices)


def _wave_amplitude(conditions: Mapping[str, RaoColumn]) -> Floats | None:
    for name, factor in (("wave_amplitude", 1.0), ("wave_height", 0.5)):
        if name in conditions:
            metres = conditions[name].in_si("m") * factor
            if (metres <= 0).any():
                raise conditions[name].error("a wave must be above zero.", int(np.argmax(metres <= 0)))
            return metres
    return None


def _read_channel(
    name: str, parts: Mapping[str, RaoColumn], convention: str, k: Floats, waves: Floats | None
) -> tuple[dict[str, Any], str | None]:
    """The variables of an RAO dataset that a channel's columns give, and their unit."""
    rectangular = "real" in parts and "imag" in parts
    if "amplitude" not in parts and not rectangular:
        raise next(iter(parts.values())).error(f"{name} has no amplitude. Add a column '{name} amplitude'.")
    main = parts["real" if rectangular else "amplitude"]

    def scaled(column: RaoColumn) -> Floats:
        return column.values * to_rao_unit(column if column.unit else main, name, k, waves)[0]

    sign = -1 if convention == "lag" else 1
    amplitude = scaled(main)
    if rectangular:
        response = amplitude + 1j * sign * scaled(parts["imag"])
    elif part := next((part for part in _PHASES if part in parts), None):
        angle = parts[part].angles() * {"phase": sign, "lead": 1, "lag": -1}[part]
        if (wanting := np.isnan(angle) & (np.abs(amplitude) > 0)).any():
            raise parts[part].error(
                "an amplitude has no phase. Give it, or clear both.", int(wanting.argmax())
            )
        response = amplitude * np.exp(1j * np.nan_to_num(angle))
    else:
        response = np.abs(amplitude).astype(complex)
    values: dict[str, Any] = {"response": response}
    if column := parts.get("uncertainty"):
        percent = conversion(column.unit or "", "1") if column.unit in ("%", "percent") else None
        half_width = column.values * percent.factor * np.abs(response) if percent else scaled(column)
        values["amplitude_low"] = np.maximum(np.abs(response) - half_width, 0)
        values["amplitude_high"] = np.abs(response) + half_width
    values |= {end: scaled(parts[end]) for end in ("amplitude_low", "amplitude_high") if end in parts}
    if "phase_margin" in parts:
        values["phase_margin"] = parts["phase_margin"].angles()
    if "coherence" in parts:
        values["coherence"] = parts["coherence"].values
    return values, to_rao_unit(main, name, k, waves)[1]


def _with_conditions(
    rao: xr.Dataset, conditions: Mapping[str, RaoColumn], waves: Floats | None, rows: Any
) -> xr.Dataset:
    if run := conditions.get("run"):
        rao = rao.assign_coords(run=("frequency", np.array(run.table.texts(run.index), object)[rows]))
    if waves is not None:
        rao = rao.assign_coords(wave_amplitude=("frequency", waves[rows], {Attr.UNITS: "m"}))
    if column := conditions.get(ADDED_RESISTANCE):
        described = {Attr.LONG_NAME: "added resistance per wave amplitude squared", Attr.UNITS: "N/m^2"}
        rao[ADDED_RESISTANCE] = ("frequency", _per_wave_squared(column, waves)[rows], described)
    return rao


def _per_wave_squared(column: RaoColumn, waves: Floats | None) -> Floats:
    if conversion(column.unit or "", "N/m^2"):
        return column.in_si("N/m^2")
    if waves is None:
        raise column.error(
            f"'{column.unit}' is not per wave amplitude squared. Write [{column.unit}/m^2] if it is meant "
            "so, or add a column 'wave amplitude [m]' to divide by."
        )
    return column.in_si("N") / waves**2


def _with_phase_marks(rao: xr.Dataset, channels: Mapping[str, Mapping[str, RaoColumn]]) -> xr.Dataset:
    known = [int(bool({*_PHASES, "imag"} & channels[name].keys())) for name in result_channels(rao)]
    if any(known) and not all(known):
        rao = rao.assign_coords(has_phase=("channel", np.array(known, np.int8), {Attr.UNITS: "1"}))
    return rao.assign_attrs({Attr.HAS_PHASE: max(known)})
