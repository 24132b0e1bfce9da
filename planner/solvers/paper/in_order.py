"""Buy slots in an order that is fixed beforehand, as the baselines and the rounding of `bca` do."""

import time
from collections.abc import Callable

from planner.kernel import kernel
from planner.model.arrays import Longs
from planner.model.ranking import MET, met
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import Coverage, buy, coverage_of, gain, room
from planner.solvers.greedy import STOPPED


def product_by_product(instance: Instance, options: Options, slots_for: Callable[[int], Longs]) -> Outcome:
    """Each product in turn goes down its own list of slots until its demand is met."""
    coverage, deadline = coverage_of(instance), options.deadline()
    for product in range(instance.products):
        if met(coverage.influence, instance.demand)[product]:
            continue
        if product and time.monotonic() > deadline:
            return Outcome(coverage.owner, notes=(STOPPED,))
        options.report(product / instance.products, f"Product {product + 1:,} of {instance.products:,}")
        buy_in_order(instance, coverage, slots_for(product), product, product + 1)
    return Outcome(coverage.owner)


@kernel
def buy_in_order(instance: Instance, coverage: Coverage, slots: Longs, first: int, last: int) -> None:
    """Buy each unsold, affordable slot that adds to one of the products `first:last` while that product is short.

    The products must have one owner.
    """
    owner = 0 if instance.common else first
    limit = room(instance, coverage, owner)
    for slot in slots:
        if coverage.owner[slot] != UNSOLD or instance.cost[slot] > limit:
            continue
        short = False
        for product in range(first, last):
            if coverage.influence[product] < instance.demand[product] * MET:
                short = True
                if gain(instance, coverage, slot, product) > 0:
                    buy(instance, coverage, slot, owner)
                    limit = room(instance, coverage, owner)
                    break
        if not short:
            return
