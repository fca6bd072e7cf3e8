"""The section on sea trials."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from ...analysis.waves.directions import DIRECTION_CONVENTION
from ...core.conventions import Attr
from ...core.display_units import plain_text
from ...core.notices import WarningCode, counted, listed
from ...core.results import result_channel, result_channels
from ..config.conditions import Conditions
from ..config.run_list import Run
from ..engine.outcome import Outcome
from ..sea_trial.left_out import left_out_lines
from ..sea_trial.summary import agreement, group_label, main_channels
from ..study import Study
from .document import Block, Bullets, Figure, ReportTable, Section, Text, run_link, say
from .numbers import (
    ColumnIn,
    Entry,
    Heading,
    SIValue,
    UnitColumn,
    angle,
    make_table,
    number_text,
    ratio,
    shown,
    size_of,
)
from .records import mark, warning_list
from .setting import local_text

_ROWS_ON_PAGE = 12
_METHODS = {
    "gyro": "along the vertical that the gyro and the accelerometer give together",
    "magnitude": "taken as the magnitude of the three axes",
    "z axis": "along the unit's z axis",
}


def _trials(study: Study) -> Iterator[tuple[Run, Outcome, xr.Dataset]]:
    for run, outcome in study.good_runs("trial"):
        yield run, outcome, study.conditions.resized_if_able(outcome.results["trial"])


def trials_section(study: Study) -> Iterator[Block]:
    """A part for each trial: how it was analysed, its figures, its windows and its files."""
    for run, outcome, trial in _trials(study):
        blocks: list[Block] = [say("Run ", run_link(run.id), f": {_extent(trial)}. ", *_methods(trial))]
        blocks += [Figure(f"trial {name} {run.id}", one) for name, one in outcome.pictures.items()]
        blocks += [
            *_agreement_table(run, trial, study.conditions),
            _window_table(run, trial, study.conditions),
        ]
        blocks += [*_rao_table(run, trial, study.conditions), *warning_list(outcome.warnings, study)]
        if lines := [[local_text(f"{line}.", study)] for line in left_out_lines(trial)]:
            blocks += [say("Left out, with times from the trial's start:"), Bullets(lines)]
        rows = [[local_text(Path(path), study), *rest] for path, *rest in outcome.facts["files"]]
        header = ["File", "Of", "From", "To", "SHA-256"]
        blocks.append(
            make_table(
                f"trial files {run.id}",
                f"The files of trial {run.id}",
                header,
                rows,
                study.conditions,
                on_page=_ROWS_ON_PAGE,
            )
        )
        title = f"Trial {run.id}" + (" (simulated)" if outcome.facts["simulated"] else "")
        yield Section(f"trial {run.id}", title, blocks)


def trial_findings(study: Study) -> Iterator[Text]:
    """For each trial, the range of its sea and motions, and how near the theory came."""
    for run, outcome, trial in _trials(study):
        ranges = [_range(result_channel(trial, name), study.conditions) for name in main_channels(trial)[:4]]
        label = " (simulated)" if outcome.facts["simulated"] else ""
        text = f"{label} has {counted(trial.sizes['window'], 'window')}, with significant {listed(ranges)}."
        ratios: dict[str, list[str]] = {}
        for name, channel, _, mean, _ in agreement(trial):
            ratios.setdefault(name, []).append(f"{mean:.2f} in {channel}")
        text += "".join(
            f" The ratio of the prediction {name} to the measurement is {listed(own)}."
            for name, own in ratios.items()
        )
        warned = [flags.split() for flags in trial["flags"].values if flags]
        badge = mark(sorted({code for own in warned for code in own}))
        marks: Text = (
            [f" {counted(len(warned), 'window has', 'windows have')} warnings: ", badge, "."] if badge else []
        )
        yield ["Trial ", run_link(run.id), text, *marks]


def _range(channel: xr.Dataset, conditions: Conditions) -> str:
    ends = [
        shown(SIValue(float(end), channel["unit"].item(), size_of(channel)), conditions)
        for end in (channel["hm0"].min(), channel["hm0"].max())
    ]
    texts = dict.fromkeys(number_text(number)[0] for number, _ in ends)
    return f"{channel['channel'].item()} {' to '.join(texts)} {ends[0][1]}"


def _extent(trial: xr.Dataset) -> str:
    minutes = float((trial["end"] - trial["start"]).max()) / 60
    failed = sum(WarningCode.WINDOW_FAILED in flags for flags in trial["flags"].values)
    windows = counted(trial.sizes["window"], "window")
    text = f"{windows} of {minutes:.3g} minutes from {trial['window'].values[0]}"
    return text + (f", of which {failed} gave no result" if failed else "")


def _methods(trial: xr.Dataset) -> Iterator[str]:
    if "cutoff" in trial:
        how = "; or ".join(text for method, text in _METHODS.items() if method in trial["attitude"].values)
        ends = dict.fromkeys(
            plain_text(float(end), 2) for end in (trial["cutoff"].min(), trial["cutoff"].max())
        )
        yield f"Heave is the acceleration {how}, integrated above {' to '.join(ends)} Hz. "
    if Attr.SEA_CHANNEL in trial.attrs:
        yield f"The waves are those of {trial.attrs[Attr.SEA_CHANNEL]}. "
    if "direction" in trial:
        yield f"Direction is {DIRECTION_CONVENTION}. "


def _values(
    one: xr.Dataset, names: Sequence[str], unit: str | None, *, per_wave: bool = False
) -> list[Entry]:
    """A series of a trial. `names` are its variable and, if it has an interval, those of the two ends."""
    values, *ends = (one[name].values.tolist() for name in names)
    lows, highs = ends or [[None] * len(values)] * 2
    return [
        SIValue(value, unit, size_of(one), low, high, per_wave=per_wave) if math.isfinite(value) else None
        for value, low, high in zip(values, lows, highs, strict=True)
    ]


def _agreement_table(run: Run, trial: xr.Dataset, conditions: Conditions) -> Iterator[ReportTable]:
    rows: list[list[Entry]] = [[*row[:3], ratio(row[3]), ratio(row[4])] for row in agreement(trial)]
    if rows:
        header = ["Prediction", "Motion", "Windows", "Mean ratio", "Standard deviation"]
        caption = "Significant motion, predicted over measured"
        yield make_table(f"trial theory {run.id}", caption, header, rows, conditions)


def _window_table(run: Run, trial: xr.Dataset, conditions: Conditions) -> ReportTable:
    columns: dict[Heading, list[Entry]] = {"Start": list(trial["window"].values)}
    for rank, name in enumerate(main_channels(trial)):
        one = result_channel(trial, name)
        unit = one["unit"].item()
        heading = ColumnIn(name, unit) if unit else f"{name} [unit unknown]"
        columns[heading] = _values(one, ("hm0", "hm0_low", "hm0_high"), unit or "1")
        if rank == 0:
            columns[ColumnIn("Tp", "s")] = _values(one, ("tp",), "s")
    for key, title in (("direction", "From"), ("spread", "Spread"), ("heading", "Heading"), ("bow", "Bow")):
        if key in trial:
            on_compass = np.radians(np.degrees(trial[key].values).round() % 360)  # so that 359.7 reads 0
            columns[ColumnIn(title, "rad")] = [angle(one) for one in on_compass.tolist()]
    columns["Warnings"] = [mark(flags.split()) for flags in trial["flags"].values]
    caption = f"The windows of trial {run.id}: significant double amplitudes"
    rows = list(zip(*columns.values(), strict=True))
    return make_table(
        f"trial windows {run.id}", caption, list(columns), rows, conditions, on_page=_ROWS_ON_PAGE
    )


def _rao_table(run: Run, trial: xr.Dataset, conditions: Conditions) -> Iterator[ReportTable]:
    rows: list[list[Entry]] = []
    for group in range(trial.sizes.get("group", 0)):
        label = group_label(trial, group)
        for name in result_channels(trial):
            one = result_channel(trial, name).isel(group=group)
            unit = f"{one['unit'].item()}/m" if one["unit"].item() else None
            points = zip(
                _values(one, ("period",), "s"),
                _values(one, ("rao_amplitude", "rao_low", "rao_high"), unit, per_wave=True),
                _values(one, ("rao_phase",), "rad"),
                _values(one, ("rao_coherence",), "1"),
                strict=True,
            )
            rows += [[label, name, *point] for point in points if point[1]]
    if rows:
        header: list[Heading] = ["Group", "Channel", ColumnIn("Wave period", "s"), "Amplitude", UnitColumn()]
        header += [ColumnIn("Phase", "rad"), "Coherence"]
        caption = f"The RAOs of trial {run.id}"
        yield make_table(f"trial raos {run.id}", caption, header, rows, conditions, on_page=_ROWS_ON_PAGE)
