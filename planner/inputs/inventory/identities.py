"""An id of its own for each face, where vendors' codes repeat or are missing."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.inputs.matching.other_columns import texts_like
from planner.inputs.matching.sheet import Sheet
from planner.model.arrays import Bools, Longs, Texts
from planner.model.errors import listed
from planner.model.panels import MADE_ID
from planner.model.words import counted

_SAME_PLACE_DEGREES = 1e-4
_MARK_LETTERS = 6


def ids_and_codes(sheet: Sheet, by_row: bool) -> dict[str, Texts]:
    """Each row's `id`, which is empty where one must be made, and the vendor's own `code`."""
    if not by_row:
        return dict.fromkeys(("id", "code"), sheet.texts("billboard_id"))
    stem = "-".join(filter(None, (sheet.table.file.stem, sheet.table.file.tab)))
    ids = np.array([f"{stem}-{row}" for row in sheet.rows], dtype=object)
    return {"id": ids, "code": texts_like(sheet, "billboard_id")}


def with_own_ids(rows: pd.DataFrame, sheets: Sequence[Sheet]) -> pd.DataFrame:
    """With ids that each name one face. Among several files, one with no vendor column counts as a vendor.

    An id that is made here depends on the face alone, and not on its row, so it never passes to another face.
    """
    given = _file_names(sheets)
    tabs = (f"{file} {sheet.table.file.tab}".strip() for file, sheet in zip(given, sheets, strict=True))
    files = np.array(list(tabs), dtype=object)[rows["sheet"]]
    stated = rows["vendor"].to_numpy(object)
    nameless = np.array([len(set(given)) > 1 and not sheet.names("vendor").any() for sheet in sheets])[rows["sheet"]]
    rows = rows.assign(vendor=np.where(nameless, given[rows["sheet"]], stated), id=rows["id"].astype(object))
    if any(sheet.table.file.tab and not sheet.names("vendor").any() for sheet in sheets):
        sheets[0].tally.warn("A workbook's sheets count as one vendor's. If they are not, give each a Vendor column.")
    if (missing := (rows["id"] == "").to_numpy()).any():
        rows = _marked(rows.assign(id=rows["id"].mask(missing, "face")), missing, _places(rows, sheets), longer=2)
        sheets[0].tally.warn(f"With no code, and so named by position: {counted(int(missing.sum()), 'row')}.")
    if rows["id"].is_unique:
        return rows
    rows = _named_after_sellers(rows, files, stated, sheets)
    # A list of avails has a row for each slot, so there an id is repeated only if it is at another position.
    is_repeated = _moved(rows, _first_rows(rows)) if "cost" in rows else rows["id"].duplicated().to_numpy()
    repeated = rows["id"].isin(rows["id"][is_repeated]).to_numpy() & ~missing
    if repeated.any():
        codes = listed(rows["code"][repeated].unique(), 4)
        sheets[0].tally.warn(f"Codes are repeated, so these are told apart by position, facing and format: {codes}.")
        rows = _marked(rows, repeated, _places(rows, sheets))
    return rows if "cost" in rows or rows["id"].is_unique else _with_twins_apart(rows, sheets)


def _named_after_sellers(rows: pd.DataFrame, files: Texts, stated: Texts, sheets: Sequence[Sheet]) -> pd.DataFrame:
    """Rows at one place are not parted here, unless they say that different vendors sell them."""
    first = _first_rows(rows)
    other_vendor = (stated != stated[first]) & (stated != "") & (stated[first] != "")
    other_file = (files != files[first]) & _moved(rows, first)
    shared = rows["id"].isin(rows["id"][other_vendor | other_file]).to_numpy()
    if not shared.any():
        return rows
    sellers = pd.Series(np.where(rows["vendor"] == "", files, rows["vendor"]), dtype=object)
    in_several_files = pd.Series(files).groupby([rows["id"], sellers]).transform("nunique") > 1
    ids = rows["id"].where(~shared, rows["id"] + " (" + sellers.where(~in_several_files, files) + ")")
    names = listed(ids[shared].sort_values().unique(), 4)
    sheets[0].tally.warn(f"Different vendors or files use the same face id, so each is named after its own: {names}.")
    return rows.assign(id=ids)


def _with_twins_apart(rows: pd.DataFrame, sheets: Sequence[Sheet]) -> pd.DataFrame:
    """Rows with one code, position, facing and format are told apart by their other cells, and then by their order."""
    twins = rows["id"].duplicated(keep=False).to_numpy()
    rows = _marked(rows, twins, _joined(sheets, None))
    turn = rows.groupby("id").cumcount() + 1
    coded = twins & (rows["code"] != "").to_numpy()
    copies = coded & (turn > 1).to_numpy()
    differing = coded & ~rows["id"].duplicated(keep=False).to_numpy()
    _doubt(rows, sheets, copies, "Listed twice, so the second row is not on sale")
    _doubt(rows, sheets, differing, "Taken as different faces, though code, position, facing and format are the same")
    ids = rows["id"].where(turn == 1, rows["id"] + "-" + turn.astype(str))
    return rows.assign(id=ids, available=rows["available"] & ~copies)


def _doubt(rows: pd.DataFrame, sheets: Sequence[Sheet], faulty: Bools, fault: str) -> None:
    for sheet in sheets:
        if len(mine := rows[faulty & (rows["sheet"] == sheet.number)]):
            chosen = np.isin(sheet.rows, mine["row"])
            text = f"{fault}: {listed(mine['code'].unique(), 4)} ({sheet.where(chosen)})."
            sheet.doubt(text, sheet.columns.get("billboard_id", ""), chosen)


def _marked(rows: pd.DataFrame, chosen: Bools, texts: Iterable[str], longer: int = 0) -> pd.DataFrame:
    """With a few letters after the chosen ids, which stand for each row's text."""

    def marked(face: str, text: str) -> str:
        return face + MADE_ID + hashlib.sha256(text.encode()).hexdigest()[: _MARK_LETTERS + longer]

    ids = [marked(face, text) if wanted else face for face, wanted, text in zip(rows["id"], chosen, texts, strict=True)]
    return rows.assign(id=np.array(ids, dtype=object))


