"""The files of one stored project, each named by its digest. A file is there whole, or not at all.

A file is removed only when the caller names it. One that nobody accounts for is moved to the folder `set-aside`, and
comes back from there when it is wanted again.
"""

import hashlib
import logging
import os
import shutil
import sys
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

FILES, SET_ASIDE, CACHE = "files", "set-aside", "cache"
_UNFINISHED = ".unfinished"


class ProjectFolder:
    def __init__(self, data_folder: Path, project: str) -> None:
        self._path, self._aside = data_folder / FILES / project, data_folder / SET_ASIDE / project
        self.cache = data_folder / CACHE / project

    def exists(self) -> bool:
        return self._path.is_dir() or self._aside.is_dir()

    def names(self) -> set[str]:
        return _names_in(self._path)

    def write(self, parts: Mapping[str, bytes]) -> None:
        """Adds those that are not there yet. On return they would outlast a power cut."""
        new = {name: content for name, content in parts.items() if not (self._path / name).exists()}
        if not new:
            return
        self._path.mkdir(mode=0o700, exist_ok=True)
        for name, content in new.items():
            unfinished = self._path / (name + _UNFINISHED)
            with open(unfinished, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                file.write(content)
                file.flush()
                _flush_to_disk(file.fileno())
            unfinished.replace(self._path / name)
        _flush_folder(self._path)
        _flush_folder(self._path.parent)

    def read(self, digests: Iterable[str]) -> dict[str, bytes]:
        """Leaves out a file that is gone or damaged."""
        parts = {}
        for digest in digests:
            with suppress(FileNotFoundError):
                content = (self._path / digest).read_bytes()
                if hashlib.sha256(content).hexdigest() == digest:
                    parts[digest] = content
        return parts

    def remove(self, digests: Iterable[str]) -> None:
        for digest in digests:
            (self._path / digest).unlink(missing_ok=True)

    def remove_all(self) -> None:
        for folder in (self._path, self._aside, self.cache):
            with suppress(FileNotFoundError):
                shutil.rmtree(folder)
        self._drop_empty_folders()

    def forget_cache(self) -> None:
        shutil.rmtree(self.cache, ignore_errors=True)

    def hold_only(self, digests: Collection[str]) -> None:
        """Set aside every other file, and bring back those of `digests` that were set aside before."""
        held = self.names()
        unfinished = {name for name in held if name.endswith(_UNFINISHED)}
        self.remove(unfinished)  # half a copy of something that was never saved
        self.set_aside(held - unfinished - set(digests))
        for digest in (_names_in(self._aside) - held).intersection(digests):
            self._path.mkdir(mode=0o700, exist_ok=True)
            (self._aside / digest).rename(self._path / digest)
        self._drop_empty_folders()

    def set_aside(self, names: Collection[str], suffix: str = "") -> None:
        for name in names:
            self._aside.parent.mkdir(mode=0o700, exist_ok=True)
            self._aside.mkdir(mode=0o700, exist_ok=True)
            target = self._aside / (name + suffix)
            while target.exists():
                target = target.with_name(f"{target.name}.again")
            (self._path / name).rename(target)
        if names:
            logging.getLogger(__name__).warning("Set aside in %s: %s", self._aside, ", ".join(sorted(names)))

    def _drop_empty_folders(self) -> None:
        for folder in (self._path, self._aside, self._aside.parent, self.cache.parent):
            with suppress(OSError):
                folder.rmdir()


def _names_in(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir()} if folder.is_dir() else set()


def _flush_to_disk(handle: int) -> None:
    """On macOS, `fsync` stops at the drive's own cache."""
    os.fsync(handle)
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # not every file system offers it
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network disks cannot do this for a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            _flush_to_disk(handle)
        finally:
            os.close(handle)
