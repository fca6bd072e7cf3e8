"""A long signal cut down to what a figure can show."""

import numpy as np

from ...core.arrays import Floats

_COLUMNS = 700  # about one a pixel


def outline(times: Floats, values: Floats, columns: int = _COLUMNS) -> tuple[Floats, Floats]:
    """The lowest and highest value in each column of the picture, so that no spike is lost."""
    if values.size <= 2 * columns:
        return times, values
    starts = np.linspace(0, values.size, columns, endpoint=False).astype(int)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    return np.repeat(times[starts], 2), extremes.ravel()
