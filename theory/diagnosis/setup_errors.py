"""For each kind of set-up error and each place where it could be, the value that fits best."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats
from ...core.conventions import DOFS, GRAVITY
from ..correlation.pairing import motion_of
from .corrections import Correction
from .evidence import distinct_frequencies, instrument_of, levers_of
from .hypotheses import ChannelFit, Hypothesis, froude_power, phase_rate
from .likelihood import logarithm, median, rough_costs, wrapped

_LENGTHS = {
    1e3: "mm and m",
    100.0: "cm and m",
    10.0: "mm and cm",
    1 / 0.3048: "ft and m",
    1 / 0.0254: "inches and m",
}
_LOADS = {1e3: "kilonewtons and newtons", GRAVITY: "kilograms force and newtons"}
FEWEST_FREQUENCIES = 3  # for a fitted value, which can meet fewer by chance
_FEW_FREQUENCIES = 5  # so few can be met by chance with a delay of whole turns
_FEWEST_OTHERS = 3  # points in other runs, for their median to mean something
_STANDS_OUT = 2  # times the other runs' median error; less is a fault that all runs have
_ONE_RUN = 2.0  # cost of an error that comes and goes, beyond that of choosing the run
_BETWEEN_SENSORS = -1.5  # cost of a gain between two sensors: they often differ, and no physics can be why
_BARELY = 3.0  # cost of an error that is no more than an ordinary flaw. It falls to nothing at:
_CLEAR_GAIN = 1.3  # ordinary flaws, or 37 %
_CLEAR_PHASE = 2.0  # ordinary flaws, or 40 deg
_CLEAR_SCALE = 4.0  # least changes of scale, or periods that are 40 % off
_LEAST_SCALE_CHANGE = 1.18  # factor; less is an ordinary error in the periods
_SHOWS = 2.0  # standard deviations of a point; a move along an axis that changes none so much is not known
_UNPREDICTED = 4.0  # rough cost of a point beyond the prediction: as if it were seven tolerances off
_FINER = np.linspace(-1.5, 1.5, 41)  # steps of a first search for a delay, in which a second one looks
# No remedy beyond these is offered.
_LARGEST_GAIN = 6.0  # factor; an amplifier's range or a swapped calibration sheet. More is a unit
_MOST_TURNS = 6.0  # median periods of delay, or median wavelengths to a gauge: 25 m for waves of 1.6 s
_FARTHEST_POINT = 0.5  # median wavelengths; a body is tested in waves longer than itself
_USUAL_POINT = 0.15  # median wavelengths, as a standard deviation
_LARGEST_SCALE = 300.0  # factor; no model is smaller
_SCALES = np.geomspace(1 / _LARGEST_SCALE, _LARGEST_SCALE, 191)


def unit_factors(name: str, unit: str) -> dict[float, str]:
    """The factors by which a channel's unit gets mistaken, with the units concerned."""
    if unit.startswith("rad"):
        return {math.degrees(1): "degrees and radians"}
    if unit.startswith("N"):
        return _LOADS if unit.startswith("N*m") else _LOADS | {4.448222: "pounds force and newtons"}
    if "accel" in name.lower() or unit.startswith("m/s^2"):
        return {GRAVITY: "g and m/s^2"} | {
            factor: units for factor, units in _LENGTHS.items() if factor != 10
        }
    return _LENGTHS if unit else _LENGTHS | _LOADS | {math.degrees(1): "degrees and radians"}


def scopes(hypothesis: Hypothesis) -> list[tuple[str, ...]]:
    """Each channel, each instrument's channels, and all of them."""
    names = tuple(hypothesis.fits)
    groups: list[tuple[str, ...]] = [(name,) for name in names]
    for instrument in dict.fromkeys(map(instrument_of, names)):
        own = tuple(name for name in names if instrument_of(name) == instrument)
        groups += [own] if 1 < len(own) < len(names) else []
    return [*groups, *([()] if hypothesis.evidence.sources else [])]


def odd_runs(fits: tuple[ChannelFit, ...]) -> Iterator[str]:
    """The runs in which these channels' errors stand out from those of the others."""
    runs = np.concatenate([fit.channel.run for fit in fits])
    excess = fits[0].evidence.flaws.exceeded_by(np.concatenate([fit.errors for fit in fits]))
    for run in np.unique(runs[excess > _STANDS_OUT]):
        own = runs == run
        others = excess[~own]
        if others.size >= _FEWEST_OTHERS and median(excess[own]) > _STANDS_OUT * max(median(others), 1):
            yield str(run)


