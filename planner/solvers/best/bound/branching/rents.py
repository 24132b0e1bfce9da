"""Better rents, and perhaps a better plan, from the sets of slots that have solved the covers so far.

Rents that suit fractions of slots do not suit whole ones. A linear program finds those that would prove the most if
no other sets existed (column generation). They stay near the best so far, since the sets say little of what lies far.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, hstack

from planner.model.arrays import Floats, Ints, Longs
from planner.solvers.best.bound.branching.covers import Cover, Tariff
from planner.solvers.best.bound.tuning import BRANCHING
from planner.solvers.contract import UNSOLD, Instance

# The search for a plan among the sets gives up after this many steps.
_MOST_NODES = 10_000


class _Option(NamedTuple):
    """Some slots and their `cost`. `priced` is that cost plus their rents."""

    priced: float
    cost: float
    slots: frozenset[int]

    def joined(self, other: "_Option") -> "_Option":
        return _Option(self.priced + other.priced, self.cost + other.cost, self.slots | other.slots)


class Pool:
    """The sets of slots that have met each owner's cover so far."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._sets: dict[tuple[int, bytes], Longs] = {}

    def add(self, owner: int, slots: Longs) -> bool:
        """Keep a set of slots that meets an owner's cover, and return whether it is new."""
        known = len(self._sets)
        self._sets[owner, slots.tobytes()] = slots
        return len(self._sets) > known

    @property
    def work(self) -> float:
        """The work of one call of `repriced`."""
        return 3e6 + 1e4 * sum(map(len, self._sets.values()))

    def cheapest(self, cover: Cover) -> Longs:
        sets = [slots for (owner, _), slots in self._sets.items() if owner == cover.owner]
        return min(sets, key=lambda slots: cover.cost(slots).sum())

    def repriced(self, tariff: Tariff) -> tuple[Tariff, float]:
        """The tariff with the best rents near its own, and the most that it can prove. Every owner must have a set."""
        holds, belongs = self._tables()
        used = np.flatnonzero(holds.sum(axis=0) + tariff.rent > 0)
        rent, leash = tariff.rent[used], BRANCHING.leash * (self._instance.cost + tariff.rent)[used]
        bare, owners = tariff._replace(rent=np.zeros(self._instance.slots)), self._instance.owners
        costs = [Cover(bare, owner).cost(slots).sum() for (owner, _), slots in self._sets.items()]
        # The unknowns are the rents, and then each cover's least cost.
        lowest = np.append(np.maximum(rent - leash, 0), np.zeros(owners))
        highest = np.append(rent + leash, np.full(owners, np.inf))
        objective = np.append(np.ones(len(used)), -np.ones(owners))
        rows = hstack([-holds[:, used], belongs])
        answer = linprog(objective, rows.toarray(), costs, bounds=list(zip(lowest, highest, strict=True)))
        if answer.x is None:
            return tariff, -np.inf
        bare.rent[used] = np.maximum(answer.x[: len(used)], 0)
        return bare, bare.bound(answer.x[len(used) :].tolist())

    def plan(self, rent: Floats) -> Ints | None:
        """The cheapest choice found of a set for each owner, with no slot in two. It may break a limit or miss a goal.

        The rents bound what a partial choice can come to. SciPy's `milp` would do this too, but it can print.
        """
        instance = self._instance
        options: list[list[_Option]] = [[] for _ in range(instance.owners)]
        for (owner, _), slots in self._sets.items():
            cost = float(instance.cost[slots].sum())
            options[owner].append(_Option(cost + float(rent[slots].sum()), cost, frozenset(slots.tolist())))
        for each in options:
            each.sort(reverse=True)
        # The least that the owners from each on can add, less all the rents.
        rest = np.cumsum([-rent.sum(), *(each[-1].priced for each in reversed(options))])[::-1]

        best, least = None, np.inf
        stack: list[tuple[tuple[_Option, ...], _Option]] = [((), _Option(0.0, 0.0, frozenset()))]
        for _ in range(_MOST_NODES):
            if not stack:
                break
            chosen, total = stack.pop()
            if len(chosen) == instance.owners:
                best, least = (chosen, total.cost) if total.cost < least else (best, least)
            elif total.priced + rest[len(chosen)] < least:
                free = [each for each in options[len(chosen)] if total.slots.isdisjoint(each.slots)]
                stack += [((*chosen, each), total.joined(each)) for each in free]
        if best is None:
            return None
        plan = np.full(instance.slots, UNSOLD, np.int32)
        for owner, option in enumerate(best):
            plan[list(option.slots)] = owner
        return plan

    def _tables(self) -> tuple[csr_array, csr_array]:
        """Two tables of 0 and 1: which slots each set holds, and which owner it belongs to."""
        sets, count = list(self._sets.values()), len(self._sets)
        slots, starts = np.concatenate(sets), np.append(0, np.cumsum([len(each) for each in sets]))
        owners = [owner for owner, _ in self._sets]
        return (
            csr_array((np.ones(len(slots)), slots, starts), shape=(count, self._instance.slots)),
            csr_array((np.ones(count), owners, np.arange(count + 1)), shape=(count, self._instance.owners)),
        )
