"""How likely a channel's errors are, given that every theory has flaws.

The error is the logarithm of measured over predicted. It is taken as a Gaussian process in the logarithm of
frequency (Kennedy and O'Hagan's model discrepancy), so that a smooth flaw counts once, however many points
show it. Its innovations follow Student's t, so that a wild point cannot outvote the others. The size of the
flaws, and a shift of the theory's periods, are unknown and are summed over.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complexes, Floats, Integers
from ..correlation.tolerances import Tolerances

# Standard deviations of an ordinary theory's error, in the logarithm of amplitude and in radians.
_STEADY = 0.10  # at every period alike; with the next two, most errors are under 20 %
_BROAD, _BROAD_WIDTH = 0.06, 0.45  # over so wide a range of log frequency: about an octave
_NARROW, _NARROW_WIDTH = 0.035, 0.08  # over the width of a resonance
_POINTWISE = 0.02  # from one run to the next
_REPEATABILITY = 0.025  # of a good test, beyond the interval that one record gives
# How many times the ordinary a channel's flaws may be, and how often. The largest stand for unknown causes.
_SIZES = {0.3: 0.2, 1.0: 0.5, 2.5: 0.22, 6.0: 0.06, 15.0: 0.02}
_LEAST_STEADY = 0.7  # times the ordinary; a theory of the right shape may still be off in size
_PERIODS = 0.04  # standard deviation of an ordinary error in the logarithm of the periods
_SHIFTS = np.linspace(-0.09, 0.09, 13)  # steps finer than a resonance of 2 % damping is wide
_DEGREES_OF_FREEDOM = 6  # of Student's t; tank data have outliers, but few
_CALIBRATION = 0.02  # by which two well calibrated sensors differ
# A set-up error must change more than an ordinary flaw does.
_LEAST_AMPLITUDE = 0.24  # in the logarithm; a theory that is 20 % low gives 0.22
_LEAST_PHASE = 0.35  # rad, 20 deg
_BETWEEN_SENSORS = 0.25  # of a theory's flaws in amplitude; two sensors should meet within 6 %


@dataclass(frozen=True)
class Flaws:
    """The ordinary flaws of a reference: the least errors beyond them, and its shifts in period."""

    of_a_sensor: bool
    amplitude: float
    phase: float
    shifts: Floats

    @classmethod
    def of_theory(cls, tolerances: Tolerances) -> "Flaws":
        """Wide tolerances widen what is ordinary. Narrow ones do not make a theory better."""
        amplitude, phase = max(_LEAST_AMPLITUDE, tolerances.amplitude), max(_LEAST_PHASE, tolerances.phase)
        return cls(False, amplitude, phase, _SHIFTS)

    @classmethod
    def of_sensor(cls, tolerances: Tolerances) -> "Flaws":
        """Those of a second sensor of the same motion. Filters and clocks leave its phase no better."""
        theory = cls.of_theory(tolerances)
        return cls(True, _BETWEEN_SENSORS * theory.amplitude, theory.phase, np.zeros(1))

    def exceeded_by(self, error: Complexes) -> Floats:
        """How many times the least that is beyond the ordinary each error is."""
        return np.asarray(np.hypot(error.real / self.amplitude, error.imag / self.phase))


class Likelihood:
    """`noise` has a row for amplitude, and one for phase if that is known."""

    def __init__(self, frequency: Floats, noise: Floats, flaws: Flaws) -> None:
        from scipy.linalg.lapack import dtrtri

        apart = np.subtract.outer(np.log(frequency), np.log(frequency))
        same = np.eye(frequency.size)
        varying = _POINTWISE**2 * same + sum(
            deviation**2 * np.exp(-0.5 * (apart / width) ** 2)
            for deviation, width in ((_BROAD, _BROAD_WIDTH), (_NARROW, _NARROW_WIDTH))
        )
        sizes = np.array(list(_SIZES))[:, None, None, None]
        steady = np.maximum(sizes, _LEAST_STEADY) * _STEADY
        own = sizes**2 * varying + steady**2 + _REPEATABILITY**2 * same
        if flaws.of_a_sensor:  # its amplitudes only scatter: a steady ratio is a gain
            scatter = ((sizes * _POINTWISE) ** 2 * same) + _CALIBRATION**2
            own = np.concatenate([scatter, own], axis=1)[:, : len(noise)]
        roots = np.linalg.cholesky(own + noise[:, None, :] ** 2 * same)
        inverses = np.array([[dtrtri(root.T)[0] for root in row] for row in roots])
        inverses[np.abs(inverses) < 1e-9] = 0  # numbers near underflow are slow to multiply
        # By size, part, point and point. It gives the innovations over the root of the degrees of freedom.
        self._whitening = (inverses / math.sqrt(_DEGREES_OF_FREEDOM)).astype(np.float32)
        self._ones = np.ones(frequency.size, np.float32)  # a product sums short rows quicker than `sum`
        volumes = np.log(np.diagonal(roots, axis1=-2, axis2=-1)).sum(axis=(1, 2))
        by_size = volumes - np.log(list(_SIZES.values()))
        self._priors = by_size[:, None, None] + 0.5 * (flaws.shifts / _PERIODS) ** 2

    def costs(self, errors: Floats) -> tuple[Floats, Integers]:
        """For each case, minus the log likelihood, to a constant, and the likeliest shift.

        `errors` go by part, case, shift and point.
        """
        _, cases, shifts, points = errors.shape
        parts, ones = errors[: self._whitening.shape[1]].reshape(-1, cases * shifts, points), self._ones
        # Phases are taken about their mean, or a flipped sign would look like a scatter of whole turns.
        for phases in parts[1:]:
            middle = np.arctan2(np.sin(phases) @ ones, np.cos(phases) @ ones)[:, None]
            phases[:] = middle + wrapped(phases - middle)
        factors = parts @ self._whitening
        factors *= factors
        factors += 1
        misfit = (np.log(factors, out=factors) @ ones).sum(axis=1).reshape(-1, cases, shifts)
        costs = (_DEGREES_OF_FREEDOM + 1) / 2 * misfit + self._priors
        by_shift = costs.min(axis=0)
        least = by_shift.min(axis=1)
        return least - np.log(np.exp(least[:, None] - costs).sum(axis=(0, 2))), by_shift.argmin(axis=1)


def logarithm(values: Complexes) -> Floats:
    """Its real and its imaginary part. Single precision will do for a grid of trial values."""
    parts = np.empty((2, *values.shape), np.float32 if values.ndim > 1 else np.float64)
    with np.errstate(divide="ignore"):
        np.log(np.abs(values), out=parts[0], dtype=parts.dtype)
    np.arctan2(values.imag, values.real, out=parts[1], dtype=parts.dtype)
    return parts


def wrapped(phase: Floats, period: float = math.tau) -> Floats:
    """To within half a period of zero."""
    return np.asarray(phase - period * np.rint(phase / period))


def median(values: Floats) -> float:
    """Of a few values, in a tenth of numpy's time. The search takes thousands."""
    ordered = np.sort(values)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2


def rough_costs(errors: Floats, noise: Floats) -> Floats:
    """A quick misfit of each point, taken as independent, for fitting values. Both go by part first."""
    allowed = (noise**2 + _STEADY**2).astype(errors.dtype)
    return np.asarray(np.log(math.prod(1 + one**2 / own for one, own in zip(errors, allowed, strict=True))))
