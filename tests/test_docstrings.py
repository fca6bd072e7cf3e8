"""`help()` explains every argument and field of the public names, and the reference page says the same."""

import dataclasses
import inspect
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

from support.surface import PACKAGES

reference = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "docs" / "write_reference.py")))


def entries_under(title, thing):
    return list(reference.entries(reference.sections(thing).get(title, "")))


def faults_of(thing):
    """How a docstring differs from its signature."""
    is_result = "Attributes" in reference.sections(thing)
    entries = entries_under("Attributes" if is_result else "Parameters", thing)
    described = [name for names, _, _ in entries for name in names]
    taken = [name for name in reference.arguments(thing) if name != "*" and not name.startswith("_")]
    if is_result:
        own = taken if dataclasses.is_dataclass(thing) else thing.__annotations__
        yield from (f"{name} is not described" for name in own if name not in described)
        yield from (
            f"{name} is no field" for name in described if name not in taken and not hasattr(thing, name)
        )
    elif described != taken:
        yield f"describes {described}, but takes {taken}"
    yield from (f"{names[0]} has no text" for names, _, text in entries if not text)
    if inspect.isfunction(thing):
        yield from wrong_defaults(thing, entries)
        if not entries_under("Returns", thing):
            yield "has no Returns"


def wrong_defaults(function, entries):
    parameters = inspect.signature(function).parameters
    for names, kind, _ in entries:
        stated = re.search(r", (?:optional|default (.*))$", kind)
        for one in (parameters[name] for name in names if name in parameters):
            if stated and one.default is one.empty:
                yield f"{one.name} is not optional"
            elif stated and stated[1] and stated[1].strip('"') != str(one.default):
                yield f"{one.name} has the default {one.default!r}"


def takes_arguments(thing):
    return inspect.isfunction(thing) or dataclasses.is_dataclass(thing) or hasattr(thing, "model_fields")


def test_every_docstring_agrees_with_its_signature():
    things = [thing for package in PACKAGES for thing in reference.public(package).values()]
    things = [*filter(takes_arguments, things), *reference.result_classes()]
    assert len(things) > 100
    assert [f"{thing.__name__}: {fault}" for thing in things for fault in faults_of(thing)] == []


def test_a_docstring_that_has_fallen_behind_is_found():
    def scaled(length, scale=13, *, salt=False):
        """A length at full scale.

        Parameters
        ----------
        length : float, optional
            In m.
        scale : float, default 50
        """

    assert list(faults_of(scaled)) == [
        "describes ['length', 'scale'], but takes ['length', 'scale', 'salt']",
        "scale has no text",
        "length is not optional",
        "scale has the default 13",
        "has no Returns",
    ]


def test_the_reference_page_is_current():
    assert reference.PACKAGES == PACKAGES
    is_current = reference.PAGE.read_text("utf-8") == reference.page()
    assert is_current, "run `python docs/write_reference.py`"
