"""A run in waves: the RAOs of a body that floats or is fixed, or the waves themselves if it is absent."""

import dataclasses
import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import numpy as np
import xarray as xr

from ...analysis.response.raos import rao
from ...analysis.response.underway.carriage import with_travel
from ...analysis.response.underway.meeting import Meeting
from ...analysis.waves.running_sea import while_sea_runs
from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.omissions import omissions_of, outside, with_omissions
from ...core.programme import RegularWave
from ...core.results import result_channels
from ...core.run import select_channels, select_window
from ...core.seas import SeaState
from ...core.waves import wavenumber
from ..engine.outcome import INCIDENT_WAVE, Facts, Outcome
from .context import RunContext
from .gauges import Gauges, common_gauges, reference_gauges, without_phase
from .in_a_sea import sea_outcome
from .responses import Response, named_responses, response_channels, stacked_raos
from .under_way import means_outcome

_COVERED = 0.95  # of a sea; two searches for its ends differ by less
# Fractions by which a wave may miss its order with no warning. A wavemaker holds period better than height.
_MISSED_ORDER = {"period": 0.03, "height": 0.2}


def analyse(context: RunContext) -> Outcome:
    """The RAOs against the incident wave at the body; in a sea, the response's statistics as well."""
    run, record = context.run, context.record
    alone = context.other_record(run.waves_alone) if run.waves_alone else None
    reference = reference_gauges(context, record if alone is None else alone)
    gauges, notices = reference.places, list(reference.warnings)
    if not gauges:
        return Outcome(warnings=reference.warnings)
    channels = [] if run.body == "absent" else response_channels(context)
    found = _rao(context, channels or list(gauges)[-1:], reference, alone)
    if alone is not None and not run.is_under_way and found.attrs[Attr.WAVE_KIND] != "regular":
        found = _over_the_whole_sea(found, context)
    if context.conditions.body.cog is not None:
        found = found.assign_attrs({Attr.REFERENCE_POINT: list(context.conditions.body.cog)})
    responses = named_responses(found, context) if channels else []
    if context.conditions.body.cog is None:
        message = "is moved to the origin, as the centre of gravity is not known. Add cog to [body]."
        notices += [
            Notice(WarningCode.COG_ASSUMED, message, name)
            for name in channels
            if context.channels[name].position
        ]
    unscalable = _unscalable(responses, context)
    notices += unscalable
    responses = [one for one in responses if one.name not in {notice.channel for notice in unscalable}]
    if run.body != "absent" and not responses:
        notices.append(
            Notice(WarningCode.NO_RESPONSE, "the run gives no RAO. Give its channels their roles and units.")
        )
    results = {"rao": stacked_raos(responses)} if responses else {}
    if not reference.has_phase:
        results = {name: without_phase(one) for name, one in results.items()}
    outcome = Outcome(
        results=results,
        warnings=(*notices, *warnings_of(found)),
        window=(float(found.attrs[Attr.WINDOW_START]), float(found.attrs[Attr.WINDOW_END])),
        facts=_facts(
            context, found, responses, gauges if reference.has_phase else dict.fromkeys(gauges, 0.0)
        ),
    )
    if run.is_under_way:
        outcome = merged(outcome, means_outcome(context, found))
    if found.attrs[Attr.WAVE_KIND] != "regular":
        used = [name for name in channels if any(name in one.sources for one in responses)]
        outcome = merged(outcome, sea_outcome(context, found, gauges, used, alone))
        is_calm = any(
            (one.code, one.channel) == (WarningCode.NOISE_ONLY, INCIDENT_WAVE) for one in outcome.warnings
        )
        if is_calm and run.kind == "waves":
            raise NoResultError(
                f"{run.file}: the gauges show no waves. If this is a zero or a decay, give the run its kind; "
                "`tanktest init` finds the kinds for you."
            )
        if not reference.has_phase:
            outcome.results.pop("excerpt", None)  # a replay needs the waves at the body
        return outcome
    outcome = merged(outcome, _regular_outcome(context, found))
    # The phase parts inertia from drag, which Morison's equation has for a body at rest.
    if run.kind == "fixed_body" and reference.has_phase and not run.is_under_way:
        from .fixed_body import analyse as force_coefficients

        outcome = merged(outcome, force_coefficients(context, found))
    return outcome


def _rao(context: RunContext, channels: list[str], gauges: Gauges, alone: xr.Dataset | None) -> xr.Dataset:
    run, kinds = context.run, {"regular": "regular", "irregular": "irregular", "extremes": "irregular"}
    record, period = context.record, run.period
    if run.speed and "heading" not in run.model_fields_set:
        raise InputError(
            f"run '{run.id}': at speed the waves' heading is needed. Add heading = \"180 deg\" for head "
            "seas, or 0 for following seas."
        )
    if run.speed:
        record = select_window(with_travel(context.whole_record or record, run.speed), run.start, run.end)
        # Where one period of encounter has several waves, the order tells which ran.
        if Meeting(run.speed, run.heading, None).is_following and isinstance(run.wave, RegularWave):
            period = period or run.wave.period
    estimate = partial(
        rao,
        record,
        channels,
        gauges=gauges.places,
        depth=context.conditions.depth,
        waves_alone=alone,
        kind=kinds.get(run.kind),
        period=period,
        resolution=run.resolution,
        find_window=run.start is None or run.end is None,
        speed=run.speed,
        heading=run.heading,
        sea=run.wave if isinstance(run.wave, SeaState) else None,
    )
    for link in [] if alone is None or run.speed else common_gauges(context, alone, gauges):
        with suppress(NoResultError):  # another seed of the same sea still gives amplitudes
            return estimate(wavemaker=link)
    return estimate()


