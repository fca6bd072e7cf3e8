"""The peaks of a curve, as `scipy.signal` defines them. Loading that package would cost a report a second."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats


class Peak(NamedTuple):
    """`left` and `right` are the lowest points before the curve passes the peak's height, or ends."""

    top: int
    left: int
    right: int
    prominence: float

    def edges(self, curve: Floats, drop: float) -> tuple[float, float]:
        """The places, in samples, at which the curve has fallen by this fraction of the prominence."""
        level, reaches = curve[self.top] - self.prominence * drop, []
        for flank in (curve[self.left : self.top + 1][::-1], curve[self.top : self.right + 1]):
            at = int(np.argmax(np.append(flank[:-1] <= level, True)))
            reaches.append(
                at - ((level - flank[at]) / (flank[at - 1] - flank[at]) if flank[at] < level else 0)
            )
        return self.top - reaches[0], self.top + reaches[1]


def peaks_of(curve: Floats) -> Iterator[Peak]:
    """Every local maximum, from left to right. A flat one stands at its middle."""
    moves = np.flatnonzero(curve[1:] != curve[:-1])
    steps = np.diff(curve)[moves]
    for turn in np.flatnonzero((steps[:-1] > 0) & (steps[1:] < 0)):
        top = int(moves[turn] + 1 + moves[turn + 1]) // 2
        before, after = (
            int(flank[: np.argmin(np.append(flank <= curve[top], False))].argmin())
            for flank in (curve[top::-1], curve[top:])
        )
        left, right = top - before, top + after
        yield Peak(top, left, right, float(curve[top] - max(curve[left], curve[right])))
