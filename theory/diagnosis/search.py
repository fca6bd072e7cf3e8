"""The likeliest set of causes, and the rivals that the points cannot tell from them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Booleans
from ..correlation.pairing import motion_of
from . import physics, setup_errors
from .corrections import OF_A_MODE, OF_A_SENSOR, TURNING, Correction
from .evidence import LEAST_COVERED, Found
from .hypotheses import ChannelFit, Hypothesis
from .likelihood import wrapped

_BEAM = 4  # hypotheses carried to the next round, since two errors can hide each other
_MOST_CAUSES = 8  # to bound the time
_HOPELESS = 4.0  # cost by which a hypothesis may trail the best and still be carried on
_LEAST_LOG_ODDS = 0.7  # a cause is named at odds of two to one
_RIVAL = 3.0  # cost; a cause at least a twentieth as likely as the best is given too
_FEWEST_POINTS = 2  # one amplitude fits any factor
# The rest are in units of the least error that is beyond the ordinary: 27 % in amplitude, or 20 deg.
_CHANGED = 0.5  # a point that changes less says nothing of a cause
_MOST_LEFT = 1.5  # at the median point, after a set-up error is undone
_FRACTION_LEFT = 0.25, 0.7  # of the error; the first always convinces, and more than the second never does
# Two causes of one sort in one place could be made to fit anything.
_SORTS = (
    {"unit", "gain", "excitation"},
    {"gain", "amplitude_for_height"},
    {"delay", "gauge_position"},
    {"scale", "frequency_unit"},
)
# Under way another heading or scale would be another test, and reflections are met at other periods.
_ONLY_AT_REST = ("heading", "scale", "frequency_unit", "steep_waves", "tank_reflection")


@dataclass(frozen=True)
class Explanation:
    """A cause, and the hypotheses without and with it. `rivals` could stand in its place."""

    correction: Correction
    before: Hypothesis
    after: Hypothesis
    rivals: tuple["Explanation", ...] = ()

    @property
    def log_odds(self) -> float:
        """The logarithm of the odds on the cause, given the others."""
        return self.before.cost - self.after.cost

    def _changes(self) -> dict[str, Any]:
        """By how much the cause changes each point of its channels and its run."""
        changes = {}
        for old in self.before.fits_of(self.correction.channels):
            new = self.after.fits[old.name]
            change = new.errors - old.errors
            size = self.after.evidence.flaws.exceeded_by(change.real + 1j * wrapped(change.imag))
            changes[old.name] = np.where(
                old.channel.among(self.correction.run) & new.theory.covered, size, np.nan
            )
        return changes

    @property
    def concerned(self) -> dict[str, Booleans]:
        """The points on which the cause is judged."""
        return {name: own for name, size in self._changes().items() if (own := size > _CHANGED).any()}

    @property
    def matters(self) -> bool:
        """Physics must show at some point. A set-up error must change more than an ordinary flaw does."""
        sizes = np.sort(np.concatenate(list(self._changes().values())))
        sizes = sizes[np.isfinite(sizes)]
        if self.correction.physical:
            return bool(sizes.size and sizes[-1] > _CHANGED)
        enough = sizes.size >= (_FEWEST_POINTS if self.correction.run is None else 1)
        return bool(enough and sizes[3 * sizes.size // 4] > 1)

    @property
    def convinces(self) -> bool:
        """A set-up error is exact: once it is undone, what is left must be an ordinary flaw."""
        if not self.matters or self.log_odds < _LEAST_LOG_ODDS:
            return False
        if self.correction.physical:
            return True
        concerned, flaws = self.concerned, self.after.evidence.flaws
        noise = np.concatenate(
            [self.after.fits[name].channel.noise[0, own] for name, own in concerned.items()]
        )

        def median(errors: Iterable[Any]) -> float:
            sizes = flaws.exceeded_by(np.concatenate(list(errors)))
            order = np.argsort(sizes)
            weights = np.cumsum(1 / (noise[order] ** 2 + (flaws.amplitude / 2) ** 2))
            return float(sizes[order][np.searchsorted(weights, weights[-1] / 2)])

        was = median(self.before.fits[name].errors[own] for name, own in concerned.items())
        left = median(self.after.fits[name].shifted_errors[own] for name, own in concerned.items())
        return left < min(max(_MOST_LEFT, _FRACTION_LEFT[0] * was), _FRACTION_LEFT[1] * was)


def likeliest(start: Hypothesis) -> Hypothesis:
    """The set of causes with the best posterior odds, of those in which every cause convinces."""
    if not start.fits:
        return start
    best, beam, seen = start, [start], {frozenset[object]()}
    for _ in range(_MOST_CAUSES):
        wider, beam = _extensions(beam, best.cost + _HOPELESS), []
        for one in wider:
            places = frozenset[object](correction.place for correction in one.corrections)
            if places not in seen:
                seen.add(places)
                beam.append(_refitted(one))
            if len(beam) == _BEAM:
                break
        best = min([best, *map(_pruned, beam)], key=lambda one: one.cost)
    # The beam may have been full of sets that did not convince.
    while len(best.corrections) < _MOST_CAUSES and (
        better := next((one for one in _extensions([best], best.cost) if _pruned(one) is one), None)
    ):
        best = better
    return best


def explanations(best: Hypothesis) -> list[Explanation]:
    """Each cause of a hypothesis with its rivals, the likeliest first."""
    found = []
    for correction in best.corrections:
        before = best.without(correction)
        rivals: dict[object, Explanation] = {}
        for after in _extensions([before], best.cost + _RIVAL):
            other = after.corrections[-1]
            rival = Explanation(other, before, after)
            if (
                len(after.corrections) == len(best.corrections)
                and other.place not in (correction.place, *rivals)
                and rival.convinces
                and rival.concerned.keys() & Explanation(correction, before, best).concerned.keys()
            ):
                rivals[other.place] = rival
        found.append(Explanation(correction, before, best, tuple(rivals.values())))
    return sorted(found, key=lambda one: -one.log_odds)


def _pruned(hypothesis: Hypothesis) -> Hypothesis:
    """Without the causes that do not convince, given the others."""
    each = (Explanation(one, hypothesis.without(one), hypothesis) for one in hypothesis.corrections)
    weak = [one for one in each if not one.convinces]
    return _pruned(min(weak, key=lambda one: one.log_odds).before) if weak else hypothesis


def _refitted(hypothesis: Hypothesis) -> Hypothesis:
    """The earlier values were fitted while the last error was still there."""
    for old in hypothesis.corrections[:-1]:
        others = hypothesis.without(old)
        again = [others.and_also(*new) for new in _candidates(others, old)]
        hypothesis = min([hypothesis, *again], key=lambda one: one.cost)
    return hypothesis


def _extensions(parents: Iterable[Hypothesis], below: float) -> Iterator[Hypothesis]:
    """Those with one more cause, if it matters, that cost less than `below`. The likeliest come first."""
    pairs = [(parent, parent.and_also(*new)) for parent in parents for new in _candidates(parent)]
    ChannelFit.weigh(fit for _, after in pairs for fit in after.fits.values())
    for parent, after in sorted((one for one in pairs if one[1].cost < below), key=lambda one: one[1].cost):
        if Explanation(after.corrections[len(parent.corrections)], parent, after).matters:
            yield after


def _candidates(hypothesis: Hypothesis, like: Correction | None = None) -> list[tuple[Correction, ...]]:
    """The causes that could be added: all, or those in the place of `like`."""
    return [
        new
        for new in _proposals(hypothesis, like)
        if (like is None or new[0].place == like.place)
        and not (new[0].kind in _ONLY_AT_REST and hypothesis.evidence.is_under_way)
        and not any(_clash(one, made) for one in new for made in hypothesis.corrections)
    ]


def _proposals(hypothesis: Hypothesis, like: Correction | None) -> Iterator[tuple[Correction, ...]]:
    """`like` only spares the fitting of some others."""
    evidence, fits, kind = hypothesis.evidence, hypothesis.fits_of(()), like and like.kind

    def fitted(propose: Callable[..., Iterator[Found]], *arguments: object) -> list[Found]:
        return evidence.once(_listed, propose, arguments)

    singles: list[Correction] = []
    if evidence.sources and kind in (None, "scale"):
        singles += fitted(setup_errors.time_scales, fits)
    if np.concatenate([fit.theory.covered for fit in fits]).mean() < LEAST_COVERED:
        yield from ((one,) for one in singles)
        return
    for channels in setup_errors.scopes(hypothesis):
        own = hypothesis.fits_of(channels)
        is_asked = like is None or (kind in OF_A_SENSOR and channels == like.channels)
        singles += fitted(setup_errors.sensor_errors, own, channels, None) if is_asked else ()
        singles += fitted(setup_errors.moved_point, own, channels) if kind in (None, "point") else ()
        for run in fitted(setup_errors.odd_runs, own) if is_asked else ():
            singles += (
                fitted(setup_errors.sensor_errors, own, channels, run) if not like or like.run == run else ()
            )
    if evidence.sources:
        singles += [*setup_errors.conventions(), *setup_errors.swaps(hypothesis), *physics.steep_waves(fits)]
        moving = [fit for fit in fits if fit.source not in evidence.at_rest]
        sources = dict.fromkeys(fit.source for fit in moving)
        for source in sources:
            own = tuple(fit for fit in moving if fit.source == source)
            names = tuple(fit.name for fit in own)
            singles += fitted(physics.excitation, own, names) if kind in (None, "excitation") else ()
            yield from fitted(physics.mode_changes, own) if kind in (None, *OF_A_MODE) else ()
        if len(sources) > 1 and kind in (None, "excitation"):
            singles += fitted(physics.excitation, fits, ())
        # A gauge beside the body sees the same standing wave as heave does, so only the others may ripple.
        turning = tuple(fit.name for fit in fits if motion_of(fit.source) in TURNING)
        for channels in dict.fromkeys([(), turning if len(turning) < len(fits) else ()]):
            if kind in (None, "tank_reflection"):
                singles += fitted(physics.reflection, hypothesis.fits_of(channels), channels)
    yield from ((one,) for one in dict.fromkeys(singles))


def _listed(propose: Callable[..., Iterator[Found]], arguments: tuple[object, ...]) -> list[Found]:
    return list(propose(*arguments))


def _clash(first: Correction, second: Correction) -> bool:
    kinds = {first.kind, second.kind}
    shared = bool(set(first.channels) & set(second.channels)) or first.channels == second.channels
    if len(kinds) == 1 and not kinds <= set(OF_A_SENSOR):
        return shared or not (first.channels and second.channels)
    # A regular wave has one phase to offer.
    sorts = (*_SORTS, {"sign", "delay"}) if first.run else _SORTS
    return shared and first.run == second.run and (len(kinds) == 1 or any(kinds <= sort for sort in sorts))
