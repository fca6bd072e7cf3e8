"""The likely causes of a disagreement, each with what to try and the lines that would apply it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ...core.notices import listed
from ...theory.diagnosis.corrections import KINDS
from ..comparison.slow_drift import SlowDrift, slow_drifts
from ..study import Diagnosis, Study
from .document import Badge, Block, Code, Link, Text, run_link, say
from .in_waves import drift_sizes
from .remedies import Edit, Remedies, as_toml

_DRIFT_ADVICE = (
    "RAOs leave this motion out. A moored model predicts it from [panels] or from WAMIT's drift files, and a "
    "surge decay gives its damping."
)


@dataclass(frozen=True)
class LikelyCause:
    """A cause as the search gave it, where it was found, and its edits and those of its alternatives."""

    cause: Mapping[str, Any]
    prediction: str | None
    where: str
    edits: list[Edit]
    alternatives: list[tuple[Mapping[str, Any], list[Edit]]]


def explanations(study: Study) -> list[LikelyCause]:
    """Every likely cause once, the likeliest first. Slow drift is none, since it changes no RAO."""
    found: dict[tuple[int, str], LikelyCause] = {}
    tables = {prediction.name: prediction.table for prediction in study.predictions}
    several = len({name for name, _ in study.explanations}) > 1
    for (prediction, index), outcome in study.explanations.items():
        group = study.groups[index]
        remedies = Remedies(study, group, tables.get(prediction), outcome.facts.get("damping_ratios", {}))
        where = _heading(prediction if several else "", group.label)
        for cause in outcome.facts.get("causes", ()):
            others = [(other, remedies.edits(other)) for other in cause["alternatives"]]
            # One between two sensors is found again with each prediction.
            found.setdefault(
                (index, cause["explanation"]),
                LikelyCause(cause, prediction or None, where, remedies.edits(cause), others),
            )
    return sorted(found.values(), key=lambda one: -one.cause["log_odds"])


def _drifts(study: Study) -> list[tuple[str, SlowDrift]]:
    """Each drift that a linear theory would be faulted for, with the heading that names its group."""
    return [
        (_heading(group.label), one) for group in study.groups for one in slow_drifts(group) if one.is_a_cause
    ]


def _drift_text(drift: SlowDrift, study: Study) -> str:
    slow, quick, whole, period = drift_sizes(drift, study)
    return (
        f"Slow drift holds {100 * drift.fraction:.0f} % of the variance of {drift.channel} in run "
        f"{drift.run}, near a period of {period}. Its significant double amplitude is {slow}, against "
        f"{quick} at the waves' periods and {whole} in all."
    )


def _heading(*names: str) -> str:
    return f"{', '.join(filter(None, names))}: " if any(names) else ""


def diagnoses(study: Study) -> tuple[Diagnosis, ...]:
    """The likely causes for scripts, each followed by its alternatives; then slow drift."""
    drifts = tuple(
        Diagnosis(
            kind="slow_drift",
            physical=True,
            channel=one.channel,
            text=f"{where}{_drift_text(one, study)} {_DRIFT_ADVICE}",
            channels=(one.channel,),
            run=one.run,
            prediction=None,
            alternative=False,
        )
        for where, one in _drifts(study)
    )
    causes = tuple(
        Diagnosis(
            kind=KINDS[cause["kind"]].name,
            physical=KINDS[cause["kind"]].physical,
            channel=next(iter(cause["channels"]), None),
            text=f"{one.where}{cause['explanation']} {cause['advice']}",
            channels=tuple(cause["channels"]),
            run=cause["run"],
            prediction=one.prediction,
            alternative=cause is not one.cause,
        )
        for one in explanations(study)
        for cause in (one.cause, *(other for other, _ in one.alternatives))
    )
    return causes + drifts


def _is_physical(cause: Mapping[str, Any]) -> bool:
    return KINDS[cause["kind"]].physical


def _badge(cause: Mapping[str, Any]) -> Badge:
    return Badge("physical cause", "doubtful") if _is_physical(cause) else Badge("set-up error", "bad")


def explanation_findings(study: Study) -> Iterator[Text]:
    """One line each, for the summary."""
    for one in explanations(study):
        other_sort = any(_is_physical(other) != _is_physical(one.cause) for other, _ in one.alternatives)
        rival = f" A {'set-up error' if _is_physical(one.cause) else 'physical cause'} fits about as well."
        yield [one.where, one.cause["explanation"], rival * other_sort]


def explanation_blocks(study: Study) -> Iterator[Block]:
    """Each likely cause, how much of the error it removes, what to try, and its lines."""
    found = explanations(study)
    if not found and any(
        prediction and outcome.error is None for (prediction, _), outcome in study.explanations.items()
    ):
        yield say(
            "No likely cause stands out from the ordinary flaws of a theory, which are 10 to 20 %. These "
            "set-up errors were tried: a wrong sign, unit, gain, clock, gauge position, reference point, "
            "scale, heading, phase convention or frequency unit; swapped channels; and wave height taken for "
            "amplitude. So were these physical causes: damping, natural period, wave excitation, steep "
            "waves and reflections in the tank."
        )
    elif found:
        yield say(
            "These are the likely causes, the likeliest first. A set-up error is a mistake in the test or in "
            "its description. A physical cause is something that the theory leaves out or misjudges. Nothing "
            "has been corrected: check each cause against the test's records first. To apply one, add the "
            "lines under it to the campaign file, or to its entry of that name."
        )
    if any(name and study.groups[index].course.speed for name, index in study.explanations):
        yield say(
            "At speed, a wrong scale, heading or frequency unit is not tried, nor steep waves or "
            "reflections. In following seas, damping and natural periods are not tried either.",
            style="note",
        )
    for number, one in enumerate(found, start=1):
        cause = one.cause
        run: Text = [" See run ", run_link(cause["run"]), "."] if cause["run"] else []
        yield say(f"{number}. ", _badge(cause), " ", one.where, cause["explanation"], _effect(cause), *run)
        yield say(f"What to try: {cause['advice']}")
        if one.edits:
            yield Code(as_toml(one.edits))
        elif not _is_physical(cause):
            yield say(
                "No one key applies this. Correct it in the sensors' description or the prediction.",
                style="note",
            )
        for other, edits in one.alternatives:
            text = f" {other['explanation']} {other['advice']}"
            yield say("This fits about as well: ", _badge(other), text, style="note")
            yield from [Code(as_toml(edits))] if edits else []
    if drifts := _drifts(study):
        names = listed(one.channel for _, one in drifts)
        yield say(
            Badge("physical cause", "doubtful"),
            f" Slow drift holds much of {names}. It is not in the scores; see ",
            Link("its size in each sea", "responses"),
            ".",
        )
        yield say(f"What to try: {_DRIFT_ADVICE}")


def _effect(cause: Mapping[str, Any]) -> str:
    if "error_before" not in cause:
        return ""
    before, after = (f"{100 * cause[key]:.0f} %" for key in ("error_before", "error_after"))
    others = ", with the other causes allowed for" if cause["with_next"] else ""
    return f" Allowing for it takes the error from {before} to {after}{others}."
