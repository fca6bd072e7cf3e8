"""The tables of every channel's statistics, of seeds, and of impacts, lines and air gaps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import xarray as xr

from ...core.notices import WarningCode
from ...core.results import result_channels
from ..study import ACROSS_CONDITIONS, SEEDS, Study
from .document import Block, Figure, ReportTable, run_link
from .numbers import (
    ColumnIn,
    Entry,
    Heading,
    SIValue,
    UnitColumn,
    in_words,
    make_table,
    percent,
    reader_of,
    value_in,
)
from .records import WARNINGS, mark


def statistics_blocks(study: Study, runs: Sequence[str], suffix: str = "") -> Iterator[Block]:
    """Every table of these runs, for the page. `suffix` tells their files from those of other runs."""
    tables = (_moments, _likeliest, _tensions, _air_gaps, _impacts)
    yield from (one for table in tables if (one := table(study, runs, suffix)).rows)
    for key, members in study.series_runs.items():
        if key[0] == SEEDS and members[0] in runs and study.series[key].error is None:
            yield _seeds(study, key[1], members, study.series[key].results["seeds"])


def statistics_files(study: Study) -> Iterator[ReportTable]:
    """The tables of all runs together, and the long lists. They are for the CSV files and the workbook."""
    runs = [run.id for run, _ in study.good_runs()]
    tables = (_moments, _likeliest, _tensions, _air_gaps, _impacts, _impact_events, _rainflow)
    yield from (one for table in tables if (one := table(study, runs, "")).rows)


def conditions_figure(study: Study) -> Iterator[Block]:
    """Some channels across the conditions, if a sea was run under several."""
    if ACROSS_CONDITIONS in study.series:
        yield from (
            Figure("across conditions", one) for one in study.series[ACROSS_CONDITIONS].pictures.values()
        )


class _Rows:
    """The rows of one result over some runs. Looping over it steps through each run and channel."""

    def __init__(self, study: Study, runs: Sequence[str], key: str) -> None:
        self.study, self.rows, self.as_recorded = study, list[list[Entry]](), dict[str, None]()
        results = ((run, study.outcomes[run].results.get(key)) for run in runs)
        self.results = [(run, one) for run, one in results if one is not None]

    def __iter__(self) -> Iterator["_Rows"]:
        for run, result in self.results:
            self._reader = cache(partial(reader_of, result))
            for row, channel in enumerate(result_channels(result)):
                self.run, self.result, self.row, self.channel = run, result, row, channel
                yield self

    def value(self, name: str, *more: int, **style: Any) -> SIValue | None:
        found = self._reader(name)((self.row, *more), style)
        if found and found.size and math.isnan(self.study.conditions.factor(found.unit or "", found.size)):
            self.as_recorded[self.channel] = None
            return replace(found, size=None)
        return found

    def count(self, name: str) -> int | None:
        found = self.value(name)
        return None if found is None else round(found.value)

    def per_hour(self, name: str) -> SIValue | None:
        found = self.value(name)
        factor = 3600 * self.study.conditions.factor("Hz", "model")
        return found and SIValue(found.value * factor, "1", None)

    def add(self, *entries: Entry, fitted: bool = False) -> None:
        codes = self.study.warning_codes([self.run], self.channel, of_extremes=True)
        codes = [code for code in codes if fitted or code != WarningCode.POOR_TAIL_FIT]
        self.rows.append([run_link(self.run), self.channel, *entries, mark(codes)])

    def table(self, name: str, suffix: str, caption: str, header: Sequence[Heading]) -> ReportTable:
        if self.as_recorded:
            caption += (
                f" As recorded, since Froude's law does not cover the unit: {', '.join(self.as_recorded)}."
            )
        header = ["Run", "Channel", *header, WARNINGS]
        return make_table(
            f"{name} {suffix}".strip(),
            caption,
            header,
            self.rows,
            self.study.conditions,
            rounded=bool(suffix),
        )


def _moments(study: Study, runs: Sequence[str], suffix: str) -> ReportTable:
    rows = _Rows(study, runs, "statistics")
    for one in rows:
        sizes = [
            one.value(name)
            for name in ("mean", "std", "min", "max", "low_frequency_std", "wave_frequency_std")
        ]
        one.add(*sizes, one.value("skewness", decimals=2), one.value("kurtosis", decimals=2))
    titles = [
        "Mean",
        "Standard deviation",
        "Least",
        "Greatest",
        "Low-frequency deviation",
        "Wave-frequency deviation",
    ]
    caption = "Statistics of every channel, from the measured samples in each run's window."
    if suffix:  # a page is too narrow for the whole headings
        titles = [titles[0], "Deviation", *titles[2:4], "Slow part", "Wave part"]
        caption += " The standard deviation has a slow part, and a part at the frequencies of the waves."
    return rows.table(
        "statistics", suffix, caption, [*titles, UnitColumn(count=len(titles)), "Skewness", "Kurtosis"]
    )


def _likeliest(study: Study, runs: Sequence[str], suffix: str) -> ReportTable:
    rows = _Rows(study, runs, "statistics")
    for one in rows:
        if any(ends := [one.value(f"likeliest_{side}") for side in ("minimum", "maximum")]):
            misfit = one.value("tail_misfit")
            fit = [one.count("peaks"), one.value("tail_shape", decimals=2), misfit and percent(misfit.value)]
            one.add(value_in(one.result, "duration"), *ends, *fit, fitted=True)
    header: list[Heading] = [
        ColumnIn("Duration", "s"),
        "Likeliest minimum",
        "Likeliest maximum",
        UnitColumn(count=2),
    ]
    caption = (
        "The likeliest extremes in the duration, from a Weibull fit to each run's highest peaks. "
        "A linear response has the shape 2. The misfit is the fit's error at the highest tenth."
    )
    return rows.table(
        "likeliest extremes", suffix, caption, [*header, "Peaks", "Shape", ColumnIn("Misfit", "%")]
    )


def _tensions(study: Study, runs: Sequence[str], suffix: str) -> ReportTable:
    rows, exponents = _Rows(study, runs, "tensions"), study.campaign.tables.statistics.fatigue_exponents
    for one in rows:
        sizes = [one.value(name) for name in ("pretension", "mean", "least", "greatest")]
        one.add(
            *sizes,
            *(one.value("equivalent_load", at) for at in range(len(exponents))),
            one.count("slack_events"),
        )
    titles = ["Pretension", "Mean", "Least", "Greatest", *(f"DEL, m = {one:g}" for one in exponents)]
    second = in_words(
        value_in(rows.results[0][1], "equivalent_period") if rows.results else None, study.conditions
    )
    caption = (
        f"Line tensions. A damage-equivalent load (DEL) is the range that, repeated every {second}, does the "
        "damage of the rainflow cycles on an S-N curve of slope m."
    )
    return rows.table(
        "line tensions", suffix, caption, [*titles, UnitColumn(count=len(titles)), "Slack events"]
    )


def _rainflow(study: Study, runs: Sequence[str], suffix: str) -> ReportTable:
    rows = _Rows(study, runs, "tensions")
    for one in rows:
        for at in range(one.result.sizes["bin"]):
            one.add(one.value("range", at), one.value("range_cycles", at, decimals=1))
    caption = "Rainflow cycles of each line, by ASTM E1049, in equal bins from zero."
    return rows.table("rainflow", suffix, caption, ["Range up to", UnitColumn(), "Cycles"])


def _air_gaps(study: Study, runs: Sequence[str], suffix: str) -> ReportTable:
    rows = _Rows(study, runs, "air_gap")
    for one in rows:
        one.add(
            one.value("least"),
            one.count("closings"),
            one.per_hour("closing_rate"),
            one.value("longest_closing"),
        )
    header: list[Heading] = [ColumnIn("Least", "m"), "Closings", "Per hour", ColumnIn("Longest", "s")]
    return rows.table("air gaps", suffix, "Air gaps, and how often the water reaches each point.", header)


def _impacts(study: Study, runs: Sequence[str], suffix: str) -> ReportTable:
    rows = _Rows(study, runs, "impacts")
    for one in rows:
        largest: list[Entry] = [None, None]
        if one.count("count"):
            at = int(one.result["exceedance"][one.row].argmin("event"))
            largest = [one.value("rise_time", at), one.value("impulse", at)]
        one.add(
            one.count("count"),
            one.per_hour("rate"),
            *map(one.value, ("threshold", "mean_peak", "largest")),
            *largest,
        )
    header: list[Heading] = ["Impacts", "Per hour", "Threshold", "Mean peak", "Largest", UnitColumn(count=3)]
    header += [ColumnIn("Its rise time", "s"), "Its impulse", UnitColumn("Unit of the impulse")]
    return rows.table("impacts", suffix, "Impacts: pulses above a channel's smooth part.", header)


def _impact_events(study: Study, runs: Sequence[str], suffix: str) -> ReportTable:
    rows = _Rows(study, runs, "impacts")
    for one in rows:
        for at in range(one.count("count") or 0):
            one.add(
                *(
                    one.value(name, at)
                    for name in ("time", "peak", "rise_time", "pulse_duration", "impulse", "exceedance")
                )
            )
    header: list[Heading] = [
        ColumnIn("Time in the record", "s"),
        "Peak",
        UnitColumn(),
        ColumnIn("Rise time", "s"),
    ]
    header += [ColumnIn("Duration", "s"), "Impulse", UnitColumn("Unit of the impulse"), "Exceedance"]
    return rows.table("impact events", suffix, "Every impact, in the order of time.", header)


def _seeds(study: Study, label: str, runs: Sequence[str], found: xr.Dataset) -> ReportTable:
    rows = _Rows(study, (), SEEDS)
    rows.results, entries = [("", found)], list[list[Entry]]()
    for one in rows:
        values = map(
            one.value,
            ("mean_minimum", "mean_maximum", "likeliest_maximum", "gumbel_scale_of_maximum", "p90_maximum"),
        )
        codes = [
            code
            for code in study.warning_codes(runs, one.channel, of_extremes=True)
            if code != WarningCode.POOR_TAIL_FIT
        ]
        codes += [notice.code for notice in study.series[SEEDS, label].warnings]
        entries.append([one.channel, one.count("seeds"), *values, mark(codes)])
    titles = [
        "Mean of the minima",
        "Mean of the maxima",
        "Likeliest maximum",
        "Gumbel scale",
        "90 % fractile",
    ]
    length, duration = (
        in_words(value_in(found, name), study.conditions) for name in ("window_length", "duration")
    )
    caption = (
        f"The seeds {', '.join(runs)} of the sea {label}. The means are over runs of {length}. "
        f"The Gumbel fit needs three seeds, and is carried to {duration}."
    )
    header: list[Heading] = ["Channel", "Seeds", *titles, UnitColumn(count=len(titles)), WARNINGS]
    return make_table(f"seeds {label}", caption, header, entries, study.conditions, rounded=True)
