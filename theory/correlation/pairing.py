"""A measured channel and its prediction, brought to the same frequencies and the same quantity."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...core.arrays import Complexes, Floats
from ...core.conventions import DOFS, LOADS, Attr
from ...core.errors import InputError, NoResultError
from ...core.interpolation import interpolate_response, merge_repeats, within
from ...core.names import fold, matches, split_sensor
from ...core.notices import Notice, WarningCode, counted
from ...core.provenance import source_of
from ...core.results import phase_is_known as phase_is_known
from ...core.results import result_channel, result_channels
from ...core.units import conversion
from ...core.waves import wavenumber
from .at_speed import met_at, speed_mismatch

POINT_DEPENDENT = DOFS[:3] + LOADS[3:]
_HEADING_MISMATCH = 0.01  # rad, about 0.6 deg; a model is not aligned more closely
_DEPTH_EFFECT = 0.01  # of the longest wave's wavenumber; a depth that changes it less does not matter
_SAME_POINT = (0.01, 1e-3)  # relative, and in m; coordinates are typed rounded


@dataclass(frozen=True)
class Pair:
    """Values at the measured frequencies, and the predicted curve at its own. An unknown margin is 0."""

    channel: str
    unit: str
    frequency: Floats
    measured: Complexes
    predicted: Complexes
    below: Floats
    above: Floats
    phase_margin: Floats
    coherence: Floats
    has_phase: bool
    curve_frequency: Floats
    curve: Complexes
    curve_has_phase: bool


def motion_of(channel: str) -> str:
    """What a channel measures: "heave" for "Heave (camera)"."""
    return fold(split_sensor(channel)[0])


def counterpart(channel: str, rao: xr.Dataset) -> str | None:
    """The channel of an RAO that stands for this measured one."""
    names = result_channels(rao)
    found = matches(channel, names) or matches(motion_of(channel), names)
    return found[0] if found else None


def time_derivatives(unit: str, wanted: str) -> int | None:
    """How many times a response in `unit` is differentiated to be in `wanted`; None if it cannot be."""
    have, want = (conversion(text) if text else None for text in (unit, wanted))
    if have is None or want is None:
        return 0
    order = have.dimensions.second - want.dimensions.second
    same_kind = have.dimensions._replace(second=0) == want.dimensions._replace(second=0)
    return int(order) if same_kind and order in (-2, -1, 0, 1, 2) else None


def response_in(one: xr.Dataset, unit: str) -> Complexes:
    """One channel's response as the displacement, velocity or acceleration that `unit` measures."""
    own = str(one["unit"].item())
    order = time_derivatives(own, unit)
    if order is None:
        raise InputError(
            f"{source_of(one)}: {one['channel'].item()} is in {own}, and cannot be set against {unit}. "
            "Correct the unit of one of them."
        )
    met = np.abs(met_at(one, one["frequency"].values))
    return np.asarray(one["response"].values * (2j * np.pi * met) ** order)


def pair_channels(measured: xr.Dataset, predicted: xr.Dataset) -> list[Pair]:
    """A pair for each measured channel that the prediction has."""
    check_comparable(measured, predicted)
    pairs = [
        _pair(measured.isel(channel=index), result_channel(predicted, other))
        for index, name in enumerate(result_channels(measured))
        if (other := counterpart(name, predicted))
    ]
    if not pairs:
        raise NoResultError(
            f"{source_of(predicted)}: predicts {', '.join(result_channels(predicted))}, but the measured "
            f"channels are {', '.join(result_channels(measured))}. Give a channel the same name in both."
        )
    return pairs


def _pair(measured: xr.Dataset, predicted: xr.Dataset) -> Pair:
    frequency, known = measured["frequency"].values, predicted["frequency"].values
    unit, values = str(measured["unit"].item()), measured["response"].values
    curve, curve_has_phase = response_in(predicted, unit), phase_is_known(predicted)
    # A prediction made run by run, each at its own wave height, may repeat a frequency with another value.
    run_by_run = known.shape == frequency.shape and np.allclose(known, frequency, rtol=1e-9, atol=0)
    at_points = (
        curve if run_by_run else interpolate_response(known, curve, frequency, has_phase=curve_has_phase)
    )

    def optional(name: str, default: Floats | float) -> Floats:
        given = measured[name].values if name in measured else np.full(frequency.shape, np.nan)
        return np.where(np.isnan(given), default, given)

    amplitude = np.abs(values)
    return Pair(
        str(measured["channel"].item()),
        unit,
        frequency,
        values,
        at_points,
        np.maximum(amplitude - optional("amplitude_low", amplitude), 0),
        np.maximum(optional("amplitude_high", amplitude) - amplitude, 0),
        optional("phase_margin", 0.0),
        optional("coherence", 1.0),
        curve_has_phase and phase_is_known(measured),
        *merge_repeats(known, curve),
        curve_has_phase,
    )


