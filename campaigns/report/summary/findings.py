"""The findings, cut to one page."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from ....core.notices import counted, listed
from ....core.results import result_channels
from ....theory.correlation.findings import describe_comparison
from ....theory.correlation.pairing import motion_of
from ....theory.correlation.verdicts import AGREES, DISAGREES, UNCERTAIN, UNSCORED
from ...comparison.added_resistance import RESISTANCE_CHANNEL
from ...comparison.run_condition import RunCondition
from ...study import Study
from ..agreement import CROSS_TALK, decay_pairs, pair_title, scored_runs, verdict_badge
from ..document import Badge, Block, Bullets, Link, ReportTable, Section, Text, plain, run_link, say
from ..drift import drift_verdicts
from ..explanations import explanation_findings
from ..in_waves import drift_findings
from ..numbers import in_words, value_in
from ..records import marks_after
from ..resistance_scores import resistance_verdicts
from ..simulations import simulation_findings
from ..still_water import towing_findings
from ..trials import trial_findings
from .assumed import assumptions
from .limits import failure_findings, quality_findings, scope_findings
from .overview import event_findings, largest_responses, what_was_tested

Findings = dict[str, list[Text]]
FAILURES = "Not analysed"
_LARGEST, _CAUSES = "The largest responses", "Likely causes"
_SENTENCES = {
    AGREES: (" ", " with the test for"),
    DISAGREES: (" ", " with the test for"),
    UNCERTAIN: (" cannot be judged where the response is ", ", as for"),
    UNSCORED: (" is ", " for"),
}
_READINESS = {"How well theory agrees": 0.5, _CAUSES: 0.7}  # to give way: a client asks for these first
_PAGE_LINES = 52  # on A4, under the title; the printed web page holds the fewest
_LINE_CHARACTERS = 105
_HEADING_LINES, _ROW_LINES, _BETWEEN_LINES = 2.3, 1.2, 0.2


def findings(study: Study) -> Findings:
    """Every finding, under the part of the summary that it belongs to."""
    return {
        FAILURES: list(failure_findings(study)),
        "How well theory agrees": [*_agreement(study), *drift_verdicts(study), *simulation_findings(study)],
        _LARGEST: [*drift_findings(study), *event_findings(study)],
        _CAUSES: list(explanation_findings(study)),
        "Natural periods and damping": [*_decays(study), *_predicted_periods(study)],
        "Towing": list(towing_findings(study)),
        "Sea trials": list(trial_findings(study)),
        "Design studies": list(_design(study)),
        "Limits": [*assumptions(study), *scope_findings(study), *quality_findings(study)],
    }


def _parts(found: Findings) -> Findings:
    """The findings in a client's order: what was measured, then theory, then the limits."""
    first = (_LARGEST, "Natural periods and damping", "Towing", "Sea trials")
    parts = {title: found[title] for title in (*first, *found) if title != FAILURES}
    return parts | {"Limits": [*found[FAILURES], *found["Limits"]]}


def _lines(text: str) -> float:
    return math.ceil(len(text) / _LINE_CHARACTERS) + _BETWEEN_LINES


