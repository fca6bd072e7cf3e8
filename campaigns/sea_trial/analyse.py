"""A sea trial, from hours or months of files to each window's sea state, motions and predicted motions."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from ...core.errors import InputError
from ...core.files import PathLike
from ...core.names import fold
from ...core.units import to_si
from ...theory.model.model_file import Model, load_model
from ..engine.jobs import Progress, failure_text
from ..engine.outcome import Outcome
from ..engine.workers import Workers
from .batch import analyse_batch
from .files import SETTLING_OPTIONS, find_files
from .plan import Perform, TrialPlan, plan_trial
from .predicted import CampaignPrediction, with_predictions
from .response import band_edges
from .results import Gatherer
from .settings import Settings

TASKS_AT_ONCE = 128  # whose outcomes are held together
_READING = (*SETTLING_OPTIONS, "units", "encoding", "decimal", "date_order")


def analyse_sea_trial(
    files: PathLike | Iterable[PathLike],
    *,
    window: float | str = 1800.0,
    buoy: PathLike | Iterable[PathLike] = (),
    model: Model | PathLike | None = None,
    channels: str | Iterable[str] = (),
    roles: Mapping[str, str] | None = None,
    reading: Mapping[str, Any] | None = None,
    start: float | None = None,
    end: float | None = None,
    cutoff: float | None = None,
    heading: float | None = None,
    waves_from: float | None = None,
    speed: float | None = None,
    depth: float | None = None,
    sector: float = math.radians(30),
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Cut a sea trial into windows on UTC, and give the sea state and the motions in each.

    A bad file or window is a warning, and does not stop the rest.

    Parameters
    ----------
    files : path-like or list of path-like
        Files, folders or patterns of the body's instruments.
    window : float or str, default 1800.0
        The length of a window in s, or a text such as "20 min".
    buoy : path-like or list of path-like, optional
        Files, folders or patterns of a wave buoy nearby.
    model : Model or path-like, optional
        A model or its file. Its significant motions are predicted in each window's measured sea.
    channels : str or list of str, optional
        Those to analyse beside the waves and the heave. By default, all that have a role.
    roles : dict, optional
        What a channel measures, where its name does not say, as in `{"WP1": "wave"}`.
    reading : dict, optional
        Options of `read_run` for the files that need them, as in `{"rate": 20}`.
    start, end : float, optional
        The part to analyse, in s from the earliest file's start. By default, all.
    cutoff : float, optional
        The frequency in Hz above which acceleration is integrated. By default it is found in each window.
    heading : float, optional
        The direction to which the waves travel, in rad from the bow towards port. By default it comes from a
        compass channel and `waves_from`.
    waves_from : float, optional
        The bearing from which the waves come, in rad clockwise from north. By default, from a directional
        buoy.
    speed : float, optional
        The speed through the water in m/s. By default, from a speed channel.
    depth : float, optional
        The water depth in m. By default, that which the files state, or else deep water.
    sector : float, optional
        The width in rad of the headings whose RAOs are pooled. By default, 30 degrees.
    workers : int, default 1
        The number of processes. With more than one, call this under `if __name__ == "__main__":`.
    scheduler : str, optional
        The address of a Dask cluster that sees the same paths, in place of `workers`.
    progress : callable, optional
        Is called with the stage's name, the pieces done and their number.

    Returns
    -------
    xarray.Dataset
        In SI and radians; docs/formats.md lists every variable.

        - On `window`: `start` and `end` (s from the attribute `start_time`), `flags`, and where known
          `direction`, `spread`, `heading` and `speed`.
        - On `window` and `channel`: `hm0`, `h13` and `hmax` in the channel's `unit`, `tp`, `tm02` and `tz` in
          s, and `density` on `frequency` (Hz) too.
        - On `group`, `channel` and `frequency`: `rao_amplitude`, `rao_phase` and `rao_coherence`, for each
          heading and speed.
        - With a model: `predicted`, to compare with `hm0`.

    Notes
    -----
    Spectra are by the method of Welch (1967). Heave comes from the vertical acceleration, integrated by
    Fourier transform. docs/methods.md gives the rest.
    """
    if unknown := set(reading or ()) - set(_READING):
        raise InputError(f"reading has no option '{min(unknown)}'. Choose from: {', '.join(_READING)}.")
    model = model if model is None or isinstance(model, Model) else load_model(model)
    settings = Settings(
        window=to_si(window, "s"),
        channels=(channels,) if isinstance(channels, str) else tuple(channels),
        roles={fold(name): fold(role) for name, role in (roles or {}).items()},
        reading=dict(reading or {}),
        cutoff=cutoff, heading=heading, waves_from=waves_from, speed=speed, depth=depth, sector=sector,
    )  # fmt: skip
    own, nearby = find_files(files), find_files(buoy)
    if scheduler:  # its workers start in a folder of their own
        own, nearby = [path.absolute() for path in own], [path.absolute() for path in nearby]
    predictions = {} if model is None else {model.name or Path(model.source).stem: model}
    with Workers(workers, scheduler) as pool:
        perform = partial(_in_rounds, pool, progress or (lambda *_: None))
        return work_through(
            plan_trial(own, nearby, settings, perform, start, end), settings, predictions, perform
        )


def work_through(
    plan: TrialPlan,
    settings: Settings,
    predictions: Mapping[str, Model | CampaignPrediction],
    perform: Perform,
) -> xr.Dataset:
    """The planned windows, gathered in order so that the result does not depend on who worked them."""
    edges = band_edges(settings.window, max(file.rate for file in plan.files))
    gatherer, batches = Gatherer(plan, edges), plan.batches(settings.window)
    outcomes = perform("trial windows", [partial(analyse_batch, one, settings, edges) for one in batches])
    for batch, outcome in zip(batches, outcomes, strict=True):
        gatherer.add(batch, outcome)
    trial = gatherer.dataset()
    if not predictions:
        return trial
    return with_predictions(trial, predictions, perform)


def _in_rounds(
    workers: Workers, progress: Progress, stage: str, tasks: Sequence["partial[Outcome]"]
) -> Iterator[Outcome]:
    for first in range(0, len(tasks), TASKS_AT_ONCE):
        waiting: dict[int, Outcome] = {}
        following = 0
        for index, result in workers.run(
            [partial(_guarded, t) for t in tasks[first : first + TASKS_AT_ONCE]]
        ):
            waiting[index] = result if isinstance(result, Outcome) else Outcome(error=str(result))
            progress(stage, first + following + len(waiting), len(tasks))
            while following in waiting:
                yield waiting.pop(following)
                following += 1


def _guarded(task: "partial[Outcome]") -> Outcome:
    try:
        return task()
    except Exception as error:  # noqa: BLE001 - it becomes a warning, and the other files go on
        return Outcome(error=failure_text(error))
