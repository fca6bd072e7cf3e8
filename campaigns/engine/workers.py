"""Where work runs: in this process, on the local cores, or on a Dask cluster."""

import atexit
import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Self, TypeVar
from weakref import WeakSet

from threadpoolctl import threadpool_info, threadpool_limits

from ...core.errors import NoResultError
from ...core.public.lazy import settle_imports
from .cluster import Cluster

Result = TypeVar("Result")
Task = Callable[[], Result]

# Starting a process and importing the libraries costs about as much as this many tasks.
_FEWEST_TASKS_FOR_PROCESSES = 8
_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")
_LOST = NoResultError(
    "the process that did this work stopped without an answer. "
    "The file may be damaged, or too large for the memory: try `tanktest info` on it."
)
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_LARGEST_REUSED_BLOCK = 31 * 2**20  # bytes; just under glibc's limit
_MOST_PROCESSES = 60  # Windows refuses a pool of more than 61


def local_cores() -> int:
    """The number of cores that this process may use, within Windows' limit on a pool."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_PROCESSES)


def tune_memory() -> None:
    """For a process of our own that works on a report."""
    # It makes many small objects that all stay alive, so frequent collections only cost time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # and so would the last one
    # Once it has freed a block, glibc keeps smaller ones for reuse. Fresh pages are slow to get.
    bytes(_LARGEST_REUSED_BLOCK)


class Workers:
    """Runs tasks, which are `functools.partial`s of module-level functions.

    With `apart`, not even one task runs in this process, which stays free to answer a user.
    `may_fork` is for a command. A user's own program may hold threads and files that a copy would spoil.
    """

    def __init__(
        self, count: int = 1, scheduler: str | None = None, *, apart: bool = False, may_fork: bool = False
    ) -> None:
        self._count, self._apart, self._may_fork, self._is_stopped = count, apart, may_fork, False
        self._pool: ProcessPoolExecutor | None = None
        self._futures: WeakSet[Future[Any]] = WeakSet()
        self._cluster = Cluster(scheduler) if scheduler else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close_pool()
        if self._cluster is not None:
            self._cluster.close()

    def stop(self) -> None:
        """End the local processes in the middle of their tasks, and take no more. For any thread."""
        self._is_stopped = True
        for process in list(self._pool._processes.values()) if self._pool else ():  # public from 3.14 on
            process.terminate()

    def expect(self, tasks: int, load: Callable[[], None]) -> None:
        """Start the processes now if so many tasks may come. `load` imports what the tasks need.

        Copies of this process start with it loaded. New ones load it while this one works.
        """
        if self._cluster or self._pool or self._count == 1 or tasks < _FEWEST_TASKS_FOR_PROCESSES:
            return
        if self._may_fork and _is_safe_to_fork():
            load()
            settle_imports()
            self._pool = self._new_pool("fork")
        for _ in range(self._count):
            self._submit(load)

    def run(
        self, tasks: Sequence[Task[Result]], *, is_awaited: bool = True
    ) -> Iterator[tuple[int, Result | NoResultError]]:
        """Starts the tasks, and gives each one's index and result as it ends.

        A task that kills its process gives an error. A lone one that `is_awaited` is done in this process.
        """
        if self._cluster is not None:
            return _from_cluster(self._cluster, tasks)
        fewest = 1 + is_awaited if self._pool else _FEWEST_TASKS_FOR_PROCESSES
        if self._apart or (self._count > 1 and len(tasks) >= fewest):
            return self._from_cores({self._submit(task): n for n, task in enumerate(tasks)}, tasks)
        return ((index, task()) for index, task in enumerate(tasks))

    def beside(self, task: Task[Result]) -> Task[Result]:
        """Starts a task if local processes are at hand. Gives a call that waits for it, or else does it."""
        future = self._submit(task) if self._pool else None
        return lambda: task() if future is None or future.exception() else future.result()

    def _submit(self, task: Task[Result]) -> Future[Result]:
        if self._is_stopped:
            raise NoResultError("the work was stopped.")
        self._pool = self._pool or self._new_pool("spawn")
        # A process starts on a submission, and reads these as it loads numpy. Each has one core's work.
        unset = [name for name in _THREAD_COUNTS if name not in os.environ]
        os.environ.update(dict.fromkeys(unset, "1"))
        try:
            future = self._pool.submit(task)
        except BrokenProcessPool:
            self._close_pool()
            future = self._submit(task)
        finally:
            for name in unset:
                del os.environ[name]
        self._futures.add(future)
        return future

    def _new_pool(self, start_method: str) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._count, multiprocessing.get_context(start_method), _prepare_process)

    def _close_pool(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
        self._pool = None

    def _from_cores(
        self, futures: dict[Future[Result], int], tasks: Sequence[Task[Result]]
    ) -> Iterator[tuple[int, Result | NoResultError]]:
        lost = []
        for future in as_completed(list(futures)):
            if isinstance(future.exception(), BrokenProcessPool):
                lost.append(futures.pop(future))
            else:
                yield futures.pop(future), future.result()
        if lost:
            wait(list(self._futures))
        # One at a time, so that only the task which kills its process is blamed.
        for index in lost:
            try:
                yield index, self._submit(tasks[index]).result()
            except BrokenProcessPool:
                yield index, _LOST


def _from_cluster(cluster: Cluster, tasks: Sequence[Task[Result]]) -> Iterator[tuple[int, Any]]:
    """They start once they are waited for, so that a lost connection has only one stage to take up."""
    yield from cluster.run(tasks, _LOST)


def _is_safe_to_fork() -> bool:
    """A copy has only the thread that made it. It would wait for ever on another's lock, or on OpenMP's."""
    return (
        sys.platform == "linux"
        and len(sys._current_frames()) == 1
        and not any(library["user_api"] == "openmp" for library in threadpool_info())
    )


def _prepare_process() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    logging.getLogger("tanktest.progress").handlers.clear()  # and so is the terminal
    threadpool_limits(1)  # of the libraries that a copy already has
    settle_imports()
    tune_memory()

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
