"""`tanktest report`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import click

from ...campaigns.engine import jobs
from ...campaigns.engine.workers import Workers, local_cores, tune_memory
from ...campaigns.formats.documents import chosen_formats
from ...campaigns.pipeline.last_report import OF_THE_FILES, Report
from ...campaigns.pipeline.reporting import report_with
from ...campaigns.pipeline.watching import changes
from ...core.errors import TanktestError
from ..output import json_option, print_json, print_warnings


@contextmanager
def progress_bar() -> Iterator[jobs.Progress]:
    """A bar on a terminal, and nothing in a log or a pipe."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    bar = Progress(*columns, console=console, transient=True)
    task = bar.add_task("", total=None)

    def show(stage: str, done: int, total: int) -> None:
        bar.update(task, description=stage, completed=done, total=total)
        bar.start()  # no sooner, since its thread would keep the workers from being forked

    console.print("reading", end="\r")
    try:
        yield show
    finally:
        bar.stop()


def print_report(report: Report, as_json: bool = False) -> None:
    """The findings, what failed, and where the report is."""
    if as_json:
        left_out = ("warnings", "simulated", "_errors")
        result = {key: value for key, value in asdict(report).items() if key not in left_out}
        by_source = {
            name: [asdict(notice) for notice in notices] for name, notices in report.warnings.items()
        }
        notices = [notice for found in report.warnings.values() for notice in found]
        print_json(result | {"warnings_by_source": by_source}, notices, simulated=report.simulated)
        return
    for finding in report.findings:
        click.echo(f"- {finding}")
    print_warnings(report.warnings.get(OF_THE_FILES, ()), simulated=report.simulated)
    for names, why in report._errors:
        what = names[0] if len(names) == 1 else f"runs {', '.join(n.removeprefix('run ') for n in names)}"
        click.secho(f"Failed, {what}: {why}", fg="red", err=True)
    good = sum(f"run {name}" not in report.failures for name in report.runs)
    cached = len(report.runs) - len(report.analysed)
    click.echo(
        f"Wrote {', '.join(map(str, report.documents))}: {good} of {len(report.runs)} runs"
        + (f", {cached} from the cache." if cached else ".")
    )


def run_report(
    campaign: Path,
    folder: Path,
    workers: Workers | None = None,
    as_json: bool = False,
    formats: tuple[str, ...] = ("html",),
) -> Report:
    """Write the report with a progress bar, and print its outcome."""
    with progress_bar() as progress, Workers(local_cores(), may_fork=True) as own:
        report = report_with(workers or own, campaign, folder, progress, formats)
    print_report(report, as_json)
    return report


@click.command()
@click.argument("campaign", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="By default, 'report' beside the campaign file.",
)
@click.option(
    "--format",
    "formats",
    multiple=True,
    default=["html"],
    metavar="LIST",
    help="Any of html, pdf and docx, such as html,pdf. By default, html.",
)
@click.option(
    "--workers", type=click.IntRange(min=1), help="Processes to use; by default, one for each core."
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on a Dask cluster that sees the files at the same paths."
)
@click.option("--watch", is_flag=True, help="Update the report as recordings finish, until Ctrl-C.")
@json_option
def command(
    campaign: Path,
    output: Path | None,
    formats: tuple[str, ...],
    workers: int | None,
    scheduler: str | None,
    watch: bool,
    as_json: bool,
) -> None:
    """Analyse a campaign and write its report, results.nc, tables and figures.

    Exits with 1 if a run or a prediction failed; the report is still written, and says which.
    """
    formats = chosen_formats(formats)
    tune_memory()
    folder = output or (campaign if campaign.is_dir() else campaign.parent) / "report"
    with Workers(workers or local_cores(), scheduler, may_fork=True) as pool:
        if not watch:
            raise SystemExit(1 if run_report(campaign, folder, pool, as_json, formats).failures else 0)
        with suppress(KeyboardInterrupt):
            for _ in changes(campaign):
                try:
                    run_report(campaign, folder, pool, as_json, formats)
                except TanktestError as error:  # a file caught half edited must not end the watch
                    click.echo(f"Error: {error}", err=True)
                click.echo(f"{datetime.now():%H:%M:%S} Watching for changes. Ctrl-C stops.", err=True)
