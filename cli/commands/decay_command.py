"""tanktest decay"""

import dataclasses
import math
from pathlib import Path
from typing import Any

import click

from ...analysis.free_decay.estimate import Decay, decay, decay_from_peaks
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.results import field_units
from ...core.run import channel_names
from ..output import (
    json_option,
    left_out_json,
    plot_option,
    print_json,
    print_left_out,
    print_table,
    print_warnings,
)
from ..records import Record, record_options

_QUANTITIES = (
    "period", "natural_period", "log_decrement", "zeta", "zeta_linear", "quadratic", "equilibrium", "drift",
    "amplitude", "cycles", "second_period", "friction", "explained", "added_mass", "added_mass_uncorrected",
    "damping", "linear_damping", "quadratic_damping",
)  # fmt: skip
_BY_CYCLE = ("start", "period", "amplitude", "log_decrement", "zeta")
_PLAIN_UNITS = {
    "1/(m)": "1/m", "1/(rad)": "1/rad", "(m)/s": "m/s", "(rad)/s": "rad/s", "kg/s": "N*s/m",
    "kg*m^2/s": "N*m*s/rad", "kg/m": "N*s^2/m^2",
}  # fmt: skip


def _only_channel(record: Record, names: list[str]) -> str:
    chosen = record.channels or names
    if len(chosen) != 1:
        raise InputError(
            f"{record.path}: a decay is of one channel. Give --channel, one of {', '.join(chosen)}."
        )
    return chosen[0]


def _as_json(result: Decay) -> dict[str, Any]:
    fields = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    data = fields.pop("data")
    by_cycle = {key: data[f"cycle_{key}"].values[::2] for key in _BY_CYCLE if f"cycle_{key}" in data}
    return fields | {
        "by_cycle": by_cycle,
        "size": data.attrs.get(Attr.SIZE),
        "scale": data.attrs.get(Attr.SCALE),
        **left_out_json(result),
    }


def _row(result: Decay, name: str, unit: str | None) -> tuple[str, ...]:
    value, interval = getattr(result, name), result.intervals.get(name)
    digits = 4
    if interval and value and interval[1] > interval[0]:  # enough to show the interval's width
        digits = min(max(math.ceil(math.log10(abs(value) / (interval[1] - interval[0]))) + 2, 3), 6)
    span = f"{interval[0]:.{digits}g} to {interval[1]:.{digits}g}" if interval else "-"
    return name, f"{value:.{digits}g}", "unknown" if unit is None else _PLAIN_UNITS.get(unit, unit), span


def _print(result: Decay) -> None:
    units, data = field_units(result), result.data
    title = "From two peaks"
    if result.channel is not None:
        title = f"{result.channel}: released at {result.release:.2f} s, "
        title += f"fitted from {result.start:.2f} to {result.end:.2f} s"
    if data.attrs.get(Attr.SIZE) == "full":
        title += f"; values at full scale, 1:{data.attrs.get(Attr.SCALE, 1):g}"
    rows = [
        _row(result, name, units.get(name, "")) for name in _QUANTITIES if getattr(result, name) is not None
    ]
    print_table(("quantity", "value", "unit", "95 % interval"), rows, title=title)
    if by_cycle := _as_json(result)["by_cycle"]:
        click.echo()
        header = (
            "cycle",
            "start [s]",
            "period [s]",
            f"amplitude [{result.unit or '?'}]",
            "log_decrement",
            "zeta",
        )
        print_table(header, [(n, *row) for n, row in enumerate(zip(*by_cycle.values(), strict=True), 1)])
    print_left_out(result)
    print_warnings(result.warnings, simulated=result.simulated)


@click.command("decay")
@record_options
@click.option("--peaks", nargs=2, metavar="FIRST LAST", help="In place of FILE: two peaks, from equilibrium.")
@click.option("--cycles", type=float, metavar="N", help="The cycles between the two peaks.")
@click.option("--period", metavar="S", help="The period by stopwatch, with --peaks.")
@click.option("--mass", metavar="M", help="The body's mass, or moment of inertia, for added mass.")
@click.option("--stiffness", metavar="K", help="Its stiffness, in N/m or N*m/rad, or with a unit.")
@plot_option
@json_option
def command(
    record: Record,
    peaks: tuple[str, str] | None,
    cycles: float | None,
    period: str | None,
    mass: str | None,
    stiffness: str | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Natural period and damping from a free decay. The release and the window are found unaided.

    \b
    tanktest decay roll.csv --channel roll --plot roll.png
    tanktest decay --peaks "9 in" "1.35 in" --cycles 4 --period 7.5 --scale 13
    """
    has_file = bool(click.get_current_context().params["file"])
    if has_file and not (peaks or cycles or period):
        run = record.read()
        result = decay(run, _only_channel(record, channel_names(run)), mass=mass, stiffness=stiffness)
    elif peaks and cycles is not None and not has_file:
        result = decay_from_peaks(*peaks, cycles, period=period, mass=mass, stiffness=stiffness)
    else:
        raise InputError("give either a FILE, or stopwatch readings as --peaks FIRST LAST --cycles N.")
    result = record.at_size(result)
    if plot:
        from ...campaigns.figures.decay import plot_decay
        from ...campaigns.figures.style import save_figure

        save_figure(plot_decay(result), plot)
    if as_json:
        print_json(_as_json(result), result.warnings, simulated=result.simulated)
    else:
        _print(result)


# Stopwatch readings need no file.
next(parameter for parameter in command.params if parameter.name == "file").required = False
