"""A tow: the steady force against speed, and the resistance at full scale."""

from collections.abc import Mapping

from ...analysis.captive.resistance import extrapolate_resistance, resistance_curve
from ...analysis.captive.tow import steady_tow
from ...analysis.response.underway.carriage import MISSED_SPEED
from ...core.notices import Notice, WarningCode, warnings_of, with_warnings
from ..config.conditions import Conditions
from ..config.run_list import Run
from ..engine.outcome import Outcome, picture
from ..figures.loads import plot_resistance, plot_tow
from .bench import outcome_of, required
from .context import RunContext


def analyse(context: RunContext) -> Outcome:
    """At the speed that was recorded, or else at the run's `speed`, whose sign gives the direction."""
    run, recorded = context.run, context.with_role("speed")
    speed = (
        recorded[0] if recorded else required(context, run.speed, "its speed, or a channel with that role")
    )
    force = context.chosen_channel("force_x", "tension")
    heave, pitch = (next(iter(context.with_role(role)), None) for role in ("heave", "pitch"))
    find_window = run.start is None or run.end is None
    result = steady_tow(context.record, force, speed, heave=heave, pitch=pitch, find_window=find_window)
    if run.speed:
        measured = abs(float(result["speed"]))
        result["speed"] = result["speed"].copy(
            data=measured * run.speed / abs(run.speed)
        )  # a log has no sign
        if abs(measured / abs(run.speed) - 1) > MISSED_SPEED:
            message = f"the tow's speed is {measured:.3g} m/s, not {abs(run.speed):.3g}. Check the file."
            result = with_warnings(result, [Notice(WarningCode.SPEED_OFF_ORDER, message)])
    return outcome_of(context, result, "The towing force", plot_tow(result))


def combine(outcomes: Mapping[str, Outcome], runs: Mapping[str, Run], conditions: Conditions) -> Outcome:
    """The two directions averaged and, given the body's length and wetted area, taken to full scale."""
    curve = resistance_curve([one.results["towing"] for one in outcomes.values()])
    body, first, scale = conditions.body, runs[next(iter(outcomes))], conditions.scale
    results, notices, full = {"resistance": curve}, warnings_of(curve), None
    if scale is not None and body.length and body.wetted_area:
        full = results["full_size_resistance"] = extrapolate_resistance(
            curve,
            scale,
            length=body.length,
            wetted_area=body.wetted_area,
            densities=(conditions.density, conditions.full_density),
            viscosities=(conditions.viscosity, conditions.full_viscosity),
            form_factor=first.form_factor,
            allowance=first.allowance,
        )
        notices = warnings_of(full)
    elif scale not in (None, 1):
        message = (
            "the resistance is scaled by Froude's law alone, which overstates its friction. Give length and "
            "wetted_area under [body] to use the ITTC 1957 line."
        )
        notices = (*notices, Notice(WarningCode.REYNOLDS_NUMBER, message))
    size = "full" if full is not None else conditions.size
    caption = "Resistance against speed" + ("." if scale is None else f", at {size} scale.")
    figure = plot_resistance(conditions.resized(curve, "model", size), full)
    return Outcome(results, {"resistance": picture(caption, figure)}, notices)