def _places(rows: pd.DataFrame, sheets: Sequence[Sheet]) -> list[str]:
    sides = _joined(sheets, ("facing", "format"))
    places = zip(rows["lat"], rows["lon"], _joined(sheets, ("name",)), sides, strict=True)
    return [f"{name},{side}" if np.isnan(lat) else f"{lat:.5f},{lon:.5f},{side}" for lat, lon, name, side in places]


def _joined(sheets: Sequence[Sheet], fields: Sequence[str] | None) -> list[str]:
    """The cells of these fields, or of all columns, as one text for each row of the sheets."""
    joined: list[str] = []
    for sheet in sheets:
        columns = map(sheet.cells, fields) if fields else map(sheet.under, sorted(sheet.table.headers))
        joined += map("|".join, zip(*(column.to_pylist() for column in columns), strict=True))
    return joined


def _first_rows(rows: pd.DataFrame) -> Longs:
    """The first row with each row's id."""
    panel, _ = pd.factorize(rows["id"])
    return np.asarray(np.unique(panel, return_index=True)[1][panel])


def _moved(rows: pd.DataFrame, first: Longs) -> Bools:
    """Which rows are not known to be where the first with their id is."""
    position = rows[["lat", "lon"]].to_numpy()
    is_there = np.abs(position - position[first]).max(axis=1) <= _SAME_PLACE_DEGREES
    return np.asarray(~is_there & (first != np.arange(len(rows))))


def _file_names(sheets: Sequence[Sheet]) -> Texts:
    """The tabs of a workbook have the one name."""
    files = [replace(sheet.table.file, name="", tab="") for sheet in sheets]
    stems = {file: file.stem for file in files}
    uses = Counter(stems.values())
    names = {file: f"{stem} {n}" if uses[stem] > 1 else stem for n, (file, stem) in enumerate(stems.items(), 1)}
    return np.array([names[file] for file in files], dtype=object)
