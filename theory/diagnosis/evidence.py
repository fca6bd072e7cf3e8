"""The measured points that can bear on a cause, channel by channel, and the predicted curves."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar, TypeVarTuple

import numpy as np
import xarray as xr

from ...core.arrays import Booleans, Complexes, Floats, Integers
from ...core.conventions import COVERAGE_FACTOR, DOFS, LOADS, Attr
from ...core.interpolation import interpolate_response, merge_repeats, within
from ...core.names import split_sensor
from ...core.results import result_channels
from ...core.waves import wavenumber
from ..correlation.at_speed import met_at, speed_of
from ..correlation.cross_talk import heading_of, is_at_zero, is_cross_talk, leak_scale
from ..correlation.pairing import POINT_DEPENDENT, counterpart, motion_of, phase_is_known, time_derivatives
from ..correlation.tolerances import Tolerances
from .likelihood import Flaws, Likelihood

LEAST_COVERED = 0.5  # of the points; a prediction that covers fewer may have the wrong scale or unit
_MOST_POINTS_A_RUN = 30  # neighbouring points of a sea tell the same story
_MOST_POINTS_IN_SEAS = 120  # of a channel, to bound the time
_FEWEST_POINTS_A_RUN = 4  # however many seas there are, so that an error in one can show
_DENSE_POINTS = 1500
_WIDEST_INTERVAL = 0.5  # of the amplitude, either way; a point known less well is no evidence
_BESIDE = 0.015  # of the frequency; a theory is not trusted to place a peak or a notch more closely
_MOST_FOR_SLOPE = 0.3  # in the logarithm of the response, so that a sharp resonance still counts
_SAME_FREQUENCY = 0.02  # in the logarithm of frequency; repeats of a run differ by less

Arguments = TypeVarTuple("Arguments")
Found = TypeVar("Found")


@dataclass(frozen=True)
class TankLayout:
    """What the RAOs do not say about the test, in metres at their own scale.

    `arms` gives the (x, y, z) by which a translation was moved from its sensor, with the measured rotations.
    `gauges` gives the distance down-wave from the body at which each run's wave was measured.
    """

    arms: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    gauges: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Curve:
    """A predicted channel, on a grid so dense that straight lines will do.

    Under way, `met` holds its encounter frequencies.
    """

    frequency: Floats
    values: Complexes
    unit: str
    has_phase: bool
    met: Floats | None = None

    def as_met(self, frequency: Floats) -> Floats:
        """The frequency at which the body feels these waves."""
        return frequency if self.met is None else np.asarray(np.interp(frequency, self.frequency, self.met))

    def at_met(self, met: Floats) -> Complexes:
        """The values for the waves that are met at these frequencies."""
        return self.at(met) if self.met is None else np.asarray(np.interp(met, self.met, self.values))

    def at(self, frequency: Floats) -> Complexes:
        """Beyond its ends the curve holds its last value."""
        return np.asarray(np.interp(frequency, self.frequency, self.values))


def curves_of(predicted: xr.Dataset) -> dict[str, Curve]:
    """Each channel of a prediction."""
    known = predicted["frequency"].values
    dense = np.geomspace(known.min(), known.max(), _DENSE_POINTS)
    distinct = np.unique(known)
    between = np.interp(np.arange(0, distinct.size - 1, 0.25), np.arange(distinct.size), distinct)
    dense = np.unique(np.concatenate([dense, distinct, between]))
    curves = {}
    for index, name in enumerate(result_channels(predicted)):
        one = predicted.isel(channel=index)
        values = interpolate_response(known, one["response"].values, dense, has_phase=phase_is_known(one))
        if (given := np.isfinite(values)).any():
            met = met_at(predicted, dense[given]) if speed_of(predicted) else None
            unit = str(one["unit"].item())
            curves[name] = Curve(dense[given], values[given], unit, phase_is_known(one), met)
    return curves


def levers_of(name: str) -> list[tuple[int, str, int]]:
    """What a move of the point adds to a translation or a moment: the axis, the other motion, its sign."""
    motion = motion_of(name)
    if motion not in POINT_DEPENDENT:
        return []
    axis, others = (DOFS.index(motion), DOFS[3:]) if motion in DOFS else (LOADS.index(motion) - 3, LOADS[:3])
    return [((axis + step) % 3, others[(axis - step) % 3], sign) for step, sign in ((1, -1), (2, 1))]


def instrument_of(name: str) -> str:
    """The label of a channel: "camera" for "heave (camera)"."""
    return split_sensor(name)[1]


def distinct_frequencies(frequency: Floats) -> int:
    """How many different frequencies there are; repeats of a run count once."""
    logarithms = np.sort(np.log(frequency))
    return len(set(np.rint((logarithms - logarithms[:1]) / _SAME_FREQUENCY).tolist()))


@dataclass(frozen=True, eq=False)
class Channel:
    """The well-measured points of one channel, by rising frequency. `column` is their place in the dataset.

    `met` is the encounter frequency, negative where the body overtakes the wave.
    `noise` is the standard error of the logarithm of the response: of amplitude, then of phase.
    `reference` multiplies the predicted curve at each point; with no curve it is the whole reference.
    `carried` holds, by channel, the part of `measured` that came from a rotation's sensor.
    `steep_phase` is the phase that the waves gained on linear theory between the gauge and the body.
    """

    name: str
    unit: str
    has_phase: bool
    column: Integers
    run: Any
    frequency: Floats
    met: Floats
    wavenumber: Floats
    steepness: Floats
    steep_phase: Floats
    measured: Complexes
    reference: Complexes
    noise: Floats
    carried: Mapping[str, Complexes]

    def only(self, keep: Booleans | Integers) -> "Channel":
        """Some of the points."""
        arrays = {one.name: getattr(self, one.name)[..., keep] for one in fields(self)[3:-1]}
        return replace(self, **arrays, carried={name: part[keep] for name, part in self.carried.items()})

    def among(self, run: str | None) -> Booleans:
        """The points of this run; of every run if it is None."""
        if run not in self._of_runs:
            self._of_runs[run] = np.asarray(self.run == run)
        return self._of_runs[run]

    @cached_property
    def _of_runs(self) -> dict[str | None, Booleans]:
        return {None: np.ones(self.run.size, bool)}


def channels_of(
    measured: xr.Dataset, tolerances: Tolerances, depth: float | None, setup: TankLayout
) -> dict[str, Channel]:
    """Each channel of a measured RAO, with the points that were measured well."""
    names, frequency = result_channels(measured), measured["frequency"].values
    response = measured["response"].transpose("channel", ...).values
    amplitude = np.abs(response)

    def optional(name: str) -> Floats:
        given = measured[name].transpose("channel", ...).values if name in measured else np.nan * amplitude
        return np.asarray(given)

    with np.errstate(all="ignore"):
        margin = np.nan_to_num((optional("amplitude_high") - optional("amplitude_low")) / 2 / amplitude)
    errors = np.stack([margin, np.nan_to_num(optional("phase_margin"))], axis=1) / COVERAGE_FACTOR
    usable = (amplitude > 0) & ~(optional("coherence") < tolerances.coherence) & (margin < _WIDEST_INTERVAL)
    runs = measured["run"].values.astype(str) if "run" in measured.coords else np.full(frequency.size, "")
    usable &= _thinned(frequency, runs, usable.any(axis=0))
    k = wavenumber(math.tau * frequency, depth)
    waves = measured["wave_amplitude"].values if "wave_amplitude" in measured.variables else 0.0
    steepness = np.nan_to_num(k * waves)
    # Stokes's third order in deep water: at one period, a steep wave is longer by (ka)^2.
    steep_phase = -k * np.array([setup.gauges.get(run, 0.0) for run in runs]) * (1 - 1 / (1 + steepness**2))
    channels = {}
    for row, name in enumerate(names):
        keep = np.flatnonzero(usable[row])
        keep = keep[np.argsort(frequency[keep], kind="stable")]
        own = amplitude[row, keep]
        floor = tolerances.floor * np.quantile(own, 0.8) / own if keep.size else own
        channels[name] = Channel(
            name,
            str(measured["unit"].values[row]),
            phase_is_known(measured.isel(channel=row)),
            keep,
            run=runs[keep],
            frequency=frequency[keep],
            met=met_at(measured, frequency[keep]),
            wavenumber=k[keep],
            steepness=steepness[keep],
            steep_phase=steep_phase[keep],
            measured=response[row, keep],
            reference=np.ones(keep.size, complex),
            noise=np.hypot(errors[row][:, keep], floor),
            carried=_carried(name, setup, dict(zip(names, response[:, keep], strict=True))),
        )
    return channels


def _thinned(frequency: Floats, runs: Any, usable: Booleans) -> Booleans:
    """A sea's many points are thinned, evenly in the logarithm of frequency."""
    keep = np.zeros(frequency.size, bool)
    names, counts = np.unique(runs[usable], return_counts=True)
    fair = _MOST_POINTS_IN_SEAS // max(1, int(np.sum(counts > _FEWEST_POINTS_A_RUN)))
    most = min(max(fair, _FEWEST_POINTS_A_RUN), _MOST_POINTS_A_RUN)
    for run in names:
        columns = np.flatnonzero(usable & (runs == run))
        if columns.size > most:
            places = np.log(frequency[columns])
            wanted = np.linspace(places.min(), places.max(), most)
            columns = columns[np.abs(places - wanted[:, None]).argmin(axis=1)]
        keep[columns] = True
    return keep


