"""Which measurements and predictions share a figure, and the drawing of each."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...core.conventions import Attr
from ...core.display_units import quantity_text
from ...core.names import split_sensor
from ...core.results import result_channels
from ...theory.correlation.at_speed import is_same_speed, speed_of
from ...theory.correlation.pairing import counterpart, motion_of
from ..config.conditions import Conditions
from ..engine.outcome import Outcome, picture
from ..predictor import Course
from .measured import Group, split_series, typical_amplitude
from .run_condition import degrees_text, heading_key

_MOST_GROUPS_A_FIGURE = 4
_MOST_SERIES_A_FIGURE = 8
_MOST_CURVES_A_FIGURE = 7
_LIKE_SPEED = 0.2  # relative; a ship in a seaway seldom keeps the tank's speed more closely
_Drawn = tuple[int, list[str]]  # a group's index, and its channels in a figure
_DRAWN = ["response", "coherence", "amplitude_low", "amplitude_high", "phase_margin"]
# An RAO below either of these is rounding noise, left where symmetry cancels a motion.
_NOISE_FRACTION = 1e-6  # of the largest RAO in the same unit
_NOISE_FLOOR = 1e-9  # SI units per metre of wave


@dataclass(frozen=True)
class Overlay:
    """One figure's data, cut down to its channel so that other channels' changes do not redraw it."""

    channel: str
    about: str
    measured: dict[str, xr.Dataset]
    predicted: dict[str, xr.Dataset]
    note: str = ""


def _joined(*parts: str) -> str:
    """A label, without repeating a part: a prediction is often named after its configuration."""
    return ", ".join(dict.fromkeys(piece for part in parts for piece in part.split(", ") if piece))


def _drawn(rao: xr.Dataset) -> xr.Dataset:
    kept = rao[[name for name in _DRAWN if name in rao]]
    kept.attrs = {key: value for key, value in rao.attrs.items() if key != Attr.WARNINGS}
    return kept


def _only(rao: xr.Dataset, names: Sequence[str]) -> xr.Dataset:
    rows = [result_channels(rao).index(name) for name in names]
    return rao.isel(channel=slice(rows[0], rows[0] + 1) if len(rows) == 1 else rows)  # a slice is quicker


def _series_labels(series: Mapping[str, xr.Dataset], units: str) -> dict[str, str]:
    if len(series) == 1:
        return dict.fromkeys(series, "")
    labels = {name: f"{name} waves" for name in series}
    for name, points in series.items():
        if name[-1].isdigit() and (amplitude := typical_amplitude(points)):
            labels[name] = f"H about {quantity_text(float(f'{2 * amplitude:.2g}'), 'm', units)}"
    return labels


def _measured_channels(rao: xr.Dataset) -> list[str]:
    has_values = np.isfinite(rao["response"].values).any(axis=1)
    return [name for name, kept in zip(result_channels(rao), has_values, strict=True) if kept]


def measured_overlays(
    groups: Sequence[Group],
    correlations: Mapping[tuple[str, int], Outcome],
    conditions: Conditions,
    note: Callable[[Mapping[int, Sequence[str]]], str],
) -> Iterator[Overlay]:
    """A figure for each measured channel, shared by as many groups as stay readable.

    `note` is given a figure's channels by the index of their group, and says what marks them.
    """
    known = [_measured_channels(group.rao) for group in groups]
    motions = dict.fromkeys(split_sensor(name)[0] for names in known for name in names)
    series_of = [split_series(_drawn(group.rao)) for group in groups]
    labels_of = [_series_labels(series, conditions.units) for series in series_of]
    for motion in motions:
        having = [
            (index, names)
            for index, channels in enumerate(known)
            if (names := [name for name in channels if motion_of(name) == motion_of(motion)])
        ]
        series_a_group = max(len(names) * len(labels_of[index]) for index, names in having)
        together = min(max(_MOST_SERIES_A_FIGURE // series_a_group, 1), _MOST_GROUPS_A_FIGURE)
        for sharing in _shared_figures(having, groups, together):
            measured, predicted = {}, {}
            predictions = {prediction for prediction, index in correlations if index in dict(sharing)}
            at_rest = not any(groups[index].course.speed or groups[index].trial for index, _ in sharing)
            for index, names in sharing:
                group, labels = groups[index], labels_of[index]
                for series, points in series_of[index].items():
                    measured[_joined(group.label, labels[series]) or "measured"] = _only(points, names)
                for prediction in (name for name, other in correlations if other == index):
                    # With one prediction, a curve takes the label and so the colour of its points.
                    own = "" if len(predictions) == 1 and len(sharing) > 1 and at_rest else prediction
                    for name, curve in correlations[prediction, index].results.items():
                        if name.startswith("curve") and (other := counterpart(motion, curve)):
                            condition = group.label if at_rest else _curve_label(group, curve, conditions)
                            series_label = labels.get(name.removeprefix("curve").strip(), "")
                            predicted[_joined(own, condition, series_label) or prediction] = _only(
                                _drawn(curve), [other]
                            )
            titles = [groups[index].label for index, _ in sharing]
            about = "; ".join(titles) if all(titles) else ""  # a part must not pass for the whole
            yield Overlay(motion, about, measured, predicted, note(dict(sharing)))


def _is_alike(tank: Course, other: Course) -> bool:
    """Whether a reader would set a ship's RAOs, or published ones, beside these of the tank."""
    return other.has_heading(tank.heading) and math.isclose(tank.speed, other.speed, rel_tol=_LIKE_SPEED)


