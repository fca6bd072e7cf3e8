"""The channels of a group that move or load slowly, at periods longer than the waves'."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...core.results import recorded_frequency, result_channels
from .measured import Group

_NOTABLE = 0.1  # of a response's variance; less changes its significant value by under 5 %
_MUCH = 0.25  # of its variance; this raises the significant value by 15 %, beyond the tolerance
_MINOR_CHANNEL = 0.1  # of the run's largest response in the same unit; its drift is left to the table


@dataclass(frozen=True)
class SlowDrift:
    """A channel's drift in the run that has the most. `statistics` are of that channel and run.

    `fraction` is of the variance. `holds_the_peak` if the spectrum's peak period is that of the drift.
    `runs` are all those in which the channel drifts notably.
    """

    channel: str
    run: str
    statistics: xr.Dataset
    fraction: float
    holds_the_peak: bool
    runs: tuple[str, ...]

    @property
    def is_a_cause(self) -> bool:
        """Whether it alone would make a linear theory miss the whole response."""
        return self.holds_the_peak and self.fraction > _MUCH


def slow_drifts(group: Group) -> list[SlowDrift]:
    """One for each channel with notable drift in some sea."""
    found: dict[str, dict[str, xr.Dataset]] = {}
    for run, outcome in group.runs.items():
        if "hm0" not in (statistics := outcome.results["statistics"]):
            continue
        whole, slow, units = (statistics[name].values for name in ("hm0", "hm0_slow", "unit"))
        names = result_channels(statistics)
        is_response = np.isin(names, result_channels(outcome.results["rao"]))
        for row in np.flatnonzero(is_response & (slow**2 > _NOTABLE * whole**2)):
            if whole[row] >= _MINOR_CHANNEL * np.nanmax(whole[is_response & (units == units[row])]):
                found.setdefault(names[row], {})[run] = statistics.isel(channel=row)
    drifts = []
    for channel, runs in found.items():
        run, one = max(runs.items(), key=lambda item: float(item[1]["hm0_slow"]))
        lowest = float(recorded_frequency(group.runs[run].results["rao"]).min())
        fraction = float(one["hm0_slow"] / one["hm0"]) ** 2
        drifts.append(SlowDrift(channel, run, one, fraction, float(one["tp"]) * lowest > 1, tuple(runs)))
    return drifts