def _carried(name: str, setup: TankLayout, responses: Mapping[str, Complexes]) -> dict[str, Complexes]:
    carried = {}
    for axis, motion, sign in levers_of(name) if name in setup.arms else ():
        rotations = [other for other in responses if motion_of(other) == motion]
        if rotations and setup.arms[name][axis]:
            rotation = min(rotations, key=lambda other: instrument_of(other) != instrument_of(name))
            carried[rotation] = np.nan_to_num(sign * setup.arms[name][axis] * responses[rotation])
    return carried


@dataclass(frozen=True, eq=False)
class Evidence:
    """Channels, and what they are held against: the curves of a theory, or else their own `reference`.

    `sources` gives each measured channel's curve, and how often that is differentiated to be in its unit.
    `at_rest` names the curves that are about zero, and `faint` the channels that may be only cross-talk.
    """

    channels: Mapping[str, Channel]
    flaws: Flaws
    curves: Mapping[str, Curve] = field(default_factory=dict)
    turned_curves: Mapping[str, Curve] = field(default_factory=dict)
    sources: Mapping[str, tuple[str, int]] = field(default_factory=dict)
    at_rest: frozenset[str] = frozenset()
    faint: frozenset[str] = frozenset()
    _remembered: dict[object, Any] = field(default_factory=dict, init=False)

    def once(self, work: Callable[[*Arguments], Found], *arguments: *Arguments) -> Found:
        """A call whose result is kept, since most hypotheses of a search differ in one channel."""
        found: Found | None = self._remembered.get(key := (work, *arguments))
        if found is None:
            found = self._remembered[key] = work(*arguments)
        return found

    @property
    def is_under_way(self) -> bool:
        """Whether the theory is that of a body at speed."""
        return any(curve.met is not None for curve in self.curves.values())

    @cached_property
    def likelihoods(self) -> dict[str, Likelihood]:
        """Of each channel's errors."""
        return {
            name: Likelihood(one.frequency, one.noise[: 1 + one.has_phase], self.flaws)
            for name, one in self.channels.items()
        }

    @cached_property
    def weights(self) -> dict[str, float]:
        """Two sensors of one motion meet the same flaw of the theory, which must not count twice."""
        motions = [motion_of(name) for name in self.channels]
        return {name: 1 / motions.count(motion_of(name)) for name in self.channels}


