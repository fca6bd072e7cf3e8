"""The appendix to which every result leads: each run's trace, window, settings, warnings and file hash."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from string import ascii_lowercase

from ...core.notices import Notice, listed
from ..config.run_list import Run
from ..engine.outcome import Outcome
from ..study import Study
from .document import Badge, Block, Bullets, Cell, Figure, Link, ReportTable, Section, Text, say
from .phrases import phrase_of
from .setting import conditions_text, kind_text, local_text

WARNINGS = "Warnings"  # the heading of a column of marks
_MOST_WARNINGS = 12
_MOST_COLUMNS_WITH_WORDS = 8  # in a wider table, a column of words would push others off the page
_SETTINGS = (
    "start",
    "end",
    "period",
    "resolution",
    "channel",
    "waves_alone",
    "calm",
    "zero",
    "peaks",
    "cycles",
)


def warning_list(notices: Iterable[Notice], study: Study) -> Iterator[Block]:
    """Warnings as a list. Channels that have the same one share an item."""
    channels: dict[tuple[str, str, str], list[str]] = {}
    for notice in dict.fromkeys(notices):
        span = (
            ""
            if notice.start is None
            else f"{notice.start:.2f}" + ("" if notice.end is None else f" to {notice.end:.2f}") + " s"
        )
        channels.setdefault((notice.code, span, notice.message), []).extend(filter(None, [notice.channel]))
    items: list[Text] = []
    for (code, span, message), names in channels.items():
        place = ", ".join(filter(None, [*names, span]))
        items.append(
            [
                Badge(_capitalised(phrase_of(code)), "doubtful", (code,)),
                f" ({place}): " if place else ": ",
                local_text(message, study),
            ]
        )
    if len(items) > _MOST_WARNINGS:
        items[_MOST_WARNINGS:] = [[f"{len(items) - _MOST_WARNINGS} more warnings are listed in results.nc."]]
    if items:
        yield Bullets(items)


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def mark(codes: Iterable[str]) -> Badge | None:
    """The warnings on a value, as they stand beside it."""
    distinct = tuple(dict.fromkeys(codes))
    return Badge("; ".join(map(phrase_of, distinct)), "doubtful", distinct) if distinct else None


def marks_after(codes: Iterable[str], subject: str = "This") -> Text:
    """The sentence that follows one which shows a value with these warnings."""
    badge = mark(codes)
    return [f" {subject} carries the warning{'s' * (len(badge.codes) > 1)} “", badge, "”."] if badge else []


def with_marks(table: ReportTable, study: Study, runs: Sequence[str] = ()) -> ReportTable:
    """The table with a column of the warnings on each row's run and channel.

    A row that names no run is taken to come from `runs`.
    """
    if table.about_runs or WARNINGS in table.header:
        return table
    titles = [] if table.turned else [title.casefold() for title in table.header]

    def under(title: str, row: Sequence[Cell]) -> str | None:
        cell = row[titles.index(title)] if title in titles else None
        return None if cell is None else str(getattr(cell, "text", cell))

    def runs_of(row: Sequence[Cell]) -> Sequence[str]:
        linked = [cell.text for cell in row if isinstance(cell, Link)] or [under("run", row) or ""]
        return [run for run in linked if run in study.outcomes] or runs

    if not any(map(runs_of, table.rows)):
        return table
    rows = [[*row, mark(study.warning_codes(runs_of(row), under("channel", row)))] for row in table.rows]
    return replace(table, header=[*table.header, WARNINGS], rows=rows)


def marked_blocks(blocks: Iterable[Block], study: Study, runs: Sequence[str] = ()) -> list[Block]:
    """The blocks, with every table among them marked."""
    return [
        replace(block, blocks=marked_blocks(block.blocks, study, runs))
        if isinstance(block, Section)
        else with_marks(block, study, runs)
        if isinstance(block, ReportTable)
        else block
        for block in blocks
    ]


def with_notes(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks, with the warnings of each wide table as letters, and a note under it that explains them."""
    for block in blocks:
        if isinstance(block, Section):
            yield replace(block, blocks=list(with_notes(block.blocks)))
        elif isinstance(block, ReportTable) and len(block.header) > _MOST_COLUMNS_WITH_WORDS:
            yield from _lettered(block)
        else:
            yield block


