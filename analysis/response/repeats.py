"""Repeat runs merged into one RAO, with an uncertainty budget by the GUM method (JCGM 100:2008)."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Complexes, Floats, Integers
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.intervals import coverage_factor
from ...core.notices import warnings_of, with_warnings
from ...core.provenance import inherited, is_simulated, source_of, with_history
from ...core.results import result_channels
from .combinations import standard_error
from .common.dataset import BY_CHANNEL, per_channel, quantity, rao_with_intervals
from .underway.carriage import MISSED_SPEED
from .underway.meeting import Meeting

_SAME_PERIOD = 0.01  # of the period: regular runs this close are repeats
_SAME_AMPLITUDE = 0.1  # of the wave's amplitude; further apart, a non-linear response differs
_MUST_AGREE = (Attr.SIZE, Attr.SCALE, Attr.HEADING, Attr.REFERENCE_POINT)


@dataclass(frozen=True)
class _Points:
    """Every measured point of every run: arrays on (point) or on (channel, point)."""

    frequency: Floats
    wave_amplitude: Floats
    response: Complexes
    error: Floats
    freedom: Floats
    coherence: Floats


def combine_repeats(
    raos: Sequence[xr.Dataset], calibration_uncertainty: Mapping[str, float] | None = None
) -> xr.Dataset:
    """Join the RAOs of several runs into one, and average the repeats among them.

    Regular runs are repeats if their periods agree within 1 % and their wave amplitudes within 10 %.
    Irregular runs are averaged at the frequencies of the coarsest.

    Parameters
    ----------
    raos : list of xarray.Dataset
        Results of `rao`, at one scale, heading and reference point.
    calibration_uncertainty : dict, optional
        Each channel's relative standard uncertainty, as 0.01 for 1 %. The wave's goes under "wave", or under
        its gauges' names. Repeats do not lessen it. By default there is none.

    Returns
    -------
    xarray.Dataset
        An RAO as `rao` gives it, whose 95 % intervals cover the whole budget. On `channel` and `frequency` it
        adds:

        - `uncertainty_sampling`, `uncertainty_repeats`, `uncertainty_calibration`: standard uncertainties of
          the amplitude, in the channel's `unit`.
        - `coverage_factor`, and the number of `repeats`.

    Notes
    -----
    The budget follows the GUM (JCGM 100:2008), with Student's t at the Welch-Satterthwaite degrees of
    freedom.
    """
    units = _common_units(raos)
    is_irregular = all(rao.attrs.get(Attr.WAVE_KIND) == "irregular" for rao in raos)
    points = _points(_on_coarsest_grid(raos) if is_irregular else raos, list(units))
    groups = _groups(points, 1e-9 if is_irregular else _SAME_PERIOD)
    has_phase = all(rao.attrs.get(Attr.HAS_PHASE, 1) for rao in raos)
    parts = [_merged(points, group, has_phase) for group in groups]
    merged = {key: np.stack([part[key] for part in parts], axis=-1) for key in parts[0]}
    calibration = np.abs(merged["response"]) * _calibration(
        raos[0], list(units), calibration_uncertainty or {}
    )
    random = np.hypot(merged["sampling"], merged["repeats"])
    combined = np.hypot(random, calibration)
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.where(random > 0, merged["freedom"] * (combined / random) ** 4, np.inf)
    frequency = np.array([points.frequency[group].mean() for group in groups])
    attrs = _attributes(raos) | {Attr.HAS_PHASE: int(has_phase)}
    rao = rao_with_intervals(
        frequency, units, merged["response"], combined, freedom, merged["coherence"], attrs
    )
    rao = rao.assign(
        uncertainty_sampling=per_channel(merged["sampling"], "standard uncertainty from noise within runs"),
        uncertainty_repeats=per_channel(merged["repeats"], "standard uncertainty from scatter between runs"),
        uncertainty_calibration=per_channel(calibration, "standard uncertainty from calibration"),
        coverage_factor=quantity(coverage_factor(freedom), "1", "coverage factor for 95 %", BY_CHANNEL),
        repeats=quantity(merged["count"], "1", "runs merged", BY_CHANNEL),
        phase_margin=rao["phase_margin"].copy(data=merged["phase_margin"]),  # a gain does not turn a phase
    )
    if np.isfinite(points.wave_amplitude).any():
        amplitudes = [points.wave_amplitude[group].mean() for group in groups]
        unit = next(
            one["wave_amplitude"].attrs.get(Attr.UNITS) for one in raos if "wave_amplitude" in one.variables
        )
        rao["wave_amplitude"] = quantity(amplitudes, unit, "incident wave amplitude", "frequency")
    if speed := attrs.get(Attr.SPEED):
        meeting = Meeting(speed, attrs[Attr.HEADING], attrs.get(Attr.WATER_DEPTH))
        rao = meeting.on_wave_frequencies(rao, frequency, np.abs(meeting.met(frequency)))
    rao = with_warnings(rao, [notice for one in raos for notice in warnings_of(one)])
    return with_history(rao, f"{len(raos)} runs merged")


def _common_units(raos: Sequence[xr.Dataset]) -> dict[str, str | None]:
    if not raos:
        raise InputError("there is no RAO to combine. Give one or more.")
    units: dict[str, str | None] = {}
    for rao in raos:
        for key in _MUST_AGREE:
            values = [one.attrs[key] for one in (raos[0], rao) if key in one.attrs]
            if len(values) == 2 and not np.array_equal(*values):
                raise InputError(
                    f"{source_of(rao)}: its {key} is {values[1]}, not {values[0]}. Combine only true repeats."
                )
        speeds = [float(one.attrs.get(Attr.SPEED, 0.0)) for one in (raos[0], rao)]
        if not math.isclose(*speeds, rel_tol=MISSED_SPEED):
            raise InputError(
                f"{source_of(rao)}: its speed is {speeds[1]:.3g} m/s, not {speeds[0]:.3g}. "
                "Combine only true repeats."
            )
        for name, unit in zip(result_channels(rao), rao["unit"].values, strict=True):
            if units.setdefault(name, unit) != unit:
                raise InputError(
                    f"{source_of(rao)}: {name} is in '{unit}', not '{units[name]}'. Use one unit."
                )
    if len({rao.attrs.get(Attr.SIZE) == "full" for rao in raos}) > 1:
        raise InputError(
            "some of these RAOs are at full scale and some are not. Bring them to one scale first."
        )
    return units


def _on_coarsest_grid(raos: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """Each run's response interpolated, with the uncertainty of its nearest estimate."""
    steps = [
        float(np.median(np.diff(rao["frequency"].values))) if rao.sizes["frequency"] > 1 else 0.0
        for rao in raos
    ]
    grid = raos[int(np.argmax(steps))]["frequency"].values
    moved = []
    for rao, step in zip(raos, steps, strict=True):
        nearest = rao.reindex(frequency=grid, method="nearest", tolerance=0.51 * step)
        own, rows = rao["frequency"].values, rao["response"].transpose(*BY_CHANNEL).values
        between = np.array([np.interp(grid, own, row, left=np.nan, right=np.nan) for row in rows])
        moved.append(nearest.assign(response=(BY_CHANNEL, between)))
    return moved