def evidence_of(
    channels: Mapping[str, Channel],
    measured: xr.Dataset,
    predicted: xr.Dataset,
    turned: Mapping[str, Curve],
    flaws: Flaws,
) -> Evidence:
    """The points that the prediction has something to say about."""
    curves, sources = curves_of(predicted), {}
    for name, channel in channels.items():
        source = counterpart(name, predicted)
        if source in curves and (order := time_derivatives(curves[source].unit, channel.unit)) is not None:
            sources[name] = source, order
    paired = {name: channels[name] for name in sources if channels[name].frequency.size}
    if not paired:
        return Evidence({}, flaws)
    at_rest, faint = _at_rest_and_faint(paired, curves, sources, measured, predicted)
    kept = {}
    for name, channel in paired.items():
        source = sources[name][0]
        if name in faint and source in at_rest:
            continue
        reference = _run_by_run(source, measured, predicted)[channel.column]
        against = replace(
            channel, reference=reference, has_phase=channel.has_phase and curves[source].has_phase
        )
        kept[name] = _where_predicted(against, curves[source])
    return Evidence(kept, flaws, curves, turned, sources, at_rest, faint)


def water_depth(measured: xr.Dataset, predicted: xr.Dataset | None) -> float | None:
    """That of the test, or else that of the prediction."""
    theirs = None if predicted is None else predicted.attrs.get(Attr.WATER_DEPTH)
    depth = measured.attrs.get(Attr.WATER_DEPTH, theirs)
    return None if depth is None else float(depth)


