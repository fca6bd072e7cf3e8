"""The `tanktest` command. A subcommand's module loads only when it is run, which keeps `--help` quick."""

import gc
import importlib
import logging
import os
import sys
from typing import Any

import click

from .code_pages import SPELLING

# An idle thread of OpenBLAS spins for 2 to this power of cycles. By default it takes a core from the workers.
_BLAS_WAIT = "20"
# Each command is `command` in the module commands/<name>_command.py.
_COMMANDS = {
    "Start": {
        "init": "Write a campaign file for a folder of your own records.",
        "demo": "Rehearse and report a simulated campaign, in a new folder.",
        "new": "Copy an example campaign into a folder.",
    },
    "Record": {
        "devices": "List NI hardware and serial ports, and check a set-up.",
        "calibrate": "Calibrate a sensor from steps, a turn-over or known loads.",
        "record": "Record a run.",
        "monitor": "Follow a recording from another terminal.",
        "recover": "Finish a run whose recording was interrupted.",
        "rehearse": "Record a campaign's runs in the virtual tank.",
    },
    "Look at a record": {
        "view": "Open a campaign or a record in the browser.",
        "info": "Show a record's rate, channels and faults.",
        "import": "Turn lab files into netCDF runs.",
        "export": "Write a run as CSV or a MATLAB file.",
        "align": "Bring streams with their own clocks onto one.",
        "stats": "Statistics of every channel, with impacts and line tensions.",
        "spectrum": "Spectra, wave heights and periods.",
        "decay": "Natural period and damping from a free decay.",
        "rao": "Response amplitude operators, in regular or irregular waves.",
        "reflection": "Incident and reflected waves from two or more gauges.",
        "trial": "Sea state and motions through a sea trial.",
        "scale": "Froude-scale a quantity, a run or an RAO.",
    },
    "Predict and report": {
        "predict": "Natural periods and RAOs from a model file.",
        "sweep": "Vary one parameter of a model and find its best value.",
        "report": "Analyse a campaign and write its correlation report.",
    },
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for group in _COMMANDS.values() for name in group]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        name = f"{__package__}.commands.{cmd_name}_command"
        if name not in sys.modules:
            os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", _BLAS_WAIT)  # it is read as numpy loads
            gc.disable()  # importing leaves little garbage, and looking for it takes a tenth of the time
            try:
                importlib.import_module(name)
                from ..core.public.lazy import settle_imports

                settle_imports()
            finally:
                gc.enable()
        command: click.Command = sys.modules[name].command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in _COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(10), summary) for name, summary in commands.items()])

    def invoke(self, ctx: click.Context) -> Any:
        from ..core.errors import TanktestError

        try:
            return super().invoke(ctx)
        except TanktestError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


class _Progress(logging.Handler):
    """Shows the steps of slow work on standard error. In a terminal, a step takes the place of the last."""

    def emit(self, record: logging.LogRecord) -> None:
        if sys.stderr.isatty() and record.levelno < logging.WARNING:
            click.echo(f"{record.getMessage():60}\r", err=True, nl=False)
        elif record.getMessage():
            click.echo(record.getMessage(), err=True)


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tanktest")
def main() -> None:
    """Test floating structures, from the sensor to the correlation report."""
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page must not fail on a channel's name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELLING)
    progress = logging.getLogger("tanktest.progress")
    progress.handlers, progress.propagate = [_Progress()], False
    progress.setLevel(logging.INFO)
