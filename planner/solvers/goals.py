"""Other views of an Instance: with reach goals only, with some products only, or with no limits."""

import math

import numpy as np

from planner.kernel import kernel
from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.model.ranking import MET
from planner.solvers.contract import Instance


def as_reach(instance: Instance) -> Instance:
    """The same problem with no additive goal, so that a method for reach needs no second case.

    Each slot gets a person of its own, whom it reaches for sure and who is worth the slot's impressions. Slots,
    goals and every plan's influence stay as they are.
    """
    additive = instance.additive
    if not additive.any():
        return instance
    people, ends = len(instance.value), instance.offsets[1:]
    value = np.zeros((people + instance.slots, instance.goals))
    value[:people, ~additive] = instance.value[:, ~additive]
    value[people:, additive] = instance._replace(probability=instance.views).matrix() @ instance.value[:, additive]
    return instance._replace(
        offsets=instance.offsets + np.arange(instance.slots + 1),
        person=np.insert(instance.person, ends, np.arange(people, len(value))),
        probability=np.insert(instance.probability, ends, 1.0),
        value=value,
        additive=additive[:0],
        views=instance.views[:0],
    )


def only(instance: Instance, products: Bools) -> Instance:
    """These products with the city to themselves, under their owners' limits and the total budget."""
    goals = products[instance.product_of]
    owners = np.ones(1, np.bool_) if instance.common else products
    return instance._replace(
        value=np.ascontiguousarray(instance.value[:, goals]),
        demand=instance.demand[goals],
        given=instance.given[goals],
        budget=instance.budget[owners],
        max_slots=instance.max_slots[owners],
        product=(np.cumsum(products) - 1)[instance.product_of[goals]].astype(np.int32),
        additive=instance.additive[goals] if len(instance.additive) else instance.additive,
        barred=np.ascontiguousarray(instance.barred[:, owners]) if instance.barred.size else instance.barred,
        start=instance.start[:0],
    )


def alone(instance: Instance, product: int) -> Instance:
    return only(instance, np.arange(instance.products) == product)


def without_budgets(instance: Instance) -> Instance:
    return instance._replace(budget=np.full(instance.owners, np.inf), total_budget=math.inf)


def without_limits(instance: Instance) -> Instance:
    return without_budgets(instance)._replace(max_slots=np.full(instance.owners, np.inf))


def per_demand(instance: Instance) -> Floats:
    """`1 ÷ demand`, the paper's dual variables. A goal that asks for nothing has 0."""
    return np.asarray(np.divide(1, instance.demand, out=np.zeros(instance.goals), where=instance.demand > 0))


def most_influence(instance: Instance) -> Floats:
    """Each goal's influence if its owner had every slot that it is not barred from."""
    most = influence_with(instance, np.ones(instance.slots, np.bool_), slice(None))
    for owner in np.flatnonzero(instance.barred.any(axis=0)).tolist():
        mine = instance.served(owner)
        most[mine] = influence_with(instance, instance.open_to(owner), mine)
    return most


def attainable(most: Floats, demand: Floats) -> Bools:
    """Whether each demand is within `most_influence`, erring towards yes."""
    return most * (1 + 1e-10) >= demand * MET


def influence_with(instance: Instance, held: Bools, goals: slice) -> Floats:
    """The influence that these goals would have from the held slots."""
    reach, views = np.zeros((2, len(instance.value)))
    _expose(instance.offsets, instance.person, instance.probability, instance.views, held, reach, views)
    value = instance.value[:, goals]
    gained = np.einsum("u,ug->g", reach, value)
    if instance.additive.any():
        gained = np.where(instance.additive[goals], np.einsum("u,ug->g", views, value), gained)
    return np.asarray(instance.given[goals] + gained)


@kernel
def _expose(
    offsets: Longs, person: Ints, probability: Floats, entry_views: Floats, held: Bools, reach: Floats, views: Floats
) -> None:
    """Add the held slots to each person's chance of being reached, and to their expected impressions."""
    for slot in range(len(held)):
        if held[slot]:
            for entry in range(offsets[slot], offsets[slot + 1]):
                who = person[entry]
                reach[who] += (1 - reach[who]) * probability[entry]
                if len(entry_views):
                    views[who] += entry_views[entry]
