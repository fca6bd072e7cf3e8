"""New channels of an RAO as weighted sums of its own, with their intervals, harmonics and warnings."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np
import xarray as xr

from ...core.arrays import Complexes, Floats
from ...core.conventions import COVERAGE_FACTOR, Attr
from ...core.errors import NoResultError
from ...core.notices import WarningCode, warnings_of, with_warnings
from ...core.provenance import source_of
from ...core.results import make_rao, recorded_frequency
from .common.dataset import BY_CHANNEL, explained_variable, rao_with_intervals
from .regular.result import GROWTH_CODES, growth_notices, phased_response, rao_of_tones, stored_tones

Weights = Callable[[Floats], Complexes]  # angular frequencies -> (frequency, new channel, old channel)


def sum_channels(
    rao: xr.Dataset, names: Sequence[str], units: Mapping[str, str | None], weights_at: Weights
) -> xr.Dataset:
    """An RAO whose channels, with these `units`, are sums of the channels `names`."""
    rao = rao.sortby("frequency")
    old = rao.sel(channel=list(names)).transpose("channel", ...)
    frequency = old["frequency"].values
    weights = weights_at(2 * np.pi * recorded_frequency(old))
    mixes = np.any(np.count_nonzero(weights, axis=2) > 1)
    if mixes and not old.attrs.get(Attr.HAS_PHASE, 1) and "relative_phase" not in old:
        raise NoResultError(
            f"{source_of(old)}: channels without phases cannot be combined. Name the wavemaker's channel, or "
            "derive the motions from the run first, and their RAOs after."
        )
    tones = stored_tones(old)
    if tones is None:
        new = _of_independent_channels(old, units, weights)
    else:
        wave_error = old["wave_error"].item() if "wave_error" in old else 0.0
        new = rao_of_tones(frequency[0], units, tones.combined(weights[0]), wave_error, old.attrs)
    new = new.assign({name: one.variable for name, one in rao.items() if "channel" not in one.dims})
    new = new.assign_coords(
        {name: one.variable for name, one in rao.coords.items() if "channel" not in one.dims}
    )
    if "harmonics" in old and frequency.size == 1:
        new = new.assign(_harmonics(old, weights_at))
    if "explained" in old:
        least = np.where(np.any(weights != 0, axis=0), old["explained"].values, 1.0).min(axis=1)
        new["explained"] = explained_variable(least)
    return _with_own_warnings(new, rao, names, weights)


def standard_error(rao: xr.Dataset) -> Floats | None:
    """The amplitudes' standard uncertainty (channel, frequency), if the RAO has any."""
    if "standard_error" in rao:
        return np.asarray(rao["standard_error"].transpose(*BY_CHANNEL).values)
    if "amplitude_high" in rao:
        margin = rao["amplitude_high"] - np.abs(rao["response"])
        return np.asarray(margin.transpose(*BY_CHANNEL).values / COVERAGE_FACTOR)
    return None


def _sum(weights: Complexes | Floats, rows: Complexes | Floats) -> Complexes:
    # A missing value spoils only the sums that need it.
    return np.asarray(np.where(weights == 0, 0, weights * rows.T[:, None, :]).sum(axis=2).T)


def _of_independent_channels(
    old: xr.Dataset, units: Mapping[str, str | None], weights: Complexes
) -> xr.Dataset:
    response, error, used = _sum(weights, phased_response(old)), standard_error(old), weights != 0
    if error is None:
        rows = response if old.attrs.get(Attr.HAS_PHASE, 1) else np.abs(response)
        return make_rao(old["frequency"].values, dict(zip(units, rows, strict=True)), units, attrs=old.attrs)
    variance = _sum(np.abs(weights) ** 2, error**2).real

    def least(name: str, absent: float) -> Floats:
        values = old[name].values if name in old else np.full(error.shape, absent)
        return np.asarray(np.where(used, values.T[:, None, :], np.inf).min(axis=2).T)

    freedom, coherence = least("degrees_of_freedom", np.inf), least("coherence", np.nan)
    return rao_with_intervals(
        old["frequency"].values, units, response, np.sqrt(variance), freedom, coherence, old.attrs
    )


def _harmonics(old: xr.Dataset, weights_at: Weights) -> dict[str, xr.Variable]:
    omega = 2 * np.pi * recorded_frequency(old)
    weights, phase = weights_at(omega * old["harmonic"].values), old["harmonic_phase"].values
    alone = (np.count_nonzero(weights, axis=2) == 1).T
    summed = _sum(weights, old["harmonics"].values * np.exp(1j * phase))
    amplitude = np.where(alone, _sum(np.abs(weights), old["harmonics"].values).real, np.abs(summed))
    # A mean cannot be had from a derivative: only weights that are alike at all frequencies carry one.
    is_static = np.all(np.isclose(weights[0], weights[-1], rtol=1e-6, atol=0), axis=1)
    mean = np.where(is_static, _sum(weights[:1].real, old["mean"].values[:, None])[:, 0].real, np.nan)
    values = {"harmonics": amplitude, "harmonic_phase": np.angle(summed), "mean": mean}
    return {name: xr.Variable(old[name].dims, one, old[name].attrs) for name, one in values.items()}


def _with_own_warnings(
    new: xr.Dataset, rao: xr.Dataset, names: Sequence[str], weights: Complexes
) -> xr.Dataset:
    """Growth is judged afresh for the new channels, and a flattened peak passes on to them."""
    judged = stored_tones(new) is not None
    notices = []
    for notice in warnings_of(rao):
        if notice.code == WarningCode.RESONANCE_FLATTENED and notice.channel in names:
            heirs = new["channel"].values[np.any(weights[:, :, names.index(notice.channel)] != 0, axis=0)]
            notices += [replace(notice, channel=str(heir)) for heir in heirs]
        elif not (judged and notice.code in GROWTH_CODES):
            notices.append(notice)
    cleared = new.assign_attrs({Attr.WARNINGS: json.dumps([asdict(notice) for notice in notices])})
    return with_warnings(cleared, growth_notices(new))
