"""Natural period and damping from a free decay, recorded or read with a stopwatch."""

import math
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.omissions import with_omissions
from ...core.provenance import inherited, source_of, with_history
from ...core.run import select_channels, unit_of
from ...core.units import conversion, split_quantity, to_si
from ..quality.continuity import unwrapped
from .equation import DecayMotion
from .faults import decay_omissions, fit_warnings, record_warnings, usable_samples
from .leftover import against_leftover
from .result import Decay, added_mass_warnings, oscillator, zeta_of
from .rivals import contested_values
from .swings import FEWEST_SAMPLES, Swings, find_swings
from .trace import trace_of
from .window import DecayWindow, find_window

__all__ = ["Decay", "decay", "decay_from_peaks"]

_WORST_MISFIT = 0.35  # of the motion in any one cycle; with more, it is no free decay
_LEAST_ZETA = 1e-5  # of critical damping; less is within the integration's own error, with a margin
_CLEAR_OF_STICKING = 3  # times the dry friction: from a smaller peak the model does not swing back
_FEWEST_PEAKS = 3  # turning points: one whole cycle


def decay(
    run: xr.Dataset, channel: str, *, mass: float | str | None = None, stiffness: float | str | None = None
) -> Decay:
    """The natural period and the damping, from the record of a free decay.

    Parameters
    ----------
    run : xarray.Dataset
        A record with one release. The release and the window are found.
    channel : str
        The motion that decays.
    mass : float or str, optional
        The body's own mass in kg, or its moment of inertia in kg*m^2 for a rotation. It may be a text such as
        "595.9 lb". With `stiffness`, it gives the added mass and the dimensional damping.
    stiffness : float or str, optional
        The restoring stiffness in N/m, or in N*m/rad for a rotation. Both are at the scale of the record.

    Returns
    -------
    Decay
        `period`, `natural_period`, `zeta`, its linear and quadratic parts, and their `intervals`.

    Raises
    ------
    NoResultError
        If the record holds no free decay of about two cycles or more.

    Notes
    -----
    The equation of motion, with linear and quadratic damping about a drifting level, is fitted to the samples
    by least squares. Dry friction, non-linear stiffness and a second mode are fitted where the record shows
    them.
    """
    result = fit_free_motion(run, channel, mass, stiffness)
    low, high = result.intervals["zeta"]
    is_contested = any(notice.code == WarningCode.UNRESOLVED_MODE for notice in result.warnings)
    if not ((low > 0 or is_contested) and result.zeta > _LEAST_ZETA):
        raise NoResultError(
            f"{source_of(run)}, {result.channel}: the motion does not measurably decay (zeta lies between "
            f"{low:.2g} and {high:.2g}). Record more cycles, or choose the decay with --start and --end."
        )
    return result


def fit_free_motion(
    run: xr.Dataset, channel: str, mass: float | str | None = None, stiffness: float | str | None = None
) -> Decay:
    """The same fit for a motion that may hardly decay at all, such as a pendulum's."""
    selected = unwrapped(select_channels(run, channel))
    name = str(next(iter(selected.data_vars)))
    unit, where = unit_of(selected[name]), f"{source_of(run)}, {name}"
    body = oscillator(mass, stiffness, unit)
    time, values, faults = usable_samples(selected[name])
    swings, window = _locate(time, values, where)
    window, leftover = against_leftover(swings, window)
    peaks = _peaks_that_count(window, swings, where)

    def values_at(parameters: Floats) -> dict[str, float]:
        found = _decay_values(DecayMotion(*parameters), window, peaks)
        return found | (body.coefficients(found, unit) if body else {})

    found, intervals, rivals = contested_values(values_at, window, leftover.covariance(window.fit))
    messages = fit_warnings(window, leftover, intervals, rivals, unit)
    notices = (
        *warnings_of(run),
        *record_warnings(name, swings, window, faults),
        *(Notice(code, message, name, window.start, window.end) for code, message in messages.items()),
        *added_mass_warnings(found, name),
    )
    data = trace_of(swings, window, peaks, unit).assign_attrs(
        inherited(run) | {Attr.KIND: "decay", "channel": name}
    )
    clock = selected["time"].values
    data = with_omissions(data, decay_omissions(swings, window, (np.nanmin(clock), np.nanmax(clock))))
    fields: dict[str, Any] = found
    return Decay(
        channel=name,
        unit=unit,
        cycles=(peaks - 1) / 2,
        explained=leftover.explained,
        inertia_unit=body.inertia_unit if body else None,
        release=swings.release,
        start=window.start,
        end=window.end,
        intervals=intervals,
        data=with_history(with_warnings(data, notices), f"decay of {name}"),
        warnings=notices,
        **fields,
    )


def _locate(time: Floats, values: Floats, where: str) -> tuple[Swings, DecayWindow]:
    swings = find_swings(time, values) if time.size >= FEWEST_SAMPLES else None
    window = find_window(swings) if swings else None
    if swings is None or window is None:
        raise NoResultError(
            f"{where}: the record is too short, or holds no release: its {time.size} samples show under two "
            "cycles of free decay. Use a longer record or window, or check the channel."
        )
    if window.misfit > _WORST_MISFIT:
        raise NoResultError(
            f"{where}: the motion after its largest swing, at {swings.release:.2f} s, is not a free decay. "
            "Check the channel, or choose the decay with --start and --end."
        )
    return swings, window


