"""Predicted and measured motion in time, under the wave that drove both."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.arrays import Floats
from ...core.display_units import display_unit
from ...core.errors import InputError
from ...core.names import as_names
from ...core.provenance import is_simulated
from ...core.results import result_channel, result_channels
from .style import (
    COLOURS,
    LINES,
    add_legend,
    axis_label,
    figure_of,
    literal,
    mark_simulated,
    new_figure,
)

_WAVES_SHOWN = 25


def plot_replay(
    replays: xr.Dataset | Mapping[str, xr.Dataset],
    channels: str | Sequence[str] | None = None,
    *,
    span: tuple[float, float] | None = None,
    units: str = "si",
    axes: Sequence[Axes] | None = None,
) -> Figure:
    """Draw the wave, and under it each channel's predicted and measured motion in time.

    Parameters
    ----------
    replays : xarray.Dataset or dict
        From `replay`; or several replays of one record, by their labels.
    channels : str or list of str, optional
        The channels to draw. By default, all.
    span : tuple, optional
        The first and the last time to show, in s. By default, about 25 waves around the highest.
    units : str, default "si"
        "si" or "us": the units on the axes.
    axes : list of Axes, optional
        One for the wave, and one for each channel. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    labelled = {"predicted": replays} if isinstance(replays, xr.Dataset) else dict(replays)
    first = next(iter(labelled.values()))
    names = as_names(channels) or result_channels(first)
    rows = (
        list(axes)
        if axes is not None
        else new_figure(1 + len(names), height=1.3 + 1.05 * len(names), sharex=True)[1]
    )
    if len(rows) != 1 + len(names):
        raise InputError(
            f"this replay needs {1 + len(names)} axes: one for the wave, and one for each channel."
        )
    start, end = span or _around_highest_wave(first["time"].values, first["wave"].values)
    shown = {label: one.sel(time=slice(start, end)) for label, one in labelled.items()}
    first = next(iter(shown.values()))
    unit, factor = display_unit("m", units)
    rows[0].plot(first["time"], first["wave"] * factor, color="0.45", linewidth=0.9)
    rows[0].set_ylabel(axis_label("wave", unit), fontsize=8)
    for row, name in zip(rows[1:], names, strict=True):
        _draw_channel(row, name, shown, units)
    rows[-1].set_xlabel("time [s]")
    rows[-1].set_xlim(start, end)
    if is_simulated(first):
        mark_simulated(rows[0])
    return figure_of(rows[0])


def _draw_channel(axes: Axes, name: str, replays: Mapping[str, xr.Dataset], units: str) -> None:
    for number, (label, replay) in enumerate(replays.items()):
        one = result_channel(replay, name)
        unit, factor = display_unit(str(one["unit"].item()), units)
        if "measured" in one and number == 0:
            axes.plot(one["time"], one["measured"] * factor, color="0.72", linewidth=2.2, label="measured")
        text = f"{label} (error {one['nrmse'].item():.0%})" if "nrmse" in one else label
        colour = COLOURS[number % len(COLOURS)]
        line = LINES[1 + number % (len(LINES) - 1)]
        axes.plot(one["time"], one["predicted"] * factor, ls=line, color=colour, lw=1, label=literal(text))
        axes.set_ylabel(axis_label(name, unit).replace(" (", "\n(", 1), fontsize=8)
    add_legend(axes)


def _around_highest_wave(time: Floats, wave: Floats) -> tuple[float, float]:
    crossings = int(np.count_nonzero(np.diff(np.signbit(wave))))
    whole = float(time[-1] - time[0])
    width = min(whole, 2 * _WAVES_SHOWN * whole / max(crossings, 1))
    middle = slice(time.size // 4, time.size - time.size // 4)  # where the record determines the response
    start = float(np.clip(time[middle][wave[middle].argmax()] - width / 2, time[0], time[-1] - width))
    return start, start + width
