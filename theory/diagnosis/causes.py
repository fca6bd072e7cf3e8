"""The likely causes of a disagreement between test and theory. None is ever applied."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import xarray as xr

from ...core.errors import InputError, TanktestError
from ...core.provenance import source_of
from ...core.public.notebook import ShownInNotebooks
from ..correlation.at_speed import speed_mismatch, speed_of
from ..correlation.pairing import check_comparable, motion_of
from ..correlation.tolerances import Tolerances
from .corrections import KINDS, TURNING, Correction
from .evidence import Channel, Curve, TankLayout, channels_of, curves_of, evidence_of, water_depth
from .hypotheses import Hypothesis
from .likelihood import Flaws
from .search import Explanation, explanations, likeliest
from .sensors import Mismatch, cross_check
from .wording import advise, describe

Repredict = Callable[[float, Mapping[str, float]], xr.Dataset]


@dataclass(frozen=True)
class Slip(ShownInNotebooks):
    """A likely cause of a disagreement between test and theory.

    Attributes
    ----------
    kind : str
        What it is; see `value`. A report calls five kinds by other names: `delay` is its `clock`, `point` its
        `reference_point`, `amplitude_for_height` its `height`, `lead_for_lag` its `lag`, and `frequency_unit`
        its `frequency`.
    physical : bool
        Whether it is physics that the theory leaves out, and not a set-up error.
    channels : tuple of str
        The channels that it concerns; empty for all.
    run : str
        The run that it concerns; None for all.
    value : float or tuple
        What would undo it, at the scale of the RAOs:

        - `sign`, `unit`, `gain`: a factor on the channels.
        - `delay`: the time in s by which the channels are late against the wave.
        - `gauge_position`: the distance in m to add to the gauge's `down_wave`.
        - `heading`: pi, to add. `lead_for_lag` and `swap`: 1.
        - `amplitude_for_height`, `frequency_unit`, `scale`: a factor on the prediction, on its frequencies,
          or on the scale.
        - `point`: (x, y, z) in m, from the prediction's point to the measured one.
        - `damping`: the fraction of critical to add in `dof`. `natural_period`: a factor on that of `dof`.
        - `excitation`: factors on the prediction in the longest and in the shortest waves, and the phase in
          those.
        - `steep_waves`: the greatest height over wavelength.
        - `tank_reflection`: the ripple's relative size, a distance that gives it, and its phase.
    error_before, error_after : float
        The normalised RMS of the complex error on the points concerned, with the other causes undone.
    explanation, advice : str
        What was found and what to try, in words.
    dof : str
        The motion whose damping or natural period is meant.
    with_next : bool
        Whether a later cause concerns some of the same points.
    alternatives : tuple
        Other causes that fit about as well.
    log_odds : float
        The logarithm of the odds on the cause, given the others.
    """

    kind: str
    channels: tuple[str, ...]
    run: str | None
    value: float | tuple[float, float, float]
    error_before: float
    error_after: float
    explanation: str
    dof: str | None = None
    with_next: bool = False
    alternatives: tuple["Slip", ...] = ()
    log_odds: float = 0.0
    advice: str = ""

    @property
    def physical(self) -> bool:
        """Whether the cause is physics that the theory leaves out, and not a set-up error."""
        return KINDS[self.kind].physical

    @property
    def channel(self) -> str | None:
        """The first of the channels."""
        return self.channels[0] if self.channels else None


def find_slips(
    measured: xr.Dataset,
    predicted: xr.Dataset | None = None,
    *,
    tolerances: Tolerances | None = None,
    repredict: Repredict | None = None,
) -> list[Slip]:
    """The set-up errors among the likely causes of `find_causes`, and too little damping.

    Parameters
    ----------
    measured : xarray.Dataset
        The test's RAO.
    predicted : xarray.Dataset, optional
        The theory's RAO, as in `find_causes`.
    tolerances : Tolerances, optional
        What counts as agreement. By default, `Tolerances()`.
    repredict : callable, optional
        As in `find_causes`.

    Returns
    -------
    list of `Slip`
        The likeliest first. It is empty if the test is sound.
    """
    causes = find_causes(measured, predicted, tolerances=tolerances, repredict=repredict)

    def is_kept(cause: Slip) -> bool:
        return not cause.physical or (
            cause.kind == "damping" and not isinstance(cause.value, tuple) and cause.value > 0
        )

    return [
        replace(one, alternatives=tuple(filter(is_kept, one.alternatives))) for one in causes if is_kept(one)
    ]


def find_causes(
    measured: xr.Dataset,
    predicted: xr.Dataset | None = None,
    *,
    tolerances: Tolerances | None = None,
    repredict: Repredict | None = None,
) -> list[Slip]:
    """The physical causes and the set-up errors that explain a disagreement. None is ever applied.

    Parameters
    ----------
    measured : xarray.Dataset
        The test's RAO. Sensors of one motion, such as "heave (camera)" and "heave (accelerometers)", are also
        held against each other.
    predicted : xarray.Dataset, optional
        The theory's RAO, at the same scale and speed. Without it, only the sensors are compared.
    tolerances : Tolerances, optional
        What counts as agreement. By default, `Tolerances()`.
    repredict : callable, optional
        `repredict(turn, damping)` gives the prediction with `turn` rad added to its heading. `damping` is a
        dict of the fraction of critical to add in each motion. Without it, the body is taken to be the same
        from behind.

    Returns
    -------
    list of `Slip`
        The likeliest first, each with its `kind`, `explanation` and `advice`. It is empty if nothing needs
        explaining.

    Notes
    -----
    The search is for the set of causes with the best posterior odds. docs/methods.md gives its priors and its
    limits.
    """
    return causes_in_tank(TankLayout(), measured, predicted, tolerances, repredict)


def causes_in_tank(
    layout: TankLayout,
    measured: xr.Dataset,
    predicted: xr.Dataset | None = None,
    tolerances: Tolerances | None = None,
    repredict: Repredict | None = None,
) -> list[Slip]:
    """`find_causes`, with what a campaign knows of where its sensors stood."""
    check_comparable(measured, measured if predicted is None else predicted)
    if predicted is not None and (mismatch := speed_mismatch(measured, predicted)):
        raise InputError(f"{source_of(predicted)}: {mismatch}")
    tolerances = tolerances or Tolerances()
    channels = channels_of(measured, tolerances, water_depth(measured, predicted), layout)
    causes: list[Slip] = []
    best = None
    if predicted is not None:
        turned = {} if speed_of(predicted) else _turned(predicted, repredict)
        evidence = evidence_of(channels, measured, predicted, turned, Flaws.of_theory(tolerances))
        best = likeliest(Hypothesis(evidence))
        found = explanations(best)
        for index, one in enumerate(found):
            shared = any(one.concerned.keys() & later.concerned.keys() for later in found[index + 1 :])
            causes.append(replace(_with_rivals(one, channels, repredict), with_next=shared))
        # Two sensors of a motion that is not there hold different cross-talk.
        channels = {
            name: one
            for name, one in channels.items()
            if name in evidence.channels or name not in evidence.faint
        }
    causes += [_between(one, channels) for one in cross_check(channels, best, Flaws.of_sensor(tolerances))]
    return sorted(causes, key=lambda one: -one.log_odds)


def _turned(predicted: xr.Dataset, repredict: Repredict | None) -> dict[str, Curve]:
    turned = {
        name: replace(curve, values=-curve.values) if motion_of(name) in TURNING else curve
        for name, curve in curves_of(predicted).items()
    }
    return turned | _repredicted(repredict, math.pi, {})


def _repredicted(repredict: Repredict | None, turn: float, damping: Mapping[str, float]) -> dict[str, Curve]:
    try:
        return curves_of(repredict(turn, damping)) if repredict else {}
    except TanktestError:  # a solver's files may lack the other heading
        return {}


def _cause(correction: Correction, explanation: Explanation, channels: Mapping[str, Channel]) -> Slip:
    among = explanation.concerned
    return Slip(
        correction.kind,
        correction.channels,
        correction.run,
        correction.value,
        explanation.before.error(among),
        explanation.after.error(among),
        describe(correction, channels),
        correction.dof,
        log_odds=explanation.log_odds,
        advice=advise(correction),
    )


def _with_rivals(
    explanation: Explanation, channels: Mapping[str, Channel], repredict: Repredict | None
) -> Slip:
    correction = explanation.correction
    if correction.kind == "damping" and correction.number > 0 and repredict:
        correction = _damping_by_model(correction, explanation.before, repredict)
    rivals = tuple(_cause(one.correction, one, channels) for one in explanation.rivals)
    return replace(_cause(correction, explanation, channels), alternatives=rivals)


def _damping_by_model(correction: Correction, others: Hypothesis, repredict: Repredict) -> Correction:
    """The search takes one mode to be linear. The model knows better, as where drag falls with the motion."""
    turn = math.pi if any(one.kind == "heading" for one in others.corrections) else 0.0

    def cost(added: float) -> float:
        curves = _repredicted(repredict, turn, {str(correction.dof): added})
        if not curves:
            return math.inf
        curves = {**others.evidence.curves, **curves}
        hypothesis = Hypothesis(
            replace(others.evidence, curves=curves, turned_curves=curves), others.corrections
        )
        return sum(fit.cost for fit in hypothesis.fits_of(correction.channels))

    return replace(
        correction, value=min((correction.number * factor for factor in (1, 0.8, 1.25, 1.6)), key=cost)
    )


def _between(mismatch: Mismatch, channels: Mapping[str, Channel]) -> Slip:
    cause = _cause(mismatch.correction, mismatch.explanation, channels)
    evidence = (
        f"This is against {mismatch.witness}, which is nearer to the theory."
        if mismatch.blamed
        else f"This is against {mismatch.witness}; either could be at fault."
    )
    return replace(cause, explanation=f"{cause.explanation} {evidence}")
