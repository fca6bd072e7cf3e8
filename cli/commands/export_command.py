"""`tanktest export`"""

from pathlib import Path

import click

from ...acquisition.readers.exporting import export_run
from ...core.errors import InputError
from ...core.notices import counted, warnings_of
from ...core.provenance import is_simulated
from ...core.run import channel_names
from ..output import json_option, print_json, print_warnings
from ..records import Record, record_options


@click.command()
@record_options
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A .csv or .mat file.",
)
@click.option("--overwrite", is_flag=True, help="Replace the file if it exists.")
@json_option
def command(record: Record, output: Path, overwrite: bool, as_json: bool) -> None:
    """Write a run as CSV or a MATLAB file, in SI."""
    if output.resolve() in [path.resolve() for path in record.paths]:
        raise InputError(f"{output}: is being read, and is never replaced. Give -o another name.")
    run = record.at_size(record.read_channels())
    export_run(run, output, overwrite=overwrite)
    if as_json:
        print_json(
            {"output": output, "channels": channel_names(run)}, warnings_of(run), simulated=is_simulated(run)
        )
    else:
        click.echo(f"{record.name} -> {output}: {counted(len(channel_names(run)), 'channel')}")
        print_warnings(warnings_of(run), simulated=is_simulated(run))
