"""The kinds of cause, how often each is met, and what would undo one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats
from ..correlation.resonance import Resonance


class CauseKind(NamedTuple):
    """`name` is the kind's name in a report. `cost` is minus the log of its prior odds."""

    name: str
    physical: bool
    cost: float


# A cost of 3 is one campaign in 20. A fitted value adds about 2, since it could have met other data too.
# Physics comes cheaper than a set-up error: every theory leaves some out, and a false charge does harm.
KINDS = {
    "sign": CauseKind("sign", False, 4.0),
    "unit": CauseKind("unit", False, 5.5),
    "gain": CauseKind("gain", False, 4.5),
    "swap": CauseKind("swap", False, 6.0),
    "delay": CauseKind("clock", False, 7.5),
    "gauge_position": CauseKind("gauge_position", False, 7.0),
    "point": CauseKind("reference_point", False, 7.5),
    "scale": CauseKind("scale", False, 8.0),
    "heading": CauseKind("heading", False, 4.5),
    "amplitude_for_height": CauseKind("height", False, 4.5),
    "lead_for_lag": CauseKind("lag", False, 4.5),
    "frequency_unit": CauseKind("frequency", False, 5.0),
    "damping": CauseKind("damping", True, 3.0),
    "natural_period": CauseKind("natural_period", True, 2.5),
    "excitation": CauseKind("excitation", True, 3.5),
    "steep_waves": CauseKind("steep_waves", True, 1.0),
    "tank_reflection": CauseKind("tank_reflection", True, 9.0),
    "slow_drift": CauseKind("slow_drift", True, 0.0),  # measured, not inferred
}
OF_A_SENSOR = ("sign", "unit", "gain", "delay", "gauge_position")
OF_A_MODE = ("damping", "natural_period")
COUPLED = {"roll": ("sway", "yaw"), "pitch": ("surge",)}
TURNING = ("surge", "sway", "roll", "pitch", "force_x", "force_y", "moment_x", "moment_y")


@dataclass(frozen=True)
class Correction:
    """What would undo a cause. No channels means all of them, and no run means every run.

    `rarity` adds to its kind's cost, for a large remedy or for one place among many.
    """

    kind: str
    value: float | tuple[float, float, float]
    channels: tuple[str, ...] = ()
    run: str | None = None
    dof: str | None = None
    mode: Resonance | None = None
    rarity: float = field(default=0.0, compare=False)

    def __hash__(self) -> int:
        return hash((self.kind, self.value, self.channels, self.run))

    @cached_property
    def _rank(self) -> str:
        return repr(self)

    @property
    def number(self) -> float:
        """The value of a kind that has one."""
        assert not isinstance(self.value, tuple)
        return self.value

    @property
    def numbers(self) -> tuple[float, float, float]:
        """The value of a kind that has three."""
        assert isinstance(self.value, tuple)
        return self.value

    @property
    def physical(self) -> bool:
        """Whether the cause is physics that the theory leaves out, and not a set-up error."""
        return KINDS[self.kind].physical

    @property
    def cost(self) -> float:
        """Minus the log of its prior odds."""
        return KINDS[self.kind].cost + self.rarity

    @property
    def place(self) -> tuple[str, tuple[str, ...], str | None]:
        """All but the value."""
        return self.kind, self.channels, self.run

    def covers(self, name: str) -> bool:
        """Whether it is a cause in this channel."""
        return not self.channels or name in self.channels


def in_order(corrections: Iterable[Correction]) -> list[Correction]:
    """Always the same order, so that rounding is the same on every run."""
    return sorted(corrections, key=attrgetter("_rank"))


def mode_change(
    frequency: Floats, mode: Resonance, added: float | Floats, longer: float | Floats
) -> Complexes:
    """The factor by which more damping and a longer natural period change a response of one mode."""
    ratio = frequency / mode.frequency * (-1 if mode.phase_rises else 1)
    changed = 1 - (ratio * longer) ** 2 + 2j * (mode.damping + added) * ratio * longer
    return np.asarray((1 - ratio**2 + 2j * mode.damping * ratio) / changed)


def shortness(wavenumbers: Floats) -> Floats:
    """From 0 in the longest of these waves to 1 in the shortest. Diffraction grows with the wavenumber."""
    return np.asarray((wavenumbers - wavenumbers.min()) / (np.ptp(wavenumbers) or 1.0))
