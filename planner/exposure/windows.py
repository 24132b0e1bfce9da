"""Which slots a contact falls in, and how many chances each person has at each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.exposure.contacts import Contacts
from planner.kernel import kernel
from planner.model.arrays import Floats, Ints, Longs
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


def timetable(inventory: Inventory) -> Timetable:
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


@kernel
def spans(contacts: Contacts, table: Timetable) -> tuple[Longs, Longs]:
    """For each contact, the first of its panel's slots that it touches and how many, counting on round the cycle."""
    first, count = np.zeros(len(contacts.panel), np.int64), np.zeros(len(contacts.panel), np.int64)
    cycle_s, slot_minutes = table.cycle_minutes * 60.0, table.slot_minutes
    for at in range(len(first)):
        enter_s, leave_s = contacts.enter_s[at] - table.origin_s, contacts.leave_s[at] - table.origin_s
        if table.repeats:
            laps_s = math.floor(enter_s / cycle_s) * cycle_s
            enter_s, leave_s = enter_s - laps_s, leave_s - laps_s
        if not len(table.keys):
            minutes = slot_minutes[contacts.panel[at]]
            slots, slot_s = table.cycle_minutes // minutes, minutes * 60.0
            first[at] = math.floor(enter_s / slot_s)
            touched = max(math.ceil(leave_s / slot_s) - first[at], 1)
            count[at] = min(touched, slots if table.repeats else slots - first[at])
            continue
        low = table.offsets[contacts.panel[at]]
        slots = table.offsets[contacts.panel[at] + 1] - low
        if slots == 0:
            continue
        # The last slot of the lap before may still be running.
        carried = table.repeats and table.closes_s[low + slots - 1] - cycle_s > enter_s
        first[at] = -1 if carried else np.searchsorted(table.closes_s[low : low + slots], enter_s, side="right")
        for slot in range(first[at], first[at] + slots if table.repeats else slots):
            opens_s = table.opens_s[low + slot % slots] + slot // slots * cycle_s
            if opens_s > enter_s and opens_s >= leave_s:
                break
            count[at] += 1
    return first, count


@kernel
def tally(
    contacts: Contacts, person: Ints, weight: Floats, first: Longs, count: Longs, table: Timetable, most_each: int
) -> tuple[Ints, Longs, Passes]:
    """Each distinct (person, slot key) with its passes. Each contact has a `person`, ascending, and a `weight`."""
    slot_minutes = table.slot_minutes
    total = count.sum()
    who, keys, passes = np.empty(total, np.int32), np.empty(total, np.int64), np.empty(total, np.float32)
    last_pass = np.empty(total, np.int64)
    # An open hash table of output positions. Positions before `own` are earlier people's, so it needs no clearing.
    size = 1 << (int(math.log2(most_each + 1)) + 2)
    positions = np.full(size, -1)
    filled = own = 0
    for at in range(len(person)):
        if at and person[at] != person[at - 1]:
            own = filled
        panel = contacts.panel[at]
        for slot in range(first[at], first[at] + count[at]):
            if len(table.keys):
                low = table.offsets[panel]
                key = table.keys[low + slot % (table.offsets[panel + 1] - low)]
            else:
                key = panel * table.cycle_minutes + slot * slot_minutes[panel] % table.cycle_minutes
            place = (key * 0x2545F4914F6CDD1D >> 24) & (size - 1)
            while positions[place] >= own and keys[positions[place]] != key:
                place = (place + 1) & (size - 1)
            if positions[place] < own:
                positions[place] = filled
                who[filled], keys[filled], passes[filled], last_pass[filled] = person[at], key, 0, -1
                filled += 1
            if last_pass[positions[place]] != contacts.pass_id[at]:
                last_pass[positions[place]] = contacts.pass_id[at]
                passes[positions[place]] += weight[at]
    return who[:filled].copy(), keys[:filled].copy(), passes[:filled].copy()
