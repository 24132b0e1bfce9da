"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from datetime import datetime, time, timedelta

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import Ambiguous
from planner.inputs.tables import limits
from planner.inputs.tables.heading import ROWS_SEARCHED, Recognise, find_heading
from planner.inputs.tables.source import File, naming_damage
from planner.inputs.tables.table import HeldTable, batch_of
from planner.inputs.values.numbers import reads_two_ways
from planner.model.errors import InputError, listed, suggestion

_USUAL_NAMES = {"plan": "buy list", "billboards": "panels"}


def open_workbook(file: File, kind: Kind, options: ReadOptions, recognise: Recognise) -> HeldTable:
    """The sheet that was asked for, or is named after the kind of file, or else names the most fields."""
    content = file.whole()
    if content.startswith(b"PK"):
        _check_size(content, file.name)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = tuple(sheet.name for sheet in sheets)
        tried = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if options.sheet is not None:
            tried = [name for name in names if name.casefold() == options.sheet.casefold()]
            if not tried:
                advice = suggestion(options.sheet, names)
                raise Ambiguous(f"{file.name} has no sheet '{options.sheet}' for --sheet. {advice}", "sheet", kind)
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in tried}
    except PasswordError:
        raise InputError(f"{file.name} has a password. Save a copy without one.") from None
    except CalamineError:
        raise InputError(f"{file.name} is damaged, or is not a workbook. Save it again as xlsx or CSV.") from None

    top = ROWS_SEARCHED + (options.header_row or 0)
    headings = {
        name: find_heading([list(map(_text, row)) for row in grid[:top]], recognise, options.header_row, file.name)
        for name, grid in grids.items()
        if grid
    }
    if not headings:
        raise InputError(f"{file.name} is empty. Fill in a sheet, with headers and rows.")
    usual = kind, _USUAL_NAMES.get(kind)
    name = max(
        headings, key=lambda name: (headings[name].recognised and name.lower() in usual, headings[name].recognised)
    )
    heading = headings[name]
    alike = [other for other in headings if other != name and headings[other].recognised >= heading.recognised > 0]
    warning = f"Only the sheet '{name}' was read, not {listed(alike)}. --sheet picks another."
    cells = [list(map(_text, row)) for row in grids[name][heading.skipped :]]
    return HeldTable(
        file=file,
        headers=heading.headers,
        header_row=heading.row,
        sheet=name,
        sheets=names,
        warnings=(warning,) if alike and name.lower() not in usual else (),
        content=batch_of(heading.headers, cells, range(heading.skipped + 1, len(grids[name]) + 1)),
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
        # A number cell is never in doubt, whatever decimal mark the text cells around it use.
        return f"{text}0" if text[-4:-3] == "." and reads_two_ways(text) else text
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(cell, datetime) and cell.year < 9999:
        return str((cell + timedelta(seconds=0.5)).replace(microsecond=0))
    return str(cell)


def _check_size(content: bytes, name: str) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away can cost more memory than there is."""
    with naming_damage(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MOST_DOCUMENT_BYTES:
            limits.refuse(f"{name}, unpacked,", limits.MOST_DOCUMENT_BYTES, "bytes", limits.SAVE_AS_CSV)
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]*\.xml", member):
                continue
            width = height = 0
            for letters, row in (
                cell.groups() for cell in re.finditer(rb' r="([A-Z]+)(\d+)"[^>/]*>', archive.read(member))
            ):
                height = max(height, int(row))
                width = max(width, 26 ** (len(letters) - 1) * (letters[0] - 64))
            if width * height > limits.MOST_CELLS:
                fix = "Delete any stray cells far from the table, or save it as CSV."
                limits.refuse(f"A sheet of {name}", limits.MOST_CELLS, "cells", fix)
