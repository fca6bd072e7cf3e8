"""The condition of a run. Every grouping of runs goes by it, so unlike runs are never taken together."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from ..config.run_list import Run


def degrees_text(heading: float) -> str:
    """A heading for a label."""
    return f"{round(math.degrees(heading), 1):g}°"


def heading_key(heading: float) -> float:
    """Degrees from 0 to 360, to a tenth: one value for a heading, however it was typed."""
    return round(math.degrees(heading), 1) % 360


@dataclass(frozen=True)
class RunCondition:
    """What must be equal before runs are averaged, merged as repeats or used to update a model.

    Each field is the run's key of that name, at model scale. A new one needs only its line in `_text`.
    """

    configuration: str = ""
    heading: float = 0.0
    speed: float = 0.0
    wind: float = 0.0
    current: float = 0.0
    speed_shown: str = field(default="", compare=False)
    flows_shown: str = field(default="", compare=False)

    @classmethod
    def of(cls, run: Run, *varied: str) -> "RunCondition":
        """`varied` names what a series changes on purpose, such as the speed of a resistance curve."""
        stated = {one.name: getattr(run, one.name) for one in fields(cls) if one.name not in varied}
        if "heading" in stated:
            stated["heading"] = math.radians(heading_key(run.heading))
        # One value, typed in two units, does not round alike.
        typed: dict[str, Any] = {
            name: float(f"{value:.4g}") if isinstance(value, float) and name != "heading" else value
            for name, value in stated.items()
            if value
        }
        return cls(**typed)

    @property
    def is_at_rest(self) -> bool:
        """Whether a model file describes it: no speed, wind or current, however it is loaded or turned."""
        return self == RunCondition(self.configuration, self.heading)

    def label(self, among: Iterable["RunCondition"] = ()) -> str:
        """The condition in words. The heading is left out where all the others share it."""
        return ", ".join(filter(None, self._text(list(among))))

    def _text(self, among: list["RunCondition"]) -> list[str]:
        return [
            self.configuration,
            degrees_text(self.heading) * any(other.heading != self.heading for other in among),
            self.speed_shown if self.speed else "at rest" * any(other.speed for other in among),
            self.flows_shown,
        ]


def by_condition(runs: Iterable[Run], *varied: str) -> dict[RunCondition, list[Run]]:
    """The runs of each condition, in their order."""
    groups: dict[RunCondition, list[Run]] = {}
    for run in runs:
        groups.setdefault(RunCondition.of(run, *varied), []).append(run)
    return groups
