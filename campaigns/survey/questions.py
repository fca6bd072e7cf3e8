"""What no file can tell, and the guesses that are in doubt, as questions with their lines to fill in."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ...core.conventions import DOFS, LOADS
from ...core.errors import InputError
from ...core.notices import listed
from ...core.sensors import ROLE_UNITS
from ...core.text import read_text
from .campaign_text import key_text
from .proposal import Proposal, ProposedChannel, ProposedRun, Question
from .role_names import RAW_UNITS
from .run_conditions import OBLIQUE

_TABLES = ("", "water", "channels", "defaults")
_LONGEST_NOTE = 100_000  # bytes; a longer text is no note
_IN_NOTES = {
    "scale": r"(?:scale|ma(?:ß|ss)stab|[ée]chelle|escala)\b[^\n\d]{0,20}1\s*[:/]\s*\d[\d.]*",
    "depth": r"(?:water[ _]?depth|depth|wassertiefe|profondeur)\b[^\n\d]{0,20}\d[\d.,]*\s*(?:mm|cm|m|ft)\b",
}


def open_questions(proposal: Proposal, unread: Sequence[Path]) -> list[Question]:
    """The proposal's own questions and all the others, in the order in which they stand in the file."""
    places = [*(("", table) for table in _TABLES), *((run.id, "") for run in proposal.runs)]
    questions = [*_questions(proposal, unread), *proposal.questions]
    return sorted(questions, key=lambda one: places.index((one.runs[0] if one.runs else "", one.table)))


def _questions(proposal: Proposal, unread: Sequence[Path]) -> Iterator[Question]:
    in_waves = [run for run in proposal.runs if run.wave]
    if "scale" not in proposal.keys:
        text = "What is the model's scale? Write 50 for 1:50. Until then, nothing is scaled."
        yield Question(f"{text}{_noted('scale', proposal)} {proposal.scale_hint}".strip(), ("scale = ?",))
    if "water.depth" not in proposal.keys and in_waves:
        text = "How deep is the water in the tank? Until then, it is taken as deep."
        yield Question(text + _noted("depth", proposal), ('depth = "? m"',), "water")
    if untimed := [run.id for run in proposal.runs if not run.record.timed]:
        text = f"At what rate were the samples of {listed(untimed)} taken? They have no clock, and need it."
        runs = tuple(untimed) if len(untimed) < len(proposal.runs) else ()
        yield Question(text, ('reading.rate = "? Hz"',), "" if runs else "defaults", runs)
    yield from _of_channels(proposal, in_waves)
    yield from _of_headings([run for run in in_waves if run.body != "absent"], proposal)
    yield from _of_kinds(proposal.runs)
    if unread := [file for file in unread if file in proposal.passed_over]:
        yield Question(
            f"Is there a good copy of {listed([file.name for file in unread])}? What cannot be read is left "
            "out. `tanktest info FILE` gives the cause."
        )


def _noted(what: str, proposal: Proposal) -> str:
    """A note may speak of another model or of full scale, so it is quoted and not believed."""
    for file in (*proposal.logs, *proposal.passed_over):
        with suppress(InputError, OSError):
            is_note = file.suffix.lower() in ("", ".txt", ".md", ".csv") and file.is_file()
            text = read_text(file) if is_note and file.stat().st_size < _LONGEST_NOTE else ""
            if found := re.search(_IN_NOTES[what], text, re.IGNORECASE):
                return f" {file.name} says '{found[0].rstrip('.')}'."
    return ""


