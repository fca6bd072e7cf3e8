"""The list of every file, channel and span that no result holds, each with the reason."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.notices import listed
from ...core.omissions import Omission
from ..study import Study
from .document import Badge, Block, Bullets, Link, Text, run_link
from .numbers import ColumnIn, Entry, Heading, SIValue, make_table
from .setting import local_text

_MOST_NAMED = 6  # runs or channels in the summary's line


def _by_run(study: Study) -> Iterator[tuple[str, Omission]]:
    errors = {name: why for names, why in study.errors_said_once() for name in names}
    for run in study.campaign.runs:
        file = f"{local_text(run.file, study)}: " if run.file else ""
        if not run.use:
            notes = f" ({run.notes})" if run.notes else ""
            yield run.id, Omission(f"{file}the campaign file sets use = false{notes}")
        elif error := errors.get(f"run {run.id}"):
            yield run.id, Omission(local_text(error, study).splitlines()[0])
        else:
            yield from ((run.id, Omission(**one)) for one in study.outcomes[run.id].facts.get("left_out", ()))


def _omissions(study: Study) -> dict[Omission, list[str]]:
    """Each omission with its runs: whole files first, then channels, then spans."""
    runs: dict[Omission, list[str]] = {}
    for run, omission in _by_run(study):
        runs.setdefault(omission, []).append(run)
    for name, outcome in study.updates.items():
        for run in outcome.facts.get("unlike_decays", ()):
            reason = f"not used to update '{name}', since its speed or another condition differs"
            runs.setdefault(Omission(reason), []).append(run)
    for reason, run in dict.fromkeys(_not_compared_at_speed(study)):
        runs.setdefault(Omission(reason), []).append(run)
    return dict(sorted(runs.items(), key=lambda item: (item[0].start is not None, bool(item[0].channel))))


def _not_compared_at_speed(study: Study) -> Iterator[tuple[str, str]]:
    """What is set against theory at rest, but cannot be for a run under way: the reason, and the run."""
    drifting = {name for (name, _), outcome in study.drifts.items() if outcome.results}
    for name, index in study.correlations:
        group = study.groups[index]
        for run, outcome in group.runs.items() if group.course.speed else ():
            if study.lacks_theory(name, index):
                yield f"not compared with '{name}', which has no theory at this speed", run
                continue
            if name in drifting:
                yield (
                    f"not set against the mean and slow drift of '{name}', which are for a body at rest",
                    run,
                )
            if outcome.facts["wave_kind"] == "regular":
                continue
            if "sea" not in outcome.results:
                yield (
                    "its significant responses are not predicted, since its sea's spectrum is not known",
                    run,
                )
            if "excerpt" not in outcome.results:
                yield "not replayed: at speed that needs a gauge on the carriage, and no following seas", run


def _span(one: Omission) -> list[Entry]:
    return [None if time is None else SIValue(time, "s", None, decimals=1) for time in (one.start, one.end)]


def left_out_section(study: Study) -> Iterator[Block]:
    """What could not be done, then one table. What is left out for the same reason shares a row."""
    failures: list[Text] = [
        [Badge("Failed", "bad"), f" ({name}): {local_text(why, study)}"]
        for name, errors in study.errors().items()
        for why in errors
        if name.removeprefix("run ") not in study.outcomes
    ]
    yield from [Bullets(failures)] if failures else []
    channels: dict[tuple[Omission, tuple[str, ...], bool], list[str]] = {}
    for one, its_runs in _omissions(study).items():
        key = replace(one, channel=None), tuple(its_runs), bool(one.channel)
        channels.setdefault(key, []).extend(filter(None, [one.channel]))
    rows: list[list[Entry]] = []
    for (one, runs, _), names in channels.items():
        rows.append(
            [
                run_link(runs[0]) if len(runs) == 1 else ", ".join(runs),
                ", ".join(names) or None,
                *_span(one),
                one.reason,
            ]
        )
    for (name, run), outcome in study.simulations.items():
        omissions = [Omission(**one) for one in outcome.facts.get("left_out", ())]
        unpaired = [one for one in omissions if one.channel]
        joined = (
            [replace(unpaired[0], channel=listed((str(one.channel) for one in unpaired), 12))]
            if unpaired
            else []
        )
        rows += [
            [f"simulation {name} of {run}", one.channel, *_span(one), one.reason]
            for one in (*joined, *(one for one in omissions if not one.channel))
        ]
    if rows:
        header: list[Heading] = ["Runs", "Channel", ColumnIn("From", "s"), ColumnIn("To", "s"), "Why"]
        caption = "What is left out, and why. Times and values are as recorded, on each record's own clock."
        on_page = study.rows_on_page
        yield make_table(
            "left out", caption, header, rows, study.conditions, on_page=on_page, about_runs=True
        )


def left_out_findings(study: Study) -> Iterator[Text]:
    """The runs and channels that are in no result at all. Failed runs have their own part of the summary."""
    lacking: dict[str, set[str]] = {}
    for one, runs in _omissions(study).items():
        if one.channel and one.start is None:
            lacking.setdefault(one.channel, set()).update(runs)
    files = {
        run.id: outcome.facts.get("in_file", ()) for run, outcome in study.good_runs() if run.kind != "zero"
    }
    named = {
        "run": [run.id for run in study.campaign.runs if not run.use],
        "channel": [
            name
            for name, runs in lacking.items()
            if files and all(run in runs for run in files if name in files[run])
        ],
    }
    measured = {name for _, one in study.good_runs() for name in one.facts.get("sensors", ())}
    if partly := [name for name in named["channel"] if name in measured]:
        named["channel"] = [name for name in named["channel"] if name not in measured]
        yield [f"For {listed(partly, _MOST_NAMED)}, ", Link("only statistics", "left_out"), " are given."]
    parts = [
        f"the {what}{'s' * (len(names) > 1)} {listed(names, _MOST_NAMED)}"
        for what, names in named.items()
        if names
    ]
    if parts:
        verb = "are" if sum(map(len, named.values())) > 1 else "is"
        yield ["T" + " and ".join(parts)[1:], f" {verb} ", Link("left out", "left_out"), " of every result."]
