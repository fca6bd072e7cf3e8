"""`tanktest predict`: natural periods and RAOs from a model file."""

import math
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import DOFS, Attr
from ...core.errors import InputError
from ...core.names import find_name
from ...core.netcdf import save
from ...core.notices import warnings_of
from ...core.units import split_quantity, to_si
from ...theory.drift.in_a_sea import DriftResponse
from ...theory.drift.regular_waves import mean_drift_of
from ...theory.dynamics.labels import described
from ...theory.dynamics.modes import periods_of
from ...theory.dynamics.statics import static_properties
from ...theory.dynamics.system import System, build_system
from ...theory.hydrodynamics import BEAM_SEAS
from ...theory.model.model_file import Model, load_model
from ...theory.model.study_tables import NamedSea
from ...theory.prediction.at_speed import predict_at_speed, rao_table
from ...theory.prediction.channels import QUANTITIES
from ...theory.prediction.narrow_band import USUAL_CYCLES
from ...theory.prediction.raos import predict_system
from ...theory.prediction.response_statistics import SeaResponse
from ...theory.prediction.sea_at_speed import responses_at_speed
from ...theory.prediction.sea_spectra import sea_of
from ...theory.speed.ship import hull_of
from ...theory.studies.polar import speed_polar
from ..output import json_option, plot_option, print_json, print_table, print_warnings
from ..predictions import (
    add_drift_fields,
    prediction_fields,
    print_drift,
    print_rao,
    print_response,
    print_slow_motion,
    print_statics,
    statics_fields,
)
from ..speed_tables import show_speed_table
from ..values import listed_values

_POLAR_SPEEDS = 6  # from zero to the one that is given
_BEAM_TOLERANCE = 1e-3  # rad; allows for 90 deg typed in rounded radians


# The RAOs, the response in a sea, the mean drift, and the slow motion.
_Results = tuple[xr.Dataset, xr.Dataset | None, xr.Dataset | None, xr.Dataset | None]


class _Request(NamedTuple):
    system: System
    periods: Floats | None
    point: list[str] | None
    amplitude: float | None
    sea: NamedSea | None
    quantity: str
    forces: bool
    drift: bool


def heading_in_radians(text: str) -> float:
    """A heading as typed: in degrees, unless it carries its unit."""
    number, unit = split_quantity(text)
    return math.remainder(to_si(text, "rad"), 2 * math.tau) if unit else math.radians(math.fmod(number, 360))


def _sea(model: Model, name: str | None, hs: str | None, tp: str | None) -> NamedSea | None:
    if name is None and hs is None and tp is None:
        return None
    if name is not None and hs is None and tp is None:
        return model.named_seas[find_name(name, model.named_seas, what="sea", where=model.source)]
    if name is not None or hs is None or tp is None or min(to_si(hs, "m"), to_si(tp, "s")) <= 0:
        raise InputError("give a sea either with --sea NAME, or with --hs and --tp, both above zero.")
    return NamedSea(hs=to_si(hs, "m"), tp=to_si(tp, "s"))


def _with_reflection(model: Model, rao: xr.Dataset, amplitude: float | None) -> xr.Dataset:
    from ...theory.prediction.section_waves import reflection_and_transmission

    if abs(rao.attrs[Attr.HEADING] - math.pi / 2) > _BEAM_TOLERANCE:
        raise InputError("reflection and transmission are for beam waves. Add --heading 90.")
    waves = reflection_and_transmission(model, rao["period"].values, wave_amplitude=amplitude)
    waves = waves[["response"]].assign_coords(frequency=rao["frequency"], period=rao["period"])
    return xr.concat([rao[["response"]], waves], "channel", join="override")


def _at_rest(request: _Request, heading: float) -> _Results:
    system, periods, point, amplitude, sea, quantity, forces, drift = request
    if drift and sea and quantity != "displacement":
        raise InputError("the mean and slow motions of --drift are displacements. Leave --quantity out.")
    rao = predict_system(system, periods, heading, point, amplitude, sea, quantity, forces)
    mean = mean_drift_of(system, periods, heading, point, amplitude, sea) if drift else None
    drifted = DriftResponse(system, sea_of(sea), heading) if drift and sea else None
    slow, in_sea = (drifted.statistics(point), drifted.system) if drifted else (None, system)
    response = SeaResponse(in_sea, sea_of(sea), heading).statistics(point, quantity) if sea else None
    return rao, response, mean, slow