def _of_channels(proposal: Proposal, in_waves: Sequence[ProposedRun]) -> Iterator[Question]:
    channels = list(proposal.channels.values())

    def ask(text: str, chosen: Sequence[ProposedChannel], line: Callable[[ProposedChannel], str]) -> Question:
        lines = tuple(f"{key_text(one.name)}.{line(one)}" for one in chosen)
        return Question(text.replace("{}", listed([one.name for one in chosen])), lines, "channels")

    def states(channel: ProposedChannel, key: str) -> bool:
        signals = (one for run in proposal.runs for one in run.record.signals.values())
        own = (getattr(one.stated, key) for one in signals if one.name == channel.name)
        return key in channel.keys or any(value is not None for value in own)

    gauges = [one for one in channels if one.role == "wave"]
    if in_waves and not gauges:
        text = "Which channel is a wave gauge? Until then, the runs in waves give statistics, and no RAO."
        unknown = [one.name for one in channels if one.role in (None, "other")]
        name = key_text(unknown[0]) if len(unknown) == 1 else "NAME"
        yield Question(text, (f'{name}.role = "wave"', f'{name}.down_wave = "? m"'), "channels")
    if doubtful := [one.name for one in channels if one.is_doubtful]:
        yield Question(
            f"Is it right to take {listed(doubtful)} for the waves? If not, change the role.",
            table="channels",
        )
    if in_waves and gauges and not any(states(one, "down_wave") for one in gauges):
        until = (
            "it is taken to stand abreast"
            if len(gauges) == 1
            else "RAOs have no phase, and the body's reflection may spoil them"
        )
        text = "How far down-wave of the body's origin is the gauge {}? In front of it is negative."
        text = text if len(gauges) == 1 else text.replace("is the gauge", "are the gauges")
        yield ask(f"{text} Until then, {until}.", gauges, lambda _: 'down_wave = "? m"')
    raw = [one for one in channels if one.unit in RAW_UNITS and one.role in ROLE_UNITS]
    raw = [one for one in raw if "calibration" not in one.keys]
    if unitless := [one for one in raw if one.unit in (None, "1")]:
        text = "What is the unit of {}? No file gives it. Until then, there are no RAOs and no scaling."
        yield ask(text, unitless, lambda _: 'unit = "?"')
    if in_volts := [one for one in raw if one not in unitless]:
        text = "Which calibration file, from `tanktest calibrate`, converts {}? Raw signals give no RAO."
        yield ask(text, in_volts, lambda _: 'calibration = "?.toml"')
    placed = (*LOADS[3:], "acceleration_x", "acceleration_y", "acceleration_z")
    roles = [one.role for one in channels]
    sensors = [
        one for one in channels if one.role in placed or (one.role in DOFS[:3] and roles.count(one.role) > 1)
    ]
    if in_waves and (unplaced := [one for one in sensors if not states(one, "position")]):
        text = "Where on the body, in metres, is each of {}? Until then, it is at the centre of gravity."
        text = text if len(unplaced) > 1 else text.replace("each of ", "")
        text += " With a position, give that centre too, as cog under [body]."
        yield ask(text, unplaced, lambda _: "position = [?, ?, ?]")


def _of_headings(runs: Sequence[ProposedRun], proposal: Proposal) -> Iterator[Question]:
    how = "At 0 the waves travel along the body's +x, at 90 deg along +y, and head seas are 180 deg."
    line = ('heading = "? deg"',)
    oblique = [run for run in runs if (one := run.keys.get("configuration")) and one.value.endswith(OBLIQUE)]
    if oblique:
        text = (
            f"What is the heading in {listed([run.id for run in oblique])}? The body moves both along and "
            f"across. Until each has its heading in place of '{OBLIQUE}', they are taken together. " + how
        )
        yield Question(text, line, runs=tuple(run.id for run in oblique))
    guessed = [run for run in runs if (one := run.keys.get("heading")) and one.why.startswith("guess")]
    logs = {f"from {file.name}" for file in proposal.logs}
    if any("heading" in run.keys and run.keys["heading"].why in logs for run in runs):
        yield Question(
            f"Does the log count headings as tanktest does? If not, change them. {how}", table="defaults"
        )
    if guessed:
        headings = listed(list(dict.fromkeys(run.keys["heading"].value for run in guessed)))
        yield Question(
            f"Is the heading {headings} right where it is guessed? If not, change it. {how}", table="defaults"
        )
    elif not oblique and runs and not any("heading" in run.keys for run in runs):
        yield Question(f"What is the heading? Until then, it is 0. {how}", line, "defaults")


def _of_kinds(runs: Sequence[ProposedRun]) -> Iterator[Question]:
    unknown: dict[str, list[str]] = {}
    for run in runs:
        if run.kind is None:
            unknown.setdefault(run.why, []).append(run.id)
        elif run.doubt:
            yield Question(
                f"Is the guess for run {run.id} right? It is in doubt, as {run.doubt}.", runs=(run.id,)
            )
    for why, names in unknown.items():
        text = (
            f"What kind of test is in {listed(names)}? {why}, as in a forced oscillation, a pull-out or an "
            "inclining. It is left out until its kind and that kind's keys take the place of use = false."
        )
        yield Question(text, ('kind = "?"',), runs=tuple(names))
