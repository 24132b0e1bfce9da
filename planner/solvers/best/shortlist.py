"""The (slot, owner) pairs worth a closer look, with their entries laid out for fast passes.

Both the search for a plan and the search for a bound work on a shortlist, so that their memory and time follow the
size of the plan and not products × matrix.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from planner.kernel import kernel
from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.solvers.contract import Instance

# No shortlist is extended past this many entries, which holds a solve to a few gigabytes on any city.
MOST_ENTRIES = 12_000_000
# The evaluator lets a plan be over a budget by half of this.
MONEY_SLACK = 2e-6


class Shortlist(NamedTuple):
    """Pairs are in order of owner, then slot. A *cell* is a person as one owner sees them.

    Pair `i` has the entries `starts[i]:starts[i + 1]` of `cell` and `chance`; people worth nothing to its owner are
    left out. Cell `c` has the entries `cell_starts[c]:cell_starts[c + 1]` of `cell_pair` and `cell_chance`, which are
    the same ones seen from the other side. Owner `o` serves the goals `goal_starts[o]:goal_starts[o + 1]`,
    and `value[c]` has a column for each of them, then zeros.
    """

    slot: Ints
    owner: Ints
    owner_starts: Longs
    starts: Longs
    cell: Ints
    chance: Floats
    cell_starts: Longs
    cell_pair: Ints
    cell_chance: Floats
    cell_owner: Ints
    cell_person: Ints
    value: Floats
    goal_starts: Longs

    def by_owner(self, amount: NDArray[Any]) -> list[NDArray[Any]]:
        """An array with an entry for each pair, cut into one for each owner."""
        return np.split(amount, self.owner_starts[1:-1])

    def spans(self, owner: int) -> tuple[slice, slice, slice]:
        """Where an owner's pairs, entries and cells lie. Its entries lie there from either side."""
        first, last = self.owner_starts[owner : owner + 2]
        cells = np.searchsorted(self.cell_owner, [owner, owner + 1])
        return slice(first, last), slice(self.starts[first], self.starts[last]), slice(*cells)

    def of_owner(self, owner: int) -> "Shortlist":
        """As if this owner were the only one."""
        rows, entries, cells = self.spans(owner)
        goals = self.goal_starts[owner + 1] - self.goal_starts[owner]
        return Shortlist(
            self.slot[rows],
            np.zeros_like(self.owner[rows]),
            np.array([0, rows.stop - rows.start]),
            self.starts[rows.start : rows.stop + 1] - entries.start,
            self.cell[entries] - np.int32(cells.start),
            self.chance[entries],
            self.cell_starts[cells.start : cells.stop + 1] - entries.start,
            self.cell_pair[entries] - np.int32(rows.start),
            self.cell_chance[entries],
            np.zeros_like(self.cell_owner[cells]),
            self.cell_person[cells],
            np.ascontiguousarray(self.value[cells, :goals]),
            np.array([0, goals]),
        )

    def _goals(self, column: int) -> Longs:
        """The goal that each cell has in this column of `value`, or any goal where it has a zero."""
        return np.asarray(np.minimum(self.goal_starts[:-1] + column, self.goal_starts[-1] - 1)[self.cell_owner])

    def by_goal(self, amount: Floats) -> Floats:
        """Each goal's sum over its cells of `amount × value`."""
        if len(self.owner_starts) == 2:
            return np.einsum("c,cj->j", amount, self.value)  # type: ignore[no-any-return]
        total = np.zeros(self.goal_starts[-1])
        for column, value in enumerate(self.value.T):
            total += np.bincount(self._goals(column), amount * value, len(total))
        return total

    def worth(self, price: Floats) -> Floats:
        """What it is worth to reach each cell, at these prices of the goals' influence."""
        if len(self.owner_starts) == 2:
            return np.einsum("cj,j->c", self.value, price)  # type: ignore[no-any-return]
        total = np.zeros(len(self.value))
        for column, value in enumerate(self.value.T):
            total += value * price[self._goals(column)]
        return total

    def bids(self, worth: Floats, price: Floats) -> Floats:
        """What each pair's cells pay for it, at prices in the order of the cells and in units of their worth."""
        paid = np.repeat(worth, np.diff(self.cell_starts)) * price
        return np.bincount(self.cell_pair, paid, len(self.slot)).astype(np.float64)

    def miss(self, held: Bools, surest: float) -> Floats:
        """Each cell's chance of being missed by the held pairs, with no chance above `surest`."""
        entries = np.repeat(held, np.diff(self.starts))
        logs = np.log1p(-np.minimum(self.chance[entries], surest))
        return np.exp(np.bincount(self.cell[entries], logs, len(self.value)))


