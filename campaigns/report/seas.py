"""The section on irregular waves: a part for each sea, with its figures and its tables."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.notices import WarningCode, counted, listed
from ...core.results import result_channels
from ..engine.outcome import INCIDENT_WAVE, Outcome
from ..study import SEEDS, Sea, Study
from .document import Block, Figure, Link, ReportTable, Section, Text, run_link, runs_named, say
from .numbers import ColumnIn, Entry, Heading, SIValue, UnitColumn, in_words, make_table, value_in
from .records import marked_blocks, marks_after
from .statistics import conditions_figure, statistics_blocks
from .still_water import outcome_blocks

_MOST_RUNS = 6  # of one sea, whose statistics stand on the page
_MOST_ROWS = 60  # of a table on the page; that is four seeds of a usual test


def seas_section(study: Study) -> Iterator[Block]:
    """A large campaign has a part only for the seas that are drawn; its files hold the tables of all."""
    shown = [sea for sea in study.seas if sea.drawn or not study.rows_on_page]
    if any(not sea.drawn for sea in study.seas):
        drawn = counted(sum(bool(sea.drawn) for sea in study.seas), "sea")
        yield say(
            f"There are figures for {drawn} of {len(study.seas)}, taken from the highest down. The workbook "
            "and the CSV files hold the statistics of every run.",
            style="note",
        )
    yield from conditions_figure(study)
    for sea in shown:
        yield Section(f"sea {sea.label}", f"The sea {sea.label}", list(_sea_blocks(sea, study)))
    if ungauged := [run.id for run, outcome in study.good_runs() if lacks_a_gauge(outcome)]:
        yield Section(
            "no gauge", "Runs without a wave gauge", list(_tables(study, ungauged, "without a gauge"))
        )


def lacks_a_gauge(outcome: Outcome) -> bool:
    """Whether a run in waves has only statistics, since nothing is known of its waves."""
    return any(notice.code == WarningCode.NO_GAUGE for notice in outcome.warnings)


def _sea_blocks(sea: Sea, study: Study) -> Iterator[Block]:
    yield say(*_waves_text(sea, study))
    for number, picture in sea.figures.pictures.items():
        yield Figure(f"sea {sea.runs[0]} {number}", picture)
    if sea.figures.pictures:
        names = (name for run in sea.drawn for name in result_channels(study.outcomes[run].results["events"]))
        if others := [name for name in names if name not in sea.figures.facts["drawn"]]:
            yield say(f"The figures leave out {listed(others, 8)}, which the tables hold.", style="note")
    yield from _tables(study, sea.runs, f"of sea {sea.runs[0]}")


def _tables(study: Study, runs: list[str], suffix: str) -> Iterator[Block]:
    """Each run's statistics fill the width of a page, so they stand alone. Other tables hold all the runs."""
    tables = [one for one in statistics_blocks(study, runs, suffix) if isinstance(one, ReportTable)]
    moments, *others = tables
    shown = runs[: 1 if study.rows_on_page else _MOST_RUNS]
    for run in shown:
        rows = [row[1:] for row in moments.rows if row[0] == run_link(run)]
        caption = f"Run {run}. {moments.caption}"
        yield replace(
            moments,
            name=f"statistics of run {run}",
            caption=caption,
            header=moments.header[1:],
            rows=rows,
            on_page=_MOST_ROWS,
        )
    if rest := runs[len(shown) :]:
        yield say(
            "The workbook and the CSV files hold the statistics of ", *runs_named(rest, 8), ".", style="note"
        )
    # The seeds together tell more of the extremes than each does alone; the files keep both.
    has_seeds = any(table.name.startswith(SEEDS) for table in others)
    for table in others:
        if not (has_seeds and table.name.startswith("likeliest")):
            yield replace(table, on_page=study.rows_on_page or _MOST_ROWS)


def _waves_text(sea: Sea, study: Study) -> Text:
    results = [study.outcomes[run].results for run in sea.runs]
    spectra = [one.get("wave_calibration", one["sea"]) for one in results]
    height, period = (in_range([value_in(one, name, 0) for one in spectra], study) for name in ("hm0", "tp"))
    lengths = [value_in(one["statistics"], "window_length") for one in results]
    text: list[str | Link] = ["This sea was measured in ", *runs_named(sea.runs, 8)]
    text.append(f", for {in_range(lengths, study)}{' each' * (len(results) > 1)}.")
    text.append(f" The incident waves had a significant height of {height} and a peak period of {period}.")
    passed = {
        run: one["passed"].item() for run, one in zip(sea.runs, spectra, strict=True) if "passed" in one
    }
    if missed := [run for run, is_met in passed.items() if not is_met]:
        text += [" They miss ", Link("their target", "wave_calibration"), " in ", *runs_named(missed, 8), "."]
    else:
        text.append(" They meet their target." if passed else " No target is stated for them.")
    codes = [code for code in study.warning_codes(sea.runs, INCIDENT_WAVE) if code != WarningCode.OFF_TARGET]
    return [*text, *marks_after(codes, "The record of the waves")]


def in_range(values: list[SIValue | None], study: Study) -> str:
    """Such as "5.9 to 6.1 m", or one value if all read the same."""
    known = sorted(filter(None, values), key=lambda one: one.value)
    if not known:
        return in_words(None, study.conditions)
    low, high = (in_words(one, study.conditions) for one in (known[0], known[-1]))
    return high if low == high else f"{low.partition(' ')[0]} to {high}"


def heights_section(study: Study) -> Iterator[Block]:
    """The double amplitudes of each irregular run, then the fitted laws of the runs made for extremes."""
    rows: list[list[Entry]] = []
    for run, outcome in study.good_runs():
        if (found := outcome.results.get("statistics")) is None or "hm0" not in found:
            continue
        for row, channel in enumerate(result_channels(found)):
            if value_in(found, "hm0", row):
                names = ("hm0", "hm0_in_band", "hm0_slow", "h13", "h110", "hmax", "tp", "tz")
                waves = value_in(found, "waves", row)
                values = [value_in(found, name, row) for name in names]
                rows.append([run_link(run.id), channel, *values, round(waves.value) if waves else None])
    if rows:
        heights = [
            "Significant",
            "At wave periods",
            "Slow drift",
            "Highest third",
            "Highest tenth",
            "Largest",
        ]
        header: list[Heading] = ["Run", "Channel", *heights, UnitColumn(count=len(heights))]
        header += [ColumnIn("Tp", "s"), ColumnIn("Tz", "s"), "Cycles"]
        caption = (
            "Responses in irregular waves, as double amplitudes. Significant is four standard deviations. "
            "It has a part at the periods of the waves, and slow drift at longer periods."
        )
        yield make_table("responses", caption, header, rows, study.conditions, on_page=study.rows_on_page)
    for run, outcome in study.good_runs("extremes"):
        others = tuple(
            name for name in (*outcome.results, *outcome.pictures) if not name.startswith("extremes")
        )
        yield from marked_blocks(
            outcome_blocks(run.id, f"run {run.id}", outcome, study, others), study, [run.id]
        )
