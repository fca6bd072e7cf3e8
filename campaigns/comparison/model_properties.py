"""What a model says with no test beside it: its statics, its modes and its file's design studies."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from ...core.conventions import DOFS, Attr
from ...core.notices import warnings_of
from ...core.results import result_channels
from ...theory.model.model_file import Model
from ..config.conditions import Conditions
from ..engine.outcome import Outcome, picture
from ..predictor import Prediction, Predictor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Plot = Callable[..., "Figure"]


def describe(prediction: Prediction, conditions: Conditions) -> Outcome:
    """Results at the report's scale, each with a `title`."""
    predictor = Predictor(prediction.table, conditions)
    if predictor.model is None:
        return Outcome()
    results, pictures = {}, {}
    for name, title, result, plot in _studies(predictor.model, prediction):
        results[name] = predictor.at_report_size(result).assign_attrs({Attr.TITLE: title})
        if plot is not None:
            pictures[name] = picture(
                f"{title}, {prediction.name}.", plot(results[name], units=conditions.units)
            )
    notices = tuple(dict.fromkeys(notice for result in results.values() for notice in warnings_of(result)))
    return Outcome(results, pictures, notices)


def _studies(model: Model, prediction: Prediction) -> Iterator[tuple[str, str, xr.Dataset, Plot | None]]:
    from ...theory.dynamics.modes import natural_modes
    from ...theory.dynamics.statics import static_properties
    from ...theory.studies.ballast import active_ballast
    from ...theory.studies.operating_limits import operability, responses_in_seas
    from ...theory.studies.sweeps import run_sweep
    from ...theory.studies.wind import wind_heel

    yield "modes", "Natural periods", natural_modes(model), None
    if prediction.blind is None:  # an update changes no statics
        yield "statics", "Statics", static_properties(model), None
    if model.seas:
        yield "seas", "Responses in the seas", responses_in_seas(model, at=prediction.table.at), None
        for name, point in prediction.table.points.items():
            moved = responses_in_seas(model, at=point)
            moved = moved.sel(channel=[dof for dof in DOFS[:3] if dof in result_channels(moved)])
            names = np.array([f"{dof} at {name}" for dof in result_channels(moved)], dtype=object)
            yield f"seas at {name}", f"Responses at {name}", moved.assign_coords(channel=names), None
    if model.limits:
        from ..figures.studies import plot_operability  # late, since most models have nothing to draw

        yield "operability", "Responses against their limits", operability(model), plot_operability
    if prediction.blind is not None:
        return
    for sweep in model.sweeps:
        from ..figures.studies import plot_sweep

        yield f"sweep {sweep.label}", f"Sweep of {sweep.label}", run_sweep(model, sweep), plot_sweep
    if model.wind:
        from ..figures.studies import plot_wind_heel

        yield "wind", "Heel in steady wind", wind_heel(model), plot_wind_heel
    if model.ballast:
        yield "ballast", "Active ballast", active_ballast(model), None
