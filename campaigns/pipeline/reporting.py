"""From a campaign file to its report, tables, figures and results."""

import importlib
from collections.abc import Iterable
from pathlib import Path

from ...core.files import PathLike
from ...core.notices import WarningCode
from ..config.campaign import Campaign, load_campaign
from ..engine.cache import Cache
from ..engine.jobs import JobRunner, Progress
from ..engine.workers import Workers
from ..formats import output_folder
from ..formats.documents import Publisher, chosen_formats
from ..formats.output_folder import CACHE
from .inputs import new_study
from .last_report import OF_THE_FILES, Report, input_files, inputs_key, last_report, remember_report
from .watching import stamps_of


def write_report(
    campaign: Campaign | PathLike,
    folder: PathLike,
    *,
    formats: str | Iterable[str] = "html",
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """Analyse a campaign, and write its report, `results.nc`, tables and figures.

    A run that cannot be analysed does not stop the others, so look at the result's `failures`.

    Parameters
    ----------
    campaign : Campaign or path-like
        The campaign file, or what `load_campaign` gives.
    folder : path-like
        Where to write. It keeps a cache, so a second call redoes only what has changed.
    formats : str or list of str, default "html"
        Any of "html", "pdf" and "docx", as a list or as a text such as "html,pdf".
    workers : int, default 1
        The number of processes. With more than one, call this under `if __name__ == "__main__":`.
    scheduler : str, optional
        The address of a Dask cluster that sees the same paths, in place of `workers`.
    progress : callable, optional
        Is called with the stage's name, the pieces done and their number.

    Returns
    -------
    Report
        The files' paths, with the `findings`, `verdicts`, `warnings` and `failures`.
    """
    chosen = chosen_formats(formats)
    with Workers(workers, scheduler) as pool:
        return report_with(pool, campaign, Path(folder), progress, chosen)


def report_with(
    workers: Workers,
    campaign: Campaign | PathLike,
    folder: Path,
    progress: Progress | None,
    formats: tuple[str, ...] = ("html",),
) -> Report:
    """`write_report`, with workers that are already there and formats from `chosen_formats`."""
    campaign = campaign if isinstance(campaign, Campaign) else load_campaign(campaign)
    publisher = Publisher.checked(formats, campaign.tables.report)
    with output_folder.opened(folder, campaign.files()) as output:
        output.claim(*(f"report.{ending}" for ending in formats), "results.nc", "tables.xlsx")
        study, cache = new_study(campaign), Cache(folder / CACHE)
        stamps = stamps_of(paths := input_files(study))
        inputs = inputs_key(study, paths, formats, output, cache)
        if (last := last_report(inputs, output, cache)) is not None:
            return last
        workers.expect(len(study.runs), _load_stages)
        from .stages import start_runs  # late, so that a report which is up to date loads little

        runner = JobRunner(cache, workers, progress)
        runs = start_runs(study, runner)
        from .outputs import make_report  # it loads while they are analysed

        workers.beside(_load_drawing)  # for an idle process; sooner, it would slow a new run
        report = make_report(study, runs, runner, publisher, output)
        # A failure is always tried again, and what is said of an earlier report's files is said once.
        told = {notice.code for notice in report.warnings.get(OF_THE_FILES, ())}
        is_settled = not (report.failures or runner.has_failures or WarningCode.EARLIER_REPORT in told)
        cache.drop_unused()
        if is_settled and stamps == stamps_of(input_files(study)):
            remember_report(report, inputs, output, cache)
        cache.store_hashes()
    return report


def _load_stages() -> None:
    importlib.import_module(".stages", __package__)


def _load_drawing() -> None:
    for name in ("..figures.overlay", "..engine.rendering"):
        importlib.import_module(name, __package__)
