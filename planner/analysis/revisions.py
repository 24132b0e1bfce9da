"""What changed between two rounds of an inventory."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from planner.analysis.faces import faces_table, free_dates
from planner.model.flight import Flight
from planner.model.identity import ids_after
from planner.model.panels import Panels
from planner.model.words import counted

# In the words of a planner. A vendor's name is left out, since a file that is renamed would change every face.
COMPARED = {
    "media": "price",
    "production": "production",
    "installation": "installation",
    "weekly_impressions": "impressions",
    "in_market_impressions": "in-market impressions",
    "on_sale": "on sale",
    "dates": "dates",
    "package": "package",
    "format": "format",
    "market": "market",
    "lat": "latitude",
    "lon": "longitude",
    "code": "code",
}


@dataclass(frozen=True)
class Change:
    """`old` and `new` have the fields that differ. A face that was removed has the id that it had."""

    billboard_id: str
    vendor: str
    change: Literal["added", "removed", "changed"]
    old: dict[str, Any] = field(default_factory=dict)
    new: dict[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        if self.change == "changed":
            return "repriced" if {"media", "production", "installation"} & set(self.new) else "changed"
        return "withdrawn" if self.change == "removed" else "added"

    @property
    def details(self) -> str:
        if self.change != "changed":
            return "; ".join(f"{COMPARED[name]} {_written(value)}" for name, value in (self.old | self.new).items())
        return "; ".join(
            f"{COMPARED[name]} {_written(self.old[name])} → {_written(self.new[name])}" for name in self.new
        )


def changes_between(before: Panels, after: Panels, flight: Flight) -> list[Change]:
    """Those that were removed, and then the others in the files' order."""
    earlier = {now: face for face, now in ids_after(before, after).items() if now}
    old, new = _records(before, flight), _records(after, flight)
    stayed = set(earlier.values())
    changes = [Change(face, old[face]["vendor"], "removed", _price(old[face])) for face in old if face not in stayed]
    for face, now in new.items():
        if face not in earlier:
            changes.append(Change(face, now["vendor"], "added", new=_price(now)))
            continue
        then = old[earlier[face]]
        if differ := [name for name in COMPARED if then[name] != now[name]]:
            values = ({name: each[name] for name in differ} for each in (then, now))
            changes.append(Change(face, now["vendor"], "changed", *values))
    return changes


def changes_sentence(changes: list[Change]) -> str:
    kinds = [each.kind for each in changes]
    counts = [
        f"{kinds.count(kind):,} {kind}" for kind in ("added", "withdrawn", "repriced", "changed") if kind in kinds
    ]
    return f"{counted(len(changes), 'face')}: {', '.join(counts)}." if changes else "No face has changed."


def changes_table(changes: list[Change]) -> pd.DataFrame:
    rows = [(each.billboard_id, each.vendor, each.kind, each.details) for each in changes]
    return pd.DataFrame(rows, columns=["billboard_id", "vendor", "change", "details"])


def _records(panels: Panels, flight: Flight) -> dict[Any, dict[Any, Any]]:
    terms = panels.terms
    table = faces_table(panels, flight).assign(code=panels.codes, dates=free_dates(panels), package=terms.package)
    table = table.assign(production=terms.production, installation=terms.installation).round(6)
    names, rows = list(table), table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return {face: dict(zip(names, row, strict=True)) for face, row in zip(panels.ids, rows, strict=True)}


def _price(face: dict[str, Any]) -> dict[str, Any]:
    return {"media": face["media"]}


def _written(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return f"{value:,.12g}" if isinstance(value, float) else str(value or "none")
