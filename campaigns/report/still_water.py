"""The sections on decays, and on captive, dry and static tests."""

from collections.abc import Iterator

import xarray as xr

from ...core.conventions import Attr
from ...core.notices import listed
from ..comparison.run_condition import RunCondition
from ..engine.outcome import Outcome
from ..study import Study
from .document import Block, Figure, Section, Text, run_link, say
from .numbers import ColumnIn, Entry, Heading, UnitColumn, make_table, number_text, shown, value_in
from .records import marked_blocks, marks_after, warning_list
from .tabulate import tables_of

_OTHER_KINDS = {
    "fixed_body": "Forces on the fixed body",
    "forced": "Forced oscillation",
    "towing": "Towing",
    "swing": "Swing tests",
    "pendulum": "Pendulum tests",
    "inclining": "Inclining tests",
    "pull_out": "Pull-out tests",
    "zero": "Zero runs",
}
_OF_EVERY_WAVE_RUN = (
    "rao",
    "wave",
    "sea",
    "statistics",
    "tensions",
    "impacts",
    "air_gap",
    "excerpt",
    "spectra",
    "events",
    "wave_calibration",
)
_OF_A_TOW = ("resistance", "sinkage", "trim")
_DIMENSIONAL = ("added_mass", "added_mass_uncorrected", "damping", "linear_damping", "quadratic_damping")


def decays_section(study: Study) -> Iterator[Block]:
    """Periods and damping of all the decays, then each one's figure."""
    conditions, decays = study.conditions, study.good_runs("decay")
    scaled = conditions.scale is not None and conditions.size == "full"
    rows: list[list[Entry]] = []
    for run, outcome in decays:
        found = outcome.results["decay"]
        source = "stopwatch" if run.peaks else "simulated" if outcome.facts.get("simulated") else ""
        motion = outcome.facts["dof"] or outcome.facts["channel"]
        about = ", ".join(filter(None, [motion, RunCondition.of(run).label(), source]))
        values = ["period"] * (1 + scaled) + ["log_decrement", "zeta", "zeta_linear", "quadratic"]
        rows.append([run_link(run.id), about, *(value_in(found, name) for name in values)])
    if not rows:
        return
    both = [ColumnIn("Period, model", "s", "model"), ColumnIn("Period, full scale", "s", "full")]
    header: list[Heading] = ["Run", "Motion", *(both if scaled else [ColumnIn("Period", "s")])]
    header += [
        "Decrement a cycle",
        "Damping ratio ζ",
        "Linear part ζ₁",
        "Quadratic part q",
        UnitColumn("Unit of q"),
    ]
    caption = "Free decays. ζ is the mean over the cycles; ζ₁ and q fit the equation of motion."
    yield make_table("decays", caption, header, rows, conditions)
    for run, outcome in decays:
        if names := [name for name in outcome.results["decay"] if str(name).startswith(_DIMENSIONAL)]:
            caption = f"Added mass and damping from run {run.id}"
            tables = tables_of(f"decay {run.id}", caption, outcome.results["decay"][names], conditions)
            yield from marked_blocks(tables, study, [run.id])
        if "decay" in outcome.pictures:
            yield Figure(f"decay {run.id}", outcome.pictures["decay"])


def _with_margin(result: xr.Dataset, name: str, study: Study, index: int | tuple[()] = ()) -> str:
    """A value at its result's own scale, with its unit and the margin of its interval."""
    if (found := value_in(result, name, index)) is None:
        return "unknown"
    number, unit = shown(found, study.conditions, found.size)
    return " ".join(filter(None, [*number_text(number), unit]))


def towing_findings(study: Study) -> Iterator[Text]:
    """For the summary: the resistance at full scale, then each tow as it was measured."""
    for (kind, condition), outcome in study.series.items():
        if kind == "towing" and (full := outcome.results.get("full_size_resistance")) is not None:
            top = {name: _with_margin(full, name, study, -1) for name in ("speed", "resistance", "power")}
            codes = study.warning_codes(study.series_runs[kind, condition])
            yield [
                f"At full scale{f', {condition}' if condition else ''}, the ITTC 1957 line gives a "
                f"resistance of {top['resistance']} and an effective power of {top['power']} "
                f"at {top['speed']}{', the highest speed' if full.sizes['speed'] > 1 else ''}.",
                *marks_after([*codes, *(notice.code for notice in outcome.warnings)]),
            ]
    scale = ", at model scale" if study.conditions.scale not in (None, 1) else ""
    for run, outcome in study.good_runs("towing"):
        tow = outcome.results["towing"]
        values = listed(f"{name} {_with_margin(tow, name, study)}" for name in _OF_A_TOW if name in tow)
        text = f", at {_with_margin(tow, 'speed', study)}{scale}, gave {values}."
        yield ["The tow ", run_link(run.id), text, *marks_after(study.warning_codes([run.id]))]


def outcome_blocks(
    name: str, about: str, outcome: Outcome, study: Study, skip: tuple[str, ...] = ()
) -> Iterator[Block]:
    """The tables and figures of any outcome."""
    for key, result in outcome.results.items():
        if key not in skip:
            title = str(result.attrs.get(Attr.TITLE) or key.replace("_", " "))
            caption = f"{title[:1].upper()}{title[1:]}, {about}" + (
                ", simulated" if result.attrs.get(Attr.SIMULATED) else ""
            )
            yield from tables_of(f"{key} {name}", caption, result, study.conditions)
    yield from (Figure(f"{key} {name}", one) for key, one in outcome.pictures.items() if key not in skip)


def other_tests_section(study: Study) -> Iterator[Block]:
    """A part for each kind: first what its runs give together, then each run."""
    for kind, title in _OTHER_KINDS.items():
        blocks: list[Block] = []
        for (own_kind, configuration), outcome in study.series.items():
            if own_kind == kind and outcome.error is None:
                together = outcome_blocks(
                    f"{kind} {configuration}", configuration or "all runs", outcome, study
                )
                blocks += marked_blocks(together, study, study.series_runs[kind, configuration])
                blocks += warning_list(outcome.warnings, study)
        for run, outcome in study.good_runs(kind):
            if own := marked_blocks(
                outcome_blocks(run.id, f"run {run.id}", outcome, study, _OF_EVERY_WAVE_RUN), study, [run.id]
            ):
                blocks += [
                    say("The following is from run ", run_link(run.id), f". {run.notes}".strip()),
                    *own,
                ]
        if blocks:
            yield Section(f"tests {kind}", title, blocks)
