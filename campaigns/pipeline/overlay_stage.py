"""Drawing the overlays of RAOs and of added resistance, which no result waits for."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

import xarray as xr

from ..comparison.added_resistance import PREDICTED_RESISTANCE, draw_resistance, measured_resistance
from ..comparison.overlays import draw_overlay, measured_overlays, predicted_overlays
from ..engine.jobs import JobRunner
from ..report import records
from ..study import Study

_MOST_PANELS = 6  # in a figure of added resistance


def _figure_note(study: Study, channels: Mapping[int, Sequence[str]]) -> str:
    """Which channels are not scored, and which have warnings. They go by the index of their group."""
    unscored = dict.fromkeys(
        name
        for prediction, index in study.correlations
        for name in study.unscored(prediction, index)
        if name in channels.get(index, ())
    )
    sentences = [f"Not scored: {', '.join(unscored)}, which should be at rest."] if unscored else []
    codes: dict[str, list[str]] = {}
    for index, names in channels.items():
        for name in names:
            codes.setdefault(name, []).extend(study.warning_codes(study.groups[index].run_ids, name))
    alike: dict[str, list[str]] = {}
    for name, found in codes.items():
        if mark := records.mark(sorted(found)):
            alike.setdefault(mark.text, []).append(name)
    return " ".join(
        [*sentences, *(f"Warnings on {', '.join(names)}: {text}." for text, names in alike.items())]
    )


@contextmanager
def drawing(study: Study, runner: JobRunner) -> Iterator[None]:
    """The overlays. No result waits for them, so the block runs as the workers draw."""
    conditions, report = study.conditions, study.campaign.tables.report
    length = conditions.body.length and conditions.body.length * conditions.factor("m", "model")
    overlays = [
        *measured_overlays(study.groups, study.correlations, conditions, partial(_figure_note, study)),
        *predicted_overlays(study.curves, conditions),
    ]
    overlays = [one for one in overlays if one.channel not in study.noise_channels]
    jobs = {
        n: runner.job(draw_overlay, one, report.abscissa, report.units, length)
        for n, one in enumerate(overlays)
    }
    jobs |= {
        -n: runner.job(draw_resistance, panels, report.abscissa, report.units, length)
        for n, panels in enumerate(_resistance_panels(study), start=1)
    }
    under_way = runner.start("figures", jobs)
    yield
    drawn = dict(under_way)
    study.overlays = [(one, drawn.pop(n)) for n, one in enumerate(overlays)]
    study.resistance_figures = list(drawn.values())


def _resistance_panels(study: Study) -> list[dict[str, tuple[xr.Dataset, dict[str, xr.Dataset]]]]:
    """For each figure, the points and the curves of its groups."""
    panels = []
    for index, group in enumerate(study.groups):
        if (points := measured_resistance(group.rao)) is not None:
            found = {name: one.results for (name, own), one in study.correlations.items() if own == index}
            curves = {
                name: one[PREDICTED_RESISTANCE] for name, one in found.items() if PREDICTED_RESISTANCE in one
            }
            panels.append((group.label, (points, curves)))
    return [dict(panels[first : first + _MOST_PANELS]) for first in range(0, len(panels), _MOST_PANELS)]