def sensor_errors(
    fits: tuple[ChannelFit, ...], channels: tuple[str, ...], run: str | None
) -> Iterator[Correction]:
    """A unit, a gain, a sign or a clock of these channels; with none named, of the wave gauge."""
    flaws = fits[0].evidence.flaws
    runs = set().union(*(fit.channel.run.tolist() for fit in fits))
    fits = tuple(fit for fit in fits if fit.channel.among(run).any())
    rarity = 0.0 if run is None else _ONE_RUN + math.log(len(runs))
    low = -median(np.concatenate([fit.errors.real[fit.channel.among(run)] for fit in fits]))
    units = {fit.channel.unit for fit in fits} if channels else {"m/m"}
    if len(units) == 1:
        known = unit_factors(channels[0] if channels else "", units.pop())
        factor = min((one**power for one in known for power in (1, -1)), key=lambda f: abs(math.log(f) - low))
        if abs(math.log(factor) - low) < abs(low):
            yield Correction("unit", factor, channels, run, rarity=rarity)
        frequencies = distinct_frequencies(np.concatenate([fit.frequency for fit in fits]))
        if run is None and frequencies >= FEWEST_FREQUENCIES and abs(low) < math.log(_LARGEST_GAIN):
            penalty = _barely(abs(low), flaws.amplitude, _CLEAR_GAIN) if fits[0].source else _BETWEEN_SENSORS
            yield Correction("gain", math.exp(low), channels, rarity=abs(low) + penalty)
    fits = tuple(fit for fit in fits if fit.channel.has_phase)
    if not fits:
        return
    yield Correction("sign", -1.0, channels, run, rarity=rarity)
    frequencies = distinct_frequencies(
        np.concatenate([fit.frequency[fit.channel.among(run)] for fit in fits])
    )
    many = frequencies >= FEWEST_FREQUENCIES
    # Any one phase fits a delay, so in a regular run it takes a second channel or a second sensor to show.
    witnessed = run is not None and (len(fits) > 1 or not fits[0].source)
    for kind in ["delay"] * (many or witnessed) + ["gauge_position"] * (many and not channels):
        for value, turns in _phase_slopes(fits, kind, run, frequencies):
            by_size = math.log1p(turns) + _barely(math.tau * turns, flaws.phase, _CLEAR_PHASE)
            yield Correction(kind, value, channels, run, rarity=rarity + by_size)


def _barely(size: float, ordinary: float, clear: float) -> float:
    """The added cost of an error that is little more than an ordinary flaw, and so may well be one."""
    return float(np.interp(size, (ordinary, clear * ordinary), (_BARELY, 0)))


def _phase_slopes(
    fits: tuple[ChannelFit, ...], kind: str, run: str | None, frequencies: int
) -> Iterator[tuple[float, float]]:
    """The values that line the phases up, with their size in turns."""
    points = [
        np.array([phase_rate(kind, fit.channel), fit.errors.imag, fit.channel.noise[1]])[
            :, fit.channel.among(run)
        ]
        for fit in fits
    ]
    rates, errors, noise = np.concatenate(points, axis=1)
    of_fit = np.repeat(np.eye(len(fits)), [own.shape[1] for own in points], axis=0)
    turn = math.tau / median(np.abs(rates))
    reach = turn * (_MOST_TURNS if frequencies > _FEW_FREQUENCIES else 0.5)
    count = min(math.ceil(2 * reach * np.abs(rates).max()), 600)
    values = reach / count * np.arange(-count, count + 1)
    weights = 1 / np.hypot(noise, fits[0].evidence.flaws.phase / 2)
    cosines = np.cos(values[:, None] * rates + errors, dtype=np.float32)  # ten times as quick as in double
    sums = cosines @ (of_fit * weights[:, None] / weights.sum())
    nearer = 0.02 * np.abs(values) / turn  # of two values that fit alike, the smaller
    # The second measure is blind to a channel whose sign is flipped as well.
    measures = sums.sum(axis=1), np.abs(sums).sum(axis=1)
    peaks = [int(np.argmax(one - nearer)) for one in measures]
    for best in dict.fromkeys(peaks):
        near = values[best] + reach / count * _FINER
        period = math.tau if best == peaks[0] else math.pi  # where the sign is in doubt
        left = wrapped(errors + near[:, None] * rates, period)
        costs = rough_costs(left[None], noise[None]) @ (of_fit @ [fit.weight for fit in fits])
        value = float(near[np.argmin(costs)])
        yield value, abs(value) / turn


