"""Response spectra in a sea, from a model or from an RAO."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...core.arrays import Complexes, Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.interpolation import interpolate_response, merge_repeats
from ...core.names import find_name
from ...core.notices import Notice, WarningCode, with_warnings
from ...core.provenance import inherited, source_of, with_history
from ...core.results import (
    phase_is_known,
    response_unit,
    result_channels,
)
from ...core.seas import SeaState
from ...core.waves import encounter_frequency
from ..dynamics.frequency_grids import even_grid
from ..dynamics.labels import model_attributes
from ..dynamics.system import System, build_system
from ..model.model_file import Model
from .channels import PointLike, motion_channels, point_of
from .checks import AT_REST, large_member, too_short, undamped_resonances
from .narrow_band import (
    TELLING,
    USUAL_CYCLES,
    ResponseDensity,
    beyond_linear_theory,
    moments_on_board,
    spectral_statistics,
)
from .raos import solve_in_sea
from .sea_at_speed import responses_at_speed
from .sea_spectra import (
    MOST_ENERGY_LOST,
    NOTICEABLE_ENERGY_LOST,
    SeaSpectrum,
    sea_of,
    trapezoid_weights,
    with_origin_of,
)

_MOST_FROM_SHORT_WAVES = 0.1  # of a channel's variance, which is 5 % of its amplitude
_SHARP_PEAK = 2  # times a neighbouring row; a resolved resonance has rows at 0.7 of its height either side
_MOST_FROM_PEAK = 0.2  # of a channel's variance


class SeaResponse:
    """A system solved once in a sea, from which any point's motion can be read."""

    def __init__(self, system: System, sea: SeaSpectrum, heading: float) -> None:
        self._system, self._heading = system, heading
        self._solution, self._waves, self._notices = solve_in_sea(system, sea, heading)

    def statistics(
        self, at: PointLike | None, quantity: str, cycles: float = USUAL_CYCLES, only: str | None = None
    ) -> xr.Dataset:
        """The spectra and statistics of the waves and of every channel, or `only` one."""
        system, point = self._system, point_of(self._system, at)
        channels = {c.name: c for c in motion_channels(system, self._solution, point, quantity)}
        names = [find_name(only, channels, what="channel", where=system.model.source)] if only else channels
        densities = [ResponseDensity("wave", "m", self._waves.sum(axis=1))] + [
            ResponseDensity(
                channel.name, channel.unit, (np.abs(channel.response) ** 2 * self._waves).sum(axis=1)
            )
            for channel in (channels[name] for name in names)
        ]
        attributes = {
            Attr.HEADING: self._heading,
            Attr.REFERENCE_POINT: point.tolist(),
            Attr.QUANTITY: quantity,
        }
        attributes = model_attributes(system, "response") | attributes
        result = spectral_statistics(self._solution.omega / math.tau, densities, cycles, attributes)
        return with_warnings(result, [*system.warnings, *self._notices, *self._warnings(result)])

    def _warnings(self, result: xr.Dataset) -> Iterator[Notice]:
        system, omega, names = self._system, self._solution.omega, result_channels(result)
        variances = result["density"].values * trapezoid_weights(omega / math.tau)
        rms = result["rms"].values
        # A motion that symmetry cancels is rounding error, of which any fraction may lie anywhere.
        real = rms > AT_REST * rms[0]
        real[0] = False
        fractions = variances[real] / rms[real, None] ** 2
        rough = np.array(names)[real][
            fractions[:, too_short(system, omega)].sum(axis=1) > _MOST_FROM_SHORT_WAVES
        ]
        if rough.size:
            yield large_member(system, f"They give over a tenth of the variance of {', '.join(rough)}.")
        telling = omega[(fractions > TELLING).any(axis=0)]
        yield from undamped_resonances(system, self._solution, telling)
        if telling.size:
            headings = self._solution.headings
            notices = [
                notice for h in headings for notice in system.hydrodynamics.warnings_at(telling, float(h))
            ]
            yield from {(notice.code, notice.channel): notice for notice in notices}.values()
        yield from beyond_linear_theory(system, result)


def _unresolved_peak(
    name: str, known: Floats, response: Complexes, frequency: Floats, variance: Floats
) -> list[Notice]:
    """With no phase, nothing tells how high a resonance rises between two rows of a table."""
    known, response = merge_repeats(known, np.abs(response).astype(complex))
    known, amplitude = known[np.isfinite(response)], response.real[np.isfinite(response)]
    for row in range(1, known.size - 1):
        lower, higher = sorted(amplitude[[row - 1, row + 1]])
        near = variance[(frequency > known[row - 1]) & (frequency < known[row + 1])].sum()
        if higher <= amplitude[row] > _SHARP_PEAK * lower and near > _MOST_FROM_PEAK * variance.sum():
            message = (
                f"the peak near {1 / known[row]:.3g} s is not resolved by the table's rows, and gives "
                f"{near / variance.sum():.0%} of the variance. It may be far higher. Add periods there, or "
                "phases."
            )
            return [Notice(WarningCode.COARSE_FREQUENCIES, message, name)]
    return []


