"""Which gauges give a run's incident wave, and what must be withheld if their places are not known."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...analysis.response.common.reference_wave import channels_with_role
from ...analysis.response.common.wave_kind import block_means, despiked, filled, first_look
from ...analysis.response.underway.meeting import Meeting
from ...core.arrays import Floats
from ...core.conventions import DOFS, LOADS, Attr
from ...core.errors import InputError
from ...core.names import find_name, matches
from ...core.notices import Notice, WarningCode
from ...core.run import channel_names, rate_of
from ...core.waves import group_velocity
from .context import RunContext

_MOST_GAUGES = 3  # the nearest in front; three are enough to separate the reflected wave
_TYPICAL = 0.15  # of the gauges' median height; one that differs more is in a lee, a node or at fault
_UNLIKE = 0.05  # of the height; gauges that differ by less see no reflection worth a word
_ARRIVED, _CALM = 0.3, 0.05  # of a train's greatest height: at its front, and in the water before it
_MOST_SAMPLES = 2**16  # of a look at the gauges
_SEGMENTS = 64  # so short that a wave's time of travel lowers its coherence


@dataclass(frozen=True)
class Gauges:
    """Each gauge's distance down-wave. Without `has_phase`, one stands for several unplaced ones."""

    places: dict[str, float]
    warnings: tuple[Notice, ...] = ()
    has_phase: bool = True


def reference_gauges(context: RunContext, record: xr.Dataset) -> Gauges:
    """The gauges that the run names; else the nearest in front of the body; else the nearest of all."""
    run = context.run
    places: dict[str, Any] = {
        name: record[name].attrs.get(Attr.DOWN_WAVE) for name in channels_with_role(record, "wave")
    }
    if not places:
        cause = (
            'no channel in metres has the role of a wave gauge. Add role = "wave" under [channels.NAME], '
            "with its unit or its calibration."
        )
        if run.gauges or run.kind == "fixed_body":
            choices = ", ".join(channel_names(record))
            raise InputError(f"{record.attrs.get(Attr.SOURCE_FILE)}: {cause} The file has {choices}.")
        return Gauges({}, (Notice(WarningCode.NO_GAUGE, f"the run gives statistics but no RAO, as {cause}"),))
    # Behind the body a gauge sees only the waves that pass it.
    # In following seas that is where a gauge rides ahead of the bow.
    is_overtaken = Meeting(run.speed or 0.0, run.heading, None).is_following
    sheltered = run.body != "absent" and not run.waves_alone and not is_overtaken
    if run.gauges:
        chosen = [find_name(name, places, what="wave gauge", where=f"run '{run.id}'") for name in run.gauges]
    else:
        known = [name for name in places if places[name] is not None]
        if not known and len(places) > 1:
            return _one_of_several(context, record, list(places), sheltered)
        placed = sorted(known, key=lambda name: (sheltered and places[name] > 0, abs(places[name])))
        in_front = [name for name in placed if places[name] < 0][:_MOST_GAUGES]
        at_body = [name for name in placed if places[name] == 0 and run.waves_alone]
        separable = len({places[name] for name in in_front}) > 1
        chosen = at_body[:1] or (in_front if separable else placed[:1]) or list(places)
    unplaced = [name for name in chosen if places[name] is None]
    if unplaced and len(chosen) > 1:
        raise InputError(
            f"run '{run.id}': where {unplaced[0]} stands is not known. "
            "Give each gauge its down_wave distance from the body, or name one in the run's gauges."
        )
    message = "is taken to stand level with the body. If it does not, every phase is off: give its down_wave."
    notices = [Notice(WarningCode.GAUGE_PLACE_ASSUMED, message, n) for n in unplaced if run.body != "absent"]
    if sheltered and all((places[name] or 0) > 0 for name in chosen):
        message = "stands behind the body, and may be in its lee. Use a gauge in front, or a waves-alone run."
        notices += [Notice(WarningCode.GAUGE_BEHIND_BODY, message, name) for name in chosen]
    return Gauges({name: float(places[name] or 0.0) for name in chosen}, tuple(notices))


