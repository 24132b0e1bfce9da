"""The vendors' sheets as they were read, kept apart from the city so that an edit need not read them again."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import pandas as pd

from planner.inputs.city import Loaded
from planner.inputs.inventory.billboards import Billboards, read_billboards
from planner.inputs.inventory.edits import Edits, edited
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.limits import within_memory
from planner.inputs.tables.source import Upload
from planner.model.identity import ids_after, ids_now, saved_faces
from planner.model.panels import Panels
from planner.ui.state.uploads import Uploads

_OWN_IMPRESSIONS = "Some faces' impressions are the planner's own figures, not the vendor's."


@dataclass(frozen=True, eq=False)
class ReadSheets:
    """`source` holds the arguments of `read_billboards`. `lost` names the faces whose edits went with this reading."""

    source: tuple[tuple[Upload, ...], ReadOptions, bool]
    unedited: Billboards
    edits: Edits
    lost: tuple[str, ...] = ()

    @classmethod
    def of(cls, uploads: Uploads, earlier: "ReadSheets | None") -> "ReadSheets":
        """The edits follow their faces from the `earlier` reading."""
        if earlier and earlier.are_of(uploads):
            return replace(earlier, edits=uploads.edits, lost=())
        with within_memory():
            read = read_billboards(*_source(uploads))
        return cls(_source(uploads), read, uploads.edits)._following(earlier.unedited.panels if earlier else None)

    def are_of(self, uploads: Uploads) -> bool:
        return self.source == _source(uploads)

    @cached_property
    def edited(self) -> Billboards:
        return edited(self.unedited, self.edits)

    def _following(self, before: Panels | None) -> Self:
        if not self.edits:
            return self
        panels, faces = self.unedited.panels, list(dict.fromkeys(each.face for each in self.edits.faces))
        edits = self.edits
        if before and set(faces) <= set(saved_faces(before, (face.billboard_id for face in faces))):
            now = ids_after(before, panels)
            edits = replace(edits, discounts=_discounts_now(edits, before, panels, now))
        else:
            now = ids_now(faces, panels)
        lost = tuple(face.billboard_id for face in faces if not now[face.billboard_id])
        return replace(self, edits=edits.following(panels, now), lost=lost)


def with_edits_noted(loaded: Loaded, edits: Edits) -> Loaded:
    """Notices reach vendors' orders too, so prices and discounts stay out of them."""
    notices = [each for each in loaded.city.notices if each != _OWN_IMPRESSIONS]
    notices += [_OWN_IMPRESSIONS] * any(edit.field == "impressions" for edit in edits.faces)
    return (
        loaded
        if tuple(notices) == loaded.city.notices
        else replace(loaded, city=replace(loaded.city, notices=tuple(notices)))
    )


def _source(uploads: Uploads) -> tuple[tuple[Upload, ...], ReadOptions, bool]:
    alone = uploads.only_billboards and not uploads.people_of
    return uploads.files["billboards"], uploads.options["billboards"], alone


def _discounts_now(
    edits: Edits, before: Panels, after: Panels, now: dict[str, str | None]
) -> tuple[tuple[str, float], ...]:
    """A vendor's name changes when its sheet is no longer the only one, so it is known by its faces."""
    rows = after.index.get_indexer(pd.Index([face or "" for face in now.values()], dtype="str"))
    renamed = dict(zip(before.terms.vendor[rows >= 0], after.terms.vendor[rows[rows >= 0]], strict=True))
    vendors = set(after.terms.vendor) - {""}
    names = ((vendor if vendor in vendors else renamed.get(vendor), percent) for vendor, percent in edits.discounts)
    return tuple({name: percent for name, percent in names if name is not None}.items())
