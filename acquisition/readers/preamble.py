"""What the lines above a table, or the properties of a file, say about the record."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice
from ...core.tables.cells import split_heading, words_of
from ...core.units import to_si
from .dates import iso_text, parse_instant

# The attributes that an export carries, so that it reads back as the same run.
TEXT_ATTRIBUTES = (Attr.START_TIME, Attr.SIZE, Attr.WARNINGS)
EXPORT_FORMAT = 1
NUMBER_ATTRIBUTES = (Attr.SIMULATED, Attr.SCALE, Attr.WATER_DENSITY, Attr.WATER_DEPTH, Attr.HEADING)
_RATE = re.compile(
    r"fs|sr|rate|(?:\w*sampl(?:e|ing)|scan|frame|data|acquisition)(?:rate|freq|frequency)|abtastrate"
)
_STEP = re.compile(r"dt|deltat|timestep|sampl(?:e|ing)(?:interval|period)|wfincrement|hresolution")
_COUNT = re.compile(r"blocksize|(?:numberof|noof|total)(?:samples|datapoints|scans)")
_START = re.compile(r"start|started|start(?:time|date|datetime)|datetime|timecoveragestart|recorded|date")
_SAME_STATED = 1e-3  # relative; a step that is written with four digits gives the rate so well
_LEAST_STATED, _MOST_STATED = 1e-12, 1e12  # Hz or seconds; a number outside these is a placeholder


def facts_in_lines(lines: Iterable[str]) -> dict[str, str]:
    """The keys and values in lines such as "# Sample rate: 200 Hz" and "dt;0,005"."""
    pattern = re.compile(r"[#%/!\s\"]*([A-Za-z][^:=,;\t\"]{0,60}?)\"?\s*[:=,;\t][:=,;\t\s]*(.*[^,;\s])")
    pairs = ((match[1], match[2]) for line in lines if (match := pattern.match(line)))
    return {key: value if key == Attr.WARNINGS else value.strip('"') for key, value in pairs}


def _key(name: str) -> str:
    return "".join(word for word in words_of(split_heading(name)[0]) if word not in ("hz", "utc"))


def stated_rate(facts: Mapping[str, Any]) -> float | None:
    """The rate in Hz, if the facts give one and only one."""
    rates = stated_rates(facts)
    return rates[0] if len(rates) == 1 else None


def stated_rates(facts: Mapping[str, Any]) -> list[float]:
    """Each different rate that the facts give. One that is stated as a rate has more digits than a step."""
    rates: list[float] = []
    for name, value in sorted(facts.items(), key=lambda fact: not _RATE.fullmatch(_key(fact[0]))):
        is_rate, unit = _RATE.fullmatch(_key(name)), split_heading(name)[1] or ""
        if is_rate or _STEP.fullmatch(_key(name)):
            with suppress(InputError):
                text = re.sub(r"\s*(k?)(?:S|samples)/s(?:ec)?$", r" \1Hz", f"{value} {unit}".strip())
                number = to_si(text, "Hz" if is_rate else "s")
                if _LEAST_STATED < number < _MOST_STATED:
                    rate = float(f"{number if is_rate else 1 / number:.12g}")
                    rates += [] if any(abs(rate / r - 1) < _SAME_STATED for r in rates) else [rate]
    return rates


def stated_count(facts: Mapping[str, str]) -> int | None:
    """The number of samples that the facts promise."""
    counts = (value for name, value in facts.items() if _COUNT.fullmatch(_key(name)))
    return next((int(value) for value in counts if re.fullmatch(r"[0-9]{1,12}", value)), None)


def stated_start(facts: Mapping[str, Any], order: str | None) -> np.datetime64 | None:
    """The instant at which the record starts, if the facts give a date with a time of day."""
    texts = {_key(name): value for name, value in facts.items() if isinstance(value, str)}
    for key, text in texts.items():
        if _START.fullmatch(key):
            stamp = text if ":" in text else f"{text} {texts.get('starttime') or texts.get('time', '')}"
            if ":" in stamp and (instant := parse_instant(stamp, order)) is not None:
                return instant
    return None


def exported_attributes(facts: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """The attributes of a run that tanktest exported. Of other files, only that they are simulated."""
    attributes: dict[str, Any] = {}
    for key in NUMBER_ATTRIBUTES if Attr.TANKTEST_FORMAT in facts else (Attr.SIMULATED,):
        with suppress(KeyError, ValueError, TypeError):
            attributes[key] = int(float(facts[key])) if key == Attr.SIMULATED else float(facts[key])
    if Attr.TANKTEST_FORMAT not in facts:
        return attributes
    if (found := str(facts[Attr.TANKTEST_FORMAT]).partition(".")[0]).isdigit() and int(found) > EXPORT_FORMAT:
        raise InputError(
            f"{path}: has format {found}, but this release reads up to {EXPORT_FORMAT}. Upgrade tanktest."
        )
    if facts.get(Attr.SIZE) in ("model", "full"):
        attributes[Attr.SIZE] = facts[Attr.SIZE]
    if (start := parse_instant(str(facts.get(Attr.START_TIME)))) is not None:
        attributes[Attr.START_TIME] = iso_text(start)
    with suppress(KeyError, ValueError, TypeError):  # a spreadsheet may have cut the line into cells
        attributes[Attr.WARNINGS] = json.dumps(
            [vars(Notice(**fields)) for fields in json.loads(facts[Attr.WARNINGS])]
        )
    return attributes
