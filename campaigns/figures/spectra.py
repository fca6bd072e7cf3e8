"""Figures of spectra, and of a wave calibration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.display_units import display_unit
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

_SHOWN_FRACTION = 0.99  # of the variance in the band


def plot_spectrum(
    spectrum: xr.Dataset,
    channels: str | Sequence[str] | None = None,
    axes: Axes | Sequence[Axes] | None = None,
) -> Figure:
    """Draw spectral densities with their 95 % intervals.

    Parameters
    ----------
    spectrum : xarray.Dataset
        From `spectrum`.
    channels : str or list of str, optional
        The channels to draw. By default, all.
    axes : Axes or list of Axes, optional
        One for all channels, or one for each of their units. By default, a new figure with a panel for each
        unit.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    chosen = [result_channel(spectrum, name) for name in as_names(channels) or result_channels(spectrum)]
    units = list(dict.fromkeys(str(one["unit"].item()) for one in chosen))
    if axes is None:
        panels = new_figure(len(units), height=0.8 + 2.3 * len(units))[1]
    else:
        panels = [axes] if isinstance(axes, Axes) else list(axes)
    for number, panel in enumerate(panels[: len(units)]):
        own = units[number:] if number == len(panels) - 1 else [units[number]]
        _draw_panel(panel, [one for one in chosen if one["unit"].item() in own], own)
        if is_simulated(spectrum):
            mark_simulated(panel)
    return figure_of(panels[0])


def plot_wave_calibration(calibration: xr.Dataset, axes: Axes | None = None, *, units: str = "si") -> Figure:
    """Draw a measured spectrum against its target and the fitted JONSWAP, with the verdict.

    Parameters
    ----------
    calibration : xarray.Dataset
        The result of a wave calibration run, from `runs/ID` of a report's `results.nc`.
    axes : Axes, optional
        Where to draw. By default, on a new figure.
    units : str, default "si"
        "si" or "us": the units on the axes.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.
    """
    axes = axes or new_figure()[1][0]
    one, (length, factor) = calibration.isel(channel=0), display_unit("m", units)
    one = one.assign({name: factor**2 * values for name, values in one.items() if "density" in str(name)})
    measured = f"measured: Hs {factor * one['hm0'].item():.3g} {length}, Tp {one['tp'].item():.3g} s"
    _draw_density(axes, one, measured, COLOURS[0])
    target = f"target: Hs {factor * one['target_hs'].item():.3g} {length}, Tp {one['target_tp'].item():.3g} s"
    fitted = (
        f"fitted JONSWAP: Tp {one['fitted_tp'].item():.3g} s, "
        f"\N{GREEK SMALL LETTER GAMMA} {one['fitted_gamma'].item():.2g}"
    )
    axes.plot(one["frequency"], one["target_density"], ":", color="black", linewidth=1.4, label=target)
    axes.plot(one["frequency"], one["fitted_density"], "--", color=COLOURS[1], linewidth=1.2, label=fitted)
    verdicts = (
        f"{label} {100 * one[f'{key}_error'].item():+.1f} % "
        f"({'pass' if one[f'{key}_passed'].item() else 'FAIL'}, "
        f"limit {100 * one[f'{key}_tolerance'].item():g} %)"
        for key, label in (("hs", "Hs"), ("tp", "Tp"))
    )
    axes.set_title(f"{literal(str(one['channel'].item()))}: {', '.join(verdicts)}", loc="left", fontsize=9)
    _finish(axes, 3.5 / min(one["target_tp"].item(), one["fitted_tp"].item()), str(length))
    if is_simulated(calibration):
        mark_simulated(axes)
    return figure_of(axes)


def _draw_panel(axes: Axes, channels: list[xr.Dataset], units: list[str]) -> None:
    for number, one in enumerate(channels):
        height = f"{one['hm0'].item():.3g} {one['unit'].item()}".rstrip()
        label = literal(f"{one['channel'].item()}: Hm0 {height}, Tp {one['tp'].item():.3g} s")
        line = LINES[(number + number // len(COLOURS)) % len(LINES)]
        _draw_density(axes, one, label, COLOURS[number % len(COLOURS)], line)
    _finish(axes, max(_highest_shown(one) for one in channels), units[0] if len(units) == 1 else "unit")


def _draw_density(axes: Axes, one: xr.Dataset, label: str, colour: str, line: Any = "-") -> None:
    # Far fewer points than a long record has; a report holds hundreds of these figures.
    shown = one.isel(frequency=one["frequency"].values <= 4 * _highest_shown(one))
    frequency = shown["frequency"].values
    axes.fill_between(
        frequency, shown["density_low"], shown["density_high"], color=colour, alpha=0.15, linewidth=0
    )
    axes.plot(frequency, shown["density"], linestyle=line, color=colour, linewidth=1.1, label=label)


def _highest_shown(one: xr.Dataset) -> float:
    frequency = one["frequency"].values
    in_band = (frequency >= one["band_low"].item()) & (frequency <= one["band_high"].item())
    energy = np.cumsum(np.nan_to_num(one["density"].values) * in_band)
    reach = frequency[np.searchsorted(energy, _SHOWN_FRACTION * energy[-1])]
    return float(min(max(1.1 * reach, 2.5 / one["tp"].item()), frequency[-1]))


def _finish(axes: Axes, highest: float, unit: str) -> None:
    squared = f"{unit}\N{SUPERSCRIPT TWO}" if unit.isalpha() else f"({unit})\N{SUPERSCRIPT TWO}"
    axes.set(xlim=(0, highest), ylim=(0, None), xlabel="frequency [Hz]; the 95 % interval is shaded")
    axes.set_ylabel(axis_label("spectral density", f"{squared}/Hz" if unit else None))
    add_legend(axes)