def check_comparable(measured: xr.Dataset, predicted: xr.Dataset) -> None:
    """Stop unless both are RAOs of a body at one scale."""
    for role, rao in (("measured", measured), ("predicted", predicted)):
        if not isinstance(rao, xr.Dataset) or "response" not in rao:
            raise InputError(
                f"the {role} data is not an RAO. Pass a result of rao, predict or read_rao_table."
            )
    sizes = [rao.attrs.get(Attr.SIZE) for rao in (measured, predicted)]
    if all(sizes) and sizes[0] != sizes[1]:
        raise InputError(
            f"{source_of(predicted)}: is at {sizes[1]} scale, but the measurement is at {sizes[0]} scale. "
            "Bring them to one scale with to_full_size or to_model_size."
        )


def pairing_notices(measured: xr.Dataset, predicted: xr.Dataset, pairs: list[Pair]) -> list[Notice]:
    """What makes the comparison doubtful: unlike conditions, unknown units, points that were left out."""
    notices = _condition_notices(measured, predicted, pairs)
    for pair in pairs:
        known = pair.curve_frequency
        beyond = np.isfinite(pair.measured) & ~within(pair.frequency, known)
        if beyond.any():
            message = (
                f"the prediction covers periods of {1 / known[-1]:.4g} to {1 / known[0]:.4g} s. "
                f"{counted(beyond.sum(), 'measured point lies', 'measured points lie')} outside that range "
                "and cannot be scored. Extend the prediction."
            )
            if beyond.sum() > np.isfinite(pair.measured).sum() / 2:
                message += " If one is at model scale and the other at full scale, scale one first."
            notices.append(Notice(WarningCode.OUTSIDE_PREDICTION, message, pair.channel))
        theirs = result_channel(predicted, counterpart(pair.channel, predicted) or "")["unit"].item()
        if not (pair.unit and theirs):
            side = "predicted" if pair.unit else "measured"
            message = (
                f"the {side} unit is unknown, so the numbers are compared as they stand. State the unit."
            )
            notices.append(Notice(WarningCode.UNIT_UNKNOWN, message, pair.channel))
    return notices


def _condition_notices(measured: xr.Dataset, predicted: xr.Dataset, pairs: list[Pair]) -> list[Notice]:
    notices = []
    ours, theirs = measured.attrs, predicted.attrs
    both = ours.keys() & theirs.keys()
    if mismatch := speed_mismatch(measured, predicted):
        notices.append(Notice(WarningCode.SPEED_DIFFERS, mismatch))
    if (
        Attr.HEADING in both
        and abs(math.remainder(ours[Attr.HEADING] - theirs[Attr.HEADING], math.tau)) > _HEADING_MISMATCH
    ):
        message = (
            f"the test's heading is {math.degrees(ours[Attr.HEADING]):.4g} deg and the prediction's "
            f"{math.degrees(theirs[Attr.HEADING]):.4g} deg. Predict at the test's heading."
        )
        notices.append(Notice(WarningCode.HEADING_DIFFERS, message))
    # A model with no depth is in deep water; a table with none does not say.
    depths = (
        ours.get(Attr.WATER_DEPTH),
        theirs.get(Attr.WATER_DEPTH, math.inf if Attr.QUANTITY in theirs else None),
    )
    if depths[0] is not None and depths[1] is not None:
        longest = math.tau * float(measured["frequency"].min())
        if not math.isclose(*(float(wavenumber(longest, depth)) for depth in depths), rel_tol=_DEPTH_EFFECT):
            deep = "deep water" if math.isinf(depths[1]) else f"{depths[1]:.4g} m"
            message = f"the test's water is {depths[0]:.4g} m deep, and the prediction is for {deep}."
            notices.append(
                Notice(
                    WarningCode.DEPTH_DIFFERS,
                    f"{message} The longest waves differ: predict for the test's depth.",
                )
            )
    if Attr.REFERENCE_POINT in both and any(motion_of(pair.channel) in POINT_DEPENDENT for pair in pairs):
        first, second = (np.asarray(attrs[Attr.REFERENCE_POINT]) for attrs in (ours, theirs))
        if {first.dtype.kind, second.dtype.kind} <= {"f", "i"} and not np.allclose(
            first, second, *_SAME_POINT
        ):
            message = (
                f"the test's motions are those of the point {first.round(3).tolist()} and the "
                f"prediction's of {second.round(3).tolist()}. Predict at the test's point."
            )
            notices.append(Notice(WarningCode.POINT_DIFFERS, message))
    return notices
