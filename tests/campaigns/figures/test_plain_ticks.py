"""An overlay's plain ticks, beside those that matplotlib draws."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from tanktest.campaigns.figures.plain_ticks import fix_ticks
from tanktest.campaigns.figures.style import new_figure


def pixels(size, level, finish):
    figure, panels = new_figure(2, sharex=True)
    figure.set_layout_engine(None)
    x = np.linspace(0.7, 23, 50)
    panels[0].plot(x, level + size * np.sin(x / 3))
    panels[1].plot(x, -20 * x)
    finish(panels)
    (canvas := FigureCanvasAgg(figure)).draw()
    return np.asarray(canvas.buffer_rgba(), int), len(panels[0].get_yticks())


@pytest.mark.parametrize(
    ("size", "level", "is_plain"),
    [(1, 0, True), (3e-4, 0, True), (250, 900, True), (4e7, 0, False), (1e-3, 5000, False)],
)
def test_they_look_as_matplotlibs_own_and_keep_any_power_of_ten_or_offset(size, level, is_plain):
    (ours, left), (theirs, _) = pixels(size, level, fix_ticks), pixels(size, level, list)
    assert (left == 0) == is_plain
    assert np.abs(ours - theirs).max() < 32  # of 255: only where grid lines cross
