"""The correlation section: scores and verdicts, natural periods, responses in seas, updates and replays."""

import math
from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from ...core.results import result_channels
from ...theory.correlation.verdicts import AGREES, DISAGREES, UNCERTAIN, UNSCORED
from ..comparison.run_condition import RunCondition
from ..engine.outcome import Outcome
from ..study import Study
from .document import Badge, Block, Figure, Link, Quiet, Section, run_link, say
from .explanations import explanation_blocks
from .numbers import (
    ColumnIn,
    Entry,
    Heading,
    SIValue,
    UnitColumn,
    angle,
    in_words,
    make_table,
    number_text,
    percent,
    shown,
    size_of,
    value_in,
)
from .published import published_blocks
from .records import WARNINGS, mark, warning_list, with_marks

CROSS_TALK = "Symmetry or the theory puts these at zero, and they hold only cross-talk or noise."
_OF_A_TRIAL = (
    "The theory is for long-crested waves at the trial's mean heading and speed. A real sea is "
    "short-crested, which adds motions such as roll in head seas. So no likely causes are sought here."
)
_NO_PHASES = " Only amplitudes are compared."


def verdict_badge(verdict: str) -> Badge:
    """A verdict in its colour."""
    return Badge(verdict, {AGREES: "good", DISAGREES: "bad", UNSCORED: "neutral"}.get(verdict, "doubtful"))


def verdict_on(measured: SIValue | None, prediction: SIValue | None, fraction: float) -> Badge | None:
    """The verdict on one value, allowing for its interval. Both are at one scale."""
    if measured is None or prediction is None:
        return None
    predicted = prediction.value
    allowed, error = fraction * measured.value, abs(predicted - measured.value)
    margin = 0.0 if measured.low is None or measured.high is None else (measured.high - measured.low) / 2
    if error > allowed + margin:
        return verdict_badge(DISAGREES)
    return verdict_badge(AGREES if margin <= allowed or error <= allowed else UNCERTAIN)


def pair_title(prediction: str, index: int, study: Study) -> str:
    """What is set against what."""
    label = study.groups[index].label
    if label.startswith("at "):  # a speed
        return f"{prediction} {label}"
    return f"{prediction} against {label}" if label and label not in prediction else prediction


def correlation_section(study: Study) -> Iterator[Block]:
    """Everything that sets theory against test."""
    if any("comparison" in outcome.results for outcome in study.correlations.values()):
        tolerances = study.campaign.tables.tolerances
        yield say(
            "Errors are predicted less measured, so a positive bias means that theory overstates. Theory "
            f"agrees where it is within {100 * tolerances.amplitude:g} % in amplitude and "
            f"{in_words(angle(tolerances.phase), study.conditions)} in phase, and a natural period within "
            f"{100 * tolerances.period:g} %, allowing for the measurement's 95 % interval. "
            f"An amplitude may be off by a further {100 * tolerances.floor:g} % of its channel's largest."
        )
    for (prediction, index), outcome in study.correlations.items():
        if blocks := list(_pair_blocks(prediction, index, outcome, study)):
            yield Section(
                f"scores {prediction} {index}", f"Scores: {pair_title(prediction, index, study)}", blocks
            )
    parts = {
        "explanations": (
            "What could explain the differences" if study.predictions else "What the test itself shows",
            explanation_blocks(study),
        ),
        "periods": ("Natural periods and damping", _period_blocks(study)),
        "significant": ("Significant responses in the measured seas", _significant_blocks(study)),
        "updates": ("Updated models", _update_blocks(study)),
        "replays": ("The measured waves replayed", _replay_blocks(study)),
        "printed": ("Comparison with published values", published_blocks(study)),
    }
    for name, (title, parts_blocks) in parts.items():
        if blocks := list(parts_blocks):
            yield Section(name, title, blocks)


def _pair_blocks(prediction: str, index: int, outcome: Outcome, study: Study) -> Iterator[Block]:
    if (comparison := outcome.results.get("comparison")) is not None:
        title, runs = pair_title(prediction, index, study), scored_runs(comparison)
        header: list[Heading] = ["Channel", "Band", ColumnIn("Periods", "s"), "Points", ColumnIn("Bias", "%")]
        header += [
            ColumnIn("RMS error", "%"),
            ColumnIn("Phase error", "rad"),
            ColumnIn("Uncertainty", "%"),
            "Verdict",
            WARNINGS,
        ]
        caption = (
            f"Scores of {title}. The RMS error and the uncertainty are fractions "
            "of the RMS measured amplitude."
        )
        caption += " Periods are the waves' own." * bool(study.groups[index].course.speed)
        rows = list(_score_rows(comparison, study))
        yield make_table(f"scores {title}", caption, header, rows, study.conditions)
        if study.groups[index].trial:
            yield say(
                _OF_A_TRIAL, "" if comparison["phase_error"].notnull().any() else _NO_PHASES, style="note"
            )
        if unscored := study.unscored(prediction, index):
            yield say(f"Not scored: {', '.join(unscored)}. {CROSS_TALK}", style="note")
        if rows := list(_peak_rows(comparison)):
            header = ["Channel", ColumnIn("Measured period", "s"), ColumnIn("Predicted period", "s")]
            header += [ColumnIn("Shift", "%"), "Height, predicted over measured"]
            peaks = make_table(
                f"peaks {title}", f"Resonant peaks of {title}.", header, rows, study.conditions
            )
            yield with_marks(peaks, study, runs)
    yield from warning_list(outcome.warnings, study)


