"""What the waves of a run did besides the response at their own periods: mean shifts, and slow motion."""

import math

import numpy as np
import xarray as xr

from ...analysis.numerics.mean_levels import (
    FEWEST_SAMPLES,
    margin_of_mean,
    mean_in_regular_waves,
    still_level,
)
from ...core.arrays import Floats
from ...core.conventions import DOFS, LOADS, Attr
from ...core.results import channel_coordinates, result_channels
from ...core.run import unit_of
from ...core.sensors import is_tension
from ..engine.outcome import Outcome
from .context import RunContext
from .responses import named_responses

DRIFT = "drift"  # the name of this result
_SLOW_SAMPLES = 8  # in the shortest period of the slow part


def measured_drift(context: RunContext, outcome: Outcome) -> xr.Dataset | None:
    """For motions, tensions and a fixed body's loads: the `mean`, the level `at_rest`, and any `slow` part.

    Each has a 95 % margin, from the scatter between parts of the window. `at_rest` is NaN if it is not known.
    """
    record, statistics = context.record, outcome.results["statistics"]
    roles = LOADS if context.run.body == "fixed" else DOFS
    names = [
        name for name, table in context.channels.items() if table.role in roles or is_tension(record[name])
    ]
    if outcome.window is None or "rao" not in outcome.results or context.run.is_under_way:
        return None
    period = float(outcome.results["wave"]["wave_period"]) if "wave" in outcome.results else None
    rows, units, known = {}, [], result_channels(statistics)
    for response in named_responses(record[names], context) if names else ():
        channel = response.data[response.key]
        time, values = channel[channel.dims[0]].values, channel.values
        time, values = time[np.isfinite(values)], values[np.isfinite(values)].astype(np.float64)
        inside = (time >= outcome.window[0]) & (time <= outcome.window[1])
        if inside.sum() < FEWEST_SAMPLES or not unit_of(channel):
            continue
        row = known.index(response.name) if response.name in known else None
        if period:
            found = (*mean_in_regular_waves(time[inside], values[inside], period), math.nan, math.nan)
        elif row is not None and math.isfinite(split := float(statistics["split"])):
            mean, slow = (float(statistics[name].values[row]) for name in ("mean", "low_frequency_std"))
            mean_margin, slow_margin = _margins_in_a_sea(time[inside], values[inside], split)
            found = mean, mean_margin, slow, slow * slow_margin
        else:
            continue
        at_rest, rest_margin = still_level(values[time < outcome.window[0]], float(values[inside].std()))
        starts_still = math.isfinite(at_rest)
        if not starts_still and context.run.zero:
            at_rest = _in_zero_run(context, response.sources[0])
        rows[response.name] = (found[0], math.hypot(found[1], rest_margin), at_rest, starts_still, *found[2:])
        units.append(unit_of(channel))
    if not rows:
        return None
    columns = zip(
        ("mean", "mean_margin", "at_rest", "starts_still", "slow", "slow_margin"),
        np.array([*rows.values()]).T,
        strict=True,
    )
    variables = {name: ("channel", values, {Attr.CHANNEL_UNITS: "{unit}"}) for name, values in columns}
    return xr.Dataset(variables, channel_coordinates(list(rows), units), {Attr.KIND: DRIFT})


def _in_zero_run(context: RunContext, name: str) -> float:
    """A zero run has been taken off most channels, but a tension keeps its pretension."""
    if Attr.ZERO in context.record[name].attrs:
        return 0.0
    still = context.other_record(context.run.zero[0])
    return float(still[name].mean()) if name in still else math.nan


def _margins_in_a_sea(time: Floats, values: Floats, split: float) -> tuple[float, float]:
    """That of the mean, and that of the slow deviation as a fraction of itself."""
    duration = float(time[-1] - time[0])
    step = max(1, min(int(time.size / duration / split / _SLOW_SAMPLES), time.size // FEWEST_SAMPLES))
    coarse = values[: values.size // step * step].reshape(-1, step).mean(axis=1)
    spectrum = np.fft.rfft(coarse - coarse.mean())
    squares = np.fft.irfft(spectrum * (np.arange(spectrum.size) <= split * duration), coarse.size) ** 2
    return margin_of_mean(values), margin_of_mean(squares) / 2 / (float(squares.mean()) or math.inf)
