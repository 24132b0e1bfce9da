"""Plan files: ours in any of its forms, or a vendor's list of panels."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.inputs.brief.plan_faces import faces_now
from planner.inputs.matching.appearance import KEPT, unseen_rows
from planner.inputs.matching.columns import named_columns, require
from planner.inputs.matching.matched_rows import read_sheets, sheets_report
from planner.inputs.matching.sheet import Sheet
from planner.inputs.matching.time_windows import read_windows
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report, naming_column
from planner.inputs.tables.source import Source
from planner.inputs.values.statuses import is_chosen
from planner.inputs.values.text import each_distinct, mostly
from planner.model.panels import Panels
from planner.model.rules import Lock

_MOST_SPOTS = 100
_OUR_HEADERS = {"product", "billboard_id", "day", "start", "end"}


def read_plan_files(
    sources: Source | Sequence[Source],
    options: ReadOptions = NO_OPTIONS,
    campaign: bool = True,
    panels: Panels | None = None,
) -> tuple[tuple[Lock, ...], Report]:
    """A row with no day and no times is the whole panel. A row's times may span several slots.

    In a `campaign`, a row that buys several spots comes as that many locks. The paper's model has no spots.
    With `panels`, each face has the id that it has among them, and those that have gone are left out.
    """
    if not campaign:
        options = replace(options, columns=(*options.columns, ("plan.spots", "")))
    sheets = read_sheets(sources, "plan", options, _complete)
    locks: list[Lock] = []
    order = None
    for sheet in map(_chosen_rows, sheets):
        unseen_rows(sheet, KEPT)
        ids = sheet.texts("billboard_id")
        sheet.refuse(ids == "", "there is no face id", "Give one, or remove the row.")
        lone = sheet.blank("start") != sheet.blank("end")
        sheet.refuse(lone, "there is only one of start and end", "Give both, or neither for the whole day.")
        windows, order = read_windows(sheet)
        if panels and len(sheet):
            ids = faces_now(sheet, panels)
        for product, panel, window, spots in zip(sheet.texts("product"), ids, windows, _spots(sheet), strict=True):
            locks += [Lock(product, panel, *window)] * (spots if panel else 0)
    sheets[0].tally.records = len(locks)
    return tuple(locks), sheets_report(sheets, date_order=order)


def _chosen_rows(sheet: Sheet) -> Sheet:
    """Without the rows that a proposal marks as not selected.

    Our own exports carry the vendor's columns along, and buy every row whatever those say.
    """
    if set(sheet.table.headers) >= _OUR_HEADERS and "selected" not in named_columns("plan", sheet.options):
        return sheet
    if "selected" not in sheet:
        for header in sheet.unmatched:
            declined = each_distinct(sheet.under(header), lambda text: len(text) > 5 and is_chosen(text) is False) > 0
            if declined.any():
                answer = naming_column("It says which rows are bought", "selected", header)
                sheet.doubt(f"'{header}' was not used, so every row is bought.", header, declined, answer)
        return sheet
    marks = each_distinct(sheet.cells("selected"), lambda text: {True: 1, False: 0, None: np.nan}[is_chosen(text)])
    header, unclear = sheet.columns["selected"], np.isnan(marks) & ~sheet.blank("selected")
    if unclear.any():
        sheet.doubt(
            f"'{header}' says neither yes nor no, so these are bought ({sheet.where(unclear)}).", header, unclear
        )
    # Where only the chosen rows are marked, an empty cell means no. Where only the others are, it means yes.
    declined = (marks == 0) | (sheet.blank("selected") & (marks == 1).any())
    return sheet.without({f"'{header}' does not mark it as bought": declined})


def _spots(sheet: Sheet) -> list[int]:
    """Beside a column for the size of the loop, as on a rate card, spots are those on sale and not those bought."""
    if any(re.search("(?i)loop", header) for header in sheet.unmatched):
        return [1] * len(sheet)
    spots = np.where(sheet.blank("spots"), 1, sheet.amounts("spots"))
    wrong = ~np.isin(spots, np.arange(_MOST_SPOTS + 1))
    sheet.refuse(wrong, "the number of spots is not usable", f"Give a whole number up to {_MOST_SPOTS}.")
    return list(map(int, spots))


def _complete(sheet: Sheet) -> Sheet:
    if sheet.table.headers:  # the GeoJSON of an empty plan has no properties to show
        require("plan", sheet.table, sheet.columns, "billboard_id")
    # Read without its times, a row would buy the whole panel.
    timed = any(mostly(sheet.under(header), r"^\d\d?:\d\d") for header in sheet.unmatched)
    if "start" in sheet or "end" in sheet or (timed and "start" not in named_columns("plan", sheet.options)):
        require("plan", sheet.table, sheet.columns, "start", "end")
    return sheet
