"""Which slots a contact falls in, and how many chances each person has at each."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.exposure.contacts import Contacts
from planner.kernel import kernel
from planner.model.arrays import Floats, Ints, Longs

if TYPE_CHECKING:  # it brings pandas, which the process that compiles has no time for
    from planner.model.inventory import Inventory

Passes = NDArray[np.float32]


class Timetable(NamedTuple):
    """An Inventory for the kernels. Panel `b` has the avails `offsets[b]:offsets[b + 1]`, if `keys` has any."""

    origin_s: float
    cycle_minutes: int
    slot_minutes: Longs
    repeats: bool
    offsets: Longs
    keys: Longs
    opens_s: Floats
    closes_s: Floats


def timetable(inventory: "Inventory") -> Timetable:
    keys = inventory.avail_keys
    opens_s = inventory.opens(keys).astype(np.float64) * 60
    return Timetable(
        inventory.first_day * 86400.0,
        inventory.cycle_minutes,
        inventory.window_minutes,
        inventory.cycle != "calendar",
        np.searchsorted(inventory.panel(keys), np.arange(len(inventory.panels) + 1)),
        keys,
        opens_s,
        opens_s + inventory.minutes(keys) * 60.0,
    )


def spans(contacts: Contacts, table: Timetable) -> tuple[Longs, Longs]:
    """For each contact, the first of its panel's slots that it touches and how many, counting on round the cycle."""
    enter_s, leave_s = contacts.enter_s - table.origin_s, contacts.leave_s - table.origin_s
    if table.repeats:
        cycle_s = table.cycle_minutes * 60.0
        laps_s = np.floor(enter_s / cycle_s) * cycle_s
        enter_s -= laps_s
        leave_s -= laps_s
    if len(table.keys):
        first, count = np.zeros((2, len(enter_s)), np.int64)
        _span_avails(contacts.panel, enter_s, leave_s, table, first, count)
        return first, count
    slots, slot_s = (
        (table.cycle_minutes // table.slot_minutes)[contacts.panel],
        table.slot_minutes[contacts.panel] * 60.0,
    )
    first = np.floor(enter_s / slot_s).astype(np.int64)
    touched = np.maximum(np.ceil(leave_s / slot_s).astype(np.int64) - first, 1)
    return first, np.minimum(touched, slots if table.repeats else slots - first)


@kernel
def _span_avails(panel: Longs, enter_s: Floats, leave_s: Floats, table: Timetable, first: Longs, count: Longs) -> None:
    cycle_s = table.cycle_minutes * 60.0
    for at in range(len(first)):
        low = table.offsets[panel[at]]
        slots = table.offsets[panel[at] + 1] - low
        if slots == 0:
            continue
        # The last slot of the lap before may still be running.
        carried = table.repeats and table.closes_s[low + slots - 1] - cycle_s > enter_s[at]
        first[at] = -1 if carried else np.searchsorted(table.closes_s[low : low + slots], enter_s[at], side="right")
        for slot in range(first[at], first[at] + slots if table.repeats else slots):
            opens_s = table.opens_s[low + slot % slots] + slot // slots * cycle_s
            if opens_s > enter_s[at] and opens_s >= leave_s[at]:
                break
            count[at] += 1


def tally(
    contacts: Contacts, person: Ints, weight: Floats, first: Longs, count: Longs, table: Timetable, most_each: int
) -> tuple[Ints, Longs, Passes]:
    """Each distinct (person, slot key) with its passes. Each contact has a `person`, ascending, and a `weight`."""
    total = int(count.sum())
    who, keys, passes = np.empty(total, np.int32), np.empty(total, np.int64), np.empty(total, np.float32)
    last_pass = np.empty(total, np.int64)
    positions = np.full(1 << (int(math.log2(most_each + 1)) + 2), -1, dtype=np.int64)
    sightings = contacts.panel, contacts.pass_id, person, weight, first, count
    slots = table.cycle_minutes, table.slot_minutes, table.offsets, table.keys
    filled = _tally(*sightings, *slots, positions, who, keys, passes, last_pass)
    return who[:filled].copy(), keys[:filled].copy(), passes[:filled].copy()


def warm_up() -> None:
    """Compile `tally`, on no contacts."""
    longs, floats = np.zeros(0, np.int64), np.zeros(0)
    table = Timetable(0.0, 1, longs, True, longs, longs, floats, floats)
    tally(Contacts(longs, longs, longs, floats, floats), np.zeros(0, np.int32), floats, longs, longs, table, 0)


@kernel
def _tally(
    panels: Longs,
    pass_id: Longs,
    person: Ints,
    weight: Floats,
    first: Longs,
    count: Longs,
    cycle_minutes: int,
    slot_minutes: Longs,
    avail_offsets: Longs,
    avail_keys: Longs,
    positions: Longs,
    who: Ints,
    keys: Longs,
    passes: Passes,
    last_pass: Longs,
) -> int:
    """Fill the last four arrays, and return how far.

    `positions` is an open hash table of places in them. Those before `own` are earlier people's, so it needs no
    clearing.
    """
    mask = len(positions) - 1
    filled = own = 0
    for at in range(len(person)):
        if at and person[at] != person[at - 1]:
            own = filled
        panel = panels[at]
        for slot in range(first[at], first[at] + count[at]):
            if len(avail_keys):
                low = avail_offsets[panel]
                key = avail_keys[low + slot % (avail_offsets[panel + 1] - low)]
            else:
                key = panel * cycle_minutes + slot * slot_minutes[panel] % cycle_minutes
            place = (key * 0x2545F4914F6CDD1D >> 24) & mask
            while positions[place] >= own and keys[positions[place]] != key:
                place = (place + 1) & mask
            if positions[place] < own:
                positions[place] = filled
                who[filled], keys[filled], passes[filled], last_pass[filled] = person[at], key, 0, -1
                filled += 1
            if last_pass[positions[place]] != pass_id[at]:
                last_pass[positions[place]] = pass_id[at]
                passes[positions[place]] += weight[at]
    return filled
