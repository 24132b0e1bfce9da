"""Which rows are one panel, when several vendors and files have their own ids."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner.inputs.matching.sheet import Sheet
from planner.model.arrays import Bools, Longs, Texts
from planner.model.errors import listed

_SAME_PLACE_DEGREES = 1e-4


def with_own_ids(rows: pd.DataFrame, sheets: Sequence[Sheet]) -> pd.DataFrame:
    """With an id that several vendors use prefixed by each one's name, so that it names one panel.

    Among several files, one with no vendor column counts as a vendor.
    """
    files = _file_names(sheets)[rows["sheet"]]
    stated = rows["vendor"].to_numpy(object)
    nameless = np.array([len(sheets) > 1 and not sheet.names("vendor").any() for sheet in sheets])[rows["sheet"]]
    rows = rows.assign(vendor=np.where(nameless, files, stated))
    if rows["id"].is_unique:
        return rows

    # Rows at one place are one panel, listed twice, unless they say that different vendors sell it.
    first = first_rows(rows)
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


def first_rows(rows: pd.DataFrame) -> Longs:
    """The first row with each row's id."""
    panel, _ = pd.factorize(rows["id"])
    return np.asarray(np.unique(panel, return_index=True)[1][panel])


def check_repeats(rows: pd.DataFrame, sheets: Sequence[Sheet]) -> None:
    """Refuse a repeated id. A list of avails may repeat one, as long as its position stays the same."""
    first = first_rows(rows)
    clash = _moved(rows, first) if "cost" in rows else first != np.arange(len(rows))
    if clash.any():
        again, before = rows.iloc[np.argmax(clash)], rows.iloc[first[np.argmax(clash)]]
        other = "" if again["sheet"] == before["sheet"] else f" of {sheets[before['sheet']].table.file.name}"
        moved = " at another position" if "cost" in rows else ""
        fault = f"the face id {again['id']} is repeated from row {before['row']}{other}{moved}"
        sheets[again["sheet"]].fail([again["row"]], f"{fault}. Give each face an id of its own.")


def _moved(rows: pd.DataFrame, first: Longs) -> Bools:
    position = rows[["lat", "lon"]].to_numpy()
    return np.asarray(np.abs(position - position[first]).max(axis=1) > _SAME_PLACE_DEGREES)


def _file_names(sheets: Sequence[Sheet]) -> Texts:
    stems = [sheet.table.file.stem for sheet in sheets]
    uses = Counter(stems)
    return np.array([f"{stem} {n}" if uses[stem] > 1 else stem for n, stem in enumerate(stems, 1)], dtype=object)
