"""Several seeds of one sea: the mean of their maxima and minima, and a Gumbel law through them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.intervals import coverage_factor
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.provenance import is_simulated, with_history
from ...core.results import channel_coordinates, result_channels
from ..numerics.estimates import require_positive
from .samples import described, on_channel

_FEWEST_FOR_GUMBEL = 3  # seeds; two fix a law with two parameters, and leave nothing to check it by
_OTHER_LENGTH = 1.15  # ratio of the windows' lengths; it moves a sea's maximum by about 1 %
_HIGH_FRACTILE = 0.9  # of the largest in the duration; usual for the response in a design sea

_SIDES = {"maximum": ("max", 1), "minimum": ("min", -1)}
_VALUES = {
    "mean_{}": "mean of the seeds' {}",
    "likeliest_{}": "likeliest {} in the duration, by the Gumbel fit",
}
_MEANINGS = {
    "seeds": ("number of seeds", "1"),
    **{
        f"{key.format(side)}{end}": (meaning.format(side), "{unit}")
        for side in _SIDES
        for key, meaning in _VALUES.items()
        for end in ("", "_low", "_high")
    },
    **{f"gumbel_scale_of_{side}": (f"Gumbel scale of the {side}", "{unit}") for side in _SIDES},
    **{f"p90_{side}": (f"{side} that one duration in ten passes", "{unit}") for side in _SIDES},
}


def combine_seeds(statistics: Iterable[xr.Dataset], *, duration: float | None = None) -> xr.Dataset:
    """The extremes of one sea, from runs with independent random seeds.

    Parameters
    ----------
    statistics : list of xarray.Dataset
        The `channel_statistics` of two or more seeds, at one scale.
    duration : float, optional
        The time in s, at that scale, that the likeliest extremes are for. By default, the seeds' mean length.

    Returns
    -------
    xarray.Dataset
        On `channel`, for each that two seeds have, in its `unit`. Each value of the maximum has its like for
        the minimum.

        - `mean_maximum`: the mean of the seeds' maxima, with `_low` and `_high` for its 95 % interval.
        - `likeliest_maximum`, with `_low` and `_high`; `p90_maximum`, which one duration in ten passes;
          `gumbel_scale_of_maximum`. These need three seeds.
        - The number of `seeds`, and for all channels together `duration` (s) and `window_length` (s).

    Notes
    -----
    Gumbel's law is fitted by L-moments (Hosking, 1990), with the standard error of Phien (1987).
    """
    seeds = list(statistics)
    require_positive(duration=duration)
    if len(seeds) < 2 or any("window_length" not in one for one in seeds):
        raise InputError("seeds are combined from the channel_statistics of two runs or more. Give those.")
    if len({(one.attrs.get(Attr.SIZE), one.attrs.get(Attr.SCALE)) for one in seeds}) > 1:
        raise InputError("the seeds are at different scales. Bring them to one.")
    lengths = np.array([float(one["window_length"]) for one in seeds])
    duration = duration or float(lengths.mean())
    extremes: dict[tuple[str, str], list[Sequence[float]]] = {}
    for one, length in zip(seeds, lengths, strict=True):
        for key, *values in zip(
            zip(result_channels(one), one["unit"].values, strict=True),
            one["max"].values,
            one["min"].values,
            strict=True,
        ):
            extremes.setdefault(key, []).extend([(*values, length)] if np.isfinite(values).all() else [])
    shared = {key: np.array(rows) for key, rows in extremes.items() if len(rows) > 1}
    variables = on_channel([_row(rows, duration) for rows in shared.values()], _MEANINGS)
    variables["duration"] = ((), duration, described("duration of the likeliest extremes", "s"))
    variables["window_length"] = ((), lengths.mean(), described("mean length of the seeds", "s"))
    attributes = {
        key: seeds[0].attrs[key]
        for key in (Attr.SIZE, Attr.SCALE, Attr.WATER_DENSITY)
        if key in seeds[0].attrs
    }
    attributes |= {Attr.KIND: "seeds", Attr.SIMULATED: int(any(map(is_simulated, seeds)))}
    result = xr.Dataset(
        variables, channel_coordinates([n for n, _ in shared], (u for _, u in shared)), attributes
    )
    notices = [
        replace(notice, message=f"in seed {number}, {notice.message}")
        for number, one in enumerate(seeds, start=1)
        for notice in warnings_of(one)
    ]
    if lengths.max() > _OTHER_LENGTH * lengths.min():
        message = (
            f"the longest seed lasts {lengths.max() / lengths.min():.1f} times the shortest, and a longer "
            "run has larger extremes. Give them windows of one length."
        )
        notices.append(Notice(WarningCode.WAVES_DIFFER, message))
    return with_warnings(with_history(result, f"{len(seeds)} seeds combined"), notices)


def _row(extremes: Floats, duration: float) -> dict[str, float]:
    """`extremes` holds each seed's greatest value, least value and length."""
    count = len(extremes)
    row, factor = {"seeds": float(count)}, float(coverage_factor(count - 1))
    longer = math.log(duration / extremes[:, 2].mean())
    for column, (side, (_, sign)) in enumerate(_SIDES.items()):
        values = np.sort(sign * extremes[:, column])
        found = {f"mean_{side}": (values.mean(), values.std(ddof=1) / math.sqrt(count))}
        if count >= _FEWEST_FOR_GUMBEL:
            scale = float(np.linspace(-1, 1, count) @ values) / count / math.log(2)
            mode = values.mean() + (longer - np.euler_gamma) * scale
            found[f"likeliest_{side}"] = mode, scale * _gumbel_error(count, longer)
            row[f"gumbel_scale_of_{side}"] = scale
            row[f"p90_{side}"] = sign * (mode - scale * math.log(-math.log(_HIGH_FRACTILE)))
        for key, (value, error) in found.items():
            middle = sign * value
            row |= {
                key: middle,
                f"{key}_low": middle - factor * error,
                f"{key}_high": middle + factor * error,
            }
    return row


def _gumbel_error(count: int, reduced: float) -> float:
    """The standard error of location + reduced * scale, in scales (Phien, 1987)."""
    terms = (1.1128 * count - 0.9066, 0.4574 * count - 1.1722, 0.8046 * count - 0.1855)
    return math.sqrt((terms[0] + terms[1] * reduced + terms[2] * reduced**2) / (count * (count - 1)))
