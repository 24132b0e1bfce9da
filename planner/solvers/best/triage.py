"""Which products to satisfy, when greedy cannot satisfy them all.

Products are lined up from the easiest to the hardest, and a search finds how far down the line all can be met. Each
probe is a plan, and the best of them by the ordering of plans is kept, whether or not it met what it set out to.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from planner.model.arrays import Bools, Longs
from planner.solvers.best.effort import Effort, greedy_work, pass_work
from planner.solvers.best.search.anneal import anneal, brief_work
from planner.solvers.best.solution import Solution, best_of, filled
from planner.solvers.best.tuning import ROUNDS
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import alone, most_influence, per_demand, without_limits
from planner.solvers.greedy import extend

_STEP = "Choosing which demands to meet"


def triage(instance: Instance, best: Solution, seeds: Iterator[int], effort: Effort) -> tuple[Solution, Longs]:
    """The best plan found, and the line of products that have a chance. Takes about half of the work left."""
    line, most = effort.run([partial(_line_up, instance, effort)], 8 * pass_work(instance), _STEP)[0]
    low, high = best.rank[0], most + 1
    probes = max(np.log(max(high - low, 1)) / np.log(3), 0) + 1
    filling = greedy_work(instance)
    work = max(min(3 * brief_work(instance, best), effort.left / 2 / probes - filling), filling)

    def probe(count: int, seed: int) -> Solution:
        wanted = np.isin(np.arange(instance.products), line[:count])
        start = filled(instance, None, wanted, effort)
        return best_of(start, anneal(instance, start, wanted, work, seed, effort))

    # Meeting as many as greedy did, but the easiest, leaves more for the others; so that count is probed too.
    counts = sorted({min(low, most), most}) if high - low <= 2 else [(low + high) // 2, most]
    while counts and effort.left > 0 and not effort.expired():
        solutions = effort.run([partial(probe, count, next(seeds)) for count in counts], filling + work, _STEP)
        best = best_of(best, *solutions)
        low = best.rank[0]
        high = min([high, *(count for count in counts if count > low)])
        counts = sorted({low + -(-(high - low) * part // 3) for part in (1, 2)} - {low, high}) if high > low else []
    return best, line


def ambitions(instance: Instance, best: Solution, line: Longs, turn: int) -> Bools:
    """What to aim at next: the products that `best` satisfies, and one more. On odd turns it replaces the hardest."""
    wanted = instance.satisfied(best.influence)
    waiting, placed = line[~wanted[line]], line[wanted[line]]
    if len(waiting):
        wanted[waiting[turn // 2 % len(waiting)]] = True
        if turn % 2 and len(placed):
            wanted[placed[-1]] = False
    return wanted


def _line_up(instance: Instance, effort: Effort) -> tuple[Longs, int]:
    """The products that have a chance, easiest first, and how many of them the total budget could pay for."""
    cost, strain = np.full((2, instance.products), np.inf)
    for product in np.flatnonzero(instance.satisfied(most_influence(instance) * (1 + 1e-10))).tolist():
        if effort.expired():
            break
        cost[product], strain[product] = _alone(instance, product, effort)
    line = np.flatnonzero(strain <= ROUNDS.hopeless)
    purse = min(instance.total_budget, instance.budget.sum())
    by_cost = instance.common or cost[line].sum() > purse
    line = line[np.lexsort((cost[line], np.maximum(strain[line], 1 if by_cost else 0)))]
    return line, len(line) if instance.common else int(
        (np.cumsum(np.sort(cost[line])) <= ROUNDS.hopeless * purse).sum()
    )


def _alone(instance: Instance, product: int, effort: Effort) -> tuple[float, float]:
    """What greedy spends on this product with the city to itself, and the largest share of a limit that it takes."""
    single = alone(instance, product)
    budget, cap, free = min(single.budget[0], single.total_budget), single.max_slots[0], without_limits(single)
    ways = []
    for price in (instance.cost, instance.sizes) if np.isfinite(cap) else (instance.cost,):
        coverage = coverage_of(free)
        extend(free, coverage, per_demand(free), price=price, deadline=effort.deadline, options=effort.options())
        held, sizes = (each[coverage.owner != UNSOLD] for each in (instance.cost, instance.sizes))
        # Greedy can waste most of a slot at the end, which decides the matter when a few slots are enough.
        money, count = held.sum() - held.max(initial=0) / 2, sizes.sum() - sizes.max(initial=0)
        ways.append((float(held.sum()), float(max(money / (budget + 1e-9), count / (cap + 1e-9)))))
    return min(cost for cost, _ in ways), min(strain for _, strain in ways)
