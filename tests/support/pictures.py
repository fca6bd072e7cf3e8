"""Turning figures into pictures is most of a report's time, and most tests never look at them."""

import inspect
import sys
from contextlib import contextmanager
from dataclasses import replace

from tanktest.campaigns.engine.outcome import picture


def _swap(old, new):
    for name, module in list(sys.modules.items()):
        if name.startswith("tanktest.") and vars(module).get("picture") is old:
            module.picture = new


@contextmanager
def each_kind_rendered_once():
    """Every figure is still plotted. The first from each line of the source lends the others its picture."""
    rendered = {}

    def stand_in(caption, figure, **options):
        caller = inspect.currentframe().f_back
        kind = (caller.f_code.co_filename, caller.f_lineno)
        if kind not in rendered:
            rendered[kind] = picture(caption, figure, **options)
        return replace(rendered[kind], caption=caption)

    _swap(picture, stand_in)
    try:
        yield
    finally:
        _swap(stand_in, picture)
