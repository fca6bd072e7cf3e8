"""The formats in which a report is read: which were asked for, whether they can be made, and making them."""

import hashlib
import importlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import InputError
from ...core.names import find_name
from ...core.notices import Notice, WarningCode
from ..config.campaign_file import ReportSettingsTable
from ..engine.lettering import visible, without_font
from ..report.document import Bullets, Document, Figure, ReportTable, Section, plain, walk
from .editions import FORMATS
from .logo import SVG, logo_png, logo_url
from .page import render_page
from .typesetting import shown_rows, table_caption

_OTHER_NAMES = {"word": "docx", "htm": "html"}
_INSTALL_PDF = 'Install the extra pdf, with pip install ".[pdf]" in tanktest\'s folder.'
_MOST_NAMED = 10  # characters in a warning


def _need(module: str, purpose: str, remedy: str) -> None:
    try:
        importlib.import_module(module)
    except ImportError:
        raise InputError(f"{purpose}, which is not installed. {remedy}") from None


def chosen_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    """The formats in "pdf,docx" or in a list. One whose library is missing is refused."""
    text = formats if isinstance(formats, str) else ",".join(formats)
    typed = [name.lstrip(".").lower() for name in text.replace(",", " ").split()]
    if not typed:
        raise InputError(f"no format is named. Choose from {', '.join(FORMATS)}.")
    names = {find_name(_OTHER_NAMES.get(one, one), FORMATS, what="format", where="a report") for one in typed}
    if "pdf" in names:
        _need("typst", "a PDF needs typst", _INSTALL_PDF)
    if "docx" in names:
        _need("docx", "a Word file needs python-docx", "Install it with pip install python-docx.")
    return tuple(name for name in FORMATS if name in names)


@dataclass(frozen=True)
class Publisher:
    """Makes the chosen formats of a document. `logo` is a data URL, and `template` a lab's Word file."""

    formats: tuple[str, ...]
    logo: str | None
    template: Path | None

    @classmethod
    def checked(cls, formats: tuple[str, ...], settings: ReportSettingsTable) -> "Publisher":
        """A bad logo or template is refused now, and not after the analysis."""
        logo = logo_url(settings.logo) if settings.logo else None
        if logo and formats != ("html",):
            if logo.startswith(f"data:{SVG}"):
                purpose = f"{settings.logo}: in a Word file, an SVG logo needs typst"
                _need("typst", purpose, f"{_INSTALL_PDF} Or give a PNG logo.")
            try:
                logo_png(logo)
            except (OSError, ValueError, RuntimeError) as error:
                raise InputError(
                    f"{settings.logo}: the logo cannot be drawn ({error}). Save it again, as a PNG."
                ) from error
        if "docx" in formats and settings.template:
            from .word_template import word_base

            word_base(settings.template)
        return cls(formats, logo, settings.template)

    def render(self, document: Document, ending: str) -> bytes:
        """The file of one format."""
        if ending == "pdf":
            from .pdf import render_pdf

            return render_pdf(document)
        if ending == "docx":
            from .word import render_word

            return render_word(document, self.template)
        return render_page(document)

    def font_warnings(self, document: Document) -> Iterator[Notice]:
        """Pictures and the PDF are drawn with this computer's fonts; other text, with the reader's."""
        pictures = (block.picture for block in walk(document.sections) if isinstance(block, Figure))
        missing = {"figures": "".join(picture.undrawn for picture in pictures)}
        if "pdf" in self.formats:
            missing["PDF"] = without_font(visible("".join(_texts(document))))
        if characters := sorted(set("".join(missing.values()))):
            named = ", ".join(f"{one} (U+{ord(one):04X})" for one in characters[:_MOST_NAMED])
            more = f" and {len(characters) - _MOST_NAMED} more" if characters[_MOST_NAMED:] else ""
            places = " and the ".join(place for place, found in missing.items() if found)
            yield Notice(
                WarningCode.MISSING_GLYPH,
                f"no font on this computer has {named}{more}, so a box may stand for each in the {places}. "
                "Install a font for that script, such as Noto, and delete .cache in the report's folder.",
            )


def _texts(document: Document) -> Iterator[str]:
    yield from (document.title, *(value for label, value in document.facts if label != "Date"))
    for block in walk(document.sections):
        if isinstance(block, Figure):
            yield block.picture.caption
        elif isinstance(block, ReportTable):
            cells = (cell for row in (block.header, *shown_rows(block)) for cell in row)
            yield from (table_caption(block), *(str(getattr(cell, "text", cell)) for cell in cells))
        elif isinstance(block, Bullets):
            yield from map(plain, block.items)
        else:
            yield block.title if isinstance(block, Section) else plain(block.text)


def contents_hash(document: Document) -> str:
    """The same for two reports that say and show the same, whatever their dates."""
    digest = hashlib.sha256(repr([document.logo, *_texts(document)]).encode())
    for block in walk(document.sections):
        if isinstance(block, Figure):
            digest.update(block.picture.png)
    return digest.hexdigest()
