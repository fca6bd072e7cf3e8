"""From a campaign file to its report, tables, figures and results."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ...core.errors import NoResultError
from ...core.files import PathLike, writing
from ...core.notices import Notice, warnings_of
from ...core.public.notebook import ShownInNotebooks
from ..config.campaign import Campaign, load_campaign
from ..engine.cache import Cache
from ..engine.jobs import JobRunner, Progress
from ..engine.workers import Workers
from ..formats import output_folder
from ..formats.documents import Publisher, chosen_formats, contents_hash
from ..formats.editions import Editions
from ..formats.file_names import distinct_names
from ..formats.output_folder import CACHE, OutputFolder
from ..formats.results_file import write_results
from ..formats.spreadsheets import csv_bytes, workbook_bytes
from ..predictor import model_of
from ..report.document import Document, Figure, ReportTable, plain, walk
from ..report.explanations import Diagnosis, diagnoses
from ..report.outline import compose
from ..report.statistics import statistics_files
from ..report.summary.findings import FAILURES, findings
from ..study import Study, Verdict
from .stages import carry_out, draw

OF_THE_FILES = "the report's files"  # the source of warnings that belong to no run or prediction


@dataclass(frozen=True)
class Report(ShownInNotebooks):
    """What `write_report` wrote, and what it found.

    Attributes
    ----------
    page : Path
        The first of `documents`.
    results : Path
        The file `results.nc`, whose groups `load` opens.
    runs : tuple of str
        The ids of the runs.
    analysed : tuple of str
        Those that were not in the cache.
    failures : dict
        Why each run, prediction or file that failed could not be done.
    findings : tuple of str
        The sentences of the summary.
    warnings : dict
        The warnings of each run or prediction, by its name.
    simulated : bool
        Whether any record is simulated.
    verdicts : tuple of Verdict
        One for each prediction and channel.
    diagnoses : tuple of Diagnosis
        The likely causes of disagreements, the likeliest first.
    documents : tuple of Path
        The page, the PDF and the Word file that were written.
    """

    page: Path
    results: Path
    runs: tuple[str, ...]
    analysed: tuple[str, ...]
    failures: dict[str, str]
    findings: tuple[str, ...]
    warnings: dict[str, tuple[Notice, ...]]
    simulated: bool
    verdicts: tuple[Verdict, ...] = ()
    diagnoses: tuple[Diagnosis, ...] = ()
    documents: tuple[Path, ...] = ()
    _errors: tuple[tuple[list[str], str], ...] = field(default=(), repr=False)  # each reason once, to print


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
        output.claim(*(f"report.{ending}" for ending in formats), "results.nc")
        runner = JobRunner(Cache(folder / CACHE), workers, progress)
        study = carry_out(campaign, runner)
        draw(study, runner, meanwhile=lambda: _write_results(study, folder))
        found = findings(study)
        document = compose(study, found, publisher.logo)
        output.write(_exports(document, study))
        _write_updated_models(study, output)
        rendered, unmade = _rendered(document, publisher, runner.progress)
        editions = Editions(output, contents_hash(document))
        editions.publish(rendered)
        output.remove_stale()
        runner.cache.close()
    outcomes = (*study.outcomes.items(), *study.updates.items(), *study.predicted())
    by_source = [(name, outcome.warnings) for name, outcome in outcomes]
    by_source += [(f"{name} of run {run}", one.warnings) for (name, run), one in study.simulations.items()]
    by_source += [(one.measurement, warnings_of(one.rao)) for one in study.groups if one.measurement]
    files = [study.campaign.path, *filter(None, [study.campaign.tables.setup])]
    by_source += [(file.name, tuple(study.campaign.warnings.get(file.name, ()))) for file in files]
    by_source.append((OF_THE_FILES, (*publisher.font_warnings(document), *editions.notices)))
    warnings: dict[str, tuple[Notice, ...]] = {}
    for name, notices in by_source:
        warnings[name] = tuple(dict.fromkeys((*warnings.get(name, ()), *notices)))
    return Report(
        page=editions.written[0],
        results=folder / "results.nc",
        runs=tuple(study.outcomes),
        analysed=tuple(map(str, runner.done["runs"])),
        failures=study.failures() | unmade,
        findings=tuple(plain(item) for title, items in found.items() if title != FAILURES for item in items),
        warnings={name: notices for name, notices in warnings.items() if notices},
        simulated=study.simulated,
        verdicts=tuple(study.verdicts()),
        diagnoses=diagnoses(study),
        documents=tuple(editions.written),
        _errors=(*study.errors_said_once(), *(([name], why) for name, why in unmade.items())),
    )


def _rendered(
    document: Document, publisher: Publisher, progress: Progress
) -> tuple[dict[str, bytes], dict[str, str]]:
    """Each format's file, and why any could not be made. The page stands in if there is no other."""
    files, unmade = {}, {}
    for done, ending in enumerate(publisher.formats):
        if ending != "html":
            progress(f"report.{ending}", done, len(publisher.formats))
        try:
            files[ending] = publisher.render(document, ending)
        except NoResultError as error:
            unmade[f"report.{ending}"] = str(error)
    return files or {"html": publisher.render(document, "html")}, unmade


def _write_results(study: Study, folder: Path) -> None:
    with writing(folder / "results.nc", overwrite=True) as partial:
        write_results(study, partial)


def _exports(document: Document, study: Study) -> dict[str, bytes]:
    blocks = list(walk(document.sections))
    tables = [block for block in blocks if isinstance(block, ReportTable)]
    tables += statistics_files(study)
    figures = [block for block in blocks if isinstance(block, Figure)]
    files = {"tables.xlsx": workbook_bytes(tables, document.simulated)}
    for name, table in zip(distinct_names(table.name for table in tables), tables, strict=True):
        files[f"tables/{name}.csv"] = csv_bytes(table, document.simulated)
    in_seas = {
        label: outcome.facts["csv"] for label, outcome in study.sea_tables.items() if not outcome.error
    }
    for name, text in zip(
        distinct_names(f"irregular rao {label}" for label in in_seas), in_seas.values(), strict=True
    ):
        files[f"tables/{name}.csv"] = text.encode()
    for name, figure in zip(distinct_names(figure.name for figure in figures), figures, strict=True):
        files |= {f"figures/{name}.svg": figure.picture.svg, f"figures/{name}.png": figure.picture.png}
    return files


def _write_updated_models(study: Study, output: OutputFolder) -> None:
    updated = [prediction for prediction in study.predictions if prediction.blind]
    for name, prediction in zip(
        distinct_names(prediction.blind or "" for prediction in updated), updated, strict=True
    ):
        from ...theory.updating.files import write_damping, write_model

        model, facts = model_of(prediction.table), study.updates[prediction.blind or ""].facts
        assert model is not None
        runs = ", ".join([*facts["decays"], *facts["fitted_runs"]])
        comment = f"Updated from the {'simulated ' if study.simulated else ''}runs {runs}."
        files = (f"updated/{name}.toml", f"updated/{name}-damping.csv")
        output.claim(*files)
        write_model(model, output.path / files[0], comment=comment, overwrite=True)
        write_damping(model, output.path / files[1], overwrite=True)
