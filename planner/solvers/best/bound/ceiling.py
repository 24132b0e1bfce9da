"""A proven ceiling on the lowest share of a demand.

Prices that bound the cost also bound a weighted sum of the goals' influence within the limits (a `Frontier`). A share
at which that sum would be passed is out of reach. The prices are sought for all products together at about the plan's
share, and for the lowest product alone if it has a limit of its own.
"""

import math
from functools import partial

import numpy as np

from planner.model.arrays import Floats, Ints
from planner.solvers.best.bound.certificate import Frontier
from planner.solvers.best.bound.prover import Prover
from planner.solvers.best.effort import Effort
from planner.solvers.best.tuning import BALANCE
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.goals import alone, as_reach
from planner.solvers.levelling import Levelled, Leveller

_HALVINGS = 40


def share_ceiling(leveller: Leveller, plan: Levelled, options: Options) -> float:
    """No plan's lowest share is above this. `plan` only says where to look. Infinite if nothing is asked for."""
    instance = leveller.instance
    level, ceiling = float(plan.shares.min()), float(leveller.shares(leveller.most * (1 + 1e-9)).min())
    if not leveller.wanted.any() or ceiling <= 0:
        return ceiling
    # A plan that leaves a product with nothing says little of where to look.
    asked = as_reach(
        leveller.asking(np.full(instance.products, level * BALANCE.ceiling_above or min(ceiling, 1) / 100))
    )
    effort = Effort(asked, options)
    work = effort.left * (BALANCE.ceiling_effort if options.time_limit_s is None else 1)
    jobs = [partial(_frontiers, asked, plan.owner, work, effort)]
    product = int(plan.shares.argmin())
    owner = 0 if instance.common else product
    if np.isfinite(instance.max_slots[owner]) or (instance.owners > 1 and np.isfinite(instance.budget[owner])):
        jobs.append(partial(_own_frontiers, asked, plan.owner, product, work, effort))
    frontiers = [
        frontier for found in effort.run(jobs, work, "Proving how far the budget could go") for frontier in found
    ]
    return max(_highest(leveller, frontiers, level, ceiling), level) if frontiers else ceiling


def _frontiers(instance: Instance, owner: Ints, work: float, effort: Effort) -> list[Frontier]:
    prover = Prover(instance, owner, frontier_only=True)
    prover.advance(work, effort)
    return prover.frontiers


def _own_frontiers(instance: Instance, owner: Ints, product: int, work: float, effort: Effort) -> list[Frontier]:
    """The frontiers of one product's owner by itself. If its cap is what binds, slots are counted in place of money."""
    mine = instance.served(0 if instance.common else product)
    held = owner == instance.buyer[mine.start]
    single = instance if instance.common else alone(instance, product)
    if single.sizes[held].sum() + 1 > single.max_slots[0]:
        endless = np.full(1, np.inf)
        single = single._replace(cost=single.sizes, budget=single.max_slots, max_slots=endless, total_budget=math.inf)
    found = _frontiers(single, np.where(held, 0, UNSOLD).astype(np.int32), work, effort)
    return [Frontier(np.pad(price, (mine.start, instance.goals - mine.stop)), most) for price, most in found]


def _highest(leveller: Leveller, frontiers: list[Frontier], low: float, high: float) -> float:
    """The share from which some frontier is passed, by bisection. `high` is known to be a ceiling."""
    instance = leveller.instance
    prices: Floats = np.array([frontier.price for frontier in frontiers])
    most = np.array([frontier.most for frontier in frontiers])
    for _ in range(_HALVINGS):
        middle = min((low + high) / 2, 2 * low + 1)
        influence = np.where(leveller.wanted, leveller.scale.influence_at(np.full(instance.goals, middle)), 0)
        need = np.maximum(influence * (1 - 1e-9) - instance.given, 0)
        if np.isinf(need).any() or (prices @ need > most).any():
            high = middle
        else:
            low = middle
    return high