def _shared_figures(having: list[_Drawn], groups: Sequence[Group], most: int) -> Iterator[list[_Drawn]]:
    """The groups of each figure. Like conditions stay together, and under way a figure has one heading."""
    if not any(groups[index].course.speed or groups[index].trial for index, _ in having):
        yield from (having[first : first + most] for first in range(0, len(having), most))
        return
    families: dict[int, list[_Drawn]] = {}
    for index, names in having:
        course = groups[index].course
        alike = (
            [] if groups[index].runs else [own for own in families if _is_alike(groups[own].course, course)]
        )
        nearest = min(alike, key=lambda own: abs(groups[own].course.speed - course.speed), default=index)
        families.setdefault(nearest, []).append((index, names))
    figures: list[list[_Drawn]] = []
    for first in sorted(
        families, key=lambda own: (heading_key(groups[own].heading or 0), groups[own].course.speed)
    ):
        family, course = families[first], groups[first].course
        last = groups[figures[-1][0][0]].course if figures else None
        fits = last and len(figures[-1]) + len(family) <= most
        if last and fits and (course.has_heading(last.heading) or not (course.speed or last.speed)):
            figures[-1] += family
        else:
            figures += [family[at : at + max(most, 2)] for at in range(0, len(family), max(most, 2))]
    yield from figures


def _curve_label(group: Group, curve: xr.Dataset, conditions: Conditions) -> str:
    """A curve says what it was made for. A table's nearest rows may not be quite the test's."""
    speed, heading = speed_of(curve), curve.attrs.get(Attr.HEADING)
    is_own = group.heading is None or heading is None or heading_key(heading) == heading_key(group.heading)
    if not group.measurement and is_own and is_same_speed(speed, group.course.speed):
        return group.label
    is_turned = group.trial and group.heading is not None and heading is not None
    return _joined(
        group.configuration or "",
        degrees_text(math.radians(round(math.degrees(heading or 0.0)))) if is_turned else "",
        conditions.speed_text(speed, conditions.size) if speed or not group.trial else "",
    )


def _course_text(course: Course, conditions: Conditions) -> str:
    heading = "" if course.heading is None else degrees_text(course.heading)
    return _joined(heading, conditions.speed_text(course.speed, conditions.size) if course.speed else "")


def predicted_overlays(
    curves: Mapping[tuple[str, Course], Outcome], conditions: Conditions
) -> Iterator[Overlay]:
    """Figures of the curves that no test stands beside. A motion that symmetry cancels is left out."""
    found = {key: outcome.results["curve"] for key, outcome in curves.items() if outcome.error is None}
    predictions = list(dict.fromkeys(prediction for prediction, _ in found))
    together = (
        [predictions] if len(found) <= _MOST_CURVES_A_FIGURE else [[prediction] for prediction in predictions]
    )
    for names in together:
        raos = {
            _joined(prediction if len(names) > 1 else "", _course_text(course, conditions)) or prediction: rao
            for (prediction, course), rao in found.items()
            if prediction in names
        }
        for channel in dict.fromkeys(name for rao in raos.values() for name in result_channels(rao)):
            moving = {
                label: _only(_drawn(rao), [channel])
                for label, rao in raos.items()
                if channel in result_channels(rao) and _moves(rao, channel)
            }
            if moving:
                yield Overlay(channel, names[0] if len(names) == 1 else "", {}, moving)


def _moves(rao: xr.Dataset, channel: str) -> bool:
    largest = np.nanmax(np.abs(rao["response"].values), axis=1)
    row = result_channels(rao).index(channel)
    alike = largest[rao["unit"].values == rao["unit"].values[row]]
    return bool(largest[row] > max(_NOISE_FRACTION * alike.max(), _NOISE_FLOOR))


def draw_overlay(overlay: Overlay, abscissa: str, units: str, length: float | None) -> Outcome:
    """The figure, with its caption."""
    from ..figures.overlay import is_of_a_sea, plot_overlay
    from ..figures.plain_ticks import fix_ticks

    figure = plot_overlay(
        overlay.measured, overlay.predicted, overlay.channel, abscissa=abscissa, units=units, length=length,
        note=overlay.note,
    )  # fmt: skip
    fix_ticks(figure.axes)
    in_seas = set(map(is_of_a_sea, overlay.measured.values()))
    sentences = [
        f"RAO of {overlay.channel}" + (f" ({overlay.about})." if overlay.about else "."),
        "Points are measured, with 95 % intervals." if False in in_seas else "",
        "A line with a band is measured in irregular waves, with its 95 % interval. It is faded where it is "
        "poorly measured." if True in in_seas else "",
        f"{'Plain lines' if True in in_seas else 'Lines'} are predicted." if overlay.predicted else "",
    ]  # fmt: skip
    return Outcome(pictures={"overlay": picture(" ".join(filter(None, sentences)), figure)})
