"""A plan under construction, and the kernels that extend it."""

from typing import NamedTuple

import numpy as np

from planner.kernel import kernel
from planner.model.arrays import Floats, Ints
from planner.solvers.contract import UNSOLD, Instance

# A hair of money, so that ten slots at 0.1 fit a budget of 1. It is well inside what the evaluator allows.
ROUNDING = 1e-9


class Coverage(NamedTuple):
    """`left[u, j]` is `value[u, j]` times the chance that product `j` has not yet reached person `u`.

    So a slot's marginal gain is one pass over its entries. `spent` has an entry for each owner and then the total.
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
        _buy_all(instance, coverage, owner)
    return coverage


@kernel
def buy(instance: Instance, coverage: Coverage, slot: int, owner: int) -> None:
    first, last = (0, len(instance.demand)) if instance.common else (owner, owner + 1)
    for entry in range(instance.offsets[slot], instance.offsets[slot + 1]):
        person, probability = instance.person[entry], instance.probability[entry]
        for product in range(first, last):
            coverage.influence[product] += coverage.left[person, product] * probability
            coverage.left[person, product] *= 1 - probability
    coverage.owner[slot] = owner
    coverage.spent[owner] += instance.cost[slot]
    coverage.spent[-1] += instance.cost[slot]
    coverage.bought[owner] += 1


@kernel
def room(instance: Instance, coverage: Coverage, owner: int) -> float:
    """The most that this owner can pay for one more slot; negative once its cap is reached."""
    if coverage.bought[owner] + 1 > instance.max_slots[owner]:
        return -1.0
    return float(
        min(instance.budget[owner] - coverage.spent[owner], instance.total_budget - coverage.spent[-1]) + ROUNDING
    )


@kernel
def gain(instance: Instance, coverage: Coverage, slot: int, product: int) -> float:
    total = 0.0
    for entry in range(instance.offsets[slot], instance.offsets[slot + 1]):
        total += coverage.left[instance.person[entry], product] * instance.probability[entry]
    return total


@kernel
def _buy_all(instance: Instance, coverage: Coverage, owner: Ints) -> None:
    for slot in range(len(owner)):
        if owner[slot] != UNSOLD:
            buy(instance, coverage, slot, owner[slot])
