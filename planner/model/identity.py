"""Which face is which, between two versions of an inventory.

An id alone will not do: it may be a row number, be made for a code that repeats, or come from a column that is now read
differently. Where two faces cannot be told apart, neither is taken for the other, and the earlier one has gone.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from planner.model.arrays import Bools, Floats, Longs
from planner.model.panels import MADE_ID, Panels
from planner.model.places import on_globe

# Positions this near are one site's. A face that keeps its code may have had its position corrected by more.
_SAME_SITE_M, _CORRECTED_M = 3.0, 100.0
_NEIGHBOURS = 6
# Ids are row numbers if this share of them are one more than the id above. Dropped rows leave gaps.
_IN_SEQUENCE = 0.8
_TWINS = ["seller", "site", "format", "facing"]
FIGURES = ["rate", "cpm", "weekly_impressions"]
_LOOKALIKES = [*_TWINS, "name", *FIGURES]


@dataclass(frozen=True)
class SavedFace:
    """A face as it was read. Scenarios and projects store these fields.

    `code` is the vendor's own, or None where that is the id. `twins` counts the vendor's faces of this format and
    facing at its site, and `lookalikes` those of them with its name and figures too. Both are 0 if not known.
    """

    billboard_id: str
    lat: float | None
    lon: float | None
    vendor: str = ""
    name: str = ""
    format: str = ""
    facing: str = ""
    rate: float | None = None
    cpm: float | None = None
    weekly_impressions: float | None = None
    code: str | None = None
    twins: int = 0
    lookalikes: int = 0


def saved_faces(panels: Panels, ids: Iterable[str]) -> tuple[SavedFace, ...]:
    """In the panels' order."""
    table = _described(panels)
    table = _counted(table.assign(seller=table["vendor"], site=_sites(table)))
    chosen = table.loc[panels.index.isin(set(ids)), [each.name for each in fields(SavedFace)]]
    return tuple(SavedFace(*row) for row in chosen.astype(object).where(chosen.notna(), None).to_numpy().tolist())


def ids_now(faces: Sequence[SavedFace], panels: Panels, unknown: Collection[str] = ()) -> dict[str, str | None]:
    """Each saved face's id among these panels, or None if it has gone."""
    return dict(zip((face.billboard_id for face in faces), found_in(faces, panels, unknown), strict=True))


def found_in(faces: Sequence[SavedFace], panels: Panels, unknown: Collection[str] = ()) -> list[str | None]:
    """The same in the faces' order, for faces whose ids may repeat. `unknown` names the fields that were not saved."""
    if not faces:
        return []
    then = pd.DataFrame(map(vars, faces), dtype=object).astype(dict.fromkeys(("lat", "lon", *FIGURES), float))
    then["code"] = then["code"].where(then["code"].notna(), then["billboard_id"])
    blanks = {name: np.nan if name in FIGURES else "" for name in unknown}
    return _ids(panels, _Matching(then.assign(**blanks), _described(panels).assign(**blanks), whole=False).rows())


def ids_after(before: Panels, after: Panels) -> dict[str, str | None]:
    """For every face of an earlier inventory. Knowing all of them, more can be told apart than by `ids_now`."""
    rows = _Matching(_described(before), _described(after), whole=True).rows()
    return dict(zip(before.ids, _ids(after, rows), strict=True))


def numbered(panels: Panels) -> Bools:
    """Which faces have ids that only count a vendor's rows, and so pass to other faces when a row goes."""
    return _numbered(_described(panels), "billboard_id")


def named_by_row(panels: Panels) -> Bools:
    """Which faces have the ids that `--column billboard_id=` gives."""
    return _is_by_row(_described(panels))


