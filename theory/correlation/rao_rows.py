"""What each row of an RAO table is for: its wave, its heading and its speed."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from ...core.arrays import Booleans, Floats
from ...core.conventions import GRAVITY
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ...core.tables.reading import TextTable
from ...core.units import same_dimensions
from ...core.waves import encounter_frequency
from ..hydrodynamics import SAME_HEADING
from .at_speed import is_following, is_same_speed, shared_speeds
from .rao_columns import RaoColumn

_OWN = ("period", "frequency", "omega")
# In the order of choice. A table that has its waves' own periods needs no length, speed or heading for them.
_AXES = (*_OWN, "wavelength", "wavelength_ratio", "length_ratio", *(f"encounter_{kind}" for kind in _OWN))
_SAME_FREQUENCY = 0.1  # relative; a frequency may be typed with one or two digits
_HALVINGS = 50  # of an interval, which leave only rounding error


class RaoRows:
    """`length` is the ship's, for Froude numbers and for wavelengths in ship lengths."""

    def __init__(
        self, table: TextTable, columns: Mapping[str, RaoColumn], length: float | None, depth: float | None
    ) -> None:
        self._table, self._columns, self._length, self._depth = table, columns, length, depth
        self._axes = [kind for kind in _AXES if kind in columns]
        if not self._axes:
            raise InputError(
                f"{table.path}: has no column of periods or frequencies among {', '.join(table.names)}. "
                "Head one 'period [s]', 'frequency [Hz]' or 'omega [rad/s]'."
            )
        self._values = self._as_typed(self._axes[0])
        self._headings = _filled(columns["heading"].angles()) if "heading" in columns else None
        self._speed_column = columns.get("speed") or columns.get("froude_number")
        self._speeds = self._read_speeds()

    def _ship_length(self, column: RaoColumn) -> float:
        if not self._length:
            raise column.error("this needs the ship's length. Give `length`, at the table's scale.")
        return self._length

    def _read_speeds(self) -> Floats | None:
        if (column := self._speed_column) is None:
            return None
        if "speed" in self._columns:
            speeds = _filled(column.in_si("m/s"))
        else:
            speeds = _filled(column.values) * math.sqrt(GRAVITY * self._ship_length(column))
        for row in np.flatnonzero(~(speeds >= 0) & np.isfinite(self._values)).tolist():
            raise column.error("this row needs a speed of zero or more. Head seas are 180 deg.", row)
        return speeds

    def _as_typed(self, kind: str) -> Floats:
        """Hz, as met if the column is so; NaN in rows to leave out."""
        column, table = self._columns[kind], self._table
        values, what = (
            column.values,
            kind.removeprefix("encounter_") if "length" not in kind else "wavelength",
        )
        for row in np.flatnonzero(~(values >= 0)).tolist():
            if values[row] < 0 or any(table.texts(index)[row] for index in range(len(table.names))):
                raise column.error(f"this row needs a {what} above zero. Give one, or remove the row.", row)
        if what == "frequency" and not column.unit:
            raise column.error("these could be Hz or rad/s. Add [Hz] or [rad/s] to the header.")
        hertz: Floats
        with np.errstate(divide="ignore", invalid="ignore"):
            if what == "wavelength":
                k = math.tau / self._wavelengths(kind)
                hertz = np.sqrt(GRAVITY * k * np.tanh(k * (self._depth or math.inf))) / math.tau
            elif what == "period":
                hertz = 1 / column.in_si("s", "s")
            elif not column.unit or same_dimensions(column.unit, "rad/s"):
                hertz = column.in_si("rad/s", "rad/s") / math.tau
            else:  # omega is often given in 1/s
                angular = what == "omega" and "hz" not in column.unit.lower()
                hertz = column.in_si("Hz") / (math.tau if angular else 1)
        # Solvers print the limits of zero and infinite frequency, which no test has.
        hertz = np.where(np.isfinite(hertz) & (hertz > 0), hertz, np.nan)
        if np.isnan(hertz).all():
            raise column.error(f"no row has a {what} above zero. Add the table's rows.")
        return hertz

    def _wavelengths(self, kind: str) -> Floats:
        column = self._columns[kind]
        if kind == "wavelength":
            return column.in_si("m")
        return self._ship_length(column) * column.values ** (1 if kind == "wavelength_ratio" else -1)

    def courses(self) -> list[tuple[float | None, float | None]]:
        """Each heading and speed that has rows. None stands for a column that the table lacks."""
        known = np.flatnonzero(np.isfinite(self._values))
        speeds = {} if self._speeds is None else shared_speeds(self._speeds[known])
        pairs = (
            (
                None if self._headings is None else float(self._headings[row]),
                None if self._speeds is None else speeds[self._speeds[row]],
            )
            for row in known
        )
        return list(dict.fromkeys(pairs))

    def chosen(self, heading: float | None, speed: float | None) -> tuple[Booleans, float | None, float]:
        """The rows at this heading and speed, and the two as the table has them."""
        rows = np.isfinite(self._values)
        if self._headings is not None:
            column, present = self._columns["heading"], np.unique(self._headings[rows])
            listed = ", ".join(f"{math.degrees(one):g}" for one in present)
            if heading is None and present.size > 1:
                raise column.error(f"the table has the headings {listed} deg. Choose one with `heading`.")
            heading = float(present[0]) if heading is None else heading
            rows &= np.abs(np.angle(np.exp(1j * (self._headings - heading)))) < SAME_HEADING
            if not rows.any():
                raise column.error(
                    f"no row has the heading {math.degrees(heading):g} deg. Choose from {listed} deg."
                )
        if self._speed_column is None or self._speeds is None:
            return rows, heading, speed or 0.0
        usual = shared_speeds(self._speeds[np.isfinite(self._values)])
        held = sorted({usual[one] for one in self._speeds[rows]})
        listed = f"{', '.join(f'{one:.4g}' for one in held)} m/s"
        if speed is None and len(held) > 1:
            raise self._speed_column.error(f"the table has the speeds {listed}. Choose one with `speed`.")
        nearest = min(held, key=lambda one: abs(one - (speed or 0.0)))
        if speed is not None and not is_same_speed(nearest, speed):
            raise self._speed_column.error(f"no row has the speed {speed:.4g} m/s. Choose from {listed}.")
        return rows & np.array([usual.get(one) == nearest for one in self._speeds]), heading, nearest

    def frequency(self, heading: float | None, speed: float) -> Floats:
        """The waves' own in Hz, were every row at this heading and speed."""
        kind = self._axes[0]
        if not (kind.startswith("encounter") and speed and heading is not None):
            return self._values
        if is_following(heading):
            raise self._columns[kind].error(
                "in following seas up to three waves are met at one frequency. Add a column 'period [s]' "
                "of the waves' own."
            )
        low, high = 0 * self._values, self._values
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_above = encounter_frequency(np.nan_to_num(middle), speed, heading, self._depth) > self._values
            low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
        return high

    def disagreements(self, rows: Booleans, heading: float | None, speed: float) -> Iterator[Notice]:
        """A table may give its waves in several ways, and then they must agree."""
        used, *others = self._axes
        own = self.frequency(heading, speed)
        met = np.abs(encounter_frequency(np.nan_to_num(own), speed, heading or 0.0, self._depth))
        for kind in others:
            is_met = kind.startswith("encounter")
            if "length" in kind and not speed:  # the water's depth is seldom stated
                continue
            try:
                other = self._as_typed(kind)
            except InputError:  # it is not needed, so it may be incomplete
                continue
            ours, (first, second) = met if is_met else own, (one.replace("_", " ") for one in (used, kind))
            for row in np.flatnonzero(rows & (np.abs(other - ours) > _SAME_FREQUENCY * ours))[:1]:
                also = ", and the speed and heading" if is_met else ""
                yield Notice(
                    WarningCode.HEADER_NOT_MATCHED,
                    f"On line {self._table.line_numbers[row]}, the {first} gives {1 / ours[row]:.4g} s but "
                    f"the {second} gives {1 / other[row]:.4g} s. The {first} is used. Check the units and "
                    f"the scale of both{also}.",
                )


def _filled(values: Floats) -> Floats:
    """A heading or a speed is often typed once for its block of rows."""
    last = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.size)))
    return np.asarray(values[last])
