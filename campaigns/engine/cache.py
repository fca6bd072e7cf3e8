"""Outcomes kept by the content of their inputs, their settings and the code that made them."""

import dataclasses
import hashlib
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from pydantic import BaseModel

from ...core.conventions import Attr
from ...core.errors import InputError
from ...core.files import sha256_of
from .outcome import Outcome
from .packing import DamagedError, as_json, pack, unpack

# A file changed twice within one tick of a coarse file system's clock would look unchanged.
_SETTLED_SECONDS = 3.0
_PLAIN = (str, int, float, type(None))
_LISTS = (list, tuple)


@cache
def code_fingerprint() -> str:
    """A hash of tanktest's source. The version alone would miss an upgrade from a git URL."""
    digest = hashlib.sha256()
    root = Path(__file__).parents[2]
    for package in ("core", "acquisition", "analysis", "theory", "campaigns", "cli"):
        files = (*(root / package).rglob("*.py"), *(root / package).glob("*/templates/*"))
        for file in sorted(files, key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@cache
def _library_versions() -> tuple[str, ...]:
    return tuple(metadata.version(name) for name in ("numpy", "scipy", "matplotlib"))


class Cache:
    """A folder of checksummed entries. One that is damaged counts as absent, and is made again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._used: set[str] = set()
        # Like every key, it holds the code's fingerprint: another release's entry may have another shape.
        self._hashes_key = f"file-hashes-{code_fingerprint()[:16]}"
        known = self.load(self._hashes_key)
        self._known_hashes: dict[str, list[Any]] = known.facts["file_hashes"] if known else {}
        self._hashes: dict[str, list[Any]] = {}

    def has(self, key: str) -> bool:
        """Whether anything is stored under this key, whole or not."""
        return (self._folder / f"{key}.entry").exists()

    def load(self, key: str) -> Outcome | None:
        """The outcome stored under this key, if it is whole."""
        self._used.add(key)
        try:
            content, heading = (self._folder / f"{key}.entry").read_bytes(), key.encode() + b"\n"
            return unpack(memoryview(content)[len(heading) :]) if content.startswith(heading) else None
        except (OSError, DamagedError):
            return None

    def store(self, key: str, packed: bytes) -> None:
        """Keep an outcome. The checksum catches a write that is cut short, so none is synced."""
        self._used.add(key)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / f"{key}.entry").write_bytes(key.encode() + b"\n" + packed)
        except OSError as error:
            raise InputError(
                f"{self._folder}: cannot be written ({error.strerror}). Free some space, or choose another "
                "folder."
            ) from None

    def file_hash(self, path: Path) -> str | None:
        """A file's SHA-256, read again only if its size, times or identity changed. None if unreadable."""
        try:
            status = path.stat()
            stamp = _stamp(status)
            known = self._hashes.get(str(path)) or self._known_hashes.get(str(path))
            if known and known[:-1] == stamp:
                self._hashes[str(path)] = known
                return str(known[-1])
            digest = sha256_of(path)
        except (OSError, InputError):
            return None
        if time.time() - max(status.st_mtime, status.st_ctime) > _SETTLED_SECONDS:
            self._hashes[str(path)] = [*stamp, digest]
        return digest

    def key(self, *parts: object) -> str:
        """A hash of settings and data. A path stands for its file's name and content."""
        digest = hashlib.sha256(repr((code_fingerprint(), _library_versions())).encode())
        digest.update(repr(self._plain(parts)).encode())
        return digest.hexdigest()[:40]

    def _plain(self, value: object) -> object:
        if isinstance(value, _PLAIN):
            return value
        if isinstance(value, _LISTS):
            return [one if isinstance(one, _PLAIN) else self._plain(one) for one in value]
        if isinstance(value, dict):
            return [(key, one if isinstance(one, _PLAIN) else self._plain(one)) for key, one in value.items()]
        return self._plain_object(value)

    def _plain_object(self, value: object) -> object:
        if isinstance(value, bytes):
            return hashlib.sha256(value).digest()
        if isinstance(value, Path):
            return value.name, self.file_hash(value)
        if isinstance(value, xr.Dataset):
            # The history holds the time of day, which changes no result.
            attributes = {key: item for key, item in value.attrs.items() if key != Attr.HISTORY}
            digest, described = hashlib.sha256(), []
            for name, variable in value.variables.items():
                values = variable.values
                described.append((name, variable.dims, values.shape, values.dtype.str, variable.attrs))
                digest.update(
                    repr(values.tolist()).encode() if values.dtype.kind in "OT" else values.tobytes()
                )
            digest.update(as_json(described))
            return self._plain(attributes), digest.hexdigest()
        if isinstance(value, np.ndarray | np.generic):
            if value.dtype.kind in "OUST" or value.size < 8:
                return value.tolist()
            return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, BaseModel):
            return self._plain(vars(value)), sorted(value.model_fields_set)
        if dataclasses.is_dataclass(value):
            return self._plain(
                {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
            )
        if isinstance(value, Mapping):
            return self._plain(dict(value))
        raise TypeError(f"a {type(value).__name__} cannot be part of a cache key")

    def entry_stamps(self, but: str) -> list[list[int]]:
        """What changes when an outcome is added, removed or written over."""
        entries = sorted(self._folder.glob("*.entry"), key=str)
        return [_stamp(entry.stat()) for entry in entries if entry.stem not in (but, self._hashes_key)]

    def store_hashes(self) -> None:
        """Remember the hashes of the files that were met."""
        self.store(self._hashes_key, pack(Outcome(facts={"file_hashes": self._hashes})))

    def drop_unused(self) -> None:
        """After a whole report, remove the entries that it did not use."""
        for entry in self._folder.glob("*.entry"):
            if entry.stem not in self._used:
                with suppress(OSError):
                    entry.unlink()


def _stamp(status: os.stat_result) -> list[int]:
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]
