"""The steady part of one tow: its resistance, sinkage and trim."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy  # which loads its large parts when they are first used
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode, counted
from ...core.omissions import Omission, with_omissions
from ...core.provenance import inherited, source_of
from ...core.run import find_channel, select_channels, select_window, unit_of
from ..free_decay.modes import DampedWave, strongest_wave
from ..numerics.estimates import ScalarEstimate, dataset_of, series
from ..numerics.fit_errors import interval
from ..numerics.level_stretch import BLOCKS, SMOOTHING, SPEED_TOLERANCE, level_stretch
from ..numerics.rivals import contest
from ..quality.continuity import can_jump, unwrapped
from ..quality.faults import Signal, find_dropouts, find_spikes, is_stand_in
from ..quality.remainder import explained_fraction, remainder_of

_BATCHES = 8  # of blocks, whose scatter gives the error of a mean
_LEAST_PRESENT = 0.5  # of a channel's samples; with fewer, gaps outweigh the record
_FEWEST_SAMPLES = 20  # fewer cannot tell spikes from the signal
_FORCE_TOLERANCE = 0.03  # of the force, which is rougher than a speed
_FEWEST_BLOCKS = 8  # in the steady stretch: one a batch
_UNDER_WAY = 3  # standard deviations of the speed, by which its mean must differ from zero
_MOST_CLIPPED = 0.01  # of the samples; fewer hardly move the mean
_FEWEST_RINGS = 2  # cycles in the window; fewer cannot be told from a change of level
_RULING = 0.5  # of the force's variance in the window: a wave or a band that holds more is not noise
_FEWEST_TO_RING = 32  # blocks; in fewer, a wave's four parameters explain that much by chance
_DISTURBING = 0.02  # of the resistance: what a careful tow is good to, so that a wider margin needs its cause


@dataclass(frozen=True)
class _Blocks:
    """A channel's means in equal spans of time: as measured, and without its peaks."""

    measured: Floats
    despiked: Floats
    name: str
    faults: list[tuple[str, str, Floats]]  # code, the rest of the message, and the samples' times

    def notices(self, spans: list[tuple[float, float]]) -> Iterator[Notice]:
        """The faults within the spans that the result rests on."""
        for code, what, times in self.faults:
            used = times[np.any([(times >= start) & (times <= end) for start, end in spans], axis=0)]
            if used.size:
                message = f"{counted(used.size, 'sample is', 'samples are')} {what}"
                yield Notice(code, message, self.name, *used[[0, -1]].tolist())


def _blocks(run: xr.Dataset, name: str, unit: str, edges: Floats) -> _Blocks:
    """Missing samples and dropouts are left out. So are spikes, but not the peaks of a load."""
    channel = unwrapped(select_channels(run, name))[name]
    if unit_of(channel) != unit:
        raise InputError(f"{source_of(run)}, {name}: is not in {unit}. Give it its unit, or a calibration.")
    time, present = channel["time"].values, np.isfinite(channel.values)
    if (count := np.count_nonzero(present)) < max(_LEAST_PRESENT * present.size, _FEWEST_SAMPLES):
        raise NoResultError(f"{source_of(run)}, {name}: has only {count} samples. Use a longer record.")
    values = np.where(present, channel.values, np.nan).astype(np.float64)
    signal, none = Signal(values, float(np.nanmin(values)), float(np.nanmax(values))), np.zeros_like(present)
    found = (find_spikes(signal), find_dropouts(signal)) if signal.lowest < signal.highest else (None, None)
    spikes, dropouts = (none if mask is None else mask & present for mask in found)
    peaks = spikes | dropouts if can_jump(unit) else none.copy()
    peaks[peaks] = ~is_stand_in(values[peaks])
    faults = (
        (WarningCode.GAP, ~present, "missing. Gaps are left out. Check the logger."),
        (WarningCode.FROZEN, dropouts & ~spikes & ~peaks, "left out as a dropout. Check the sensor."),
        (WarningCode.SPIKE, spikes & ~peaks, "left out as a spike. Check the sensor's cable."),
        (WarningCode.SPIKE, spikes & peaks, "kept as a brief peak. If no impact occurred, check the cable."),
    )
    smooth, means = present & ~spikes & ~dropouts, []
    for kept in (smooth | peaks, smooth):
        counts, sums = (np.histogram(time[kept], edges, weights=w)[0] for w in (None, values[kept]))
        means.append(np.interp(edges[:-1], edges[:-1][counts > 0], sums[counts > 0] / counts[counts > 0]))
    return _Blocks(means[0], means[1], name, [(code, what, time[bad]) for code, bad, what in faults])


