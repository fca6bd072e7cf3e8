"""The stretch of a tow in which its speed or its force is level, and the rest before it."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...core.arrays import Floats
from .stretches import stretches

BLOCKS = 400  # that a record is averaged into
SMOOTHING = 15  # blocks
_SETTLING = 0.15  # of the steady stretch, left for the start's transient
_CLEAR_OF_REST = 6  # standard deviations of the noise, from rest to a level under way
_LEAST_LEVEL = 0.02  # of the record's range: the same, where there is no noise
_LEVEL_NOISE = 3  # standard deviations of the noise that a steady stretch may also stray by
SPEED_TOLERANCE = 0.01  # of the speed, within a steady stretch
_SHORTEST_STRETCH = 3  # smoothing widths; a shorter stretch may be made by the smoothing
_LEVEL_RECORD = 12  # standard deviations of the noise: the range of a record that is level throughout
_MOVING = 0.02  # of the steady level: where the tow has left rest
_MOVING_NOISE = 4  # standard deviations of the noise, added to that
_AT_REST = 0.7  # of the time before the tow moves; the remainder may hold its start


def level_stretch(
    values: Floats, rest: float, tolerance: float, settling: float = _SETTLING
) -> tuple[slice, slice | None]:
    """The longest level stretch away from `rest`, and the rest before it. All of a level record."""
    width = max(1, SMOOTHING * values.size // BLOCKS)
    smooth = uniform_filter1d(values, width, mode="reflect")
    noise = 0.8 * float(np.median(np.abs(np.diff(smooth[::width], 2))))
    best = (0, 0)
    for level in np.quantile(smooth, np.linspace(0.02, 0.98, 49)):
        if abs(level - rest) > max(_CLEAR_OF_REST * noise, _LEAST_LEVEL * np.ptp(smooth)):
            starts, stops = stretches(
                np.abs(smooth - level) <= tolerance * abs(level - rest) + _LEVEL_NOISE * noise
            )
            best = max([best, *zip(starts, stops, strict=True)], key=lambda span: span[1] - span[0])
    first, last = map(int, best)
    if last - first < _SHORTEST_STRETCH * width:
        return (
            slice(0, values.size) if np.ptp(smooth) < _LEVEL_RECORD * noise + 1e-12 else slice(0, 0)
        ), None
    steady = slice(first + (first > 0) * int(settling * (last - first)), last - (last < values.size) * width)
    moving = int(
        np.argmax(np.abs(smooth - rest) > _MOVING * abs(smooth[steady].mean() - rest) + _MOVING_NOISE * noise)
    )
    return steady, slice(0, int(_AT_REST * moving)) if moving >= width else None
