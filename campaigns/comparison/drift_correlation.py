"""A model's mean and slow drift beside those that a group of runs measured."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ...core.conventions import DOFS, LOADS, Attr
from ...core.errors import NoResultError, TanktestError
from ...core.notices import Notice, WarningCode, warnings_of
from ...core.results import result_channels
from ...theory.correlation.pairing import counterpart, motion_of
from ...theory.correlation.tolerances import Tolerances
from ...theory.correlation.verdicts import UNSCORED, Misfit
from ..config.conditions import Conditions
from ..engine.outcome import Outcome, picture
from ..kinds.wave_drift import DRIFT
from ..predictor import Prediction, Predictor

IN_REGULAR_WAVES, MEAN, SLOW = "mean drift of", "mean", "slow"  # each stands before a channel's name
_MINOR = 0.1  # of the largest motion or load; symmetry cancels such a channel, or cross-talk fills it


@dataclass(frozen=True)
class DriftRun:
    """`results` are a run's own, and `window` is its length in seconds, at model scale."""

    results: Mapping[str, xr.Dataset]
    window: float
    is_fixed: bool
    is_simulated: bool
    has_wind_or_current: bool


@dataclass(frozen=True)
class _Row:
    """At the report's scale. `from_rest` is false for a mean that counts from the sensor's own zero."""

    run: str
    quantity: str
    name: str
    unit: str
    measured: float
    margin: float
    predicted: float
    period: float
    from_rest: bool = True
    is_scored: bool = True
    is_long_enough: bool = True


class _Theory:
    """One model's drift, for the runs at one heading."""

    def __init__(self, predictor: Predictor, heading: float) -> None:
        self._predictor, self._heading = predictor, heading
        self.notices: list[Notice] = []
        system = predictor.system
        omega = np.clip(
            [math.sqrt(1 / self.size)], system.hydrodynamics.omega_range[0], system.highest_in_a_sea
        )
        self.loads = system.hydrodynamics.drift(omega, heading, np.zeros((1, 6), complex))

    @property
    def size(self) -> float:
        """A length of the body, at the model file's scale."""
        return float((self._predictor.system.body_mass / self._predictor.system.density) ** (1 / 3))

    def _own(self, value: xr.DataArray, unit: str) -> float:
        return float(value) * self._predictor.conditions.factor(unit, "model", self._predictor.size)

    def in_regular_waves(self, run: DriftRun) -> xr.Dataset:
        """The `mean` and the level `at_rest` of each channel."""
        from ...theory.drift.regular_waves import offsets_under

        wave, predictor = run.results["wave"], self._predictor
        period, amplitude = self._own(wave["wave_period"], "s"), self._own(wave["wave_amplitude"], "m")
        return offsets_under(
            predictor.system, period, self._heading, amplitude, predictor.table.at, fixed=run.is_fixed
        )

    def in_a_sea(self, run: DriftRun) -> xr.Dataset:
        """The same, and the `low_frequency_std`, for the sea that the run measured."""
        from ...theory.drift.in_a_sea import DriftResponse
        from ...theory.prediction.sea_spectra import sea_of

        predictor = self._predictor
        sea = sea_of(predictor.conditions.resized(run.results["sea"], "model", predictor.size))
        split = self._own(run.results["statistics"]["split"], "Hz")
        return DriftResponse(predictor.system, sea, self._heading, split).statistics(predictor.table.at)

    def rows(self, name: str, run: DriftRun) -> Iterator[_Row]:
        """One for each quantity of each channel that was both measured and predicted."""
        from ...theory.dynamics.modes import periods_of

        conditions, measured, wave = self._predictor.conditions, run.results[DRIFT], run.results.get("wave")
        found = self.in_a_sea(run) if wave is None else self.in_regular_waves(run)
        self.notices += [one for one in warnings_of(found) if one.code != WarningCode.NOT_MOORED]
        period = float(run.results["sea"]["tp"][0] if wave is None else wave["wave_period"])
        slowest = max(periods_of(self._predictor.system).values(), default=0.0)
        window = run.window * conditions.factor("s", "model", self._predictor.size)
        theories = _by_channel(found)
        for channel, own in _by_channel(measured).items():
            other = counterpart(channel, found) or counterpart(f"tension_{channel}", found)
            if other is None or (theory := theories[other])["unit"] != own["unit"]:
                continue
            unit, from_rest = str(own["unit"]), bool(np.isfinite(own["at_rest"]))
            up, across = (conditions.factor(unit, size) for size in ("model", self._predictor.size))
            # With no still water to count from, a tension is whole, and a motion starts from its zero.
            rest = float(theory["at_rest"]) if from_rest or other in DOFS else 0.0
            row = _Row(
                run=name,
                quantity=MEAN,
                name=channel,
                unit=unit,
                measured=up * float(own["mean"] - (own["at_rest"] if from_rest else 0)),
                margin=up * float(own["mean_margin"]),
                predicted=across * (float(theory["mean"]) - rest),
                period=period * conditions.factor("s", "model"),
                from_rest=from_rest,
                is_long_enough=run.is_fixed or window > slowest,  # or a swing passes for an offset
                is_scored=other not in DOFS or DOFS.index(other) in self.loads.modes,
            )
            # A zero run or a sensor's zero may or may not hold the offset from wind and current.
            is_of_waves = bool(own["starts_still"]) or not run.has_wind_or_current
            if wave is None:
                yield replace(row, is_scored=row.is_scored and is_of_waves)
                slow, margin = (up * float(own[key]) for key in ("slow", "slow_margin"))
                predicted = across * float(theory["low_frequency_std"])
                yield replace(
                    row, quantity=SLOW, measured=slow, margin=margin, predicted=predicted, from_rest=True
                )
            elif from_rest and row.is_scored:
                square = (float(wave["wave_amplitude"]) * conditions.factor("m", "model")) ** 2
                yield replace(
                    row,
                    quantity=IN_REGULAR_WAVES,
                    is_scored=is_of_waves,
                    unit=f"{unit}/m^2",
                    measured=row.measured / square,
                    margin=row.margin / square,
                    predicted=row.predicted / square,
                )


