"""The calls to calamine and GDAL. This file runs as a program of its own, started by `apart`, and imports no planner.

It writes its process id on a line, reads a pickled task, and writes a pickled pair: a fault or "", and a result.
"""

import io
import os
import pickle
import runpy
import sys
import zipfile
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

DRIVERS = {"ESRI Shapefile"}


class Fault(Exception):
    """Its one word is the cause, which `apart` puts into a sentence."""


def workbook(content: bytes, asked: list[str], hidden: bool, most_cells: int, with_looks: bool) -> tuple[Any, ...]:
    """The names of all sheets and of the hidden ones, and the rows of those asked for, or hidden, or else visible.

    Last come the looks of those sheets: their merged cells and, in an xlsx file, what `xlsx_looks` finds.
    """
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        raise Fault("password") from None
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = tuple(sheet.name for sheet in sheets)
    unseen = tuple(sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible)
    grids, looks = {}, {}
    for name in names:
        if name.casefold() in map(str.casefold, asked) if asked else (name in unseen) == hidden:
            sheet = book.get_sheet_by_name(name)
            most_cells -= sheet.width * (sheet.end[0] + 1 if sheet.end else 0)
            if most_cells < 0:
                raise Fault("cells")
            grids[name] = _filled_rows(sheet)
            looks[name] = _looks(sheet, content) if with_looks and grids[name] else {}
            del sheet  # or two would be held at once
    return names, unseen, grids, looks


def _looks(sheet: Any, content: bytes) -> dict[str, Any]:
    merged = [(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()]
    if not content.startswith(b"PK") or "xl/workbook.xml" not in zipfile.ZipFile(io.BytesIO(content)).namelist():
        return {"merged": merged}
    looks = runpy.run_path(str(Path(__file__).with_name("xlsx_looks.py")))["looks"]
    try:
        return {"merged": merged, **looks(content, sheet.name)}
    except (LookupError, StopIteration, ValueError, ExpatError):  # calamine is the more forgiving of the two
        return {"merged": merged, "unread": True}


def _filled_rows(sheet: Any) -> dict[int, tuple[int, list[Any]]]:
    """By row number: how many empty columns come first, and the cells. A sheet is a rectangle, mostly empty."""
    if sheet.end is None:
        return {}
    rows, count = {}, 0
    for count, cells in enumerate(sheet.iter_rows(), 1):
        if cells.count("") < len(cells):
            rows[count] = sheet.end[1] + 1 - len(cells), cells
    skipped = sheet.end[0] + 1 - count
    return {skipped + number: row for number, row in rows.items()}


def shapefile(zipped: bytes, encoding: str | None) -> tuple[Any, ...]:
    """The field names, a list of values for each, and the shapes as WKB."""
    for optional in ("pandas", "geopandas", "pyarrow", "pyproj"):  # pyogrio would spend a second on loading them
        sys.modules[optional] = None  # type: ignore[assignment]
    from pyogrio.raw import read

    keep_named_drivers()
    facts, _, shapes, fields = read(zipped, encoding=encoding, force_2d=True, datetime_as_string=True)
    return list(facts["fields"]), [field.tolist() for field in fields], list(shapes)


def keep_named_drivers() -> None:
    """GDAL picks a driver by content, and some of its drivers open any file or address that the content names."""
    import pyogrio
    from pyogrio._ogr import _register_drivers

    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(set(pyogrio.list_drivers()) - DRIVERS)})
    _register_drivers()
    if set(pyogrio.list_drivers()) != DRIVERS:
        raise ImportError("GDAL's other drivers could not be removed.")


def main() -> None:
    output = sys.stdout.buffer
    output.write(b"%d\n" % os.getpid())
    output.flush()
    task, arguments = pickle.load(sys.stdin.buffer)
    try:
        answer = "", globals()[task](*arguments)
    except Fault as fault:
        answer = str(fault), None
    except MemoryError:
        answer = "memory", None
    except ImportError:
        answer = "library", None
    except BaseException as error:  # a panic in Rust is no Exception
        answer = "cells" if task == "workbook" and "limit exceeded" in str(error).lower() else "damage", None
    pickle.dump(answer, output)


if __name__ == "__main__":
    main()
