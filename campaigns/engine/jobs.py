"""Doing each piece of a campaign's work once: from the cache if it is there, else by the workers."""

import traceback
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import ParamSpec, TypeVar

from ...core.errors import NoResultError, TanktestError
from .cache import Cache
from .outcome import Outcome
from .packing import pack, unpack
from .workers import Workers

Arguments = ParamSpec("Arguments")
Name = TypeVar("Name")
Progress = Callable[[str, int, int], None]  # the stage, how many are done, of how many


@dataclass(frozen=True)
class Job:
    """`still_holds` checks the inputs that could not be known, for the key, before the work was done."""

    key: str
    work: Callable[[], Outcome]
    still_holds: Callable[[Outcome], bool] | None = None


class Awaited(Mapping[Name, Outcome]):
    """The outcomes of jobs that are under way. Whatever first reads them waits for them."""

    def __init__(self, collect: Callable[[], dict[Name, Outcome]]) -> None:
        self._outcomes = cache(collect)

    def __getitem__(self, name: Name) -> Outcome:
        return self._outcomes()[name]

    def __iter__(self) -> Iterator[Name]:
        return iter(self._outcomes())

    def __len__(self) -> int:
        return len(self._outcomes())


class JobRunner:
    """The cache and the workers of one report. `done` lists, by stage, what was not in the cache."""

    def __init__(self, cache: Cache, workers: Workers, progress: Progress | None = None) -> None:
        self.cache = cache
        self.workers = workers
        self.progress = progress or (lambda *_: None)
        self.done: dict[str, list[object]] = {}
        self.has_failures = False

    def job(
        self, function: Callable[Arguments, Outcome], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Job:
        """A call whose outcome depends on its arguments alone."""
        key = self.cache.key(function.__module__, function.__name__, args, kwargs)
        return Job(key, partial(function, *args, **kwargs))

    def do(self, stage: str, jobs: Mapping[Name, Job]) -> dict[Name, Outcome]:
        """The outcome of each job. Each is stored as it arrives, so an interrupted report resumes."""
        return dict(self.start(stage, jobs, is_awaited=True))

    def start(self, stage: str, jobs: Mapping[Name, Job], *, is_awaited: bool = False) -> Awaited[Name]:
        """`do`, but this process goes on until it needs the outcomes."""
        outcomes: dict[Name, Outcome] = {}
        batches: list[tuple[list[Name], Iterator[tuple[int, bytes | NoResultError]]]] = []

        def begin(names: list[Name], is_awaited: bool) -> None:
            tasks = [partial(_perform, jobs[name].work) for name in names]
            batches.append((names, self.workers.run(tasks, is_awaited=is_awaited)))

        # New work starts first, and goes on while the rest is read.
        kept = {name: job for name, job in jobs.items() if self.cache.has(job.key)}
        begin([name for name in jobs if name not in kept], is_awaited)
        for name, job in kept.items():
            stored = self.cache.load(job.key)
            if stored is not None and (job.still_holds is None or job.still_holds(stored)):
                outcomes[name] = stored
        begin([name for name in kept if name not in outcomes], is_awaited)
        pending = [name for name in jobs if name not in outcomes]
        self.done.setdefault(stage, []).extend(pending)

        def collect() -> dict[Name, Outcome]:
            if pending:
                self.progress(stage, len(outcomes), len(jobs))
            for name, packed in ((names[at], one) for names, results in batches for at, one in results):
                outcomes[name] = unpack(packed) if isinstance(packed, bytes) else Outcome(error=str(packed))
                # A failure may pass, as when a file is still being copied, so it is always tried again.
                if isinstance(packed, bytes) and outcomes[name].error is None:
                    self.cache.store(jobs[name].key, packed)
                else:
                    self.has_failures = True
                self.progress(stage, len(outcomes), len(jobs))
            return {name: outcomes[name] for name in jobs}

        return Awaited(collect)


def failure_text(error: Exception) -> str:
    """What the report says of an error."""
    if isinstance(error, TanktestError):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"tanktest failed unexpectedly: {type(error).__name__}: {error} "
        f"({Path(frame.filename).name}, line {frame.lineno}). Please report this, with the file."
    )


def _perform(work: Callable[[], Outcome]) -> bytes:
    try:
        return pack(work())
    except Exception as error:  # noqa: BLE001 - it is reported and sets the exit status; the other runs go on
        return pack(Outcome(error=failure_text(error)))