def _by_channel(result: xr.Dataset) -> dict[str, dict[Hashable, Any]]:
    """Each channel's single values."""
    columns = {name: one.values for name, one in result.variables.items() if one.dims == ("channel",)}
    return {
        channel: {name: values[row] for name, values in columns.items()}
        for row, channel in enumerate(result_channels(result))
    }


def _notable(rows: list[_Row], size: float) -> list[_Row]:
    """The rows of the channels that drift, by the test or by the theory."""
    peaks: dict[tuple[tuple[str, bool, bool], str], float] = {}

    def key(row: _Row) -> tuple[tuple[str, bool, bool], str]:
        return (row.quantity, row.unit.startswith("N"), row.from_rest), row.name

    for row in rows:
        lever = size if row.unit.startswith("rad") else 1 / size if motion_of(row.name) in LOADS[3:] else 1.0
        peaks[key(row)] = max(peaks.get(key(row), 0), lever * max(abs(row.measured), abs(row.predicted)))
    largest = {family: max(peak for (own, _), peak in peaks.items() if own == family) for family, _ in peaks}
    return [row for row in rows if peaks[key(row)] > _MINOR * largest[key(row)[0]]]


def _scored(rows: list[_Row], tolerances: Tolerances) -> xr.Dataset:
    measured, margin, predicted = np.array([(one.measured, one.margin, one.predicted) for one in rows]).T
    labels = np.array([f"{one.quantity} {one.name}" for one in rows], dtype=object)
    verdicts = np.full((2, len(rows)), UNSCORED, dtype=object)
    is_long = np.array([one.is_long_enough for one in rows])
    is_scored = np.array([one.is_scored for one in rows])
    for label in dict.fromkeys(labels[is_scored]):
        own = (labels == label) & is_scored
        # A whole tension is mostly pretension, which is known as well as any amplitude.
        is_whole = np.array([not one.from_rest and one.unit == "N" for one in rows])[own]
        fraction = np.where(is_whole, tolerances.amplitude, tolerances.drift)
        allowed = fraction * np.abs(measured[own]) + tolerances.floor * np.abs(measured[own]).max() + 1e-100
        error, spread = (
            np.array([one[own] / allowed, 0 * allowed]) for one in (np.abs(predicted - measured), margin)
        )
        misfit = Misfit(np.minimum(error, 1e6), np.minimum(spread, 1e3), allowed)
        verdicts[0, own], verdicts[1, own] = misfit.point_verdicts(is_long[own]), misfit.verdict(is_long[own])
    numbers = {
        "measured": measured,
        "measured_low": measured - margin,
        "measured_high": measured + margin,
        "predicted": predicted,
    }
    texts = {key: [getattr(one, key) for one in rows] for key in ("run", "quantity", "name", "unit")}
    texts |= {"label": list(labels), "verdict": list(verdicts[0]), "overall_verdict": list(verdicts[1])}
    return xr.Dataset(
        {key: xr.Variable("row", values, {Attr.CHANNEL_UNITS: "{unit}"}) for key, values in numbers.items()}
        | {key: xr.Variable("row", np.array(values, dtype=object)) for key, values in texts.items()}
        | {
            "period": xr.Variable("row", [one.period for one in rows], {Attr.UNITS: "s"}),
            "long_enough": xr.Variable("row", [one.is_long_enough for one in rows]),
            "from_rest": xr.Variable("row", [one.from_rest for one in rows]),
        }
    )