def _mean(values: Floats) -> tuple[float, float]:
    """The mean, and its variance from a few long batches, since neighbouring values are alike."""
    means = [batch.mean() for batch in np.array_split(values, min(_BATCHES, values.size))]
    return float(values.mean()), float(np.var(means)) / max(len(means) - 1, 1)


def _ringing(forces: Floats) -> tuple[DampedWave | None, float]:
    """The oscillation that rules the force, as of a dynamometer after the start, with time in blocks.

    The second value is the factor by which fitting it raises the variance of the level.
    """
    time, level = np.arange(float(forces.size)), np.ones((forces.size, 1))
    if forces.size < _FEWEST_TO_RING or not (size := float(forces.std())) > 0:
        return None, 1.0
    values, slowest = (forces - forces.mean()) / size, _FEWEST_RINGS * math.tau / forces.size
    guess, fraction = strongest_wave(time, values, level, (slowest / 2, 0.9 * math.pi))
    if fraction < _RULING / 2:
        return None, 1.0
    found = scipy.optimize.least_squares(
        lambda numbers: numbers[0] + DampedWave(*numbers[1:]).at(time) - values,
        [0.0, *guess],
        bounds=([-np.inf] * 4 + [0], np.inf),
        x_scale="jac",
    )
    cosine, sine, omega, rate = found.x[1:]
    if found.fun.var() > 1 - _RULING or abs(omega) < max(slowest, rate):
        return None, 1.0
    inflation = float(np.linalg.pinv(found.jac.T @ found.jac)[0, 0]) * forces.size
    return DampedWave(size * cosine, size * sine, omega, rate), max(inflation, 1.0)


@dataclass(frozen=True)
class _Change:
    """A channel's steady level against its level at rest. The variances are those of the two means."""

    level: float
    zero: float
    variance: float
    zero_variance: float
    halves_differ: float  # by more than chance; else zero
    is_unsteady: bool

    def estimate(self, sign: float, unit: str, meaning: str) -> ScalarEstimate:
        """The change, with an interval that also reaches what either half of the window gives."""
        variance = self.variance + (self.halves_differ / 4) ** 2
        total, value = variance + self.zero_variance, sign * (self.level - self.zero)
        freedom = (_BATCHES - 1) * (total**2 / (variance**2 + self.zero_variance**2) if total > 1e-120 else 1)
        return ScalarEstimate(value, unit, meaning, interval(value, math.sqrt(total), freedom))


def _change(steady: Floats, rest: Floats | None, inflation: float = 1.0) -> _Change:
    (level, variance), (zero, zero_variance) = _mean(steady), (0.0, 0.0) if rest is None else _mean(rest)
    (early, early_variance), (late, late_variance) = map(_mean, np.array_split(steady, 2))
    halves = contest(late - zero, math.sqrt(late_variance), [early - zero], [math.sqrt(early_variance)])
    differ = math.copysign(float(halves.shift), late - early)
    return _Change(level, zero, inflation * variance, zero_variance, differ, bool(halves.is_material))


