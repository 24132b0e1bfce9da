"""Problems of a dozen slots or so, settled by trying every plan."""

import math

import numpy as np

from planner.model.ranking import covered
from planner.solvers.contract import Instance, Outcome
from planner.solvers.coverage import ROUNDING
from planner.solvers.goals import as_reach

_MOST_PLANS = 100_000
_MOST_NUMBERS = 4_000_000


def settle(instance: Instance) -> Outcome | None:
    """The best plan, with its own cost as the bound if it meets every demand. None if there are too many to try."""
    slots, owners = instance.slots, instance.owners
    if slots * math.log(owners + 1) > math.log(_MOST_PLANS):
        return None
    instance = as_reach(instance)
    people, plans = np.unique(instance.person), (owners + 1) ** slots
    if max(2**slots * len(people), plans * instance.goals) > _MOST_NUMBERS:
        return None

    # Tables over subsets, in which bit `s` stands for slot `s`.
    miss, cost, count = np.ones((1, len(people))), np.zeros(1), np.zeros(1)
    rows = instance.matrix()[:, people].toarray()
    for chances, price, size in zip(rows, instance.cost, instance.sizes, strict=True):
        miss = np.concatenate([miss, miss * (1 - chances)])
        cost, count = np.append(cost, cost + price), np.append(count, count + size)
    reach = instance.given + (1 - miss) @ instance.value[people]

    owner = np.arange(plans)[:, None] // (owners + 1) ** np.arange(slots) % (owners + 1) - 1
    subsets = np.column_stack([(owner == each) @ (1 << np.arange(slots)) for each in range(owners)])
    influence, total = reach[subsets[:, instance.buyer], np.arange(instance.goals)], cost[subsets].sum(axis=1)
    allowed = ((cost[subsets] <= instance.budget + ROUNDING) & (count[subsets] <= instance.max_slots)).all(axis=1)
    allowed &= total <= instance.total_budget + ROUNDING
    if instance.barred.size:
        allowed &= ~(subsets & ((1 << np.arange(slots)) @ instance.barred)).any(axis=1)

    shares = covered(influence, instance.demand, instance.product)
    satisfied, summed = shares == 1, shares.sum(axis=1).round(9)
    best = np.lexsort((count[subsets].sum(axis=1), total, -summed, -satisfied.sum(axis=1), ~allowed))[0]
    return Outcome(owner[best].astype(np.int32), float(total[best]) if satisfied[best].all() else math.inf)
