"""The sections on runs in waves: the waves themselves, the RAOs, and slow drift."""

import math
from collections.abc import Iterable, Iterator
from functools import cache, partial

import numpy as np
import xarray as xr

from ...core.conventions import DOFS, Attr
from ...core.notices import WarningCode, listed, warnings_of
from ...core.results import response_unit, result_channels
from ...theory.correlation.pairing import motion_of
from ..comparison.measured import Group
from ..comparison.slow_drift import SlowDrift, slow_drifts
from ..config.run_list import Run
from ..engine.outcome import INCIDENT_WAVE, Outcome
from ..study import Study
from .document import Badge, Block, Figure, Link, Section, Text, run_link, say
from .numbers import (
    ColumnIn,
    Entry,
    Heading,
    SIValue,
    UnitColumn,
    angle,
    in_words,
    make_table,
    percent,
    size_of,
    value_in,
)
from .records import WARNINGS, mark, marks_after, warning_list


def _with(study: Study, result: str) -> list[tuple[Run, Outcome]]:
    return [(run, outcome) for run, outcome in study.good_runs() if result in outcome.results]


def waves_section(study: Study) -> Iterator[Block]:
    """The incident waves of every run, and each sea against its target."""
    conditions = study.conditions
    rows: list[list[Entry]] = []
    for run, outcome in _with(study, "wave"):
        wave = outcome.results["wave"]
        rows.append([
            run_link(run.id), run.body, value_in(wave, "wave_period", digits=4),
            value_in(wave, "wave_amplitude"), value_in(wave, "wavelength"),
            f"1/{1 / float(wave['steepness']):.0f}", value_in(wave, "reflection", decimals=2),
            round(float(wave["cycles"])), mark(study.warning_codes([run.id], INCIDENT_WAVE)),
        ])  # fmt: skip
    if rows:
        header: list[Heading] = ["Run", "Body", ColumnIn("Period", "s"), ColumnIn("Amplitude", "m")]
        header += [ColumnIn("Wavelength", "m"), "Steepness", "Reflection", "Cycles", WARNINGS]
        caption = "Regular waves: the incident wave at the body, over each run's steady window."
        yield make_table("regular waves", caption, header, rows, conditions)
    if rows := [_sea_row(run, outcome, study) for run, outcome in _with(study, "sea")]:
        header = ["Run", "Body", ColumnIn("Hm0", "m"), ColumnIn("Target", "m"), ColumnIn("Off by", "%")]
        header += [ColumnIn("Tp", "s"), ColumnIn("Target Tp", "s"), ColumnIn("Tp off by", "%")]
        caption = "Irregular waves: the incident sea against its target, with the gamma of a fitted JONSWAP."
        yield make_table("seas", caption, [*header, "Gamma", "Verdict", WARNINGS], rows, conditions)
    for run, outcome in study.good_runs():
        if "wave_calibration" in outcome.pictures:
            yield Figure(f"wave calibration {run.id}", outcome.pictures["wave_calibration"])


def under_way_section(study: Study) -> Iterator[Block]:
    """The speed and the means of each run in waves at speed."""
    towed = _with(study, "under_way")
    columns = {
        "speed": ColumnIn("Speed", "m/s"),
        "encounter_period": ColumnIn("Encounter period", "s"),
        "sinkage": ColumnIn("Sinkage", "m"),
        "trim": ColumnIn("Trim", "rad"),
        "added_resistance": ColumnIn("Added resistance", "N"),
    }
    shown = [name for name in columns if any(name in outcome.results["under_way"] for _, outcome in towed)]
    rows: list[list[Entry]] = [
        [
            run_link(run.id),
            *(value_in(outcome.results["under_way"], name) for name in shown),
            "at rest" if outcome.results["under_way"].attrs[Attr.MEAN_IS_ZEROED] else "the sensors' own",
            run_link(run.calm) if run.calm else None,
            mark(study.warning_codes([run.id])),
        ]
        for run, outcome in towed
    ]
    if rows:
        header: list[Heading] = [
            "Run",
            *(columns[name] for name in shown),
            "Zero level",
            "Calm run",
            WARNINGS,
        ]
        caption = (
            "Runs at speed: means over each window, with 95 % margins. Sinkage is positive down, and trim "
            "bow down. Added resistance is the mean towing force less that of the calm run."
        )
        table = make_table("runs at speed", caption, header, rows, study.conditions)
        yield Section("tests under way", "Towing in waves", [table])


def _sea_row(run: Run, outcome: Outcome, study: Study) -> list[Entry]:
    sea = outcome.results.get("wave_calibration", outcome.results["sea"])
    row: list[Entry] = [run_link(run.id), run.body]
    for names, error in ((("hm0", "target_hs"), "hs_error"), (("tp", "target_tp"), "tp_error")):
        row += [
            *(value_in(sea, name, 0) for name in names),
            percent(sea[error].item()) if error in sea else None,
        ]
    verdict: Entry = "no target"
    if "passed" in sea:
        verdict = Badge("pass", "good") if sea["passed"].item() else Badge("fail", "bad")
    return [
        *row,
        value_in(sea, "fitted_gamma", 0),
        verdict,
        mark(study.warning_codes([run.id], INCIDENT_WAVE)),
    ]


def overlay_figures(study: Study) -> Iterator[Block]:
    """Those of the RAOs and of added resistance."""
    for overlay, outcome in study.overlays:
        if outcome.error is None:
            yield Figure(f"rao {overlay.channel} {overlay.about}", outcome.pictures["overlay"])
    for number, outcome in enumerate(study.resistance_figures, start=1):
        yield from (Figure(f"added resistance {number}", one) for one in outcome.pictures.values())