def scored_runs(comparison: xr.Dataset) -> list[str]:
    """The runs behind a comparison; none if the measurement is a published table."""
    return list(dict.fromkeys(map(str, comparison["run"].values))) if "run" in comparison.coords else []


def _score_rows(comparison: xr.Dataset, study: Study) -> Iterator[list[Entry]]:
    values = {str(name): variable.values for name, variable in comparison.variables.items()}

    def scores(prefix: str, at: int | tuple[int, int]) -> list[Entry]:
        bias, error, phase, uncertainty = (
            float(values[prefix + name][at]) for name in ("bias", "nrmse", "phase_error", "uncertainty")
        )
        points, verdict = (
            int(values[prefix + "points"][at]),
            verdict_badge(str(values[prefix + "verdict"][at])),
        )
        return [points, percent(bias), percent(error), angle(phase), percent(uncertainty), verdict]

    def period(end: str, at: tuple[int, int]) -> str:
        value = SIValue(1 / values[f"band_{end}"][at], "s", size_of(comparison))
        return number_text(shown(value, study.conditions)[0])[0]

    def marks(channel: str, low: float = 0.0, high: float = math.inf) -> Entry:
        inside = (values["frequency"] >= low) & (values["frequency"] <= high)
        runs = dict.fromkeys(map(str, values["run"][inside])) if "run" in comparison.coords else ()
        return mark(study.warning_codes(runs, channel))

    for row, channel in enumerate(result_channels(comparison)):
        yield [channel, "all", "", *scores("", row), marks(channel)]
        bands = [band for band in range(comparison.sizes["band"]) if values["band_points"][row, band]]
        for band in bands if len(bands) > 1 else ():
            span = " to ".join(period(end, (row, band)) for end in ("high", "low"))
            own = marks(channel, values["band_low"][row, band], values["band_high"][row, band])
            name = str(values["band_name"][row, band])
            yield [Quiet(channel), name, span, *scores("band_", (row, band)), own]


def _peak_rows(comparison: xr.Dataset) -> Iterator[list[Entry]]:
    for row, channel in enumerate(result_channels(comparison)):
        periods = [value_in(comparison, f"peak_period_{side}", row) for side in ("measured", "predicted")]
        if any(periods):
            shift = percent(float(comparison["peak_shift"].values[row]))
            yield [channel, *periods, shift, value_in(comparison, "peak_ratio", row)]


def decay_pairs(study: Study) -> Iterator[tuple[str, str, str, xr.Dataset]]:
    """Each decay at rest with each model of it: run, motion, prediction and its mode."""
    for run, outcome in study.good_runs("decay"):
        dof = outcome.facts["dof"] or ""
        for prediction in study.predictions if RunCondition.of(run).is_at_rest else ():
            modes = study.descriptions[prediction.name].results.get("modes")
            if modes is not None and prediction.applies_to(run.configuration) and dof in modes["mode"].values:
                yield run.id, dof, prediction.name, modes.sel(mode=dof)


def _period_blocks(study: Study) -> Iterator[Block]:
    rows: list[list[Entry]] = []
    for run, dof, prediction, mode in decay_pairs(study):
        found = study.conditions.resized(study.outcomes[run].results["decay"], "model")
        measured, period = value_in(found, "natural_period"), value_in(mode, "natural_period", digits=4)
        error = percent(period.value / measured.value - 1) if measured and period else None
        verdict = verdict_on(measured, period, study.campaign.tables.tolerances.period)
        ratios = [value_in(found, "zeta"), value_in(found, "zeta_linear"), value_in(mode, "damping_ratio")]
        damping = [one and replace(one, low=None, high=None) for one in ratios]
        rows.append([dof, run_link(run), prediction, measured, period, error, verdict, *damping])
    if rows:
        header: list[Heading] = ["Motion", "Run", "Prediction", ColumnIn("Measured period", "s")]
        header += [ColumnIn("Predicted", "s"), ColumnIn("Error", "%"), "Verdict"]
        header += ["Measured ζ", "Its linear part", "Predicted ζ"]
        caption = "Undamped natural periods, and damping ratios. The predicted ones leave out drag."
        yield make_table("natural periods", caption, header, rows, study.conditions)


