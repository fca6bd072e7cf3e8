"""What one piece of a campaign's work gives: results, pictures and warnings."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypedDict

import xarray as xr

from ...core.notices import Notice
from .lettering import lettered

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DOTS_AN_INCH = 130
INCIDENT_WAVE = "incident wave"  # its channel in the results of a sea
_FEW_COLOURS = 64


@dataclass(frozen=True)
class Picture:
    """A figure, drawn once in both formats. `undrawn` holds the characters for which there was no font."""

    caption: str
    svg: bytes
    png: bytes
    undrawn: str = ""


def picture(caption: str, figure: "Figure", *, few_colours: bool = False) -> Picture:
    """Draw a figure. The same figure always gives the same bytes. `few_colours` makes a smaller PNG."""
    from PIL import Image

    from .rendering import rendered

    figure.set_dpi(DOTS_AN_INCH)
    with lettered(figure) as undrawn:
        image, svg = rendered(figure)
    png = io.BytesIO()
    if few_colours:
        image = image.quantize(_FEW_COLOURS, Image.Quantize.FASTOCTREE)
        # The octree takes each colour's mean, which would leave the paper a little grey.
        image.putpalette([255 if value > 250 else value for value in image.getpalette() or ()])
    image.save(png, "png", compress_level=3, dpi=(DOTS_AN_INCH, DOTS_AN_INCH))
    return Picture(caption, svg, png.getvalue(), undrawn)


class Facts(TypedDict, total=False):
    """What a job found besides its datasets. The values are stored as JSON, so tuples come back as lists."""

    # Of any run
    simulated: bool
    duration: float
    rate: float
    start_time: str
    notes: str
    marks: str
    sensors: dict[str, dict[str, Any]]
    in_file: list[str]  # the folded names of the channels in its files
    channel_keys: dict[str, str | None]  # a hash of each one's table in the campaign file
    left_out: list[dict[str, Any]]  # the fields of each core.omissions.Omission
    behind: dict[str, Sequence[str]]  # for each row of its statistics: the channel, then its own sources
    # Of a run in waves
    crest_times: Sequence[float]  # of a sea's highest waves
    wave_kind: str
    gauges: dict[str, float]
    mount: str | None  # of the gauges of a run at speed
    sources: dict[str, Sequence[str]]  # the channels behind each response
    uncertainty: dict[str, float]  # relative, by response
    # Of a decay
    dof: str | None
    channel: str | None
    is_displacement: bool
    # Of a sea trial
    files: list[list[Any]]
    trial_file: dict[str, Any]
    windows: list[dict[str, Any]]
    # Of a simulation
    timing: dict[str, str | None]  # what gave the time shift, on which channel; the channel of the waves
    size: str
    # Of a sea's figures
    drawn: list[str]
    # Of a diagnosis
    causes: list[dict[str, Any]]
    damping_ratios: dict[str, float]
    # Of a model's update
    parameters: dict[str, Any]
    estimates: list[dict[str, Any]]
    decays: list[str]
    fitted_runs: list[str]
    unlike_decays: list[str]  # made at another condition, and so left out
    # Of the report's own work
    results_file: dict[str, Any]
    report: dict[str, Any]
    folder: str  # a hash of what a report left in its folder
    file_hashes: dict[str, list[Any]]


@dataclass(frozen=True)
class Outcome:
    """`window` is the span analysed, on the record's clock. `content` is a file's, or a later job's input.

    Work that failed has an `error` in place of results.
    """

    results: dict[str, xr.Dataset] = field(default_factory=dict)
    pictures: dict[str, Picture] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    window: tuple[float, float] | None = None
    facts: Facts = field(default_factory=Facts)
    error: str | None = None
    content: bytes = b""
