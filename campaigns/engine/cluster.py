"""Tasks on a Dask cluster, whose scheduler and workers may go away and come back."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import suppress
from typing import Any

from ...core.errors import InputError
from .cache import code_fingerprint

# Dask's own setting is the limit on every wait, so a cluster's existing configuration holds here too.
_PATIENCE_KEY = "distributed.comm.timeouts.connect"
_PATIENCE_VARIABLE = "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT"
_QUIET_SECONDS = 2.0  # a shorter wait is ordinary: nothing is said, and the cluster is not asked
_RETRY_SECONDS = 0.2
_SAME_RELEASE = "Install the same release of tanktest on the scheduler and on every worker."
_PROGRESS = logging.getLogger("tanktest.progress")
# Neither matplotlib nor the netCDF library may be used from two threads of a Dask worker at once.
_ONE_AT_A_TIME = threading.Lock()


class Cluster:
    """A connection to a scheduler that has a worker. It is made again if it breaks."""

    def __init__(self, address: str) -> None:
        try:
            import dask.config
            import dask.utils
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install tanktest with its extra: pip install '.[dask]'."
            ) from None
        self._distributed: Any = distributed
        self._address = address
        self._patience = float(dask.utils.parse_timedelta(dask.config.get(_PATIENCE_KEY)))
        self._client: Any = None
        self._has_said_waiting = False
        self._wait_for_a_worker()

    def close(self) -> None:
        """Leave the cluster, which drops the tasks that are not done."""
        client, self._client = self._client, None
        if client is None:
            return
        # A client that is closed while it tries to reconnect logs a traceback, which tells a user nothing.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            with suppress(OSError):  # a scheduler that hangs cannot say goodbye
                client.close(timeout=_QUIET_SECONDS)
        finally:
            log.disabled = was_disabled

    def run(self, tasks: Sequence[Callable[[], Any]], lost: object) -> Iterator[tuple[int, Any]]:
        """Starts the tasks, and gives each one's index and result; `lost` for one that kills its workers."""
        if tasks:
            self._wait_for_a_worker()
        return self._results({self._submit(task): n for n, task in enumerate(tasks)}, tasks, lost)

    def _submit(self, task: Callable[[], Any]) -> Future[Any]:
        import asyncio

        remote = self._client.submit(_perform_alone, task, code_fingerprint(), pure=False)

        # Fetched on the client's own thread: `result()` would block for ever if the last worker died.
        async def fetched() -> Any:
            return await remote

        return asyncio.run_coroutine_threadsafe(fetched(), self._client.loop.asyncio_loop)

    def _results(
        self, futures: dict[Future[Any], int], tasks: Sequence[Callable[[], Any]], lost: object
    ) -> Iterator[tuple[int, Any]]:
        while futures:
            done = wait(futures, _QUIET_SECONDS, FIRST_COMPLETED).done
            answered = [future for future in done if not _is_cut_off(future)]
            for future in answered:
                yield futures.pop(future), self._result(future, lost)
            if not answered:
                client = self._client
                if done:
                    self.close()
                self._wait_for_a_worker()
                if self._client is not client:  # the scheduler forgets the tasks of an old connection
                    futures = {
                        old if old.done() and not _is_cut_off(old) else self._submit(tasks[index]): index
                        for old, index in futures.items()
                    }

    def _result(self, future: Future[Any], lost: object) -> Any:
        error = future.exception()
        if error is None:
            return future.result()
        if isinstance(error, self._distributed.KilledWorker):
            return lost
        self.close()
        if isinstance(error, InputError):
            raise error from None
        # A task catches its own errors, so this one arose while the task was unpacked.
        cause = str(error.__cause__ or error).partition("\n")[0]
        raise InputError(f"{self._address}: the cluster cannot run tanktest ({cause}). {_SAME_RELEASE}")

    def _wait_for_a_worker(self) -> None:
        self._has_said_waiting = False
        if not self._count_workers():
            self._say_waiting("a worker to join the Dask scheduler")
            deadline = time.monotonic() + self._patience
            while not self._count_workers():
                if time.monotonic() > deadline:
                    raise self._give_up("had no worker", f"Start one with `dask worker {self._address}`")
                time.sleep(_RETRY_SECONDS)
        if self._has_said_waiting:
            _PROGRESS.warning("The Dask cluster is ready.")

    def _count_workers(self) -> int:
        """Waits for the scheduler, if need be."""
        deadline = time.monotonic() + self._patience
        notice = threading.Timer(_QUIET_SECONDS, self._say_waiting, ["an answer from the Dask scheduler"])
        notice.start()
        try:
            while (left := deadline - time.monotonic()) > 0:
                with suppress(OSError, CancelledError):
                    return len(self._connected(left).nthreads(callback_timeout=left))
                self.close()
                time.sleep(_RETRY_SECONDS)
        finally:
            notice.cancel()
        raise self._give_up("did not answer", "Check the address and that `dask scheduler` runs there")

    def _connected(self, seconds: float) -> Any:
        if self._client is not None and self._client.status != "running":
            self.close()
        if self._client is None:
            try:
                self._client = self._distributed.Client(self._address, timeout=seconds, set_as_default=False)
            except (ValueError, TypeError, ImportError) as error:
                raise InputError(
                    f"{self._address}: this address of a Dask scheduler cannot be used ({error}). "
                    "Give the one that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
                ) from None
        return self._client

    def _say_waiting(self, what: str) -> None:
        self._has_said_waiting = True
        _PROGRESS.warning("Waiting up to %g s for %s at %s.", self._patience, what, self._address)

    def _give_up(self, fault: str, remedy: str) -> InputError:
        self.close()
        return InputError(
            f"{self._address}: the Dask scheduler {fault} for {self._patience:g} s. {remedy}, then try "
            "again. A report keeps the work that was finished, and goes on from there. "
            f"To wait longer, set {_PATIENCE_VARIABLE} to a time such as 600s."
        )


def _is_cut_off(future: Future[Any]) -> bool:
    """Whether a finished future lost its connection to the scheduler."""
    return future.cancelled() or isinstance(future.exception(), OSError | CancelledError)


def _perform_alone(task: Callable[[], Any], fingerprint: str) -> Any:
    # Checked for each task, since a worker may join at any time.
    if code_fingerprint() != fingerprint:
        import distributed

        address = distributed.get_worker().address
        raise InputError(f"{address}: this worker has another release of tanktest. {_SAME_RELEASE}")
    with _ONE_AT_A_TIME:
        return task()
