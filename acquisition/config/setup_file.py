"""The set-up file: the sources, and the sensors on them. docs/toml-files.md lists its keys."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from ...core.fields import (
    AnyCase,
    Frequency,
    NotNegative,
    Positive,
    PositiveLength,
    RelativePath,
    Seconds,
    in_unit,
)
from ...core.files import PathLike
from ...core.names import fold, matches, suggestion
from ...core.notices import Notice
from ...core.public.notebook import ShownInNotebooks
from ...core.sensors import ROLE_UNITS, Sensor
from ...core.text import read_text
from ...core.toml_files import VersionedFile, encoding_warnings, line_of, load_toml
from ...core.units import conversion, to_si
from .source_tables import AnySourceTable, NidaqmxTable, PulseTable, SourceTable, VirtualTable

MAIN_STREAM = ""  # the name of the stream of [source], which lies on `time`
Terminal = Literal["differential", "rse", "nrse", "pseudo_differential"]
TimingMode = Literal["high_speed", "high_resolution", "best_50_hz_rejection", "best_60_hz_rejection"]


class SampleCount(float):
    """A delay in samples of the hardware's rate, where a plain number is in seconds."""


class ChannelSetup(Sensor):
    """One sensor. Its value in `unit` is `slope` * raw + `offset`, or is given by a `calibration` file.

    `raw_unit` is what the slope is per, where that is not the source's own unit.
    `range` holds the raw values between which the input does not clip, as typed.
    `noise` (a standard deviation) and `bias` are in SI, and only the virtual tank uses them.
    """

    stream: str = MAIN_STREAM
    input: int | str | None = None
    unit: str | None = None
    raw_unit: str | None = None
    slope: float | None = None
    offset: float = 0.0
    calibration: RelativePath | None = None
    range: tuple[float | str, float | str] | None = None
    description: str | None = None
    talker: Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9]{1,5}$")] | None = None

    type: Annotated[Literal["voltage", "iepe", "bridge", "encoder", "counter", "digital"], AnyCase] = (
        "voltage"
    )
    terminal: Annotated[Terminal, AnyCase] | None = None
    sensitivity: Annotated[float, in_unit("V*s^2/m"), Positive] | None = None
    current: Annotated[float, in_unit("A"), Positive] | None = None
    bridge: Annotated[Literal["full", "half", "quarter"], AnyCase] | None = None
    excitation: Annotated[float, in_unit("V"), Positive] | None = None
    resistance: Annotated[float, in_unit("ohm"), Positive] | None = None
    null: bool | None = None
    shunt: Annotated[float, in_unit("ohm"), Positive] | None = None
    delay: Annotated[Seconds, NotNegative] | None = None
    timing_mode: Annotated[TimingMode, AnyCase] | None = None
    pulses_per_turn: Annotated[int, Positive] | None = None
    distance_per_pulse: PositiveLength | None = None
    pins: tuple[str, ...] | None = None

    noise: Annotated[float, NotNegative] = 0.0
    bias: float = 0.0

    @field_validator("range", mode="before")
    @classmethod
    def _both_ways(cls, given: Any) -> Any:
        if isinstance(given, str):
            size = given.strip().removeprefix("+/-").removeprefix("+-").lstrip("±+ ")
            return f"-{size}", size
        return (-given, given) if isinstance(given, int | float) else given

    @field_validator("delay", mode="wrap")
    @classmethod
    def _in_samples(cls, given: Any, as_seconds: Callable[[Any], float | None]) -> float | None:
        counted = isinstance(given, str) and re.fullmatch(r"\s*(\d+(?:\.\d*)?)\s*samples?\s*", given, re.I)
        return SampleCount(counted[1]) if counted else as_seconds(given)

    @field_validator("pins", mode="before")
    @classmethod
    def _one_or_more(cls, given: Any) -> Any:
        return (given,) if isinstance(given, str) else given

    @field_validator("noise", "bias", mode="before")
    @classmethod
    def _in_si(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, str):
            return given
        typed = conversion(info.data.get("unit") or "")
        like = ROLE_UNITS.get(info.data.get("role") or "") or (typed.unit if typed else "1")
        return to_si(given, like)

    @model_validator(mode="after")
    def _one_calibration(self) -> Self:
        if self.calibration and (self.slope is not None or self.offset):
            raise ValueError("give either a calibration file, or slope and offset. Remove one of them.")
        if self.slope == 0:
            raise ValueError("a slope of 0 would make the signal constant. Correct it, or leave it out.")
        if self.slope is None and self.offset:
            raise ValueError("an offset needs a slope. Add slope = 1 if the raw value is already in `unit`.")
        if self.slope is not None and not self.unit and not self.role_unit:
            raise ValueError('a slope needs the unit that it gives. Add one, such as unit = "mm".')
        if self.unit and self.role_unit and not conversion(self.unit, self.role_unit):
            raise ValueError(
                f"the unit '{self.unit}' does not suit the role {self.role}. Give one that converts to "
                f"{self.role_unit}; the unit of the signal before calibration is raw_unit."
            )
        return self

    @property
    def role_unit(self) -> str | None:
        """The SI unit that the role implies, if it implies one."""
        return ROLE_UNITS.get(self.role or "")


