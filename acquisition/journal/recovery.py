"""Turning a journal into its run. The end of a recording and the recovery of one are this same code."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...core.conventions import Attr
from ...core.errors import InputError, NoResultError
from ...core.files import PathLike, patiently, sync_file
from ...core.netcdf import open_netcdf
from ...core.notices import Notice
from ...core.public.warning import warn_caller_of
from .export import read_checksums, write_run
from .files import lack_of_room, lock_run, part_path, run_of, unfinished_parts, unlock_run
from .frames import SUFFIX, journal_of, sync_folder
from .summary import Summary, summarise

_LONG_SCAN = 20.0  # seconds for which a virus scanner may hold a run, which can be of gigabytes


@dataclass(frozen=True)
class Finished:
    """A run that is now whole on the disk. `reason` says why it is incomplete, if it is."""

    path: Path
    samples: int
    seconds: float
    reason: str | None
    simulated: bool
    warnings: tuple[Notice, ...]


def recover(path: PathLike, *, output: PathLike | None = None) -> Path:
    """Finish an interrupted run from its journal, with any later parts of it.

    The run is marked incomplete, with the reason. No file is overwritten, and a live recording is refused.

    Parameters
    ----------
    path : path-like
        The run's file as it was given to `record`, or its journal.
    output : path-like, optional
        Another place for the run, such as a disk with more room.

    Returns
    -------
    Path
        The run's file.
    """
    parts = recover_parts(path, output)
    for part in parts:
        warn_caller_of(recover, part.warnings, part.path)
    written = [part.path for part in parts]
    return Path(output) if output is not None and Path(output) in written else run_of(Path(path))


def recover_parts(path: PathLike, output: PathLike | None = None) -> list[Finished]:
    """Finish each part that has a journal. The list is empty if the run is finished already."""
    run = run_of(Path(path))
    if run.is_dir():
        waiting = ", ".join(run_of(journal).name for journal in sorted(run.glob(f"*{SUFFIX}")))
        raise InputError(f"{run}: is a folder. Name a run in it. Unfinished: {waiting or 'none'}.")
    parts = unfinished_parts(run)
    if not parts:
        if not run.is_file():
            raise InputError(
                f"{run}: there is no such run, and no {journal_of(run).name}. Check the name and the folder."
            )
        return []
    locks = {part: lock_run(part) for part in parts.values()}
    try:
        if None in locks.values():
            raise InputError(
                f"{run}: is being recorded, and is left alone. Follow it with `tanktest monitor`, "
                "or stop it with Ctrl-C in its own terminal."
            )
        results = [finish(part, part_path(Path(output or run), number)) for number, part in parts.items()]
    finally:
        for part, lock in locks.items():
            if lock is not None:
                unlock_run(part, lock)
    if not any(results) and not run.exists():
        raise NoResultError(f"{run}: the recording stopped before its first sample. Record it again.")
    return [result for result in results if result]


def finish(run: Path, target: Path) -> Finished | None:
    """Write the run's journal to `target` and delete it; None if it was empty. The caller holds the lock."""
    journal = journal_of(run)
    summary = summarise(journal)
    if summary is None or not any(extent.count for extent in summary.extents):
        _delete(journal)
        return None
    # A kill between the renaming and the deleting leaves both files.
    if not _is_same_recording(target, summary):
        _write_checked(journal, summary, target)
    if not summary.damaged:
        _delete(journal)
    samples = next(extent.count for extent in summary.extents if extent.count)
    simulated = bool(summary.layout.attributes.get(Attr.SIMULATED))
    return Finished(target, samples, summary.seconds, summary.reason, simulated, tuple(summary.warnings()))


def _is_same_recording(target: Path, summary: Summary) -> bool:
    streams = zip(summary.layout.streams, summary.extents, strict=True)
    expected = {stream.dimension: extent.count for stream, extent in streams if extent.count}
    try:
        with open_netcdf(target) as file:
            same_id = getattr(file, Attr.RECORDING_ID, None) == summary.layout.attributes[Attr.RECORDING_ID]
            sizes = {name: len(dimension) for name, dimension in file.dimensions.items()}
        return same_id and sizes == expected and bool(read_checksums(target))
    except (OSError, RuntimeError):
        return False


def _write_checked(journal: Path, summary: Summary, target: Path) -> None:
    def refuse(problem: str) -> InputError:
        return InputError(
            f"{target}: {problem}. The samples are safe in {journal.name}. Correct that and run "
            f'`tanktest recover "{run_of(journal)}"`, or add `-o` and another place for the run.'
        )

    taken = "already exists, and is left as it is"
    if target.exists():
        raise refuse(taken)
    # A fixed name, so that the next attempt reuses the room that a killed one took.
    partial = target.with_name(f".{target.name}.partial")
    streams = zip(summary.layout.streams, summary.extents, strict=True)

    def rename() -> None:
        if target.exists():
            raise refuse(taken)
        partial.replace(target)

    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.unlink(missing_ok=True)
        if short := lack_of_room(target.parent, sum(s.run_bytes * extent.count for s, extent in streams)):
            raise refuse(short)
        written = write_run(journal, summary, partial)
        patiently(lambda: sync_file(partial), _LONG_SCAN)
        if read_checksums(partial) != written:
            raise refuse("did not read back as it was written; the disk may be full or failing")
        patiently(rename, _LONG_SCAN)
        sync_folder(target.parent)
    except PermissionError as error:
        raise refuse(
            f"cannot be written ({error.strerror}); the folder may be closed to you, "
            "or a virus scanner may hold the file"
        ) from None
    except (OSError, RuntimeError) as error:  # the netCDF library reports a full disk as a RuntimeError
        raise refuse(f"cannot be written ({error}); the disk may be full") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _delete(journal: Path) -> None:
    # On Windows a monitor may have it open for a moment. If it stays, `recover` removes it.
    with suppress(PermissionError):
        patiently(lambda: journal.unlink(missing_ok=True))
