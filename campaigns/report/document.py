"""The parts of a report, apart from any format. Every string in them is plain text."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from string import ascii_uppercase
from typing import TypeAlias

from ..engine.outcome import Picture


@dataclass(frozen=True)
class Link:
    """Text that leads to the part of the report with this name."""

    text: str
    target: str


@dataclass(slots=True, unsafe_hash=True)  # as SIValue is
class Number:
    """A value as it is shown, with its 95 % interval if it has one. numbers.py makes it from an SIValue."""

    value: float
    low: float | None = None
    high: float | None = None
    decimals: int | None = None
    digits: int = 3
    trim: bool = False


@dataclass(frozen=True)
class Badge:
    """A verdict, or warnings in words with their `codes` for the files. Its tone is good, bad or doubtful."""

    text: str
    tone: str
    codes: tuple[str, ...] = ()
    letters: str = ""  # they stand for the words in a wide table, whose note explains them


@dataclass(frozen=True)
class Quiet:
    """Text that repeats the row above: a file needs it, and the page leaves it out."""

    text: str


Cell: TypeAlias = str | int | float | Number | Link | Badge | Quiet | None
Text: TypeAlias = Sequence[str | Link | Badge]


@dataclass(frozen=True)
class Paragraph:
    """`style` is "", "note", or "own" for the engineer's own text."""

    text: Text
    style: str = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]


@dataclass(frozen=True)
class Code:
    """Lines to copy into a file."""

    text: str


@dataclass(frozen=True)
class ReportTable:
    """`name` is that of its CSV file and sheet, which hold every row. The page holds `on_page` rows.

    A table whose rows name runs is given a column of their warnings, unless it has one or is `about_runs`:
    a list of runs or sensors, which shows no result.
    """

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    on_page: int | None = None
    about_runs: bool = False
    turned: bool = False  # its channels or runs stand across the page, so each row shows them all


@dataclass(frozen=True)
class Figure:
    """`name` is that of its SVG and PNG files."""

    name: str
    picture: Picture


@dataclass(frozen=True)
class Section:
    """A numbered section, or a titled part of one. A `folded` part starts closed on screen.

    An `appendix` has a letter in place of a number, and follows all other sections.
    """

    name: str
    title: str
    blocks: Sequence["Block"] = field(default_factory=list)
    folded: bool = False
    appendix: bool = False


Block: TypeAlias = Paragraph | Bullets | Code | ReportTable | Figure | Section


@dataclass(frozen=True)
class Document:
    """`facts` are the title page's labels and values, such as the client. `logo` is a data URL.

    The first section is the summary, which in print has a page to itself if it nearly fills one.
    """

    title: str
    subtitle: str
    facts: Sequence[tuple[str, str]]
    simulated: bool
    logo: str | None
    sections: Sequence[Section]


def section_labels(document: Document) -> list[str]:
    """The number of each section, or the letter of an appendix."""
    numbers, letters = map(str, count(1)), iter(ascii_uppercase)
    return [next(letters if section.appendix else numbers) for section in document.sections]


def say(*text: str | Link | Badge, style: str = "") -> Paragraph:
    """A paragraph of these pieces."""
    return Paragraph(text, style)


def plain(text: Text) -> str:
    """The words alone."""
    return "".join(piece if isinstance(piece, str) else piece.text for piece in text)


def run_link(run_id: str) -> Link:
    """A run's id, leading to its trace, settings and hash."""
    return Link(run_id, f"run {run_id}")


def runs_named(run_ids: Iterable[str], most: int, word: str = "run") -> list[str | Link]:
    """Such as "run A" or "runs A, B and 3 more", each leading to its record."""
    pieces: list[str | Link] = [run_link(run) for run in dict.fromkeys(run_ids)]
    if len(pieces) > most:
        pieces[most - 1 :] = [f"{len(pieces) - most + 1} more"]
    joints = [f"{word}{'s' * (len(pieces) > 1)} ", *[", "] * (len(pieces) - 2), " and "]
    return [part for pair in zip(joints, pieces, strict=False) for part in pair]


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    """Every block in reading order, those inside sections too."""
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from walk(block.blocks)
