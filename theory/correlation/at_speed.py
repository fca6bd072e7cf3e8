"""An RAO of a body under way: its speed, and the frequencies at which it meets its waves."""

import math
import statistics
from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.provenance import source_of
from ...core.results import encounter_coordinate
from ...core.waves import encounter_frequency

SAME_SPEED = 0.02  # relative; it moves an encounter frequency by about 1 %, and allows for rounded knots
_FROM_ASTERN = 1e-3  # cosine of the heading; beam seas are typed rounded
ADDED_RESISTANCE = "added_resistance"  # the variable of an RAO that holds it, per wave amplitude squared


def speed_of(data: xr.Dataset | xr.DataArray) -> float:
    """In m/s. Data that states no speed is of a body at rest."""
    return float(data.attrs.get(Attr.SPEED, 0.0))


def is_same_speed(first: float, second: float) -> bool:
    """Whether RAOs at these two speeds may be set against each other."""
    return math.isclose(first, second, rel_tol=SAME_SPEED)


def shared_speeds(speeds: Iterable[float]) -> dict[float, float]:
    """For each speed, the median of those that count as the same. No two runs are measured quite alike."""
    alike: list[list[float]] = []
    for speed in sorted(map(float, speeds)):
        if not (alike and is_same_speed(alike[-1][0], speed)):
            alike.append([])
        alike[-1].append(speed)
    return {speed: statistics.median(own) for own in alike for speed in own}


def speed_words(speed: float) -> str:
    """As in "the test is at rest"."""
    return f"at {speed:.3g} m/s" if speed else "at rest"


def speed_mismatch(measured: xr.Dataset, predicted: xr.Dataset) -> str | None:
    """A sentence on the two speeds, if they differ."""
    ours, theirs = speed_of(measured), speed_of(predicted)
    if is_same_speed(ours, theirs):
        return None
    return (
        f"the test is {speed_words(ours)} and the prediction {speed_words(theirs)}. "
        "Predict at the test's speed."
    )


def met_at(rao: xr.Dataset, frequency: Floats) -> Floats:
    """The encounter frequencies of these waves in Hz, negative where the ship overtakes them."""
    if not (speed := speed_of(rao)):
        return frequency
    if Attr.HEADING not in rao.attrs:
        raise InputError(
            f"{source_of(rao)}: is at speed, so it needs a heading. Give `heading`; head seas are 180 deg."
        )
    return encounter_frequency(frequency, speed, rao.attrs[Attr.HEADING], rao.attrs.get(Attr.WATER_DEPTH))


def is_following(heading: float) -> bool:
    """Whether the waves come from abaft the beam, so that several may be met at one frequency."""
    return math.cos(heading) > _FROM_ASTERN


def is_met_in_order(met: Floats) -> bool:
    """Whether each of these rising waves is met sooner than the last, as in all but following seas."""
    return bool(met[0] > 0 and np.all(np.diff(met) > 0))


def at_speed(rao: xr.Dataset, speed: float) -> xr.Dataset:
    """An RAO on its waves' own frequencies, labelled as `predict` labels one at this speed."""
    if not speed:
        return rao
    rao = rao.assign_attrs({Attr.SPEED: speed})
    return rao.assign_coords(encounter_coordinate(met_at(rao, rao["frequency"].values)))
