"""Extremes: how often crests and heights are exceeded, and the low- and wave-frequency parts."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.provenance import source_of
from ...core.run import channel_names, find_channel
from ..numerics.weibull import exceedance_positions, fit_weibull
from ..quality.remainder import sized
from ..timeseries.filters import zero_phase
from .sea_records import Trace, sea_record
from .spectra import spectrum
from .wave_band import SPLIT, own_split
from .zero_crossing import SingleWaves, counted_waves

_FEWEST_WAVES = 20  # the Weibull fit takes the higher half, and needs ten
_SPLIT_ORDER = 8
_LIKE_CHANNEL = {
    "mean": "mean level",
    "deviation": "standard deviation",
    "crest_max": "highest crest above the mean",
    "trough_min": "lowest trough, from the mean",
    "hmax": "height of the highest wave",
    "crest_rayleigh": "most probable highest crest, by Rayleigh",
    "height_rayleigh": "most probable highest wave, by Rayleigh",
    "crest_weibull": "most probable highest crest, by the Weibull fit",
    "height_weibull": "most probable highest wave, by the Weibull fit",
    "crest_scale": "Weibull scale of the crests",
    "height_scale": "Weibull scale of the heights",
    "low_deviation": "standard deviation of the low-frequency part",
    "wave_deviation": "standard deviation of the wave-frequency part",
    "low_max": "largest excursion of the low-frequency part from the mean",
    "wave_max": "largest excursion of the wave-frequency part",
}
_STATISTICS = {
    key: {Attr.LONG_NAME: meaning, Attr.CHANNEL_UNITS: "{unit}"} for key, meaning in _LIKE_CHANNEL.items()
}
_STATISTICS |= {
    "crest_shape": {Attr.LONG_NAME: "Weibull shape of the crests; Rayleigh's is 2", Attr.UNITS: "1"},
    "height_shape": {Attr.LONG_NAME: "Weibull shape of the heights; Rayleigh's is 2", Attr.UNITS: "1"},
    "waves": {Attr.LONG_NAME: "number of whole waves", Attr.UNITS: "1"},
    "split": {Attr.LONG_NAME: "frequency between the low- and wave-frequency parts", Attr.UNITS: "Hz"},
}
_RANKED = {
    "crest": {Attr.LONG_NAME: "crests above the mean, highest first", Attr.CHANNEL_UNITS: "{unit}"},
    "height": {Attr.LONG_NAME: "wave heights, highest first", Attr.CHANNEL_UNITS: "{unit}"},
    "exceedance": {Attr.LONG_NAME: "probability of exceeding the value of this rank", Attr.UNITS: "1"},
}


def extremes(
    run: xr.Dataset,
    channels: str | Iterable[str] | None = None,
    *,
    wave: str | None = None,
    split: float | None = None,
    check: bool = True,
    find_window: bool = True,
) -> xr.Dataset:
    """Each channel's ranked crests and heights, with their most probable largest values.

    Parameters
    ----------
    run : xarray.Dataset
        A record of 20 waves or more.
    channels : str or list of str, optional
        The channels to analyse. By default, all on the run's main clock.
    wave : str, optional
        The gauge whose peak frequency sets the split. By default, one of the channels with the role "wave".
        Failing that, each channel sets its own split.
    split : float, optional
        The frequency in Hz between the low- and the wave-frequency part. By default, half that peak
        frequency.
    check : bool, default True
        Whether to look for faults first, as `check_quality` does.
    find_window : bool, default True
        Whether to leave out the still water and the ramps at the record's ends.

    Returns
    -------
    xarray.Dataset
        On `channel`, in each channel's `unit` unless another is given. Crests and troughs are from the mean.

        - `crest`, `height`, and their probability of `exceedance`: also on `rank`, highest first.
        - `mean`, `deviation`, `crest_max`, `trough_min`, `hmax`, and the number of `waves`: as measured.
        - `crest_rayleigh`, `height_rayleigh`, `crest_weibull`, `height_weibull`: the most probable largest in
          so many waves, by each law.
        - `crest_scale`, `height_scale`, and the plain numbers `crest_shape` and `height_shape`: the Weibull
          fits.
        - `low_deviation`, `low_max`, `wave_deviation`, `wave_max`: of the parts below and above `split` (Hz).

    Notes
    -----
    Rayleigh's law is applied as by Longuet-Higgins (1952). Weibull's is fitted to the higher half by maximum
    likelihood. The exceedance of a rank is that of Gringorten (1963).
    """
    record = sea_record(run, channels, check=check, find_window=find_window)
    record, waves = counted_waves(record, _FEWEST_WAVES)
    if split is not None and not 0 < split < record.rate / 2:
        raise InputError(
            f"{source_of(run)}: cannot split at {split:g} Hz. Stay below {record.rate / 2:g} Hz."
        )
    gauges = [name for name in channel_names(run) if run[name].attrs.get(Attr.ROLE) == "wave"]
    gauge = (
        find_channel(run, wave) if wave else next((t.name for t in record.traces if t.name in gauges), None)
    )
    notices: tuple[Notice, ...] = ()
    if split is None and gauge is not None:
        sea = spectrum(run, gauge, check=check, find_window=find_window)
        split, notices = SPLIT / sea["tp"].item(), warnings_of(sea)
    rows = [
        _statistics(trace, one, record.rate, split or own_split(record.run, trace.name))
        for trace, one in zip(record.traces, waves, strict=True)
    ]
    ranked = np.full((len(_RANKED), len(waves), max(one.periods.size for one in waves)), np.nan)
    for number, one in enumerate(waves):
        count = one.periods.size
        ranked[:, number, :count] = -np.sort(-one.crests), -np.sort(-one.heights), exceedance_positions(count)
    variables: dict[str, object] = {
        key: (("channel", "rank"), values, dict(attributes))
        for (key, attributes), values in zip(_RANKED.items(), ranked, strict=True)
    }
    variables |= {key: ("channel", [row[key] for row in rows], dict(a)) for key, a in _STATISTICS.items()}
    ranks = ("rank", np.arange(1, ranked.shape[2] + 1), {Attr.UNITS: "1"})
    tails = (_poor_tail(trace, one) for trace, one in zip(record.traces, waves, strict=True))
    notices = (*notices, *record.repetition(), *filter(None, tails))
    return record.result("extremes", variables, {"rank": ranks}, notices)


def _poor_tail(trace: Trace, waves: SingleWaves) -> Notice | None:
    """The warning that the fitted law could not have given the largest crest that was measured."""
    largest = float(trace.summary.without_trend(trace.values).max()) - trace.summary.mean
    crests = np.where(waves.crests == waves.crests.max(), np.maximum(waves.crests, largest), waves.crests)
    if (tail := fit_weibull(crests, crests.size // 2)).gives_the_largest:
        return None
    message = (
        f"the highest crest is {sized(float(crests.max()), trace.unit)}, but the Weibull fit gives "
        f"{sized(tail.likeliest(crests.size), trace.unit)} as the most probable highest crest. "
        "The largest crests follow another distribution, "
        "as with impacts or a changing sea. Do not extrapolate the fit. Use the measured "
        "peaks, from runs with more random seeds."
    )
    return Notice(WarningCode.POOR_TAIL_FIT, message, trace.name)


def _statistics(trace: Trace, waves: SingleWaves, rate: float, split: float) -> dict[str, float]:
    swings = trace.summary.without_trend(trace.values) - trace.summary.mean
    usable = slice(None) if trace.usable is None else trace.usable
    quick = zero_phase(swings, rate, high_pass=split, order=_SPLIT_ORDER)[usable]
    swings = swings[usable]
    slow, deviation, logarithm = swings - quick, float(swings.std()), math.log(waves.periods.size)
    # These are of the samples themselves, trend and noise included.
    measured = trace.values[usable]
    mean = float(measured.mean(dtype=np.float64))
    statistics = {
        "mean": mean, "deviation": measured.std(dtype=np.float64),
        "waves": waves.periods.size, "split": split,
        "crest_max": measured.max() - mean, "trough_min": measured.min() - mean, "hmax": waves.heights.max(),
        "crest_rayleigh": deviation * math.sqrt(2 * logarithm),
        "height_rayleigh": deviation * math.sqrt(8 * logarithm),
        "low_deviation": slow.std(), "low_max": np.abs(slow).max(),
        "wave_deviation": quick.std(), "wave_max": np.abs(quick).max(),
    }  # fmt: skip
    for name, values in (("crest", waves.crests), ("height", waves.heights)):
        tail = fit_weibull(values, values.size // 2)
        statistics[f"{name}_shape"], statistics[f"{name}_scale"] = tail.shape, tail.scale
        statistics[f"{name}_weibull"] = tail.likeliest(values.size)
    return statistics