def within_reach(instance: Instance, owner: int) -> Bools:
    """The slots that are open to this owner and would, each by itself, keep within its limits."""
    affordable = instance.cost <= min(instance.budget[owner], instance.total_budget) + MONEY_SLACK
    return np.asarray(instance.open_to(owner) & affordable & (instance.sizes <= instance.max_slots[owner]))


def person_worth(instance: Instance, owner: int, price: Floats) -> Floats:
    """What it is worth to this owner to reach each person, at these prices of the goals' influence."""
    mine = instance.served(owner)
    return np.einsum("uj,j->u", instance.value[:, mine], price[mine])  # type: ignore[no-any-return]


def shortlist_of(instance: Instance, slots: list[Longs]) -> Shortlist:
    """`slots[o]` are owner `o`'s candidates, in rising order."""
    cells, chances, lengths, people, values, count = [], [], [], [], [], 0
    goal_starts = np.searchsorted(instance.buyer, np.arange(instance.owners + 1))
    columns = int(np.diff(goal_starts).max())
    for owner, rows in enumerate(slots):
        value = instance.value[:, instance.served(owner)]
        person, chance, length = entries_of(instance, rows, np.asarray(value.any(axis=1)))
        seen = np.zeros(len(value), dtype=np.bool_)
        seen[person] = True
        cells.append((np.cumsum(seen, dtype=np.int32) + np.int32(count - 1))[person])
        chances.append(chance)
        lengths.append(length)
        people.append(np.flatnonzero(seen).astype(np.int32))
        values.append(np.zeros((len(people[-1]), columns)))
        values[-1][:, : value.shape[1]] = value[seen]
        count += len(people[-1])
    starts = np.append(0, np.cumsum(np.concatenate(lengths)))
    cell, chance, owners = np.concatenate(cells), np.concatenate(chances), np.arange(len(slots), dtype=np.int32)
    by_cell = csr_array((chance, cell, starts.astype(np.int32)), shape=(len(starts) - 1, count)).tocsc()
    sizes = [len(rows) for rows in slots]
    return Shortlist(
        np.concatenate(slots).astype(np.int32),
        np.repeat(owners, sizes),
        np.append(0, np.cumsum(sizes)),
        starts,
        cell,
        chance,
        by_cell.indptr.astype(np.int64),
        by_cell.indices.astype(np.int32, copy=False),
        by_cell.data,
        np.repeat(owners, [len(each) for each in people]),
        np.concatenate(people),
        np.ascontiguousarray(np.concatenate(values)),
        goal_starts,
    )


def miss_of(instance: Instance, slots: Longs, wanted: Bools, surest: float = 1.0) -> Floats:
    """Each wanted person's chance of being missed by these slots, with no chance above `surest`. Others have 1."""
    person, chance, _ = entries_of(instance, slots, wanted)
    miss = np.ones(len(wanted))
    np.multiply.at(miss, person, 1 - np.minimum(chance, surest))
    return miss


def best_slots(score: Floats, count: int, size: Floats, room: float) -> Longs:
    """Up to `count` slots with the highest scores above 0, as far as their sizes fit the room."""
    slots = np.flatnonzero(score > 0)
    if len(slots) > count:
        slots = slots[np.argpartition(-score[slots], count)[:count]]
    slots = slots[np.argsort(-score[slots], kind="stable")]
    return slots[np.cumsum(size[slots]) <= room]


def audience_share(instance: Instance) -> float:
    """About what share of the people matter to an owner."""
    matters = instance.value[:: max(len(instance.value) // 2000, 1)] > 0
    return float((matters.any(axis=1) if instance.common else matters).mean()) if matters.size else 1.0


@kernel
def entries_of(instance: Instance, slots: Longs, wanted: Bools) -> tuple[Ints, Floats, Longs]:
    """The wanted people of these slots, their chances, and how many each slot has."""
    offsets, people, probability = instance.offsets, instance.person, instance.probability
    length, total = np.empty(len(slots), np.int64), 0
    for at in range(len(slots)):
        before = total
        for entry in range(offsets[slots[at]], offsets[slots[at] + 1]):
            total += wanted[people[entry]] and probability[entry] > 0
        length[at] = total - before
    person, chance, total = np.empty(total, np.int32), np.empty(total), 0
    for slot in slots:
        for entry in range(offsets[slot], offsets[slot + 1]):
            if wanted[people[entry]] and probability[entry] > 0:
                person[total], chance[total] = people[entry], probability[entry]
                total += 1
    return person, chance, length
