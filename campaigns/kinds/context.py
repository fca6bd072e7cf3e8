"""What the analysis of one run is given."""

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr

from ...core.errors import InputError
from ...core.run import channel_names, find_channel, select_window
from ..config.campaign_file import ChannelTable
from ..config.conditions import Conditions
from ..config.run_list import Run


@dataclass(frozen=True)
class RunContext:
    """`whole_record` is calibrated, corrected and at model scale; None for a run that has no file.

    `channels` describes the record's channels that the campaign uses, under the record's own spellings.
    `other_record` reads another run of the campaign that this one names.
    """

    run: Run
    conditions: Conditions
    whole_record: xr.Dataset | None
    channels: dict[str, ChannelTable]
    other_record: Callable[[str], xr.Dataset]
    split: float | None = None  # Hz, between slow motion and the waves, if the campaign states it

    @property
    def record(self) -> xr.Dataset:
        """The record between the run's `start` and `end`."""
        if self.whole_record is None:
            raise InputError(f"run '{self.run.id}' has no record. Give it a file.")
        return select_window(self.whole_record, self.run.start, self.run.end)

    def with_role(self, *roles: str) -> list[str]:
        """The channels that have any of these roles."""
        return [name for name, channel in self.channels.items() if channel.role in roles]

    def chosen_channel(self, *roles: str) -> str:
        """The run's `channel`, or else the first with the earliest of these roles that the record has."""
        if self.run.channel:
            return find_channel(self.record, self.run.channel)
        for role in roles:
            if found := self.with_role(role):
                return found[0]
        raise InputError(
            f"{self.run.file}: no channel has the role {' or '.join(roles)}. Give one that role under "
            f"[channels], or name the run's channel. The file has {', '.join(channel_names(self.record))}."
        )