def _lettered(table: ReportTable) -> Iterator[Block]:
    badges = (cell for row in table.rows[: table.on_page] for cell in row if isinstance(cell, Badge))
    codes = list(dict.fromkeys(code for badge in badges for code in badge.codes))
    if not 0 < len(codes) <= len(ascii_lowercase):
        yield table
        return
    letters = dict(zip(codes, ascii_lowercase, strict=False))

    def lettered(cell: Cell) -> Cell:
        if isinstance(cell, Badge) and cell.codes and set(cell.codes) <= letters.keys():
            return replace(cell, letters=", ".join(sorted(letters[code] for code in cell.codes)))
        return cell

    yield replace(table, rows=[[lettered(cell) for cell in row] for row in table.rows])
    meanings = listed((f"({letter}) {phrase_of(code)}" for code, letter in letters.items()), None)
    yield say(f"The warning{'s are' if len(codes) > 1 else ' is'} {meanings}.", style="note")


def records_section(study: Study) -> Iterator[Block]:
    """A part for each run."""
    if study.runs and study.conditions.scale not in (None, 1):
        yield say("Times and values in this section, warnings included, are at model scale.", style="note")
    for run in study.runs:
        outcome = study.outcomes[run.id]
        title = ", ".join(
            filter(None, [f"Run {run.id}: {kind_text(run, outcome)}", conditions_text(run, study)])
        )
        yield Section(f"run {run.id}", title, list(_record(run, outcome, study)), bool(study.rows_on_page))


def _record(run: Run, outcome: Outcome, study: Study) -> Iterator[Block]:
    facts = outcome.facts
    if outcome.error:
        yield say(Badge("failed", "bad"), " ", local_text(outcome.error, study))
    for text in (run.notes, facts.get("notes")):
        if text:
            yield say(text, style="own")
    if run.file:
        about = [
            f"File{'s' * (len(run.files) > 1)} {', '.join(local_text(file, study) for file in run.files)}"
        ]
        about += [f"started {facts['start_time']}"] if "start_time" in facts else []
        about += [f"{facts['duration']:.1f} s at {facts['rate']:.5g} Hz"] if "rate" in facts else []
        about += [f"SHA-256 {digest}"] if (digest := study.hashes.get(run.id)) else []
        yield say(", ".join(about) + ".", style="note")
    if not outcome.error:
        yield say(_settings(run, outcome), style="note")
    if marks := json.loads(facts.get("marks", "[]")):
        yield say(
            "Marks: " + "; ".join(f"{mark['time']:.1f} s, {mark['text']}" for mark in marks) + ".",
            style="note",
        )
    if trace := study.traces.get(run.id, Outcome()).pictures.get("trace"):
        yield Figure(f"run {run.id}", trace)
    yield from warning_list(outcome.warnings, study)


def _settings(run: Run, outcome: Outcome) -> str:
    parts = []
    if outcome.window:
        how = "as set" if run.start is not None and run.end is not None else "found from the data"
        parts.append(f"Window {outcome.window[0]:.2f} to {outcome.window[1]:.2f} s, {how}.")
    if gauges := outcome.facts.get("gauges"):
        source = f" of run {run.waves_alone}" if run.waves_alone else ""
        how = "separated from" if len(gauges) > 1 else "from"
        parts.append(f"Incident wave {how} {', '.join(gauges)}{source}.")
    stated = run.model_dump(include=set(_SETTINGS), exclude_defaults=True) | run.reading.model_dump(
        exclude_none=True
    )
    for name, table in run.channels.items():
        stated |= {f"{name}.{key}": value for key, value in table.model_dump(exclude_unset=True).items()}
    texts = [
        f"{key} = {', '.join(map(str, value)) if isinstance(value, tuple) else value}"
        for key, value in stated.items()
    ]
    return " ".join([*parts, f"Settings: {'; '.join(texts)}." if texts else "Default settings."])
