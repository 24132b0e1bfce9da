"""Nested dataclasses as JSON, with each file in them kept apart under its digest. It follows new fields by itself."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from planner.inputs.tables.limits import FREE_PROJECT_BYTES
from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.planning.setup import Setup
from planner.storage.setups import read_setup, setup_json, with_same_people
from planner.storage.typed_json import plain, typed
from planner.storage.versions import check_version

T = TypeVar("T")

FORMAT = "billboard-planner project"
# Version 2 added assumed frequencies and `same_people` to the settings, and doubts with their answers.
FORMAT_VERSION = 2
DIGEST = re.compile(r"[0-9a-f]{64}")
# One workbook may serve as every kind of file, in each set of uploads. A document that names it more often is a bomb.
_MOST_USES = 12
_digests: WeakKeyDictionary[Upload, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class Packed:
    """`parts` has the content of each file that `document` names, by its SHA-256. Some may be left out.

    Of those left out, the `lost` ones were stored once, and are now gone or damaged.
    """

    document: dict[str, Any]
    parts: Mapping[str, bytes]
    lost: Set[str] = frozenset()


@dataclass(frozen=True)
class Absent(Upload):
    """Stands for a file that was left out, so that it can be asked for, and known when it comes."""

    digest: str
    size: int


def pack(value: object) -> Packed:
    parts = {digest_of(file): file.content for file in files_in(value) if not isinstance(file, Absent)}
    content = plain(value, {Upload: _file_json, Setup: setup_json})
    return Packed({"format": FORMAT, "format_version": FORMAT_VERSION, "content": content}, parts)


def unpack(packed: Packed, kind: type[T], name: str) -> T:
    """Checks every type, since the document may come from anywhere. `name` is for messages."""
    document = packed.document
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a project. Give a file that was exported from the Projects page.")
    check_version(document.get("format_version"), FORMAT_VERSION, name)
    try:
        content = (
            _from_version_1(document.get("content")) if document["format_version"] < 2 else document.get("content")
        )
        value: T = typed(content, kind, "content", {Upload: partial(_file, parts=packed.parts), Setup: read_setup})
    except (TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{name} is damaged: {str(error).rstrip('.')}. Import a sound export of it.") from None
    used = sum(len(file.content) for file in files_in(value))
    if used > max(FREE_PROJECT_BYTES, _MOST_USES * sum(map(len, packed.parts.values()))):
        raise InputError(f"{name} is damaged: it names the same file over and over. Import a sound export of it.")
    return value


def digest_of(file: Upload) -> str:
    """Worked out once for each file, since a project is packed at every change."""
    if isinstance(file, Absent):
        return file.digest
    if (digest := _digests.get(file)) is None:
        digest = _digests[file] = hashlib.sha256(file.content).hexdigest()
    return digest


def size_of(file: Upload) -> int:
    return file.size if isinstance(file, Absent) else len(file.content)


def files_in(value: object) -> Iterator[Upload]:
    if isinstance(value, Upload):
        yield value
    elif isinstance(value, dict | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from files_in(each)
    elif is_dataclass(value) and not isinstance(value, Setup):
        for field in fields(value):
            yield from files_in(getattr(value, field.name))


def digests_named(document: object) -> set[str]:
    """Of the files in a packed document, whether or not their content is at hand."""
    if isinstance(document, dict) and isinstance(digest := document.get("digest"), str) and DIGEST.fullmatch(digest):
        return {digest}
    inner = document.values() if isinstance(document, dict) else document if isinstance(document, list) else ()
    return {digest for each in inner if isinstance(each, dict | list) for digest in digests_named(each)}


def _from_version_1(stored: Any) -> Any:
    """Exposure settings are the only objects that have both of these keys."""
    if not isinstance(stored, dict):
        return stored
    if "slot_minutes" in stored and isinstance(stored.get("weeks"), int):
        return with_same_people(stored)
    return {key: _from_version_1(each) for key, each in stored.items()}


def _file_json(file: Upload) -> dict[str, Any]:
    return {"name": file.name, "digest": digest_of(file), "size": size_of(file)}


def _file(stored: dict[str, Any], parts: Mapping[str, bytes]) -> Upload:
    name, digest, size = typed([stored.get(key) for key in ("name", "digest", "size")], tuple[str, str, int], "file")
    if not DIGEST.fullmatch(digest):
        raise TypeError(f"its file {name[:60]} has no digest")
    if digest not in parts:
        return Absent(name, b"", digest, size)
    file = Upload(name, parts[digest])
    _digests[file] = digest
    return file