class _Matching:
    """Pairs the faces of `then` with those of `now`, in passes from the surest evidence to the weakest.

    `whole` says that `then` is all of its inventory, and not only the faces that a plan names.
    """

    def __init__(self, then: pd.DataFrame, now: pd.DataFrame, whole: bool) -> None:
        now = now.assign(site=_sites(now))
        metres, nearest = KDTree(_points(now)).query(_points(then))
        then = then.assign(site=np.where(metres <= _SAME_SITE_M, now["site"].to_numpy()[nearest], -1))
        # A vendor that is named on one side only may have been renamed.
        in_both = set(then["vendor"]) & set(now["vendor"])
        then, now = (
            each.assign(seller=each["vendor"].where(each["vendor"].isin(in_both), "?")) for each in (then, now)
        )
        self.then, self.now, self.whole = _counted(then) if whole else then, _counted(now), whole
        self.found = np.full(len(then), -1)

    def rows(self) -> Longs:
        """Each earlier face's row now, or -1."""
        then, now = self.then, self.now
        self._pair(["billboard_id", *_LOOKALIKES])
        if (self.found >= 0).all():
            return self.found
        is_sure = ~_numbered(now, "code") & (now["code"] != "").to_numpy()
        # Something has changed, so a row number may have passed from one lookalike to another.
        is_unsure = _numbered(now, "billboard_id") & (now["lookalikes"] > 1).to_numpy()
        self.found[~_is_made(then) & is_unsure[self.found] & self._of_a_seller_with(self.found < 0)] = -1
        self._pair(["code", *_LOOKALIKES], among=is_sure, as_many="lookalikes", by_code=True)
        self._pair(["seller", "site", "code"], _has_own_code(then), is_sure & _has_own_code(now))
        self._pair(["code", *_TWINS], among=is_sure, as_many="twins", by_code=True)
        may_be_recoded = self._may_be_recoded(is_sure)
        self._pair(_LOOKALIKES, may_be_recoded, as_many="lookalikes")
        self._pair(
            _TWINS, may_be_recoded & (then["twins"] <= 1).to_numpy() & _placed(then), (now["twins"] == 1).to_numpy()
        )
        self._pair_moved(is_sure)
        return self.found

    def _pair(
        self,
        by: list[str],
        chosen: Bools | bool = True,
        among: Bools | bool = True,
        as_many: str = "",
        by_code: bool = False,
    ) -> None:
        """Pair the faces that are left and are the only ones, on either side, with their values in these columns.

        With `as_many`, a face of a few saved ones is paired only if it has as many twins or lookalikes as it had, since
        otherwise it may be the one that went. That does not matter `by_code`, to a face whose code was its own.
        """
        earlier, later = self._pairs(by, chosen, among)
        holds = np.ones(len(earlier), dtype=bool)
        if as_many and not self.whole:
            had, has = self.then[as_many].to_numpy()[earlier], self.now[as_many].to_numpy()[later]
            holds = (had == 0) | (had == has) | (by_code & _has_own_code(self.then)[earlier])
        self.found[earlier[holds]] = later[holds]

    def _pairs(self, by: list[str], chosen: Bools | bool, among: Bools | bool) -> tuple[Longs, Longs]:
        """The rows then and now."""
        keys_then, keys_now = np.split(self._keys(by), [len(self.then)])
        is_free = ~np.isin(np.arange(len(self.now)), self.found)
        earlier, later = _only_ones(keys_then, (self.found < 0) & chosen), _only_ones(keys_now, is_free & among)
        _, first, second = np.intersect1d(keys_then[earlier], keys_now[later], return_indices=True)
        return earlier[first], later[second]

    def _keys(self, by: list[str]) -> Longs:
        """A number for each face of `then` and of `now`, which those with the same values in these columns share."""
        keys = np.zeros(len(self.then) + len(self.now), dtype=np.int64)
        for name in by:
            values, _ = pd.factorize(np.concatenate([self.then[name], self.now[name]]), use_na_sentinel=False)
            keys, _ = pd.factorize(keys * len(keys) + values)
        return keys

    def _kept_code(self) -> Bools:
        codes = self.now["code"].to_numpy(object)[self.found]
        return np.asarray((self.found >= 0) & (codes == self.then["code"].to_numpy(object)) & (codes != ""))

    def _of_a_seller_with(self, faces: Bools) -> Bools:
        return self.then["seller"].isin(self.then["seller"][faces]).to_numpy()

    def _may_be_recoded(self, is_sure: Bools) -> Bools:
        """Which faces may be known by their place alone. Otherwise another code in their place is another face."""
        then = self.then
        if self.whole:
            return np.ones(len(then), dtype=bool)
        codes_hold = self._of_a_seller_with(self._kept_code() & is_sure[self.found])
        had_code = (then["code"] != "").to_numpy()
        return np.asarray(~had_code | (then["lookalikes"] == 1).to_numpy() | ~codes_hold)

    def _pair_moved(self, is_sure: Bools) -> None:
        """A face with its own code at another position, if something else says that it is the same one."""
        earlier, later = self._pairs(["seller", "code"], _has_own_code(self.then), _has_own_code(self.now))
        then, now = self.then.iloc[earlier], self.now.iloc[later]
        is_near = np.linalg.norm(_points(then) - _points(now), axis=1) <= _CORRECTED_M
        is_near |= ~(_placed(then) & _placed(now))
        names = then["name"].to_numpy(object)
        same_name = (names == now["name"].to_numpy(object)) & (names != "")
        kept = self._kept_code()
        codes_hold = self._of_a_seller_with(kept) & ~self._of_a_seller_with((self.found >= 0) & ~kept)
        trusted = codes_hold[earlier] & self.whole
        same = np.where(is_sure[later], is_near | same_name | trusted, trusted & (is_near | same_name))
        self.found[earlier[same]] = later[same]


