"""The responses of a ship under way in a sea, and its mean added resistance."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.notices import Notice, with_warnings
from ..dynamics.labels import described, model_attributes
from ..dynamics.system import System
from ..speed.in_a_sea import SolvedSea
from ..speed.limits import (
    is_understated,
    resistance_warnings,
    riding_warning,
    source_warnings,
    speed_warnings,
)
from ..speed.ship import checked_speeds
from .at_speed import checked_headings, seas_at_speed
from .channels import PointLike, motion_channels, point_of
from .checks import AT_REST, undamped_resonances
from .narrow_band import TELLING, ResponseDensity, beyond_linear_theory, moments_on_board, spectral_statistics
from .sea_spectra import NOTICEABLE_ENERGY_LOST, SeaSpectrum, trapezoid_weights

_MOST_FROM_RIDING = 0.1  # of a channel's variance, which is 5 % of its amplitude
_MOST_IN_SHORT_WAVES = 1 / 3  # of the waves' energy; with less, those that move the ship make its resistance


def responses_at_speed(
    system: System,
    sea: SeaSpectrum,
    speed: float,
    headings: ArrayLike,
    at: PointLike | None,
    quantity: str,
    cycles: float,
    resistance: bool,
) -> Iterator[xr.Dataset]:
    """The spectra and statistics at each mean heading, as `response_in_sea` gives them."""
    speed, headings = checked_speeds(system, speed).item(), checked_headings(headings)
    frequency, seas, of_sea = seas_at_speed(system, sea, speed, headings)
    point = point_of(system, at)
    for heading, solved in zip(headings, seas, strict=True):
        units, variances, cut = _variances(system, solved, point, quantity)
        waves = solved.waves
        densities = [
            ResponseDensity(
                name,
                units[name],
                _density(frequency, waves.omega / math.tau, parts),
                moments_on_board(parts, waves.met / math.tau),
            )
            for name, parts in variances.items()
        ]
        attributes = model_attributes(system, "response") | {
            Attr.HEADING: float(heading),
            Attr.SPEED: speed,
            Attr.REFERENCE_POINT: point.tolist(),
            Attr.QUANTITY: quantity,
        }
        result = spectral_statistics(frequency, densities, cycles, attributes)
        notices = [*system.warnings, *of_sea, *speed_warnings(system, speed)]
        if resistance:
            force = solved.ship.added_resistance(solved.solution, solved.rows)
            mean = 2 * solved.variances @ np.where(waves.riding, 0, force)
            result["mean_added_resistance"] = described((), mean, "mean added resistance", "N")
            short = solved.variances[is_understated(system, waves, force)].sum() / solved.variances.sum()
            notices += resistance_warnings(np.array([heading]), short > _MOST_IN_SHORT_WAVES)
            cut.append("added resistance")
        notices += [*_warnings(system, solved, variances, cut), *beyond_linear_theory(system, result)]
        yield with_warnings(result, notices)


def _variances(
    system: System, solved: SolvedSea, point: Floats, quantity: str
) -> tuple[dict[str, str], dict[str, Floats], list[str]]:
    """Each channel's unit and its variance from each wave, and the channels that leave some waves out.

    A motion that nothing restores grows without bound as the encounter frequency falls to zero. Its sum over
    the waves would be whatever the grid made it, so the waves that the ship rides are left out of it.
    """
    adrift = {system.names[index] for index, mode in system.reported_modes.items() if not mode.omega}
    units, variances, cut = {"wave": "m"}, {"wave": solved.variances}, []
    for channel in motion_channels(system, solved.solution, point, quantity, solved.waves.surface_at(point)):
        units[channel.name] = channel.unit
        variances[channel.name] = parts = np.abs(channel.response[:, 0]) ** 2 * solved.variances
        if channel.name in adrift and not channel.unit.endswith("/s^2"):
            parts[solved.waves.riding] = 0
            cut += [channel.name] * bool(parts.sum() > AT_REST**2 * solved.variances.sum())
    return units, variances, cut


def _density(frequency: Floats, own: Floats, variances: Floats) -> Floats:
    """Each wave's variance is divided between the two frequencies beside its own."""
    place = np.interp(own, frequency, np.arange(frequency.size))
    below = np.minimum(place.astype(int), frequency.size - 2)
    upper = variances * (place - below)
    sums = np.bincount(np.append(below, below + 1), np.append(variances - upper, upper), frequency.size)
    return np.asarray(sums / trapezoid_weights(frequency))


def _warnings(
    system: System, solved: SolvedSea, variances: dict[str, Floats], cut: list[str]
) -> Iterator[Notice]:
    waves, total = solved.waves, solved.variances.sum()
    # A motion that symmetry cancels is rounding error, of which any fraction may lie anywhere.
    fractions = {
        name: parts / parts.sum()
        for name, parts in variances.items()
        if name != "wave" and parts.sum() > AT_REST**2 * total
    }
    least = TELLING / np.unique(waves.heading).size
    telling = waves[
        np.any([np.zeros(waves.omega.size, bool), *(f > least for f in fractions.values())], axis=0)
    ]
    yield from undamped_resonances(system, solved.solution, np.abs(telling.met))
    yield from source_warnings(system, telling)
    energy = solved.variances[waves.riding].sum() / total
    rough = [name for name, parts in fractions.items() if parts[waves.riding].sum() > _MOST_FROM_RIDING]
    cut = cut if energy > NOTICEABLE_ENERGY_LOST else []
    if cut or rough:
        consequence = f"These waves hold {energy:.0%} of the energy."
        consequence += f" They are left out of {', '.join(cut)}, which may be far larger." * bool(cut)
        consequence += f" They give over a tenth of the variance of {', '.join(rough)}." * bool(rough)
        yield riding_warning(waves[waves.riding], consequence)
