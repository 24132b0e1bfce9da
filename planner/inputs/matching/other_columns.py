"""Columns that a sheet does not use, but that would be fields of a billboards file."""

import numpy as np

from planner.inputs.matching.columns import spelling_rank
from planner.inputs.matching.sheet import Sheet
from planner.model.arrays import Texts


def header_like(sheet: Sheet, field: str) -> str | None:
    ranks = {header: spelling_rank("billboards", field, header) for header in sheet.unmatched}
    fitting = {header: rank for header, rank in ranks.items() if rank is not None}
    return min(fitting, key=fitting.__getitem__, default=None)


def texts_like(sheet: Sheet, field: str) -> Texts:
    """Empty where there is no such column."""
    header = header_like(sheet, field)
    return np.asarray(sheet.under(header).to_numpy(zero_copy_only=False)) if header else np.full(len(sheet), "", object)
