"""What the recorder asks of anything that delivers samples.

A source gives raw values. The recorder applies each channel's calibration, and keeps both.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Protocol

from ...core.arrays import Floats
from ...core.errors import TanktestError
from ...core.notices import Notice


class SourceError(TanktestError):
    """A source can deliver no more: an overrun, a lost device. The message becomes the run's reason."""


@dataclass(frozen=True, kw_only=True)
class RawChannel:
    """A channel as its source delivers it.

    Parameters
    ----------
    name : str
        The channel's name in the set-up file.
    unit : str, optional
        The unit of the raw values, such as "V". By default it is unknown.
    limits : tuple, optional
        The least and the greatest raw value, at which the input clips.
    attributes : dict, optional
        They go to the channel in the run.
    """

    name: str
    unit: str | None = None
    limits: tuple[float, float] | None = None
    attributes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Stream:
    """What an open source delivers.

    Parameters
    ----------
    channels : tuple of RawChannel
        In the order of each block's rows.
    rate : float, optional
        In Hz; sample n then lies at n / rate seconds. With no rate, each block carries its times.
    real_time : bool, default True
        Whether samples arrive as they happen. If not, they are read as fast as they come.
    simulated : bool, default False
        Whether the run is to be labelled simulated.
    single_precision : bool, default False
        Whether to store 32-bit values. That halves the file, and suits any converter of up to 24 bits.
    attributes : dict, optional
        They go to the run.
    warnings : tuple of Notice, optional
        They go to the run.
    branches : dict, optional
        Further sources of the same device by name, with clocks of their own and not yet open. Their times
        count from this stream's opening.
    opened : float, optional
        The `time.perf_counter` in s from which its times count. By default, the return from `open`.
    last_block : callable, optional
        Gives a `Block` of the samples that the source still holds when the run is over.
    on_stop : callable, optional
        Is called when the recording stops. `close` comes only after the saving, too late for an output.
    """

    channels: tuple[RawChannel, ...]
    rate: float | None = None
    real_time: bool = True
    simulated: bool = False
    single_precision: bool = False
    attributes: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    branches: Mapping[str, "Source"] = field(default_factory=dict)
    opened: float | None = None
    last_block: Callable[[], "Block"] | None = None
    on_stop: Callable[[], None] | None = None


@dataclass(frozen=True)
class Block:
    """The next samples of a source. They follow the last block, with none left out.

    Parameters
    ----------
    values : array_like
        Raw values, shaped (channels, samples).
    times : array_like, optional
        For a stream with no rate: each sample's time in s since the source was opened.
    counts : dict, optional
        Running totals that the run keeps, such as `bad_checksums`.
    warnings : tuple of Notice, optional
        They go to the run.
    started : float, default 0.0
        For a stream with a rate: the time in s from its opening to its first sample, as after a trigger.
    faults : tuple of Notice, optional
        Warnings that may recur, as an overload does. Each has a start and an end among the samples delivered
        so far. A file keeps one warning for all with the same channel and message.
    marks : tuple, optional
        Events among these samples, each as (time in s, text).
    failure : str, optional
        In a stream's `last_block`: says that its link was lost, and has not come back.
    """

    values: Floats
    times: Floats | None = None
    _: KW_ONLY
    counts: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    started: float = 0.0
    faults: tuple[Notice, ...] = ()
    marks: tuple[tuple[float, str], ...] = ()
    failure: str | None = None


class Source(Protocol):
    """Your own hardware, for `record`: any object with these three methods.

    The recorder calls `open` once, `read` until the run is over, and then `close`.

    Methods
    -------
    open()
        Starts the samples, and gives the `Stream` that describes them.
    read()
        Gives the next `Block` within about 0.2 s, or None at the end. It raises `SourceError` on a failure.
    close()
        Lets go of the device, also after a failure.
    """

    def open(self) -> Stream:
        """Start delivering. A fault of the set-up is an InputError."""
        ...

    def read(self) -> Block | None:
        """The next block, which may be empty, or None when there will be no more.

        A real-time source returns within about 0.2 s; any other may return blocks of any length.
        One that fails returns the samples that it has first, and raises SourceError at the next call.
        """
        ...

    def close(self) -> None:
        """Let go of the device. This is also called after `open` or `read` has failed."""
        ...
