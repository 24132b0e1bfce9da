"""A plan under construction, and the kernels that extend it."""

from typing import Any, NamedTuple

import numpy as np

from planner.kernel import inner, kernel
from planner.model.arrays import Floats, Ints
from planner.solvers.contract import UNSOLD, Instance

# A hair of money, so that ten slots at 0.1 fit a budget of 1. It is well inside what the evaluator allows.
ROUNDING = 1e-9


class Coverage(NamedTuple):
    """`left[u, g]` is `value[u, g]` times the chance that goal `g` has not yet reached person `u`.

    So a slot's marginal gain is one pass over its entries. An additive goal's `left` stays whole. `spent` has an entry
    for each owner and then the total, and `bought` is what each owner's slots count against its cap.
    """

    owner: Ints
    left: Floats
    influence: Floats
    spent: Floats
    bought: Floats


def coverage_of(instance: Instance, owner: Ints | None = None) -> Coverage:
    """The state after buying these slots, or none."""
    unsold, owners = np.full(instance.slots, UNSOLD, dtype=np.int32), instance.owners
    coverage = Coverage(unsold, instance.value.copy(), instance.given.copy(), np.zeros(owners + 1), np.zeros(owners))
    if owner is not None:
        if len(owner) != instance.slots:  # a kernel would write past its arrays, and end the whole process
            raise ValueError(f"A plan of {len(owner)} slots is not one of this instance, which has {instance.slots}.")
        _buy_all(instance, coverage, owner)
    return coverage


@inner
def buy(instance: Instance, coverage: Coverage, slot: Any, owner: Any) -> None:
    """It is compiled anew for each type of `slot` and `owner`, so the first plan's kernels give both as int64."""
    first, last = owner, owner + 1
    if instance.common:
        first, last = 0, len(instance.demand)
    elif len(instance.product):
        first, last = _first_goal(instance.product, first), _first_goal(instance.product, last)
    additive, left, influence = instance.additive, coverage.left, coverage.influence
    for entry in range(instance.offsets[slot], instance.offsets[slot + 1]):
        person, probability = instance.person[entry], instance.probability[entry]
        for goal in range(first, last):
            if len(additive) and additive[goal]:
                influence[goal] += left[person, goal] * instance.views[entry]
            else:
                influence[goal] += left[person, goal] * probability
                left[person, goal] *= 1 - probability
    coverage.owner[slot] = owner
    coverage.spent[owner] += instance.cost[slot]
    coverage.spent[-1] += instance.cost[slot]
    coverage.bought[owner] += instance.size[slot] if len(instance.size) else 1.0


@inner
def _first_goal(product_of: Ints, product: int) -> int:
    """`np.searchsorted`, which takes ten times as long to compile."""
    low, high = 0, len(product_of)
    while low < high:
        middle = (low + high) // 2
        if product_of[middle] < product:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def room(instance: Instance, coverage: Coverage, owner: int) -> float:
    """The most that this owner can pay for one more slot; negative once its cap is reached."""
    if coverage.bought[owner] + 1 > instance.max_slots[owner]:
        return -1.0
    return float(
        min(instance.budget[owner] - coverage.spent[owner], instance.total_budget - coverage.spent[-1]) + ROUNDING
    )


@inner
def may_buy(instance: Instance, coverage: Coverage, slot: int, owner: int) -> bool:
    """Whether the slot is open to this owner and fits under its cap. `room` says whether it can pay."""
    if instance.barred.size and instance.barred[slot, owner]:
        return False
    return not len(instance.size) or coverage.bought[owner] + instance.size[slot] <= instance.max_slots[owner]


@inner
def gain(instance: Instance, coverage: Coverage, slot: int, goal: int) -> float:
    strength = instance.views if len(instance.additive) and instance.additive[goal] else instance.probability
    total = 0.0
    for entry in range(instance.offsets[slot], instance.offsets[slot + 1]):
        total += coverage.left[instance.person[entry], goal] * strength[entry]
    return total


@kernel
def _buy_all(instance: Instance, coverage: Coverage, owner: Ints) -> None:
    for slot in range(len(owner)):
        if owner[slot] != UNSOLD:
            buy(instance, coverage, slot, np.int64(owner[slot]))
