"""The faces that a scenario names, as they were read, and where to find them in the data that is loaded now.

An id alone will not do: it may be a row number, or come from a column that is now read differently.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from planner.model.inventory import Inventory
from planner.model.panels import Panels
from planner.model.places import on_globe

# Positions this near are one site's. A face that keeps its id may have had its position corrected by more.
_SAME_SITE_M, _CORRECTED_M = 3.0, 100.0


@dataclass(frozen=True)
class SavedFace:
    billboard_id: str
    lat: float
    lon: float
    vendor: str = ""
    name: str = ""
    format: str = ""
    facing: str = ""
    rate: float | None = None
    cpm: float | None = None
    weekly_impressions: float | None = None


def saved_faces(inventory: Inventory, ids: Iterable[str]) -> tuple[SavedFace, ...]:
    panels, terms = inventory.panels, inventory.panels.terms
    rate = np.full(len(panels), np.nan) if panels.rate is None else panels.rate
    texts = [terms.vendor, *map(panels.detail, ("name", "format", "facing"))]

    def saved(row: int) -> SavedFace:
        figures = (None if np.isnan(each[row]) else float(each[row]) for each in (rate, terms.cpm, terms.impressions))
        place = float(panels.lat[row]), float(panels.lon[row])
        return SavedFace(panels.ids[row], *place, *(each[row] for each in texts), *figures)

    return tuple(map(saved, sorted(map(inventory.panel_number, set(ids)))))


def ids_now(faces: Sequence[SavedFace], panels: Panels) -> dict[str, str | None]:
    """Each saved face's id among these panels, or None if it has gone. No face is taken for two."""
    if not faces:
        return {}
    lat, lon = np.array([(face.lat, face.lon) for face in faces]).T
    then, now = on_globe(lat, lon), on_globe(panels.lat, panels.lon)
    sides = list(zip(panels.detail("format"), panels.detail("facing"), strict=True))
    tree, matches = KDTree(now), []
    for face, point in zip(faces, then, strict=True):
        for row in tree.query_ball_point(point, _CORRECTED_M):
            same_id = panels.ids[row] == face.billboard_id
            same_site = bool(np.linalg.norm(now[row] - point) <= _SAME_SITE_M)
            twin = same_site and sides[row] == (face.format, face.facing)
            if same_id or twin:
                matches.append((not twin, not same_id, face.billboard_id, panels.ids[row]))
    found: dict[str, str | None] = dict.fromkeys(face.billboard_id for face in faces)
    taken = set()
    for *_, saved_id, id_now in sorted(matches):  # the surest first
        if found[saved_id] is None and id_now not in taken:
            found[saved_id] = id_now
            taken.add(id_now)
    return found