def _one_of_several(context: RunContext, record: xr.Dataset, names: list[str], sheltered: bool) -> Gauges:
    """The foremost gauge; else, of those of typical height, the one that the body follows most closely."""
    heights = {name: float(_thinned(record[name]).std()) for name in names}
    middle = sorted(heights.values())[len(names) // 2]
    typical = [name for name in names if abs(heights[name] - middle) <= _TYPICAL * middle]
    chosen = max(typical, key=lambda name: round(_coherence(name, context), 2))
    if context.run.body == "absent":
        return Gauges({chosen: 0.0})
    place = 0.0
    if sheltered and (foremost := _foremost(context, names)):
        chosen, place = foremost
    message = "gives the waves, but no gauge has a place, so the RAOs have no phase"
    low, high = (extreme(heights.values()) / (heights[chosen] or 1) for extreme in (min, max))
    if sheltered:
        message += ", and the body's reflection is not taken off"
    if high - low > _UNLIKE:
        message += f". The gauges read {low:.2f} to {high:.2f} times this one, so amplitudes may be far off"
    notice = Notice(WarningCode.GAUGE_PLACE_UNKNOWN, f"{message}. Give each gauge its down_wave.", chosen)
    return Gauges({chosen: place}, (notice,), has_phase=False)


def _foremost(context: RunContext, names: list[str]) -> tuple[str, float] | None:
    """The gauge that a regular train reaches first, and its place by the train's time of travel to the body.

    The body's reflection reaches it last. The place is too rough for a phase, but it sets the right window.
    """
    record = context.record
    responses = [n for n in context.with_role(*DOFS, *LOADS) if record[n].dims == record[names[0]].dims]
    if context.run.kind in ("irregular", "extremes") or any(record[n].dims != ("time",) for n in names):
        return None
    look = first_look(record, names)
    at_gauges, at_body = (
        {name: time for name in group if (time := _arrival(record[name], look.frequency)) is not None}
        for group in (names, responses)
    )
    if look.kind != "regular" or not (at_gauges and at_body):
        return None
    gauge = min(at_gauges, key=at_gauges.__getitem__)
    # A resonant motion builds up late, and one at rest feels the longer waves that run ahead.
    travel = max(float(np.median(list(at_body.values()))) - at_gauges[gauge], 0.0)
    return gauge, -travel * float(group_velocity(math.tau * look.frequency, context.conditions.depth))


def _arrival(channel: xr.DataArray, frequency: float) -> float | None:
    """When a train of this frequency sets in. None if the channel shows none, or has it from the start."""
    from scipy.ndimage import uniform_filter1d

    time = channel["time"].values
    values = despiked(filled(time, channel.values))
    samples = max(round(2 * rate_of(channel) / frequency), 1)
    turned = (values - np.median(values)) * np.exp(-1j * math.tau * frequency * time)
    envelope = np.abs(uniform_filter1d(turned, samples))
    first = int(np.argmax(envelope > _ARRIVED * envelope.max()))
    is_clear = first > samples and np.median(envelope[:first]) < _CALM * envelope.max()
    return float(time[first]) if is_clear else None


def _thinned(channel: xr.DataArray) -> Floats:
    values = despiked(filled(channel[channel.dims[0]].values, channel.values))
    return block_means(values, values.size // _MOST_SAMPLES + 1)


def _coherence(gauge: str, context: RunContext) -> float:
    """Its best with any motion or load, weighted by the waves' energy."""
    from scipy import signal

    record, best = context.record, 0.0
    if gauge not in record or context.run.kind == "regular":
        return best
    wave = _thinned(record[gauge])
    length = max(wave.size // _SEGMENTS, 2)
    density = signal.welch(wave, nperseg=length)[1]
    for name in context.with_role(*DOFS, *LOADS):
        if record[name].dims == record[gauge].dims and density.any():
            with np.errstate(divide="ignore", invalid="ignore"):
                coherence = signal.coherence(wave, _thinned(record[name]), nperseg=length)[1]
            best = max(best, float(np.nansum(coherence * density) / density.sum()))
    return best


def common_gauges(context: RunContext, alone: xr.Dataset, gauges: Gauges) -> list[str]:
    """The gauges that may join a sea's clock to its calibration's, if nothing better does; foremost first."""
    record = context.record
    is_joined = len(gauges.places) > 1 or any(
        matches(name, channel_names(alone)) for name in channels_with_role(record, "wavemaker")
    )
    if is_joined or context.run.kind not in ("irregular", "extremes"):
        return []
    shared = [name for name in channels_with_role(record, "wave") if matches(name, channel_names(alone))]
    return sorted(shared, key=lambda name: record[name].attrs.get(Attr.DOWN_WAVE, 0))


def without_phase(rao: xr.Dataset) -> xr.Dataset:
    """The RAO's amplitudes alone."""
    blank = {
        name: rao[name].copy(data=np.full(rao[name].shape, np.nan))
        for name in ("phase_margin", "harmonic_phase")
        if name in rao
    }
    amplitude = rao["response"].copy(data=np.abs(rao["response"].values).astype(complex))
    return rao.assign({"response": amplitude, **blank}).assign_attrs({Attr.HAS_PHASE: 0})
