"""Added resistance: test against theory."""

from collections.abc import Iterator

import xarray as xr

from ...core.notices import listed
from ...theory.correlation.at_speed import ADDED_RESISTANCE
from ...theory.correlation.verdicts import AGREES, DISAGREES, UNCERTAIN
from ..comparison.added_resistance import RESISTANCE_CHANNEL
from ..study import Study
from .agreement import scored_runs, verdict_badge, verdict_on
from .document import Badge, Block, Link, Section, Text, run_link, say
from .numbers import ColumnIn, Entry, Heading, UnitColumn, make_table, percent, value_in
from .records import WARNINGS, mark, marks_after

_PLACE = "added resistance scores"
_SAME_THEORY = (
    "The virtual tank's added resistance comes from the same theory, so agreement is no proof of it."
)
_SENTENCES = {
    AGREES: (" ", " with the test"),
    DISAGREES: (" ", " with the test"),
    UNCERTAIN: (" cannot be judged where it is ", ", as"),
}


def _codes_of(run: str, study: Study) -> list[str]:
    """The warnings that bear on a run's towing force."""
    sensors = study.outcomes[run].facts["sensors"]
    forces = [name for name, sensor in sensors.items() if sensor["role"] == "force_x"]
    return study.warning_codes([run], forces[0] if forces else None)


def _scored(study: Study) -> Iterator[tuple[str, str, xr.Dataset, list[str]]]:
    """Each prediction, the group's label, their scores, and the warnings that bear on them."""
    for (prediction, index), outcome in study.correlations.items():
        if (found := outcome.results.get(ADDED_RESISTANCE)) is not None:
            codes = [one.code for one in outcome.warnings if one.channel in (None, RESISTANCE_CHANNEL)]
            for run in scored_runs(found) if study.groups[index].runs else ():
                codes += _codes_of(run, study)
            yield prediction, study.groups[index].label, found, codes


def _in_regular_waves(study: Study) -> Iterator[Block]:
    rows: list[list[Entry]] = [
        [
            prediction,
            label,
            int(found["points"]),
            *(percent(float(found[name])) for name in ("bias", "nrmse", "uncertainty")),
            value_in(found, "peak_ratio", decimals=2),
            verdict_badge(found.attrs["verdict"]),
            mark(codes),
        ]
        for prediction, label, found, codes in _scored(study)
    ]
    if rows:
        header: list[Heading] = ["Prediction", "Condition", "Points"]
        header += [ColumnIn(name, "%") for name in ("Bias", "RMS error", "Uncertainty")]
        header += ["Largest, predicted over measured", "Verdict", WARNINGS]
        caption = (
            "Scores of added resistance in regular waves. The RMS error and the uncertainty are fractions "
            "of the RMS measured value."
        )
        yield make_table(_PLACE, caption, header, rows, study.conditions)


def _in_seas(study: Study) -> Iterator[Block]:
    rows: list[list[Entry]] = []
    for (prediction, run), outcome in study.in_seas.items():
        if (found := outcome.results.get(ADDED_RESISTANCE)) is not None:
            measured, predicted = (value_in(found, name) for name in (ADDED_RESISTANCE, "predicted"))
            if measured and predicted:
                error = percent(predicted.value / measured.value - 1) if measured.value > 0 else None
                verdict = verdict_on(measured, predicted, study.campaign.tables.tolerances.drift)
                rows.append(
                    [
                        run_link(run),
                        prediction,
                        measured,
                        predicted,
                        error,
                        verdict,
                        mark(_codes_of(run, study)),
                    ]
                )
    if rows:
        header: list[Heading] = ["Run", "Prediction", "Measured", "Predicted", UnitColumn(count=2)]
        header += [ColumnIn("Error", "%"), "Verdict", WARNINGS]
        caption = "Mean added resistance in irregular waves. Theory is fed the measured spectrum."
        yield make_table("added resistance in seas", caption, header, rows, study.conditions)


def resistance_section(study: Study) -> Iterator[Block]:
    """The scores in regular waves, and the means in seas."""
    if tables := [*_in_regular_waves(study), *_in_seas(study)]:
        tolerance = study.campaign.tables.tolerances.drift
        is_rehearsed = any(
            one.facts.get("simulated") for group in study.groups for one in group.runs.values()
        )
        rule = say(
            f"A prediction agrees if it is within {100 * tolerance:g} % of the measurement, beyond its "
            "interval. The figures stand with ",
            Link("the RAOs", "raos"),
            ".",
        )
        notes = [say(_SAME_THEORY, style="note")] if is_rehearsed else []
        yield Section(_PLACE, "Added resistance", [rule, *notes, *tables])


def resistance_verdicts(study: Study) -> Iterator[Text]:
    """A line of the summary for each prediction."""
    scored = list(_scored(study))
    for name in dict.fromkeys(prediction for prediction, *_ in scored):
        own = [row[1:] for row in scored if row[0] == name]
        text: list[str | Link | Badge] = []
        for verdict, (before, after) in _SENTENCES.items():
            if labels := [_with_bias(label, one) for label, one, _ in own if one.attrs["verdict"] == verdict]:
                subject: Text = (
                    [" It"] if text else ["The ", Link("added resistance", _PLACE), f" of “{name}”"]
                )
                text += [*subject, before, verdict_badge(verdict), f"{after} {listed(labels, None)}."]
        yield [*text, *marks_after(code for *_, codes in own for code in codes)]


def _with_bias(label: str, found: xr.Dataset) -> str:
    bias = percent(float(found["bias"]))
    where = label if label.startswith("at ") else f"for {label or 'these runs'}"
    return where + (f" (bias {round(100 * bias.value):+d} %)" if bias else "")
