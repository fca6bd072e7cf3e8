"""What the columns of an RAO table hold, by their names and units."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...core.arrays import Floats
from ...core.conventions import DOF_UNITS, DOFS, LOAD_UNITS, LOADS
from ...core.errors import InputError
from ...core.names import find_name, fold, split_sensor, with_sensor
from ...core.notices import Notice, WarningCode
from ...core.tables.reading import TextTable
from ...core.units import (
    clearer_spelling,
    conversion,
    dimensions_of,
    same_dimensions,
    unit_by_name,
    unit_name,
)
from .at_speed import ADDED_RESISTANCE
from .pairing import motion_of


def _spellings(meanings: Mapping[str, str]) -> dict[str, str]:
    return {fold(spelling): meaning for meaning, text in meanings.items() for spelling in text.split()}


_WAVE = ("wavelength", "wave_length", "lambda", "\N{GREEK SMALL LETTER LAMDA}")
_OVER, _SHIP = ("/", "_/_", "_over_"), ("l", "lpp", "length")
_CONDITIONS = _spellings({
    "period": "period periods wave_period t tw per",
    "frequency": "frequency freq f wave_frequency",
    "omega": "omega w \N{GREEK SMALL LETTER OMEGA} angular_frequency circular_frequency",
    "heading": "heading wave_heading direction wave_direction beta",
    "run": "run test run_id",
    "wave_amplitude": "wave_amplitude wave_amp",
    "wave_height": "wave_height height h",
    "ignored": "note notes comment comments remark remarks source wavenumber",
    "wavelength": "wavelength wave_length",
    "wavelength_ratio": " ".join(f"{wave}{by}{ship}" for wave, by, ship in product(_WAVE, _OVER, _SHIP)),
    "length_ratio": " ".join(f"{ship}{by}{wave}" for wave, by, ship in product(_WAVE, _OVER, _SHIP)),
    "speed": "speed ship_speed forward_speed model_speed carriage_speed",
    "froude_number": "froude froude_number",
    "encounter_period": "encounter_period",
    "encounter_frequency": "encounter_frequency",
    "encounter_omega": "encounter_omega omega_e \N{GREEK SMALL LETTER OMEGA}e \N{GREEK SMALL LETTER OMEGA}_e",
})  # fmt: skip
# Names that a channel could have too. They count only in one of these units; "1" may be left out.
_BY_UNIT = {
    name: (meaning, units)
    for meaning, names, units in (
        ("speed", "u v vs vm", ("m/s",)),
        ("froude_number", "fn fr", ("1",)),
        ("wavelength", "lambda \N{GREEK SMALL LETTER LAMDA}", ("m",)),
        ("encounter_period", "te t_e", ("s",)),
        ("encounter_frequency", "fe f_e we w_e", ("Hz", "rad/s")),
        (ADDED_RESISTANCE, "added_resistance raw r_aw", ("N/m^2", "N")),
    )
    for name in names.split()
}
_PARTS = _spellings({
    "amplitude": "amplitude amp ampl abs modulus mod magnitude mag rao",
    "phase": "phase pha phs ph arg phase_angle",
    "lag": "lag phase_lag",
    "lead": "lead phase_lead",
    "real": "real re",
    "imag": "imag im imaginary",
    "amplitude_low": "low amplitude_low",
    "amplitude_high": "high amplitude_high",
    "uncertainty": "uncertainty amplitude_uncertainty",
    "phase_margin": "phase_margin phase_uncertainty",
    "coherence": "coherence",
})  # fmt: skip
_ANY_PART = "|".join(sorted(_PARTS, key=len, reverse=True)).replace("_", r"[\s_]+")
_PART_LAST = re.compile(rf"(?P<channel>.+?)(?:[\s_.-]+rao)?[\s_.-]+(?P<part>{_ANY_PART})\.?", re.IGNORECASE)
_PART_FIRST = re.compile(rf"(?P<part>{_ANY_PART})[\s_.-]+(?P<channel>.+)", re.IGNORECASE)
_STANDARD_UNITS = dict(zip(DOFS + LOADS, DOF_UNITS + LOAD_UNITS, strict=True))
_SHORT_NAMES = dict(zip(("fx", "fy", "fz", "mx", "my", "mz"), LOADS, strict=True))


@dataclass(frozen=True)
class RaoColumn:
    """One column of a table."""

    table: TextTable
    index: int
    unit: str | None

    @property
    def values(self) -> Floats:
        """The numbers as typed."""
        return self.table.numbers(self.index)

    def error(self, problem: str, row: int | None = None) -> InputError:
        """An error that names the file, this column and, given a row, its line."""
        line = "" if row is None else f", line {self.table.line_numbers[row]}"
        return InputError(f"{self.table.path}{line}, column '{self.table.names[self.index]}': {problem}")

    def in_si(self, like: str, usual: str | None = None) -> Floats:
        """The values in this SI unit. `usual` stands for a unit that the header leaves out."""
        found = conversion(self.unit or usual or "", like)
        if found is None:
            said = f"'{self.unit}' does not convert to {like}" if self.unit else "it has no unit"
            raise self.error(f"{said}. Head it like '{self.table.names[self.index]} [{like}]'.")
        return self.values * found.factor

    def angles(self) -> Floats:
        """Radians. With no unit, only values beyond a turn show that they are degrees."""
        largest = np.abs(np.nan_to_num(self.values)).max()
        if not self.unit and 0 < largest <= math.tau:
            raise self.error("these could be degrees or radians. Add [deg] or [rad] to the header.")
        return self.in_si("rad", "deg")


def sort_columns(
    table: TextTable, units: Mapping[str, str]
) -> tuple[dict[str, RaoColumn], dict[str, dict[str, RaoColumn]]]:
    """The columns that give each row's conditions, and each channel's columns by the part they hold."""
    stated = {
        find_name(name, table.names, what="column", where=str(table.path)): units[name] for name in units
    }
    conditions: dict[str, RaoColumn] = {}
    channels: dict[str, dict[str, RaoColumn]] = {}
    for index, name in enumerate(table.names):
        column = RaoColumn(table, index, stated.get(name, table.units[index]))
        meaning = _CONDITIONS.get(fold(name)) or _meaning_by_unit(name, column.unit)
        if meaning == "ignored" or not name or not any(table.texts(index)):
            continue
        if meaning:
            conditions.setdefault(meaning, column)
            continue
        channel, part = _channel_and_part(name, next(reversed(channels), "response"))
        if part in channels.setdefault(channel, {}):
            raise column.error(f"{channel} already has a column for its {part}. Rename or remove one.")
        channels[channel][part] = column
    return conditions, channels


def _meaning_by_unit(name: str, unit: str | None) -> str | None:
    meaning, units = _BY_UNIT.get(fold(name), (None, ()))
    return meaning if any(conversion(unit or "1", like) for like in units) else None


def _channel_and_part(name: str, last_channel: str) -> tuple[str, str]:
    if fold(name) in _PARTS:  # "heave, phase, pitch, phase"
        return last_channel, _PARTS[fold(name)]
    match = _PART_LAST.fullmatch(name) or _PART_FIRST.fullmatch(name)
    channel, part = (match["channel"], _PARTS[fold(match["part"])]) if match else (name, "amplitude")
    standard = _SHORT_NAMES.get(motion_of(channel), motion_of(channel))
    if standard in _STANDARD_UNITS:
        channel = with_sensor(standard, split_sensor(channel)[1])
    return channel, part


def _response_unit(column: RaoColumn) -> str:
    return (column.unit or "").rpartition("/")[0] or column.unit or ""


def _unit_of(channel: str, column: RaoColumn) -> str | None:
    """The SI unit that a channel's name implies."""
    return _STANDARD_UNITS.get(motion_of(channel)) or unit_by_name(channel, _response_unit(column))


