"""Whatever is on sale, as a row of exposure with a price."""

import numpy as np

from planner.model.arrays import Floats, Ints, Longs, ranges
from planner.model.exposure import Exposure


class OfferRows:
    """A row for each chosen offer. Each spot is a copy of its slot's row, and a package merges those of its faces.

    Row `r` has the entries `offsets[r]:offsets[r + 1]` of `person`, `probability()` and `views()`.
    """

    def __init__(self, exposure: Exposure, chosen: Longs) -> None:
        keys, self.sizes = exposure.offers.slots_of(chosen), exposure.offers.sizes[chosen]
        offer, rows = np.repeat(np.arange(len(chosen)), self.sizes), exposure.rows(keys)
        self.cost = np.bincount(offer, exposure.cost_of(keys), len(chosen)).astype(np.float64)
        self._exposure = exposure
        # The exposure's entries that are used, and the first of those that make up each entry here.
        self._entries: Longs | slice = slice(None)
        self._firsts: Longs | None = None
        self.offsets: Longs = exposure.offsets
        if len(keys) > len(chosen):
            self._merge(offer[rows >= 0], rows[rows >= 0])
        elif not np.array_equal(keys, exposure.keys):
            lengths = np.diff(exposure.offsets)[rows]
            self._entries, self.offsets = ranges(exposure.offsets[rows], lengths), np.append(0, np.cumsum(lengths))
        person = exposure.person[self._entries]
        self.person: Ints = person if self._firsts is None else person[self._firsts]

    def probability(self) -> Floats:
        each = self._exposure.probability[self._entries]
        return each if self._firsts is None else 1 - np.multiply.reduceat(1 - each, self._firsts)

    def views(self) -> Floats:
        each = self._exposure.views[self._entries]
        return each if self._firsts is None else np.add.reduceat(each, self._firsts)

    def _merge(self, offer: Longs, rows: Longs) -> None:
        exposure, columns = self._exposure, len(self._exposure.column_weights)
        lengths = np.diff(exposure.offsets)[rows]
        entries = ranges(exposure.offsets[rows], lengths)
        cell = np.repeat(offer, lengths) * columns + exposure.person[entries]
        order = np.argsort(cell, kind="stable")
        self._entries, self._firsts = entries[order], np.flatnonzero(np.diff(cell[order], prepend=-1))
        self.offsets = np.searchsorted(cell[order][self._firsts], np.arange(len(self.cost) + 1) * columns)
