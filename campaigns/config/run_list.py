"""From the `[[runs]]` entries of a campaign file to one entry for each run."""

import glob
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar

from ...core.conventions import Attr
from ...core.display_units import quantity_text
from ...core.errors import InputError
from ...core.names import find_name, matches, suggestion
from ...core.notices import Notice
from ...core.programme import Programme, RegularWave
from ...core.seas import SeaState
from ...core.toml_files import Table
from .campaign_file import CampaignFile, ChannelTable, Kind, ReadingTable, RunTable
from .conditions import Conditions
from .full_scale_runs import keys_at_model_scale
from .run_log import read_run_log

Layered = TypeVar("Layered", bound=Table)
_SAME_SPEED = 0.01  # of the speed: one order, typed in two units


class Run(RunTable):
    """One run of a campaign, with its id, its kind and the campaign's defaults filled in.

    `files` are all those of its record, and `file` is the first of them. Its keys are at model scale,
    even if they were typed at full scale; `clock_factor` then takes its times back to those of the file.
    `speed_shown` holds its speed as the report gives it, and `flows_shown` its wind and current.
    """

    id: str
    kind: Kind
    file: Path | None = None
    files: tuple[Path, ...] = ()
    clock_factor: float = 1.0
    speed_shown: str = ""
    flows_shown: str = ""

    @property
    def is_under_way(self) -> bool:
        """Whether the body is towed in waves, which the run's kind may tell without a `wave`."""
        return bool(self.speed) and self.kind in ("regular", "irregular", "waves", "extremes", "fixed_body")

    @property
    def partners(self) -> tuple[str, ...]:
        """The runs whose records its analysis reads."""
        return tuple(filter(None, (self.waves_alone, self.calm, *self.zero)))

    @property
    def programme(self) -> Programme:
        """What the tank does in this run."""
        return Programme.model_construct(**{key: getattr(self, key) for key in Programme.model_fields})

    def refuse_unrecorded(self) -> None:
        """Refuse a run that names no file, if its usual one is not there."""
        if self.file and "file" not in self.model_fields_set and not self.file.exists():
            raise InputError(f"{self.file}: not recorded yet. Record or rehearse the run, or give its file.")

    def without_names(self, message: str) -> str:
        """An error about this run as it would read of any other run."""
        for name in (*map(str, self.files), *(file.name for file in self.files)):
            message = message.replace(name, "FILE")
        message = message.replace(f"run '{self.id}'", "the run")
        return re.sub(r"^(?:(?:FILE|the run)[:,] )+", "", message)

    def attributes(self) -> dict[str, Any]:
        """What a recording of this run says of itself."""
        stated = {"run_id": self.id, "run_kind": self.kind, Attr.CONFIGURATION: self.configuration}
        return {key: value for key, value in stated.items() if value} | {Attr.HEADING: self.heading}


def layered(below: Layered, above: Table) -> Layered:
    """`below`, with every key that `above` states. Tables of channels are layered channel by channel."""
    stated = {key: getattr(above, key) for key in above.model_fields_set}
    if isinstance(below, RunTable) and isinstance(above, RunTable):
        stated["channels"] = layered_channels(below.channels, above.channels)
        stated["reading"] = layered(below.reading, above.reading)
    return below.model_copy(update=stated)


def layered_channels(
    below: dict[str, ChannelTable], above: dict[str, ChannelTable]
) -> dict[str, ChannelTable]:
    """The channels of both, matched by name in any letter case."""
    channels = dict(below)
    for name, table in above.items():
        known = next(iter(matches(name, below)), name)
        channels[known] = layered(channels.get(known, ChannelTable()), table)
    return channels


def list_runs(campaign: CampaignFile, path: Path) -> tuple[tuple[Run, ...], dict[str, list[Notice]]]:
    """Every run in the order given, each once, and the warnings about its log, by the run's id."""
    entries: dict[str, RunTable] = {}
    warnings: dict[str, dict[str, Notice]] = {}
    for number, given in enumerate(campaign.runs, start=1):
        where = f"{path}, runs[{number}]"
        for entry, notices in _expand(given, where):
            if not (name := _id_of(entry, entries)):
                raise InputError(f"{where}: names no run. Give it an id, a file, a pattern or a log.")
            only_leaves_out = not entry.use and entry.model_fields_set - {"notes"} == {"id", "use"}
            if only_leaves_out and name not in entries and not _usual_file(name, path.parent).exists():
                raise InputError(f"{where}: no run '{name}' to leave out. {suggestion(name, entries)}")
            if name in entries and entry.file not in (None, entries[name].file):
                raise InputError(
                    f"{where}: '{name}' is the id of both {_listed(entries[name])} and {_listed(entry)}. "
                    "Give one of them another id."
                )
            entries[name] = layered(entries.get(name, campaign.defaults), entry)
            # An entry that gives a key settles what the log left open about it.
            still_open = {
                key: n for key, n in warnings.get(name, {}).items() if key not in entry.model_fields_set
            }
            warnings[name] = still_open | notices
    runs = {name: _complete(name, entry, path, campaign) for name, entry in entries.items()}
    listed = tuple(_with_partners(run, runs, path) for run in runs.values())
    return listed, {name: list(notices.values()) for name, notices in warnings.items() if notices}


def own_entry(campaign: CampaignFile, path: Path, run_id: str) -> int | None:
    """The index of the entry that has the last word on a run. None if that is a pattern or a log."""
    names: dict[str, int | None] = {}
    for index, given in enumerate(campaign.runs):
        for entry, _ in _expand(given, str(path)):
            names[_id_of(entry, names)] = None if given.pattern or given.log else index
    return names[run_id]


