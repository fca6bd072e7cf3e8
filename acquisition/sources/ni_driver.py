"""Reaching the NI-DAQmx driver, on this computer or by gRPC, and putting its errors into plain words."""

import getpass
import hashlib
import itertools
import platform
import tempfile
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import nidaqmx
from filelock import FileLock, Timeout
from nidaqmx import errors
from nidaqmx.constants import TaskMode
from nidaqmx.error_codes import DAQmxWarnings
from nidaqmx.system import Device

from ...core.errors import InputError
from ...core.notices import Notice, WarningCode

Value = TypeVar("Value")

TIME_OUT = -200284
_DEFAULT_PORT = 31763
_CALL_DEADLINE = 30.0  # seconds; the package sets none, and would wait for ever on a cut network
_NO_DRIVER = (
    "the NI-DAQmx driver is not installed. On Windows or Linux, run `python -m nidaqmx installdriver` or "
    'get it from ni.com/downloads. For a chassis on another computer, set server = "host:port".'
)
_OVERRUN = "the buffer overran, as the computer did not keep up. Lower the rate, or close other programs"
_LOST = "the device was lost. Check its cable and power"
_STEMS_SEARCHED = 4  # for stale tasks; a set-up seldom has more NI streams on one server
_MOST_TASKS = 16  # of one source: the analog inputs, the digital lines, and the counters of a few devices
_NO_ROUTE = (-89120, -89125, -89136, -89137)
_REMEDIES = dict.fromkeys((200011, 200012), "Channels may leak into each other. Lower hardware_rate or rate.")
_CAUSES = {
    **dict.fromkeys(
        _NO_ROUTE, "the signal cannot be routed to or from this pin. Choose one from NI MAX's device routes"
    ),
    **dict.fromkeys((-200279, -200361), _OVERRUN),
    **dict.fromkeys((-50405, -88705, -88708, -88709, -88710, -201003), _LOST),
    -50103: "another program holds the device. Close it, or its test panel in NI MAX",
    -200077: "the device does not support a value in the set-up. Correct it",
    -200220: "there is no such device. `tanktest devices` lists them",
    -200170: "the device has no such input. `tanktest devices` lists them",
}


def explain(error: Exception) -> str:
    """The cause and the remedy, followed by the driver's own words."""
    if isinstance(error, errors.DaqNotFoundError | errors.DaqNotSupportedError):
        return _NO_DRIVER
    said = " ".join(str(error).split())
    if isinstance(error, errors.RpcError):
        return f"NI's gRPC server does not answer. Check that it runs, and the network ({said})."
    cause = _CAUSES.get(getattr(error, "error_code", 0), "the driver reports an error")
    return f"{cause} (NI-DAQmx: {said})."


@contextmanager
def explained(where: str | Callable[[], str], *, routes: Callable[[], str] | None = None) -> Iterator[None]:
    """Turn errors into those of this place in the set-up. `routes` is the place of a signal with no route."""
    try:
        yield
    except (errors.Error, InputError) as error:
        place = routes if routes and getattr(error, "error_code", 0) in _NO_ROUTE else where
        cause = error if isinstance(error, InputError) else explain(error)
        raise InputError(f"{place if isinstance(place, str) else place()}: {cause}") from None


@contextmanager
def if_implemented() -> Iterator[None]:
    """Pass over a call that an older driver or server does not have."""
    try:
        yield
    except errors.DaqFunctionNotSupportedError:
        pass
    except errors.RpcError as error:
        if getattr(error.rpc_code, "name", None) != "UNIMPLEMENTED":
            raise


def if_supported(read: Callable[[], Value]) -> Value | None:
    """A property that only some devices have, or whose value the package does not know."""
    with suppress(errors.DaqError, ValueError), if_implemented():
        return read()
    return None


