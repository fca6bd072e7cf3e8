"""Everything that a report shows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ..core.notices import Notice, WarningCode
from ..core.results import result_channels
from ..theory.correlation.at_speed import ADDED_RESISTANCE
from ..theory.correlation.verdicts import UNSCORED
from .comparison.added_resistance import RESISTANCE_CHANNEL
from .comparison.measured import Group
from .comparison.overlays import Overlay
from .comparison.unmet_names import unmet_names
from .config.campaign import Campaign
from .config.conditions import Conditions
from .config.run_list import Run
from .engine.outcome import INCIDENT_WAVE, Outcome
from .predictor import Course, Prediction

_LARGE_CAMPAIGN = 30  # runs; with more, whole tables would bury the findings
_ROWS_IF_LARGE = 20
SEEDS = "seeds"  # the kind of a series of them
ACROSS_CONDITIONS = ("conditions", "")  # the series that holds their figure
# These bear on a channel's own extremes, and not on its RAO or its spectrum.
_OF_EXTREMES = (
    WarningCode.POOR_TAIL_FIT,
    WarningCode.PEAK_OUTSIDE_WINDOW,
    WarningCode.IMPACT_TOO_SHORT,
    WarningCode.NO_PRETENSION,
)
# These bear on an RAO, and not on what was read off the samples.
_OF_RAOS = (
    WarningCode.LOW_COHERENCE,
    WarningCode.SLOW_DRIFT,
    WarningCode.RESONANCE_FLATTENED,
    WarningCode.NOISE_ONLY,
    WarningCode.OFF_FREQUENCY,
    WarningCode.GAUGE_SPACING,
    WarningCode.GAUGE_MISFIT,
    WarningCode.AMPLITUDE_ONLY,
    WarningCode.NO_STATISTICS,
)
_OF_SAMPLES = (WarningCode.GAP, WarningCode.SPIKE, WarningCode.FROZEN, WarningCode.CLIPPING)


def _misses_the_window(notice: Notice, outcome: Outcome) -> bool:
    """Whether bad samples lie where no result was taken. A gauge's may be on another run's clock."""
    if notice.code not in _OF_SAMPLES or notice.start is None or not outcome.window:
        return False
    end = notice.start if notice.end is None else notice.end
    is_outside = end < outcome.window[0] or notice.start > outcome.window[1]
    return is_outside and notice.channel not in outcome.facts.get("gauges", ())


@dataclass(frozen=True)
class Verdict:
    """What the test says of one predicted channel.

    Attributes
    ----------
    prediction, channel : str
        Their names.
    verdict : str
        Such as "agrees" or "disagrees", as `compare` gives it.
    group : str
        The condition of the runs, if there are several.
    speed : float
        That of the test in m/s, at the report's scale.
    heading : float or None
        That of the waves in rad, if it is known.
    """

    prediction: str
    channel: str
    verdict: str
    group: str | None = None
    speed: float = 0.0
    heading: float | None = None


@dataclass(frozen=True)
class Diagnosis:
    """A likely cause, as a report gives it.

    Attributes
    ----------
    kind : str
        Such as "sign" or "damping". docs/methods.md lists them.
    physical : bool
        Whether it is physics that the theory leaves out, and not a set-up error.
    channel : str
        The first of `channels`; None for a cause in the wave or in every channel.
    text : str
        What was found, in words.
    channels : tuple of str
        The channels that it concerns.
    run : str
        The run that it concerns; None for every run.
    prediction : str
        The prediction that it was found against, if any.
    alternative : bool
        Whether it fits about as well as the cause before it.
    """

    kind: str
    physical: bool
    channel: str | None
    text: str
    channels: tuple[str, ...]
    run: str | None
    prediction: str | None
    alternative: bool


@dataclass(frozen=True)
class Sea:
    """The runs with the body in one sea. `drawn` are those in its `figures`; a large campaign has few."""

    label: str
    runs: list[str]
    drawn: list[str]
    figures: Outcome


@dataclass
class Study:
    """Outcomes of runs are at model scale; all the others are at the report's.

    `correlations` and `explanations` go by the prediction's name and the group's index, and `in_seas` by
    its name and the run's id, as do `simulations`. `series` and `series_runs` go by the kind of run and
    its condition's label.
    """

    campaign: Campaign
    conditions: Conditions
    by_configuration: dict[str, Conditions]
    runs: list[Run]
    predictions: list[Prediction]
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    traces: Mapping[str, Outcome] = field(default_factory=dict)
    hashes: dict[str, str | None] = field(default_factory=dict)
    series: dict[tuple[str, str], Outcome] = field(default_factory=dict)
    series_runs: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)
    updates: dict[str, Outcome] = field(default_factory=dict)
    descriptions: dict[str, Outcome] = field(default_factory=dict)
    correlations: dict[tuple[str, int], Outcome] = field(default_factory=dict)
    in_seas: dict[tuple[str, str], Outcome] = field(default_factory=dict)
    drifts: Mapping[tuple[str, int], Outcome] = field(default_factory=dict)
    sea_tables: Mapping[str, Outcome] = field(default_factory=dict)
    explanations: Mapping[tuple[str, int], Outcome] = field(default_factory=dict)
    harmonics: Mapping[int, Outcome] = field(default_factory=dict)
    budgets: Mapping[int, Outcome] = field(default_factory=dict)
    curves: Mapping[tuple[str, Course], Outcome] = field(default_factory=dict)
    replays: Mapping[str, Outcome] = field(default_factory=dict)
    set_up: Mapping[str, Outcome] = field(default_factory=dict)
    seas: list[Sea] = field(default_factory=list)
    simulations: dict[tuple[str, str], Outcome] = field(default_factory=dict)
    overlays: list[tuple[Overlay, Outcome]] = field(default_factory=list)
    resistance_figures: list[Outcome] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        """Whether any run is simulated."""
        return any(outcome.facts.get("simulated") for outcome in self.outcomes.values())

    @property
    def rows_on_page(self) -> int | None:
        """A large campaign shows only the start of its long tables, and folds its records away."""
        return _ROWS_IF_LARGE if len(self.runs) > _LARGE_CAMPAIGN else None

    def good_runs(self, *kinds: str) -> list[tuple[Run, Outcome]]:
        """The runs that were analysed, of these kinds or of all."""
        pairs = ((run, self.outcomes[run.id]) for run in self.runs if not kinds or run.kind in kinds)
        return [(run, outcome) for run, outcome in pairs if outcome.error is None]

    def predicted(self) -> Iterator[tuple[str, Outcome]]:
        """Every outcome of every prediction, with the prediction's name."""
        yield from self.descriptions.items()
        for (name, _), outcome in (*self.curves.items(), *self.correlations.items(), *self.in_seas.items()):
            yield name, outcome
        yield from ((name, outcome) for (name, _), outcome in self.drifts.items())

    def verdicts(self) -> list[Verdict]:
        """One for each prediction, group and channel that were compared."""
        several = len(self.groups) > 1
        verdicts = []
        for (prediction, index), outcome in self.correlations.items():
            found, group = self._verdicts_of(prediction, index), self.groups[index]
            if ADDED_RESISTANCE in outcome.results:
                found[RESISTANCE_CHANNEL] = outcome.results[ADDED_RESISTANCE].attrs["verdict"]
            condition = group.label if several else None, group.course.speed, group.heading
            verdicts += [
                Verdict(prediction, channel, verdict, *condition)
                for channel, verdict in (found | self.drift_verdicts(prediction, index)).items()
            ]
        return verdicts

    def lacks_theory(self, prediction: str, index: int) -> bool:
        """Whether the prediction turned out to have nothing for this group's speed, or a trial's heading."""
        outcome = self.correlations.get((prediction, index))
        return outcome is not None and not (outcome.results or outcome.error)

    def drift_verdicts(self, prediction: str, index: int) -> dict[str, str]:
        """Those on a group's drift, under names such as "slow surge"."""
        found = self.drifts.get((prediction, index), Outcome()).results.get("drift")
        pairs = (
            () if found is None else zip(found["label"].values, found["overall_verdict"].values, strict=True)
        )
        return {label: verdict for label, verdict in pairs if verdict != UNSCORED}

    def unscored(self, prediction: str, index: int) -> list[str]:
        """A group's channels that hold only cross-talk or noise, where this prediction has no motion."""
        return [name for name, verdict in self._verdicts_of(prediction, index).items() if verdict == UNSCORED]

    @cached_property
    def noise_channels(self) -> list[str]:
        """The responses that follow the waves in no run, and that a sea showed to be only noise."""
        runs = {run: outcome for group in self.groups for run, outcome in group.runs.items()}
        codes: dict[str, list[set[str]]] = {}
        for outcome in runs.values():
            for name, sensors in outcome.facts.get("sources", {}).items():
                own = {one.code for one in outcome.warnings if one.channel in (name, *sensors)}
                codes.setdefault(name, []).append(own & {WarningCode.NOISE_ONLY, WarningCode.LOW_COHERENCE})
        noisy = [
            name
            for name, by_run in codes.items()
            if all(by_run) and any(WarningCode.NOISE_ONLY in one for one in by_run)
        ]
        verdicts = self.verdicts() if noisy else ()  # they wait for work that may be under way
        judged = {one.channel for one in verdicts if one.verdict != UNSCORED}
        return [name for name in noisy if name not in judged]

    def _verdicts_of(self, prediction: str, index: int) -> dict[str, str]:
        found = self.correlations[prediction, index].results.get("comparison")
        if found is None:
            return {}
        return dict(zip(result_channels(found), map(str, found["verdict"].values), strict=True))

    def warning_codes(
        self, runs: Iterable[str], channel: str | None = None, *, of_extremes: bool = False
    ) -> list[str]:
        """The warnings of these runs that bear on a result: its own, its sensors', the gauges', the run's.

        With no `channel`, all do. Statistics and extremes rest on their own channel alone.
        """
        codes = []
        for run, outcome in ((run, self.outcomes[run]) for run in runs if self.outcomes[run].warnings):
            sources, behind = outcome.facts.get("sources", {}), outcome.facts.get("behind", {})
            if sources and channel not in (
                None,
                INCIDENT_WAVE,
                *sources,
                *behind,
                *outcome.facts.get("sensors", ()),
            ):
                continue  # this run did not measure it
            sensors = sources.get(channel or "") or [
                sensor
                for one in self.groups
                if one.trial == run and (sensor := one.sensors.get(channel or ""))
            ]
            is_of_waves = not of_extremes or channel == INCIDENT_WAVE
            waves = (INCIDENT_WAVE, *outcome.facts.get("gauges", ())) if is_of_waves else ()
            bearing = {None, channel, *sensors, *waves}
            inputs = {name for one in (channel or "", *sensors) for name in behind.get(one, ())} - bearing
            own = (channel, *behind.get(channel or "", ())[:1]) if of_extremes else ()
            for one in outcome.warnings:
                if one.code in _OF_EXTREMES:
                    bears = one.channel in own
                elif one.code in _OF_RAOS or (
                    one.code == WarningCode.GAUGE_PLACE_ASSUMED
                    and one.channel in outcome.facts.get("gauges", ())
                ):
                    bears = one.channel in bearing and not of_extremes
                else:
                    bears = one.channel in bearing | inputs and not _misses_the_window(one, outcome)
                codes += [one.code] if channel is None or bears else []
        return list(dict.fromkeys(codes))

    def failures(self) -> dict[str, str]:
        """What could not be done, and why. Several errors under one label have a line each."""
        return {name: "\n".join(errors) for name, errors in self.errors().items()}

    def errors_said_once(self) -> list[tuple[list[str], str]]:
        """Each error with what it stopped. Runs share one if only their files and ids differ in it."""
        runs = {f"run {run.id}": run for run in self.runs}
        alike: dict[tuple[str, str], dict[str, str]] = {}
        for name, errors in self.errors().items():
            for why in errors:
                key = ("", runs[name].without_names(why)) if name in runs else (name, why)
                alike.setdefault(key, {})[name] = why
        return [
            (list(said), shared if len(said) > 1 else next(iter(said.values())))
            for (_, shared), said in alike.items()
        ]

    def errors(self) -> dict[str, list[str]]:
        """What could not be done, with each distinct reason."""
        named: list[tuple[str, Outcome]] = [
            *((f"run {name}", outcome) for name, outcome in self.outcomes.items()),
            *((f"the {kind} runs {name}".strip(), outcome) for (kind, name), outcome in self.series.items()),
            *((f"the update of {name}", outcome) for name, outcome in self.updates.items()),
            *((f"prediction {name}", outcome) for name, outcome in self.predicted()),
            *(
                (f"the search for likely causes in {name}", outcome)
                for (name, _), outcome in self.explanations.items()
            ),
            *((f"the simulation {name} of run {run}", one) for (name, run), one in self.simulations.items()),
            *((f"the figure of the sea {sea.label}", sea.figures) for sea in self.seas),
            *(("the table of RAOs in seas", outcome) for outcome in self.sea_tables.values()),
            *((f"the picture of run {run}", outcome) for run, outcome in self.traces.items()),
            *(("the drawing of the set-up", outcome) for outcome in self.set_up.values()),
            *(("the figure of harmonics", outcome) for outcome in self.harmonics.values()),
            *(("the uncertainty budget", outcome) for outcome in self.budgets.values()),
            *((f"the replay of run {run}", outcome) for run, outcome in self.replays.items()),
            *((f"the figure of {overlay.channel}", outcome) for overlay, outcome in self.overlays),
            *(("the figure of added resistance", outcome) for outcome in self.resistance_figures),
        ]
        errors: dict[str, list[str]] = {}
        for name, outcome in named:
            if outcome.error and outcome.error not in errors.setdefault(name, []):
                errors[name].append(outcome.error)
        return errors | {
            name: [why] for name, why in unmet_names(self.campaign, list(self.outcomes.values()))
        }
