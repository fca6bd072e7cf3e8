"""Any readable file as a source, to try a set-up or a live view without a tank."""

import time

import numpy as np

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.names import find_name
from ...core.notices import warnings_of
from ...core.provenance import is_simulated
from ...core.run import channel_names, rate_of, select_channels, unit_of
from ..config.setup_file import ChannelSetup
from ..config.source_tables import ReplayTable
from ..readers.reading import read_run
from .base import Block, RawChannel, Stream

_BLOCK_SECONDS = 0.1
_QUICK_BLOCK = 65_536
_KEPT_OF_CHANNEL = (Attr.ROLE, Attr.POSITION, Attr.DOWN_WAVE, Attr.MOUNT)
_KEPT_OF_RUN = (Attr.SCALE, Attr.SIZE, Attr.WATER_DENSITY, Attr.WATER_DEPTH, Attr.HEADING)
_EVEN_SLACK = 0.01  # of a step; a file whose times stray further is played with its own stamps


class ReplaySource:
    """A channel that the set-up calibrates is played from its raw twin, if it has one, so never twice."""

    def __init__(self, table: ReplayTable, channels: dict[str, ChannelSetup]) -> None:
        self._table, self._channels = table, channels
        self._next = 0

    def open(self) -> Stream:
        run = read_run(self._table.file, rate=self._table.rate)
        names = channel_names(run)
        inputs = {name: self._input(name, channel, names) for name, channel in self._channels.items()}
        chosen = select_channels(run, list(inputs.values()))
        twins = {
            twin.attrs[Attr.RAW_OF]: twin for twin in run.data_vars.values() if Attr.RAW_OF in twin.attrs
        }
        raw, rows = [], []
        for name, played in (inputs or {str(name): str(name) for name in chosen}).items():
            channel = self._channels.get(name, ChannelSetup())
            calibrated = channel.slope is not None or channel.calibration is not None
            data = twins.get(played, chosen[played]) if calibrated else chosen[played]
            kept = {key: value for key, value in run[played].attrs.items() if key in _KEPT_OF_CHANNEL}
            raw.append(RawChannel(name=name, unit=unit_of(data), attributes=kept))
            rows.append(data.values)
        self._values: Floats = np.stack(rows)
        self._times: Floats = chosen["time"].values - chosen["time"].values[0]
        rate = rate_of(chosen)
        even = np.allclose(self._times * rate, np.arange(self._times.size), rtol=0, atol=_EVEN_SLACK)
        self._count = max(1, round(_BLOCK_SECONDS * rate)) if self._table.real_time else _QUICK_BLOCK
        attributes = {key: run.attrs[key] for key in _KEPT_OF_RUN if key in run.attrs}
        attributes |= {Attr.REPLAY_OF: self._table.file.name, Attr.RATE: rate}
        self._opened = time.perf_counter()
        return Stream(
            channels=tuple(raw), rate=rate if even else None, real_time=self._table.real_time,
            simulated=is_simulated(run), single_precision=self._values.dtype == np.float32,
            attributes=attributes, warnings=warnings_of(run),
        )  # fmt: skip

    def _input(self, name: str, channel: ChannelSetup, names: list[str]) -> str:
        if isinstance(channel.input, int) and 1 <= channel.input <= len(names):
            return names[channel.input - 1]
        return find_name(str(channel.input or name), names, what="channel", where=str(self._table.file))

    def read(self) -> Block | None:
        if self._next >= self._times.size:
            return None
        end = min(self._next + self._count, self._times.size)
        if self._table.real_time:
            due = self._opened + float(self._times[end - 1]) - time.perf_counter()
            time.sleep(min(max(due, 0.0), 2 * _BLOCK_SECONDS))
            if due > 2 * _BLOCK_SECONDS:  # a gap in the file, or a slow rate
                end = max(self._next, int(np.searchsorted(self._times, time.perf_counter() - self._opened)))
        taken, self._next = slice(self._next, end), end
        return Block(self._values[:, taken], self._times[taken])

    def close(self) -> None:
        """The file was read whole, so nothing is open."""
