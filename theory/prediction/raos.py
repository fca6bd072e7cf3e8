"""RAOs predicted from a model."""

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.arrays import Floats, Integers
from ...core.conventions import Attr
from ...core.errors import NoResultError
from ...core.notices import Notice, with_warnings
from ...core.results import make_rao, rao_unit
from ...core.seas import SeaState, spread_directions
from ...core.waves import check_heading
from ..dynamics.frequency_grids import check_range, refined, usual_grid
from ..dynamics.labels import model_attributes
from ..dynamics.motion_solver import Equations, Solution
from ..dynamics.system import System, build_system
from ..model.model_file import Model
from .arguments import amplitudes_of, assumed_amplitude, check_one_linearisation, positive
from .at_speed import predict_at_speed
from .channels import PointLike, load_channels, motion_channels, point_of
from .checks import regular_wave_warnings, slack_lines
from .sea_spectra import SeaSpectrum, sea_of, trapezoid_weights


def solve_in_sea(
    system: System, sea: SeaSpectrum, heading: float, free: Integers | None = None
) -> tuple[Solution, Floats, list[Notice]]:
    """The response to each of a sea's components, and the sea's density (frequencies, headings) at them."""
    low, high = system.hydrodynamics.omega_range[0], system.highest_in_a_sea
    frequency, notices = sea.covered_by(system)
    omega = np.clip(refined(system, math.tau * frequency), low, high)
    frequency = np.clip(omega / math.tau, frequency[0], frequency[-1])
    offsets, fractions = spread_directions(sea.spreading)
    density = np.outer(sea.density(frequency), fractions)
    equations = Equations(system, omega, check_heading(heading) + offsets, free)
    return equations.in_sea(density * trapezoid_weights(frequency)[:, None]), density, notices


def predict(
    model: Model,
    periods: ArrayLike | None = None,
    *,
    heading: float = 0.0,
    at: PointLike | None = None,
    wave_amplitude: ArrayLike | None = None,
    sea: SeaState | xr.Dataset | None = None,
    quantity: str = "displacement",
    forces: bool = False,
    speed: float = 0.0,
) -> xr.Dataset:
    """A model's RAOs, by linear theory in the frequency domain.

    Parameters
    ----------
    model : Model
        The body, from `load_model`.
    periods : array_like, optional
        The waves' own periods in s. By default, a grid that is refined at resonances.
    heading : float, default 0.0
        The direction to which the waves travel, in rad from +x towards +y. For a ship, pi is head seas.
    at : sequence, optional
        The point (x, y, z) of the motions, in m or as texts such as "3 ft". By default, the centre of
        gravity.
    wave_amplitude : array_like, optional
        The amplitude in m for which drag is linearised: one, or one for each period. By default, a tenth of
        the cube root of the displaced volume, with a warning if the body has drag.
    sea : SeaState or xarray.Dataset, optional
        A sea state or a measured spectrum for which drag is linearised, in place of `wave_amplitude`.
    quantity : str, default "displacement"
        "displacement", "velocity", "acceleration", or "relative" for heave less the undisturbed surface.
    forces : bool, default False
        Whether to add the wave loads on the fixed body, with the moments about `at`.
    speed : float, default 0.0
        In m/s, along +x. A model of members has no theory for it.

    Returns
    -------
    xarray.Dataset
        `response` on `channel` and rising `frequency` (Hz), with `period` (s) beside it. It is complex and
        per unit wave amplitude. A positive phase leads the wave at the body's origin.

        - The channels are the free motions and the lines' tensions. `unit` gives each one's, such as m/m,
          rad/m or N/m.
        - With drag in regular waves, `linearised_amplitude` is in m.
        - At speed, `encounter_frequency` is in Hz, and negative where the ship overtakes the waves.
        - The attributes include `heading` (rad), `reference_point` (m) and `water_density` (kg/m^3).

    Notes
    -----
    The model file chooses the theory: slender members after Morison et al. (1950), the strips of Salvesen,
    Tuck and Faltinsen (1970), panels through Capytaine, or a solver's files. Drag is replaced by the linear
    drag that does equal work.
    """
    system = build_system(model)
    return predict_system(system, periods, heading, at, wave_amplitude, sea, quantity, forces, speed)


def predict_system(
    system: System,
    periods: ArrayLike | None,
    heading: float,
    at: PointLike | None,
    wave_amplitude: ArrayLike | None,
    sea: SeaState | xr.Dataset | None,
    quantity: str,
    forces: bool,
    speed: float = 0.0,
) -> xr.Dataset:
    """`predict`, for a system that is already built."""
    if speed:
        return predict_at_speed(system, periods, speed, heading, at, wave_amplitude, sea, quantity, forces)
    check_one_linearisation(wave_amplitude, sea)
    asked = usual_grid(system) if periods is None else math.tau / positive(periods, "a period")
    check_range(system, asked)
    omega, point = np.clip(asked, *system.hydrodynamics.omega_range), point_of(system, at)
    amplitudes, notices = amplitudes_of(system, omega, wave_amplitude), list(system.warnings)
    has_drag = bool(system.drag.coefficients.size or system.quadratic_damping.any())

    def solve(equations: Equations) -> Solution:
        if sea is None or not has_drag:
            return equations.in_regular_waves(amplitudes)
        in_sea, _, sea_notices = solve_in_sea(system, sea_of(sea), heading, equations.free)
        notices.extend(sea_notices)
        return equations.with_drag(in_sea.linear_drag)

    equations = Equations(system, omega, [check_heading(heading)])
    floating = solve(equations)
    channels = list(motion_channels(system, floating, point, quantity))
    if forces:
        fixed = Equations(system, omega, [heading], system.free[system.free >= 6])
        channels += load_channels(system, solve(fixed), point)
    if not channels:
        raise NoResultError(
            f"{system.model.source}: every motion is locked. Ask for the forces, or free one."
        )
    if has_drag and sea is None and wave_amplitude is None:
        notices.append(assumed_amplitude(amplitudes[0]))
    notices += regular_wave_warnings(equations, floating)
    if wave_amplitude is not None:
        notices += slack_lines(
            system, {c.name: (np.abs(c.response[:, 0]) * amplitudes).max() for c in channels}
        )

    frequency = asked / math.tau if periods is None else 1 / positive(periods, "a period")
    attributes = {Attr.HEADING: float(heading), Attr.REFERENCE_POINT: point.tolist(), Attr.QUANTITY: quantity}
    rao = make_rao(
        frequency,
        {channel.name: channel.response[:, 0] for channel in channels},
        {channel.name: rao_unit(channel.unit) for channel in channels},
        attrs=model_attributes(system, "rao") | attributes,
    )
    if has_drag and sea is None:
        described = {Attr.LONG_NAME: "wave amplitude for which drag is linearised", Attr.UNITS: "m"}
        rao["linearised_amplitude"] = (
            "frequency",
            amplitudes[np.argsort(frequency, kind="stable")],
            described,
        )
    return with_warnings(rao, notices)
