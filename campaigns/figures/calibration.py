"""The figures of calibrations."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...acquisition.calibration.files import BalanceCalibration, Calibration
from ...acquisition.calibration.plateaus import Plateau
from ...acquisition.calibration.raw import raw_channel, raw_unit_of
from ...core.errors import InputError
from ...core.provenance import is_simulated
from .style import (
    COLOURS,
    MARKERS,
    add_legend,
    axis_label,
    figure_of,
    literal,
    mark_simulated,
    new_figure,
)

_MOST_POINTS = 20_000


def _draw_record(run: xr.Dataset, channel: str, axes: Axes, colour: str = "0.6") -> None:
    raw = raw_channel(run, channel)
    shown = raw[:: max(1, raw.size // _MOST_POINTS)]
    axes.plot(shown[shown.dims[0]], shown, color=colour, linewidth=0.6, label=literal(channel))
    axes.set(xlabel="time [s]", ylabel=axis_label(channel, raw_unit_of(raw)))
    if is_simulated(run):
        mark_simulated(axes)


def plot_plateaus(
    run: xr.Dataset, channels: Sequence[str], plateaus: Sequence[Plateau], axes: Axes | None = None
) -> Figure:
    """A record with the plateaus that were found in it, numbered."""
    axes = axes or new_figure()[1][0]
    for index, channel in enumerate(channels):
        _draw_record(run, channel, axes, "0.6" if len(channels) == 1 else COLOURS[index % len(COLOURS)])
    for number, one in enumerate(plateaus, start=1):
        axes.axvspan(one.start, one.end, color=COLOURS[4], alpha=0.2, linewidth=0)
        axes.text((one.start + one.end) / 2, 0.96, str(number), transform=axes.get_xaxis_transform(), size=7)
    if len(channels) > 1:
        axes.set_ylabel("raw values")
        add_legend(axes)
    return figure_of(axes)


def plot_calibration(
    calibration: Calibration, run: xr.Dataset | None = None, axes: Sequence[Axes] | None = None
) -> Figure:
    """Draw a calibration's line and its residuals, under the record with its plateaus.

    Parameters
    ----------
    calibration : Calibration
        From `calibrate_steps` or `calibrate_accelerometer`.
    run : xarray.Dataset, optional
        The record that it was made from. By default no record is drawn.
    axes : list of Axes, optional
        Two axes, or three with `run`. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    if not calibration.steps:
        raise InputError("this calibration holds no steps to draw.")
    panels = list(axes) if axes is not None else new_figure(1, 2)[1] if run is None else []
    if not panels:
        panels = new_figure(2, 2, height=5.2)[1]
        panels.pop(1).remove()
        grid = panels[0].get_gridspec()
        assert grid is not None
        panels[0].set_subplotspec(grid[0, :])
    line, errors = panels[-2:]
    if run is not None and calibration.channel:
        _draw_record(run, calibration.channel, panels[0])
        for step in calibration.steps:
            colour = COLOURS[0] if step.fitted else COLOURS[1]
            panels[0].plot([step.start or 0, step.end or 0], [step.raw] * 2, color=colour, linewidth=2)
    raw, load, residual, fitted = (
        np.array([getattr(step, key) for step in calibration.steps])
        for key in ("raw", "load", "residual", "fitted")
    )
    ends = np.array([raw.min(), raw.max()])
    line.plot(ends, calibration.slope * ends + calibration.offset, color="black", linewidth=0.8)
    line.plot(raw[fitted], load[fitted], "o", color=COLOURS[0], markersize=4)
    line.set(xlabel=axis_label("raw", calibration.raw_unit), ylabel=axis_label("load", calibration.unit))
    line.set_title(f"slope {calibration.slope:.5g}, offset {calibration.offset:.4g}", loc="left", size=9)
    fraction = 100 * residual / np.ptp(load)
    errors.axhline(0, color="black", linewidth=0.8)
    errors.plot(
        load[fitted], fraction[fitted], "o:", color=COLOURS[0], markersize=4, linewidth=0.6, label="fitted"
    )
    if not fitted.all():
        errors.plot(load[~fitted], fraction[~fitted], "x", color=COLOURS[1], label="returns, not fitted")
        add_legend(errors)
    errors.set(xlabel=axis_label("load", calibration.unit), ylabel="residual [% of span]")
    if calibration.simulated:
        mark_simulated(errors)
    return figure_of(line)


def plot_balance(balance: BalanceCalibration, axes: Sequence[Axes] | None = None) -> Figure:
    """On two axes: the cross-talk, and the residual of each load case."""
    if not (balance.cross_talk and balance.residuals):
        raise InputError("this balance's calibration holds no load cases to draw.")
    talk, errors = axes if axes is not None else new_figure(1, 2, height=3.4)[1]
    percent = 100 * np.array(balance.cross_talk)
    talk.imshow(np.log10(np.abs(percent) + 0.1), cmap="Blues", vmin=-1, vmax=3.5, aspect="auto")
    for (row, column), value in np.ndenumerate(percent):
        talk.text(column, row, f"{value:.1f}", ha="center", va="center", size=7)
    talk.set_xticks(range(len(balance.components)), balance.components, rotation=45, ha="right")
    talk.set_yticks(range(len(balance.inputs)), map(literal, balance.inputs))
    talk.set_title(f"response [%], condition {balance.condition or np.nan:.3g}", loc="left", size=9)
    talk.grid(False)
    fractions = 100 * np.array(balance.residuals) / np.ptp(balance.loads, axis=0)
    for name, column, marker in zip(balance.components, fractions.T, cycle(MARKERS)):
        errors.plot(np.arange(len(fractions)) + 1, column, marker, markersize=3, label=literal(name))
    errors.set(xlabel="load case", ylabel="residual [% of span]")
    if balance.simulated:
        mark_simulated(errors)
    add_legend(errors)
    return figure_of(talk)
