"""A figure as pixels and as SVG in one pass, since placing its ticks and labels is half the work."""

import io
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import TextToPath
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

_SVG_SETTINGS: Any = {"svg.hashsalt": "tanktest", "svg.fonttype": "path"}
_NO_METADATA = {"Date": None, "Creator": None}
# For each call of matplotlib's backend interface, the places of the arguments that lead to pixels.
_IN_PIXELS = {
    "draw_path": (1,),
    "draw_markers": (1, 3),
    "draw_path_collection": (0, 4),
    "draw_text": (0, 1),
}
_NOT_COPIED = ("draw_image", "draw_quad_mesh", "draw_gouraud_triangles", "start_rasterizing")


@lru_cache(maxsize=4096)
def _label_size(text: str, font: FontProperties, is_math: Any, dpi: float) -> Any:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, is_math)


def label_width(text: str, size: float) -> float:
    """In points."""
    return float(_label_size(text, FontProperties(size=size), False, 72)[0])


@lru_cache(maxsize=512)
def _label_pixels(text: str, font: FontProperties, colour: Any, dpi: float) -> tuple[Any, int]:
    """With the bottom row first. The text starts a margin from the left, and that far above the bottom."""
    width, height, _ = _label_size(text, font, False, dpi)
    margin = math.ceil(height + font.get_size_in_points() * dpi / 72)
    renderer = RendererAgg(math.ceil(width) + 2 * margin, 2 * margin, dpi)
    context = renderer.new_gc()
    context.set_foreground(colour, isRGBA=True)
    renderer.draw_text(context, margin, margin, text, font, 0)
    return np.asarray(renderer.buffer_rgba())[::-1].copy(), margin


@lru_cache(maxsize=1024)
def _label_glyphs(font: FT2Font, text: str, **options: Any) -> Any:
    return TextToPath().get_glyphs_with_font(font, text, **options)


class _LabelKeepingOutlines(TextToPath):
    """For SVG: the letters of each label are laid out once in a process."""

    def get_glyphs_with_font(
        self,
        font: FT2Font,
        s: str,
        glyph_map: Any = None,
        return_new_glyphs_only: bool = False,
        **options: Any,
    ) -> Any:
        places, outlines, rules = _label_glyphs(font, s, **options)
        return places, {name: one for name, one in outlines.items() if name not in (glyph_map or ())}, rules


class _LabelKeepingRenderer(RendererAgg):
    """Labels recur from figure to figure, so each is measured and drawn once in a process."""

    def __init__(self, figure: Figure) -> None:
        super().__init__(*figure.bbox.size, figure.dpi)  # type: ignore[no-untyped-call]
        self._paste = self.draw_image

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return _label_size(s, prop.copy(), ismath, self.dpi)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if angle or ismath or gc.get_alpha() < 1:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)  # type: ignore[no-untyped-call]
        else:
            pixels, margin = _label_pixels(s, prop.copy(), tuple(gc.get_rgb()), self.dpi)
            self._paste(gc, round(x) - margin, round(int(self.height) - y) - margin, pixels)


class _CopyingRenderer(_LabelKeepingRenderer):
    """Draws pixels, and repeats each line and label in an SVG file. `is_whole` if there was nothing else."""

    def __init__(self, figure: Figure, file: io.StringIO) -> None:
        super().__init__(figure)
        self._to_points = 72 / figure.dpi
        width, height = figure.get_size_inches() * 72
        self.svg = RendererSVG(width, height, file, metadata=_NO_METADATA)
        self.svg._text2path = _LabelKeepingOutlines()
        self.is_whole = True
        for name in _IN_PIXELS:
            setattr(self, name, self._copied(name))
        for name in _NOT_COPIED:
            setattr(self, name, self._noted(name))

    def open_group(self, s: str, gid: Any = None) -> None:
        self.svg.open_group(s, gid)

    def close_group(self, s: str) -> None:
        self.svg.close_group(s)

    def _copied(self, name: str) -> Callable[..., None]:
        in_pixels, in_svg, scale = getattr(self, name), getattr(self.svg, name), self._to_points
        shrink = Affine2D().scale(scale)

        def draw(context: GraphicsContextBase, *arguments: Any, **options: Any) -> None:
            in_pixels(context, *arguments, **options)
            self.is_whole &= context.get_clip_path()[0] is None
            own, scaled = self.svg.new_gc(), list(arguments)
            own.copy_properties(context)
            if (clip := context.get_clip_rectangle()) is not None:
                own.set_clip_rectangle(Bbox(clip.get_points() * scale))
            for at in _IN_PIXELS[name]:
                scaled[at] = scaled[at] * scale if name == "draw_text" else scaled[at] + shrink
            in_svg(own, *scaled, **options)

        return draw

    def _noted(self, name: str) -> Callable[..., None]:
        in_pixels = getattr(self, name)

        def draw(*arguments: Any, **options: Any) -> None:
            self.is_whole = False
            in_pixels(*arguments, **options)

        return draw


def rendered(figure: Figure) -> tuple[Image.Image, bytes]:
    """The figure at its own resolution, and its SVG file."""
    with matplotlib.rc_context(_SVG_SETTINGS):
        renderer = _CopyingRenderer(figure, svg := io.StringIO())
        # A layout measures the labels with its canvas's renderer.
        FigureCanvasAgg(figure).get_renderer = lambda: renderer  # type: ignore[method-assign]
        figure.draw(renderer)
        renderer.svg.finalize()
        if not renderer.is_whole:
            figure.set_layout_engine(None)  # the layout stands
            figure.savefig(svg := io.StringIO(), format="svg", dpi=figure.dpi, metadata=_NO_METADATA)
    pixels = np.asarray(renderer.buffer_rgba())  # type: ignore[no-untyped-call]
    return Image.fromarray(pixels).convert("RGB"), svg.getvalue().encode()
