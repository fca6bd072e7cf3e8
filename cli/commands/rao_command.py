"""`tanktest rao`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np
import xarray as xr

from ...analysis.motions.rigid_body import rigid_body_motion, to_displacement
from ...analysis.response.raos import rao
from ...analysis.response.underway.carriage import with_travel
from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.netcdf import save
from ...core.notices import warnings_of, with_warnings
from ...core.provenance import is_simulated
from ...core.results import recorded_frequency, result_channel, result_channels
from ...core.run import find_channel, select_window
from ...core.sensors import Sensor
from ...core.units import to_si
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
from ..towing import assumed_depth, means_of, print_means, towing_json, towing_options, towing_text
from ..values import lengths
from ..wave_options import wave_keywords, wave_options, window_summary, window_text

_MOST_ROWS = 40


@click.command()
@record_options
@click.option("--wave", metavar="NAME", help="The gauge to measure against, taken to stand at the body.")
@wave_options
@click.option(
    "--waves-alone", type=click.Path(path_type=Path), metavar="FILE",
    help="The same waves without the body; --wave or --gauge then name its channels.",
)  # fmt: skip
@click.option(
    "--wavemaker",
    metavar="NAME",
    help="A channel of both runs that joins their clocks. At speed, one that shows the period.",
)
@towing_options
@click.option("--displacement", is_flag=True, help="Turn accelerations and velocities into displacements.")
@click.option(
    "--pair", metavar="PORT,STARBOARD,SPACING",
    help="Heave and roll from two vertical accelerometers, at +y and -y, SPACING metres apart.",
)  # fmt: skip
@click.option(
    "--accelerometer", "accelerometers", multiple=True, metavar="NAME=AXIS,X,Y,Z",
    help="An accelerometer along x, y or z at this place, for the motions at the origin. Repeatable.",
)  # fmt: skip
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE.nc", help="Save the RAOs.")
@json_option
@plot_option
def command(
    record: Record,
    waves_alone: Path | None,
    calm: Path | None,
    force: str | None,
    displacement: bool,
    pair: str | None,
    accelerometers: tuple[str, ...],
    output: Path | None,
    as_json: bool,
    plot: Path | None,
    **given: Any,
) -> None:
    """Response amplitude operators: amplitude and phase lead per unit wave amplitude, with 95 % intervals.

    The kind of wave, its period and the steady window are found from the record. With both --start and
    --end, all that lies between is used.

    \b
    tanktest rao run.csv --wave WP --channel Heave
    tanktest rao run.csv --gauge WP_2=-2.05 --gauge WP_3=-1.8 --depth 1 --pair ACC_PS,ACC_SB,0.26
    tanktest rao run.csv --gauge WP=-2 --depth 2.5 --speed 1.2 --heading 180 --calm calm.csv
    """
    if given["wavemaker"] and waves_alone is None and not given["speed"]:
        raise InputError("--wavemaker joins this run's clock to that of --waves-alone. Add that, or drop it.")
    sensors = _sensors(pair, accelerometers)
    if not given["speed"] and (calm or force or given["mount"]):
        raise InputError("--calm, --force and --mount belong to a run at speed. Add --speed and --heading.")
    whole = run = record.read_on_one_clock()
    if given["speed"] and (record.start is not None or record.end is not None):
        # The zeros and the carriage's travel count from the start of the record.
        whole = with_travel(replace(record, start=None, end=None).read_on_one_clock(), given["speed"])
        run = select_window(whole, record.start, record.end).assign_attrs(run.attrs)
    alone = None if waves_alone is None else record.read_file(waves_alone)
    sensors = {find_channel(run, name): sensor for name, sensor in sensors.items()}
    channels = [*record.channels, *sensors]
    measured = rao(run, channels, waves_alone=alone, **wave_keywords(record, run, given))
    means = None
    if given["speed"]:
        means = means_of(whole, measured, None if calm is None else record.read_file(calm), force)
        has_depth = given["depth"] is not None or Attr.WATER_DEPTH in run.attrs
        measured = with_warnings(measured, [*warnings_of(means), *([] if has_depth else [assumed_depth()])])
        means = record.at_size(means)
    result = _with_motions(measured, sensors, record.channels) if sensors else measured
    result = record.at_size(
        to_displacement(result) if displacement and _integrable(result, sensors) else result
    )
    if output is not None:
        save(result, output)
    if plot is not None:
        from ...campaigns.figures.response import plot_run
        from ...campaigns.figures.style import save_figure

        save_figure(plot_run(run, measured, result), plot)
    if as_json:
        found = _json(result) | ({} if given["speed"] is None else towing_json(result, means))
        print_json(found | left_out_json(result), warnings_of(result), simulated=is_simulated(result))
    else:
        _print(result)
        if means is not None:
            print_means(means)
        print_left_out(result)
        print_warnings(warnings_of(result), simulated=is_simulated(result))


def _integrable(result: xr.Dataset, sensors: dict[str, Sensor]) -> bool:
    return not sensors or any("/s" in str(unit) for unit in result["unit"].values)


def _sensors(pair: str | None, accelerometers: tuple[str, ...]) -> dict[str, Sensor]:
    placed: list[tuple[str, str, list[float]]] = []
    if pair is not None:
        parts = [part.strip() for part in pair.split(",")]
        if len(parts) != 3 or not (spacing := to_si(parts[2], "m")) > 0:
            raise InputError(f"--pair {pair}: give two names and their spacing, like ACC_PS,ACC_SB,0.26.")
        placed += [(parts[0], "z", [0, spacing / 2, 0]), (parts[1], "z", [0, -spacing / 2, 0])]
    for text in accelerometers:
        name, _, place = text.rpartition("=")
        axis, _, position = place.strip().lower().partition(",")
        if not name.strip() or axis not in ("x", "y", "z"):
            raise InputError(f"--accelerometer {text}: give its name, axis and place, like ACC=y,0,0,-0.05.")
        placed.append((name.strip(), axis, lengths(position, 3)))
    if len({name for name, _, _ in placed}) < len(placed):
        raise InputError("an accelerometer is named twice. Give each one place.")
    return {
        name: Sensor.model_validate({"role": f"acceleration_{axis}", "position": position})
        for name, axis, position in placed
    }


def _with_motions(measured: xr.Dataset, sensors: dict[str, Sensor], kept: tuple[str, ...]) -> xr.Dataset:
    """The motions, after those channels that were asked for by name."""
    motions = rigid_body_motion(measured, sensors)
    others = [str(result_channel(measured, name)["channel"].item()) for name in kept]
    if not others:
        return motions
    taken = [name for name in result_channels(motions) if name in others]
    renamed = [f"{name} (accelerometers)" if name in taken else name for name in result_channels(motions)]
    parts = [measured.sel(channel=others), motions.assign_coords(channel=np.array(renamed, dtype=object))]
    joined = xr.concat(
        parts, "channel", data_vars="minimal", coords="minimal", compat="override", join="exact"
    )
    own = [notice for notice in warnings_of(measured) if notice.channel in others]
    return with_warnings(joined.assign_attrs(motions.attrs), own)


def _columns(one: xr.Dataset) -> dict[str, Any]:
    response = one["response"].values
    phase = np.angle(response, deg=True) if one.attrs[Attr.HAS_PHASE] else np.full(response.shape, np.nan)
    return {
        "amplitude": np.abs(response),
        "amplitude_low": one["amplitude_low"].values,
        "amplitude_high": one["amplitude_high"].values,
        "phase_deg": phase,
        "phase_margin_deg": np.degrees(one["phase_margin"].values),
        "coherence": one["coherence"].values,
    }


def _height_interval(result: xr.Dataset) -> list[float]:
    return [result[f"incident_hm0_{end}"].item() for end in ("low", "high")]


def _json(result: xr.Dataset) -> dict[str, Any]:
    channels = {}
    for name in result_channels(result):
        one = result_channel(result, name)
        regular = {key: one[key].values for key in ("harmonics", "mean", "explained") if key in one}
        channels[name] = {"unit": one["unit"].item() or None, **_columns(one), **regular}
    wave: dict[str, Any] = {
        key: result[key].values for key in ("reflection", "incident_hm0") if key in result
    }
    if "incident_hm0" in result:
        wave["intervals"] = {"incident_hm0": _height_interval(result)}
    if "wave_amplitude" in result:
        wave["incident_amplitude"] = result["wave_amplitude"].values[0]
    return {**window_summary(result), "period": 1 / recorded_frequency(result), **wave, "channels": channels}


def _print(result: xr.Dataset) -> None:
    click.secho(f"RAOs in {window_text(result)}", bold=True)
    if is_towed := "encounter_frequency" in result.coords:
        click.echo(towing_text(result))
    header = ["amplitude", "95 % from", "to", "phase [deg]", "+-", "coherence"]
    each = {name: result_channel(result, name) for name in result_channels(result)}
    unit = result.attrs.get(Attr.WAVE_UNIT) or "(unit unknown)"
    if "wave_amplitude" in result:
        reflection = f", reflection {result['reflection'].item():.2f}" if "reflection" in result else ""
        amplitude = result["wave_amplitude"].item()
        met = f", met every {1 / recorded_frequency(result).item():.4g} s" if is_towed else ""
        click.echo(
            f"Period {result['period'].item():.4g} s{met}, wave amplitude {amplitude:.4g} {unit}{reflection}"
        )
        rows = [
            [
                name,
                one["unit"].item() or "unknown",
                *(column[0] for column in _columns(one).values()),
                *_beyond(one),
                _explained(one),
            ]
            for name, one in each.items()
        ]
        mean = "mean drift" if result.attrs[Attr.MEAN_IS_ZEROED] else "mean"
        print_table(["channel", "unit", *header, "2nd/1st", "3rd/1st", mean, "explained"], rows)
        return
    low, high = _height_interval(result)
    height = f"{result['incident_hm0'].item():.4g} {unit} (95 %: {low:.3g} to {high:.3g})"
    segments = result.attrs[Attr.SEGMENTS]
    click.echo(
        f"Incident Hm0 {height}, {f'{segments} segments' if segments > 1 else 'the record as a whole'}"
    )
    periods = {"period [s]": result["period"].values}
    periods |= {"met every [s]": 1 / recorded_frequency(result)} if is_towed else {}
    stride = -(-result.sizes["frequency"] // _MOST_ROWS)
    for name, one in each.items():
        table = np.column_stack([*periods.values(), *_columns(one).values()])
        title = f"\n{name} [{one['unit'].item() or 'unit unknown'}]"
        title += f", which explains {_explained(one)} of its variance" if "explained" in one else ""
        print_table([*periods, *header], _thinned(table, stride, len(periods)).tolist(), title=title)
    if stride > 1:
        click.echo(f"\nAbout one frequency in {stride} is shown, with the peak. --json and -o give all.")


def _explained(one: xr.Dataset) -> str:
    return f"{100 * float(one['explained']):.0f} %" if "explained" in one else "-"


def _beyond(one: xr.Dataset) -> list[str]:
    first, *higher = one["harmonics"].values
    fractions = [f"{amplitude / first:.1%}" if first > 0 and amplitude >= 0 else "-" for amplitude in higher]
    unit = str(one["unit"].item()).removesuffix(f"/{one.attrs[Attr.WAVE_UNIT]}")
    mean = float(one["mean"])
    return [*fractions, f"{mean:.3g} {unit}".strip() if np.isfinite(mean) else "-"]


def _thinned(table: Floats, stride: int, amplitude_column: int) -> Floats:
    peak = int(np.argmax(np.nan_to_num(table[:, amplitude_column])))
    return table[peak % stride :: stride]
