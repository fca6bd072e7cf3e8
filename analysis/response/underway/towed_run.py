"""What is known of a run in waves at speed, before its RAOs are found."""

from dataclasses import dataclass

import xarray as xr

from ....core.conventions import Attr
from ....core.notices import Notice, WarningCode
from ....core.omissions import outside, with_omissions
from ....core.run import select_channels, select_window
from ....core.seas import SeaState
from ..common.dataset import Options
from ..common.reference_wave import Reference
from .carriage import CarriageLog, Span, starts_at_zero
from .meeting import Meeting

CARRIAGE, TANK = "carriage", "tank"


@dataclass(frozen=True)
class TowedRun:
    """`waves` holds the gauges of `reference`: it is the run itself, or a run without the body.

    `names` are the responses that are asked for, and `deciding` all that settle the window.
    `mount` and `sea` are what the user has stated, if anything.
    """

    run: xr.Dataset
    names: list[str]
    deciding: list[str]
    waves: xr.Dataset
    reference: Reference
    carriage: CarriageLog
    meeting: Meeting
    options: Options
    mount: str | None = None
    sea: SeaState | None = None

    @property
    def is_alone(self) -> bool:
        """Whether the waves were measured in another run."""
        return self.waves is not self.run

    def stated_mount(self, gauge: str) -> str | None:
        """Where a gauge is said to stand."""
        return self.mount or self.waves[gauge].attrs.get(Attr.MOUNT)

    def distance(self, gauge: str) -> float:
        """A gauge's distance down-wave."""
        positions = self.reference.positions
        return positions[self.reference.names.index(gauge)] if positions else 0.0

    def at_body(self, gauge: str) -> Reference:
        """This gauge alone, with nothing carried."""
        return Reference((gauge,), None, self.reference.depth, self.reference.unit)

    def at_speed(self, span: Span | None = None) -> xr.Dataset:
        """The run within this span, and while the carriage's own channel shows a steady speed."""
        spans = [one for one in (span, self.carriage.steady) if one and self.options.find_window]
        if not spans:
            return self.run
        span = max(one[0] for one in spans), min(one[1] for one in spans)
        reasons = "before the speed is steady", "after the steady speed"
        ends = outside(select_channels(self.run, self.names), span, *reasons)
        return with_omissions(select_window(self.run, *span), ends)

    def unknown_place(self, is_steady_from_start: bool) -> Notice | None:
        """The warning that the model's distance from a fixed gauge is not known; None if it is."""
        if self.is_alone:
            cause, remedy = "the waves were measured in another run", "a gauge on the carriage"
        elif self.carriage.travel is not None or (
            is_steady_from_start and starts_at_zero(self.run[self.run[self.names[0]].dims[0]].values)
        ):
            return None
        else:
            cause = "the gauge is fixed in the tank, and the record does not show the travel since time zero"
            remedy = "the carriage's travel, or its speed from rest"
        return Notice(WarningCode.AMPLITUDE_ONLY, f"{cause}. So the RAOs have no phase. Record {remedy}.")

    def assumed_place(self, gauge: str) -> list[Notice]:
        """The warning for a fixed gauge that has no distance."""
        message = (
            "is fixed in the tank, and is taken to stand level with the model's starting place. If it does "
            "not, every phase is off: give its distance."
        )
        return [] if self.reference.positions else [Notice(WarningCode.GAUGE_PLACE_ASSUMED, message, gauge)]
