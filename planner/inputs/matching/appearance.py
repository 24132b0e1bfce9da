"""Doubts that come from how a workbook looks: hidden and struck-through cells, and formulas with no result."""

import numpy as np

from planner.inputs.matching.meaning import FIGURES
from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import rows_named
from planner.model.arrays import Bools
from planner.model.doubts import Answer, Doubt

KEPT = "count like the others"
_UNSEEN = {"hidden": "hidden", "struck": "struck through"}
_TELLING = ("price", "net", "cpm", "production", "installation", "budget", "discount", *FIGURES)


def unseen_rows(sheet: Sheet, fate: str) -> Bools:
    """The rows that are hidden or struck through. `fate` says what the reader does with them."""
    unseen = np.zeros(len(sheet), dtype=bool)
    for mark in () if sheet.options.keep_hidden else ("hidden", "struck"):
        if (rows := sheet.marked(mark)).any():
            text = f"Rows that are {_UNSEEN[mark]} in the workbook {fate} ({sheet.where(rows)})."
            answers = [Answer("Treat them like the others", "keep_hidden")] if fate != KEPT else []
            sheet.doubt(text, "", rows, *answers)
            unseen |= rows
    return unseen


def doubt_cells(sheet: Sheet) -> None:
    """Only of the columns that are used, or that might have been if they held anything."""
    marks, used = sheet.table.marks, set(sheet.columns.values())
    for header, rows in marks.get("unresolved", {}).items():
        if header in used or sheet.meaning_under(header).has(*_TELLING):
            text = (
                f"'{header}' has formulas with an error or no stored result, taken as empty ({rows_named(rows)}). "
                "Open the workbook in a spreadsheet, check them, and save it again."
            )
            sheet.warn(Doubt(text, column=header, rows=tuple(rows)))
    for header in filter(used.__contains__, sheet.table.headers):
        if (struck := sheet.marked("struck", header)).any():
            text = f"Cells under '{header}' are struck through, and are used all the same ({sheet.where(struck)})."
            sheet.doubt(text, header, struck)
        if header in marks.get("hidden", {}) and sheet.meaning_under(header).has(*_TELLING):
            sheet.doubt(f"The column '{header}' is hidden in the workbook, and is used all the same.", header)
