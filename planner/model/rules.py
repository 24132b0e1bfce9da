"""What a plan must buy, and what it must not."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.model.arrays import Bools, Longs, Texts
from planner.model.errors import InputError, suggestion
from planner.model.inventory import Inventory


@dataclass(frozen=True)
class Lock:
    """Time on a panel that must be bought for a product, spelled as in the plan file.

    With no day and no times it is the whole panel. With common sharing the product does not matter. In a campaign it
    takes one spot, and all that is sold with it: the whole face, and the rest of its package.
    """

    product: str
    billboard_id: str
    day: str = ""
    start: str = ""
    end: str = ""


@dataclass(frozen=True)
class Exclusions:
    """Panels (by id), formats, hours of the day (0 to 23) and vendors that must not be bought.

    A lock outranks them. Hours do not bar a face that is sold whole, and a barred face bars its package.
    """

    panels: tuple[str, ...] = ()
    formats: tuple[str, ...] = ()
    hours: tuple[int, ...] = ()
    vendors: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("panels", "formats", "hours", "vendors"):
            given = getattr(self, name)
            several = isinstance(given, Iterable) and not isinstance(given, str)
            object.__setattr__(self, name, tuple(sorted(set(given))) if several else (given,))
        if wrong := [hour for hour in self.hours if hour not in range(24)]:
            raise InputError(f"The excluded hour {wrong[0]} is not an hour of the day. Give hours from 0 to 23.")

    def __bool__(self) -> bool:
        return bool(self.panels or self.formats or self.hours or self.vendors)

    def cover(self, inventory: Inventory, keys: Longs) -> Bools:
        """Which of these slots are excluded."""
        panels = inventory.panels
        barred = among(panels.detail("format"), self.formats, "excluded format")
        barred |= among(panels.terms.vendor, self.vendors, "excluded vendor")
        barred[[inventory.panel_number(panel) for panel in self.panels]] = True
        return np.asarray(barred[inventory.panel(keys)] | inventory.runs_in(keys, self.hours))


def followed(lines: Iterable[Lock], now: Mapping[str, str | None]) -> tuple[Lock, ...]:
    """The lines under the ids that their faces have `now`, without those whose faces have none."""
    return tuple(replace(line, billboard_id=face) for line in lines if (face := now.get(line.billboard_id)))


def among(column: Texts, names: Sequence[str], kind: str) -> Bools:
    """Which panels have one of these names in a column. A name that none has is an error."""
    known = sorted(set(column) - {""}) if names else []
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"No face has the {kind} '{unknown[0]}'. {suggestion(unknown[0], known)}")
    return np.isin(column, names)
