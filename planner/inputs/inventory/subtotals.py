"""Rows that add up the faces above them. Where faces need no position, these would pass for the largest of all."""

from dataclasses import replace

import numpy as np

from planner.inputs.inventory import figures, prices
from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import TOTALS_ROW, Tally
from planner.inputs.values.text import matching
from planner.inputs.vocabulary import any_of
from planner.model.arrays import Floats

_WORD = rf"((grand|sub)[ -]?)?{any_of('phrases.totals')}"
_LABEL = rf"(?i)^{_WORD}(\W|$)|\W{_WORD}\W*$"
_ROUNDING = 1e-3
# A column that this share of the rows fill says what a face is, and a total has nothing to say there.
_USUAL = 0.5


def without_subtotals(sheet: Sheet) -> Sheet:
    """A total has no position, and two of three signs: a label such as `Denver Total`, empty cells, and the sums."""
    unplaced = np.all([sheet.blank(field) for field in ("lat", "lon", "point")], axis=0)
    if not unplaced.any():
        return sheet
    quiet = figures.with_figures(replace(sheet, tally=Tally(patient=True), held_back=set()))
    amounts = np.nan_to_num(np.column_stack([prices.amounts(quiet), figures.amounts(quiet, "impressions")]))
    labelled = np.any([matching(sheet.under(header), _LABEL) for header in sheet.table.headers], axis=0)
    placing = {sheet.columns.get(field) for field in ("lat", "lon", "point")}
    filled = np.array([matching(sheet.under(header), ".") for header in sheet.table.headers if header not in placing])
    emptier = ~filled[filled.mean(axis=1) >= _USUAL].all(axis=0)

    # A block of faces starts after a total, or after a row that is already gone: a title, a blank row or headers.
    starts = np.flatnonzero(np.diff(sheet.rows, prepend=-1) > 1)
    totals, after_last = np.zeros(len(sheet), dtype=bool), 0
    before = np.vstack([np.zeros(2), np.cumsum(amounts, axis=0)])
    in_totals = np.zeros(2)
    for row in np.flatnonzero(unplaced & (labelled | emptier)).tolist():
        start = max(after_last, int(starts[max(int(np.searchsorted(starts, row)) - 1, 0)]))
        # With no label, a row that only repeats the one above is another face at the same price.
        of_block = (labelled[row] or row - start > 1) and _are(amounts[row], before[row] - before[start])
        of_all = row > 1 and _are(amounts[row], before[row] - in_totals)
        if of_block or of_all or (labelled[row] and emptier[row]):
            totals[row], after_last, in_totals = True, row + 1, in_totals + amounts[row]
    return sheet.without({TOTALS_ROW: totals})


def _are(amounts: Floats, sums: Floats) -> bool:
    """Whether the row states any amount, and each that it states is the sum."""
    stated = amounts > 0
    return bool(stated.any() and np.allclose(amounts[stated], sums[stated], rtol=_ROUNDING))