def correlate_drift(
    prediction: Prediction,
    runs: Mapping[str, DriftRun],
    heading: float,
    conditions: Conditions,
    tolerances: Tolerances,
) -> Outcome:
    """The result `drift`, with a row for each run, channel and quantity. A model with no drift gives none."""
    predictor, rows = Predictor(prediction.table, conditions), []
    if predictor.model is None or not (
        predictor.model.section or predictor.model.solver or predictor.model.panels
    ):
        return Outcome()
    try:
        theory = _Theory(predictor, heading)
    except NoResultError:
        return Outcome()
    except TanktestError as error:  # the RAOs do not depend on the drift files
        return Outcome(warnings=(Notice(WarningCode.NO_DRIFT, str(error)),))
    for name, run in runs.items():
        try:
            if "wave" in run.results or not run.is_fixed:
                rows += [row for row in theory.rows(name, run) if math.isfinite(row.predicted + row.measured)]
        except NoResultError as error:
            theory.notices.append(Notice(WarningCode.NO_DRIFT, f"run {name}: {error}"))
    notices = tuple({(one.code, one.channel): one for one in theory.notices}.values())
    if not (rows := _notable(rows, theory.size * predictor.length_factor)):
        return Outcome(warnings=tuple(one for one in notices if one.code == WarningCode.NO_DRIFT))
    stated = {
        Attr.KIND: DRIFT,
        Attr.SIMULATED: int(any(run.is_simulated for run in runs.values())),
        "drift_method": theory.loads.method,
    }
    result = conditions.resized(_scored(rows, tolerances).assign_attrs(stated), conditions.size)
    regular, pictures = result.isel(row=result["quantity"].values == IN_REGULAR_WAVES), {}
    if np.unique(regular["run"].values).size > 1:
        from ..figures.drift import plot_mean_drift

        caption = "Mean drift in regular waves, per wave amplitude squared. Bars are 95 % intervals."
        pictures[DRIFT] = picture(caption, plot_mean_drift(regular, prediction.name, conditions.units))
    return Outcome({DRIFT: result}, pictures, notices)
