"""A planner's corrections, which lie over the vendors' files and never change them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Self

import numpy as np

from planner.inputs.inventory.billboards import Billboards
from planner.inputs.inventory.prices import MOST_MONEY
from planner.inputs.inventory.unpriced import without_priced
from planner.model.arrays import Bools, Floats, Longs
from planner.model.errors import InputError
from planner.model.identity import SavedFace, ids_now, saved_faces
from planner.model.panels import Panels
from planner.model.terms import ASSUMED

Field = Literal["price", "impressions", "position", "status"]
Value = tuple[float, ...]
# A status is one number: one of these, or the last day of a hold, counted from 1970-01-01.
OFFERED, SOLD = 0.0, -1.0
_EPOCH = date(1970, 1, 1)
_LIMITS: dict[Field, tuple[tuple[float, float], ...]] = {
    "price": ((0, MOST_MONEY),),
    "impressions": ((0, 1e10),),
    "position": ((-90, 90), (-180, 180)),
    "status": ((SOLD, 50_000),),
}


@dataclass(frozen=True)
class Edit:
    """One field of one face. `was` is what the file said when the edit was made, and is empty if it said nothing.

    A price is the face's rate for its own period, or its CPM if it is sold so. Impressions are for a week.
    """

    face: SavedFace
    field: Field
    value: Value
    was: Value

    def __post_init__(self) -> None:
        limits = _LIMITS[self.field]
        within = (low <= each <= high for each, (low, high) in zip(self.value, limits, strict=False))
        if len(self.value) != len(limits) or not all(within):
            given = ", ".join(f"{each:g}" for each in self.value)
            raise InputError(f"{self.face.billboard_id} cannot have the {self.field} {given}. Correct it.")


@dataclass(frozen=True)
class Edits:
    """A project stores these fields. `discounts` pairs a vendor with the per cent off its media prices."""

    faces: tuple[Edit, ...] = ()
    discounts: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        if not all(0 < percent < 100 for _, percent in self.discounts):
            raise InputError("A discount must be above 0% and below 100%.")

    def __bool__(self) -> bool:
        return bool(self.faces or self.discounts)

    def setting(self, panels: Panels, ids: Sequence[str], field: Field, value: Value) -> Self:
        """`panels` are as the files have them."""
        if field == "price" and panels.avails:
            raise InputError("A list of avails prices each slot, so a whole face cannot be given a price.")
        faces = saved_faces(panels, ids)
        stated = _stated(panels, field, _rows(panels, faces))
        new = (Edit(face, field, value, was) for face, was in zip(faces, stated, strict=True))
        return replace(self, faces=(*self.without(ids, field).faces, *new))

    def without(self, ids: Iterable[str], field: Field | None = None) -> Self:
        named = set(ids)
        kept = (each for each in self.faces if each.face.billboard_id not in named or field not in (None, each.field))
        return replace(self, faces=tuple(kept))

    def discounting(self, vendor: str, percent: float) -> Self:
        discounts = dict(self.discounts) | {vendor: percent}
        return replace(self, discounts=tuple(pair for pair in discounts.items() if pair[1]))

    def following(self, panels: Panels, now: Mapping[str, str | None] | None = None) -> Self:
        """On another reading of the files, without the edits of faces that have gone. `now` has the faces' new ids."""
        now = ids_now(list(dict.fromkeys(each.face for each in self.faces)), panels) if now is None else now
        followed = [(each, face) for each in self.faces if (face := now.get(each.face.billboard_id))]
        faces = {face.billboard_id: face for face in saved_faces(panels, (face for _, face in followed))}
        return replace(self, faces=tuple(replace(each, face=faces[face]) for each, face in followed))

    def conflicts(self, panels: Panels) -> list[tuple[Edit, Value]]:
        """The edits under which the file has changed, to something else, each with what the file now says."""
        found = []
        for field in _LIMITS:
            edits = [each for each in self.faces if each.field == field]
            stated = _stated(panels, field, _rows(panels, [each.face for each in edits]))
            found += [(each, now) for each, now in zip(edits, stated, strict=True) if now not in (each.was, each.value)]
        return found


def hold_until(day: date) -> Value:
    return (float((day - _EPOCH).days),)


def in_words(field: Field, value: Value) -> str:
    if field == "status":
        return {OFFERED: "offered", SOLD: "sold"}.get(value[0]) or f"on hold until {np.datetime64(int(value[0]), 'D')}"
    return ", ".join(f"{each:,.12g}" for each in value) or "nothing"


