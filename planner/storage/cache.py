"""What is costly to work out and depends only on its inputs, kept on disk by their content and the release.

An entry is a pickle with its arrays beside it, which are mapped and not read. Only this program writes entries, in a
folder that only its user can open, and nothing that a visitor gives is ever unpickled. The cache only saves time, so
every fault of the disk is taken as a miss.
"""

import hashlib
import io
import json
import logging
import mmap
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import scipy
from platformdirs import user_cache_path

from planner import home

T = TypeVar("T")
_USUAL_MB = 4000
_ALIGNMENT, _LENGTH_BYTES = 64, 8
_UNFINISHED = "unfinished-"


def cache_folder(name: str) -> Path | None:
    """For what is no visitor's own. None where nothing may be kept, or can be."""
    if os.environ.get(home.STORE_VARIABLE) == "off":
        return None
    root = Path(os.environ.get(home.CACHE_VARIABLE) or user_cache_path("billboard-planner", appauthor=False))
    try:
        root.expanduser().mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder := root.expanduser() / name).mkdir(mode=0o700, exist_ok=True)
    except OSError:
        return None
    return folder


@dataclass(frozen=True)
class Cache:
    """Its entries are in `folder`. All those under `bounded` together keep to the cap. With no folder it keeps nothing.

    An entry's key is text. The objects in `known` are not stored with it, and must be given again to load it.
    """

    folder: Path | None = None
    bounded: Path | None = None
    scope: str = ""

    @classmethod
    def shared(cls) -> "Cache":
        return cls(folder := cache_folder("cities"), folder)

    def within(self, content: str) -> "Cache":
        """For all that is made from this content."""
        return replace(self, scope=_hash([_release(), content])[:32]) if self.folder else self

    def get(self, key: str, make: Callable[[], T], known: Sequence[object] = ()) -> T:
        found: T | None = self.load(key, known)
        if found is None:
            self.store(key, found := make(), known)
        return found

    def has(self, key: str) -> bool:
        return self.folder is not None and self._file(key).exists()

    def load(self, key: str, known: Sequence[object] = ()) -> Any:
        """None if it is not there."""
        if not self.has(key):
            return None
        try:
            value = _read(self._file(key), known)
        except Exception:  # a pickle that is damaged may raise anything
            logging.getLogger(__name__).warning("A cached file could not be read, and is made again.")
            with suppress(OSError):
                self._file(key).unlink()
            return None
        with suppress(OSError):
            os.utime(self._file(key))
        return value

    def store(self, key: str, value: object, known: Sequence[object] = ()) -> None:
        if self.folder is None or not (cap := _cap_bytes()):
            return
        # Another thread may add a figure to the value while it is walked, which raises RuntimeError.
        with suppress(OSError, RuntimeError):
            parts = _parts(value, known)
            if (size := sum(part.nbytes for part in parts)) <= cap / 2:
                for folder in filter(None, (self.bounded, self.folder)):
                    folder.mkdir(mode=0o700, exist_ok=True)
                self._make_room(cap - size)
                _write(self._file(key), parts)

    def keep_only_its_own(self) -> None:
        """Remove what was made from any other content."""
        with suppress(OSError):
            for file in self.folder.iterdir() if self.folder else ():
                if not file.name.startswith(self.scope):
                    file.unlink()

    def _file(self, key: str) -> Path:
        assert self.folder is not None
        return self.folder / f"{self.scope}-{_hash([key])[:32]}"

    def _make_room(self, most_bytes: float) -> None:
        """Those that were used longest ago go first."""
        files = [(file.stat(), file) for file in self.bounded.rglob("*") if file.is_file()] if self.bounded else []
        total = sum(facts.st_size for facts, _ in files)
        for facts, file in sorted(files, key=lambda each: each[0].st_mtime):
            if total > most_bytes:
                file.unlink(missing_ok=True)
                total -= facts.st_size


def content_of(paths: Iterable[Path]) -> str:
    """A hash of these files' names and bytes, and of those in these folders."""
    hashed = hashlib.sha256()
    for path in paths:
        for file in sorted(filter(Path.is_file, path.rglob("*") if path.is_dir() else [path])):
            with file.open("rb") as content:
                hashed.update(
                    os.fsencode(file.relative_to(path.parent)) + hashlib.file_digest(content, "sha256").digest()
                )
    return hashed.hexdigest()


@cache
def _release() -> str:
    """All the code and word lists, and the versions of what the entries are made of."""
    package = Path(home.__file__).parent
    code = content_of(sorted(file for suffix in ("py", "toml") for file in package.rglob(f"*.{suffix}")))
    return f"{code} {sys.version} {np.__version__} {pd.__version__} {scipy.__version__}"


def _hash(texts: Sequence[str]) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()


def _cap_bytes() -> float:
    return home.setting(home.CACHE_CAP_VARIABLE, _USUAL_MB) * 1e6


def _parts(value: object, known: Sequence[object]) -> list[memoryview]:
    """The pickle, and then the memory of each of its arrays."""
    numbers = {id(each): number for number, each in enumerate(known)}

    class Pickler(pickle.Pickler):
        def persistent_id(self, each: object) -> int | None:
            return numbers.get(id(each))

    buffers, pickled = list[pickle.PickleBuffer](), io.BytesIO()
    (Pickler if known else pickle.Pickler)(pickled, 5, buffer_callback=buffers.append).dump(value)
    return [pickled.getbuffer(), *(each.raw() for each in buffers)]


def _write(file: Path, parts: Sequence[memoryview]) -> None:
    """It is there whole, or not at all."""
    header = json.dumps([part.nbytes for part in parts]).encode()
    handle, unfinished = tempfile.mkstemp(prefix=_UNFINISHED, dir=file.parent)
    try:
        with open(handle, "wb") as written:
            written.write(len(header).to_bytes(_LENGTH_BYTES) + header)
            for part in parts:
                written.write(bytes(-written.tell() % _ALIGNMENT))
                written.write(part)
            written.flush()
            os.fsync(handle)
        os.replace(unfinished, file)
    finally:
        Path(unfinished).unlink(missing_ok=True)


def _read(file: Path, known: Sequence[object]) -> object:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> object:
            return known[number]

    with file.open("rb") as opened:
        if sys.platform == "win32":  # a file that is mapped there cannot be deleted
            content = memoryview(np.fromfile(opened, np.uint8).data)
        else:
            content = memoryview(mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_COPY))
    end, parts = _LENGTH_BYTES + int.from_bytes(content[:_LENGTH_BYTES]), []
    for length in json.loads(bytes(content[_LENGTH_BYTES:end])):
        start = end + -end % _ALIGNMENT
        parts.append(content[start : (end := start + length)])
    if end != len(content):
        raise EOFError
    return Unpickler(io.BytesIO(parts[0]), buffers=parts[1:]).load()
