"""The summary's opening: what was tested, and the largest responses."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ....core.conventions import DOFS
from ....core.names import split_sensor
from ....core.notices import WarningCode, counted, listed
from ....core.results import result_channels
from ...comparison.run_condition import by_condition
from ...comparison.sea_figures import main_channels
from ...config.run_list import Run
from ...engine.outcome import INCIDENT_WAVE, Outcome
from ...study import Study
from ..document import Link, ReportTable, Text, run_link
from ..numbers import ColumnIn, Entry, Heading, SIValue, UnitColumn, in_words, make_table, size_of, value_in
from ..records import WARNINGS, mark
from ..seas import in_range, lacks_a_gauge

_KINDS = {
    "irregular": ("run in irregular waves", "runs in irregular waves"),
    "regular": ("run in regular waves", "runs in regular waves"),
    "waves": ("run in waves", "runs in waves"),
    "absent": ("run of waves alone", "runs of waves alone"),
    "fixed": ("run with the body fixed", "runs with the body fixed"),
    "decay": ("free decay", "free decays"),
    "forced": ("forced oscillation", "forced oscillations"),
    "towing": ("tow", "tows"),
    "trial": ("sea trial", "sea trials"),
    "zero": ("zero run", "zero runs"),
}
# The result that counts them, its count, and what happened.
_EVENTS = (
    ("tensions", "slack_events", "The line {} went slack"),
    ("air_gap", "closings", "The {} closed"),
    ("impacts", "count", "An impact showed in {}"),
)
_NO_RESPONSE = ("wave", "wavemaker", "speed", "travel", "heading")  # roles
_MOST_RESPONSES = 10  # rows of the summary's table
_MOST_CONDITIONS = 4
_WELL_MEASURED = 0.8  # coherence; a point with less may be high by chance


def _kind(run: Run, outcome: Outcome) -> tuple[str, str]:
    kind = (
        run.body
        if run.body in _KINDS and "wave_kind" in outcome.facts
        else outcome.facts.get("wave_kind", run.kind)
    )
    test = f"{run.kind.replace('_', '-')} test"
    return _KINDS.get(kind, (test, f"{test}s"))


def what_was_tested(study: Study) -> Text:
    """The model, the runs, their waves and their conditions, and what they are compared with."""
    conditions, good = study.conditions, study.good_runs()
    text: list[str | Link] = []
    if study.runs:
        subject = f"A model at 1:{conditions.scale:g}" if conditions.scale not in (None, 1) else "The body"
        depth = conditions.depth and in_words(SIValue(conditions.depth, "m", "model"), conditions)
        verb = (
            "was simulated" if good and all(one.facts.get("simulated") for _, one in good) else "was tested"
        )
        kinds = Counter(_kind(run, outcome) for run, outcome in good)
        text += [f"{subject} {verb}{f' in water {depth} deep' if depth else ''}, in "]
        text += [Link(counted(len(study.runs), "run"), "runs"), "."]
        if parts := [counted(count, *kind) for kind, count in kinds.most_common()]:
            text.append(f" The results come from {listed(parts, None)}.")
        text += _waves(study)
    if measured := [one.name for one in study.campaign.tables.measurements]:
        text.append(f" Measurements are taken from {listed(measured, _MOST_CONDITIONS)}.")
    if names := [one.name for one in study.predictions if not one.blind]:
        names_text = listed((f"“{name}”" for name in names), _MOST_CONDITIONS)
        text.append(f" Theory comes from the prediction{'s' * (len(names) > 1)} {names_text}.")
    if conditions.scale not in (None, 1):
        text.append(f" Values are at {conditions.size} scale.")
    return [text[0].lstrip(), *text[1:]] if text and isinstance(text[0], str) else text


def _waves(study: Study) -> Iterator[str]:
    with_body = [(run, one.results) for run, one in study.good_runs() if run.body != "absent"]
    if waves := [results["wave"] for _, results in with_body if "wave" in results]:
        periods = in_range([value_in(one, "wave_period") for one in waves], study)
        yield f" The regular waves had {'periods' if ' to ' in periods else 'a period'} of {periods}."
    if seas := [results["sea"] for _, results in with_body if "sea" in results]:
        height, period = (in_range([value_in(one, name, 0) for one in seas], study) for name in ("hm0", "tp"))
        yield f" The irregular waves had a significant height of {height} and a peak period of {period}."
    alike = by_condition(run for run, results in with_body if "rao" in results)
    if len(alike) > 1:
        labels = [f"“{one.label(alike)}”" if one.label(alike) else "the base case" for one in alike]
        yield f" The conditions were {listed(labels, _MOST_CONDITIONS)}."


def event_findings(study: Study) -> Iterator[Text]:
    """Slack lines, closed air gaps and impacts in the seas, in the run that had the most of each."""
    for key, variable, what in _EVENTS:
        counts: dict[str, dict[str, int]] = {}
        for run in (run for sea in study.seas for run in sea.runs if key in study.outcomes[run].results):
            found = study.outcomes[run].results[key]
            for name, count in zip(result_channels(found), found[variable].values, strict=True):
                # A tension that was zeroed passes through zero with every wave.
                if count > 0 and WarningCode.NO_PRETENSION not in study.warning_codes(
                    [run], name, of_extremes=True
                ):
                    counts.setdefault(name, {})[run] = int(count)
        for name, runs in counts.items():
            most = max(runs, key=runs.__getitem__)
            times = "once" if runs[most] == 1 else f"{runs[most]} times"
            others = f" This happened in {counted(len(runs) - 1, 'other run')} too." if len(runs) > 1 else ""
            yield [f"{what.format(name)} {times} in run ", run_link(most), f".{others}"]


def largest_responses(study: Study) -> ReportTable | None:
    """The extremes in irregular waves; or, if there were none, the peak of each RAO."""
    return _extremes(study) or _peaks(study)


def _shortened(table: ReportTable) -> ReportTable | None:
    return replace(table, on_page=_MOST_RESPONSES) if table.rows else None


def _motion(name: str) -> str:
    return motion if (motion := split_sensor(name)[0]) in DOFS else name


def _one_for_each_motion(names: Iterable[str]) -> list[str]:
    """A second sensor of a motion tells a client nothing new."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(_motion(name), name)
    return list(first.values())