def _over_the_whole_sea(found: xr.Dataset, context: RunContext) -> xr.Dataset:
    """A calibration that is shorter than the run limits the RAOs, but must not cost the run its extremes."""
    names = context.with_role("wave") or context.with_role("wavemaker")
    if not names:
        return found
    sea = while_sea_runs(select_channels(context.record, names[:1]), names[:1])
    start, end = float(found.attrs[Attr.WINDOW_START]), float(found.attrs[Attr.WINDOW_END])
    first, last = sea["time"].values[[0, -1]].tolist()
    if end - start > _COVERED * (last - first):
        return found
    reason = "the waves-alone run does not cover it, so it is in the statistics but not in the RAOs"
    whole = found.assign_attrs({Attr.WINDOW_START: first, Attr.WINDOW_END: last, Attr.OMISSIONS: "[]"})
    of_channels = [one for one in omissions_of(found) if one.channel]
    return with_omissions(
        whole, [*of_channels, *omissions_of(sea), *outside(sea, (start, end), reason, reason)]
    )


def _unscalable(responses: list[Response], context: RunContext) -> list[Notice]:
    """A warning for each response that cannot be brought to the report's scale."""
    message = "has no unit that Froude's law covers, and is left out. Give it one under [channels]."
    units = {
        one.name: str(one.data.variables["unit"].values[result_channels(one.data).index(one.key)])
        for one in responses
    }
    return [
        Notice(WarningCode.NOT_SCALED, message, name)
        for name, unit in units.items()
        if math.isnan(context.conditions.factor(unit, "model"))
    ]


def merged(first: Outcome, second: Outcome) -> Outcome:
    """The first outcome, with what the second adds."""
    return dataclasses.replace(
        first,
        results=first.results | second.results,
        pictures=first.pictures | second.pictures,
        warnings=(*first.warnings, *second.warnings),
        facts=first.facts | second.facts,
    )


def _facts(
    context: RunContext, found: xr.Dataset, responses: list[Response], gauges: Mapping[str, float]
) -> Facts:
    def uncertainty(names: tuple[str, ...]) -> float | None:
        """The largest of the sensors' relative standard uncertainties, if any is known."""
        stated = [
            context.channels[name].uncertainty or context.record[name].attrs.get(Attr.CALIBRATION_UNCERTAINTY)
            for name in names
            if name in context.channels
        ]
        return max((float(value) for value in stated if value is not None), default=None)

    fractions = {response.name: uncertainty(response.sources) for response in responses}
    return {
        "wave_kind": found.attrs[Attr.WAVE_KIND],
        "gauges": dict(gauges),
        "mount": None if context.run.waves_alone else found.attrs.get(Attr.MOUNT),
        "sources": {response.name: response.sources for response in responses},
        "uncertainty": {
            name: fraction
            for name, fraction in (fractions | {"wave": uncertainty(tuple(gauges))}).items()
            if fraction
        },
    }


def _regular_outcome(context: RunContext, found: xr.Dataset) -> Outcome:
    period, amplitude = float(found["period"][0]), float(found["wave_amplitude"][0])
    length = math.tau / float(wavenumber(math.tau / period, found.attrs.get(Attr.WATER_DEPTH)))
    quantities = {
        "wave_period": (period, "period", "s"),
        "wave_amplitude": (amplitude, "incident amplitude", "m"),
        "wavelength": (length, "wavelength", "m"),
        "steepness": (2 * amplitude / length, "height over wavelength", "1"),
        "reflection": (float(found["reflection"][0]) if "reflection" in found else np.nan, "reflection", "1"),
        "cycles": (float(found.attrs[Attr.CYCLES]), "cycles", "1"),
    }
    wave = xr.Dataset(
        {
            name: ((), value, {Attr.LONG_NAME: text, Attr.UNITS: unit})
            for name, (value, text, unit) in quantities.items()
        },
        attrs={Attr.KIND: "wave", Attr.SIMULATED: found.attrs.get(Attr.SIMULATED, 0)},
    )
    notices = []
    if isinstance(order := context.run.wave, RegularWave):
        for what, measured in (("period", period), ("height", 2 * amplitude)):
            ordered = getattr(order, what)
            if ordered and abs(measured / ordered - 1) > _MISSED_ORDER[what]:
                message = (
                    f"the wave's {what} is {measured / ordered:.2f} times that in the run list; the measured "
                    "one is used. Check that this is the right file, and the gauges' calibration."
                )
                notices.append(Notice(WarningCode.WAVE_OFF_ORDER, message))
    return Outcome({"wave": wave}, warnings=tuple(notices))
