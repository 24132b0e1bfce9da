"""The file that a result is written to: checked before the work, and replaced in one step after it."""

import os
import secrets
import stat
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from planner.model.errors import InputError, listed

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def check_destination(path: Path, extensions: Collection[str]) -> None:
    """Call this before long work, so that the work is not lost to a slip in the name."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"The extension of {path.name} names no format. Use one of: {listed(extensions)}.")
    with _draft(path) as draft:
        # Only a trial tells: permissions say nothing of a read-only file system or a network share.
        draft.touch()


def refuse_inputs(path: Path, inputs: Iterable[Path]) -> None:
    """`path` may not be one of the inputs, or a file in one that is a folder, under any name or link."""
    if not os.path.isfile(path):
        return
    for given in inputs:
        for file in given.rglob("*") if os.path.isdir(given) else [given]:
            if os.path.exists(file) and path.samefile(file):
                raise InputError(f"Writing {path} would replace the input {file}. Give the result another name.")


def write_file(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    with _draft(path) as draft:
        draft.write_bytes(content)
        draft.replace(path)


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    """A name beside a file that may be replaced. Nothing is left under it."""
    draft = path.with_name(f".planner-{secrets.token_hex(6)}.part")
    try:
        _check_replaceable(path)
        yield draft
    except OSError as error:
        advice = "Close it if it is open, or write somewhere else."
        raise InputError(f"{path} cannot be written: {error.strerror}. {advice}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _check_replaceable(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or write somewhere else.")
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return
    if not stat.S_ISREG(mode):
        raise InputError(f"{path} cannot be written: it is a folder or a device. Give the name of a file.")
    # Renaming over a file ignores its permissions, and so does an administrator's account.
    if not mode & _WRITE_BITS or not os.access(path, os.W_OK):
        raise InputError(f"{path} cannot be written: it is read-only. Give the result another name.")
    # On Windows this fails while a spreadsheet program holds the file.
    path.open("ab").close()