def _only_ones(keys: Longs, chosen: Bools) -> Longs:
    """The chosen rows whose key no other chosen row has."""
    rows = np.flatnonzero(chosen)
    _, first, count = np.unique(keys[rows], return_index=True, return_counts=True)
    return np.asarray(rows[first[count == 1]])


def _described(panels: Panels) -> pd.DataFrame:
    terms = panels.terms
    texts = {"billboard_id": panels.ids, "code": panels.codes, "vendor": terms.vendor}
    texts |= {name: panels.detail(name) for name in ("name", "format", "facing")}
    rate = np.nan if panels.rate is None else panels.rate
    figures = {"rate": rate, "cpm": terms.cpm, "weekly_impressions": terms.impressions}
    return pd.DataFrame(texts, dtype=object).assign(lat=panels.lat, lon=panels.lon, **figures)


def _points(table: pd.DataFrame) -> Floats:
    """Faces with no position are all put at the Earth's centre, so that only their other fields tell them apart."""
    return np.nan_to_num(on_globe(table["lat"].to_numpy(float), table["lon"].to_numpy(float)))


def _placed(table: pd.DataFrame) -> Bools:
    return table["lat"].notna().to_numpy()


def _sites(table: pd.DataFrame) -> Longs:
    """A number for each face, which those at one site share."""
    points, point = np.unique(_points(table), axis=0, return_inverse=True)
    metres, neighbours = map(np.asarray, KDTree(points).query(points, _NEIGHBOURS, distance_upper_bound=_SAME_SITE_M))
    near = np.isfinite(metres)
    links = coo_array((np.ones(near.sum()), (np.nonzero(near)[0], neighbours[near])), shape=(len(points),) * 2)
    _, site = connected_components(links, directed=False)
    return np.asarray(site, dtype=np.int64).take(np.ravel(point))


def _counted(table: pd.DataFrame) -> pd.DataFrame:
    def count(by: list[str]) -> "pd.Series[int]":
        return table.groupby(by, dropna=False, sort=False)["lat"].transform("size")

    return table.assign(twins=count(_TWINS), lookalikes=count(_LOOKALIKES))


def _has_own_code(table: pd.DataFrame) -> Bools:
    """Which faces are named by a code that the vendor gives no other face. The id may add the vendor's name."""
    pairs = zip(table["billboard_id"], table["code"], strict=True)
    own = [face == code or (face.startswith(f"{code} (") and face.endswith(")")) for face, code in pairs]
    return np.array(own, dtype=bool)


def _numbered(table: pd.DataFrame, column: str) -> Bools:
    """Rows may be counted through a whole file, or for each vendor."""
    number = table[column].str.extract(r"(\d{1,9})(?: \(.*\))?$")[0].astype(float)
    counted = _in_sequence(number, table["vendor"]) | _in_sequence(number, pd.Series("", table.index))
    if column == "code":
        return counted
    return counted | _is_by_row(table)


def _is_by_row(table: pd.DataFrame) -> Bools:
    return ~(_has_own_code(table) | _is_made(table))


def _in_sequence(number: "pd.Series[float]", group: "pd.Series[str]") -> Bools:
    is_first, is_alone = ~group.duplicated(), ~group.duplicated(keep=False)
    follows = (number.groupby(group).diff() == 1).astype(float).mask(is_first)
    first_row = is_alone & (number <= 2)  # it is 1, or 2 under a header
    return np.asarray((follows.groupby(group).transform("mean") >= _IN_SEQUENCE) | first_row)


def _is_made(table: pd.DataFrame) -> Bools:
    return table["billboard_id"].str.contains(MADE_ID, regex=False).to_numpy(bool)


def _ids(panels: Panels, rows: Longs) -> list[str | None]:
    return [panels.ids[row] if row >= 0 else None for row in rows]
