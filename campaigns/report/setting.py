"""The sections that say what was tested: the model and the water, the sensors, and the list of runs."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.conventions import Attr
from ...core.display_units import plain_text, quantity_text, shown_unit
from ...core.programme import RegularWave
from ...core.seas import SeaState
from ..comparison.run_condition import degrees_text
from ..config.campaign_file import PredictionTable
from ..config.conditions import Conditions
from ..config.run_list import Run
from ..engine.outcome import Outcome
from ..study import Study
from .document import Badge, Block, Bullets, Figure, run_link, say
from .numbers import ColumnIn, Entry, Heading, SIValue, UnitColumn, make_table, percent, shown
from .phrases import phrase_of
from .scale_effects import reynolds_blocks


def local_text(text: str | Path, study: Study) -> str:
    """A path or a message without the campaign's own folder, which means nothing to a client."""
    folder = str(study.campaign.path.parent)
    return str(text).replace(f"{folder}/", "").replace(f"{folder}\\", "") if len(folder) > 3 else str(text)


def _at_model_scale(study: Study) -> str:
    return ", at model scale" if study.conditions.scale else ""


def model_section(study: Study) -> Iterator[Block]:
    """The scale, the body and the two waters."""
    conditions, body = study.conditions, study.conditions.body
    scaled = conditions.scale is not None
    rows: list[list[Entry]] = []

    def add(
        name: str, unit: str, model: float | None, full: float | None = None, decimals: int | None = None
    ) -> None:
        if model is not None:
            own = SIValue(model, unit, "model", decimals=decimals)
            other = own if full is None else SIValue(full, unit, "full", decimals=decimals)
            rows.append([name, *[own, other][: 1 + scaled]])

    add("Length", "m", body.length)
    add("Mass", "kg", body.mass)
    add("Wetted area", "m^2", body.wetted_area)
    for axis, value in zip("xyz", body.cog or (), strict=False):
        add(f"Centre of gravity, {axis}", "m", value if value or axis == "z" else None)
    add("Water depth", "m", conditions.depth)
    add("Water density", "kg/m^3", conditions.density, conditions.full_density, 1)
    add("Kinematic viscosity", "m^2/s", conditions.viscosity, conditions.full_viscosity)
    if conditions.scale is None:
        yield say("No scale is stated, so every value is at the scale at which it was measured.")
    else:
        ratio = conditions.full_density / conditions.density
        yield say(
            f"The model is at 1:{conditions.scale:g}. By Froude's law, times at full scale are "
            f"{math.sqrt(conditions.scale):.4g} times as long, and forces are {conditions.scale:g}³ times "
            f"{ratio:.4f}, the ratio of the waters' densities. Values are at {conditions.size} scale unless "
            "they say otherwise. Viscous damping and drag do not follow Froude's law: they are as a rule "
            "larger on the model."
        )
    if conditions.depth is None:
        yield say(
            "No depth is stated, so the water is taken as deep unless a record gives its depth.", style="note"
        )
    sizes = (
        [ColumnIn("Model scale", size="model"), ColumnIn("Full scale", size="full")]
        if scaled
        else [ColumnIn("Value")]
    )
    header: list[Heading] = ["Quantity", *sizes, UnitColumn(count=len(sizes))]
    yield make_table("model", "The model and the water.", header, rows, conditions)
    yield from (Figure("set-up", drawn) for one in study.set_up.values() for drawn in one.pictures.values())
    yield from reynolds_blocks(study)
    yield from _sources(study)
    if assumptions := study.campaign.tables.report.assumptions:
        yield say("Assumed, where the sources are silent:")
        yield Bullets([[text] for text in assumptions])


def _sources(study: Study) -> Iterator[Block]:
    rows: list[list[Entry]] = []
    for source in study.campaign.tables.sources:
        role = "measured elsewhere"
        if isinstance(source, PredictionTable):
            role = f"predicted, from a {'model' if source.model else 'table'}"
        changed = source.model_dump(
            include={"parameters", "phase", "per", "frequency_factor", "gains"}, exclude_defaults=True
        )
        changes = [
            f"{k} = {v}"
            for key, value in changed.items()
            for k, v in (value if isinstance(value, dict) else {key: value}).items()
        ]
        notes = "; ".join(filter(None, [source.notes, *changes]))
        rows.append(
            [
                source.name,
                role,
                local_text(source.file, study),
                (study.hashes.get(source.name) or "")[:12],
                notes,
            ]
        )
    for table in study.campaign.tables.simulations:
        gains = [f"{name} times {gain:g}" for name, gain in table.gains.items()]
        digest, notes = (
            study.hashes.get(str(table.file)) or "",
            "; ".join(filter(None, [table.notes, *gains])),
        )
        role = f"a simulation of run {table.run}"
        rows.append([table.name, role, local_text(table.file, study), digest[:12], notes])
    if rows:
        header = ["Name", "What it is", "File", "SHA-256 begins", "Notes and changes"]
        yield make_table(
            "sources",
            "The predictions, simulations and measurements from elsewhere.",
            header,
            rows,
            study.conditions,
        )


