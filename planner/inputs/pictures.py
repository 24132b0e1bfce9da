"""Photos of faces, and an agency's logo. They come only from files: no address in a sheet is ever fetched."""

import io
import warnings
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.model.words import counted

MOST_PHOTOS = 500
MOST_BYTES, MOST_PIXELS = 20_000_000, 50_000_000
_PHOTO_PX, _LOGO_PX = 1280, 600
_FORMATS = ("JPEG", "PNG", "WEBP", "GIF")
# What a zip or a folder is searched for. The second row cannot be read, and is named so that it is not missed.
_SUFFIXES = (
    *(".jpg", ".jpeg", ".jfif", ".png", ".webp", ".gif"),
    *(".heic", ".heif", ".avif", ".tif", ".tiff", ".bmp", ".pdf", ".zip"),
)
_MOST_NAMED = 5


class Photos(NamedTuple):
    """`left_out` is a sentence for the user on the files that could not be read, or empty."""

    read: tuple[Upload, ...]
    left_out: str


def read_photos(sources: Sequence[Upload | Path]) -> Photos:
    """From pictures, zips and folders. Each is made a small JPEG, without the camera's notes on where it was.

    One from a zip or a folder is named by its path there, since a folder may say whose it is.
    """
    photos, faults = list[Upload](), list[str]()
    for file in (file for source in sources for file in _files(source)):
        if len(photos) + len(faults) == MOST_PHOTOS:
            raise InputError(f"There are more than {MOST_PHOTOS} photos, which is the most. Give those of the plan.")
        try:
            photos.append(_shrunk(file, _PHOTO_PX, "JPEG"))
        except InputError as error:
            faults.append(str(error))
    why = " ".join(faults[:_MOST_NAMED])
    if sources and not photos:
        raise InputError(why or "There is no picture among these files. Give JPEG or PNG files, or a zip of them.")
    return Photos(tuple(photos), why and f"{counted(len(faults), 'file')} left out of the photos. {why}")


def read_logo(source: Upload | Path) -> Upload:
    return _shrunk(source if isinstance(source, Upload) else _from_disk(source), _LOGO_PX, "PNG")


def _files(source: Upload | Path) -> Iterator[Upload]:
    if isinstance(source, Path) and source.is_dir():
        paths = (path for path in sorted(source.rglob("*")) if _is_picture(path) and path.is_file())
        yield from (Upload(path.relative_to(source).as_posix(), _from_disk(path).content) for path in paths)
    elif source.name.lower().endswith(".zip"):
        yield from _members(source)
    else:
        yield source if isinstance(source, Upload) else _from_disk(source)


def _members(source: Upload | Path) -> Iterator[Upload]:
    try:
        with ZipFile(source if isinstance(source, Path) else io.BytesIO(source.content)) as archive:
            for member in archive.infolist():
                if _is_picture(path := PurePosixPath(member.filename.replace("\\", "/"))):
                    with archive.open(member) as content:
                        yield Upload(str(path), content.read(MOST_BYTES + 1))
    except (BadZipFile, OSError, RuntimeError, NotImplementedError, EOFError, zlib.error):
        raise InputError(f"{source.name} cannot be read as a zip. Make it again, with no password.") from None


def _is_picture(path: PurePath) -> bool:
    return path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")


def _from_disk(path: Path) -> Upload:
    try:
        with path.open("rb") as content:
            return Upload(path.name, content.read(MOST_BYTES + 1))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name.") from None


def _shrunk(file: Upload, longest_px: int, kind: str) -> Upload:
    from PIL import Image, ImageOps  # slow to import

    too_large = InputError(
        f"{file.name} is over {MOST_BYTES // 10**6} MB or {MOST_PIXELS // 10**6} megapixels. Save a smaller copy."
    )
    if len(file.content) > MOST_BYTES:
        raise too_large
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(file.content), formats=_FORMATS) as opened:
            if opened.width * opened.height > MOST_PIXELS:
                raise too_large
            opened.thumbnail((longest_px, longest_px))
            picture = ImageOps.exif_transpose(opened)
            if picture.mode.startswith("I"):  # grey of 16 bits, which a conversion would clip to white
                picture = picture.point(lambda grey: grey / 257)
            picture = picture.convert("RGBA")
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{file.name} is not a picture that can be read. Save it as JPEG or PNG.") from None
    if kind == "JPEG":
        picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    picture.info.clear()
    picture.save(content := io.BytesIO(), kind, quality=82)
    return Upload(file.name, content.getvalue())
