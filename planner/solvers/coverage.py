"""A plan under construction, and the kernels that extend it."""

from typing import NamedTuple

import numpy as np

from planner.kernel import kernel
from planner.model.arrays import Floats, Ints
from planner.solvers.contract import UNSOLD, Instance

# A hair of money, so that ten slots at 0.1 fit a budget of 1. It is well inside what the evaluator allows.
ROUNDING = 1e-9


class Cover(NamedTuple):
    """`left[u, j]` is `value[u, j]` times the chance that product `j` has not yet reached person `u`.

    So a slot's marginal gain is one pass over its entries. `spent` has an entry for each owner and then the total.
    """

    owner: Ints
    left: Floats
    influence: Floats
    spent: Floats
    bought: Floats


def cover_of(instance: Instance, owner: Ints | None = None) -> Cover:
    """The state after buying these slots, or none."""
    unsold, owners = np.full(instance.slots, UNSOLD, dtype=np.int32), instance.owners
    cover = Cover(unsold, instance.value.copy(), instance.given.copy(), np.zeros(owners + 1), np.zeros(owners))
    if owner is not None:
        _buy_all(instance, cover, owner)
    return cover


@kernel
def buy(instance: Instance, cover: Cover, slot: int, owner: int) -> None:
    first, last = (0, len(instance.demand)) if instance.common else (owner, owner + 1)
    for entry in range(instance.offsets[slot], instance.offsets[slot + 1]):
        person, probability = instance.person[entry], instance.probability[entry]
        for product in range(first, last):
            cover.influence[product] += cover.left[person, product] * probability
            cover.left[person, product] *= 1 - probability
    cover.owner[slot] = owner
    cover.spent[owner] += instance.cost[slot]
    cover.spent[-1] += instance.cost[slot]
    cover.bought[owner] += 1


@kernel
def room(instance: Instance, cover: Cover, owner: int) -> float:
    """The most that this owner can pay for one more slot; negative once its cap is reached."""
    if cover.bought[owner] + 1 > instance.max_slots[owner]:
        return -1.0
    return float(min(instance.budget[owner] - cover.spent[owner], instance.total_budget - cover.spent[-1]) + ROUNDING)


@kernel
def gain(instance: Instance, cover: Cover, slot: int, product: int) -> float:
    total = 0.0
    for entry in range(instance.offsets[slot], instance.offsets[slot + 1]):
        total += cover.left[instance.person[entry], product] * instance.probability[entry]
    return total


@kernel
def _buy_all(instance: Instance, cover: Cover, owner: Ints) -> None:
    for slot in range(len(owner)):
        if owner[slot] != UNSOLD:
            buy(instance, cover, slot, owner[slot])
