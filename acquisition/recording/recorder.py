"""Recording a run: open the sources, write the journal, and turn it into netCDF."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...core.errors import InputError, NoResultError, TanktestError
from ...core.files import PathLike
from ...core.public.warning import warn_caller_of
from ..config.setup_file import MAIN_STREAM, Setup, load_setup
from ..journal.files import lack_of_room, later_parts
from ..journal.frames import SUFFIX
from ..journal.layout import JournalLayout
from ..journal.parts import Parts, refuse_taken
from ..journal.recovery import Finished
from ..sources.base import Source, SourceError
from ..sources.opening import source_of_stream
from .feeds import Feed, Recording
from .layout import layout_of
from .staying_awake import staying_awake


@dataclass(frozen=True)
class RecordingPlan:
    """What `record` was asked for. `sources` stand in for the set-up's own, by the name of their stream."""

    setup: Setup
    path: Path
    duration: float | None = None
    roll_over: float | None = None
    notes: str = ""
    attrs: Mapping[str, Any] = field(default_factory=dict)
    sources: Mapping[str, Source] = field(default_factory=dict)


@dataclass(frozen=True)
class RecordingOutcome:
    files: list[Finished]
    interrupted: bool


def record(
    setup: Setup | PathLike,
    path: PathLike,
    *,
    duration: float | None,
    source: Source | None = None,
    attrs: Mapping[str, Any] | None = None,
    notes: str = "",
    zero: PathLike | None = None,
    roll_over: float | None = None,
) -> Path:
    """Record a run from instruments to a new netCDF file.

    Samples go to a journal as they arrive, so `recover` can finish the run after a crash.

    Parameters
    ----------
    setup : Setup or path-like
        The set-up file, or what `load_setup` gives.
    path : path-like
        The run's file. One that exists is never replaced.
    duration : float or None
        In s. With None, the recording goes on until Ctrl-C or the source's end.
    source : Source, optional
        Your own hardware, in place of the set-up's `[source]`. The set-up still calibrates its channels.
    attrs : dict, optional
        Further attributes of the run, such as `water_depth` (m).
    notes : str, optional
        Your own text, which the run keeps.
    zero : path-like, optional
        A zero run's file, in place of the set-up's.
    roll_over : float, optional
        Start a new file after every so many seconds. By default there is one file.

    Returns
    -------
    Path
        The run's file; with `roll_over`, the first one.

    Raises
    ------
    SourceError, KeyboardInterrupt
        If the recording is cut short. Its samples are saved first, and marked incomplete.
    """
    setup = setup if isinstance(setup, Setup) else load_setup(setup)
    if zero is not None:
        setup = setup.model_copy(update={"zero": Path(zero)})
    sources = {} if source is None else {MAIN_STREAM: source}
    outcome = carry_out(RecordingPlan(setup, Path(path), duration, roll_over, notes, attrs or {}, sources))
    last = outcome.files[-1]
    if outcome.interrupted and duration is not None:
        raise KeyboardInterrupt
    if last.reason:
        raise SourceError(
            f"{last.path}: is saved up to {last.seconds:g} s, but is incomplete: {last.reason}."
        )
    for file in outcome.files:
        warn_caller_of(record, file.warnings, file.path)
    return outcome.files[0].path


def carry_out(
    plan: RecordingPlan,
    watch: Callable[[Recording], AbstractContextManager[object]] = lambda _: nullcontext(),
) -> RecordingOutcome:
    """Record, within the context that `watch` gives, and finish the files whatever happens."""
    _check_plan(plan)
    with staying_awake(), ExitStack() as stack:
        feeds = open_feeds(plan.setup, plan.sources, stack)
        try:
            layout = layout_of(plan.setup, feeds, plan.duration, plan.notes, plan.attrs)
        except InputError as error:
            raise InputError(f"{plan.setup.where}: {error}") from None
        parts = _begin(plan, layout)
        recording = Recording(feeds, parts, plan.duration)
        reason: str | None = "the recording program failed"
        try:
            with watch(recording):
                recording.run()
            reason = recording.reason
        finally:
            recording.end()
            # First, since a device that has been lost may never return from being closed.
            files = parts.close(reason)
    if recording.bug:
        raise recording.bug
    if not files:
        cause = reason or "the source sent nothing"
        raise NoResultError(f"{plan.path}: not written, as no sample arrived: {cause}.")
    return RecordingOutcome(files, recording.interrupted or parts.interrupted)


def open_feeds(setup: Setup, sources: Mapping[str, Source], stack: ExitStack) -> list[Feed]:
    """Open every source, the main one last, so that the others are running at its first sample."""
    feeds: list[Feed] = []
    for name in reversed(setup.tables):
        source = sources.get(name) or source_of_stream(setup, name)
        stack.callback(_close, source)
        stream = source.open()
        own = [Feed(name, source, stream, stream.opened or time.perf_counter())]
        for branch_name, branch in stream.branches.items():
            stack.callback(_close, branch)
            own.append(Feed(branch_name, branch, branch.open(), own[0].opened, branch_of=name))
        feeds = own + feeds
    return feeds


def _close(source: Source) -> None:
    with suppress(TanktestError, OSError):  # a lost device cannot be closed, and the run must still be saved
        source.close()


def _check_plan(plan: RecordingPlan) -> None:
    for name, seconds in (("duration", plan.duration), ("roll-over time", plan.roll_over)):
        if seconds is not None and not 0 < seconds < math.inf:
            raise InputError(f"the {name} is {seconds:g} s. Give a time above zero.")
    if plan.path.suffix == SUFFIX:
        raise InputError(f"{plan.path}: is the name of a journal. End a run's name with .nc.")
    for name, pulse in plan.setup.pulses.items():
        if pulse.at >= (plan.duration or math.inf):
            raise InputError(
                f"{plan.setup.where_is('source', 'pulses', name, 'at')}: the pulse {name} would come after "
                f"the run's {plan.duration:g} s. Record for longer, or add --no-pulses."
            )
    refuse_taken(plan.path)
    if plan.roll_over:
        for part in (later_parts(plan.path) | later_parts(plan.path, SUFFIX)).values():
            refuse_taken(part)


def _begin(plan: RecordingPlan, layout: JournalLayout) -> Parts:
    seconds = plan.duration or plan.roll_over or 0.0
    in_journals = min(seconds, 2 * (plan.roll_over or seconds))
    needed = sum(
        (s.rate or 0) * (s.run_bytes * seconds + s.journal_bytes * in_journals) for s in layout.streams
    )
    try:
        plan.path.parent.mkdir(parents=True, exist_ok=True)
        if short := lack_of_room(plan.path.parent, needed):
            raise InputError(f"{plan.path}: this recording {short}. Make room, or record to another disk.")
        return Parts(plan.path, layout, plan.roll_over)
    except OSError as error:
        raise InputError(
            f"{plan.path}: cannot be written ({error.strerror}). Check the folder's access and free space."
        ) from None
