"""RAOs and added resistance of a ship under way, at one speed and heading or at many."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, with_warnings
from ...core.results import encounter_coordinate, make_rao, rao_unit
from ...core.seas import SeaState
from ...core.waves import check_heading
from ..dynamics.frequency_grids import check_range, usual_grid
from ..dynamics.labels import described, model_attributes
from ..dynamics.motion_solver import Solution
from ..dynamics.system import System, build_system
from ..model.model_file import Model
from ..speed.encounters import Encounters, resonance_band, with_resonances
from ..speed.in_a_sea import SolvedSea, solve_seas
from ..speed.limits import (
    is_understated,
    resistance_warnings,
    riding_warning,
    source_warnings,
    speed_warnings,
)
from ..speed.ship import ShipInWaves, checked_speeds
from .arguments import amplitudes_of, assumed_amplitude, check_one_linearisation, positive
from .channels import PointLike, load_channels, motion_channels, point_of
from .checks import slack_lines, undamped_resonances
from .sea_spectra import SeaSpectrum, sea_of

_MOST_CASES = 500_000  # of speed, heading and period together, which take about 2 GB
_DIMENSIONS = ("speed", "heading", "frequency")


def seas_at_speed(
    system: System, sea: SeaSpectrum, speed: float, headings: Floats
) -> tuple[Floats, Iterator[SolvedSea], list[Notice]]:
    """The sea's frequencies in Hz, the ship solved at each mean heading, and warnings about the sea."""
    frequency, notices = sea.covered_by(system)
    omega = np.clip(math.tau * frequency, *system.hydrodynamics.omega_range)
    return (
        frequency,
        solve_seas(system, omega, sea.density(frequency), sea.spreading, speed, headings),
        notices,
    )


def predict_speeds(
    model: Model,
    periods: ArrayLike | None = None,
    *,
    speeds: ArrayLike,
    headings: ArrayLike,
    at: PointLike | None = None,
    wave_amplitude: ArrayLike | None = None,
    quantity: str = "displacement",
    forces: bool = False,
    resistance: bool = False,
) -> xr.Dataset:
    """A ship's RAOs at many speeds and headings, for little more work than one `predict`.

    Parameters
    ----------
    model : Model
        A ship from `load_model`, with no members. Added resistance needs its `[[section.stations]]`.
    periods : array_like, optional
        The waves' own periods in s. By default, a grid that suits the hull.
    speeds : array_like
        In m/s, along +x.
    headings : array_like
        The directions to which the waves travel, in rad. Pi is head seas.
    at : sequence, optional
        The point (x, y, z) of the motions, in m or as texts such as "3 ft". By default, the centre of
        gravity.
    wave_amplitude : array_like, optional
        The amplitude in m for which drag is linearised, as in `predict`.
    quantity : str, default "displacement"
        "displacement", "velocity", "acceleration" or "relative", as in `predict`.
    forces : bool, default False
        Whether to add the wave loads on the restrained hull, as in `predict`.
    resistance : bool, default False
        Whether to add the added resistance.

    Returns
    -------
    xarray.Dataset
        On `speed`, `heading` and `frequency` (Hz):

        - `response`: complex, per unit wave amplitude, also on `channel`, in its `unit`.
        - `encounter_frequency`: in Hz, negative where the ship overtakes the waves.
        - `added_resistance`, if asked for: per wave amplitude squared, in N/m^2, positive astern.

    Notes
    -----
    By the strip theory of Salvesen, Tuck and Faltinsen (1970). Added resistance follows Gerritsma and
    Beukelman (1972).
    """
    system = build_system(model)
    return rao_table(
        system, periods, speeds, headings, at, wave_amplitude, None, quantity, forces, resistance
    )


def predict_at_speed(
    system: System,
    periods: ArrayLike | None,
    speed: float,
    heading: float,
    at: PointLike | None,
    wave_amplitude: ArrayLike | None,
    sea: SeaState | xr.Dataset | None,
    quantity: str,
    forces: bool,
    resistance: bool = False,
) -> xr.Dataset:
    """An RAO as `predict` gives it, with the attribute `speed` and the coordinate `encounter_frequency`."""
    table = rao_table(system, periods, speed, heading, at, wave_amplitude, sea, quantity, forces, resistance)
    stated = {Attr.KIND: "rao", Attr.SPEED: float(speed), Attr.HEADING: float(heading)}
    return table.isel(speed=0, heading=0, drop=True).assign_attrs(stated)


def _frequencies(system: System, periods: ArrayLike | None, speeds: Floats, headings: Floats) -> Floats:
    if periods is not None:
        return 1 / positive(periods, "a period")
    omega = usual_grid(system)
    if speeds.size == headings.size == 1:
        omega = with_resonances(omega, resonance_band(system), headings[0], speeds[0], system.depth)
    return omega / math.tau


