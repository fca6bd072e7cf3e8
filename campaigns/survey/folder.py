"""Sorting a lab's folder into records and other files."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import xarray as xr

from ...acquisition.readers.channel_units import with_units
from ...acquisition.readers.reading import read_run
from ...acquisition.readers.recognition import format_of
from ...analysis.quality.continuity import unwrapped
from ...analysis.response.underway.carriage import find_carriage
from ...core.conventions import Attr
from ...core.errors import InputError, TanktestError
from ...core.names import fold
from ...core.run import channel_names, select_window, unit_of
from ..config.run_list import natural_order, usual_id
from .proposal import RecordLook
from .role_names import role_by_name, units_by_ending
from .signals import FEWEST_SAMPLES, signal_of

_NO_RECORDS = {
    "a picture or a video": ".jpg .jpeg .png .gif .bmp .tif .tiff .heic .svg .mp4 .mov .avi .mkv .mts .wmv",
    "a document": ".pdf .doc .docx .odt .rtf .ppt .pptx .md .tex .html .htm .eml .msg",
    "a drawing or a mesh": ".dwg .dxf .stl .step .stp .igs .iges .3dm .gdf .obj",
    "an archive; unpack it if it holds records": ".zip .7z .rar .tar .gz .tgz",
    "a program or its settings": ".py .m .ipynb .vi .exe .dll .bat .sh .ini .cfg .json .xml .yaml .yml .toml",
    "a solver's file; name it under [solver] in a model file": ".1 .2 .3 .4 .7 .8 .9 .10d .11d .12d .12s "
    ".hst .mmx .pot .frc .tec .ah1 .lis",
    "a companion of another file": ".tdms_index .bak .tmp .lnk .db",
}
_OF_SEA_TRIALS = ("datawell", "spotter", "nmea_log")
_OF_RESULTS = re.compile(r"(?<![a-z])(?:rao|amplitude|phase|period|frequency|omega)(?![a-z])")
_SAME_LENGTH = 0.5  # of the longer; two instruments of one run are started and stopped by hand
_SAME_VALUES = 1e-3  # of a channel's deviation; allows for an export that has fewer digits
_SLOWEST_RATE = 0.4  # Hz; slower tables log the weather or list the runs
_FEWEST_SWINGS = 10  # of some channel in a table with no clock; fewer make a curve, and no record


@dataclass
class FolderContents:
    """`unread` are files that may be records, but could not be read. They are passed over too."""

    records: list[RecordLook] = field(default_factory=list)
    passed_over: dict[Path, str] = field(default_factory=dict)
    unread: list[Path] = field(default_factory=list)


def look_through(
    folder: Path, skipped: Collection[Path], progress: Callable[[int, int], None]
) -> FolderContents:
    """Read every file below the folder, one at a time. Hidden files and those `skipped` are not listed."""
    contents = FolderContents()
    files = [file for file in _files(folder, contents.passed_over) if file not in skipped]
    failed = []
    for done, file in enumerate(files):
        progress(done, len(files))
        try:
            found = _look_at(file)
        except Exception as error:  # noqa: BLE001 - anything may lie in a folder, and must not stop the rest
            found = str(error).removeprefix(str(file)).lstrip(":, ") or type(error).__name__
            failed.append(file)
        if isinstance(found, str):
            contents.passed_over[file] = found
        else:
            contents.records.append(found)
    _drop_strangers(contents)
    _drop_copies(contents)
    contents.records = _with_distinct_ids(_joined(contents.records), folder)
    _drop_unrelated(contents)
    shapes = {_shape(file) for record in contents.records for file in record.files}
    contents.unread = [file for file in failed if _shape(file) in shapes]
    if contents.records:  # why a read-me is no table helps nobody
        contents.passed_over |= {file: "not a record" for file in failed if file not in contents.unread}
    return contents


def _shape(file: Path) -> tuple[str, bool]:
    """Files of one ending that are both numbered, or both not, are likely to be of one sort."""
    return file.suffix.lower(), bool(re.search(r"\d", file.stem))


def _files(folder: Path, passed_over: dict[Path, str]) -> Iterator[Path]:
    def unlisted(error: OSError) -> None:
        passed_over[Path(error.filename)] = f"a folder that cannot be read ({error.strerror})"

    visited = {folder.resolve()}
    for root, folders, names in os.walk(folder, onerror=unlisted, followlinks=True):
        here = Path(root)
        if here != folder and "results.nc" in names and {"tables", ".cache"} & set(folders):
            passed_over[here] = "an earlier report"
            folders.clear()
            continue
        # A link may lead back to a folder that has been read.
        new = {(here / name).resolve(): name for name in folders if not name.startswith((".", "__"))}
        folders[:] = sorted((name for path, name in new.items() if path not in visited), key=natural_order)
        visited |= set(new)
        shown = sorted((name for name in names if not name.startswith((".", "~$"))), key=natural_order)
        yield from (here / name for name in shown)


def _look_at(file: Path) -> RecordLook | str:
    """The record in a file, or why it holds none."""
    for what, endings in _NO_RECORDS.items():
        if file.suffix.lower() in endings.split():
            return what
    if not file.is_file():
        return "not a file, or a link that leads nowhere"
    if format_of(file, None) in _OF_SEA_TRIALS:
        return "a record from the sea; analyse it with `tanktest trial`"
    try:
        run, timed = read_run(file), True
    except InputError as error:
        if "--rate" not in str(error):
            raise
        run, timed = read_run(file, rate=1), False
    names = channel_names(run)
    if 2 * sum(bool(_OF_RESULTS.search(fold(name))) for name in names) >= len(names):
        return "a table of results"
    record = look_of(file, unwrapped(run), timed)
    if not record.signals:
        return f"a table of under {FEWEST_SAMPLES} rows"
    if timed and record.duration * _SLOWEST_RATE > max(run.sizes.values()):
        return "sampled too slowly for a run"
    if not timed and max(one.swings.count for one in record.signals.values()) < _FEWEST_SWINGS:
        return replace(record, attrs=record.attrs | {"is_curve": True})
    return record


def look_of(file: Path, run: xr.Dataset, timed: bool) -> RecordLook:
    """A look at each channel of a record that has been read."""
    bare = [
        name for name in channel_names(run) if not {Attr.UNITS, Attr.SOURCE_UNITS} & run[name].attrs.keys()
    ]
    guessed = units_by_ending(bare)
    run = with_units(run, guessed) if guessed else run
    part = _at_steady_speed(run) if timed else run
    signals = {fold(name): one for name in channel_names(run) if (one := signal_of(part[name]))}
    duration = max(float(np.ptp(run[run[name].dims[0]].values)) for name in channel_names(run))
    return RecordLook(file.stem, (file,), signals, duration, dict(run.attrs), timed, guessed)


def _at_steady_speed(run: xr.Dataset) -> xr.Dataset:
    """A tow without its wait and its acceleration, which spread a regular wave over many periods."""
    for name in channel_names(run):
        unit = unit_of(run[name])
        if unit == "m/s" and (run[name].attrs.get(Attr.ROLE) or role_by_name(name, unit)) == "speed":
            with suppress(TanktestError):
                carriage = find_carriage(run, name)
                part = select_window(run, *carriage.steady) if carriage.steady and carriage.at_rest else run
                return part if part[name].size >= FEWEST_SAMPLES else run
    return run


def _drop_strangers(contents: FolderContents) -> None:
    """Tables with no clock, and simulations, are runs only among their like."""
    records = contents.records
    sure = [one for one in records if one.timed] or [one for one in records if "is_curve" not in one.attrs]
    known = {name for record in sure for name in record.signals}
    measured = {name for one in records if not one.attrs.get(Attr.SIMULATED) for name in one.signals}

    def why_not(record: RecordLook) -> str | None:
        if not record.timed and not known.issuperset(record.signals):
            return "a table with no time column; if it is a record, add it as a run with reading.rate"
        if record.attrs.get(Attr.SIMULATED) and measured and not measured.issuperset(record.signals):
            return "a simulation; to compare it with a run, add it under [[simulations]]"
        return None

    contents.passed_over |= {one.files[0]: why for one in records if (why := why_not(one))}
    contents.records = [one for one in records if one.files[0] not in contents.passed_over]


def _drop_unrelated(contents: FolderContents) -> None:
    """Beside records whose channels are known, one with none of those is a log of something else."""
    telling = [
        record
        for record in contents.records
        if any(role_by_name(one.name, one.unit) or one.stated.role for one in record.signals.values())
    ]
    known = {name for record in telling for name in record.signals}
    unrelated = [record for record in contents.records if known and known.isdisjoint(record.signals)]
    if len(unrelated) < len(telling):
        why = "it has no channel of the runs, and none whose role is known"
        contents.passed_over |= {file: why for record in unrelated for file in record.files}
        contents.records = [one for one in contents.records if one.files[0] not in contents.passed_over]


def _drop_copies(contents: FolderContents) -> None:
    """A backup or an export would pass for a repeat. The file in the commonest format is kept."""
    endings = Counter(record.files[0].suffix for record in contents.records)

    def preference(record: RecordLook) -> tuple[int, int, int]:
        file = record.files[0]
        return -endings[file.suffix], len(file.parts), len(file.name)

    kept: dict[frozenset[str], list[RecordLook]] = {}
    for record in sorted(contents.records, key=preference):
        alike = kept.setdefault(frozenset(record.signals), [])
        if first := next((other for other in alike if _is_copy(record, other)), None):
            contents.passed_over[record.files[0]] = f"a copy of {first.files[0].name}"
        else:
            alike.append(record)
    contents.records = [one for one in contents.records if one.files[0] not in contents.passed_over]


def _is_copy(record: RecordLook, other: RecordLook) -> bool:
    """Repeats of one wave may agree in every statistic, but never in their noise."""
    return math.isclose(record.duration, other.duration, rel_tol=1e-4) and all(
        abs(one.mean - other.signals[name].mean) <= _SAME_VALUES * one.deviation
        and np.allclose(one.bands, other.signals[name].bands, 10 * _SAME_VALUES, 0, equal_nan=True)
        for name, one in record.signals.items()
    )  # fmt: skip


def _joined(records: list[RecordLook]) -> list[RecordLook]:
    """Files with one run number and no channel in common come from several instruments of one run."""
    joined: list[RecordLook] = []
    places: dict[tuple[int, ...] | str, list[int]] = {}
    for record in records:
        alike = places.setdefault(_run_number(record.id), [])
        for index in alike:
            first = joined[index]
            lengths = sorted((first.duration, record.duration))
            if first.signals.keys().isdisjoint(record.signals) and lengths[0] > _SAME_LENGTH * lengths[1]:
                files, signals = (*first.files, *record.files), first.signals | record.signals
                name = (
                    usual_id(files)
                    if re.search(r"\d", usual_id(files))
                    else min(first.id, record.id, key=len)
                )
                joined[index] = replace(
                    first,
                    id=name,
                    files=files,
                    signals=signals,
                    guessed_units=first.guessed_units | record.guessed_units,
                )
                break
        else:
            alike.append(len(joined))
            joined.append(record)
    return joined


def _run_number(stem: str) -> tuple[int, ...] | str:
    numbers = re.findall(r"\d+", re.sub(r"(?i)(?<!\d)[36]d(?:of)?(?![a-z])", "", stem))
    return tuple(map(int, numbers)) or fold(stem)


def _with_distinct_ids(records: list[RecordLook], folder: Path) -> list[RecordLook]:
    """Where names repeat, the id takes in the folders, and then the ending."""

    def with_folders(record: RecordLook) -> str:
        return "-".join([*record.files[0].parent.relative_to(folder).parts, record.id])

    def with_ending(record: RecordLook) -> str:
        return f"{record.id}-{record.files[0].suffix.lstrip('.')}"

    def with_number(record: RecordLook) -> str:
        return f"{record.id}-{[id(one) for one in records].index(id(record)) + 1}"

    for longer in (with_folders, with_ending, with_number):
        counts = Counter(fold(record.id) for record in records)
        records = [replace(one, id=longer(one)) if counts[fold(one.id)] > 1 else one for one in records]
    return records
