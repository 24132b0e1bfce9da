"""Which encoding a text file has, and its bytes as UTF-8."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from planner.inputs.tables.source import FORMS
from planner.model.doubts import Answer, Doubt, Said, hint, refusal
from planner.model.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1250", "cp1253", "cp1255", "cp1256", "cp874", "cp1252"]
_ESCAPED = re.compile("[\udc80-\udcff]")
_NAME_IT = Answer("If letters look wrong, name the encoding", "encoding", blank="NAME")
STRAY_BYTES = hint("Some bytes are not UTF-8, and were read as cp1252.", _NAME_IT)


def guessed_as(encoding: str) -> Doubt:
    return hint(f"The text is not UTF-8, and was read as {encoding}.", _NAME_IT)


def find_encoding(head: bytes, given: str | None, name: str) -> tuple[str, tuple[Said, ...]]:
    """The encoding, and a warning if it is a guess. What a file shows for certain outranks the setting."""
    if marked := next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None):
        return marked, ()
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if abs(even - odd) > len(head[:2000]) / 5:
        return "utf-16-le" if odd > even else "utf-16-be", ()
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head[:2000])) > 10 or head.startswith(b"%PDF"):
        raise InputError(f"{name} is not a table. Give a {FORMS} file.")
    text = "" if head.isascii() else codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(head)
    wrong, right = len(_ESCAPED.findall(text)), len(re.findall("[^\0-\x7f\udc80-\udcff]", text))
    if given and (wrong or not right):
        return _of_files(given), ()
    if wrong <= right:
        return "utf-8", ()
    guess = _code_page(head)
    return guess, (guessed_as(guess),)


def _of_files(encoding: str) -> str:
    """Python also has codecs for host names and for its own source code."""
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name in ("idna", "punycode", "unicode-escape", "raw-unicode-escape"):
        raise InputError(f"The encoding '{encoding}' is not one that files are saved in. Try utf-8, utf-16 or cp1252.")
    return name


def _code_page(head: bytes) -> str:
    # Western text has its accents one or two at a time; in other scripts whole words are outside ASCII.
    runs = re.findall(rb"[\x80-\xff]+", head)
    if sum(len(run) for run in runs if len(run) > 2) < sum(map(len, runs)) / 4:
        return "cp1252"
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    *whole, last = re.split(rb"[,;\t\r\n]", head)  # the last may stop in the middle of a letter
    cells = [cell for cell in whole if not cell.isascii()] or [last]
    best = from_bytes(b" ".join(cells[:2000]), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def utf8_pieces(
    stream: IO[bytes], encoding: str, size: int, most: int, name: str, kind: str
) -> Iterator[tuple[bytes, bool]]:
    """Up to `most` bytes in pieces, each with whether it had stray bytes. NULs and byte-order marks are removed."""
    western = encoding in ("utf-8", "cp1252")
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if western else "strict")
    while most > 0 and (piece := stream.read(min(size, most))):
        most -= len(piece)
        strays = 0
        if not (western and piece.isascii() and not decoder.getstate()[0]):
            try:
                text = decoder.decode(piece).replace("\ufeff", "")
                if not western:
                    text.encode()  # UTF-7 can spell half of a character
            except UnicodeError:
                fault = f"{name} is not {encoding} text throughout. Save it as UTF-8."
                raise refusal(fault, Answer("Name its encoding", "encoding", blank="NAME"), kind=kind) from None
            text, strays = _ESCAPED.subn(lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), text)
            piece = text.encode()
        yield piece.replace(b"\0", b""), strays > 0
    if western and (rest := decoder.getstate()[0]):
        yield rest.decode("cp1252", "replace").encode(), True