def _peaks_that_count(window: DecayWindow, swings: Swings, where: str) -> int:
    """How many of the fitted turning points lie in the window and stand out from the noise."""
    duration = float(window.fit.time[-1])
    times, values = window.fit.motion.peaks(duration)
    if np.sum(times <= duration + 0.5) < _FEWEST_PEAKS:
        raise NoResultError(
            f"{where}: the motion after its largest swing, at {swings.release:.2f} s, does not swing through "
            "a cycle. Use a larger release, or choose the decay with --start and --end."
        )
    least = max(swings.floor / window.amplitude, _CLEAR_OF_STICKING * window.fit.motion.friction)
    return max(_FEWEST_PEAKS, int(np.sum((times <= duration) & (np.abs(values) > least))))


def _like_peaks(motion: DecayMotion, window: DecayWindow) -> tuple[Floats, Floats]:
    """A motion's peaks from the fit's first. One at the window's very start may fall either side of it."""
    duration = float(window.fit.time[-1])
    (times, values), first = motion.peaks(duration), window.fit.motion.peaks(duration)[0][0]
    if times.size and times[0] > first + math.pi / 2:
        return np.append(times[0] - math.pi / abs(motion.omega), times), np.append(motion.position, values)
    return times[times > first - math.pi / 2], values[times > first - math.pi / 2]


def _slope(series: Floats) -> float:
    """Of the least-squares line, from one value to the next."""
    places = np.arange(series.size) - (series.size - 1) / 2
    return float(places @ series / (places @ places))


def _decay_values(motion: DecayMotion, window: DecayWindow, count: int) -> dict[str, float]:
    duration = float(window.fit.time[-1])
    times, values = (series[:count] for series in _like_peaks(motion, window))
    if times.size < _FEWEST_PEAKS:  # a rival that does not swing has no say
        times = values = np.full(_FEWEST_PEAKS, math.nan)
    # Half of each swing, rather than each peak, so that a lopsided restoring force does not enter.
    amplitudes = np.abs(np.diff(values)) / 2
    decrement = -2 * _slope(np.log(amplitudes.clip(1e-300)))
    found = {
        "period": 2 * _slope(times) / window.omega,
        "natural_period": 2 * math.pi / abs(motion.omega * window.omega),
        "log_decrement": decrement,
        "zeta": zeta_of(decrement),
        "zeta_linear": motion.zeta * math.copysign(1, motion.omega),
        "quadratic": motion.quadratic / window.amplitude,
        "equilibrium": window.centre + window.amplitude * (motion.level + motion.drift * duration / 2),
        "drift": motion.drift * window.amplitude * window.omega,
        "amplitude": abs(values[0]) * window.amplitude,
    }
    if motion.friction:
        found["friction"] = motion.friction * window.amplitude
    if motion.second_omega:
        found["second_period"] = 2 * math.pi / abs(motion.second_omega * window.omega)
    return {name: float(value) for name, value in found.items()}


def _readings(first: float | str, last: float | str) -> tuple[float, float]:
    (one, unit), (other, other_unit) = (
        split_quantity(reading) if isinstance(reading, str) else (reading, "") for reading in (first, last)
    )
    if unit == other_unit:
        return abs(one), abs(other)
    known = conversion(unit)
    if known is None or not other_unit:
        raise InputError(f"the peaks are {first} and {last}. Give both a known unit, or neither.")
    return abs(to_si(first, known.unit)), abs(to_si(last, known.unit))


def decay_from_peaks(
    first: float | str,
    last: float | str,
    cycles: float,
    *,
    period: float | str | None = None,
    mass: float | str | None = None,
    stiffness: float | str | None = None,
) -> Decay:
    """The damping from two peaks of a decay, as read with a ruler and a stopwatch.

    Parameters
    ----------
    first, last : float or str
        The larger and the smaller peak, from the equilibrium. They are numbers in any one unit, or texts such
        as "9 in".
    cycles : float
        The number of cycles between them.
    period : float or str, optional
        The observed period of one cycle, in s.
    mass : float or str, optional
        The body's own mass in kg. For a rotation, give its moment of inertia as a text, such as "12 kg*m^2".
        With `stiffness` and `period`, it gives the added mass and the dimensional damping.
    stiffness : float or str, optional
        The restoring stiffness in N/m, or in N*m/rad for a rotation.

    Returns
    -------
    Decay
        `log_decrement` and `zeta`, and what else the arguments allow. It has no intervals.

    Notes
    -----
    The decrement is d = ln(first / last) / cycles, and zeta = d / sqrt(4 pi^2 + d^2).
    """
    larger, smaller = _readings(first, last)
    if not math.inf > larger > smaller > 0:
        raise InputError(
            f"the peaks are {first} and {last}. Give the larger peak first. Measure both from equilibrium; "
            "neither may be zero."
        )
    if not 0 < cycles < math.inf:
        raise InputError(f"the peaks are {cycles:g} cycles apart. Give a count above zero.")
    decrement = math.log(larger / smaller) / cycles
    found: dict[str, Any] = {"log_decrement": decrement, "zeta": zeta_of(decrement)}
    body = oscillator(mass, stiffness, None)
    if period is not None:
        if not 0 < (seconds := to_si(period, "s")) < math.inf:
            raise InputError(f"the period is {period}. Give one above zero.")
        found |= {"period": seconds, "natural_period": seconds * math.sqrt(1 - found["zeta"] ** 2)}
        found |= body.coefficients(found, None) if body else {}
    elif body:
        raise InputError("added mass needs the period. Give it too, as with --period 7.5.")
    return Decay(
        cycles=cycles,
        inertia_unit=body.inertia_unit if body else None,
        data=xr.Dataset(attrs={Attr.KIND: "decay"}),
        warnings=tuple(added_mass_warnings(found, None)),
        **found,
    )