def _counts_that_fit(study: Study, parts: Findings, table: ReportTable | None) -> dict[str, int]:
    """How many of each part's findings fit on the page. The longest part gives way first."""
    shown = {title: len(items) for title, items in parts.items() if items or (title == _LARGEST and table)}
    opening = [
        *study.campaign.tables.report.text.get("summary", "").split("\n\n"),
        plain(what_was_tested(study)),
    ]
    room = _PAGE_LINES - sum(map(_lines, opening)) - _HEADING_LINES * (len(shown) + 1)
    room -= _HEADING_LINES * study.simulated  # the banner that says so
    if table:
        rows = table.rows[: table.on_page]
        marks = (row[-1].text if isinstance(row[-1], Badge) else "" for row in rows)
        room -= _ROW_LINES * (len(rows) + 3) + sum(len(text) // (_LINE_CHARACTERS // 3) for text in marks)
    lengths = {title: [_lines(plain(item)) for item in parts[title]] for title in shown}

    def length(title: str) -> float:
        return sum(lengths[title][: shown[title]]) + (shown[title] < len(lengths[title])) * _lines(".")

    def burden(title: str) -> float:
        return length(title) * _READINESS.get(title, 1)

    while sum(map(length, shown)) > room and max(shown.values(), default=0) > 1:
        shown[max((title for title in shown if shown[title] > 1), key=burden)] -= 1
    return shown


def summary_section(study: Study, found: Findings) -> Iterator[Block]:
    """What was tested, and as many findings as fit on the page."""
    parts, table = _parts(found), largest_responses(study)
    if tested := what_was_tested(study):
        yield Section(
            "summary tested", "What was tested" if study.runs else "What was studied", [say(*tested)]
        )
    for title, count in _counts_that_fit(study, parts, table).items():
        items, left = list(parts[title][:count]), len(parts[title]) - count
        if left:
            items.append(
                ["The appendix has ", Link(counted(left, "more finding"), "findings"), " of this kind."]
            )
        elif title == _CAUSES:
            items[-1] = [*items[-1], " The report says ", Link("what to try", "explanations"), "."]
        blocks: list[Block] = [table] if table and title == _LARGEST else []
        yield Section(f"summary {title}", title, [*blocks, *([Bullets(items)] if items else [])])


def overflow_section(study: Study, found: Findings) -> Iterator[Block]:
    """All the findings of each part that the summary could not hold."""
    parts = _parts(found)
    for title, count in _counts_that_fit(study, parts, largest_responses(study)).items():
        if count < len(parts[title]):
            yield Section(f"findings {title}", title, [Bullets(parts[title])])


def _agreement(study: Study) -> Iterator[Text]:
    """A verdict on each prediction, then where each disagrees: the largest error first."""
    details: list[tuple[float, Text]] = []
    cross_talk_told = False
    updates = {one.name: study.updates[one.blind].warnings for one in study.predictions if one.blind}
    faulted = {(one.prediction, one.group) for one in study.verdicts() if one.verdict == DISAGREES}
    for (prediction, index), outcome in study.correlations.items():
        if (comparison := outcome.results.get("comparison")) is None:
            continue
        title = pair_title(prediction, index, study).replace(prediction, f"“{prediction}”", 1)
        link = Link(title, f"scores {prediction} {index}")
        channels, told, runs = defaultdict(list), set(), scored_runs(comparison)
        for finding, error in zip(describe_comparison(comparison), comparison["nrmse"].values, strict=True):
            channels[finding.verdict].append(finding.channel)
            # Two sensors of one motion often tell the same story, give or take a digit.
            story = (
                motion_of(finding.channel),
                re.sub(r"[\d.]+", "", finding.text.replace(finding.channel, "")),
            )
            if finding.verdict == DISAGREES and story not in told:
                where: Text = [" That is for ", link, "."] if len(faulted) > 1 else []
                marks = marks_after(study.warning_codes(runs, finding.channel))
                details.append((error if math.isfinite(error) else math.inf, [finding.text, *where, *marks]))
            told.add(story)
        text: list[str | Link | Badge] = []
        for verdict, (before, after) in _SENTENCES.items():
            if names := channels.get(verdict):
                subject: Text = [" It"] if text else ["The prediction ", link]
                text += [*subject, before, verdict_badge(verdict), f"{after} {listed(names, None)}."]
                # A disagreement has its warnings in its own sentence.
                if verdict == AGREES:
                    text += marks_after(code for name in names for code in study.warning_codes(runs, name))
        if UNSCORED in channels and not cross_talk_told:
            text.append(f" {CROSS_TALK}")
            cross_talk_told = True
        notices = [one for one in outcome.warnings if one.channel != RESISTANCE_CHANNEL]
        notices += updates.get(prediction, ())
        text += marks_after((notice.code for notice in notices), "The prediction")
        yield text
    yield from resistance_verdicts(study)
    yield from _not_compared(study)
    yield from (text for _, text in sorted(details, key=lambda pair: -pair[0]))
    compared = {
        name
        for (name, index), outcome in study.correlations.items()
        if "comparison" in outcome.results or outcome.error or study.lacks_theory(name, index)
    }
    for one in study.predictions:
        # A prediction with headings or seas of its own is there to be looked at, with or without a test.
        for_itself = (
            "headings" in one.table.model_fields_set or "seas" in study.descriptions[one.name].results
        )
        if study.groups and one.name not in compared and not for_itself:
            tested = "; ".join(
                f"{g.label or 'the runs'} ({', '.join(result_channels(g.rao)[:6])})" for g in study.groups[:3]
            )
            reason = "since no measured RAO has its configuration, heading and channel names"
            yield [
                f"The prediction “{one.name}” is ",
                Badge("not compared", "doubtful"),
                f", {reason}. The test has {tested}.",
            ]


def _not_compared(study: Study) -> Iterator[Text]:
    """The conditions for which a prediction has no theory."""
    lacking = defaultdict(list)
    for name, index in study.correlations:
        if study.lacks_theory(name, index):
            lacking[name].append(index)
    for name, indices in lacking.items():
        labels = listed(f"“{study.groups[index].label or 'at rest'}”" for index in indices)
        yield [
            f"The prediction “{name}” is ",
            Badge("not compared", "doubtful"),
            f" with {labels}, since it has ",
            Link("no theory at that speed or heading", f"scores {name} {indices[0]}"),
            ".",
        ]


def _decays(study: Study) -> Iterator[Text]:
    predicted = defaultdict(list)
    conditions = study.conditions
    for run_id, _, prediction, mode in decay_pairs(study):
        if not any(other.name == prediction and other.blind for other in study.predictions):
            period = in_words(value_in(mode, "natural_period"), conditions)
            damping = in_words(value_in(mode, "damping_ratio", decimals=1, shown_in="%"), conditions)
            predicted[run_id].append(
                f" The prediction “{prediction}” has {period} and {damping} linear damping."
            )
    decays = study.good_runs("decay")
    for run, outcome in decays:
        found = outcome.results["decay"]
        seconds = (
            f"a period of {in_words(value_in(found, 'period'), conditions)} and " if "period" in found else ""
        )
        condition = RunCondition.of(run).label(RunCondition.of(other) for other, _ in decays)
        motion = outcome.facts["dof"] or outcome.facts["channel"] or "the decay"
        prediction = "".join(predicted[run.id][:2])
        damping = in_words(value_in(found, "zeta", digits=2, shown_in="%"), conditions)
        yield [
            f"{motion[:1].upper()}{motion[1:]}{f' ({condition})' if condition else ''} has ",
            f"{seconds}{damping} of critical damping in run ",
            run_link(run.id),
            f".{prediction}",
            *marks_after(study.warning_codes([run.id], outcome.facts["channel"])),
        ]


def _predicted_periods(study: Study) -> Iterator[Text]:
    for name, outcome in study.descriptions.items():
        link = Link(name, f"model {name}")
        modes = outcome.results.get("modes")
        has_curves = any(prediction == name for prediction, _ in (*study.curves, *study.correlations))
        if modes is not None and modes.sizes["mode"] and has_curves and not study.good_runs("decay"):
            periods = (
                f"{in_words(value_in(modes, 'natural_period', row), study.conditions)} in {mode}"
                for row, mode in enumerate(modes["mode"].values)
            )
            yield ["The model ", link, f" predicts natural periods of {listed(periods, None)}."]


def _design(study: Study) -> Iterator[Text]:
    for name, outcome in study.descriptions.items():
        link = Link(name, f"model {name}")
        if (limits := outcome.results.get("operability")) is not None:
            kept = f"keeps every limit in {int(limits['within_limits'].sum())} of {limits.sizes['sea']} seas"
            time = value_in(limits, "operability", decimals=0, shown_in="%")
            fraction = f", or {in_words(time, study.conditions)} of the time" if time else ""
            yield ["The model ", link, f" {kept}{fraction}."]
    if count := len(study.campaign.tables.published_values):
        yield ["The results are compared with ", Link(counted(count, "published value"), "printed"), "."]