def _at_speed(request: _Request, speed: float, heading: float, rao_is_shown: bool) -> _Results:
    system, periods, point, amplitude, sea, quantity, forces, drift = request
    # At rest, strips give their drift in beam seas only. At other headings they give added resistance.
    if not speed and not (drift and hull_of(system) and abs(math.cos(heading)) > BEAM_SEAS):
        rao, response, mean, slow = _at_rest(request, heading)
        rao.coords["encounter_frequency"] = described(
            "frequency", rao["frequency"].values, "encounter frequency", "Hz"
        )
        return rao.assign_attrs({Attr.SPEED: 0.0}), response, mean, slow
    rao = predict_at_speed(system, periods, speed, heading, point, amplitude, sea, quantity, forces, drift)
    if sea is None:
        return rao, None, None, None
    if not rao_is_shown:
        del rao.attrs[Attr.WARNINGS]
    seas = responses_at_speed(system, sea_of(sea), speed, heading, point, quantity, USUAL_CYCLES, drift)
    return rao, next(seas), None, None


def _over_speeds(
    request: _Request, speeds: list[float], headings: list[float] | None, polar: bool
) -> xr.Dataset:
    system, periods, point, amplitude, sea, quantity, forces, drift = request
    if polar and not (sea and speeds):
        raise InputError("--polar needs --speed and a sea. Give the sea with --sea, or with --hs and --tp.")
    if sea is None:
        return rao_table(
            system, periods, speeds, headings or [], point, amplitude, None, quantity, forces, drift
        )
    if periods is not None or forces or amplitude is not None:
        raise InputError(
            "several speeds or headings give either RAOs or the responses in a sea. With a sea, leave out "
            "--period, --forces and --wave-amplitude."
        )
    if polar and len(speeds) == 1:
        speeds = list(np.unique(np.linspace(0, speeds[0], _POLAR_SPEEDS)))
    return speed_polar(
        system.model, sea, speeds=speeds, headings=headings, at=point, quantity=quantity, resistance=drift
    )


def _in_order(result: xr.Dataset, periods: Floats) -> xr.Dataset:
    """In the order in which the periods were asked for, or else in rising period."""
    if not periods.size:
        return result.sortby("period")
    result = result.isel(frequency=np.searchsorted(result["frequency"].values, 1 / periods))
    return result.assign_coords(period=("frequency", periods))


def _print(
    natural: dict[str, float],
    rao: xr.Dataset,
    response: xr.Dataset | None,
    statics: xr.Dataset | None,
    drift: xr.Dataset | None,
    slow: xr.Dataset | None,
    as_json: bool,
    periods_given: bool,
) -> None:
    notices = list(dict.fromkeys(one for part in (rao, response, drift, slow) for one in warnings_of(part)))
    if as_json:
        fields = {"natural_periods": dict.fromkeys(DOFS) | natural, **prediction_fields(rao, response)}
        if drift is not None:
            add_drift_fields(fields, drift, slow)
            if Attr.SPEED in rao.attrs:
                fields["added_resistance"] = -fields["drift"]["force_x"]
        print_json(fields if statics is None else fields | {"statics": statics_fields(statics)}, notices)
        return
    print_table(["mode", "natural period [s]"], natural.items())
    if periods_given or (response is None and statics is None):
        print_rao(rao)
    if drift is not None and (periods_given or response is None):
        print_drift(drift)
    if response is not None:
        print_response(response)
    if slow is not None:
        print_slow_motion(slow)
    if statics is not None:
        print_statics(statics)
    print_warnings(notices)