def guessed_unit(channel: str, parts: Mapping[str, RaoColumn]) -> list[Notice]:
    """The warning for a unit such as t/m, where the channel's name does not say which is meant."""
    for column in parts.values():
        if (clearer := clearer_spelling(_response_unit(column))) and not _unit_of(channel, column):
            message = f"'{column.unit}' has more than one meaning, and the first is taken. Write {clearer}."
            return [Notice(WarningCode.AMBIGUOUS_UNIT, message, channel)]
    return []


def to_rao_unit(
    column: RaoColumn, channel: str, wavenumber: Floats, wave_amplitude: Floats | None
) -> tuple[Floats | float, str | None]:
    """The factor that brings a column to SI per metre of wave amplitude, and the unit that results."""
    standard = _unit_of(channel, column)
    if not column.unit:
        return 1.0, "m/m" if standard == "m" else None
    above, _, below = column.unit.rpartition("/")
    found = (conversion(column.unit, f"{standard}/m") if standard else None) or conversion(column.unit)
    if found is None:
        raise column.error(f"unknown unit '{column.unit}'. Use one such as m/m, deg/ft or kN/m.")
    if (of_slope := conversion(above)) and same_dimensions(below, "rad"):
        return found.factor * wavenumber, f"{of_slope.unit}/m"
    per_metre = unit_name(found.dimensions._replace(meter=found.dimensions.meter + 1))
    if (
        (above and same_dimensions(below, "m"))
        or per_metre == standard
        or (per_metre == "m" and standard is None)
    ):
        return found.factor, f"{per_metre}/m"
    if found.dimensions == dimensions_of("1"):
        raise column.error("a ratio could be per wave slope or per metre. Write [deg/deg] or [deg/m].")
    if wave_amplitude is None:
        raise column.error(
            f"'{column.unit}' is not per unit of wave. Write [{column.unit}/m] if it is meant so, "
            "or add a column 'wave amplitude [m]' to divide by."
        )
    found = (conversion(column.unit, standard) if standard else None) or found
    return found.factor / wave_amplitude, f"{found.unit}/m"