def _in_sea(
    ship: ShipInWaves, sea: SeaSpectrum, speeds: Floats, headings: Floats
) -> tuple[Solution, list[Notice]]:
    """The regular waves' solution, with drag linearised for the sea at each speed and heading."""
    drags: list[Floats] = []
    for speed in speeds:
        _, solved, notices = seas_at_speed(ship.system, sea, speed, headings)
        drags += [one.solution.linear_drag[0] for one in solved]
    return ship.equations().with_drag(np.repeat(drags, ship.waves.omega.size // len(drags), axis=0)), notices


def rao_table(
    system: System,
    periods: ArrayLike | None,
    speeds: ArrayLike,
    headings: ArrayLike,
    at: PointLike | None,
    wave_amplitude: ArrayLike | None,
    sea: SeaState | xr.Dataset | None,
    quantity: str,
    forces: bool,
    resistance: bool,
) -> xr.Dataset:
    """`predict_speeds`, for a system that is already built."""
    check_one_linearisation(wave_amplitude, sea)
    speeds, headings = checked_speeds(system, speeds), checked_headings(headings)
    frequency, point = _frequencies(system, periods, speeds, headings), point_of(system, at)
    check_range(system, math.tau * frequency)
    order, shape = np.argsort(frequency, kind="stable"), (speeds.size, headings.size, frequency.size)
    if math.prod(shape) > _MOST_CASES:
        raise InputError(f"{math.prod(shape):,} cases are over the limit of {_MOST_CASES:,}. Ask for fewer.")
    frequency, amplitudes = frequency[order], amplitudes_of(system, frequency, wave_amplitude)[order]
    omega = np.clip(math.tau * frequency, *system.hydrodynamics.omega_range)
    waves = Encounters.of_all(omega, headings, speeds, system.depth)
    ship, each_amplitude = ShipInWaves(system, waves), np.broadcast_to(amplitudes, shape).ravel()
    has_drag = bool(system.quadratic_damping.any())
    if has_drag and sea is not None:
        floating, notices = _in_sea(ship, sea_of(sea), speeds, headings)
    else:
        floating = ship.equations().in_regular_waves(each_amplitude)
        notices = [assumed_amplitude(amplitudes[0])] if has_drag and wave_amplitude is None else []
    channels = list(motion_channels(system, floating, point, quantity, waves.surface_at(point)))
    if forces:
        channels += load_channels(system, ship.equations(fixed=True).in_regular_waves(each_amplitude), point)
    if not channels:
        raise NoResultError(
            f"{system.model.source}: every motion is locked. Ask for the forces, or free one."
        )
    notices += [*speed_warnings(system, speeds.max()), *source_warnings(system, waves)]
    notices += undamped_resonances(system, floating, np.abs(waves.met))
    if waves.riding.any():
        consequence = "Do not use the results there, least of all surge, sway and yaw."
        notices.append(riding_warning(waves[waves.riding], consequence))
    if wave_amplitude is not None:
        swings = {one.name: (np.abs(one.response[:, 0]) * each_amplitude).max() for one in channels}
        notices += slack_lines(system, swings)

    attributes = model_attributes(system, "rao") | {
        Attr.REFERENCE_POINT: point.tolist(),
        Attr.QUANTITY: quantity,
    }
    units = {one.name: rao_unit(one.unit) for one in channels}
    table = make_rao(frequency, dict.fromkeys(units, 0), units, attrs=attributes)
    responses = np.array([one.response[:, 0] for one in channels])
    # Where the ship overtakes the waves their phase runs backwards. A positive phase must still lead in time.
    responses = np.where(waves.met < 0, responses.conj(), responses).reshape(-1, *shape)
    table["response"] = (("channel", *_DIMENSIONS), responses, table["response"].attrs)
    table = table.assign_coords(
        speed=described("speed", speeds, "speed", "m/s"),
        heading=described("heading", headings, "heading", "rad"),
        **encounter_coordinate(waves.met.reshape(shape) / math.tau, _DIMENSIONS),
    )
    if has_drag and sea is None:
        text = "wave amplitude for which drag is linearised"
        table["linearised_amplitude"] = described("frequency", amplitudes, text, "m")
    if resistance:
        text = "added resistance per wave amplitude squared"
        force = ship.added_resistance(floating)
        table["added_resistance"] = described(_DIMENSIONS, force.reshape(shape), text, "N/m^2")
        notices += resistance_warnings(
            headings, periods is not None and bool(is_understated(system, waves, force).any())
        )
    return with_warnings(table.assign_attrs({Attr.KIND: "rao_table"}), [*system.warnings, *notices])


def checked_headings(headings: ArrayLike) -> Floats:
    """The headings as a flat array, if there are some and all can be radians."""
    if not np.size(headings):
        raise InputError("give at least one heading.")
    return np.array([check_heading(one) for one in np.ravel(headings)])


def added_resistance(
    model: Model,
    periods: ArrayLike | None = None,
    *,
    speed: float,
    heading: float = math.pi,
    wave_amplitude: ArrayLike | None = None,
) -> xr.Dataset:
    """A ship's mean added resistance in regular waves.

    Parameters
    ----------
    model : Model
        A ship from `load_model`, with no members. Added resistance needs its `[[section.stations]]`.
    periods : array_like, optional
        The waves' own periods in s. By default, a grid that is refined at resonances.
    speed : float
        In m/s, along +x.
    heading : float, optional
        The direction to which the waves travel, in rad. By default pi, which is head seas.
    wave_amplitude : array_like, optional
        The amplitude in m for which drag is linearised, as in `predict`.

    Returns
    -------
    xarray.Dataset
        The RAOs of `predict`, with `added_resistance` on `frequency`. It is per wave amplitude squared, in
        N/m^2, and positive astern.

    Notes
    -----
    By the radiated energy, as in Gerritsma and Beukelman (1972). Reflection at the bow is left out, so it is
    too low in short waves.
    """
    system = build_system(model)
    return predict_at_speed(
        system, periods, speed, heading, None, wave_amplitude, None, "displacement", False, True
    )
