"""The page, the PDF and the Word file in the report's folder. People edit, sign and send these.

So none that was changed is written over, none that is open is touched, and none that is out of date is left
to pass for current.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import count
from pathlib import Path

from ...core.files import sha256_of, writing
from ...core.notices import Notice, WarningCode
from .output_folder import OutputFolder

FORMATS = ("html", "pdf", "docx")
_EARLIER = "earlier"
_RECORD = ".editions.json"


def is_open(path: Path) -> bool:
    """Windows refuses to write to an open file. Elsewhere, Word and LibreOffice leave a mark beside it."""
    if not path.is_file():
        return False
    marks = [f"~${path.name[cut:]}" for cut in range(3)] + [f".~lock.{path.name}#"]
    if any(path.with_name(mark).exists() for mark in marks):
        return True
    try:
        path.open("r+b").close()
    except PermissionError:
        return True
    return False


class Editions:
    """Records each file's hash as it was written, and the `contents` of the report that it showed."""

    def __init__(self, output: OutputFolder, contents: str) -> None:
        self._output, self._contents = output, contents
        try:
            listed = json.loads((output.path / _RECORD).read_text(encoding="utf-8"))
            self._record = {name: (str(digest), str(shown)) for name, (digest, shown) in listed.items()}
        except (OSError, ValueError, TypeError, AttributeError):
            self._record = {}
        self.written: list[Path] = []
        self.notices: list[Notice] = []

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Write these formats, and deal with the files of earlier reports."""
        for ending, content in files.items():
            self._write(ending, content)
        for path in (path for ending in FORMATS for path in self._paths(ending)):
            if path not in self.written and path.is_file() and self._output.keep(path.name):
                self._check_leftover(path)
        with writing(self._output.path / _RECORD, overwrite=True) as partial:
            partial.write_text(json.dumps(self._record, indent=0), encoding="utf-8")

    def _paths(self, ending: str) -> Iterator[Path]:
        yield self._output.path / f"report.{ending}"
        yield from sorted(self._output.path.glob(f"report-new*.{ending}"))

    def _is_edited(self, path: Path) -> bool:
        if path.name not in self._record:
            return path.suffix != ".html"  # earlier releases kept no record of their page
        return sha256_of(path) != self._record[path.name][0]

    def _write(self, ending: str, content: bytes) -> None:
        usual = self._output.path / f"report.{ending}"
        others = (usual.with_stem(f"report-new{'' if n == 1 else f'-{n}'}") for n in count(1))
        path = usual
        while is_open(path) or (path != usual and path.exists() and not self._output.keep(path.name)):
            path = next(others)
        if path != usual:
            self._tell(
                f"{usual.name} is open in another program or is read-only, so it still holds the earlier "
                f"report. The new one is {path.name}. Close it before the next report."
            )
        self._output.claim(path.name)
        if path.is_file() and self._is_edited(path):
            self._tell(
                f"{path.name} was changed after it was written. It is kept as {self._set_aside(path)}."
            )
        self._output.write({path.name: content})
        self._record[path.name] = (hashlib.sha256(content).hexdigest(), self._contents)
        self.written.append(path)

    def _check_leftover(self, path: Path) -> None:
        has_successor = any(one.suffix == path.suffix for one in self.written)
        is_current = self._record.get(path.name, ("", ""))[1] == self._contents
        if (is_current and not has_successor) or (has_successor and path.stem == "report"):
            return
        remedy = "" if has_successor else f" To make it again, add {path.suffix[1:]} to --format."
        if is_open(path) or self._is_edited(path):
            self._tell(
                f"{path.name} is from an earlier report. It is open or was changed, so it stays.{remedy}"
            )
        elif has_successor:
            path.unlink()
        else:
            self._tell(f"{path.name} was out of date, and is now {self._set_aside(path)}.{remedy}")

    def _set_aside(self, path: Path) -> str:
        stem = f"{_EARLIER}/{path.stem}-{datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d-%H%M}"
        names = (f"{stem}{'' if n == 1 else f'-{n}'}{path.suffix}" for n in count(1))
        name = next(name for name in names if not (self._output.path / name).exists())
        with writing(self._output.path / name) as partial:
            partial.write_bytes(path.read_bytes())
        path.unlink()
        return name

    def _tell(self, message: str) -> None:
        self.notices.append(Notice(WarningCode.EARLIER_REPORT, message))
