"""Channels that should be at rest, and that hold only cross-talk from the other motions, or noise."""

import math

import numpy as np
import xarray as xr

from ...core.arrays import Booleans, Complexes, Floats
from ...core.conventions import DOFS, LOADS, Attr
from ...core.interpolation import interpolate_response
from ...core.results import phase_is_known, result_channels
from ...core.waves import wavenumber
from .pairing import Pair, motion_of, response_in, time_derivatives
from .verdicts import DISAGREES, UNSCORED

# Fractions of the response along the body's other axes, as RMS over the measured frequencies.
_CROSS_TALK = 0.07  # a model or its tracker 3 deg out of line leaks 5 %, and the sensor 2 % more
_NOISE = 0.2  # of the whole response, coherent or not; a sound sensor has less noise
_OWN_MOTION = 0.5  # likewise; no sensor has so much, so the body moves
_THEORY_AT_ZERO = 0.01  # an uneven mesh leaves less than this of a motion that cancels
_NO_PREDICTION = 0.25  # of the channel's own measurement; a theory that gives more is a prediction of it
_ROUNDING = 1e-8  # what is left of an exact zero
_STIRRED = 0.1  # of the longest wave's own elevation or slope; the scale for a body that moves less
_IN_LINE = math.radians(2)  # rad; waves this near to an axis of the body run along it
_AXES = (DOFS[:3], DOFS[3:], LOADS[:3], LOADS[3:])
# What a symmetric body lacks in waves along its x axis, and along its y axis.
_ACROSS_X = (*DOFS[1::2], *LOADS[1::2])
_ACROSS_Y = ("surge", "pitch", "yaw", "force_x", "moment_y", "moment_z")


def verdict_at_rest(pair: Pair, usable: Booleans, measured: xr.Dataset, predicted: xr.Dataset) -> str | None:
    """The verdict on a channel that symmetry or the theory puts at zero, and that has no RAO of its own.

    It is not scored if it holds only cross-talk or noise, and disagrees if it moves but not with the waves.
    None leaves the channel to be scored as any other.
    The scale is the predicted response along the other axes, so it does not depend on which were measured.
    """
    known = np.isfinite(pair.measured) & np.isfinite(pair.predicted)
    if not known.any():
        return None
    points, amplitude = usable if usable.any() else known, np.abs(pair.measured)
    others = _other_axes(pair.channel, pair.unit, pair.frequency, predicted)
    least = _least_scale(pair.unit, pair.frequency[known])
    scale = max(_rms(others[points]), _rms(others[known]), least)
    heading = heading_of(measured, predicted)
    if not (
        is_at_zero(pair.channel, heading, pair.predicted[points], pair.measured[points], scale)
        and is_cross_talk(np.maximum(amplitude - pair.below, 0)[usable], scale)
    ):
        return None
    # Where the waves are weak, a little noise is a large RAO. So each point counts by its waves' variance.
    weights = _wave_weights(measured)[known]
    whole = _rms(amplitude[known] / np.sqrt(np.maximum(pair.coherence[known], _ROUNDING)), weights)
    moving = max(_rms(others[known], weights), least)
    return UNSCORED if whole <= _NOISE * moving else DISAGREES if whole > _OWN_MOTION * moving else None


def is_at_zero(
    channel: str, heading: float | None, theory: Complexes, measured: Complexes | None, scale: float
) -> bool:
    """Whether symmetry or the theory puts a channel at zero. `scale` is the size of what could leak in."""
    if _cancels_by_symmetry(channel, heading):
        limit = _CROSS_TALK * scale
    else:
        beside_test = math.inf if measured is None else _NO_PREDICTION * _rms(np.abs(measured))
        limit = min(max(beside_test, _ROUNDING * scale), _THEORY_AT_ZERO * scale)
    return bool(scale) and _rms(np.abs(theory)) <= limit


def is_cross_talk(amplitude: Floats, scale: float) -> bool:
    """Whether a measured response is no more than what a response of this size leaks into another axis."""
    return _rms(amplitude) <= _CROSS_TALK * scale


def leak_scale(channel: str, unit: str, frequency: Floats, rao: xr.Dataset) -> float:
    """The size of what could leak into a channel. Beyond its ends, the RAO holds its last values."""
    held = np.clip(frequency, rao["frequency"].values.min(), rao["frequency"].values.max())
    return max(_rms(_other_axes(channel, unit, held, rao)), _least_scale(unit, frequency))


def heading_of(measured: xr.Dataset, predicted: xr.Dataset) -> float | None:
    """That of the test, or else that of the prediction."""
    heading = measured.attrs.get(Attr.HEADING, predicted.attrs.get(Attr.HEADING))
    return None if heading is None else float(heading)


def _wave_weights(measured: xr.Dataset) -> Floats:
    for name in ("wave_fraction", "wave_density"):
        if name in measured.variables:
            return np.asarray(np.nan_to_num(measured[name].values))
    return np.ones(measured.sizes["frequency"])


def _least_scale(unit: str, frequency: Floats) -> float:
    slope = float(wavenumber(math.tau * frequency.min(), None))
    return _STIRRED * {"m/m": 1.0, "rad/m": slope}.get(unit, 0.0)


def _rms(values: Floats, weights: Floats | None = None) -> float:
    return math.sqrt(np.average(values**2, weights=weights)) if values.size else 0.0


def _stem(channel: str) -> str:
    """The motion alone: "sway" for "Sway (camera)" and for "sway at bow"."""
    return motion_of(channel).partition("_at_")[0]


def _cancels_by_symmetry(channel: str, heading: float | None) -> bool:
    if heading is None:
        return False
    off_axis = abs(math.remainder(heading, math.pi))
    cancelled = _ACROSS_X if off_axis < _IN_LINE else _ACROSS_Y if off_axis > math.pi / 2 - _IN_LINE else ()
    return _stem(channel) in cancelled


def _other_axes(channel: str, own_unit: str, frequency: Floats, rao: xr.Dataset) -> Floats:
    """The size of what could leak into a channel, at its frequencies and in its unit."""
    own = _stem(channel)
    axes = next((names for names in _AXES if own in names), ())
    squares: dict[str, Floats] = {}
    for index, (name, unit) in enumerate(zip(result_channels(rao), rao["unit"].values.tolist(), strict=True)):
        motion = motion_of(name)
        # A line or a hinge has no axes: the other channels in its unit stand for them.
        is_akin = motion in axes if axes else unit == own_unit and _stem(name) not in DOFS + LOADS
        if is_akin and motion not in (own, *squares) and time_derivatives(unit, own_unit) is not None:
            one = rao.isel(channel=index)
            values = interpolate_response(
                one["frequency"].values,
                response_in(one, own_unit),
                frequency,
                has_phase=phase_is_known(one),
            )
            squares[motion] = np.nan_to_num(np.abs(values)) ** 2
    return np.sqrt(sum(squares.values(), np.zeros(frequency.size)))
