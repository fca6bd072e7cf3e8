"""Matching the names that people type against the names in their files."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from .errors import InputError

_MOST_NAMES_LISTED = 40


@lru_cache(maxsize=65536)  # each id of a campaign is matched against every earlier one
def fold(name: str) -> str:
    """The name without letter case or accents, and with one underscore for each run of separators."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[\s_]+", "_", letters.strip().casefold())


def matches(wanted: str, names: Iterable[str]) -> list[str]:
    """The exact name if it is there, else all that differ from it only in case, accents or spaces."""
    names = list(names)
    return [wanted] if wanted in names else [name for name in names if fold(name) == fold(wanted)]


def as_names(given: str | Iterable[str] | None) -> list[str]:
    """One name, several or none, as a list."""
    return [given] if isinstance(given, str) else [] if given is None else list(given)


def suggestion(wanted: str, names: Iterable[str]) -> str:
    """A sentence with the nearest name, if one is near, and the choices."""
    by_folded = {fold(name): name for name in names}
    nearest = difflib.get_close_matches(fold(wanted), by_folded, n=1)
    choices = list(by_folded.values())
    listed = ", ".join(choices[:_MOST_NAMES_LISTED]) + (", ..." if len(choices) > _MOST_NAMES_LISTED else "")
    guess = f"Did you mean '{by_folded[nearest[0]]}'? " if nearest else ""
    return f"{guess}Choose from: {listed}." if choices else "There are none to choose from."


def find_name(wanted: str, names: Iterable[str], *, what: str, where: str) -> str:
    """The one name that `wanted` means, or an error that lists the choices."""
    names = list(names)
    found = matches(wanted, names)
    if len(found) > 1:
        raise InputError(f"{where}: '{wanted}' could be {what} {' or '.join(found)}. Type it exactly.")
    if not found:
        raise InputError(f"{where}: no {what} '{wanted}'. {suggestion(wanted, names)}")
    return found[0]


def with_sensor(motion: str, sensor: str | None) -> str:
    """The name of a motion as one sensor measured it, such as "heave (camera)"."""
    return f"{motion} ({sensor})" if sensor else motion


def split_sensor(channel: str) -> tuple[str, str]:
    """The motion and the sensor in a name such as "heave (camera)". The sensor is "" if there is none."""
    motion, _, sensor = channel.partition(" (")
    return motion, sensor.removesuffix(")")
