"""When a channel oscillates at one steady frequency. That tells a steady speed where no channel has it."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.ndimage import uniform_filter1d

from ....core.run import rate_of
from ...numerics.stretches import stretches
from ...quality.checks import sound_values
from ..common.wave_kind import filled
from ..regular.envelope import STEPS, detuning, envelopes, roughness
from .carriage import Span

_RULING = 0.7  # of a channel's deviation, as an amplitude: the tone then holds a quarter of its variance
_ACTIVE = 0.2  # of the channel's highest deviation; less is still water
_FAINTEST = 0.15  # of its deviation at all frequencies; far above its waves, noise would rule
_STEADY = 0.01  # of the frequency: what a carriage's ripple moves it by
_SCATTER = 4  # times the frequency's roughness, added to that
_WIDEST = 0.08  # of the frequency, however noisy the channel is


@dataclass(frozen=True)
class ToneSpan:
    """The longest `span` of one `frequency`, which holds this `fraction` of the channel's oscillation.

    `scatter` is that of its amplitude, over the mean.
    """

    frequency: float
    span: Span
    fraction: float
    scatter: float

    @property
    def cycles(self) -> float:
        """Its length."""
        return (self.span[1] - self.span[0]) * self.frequency


def tone_span(run: xr.Dataset, name: str, frequency: float, tolerance: float) -> ToneSpan | None:
    """None unless the channel is ruled, for two cycles in all, by a tone within `tolerance` Hz of this."""
    time, rate = run[run[name].dims[0]].values, rate_of(run[name])
    if not 3 / float(time[-1] - time[0]) < frequency < rate / STEPS:
        return None
    values, cycle = filled(time, sound_values(run, name)), round(rate / frequency)
    steps, (row,) = envelopes(time, [values], frequency)
    variance = uniform_filter1d((values - uniform_filter1d(values, 2 * cycle)) ** 2, 2 * cycle)
    deviation = np.sqrt(np.maximum(np.interp(steps, time, variance), 0))
    phase, half = np.unwrap(np.angle(row)), STEPS // 2
    local = frequency * (1 + np.pad(phase[STEPS:] - phase[:-STEPS], half, "edge") / math.tau)
    is_ruling = (np.abs(row) > _RULING * deviation) & (deviation > _ACTIVE * np.percentile(deviation, 95))
    is_ruling &= np.abs(row) > _FAINTEST * values.std()
    near = is_ruling & (np.abs(local - frequency) < tolerance)
    if np.count_nonzero(near) < min(2 * STEPS, steps.size):
        return None
    noise = _SCATTER * float(roughness(local[near]))
    width = min(_STEADY * frequency + noise, _WIDEST * frequency)
    found = (
        span
        for level in np.quantile(local[near], np.linspace(0.1, 0.9, 9))
        for span in zip(*stretches(is_ruling & (np.abs(local - level) <= width)), strict=True)
    )
    first, stop = max(found, key=lambda span: span[1] - span[0], default=(0, 0))
    if stop == first:
        return None
    inside, amplitude = slice(first, stop), np.abs(row[first:stop])
    start = time[0] if first == 0 else steps[first] - 0.5 / frequency
    end = time[-1] if stop == steps.size else steps[stop - 1] + 0.5 / frequency
    return ToneSpan(
        frequency + detuning(steps[inside], row[inside])[0],
        (float(start), float(end)),
        float(np.sum(deviation[inside] ** 2) / np.sum(deviation**2)),
        float(amplitude.std() / amplitude.mean()),
    )