def edited(read: Billboards, edits: Edits) -> Billboards:
    """The edits must be for this reading of the files. A price that the planner gave is net of any discount."""
    if not edits:
        return read
    panels = _discounted(read.panels, dict(edits.discounts))

    def of(field: Field) -> tuple[Longs, Floats]:
        chosen = [each for each in edits.faces if each.field == field]
        values = np.array([each.value for each in chosen]).reshape(len(chosen), len(_LIMITS[field]))
        return _rows(panels, [each.face for each in chosen]), values.T

    (rows, (lat, lon)), (priced, (prices,)) = of("position"), of("price")
    panels = replace(panels, lat=_with(panels.lat, rows, lat), lon=_with(panels.lon, rows, lon))
    panels = _priced(panels, priced, prices, read.faulty) if len(priced) else panels
    panels = _with_statuses(_with_impressions(panels, *of("impressions")), *of("status"))
    return replace(read, panels=panels, report=without_priced(read.report, set(panels.ids[priced])))


def _discounted(panels: Panels, discounts: Mapping[str, float]) -> Panels:
    terms, avails = panels.terms, panels.avails
    paid = np.array([1 - discounts.get(vendor, 0) / 100 for vendor in terms.vendor])
    return replace(
        panels,
        rate=None if panels.rate is None else panels.rate * paid,
        avails=avails and replace(avails, cost=avails.cost * paid[avails.panel]),
        stated_terms=replace(terms, cpm=terms.cpm * paid),
    )


def _priced(panels: Panels, rows: Longs, prices: Floats, faulty: Bools) -> Panels:
    """Once one face has a price, those with none are no longer priced by their format, and are not on sale."""
    terms = panels.terms
    by_cpm = ~np.isnan(terms.cpm[rows])
    rate = panels.rate
    if not by_cpm.all():
        rate = _with(np.full(len(panels), np.nan) if rate is None else rate, rows[~by_cpm], prices[~by_cpm])
    held_back = terms.held_back.copy() if panels.priced_for_campaign else np.ones(len(panels), dtype=bool)
    held_back[rows] = faulty[rows]
    cpm = _with(terms.cpm, rows[by_cpm], prices[by_cpm])
    return replace(panels, rate=rate, stated_terms=replace(terms, cpm=cpm, held_back=held_back))


def _with_impressions(panels: Panels, rows: Longs, values: Floats) -> Panels:
    """The face's reach and audiences change in proportion."""
    terms = panels.terms
    impressions = _with(terms.impressions, rows, values[0])
    had = terms.impressions[rows]
    factor = _with(np.ones(len(panels)), rows, values[0] / np.where(had > 0, had, np.nan))
    audiences = {name: each * factor for name, each in terms.audience_impressions.items()}
    reach = {"reach": terms.reach * factor, "reach_share": terms.reach_share * factor}
    sources = terms.impressions_from.copy()
    sources[rows] = ASSUMED
    terms = replace(terms, impressions_from=sources)
    terms = replace(terms, impressions=impressions, audience_impressions=audiences, **reach)  # type: ignore[arg-type]
    return replace(panels, stated_terms=terms)


def _with_statuses(panels: Panels, rows: Longs, values: Floats) -> Panels:
    """A face on hold is free from the next day."""
    terms, status = panels.terms, values[0]
    available = terms.available.copy()
    available[rows] = status != SOLD
    free_from = np.maximum(terms.available_from[rows], np.where(status > OFFERED, status + 1, -np.inf))
    terms = replace(terms, available=available, available_from=_with(terms.available_from, rows, free_from))
    return replace(panels, stated_terms=terms)


def _stated(panels: Panels, field: Field, rows: Longs) -> list[Value]:
    terms = panels.terms
    columns = {
        "price": [np.where(np.isnan(terms.cpm), np.nan if panels.rate is None else panels.rate, terms.cpm)],
        "impressions": [terms.impressions],
        "position": [panels.lat, panels.lon],
        "status": [np.where(terms.available, OFFERED, SOLD)],
    }[field]
    return [() if np.isnan(each).any() else tuple(each.tolist()) for each in np.column_stack(columns)[rows]]


def _rows(panels: Panels, faces: Sequence[SavedFace]) -> Longs:
    return np.array([panels.index.get_loc(face.billboard_id) for face in faces], dtype=np.int64)


def _with(column: Floats, rows: Longs, values: Floats) -> Floats:
    changed = column.copy()
    changed[rows] = values
    return changed
