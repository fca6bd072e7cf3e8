"""Write reference.md from the docstrings of the public names: `python docs/write_reference.py`."""

import dataclasses
import importlib
import inspect
import re
import textwrap
import typing
from pathlib import Path

from pydantic import BaseModel

PAGE = Path(__file__).with_name("reference.md")
PACKAGES = ("core", "acquisition", "analysis", "theory", "campaigns", "campaigns.figures")
HEAD = """# Python reference

Every public name, as `help()` gives it. Start with [Python](python.md) and the [cookbook](cookbook.md). \
Arguments after `*` go by keyword only.

`python docs/write_reference.py` writes this page from the docstrings.
"""


def public(package):
    module = importlib.import_module(f"tanktest.{package}")
    return {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}


def sections(thing):
    """The text under each heading of a numpydoc docstring. What comes before the first is under ""."""
    first, *rest = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__) + "\n", flags=re.MULTILINE)
    return {"": first, **dict(zip(rest[::2], rest[1::2], strict=True))}


def entries(section):
    """Each entry's names, its type and its text."""
    for head, text in re.findall(r"^(\S.*)\n((?:(?: .*)?\n)*)", section, re.MULTILINE):
        names, _, kind = head.partition(" : ")
        yield names.split(", "), kind, textwrap.dedent(text).strip()


def result_classes():
    """The classes that come back from public functions, and that describe their fields."""
    from tanktest.analysis.scaling.factors import Quantity  # it stands only in overloads

    named = [thing for package in PACKAGES for thing in public(package).values()]
    waiting = [Quantity, *(one.__annotations__["return"] for one in named if inspect.isfunction(one))]
    found = []
    for one in waiting:
        waiting += typing.get_args(one)
        is_ours = inspect.isclass(one) and one.__module__.startswith("tanktest.")
        if is_ours and one not in (*found, *named) and "Attributes" in sections(one):
            found.append(one)
            waiting += (
                [field.type for field in dataclasses.fields(one)] if dataclasses.is_dataclass(one) else []
            )
    return sorted(found, key=lambda one: one.__name__)


def arguments(thing):
    """As they are typed in a call, with `*` before those that go by keyword only."""
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return ["*", *thing.model_fields]
    words = []
    for one in inspect.signature(thing).parameters.values():
        words += ["*"] if one.kind == one.KEYWORD_ONLY and "*" not in words else []
        words.append("**" * (one.kind == one.VAR_KEYWORD) + one.name)
    return words


def flowed(text):
    """Markdown with a line for each paragraph or bullet, and a link for each page of the manual."""
    text = re.sub(r"(?<=\S)\n(?!\n|- ) *", " ", text.strip())
    text = re.sub(r"`[^`]*`|\*", lambda found: r"\*" if found[0] == "*" else found[0], text)
    return re.sub(r"\bdocs/([\w-]+\.md)", r"[\1](\1)", text)


def bullets(section):
    for names, kind, text in entries(section):
        label = ", ".join(f"`{name}`" for name in names) + (f" ({kind})" if kind else "")
        yield f"- {label}: " + flowed(text).replace("\n\n", "\n").replace("\n", "\n  ")


def described(name, thing):
    parts = sections(thing)
    if "Parameters" in parts:
        yield f"`{name}({', '.join(arguments(thing))})`"
    yield flowed(parts[""])
    for title in ("Parameters", "Attributes", "Methods"):
        yield "\n".join(bullets(parts.get(title, "")))
    for title in ("Returns", "Raises"):
        for kinds, _, text in entries(parts.get(title, "")):
            yield f"**{title}** {', '.join(kinds)}. {flowed(text)}"
    if "Notes" in parts:
        yield f"**Method.** {flowed(parts['Notes'])}"


def page():
    chapters = {f"tanktest.{package}": public(package) for package in PACKAGES}
    chapters["Classes of results"] = {one.__name__: one for one in result_classes()}
    contents, blocks = ["| Part | Names |", "|---|---|"], []
    for title, things in chapters.items():
        links = []
        blocks.append(f"## {title}")
        for name, thing in things.items():
            kind = "class " if inspect.isclass(thing) else ""  # it also parts the anchors of decay and Decay
            links.append(f"[`{name}`](#{kind.replace(' ', '-')}{name.lower()})")
            blocks += [f"### {kind}`{name}`", *filter(None, described(name, thing))]
        contents.append(f"| {title} | {', '.join(links)} |")
    return "\n\n".join([HEAD.strip(), "\n".join(contents), *blocks]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
