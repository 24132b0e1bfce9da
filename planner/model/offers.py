"""The things that can be bought, each one row to a solver: an hour, a spot, a whole face or a package."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.model.arrays import Bools, Floats, Ints, Longs, ranges
from planner.model.inventory import Inventory
from planner.model.rate_card import SINGLY


@dataclass(frozen=True, eq=False)
class Offers:
    """Offer `o` is the slots `keys[offsets[o]:offsets[o + 1]]`. No slot is in two."""

    keys: Longs
    offsets: Longs

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sizes(self) -> Longs:
        return np.diff(self.offsets)

    def total(self, by_slot: Floats) -> Floats:
        """For each offer, the sum of a figure that is given for each of `keys`."""
        return np.add.reduceat(by_slot, self.offsets[:-1])

    def any(self, by_slot: Bools) -> Bools:
        return np.asarray(np.logical_or.reduceat(by_slot, self.offsets[:-1]))

    def holding(self, keys: Longs) -> Bools:
        """Which offers have any of these slots."""
        return self.any(np.isin(self.keys, keys))

    def slots_of(self, offers: Longs) -> Longs:
        return self.keys[ranges(self.offsets[offers], self.sizes[offers])]

    def owners(self, keys: Longs, owner: Ints) -> Ints:
        """For each offer, the owner of its first slot among these, or else -1."""
        place = pd.Index(keys).get_indexer(pd.Index(self.keys[self.offsets[:-1]]))
        return np.append(owner, -1)[place].astype(np.int32)


def offers_of(inventory: Inventory, passed: Longs) -> Offers:
    """Each spot of each slot that someone passes, and each spot of each bundle with such a slot."""
    card = inventory.card
    bundle = card.bundle[inventory.panel(passed)]
    bundled = np.flatnonzero(np.isin(card.bundle, bundle[bundle != SINGLY]))
    bundled = bundled[np.argsort(card.bundle[bundled], kind="stable")]
    slots = np.concatenate([passed[bundle == SINGLY], *map(inventory.of_panel, bundled.tolist())])

    panel = inventory.panel(slots)
    spots, bundle = card.spots[panel], card.bundle[panel]
    begins = (bundle == SINGLY) | (np.diff(bundle, prepend=SINGLY) != 0)
    sold = [spots > spot for spot in range(spots.max())]
    keys = np.concatenate([slots[each] + spot * inventory.spot_step for spot, each in enumerate(sold)])
    starts = np.flatnonzero(np.concatenate([begins[each] for each in sold]))
    return Offers(keys, np.append(starts, len(keys)))
