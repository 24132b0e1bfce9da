"""Better rents, and perhaps a better plan, from the sets of slots that have solved the covers so far.

Rents that suit fractions of slots do not suit whole ones. A linear program finds those that would prove the most if
no other sets existed (column generation). They stay near the best so far, since the sets say little of what lies far.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_array, hstack

from planner.model.arrays import Floats, Ints, Longs
from planner.solvers.best.bound.branching.covers import Cover, Market
from planner.solvers.contract import UNSOLD, Instance

# How far a rent may move, as a share of the slot's cost and rent.
_LEASH = 0.03
_MOST_NODES = 100


class Pool:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._sets: dict[tuple[int, bytes], Longs] = {}

    def add(self, owner: int, slots: Longs) -> bool:
        """Whether the set is new."""
        known = len(self._sets)
        self._sets[owner, slots.tobytes()] = slots
        return len(self._sets) > known

    @property
    def work(self) -> float:
        """Of one of the programs."""
        return 3e6 + 1e4 * sum(map(len, self._sets.values()))

    def cheapest(self, cover: Cover) -> Longs:
        sets = [slots for (owner, _), slots in self._sets.items() if owner == cover.owner]
        return min(sets, key=lambda slots: cover.cost(slots).sum())

    def repriced(self, market: Market) -> tuple[Market, float]:
        """With the best rents near these, and the most that those can prove. Every owner must have a set."""
        holds, belongs = self._tables()
        used = np.flatnonzero(holds.sum(axis=0) + market.rent > 0)
        rent, leash = market.rent[used], _LEASH * (self._instance.cost + market.rent)[used]
        bare, owners = market._replace(rent=np.zeros(self._instance.slots)), self._instance.owners
        costs = [Cover(bare, owner).cost(slots).sum() for (owner, _), slots in self._sets.items()]
        # The unknowns are the rents, and then each cover's least cost.
        lowest = np.append(np.maximum(rent - leash, 0), np.zeros(owners))
        highest = np.append(rent + leash, np.full(owners, np.inf))
        objective = np.append(np.ones(len(used)), -np.ones(owners))
        rows = hstack([-holds[:, used], belongs])
        answer = linprog(objective, rows.toarray(), costs, bounds=list(zip(lowest, highest, strict=True)))
        if answer.x is None:
            return market, -np.inf
        bare.rent[used] = np.maximum(answer.x[: len(used)], 0)
        return bare, bare.bound(answer.x[len(used) :].tolist())

    def plan(self, time_limit_s: float) -> Ints | None:
        """A cheap choice of one set for each owner, with no slot in two. It may break a limit or miss a goal."""
        holds, belongs = self._tables()
        rules = [LinearConstraint(holds.T[holds.sum(axis=0) > 1], ub=1), LinearConstraint(belongs.T, 1, 1)]
        costs: Floats = holds @ self._instance.cost
        answer = milp(
            costs,
            integrality=np.ones(len(costs), np.int64),
            bounds=Bounds(0, 1),
            constraints=rules,
            options={"node_limit": _MOST_NODES, "time_limit": time_limit_s},
        )
        if answer.x is None:
            return None
        plan = np.full(self._instance.slots, UNSOLD, np.int32)
        for ((owner, _), slots), chosen in zip(self._sets.items(), answer.x > 0.5, strict=True):
            if chosen:
                plan[slots] = owner
        return plan

    def _tables(self) -> tuple[csr_array, csr_array]:
        """Sets × slots, and sets × owners."""
        sets, count = list(self._sets.values()), len(self._sets)
        slots, starts = np.concatenate(sets), np.append(0, np.cumsum([len(each) for each in sets]))
        owners = [owner for owner, _ in self._sets]
        return (
            csr_array((np.ones(len(slots)), slots, starts), shape=(count, self._instance.slots)),
            csr_array((np.ones(count), owners, np.arange(count + 1)), shape=(count, self._instance.owners)),
        )
