"""The faces that a plan file names, found in the inventory as it is now."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner.inputs.matching.other_columns import header_like, texts_like
from planner.inputs.matching.sheet import Sheet
from planner.inputs.values.numbers import number
from planner.inputs.values.text import matching
from planner.model.arrays import Texts
from planner.model.errors import listed
from planner.model.identity import FIGURES, SavedFace, found_in, named_by_row, numbered
from planner.model.panels import CODE, MADE_ID, Panels

_DESCRIBING = {"vendor": ("vendor",), "name": ("name", "location"), "format": ("format",), "facing": ("facing",)}
_MADE = rf"(^face)?{MADE_ID}[0-9a-f]{{6}}.*"  # what was added to a code, or stands for a missing one
# Headers that only our own plan files and orders have. Their positions are the inventory's, to the last digit.
_OURS = ({"product", "billboard_id", "lat", "lon"}, {"Unit #", "Product", "Periods", "Latitude"})


def faces_now(sheet: Sheet, panels: Panels) -> Texts:
    """Each row's id among these panels. It is empty where the face has gone, which is then a doubt.

    A row with no position has only its id to go by.
    """
    ids, table = sheet.texts("billboard_id"), _described(sheet)
    is_ours = any(headers <= set(sheet.table.headers) for headers in _OURS)
    row = panels.index.get_indexer(pd.Index(ids, dtype="str"))
    other_vendor = table["vendor"].isin(set(panels.terms.vendor) - {""}) & (table["vendor"] != panels.terms.vendor[row])
    keeps_id = (row >= 0) & ~(is_ours & (numbered(panels)[row] | other_vendor))
    is_placed = table[["lat", "lon"]].notna().all(axis=1).to_numpy()
    if (by_row := ~is_placed & (row >= 0) & named_by_row(panels)[row]).any():
        fault = "Faces are named by row number, with no position, so they are other faces if the sheet has changed"
        sheet.doubt(f"{fault} ({sheet.where(by_row)}). Add their lat and lon.", "", by_row)
    if not (sought := ~np.asarray(keeps_id) & is_placed).any():
        return ids
    placed = table.dropna(subset=["lat", "lon"]).drop_duplicates()
    unknown = [field for field in _DESCRIBING if not table[field].any()]
    found = found_in([SavedFace(**face) for face in placed.to_dict("records")], panels, (*unknown, *FIGURES))  # type: ignore[arg-type]
    now = table.merge(placed.assign(now=[face or "" for face in found]), how="left")["now"].to_numpy(object)
    now = np.where(sought & ~np.isin(now, ids[keeps_id]), now, np.where(sought, "", ids))
    if not now.any():
        sheet.fail(sheet.rows, f"none of these faces is in the inventory: {listed(dict.fromkeys(ids), 4)}.")
    if (gone := now == "").any():
        names = listed(dict.fromkeys(ids[gone]), 6)
        sheet.doubt(f"No longer in the inventory, and left out: {names} ({sheet.where(gone)}).", "", gone)
    codes = dict(zip(panels.ids, panels.codes, strict=True))
    recoded = sought & ~gone & (now != ids) & (np.array([codes.get(face) for face in now]) != table["code"].to_numpy())
    if recoded.any():
        pairs = listed(dict.fromkeys(f"{a} is {b}" for a, b in zip(ids[recoded], now[recoded], strict=True)), 4)
        sheet.doubt(f"Found by position, under another id: {pairs} ({sheet.where(recoded)}).", "", recoded)
    return now


def _described(sheet: Sheet) -> pd.DataFrame:
    """What each row says of its face, under the names of SavedFace."""
    ids = sheet.texts("billboard_id")
    texts = {field: _under(sheet, headers) for field, headers in _DESCRIBING.items()}
    table = pd.DataFrame(texts | {"billboard_id": ids, "code": _codes(sheet, ids)}, dtype=object)
    if "Periods" in sheet.table.headers:  # an order adds this word to the format
        table["format"] = table["format"].str.replace("(^|, )digital$", "", regex=True).astype(object)
    place = {axis: [number(text, sheet.decimal or ".") for text in texts_like(sheet, axis)] for axis in ("lat", "lon")}
    return table.assign(**place)


def _codes(sheet: Sheet, ids: Texts) -> Texts:
    """A plan that was made with row numbers for ids has the codes under the vendor's own header."""
    if CODE in sheet.table.headers or "Unit #" in sheet.unmatched:
        codes = _under(sheet, (CODE, "unit #"))
    elif matching(sheet.cells("billboard_id"), r".-\d+$").all() and header_like(sheet, "billboard_id"):
        codes = texts_like(sheet, "billboard_id")
    else:
        codes = ids
    return np.array([re.sub(_MADE, "", code) for code in codes], dtype=object)


def _under(sheet: Sheet, headers: Sequence[str]) -> Texts:
    found = next((header for header in sheet.unmatched if header.casefold() in headers), None)
    return np.array(sheet.under(found).to_pylist() if found else [""] * len(sheet), dtype=object)
