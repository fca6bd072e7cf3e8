"""Spectra and sea-state statistics, with their 95 % intervals."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.special import gammaincinv

from ...core.arrays import Floats
from ...core.conventions import CONFIDENCE, Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode
from ...core.provenance import source_of
from ...core.results import frequency_coordinates
from ..numerics.channel_summary import ChannelSummary
from ..numerics.spectral_shape import (
    hum_line,
    is_flattened,
    is_line,
    is_noise,
    noise_onset,
    peak_frequency,
    peak_width,
)
from ..numerics.stationarity import envelope
from ..numerics.threads import map_channels
from ..numerics.welch import SHORTEST_SEGMENT, Segments, auto_spectrum, plan_segments, segment_length
from ..quality.remainder import NOTABLE, level_is_reported, remainder_of
from .sea_records import SeaRecord, Trace, sea_record

_PERIODS_A_SEGMENT = 40  # in a record of 1000 waves
_FEWEST_PERIODS_A_SEGMENT = 8
_STEPS_A_PEAK = 14  # in a record of 1000 waves
_WORTH_REFINING = 1.4  # times the length: a smaller gain is not worth another pass
_LONGEST_SEGMENT = 0.25  # of the record, which leaves seven segments
_SLOWEST_PEAK = 2.5  # steps of frequency; a peak in the first two is a wandering level
_PEAK_FOOT = 0.02  # of the highest density; above it lies 97 % of a sea's energy
_TYPED_SLACK = 0.999  # of the finest resolution, so that a rounded value passes
_DENSITY_UNITS = "({unit})^2/Hz"
_STATISTICS = {
    "m0": {Attr.LONG_NAME: "variance in the band", Attr.CHANNEL_UNITS: "({unit})^2"},
    "m1": {Attr.LONG_NAME: "first moment in the band", Attr.CHANNEL_UNITS: "({unit})^2/s"},
    "m2": {Attr.LONG_NAME: "second moment in the band", Attr.CHANNEL_UNITS: "({unit})^2/s^2"},
    "m4": {Attr.LONG_NAME: "fourth moment in the band", Attr.CHANNEL_UNITS: "({unit})^2/s^4"},
    "hm0": {Attr.LONG_NAME: "significant double amplitude, 4 sqrt(m0)", Attr.CHANNEL_UNITS: "{unit}"},
    "hm0_low": {Attr.LONG_NAME: "lower end of Hm0's 95 % interval", Attr.CHANNEL_UNITS: "{unit}"},
    "hm0_high": {Attr.LONG_NAME: "upper end of Hm0's 95 % interval", Attr.CHANNEL_UNITS: "{unit}"},
    "tp": {Attr.LONG_NAME: "peak period", Attr.UNITS: "s"},
    "tm02": {Attr.LONG_NAME: "mean period, sqrt(m0 / m2)", Attr.UNITS: "s"},
    "te": {Attr.LONG_NAME: "energy period, m-1 / m0", Attr.UNITS: "s"},
    "band_low": {Attr.LONG_NAME: "lowest frequency in the moments", Attr.UNITS: "Hz"},
    "band_high": {Attr.LONG_NAME: "highest frequency in the moments", Attr.UNITS: "Hz"},
    "explained": {Attr.LONG_NAME: "fraction of the samples' variance that lies in the band", Attr.UNITS: "1"},
    "degrees_of_freedom": {Attr.LONG_NAME: "degrees of freedom of each density", Attr.UNITS: "1"},
}


@dataclass(frozen=True, eq=False)
class _Estimate:
    density: Floats
    averages: float
    variance: float  # of the samples, with all that is too slow for a segment


def spectrum(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    resolution: float | None = None,
    band: tuple[float, float] | None = None,
    check: bool = True,
    find_window: bool = True,
) -> xr.Dataset:
    """Each channel's spectrum, with its significant height and its periods.

    Parameters
    ----------
    run : xarray.Dataset
        The record, as `read_run` or `make_run` gives it.
    channels : str or list of str, optional
        The channels to analyse. By default, all on the run's main clock.
    resolution : float, optional
        The step in frequency, in Hz. By default it follows the waves' period and the sharpness of their peak.
    band : tuple, optional
        The lowest and the highest frequency of the moments, in Hz. By default the band ends where noise takes
        over.
    check : bool, default True
        Whether to look for faults first, as `check_quality` does.
    find_window : bool, default True
        Whether to leave out the still water and the ramps at the record's ends.

    Returns
    -------
    xarray.Dataset
        On `channel`, whose coordinate `unit` gives each one's SI unit:

        - `density`: one-sided, in `unit`^2/Hz, also on `frequency` (Hz).
        - `hm0`: the significant double amplitude 4 sqrt(m0), in `unit`. It and `density` have `_low` and
          `_high` for their 95 % intervals.
        - `tp`, `tm02`, `te`: the peak, mean and energy periods, in s.
        - `m0`, `m1`, `m2`, `m4`: the moments, in `unit`^2 Hz^n, from `band_low` to `band_high` (Hz).
        - `explained`: the fraction of the variance that lies in that band.
        - `degrees_of_freedom`: those of each density.

    Notes
    -----
    By the method of Welch (1967), with Hann windows that overlap by at least half. The intervals are
    chi-square.
    """
    record = sea_record(run, channels, check=check, find_window=find_window)
    segments, estimates = _resolved(record, resolution)
    bands = [_band(estimate, segments, band, record) for estimate in estimates]
    empty = {
        trace.name: "it has no energy in the band"
        for trace, estimate, bins in zip(record.traces, estimates, bands, strict=True)
        if not estimate.density[bins].sum() > 0
    }
    rows = [row for row in zip(record.traces, estimates, bands, strict=True) if row[0].name not in empty]
    statistics = [_statistics(*row, segments) for row in rows]
    density = np.array([estimate.density[1:] for _, estimate, _ in rows])
    low, high = chi_square_factors(np.array([2 * estimate.averages for _, estimate, _ in rows])[:, None])
    on_both = {
        "density": ("one-sided spectral density", density),
        "density_low": ("lower end of the density's 95 % interval", density * low),
        "density_high": ("upper end of the density's 95 % interval", density * high),
    }
    variables: dict[str, object] = {
        name: (
            ("channel", "frequency"),
            values,
            {Attr.LONG_NAME: meaning, Attr.CHANNEL_UNITS: _DENSITY_UNITS},
        )
        for name, (meaning, values) in on_both.items()
    }
    variables |= {
        key: ("channel", [row[key] for row in statistics], dict(a)) for key, a in _STATISTICS.items()
    }
    notices = [notice for row in rows for notice in _warnings(*row, segments, typed=resolution is not None)]
    for (trace, estimate, bins), found in zip(rows, statistics, strict=True):
        if band is None and found["explained"] < 1 - NOTABLE:
            notices += _outside_band(record, trace, estimate, segments.frequency[bins], found["explained"])
    notices += record.repetition()
    coordinates = frequency_coordinates(segments.frequency[1:])
    return record.without(empty).result("spectrum", variables, coordinates, notices)


def chi_square_factors(degrees: Floats | float) -> tuple[Floats, Floats]:
    """What turns a variance with these degrees of freedom into the two ends of its interval."""
    half, tail = np.asarray(degrees) / 2, (1 - CONFIDENCE) / 2
    return half / gammaincinv(half, 1 - tail), half / gammaincinv(half, tail)


def _resolved(record: SeaRecord, resolution: float | None) -> tuple[Segments, list[_Estimate]]:
    """Spectra at the typed resolution; else at one that is refined while it flattens a peak."""
    if resolution is not None:
        return _estimates(record, _typed_length(record, resolution))
    period = float(np.median([trace.summary.period for trace in record.traces]))
    longest = max(_LONGEST_SEGMENT * record.samples, min(_FEWEST_PERIODS_A_SEGMENT * period, record.samples))
    # Bias falls as the square of the length and scatter grows as its root, so the best goes as a fifth root.
    growth = (record.samples / period / 1000) ** 0.2
    length = min(_PERIODS_A_SEGMENT * period * growth, longest)
    while True:
        segments, estimates = _estimates(record, segment_length(record.rate, record.rate / length))
        finer = max(_STEPS_A_PEAK * growth / peak_width(one.density, one.averages) for one in estimates)
        if any(is_flattened(one.density, one.averages) for one in estimates):
            finer = max(finer, 3)
        if min(finer, longest / length) < _WORTH_REFINING:
            return segments, estimates
        length = min(finer * length, longest)


def _typed_length(record: SeaRecord, resolution: float) -> int:
    finest, coarsest = record.rate / record.samples, record.rate / SHORTEST_SEGMENT
    if not _TYPED_SLACK * finest <= resolution <= coarsest:
        raise InputError(
            f"{source_of(record.run)}: this record cannot have a resolution of {resolution:g} Hz. "
            f"Choose one from {finest:.3g} to {coarsest:.3g} Hz."
        )
    return round(record.rate / resolution)


def _estimates(record: SeaRecord, length: int) -> tuple[Segments, list[_Estimate]]:
    whole = plan_segments(record.samples, record.rate, length)

    def estimate(trace: Trace) -> _Estimate:
        usable = trace.usable
        segments = whole if usable is None else plan_segments(record.samples, record.rate, length, usable)
        values = trace.summary.without_trend(trace.values)
        density = auto_spectrum(values, segments)
        # Windows slight the record's ends and weigh the rest unevenly; the variance counts each sample once.
        counted = slice(None) if usable is None else usable
        variance, whole_variance = _variances(values[counted], segments.length, trace.summary)
        if values is not trace.values:
            whole_variance = float(trace.values[counted].var(dtype=np.float64))
        return _Estimate(
            _with_area(density, variance / segments.resolution), segments.averages, whole_variance
        )

    return whole, map_channels(estimate, record.traces, record.samples)


def _with_area(density: Floats, total: float) -> Floats:
    """The density with this sum. The peak takes the change, lest slow drift rescale the waves above it."""
    if not density.max() > 0:
        return density
    near_peak = density * np.minimum(density / (_PEAK_FOOT * density.max()), 1)
    return np.asarray(np.maximum(density + near_peak * (total - density.sum()) / near_peak.sum(), 0))


def _variances(values: Floats, length: int, summary: ChannelSummary) -> tuple[float, float]:
    """About the means of blocks as long as a segment, which is what the segments see; and about the mean."""
    if abs(summary.mean) > 1e3 * summary.deviation:  # else the difference below would lose its digits
        values = values - np.float64(summary.mean)
    count = max(values.size // length, 1)
    blocks = values[: values.size // count * count].reshape(count, -1)
    means = np.einsum("ij->i", blocks, dtype=np.float64) / blocks.shape[1]
    squares = np.einsum("ij,ij->", blocks, blocks, dtype=np.float64)
    within = max(float(squares / blocks.size - means @ means / count), 0.0)
    return within, within + float(means.var())


def _band(
    estimate: _Estimate, segments: Segments, typed: tuple[float, float] | None, record: SeaRecord
) -> slice:
    frequency = segments.frequency
    if typed is None:
        onset = noise_onset(estimate.density, estimate.averages)
        return slice(1, frequency.size if onset is None else onset + 1)
    bins = slice(
        max(int(np.searchsorted(frequency, typed[0])), 1), int(np.searchsorted(frequency, typed[1], "right"))
    )
    if not 0 <= typed[0] < typed[1] or bins.stop - bins.start < 2:
        raise InputError(
            f"{source_of(record.run)}: the band from {typed[0]:g} to {typed[1]:g} Hz holds too little of "
            f"the spectrum. Give a low and a high frequency between {frequency[1]:.3g} and "
            f"{frequency[-1]:.3g} Hz."
        )
    return bins


def _statistics(trace: Trace, estimate: _Estimate, bins: slice, segments: Segments) -> dict[str, float]:
    frequency, density, step = segments.frequency[bins], estimate.density[bins], segments.resolution
    m_minus_1, m0, m1, m2, m4 = (float(density @ frequency**order) * step for order in (-1, 0, 1, 2, 4))
    duration = (trace.values.size if trace.usable is None else np.count_nonzero(trace.usable)) / segments.rate
    # m0 has the variance of the integral of S^2 over the duration; a scattered S overstates its own square.
    relative_variance = float(np.sum((density / m0) ** 2)) * step / duration / (1 + 1 / estimate.averages)
    low, high = chi_square_factors(2 / relative_variance)
    return {
        "m0": m0, "m1": m1, "m2": m2, "m4": m4,
        "hm0": 4 * math.sqrt(m0), "hm0_low": 4 * math.sqrt(m0 * low), "hm0_high": 4 * math.sqrt(m0 * high),
        "tp": 1 / peak_frequency(frequency, density, estimate.averages),
        "tm02": math.sqrt(m0 / m2), "te": m_minus_1 / m0, "explained": min(m0 / estimate.variance, 1.0),
        "band_low": frequency[0], "band_high": frequency[-1], "degrees_of_freedom": 2 * estimate.averages,
    }  # fmt: skip


def _outside_band(
    record: SeaRecord, trace: Trace, estimate: _Estimate, band: Floats, explained: float
) -> Iterator[Notice]:
    """What holds the variance that the moments lack, unless it is noise or the checks have told of it."""
    sides = {
        WarningCode.SLOW_DRIFT: ((0, 2 * band[0]), "It is too slow for this record, and is not in Hm0."),
        WarningCode.HUM: ((band[-1], math.inf), "It is not in Hm0. To count it, widen --band."),
    }
    if level_is_reported(record.run, trace.name):
        del sides[WarningCode.SLOW_DRIFT]
    for code, (within, advice) in sides.items():
        found = remainder_of(trace.values, record.rate, estimate.variance, within)
        if found is not None and found.fraction > NOTABLE:
            found = replace(found, explained=explained, fraction=min(found.fraction, 1 - explained))
            yield found.notice(code, trace.name, trace.unit, advice, record.span)


def _warnings(
    trace: Trace, estimate: _Estimate, bins: slice, segments: Segments, *, typed: bool
) -> Iterator[Notice]:
    if is_noise(estimate.density, estimate.averages):
        message = "has the flat spectrum of noise, so its periods mean nothing. Check that the sensor works."
        yield Notice(WarningCode.NOISE_ONLY, message, trace.name)
        return
    frequency, density = segments.frequency[bins], estimate.density[bins]
    peak = frequency[np.argmax(density)]
    if (hum := hum_line(frequency, density, estimate.averages)) is not None:
        quickest = frequency[hum]
        message = (
            f"hum or vibration at {quickest:.3g} Hz, far above the peak at {peak:.3g} Hz, sets the mean "
            "periods. Leave it out of the moments with --band, or filter the record."
        )
        yield Notice(WarningCode.HUM, message, trace.name)
    if peak < _SLOWEST_PEAK * segments.resolution and not typed:
        message = (
            "the spectrum peaks at its slowest frequencies, so the heights and periods are those of a "
            "drifting mean level. Choose a steady part with --start and --end, or record slow motion for "
            "longer."
        )
        yield Notice(WarningCode.WANDERING_LEVEL, message, trace.name)
    # A regular wave's line is narrower than any resolution, and nobody reads its height.
    elif is_flattened(estimate.density[bins], estimate.averages) and (
        (
            not is_line(estimate.density[bins])
            and envelope(trace.values, trace.summary, segments.rate).is_irregular
        )
        or typed
    ):
        remedy = "Choose a finer --resolution" if typed else "Record for longer"
        message = (
            f"the peak is narrower than steps of {segments.resolution:.3g} Hz can show, so its height reads "
            f"too low; Hm0 is not affected. {remedy}."
        )
        yield Notice(WarningCode.PEAK_FLATTENED, message, trace.name)
