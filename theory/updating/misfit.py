"""How far a model's RAOs are from measured ones, each predicted for the conditions of its own test."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from ...core.arrays import Booleans, Floats
from ...core.conventions import LOADS, Attr
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.results import result_channels
from ..correlation.at_speed import speed_of
from ..correlation.pairing import Pair, motion_of, pair_channels
from ..correlation.tolerances import Tolerances
from ..dynamics.system import System, build_system
from ..model.model_file import Model
from ..prediction.raos import predict_system

_LEAST_MARGIN = 0.05  # of a channel's largest response: theory is not trusted to do better
# Neighbouring lines of a Hann-windowed spectrum share their errors.
_LINES_TO_A_VALUE = 2.0
_PASSED_ON = (WarningCode.WAVE_AMPLITUDE_ASSUMED, WarningCode.ENCOUNTER_ONLY, WarningCode.HIGH_FROUDE_NUMBER)


class ModelMisfit:
    """Called with a model, gives the errors as fractions of the largest measured response in their unit.

    A point whose own interval is wide counts for less, and one of low coherence is left out.
    """

    def __init__(self, model: Model, measured: Sequence[xr.Dataset], tolerances: Tolerances) -> None:
        if not measured:
            raise InputError(f"{model.source}: there is no measured RAO to fit it to. Name some runs.")
        self._measured = [rao.sortby("frequency") for rao in measured]
        system = build_system(model)
        predicted = [_predict_for(system, rao) for rao in self._measured]
        pairs = [pair_channels(*both) for both in zip(self._measured, predicted, strict=True)]
        largest = _largest_by_unit([pair for some in pairs for pair in some], tolerances)
        self._weights: list[Floats] = []
        self.size, self.independent_values = 0, 0.0
        for rao, some in zip(self._measured, pairs, strict=True):
            for pair in some:
                self._weights.append(_weights(pair, largest[pair.unit], tolerances))
                values = int(np.count_nonzero(self._weights[-1])) * (2 if pair.has_phase else 1)
                self.size += values
                self.independent_values += values / (_LINES_TO_A_VALUE if "wave_density" in rao else 1)
        if not self.independent_values:
            raise NoResultError(
                f"{model.source}: no measured point is sound enough to fit to. Use other runs."
            )
        notices = (notice for rao in predicted for notice in warnings_of(rao) if notice.code in _PASSED_ON)
        self.warnings: tuple[Notice, ...] = tuple(dict.fromkeys(notices))

    def __call__(self, model: Model) -> Floats:
        system = build_system(model)
        pairs = (pair for rao in self._measured for pair in pair_channels(rao, _predict_for(system, rao)))
        errors = (_errors(pair, weights) for pair, weights in zip(pairs, self._weights, strict=True))
        return np.concatenate([part for parts in errors for part in parts])


def _predict_for(system: System, rao: xr.Dataset) -> xr.Dataset:
    sea, amplitude = None, None
    if "wave_density" in rao:
        sea = xr.Dataset({"density": rao["wave_density"].variable}, {"frequency": rao["frequency"].values})
    elif "wave_amplitude" in rao.variables and np.isfinite(rao["wave_amplitude"]).all():
        amplitude = rao["wave_amplitude"].values
    forces = any(motion_of(name) in LOADS for name in result_channels(rao))
    heading, point = rao.attrs.get(Attr.HEADING, 0.0), rao.attrs.get(Attr.REFERENCE_POINT)
    periods = 1 / rao["frequency"].values
    return predict_system(
        system, periods, heading, point, amplitude, sea, "displacement", forces, speed_of(rao)
    )


def _is_sound(pair: Pair, tolerances: Tolerances) -> Booleans:
    return np.asarray(np.isfinite(pair.measured) & (pair.coherence >= tolerances.coherence))


def _largest_by_unit(pairs: Sequence[Pair], tolerances: Tolerances) -> dict[str, float]:
    """By unit, so that a motion which the waves hardly stir is not blown up to the size of the others."""
    largest: dict[str, float] = {}
    for pair in pairs:
        own = np.abs(pair.measured[_is_sound(pair, tolerances)]).max(initial=0)
        largest[pair.unit] = max(largest.get(pair.unit, 0.0), float(own))
    return largest


def _weights(pair: Pair, largest: float, tolerances: Tolerances) -> Floats:
    if not largest:
        return np.zeros(pair.frequency.size)
    margin = (pair.above + pair.below) / 2 / largest
    return np.asarray(_is_sound(pair, tolerances) / largest / np.hypot(1, margin / _LEAST_MARGIN))


def _errors(pair: Pair, weights: Floats) -> Iterator[Floats]:
    used = weights > 0
    predicted, measured = pair.predicted[used], pair.measured[used]
    if pair.has_phase:
        yield (predicted - measured).real * weights[used]
        yield (predicted - measured).imag * weights[used]
    else:
        yield (np.abs(predicted) - np.abs(measured)) * weights[used]