def sensors_section(study: Study) -> Iterator[Block]:
    """Each sensor as the runs used it. One that was changed between runs has a row for each state."""
    states: dict[tuple[Entry, ...], list[str]] = {}
    for run, outcome in study.good_runs():
        for name, sensor in outcome.facts.get("sensors", {}).items():
            if sensor["role"]:
                fraction = percent(
                    sensor["uncertainty"] or sensor.get(Attr.CALIBRATION_UNCERTAINTY) or math.nan
                )
                unit, place = (
                    shown_unit(sensor["unit"], "si", degrees=False)[0],
                    _place(sensor, study.conditions),
                )
                states.setdefault(
                    (name, sensor["role"], unit, place, _calibration(sensor), fraction), []
                ).append(run.id)
    rows = [[*state, len(runs) if len(runs) > 1 else run_link(runs[0])] for state, runs in states.items()]
    if rows:
        header: list[Heading] = ["Channel", "Role", "Unit", "Place", "Calibration and corrections"]
        header += [ColumnIn("Standard uncertainty", "%"), "Runs"]
        caption = f"The sensors{_at_model_scale(study)}."
        yield make_table("sensors", caption, header, rows, study.conditions, about_runs=True)


def _as_tested(value: float, unit: str, conditions: Conditions) -> str:
    """A value that the campaign file gives, at model scale and with no digits added."""
    number, label = shown(SIValue(value, unit, "model"), conditions, "model")
    return f"{plain_text(number.value, 4, trim=True)} {label}"


def _speed_as_tested(speed: float, conditions: Conditions, froude: str = "") -> str:
    """With the value by which the rest of the report names the condition."""
    is_scaled = speed and conditions.factor("m/s", "model") != 1
    scaled = quantity_text(speed * conditions.factor("m/s", "model"), "m/s", conditions.units, digits=3)
    also = "; ".join(filter(None, [f"{scaled} at full scale" if is_scaled else "", froude]))
    return _as_tested(speed, "m/s", conditions) + f" ({also})" * bool(also)


def _place(sensor: dict[str, Any], conditions: Conditions) -> str:
    if (distance := sensor["down_wave"]) is not None:
        side = "in front" if distance < 0 else "behind"
        return f"{_as_tested(abs(distance), 'm', conditions)} {side}" if distance else "level with the body"
    parts = [shown(SIValue(x, "m", "model"), conditions, "model") for x in sensor["position"] or ()]
    return f"({', '.join(f'{number.value:.4g}' for number, _ in parts)}) {parts[0][1]}" if parts else ""


def _calibration(sensor: dict[str, Any]) -> str:
    parts = [Path(sensor["calibration_file"]).name] if sensor.get("calibration_file") else []
    if sensor.get("calibration_date"):
        parts.append(f"of {sensor['calibration_date']}")
    if Attr.CALIBRATION_SLOPE in sensor:
        parts.append(f"slope {sensor[Attr.CALIBRATION_SLOPE]:.5g}")
    parts += [f"gain {sensor['gain']:g}"] if sensor["gain"] != 1 else []
    parts += [f"delay {sensor['delay']:g} s"] if sensor["delay"] else []
    return ", ".join(parts) or "as in the record"


def conditions_text(run: Run, study: Study) -> str:
    """What the tank was told to do, at model scale."""
    conditions, wave = study.conditions, run.wave
    parts = [run.configuration, {"fixed": "fixed", "absent": "waves alone"}.get(run.body, "")]
    if isinstance(wave, RegularWave):
        parts += [
            f"T {wave.period:.4g} s",
            f"H {_as_tested(wave.height, 'm', conditions)}" if wave.height else "",
        ]
    elif isinstance(wave, SeaState):
        parts += [
            f"Hs {_as_tested(wave.significant_height, 'm', conditions)}",
            f"Tp {wave.peak_period:.3g} s",
        ]
    parts += [f"{dof} released" for dof in run.release]
    parts += [f"{run.forced.dof} forced"] if run.forced else []
    if run.speed is not None:
        size = run.size if run.kind == "trial" and run.size else "model"
        speed = run.speed * conditions.factor("m/s", size, "model")
        parts.append(_speed_as_tested(speed, conditions, conditions.froude_text(speed)))
    flows = {"wind": run.wind, "current": run.current}
    parts += [f"{key} {_speed_as_tested(speed, conditions)}" for key, speed in flows.items() if speed]
    parts += [f"heading {degrees_text(run.heading)}"] if run.heading and run.body != "absent" else []
    return ", ".join(filter(None, parts))


def kind_text(run: Run, outcome: Outcome) -> str:
    """The kind of run, as found where the campaign does not say."""
    kind = outcome.facts.get("wave_kind", run.kind) if run.kind == "waves" else run.kind
    return str(kind).replace("_", " ") + (" (simulated)" if outcome.facts.get("simulated") else "")


def quality_badge(outcome: Outcome) -> Badge:
    if outcome.error:
        return Badge("failed", "bad")
    codes = tuple(dict.fromkeys(notice.code for notice in outcome.warnings))
    return Badge("; ".join(map(phrase_of, codes)), "doubtful", codes) if codes else Badge("clean", "good")


def runs_section(study: Study) -> Iterator[Block]:
    """The list of runs, with what the quality checks found."""
    rows: list[list[Entry]] = []
    for run in study.runs:
        outcome = study.outcomes[run.id]
        window: list[Entry] = (
            [SIValue(time, "s", None, decimals=1) for time in outcome.window]
            if outcome.window
            else [None, None]
        )
        rows.append(
            [
                run_link(run.id),
                kind_text(run, outcome),
                conditions_text(run, study),
                *window,
                quality_badge(outcome),
            ]
        )
    if rows:
        caption = f"The runs{_at_model_scale(study)}. Each leads to its record, settings and warnings."
        header: list[Heading] = [
            "Run",
            "Kind",
            "Conditions",
            ColumnIn("From", "s"),
            ColumnIn("To", "s"),
            "Quality",
        ]
        yield make_table("runs", caption, header, rows, study.conditions, about_runs=True)
