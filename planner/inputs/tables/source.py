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
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
import pyarrow as pa

from planner.inputs.tables import limits
from planner.model.errors import InputError

FORMS = "CSV, Excel, Parquet, GeoJSON, KML, shapefile, GPX or .plt"
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d%b" % (level, block): bz2.open for level in range(1, 10) for block in (b"1AY&", b"\x17rE8")},
    b"\xfd7zXZ": lzma.open,
}
_PACKED = r"(\.(gz|bz2|xz))?$"
_DATA_NAME = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|plt|gpx|(geo|nd)?jsonl?|parquet|pq|xls[xmb]?|ods|km[lz]|shp)"
    r"|/part-[^./]*|=[^/]*/[^./]+)" + _PACKED  # Spark and Hive write files with no extension
)
_SIDES_READ = (".shx", ".dbf", ".prj", ".cpg")
_SIDE_NAME = re.compile(r"(?i)\.(shx|dbf|prj|cpg|sb[nx]|fb[nx]|ai[nh]|qix|qpj|qmd|qml|fix|shp\.xml)$")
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
    """One file of data. `path` has forward slashes, and `name` is what messages call it.

    `packed` is its size inside an archive, and `sides` are the other files of a shapefile. Where several tabs
    of a workbook are read, each counts as a file.
    """

    source: Path | Upload | Archive
    path: str
    name: str
    size: int
    packed: int | None = None
    sides: tuple["File", ...] = ()
    tab: str = ""

    def with_tab(self, tab: str) -> "File":
        return replace(self, name=f"{self.name} [{tab}]", tab=tab)

    @property
    def stored(self) -> int:
        """The bytes that the user gave."""
        return (self.size if self.packed is None else self.packed) + sum(side.stored for side in self.sides)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.path).suffix.lower()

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
        content = self.head(min(limits.MOST_DOCUMENT_BYTES, limits.most_unpacked(self.stored)) + 1)
        limits.check_growth(self.name, len(content), self.stored)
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


def without_tab(name: str) -> str:
    """The workbook's name, from that of one of its tabs. No tab's own name can hold a square bracket."""
    return re.sub(r" \[[^\[\]]*\]$", "", name)


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    # A library's own words are left out, since they may quote a row of the file.
    try:
        with limits.within_memory():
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
    files = _with_sides(files)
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
    stored = sum(file.stored for file in files)
    for file in files:
        with file.open() as stream:
            while block := stream.read(1 << 20):
                size, lines = size + len(block), lines + count_lines(block)
                if size > limits.MOST_BYTES:
                    limits.refuse(f"{name}, unpacked,", limits.MOST_BYTES, "bytes")
                if lines > limits.MOST_ROWS + len(files):
                    limits.refuse(name, limits.MOST_ROWS, "rows")
                limits.check_growth(name, size, stored)
                limits.check_values(name, lines, stored, unit="rows")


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
        file = _on_disk(path)
        if file.suffix != ".shp":
            return _unzipped(path.absolute(), file)
        beside = (path.with_suffix(spelled) for suffix in _SIDES_READ for spelled in (suffix, suffix.upper()))
        return [file, *(_on_disk(side) for side in beside if side.is_file())]


def _on_disk(path: Path) -> File:
    return File(path.absolute(), path.absolute().as_posix(), str(path), path.stat().st_size)


def _with_sides(files: list[File]) -> list[File]:
    """A shapefile's other files go with its .shp, and are no tables of their own."""

    def layer(file: File) -> tuple[Archive | None, str]:
        archive = file.source if isinstance(file.source, Archive) else None
        return archive, _SIDE_NAME.sub("", file.path).lower().removesuffix(".shp")

    sides: dict[tuple[Archive | None, str], dict[str, File]] = {layer(f): {} for f in files if f.suffix == ".shp"}
    tables = []
    for file in files:
        if not _SIDE_NAME.search(file.path):
            tables.append(file)
        elif layer(file) not in sides and not isinstance(file.source, Archive):
            raise InputError(f"{file.name} is one part of a shapefile. Give its .shp too, or a zip of all the parts.")
        elif file.suffix in _SIDES_READ:
            sides.get(layer(file), {})[file.suffix] = file
    return [replace(f, sides=tuple(sides[layer(f)].values())) if f.suffix == ".shp" else f for f in tables]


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
    names += [name for name in members if name.lower().endswith(_SIDES_READ)]
    # What members declare is held to the archive's own size, since they can overlap.
    share = min(1, file.stored / max(sum(member.compress_size for member in members.values()), 1))
    found = [
        File(archive, name, f"{file.name}/{name}", members[name].file_size, int(members[name].compress_size * share))
        for name in names
    ]
    return found if file.packed is not None else _with_inner_archives(found, file)


def _with_inner_archives(members: list[File], outer: File) -> list[File]:
    """A KMZ is itself a zip. Archives are opened to this depth and no further."""
    size = sum(member.size for member in members if member.suffix == ".kmz")
    if size > limits.MOST_DOCUMENT_BYTES:
        limits.refuse(f"{outer.name}, unpacked,", limits.MOST_DOCUMENT_BYTES, "bytes", "Unpack it first.")
    limits.check_growth(outer.name, size, outer.stored)
    files = []
    for member in members:
        files += _unzipped(Upload(member.name, member.whole()), member) if member.suffix == ".kmz" else [member]
    return files


def _data_names(names: list[str], holder: str) -> list[str]:
    found = [name for name in names if _DATA_NAME.search(f"/{name.lower()}") and not _ASIDE_NAME.search(name.lower())]
    if not found:
        raise InputError(f"{holder} holds no {FORMS} file. Export the data as one.")
    return found
