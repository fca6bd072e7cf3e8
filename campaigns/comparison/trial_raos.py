"""A sea trial's RAOs as groups, so that they are drawn and scored as the tank's are."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from ...analysis.scaling.factors import can_scale
from ...core.arrays import Floats
from ...core.conventions import DOFS, Attr
from ...core.names import split_sensor, with_sensor
from ...core.results import make_rao, rao_unit, result_channels
from ...core.waves import wavenumber
from ...theory.correlation.at_speed import at_speed
from ..config.conditions import Conditions, Size
from ..config.run_list import Run
from ..engine.outcome import Outcome
from ..predictor import Course, Point
from ..sea_trial.predicted import position_of, sea_spectrum, speed_through_waves
from ..sea_trial.settings import ACCELERATIONS, RATES
from ..sea_trial.summary import group_suffix
from .measured import Group
from .run_condition import degrees_text

_SAME_PLACE = 0.02  # of the waves' length over 2 pi; so short an arm adds 2 % of the wave to a translation
_EXTRAS = {"coherence": "rao_coherence", "amplitude_low": "rao_low", "amplitude_high": "rao_high"}


def trial_groups(run: Run, outcome: Outcome, conditions: Conditions) -> Iterator[Group]:
    """One for each sector of heading and each speed in which the trial has RAOs."""
    trial = outcome.results["trial"]
    size: Size = "full" if trial.attrs.get(Attr.SIZE) == "full" else "model"
    cog = np.multiply(conditions.body.cog or (0, 0, 0), conditions.factor("m", "model", size))
    for index in range(trial.sizes.get("group", 0)):
        one = trial.isel(group=index)
        seas = trial["sea_density"].values[trial["window_group"].values == index]
        sea = sea_spectrum(trial["frequency"].values, seas.mean(axis=0, dtype=np.float64))
        heading = None if math.isnan(one["group_heading"]) else float(one["group_heading"])
        speed = speed_through_waves(float(one["group_speed"]), heading, sea)
        peak = math.tau * float(sea["density"].idxmax())

        names, points = _names(one, cog, float(wavenumber(peak)))
        if conditions.scale is not None:
            names = {
                name: new for name, new in names.items() if can_scale(one["unit"].sel(channel=name).item())
            }
        if not names:
            continue
        rao = at_speed(_rao(one, names, sea, heading).assign_coords(run=_same(one, run.id)), speed)
        rao = rao.isel(frequency=np.isfinite(rao["response"].values).any(axis=0))
        metres = conditions.factor("m", size)
        course = Course(
            heading,
            speed * conditions.factor("m/s", size),
            run.trial.sector,
            tuple((name, (metres * x, metres * y, metres * z)) for name, (x, y, z) in points.items()),
        )
        parts = [
            run.id if "trial" in run.id.casefold() else f"trial {run.id}",
            "heading unknown"
            if heading is None
            else degrees_text(math.radians(round(math.degrees(heading)))),
            conditions.speed_text(speed, size) if speed else "",
            group_suffix(trial, index),
        ]
        yield Group(
            ", ".join(filter(None, parts)),
            run.configuration,
            course,
            conditions.resized(rao, size),
            sea=conditions.resized(sea.assign_attrs({Attr.SIZE: size}), size, "model"),
            trial=run.id,
            sensors={new: name for name, new in names.items()},
        )


def _same(one: xr.Dataset, text: str) -> xr.Variable:
    return xr.Variable("frequency", np.full(one.sizes["frequency"], text, object))


def _names(one: xr.Dataset, cog: Floats, k: float) -> tuple[dict[str, str], dict[str, Point]]:
    """What each channel with an RAO is called beside the tank's, and the points that must be predicted.

    A translation is not moved to the centre of gravity, since without phases it cannot be.
    """
    known = np.isfinite(one["rao_amplitude"].values).any(axis=1)
    roles = dict(zip(np.array(result_channels(one))[known].tolist(), one["role"].values[known], strict=True))
    if set(roles.values()) & set(DOFS):  # what an inertial unit read says no more than its motions do
        roles = {name: role for name, role in roles.items() if role not in (*ACCELERATIONS, *RATES)}
    names, points = dict[str, str](), dict[str, Point]()
    for name, role in roles.items():
        place = position_of(one, name) if role in DOFS[:3] else None
        if place and k * math.hypot(*np.delete(np.subtract(place, cog), DOFS.index(role))) > _SAME_PLACE:
            point = " ".join(filter(None, split_sensor(name)))
            point = f"{point.removeprefix(role).strip() or 'the'} sensor" if point.startswith(role) else point
            while points.get(point, tuple(place)) != tuple(place):
                point = f"{point} of {role}"
            names[name], points[point] = f"{role} at {point}", (place[0], place[1], place[2])
        elif role in DOFS and split_sensor(name)[0] != role:
            names[name] = with_sensor(role, name if list(roles.values()).count(role) > 1 else None)
        else:
            names[name] = name
    return names, points


def _rao(one: xr.Dataset, names: Mapping[str, str], sea: xr.Dataset, heading: float | None) -> xr.Dataset:
    own = {new: one.sel(channel=name) for name, new in names.items()}
    has_phase = any(np.isfinite(channel["rao_phase"].values).any() for channel in own.values())
    responses, margins = {}, {}
    for name, channel in own.items():
        amplitude = channel["rao_amplitude"].values
        responses[name] = amplitude * np.exp(1j * channel["rao_phase"].values if has_phase else 0j)
        with np.errstate(invalid="ignore", divide="ignore"):
            spread = (channel["rao_high"].values - amplitude) / amplitude
        margins[name] = (
            np.where(spread < 1, np.arcsin(np.minimum(spread, 1)), math.pi) if has_phase else np.nan
        )
    attrs = {key: one.attrs[key] for key in (Attr.SIMULATED, Attr.WATER_DEPTH) if key in one.attrs}
    attrs |= {
        Attr.HAS_PHASE: int(has_phase),
        Attr.WAVE_KIND: "irregular",
        Attr.SOURCE_FILE: "the trial's RAOs",
    }
    attrs |= {} if heading is None else {Attr.HEADING: heading}
    frequency = one["frequency"].values
    rao = make_rao(
        frequency,
        responses,
        {name: rao_unit(channel["unit"].item()) for name, channel in own.items()},
        attrs=attrs,
        phase_margin=margins,
        **{
            key: {name: channel[source].values for name, channel in own.items()}
            for key, source in _EXTRAS.items()
        },
    )
    # The bands are of even ratio, so each is as wide as its frequency is high.
    energy = frequency * np.interp(frequency, sea["frequency"].values, sea["density"].values, left=0, right=0)
    return rao.assign_coords(wave_fraction=("frequency", energy / energy.sum(), {Attr.UNITS: "1"}))
