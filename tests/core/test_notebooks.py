"""What a notebook shows of a result."""

import re
import sys
import types

import numpy as np
import xarray as xr

from tanktest.acquisition import Calibration
from tanktest.analysis import decay, to_full_size
from tanktest.campaigns.figures import plot_traces
from tanktest.core import Notice, make_rao, make_run
from tanktest.core.notices import with_warnings
from tanktest.core.public.notebook import show_in_notebooks
from tanktest.core.public.summaries import summary_of

MARKUP = "<img src=x>"


def words(markup):
    """What is seen before a fold is opened."""
    return " ".join(re.sub(r"<details>.*</details>|<[^>]*>", " ", markup, flags=re.DOTALL).split())


def rao(**attrs):
    ends = {"amplitude_low": {"pitch": [0.25]}, "amplitude_high": {"pitch": [0.75]}}
    return make_rao([0.125], {"pitch": [0.5j]}, {"pitch": "rad/m"}, attrs=attrs, **ends)


def test_an_rao_shows_its_units_intervals_phase_warnings_and_origin():
    result = with_warnings(rao(simulated=1), [Notice("gap", "samples are missing")])
    for shown in (result, result.sel(channel="pitch"), result.isel(frequency=0)):
        text = words(summary_of(shown))
        assert "pitch 8 s 0.5 rad/m (0.25 to 0.75) 90 deg" in text
        assert "simulated" in text and "[gap] samples are missing" in text
    assert "simulated" not in words(summary_of(rao()))


def test_no_phase_is_shown_where_none_is_known():
    assert "deg" not in words(summary_of(rao(has_phase=0))) + words(
        summary_of(abs(rao()).assign_attrs(rao().attrs))
    )


def test_a_decay_shows_its_values_at_their_scale_and_no_samples():
    time = np.arange(1500) / 50
    swing = np.exp(-0.05 * np.pi * time) * np.cos(np.pi * np.sqrt(1 - 0.05**2) * time)
    swing += np.random.default_rng(0).normal(0, 1e-5, time.size)
    run = make_run({"heave": swing}, rate=50, units={"heave": "m"}, attrs={"simulated": 1})
    text = words(to_full_size(decay(run, "heave"), 25)._repr_html_())
    assert "natural_period 10 s (10 to 10)" in text and "zeta 0.05 (" in text
    assert "full scale (1:25) simulated" in text and len(text) < 1500


def test_users_text_stays_text():
    notice = Notice("gap", MARKUP, MARKUP)
    run = make_run({MARKUP: [1, 2]}, rate=1, attrs={"source_file": MARKUP, "size": MARKUP, "scale": MARKUP})
    gauge = Calibration(slope=1, unit=MARKUP, notes=MARKUP, warnings=(notice,), simulated=True)
    named = make_rao([1], {MARKUP: [1]}, {MARKUP: MARKUP})
    for result in (with_warnings(run, [notice]), named, gauge, {MARKUP: gauge}, (notice,)):
        assert "<img" not in summary_of(result) and "img src=x" in summary_of(result)
    assert "simulated" in words(summary_of([gauge])) and "1 warning" in words(summary_of([gauge]))


def test_under_ipython_only_our_datasets_and_lists_change(monkeypatch):
    class Formatter:
        def __init__(self):
            self.printers = {dict: lambda _: "another library's"}

        def for_type(self, kind, printer=None):
            earlier = self.printers.get(kind)
            self.printers |= {kind: printer} if printer else {}
            return earlier

    formatter = Formatter()
    shell = types.SimpleNamespace(
        display_formatter=types.SimpleNamespace(formatters={"text/html": formatter})
    )
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    show_in_notebooks()
    shown = formatter.printers
    assert "0.5 rad/m" in shown[xr.Dataset](rao())
    assert "The whole dataset" not in shown[xr.Dataset](xr.Dataset({"a": 1}, attrs={"kind": "other"}))
    assert (shown[list]([1, 2]), shown[tuple](()), shown[dict]({"a": 1})) == (None, None, "another library's")


def test_a_figure_can_show_itself():
    figure = plot_traces(make_run({"wave": [1, 2, 1]}, rate=1), "WAVE")
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_trial_shows_the_height_in_each_window():
    heights = {"hm0": (("window", "channel"), [[1.5], [2.5]], {"channel_units": "{unit}"})}
    places = {"window": ["noon", "one"], "channel": ["wave"], "unit": ("channel", ["m"])}
    trial = xr.Dataset(heights, places, {"kind": "trial", "tanktest_format": 1})
    assert "hm0 wave noon 1.5 m one 2.5 m" in words(summary_of(trial))
