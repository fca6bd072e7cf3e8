"""A proposal as the text of a campaign file."""

import os
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...core.names import fold
from ...core.sensors import ROLE_UNITS
from ..config.run_list import usual_id
from .proposal import Proposal, ProposedChannel, ProposedRun, Question, Setting
from .role_names import CURRENT, PRESSURE, WIND

_WIDTH = 110
_MOST_PASSED_OVER = 12  # lines in the file; the command lists them all
_SHARED_KEYS = ("zero", "heading", "size", "configuration")
_HEAD = """\
# Written by `tanktest init`. Check each line that is marked as a guess.
# To answer a question, fill in its line and take away the #. The report also runs without the answers.
format = 1"""


def _quoted(text: str) -> str:
    escaped = (
        f"\\{one}" if one in '"\\' else f"\\u{ord(one):04X}" if ord(one) < 32 or ord(one) == 127 else one
        for one in text
    )
    return f'"{"".join(escaped)}"'


def key_text(name: str) -> str:
    """A name as a TOML key, in quotes if it needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def path_text(path: Path, folder: Path) -> str:
    """A path from this folder, or the whole path if the two have only the root in common."""
    try:
        is_near = len(Path(os.path.commonpath([path, folder])).parts) > 1
    except ValueError:  # on two drives
        is_near = False
    return (Path(os.path.relpath(path, folder)) if is_near else path).as_posix()


def _value(value: Any, folder: Path) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_value(item, folder)}' for key, item in value.items())} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(_value(item, folder) for item in value)}]"
    if isinstance(value, Path | str):
        return _quoted(value if isinstance(value, str) else path_text(value, folder))
    return str(value).lower() if isinstance(value, bool) else f"{value:.12g}"


def _plain(text: str) -> str:
    """A name with a line break in it must not end a comment."""
    return "".join(one if one.isprintable() else " " for one in text)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        _plain(text), _WIDTH, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
    )


def _lines(entries: Mapping[str, Setting], folder: Path) -> list[str]:
    return [
        f"{key} = {_value(entry.value, folder)}" + (f"  # {_plain(entry.why)}" if entry.why else "")
        if entry.value is not None
        else f"# {entry.why}"
        for key, entry in entries.items()
    ]


def role_in_file(channel: ProposedChannel) -> str | None:
    """Wind, current and pressure have no role of their own, and no RAO unless they are given "other"."""
    return None if channel.role in (WIND, CURRENT, PRESSURE) else channel.role


def channel_lines(channels: Iterable[ProposedChannel], folder: Path) -> list[str]:
    """The lines under [channels]. A channel whose name is its role needs none."""
    lines, by_name, without = [], [], []
    for channel in channels:
        role, entries = role_in_file(channel), dict(channel.keys)
        if role is None:
            without.append(channel.name)
        elif channel.is_stated or (fold(channel.name) == role and role in ROLE_UNITS):
            by_name.append(channel.name)
        else:
            entries = {"role": Setting(role, channel.why)} | entries
        lines += _lines({f"{key_text(channel.name)}.{key}": one for key, one in entries.items()}, folder)
    lines += _comment(f"These have their roles by name, or from their files: {', '.join(by_name)}.") * bool(
        by_name
    )
    return lines + _comment(
        f"These have no role, so they give statistics but no RAO: {', '.join(without)}."
    ) * bool(without)


def _run_entries(run: ProposedRun) -> dict[str, Setting]:
    files = run.record.files
    entries = {} if run.id == usual_id(files) else {"id": Setting(run.id)}
    entries["file"] = (
        Setting(files[0]) if len(files) == 1 else Setting(files, "guess: one number, so one run")
    )
    if run.kind is None:
        return entries | {"use": Setting(False), "notes": Setting("its kind is not known")} | run.keys
    entries["kind"] = Setting(run.kind, f"guess: {run.why}")
    return entries | ({"body": Setting("fixed", "guess")} if run.body == "fixed" else {}) | run.keys


def run_lines(
    run: ProposedRun, folder: Path, shared: Mapping[str, Setting], *, inline: bool = False
) -> list[str]:
    """A run's entry, without the keys that [defaults] gives. `inline` is for a list `runs = [...]`."""
    entries = {key: one for key, one in _run_entries(run).items() if key not in shared}
    if inline:
        values = {key: one.value for key, one in entries.items()}
        return [f"    {_value(values, folder)},  # guess: {_plain(run.why)}"]
    # A source that was named on the line above is not named again.
    reasons = ["", *(one.why for one in entries.values())]
    said = {
        key: Setting(one.value) if one.why == above and above.startswith("from ") else one
        for (key, one), above in zip(entries.items(), reasons, strict=False)
    }
    return ["[[runs]]", *_lines(said, folder)]


def _shared(runs: Sequence[ProposedRun]) -> dict[str, Setting]:
    """The keys that have one value in all the runs on which they bear."""
    shared = {}
    for key in _SHARED_KEYS:
        bearing = [
            run.keys.get(key)
            for run in runs
            if run.kind and not (key == "zero" and run.kind == "zero")
            if key != "heading" or key in run.keys or (run.wave and run.body != "absent")
        ]
        if len(bearing) > 1 and bearing[0] and all(one and one.value == bearing[0].value for one in bearing):
            shared[key] = bearing[0]
    return shared


def _asked(questions: Iterable[tuple[int, Question]]) -> Iterator[str]:
    for number, question in questions:
        yield from _comment(f"QUESTION {number}: {question.text}")
        yield from (f"# {line}" for line in question.lines)


def campaign_text(proposal: Proposal, folder: Path) -> str:
    """The whole file, to be kept in this folder. Each question stands where its answer belongs."""
    numbered = list(enumerate(proposal.questions, start=1))

    def table(name: str, lines: Sequence[str]) -> list[str]:
        own = {
            key.rpartition(".")[2]: one
            for key, one in proposal.keys.items()
            if key.rpartition(".")[0] == name
        }
        asked = _asked((n, one) for n, one in numbered if one.table == name and not one.runs)
        body = [*_lines(own, folder), *lines, *asked]
        return ["", *[f"[{name}]"] * bool(name), *body] if body else []

    shared = _shared(proposal.runs)
    lines = [_HEAD, *table("", []), *table("water", [])]
    lines += table("channels", channel_lines(proposal.channels.values(), folder))
    lines += table("defaults", _lines(shared, folder))
    kinds = [None, *(run.kind or "unknown" for run in proposal.runs)]
    for index, run in enumerate(proposal.runs):
        lines += [""] * (kinds[index] != kinds[index + 1]) + run_lines(run, folder, shared)
        for number, question in (pair for pair in numbered if run.id in pair[1].runs):
            if question.runs[0] == run.id:
                lines += _asked([(number, question)])
            else:
                lines += [f"# {line}  # question {number}" for line in question.lines]
    by_reason: dict[str, list[str]] = {}
    for file, why in proposal.passed_over.items():
        by_reason.setdefault(why.partition(". ")[0].rstrip("."), []).append(file.name)
    for why, names in list(by_reason.items())[:_MOST_PASSED_OVER]:
        more = f" and {len(names) - 3} more" if names[3:] else ""
        lines += [""] * (why == next(iter(by_reason))) + _comment(
            f"Passed over {', '.join(names[:3])}{more}: {why}."
        )
    return "\n".join(lines) + "\n"
