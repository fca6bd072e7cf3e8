"""The added resistance that a group measured in regular waves, beside a prediction's curve."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from ...core.arrays import Floats
from ...core.conventions import Attr
from ...core.errors import TanktestError
from ...core.interpolation import merge_repeats, within
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.provenance import inherited
from ...theory.correlation.at_speed import ADDED_RESISTANCE, speed_of
from ...theory.correlation.tolerances import Tolerances
from ...theory.correlation.verdicts import Misfit
from ..engine.outcome import Outcome, picture
from ..predictor import Predictor
from .measured import typical_amplitude

PREDICTED_RESISTANCE = "predicted_added_resistance"  # the result that holds the curve
RESISTANCE_CHANNEL = "added resistance"  # its name among the verdicts
ENDS = (f"{ADDED_RESISTANCE}_low", f"{ADDED_RESISTANCE}_high")


def measured_resistance(rao: xr.Dataset) -> xr.Dataset | None:
    """The points of a group that have an added resistance."""
    if ADDED_RESISTANCE not in rao or not (known := np.isfinite(rao[ADDED_RESISTANCE].values)).any():
        return None
    points = rao[[name for name in (ADDED_RESISTANCE, *ENDS) if name in rao]].isel(frequency=known)
    return points.drop_attrs(deep=False).assign_attrs(_stated(rao))


def _stated(rao: xr.Dataset) -> dict[str, object]:
    kept = {key: value for key, value in inherited(rao).items() if key != Attr.WARNINGS}
    return kept | {Attr.KIND: ADDED_RESISTANCE, Attr.SPEED: speed_of(rao)}


def correlate_resistance(predictor: Predictor, measured: xr.Dataset, tolerances: Tolerances) -> Outcome:
    """The predicted curve, and each point beside it with the scores. Nothing, if none was measured."""
    if (points := measured_resistance(measured)) is None:
        return Outcome()
    frequency, heading = points["frequency"].values, predictor.course.heading
    amplitude = None if predictor.is_linear else typical_amplitude(points)
    try:
        curve = predictor.rao(heading, predictor.through(frequency), amplitude=amplitude, resistance=True)
        inside = within(frequency, curve["frequency"].values)
        if predictor.model and inside.any():  # a curve reaches further, and would warn of waves never run
            warned = predictor.rao(heading, frequency[inside], amplitude=amplitude, resistance=True)
        else:
            warned = curve
    except TanktestError as error:
        return Outcome(warnings=(Notice(WarningCode.NO_PREDICTION, str(error), RESISTANCE_CHANNEL),))
    if (line := measured_resistance(curve)) is None:
        message = "the table has none, so it is not compared. Add a column 'added resistance [N/m^2]'."
        return Outcome(warnings=(Notice(WarningCode.NO_PREDICTION, message, RESISTANCE_CHANNEL),))
    known, values = merge_repeats(line["frequency"].values, line[ADDED_RESISTANCE].values.astype(complex))
    predicted = np.where(within(frequency, known), np.interp(frequency, known, values.real), np.nan)
    rough = (one for one in warnings_of(warned) if one.code == WarningCode.ADDED_RESISTANCE_ROUGH)
    notices = tuple(replace(one, channel=RESISTANCE_CHANNEL) for one in rough)
    results = {PREDICTED_RESISTANCE: line, ADDED_RESISTANCE: _scored(points, predicted, tolerances)}
    return Outcome(results, warnings=notices)


def _scored(points: xr.Dataset, predicted: Floats, tolerances: Tolerances) -> xr.Dataset:
    measured, scored = points[ADDED_RESISTANCE].values, np.isfinite(predicted)
    margin = (
        np.nan_to_num((points[ENDS[1]] - points[ENDS[0]]).values / 2) if ENDS[0] in points else 0 * measured
    )
    allowed = tolerances.drift * np.abs(measured) + tolerances.floor * np.abs(measured).max() + 1e-100
    errors, margins = (
        np.array([np.minimum(one / allowed, 1e6), 0 * allowed])
        for one in (np.nan_to_num(np.abs(predicted - measured)), margin)
    )
    misfit, ours, theirs = Misfit(errors, margins, allowed), measured[scored], predicted[scored]
    scores = dict.fromkeys(("bias", "nrmse", "uncertainty", "peak_ratio"), np.nan)
    if ours.any():
        size = np.linalg.norm(ours)
        scores["bias"] = (theirs - ours).sum() / np.abs(ours).sum()
        scores["nrmse"] = float(np.linalg.norm(theirs - ours) / size)
        scores["uncertainty"] = float(np.linalg.norm(margin[scored]) / size) or np.nan
        scores["peak_ratio"] = np.abs(theirs).max() / np.abs(ours).max()
    result = points.assign({name: ((), value, {Attr.UNITS: "1"}) for name, value in scores.items()}).assign(
        predicted=points[ADDED_RESISTANCE].copy(data=predicted),
        points=((), np.int32(scored.sum()), {Attr.UNITS: "1"}),
    )
    verdicts = ("frequency", np.array(misfit.point_verdicts(scored), object))
    return result.assign_coords(point_verdict=verdicts).assign_attrs(verdict=misfit.verdict(scored))


def draw_resistance(
    panels: Mapping[str, tuple[xr.Dataset, Mapping[str, xr.Dataset]]],
    abscissa: str,
    units: str,
    length: float | None,
) -> Outcome:
    """A panel for each group, by its label: its points, and the curves by prediction."""
    from ..figures.drift import plot_added_resistance
    from ..figures.rao_axes import RaoAxes

    figure = plot_added_resistance(panels, RaoAxes.checked(abscissa, units, length, per_slope=False))
    has_bars = any(ENDS[0] in points for points, _ in panels.values())
    sentences = [
        "Added resistance in regular waves, per wave amplitude squared.",
        f"Points are measured{', with 95 % intervals' * has_bars}.",
        "Lines are predicted." * any(curves for _, curves in panels.values()),
    ]
    return Outcome(pictures={ADDED_RESISTANCE: picture(" ".join(filter(None, sentences)), figure)})
