"""Matplotlib's own PNG and SVG files are the references."""

import io
import re

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy import ndimage

from tanktest.campaigns.engine import rendering
from tanktest.campaigns.engine.rendering import rendered


def plot(kind="lines", label="heave, 15\N{DEGREE SIGN}"):
    figure, x = Figure((4, 2.3), dpi=130), np.linspace(0, 6, 9)
    axes = figure.add_axes((0.2, 0.25, 0.7, 0.6), polar=kind == "polar")
    if kind == "mesh":
        axes.pcolormesh(np.outer(x, x), rasterized=True)
    axes.plot(x, np.sin(x), "o--", label=label)
    axes.fill_between(x, -0.5, np.cos(x), alpha=0.3)
    axes.scatter(x[:5], -x[:5] / 6)
    axes.set(xlim=(0, 5), ylim=(-1, 1), xlabel=r"$\lambda/L$", ylabel="amplitude [m]")
    axes.text(0.5, 0.5, "gjpq \N{LATIN CAPITAL LETTER A WITH RING ABOVE}", color="red")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False)
    return figure


def own_svg(figure):
    figure.savefig(file := io.StringIO(), format="svg")
    return file.getvalue()


def geometry(svg):
    """In points: the lines, the markers' places, and the boxes that clip them. The legend is left out."""
    plotted, _, rest = svg.partition('<g id="legend')
    plotted = re.sub(r'<g id="text.*?\n {3,5}</g>', "", plotted, flags=re.DOTALL)
    shapes = re.findall(r' (?:d|x|y|width|height)="([^"]*)"', plotted + rest[rest.index("<clipPath") :])
    return np.array(re.findall(r"-?\d+\.?\d*", " ".join(shapes)), float)


@pytest.mark.parametrize("kind", ["lines", "polar", "mesh"])
def test_the_svg_holds_matplotlibs_own_geometry(kind):
    ours, theirs = rendered(plot(kind))[1].decode(), own_svg(plot(kind))
    assert geometry(ours).size > 100
    assert geometry(ours) == pytest.approx(geometry(theirs), abs=0.01)
    assert ours.count("<image") == theirs.count("<image") == (kind == "mesh")


def test_the_svgs_labels_stand_within_a_point_and_a_half_of_matplotlibs():
    ours, theirs = (
        re.findall(r'<!-- ([^\n]*) -->\s*<g [^>]*?transform="translate\((\S+) (\S+)\)', svg)
        for svg in (rendered(plot())[1].decode(), own_svg(plot()))
    )
    assert len(ours) > 10 and [one[0] for one in ours] == [one[0] for one in theirs]
    assert np.array(ours)[:, 1:].astype(float) == pytest.approx(
        np.array(theirs)[:, 1:].astype(float), abs=1.5
    )


def test_every_dark_pixel_lies_within_a_pixel_of_one_of_matplotlibs():
    canvas = FigureCanvasAgg(plot())
    canvas.draw()
    ours, theirs = (
        255 - np.asarray(image)[..., :3].min(axis=2).astype(int)
        for image in (rendered(plot())[0], canvas.buffer_rgba())
    )
    for one, other in ((ours, theirs), (theirs, ours)):
        assert ndimage.maximum_filter(other, 3)[one > 160].min() > 60
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.01)


def test_a_picture_does_not_depend_on_those_drawn_before_it():
    rendering._label_pixels.cache_clear()
    rendering._label_glyphs.cache_clear()
    first = rendered(plot())
    assert rendered(plot(label="surge"))[0] != first[0]
    assert rendered(plot()) == first
