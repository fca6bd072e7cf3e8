"""What the campaign file leaves unsaid, and what was done in its place."""

from collections.abc import Iterator

from ....core.conventions import Attr
from ....core.notices import WarningCode, counted, listed
from ...study import Study
from ..document import Text

OF_GAUGES = {
    WarningCode.NO_GAUGE: (
        "No wave gauge is known in {runs}, so there are statistics but no RAOs. "
        "The campaign must say which channel is a gauge, and in what unit."
    ),
    WarningCode.GAUGE_PLACE_UNKNOWN: (
        "The gauges' places are not stated. So the RAOs of {runs} have no phase, and rest on a single gauge."
    ),
    WarningCode.GAUGE_PLACE_ASSUMED: (
        "The gauge's place is not stated, so it is taken to stand level with the body in {runs}. "
        "If it does not, every phase is off."
    ),
}


def assumptions(study: Study) -> Iterator[Text]:
    """A sentence for each thing that bears on a result."""
    in_tank = [(run, outcome) for run, outcome in study.good_runs() if run.file and run.kind != "trial"]
    if in_tank and study.conditions.scale is None:
        yield ["No scale is stated, so every value is as it was measured."]
    raos = [outcome.results["rao"] for _, outcome in in_tank if "rao" in outcome.results]
    if study.conditions.depth is None and any(Attr.WATER_DEPTH not in rao.attrs for rao in raos):
        yield ["No depth is stated, so the water is taken as deep. This bears on wavelengths and phases."]
    in_waves = [run for run, outcome in in_tank if "rao" in outcome.results]
    if study.predictions and in_waves and not any("heading" in run.model_fields_set for run in in_waves):
        yield ["No heading is stated, so theory takes the waves to travel along the body's +x."]
    for code, text in OF_GAUGES.items():
        if count := sum(any(one.code == code for one in outcome.warnings) for _, outcome in in_tank):
            yield [text.format(runs=counted(count, "run"))]
    unplaced = {
        name: None
        for _, outcome in in_tank
        if "rao" in outcome.results
        for name, sensor in outcome.facts["sensors"].items()
        if str(sensor["role"]).startswith(("acceleration", "moment")) and sensor["position"] is None
    }
    if unplaced:
        yield [f"No position is stated for {listed(list(unplaced))}, so the centre of gravity is taken."]
