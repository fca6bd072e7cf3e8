"""The report as one HTML page that needs no other file and runs no script."""

from ...core.provenance import version
from ..engine.outcome import Picture
from ..report.document import Document, Figure, section_labels, walk
from .logo import SVG, data_url
from .typesetting import SIMULATED, ShownColumn, Typesetter, pixels, table_caption, template

_LONGEST_UNBROKEN = 23  # characters
_LARGEST_SVG = 150_000  # bytes; a denser drawing opens faster as a PNG
_NO_PICTURE = b'<img src=""'  # users' text cannot hold it, since that is escaped


def _picture_url(picture: Picture) -> str:
    if len(picture.svg) <= _LARGEST_SVG and len(picture.svg) < 2 * len(picture.png):
        return data_url(SVG, picture.svg)
    return data_url("image/png", picture.png)


def _column_class(column: ShownColumn) -> str:
    """Numbers, short texts that stay on a line, or prose."""
    if column.is_numeric:
        return "n"
    is_short = all(sum(len(span.text) for span in cell) <= _LONGEST_UNBROKEN for cell in column.cells)
    return "t" if is_short else ""


def render_page(document: Document) -> bytes:
    """The page, with its figures and tables numbered in reading order."""
    # The pictures are most of it. Within the template, every section around one would copy it again.
    first, *others = _without_pictures(document).encode().split(_NO_PICTURE)
    pictures = (block.picture for block in walk(document.sections) if isinstance(block, Figure))
    pieces = [first]
    for picture, after in zip(pictures, others, strict=True):
        pieces += [b'<img src="', _picture_url(picture).encode(), b'"', after]
    return b"".join(pieces)


def _without_pictures(document: Document) -> str:
    return template("report.html").render(
        document=document,
        setter=Typesetter(document),
        labels=section_labels(document),
        block_type=lambda block: type(block).__name__,
        pixels=pixels,
        column_classes=lambda columns: list(map(_column_class, columns)),
        table_caption=table_caption,
        simulated=SIMULATED,
        version=version(),
    )