def _from_rao(rao: xr.Dataset, sea: SeaSpectrum, cycles: float) -> xr.Dataset:
    where = source_of(rao)
    if "response" not in rao:
        raise InputError(f"{where}: is not an RAO. Give a model, or the result of `predict` or `rao`.")
    if sea.spreading is not None:
        raise InputError(f"{where}: an RAO is for one heading, and a spread sea needs many. Give the model.")
    known = rao["frequency"].values
    inside, notices = sea.within(known.min(), known.max(), where)
    frequency = np.union1d(even_grid(inside[0], inside[-1]), np.clip(known, inside[0], inside[-1]))
    frequency = np.union1d(
        inside, np.interp(np.arange(4 * frequency.size - 3) / 4, np.arange(frequency.size), frequency)
    )
    waves = sea.density(frequency)
    energy = waves * trapezoid_weights(frequency)

    def spectrum_of(name: str, unit: str | None, gain: Floats | float) -> ResponseDensity:
        on_board = None if met is None else moments_on_board(gain**2 * energy, met)
        return ResponseDensity(name, unit, gain**2 * waves, on_board)

    met = None
    if speed := rao.attrs.get(Attr.SPEED):
        if "encounter_frequency" not in rao.coords:
            raise InputError(
                f"{where}: is on the encounter frequency, and a sea on the waves' own. Give the model."
            )
        met = encounter_frequency(frequency, speed, rao.attrs[Attr.HEADING], rao.attrs.get(Attr.WATER_DEPTH))
    densities = [spectrum_of("wave", "m", 1.0)]
    for index, name in enumerate(result_channels(rao)):
        one = rao.isel(channel=index)
        unit, response = one["unit"].item(), one["response"].values
        gain = np.abs(interpolate_response(known, response, frequency, has_phase=phase_is_known(one)))
        if (masked := energy[np.isnan(gain)].sum() / energy.sum()) > NOTICEABLE_ENERGY_LOST:
            left_out = "The channel is left out" if masked > MOST_ENERGY_LOST else "They are left out"
            message = f"the RAO has no value for waves that hold {masked:.0%} of the energy. {left_out}."
            notices.append(Notice(WarningCode.SEA_OUTSIDE_RANGE, message, name))
        if masked <= MOST_ENERGY_LOST and name != "wave":
            densities.append(spectrum_of(name, response_unit(unit), np.nan_to_num(gain)))
            if not phase_is_known(one):
                notices += _unresolved_peak(
                    name, known, response, frequency, np.nan_to_num(gain) ** 2 * energy
                )
    if len(densities) == 1:
        raise NoResultError(
            f"{where}: no channel has values where this sea has its energy. Choose another sea."
        )
    attributes = inherited(rao) | {
        key: rao.attrs[key] for key in (Attr.REFERENCE_POINT, Attr.QUANTITY, Attr.SPEED) if key in rao.attrs
    }
    return with_history(
        with_warnings(spectral_statistics(frequency, densities, cycles, attributes), notices),
        "response in a sea",
    )


def response_in_sea(
    body: Model | xr.Dataset,
    sea: SeaState | xr.Dataset,
    *,
    heading: float | None = None,
    at: PointLike | None = None,
    quantity: str = "displacement",
    wave: str | None = None,
    band: tuple[float, float] | None = None,
    cycles: float = USUAL_CYCLES,
    speed: float = 0.0,
    resistance: bool = False,
) -> xr.Dataset:
    """The spectra and the statistics of a body's responses in a sea.

    Parameters
    ----------
    body : Model or xarray.Dataset
        A model, whose drag is linearised for this sea. Or an RAO, which has its own heading, point, quantity
        and speed.
    sea : SeaState or xarray.Dataset
        A sea state, or a measured `spectrum`, at the scale of the body.
    heading : float, optional
        The direction to which the waves travel, in rad. By default, that of a sea from the model file, or
        else 0.
    at : sequence, optional
        The point (x, y, z) of the motions, in m or as texts such as "3 ft". By default, the centre of
        gravity.
    quantity : str, default "displacement"
        "displacement", "velocity", "acceleration" or "relative", as in `predict`.
    wave : str, optional
        The wave's channel, in a measured spectrum with several.
    band : tuple, optional
        The lowest and the highest frequency of the integrals, in Hz. By default, 0.4 to 10 times the peak
        frequency, or all that was measured.
    cycles : float, optional
        The number of waves that the likeliest maximum is the largest of. By default, 1000.
    speed : float, default 0.0
        In m/s, along +x. Spectra stay on the waves' own frequencies, while `m2`, `m4` and `tz` are those felt
        on board.
    resistance : bool, default False
        Whether to add `mean_added_resistance`, in N.

    Returns
    -------
    xarray.Dataset
        On `channel`, in each channel's `unit`. The channel `wave` is the sea itself, over the same band.

        - `significant`, `highest_tenth`, `likeliest_maximum`: double amplitudes, from crest to trough.
        - `significant_amplitude`, which is half of `significant`, and the standard deviation `rms`.
        - `tz` (s), and the moments `m0`, `m2` and `m4` (`unit`^2 Hz^n).
        - `density` (`unit`^2/Hz), also on `frequency` (Hz).

    Notes
    -----
    A response's spectrum is the sea's times the squared RAO (St. Denis and Pierson, 1953). Heights follow
    Rayleigh's law (Longuet-Higgins, 1952).
    """
    if not 1 <= cycles < math.inf:
        raise InputError(f"cycles = {cycles:g}: give the number of waves met, at least 1.")
    waves = sea_of(sea, wave=wave, band=band)
    if isinstance(body, Model):
        heading = getattr(sea, "heading", 0.0) if heading is None else heading
        system = build_system(body)
        if speed or resistance:
            (result,) = responses_at_speed(system, waves, speed, heading, at, quantity, cycles, resistance)
        else:
            result = SeaResponse(system, waves, heading).statistics(at, quantity, cycles)
    elif heading is not None or at is not None or quantity != "displacement" or speed or resistance:
        raise InputError(
            f"{source_of(body)}: an RAO has its own speed, heading, point and quantity. Give the model."
        )
    else:
        result = _from_rao(body, waves, cycles)
    return with_origin_of(sea, result)
