"""The waves that a body under way meets at a given frequency, and RAOs laid out by those waves."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.conventions import Attr
from ....core.results import encounter_coordinate, frequency_coordinates
from ....core.waves import encounter_frequency, wavenumber

GRID = np.geomspace(1e-4, 200, 12_000)  # Hz: all water waves, in steps of a thousandth
_BEAM_SEAS = 0.02  # cosine of the heading: within about a degree of the beam
BRANCHES = 3  # waves that overtake the body; those whose crests do, but not their groups; those it overtakes


@dataclass(frozen=True)
class Meeting:
    """A body that moves along +x through waves. Frequencies are in Hz."""

    speed: float
    heading: float
    depth: float | None

    @property
    def along(self) -> float:
        """The body's speed along the waves' travel."""
        return self.speed * math.cos(self.heading)

    @property
    def is_following(self) -> bool:
        """Whether the body runs with the waves, so that several may be met at one frequency."""
        return self.along > _BEAM_SEAS * abs(self.speed)

    def wavenumber(self, frequency: ArrayLike) -> Floats:
        """That of waves of their own frequency."""
        return wavenumber(math.tau * np.asarray(frequency), self.depth)

    def met(self, frequency: ArrayLike) -> Floats:
        """The encounter frequency, negative where the body overtakes the waves."""
        return encounter_frequency(np.asarray(frequency, float), self.speed, self.heading, self.depth)

    def branches(self) -> Floats:
        """The encounter frequency (branch, GRID), positive, and NaN outside each branch."""
        met = self.met(GRID)
        index = np.where(met <= 0, 2, np.arange(met.size) > np.argmax(met))
        return np.where(index == np.arange(BRANCHES)[:, None], np.abs(met), np.nan)

    def waves(self, met: ArrayLike) -> Floats:
        """The frequencies (branch, ...) of the waves that are met at these; NaN where a branch has none."""
        found = np.full((BRANCHES, *np.shape(met)), np.nan)
        for branch, values in enumerate(self.branches()):
            order = np.argsort(values)[: np.count_nonzero(np.isfinite(values))]
            if order.size:
                found[branch] = np.interp(np.asarray(met), values[order], GRID[order], np.nan, np.nan)
        return found

    def turning_point(self) -> tuple[float, float]:
        """The wave whose groups keep pace with the body, and the frequency at which it is met.

        No longer wave is met more often. In head and beam seas there is none, and both are far out of range.
        """
        met = self.met(GRID)
        return float(GRID[np.argmax(met)]), float(met.max())

    def on_wave_frequencies(self, rao: xr.Dataset, own: Floats, met: Floats | None = None) -> xr.Dataset:
        """An RAO at the frequencies of its record, moved to the waves' `own`, as a prediction has them."""
        signed = np.copysign(rao["frequency"].values if met is None else met, self.met(own))
        moved = rao.assign_coords(frequency_coordinates(own) | encounter_coordinate(signed))
        stated = {Attr.SPEED: self.speed, Attr.HEADING: self.heading}
        return moved.sortby("frequency").assign_attrs(stated)
