"""What `tanktest rao` adds for a model that is towed through the waves."""

import math
from pathlib import Path
from typing import Any

import click
import numpy as np
import xarray as xr

from ..core.conventions import Attr
from ..core.errors import InputError
from ..core.names import matches
from ..core.notices import Notice, WarningCode
from ..core.provenance import source_of
from ..core.run import channel_names, unit_of
from ..core.units import to_si
from ..core.waves import seas_name
from .output import print_table
from .records import Command, QuantityType


def _speed(ctx: click.Context, param: click.Parameter, value: str | None) -> float | str | None:
    is_name = value is not None and value.strip()[:1].isalpha()
    return value if value is None or is_name else QuantityType("m/s").convert(value, param, ctx)


def _heading(ctx: click.Context, param: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    has_unit = any(character.isalpha() or character == "°" for character in value)
    return to_si(value if has_unit else f"{value} deg", "rad") % math.tau


_OPTIONS = (
    click.option(
        "--speed", callback=_speed, metavar="U",
        help="The model's speed along +x, at the scale of the record; or the channel that has it.",
    ),
    click.option(
        "--heading", callback=_heading, metavar="DEG", help="Where the waves travel to: 180 is head seas."
    ),
    click.option(
        "--mount", type=click.Choice(["carriage", "tank"], case_sensitive=False),
        help="At speed, where the gauges stand. Found from the record if left out.",
    ),
    click.option(
        "--calm", type=click.Path(path_type=Path), metavar="FILE",
        help="A tow in calm water at the same speed, for the added resistance.",
    ),
    click.option("--force", metavar="NAME", help="The towing force, for --calm. Default: the only force."),
)  # fmt: skip


def towing_options(command: Command) -> Command:
    """Add the options of a run at speed."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def means_of(run: xr.Dataset, rao: xr.Dataset, calm: xr.Dataset | None, force: str | None) -> xr.Dataset:
    """The added resistance, and the sinkage and trim of channels that have those motions' roles or names."""
    from ..analysis.captive.tow_in_waves import tow_in_waves

    def known(role: str, unit: str) -> str | None:
        names = [name for name in channel_names(run) if unit_of(run[name]) == unit]
        marked = [name for name in names if run[name].attrs.get(Attr.ROLE) == role]
        found = marked or (names if unit == "N" else matches(role, names))
        return found[0] if len(found) == 1 else None

    if calm is not None and (force := force or known("force_x", "N")) is None:
        raise InputError(f"{source_of(run)}: --calm needs one towing force in newtons. Name it with --force.")
    return tow_in_waves(
        run, rao, force=force, calm=calm, heave=known("heave", "m"), pitch=known("pitch", "rad")
    )


def assumed_depth() -> Notice:
    """The warning for a run at speed whose depth is not known."""
    message = (
        "the water's depth is not given, and is taken as deep. At speed it sets the wave's own period. "
        "Give --depth H, or --depth deep."
    )
    return Notice(WarningCode.DEPTH_ASSUMED, message)


def _estimates(means: xr.Dataset) -> list[str]:
    return [str(name) for name in means if f"{name}_low" in means]


def towing_json(rao: xr.Dataset, means: xr.Dataset | None) -> dict[str, Any]:
    """`wave_period` is null where several waves are met at one period."""
    is_known = np.isfinite(rao["response"].values).any(axis=0)
    found = {"wave_period": np.where(is_known, rao["period"].values, np.nan)}
    if means is None:
        return found
    tow: dict[str, Any] = {name: means[name].item() for name in _estimates(means)}
    tow["intervals"] = {name: [means[f"{name}_{end}"].item() for end in ("low", "high")] for name in tow}
    tow["from_rest"] = bool(means.attrs[Attr.MEAN_IS_ZEROED])
    return found | {"speed": rao.attrs[Attr.SPEED], "mount": rao.attrs[Attr.MOUNT], "tow": tow}


def towing_text(rao: xr.Dataset) -> str:
    """The speed, the heading and the gauge's mount."""
    heading = rao.attrs[Attr.HEADING]
    mount = "on the carriage" if rao.attrs[Attr.MOUNT] == "carriage" else "fixed in the tank"
    seas = f"{seas_name(heading)} ({math.degrees(heading):g} deg)"
    return f"At {rao.attrs[Attr.SPEED]:.4g} m/s in {seas}, with the gauge {mount}"


def print_means(means: xr.Dataset) -> None:
    """A table of the added resistance, sinkage and trim, if there are any."""
    rows = []
    for name in _estimates(means):
        unit, values = (
            means[name].attrs[Attr.UNITS],
            [means[name + end].item() for end in ("", "_low", "_high")],
        )
        shown = ("deg", *map(math.degrees, values)) if unit == "rad" else (unit, *values)
        rows.append([means[name].attrs[Attr.LONG_NAME], *shown])
    if rows:
        click.echo()
        print_table(["mean", "unit", "value", "95 % from", "to"], rows)
