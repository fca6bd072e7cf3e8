"""What a campaign starts from: its conditions, predictions and published measurements.

A mistake in these stops the report before any run is analysed.
"""

import dataclasses
import math
import statistics
from collections.abc import Iterable, Iterator

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.files import existing_file
from ...core.names import find_name
from ...theory.model.model_file import Model
from ..comparison.measured import Group
from ..comparison.run_condition import degrees_text
from ..config.campaign import Campaign
from ..config.campaign_file import MeasurementTable, PredictionTable
from ..config.conditions import Conditions
from ..predictor import Course, Prediction, courses_of, files_of, model_of, read_table_rao, size_of
from ..study import Study

_BY_LENGTH = ("wavelength", "wavenumber", "nondimensional_frequency")
_SAME_SCALE = 1e-6  # relative; allows for rounding alone


def new_study(campaign: Campaign) -> Study:
    """A study with nothing worked out yet."""
    tables, conditions = campaign.tables, Conditions.of(campaign.tables)
    if not (campaign.runs or tables.sources):
        raise InputError(f"{campaign.path}: has nothing to report. Add [[runs]] or [[predictions]].")
    if tables.report.abscissa in _BY_LENGTH and tables.body.length is None:
        raise InputError(f"{campaign.path}, report.abscissa: needs the model's length. Add length to [body].")
    _check_simulations(campaign)
    models = [(table, _checked_model(table, campaign)) for table in tables.predictions]
    predictions = [Prediction(table.name, table, files_of(table, model)) for table, model in models]
    runs = [run for run in campaign.runs if run.use]
    # A configuration's own model comes first, since ballast moves the centre of gravity.
    by_configuration = {
        name: _with_bodies(conditions, sorted(models, key=lambda pair: pair[0].configuration != name))
        for name in dict.fromkeys(run.configuration for run in runs)
    }
    study = Study(campaign, _with_bodies(conditions, models), by_configuration, runs, predictions)
    study.groups += [group for table in tables.measurements for group in _groups_of(table, conditions)]
    return study


def _groups_of(table: MeasurementTable, conditions: Conditions) -> Iterator[Group]:
    """One for each heading and speed of a published table."""
    courses = courses_of(table, conditions)
    is_turned, has_speed = len({one.heading for one in courses}) > 1, any(one.speed for one in courses)
    for course in courses:
        rao = conditions.resized(read_table_rao(table, course, conditions), table.size)
        heading, speed = rao.attrs.get(Attr.HEADING), conditions.speed_text(course.speed, conditions.size)
        parts = [table.name, degrees_text(heading or 0.0) * is_turned, speed * has_speed]
        label, course = ", ".join(filter(None, parts)), Course(heading, course.speed)
        yield Group(label, table.configuration, course, rao, measurement=table.name)


def _check_simulations(campaign: Campaign) -> None:
    runs, seen = {run.id: run for run in campaign.runs}, set()
    for number, table in enumerate(campaign.tables.simulations, start=1):
        where = f"{campaign.path}, simulations[{number}]"
        run = runs[find_name(table.run, runs, what="run", where=where)]
        if run.kind == "trial" or run.peaks:
            raise InputError(f"{where}: run '{run.id}' has no record from a tank. Name another run.")
        if (table.name, run.id) in seen:
            raise InputError(
                f"{where}: run '{run.id}' has two called '{table.name}'. Give each its own name."
            )
        seen.add((table.name, run.id))


def _checked_model(table: PredictionTable, campaign: Campaign) -> Model | None:
    existing_file(table.file)
    model, scale = model_of(table), campaign.tables.scale
    if model and model.scale and scale and not math.isclose(model.scale, scale, rel_tol=_SAME_SCALE):
        raise InputError(
            f"{table.file}: is at 1:{model.scale:g}, but {campaign.path.name} is at 1:{scale:g}. Correct one."
        )
    return model


def _with_bodies(
    conditions: Conditions, models: Iterable[tuple[PredictionTable, Model | None]]
) -> Conditions:
    """What `[body]` leaves out is taken from the first model that has it."""
    body = conditions.body
    for table, model in models:
        if model is not None:
            factor = conditions.factor("m", size_of(table, model), "model")
            widths = [width for member in model.members for width in member.sizes if width]
            known = {
                "cog": body.cog or tuple(factor * x for x in model.body.cog),
                "width": body.width or (factor * statistics.median(widths) if widths else None),
            }
            body = body.model_copy(update=known)
    return dataclasses.replace(conditions, body=body)