class Setup(VersionedFile, ShownInNotebooks):
    """`source` keeps the run's main clock. Each of `streams` has a clock of its own.

    `zero` is a run in still water, and `balances` are the calibration files of force balances.
    """

    rate: Frequency | None = None
    source: SourceTable
    streams: dict[str, SourceTable] = Field(default_factory=dict)
    channels: dict[str, ChannelSetup] = Field(default_factory=dict)
    zero: RelativePath | None = None
    balances: tuple[RelativePath, ...] = ()

    _path: Path | None = PrivateAttr(None)
    _text: str = PrivateAttr("")
    _warnings: tuple[Notice, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        for name in self.streams:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
                raise ValueError(f"'{name}' cannot name a stream. Use letters, digits and _, as in gps_1.")
        clocks = {"time", *(f"time_{fold(name)}" for name in self.streams)}
        for name, channel in self.channels.items():
            if not name.strip() or fold(name) in clocks:
                raise ValueError(f"a channel cannot be called '{name}'. Rename it.")
            if channel.stream and len(matches(channel.stream, self.streams)) != 1:
                raise ValueError(
                    f"channel {name} is on the stream '{channel.stream}', which has no table. "
                    f"{suggestion(channel.stream, self.streams)} Leave the key out for [source]."
                )
        return self

    @model_validator(mode="after")
    def _clocked_sources_are_complete(self) -> Self:
        for name, table in self.tables.items():
            if not isinstance(table, NidaqmxTable | VirtualTable):
                continue
            if self.rate is None and getattr(table, "rate", None) is None:
                raise ValueError(f"a {table.kind} source needs a rate. Add rate = 100 above the first table.")
            if name and getattr(table, "pulses", None):
                raise ValueError(
                    f"pulses are timed by the run's main clock. Move those of {name} to [source]."
                )
            if not self.channels_of(name):
                raise ValueError(f"the {table.kind} source has no channels. Add a [channels.NAME] table.")
        return self

    @property
    def tables(self) -> dict[str, AnySourceTable]:
        """Every source by the name of its stream, the main one first."""
        return {MAIN_STREAM: self.source, **self.streams}

    @property
    def where(self) -> str:
        """What an error message calls this set-up."""
        return str(self._path or "the set-up")

    @property
    def text(self) -> str:
        """The file as it was typed, which each run keeps."""
        return self._text

    @property
    def file_warnings(self) -> tuple[Notice, ...]:
        """The warnings from reading the file."""
        return self._warnings

    def where_is(self, *keys: str) -> str:
        """The same as `where`, with the line of this key or else of its table."""
        line = line_of(keys, self._text.split("\n"))
        return f"{self.where}, line {line}" if line else self.where

    @property
    def pulses(self) -> dict[str, PulseTable]:
        """The outputs of the main source."""
        return self.source.pulses if isinstance(self.source, NidaqmxTable) else {}

    def without_pulses(self, *, keep_trains: bool = False) -> Self:
        """The same set-up, for a run that must not start the wavemaker."""
        if not self.pulses:
            return self
        kept = {name: pulse for name, pulse in self.pulses.items() if keep_trains and pulse.rate}
        return self.model_copy(update={"source": self.source.model_copy(update={"pulses": kept})})

    def channels_of(self, stream: str) -> dict[str, ChannelSetup]:
        """The channels of one stream."""
        return {name: one for name, one in self.channels.items() if fold(one.stream) == fold(stream)}


def load_setup(path: PathLike) -> Setup:
    """Read and check a set-up file, which describes the sources and their sensors.

    Parameters
    ----------
    path : path-like
        A TOML file. Paths in it are taken from its own folder.

    Returns
    -------
    Setup
        To pass to `record`. Its contents may change between releases.
    """
    setup = load_toml(path, Setup)
    setup._path, setup._text, setup._warnings = Path(path), read_text(path), encoding_warnings(path)
    return setup
