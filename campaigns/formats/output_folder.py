"""The report's folder. A re-run replaces what the last report wrote, and nothing else."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from ...core.errors import InputError
from ...core.files import writing

CACHE = ".cache"
_MANIFEST = ".written.json"


class OutputFolder:
    """Keeps a list of the files that are the report's own, so that a user's file is never taken for one."""

    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self.path = path
        # A file that the campaign now reads, such as an updated model, has become the user's.
        folder = path.resolve()
        self._inputs = {
            file.relative_to(folder).as_posix()
            for file in map(Path.resolve, inputs)
            if file.is_relative_to(folder)
        }
        self._written: set[str] = set()
        try:
            listed = json.loads((path / _MANIFEST).read_text(encoding="utf-8"))
            self._own = {name for name in listed if isinstance(name, str) and self._is_inside(name)}
        except (OSError, ValueError, TypeError):
            self._own = set()
        self._all_are_own = not self._own and self._holds_a_report()
        self._own -= self._inputs

    def _is_inside(self, name: str) -> bool:
        return not Path(name).anchor and ".." not in Path(name).parts

    def _holds_a_report(self) -> bool:
        with suppress(OSError), (self.path / "report.html").open("rb") as page:
            return b'<meta name="generator" content="tanktest' in page.read(500)
        return False

    def claim(self, *names: str) -> None:
        """Take these names for the report, before anything is written under them."""
        for name in names:
            if name in self._inputs:
                raise InputError(
                    f"{self.path / name}: the campaign reads this file, so the report will not write over "
                    "it. Copy it out of the report's folder, and name the copy."
                )
            if name not in self._own and not self._all_are_own and (self.path / name).exists():
                raise InputError(
                    f"{self.path / name}: already exists and is not part of an earlier report, so it is left "
                    "as it is. Choose another folder with -o, or move it."
                )
        self._own |= set(names)
        self._written |= set(names)
        self._list(self._own)

    def keep(self, name: str) -> bool:
        """Whether an earlier report wrote this file. If so, `remove_stale` will leave it."""
        is_own = name in self._own or (self._all_are_own and name not in self._inputs)
        if is_own:
            self.claim(name)
        return is_own

    def own_files(self) -> list[str]:
        """The names of the files that reports have written here, and that are still there."""
        return sorted(name for name in self._own if (self.path / name).exists())

    def _list(self, names: Iterable[str]) -> None:
        with writing(self.path / _MANIFEST, overwrite=True) as partial:
            partial.write_text(json.dumps(sorted(names), indent=0), encoding="utf-8")

    def write(self, files: dict[str, bytes]) -> None:
        """Write the files that changed."""
        self.claim(*files)
        for name, content in files.items():
            target = self.path / name
            is_as_long = target.is_file() and target.stat().st_size == len(content)
            if not (is_as_long and target.read_bytes() == content):
                with writing(target, overwrite=True, sync=False) as partial:
                    partial.write_bytes(content)

    def remove_stale(self) -> None:
        """Remove the files of the last report that this one no longer has, which would pass for current."""
        for name in self._own - self._written:
            with suppress(OSError):
                (self.path / name).unlink()
        self._list(self.own_files())


@contextmanager
def opened(path: Path, inputs: Iterable[Path]) -> Iterator[OutputFolder]:
    """The folder, made if need be, and held against a second report."""
    try:
        (path / CACHE).mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(path / CACHE / "lock").acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(
            f"{path}: another report is being written here. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be used as a folder ({error.strerror}). Choose another with -o."
        ) from None
    with lock:
        yield OutputFolder(path, inputs)
