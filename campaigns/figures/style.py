"""What every figure shares. Figures are made without pyplot, so no window or global state is involved."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.display_units import display_unit
from ...core.errors import InputError
from ...core.files import PathLike, writing
from ...core.provenance import is_simulated
from ..engine.lettering import lettered

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
# Colour is lost in print, so each series has a line or a marker of its own too.
LINES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (2, 3)))
MARKERS = "osD^vP<>X"
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "----", "||||")
SIMULATED_COLOUR = "#B00020"
GRID: dict[str, Any] = {"color": "0.9", "linewidth": 0.6}
TICK_LABEL_SIZE = 8  # points
LEGEND_ROW = 11.0  # points
PAGE_WIDTH = 7.0  # inches of text on an A4 page
_PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_LEGEND_SIZE = 7  # points
_LETTER_WIDTH = 0.56  # of the font's size, on average


class NotebookFigure(Figure):
    """A figure that a notebook shows by itself, although pyplot never sees it."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        with lettered(self):
            self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure and its axes, row by row. `shared` goes to `Figure.subplots`."""
    figure = NotebookFigure(figsize=(PAGE_WIDTH, height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for one in axes:
        one.set_prop_cycle(color=list(COLOURS))
        one.grid(**GRID)
        one.set_axisbelow(True)
        one.spines[["top", "right"]].set_visible(False)
        one.tick_params(labelsize=TICK_LABEL_SIZE)
        for text in (one.xaxis.label, one.yaxis.label, one.title):
            text.set_fontsize(9)
    return figure, axes


def literal(text: str) -> str:
    """Users' text for a label, which matplotlib must not read as mathematics or hide from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def axis_label(name: str, unit: str | None) -> str:
    """A label such as "heave [m]"."""
    return literal(name if unit == "1" else f"{name} [{unit or 'unit unknown'}]")


def legend_shape(labels: Sequence[str], inches: float) -> tuple[int, int]:
    """The rows and columns of the lowest legend that is no wider than this."""
    widths = [_LEGEND_SIZE * (4.2 + _LETTER_WIDTH * len(label)) / 72 for label in labels]
    for columns in range(len(labels), 1, -1):
        if sum(part.max() for part in np.array_split(widths, columns)) <= inches:
            return -(-len(labels) // columns), columns
    return len(labels), 1


def _clear_power_of_ten(axes: Axes) -> None:
    """That of the y axis stands above its top, so it is moved out of the legend's way."""
    axes.yaxis.get_offset_text().set(horizontalalignment="right", size=8)


def add_legend(axes: Axes) -> int:
    """A legend above the axes, where it can cover no data. Gives its rows. Any title is moved up."""
    handles, labels = axes.get_legend_handles_labels()
    if not labels:
        return 0
    inches = axes.get_position(original=True).width * figure_of(axes).get_figwidth()
    is_marked = any(text.get_text() == "SIMULATED" for text in axes.texts)
    rows, columns = legend_shape(labels, inches - 0.6 * is_marked)
    axes.legend(
        handles, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, fontsize=_LEGEND_SIZE,
        frameon=False, borderaxespad=0, borderpad=0.2, columnspacing=1.2, handletextpad=0.5,
        handlelength=2.5,
    )  # fmt: skip
    _clear_power_of_ten(axes)
    if title := axes.get_title("left"):
        axes.set_title(title, loc="left", size=9, pad=6 + LEGEND_ROW * rows)
    return rows


def mark_simulated(axes: Axes) -> None:
    """Label a plot of simulated data as such."""
    if not any(text.get_text() == "SIMULATED" for text in axes.texts):
        axes.text(
            1,
            1,
            "SIMULATED",
            transform=axes.transAxes,
            ha="right",
            va="bottom",
            size=7,
            color=SIMULATED_COLOUR,
        )


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure in the format of the path's ending. Only a picture is ever replaced."""
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in _PICTURE_FORMATS:
        raise InputError(f"{path}: not a picture's name. End it with .png, .svg or .pdf.")
    with writing(path, overwrite=True) as partial, lettered(figure):
        figure.savefig(partial, format=ending, dpi=150)


def figure_of(axes: Axes) -> Figure:
    """The whole figure, even where the axes lie in a part of it."""
    figure = axes.figure.figure
    assert isinstance(figure, Figure)
    return figure


def shown(variable: xr.DataArray, name: str | None = None) -> tuple[Floats, str]:
    """A variable's values as they are shown, and the label of their axis."""
    unit, factor = display_unit(variable.attrs.get(Attr.UNITS))
    return factor * variable.values, axis_label(
        name or variable.attrs.get(Attr.LONG_NAME, str(variable.name)), unit
    )


def finished(axes: Axes, data: xr.Dataset, title: str = "") -> Figure:
    """The figure, once these axes have their title, their legend and any mark of simulated data."""
    axes.set_title(title, loc="left", size=9)
    if is_simulated(data):
        mark_simulated(axes)
    if len(axes.get_legend_handles_labels()[1]) > 1:
        add_legend(axes)
    return figure_of(axes)
