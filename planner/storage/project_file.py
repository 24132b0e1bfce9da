"""A project as one file: a zip of `project.json` and `files/DIGEST`. Nothing in it is ever unpacked to a path."""

import hashlib
import io
import json
import zipfile
import zlib

from planner.inputs.tables import limits
from planner.model.errors import InputError
from planner.storage.packing import DIGEST, Packed

EXTENSION = ".planner"
DOCUMENT = "project.json"
_FILES = "files/"
_MOST_DOCUMENT_BYTES = 32_000_000
_MOST_MEMBERS = 5_000
_AGAIN = "Export the project again, without its movement data if it is large."


def project_file(name: str, packed: Packed) -> bytes:
    document = json.dumps({"name": name} | packed.document, indent=1).encode()
    members = {DOCUMENT: document} | {_FILES + digest: content for digest, content in packed.parts.items()}
    small = _zipped(members, zipfile.ZIP_DEFLATED)
    if sum(map(len, members.values())) <= limits.most_unpacked(len(small), limits.FREE_PROJECT_BYTES):
        return small
    return _zipped(members, zipfile.ZIP_STORED)  # it packs so well that it would be refused as a bomb


@limits.within_memory()
def read_project_file(content: bytes, file_name: str) -> tuple[str, Packed]:
    """The project's name and content. The document's own shape is checked when it is unpacked."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_size(archive, len(content), file_name)
            document = json.loads(_read(archive, archive.getinfo(DOCUMENT)))
            parts = {
                digest: _read(archive, member)
                for member in archive.infolist()
                if DIGEST.fullmatch(digest := member.filename.removeprefix(_FILES))
            }
        name = str(document.pop("name"))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError, TypeError, AttributeError,
            RuntimeError, OverflowError):  # fmt: skip
        raise InputError(
            f"{file_name} is not a project, or is damaged. Give a {EXTENSION} file exported from the Projects page."
        ) from None
    if any(hashlib.sha256(part).hexdigest() != digest for digest, part in parts.items()):
        raise InputError(f"{file_name} is damaged: a file in it was altered. Export the project again.")
    return name, Packed(document, parts)


def _zipped(members: dict[str, bytes], method: int) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", method, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def _check_size(archive: zipfile.ZipFile, stored: int, file_name: str) -> None:
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if len(members) > _MOST_MEMBERS:
        limits.refuse(file_name, _MOST_MEMBERS, "files", _AGAIN)
    if size > limits.MOST_BYTES:
        limits.refuse(f"{file_name}, unpacked,", limits.MOST_BYTES, "bytes", _AGAIN)
    limits.check_growth(file_name, size, stored, _AGAIN, limits.FREE_PROJECT_BYTES)
    if archive.getinfo(DOCUMENT).file_size > _MOST_DOCUMENT_BYTES:
        limits.refuse(f"The description in {file_name}", _MOST_DOCUMENT_BYTES, "bytes", "Use fewer places.")


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """No further than its declared size. zipfile can hold only these two methods to that."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(member) as file:
        return file.read(member.file_size)