def moved_point(fits: tuple[ChannelFit, ...], channels: tuple[str, ...]) -> Iterator[Correction]:
    """The move of the reference point, by least squares on the predicted rotations or forces."""
    levers = {
        fit: fit.theory.levers(fit.frequency)
        for fit in fits
        if fit.channel.has_phase and levers_of(fit.source) and (channels or motion_of(fit.source) in DOFS)
    }
    moved = [fit for fit, lever in levers.items() if lever.any()]
    if (
        not moved
        or distinct_frequencies(np.concatenate([fit.frequency for fit in moved])) < FEWEST_FREQUENCIES
    ):
        return
    wavelength = math.tau / median(np.concatenate([fit.channel.wavenumber for fit in moved]))
    spread = np.concatenate(
        [
            np.abs(fit.measured) * np.hypot(fit.channel.noise[0], fit.evidence.flaws.amplitude / 2)
            for fit in moved
        ]
    )
    design = np.concatenate([levers[fit].T for fit in moved]) / spread[:, None]
    miss = np.concatenate([fit.measured - fit.theory.predicted for fit in moved]) / spread
    stacked = np.concatenate([design.real, design.imag]), np.concatenate([miss.real, miss.imag])
    move = np.linalg.lstsq(*stacked, rcond=1e-2)[0]
    move[np.abs(design * move).max(axis=0) < _SHOWS] = 0
    moved = [fit for fit in moved if (move @ levers[fit]).any()]
    x, y, z = map(float, move)
    if moved and (distance := math.hypot(x, y, z) / wavelength) < _FARTHEST_POINT:
        rarity = 0.5 * (distance / _USUAL_POINT) ** 2
        yield Correction("point", (x, y, z), tuple(fit.name for fit in moved), rarity=rarity)


def swaps(hypothesis: Hypothesis) -> Iterator[Correction]:
    """Each two channels of one unit. One may have no points, if it should have moved and held only noise."""
    evidence = hypothesis.evidence
    names = [
        name
        for name, (source, _) in evidence.sources.items()
        if name in evidence.channels or source not in evidence.at_rest
    ]
    for pair in itertools.combinations(names, 2):
        (first, order), (second, other_order) = (evidence.sources[name] for name in pair)
        alike = (evidence.curves[first].unit, order) == (evidence.curves[second].unit, other_order)
        if alike and first != second and hypothesis.fits_of(pair):
            yield Correction("swap", 1.0, pair)


def conventions() -> Iterator[Correction]:
    """Those in which a test and a theory can differ."""
    yield Correction("lead_for_lag", 1.0)
    yield Correction("heading", math.pi)
    yield from (Correction("amplitude_for_height", factor) for factor in (2.0, 0.5))


def time_scales(fits: tuple[ChannelFit, ...]) -> Iterator[Correction]:
    """The errors that move a prediction along the periods: its unit of frequency, and the scale."""
    if distinct_frequencies(np.concatenate([fit.frequency for fit in fits])) < FEWEST_FREQUENCIES:
        return
    yield from (Correction("frequency_unit", factor) for factor in (math.tau, 1 / math.tau))
    costs = sum(fit.evidence.once(_scale_costs, fit) for fit in fits)
    factors = _SCALES[np.argmin(costs)] * np.geomspace(0.94, 1 / 0.94, 25)
    factor = float(factors[np.argmin(sum(_scale_costs(fit, factors) for fit in fits))])
    if (size := abs(math.log(factor))) > (least := math.log(_LEAST_SCALE_CHANGE)):
        yield Correction("scale", factor, rarity=2 * _barely(size, least, _CLEAR_SCALE))


def _scale_costs(fit: ChannelFit, factors: Floats = _SCALES) -> Floats:
    frequency = fit.frequency / np.sqrt(factors[:, None])
    measured = fit.measured * factors[:, None] ** froude_power(fit.channel.unit)
    errors = fit.errors_between(logarithm(measured), logarithm(fit.theory.predicted_at(frequency)))
    errors[0] -= np.median(errors[0], axis=1, keepdims=True)  # the shape decides: a unit may be wrong as well
    return np.asarray(
        fit.rough_cost(errors) + _UNPREDICTED * np.sum(~fit.theory.covered_at(frequency), axis=1)
    )
