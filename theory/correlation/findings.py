"""A comparison in words, for the summary of a report."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from .tolerances import Tolerances
from .verdicts import AGREES, DISAGREES, UNCERTAIN, UNSCORED

_NOTICEABLE_SHIFT = 0.02  # of the peak's period; measured points seldom place a peak more closely
_MOST_RUNS_NAMED = 3  # with more at fault, the cause is not in single runs
_NONE_PREDICTED = -0.95  # bias; the theory then gives under a twentieth of what was measured
_MOSTLY_BIAS = 0.5  # of the RMS error; with a smaller bias, the error has no one sign


@dataclass(frozen=True)
class Finding:
    """What the comparison of one channel shows."""

    channel: str
    verdict: str
    text: str


def describe_comparison(comparison: xr.Dataset) -> list[Finding]:
    """One finding for each channel of a result of `compare`."""
    tolerances = Tolerances.model_validate_json(comparison.attrs[Attr.TOLERANCES])
    channels = (comparison.isel(channel=index) for index in range(comparison.sizes["channel"]))
    return [
        Finding(str(one["channel"].item()), str(one["verdict"].item()), _describe(one, tolerances))
        for one in channels
    ]


def _describe(one: xr.Dataset, tolerances: Tolerances) -> str:
    name, verdict = one["channel"].item(), one["verdict"].item()
    measured = np.flatnonzero(one.variables["band_points"].values)

    def bands(wanted: str) -> list[xr.Dataset]:
        return [
            one.isel(band=at) for at in measured[one.variables["band_verdict"].values[measured] == wanted]
        ]

    if verdict == UNSCORED:
        return f"{name} is not scored: it should be at rest, and holds only cross-talk or noise."
    if verdict == DISAGREES and not measured.size:
        return f"Theory has no {name}, but the test shows much of it, which does not follow the waves."
    if verdict == UNCERTAIN:
        return f"{name} is not measured well enough to judge the theory."
    if verdict == AGREES:
        phase = float(one["phase_error"])
        in_phase = f", phase error {math.degrees(phase):.0f} deg" if math.isfinite(phase) else ""
        sentences = [
            f"Theory agrees with {name}: bias {100 * float(one['bias']):+.0f} %, "
            f"RMS error {100 * float(one['nrmse']):.0f} %{in_phase}."
        ]
    else:
        alike: dict[str, list[xr.Dataset]] = {}
        for band in bands(DISAGREES):
            alike.setdefault(_disagreement(name, band, "", tolerances), []).append(band)
        sentences = [
            f"{_disagreement(name, same[0], _places(same), tolerances)}{_runs_at_fault(same)}."
            for same in alike.values()
        ]
        shift = float(one["peak_shift"])
        if abs(shift) > max(_NOTICEABLE_SHIFT, float(one.get("peak_shift_margin", 0.0))):
            sentences.append(f"Its peak lies at a period {abs(shift) * 100:.0f} % too {_length(shift)}.")
        agreeing = bands(AGREES)
        slight = [band for band in agreeing if _agrees_by_the_floor(band, tolerances)]
        if close := [band for band in agreeing if not _agrees_by_the_floor(band, tolerances)]:
            sentences.append(f"It agrees {_places(close)}.")
        if slight:
            sentences.append(f"The response is too small for the difference to count {_places(slight)}.")
    if uncertain := bands(UNCERTAIN):
        sentences.append(f"The test is not good enough {_places(uncertain)}.")
    return " ".join(sentences)


def _agrees_by_the_floor(band: xr.Dataset, tolerances: Tolerances) -> bool:
    """Whether the error is beyond the relative tolerance, but slight beside the channel's largest value."""
    uncertainty = float(band["band_uncertainty"].fillna(0))
    return float(band["band_nrmse"]) > tolerances.amplitude + uncertainty


def _runs_at_fault(bands: list[xr.Dataset]) -> str:
    if "run" not in bands[0].coords:
        return ""
    runs: dict[str, None] = {}
    for band in bands:
        inside = (band["frequency"] >= band["band_low"]) & (band["frequency"] <= band["band_high"])
        runs |= dict.fromkeys(map(str, band["run"].values[inside & (band["point_verdict"] == DISAGREES)]))
    return (
        f" ({'runs' if len(runs) > 1 else 'run'} {', '.join(runs)})"
        if 0 < len(runs) <= _MOST_RUNS_NAMED
        else ""
    )


def _length(shift: float) -> str:
    return "long" if shift > 0 else "short"


def _places(bands: list[xr.Dataset]) -> str:
    *first, last = map(_place, bands)
    return f"{', '.join(first)} and {last}" if first else last


def _place(band: xr.Dataset) -> str:
    name = str(band["band_name"].item())
    ends = dict.fromkeys(f"{1 / float(band[f'band_{end}']):.3g}" for end in ("high", "low"))
    periods = f"{' to '.join(ends)} s"
    return f"{'at' if name == 'resonance' else 'in'} {name} ({periods})"


def _disagreement(name: str, band: xr.Dataset, place: str, tolerances: Tolerances) -> str:
    bias, error, phase = (float(band[f"band_{score}"]) for score in ("bias", "nrmse", "phase_error"))
    off_in_phase = f"{math.degrees(phase):.0f} deg" if phase > tolerances.phase else None
    if off_in_phase and error <= tolerances.amplitude:
        return f"Theory misses the phase of {name} {place} by {off_in_phase}"
    if bias < _NONE_PREDICTED:
        return f"Theory has next to no {name} {place}, where the test shows it clearly"
    if not math.isfinite(bias):
        return f"Theory predicts {name} {place}, where none was measured"
    also = f", and its phase is {off_in_phase} off" if off_in_phase else ""
    if abs(bias) < _MOSTLY_BIAS * error:
        return f"Theory misses {name} {place} by {100 * error:.0f} % RMS{also}"
    verb = "overstates" if bias > 0 else "understates"
    return f"Theory {verb} {name} {place} by {100 * abs(bias):.0f} %{also}"
