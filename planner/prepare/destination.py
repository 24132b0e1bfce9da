"""The output folder, which changes in one step or not at all.

Each run fills a subfolder of its own. The city is whichever subfolder city.toml names, so replacing that one file is
the commit: before it an earlier city is whole, and a new folder is not a city.
"""

import json
import os
import re
import secrets
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from errno import EDQUOT, ENOSPC
from pathlib import Path
from typing import Any

from planner.model.errors import InputError
from planner.storage.city_folder import read_config
from planner.storage.prepared_city import VERSION, data_folder

_LOCK = ".preparing"
_DATA_NAME = re.compile(r"prepared-[0-9a-f]{12}")


@contextmanager
def new_data_folder(out: Path) -> Iterator[Path]:
    """An empty subfolder, with `scratch` inside. On leaving, every subfolder but the committed one is removed."""
    check_destination(out)
    made = not out.exists()
    try:
        out.mkdir(exist_ok=True)
        with _locked(out):
            _remove_unused(out)
            data = _new_name(out)
            try:
                (data / "scratch").mkdir(parents=True)
                yield data
            finally:
                _remove_unused(out)
    except ConnectionError:
        raise
    except OSError as error:
        if error.errno in (ENOSPC, EDQUOT):
            raise InputError(
                f"The disk that holds {out} is full. Preparing needs up to 100 bytes a record while it runs. "
                "Free some space, or give an --out on another disk."
            ) from None
        if not error.errno:
            raise
        raise InputError(f"{out} cannot be written: {os.strerror(error.errno)}. Write somewhere else.") from None
    finally:
        if made:
            with suppress(OSError):
                out.rmdir()  # only if it is empty


def check_destination(out: Path) -> None:
    """It may be new, empty, a prepared city, or what a killed run left."""
    if not out.parent.is_dir():
        raise InputError(f"The folder {out.parent} does not exist. Make it, or write somewhere else.")
    if not out.exists() or _committed(out):
        return
    if not out.is_dir() or not all(_DATA_NAME.fullmatch(each.name) or each.name == _LOCK for each in out.iterdir()):
        raise InputError(f"{out} exists and is not a prepared city, so it is left alone. Give --out a new folder.")


def commit(data: Path, facts: Mapping[str, Any], files: Mapping[str, bytes]) -> None:
    """Make `data` the city. `facts` go in city.toml, and `files` beside it."""
    lines = [f"{key} = {_toml(value)}" for key, value in facts.items()]
    lines += ["", "[prepared]", f"version = {VERSION}", f"data = {_toml(data.name)}", ""]
    toml = "\n".join(lines).encode(errors="replace")
    shutil.rmtree(data / "scratch")
    for name, content in {**files, "city.toml": toml}.items():
        (data / name).write_bytes(content)
    for file in data.iterdir():
        flush(file)
    # An earlier city keeps its own files until it is replaced. A new one is not a city until it has them all.
    for name in ["city.toml", *files] if _committed(data.parent) else [*files, "city.toml"]:
        (data / name).replace(data.with_name(name))


def flush(file: Path) -> None:
    """So that a power cut after the commit does not find it half on the disk."""
    with file.open("r+b") as stream:
        os.fsync(stream.fileno())


def _toml(value: object) -> str:
    """Text, numbers, truth values and lists of them are spelled as in JSON, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _committed(out: Path) -> Path | None:
    config = read_config(out) if (out / "city.toml").is_file() else {}
    return data_folder(out, config) if "prepared" in config else None


def _new_name(out: Path) -> Path:
    return out / f"prepared-{secrets.token_hex(6)}"


def _remove_unused(out: Path) -> None:
    in_use = _committed(out)
    for folder in [each for each in out.iterdir() if _DATA_NAME.fullmatch(each.name) and each != in_use]:
        with suppress(OSError):
            # Renamed first, so that a task that is still running fails at its next write and leaves nothing.
            shutil.rmtree(folder.rename(_new_name(out)), ignore_errors=True)


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    """SQLite's is the standard library's one portable file lock, and it ends with the process that holds it."""
    (out / _LOCK).touch()
    with closing(sqlite3.connect(out / _LOCK, timeout=0)) as lock:
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:  # any other is from a file system without locks
                raise InputError(f"Another run is preparing {out}. Wait for it, or write somewhere else.") from None
        try:
            yield
        finally:
            lock.close()
            with suppress(OSError):
                (out / _LOCK).unlink()
