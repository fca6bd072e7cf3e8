"""A page of small panels, a row for each channel. The layout is fixed, since solving one doubles the cost."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...core.arrays import Floats
from ...core.display_units import plain_text, shown_unit
from .style import PAGE_WIDTH, NotebookFigure, literal

_MOST_ROWS = 7  # that fit on a page, with the caption
_ROW, _PANEL = 1.12, 0.74  # inches of height: of a row, and of its panels
_HEAD, _FOOT, _GAP = 0.48, 0.36, 0.55  # inches: above the panels, below them, and before each
_FONT = 7  # points
_DECADES = 4  # of a spectrum; the slow part may be a thousand times the waves', or a hundredth
_USUAL_REACH = 3.5  # times the waves' peak frequency
_NOTABLE_PEAK = (0.01, 5)  # times the highest density, and times the median beyond the usual reach
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def in_parts(names: Sequence[str]) -> list[list[str]]:
    """The names in parts of nearly one length, each of which fits on a page."""
    count = math.ceil(len(names) / _MOST_ROWS)
    return [[names[at] for at in part] for part in np.array_split(range(len(names)), count)] if count else []


def panel_rows(rows: int, widths: Sequence[float], labels: Sequence[str]) -> tuple[Figure, list[list[Axes]]]:
    """A figure and its axes, row by row. `widths` are relative, and `labels` go under the last row."""
    height = _HEAD + _FOOT + _PANEL + _ROW * (rows - 1)
    figure = NotebookFigure(figsize=(PAGE_WIDTH, height))
    inches = np.multiply(widths, (PAGE_WIDTH - 0.12 - _GAP * len(widths)) / sum(widths))
    lefts = np.cumsum(inches + _GAP) - inches
    grid = []
    for row in range(rows):
        bottom = (_FOOT + _ROW * (rows - 1 - row)) / height
        places = zip(lefts / PAGE_WIDTH, inches / PAGE_WIDTH, strict=True)
        grid.append([_small(figure.add_axes((x, bottom, wide, _PANEL / height))) for x, wide in places])
    for axes, label in zip(grid[-1], labels, strict=True):
        figure.text(sum(axes.get_position().intervalx) / 2, 0.04 / height, label, size=_FONT + 1, ha="center")
    return figure, grid


def _small(axes: Axes) -> Axes:
    axes.grid(color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=_FONT, length=0, pad=3)
    for axis, count in ((axes.xaxis, 4), (axes.yaxis, 3)):
        axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_tick_text))
        axis.set_label_coords(0, 0)  # with a place of its own, the unused label is not laid out
    axes.set_title("", y=1)
    return axes


def _tick_text(value: float, _: object) -> str:
    return plain_text(round(value, 12), 6, trim=True)


def in_shown_unit(unit: str, system: str, largest: float) -> tuple[str, float]:
    """The unit of a panel and the factor to it. Large loads take a prefix, so that ticks stay short."""
    label, factor = shown_unit(unit, system)
    if label.startswith(("N", "Pa", "W")) and factor * largest >= 1e4:
        prefix, size = ("M", 1e6) if factor * largest >= 1e7 else ("k", 1e3)
        return prefix + label, factor / size
    return label, factor


def head(axes: Axes, text: str, *, bold: bool = False) -> None:
    """A panel's title."""
    weight = "bold" if bold else "normal"
    axes.text(0, 1.06, literal(text), transform=axes.transAxes, size=_FONT, weight=weight, va="bottom")


def with_unit(name: str, label: str) -> str:
    """A title such as "heave [m]"."""
    return f"{name} [{label}]" if label else name


def density_unit(label: str) -> str:
    """The unit of the spectrum of a channel in this unit."""
    return "1/Hz" if not label else f"{label}²/Hz" if label.isalpha() else f"({label})²/Hz"


def decades(axes: Axes, low: float, high: float) -> None:
    """An axis of powers of ten, for values that are drawn as their logarithms. A true one is far slower."""
    powers = np.arange(math.ceil(low), math.floor(high) + 1)
    powers = powers[:: -2 if powers.size > _DECADES else -1]
    axes.set_yticks(powers, [f"10{str(power).translate(_SUPERSCRIPTS)}" for power in powers])
    axes.set_ylim(low, high)


def logarithm(values: Floats) -> Floats:
    """To the base ten, with NaN for what has none."""
    return np.log10(np.where(values > 0, values, np.nan))


def finish_spectrum(axes: Axes, highest: float, split: float, reach: float) -> None:
    """The axes of densities drawn as logarithms, with the slow part shaded. `highest` is the top density."""
    if highest > 0:
        decades(axes, math.log10(highest) - _DECADES, math.log10(highest) + 0.2)
    axes.axvspan(0, split, color="0.92", linewidth=0, zorder=0)
    axes.set_xlim(0, reach)


def frequency_reach(frequency: Floats, densities: Floats, period: float) -> float:
    """The highest frequency worth showing: past the waves, and past any peak above them."""
    reach, beyond = _USUAL_REACH / period, frequency > _USUAL_REACH / period
    for density in np.nan_to_num(densities).reshape(-1, frequency.size) if beyond.any() else ():
        least = max(_NOTABLE_PEAK[0] * density.max(), _NOTABLE_PEAK[1] * np.median(density[beyond]))
        if density[beyond].max() > least:
            reach = max(reach, 1.1 * float(frequency[beyond][density[beyond].argmax()]))
    return min(reach, float(frequency[-1]))


def legend_above(figure: Figure, lines: dict[str, Any], *, simulated: bool) -> None:
    """One legend for all the panels, and the mark of a simulated record."""
    figure.legend(
        list(lines.values()), [literal(label) for label in lines], loc="upper left", ncols=len(lines),
        fontsize=_FONT, frameon=False, bbox_to_anchor=(_GAP / PAGE_WIDTH, 1), borderaxespad=0.2, borderpad=0,
        columnspacing=1.2, handletextpad=0.7,
    )  # fmt: skip
    if simulated:
        figure.text(
            0.99,
            1 - 0.18 / figure.get_figheight(),
            "SIMULATED",
            size=_FONT,
            color="#B00020",
            ha="right",
            va="top",
        )
