"""A campaign: its file, with the runs listed and the channels described."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import BaseModel

from ...acquisition.config.setup_file import load_setup
from ...analysis.derived.expression import Expression, parse_expressions
from ...core.errors import InputError
from ...core.files import PathLike, sha256_of
from ...core.names import find_name
from ...core.notices import Notice
from ...core.public.notebook import ShownInNotebooks
from ...core.sensors import Sensor
from ...core.text import read_text
from ...core.toml_files import encoding_warnings, line_of, load_toml
from .campaign_file import CampaignFile, ChannelTable
from .derived_tables import DerivedTable, PointTable
from .run_list import Run, layered_channels, list_runs, matching_files


@dataclass(frozen=True)
class Derivation:
    """The channels that a campaign adds to its records. `expressions` are in an order that can be worked."""

    tables: dict[str, DerivedTable] = field(default_factory=dict)
    expressions: dict[str, Expression] = field(default_factory=dict)
    points: dict[str, PointTable] = field(default_factory=dict)


@dataclass(frozen=True)
class Campaign(ShownInNotebooks):
    """`tables` is the file as written; `channels` adds the sensors of its set-up file.

    `warnings` are those from reading the file and its logs, by a run's id or the file's own name.
    """

    path: Path
    sha256: str
    tables: CampaignFile = field(repr=False)
    runs: tuple[Run, ...]
    channels: dict[str, ChannelTable]
    warnings: dict[str, list[Notice]] = field(default_factory=dict)
    derivation: Derivation = field(default_factory=Derivation)

    def run(self, run_id: str) -> Run:
        """The run with this id."""
        runs = {run.id: run for run in self.runs}
        return runs[find_name(run_id, runs, what="run", where=str(self.path))]

    def files(self) -> set[Path]:
        """The campaign file and every file that it names."""
        return {self.path, *_paths_in((self.tables, self.runs))}

    @property
    def setup_path(self) -> Path:
        """The set-up file that records this campaign."""
        return self.tables.setup or self.path.with_name("setup.toml")


def _paths_in(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield from matching_files(value) if "*" in str(value) or "?" in str(value) else [value]
    elif isinstance(value, BaseModel):
        yield from _paths_in(vars(value))
    elif isinstance(value, dict | tuple):
        for item in filter(None, value.values() if isinstance(value, dict) else value):
            yield from _paths_in(item)


def load_campaign(path: PathLike) -> Campaign:
    """Read and check a campaign file, with its run logs and its set-up. No record is opened.

    Parameters
    ----------
    path : path-like
        The campaign's TOML file, or a folder that holds `campaign.toml`.

    Returns
    -------
    Campaign
        To pass to `write_report` or `rehearse`. Its contents may change between releases.
    """
    path = Path(path).absolute()  # workers on a cluster have another working folder
    if path.is_dir():
        path = path / "campaign.toml"
    tables = load_toml(path, CampaignFile)
    if stated := sorted({"id", "file", "pattern", "log"} & tables.defaults.model_fields_set):
        raise InputError(f"{path}, defaults: {stated[0]} names particular runs. Move it to a [[runs]] entry.")
    runs, warnings = list_runs(tables, path)
    for file in filter(None, (path, tables.setup)):
        if guessed := encoding_warnings(file):
            warnings[file.name] = list(guessed)
    sources = [source.name for source in tables.sources]
    names = [run.id for run in runs] + sources
    if repeated := [name for name in sources if names.count(name) > 1]:
        raise InputError(f"{path}: '{repeated[0]}' names two things. Give each prediction its own name.")
    recorded = load_setup(tables.setup).channels if tables.setup else {}
    sensors = {
        name: ChannelTable(**{key: getattr(channel, key) for key in Sensor.model_fields})
        for name, channel in recorded.items()
    }
    channels = layered_channels(sensors, tables.channels)
    return Campaign(path, sha256_of(path), tables, runs, channels, warnings, _derivation(tables, path))


def _derivation(tables: CampaignFile, path: Path) -> Derivation:
    lines, places = read_text(path).split("\n") if tables.derived else [], {}
    for name in tables.derived:
        line = line_of(["derived", name, "expression"], lines)
        places[name] = f"{path}{f', line {line}' if line else ''}, derived.{name}"
    texts = {name: table.expression for name, table in tables.derived.items()}
    return Derivation(tables.derived, parse_expressions(texts, places), tables.points)
