"""A ship's responses in a sea, over speed and heading."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.display_units import display_unit
from ...core.errors import InputError
from ...core.names import as_names
from ...core.provenance import is_simulated
from ...core.results import result_channel, result_channels
from .style import PAGE_WIDTH, NotebookFigure, axis_label, mark_simulated

_STILL = 1e-9  # SI units; less is rounding noise
_WIDEST_SECTOR = math.radians(45)  # rad; one heading says nothing of those further off
_ARC_STEPS = 6  # in which a sector's edge is drawn
_COLUMNS = 3


def plot_polar(polar: xr.Dataset, channels: str | Sequence[str] | None = None) -> Figure:
    """Draw a ship's significant double amplitudes, with speed outwards and head seas at the top.

    Parameters
    ----------
    polar : xarray.Dataset
        From `speed_polar`.
    channels : str or list of str, optional
        The channels to draw. By default, all that move.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure.
    """
    polar = polar.assign_coords(heading=np.mod(polar["heading"].values, math.tau).round(9))
    polar = polar.drop_duplicates(["speed", "heading"]).sortby(["speed", "heading"])
    panels = []
    for name in as_names(channels) or result_channels(polar)[1:]:
        one = result_channel(polar, name)
        unit, factor = display_unit(one["unit"].item())
        if channels or one["significant"].max() > _STILL:
            panels.append((axis_label(name, unit), factor * one["significant"].values))
    if "mean_added_resistance" in polar:
        force = polar["mean_added_resistance"].values
        factor, unit = (1e-3, "kN") if np.abs(force).max() > 1e3 else (1, "N")
        panels.append((axis_label("mean added resistance", unit), factor * force))
    if not panels:
        raise InputError("nothing moves at these speeds and headings, so there is nothing to plot.")

    speeds, headings = polar["speed"].values, polar["heading"].values
    rings, angles = _ring_edges(speeds), _sector_edges(headings)
    columns = min(len(panels), _COLUMNS) if len(panels) != 4 else 2
    rows = -(-len(panels) // columns)
    figure = NotebookFigure(figsize=(PAGE_WIDTH, 0.7 + rows * min(8.4 / columns, 4)), layout="constrained")
    marked = np.nonzero(polar["unreliable"].values)
    for index, (label, values) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, index, projection="polar", theta_offset=-math.pi / 2)
        low, high = min(values.min(), 0), values.max()
        # Where the theory fails its values may be huge, and would flatten the rest.
        if (sound := values[polar["unreliable"].values == 0]).size and sound.max() > _STILL:
            low, high = min(sound.min(), 0), sound.max()
        cells = np.pad(
            np.repeat(values[..., None], _ARC_STEPS, 2), [(0, 0), (0, 0), (0, 1)], constant_values=np.nan
        )
        mesh = axes.pcolormesh(
            angles,
            rings,
            cells.reshape(speeds.size, -1)[:, :-1],
            cmap="YlGnBu",
            vmin=low,
            vmax=high,
            rasterized=True,
        )
        axes.plot(
            headings[marked[1]], speeds[marked[0]], "x", color="#D55E00", markersize=2.5, markeredgewidth=0.7
        )
        axes.set(ylim=(rings[0], rings[-1]), xticks=np.radians(range(0, 360, 45)))
        axes.set_yticks([tick for tick in MaxNLocator(3).tick_values(0, rings[-1]) if 0 < tick < rings[-1]])
        axes.set_rlabel_position(157.5)  # type: ignore[attr-defined]
        axes.tick_params(labelsize=7, pad=0)
        for text in axes.get_yticklabels():
            text.set_bbox({"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.6})
        axes.grid(color="0.5", linewidth=0.3)
        ends = ["neither", "max", "min", "both"][int(values.max() > high) + 2 * int(values.min() < low)]
        bar = figure.colorbar(mesh, ax=axes, location="bottom", shrink=0.8, pad=0.03, extend=ends)
        bar.set_label(label, size=8)
        bar.ax.tick_params(labelsize=7)
        if is_simulated(polar):
            mark_simulated(axes)
    title = (
        f"Predicted significant double amplitude ({polar.attrs[Attr.QUANTITY]})\n"
        "Rings are speed in m/s. 180\N{DEGREE SIGN} is head seas."
    )
    figure.suptitle(title + " A cross marks where the theory is unreliable." * bool(marked[0].size), size=9)
    return figure


def _ring_edges(speeds: Floats) -> Floats:
    steps = np.diff(speeds) if speeds.size > 1 else np.array([speeds[0] or 1.0])
    edges = np.concatenate([speeds[:1] - steps[0] / 2, speeds[:-1] + steps / 2, speeds[-1:] + steps[-1] / 2])
    return np.asarray(edges)


def _sector_edges(headings: Floats) -> Floats:
    """Points along each heading's arc. Between one arc and the next lies a gap, which may have no width."""
    gaps = np.diff(headings, append=headings[0] + math.tau)
    reach = np.minimum(gaps, min(float(np.median(gaps)), _WIDEST_SECTOR)) / 2
    return np.linspace(headings - np.roll(reach, 1), headings + reach, _ARC_STEPS + 1, axis=1).ravel()
