"""RAOs with no phase, from a sea that was recorded apart from the responses."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from ....core.conventions import Attr
from ....core.errors import NoResultError
from ....core.provenance import inherited, source_of
from ....core.results import rao_unit
from ....core.run import channel_names, rate_of, select_channels, unit_of
from ...numerics.stretches import usable_samples
from ...numerics.welch import auto_spectrum, plan_segments, segment_length
from ...waves.running_sea import while_sea_runs
from ..common.dataset import Options, rao_with_intervals
from .estimate import with_sea
from .sea import MeasuredSea, checked, extent, wave_band


def amplitude_rao(run: xr.Dataset, names: Sequence[str], sea: MeasuredSea, options: Options) -> xr.Dataset:
    """The root of the ratio of the spectra. The interval allows for the two records being unrelated."""
    chosen = select_channels(run, names)
    if options.find_window:
        chosen = while_sea_runs(chosen, names[:1])
    chosen = checked(chosen, (), options)
    names, rate, samples = channel_names(chosen), rate_of(chosen), chosen.sizes["time"]
    length = sea.usual_length(options.resolution)
    if samples / rate < 2 * length / sea.rate:
        raise NoResultError(f"{source_of(run)}: {samples / rate:.3g} s is too short. Use a longer record.")
    of_sea = plan_segments(sea.incident.size, sea.rate, length, usable_samples(sea.run, sea.reference.names))
    density = auto_spectrum(sea.incident, of_sea)
    band = wave_band(sea, of_sea.frequency, density)
    shown = extent(band)
    frequency, known = of_sea.frequency[shown], np.where(band, density, np.nan)[shown]
    amplitude, variance = np.empty((len(names), frequency.size)), np.empty((len(names), 1))
    for row, name in enumerate(names):
        own = plan_segments(
            samples, rate, segment_length(rate, of_sea.resolution), usable_samples(chosen, [name])
        )
        spectrum = np.interp(frequency, own.frequency, auto_spectrum(chosen[name].values, own), right=np.nan)
        amplitude[row], variance[row] = (
            np.sqrt(spectrum / known),
            (1 / own.averages + 1 / of_sea.averages) / 4,
        )
    start, end = chosen["time"].values[[0, -1]].tolist()
    attrs = (
        inherited(chosen)
        | sea.attributes()
        | {Attr.WINDOW_START: start, Attr.WINDOW_END: end, Attr.HAS_PHASE: 0}
    )
    units = {name: rao_unit(unit_of(chosen[name]), sea.reference.unit) for name in names}
    error, no_coherence = amplitude * np.sqrt(variance), np.full(amplitude.shape, np.nan)
    rao = rao_with_intervals(
        frequency, units, amplitude + 0j, error, 2 * of_sea.averages, no_coherence, attrs
    )
    return with_sea(rao.assign_attrs({Attr.SEGMENTS: of_sea.count}), sea, density[shown], length)
