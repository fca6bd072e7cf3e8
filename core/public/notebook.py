"""Showing results in a notebook. Nothing here runs, or loads, until one is shown."""

import functools
import sys
from typing import Any


class ShownInNotebooks:
    """Base of a dataclass, or a file's tables, that a notebook shows as a table."""

    def _repr_html_(self) -> str | None:
        from .summaries import summary_of

        return summary_of(self)


def show_in_notebooks() -> None:
    """Under IPython, do the same for results of classes that are not ours: datasets, and lists of results."""
    if shell := "IPython" in sys.modules and sys.modules["IPython"].get_ipython():
        _register(shell.display_formatter.formatters["text/html"])


@functools.cache
def _register(formatter: Any) -> None:
    import xarray as xr

    def html_of(earlier: Any, thing: Any) -> Any:
        from .summaries import summary_of

        if summary := summary_of(thing):
            return summary
        # Anything else is shown as it would be without tanktest.
        return (earlier or getattr(type(thing), "_repr_html_", lambda _: None))(thing)

    for kind in (xr.Dataset, list, tuple, dict):
        formatter.for_type(kind, functools.partial(html_of, formatter.for_type(kind)))
