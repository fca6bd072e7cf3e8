"""A worker's task: a few consecutive windows, reduced to what the result keeps of them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.notices import Notice, WarningCode
from ..engine.jobs import failure_text
from ..engine.outcome import Outcome
from .conditions import SailingCondition
from .findings import Findings
from .plan import TrialWindow
from .response import AMPLITUDE_ONLY, WaveBands, band_energy, response_sums, waves_of
from .settings import Settings
from .streams import OpenFiles
from .window import analyse_window


def analyse_batch(windows: Sequence[TrialWindow], settings: Settings, edges: Floats) -> Outcome:
    """The fact `windows` lists each one's values, and the result named by its place there its arrays."""
    open_files, listed, results = OpenFiles(settings), [], {}
    for place, window in enumerate(windows):
        arrays: dict[str, Any] = defaultdict(list)
        try:
            listed.append(
                _reduced(analyse_window(window, settings, open_files), window, settings, edges, arrays)
            )
        except Exception as error:  # noqa: BLE001 - it is reported, and months of other windows go on
            listed.append(failed_window(failure_text(error)))
        else:
            dims = {"density": ("channel", "band"), "sea": ("band",), "sums": ("response", "sum", "band")}
            results[str(place)] = xr.Dataset({key: (dims[key], np.array(v)) for key, v in arrays.items()})
    return Outcome(results, facts={"windows": listed})


def failed_window(why: str) -> dict[str, Any]:
    """The entry of a window with no result."""
    return {
        "values": {},
        "channels": {},
        "left_out": [],
        "notices": [asdict(Notice(WarningCode.WINDOW_FAILED, why))],
    }


def _reduced(
    found: Findings, window: TrialWindow, settings: Settings, edges: Floats, arrays: dict[str, Any]
) -> dict[str, Any]:
    entry: dict[str, Any] = {"values": found.values, "channels": {}}
    for channel in found.channels:
        entry["channels"][channel.name] = {
            "statistics": channel.statistics,
            "unit": channel.attrs.get(Attr.UNITS),
            "role": "wave" if channel.nearby else channel.role,
            "position": np.asarray(channel.attrs.get(Attr.POSITION)).tolist(),
        }
        arrays["density"].append(band_energy(channel, edges) / np.diff(edges))
    depth = settings.depth or next((file.depth for file in window.files if file.depth), None)
    with found.attempt(WarningCode.NO_RAO):
        if waves := waves_of(found, edges, depth):
            arrays["sea"] = waves.energy / np.diff(edges)
            entry["sea"] = waves.sea.name
            if sums := response_sums(found, waves):
                arrays["sums"], entry["responses"] = list(sums.values()), list(sums)
                entry["group"] = asdict(_condition(found, settings, waves))
                found.notices += [AMPLITUDE_ONLY] if waves.sea.nearby else []
    if not any(not channel.nearby for channel in found.channels):
        causes = [
            one.message
            for one in found.notices
            if one.code in (WarningCode.CHANNEL_LEFT_OUT, WarningCode.FILE_DAMAGED)
        ]
        found.notices.append(
            Notice(WarningCode.WINDOW_FAILED, " ".join(causes[:1]) or "it holds no usable samples.")
        )
    entry["left_out"] = [asdict(one) for one in dict.fromkeys(found.omissions)]
    return entry | {"notices": [asdict(notice) for notice in dict.fromkeys(found.notices)]}


def _condition(found: Findings, settings: Settings, waves: WaveBands) -> SailingCondition:
    heading, count = found.values.get("heading"), max(round(math.tau / settings.sector), 1)
    return SailingCondition(
        sector=-1 if heading is None else round(heading / math.tau * count) % count,
        speed=found.values.get("speed"),
        facing=found.values.get("facing"),
        nearby=waves.sea.nearby,
        same_speed=waves.same_speed,
        same_facing=settings.sector / 2,
    )
