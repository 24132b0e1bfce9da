"""What can be read: a path, or a file held in memory. Folders and archives are opened into the files they hold."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
import pyarrow as pa

from planner.inputs.tables import limits
from planner.model.errors import InputError

_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_PACKED = r"(\.(gz|bz2|xz))?$"
_DATA_NAME = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|plt|gpx|(geo|nd)?jsonl?|parquet|pq|xls[xmb]?|ods)|/part-[^./]*)" + _PACKED
)
_ASIDE_NAME = re.compile(r"(^|/)([._~][^/]*/.*|[._~][^/]*|[^/]*(readme|licen[cs]e)[^/]*|labels\.txt)$")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, pa.ArrowException)


@dataclass(frozen=True)
class Upload:
    """A file's name and bytes."""

    name: str
    content: bytes = field(repr=False)


Source = str | os.PathLike[str] | Upload


def as_sources(sources: Source | Sequence[Source]) -> tuple[Source, ...]:
    return (sources,) if isinstance(sources, str | os.PathLike | Upload) else tuple(sources)


class Archive:
    """A zip file whose directory is read once, however many members it has."""

    def __init__(self, source: Path | Upload) -> None:
        self.source = source

    @cached_property
    def zip(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self.source.content) if isinstance(self.source, Upload) else self.source)

    def __getstate__(self) -> dict[str, Any]:
        return {"source": self.source}


@dataclass(frozen=True)
class File:
    """One file of data. `path` has forward slashes, and `name` is what messages call it."""

    source: Path | Upload | Archive
    path: str
    name: str
    size: int

    @property
    def stem(self) -> str:
        return PurePosixPath(re.sub(_PACKED, "", self.path)).stem

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes. Damage met while they are being read names the file."""
        with naming_damage(self.name), ExitStack() as stack:
            stream = stack.enter_context(self._stored())
            start = stream.read(8)
            stream.seek(0)
            unpack = next((unpack for mark, unpack in _UNPACKERS.items() if start.startswith(mark)), None)
            yield stack.enter_context(unpack(stream)) if unpack else stream

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def whole(self) -> bytes:
        """For forms that cannot be read piece by piece."""
        content = self.head(limits.MOST_DOCUMENT_BYTES + 1)
        if len(content) > limits.MOST_DOCUMENT_BYTES:
            limits.refuse(self.name, limits.MOST_DOCUMENT_BYTES, "bytes", limits.SAVE_AS_CSV)
        return content

    @property
    def seekable(self) -> bool:
        """Whether any stretch can be read without reading what comes before."""
        if isinstance(self.source, Archive):
            return False
        with naming_damage(self.name), self._stored() as stream:
            return not stream.read(8).startswith(tuple(_UNPACKERS))

    def _stored(self) -> IO[bytes]:
        if isinstance(self.source, Archive):
            return self.source.zip.open(self.path)
        return io.BytesIO(self.source.content) if isinstance(self.source, Upload) else self.source.open("rb")


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    # A library's own words are left out, since they may quote a row of the file.
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"There is no file {name}. Check its name and folder.") from None
    except PermissionError:
        raise InputError(f"{name} cannot be opened. Close it in other programs, or check its permissions.") from None
    except _DAMAGE:
        raise InputError(f"{name} is damaged or cut short. Export or copy it again.") from None


def find_files(sources: Source | Sequence[Source], limited: bool = True) -> list[File]:
    """Each file once, in the order given."""
    files = [file for source in dict.fromkeys(as_sources(sources)) for file in _files_of(source)]
    if not files:
        raise InputError("No file was given. Give at least one.")
    if limited:
        _check_limits(files)
    return files


def _check_limits(files: Sequence[File]) -> None:
    """Counting is many times faster than reading, and what a packed file declares of itself may be wrong."""
    name = files[0].name if len(files) == 1 else "The data"
    if len(files) > limits.MOST_FILES:
        limits.refuse(name, limits.MOST_FILES, "files")
    if sum(file.size for file in files) > limits.MOST_BYTES:
        limits.refuse(name, limits.MOST_BYTES, "bytes")
    size = lines = 0
    for file in files:
        with file.open() as stream:
            while block := stream.read(1 << 20):
                size, lines = size + len(block), lines + count_lines(block)
                if size > limits.MOST_BYTES:
                    limits.refuse(f"{name}, unpacked,", limits.MOST_BYTES, "bytes")
                if lines > limits.MOST_ROWS + len(files):
                    limits.refuse(name, limits.MOST_ROWS, "rows")


def count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _files_of(source: Source) -> list[File]:
    if isinstance(source, Upload):
        return _unzipped(source, File(source, source.name.replace("\\", "/"), source.name, len(source.content)))
    path = Path(source)
    with naming_damage(str(path)):
        if path.is_dir():
            inside = sorted(each.relative_to(path).as_posix() for each in path.rglob("*") if each.is_file())
            return [file for name in _data_names(inside, str(path)) for file in _files_of(path / name)]
        if not path.is_file():  # a pipe can be read only once
            with path.open("rb") as pipe:
                return _files_of(Upload(path.name, pipe.read(limits.MOST_BYTES + 1)))
        whole_path = path.absolute()
        return _unzipped(whole_path, File(whole_path, whole_path.as_posix(), str(path), path.stat().st_size))


def _unzipped(source: Path | Upload, file: File) -> list[File]:
    if not file.head(4).startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [file]
    archive = Archive(source)
    with naming_damage(file.name):
        members = {member.filename: member for member in archive.zip.infolist()}
    if "[Content_Types].xml" in members or "mimetype" in members:  # a workbook
        return [file]
    if any(member.flag_bits & 1 for member in members.values()):
        raise InputError(f"{file.name} has a password. Unpack it, and give the files inside.")
    names = _data_names(sorted(members), file.name)
    return [File(archive, name, f"{file.name}/{name}", members[name].file_size) for name in names]


def _data_names(names: list[str], holder: str) -> list[str]:
    found = [name for name in names if _DATA_NAME.search(f"/{name.lower()}") and not _ASIDE_NAME.search(name.lower())]
    if not found:
        raise InputError(f"{holder} holds no CSV, Excel, Parquet, GeoJSON, GPX or .plt file. Export the data as one.")
    return found