def _points(raos: Sequence[xr.Dataset], channels: list[str]) -> _Points:
    full = [
        (rao if result_channels(rao) == channels else rao.reindex(channel=channels)).transpose("channel", ...)
        for rao in raos
    ]

    def joined(name: str, absent: float, like: str = "response") -> Floats:
        rows = [
            np.broadcast_to(one[name].values if name in one.variables else absent, one[like].shape)
            for one in full
        ]
        return np.concatenate(rows, axis=-1)

    errors = [
        np.zeros(one["response"].shape) if (error := standard_error(one)) is None else error for one in full
    ]
    return _Points(
        joined("frequency", np.nan, "frequency"),
        joined("wave_amplitude", np.nan, "frequency"),
        joined("response", np.nan).astype(complex),
        np.nan_to_num(np.concatenate(errors, axis=1)),
        joined("degrees_of_freedom", np.inf),
        joined("coherence", np.nan),
    )


def _groups(points: _Points, tolerance: float) -> list[list[int]]:
    """The points that repeat each other, in rising frequency."""
    groups: list[list[int]] = []
    frequency, amplitude, recent = points.frequency, points.wave_amplitude, 0
    for index in np.argsort(frequency, kind="stable").tolist():
        while recent < len(groups) and frequency[groups[recent][0]] * (1 + tolerance) < frequency[index]:
            recent += 1
        alike = [
            group
            for group in groups[recent:]
            if not abs(amplitude[index] / amplitude[group[0]] - 1) > _SAME_AMPLITUDE
        ]
        if alike:
            alike[0].append(index)
        else:
            groups.append([index])
    return sorted(groups, key=lambda group: frequency[group].mean())


