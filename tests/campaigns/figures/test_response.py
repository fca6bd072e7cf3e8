import numpy as np
import pytest
from matplotlib.figure import Figure
from support.flume import burst, noisy_run

from tanktest.analysis import rao
from tanktest.campaigns.figures.response import plot_harmonics, plot_rao, plot_window
from tanktest.core.errors import InputError

WAVE = burst(cycles=20)
RUN = noisy_run({"wave": WAVE, "heave": -2 * WAVE + 20 * WAVE**2})


def test_rao_on_the_users_axes():
    result, figure = rao(RUN, wave="wave"), Figure()
    amplitude, phase, _ = axes = figure.subplots(1, 3)
    assert plot_rao(result, axes=axes) is figure
    assert amplitude.get_ylabel() == "heave [m/m]"
    assert amplitude.lines[0].get_xydata()[0] == pytest.approx([1.25, 2], rel=0.01)
    assert np.abs(phase.lines[0].get_ydata()[0]) == pytest.approx(180, abs=1)
    with pytest.raises(InputError, match="needs 3 axes"):
        plot_rao(result, axes=axes[:2])


def test_window_is_shaded():
    result = rao(RUN, wave="wave")
    patch = plot_window(RUN, result).axes[1].patches[0]
    shade = patch.get_path().get_extents(patch.get_patch_transform())
    assert (shade.x0, shade.x1) == pytest.approx((result.attrs["window_start"], result.attrs["window_end"]))


def test_harmonics_are_fractions_of_the_first():
    second, third = plot_harmonics(rao(RUN, wave="wave")).axes[0].patches
    assert (second.get_width(), third.get_width()) == pytest.approx((10, 0), abs=0.2)
