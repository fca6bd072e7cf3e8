"""Working out a whole report, and writing its files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from ...core.errors import NoResultError
from ...core.notices import Notice, warnings_of
from ..engine.jobs import JobRunner, Progress
from ..engine.outcome import Outcome
from ..engine.workers import Workers
from ..formats.documents import Publisher, contents_hash
from ..formats.editions import Editions
from ..formats.file_names import distinct_names
from ..formats.output_folder import OutputFolder
from ..formats.results_file import write_results
from ..formats.spreadsheets import TableSheet, csv_bytes, sheet_of
from ..formats.workbook import workbook_bytes
from ..predictor import model_of
from ..report.document import Document, Figure, ReportTable, Section, plain, walk
from ..report.explanations import diagnoses
from ..report.outline import compose, sections_of
from ..report.statistics import statistics_files
from ..report.summary.findings import FAILURES, Findings, findings
from ..study import Study
from .last_report import OF_THE_FILES, Report
from .overlay_stage import drawing
from .stages import carry_out


@dataclass(frozen=True)
class _Draft:
    """The words and the tables, which need not wait for the overlays."""

    errors: dict[str, list[str]]
    findings: Findings
    sections: list[Section]
    table_files: Callable[[], dict[str, bytes]]

    @classmethod
    def of(cls, study: Study, workers: Workers) -> "_Draft":
        simulated = study.simulated
        not_shown = [sheet_of(table, simulated) for table in statistics_files(study)]
        found = findings(study)
        sections = sections_of(study, found)
        shown = [sheet_of(block, simulated) for block in walk(sections) if isinstance(block, ReportTable)]
        return cls(study.errors(), found, sections, workers.beside(partial(_table_files, shown + not_shown)))


def make_report(
    study: Study, runs: Mapping[str, Outcome], runner: JobRunner, publisher: Publisher, output: OutputFolder
) -> Report:
    """Fill a new study, and write all that shows it. `runs` is what `start_runs` gave."""
    folder = output.path
    carry_out(study, runner, runs)
    with drawing(study, runner):
        write_results(study, folder / "results.nc", runner.cache)
        draft = _Draft.of(study, runner.workers)
    if study.errors() != draft.errors:  # an overlay failed, and the report must say so
        draft = _Draft.of(study, runner.workers)
    document = compose(study, draft.sections, publisher.logo)
    output.write(_sea_table_files(study) | _figure_files(document))
    _write_updated_models(study, output)
    rendered, unmade = _rendered(document, publisher, runner.progress)
    editions = Editions(output, contents_hash(document))
    output.write(draft.table_files())
    editions.publish(rendered)
    output.remove_stale()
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
        findings=tuple(
            plain(item) for title, items in draft.findings.items() if title != FAILURES for item in items
        ),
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


def _table_files(sheets: list[TableSheet]) -> dict[str, bytes]:
    names = distinct_names(sheet.name for sheet in sheets)
    files = {f"tables/{name}.csv": csv_bytes(sheet) for name, sheet in zip(names, sheets, strict=True)}
    return files | {"tables.xlsx": workbook_bytes(sheets)}


def _sea_table_files(study: Study) -> dict[str, bytes]:
    in_seas = {f"irregular rao {label}": one for label, one in study.sea_tables.items() if not one.error}
    pairs = zip(distinct_names(in_seas), in_seas.values(), strict=True)
    return {f"tables/{name}.csv": outcome.content for name, outcome in pairs}


def _figure_files(document: Document) -> dict[str, bytes]:
    figures = [block for block in walk(document.sections) if isinstance(block, Figure)]
    files: dict[str, bytes] = {}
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