def raos_section(study: Study) -> Iterator[Block]:
    """What follows the overlays: the regular runs' values as a table for each group."""
    if noise := study.noise_channels:
        yield say(
            f"There is only noise in {listed(noise, 8)}. The CSV files hold these RAOs too.", style="note"
        )
    yield from warning_list(
        (notice for outcome in study.curves.values() for notice in outcome.warnings), study
    )
    for index, group in enumerate(study.groups):
        if group.measurement and (warnings := list(warning_list(warnings_of(group.rao), study))):
            yield from [say(f"In the table of {group.label}:"), *warnings]
        rows, on_page = with_noise_last(_regular_rows(group), study)
        if rows:
            header: list[Heading] = ["Channel", "Run", ColumnIn("Period", "s"), "Amplitude", UnitColumn()]
            header += [ColumnIn("Phase", "rad"), ColumnIn("2nd harmonic", "%"), ColumnIn("3rd harmonic", "%")]
            header += ["Mean", UnitColumn("Unit of the mean")]
            about = f", {group.label}" if group.label else ""
            caption = f"RAOs in regular waves{about}. Harmonics are fractions of the first; "
            caption += "the mean is the drift from still water."
            yield make_table(
                f"rao {group.label}",
                caption,
                header,
                rows,
                study.conditions,
                on_page=on_page,
            )
        for drawn in study.harmonics.get(index, Outcome()).pictures.values():
            yield Figure(f"harmonics {group.label}", drawn)
    if study.sea_tables:
        yield say(
            "The RAOs in irregular waves are too many to list: they are in CSV files in the report's folder.",
            style="note",
        )


def with_noise_last(rows: Iterable[list[Entry]], study: Study) -> tuple[list[list[Entry]], int | None]:
    """Rows that begin with their channel, and how many the page shows: those that are not only noise."""
    ordered = sorted(rows, key=lambda row: row[0] in study.noise_channels)
    shown = sum(row[0] not in study.noise_channels for row in ordered)
    return ordered, study.rows_on_page or (shown if shown < len(ordered) else None)


def point_entries(rao: xr.Dataset) -> Iterator[tuple[str, int, list[Entry]]]:
    """For each point of a regular run: its channel, its index, and its first entries."""
    values = {str(name): variable.values for name, variable in rao.variables.items()}
    has_phase, period = rao.attrs.get(Attr.HAS_PHASE, 1), cache(partial(value_in, rao, "period", digits=4))
    for row, channel in enumerate(result_channels(rao)):
        response = values["response"][row]
        for at in np.flatnonzero(np.isfinite(response * values["wave_amplitude"]))[::-1].tolist():
            low, high, margin = (
                float(values[n][row, at]) for n in ("amplitude_low", "amplitude_high", "phase_margin")
            )
            size = SIValue(
                float(abs(response[at])), values["unit"][row], size_of(rao), low, high, per_wave=True
            )
            lead = angle(float(np.angle(response[at])), margin) if has_phase else None
            yield channel, at, [channel, run_link(values["run"][at]), period(at), size, lead]


def _regular_rows(group: Group) -> Iterator[list[Entry]]:
    if not group.runs:
        return
    runs = group.rao["run"].values
    own = {
        name: (
            result_channels(rao),
            rao["unit"].values,
            rao["harmonics"].values,
            rao["mean"].values,
            rao.attrs,
        )
        for name, outcome in group.runs.items()
        if "harmonics" in (rao := outcome.results["rao"])
    }
    for channel, at, cells in point_entries(group.rao):
        extra: list[Entry] = [None] * 3
        if runs[at] in own and channel in own[runs[at]][0]:
            channels, units, harmonics, means, attributes = own[runs[at]]
            row = channels.index(channel)
            extra[:2] = [percent(float(value / harmonics[row, 0])) for value in harmonics[row, 1:3]]
            unit = response_unit(units[row])
            if attributes.get(Attr.MEAN_IS_ZEROED) and unit and math.isfinite(means[row]):
                extra[2] = SIValue(float(means[row]), unit, "model", digits=2)
        yield [*cells, *extra]


def drift_sizes(drift: SlowDrift, study: Study) -> list[str]:
    """The significant values, in words, of the drift, the part at wave periods and the whole; and Tp."""
    return [
        in_words(value_in(drift.statistics, name, digits=digits), study.conditions)
        for name, digits in (("hm0_slow", 3), ("hm0_in_band", 3), ("hm0", 3), ("tp", 2))
    ]


def drift_findings(study: Study) -> Iterator[Text]:
    """The size of each motion's drift, in the run that has the most. Loads that follow are named."""
    note = " Only that part is compared with theory." if study.predictions else ""
    drifts: dict[str, SlowDrift] = {}
    for one in (one for group in study.groups for one in slow_drifts(group)):
        drifts[one.channel] = max(
            drifts.get(one.channel, one), one, key=lambda own: own.statistics["hm0_slow"].item()
        )
    told = [one for name, one in drifts.items() if motion_of(name) in DOFS] or list(drifts.values())
    others = [name for name in drifts if all(name != one.channel for one in told)]
    for one in told:
        slow, quick, whole, period = drift_sizes(one, study)
        codes = study.warning_codes([one.run], one.channel)
        yield [
            Link("Slow drift", "responses"),
            f" in {one.channel} is {slow} (significant) in run ",
            run_link(one.run),
            f", near a period of {period}" if one.holds_the_peak else "",
            f". The whole response is {whole}, and its part at wave periods is {quick}.{note}",
            *marks_after(code for code in codes if code != WarningCode.SLOW_DRIFT),
            f" There is slow drift in {listed(others, 4)} too." if others and one is told[-1] else "",
        ]
        note = ""
