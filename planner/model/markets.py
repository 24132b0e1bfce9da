"""The markets that a plan is made for. Each has its own people, and nobody lives in two."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.model.arrays import Longs, Texts
from planner.model.errors import InputError, suggestion

# The attribute of the people that says where each lives.
MARKET = "market"
NOT_PLANNED = -1


@dataclass(frozen=True, eq=False)
class Markets:
    """A city that is not split has one market, which may have no name.

    `of_face` numbers each face's market, or is `NOT_PLANNED` where that is one of the `others`, which were not chosen.
    `face_names` names them all. Both are empty for a city with movements, whose faces reach whoever passes them.
    """

    names: tuple[str, ...] = ("",)
    of_face: Longs = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    others: tuple[str, ...] = ()
    face_names: Texts = field(default_factory=lambda: np.zeros(0, dtype=object))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def named(self) -> bool:
        return bool(self.names[0])


def market_called(typed: str, known: Sequence[str]) -> str:
    """The market's own name. Case is ignored, and `Houston` will do for `Houston, TX` if only one starts so."""
    wanted = typed.strip().casefold()
    found = [name for name in known if name.casefold() == wanted]
    found = found or [name for name in known if _before_comma(name) == wanted]
    found = found or [name for name in known if name.casefold() == _before_comma(typed)]
    if len(found) != 1:
        raise InputError(f"There is no market '{typed}'. {suggestion(typed, found or filter(None, known))}")
    return found[0]


def markets_called(typed: Iterable[str], known: Sequence[str]) -> tuple[str, ...]:
    """In the order of the known ones."""
    wanted = {market_called(name, known) for name in typed}
    return tuple(name for name in known if name in wanted)


def _before_comma(name: str) -> str:
    return name.partition(",")[0].strip().casefold()
