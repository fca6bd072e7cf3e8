"""A result's warnings, passed to whoever called for it through Python's `warnings`."""

import dataclasses
import functools
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

import xarray as xr

from ..conventions import Attr
from ..errors import InputError
from ..notices import Notice, warnings_of
from .arguments import wrong_argument

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Sourced = tuple[Notice, str | None]

_PASSED_THROUGH = ("tanktest.", "xarray.")  # modules that may stand between the user's line and a function
_call: ContextVar[tuple[object, list[Sourced]]] = ContextVar("call")


class TanktestWarning(UserWarning):
    r"""A warning on a result, as Python's `warnings` passes it on.

    It is given once, by the call that found it, when that call has finished its work. The result carries its
    warnings whatever the filters are. The text begins with the code in square brackets, so this silences one
    code: `warnings.filterwarnings("ignore", r"\[gap\]", TanktestWarning)`.

    Attributes
    ----------
    code : str
        Such as "gap". docs/methods.md lists them.
    notice : Notice
        The warning itself, with its channel and its span.
    source : str or None
        The file, or the campaign's run, that it concerns.
    result : object
        If a filter has turned the warning into an error: what the call would have returned.
    """

    def __init__(self, notice: Notice, source: str | None = None) -> None:
        super().__init__(notice, source)
        self.code, self.notice, self.source = notice.code, notice, source
        self.result: Any = None

    def __str__(self) -> str:
        return f"{self.notice} ({self.source})" if self.source else str(self.notice)


def warning_its_caller(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The function as users get it. It gives each warning of its result that its arguments did not carry."""

    @functools.wraps(function)
    def public(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        beside: list[Sourced] = []
        outer = _call.set((function, beside))
        try:
            result = function(*arguments, **keywords)
        except (AttributeError, KeyError, TypeError) as error:
            if message := wrong_argument(function, arguments, keywords):
                raise InputError(message) from error
            raise
        finally:
            _call.reset(outer)
        if found := dict.fromkeys([*sourced_warnings(result), *beside]):
            known = {one for given in (*arguments, *keywords.values()) for one, _ in sourced_warnings(given)}
            _warn([TanktestWarning(one, source) for one, source in found if one not in known], result)
        return result

    return public


def warn_caller_of(function: object, notices: Iterable[Notice], source: object) -> None:
    """For a public function whose result, such as a path, can carry no warning. Only users' calls count."""
    called, beside = _call.get((None, []))
    if called is function:
        beside += [(notice, str(source)) for notice in notices]


def sourced_warnings(thing: object) -> Iterator[Sourced]:
    """The warnings of a result, or of a list or dict of results, each with its file or run."""
    if isinstance(thing, dict | list | tuple):
        parts = list(thing.values()) if isinstance(thing, dict) else thing
        if parts and not isinstance(parts[0], int | float | complex):  # a list of samples may be long
            for part in parts:
                yield from sourced_warnings(part)
    elif isinstance(thing, xr.Dataset | xr.DataArray):
        yield from ((notice, origin_attributes(thing).get(Attr.SOURCE_FILE)) for notice in warnings_of(thing))
    elif is_result_object(thing):
        if isinstance(by_source := getattr(thing, "warnings", None), Mapping):
            yield from ((notice, name) for name, notices in by_source.items() for notice in notices)
        else:
            source = origin_attributes(thing).get(Attr.SOURCE_FILE)
            yield from ((notice, source) for notice in warnings_of(thing))


def is_result_object(thing: object) -> bool:
    """Whether it is one of tanktest's dataclasses, or the tables of one of its files."""
    has_fields = dataclasses.is_dataclass(thing) or hasattr(type(thing), "model_fields")
    return has_fields and type(thing).__module__.startswith("tanktest.")


def origin_attributes(result: object) -> Mapping[Any, Any]:
    """Where a result came from: a dataset's attributes, those of its `data`, or its own fields."""
    data = result if isinstance(result, xr.Dataset | xr.DataArray) else getattr(result, "data", None)
    return data.attrs if isinstance(data, xr.Dataset | xr.DataArray) else getattr(result, "__dict__", {})


def _warn(found: list[TanktestWarning], result: object) -> None:
    frame = sys._getframe()
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith(_PASSED_THROUGH):
        frame = frame.f_back
    place = frame.f_code.co_filename, frame.f_lineno, frame.f_globals.get("__name__", "<string>")
    for warning in found:
        try:
            # With no registry, Python does not take the next record's fault for a repeat on this line.
            warnings.warn_explicit(warning, TanktestWarning, *place, registry=None)
        except TanktestWarning:
            warning.result = result
            raise
