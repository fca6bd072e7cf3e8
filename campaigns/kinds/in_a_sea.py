"""What a run in irregular waves gives besides its RAOs: the sea, and the statistics of the response."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from ...analysis.captive.tow_in_waves import peak_period_met
from ...analysis.numerics.stretches import usable_samples
from ...analysis.quality.checks import check_quality
from ...analysis.response.separation import incident_wave
from ...analysis.timeseries.filters import resample
from ...analysis.waves.exceedance import extremes
from ...analysis.waves.running_sea import while_sea_runs
from ...analysis.waves.spectra import spectrum
from ...analysis.waves.wave_band import SPLIT
from ...analysis.waves.wave_calibration import compare_with_target
from ...analysis.waves.zero_crossing import crossing_statistics
from ...core.conventions import Attr
from ...core.errors import NoResultError
from ...core.notices import Notice, WarningCode, warnings_of, with_only_warnings
from ...core.provenance import inherited
from ...core.results import recorded_frequency, result_channels
from ...core.run import channel_names, rate_of, select_window
from ...core.seas import SeaState
from ...theory.correlation.at_speed import is_following
from ..engine.outcome import INCIDENT_WAVE, Outcome, Picture, picture
from .context import RunContext
from .responses import named_responses, stacked_records
from .run_statistics import RESPONSES_IN_TIME
from .sea_views import events_of, spectra_of
from .under_way import sea_at_rest

_SAMPLES_A_SHORTEST_WAVE = 5
_BEYOND_NOISE = 8  # standard deviations; normal noise stays within 6
_REPLAYED_WAVES = 150


def sea_outcome(
    context: RunContext,
    rao: xr.Dataset,
    gauges: Mapping[str, float],
    channels: Sequence[str],
    alone: xr.Dataset | None,
) -> Outcome:
    """`rao` gives the window and the band of the waves. `alone` is the waves-alone record, if one is used."""
    window = float(rao.attrs[Attr.WINDOW_START]), float(rao.attrs[Attr.WINDOW_END])
    band = float(recorded_frequency(rao).min()), float(recorded_frequency(rao).max())
    own, is_towed = context.record if alone is None else alone, context.run.is_under_way
    if is_towed:  # its one gauge gives the sea, but not the wave at the body
        places, gauges = gauges, dict.fromkeys(json.loads(rao.attrs[Attr.REFERENCE]), 0.0)
    is_apart = alone is not None or rao.attrs.get(Attr.MOUNT) == "tank"
    wave = incident_wave(own, gauges, context.conditions.depth)
    waves = wave.to_dataset(name=INCIDENT_WAVE).assign_attrs(inherited(wave))
    waves = while_sea_runs(waves, [INCIDENT_WAVE]) if is_apart else select_window(waves, *window)
    at_rest = sea_at_rest(waves, INCIDENT_WAVE, rao) if rao.attrs.get(Attr.MOUNT) == "carriage" else waves
    results = {} if at_rest is None else {"sea": spectrum(at_rest, check=False, find_window=False)}
    notices: list[Notice] = []
    if at_rest is not None and isinstance(target := context.run.wave, SeaState):
        tolerances = {"hs_tolerance": context.run.hs_tolerance, "tp_tolerance": context.run.tp_tolerance}
        results["wave_calibration"] = compare_with_target(at_rest, INCIDENT_WAVE, target, **tolerances)
    try:
        motions = _motions(context, [name for name in channels if name in result_channels(rao)], window)
        both = motions if is_apart else xr.merge([waves, motions], join="inner", combine_attrs="override")
        results["statistics"], results[RESPONSES_IN_TIME] = _statistics(both, band), both
        period = peak_period_met(rao) if is_towed else float(results["sea"]["tp"][0])
        if channels:
            results |= {"spectra": spectra_of(both, period), "events": events_of(both, period)}
        is_replayed = not is_apart and not (is_towed and is_following(context.run.heading))
        if is_replayed and channels and usable_samples(both, channel_names(both)) is None:
            results["excerpt"] = excerpt = _excerpt(both, band[1], period)
            if is_towed:
                excerpt[INCIDENT_WAVE].attrs[Attr.DOWN_WAVE] = places[next(iter(gauges))]
        if context.run.kind == "extremes":
            results["extremes"] = extremes(
                both, split=context.split or SPLIT / period, check=False, find_window=False
            )
    except NoResultError as error:
        if context.run.kind == "extremes":
            raise
        notices.append(Notice(WarningCode.NO_STATISTICS, str(error)))
    pictures = _pictures(context, results)
    return Outcome(results, pictures, (*notices, *(n for one in results.values() for n in warnings_of(one))))


def _motions(context: RunContext, channels: Sequence[str], window: tuple[float, float]) -> xr.Dataset:
    """The responses in time, named as in the RAOs."""
    record = select_window(context.record, *window)
    if not channels:
        return xr.Dataset(coords={"time": record["time"]}, attrs=inherited(record))
    checked = check_quality(record, channels)
    motions = stacked_records(named_responses(checked, context), inherited(checked))
    # A motion that was moved to the centre of gravity is NaN in its sensors' gaps, which a spectrum refuses.
    if broken := [name for name in channel_names(motions) if np.isnan(motions[name].values).any()]:
        motions = motions.assign(check_quality(motions, broken, required=broken).data_vars)
    return motions


def _statistics(record: xr.Dataset, band: tuple[float, float]) -> xr.Dataset:
    spectra = spectrum(record, check=False, find_window=False)
    crossings = crossing_statistics(
        record, result_channels(spectra), check=False, find_window=False
    ).drop_vars("unit")
    frequency, density = spectra["frequency"].values, spectra["density"].values
    step = frequency[1] - frequency[0]
    inside = np.clip(
        (np.minimum(frequency + step / 2, band[1]) - np.maximum(frequency - step / 2, band[0])), 0, None
    )
    described = {
        Attr.LONG_NAME: "significant double amplitude in the band of the waves",
        Attr.CHANNEL_UNITS: "{unit}",
    }
    slow = described | {Attr.LONG_NAME: "significant double amplitude below the band of the waves"}
    statistics = spectra[["hm0", "hm0_low", "hm0_high", "tp", "tm02"]].assign(
        hm0_in_band=("channel", 4 * np.sqrt(density @ inside), described),
        hm0_slow=("channel", 4 * np.sqrt(density @ np.clip(band[0] - frequency + step / 2, 0, step)), slow),
    )
    merged = xr.merge([statistics, crossings], join="left", combine_attrs="override")
    notices = [one for one in warnings_of(merged) if not _is_of_impacts(one, record)]
    return with_only_warnings(merged, notices)


def _is_of_impacts(notice: Notice, record: xr.Dataset) -> bool:
    """Short impacts have the level spectrum of noise, but their sensor works."""
    if notice.code != WarningCode.NOISE_ONLY:
        return False
    values = record.variables[notice.channel].values
    return bool(np.abs(values - values.mean()).max() > _BEYOND_NOISE * values.std())


def _excerpt(record: xr.Dataset, highest_frequency: float, peak_period: float) -> xr.Dataset:
    """Enough of the waves and the responses to replay, at no higher a rate than they need."""
    start = float(record["time"][0])
    part = select_window(record, start, start + _REPLAYED_WAVES * peak_period)
    rate = _SAMPLES_A_SHORTEST_WAVE * highest_frequency
    return resample(part, rate) if rate < rate_of(part) else part


def _pictures(context: RunContext, results: Mapping[str, xr.Dataset]) -> dict[str, Picture]:
    """Only the runs that were made for it get a figure of their own. The others are drawn sea by sea."""
    run, units, pictures = context.run, context.conditions.units, {}

    def at_report_size(name: str) -> xr.Dataset:
        return context.conditions.resized(results[name], "model")

    if run.body == "absent" and "wave_calibration" in results:
        from ..figures.spectra import plot_wave_calibration

        caption = f"The sea of run {run.id} against its target."
        pictures["wave_calibration"] = picture(
            caption, plot_wave_calibration(at_report_size("wave_calibration"), units=units)
        )
    if "extremes" in results:
        from ..figures.extremes import plot_extremes

        found = at_report_size("extremes")
        for name in result_channels(found):
            caption = f"Exceedance of {name} in run {run.id}, against Rayleigh's law and a Weibull fit."
            pictures[f"extremes {name}"] = picture(caption, plot_extremes(found, name, units=units))
    return pictures
