"""The options and the output that the `rao` and `reflection` commands share."""

import math
from typing import Any

import click
import xarray as xr

from ..core.conventions import Attr
from ..core.errors import InputError
from ..core.provenance import source_of
from .records import Command, QuantityType, Record


def _gauges(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> dict[str, float]:
    gauges: dict[str, float] = {}
    for value in values:
        name, _, distance = (part.strip() for part in value.rpartition("="))
        if not (name and distance):
            raise click.BadParameter(f"'{value}' is not NAME=X. Write it like WP_2=-2.05.")
        if name in gauges:
            raise click.BadParameter(f"{name} is given twice. Keep one.")
        gauges[name] = QuantityType("m").convert(distance, param, ctx)
    return gauges


def _depth(ctx: click.Context, param: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    is_deep = value.strip().lower() in ("deep", "inf", "infinite")
    return math.inf if is_deep else QuantityType("m", positive=True).convert(value, param, ctx)


gauge_option = click.option(
    "--gauge", "gauges", multiple=True, callback=_gauges, metavar="NAME=X",
    help="A gauge X metres down-wave of the body (negative in front). Repeatable.",
)  # fmt: skip
depth_option = click.option(
    "--depth", callback=_depth, metavar="H", help="The water's depth in metres, or 'deep'."
)
_OPTIONS = (
    gauge_option,
    depth_option,
    click.option(
        "--kind", type=click.Choice(["regular", "irregular"], case_sensitive=False),
        help="The kind of wave. Found from the record if left out.",
    ),
    click.option(
        "--period", type=QuantityType("s", positive=True), metavar="S",
        help="A regular wave's own period, at the scale of the record. Found if left out.",
    ),
    click.option(
        "--resolution", type=QuantityType("Hz", positive=True), metavar="HZ",
        help="The step in frequency for irregular waves, as measured. Chosen if left out.",
    ),
    click.option(
        "--no-check", is_flag=True, help="Skip the quality checks."
    ),
)  # fmt: skip


def wave_options(command: Command) -> Command:
    """Add the options that describe the gauges and the wave; they arrive as the keywords of `rao`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def wave_keywords(record: Record, run: xr.Dataset, given: dict[str, Any]) -> dict[str, Any]:
    """The keywords for `rao` or `reflection`. A window typed at both ends is used whole."""
    if any(given["gauges"].values()) and given["depth"] is None and Attr.WATER_DEPTH not in run.attrs:
        raise InputError(
            f"{source_of(run)}: does not give the water's depth, which sets the wavelength. "
            "Give --depth H, or --depth deep."
        )
    keywords = {key: value for key, value in given.items() if key != "no_check"}
    return {
        **keywords,
        "check": not given["no_check"],
        "find_window": record.start is None or record.end is None,
    }


def window_summary(result: xr.Dataset) -> dict[str, Any]:
    """The JSON keys that say what was analysed. The window is on the record's own clock."""
    window = [result.attrs[Attr.WINDOW_START], result.attrs[Attr.WINDOW_END]]
    return {"kind": result.attrs[Attr.WAVE_KIND], "window": window}


def window_text(result: xr.Dataset) -> str:
    """The same in words."""
    attrs = result.attrs
    cycles = f" ({attrs[Attr.CYCLES]} cycles)" if Attr.CYCLES in attrs else ""
    size = (
        f", at full scale (1:{attrs[Attr.SCALE]:g})"
        if attrs.get(Attr.SIZE) == "full" and Attr.SCALE in attrs
        else ""
    )
    span = f"{attrs[Attr.WINDOW_START]:.1f} to {attrs[Attr.WINDOW_END]:.1f} s"
    return f"{attrs[Attr.WAVE_KIND]} waves, {span}{cycles}{size}"