def steady_tow(
    run: xr.Dataset,
    force: str,
    speed: str | float,
    *,
    heave: str | None = None,
    pitch: str | None = None,
    find_window: bool = True,
) -> xr.Dataset:
    """The resistance over the steady part of a tow, less the force at rest before it if the record has that.

    `speed` is a channel, or the speed in m/s; its sign is the direction. Resistance is positive either way.
    The channels `heave` and `pitch` give `sinkage`, positive down, and `trim`, with the sign of pitch.
    """
    force = find_channel(run, force)
    time = select_channels(run, force)["time"].values
    edges = np.linspace(time[0], time[-1], min(BLOCKS, max(time.size // 2, 1)) + 1)
    blocks, step = _blocks(run, force, "N", edges), float(edges[1] - edges[0])
    forces, used = blocks.measured, [blocks]
    if isinstance(speed, str):
        used.append(_blocks(run, find_channel(run, speed), "m/s", edges))
        speeds = used[-1].measured
        steady, rest = level_stretch(speeds, 0.0, SPEED_TOLERANCE)
    else:
        speeds, at_first = np.full(forces.size, float(speed)), float(np.median(forces[:SMOOTHING]))
        steady, rest = level_stretch(blocks.despiked, at_first, _FORCE_TOLERANCE)
    steady, rest = (steady, rest) if find_window else (slice(0, forces.size), None)
    if (
        forces[steady].size < _FEWEST_BLOCKS
        or abs(speeds[steady].mean()) <= _UNDER_WAY * speeds[steady].std()
    ):
        raise NoResultError(
            f"{source_of(run)}: the tow never holds a steady speed. Choose its start and end."
        )
    span = (float(edges[steady.start]), float(edges[steady.stop]))
    wave, inflation = _ringing(blocks.despiked[steady])
    ringing = wave.at(np.arange(float(forces[steady].size))) if wave else 0.0
    calm = forces[steady] - ringing
    change = _change(calm, forces[rest] if rest else None, inflation)
    resistance = change.estimate(math.copysign(1, change.level - change.zero), "N", "resistance")
    square = float(np.mean((forces[steady] - change.zero) ** 2))
    estimates = {"speed": ScalarEstimate(float(speeds[steady].mean()), "m/s", "speed")}
    estimates["resistance"] = resistance
    if rest:
        estimates["zero"] = ScalarEstimate(change.zero, "N", "force at rest, taken off")
    if wave:
        estimates["ringing"] = ScalarEstimate(math.hypot(*wave[:2]), "N", "ringing at first, taken out")
        estimates["ringing_period"] = ScalarEstimate(math.tau * step / abs(wave.omega), "s", "its period")
    explained = explained_fraction(float(calm.var()), square)
    estimates["explained"] = ScalarEstimate(explained, "1", "fraction of the force explained")
    omissions, notices = _omissions(edges, steady, rest), list[Notice]()
    for key, name, sign, unit in (("sinkage", heave, -1, "m"), ("trim", pitch, 1, "rad")):
        if name is None:
            continue
        try:
            used.append(_blocks(run, find_channel(run, name), unit, edges))
        except (InputError, NoResultError) as error:  # the resistance stands without it
            reason = f"gives no {key}: {str(error).removeprefix(f'{source_of(run)}, {name}: ')}"
            notices.append(Notice(WarningCode.CHANNEL_LEFT_OUT, reason, name))
            continue
        means, meaning = used[-1].measured, key if rest else f"{key}, from the channel's zero"
        estimates[key] = _change(means[steady], means[rest] if rest else None).estimate(sign, unit, meaning)
    spans = [(float(edges[part.start]), float(edges[part.stop])) for part in (steady, rest) if part]
    notices += [notice for channel in used for notice in channel.notices(spans)]
    messages = _force_warnings(select_window(run, *span)[force], change, resistance, calm, step)
    notices += [Notice(code, message, force, *span) for code, message in messages.items()]
    attrs = inherited(run) | {Attr.WINDOW_START: span[0], Attr.WINDOW_END: span[1]}
    levels, fitted = np.full((2, forces.size), np.nan)
    levels[steady], fitted[steady] = change.level, change.level + ringing
    return (
        with_omissions(dataset_of("tow", estimates, attrs, notices), omissions)
        .assign(force=series("time", forces, "N", force, tabulate=False))
        .assign(steady_force=series("time", levels, "N", "steady force", tabulate=False))
        .assign(fitted_force=series("time", fitted, "N", "fitted force", tabulate=False))
        .assign_coords(time=series("time", (edges[1:] + edges[:-1]) / 2, "s", "time"))
    )


def _omissions(edges: Floats, steady: slice, rest: slice | None) -> list[Omission]:
    spans = {
        "before the steady part of the tow": (rest.stop if rest else 0, steady.start),
        "after the steady part of the tow": (steady.stop, edges.size - 1),
    }
    return [Omission(why, None, float(edges[a]), float(edges[b])) for why, (a, b) in spans.items() if b > a]


def _force_warnings(
    channel: xr.DataArray, change: _Change, resistance: ScalarEstimate, calm: Floats, step: float
) -> dict[str, str]:
    """By code, the warnings about the force in the window. `calm` is without the ringing."""
    messages: dict[str, str] = {}
    margin = float(np.ptp(resistance.interval or 0.0)) / 2
    left = remainder_of(calm, 1 / step, float(calm.var()))
    if change.is_unsteady:
        messages[WarningCode.FORCE_UNSTEADY] = (
            f"the force changes by {change.halves_differ:.3g} N between the halves of the window, "
            "so the interval is widened. Tow for longer."
        )
    elif margin > _DISTURBING * resistance.value and left and left.deviation**2 > _RULING * calm.var():
        messages[WarningCode.DISTURBED] = (
            f"the steady force does not explain {left.text('N')}. Let the tank settle, or tow for longer."
        )
    low, high = channel.attrs.get(Attr.CLIP_LIMITS, (-np.inf, np.inf))
    if np.mean((channel.values <= low) | (channel.values >= high)) > _MOST_CLIPPED:
        messages[WarningCode.CLIPPING] = "the force is clipped, so its mean is too small. Widen the range."
    return messages