def _significant_rows(prediction: str, run: str, found: xr.Dataset, study: Study) -> Iterator[list[Entry]]:
    index = next(index for index, group in enumerate(study.groups) if run in group.runs)
    unscored, statistics = study.unscored(prediction, index), study.outcomes[run].results["statistics"]
    is_fitted = any(
        one.name == prediction and one.blind and run in one.fitted_runs for one in study.predictions
    )
    for row, channel in enumerate(result_channels(found)):
        measured, predicted = (value_in(found, name, row) for name in ("measured", "predicted"))
        if measured and predicted and measured.value:
            drift = value_in(statistics, "hm0_slow", result_channels(statistics).index(channel))
            error = percent(predicted.value / measured.value - 1)
            verdict = verdict_on(measured, predicted, study.campaign.tables.tolerances.amplitude)
            judged: list[Entry] = [error, "used in the fit" if is_fitted else verdict]
            if channel in unscored:
                judged = [None, verdict_badge(UNSCORED)]
            yield [run_link(run), channel, prediction, measured, predicted, drift, *judged]


def _significant_blocks(study: Study) -> Iterator[Block]:
    rows = [
        row
        for (prediction, run), outcome in study.in_seas.items()
        if "responses" in outcome.results
        for row in _significant_rows(prediction, run, outcome.results["responses"], study)
    ]
    if rows:
        caption = (
            "Significant double amplitudes in the waves' band. Theory is fed the measured spectrum. "
            "The measured slow drift lies below that band, and is not compared."
        )
        header: list[Heading] = ["Run", "Channel", "Prediction", "Measured", "Predicted", "Slow drift"]
        header += [UnitColumn(count=3), ColumnIn("Error", "%"), "Verdict"]
        yield make_table(
            "significant responses", caption, header, rows, study.conditions, on_page=study.rows_on_page
        )
    yield from warning_list(
        (notice for outcome in study.in_seas.values() for notice in outcome.warnings), study
    )


def _listed(runs: list[str]) -> list[str | Link]:
    return [piece for run in runs for piece in (", ", run_link(run))][1:]


def _update_blocks(study: Study) -> Iterator[Block]:
    for name, outcome in study.updates.items():
        if outcome.error:
            continue
        decays, fitted = outcome.facts["decays"], outcome.facts["fitted_runs"]
        text: list[str | Link] = [f"'{name}' is the blind prediction. '{name}, updated'"]
        text += [" takes its periods and damping from the decays ", *_listed(decays)] if decays else []
        text += (
            [
                f"{', and' if decays else ''} is fitted to ",
                *_listed(fitted),
                "; both are scored on the other runs",
            ]
            if fitted
            else []
        )
        yield say(*text, ". Its model file and damping matrices are in the report's folder, under 'updated'.")
        if unlike := outcome.facts["unlike_decays"]:
            yield say(
                "Not used, since their speed or another condition differs: the decays ", *_listed(unlike), "."
            )
        rows: list[list[Entry]] = []
        for one in outcome.facts["estimates"]:
            # A fitted parameter has no unit, and stays as the model file has it.
            size, title = (
                (study.conditions.size, one["name"])
                if one["unit"]
                else (None, f"{one['name']}, as in the file")
            )
            updated = SIValue(one["value"] or 0.0, one["unit"] or "1", size, one["low"], one["high"])
            blind = None if one["before"] is None else SIValue(one["before"], updated.unit, size)
            rows.append([title, blind, updated])
        header: list[Heading] = ["Quantity", "Blind", "Updated", UnitColumn(count=2)]
        table = make_table(f"update {name}", f"The update of {name}.", header, rows, study.conditions)
        yield with_marks(table, study, [*decays, *fitted])
        yield from warning_list(outcome.warnings, study)


def _replay_blocks(study: Study) -> Iterator[Block]:
    rows: list[list[Entry]] = []
    for run, outcome in study.replays.items():
        for prediction, scores in outcome.results.items():
            for row, channel in enumerate(result_channels(scores)):
                values = [value_in(scores, name, row, decimals=2) for name in ("correlation", "std_ratio")]
                error, drift = percent(float(scores["nrmse"][row])), value_in(scores, "drift", row)
                rows.append([run_link(run), channel, prediction, error, *values, drift])
    if rows:
        header: list[Heading] = ["Run", "Channel", "Prediction", ColumnIn("RMS error", "%"), "Correlation"]
        header += ["Size, predicted over measured", "Slow drift, standard deviation", UnitColumn()]
        caption = (
            "Predicted against measured response in the highest seas, sample by sample, less slow drift."
        )
        yield make_table("replays", caption, header, rows, study.conditions)
    for run, outcome in study.replays.items():
        yield from (Figure(f"replay {run}", one) for one in outcome.pictures.values())
    yield from warning_list(
        (notice for outcome in study.replays.values() for notice in outcome.warnings), study
    )