def connect(server: str | None, stack: ExitStack) -> Any:
    """The `grpc_options` that reach this server, or None for the driver on this computer."""
    if server is None:
        return None
    try:
        import grpc
    except ImportError:
        raise InputError('a remote chassis needs gRPC. Run: pip install ".[grpc]"') from None

    class Watchful(grpc.UnaryUnaryClientInterceptor):  # type: ignore[misc]
        def intercept_unary_unary(self, proceed: Any, call: Any, request: Any) -> Any:
            details = SimpleNamespace(method=call.method, metadata=call.metadata, timeout=_CALL_DEADLINE)
            reply = proceed(details, request)
            # The package passes over a warning in most replies.
            if reply.exception() is None and (code := getattr(reply.result(), "status", 0)) > 0:
                known = {one.value: one.name.replace("_", " ").capitalize() for one in DAQmxWarnings}
                warnings.warn(errors.DaqWarning(known.get(code, ""), code), stacklevel=1)
            return reply

    address = server if server.rpartition(":")[2].isdigit() else f"{server}:{_DEFAULT_PORT}"
    options = [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1)]
    channel = stack.enter_context(grpc.insecure_channel(address, options))
    return nidaqmx.GrpcSessionOptions(grpc.intercept_channel(channel, Watchful()), session_name="")


class Driver:
    """The tasks of one source, which `stack` clears, and the warnings that the driver gives meanwhile."""

    def __init__(self, server: str | None, stack: ExitStack) -> None:
        self._stack, self._numbers = stack, itertools.count()
        self._warnings: dict[int, Notice] = {}
        self._told = 0
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", errors.DaqWarning)
        self._show_other, warnings.showwarning = warnings.showwarning, self._keep_warning
        self._remote = connect(server, stack)
        self._prefix = self._claim_names(server) if server else f"tanktest_{uuid.uuid4().hex}"

    def _keep_warning(self, message: Any, *details: Any, **more: Any) -> None:
        if not isinstance(message, errors.DaqWarning):
            self._show_other(message, *details, **more)
        elif message.error_code != DAQmxWarnings.STOPPED_BEFORE_DONE:
            remedy = _REMEDIES.get(message.error_code, "Look the number up in NI's help.")
            text = f"NI-DAQmx warns: {' '.join(str(message).split()).rstrip('.')}. {remedy}"
            self._warnings.setdefault(message.error_code, Notice(WarningCode.DRIVER_WARNING, text))

    def new_warnings(self) -> list[Notice]:
        """Each warning is given once."""
        new = list(self._warnings.values())[self._told :]
        self._told += len(new)
        return new

    def _claim_names(self, server: str) -> str:
        """A stem for our tasks' names, once those that a killed recorder left on the server are cleared.

        Each stem has a lock on this computer, which the system frees if its holder dies. Tasks under a stem
        whose lock is free have no owner. Those of a live recorder, or of another computer, are left alone.
        """
        folder = Path(tempfile.gettempdir())
        owner = hashlib.sha256(f"{platform.node()} {_user()} {folder} {server}".encode()).hexdigest()[:16]
        free: list[str] = []
        for number in itertools.count():
            if free and number >= _STEMS_SEARCHED:
                break
            stem = f"tanktest_{owner}_{number}"
            with suppress(Timeout), ExitStack() as held:
                held.enter_context(FileLock(folder / f"{stem}.lock", timeout=0, thread_local=False))
                self._clear_stale(stem)
                if not free:
                    self._stack.enter_context(held.pop_all())
                free.append(stem)
        return free[0]

    def _clear_stale(self, stem: str) -> None:
        attach = nidaqmx.SessionInitializationBehavior.ATTACH_TO_SERVER_SESSION
        options = nidaqmx.GrpcSessionOptions(self._remote.grpc_channel, "", initialization_behavior=attach)
        with ExitStack() as stale, suppress(errors.Error):  # the first name that is not there ends the search
            for number in range(_MOST_TASKS):
                task = nidaqmx.Task(f"{stem}_{number}", grpc_options=options)
                stale.callback(_clear, task)
                stop_at_rest(task)  # it may be a train of pulses

    def new_task(self) -> Any:
        task = nidaqmx.Task(f"{self._prefix}_{next(self._numbers)}", grpc_options=self._remote)
        self._stack.callback(_clear, task)
        return task

    def device(self, name: str) -> Any:
        return Device(name, grpc_options=self._remote)


def _user() -> str:
    with suppress(OSError, KeyError, ImportError):  # an account may have no name
        return getpass.getuser()
    return ""


def stop_at_rest(task: Any) -> None:
    """A stop may leave an output as it was. A new commit puts it in its idle state."""
    with suppress(errors.Error):
        task.stop()
    with suppress(errors.Error):
        task.control(TaskMode.TASK_UNRESERVE)
        task.control(TaskMode.TASK_COMMIT)


def _clear(task: Any) -> None:
    for step in (task.stop, task.close):
        with suppress(errors.Error):  # a lost device fails both
            step()
