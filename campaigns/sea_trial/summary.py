"""What the command, the figures and the report each pick from a trial."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...core.results import result_channels
from .settings import MOTIONS

_MOST_CHANNELS = 7
_LEAST_SPEED_SHOWN = 0.05  # m/s; less would be written as 0.0


def main_channels(trial: xr.Dataset) -> list[str]:
    """The waves and the body's motions, or else the first few channels."""
    names = result_channels(trial)
    main = [name for name, role in zip(names, trial["role"].values, strict=True) if role in MOTIONS]
    return (main or names)[:_MOST_CHANNELS]


def group_label(trial: xr.Dataset, group: int) -> str:
    """The heading and the speed of a group of windows, and what tells it from others that share them."""
    return ", ".join(filter(None, [_condition_text(trial, group), group_suffix(trial, group)]))


def group_suffix(trial: xr.Dataset, group: int) -> str:
    """What tells a group from others of its heading and speed; empty if there are none."""
    labels = [_condition_text(trial, one) for one in range(trial.sizes["group"])]
    if labels.count(label := labels[group]) == 1:
        return ""
    bow = float(trial["group_bow"][group]) if "group_bow" in trial else math.nan
    if math.isnan(bow):
        return f"group {labels[: group + 1].count(label)}"
    return f"bow {round(math.degrees(bow)) % 360} deg"


def _condition_text(trial: xr.Dataset, group: int) -> str:
    heading, speed = (float(trial.variables[key].values[group]) for key in ("group_heading", "group_speed"))
    label = "heading unknown" if math.isnan(heading) else f"heading {round(math.degrees(heading)) % 360} deg"
    return label + (f", {speed:.1f} m/s" if speed >= _LEAST_SPEED_SHOWN else "")


def shown_flags(trial: xr.Dataset) -> list[str]:
    """Each window's warning codes, as they stand beside its values."""
    return [", ".join(flags.split()) for flags in trial["flags"].values]


def agreement(trial: xr.Dataset) -> Iterator[tuple[str, str, int, float, float]]:
    """For each prediction and motion: the windows, and the mean and deviation of predicted over measured."""
    for name in trial["prediction"].values if "predicted" in trial else ():
        ratios = (trial["predicted"].sel(prediction=name) / trial["hm0"]).values.T
        for channel, ratio in zip(result_channels(trial), ratios, strict=True):
            if (known := ratio[np.isfinite(ratio)]).size:
                scatter = float(known.std(ddof=1)) if known.size > 1 else np.nan
                yield str(name), channel, known.size, float(known.mean()), scatter