def _merged(points: _Points, group: list[int], has_phase: bool) -> dict[str, Any]:
    """One point's mean and its random uncertainty, by channel."""
    response = points.response[:, group]
    present = np.isfinite(response)
    count = present.sum(axis=1)

    def mean(values: Any) -> Any:
        return np.where(present, values, 0).sum(axis=1) / count

    with np.errstate(divide="ignore", invalid="ignore"):
        # Amplitudes are averaged as such, so that one run's clock error cannot shrink the mean.
        amplitude = mean(np.abs(response))
        direction = (
            np.exp(1j * np.angle(mean(np.exp(1j * np.angle(response))))) if has_phase else np.ones(count.size)
        )
        coherence = mean(points.coherence[:, group])
        variances = points.error[:, group] ** 2
        sampling = mean(variances) / count
        own = np.where(
            sampling > 0, count * mean(variances) ** 2 / mean(variances**2 / points.freedom[:, group]), np.inf
        )
        along = np.abs(response) - amplitude[:, None]
        across = np.angle(response / direction[:, None]) * amplitude[:, None]
        repeats, freedom = _beyond_sampling(mean(along**2) / (count - 1), sampling, own, count)
        turning, turning_freedom = _beyond_sampling(mean(across**2) / (count - 1), sampling, own, count)
        turn = coverage_factor(turning_freedom) * np.sqrt(sampling + turning) / amplitude
    return {
        "response": amplitude * direction,
        "sampling": np.sqrt(sampling),
        "repeats": np.sqrt(repeats),
        "freedom": freedom,
        "phase_margin": np.minimum(turn, np.pi) if has_phase else np.full(count.size, np.nan),
        "coherence": coherence,
        "count": count,
    }


def _beyond_sampling(
    scatter: Floats, sampling: Floats, own: Floats, count: Integers
) -> tuple[Floats, Floats]:
    """The variance of the mean that noise within runs does not explain, and the total's degrees of freedom.

    The scatter between runs already holds that noise, so adding the two would count it twice.
    """
    extra = np.where(count > 1, np.maximum(scatter - sampling, 0), 0.0)
    spread = extra**2 / np.maximum(count - 1, 1) + sampling**2 / own
    return extra, np.where(spread > 0, (extra + sampling) ** 2 / spread, np.inf)


def _calibration(rao: xr.Dataset, channels: list[str], given: Mapping[str, float]) -> Floats:
    for name, fraction in given.items():
        if not 0 <= fraction < 1:
            raise InputError(
                f"the calibration uncertainty of {name} is {fraction}. Give a fraction, as 0.01 for 1 %."
            )
    # Gauges are calibrated together, so their errors are taken to be shared.
    gauges = [given[name] for name in json.loads(rao.attrs.get(Attr.REFERENCE, "[]")) if name in given]
    wave = given.get("wave", np.mean(gauges) if gauges else 0.0)
    return np.asarray(np.hypot([given.get(name, 0.0) for name in channels], wave)[:, None])


def _attributes(raos: Sequence[xr.Dataset]) -> dict[str, Any]:
    first = raos[0].attrs
    shared = (Attr.REFERENCE_POINT, Attr.REFERENCE, Attr.WAVE_UNIT, Attr.WAVE_KIND)
    attrs = inherited(raos[0]) | {key: first[key] for key in shared if key in first}
    if first.get(Attr.SPEED):
        attrs |= {key: first[key] for key in (Attr.HEADING, Attr.WATER_DEPTH) if key in first}
        attrs[Attr.SPEED] = float(np.mean([one.attrs[Attr.SPEED] for one in raos]))
    attrs[Attr.SOURCE_FILE] = ", ".join(dict.fromkeys(map(source_of, raos)))
    return attrs | ({Attr.SIMULATED: 1} if any(map(is_simulated, raos)) else {})
