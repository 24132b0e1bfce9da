"""Photos of faces, and an agency's logo. They come only from files: no address in a sheet is ever fetched."""

import io
import re
import warnings
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath
from zipfile import BadZipFile, ZipFile

from planner.inputs.tables.source import Upload
from planner.model.errors import InputError
from planner.model.panels import Panels

MOST_PHOTOS = 500
MOST_BYTES, MOST_PIXELS = 20_000_000, 50_000_000
_PHOTO_PX, _LOGO_PX = 1280, 600
_FORMATS = ("JPEG", "PNG", "WEBP", "GIF")
_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".gif")
# A code of fewer letters is known only as a file's whole name, or `IMG 2.jpg` would be the face 2.
_SHORTEST_WITHIN = 3


def read_photos(sources: Sequence[Upload | Path]) -> tuple[Upload, ...]:
    """From pictures, zips and folders. Each is made a small JPEG, without the camera's notes on where it was."""
    photos = list[Upload]()
    for file in (file for source in sources for file in _files(source)):
        if len(photos) == MOST_PHOTOS:
            raise InputError(f"There are more than {MOST_PHOTOS} photos, which is the most. Give those of the plan.")
        photos.append(_shrunk(file, _PHOTO_PX, "JPEG"))
    if sources and not photos:
        raise InputError("There is no picture among these files. Give JPEG or PNG files, or a zip of them.")
    return tuple(photos)


def read_logo(source: Upload | Path) -> Upload:
    return _shrunk(source if isinstance(source, Upload) else _from_disk(source), _LOGO_PX, "PNG")


def photos_by_face(photos: Sequence[Upload], panels: Panels) -> dict[str, Upload]:
    """A file is a face's if its name is the face's id or code, or else holds it. A name that fits several fits none."""
    faces: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for face, code in zip(panels.ids, panels.codes, strict=True) if photos else ():
        for name in {face, code} - {""}:
            faces[_words(name)].add(face)
    found: dict[str, Upload] = {}
    for photo in sorted(photos, key=lambda each: len(each.name), reverse=True):  # so that the plainest name wins
        words = _words(PurePath(photo.name).stem)
        for length in range(len(words), 0, -1):
            runs = (words[at : at + length] for at in range(len(words) - length + 1))
            runs = (run for run in runs if run == words or len("".join(run)) >= _SHORTEST_WITHIN)
            if fitting := {face for run in runs for face in faces.get(run, ())}:
                found |= dict.fromkeys(fitting, photo) if len(fitting) == 1 else {}
                break
    return found


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", name.casefold()))


def _files(source: Upload | Path) -> Iterator[Upload]:
    if isinstance(source, Path) and source.is_dir():
        yield from (_from_disk(path) for path in sorted(source.rglob("*")) if _is_picture(path))
    elif source.name.lower().endswith(".zip"):
        yield from _members(source)
    else:
        yield source if isinstance(source, Upload) else _from_disk(source)


def _members(source: Upload | Path) -> Iterator[Upload]:
    try:
        with ZipFile(source if isinstance(source, Path) else io.BytesIO(source.content)) as archive:
            for member in archive.infolist():
                if _is_picture(path := PurePath(member.filename)):
                    with archive.open(member) as content:
                        yield Upload(path.name, content.read(MOST_BYTES + 1))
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
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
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