def _responses(outcome: Outcome) -> list[str]:
    """The rows of a run's statistics that are responses. One with no role counts only if it is struck."""
    found, sensors = outcome.results["statistics"], outcome.facts["sensors"]
    struck = result_channels(outcome.results["impacts"]) if "impacts" in outcome.results else []
    has_roles = any(one["role"] not in (None, *_NO_RESPONSE) for one in sensors.values())
    roles = (sensors[source]["role"] if source else "other" for source in found["source"].values)
    return [
        name
        for name, role in zip(result_channels(found), roles, strict=True)
        if name != INCIDENT_WAVE and role not in _NO_RESPONSE and (role or name in struck or not has_roles)
    ]


def _extremes(study: Study) -> ReportTable | None:
    found: dict[str, dict[str, tuple[SIValue, SIValue]]] = {}
    shown: dict[str, None] = {}
    in_seas = {run for sea in study.seas for run in sea.runs}
    for run, outcome in study.good_runs():
        if not (run.id in in_seas or lacks_a_gauge(outcome)):
            continue
        statistics = outcome.results["statistics"]
        responses = _responses(outcome)
        shown |= dict.fromkeys(main_channels(statistics, responses))
        for row, name in enumerate(result_channels(statistics)):
            least, greatest = (value_in(statistics, key, row) for key in ("min", "max"))
            if least and greatest and not math.isnan(study.conditions.factor(least.unit or "", "model")):
                found.setdefault(name, {})[run.id] = least, greatest
    rows: list[list[Entry]] = []
    for name in _one_for_each_motion(name for name in shown if name in found):
        own = found[name]
        low, high = (
            min((ends[0].value, run) for run, ends in own.items())[1],
            max((ends[1].value, run) for run, ends in own.items())[1],
        )
        codes = study.warning_codes([low, high], name, of_extremes=True)
        marks = mark(code for code in codes if code != WarningCode.POOR_TAIL_FIT)
        rows.append([name, own[low][0], own[high][1], run_link(low), run_link(high), marks])
    header: list[Heading] = [
        "Channel",
        "Least",
        "Greatest",
        UnitColumn(count=2),
        "Least in run",
        "Greatest in run",
        WARNINGS,
    ]
    caption = f"The least and the greatest value that was measured in {'irregular ' * bool(in_seas)}waves."
    return _shortened(make_table("largest responses", caption, header, rows, study.conditions, rounded=True))


def _peaks(study: Study) -> ReportTable | None:
    best: dict[str, tuple[SIValue, list[Entry]]] = {}
    for index, group in enumerate(study.groups):
        rao, sizes = group.rao, np.abs(group.rao["response"].values)
        if "coherence" in rao:
            sizes = np.where(rao["coherence"].values < _WELL_MEASURED, np.nan, sizes)
        at_rest = {
            name
            for prediction, own in study.correlations
            if own == index
            for name in study.unscored(prediction, index)
        }
        for row, name in enumerate(result_channels(rao)):
            if name in at_rest or not np.isfinite(sizes[row]).any():
                continue
            at = int(np.nanargmax(sizes[row]))
            size = SIValue(float(sizes[row, at]), rao["unit"].values[row], size_of(rao), per_wave=True)
            run = str(rao["run"].values[at]) if group.runs else None
            source: Entry = run_link(run) if run else group.label
            motion = _motion(name)
            if motion not in best or size.value > best[motion][0].value:
                marks = mark(study.warning_codes([run], name)) if run else None
                best[motion] = size, [name, size, value_in(rao, "period", at), source, marks]
    header: list[Heading] = [
        "Channel",
        "Largest RAO",
        UnitColumn(),
        ColumnIn("At a period of", "s"),
        "Measured in",
        WARNINGS,
    ]
    caption = "The largest response that was measured, for each unit of wave amplitude."
    rows = [row for _, row in best.values()]
    return _shortened(make_table("largest responses", caption, header, rows, study.conditions, rounded=True))
