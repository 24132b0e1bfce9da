"""How many records each day and each square degree has. The counts of batches add up, and the sum shows the strays."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from planner.inputs.matching.coordinates import Places
from planner.inputs.matching.strays import FAR_POSITION, beyond_a_gap, far_places, weighted_median
from planner.model.arrays import Bools, Floats, Longs
from planner.model.data_days import DAY_S

FAR_DATE = "date is far from all the rest"
GAP_DAYS, WIDEST_GAP_DAYS = 14, 366
_COLUMNS = 361
_AROUND = [row * _COLUMNS + column for row in (-1, 0, 1) for column in (-1, 0, 1)]


@dataclass(frozen=True)
class Strays:
    """The days since 1970, and the square degrees, whose records are left out."""

    days: frozenset[int] = frozenset()
    squares: frozenset[int] = frozenset()

    def faults(self, lat: Floats, lon: Floats, start_s: Floats, end_s: Floats) -> dict[str, Bools]:
        if not (self.days or self.squares):
            return {}
        with np.errstate(invalid="ignore"):  # rows with no time or position are dropped for that
            dated = np.isin(_days(start_s), list(self.days)) | np.isin(_days(end_s), list(self.days))
            return {FAR_DATE: dated, FAR_POSITION: np.isin(_squares(lat, lon), list(self.squares))}


@dataclass
class Census:
    """`ends` counts only the stays that end on a later day than they start."""

    starts: Counter[int] = field(default_factory=Counter)
    ends: Counter[int] = field(default_factory=Counter)
    squares: Counter[int] = field(default_factory=Counter)

    @classmethod
    def of(cls, lat: Floats, lon: Floats, start_s: Floats, end_s: Floats) -> "Census":
        first, stays = _days(start_s), np.flatnonzero(end_s != start_s)
        last = _days(end_s[stays])
        return cls(_counted(first), _counted(last[last != first[stays]]), _counted(_squares(lat, lon)))

    def add(self, other: "Census") -> None:
        self.starts.update(other.starts)
        self.ends.update(other.ends)
        self.squares.update(other.squares)

    def holds(self, strays: Strays) -> bool:
        return not (strays.days.isdisjoint([*self.starts, *self.ends]) and strays.squares.isdisjoint(self.squares))

    def strays(self, sites: Places | None) -> Strays:
        """A position near one of the panels' `sites` is never a stray."""
        if not self.starts:
            return Strays()
        days, counts = _arrays(self.starts + self.ends)
        middle = weighted_median(days.astype(np.float64), counts)
        far_days = days[beyond_a_gap(np.abs(days - middle), counts, GAP_DAYS, WIDEST_GAP_DAYS)]
        squares, counts = _arrays(self.squares)
        row, column = np.divmod(squares, _COLUMNS)
        far_squares = squares[far_places(Places(row - 89.5, column - 179.5), counts)]
        if sites:
            far_squares = np.setdiff1d(far_squares, np.unique(_squares(*sites))[:, None] + _AROUND)
        return Strays(frozenset(far_days.tolist()), frozenset(far_squares.tolist()))


def _days(seconds: Floats) -> Longs:
    return (seconds / DAY_S).astype(np.int64)


def _squares(lat: Floats, lon: Floats) -> Longs:
    return (lat + 90).astype(np.int64) * _COLUMNS + (lon + 180).astype(np.int64)


def _counted(keys: Longs) -> Counter[int]:
    counts = np.bincount(keys)
    present = np.flatnonzero(counts)
    return Counter(dict(zip(present.tolist(), counts[present].tolist(), strict=True)))


def _arrays(counts: Counter[int]) -> tuple[Longs, Longs]:
    keys = sorted(counts)
    return np.array(keys), np.array([counts[key] for key in keys])