def _id_of(entry: RunTable, earlier: Iterable[str]) -> str:
    """An entry with no file of its own amends the earlier run that it names, in any letter case."""
    name = entry.id or usual_id(_files_of(entry))
    amends = name and entry.file is None and entry.pattern is None
    return next(iter(matches(name, earlier)), name) if amends else name


def _files_of(entry: RunTable) -> tuple[Path, ...]:
    return (entry.file,) if isinstance(entry.file, Path) else entry.file or ()


def _listed(entry: RunTable) -> str:
    return " + ".join(map(str, _files_of(entry))) or "a run with no file"


def usual_id(files: Sequence[Path]) -> str:
    """The file's stem, or the words with which the stems of several begin."""
    words = zip(*(re.split(r"(?=[\W_])", file.stem) for file in files), strict=False)
    shared = "".join(own[0] for own in takewhile(lambda own: len(set(own)) == 1, words))
    return shared or (files[0].stem if files else "")


def _with_partners(run: Run, runs: dict[str, Run], path: Path) -> Run:
    """The run with the ids of its waves-alone, zero and calm runs as those spell them."""

    def found(key: str, name: str) -> str:
        return find_name(name, runs, what="run", where=f"{path}, {key} of run '{run.id}'")

    alone = found("waves_alone", run.waves_alone) if run.waves_alone and run.body != "absent" else None
    zeros = tuple(found("zero", name) for name in run.zero) if run.kind != "zero" else ()
    calm = (found("calm", run.calm) if run.calm else _calm_run(run, runs)) if run.is_under_way else None
    return run.model_copy(update={"waves_alone": alone, "zero": zeros, "calm": calm})


def _calm_run(run: Run, runs: dict[str, Run]) -> str | None:
    """The tow of the same speed and configuration that stands nearest in the list."""
    ids = list(runs)
    alike = [
        tow.id
        for tow in runs.values()
        if (tow.kind, tow.use, tow.configuration) == ("towing", True, run.configuration)
        and math.isclose(tow.speed or 0, run.speed or 0, rel_tol=_SAME_SPEED)
    ]
    return min(alike, key=lambda name: abs(ids.index(name) - ids.index(run.id)), default=None)


def _expand(entry: RunTable, where: str) -> Iterator[tuple[RunTable, dict[str, Notice]]]:
    if entry.log:
        of_records = ReadingTable(**entry.reading.model_dump(exclude_unset=True, exclude={"sheet"}))
        common = entry.model_copy(update={"reading": of_records})
        rows = read_run_log(entry.log, entry.reading.sheet)
        yield from ((layered(common, row), notices) for row, notices in rows)
    elif entry.pattern and entry.kind == "trial":
        yield entry.model_copy(update={"id": entry.configuration or "trial"}), {}
    elif entry.pattern:
        files = matching_files(entry.pattern)
        if not files:
            raise InputError(f"{where}: no file matches {entry.pattern}. Paths start at the campaign file.")
        yield from ((entry.model_copy(update={"file": file, "pattern": None}), {}) for file in files)
    else:
        yield entry, {}


def natural_order(file: Path | str) -> list[str]:
    """A key that sorts run 9 before run 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(file))]


def matching_files(pattern: Path) -> list[Path]:
    """The files that a pattern with * and ? names, with run 9 before run 10."""
    # Only * and ? are wild: folders often have brackets in their names.
    escaped = str(pattern).replace("[", "[[]")
    files = [Path(name) for name in glob.glob(escaped, recursive=True)]  # noqa: PTH207
    return sorted((file for file in files if file.is_file() and file.suffix != ".journal"), key=natural_order)


def _usual_file(name: str, folder: Path) -> Path:
    return folder / "runs" / (re.sub(r"[^\w.+ -]", "_", name).lstrip(".") + ".nc")


def _complete(name: str, entry: RunTable, path: Path, campaign: CampaignFile) -> Run:
    if entry.speed == 0 and entry.kind != "towing":  # a log's speed column, for a run at rest
        entry = entry.model_copy(update={"speed": None})
    files = _files_of(entry)
    if not files and entry.peaks is None and entry.pattern is None and not entry.has_own_readings():
        files = (_usual_file(name, path.parent),)
    values = {key: getattr(entry, key) for key in RunTable.model_fields}
    values |= {"id": name, "log": None, "kind": entry.kind or _implied_kind(entry)}
    values |= {"file": files[0] if files else None, "files": files}
    if entry.size == "full" and (scale := campaign.scale or 1) != 1 and values["kind"] != "trial":
        values |= keys_at_model_scale(entry, scale, f"{path}, run '{name}'")
        values["clock_factor"] = math.sqrt(scale)
    if values["kind"] == "fixed_body":
        values["body"] = "fixed"
    if values["kind"] == "wave_calibration":
        values["body"] = "absent"
    if values["speed"]:
        values["speed_shown"] = Conditions.of(campaign).speed_text(values["speed"])
    if speeds := {key: values[key] for key in ("wind", "current") if values[key]}:
        conditions = Conditions.of(campaign)
        factor = conditions.factor("m/s", "model")
        values["flows_shown"] = ", ".join(
            f"{key} {quantity_text(speed * factor, 'm/s', conditions.units)}" for key, speed in speeds.items()
        )
    return Run.model_construct(entry.model_fields_set, **values)


def _implied_kind(entry: RunTable) -> Kind:
    if entry.bench_kind:
        return entry.bench_kind
    if entry.release or entry.peaks:
        return "decay"
    if entry.forced:
        return "forced"
    if entry.speed is not None and entry.wave is None:
        return "towing"
    if isinstance(entry.wave, SeaState):
        return "wave_calibration" if entry.body == "absent" else "irregular"
    return "regular" if isinstance(entry.wave, RegularWave) else "waves"
