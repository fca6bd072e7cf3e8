"""RAOs in irregular waves as a CSV file. It is too long for the page, and is cached as text."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.provenance import is_simulated
from ...core.results import result_channels
from ..config.conditions import Conditions
from ..engine.outcome import Outcome
from ..report.document import Cell
from ..report.numbers import ColumnIn, Heading, SISeries, UnitColumn, make_long_table, size_of
from ..report.records import WARNINGS, mark
from .spreadsheets import csv_bytes, sheet_of


def sea_table(
    rao: xr.Dataset, conditions: Conditions, codes: Mapping[str, Mapping[str, list[str]]]
) -> Outcome:
    """A CSV file with a row for each channel, run and period. `codes` go by run and channel."""
    parts: list[list[SISeries | Sequence[Cell]]] = []
    size, phase = size_of(rao), 1.0 if rao.attrs[Attr.HAS_PHASE] else np.nan
    order = np.lexsort((rao["period"].values, rao["run"].values.astype(str)))
    for row, channel in enumerate(result_channels(rao)):
        one = rao.isel(channel=row, frequency=order[np.isfinite(rao["response"].values[row, order])])
        response, runs = one["response"].values, one["run"].values.tolist()
        sizes = np.abs(response), one["amplitude_low"].values, one["amplitude_high"].values
        angles = np.angle(response), one["phase_margin"].values
        marks = {run: mark(own[channel]) for run, own in codes.items()}
        parts.append([
            [channel] * len(runs), runs, SISeries(one["period"].values, "s", size),
            *(SISeries(values, one["unit"].item(), size, per_wave=True) for values in sizes),
            *(SISeries(phase * values, "rad", None) for values in angles),
            SISeries(one["coherence"].values, "1", None), [marks[run] for run in runs],
        ])  # fmt: skip
    header: list[Heading] = ["Channel", "Run", ColumnIn("Period", "s"), "Amplitude", "Amplitude low"]
    header += [
        "Amplitude high",
        UnitColumn(count=3),
        ColumnIn("Phase", "rad"),
        ColumnIn("Phase margin", "rad"),
    ]
    table = make_long_table([*header, "Coherence", WARNINGS], parts, conditions)
    return Outcome(content=csv_bytes(sheet_of(table, is_simulated(rao))))