@click.command()
@click.argument("model_file", metavar="MODEL.toml", type=click.Path(path_type=Path))
@click.argument("more_periods", nargs=-1, metavar="")
@click.option(
    "--period", "periods", multiple=True, metavar="T", help="A wave period; repeatable. Default: a grid."
)
@click.option(
    "--heading",
    "headings",
    multiple=True,
    metavar="DEG",
    help="Where the waves travel to, from +x towards +y. Default: 0.",
)
@click.option(
    "--speed",
    "speeds",
    multiple=True,
    metavar="U",
    help="The ship's speed along +x, so 180 deg is head seas. With it, speeds and headings may be lists.",
)
@click.option("--polar", is_flag=True, help="In a sea, give every heading, at speeds from zero to --speed.")
@click.option(
    "--at", metavar="X,Y,Z", help="The point whose motion is given. Default: the centre of gravity."
)
@click.option(
    "--quantity",
    type=click.Choice(QUANTITIES, case_sensitive=False),
    default="displacement",
    help="What is given of the motion.",
)
@click.option("--forces", is_flag=True, help="Also give the wave loads on the fixed body.")
@click.option("--reflection", is_flag=True, help="Also give a [section]'s reflection and transmission.")
@click.option(
    "--drift",
    is_flag=True,
    help="Also give the mean drift loads; in a sea, mean and slow motion; at speed, added resistance.",
)
@click.option("--statics", is_flag=True, help="Also give displacement, metacentric heights and stiffnesses.")
@click.option("--wave-amplitude", metavar="A", help="The amplitude for which drag is linearised.")
@click.option("--sea", metavar="NAME", help="Give the response in one of the file's [[seas]].")
@click.option("--hs", metavar="H", help="With --tp, give the response in this JONSWAP sea.")
@click.option("--tp", metavar="T", help="That sea's peak period.")
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="RAO.nc", help="Save the RAOs.")
@plot_option
@json_option
def command(
    model_file: Path,
    more_periods: tuple[str, ...],
    periods: tuple[str, ...],
    headings: tuple[str, ...],
    speeds: tuple[str, ...],
    polar: bool,
    at: str | None,
    quantity: str,
    forces: bool,
    reflection: bool,
    drift: bool,
    statics: bool,
    wave_amplitude: str | None,
    sea: str | None,
    hs: str | None,
    tp: str | None,
    output: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Natural periods and RAOs from a model file. A value may carry its unit, as in "18 ft"."""
    velocities = [to_si(speed, "m/s") for text in speeds for speed in listed_values(text)]
    directions = [heading_in_radians(one) for text in headings for one in listed_values(text)]
    if len(directions) > 1 and not velocities:
        raise InputError("a prediction is for one heading. Run the command once for each, or add --speed.")
    if reflection and (any(velocities) or polar or len(directions) > 1):
        raise InputError("reflection and transmission are for a section at rest. Leave --speed out.")
    model = load_model(model_file)
    system, waves = build_system(model), _sea(model, sea, hs, tp)
    seconds = np.array(
        [to_si(period, "s") for text in periods + more_periods for period in listed_values(text)]
    )
    usual = math.pi / 2 if reflection or (drift and model.section) else 0.0
    usual = math.pi if drift and velocities and hull_of(system) else usual
    direction = directions[0] if directions else waves.heading if waves and sea else usual
    point = None if at is None else listed_values(at)
    amplitude = None if wave_amplitude is None else to_si(wave_amplitude, "m")
    forces |= system.free.size == 0
    asked = seconds if seconds.size else None
    request = _Request(system, asked, point, amplitude, waves, quantity, forces, drift)
    if polar or len(velocities) > 1 or len(directions) > 1:
        if statics:
            raise InputError("--statics is for the body at rest. Leave out the speeds and headings.")
        table = _over_speeds(request, velocities, directions or (None if polar else [direction]), polar)
        show_speed_table(table if waves else _in_order(table, seconds), output, plot, as_json)
        return
    if velocities:
        is_shown = bool(seconds.size or as_json or output or plot)
        rao, response, mean, slow = _at_speed(request, velocities[0], direction, is_shown)
    else:
        rao, response, mean, slow = _at_rest(request, direction)
    natural = periods_of(system)
    if reflection:
        rao = _with_reflection(model, rao, amplitude)
    if output:
        save(rao, output)
    if plot:
        from ...campaigns.figures.predictions import plot_prediction
        from ...campaigns.figures.style import save_figure

        save_figure(plot_prediction(rao, natural), plot)

    at_rest = static_properties(model) if statics else None
    mean = None if mean is None else _in_order(mean, seconds)
    _print(natural, _in_order(rao, seconds), response, at_rest, mean, slow, as_json, bool(seconds.size))
