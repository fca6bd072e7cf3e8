"""A ship's responses in one sea, over its speeds and headings."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ...core.seas import SeaState
from ..dynamics.labels import described, model_attributes
from ..dynamics.system import build_system
from ..model.model_file import Model
from ..prediction.at_speed import checked_headings
from ..prediction.channels import PointLike
from ..prediction.narrow_band import USUAL_CYCLES
from ..prediction.sea_at_speed import responses_at_speed
from ..prediction.sea_spectra import sea_of, with_origin_of
from ..speed.ship import checked_speeds

_ALL_ROUND = np.radians(np.arange(0, 360, 15))
_MOST_CASES = 2000  # of speed and heading together, which take about a minute
_KEPT = ("rms", "significant", "highest_tenth", "likeliest_maximum", "tz", "mean_added_resistance")
_CASES = ("speed", "heading")


def speed_polar(
    model: Model,
    sea: SeaState | xr.Dataset,
    *,
    speeds: ArrayLike,
    headings: ArrayLike | None = None,
    at: PointLike | None = None,
    quantity: str = "displacement",
    resistance: bool = False,
) -> xr.Dataset:
    """A ship's responses in one sea, over its speeds and headings.

    Parameters
    ----------
    model : Model
        A ship from `load_model`, with no members. Added resistance needs its `[[section.stations]]`.
    sea : SeaState or xarray.Dataset
        A sea state, or a wave's measured `spectrum`, at the scale of the model.
    speeds : array_like
        In m/s, along +x.
    headings : array_like, optional
        The directions to which the waves travel, in rad. Pi is head seas. By default, every 15 degrees.
    at : sequence, optional
        The point (x, y, z) of the motions, in m or as texts such as "3 ft". By default, the centre of
        gravity.
    quantity : str, default "displacement"
        "displacement", "velocity", "acceleration" or "relative", as in `predict`.
    resistance : bool, default False
        Whether to add `mean_added_resistance`, in N.

    Returns
    -------
    xarray.Dataset
        `rms`, `significant`, `highest_tenth`, `likeliest_maximum` and `tz`, as `response_in_sea` gives them,
        on `channel`, `speed` and `heading`. `unreliable` is 1 where the Froude number is high, or the
        encounter frequency is near zero.

    Notes
    -----
    The theory is that of `predict_speeds`.
    """
    system, waves = build_system(model), sea_of(sea)
    speeds = checked_speeds(system, speeds)
    headings = checked_headings(_ALL_ROUND if headings is None else headings)
    shape = speeds.size, headings.size
    if math.prod(shape) > _MOST_CASES:
        raise InputError(
            f"{math.prod(shape)} speeds and headings are over the limit of {_MOST_CASES}. Ask for fewer."
        )
    results = [
        result
        for speed in speeds
        for result in responses_at_speed(
            system, waves, speed, headings, at, quantity, USUAL_CYCLES, resistance
        )
    ]
    first = results[0]
    stated = {key: first.attrs[key] for key in (Attr.REFERENCE_POINT, Attr.QUANTITY)}
    polar = xr.Dataset(coords=first["rms"].coords, attrs=model_attributes(system, "polar") | stated)
    polar.coords["speed"] = described("speed", speeds, "speed", "m/s")
    polar.coords["heading"] = described("heading", headings, "heading", "rad")
    for name in (name for name in _KEPT if name in first):
        values = np.stack([one[name].values for one in results], axis=-1).reshape(*first[name].shape, *shape)
        polar[name] = ((*first[name].dims, *_CASES), values, first[name].attrs)
    failing = {WarningCode.HIGH_FROUDE_NUMBER, WarningCode.LOW_ENCOUNTER_FREQUENCY}
    marks = [float(any(notice.code in failing for notice in warnings_of(one))) for one in results]
    polar["unreliable"] = described(_CASES, np.reshape(marks, shape), "strip theory fails (1 = yes)", "1")
    return with_origin_of(sea, with_warnings(polar, _each_kind_once(results)))


def _each_kind_once(results: list[xr.Dataset]) -> list[Notice]:
    """A warning that only some cases give is shown for the last of them, with their count."""
    kinds: dict[tuple[str, str | None, str], list[tuple[xr.Dataset, Notice]]] = {}
    for result in results:
        for notice in warnings_of(result):
            opening = "".join(filter(str.isalpha, notice.message))[:11]
            kinds.setdefault((notice.code, notice.channel, opening), []).append((result, notice))
    gathered = []
    for cases in kinds.values():
        result, notice = cases[-1]
        if len(cases) < len(results):
            speed, heading = result.attrs[Attr.SPEED], math.degrees(result.attrs[Attr.HEADING])
            where = f"This is for {speed:.3g} m/s and {heading:.4g} deg."
            count = f"The warning holds for {len(cases)} of the {len(results)} speeds and headings."
            notice = replace(notice, message=f"{notice.message} {where} {count}")
        gathered.append(notice)
    return gathered