def _at_rest_and_faint(
    channels: Mapping[str, Channel],
    curves: Mapping[str, Curve],
    sources: Mapping[str, tuple[str, int]],
    measured: xr.Dataset,
    predicted: xr.Dataset,
) -> tuple[frozenset[str], frozenset[str]]:
    """The two halves of the rule that leaves a channel unscored, kept apart since a swap parts them."""
    tested: dict[str, tuple[Floats, Complexes]] = {}
    faint = set()
    for name, one in channels.items():
        source, order = sources[name]
        values = one.measured / (math.tau * np.abs(one.met)) ** order
        tested.setdefault(source, (one.frequency, values))
        # A wrong unit or gain enlarges the cross-talk with its source, so the measured axes count too.
        scale = max(leak_scale(name, one.unit, one.frequency, rao) for rao in (predicted, measured))
        if is_cross_talk(np.abs(one.measured) * np.maximum(1 - COVERAGE_FACTOR * one.noise[0], 0), scale):
            faint.add(name)
    anywhere = np.concatenate([one.frequency for one in channels.values()])
    heading, at_rest = heading_of(measured, predicted), set()
    for name, curve in curves.items():
        frequency, test = tested.get(name, (anywhere, None))
        scale = leak_scale(name, curve.unit, frequency, predicted)
        if is_at_zero(name, heading, curve.at(frequency), test, scale):
            at_rest.add(name)
    return frozenset(at_rest), frozenset(faint)


def _where_predicted(channel: Channel, curve: Curve) -> Channel:
    """The points within the curve. Those on a steep flank of it count for less."""
    covered = within(channel.frequency, curve.frequency[[0, -1]])
    if covered.mean() < LEAST_COVERED:
        return channel
    channel = channel.only(covered)
    below, above = curve.at(channel.frequency * (1 + _BESIDE * np.array([[-1], [1]])))
    with np.errstate(all="ignore"):
        change = np.nan_to_num(np.abs(above - below) / (np.abs(above) + np.abs(below)))
    return replace(channel, noise=np.hypot(channel.noise, np.minimum(change, _MOST_FOR_SLOPE)))


def _run_by_run(source: str, measured: xr.Dataset, predicted: xr.Dataset) -> Complexes:
    """How a prediction that was made for each run's own wave height differs from its mean curve."""
    known = predicted["frequency"].values
    if not np.array_equal(known, measured["frequency"].values):
        return np.ones(measured.sizes["frequency"], complex)
    values = predicted["response"].sel(channel=source).values
    mean = np.interp(known, *merge_repeats(known, values))
    return np.asarray(np.divide(values, mean, out=np.ones_like(mean), where=np.abs(mean) > 0))
