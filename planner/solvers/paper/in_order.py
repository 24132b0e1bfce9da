"""Buy slots in an order that is fixed beforehand, as the baselines and the rounding of `bca` do."""

import time
from collections.abc import Callable

from planner.kernel import kernel
from planner.model.arrays import Longs
from planner.model.ranking import MET, met
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import Coverage, buy, coverage_of, gain, may_buy, room
from planner.solvers.greedy import STOPPED


def product_by_product(instance: Instance, options: Options, slots_for: Callable[[int], Longs]) -> Outcome:
    """Each goal of each product in turn goes down its own list of slots until its demand is met."""
    coverage, deadline = coverage_of(instance), options.deadline()
    products = instance.products
    for goal, (product, owner) in enumerate(zip(instance.product_of.tolist(), instance.buyer.tolist(), strict=True)):
        if met(coverage.influence, instance.demand)[goal]:
            continue
        if goal and time.monotonic() > deadline:
            return Outcome(coverage.owner, notes=(STOPPED,))
        options.report(product / products, f"Product {product + 1:,} of {products:,}")
        buy_in_order(instance, coverage, slots_for(goal), owner, goal, goal + 1)
    return Outcome(coverage.owner)


@kernel
def buy_in_order(instance: Instance, coverage: Coverage, slots: Longs, owner: int, first: int, last: int) -> None:
    """Buy each unsold, allowed slot that adds to one of the owner's goals `first:last` while that goal is short."""
    limit = room(instance, coverage, owner)
    for slot in slots:
        if coverage.owner[slot] != UNSOLD or instance.cost[slot] > limit:
            continue
        short = False
        for goal in range(first, last):
            if coverage.influence[goal] < instance.demand[goal] * MET:
                short = True
                if gain(instance, coverage, slot, goal) > 0 and may_buy(instance, coverage, slot, owner):
                    buy(instance, coverage, slot, owner)
                    limit = room(instance, coverage, owner)
                    break
        if not short:
            return
