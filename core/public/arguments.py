"""Naming the argument of the wrong type, once a call has failed somewhere deep inside."""

import inspect
import numbers
import re
import types
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any


def wrong_argument(
    function: Callable[..., Any], arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> str | None:
    """A message for the first argument that its annotation rules out, with its words in the docstring."""
    signature = inspect.signature(function)
    given = dict(zip(signature.parameters, arguments, strict=False)) | dict(keywords)
    for name, parameter in signature.parameters.items():
        if name in given and not _may_be(given[name], parameter.annotation):
            entry = re.search(
                rf"^(?:\w+, )*{name}(?:, \w+)* : (.*?)(?:, optional|, default .*)?\n((?: .*\n)+)",
                f"{inspect.getdoc(function)}\n",
                re.MULTILINE,
            )
            wanted = f" It takes {entry[1]}. {' '.join(entry[2].split())}" if entry else ""
            return f"{function.__name__}: `{name}` cannot be of type {type(given[name]).__name__}.{wanted}"
    return None


def _may_be(value: object, annotation: Any) -> bool:
    """Whatever could work passes, such as an array for a tuple, so that no other fault is blamed on it."""
    kind = typing.get_origin(annotation) or annotation
    if kind in (typing.Union, types.UnionType):
        return any(_may_be(value, one) for one in typing.get_args(annotation))
    if kind in (float, int):
        return isinstance(value, numbers.Real) or getattr(value, "shape", None) == ()
    if kind in (Sequence, tuple):
        return hasattr(value, "__getitem__") and not isinstance(value, Mapping)
    if kind in (Mapping, Iterable):
        return hasattr(value, "items" if kind is Mapping else "__iter__")
    is_plain_class = isinstance(kind, type) and not getattr(kind, "_is_protocol", False)
    return not is_plain_class or kind in (Any, bool) or isinstance(value, kind)
