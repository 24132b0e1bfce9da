"""What a sheet of an xlsx file shows beyond its values, which are all that calamine gives.

`native` runs this file in its own process, so it imports no planner. It streams the sheet, and keeps only the cells
that look special. openpyxl would hold every cell, and take ten times as long as calamine.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

Attributes = dict[str, str]
# The built-in formats that matter: two for per cent. Those for money depend on the reader's country, and say nothing.
_BUILT_IN = {"9": "0%", "10": "0.00%"}
# A format that may say something: with a currency, text, a per cent sign or leading zeros.
_TELLING = re.compile(r'[$"%\\]|[^\x00-\x7f]|^00')
_CELL = re.compile(r"([A-Z]{1,3})(\d+)")


def looks(content: bytes, sheet: str) -> dict[str, Any]:
    """Rows count from 1 and columns from 0.

    `formats` has each telling number format's cells. `struck` are the cells that are struck through, and `unresolved`
    those with a formula but no result. `hidden_rows` are numbers, and `hidden_columns` ranges with both ends.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        scan = _Scan(_styles(book) if "xl/styles.xml" in book.namelist() else [])
        _parse(book, _part_of(book, sheet), scan.start, scan.end, scan.text)
    return scan.found | {"formats": dict(scan.formats)}


class _Scan:
    def __init__(self, styles: list[tuple[str, bool]]) -> None:
        self.styles = {str(number): style for number, style in enumerate(styles) if any(style)}
        self.formats = defaultdict[str, list[tuple[int, int]]](list)
        self.found: dict[str, Any] = {"struck": [], "unresolved": [], "hidden_rows": [], "hidden_columns": []}
        self.row, self.column, self.cell = 0, -1, Attributes()
        self.has_formula = self.has_value = self.in_value = False

    def start(self, tag: str, given: Attributes) -> None:
        if tag == "c":
            named = _CELL.fullmatch(given.get("r", ""))
            self.column = _column_number(named[1]) if named else self.column + 1
            self.cell, self.has_formula, self.has_value = given, False, False
        elif tag == "f":
            self.has_formula = True
        elif tag in ("v", "t"):
            self.in_value = True
        elif tag == "row":
            self.row, self.column = int(given.get("r", self.row + 1)), -1
            if _is_on(given.get("hidden")):
                self.found["hidden_rows"].append(self.row)
        elif tag == "col" and _is_on(given.get("hidden")):
            self.found["hidden_columns"].append((int(given["min"]) - 1, int(given["max"]) - 1))

    def text(self, _: str) -> None:
        self.has_value |= self.in_value

    def end(self, tag: str) -> None:
        self.in_value = False
        if tag != "c":
            return
        place, kind = (self.row, self.column), self.cell.get("t")
        if kind == "e" or (self.has_formula and not self.has_value and kind != "str"):
            self.found["unresolved"].append(place)
        elif self.has_value:
            code, struck = self.styles.get(self.cell.get("s", ""), ("", False))
            if code:
                self.formats[code].append(place)
            if struck:
                self.found["struck"].append(place)


def _styles(book: zipfile.ZipFile) -> list[tuple[str, bool]]:
    """For each style: its number format if that is telling, and whether its font is struck through."""
    codes, struck, styles, within = dict(_BUILT_IN), list[bool](), list[tuple[str, int]](), [""]

    def start(tag: str, given: Attributes) -> None:
        if tag in ("numFmts", "fonts", "cellXfs", "cellStyleXfs", "dxfs"):
            within[0] = tag
        elif (within[0], tag) == ("numFmts", "numFmt"):
            codes[given["numFmtId"]] = given["formatCode"] if _TELLING.search(given["formatCode"]) else ""
        elif (within[0], tag) == ("fonts", "font"):
            struck.append(False)
        elif (within[0], tag) == ("fonts", "strike"):
            struck[-1] = _is_on(given.get("val", "1"))
        elif (within[0], tag) == ("cellXfs", "xf"):
            styles.append((given.get("numFmtId", ""), int(given.get("fontId", 0))))

    _parse(book, "xl/styles.xml", start)
    return [(codes.get(code, ""), font < len(struck) and struck[font]) for code, font in styles]


def _part_of(book: zipfile.ZipFile, sheet: str) -> str:
    sheets, links = list[Attributes](), list[Attributes]()
    _parse(book, "xl/workbook.xml", lambda tag, given: sheets.append(given) if tag == "sheet" else None)
    _parse(book, "xl/_rels/workbook.xml.rels", lambda _, given: links.append(given))
    named = next(each for each in sheets if each["name"] == sheet)
    link = next(value for key, value in named.items() if key.endswith(":id"))
    target = next(each["Target"] for each in links if each.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _parse(
    book: zipfile.ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Tags come without their namespace's prefix. No entity is expanded."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, given: start(tag.rpartition(":")[2], given)
    parser.EntityDeclHandler = _refuse_entity
    if end and text:
        parser.EndElementHandler, parser.CharacterDataHandler = lambda tag: end(tag.rpartition(":")[2]), text
    with book.open(part) as stream:
        parser.ParseFile(stream)


def _refuse_entity(*_: object) -> None:
    raise ValueError("A workbook declares no entities.")


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - 64
    return number - 1


def _is_on(value: str | None) -> bool:
    return value in ("1", "true")
