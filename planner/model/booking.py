"""The rows of a plan file, or locks, as slots; and the vendors' terms that they break."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.model.errors import InputError, listed
from planner.model.flight import Flight
from planner.model.inventory import Inventory, stretch_label
from planner.model.rate_card import SINGLY, free_for
from planner.model.rules import Lock
from planner.model.words import counted

# How many spots each owner takes of each slot, by (the key of its first spot, the owner).
Holdings = Counter[tuple[int, int]]


class Booking(NamedTuple):
    """`widened` has a sentence for each panel whose rows ask for less than the vendor sells."""

    holdings: Holdings
    widened: list[str]


def book(inventory: Inventory, flight: Flight | None, lines: Iterable[tuple[int, Lock]]) -> Booking:
    """Each line comes with its owner. In a campaign a line is a spot, and is widened to the slots that are sold."""
    holdings, parts, widened = Holdings(), Counter[tuple[int, int, str]](), dict[str, str]()
    for owner, line in lines:
        stretch = line.billboard_id, line.day, line.start, line.end
        keys, exact = inventory.touched(*stretch)
        if not exact and not (flight and len(keys)):
            inventory.find(*stretch)  # raises
        if exact:
            holdings.update((key, owner) for key in keys.tolist())
        else:
            parts.update((key, owner, stretch_label(*stretch)) for key in keys.tolist())
            widened.setdefault(line.billboard_id, _widening(inventory, *stretch))
    # Different parts of one slot come to that slot once.
    for (key, owner, _), count in parts.items():
        holdings[key, owner] = max(holdings[key, owner], count)
    return Booking(holdings if flight else Holdings(holdings.keys()), list(widened.values()))


def lockable(inventory: Inventory, holdings: Holdings) -> Holdings:
    """The holdings with the rest of every bundle that they touch, and with no more spots each than are on sale."""
    card, keys = inventory.card, _keys(holdings)
    whole, bundles = Holdings(), Holdings()
    for ((key, owner), count), panel in zip(holdings.items(), inventory.panel(keys).tolist(), strict=True):
        whole[key, owner] = min(count, int(card.spots[panel]))
        if (bundle := int(card.bundle[panel])) != SINGLY:
            bundles[bundle, owner] = max(bundles[bundle, owner], whole[key, owner])
    for (bundle, owner), count in bundles.items():
        whole |= Holdings({(key, owner): count for key in _bundle_slots(inventory, bundle)})
    return whole


def numbered(inventory: Inventory, holdings: Holdings, locked: Holdings | None = None) -> tuple[Longs, Ints]:
    """Keys and owners, with a spot for each holder. The locked take the spots that the locks have."""
    first = holdings & (locked or Holdings())
    taken, keys, owners = Counter[int](), [], []
    for key, owner in (*sorted(first.elements()), *sorted((holdings - first).elements())):
        keys.append(key + taken[key] * inventory.spot_step)
        owners.append(owner)
        taken[key] += 1
    return np.array(keys, dtype=np.int64), np.array(owners, dtype=np.int32)


def holdings_of(inventory: Inventory, keys: Longs, owner: Ints) -> Holdings:
    return Holdings(zip(inventory.first_spot(keys).tolist(), owner.tolist(), strict=True))


def refuse_overbooking(inventory: Inventory, keys: Longs, owner: Ints, owners: Sequence[str]) -> None:
    for slot, holders, spots in _overbooked(inventory, keys, owner):
        names = [f"'{owners[each]}'" for each in holders]
        if spots > 1:
            raise InputError(f"The slot {slot} has {spots} spots on sale, too few for {listed(names)}. Remove one.")
        raise InputError(
            f"The slot {slot} is given to both {names[0]} and {names[1]}. "
            "With disjoint sharing a slot serves one product: remove one of the two."
        )


def broken_terms(
    inventory: Inventory, flight: Flight | None, keys: Longs, owner: Ints, owners: Sequence[str]
) -> list[str]:
    """A sentence for each panel that is not on sale, slot that is overbooked, and package that is bought in part."""
    faults = unavailable(inventory, flight, keys)
    for slot, holders, spots in _overbooked(inventory, keys, owner):
        names = listed(f"'{owners[each]}'" for each in dict.fromkeys(holders))
        faults.append(f"{slot} has {counted(spots, 'spot')} on sale, and the plan takes {len(holders)}, for {names}.")
    return faults + _part_bundles(inventory, keys, owner, owners)


def unavailable(inventory: Inventory, flight: Flight | None, keys: Longs) -> list[str]:
    panels, faults = inventory.panels, []
    free, used = free_for(panels, flight), np.unique(inventory.panel(keys))
    for panel in used[~inventory.card.on_sale[used]]:
        if not panels.terms.available[panel]:
            why = "is marked as unavailable"
        elif flight and panels.terms.held_back[panel]:
            why = "has no price yet, or a term that could not be read"
        elif not free[panel]:
            why = f"is not free for the whole flight ({flight})"
        else:
            why = f"is in the package '{panels.terms.package[panel]}', part of which is not available"
        faults.append(f"{panels.ids[panel]} {why}.")
    return faults


def _widening(inventory: Inventory, billboard_id: str, day: str, start: str, end: str) -> str:
    asked = stretch_label("", day, start, end)
    if inventory.card.whole[inventory.panel_number(billboard_id)]:
        return f"{billboard_id} is sold whole, not as {asked}. It is scored and priced as the whole face."
    return f"{billboard_id} is not sold as {asked}. It is scored and priced as the slots that this runs in."


def _overbooked(inventory: Inventory, keys: Longs, owner: Ints) -> Iterable[tuple[str, list[int], int]]:
    """The label, holders and spots of each slot with more holders than spots."""
    spots, slots = inventory.card.spots[inventory.panel(keys)], inventory.first_spot(keys)
    over = np.isin(slots, slots[keys // inventory.spot_step >= spots])
    holders = defaultdict[tuple[int, int], list[int]](list)
    for slot, on_sale, each in zip(slots[over].tolist(), spots[over].tolist(), owner[over].tolist(), strict=True):
        holders[slot, on_sale].append(each)
    labels = inventory.labels(np.array([slot for slot, _ in holders], dtype=np.int64)).to_numpy(object)
    for label, ((_, on_sale), owners) in zip(labels, holders.items(), strict=True):
        whole = inventory.card.whole[inventory.panel_number(label[0])]
        yield label[0] if whole else " ".join(label[:3]), owners, on_sale


def _part_bundles(inventory: Inventory, keys: Longs, owner: Ints, owners: Sequence[str]) -> list[str]:
    panels, bundle = inventory.panels, inventory.card.bundle[inventory.panel(keys)]
    bundled, faults = bundle != SINGLY, []
    held = holdings_of(inventory, keys[bundled], owner[bundled])
    for number, each in sorted(set(zip(bundle[bundled].tolist(), owner[bundled].tolist(), strict=True))):
        slots = _bundle_slots(inventory, number)
        counts = np.array([held[key, each] for key in slots])
        lacking = np.unique(inventory.panel(np.array(slots))[counts < counts.max()])
        if not len(lacking):
            continue
        if name := panels.terms.package[lacking[0]]:
            rest = listed(panels.ids[lacking])
            faults.append(f"'{owners[each]}' has only part of the package '{name}': it lacks {rest}.")
        else:
            faults.append(f"{panels.ids[lacking[0]]} is sold whole, and '{owners[each]}' has only part of it.")
    return faults


def _bundle_slots(inventory: Inventory, bundle: int) -> list[int]:
    panels = np.flatnonzero(inventory.card.bundle == bundle).tolist()
    return [key for panel in panels for key in inventory.of_panel(panel).tolist()]


def _keys(holdings: Holdings) -> Longs:
    return np.array([key for key, _ in holdings], dtype=np.int64)
