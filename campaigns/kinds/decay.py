"""A free decay, recorded or timed with a stopwatch."""

import math

import xarray as xr

from ...analysis.free_decay.estimate import Decay, decay, decay_from_peaks
from ...analysis.scaling.froude import to_full_size
from ...core.conventions import DOFS, Attr
from ...core.errors import InputError
from ...core.names import fold
from ...core.provenance import inherited
from ...core.results import field_units
from ..engine.outcome import Facts, Outcome, picture
from ..figures.decay import plot_decay
from .context import RunContext
from .responses import INERTIAL_ROLES

_QUANTITIES = {
    "period": "period",
    "natural_period": "undamped period",
    "log_decrement": "logarithmic decrement",
    "zeta": "damping ratio",
    "zeta_linear": "linear part",
    "quadratic": "quadratic part",
    "friction": "dry friction, as an offset",
    "explained": "fraction explained",
    "cycles": "cycles",
    "amplitude": "first peak",
    "equilibrium": "equilibrium",
    "added_mass": "added mass",
    "added_mass_uncorrected": "added mass from the damped period",
    "damping": "damping",
    "linear_damping": "linear damping",
    "quadratic_damping": "quadratic damping",
}
# An inertial sensor shows a decay too, where there is no camera.
_ALSO_SEEN_BY = dict(zip(DOFS, INERTIAL_ROLES, strict=True))


def analyse(context: RunContext) -> Outcome:
    """The decay of the run's `channel`, or of the motion that was released."""
    run, conditions = context.run, context.conditions
    released = next(iter(run.release), None)
    if run.peaks is not None and run.cycles is not None:
        found = decay_from_peaks(
            *run.peaks, run.cycles, period=run.period, mass=run.inertia, stiffness=run.restoring
        )
        named = fold(run.channel or "")
        facts: Facts = {"dof": named if named in DOFS else released, "channel": run.channel or released}
        return Outcome({"decay": _as_dataset(found)}, warnings=found.warnings, facts=facts)
    channel = _channel(context, released)
    found = decay(context.record, channel, mass=run.inertia, stiffness=run.restoring)
    role = context.channels[channel].role
    shown, size = found, ""
    if conditions.scale is not None and conditions.size == "full":
        densities = {"model_density": conditions.density, "full_density": conditions.full_density}
        shown, size = to_full_size(found, conditions.scale, **densities), ", at full scale"
    return Outcome(
        results={"decay": _as_dataset(found), "decay_trace": found.data.drop_attrs(deep=False)},
        pictures={
            "decay": picture(
                f"Free decay of {channel} in run {run.id}{size}.", plot_decay(shown, units=conditions.units)
            )
        },
        warnings=found.warnings,
        window=None if found.start is None or found.end is None else (found.start, found.end),
        facts={
            "dof": role if role in DOFS else released,
            "channel": channel,
            "is_displacement": role in DOFS,
        },
    )


def _channel(context: RunContext, released: str | None) -> str:
    if context.run.channel or released:
        return context.chosen_channel(*([released, _ALSO_SEEN_BY[released]] if released else []))
    candidates = context.with_role(*DOFS) or list(context.channels)
    if len(candidates) > 1:
        raise InputError(
            f"{context.run.file}: any of {', '.join(candidates)} could be the motion that decays. "
            f'Name one in the run, as in channel = "{candidates[0]}".'
        )
    return candidates[0]


def _as_dataset(found: Decay) -> xr.Dataset:
    units = field_units(found)
    variables = {}
    for name, meaning in _QUANTITIES.items():
        value, unit = getattr(found, name), units.get(name, "1")
        # Without its unit a value could not be scaled, and would pass for one that had been.
        if value is not None and unit is not None:
            low, high = found.intervals.get(name, (math.nan, math.nan))
            ends = {f"{name}_low": low, f"{name}_high": high} if math.isfinite(low + high) else {}
            for key, number in {name: value, **ends}.items():
                variables[key] = xr.Variable((), float(number), {Attr.LONG_NAME: meaning, Attr.UNITS: unit})
    return xr.Dataset(variables, attrs=inherited(found.data) | {Attr.KIND: "decay"})
