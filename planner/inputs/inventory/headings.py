"""What a sheet says once for many faces: in a cell left blank below, in a row above them, or in the name of their tab.

It is often their market.
"""

import numpy as np
import pandas as pd

from planner.geography.whereabouts import MARKET_HEADER, TOWN_HEADER
from planner.inputs.matching.sheet import Sheet
from planner.model.arrays import Texts


def listed_under(sheet: Sheet) -> Texts:
    """Empty for a face that is under nothing."""
    for names in (_written_once(sheet), _sections(sheet)):
        if names is not None:
            return names
    return np.full(len(sheet), sheet.table.file.tab, dtype=object)


def _written_once(sheet: Sheet) -> Texts | None:
    for pattern in (MARKET_HEADER, TOWN_HEADER):
        for header in filter(pattern.fullmatch, sheet.table.headers):
            names = pd.Series(sheet.under(header).to_pylist(), dtype=object)
            written = names[names != ""]
            if 1 < len(written) <= len(names) / 2 and written.index[0] == 0 and written.is_unique:
                return written.reindex(names.index, method="ffill").to_numpy(object)
    return None


def _sections(sheet: Sheet) -> Texts | None:
    """Where each section repeats the headers, the first one's title is above them."""
    titles = [" ".join(dict.fromkeys(filter(None, row))) for row in sheet.table.above if any(row)]
    notes = {0: titles[-1] if titles else ""} | sheet.wording.notes
    names = np.array(list(notes.values()), dtype=object)[np.searchsorted(list(notes), sheet.rows) - 1]
    return names if len(set(names)) > 1 and all(names) else None
