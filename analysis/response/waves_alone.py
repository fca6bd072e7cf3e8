"""RAOs against the same waves, measured in another run without the body.

The two recordings began at unrelated times, so a phase needs something that both saw: the wavemaker, a
gauge near it, or the incident wave separated from the same gauges. Without one, only amplitudes are given.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import fft

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import NoResultError
from ...core.names import matches
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.provenance import is_simulated, source_of
from ...core.run import channel_names, find_channel, select_channels, unit_of
from .common.dataset import Options
from .common.reference_wave import Reference, channels_with_role
from .common.wave_kind import FirstLook, first_look
from .irregular.amplitudes import amplitude_rao
from .irregular.estimate import irregular_rao, sound_channels
from .irregular.sea import MeasuredSea, measured_sea
from .regular.estimate import MeasuredWave, regular_rao, regular_wave
from .regular.window import purest_channel, steady_window

_SAME_PERIOD = 0.003  # of the period; more turns the phase by 10 degrees in ten waves
_OTHER_PERIOD = 0.02  # of the period; a wavemaker repeats far more closely
_SAME_HEIGHT = 0.05  # of the height: about what repeats of one wave differ by
_SAME_SEA = 0.8  # correlation
_AMPLITUDE_ONLY = Notice(
    WarningCode.AMPLITUDE_ONLY,
    "no channel links the clocks of this run and the waves-alone run. So there is no phase, and nothing "
    "shows that the waves were alike. Name the wavemaker's channel, or a gauge near it, with --wavemaker.",
)


class _Pair(NamedTuple):
    """The two runs, the wave in the one without the body, and the signal that both saw, as each names it."""

    run: xr.Dataset
    alone: xr.Dataset
    reference: Reference
    links: tuple[Reference, Reference] | None


def rao_against_waves_alone(
    run: xr.Dataset,
    names: Sequence[str],
    alone: xr.Dataset,
    reference: Reference,
    wavemaker: str | None,
    look: FirstLook,
    options: Options,
) -> xr.Dataset:
    """The RAOs of `run` against the wave that `reference` gives in `alone`."""
    links = _links(run, alone, reference, wavemaker)
    analyse = _regular if look.kind == "regular" else _irregular
    rao = analyse(_Pair(run, alone, reference, links), names, look.frequency, options)
    rao.attrs |= {Attr.WAVES_ALONE: source_of(alone)} | ({Attr.SIMULATED: 1} if is_simulated(alone) else {})
    return with_warnings(rao, [] if links else [_AMPLITUDE_ONLY])


def _links(
    run: xr.Dataset, alone: xr.Dataset, reference: Reference, wavemaker: str | None
) -> tuple[Reference, Reference] | None:
    marked = [name for name in channels_with_role(run, "wavemaker") if matches(name, channel_names(alone))]
    if wavemaker := wavemaker or next(iter(marked), None):
        here, there = wavemaker, find_channel(alone, wavemaker)
        return Reference((here,), unit=unit_of(run[here])), Reference((there,), unit=unit_of(alone[there]))
    shared = _shared_gauges(run, reference)
    return None if shared is None else (shared, reference)


def _shared_gauges(run: xr.Dataset, reference: Reference) -> Reference | None:
    if reference.separates and all(matches(name, channel_names(run)) for name in reference.names):
        return replace(reference, names=tuple(find_channel(run, name) for name in reference.names))
    return None


def _of_other_run(alone: xr.Dataset, notices: Sequence[Notice]) -> tuple[Notice, ...]:
    return tuple(replace(notice, message=f"in {source_of(alone)}, {notice.message}") for notice in notices)


def _other_height(alone: xr.Dataset, link: Reference, ratio: float) -> list[Notice]:
    message = (
        f"this is {ratio:.2f} times what it is in {source_of(alone)}, so the RAOs may be off by that factor. "
        "Use the waves-alone run of the same waves, and the same unit in both."
    )
    return (
        [Notice(WarningCode.WAVES_DIFFER, message, ", ".join(link.names))]
        if abs(ratio - 1) > _SAME_HEIGHT
        else []
    )


def _regular(pair: _Pair, names: Sequence[str], frequency: float, options: Options) -> xr.Dataset:
    run, alone, reference, links = pair
    searching = replace(options, find_window=True)
    wave = regular_wave(alone, reference, (), frequency, searching)
    wave = replace(wave, notices=_of_other_run(alone, [*warnings_of(alone), *wave.notices]))
    guide = links[0] if links else Reference((purest_channel(run[list(names)], frequency)[0] or names[0],))
    own = first_look(select_channels(run, guide.names), guide.names, "regular", options.period).frequency
    delay = None
    if links:
        here = regular_wave(run, guide, (), own, options)
        there = regular_wave(alone, links[1], (), wave.window.frequency, searching)
        wave = _on_this_clock(alone, wave, here, there)
        if not guide.separates and wave.window.arrival is not None and there.window.arrival is not None:
            delay = wave.window.arrival + reference.travel_time(own) - there.window.arrival
    # The body's reflection comes back from the wavemaker in this run only. Its own gauges show when.
    if shared := _shared_gauges(run, reference):
        guide, delay = shared, None
    window = steady_window(
        run, guide, names, own, refine=options.period is None, search=options.find_window, delay=delay
    )
    apart = abs(window.frequency / wave.window.frequency - 1)
    periods = f"the period is {1 / window.frequency:.4g} s, but {1 / wave.window.frequency:.4g} s"
    periods += f" in {source_of(alone)}"
    if apart > _OTHER_PERIOD:
        raise NoResultError(f"{source_of(run)}: {periods}. Use the waves-alone run of the same waves.")
    rao = regular_rao(run, names, wave, options, window=window, has_phase=links is not None)
    notice = Notice(
        WarningCode.WAVES_DIFFER, f"{periods}, which shifts the phases. Use a run of the same waves."
    )
    return with_warnings(rao, [notice] if links and apart > _SAME_PERIOD else [])


def _on_this_clock(
    alone: xr.Dataset, wave: MeasuredWave, here: MeasuredWave, there: MeasuredWave
) -> MeasuredWave:
    ratio = here.incident / there.incident
    turned = wave.tones.combined(np.eye(2) * ratio / abs(ratio))
    notices = (*wave.notices, *here.notices, *_other_height(alone, here.reference, abs(ratio)))
    return replace(wave, tones=turned, notices=notices)


def _irregular(pair: _Pair, names: Sequence[str], frequency: float, options: Options) -> xr.Dataset:
    run, alone, reference, links = pair
    searching = replace(options, find_window=True)
    sea = measured_sea(alone, reference, (), frequency, searching)
    notices = _of_other_run(alone, warnings_of(sea.run))
    if links is None:
        return with_warnings(amplitude_rao(run, names, sea, options), notices)
    here = measured_sea(run, links[0], names, frequency, options)
    there = measured_sea(alone, links[1], (), frequency, searching)
    rao = irregular_rao(
        _sea_on_this_clock(sea, here, there), sound_channels(here.run, names), options.resolution
    )
    ratio = float(np.std(here.incident) / np.std(there.incident))
    return with_warnings(rao, [*notices, *_other_height(alone, links[0], ratio)])


def _clock_offset(here: MeasuredSea, there: MeasuredSea) -> float:
    """The seconds to add to the other run's times."""
    time, other_time = here.run["time"].values, there.run["time"].values
    even = np.arange(other_time[0], other_time[-1], 1 / here.rate)
    own, other = here.incident - here.incident.mean(), np.interp(even, other_time, there.incident)
    other -= other.mean()
    length = fft.next_fast_len(own.size + other.size, real=True)
    correlation = fft.irfft(fft.rfft(own, length) * fft.rfft(other, length).conj(), length)
    best = int(np.argmax(correlation))
    before, peak, after = correlation[[best - 1, best, (best + 1) % length]]
    shift = best if best < own.size else best - length
    shared, other_shared = own[max(shift, 0) : shift + other.size], other[max(-shift, 0) : own.size - shift]
    likeness = peak / (np.linalg.norm(shared) * np.linalg.norm(other_shared))
    if likeness < _SAME_SEA:
        raise NoResultError(
            f"{source_of(here.run)}: {', '.join(here.reference.names)} does not repeat "
            f"{source_of(there.run)} (correlation {likeness:.2f}). Use the waves-alone run of the same sea."
        )
    return float(
        time[0] - even[0] + (shift + 0.5 * (before - after) / (before - 2 * peak + after)) / here.rate
    )


def _sea_on_this_clock(sea: MeasuredSea, here: MeasuredSea, there: MeasuredSea) -> MeasuredSea:
    from scipy.interpolate import CubicSpline

    offset = _clock_offset(here, there)
    moved = sea.run["time"].values + offset
    run = here.run.sel(time=slice(moved[0], moved[-1]))

    def onto(values: Floats) -> Floats:
        return np.asarray(CubicSpline(moved, values)(run["time"].values))

    # The other run's gauges come along under names of their own, since this run may have the same ones.
    gauges = {}
    for name in sea.reference.names:
        left_out = {Attr.LEFT_OUT: np.add(sea.run[name].attrs.get(Attr.LEFT_OUT, []), offset)}
        gauges[f"{name} (waves alone)"] = ("time", onto(sea.run[name].values), left_out)
    reference = replace(sea.reference, names=tuple(gauges))
    return MeasuredSea(
        run.assign(gauges),
        reference,
        sea.peak_frequency,
        onto(sea.incident),
        onto(sea.reflected),
        sea.is_transient,
    )
