"""Public names that load their module on first use, so that a command pays only for what it runs."""

import gc
import importlib
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from types import FunctionType
from typing import Any


def public_names(
    package: str, module_of: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, from the module that defines each of its public names."""
    loaded = vars(sys.modules[package])

    def attribute(name: str) -> Any:
        if name not in module_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        from .notebook import show_in_notebooks
        from .warning import warning_its_caller

        found = getattr(importlib.import_module(f".{module_of[name]}", package), name)
        if isinstance(found, FunctionType):
            found = warning_its_caller(found)
            found.__module__ = package  # where a worker process looks for it by name
        show_in_notebooks()
        return loaded.setdefault(name, found)

    return attribute, lambda: [*module_of, *(name for name in loaded if name.startswith("__"))]


def settle_imports() -> None:
    """For a process of our own, once it has loaded its modules. They live on, so none need be collected."""
    gc.freeze()
    # xarray imports these, if they are installed, only to see that our arrays are not theirs. That takes
    # half a second. It remembers a library that it did not find.
    hidden = [name for name in ("dask", "pint") if name not in sys.modules and "xarray" in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        with suppress(ImportError, AttributeError):
            for name in hidden:
                importlib.import_module("xarray.namedarray.pycompat").array_type(name)
            if "dask" in hidden:
                is_available = importlib.import_module("xarray.namedarray.utils").module_available
                is_available.cache_clear()
                is_available("dask")
    finally:
        for name in hidden:
            del sys.modules[name]
