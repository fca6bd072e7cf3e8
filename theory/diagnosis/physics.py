"""For each kind of physics that a theory may leave out, the size that fits best."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.conventions import DOFS
from ..correlation.at_speed import is_met_in_order
from ..correlation.pairing import motion_of
from ..correlation.resonance import Resonance, resonance_in
from .corrections import COUPLED, Correction, mode_change, shortness
from .evidence import distinct_frequencies
from .hypotheses import ChannelFit
from .likelihood import logarithm, median
from .setup_errors import FEWEST_FREQUENCIES

_SAME_RESONANCE = 0.05  # relative; peaks so close in two coupled motions are one mode
_LEAST_DAMPING_CHANGE = 1.6  # factor; less is an ordinary error
_LEAST_PERIOD_CHANGE = 0.05  # in the logarithm; the usual tolerance of a natural period
_MOST_DAMPING = 0.5  # of critical; with more there is no resonance to speak of
# Standard deviations of the remedies, in their logarithms. None beyond `_FARTHEST` of them is offered.
_USUAL_DAMPING = 1.5  # viscosity often gives several times the damping of potential flow
_USUAL_PERIOD = 0.12  # an added mass or a metacentric height that is a quarter off
_USUAL_IN_LONG_WAVES = 0.2  # of the wave force, where buoyancy and inertia set it
_USUAL_GROWTH = 0.45  # of its error, from the longest waves to the shortest, where diffraction sets it
_USUAL_PHASE = 0.25, 1.5  # rad, and rad for each unit of that error: a force seldom turns at the same size
_FARTHEST = 3.5
_LARGEST_PHASE = math.pi / 2  # rad; diffraction does not turn a force further
_IN_EVERY_MOTION = 1.5  # cost of an error of the wave force that all motions share
_LARGEST_REFLECTION = 0.5  # of the wave; no beach is worse
_FARTHEST_REFLECTOR = 15.0  # median wavelengths
_FEWEST_FOR_RIPPLE = 7  # frequencies; a ripple has three values to fit


def mode_changes(fits: tuple[ChannelFit, ...]) -> Iterator[tuple[Correction, ...]]:
    """Another damping, another natural period, and both, for the resonance that these channels show."""
    first, channels = fits[0], tuple(fit.name for fit in fits)
    if (mode := _own_resonance(first)) is None:
        return
    more = np.geomspace(0.25, max(_MOST_DAMPING / mode.damping, 1), 30)
    longer = np.exp(_FARTHEST * _USUAL_PERIOD * np.linspace(-1, 1, 43))

    def damping(factor: float) -> Correction:
        rarity = 0.5 * (math.log(factor) / _USUAL_DAMPING) ** 2
        return Correction("damping", (factor - 1) * mode.damping, channels, None, first.source, mode, rarity)

    def period(factor: float) -> Correction:
        rarity = 0.5 * (math.log(factor) / _USUAL_PERIOD) ** 2
        return Correction("natural_period", factor, channels, None, first.source, mode, rarity)

    def best(dampings: Floats, periods: Floats) -> tuple[float, float]:
        costs = np.zeros((dampings.size, periods.size))
        for fit in fits:
            met, predicted = fit.theory.curve.as_met(fit.frequency), fit.theory.predicted[None, None]
            change = _log_changes(
                mode, fit.theory.is_lag, *(tuple(one.tolist()) for one in (met, dampings, periods))
            )
            costs += fit.rough_cost(
                fit.errors_between(logarithm(fit.measured[None, None]), logarithm(predicted) + change)
            )
        row, column = np.unravel_index(costs.argmin(), costs.shape)
        return float(dampings[row]), float(periods[column])

    damped, shifted = best(more, longer)
    damped, shifted = best(damped * np.geomspace(0.85, 1 / 0.85, 9), shifted * np.linspace(0.985, 1.015, 7))
    alone = best(np.ones(1), longer)[1]
    other_damping = abs(math.log(damped)) > math.log(_LEAST_DAMPING_CHANGE)
    if other_damping:
        yield (damping(damped),)
    if abs(math.log(alone)) > _LEAST_PERIOD_CHANGE:
        yield (period(alone),)
    if other_damping and abs(math.log(shifted)) > _LEAST_PERIOD_CHANGE:
        yield damping(damped), period(shifted)


@lru_cache(maxsize=32)  # most hypotheses try the same
def _log_changes(mode: Resonance, is_lag: bool, *axes: tuple[float, ...]) -> Floats:
    """By part, damping factor, period factor and frequency."""
    met, dampings, periods = map(np.array, axes)
    change = mode_change(met, mode, (dampings[:, None, None] - 1) * mode.damping, periods[:, None])
    return logarithm(change.conj() if is_lag else change)


def _own_resonance(fit: ChannelFit) -> Resonance | None:
    """Surge shows the resonance of pitch, and sway that of roll: such a peak is not their own."""

    def resonance(source: str) -> Resonance | None:
        curve = fit.theory.curves[source]
        # A body resonates at the frequency that it feels, which in following seas several waves share.
        if not is_met_in_order(met := curve.as_met(curve.frequency)):
            return None
        return resonance_in(met, curve.values, curve.has_phase, curve.as_met(fit.frequency))

    if motion_of(fit.source) not in DOFS or (own := resonance(fit.source)) is None:
        return None
    owners = [
        resonance(dof)
        for dof, coupled in COUPLED.items()
        if fit.source in coupled and dof in fit.theory.curves and dof not in fit.evidence.at_rest
    ]
    return (
        None
        if any(one and abs(one.frequency / own.frequency - 1) < _SAME_RESONANCE for one in owners)
        else own
    )


def _weights(fit: ChannelFit, errors: Complexes) -> Floats:
    """For least squares on these errors, in which a wild point counts for little."""
    allowed = fit.channel.noise[0] ** 2 + (fit.evidence.flaws.amplitude / 2) ** 2
    return np.asarray(1 / (allowed + np.abs(errors) ** 2 / 4))


def excitation(fits: tuple[ChannelFit, ...], channels: tuple[str, ...]) -> Iterator[Correction]:
    """A wave force that is off by a factor which changes smoothly with the wavenumber."""
    if distinct_frequencies(np.concatenate([fit.frequency for fit in fits])) < FEWEST_FREQUENCIES:
        return
    errors = np.concatenate([fit.errors for fit in fits])
    short = np.concatenate([shortness(fit.channel.wavenumber) for fit in fits])
    rising = np.concatenate([fit.channel.wavenumber / fit.channel.wavenumber.max() for fit in fits])
    edges = np.cumsum([fit.frequency.size for fit in fits])[:-1]
    left = errors - median(errors.real)
    for _ in range(3):
        weights = np.concatenate([_weights(*pair) for pair in zip(fits, np.split(left, edges), strict=True)])
        growth, long = np.polyfit(short, errors.real, 1, w=np.sqrt(weights))
        phase = np.sum(weights * rising * errors.imag) / np.sum(weights * rising**2)
        left = errors - (long + growth * short + 1j * phase * rising)
    usual_phase = _USUAL_PHASE[0] + _USUAL_PHASE[1] * min(abs(long + growth / 2), _USUAL_GROWTH)
    size = math.hypot(long / _USUAL_IN_LONG_WAVES, growth / _USUAL_GROWTH, phase / usual_phase)
    if size < _FARTHEST and abs(phase) < _LARGEST_PHASE:
        value = math.exp(long), math.exp(long + growth), float(phase)
        yield Correction(
            "excitation", value, channels, rarity=size**2 / 2 + _IN_EVERY_MOTION * (not channels)
        )


def steep_waves(fits: tuple[ChannelFit, ...]) -> Iterator[Correction]:
    """Steep waves outrun linear theory between the gauge and the body. Nothing is fitted."""
    if any(fit.channel.steep_phase.any() for fit in fits):
        yield Correction("steep_waves", max(float(fit.channel.steepness.max()) for fit in fits) / math.pi)


def reflection(fits: tuple[ChannelFit, ...], channels: tuple[str, ...]) -> Iterator[Correction]:
    """A ripple along the wavenumber, from a wave that returns from some distance."""
    if distinct_frequencies(np.concatenate([fit.frequency for fit in fits])) < _FEWEST_FOR_RIPPLE:
        return
    k = np.concatenate([fit.channel.wavenumber for fit in fits])
    ripples = [fit.errors - median(fit.errors.real) - 1j * median(fit.errors.imag) for fit in fits]
    weights = np.concatenate([_weights(*pair) for pair in zip(fits, ripples, strict=True)])
    distinct, place = np.unique(k, return_inverse=True)
    pointers = np.zeros(distinct.size, complex)
    np.add.at(pointers, place, weights * np.concatenate(ripples) / weights.sum())
    # A nearer reflector gives less than two ripples, which a smooth flaw would give as well.
    nearest, farthest = math.tau / np.ptp(k), _FARTHEST_REFLECTOR * math.tau / median(k)
    distances = np.arange(nearest, farthest, max(0.15 / np.ptp(k), farthest / 1500))
    phases = np.outer(2 * distances, distinct).astype(np.float32)  # single precision is quicker
    sizes = np.cos(phases) @ pointers + 1j * (np.sin(phases) @ pointers)
    if sizes.size and abs(size := sizes[best := np.abs(sizes).argmax()]) < _LARGEST_REFLECTION:
        yield Correction(
            "tank_reflection", (float(abs(size)), float(distances[best]), float(np.angle(size))), channels
        )
