"""The files of one stored project, each named by its digest. A file is there whole, or not at all."""

import hashlib
import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path


def write_parts(folder: Path, parts: Mapping[str, bytes]) -> None:
    """Adds those that are not there yet. On return they would outlast a power cut."""
    new = {digest: content for digest, content in parts.items() if not (folder / digest).exists()}
    if not new:
        return
    folder.mkdir(mode=0o700, exist_ok=True)
    for digest, content in new.items():
        unfinished = folder / f"{digest}.unfinished"
        with open(unfinished, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(folder / digest)
    _sync(folder)
    _sync(folder.parent)


def read_parts(folder: Path, digests: Iterable[str]) -> dict[str, bytes]:
    """Leaves out a file that is gone. One that is damaged is removed, so that it can be given again."""
    parts = {}
    for digest in digests:
        with suppress(FileNotFoundError):
            content = (folder / digest).read_bytes()
            if hashlib.sha256(content).hexdigest() == digest:
                parts[digest] = content
            else:
                (folder / digest).unlink()
    return parts


def keep_only(folder: Path, digests: Collection[str]) -> None:
    if not folder.is_dir():
        return
    for path in folder.iterdir():
        if path.name not in digests:
            path.unlink()
    if not digests:
        folder.rmdir()


def _sync(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network disks cannot do this for a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
