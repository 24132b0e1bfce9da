"""The aim `balanced` for `best`: rounds of annealing, after each of which the money saved goes to the lowest shares.

One thread looks for a cheaper way to the shares that the plan has. The other asks a step more for the lowest products,
so that they can take slots from the rest. A product that has stopped, or is at its own limit, and twice fails to rise
is *settled*, and the steps go on with the next lowest.
"""

import itertools
import math
from functools import partial

import numpy as np

from planner.model.arrays import Bools, Floats
from planner.solvers.best.effort import Effort, pass_work
from planner.solvers.best.replan import repaired
from planner.solvers.best.search.anneal import anneal, brief_work
from planner.solvers.best.solution import solution_of, within_limits
from planner.solvers.best.tuning import BALANCE, REPLAN
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.goals import as_reach
from planner.solvers.levelling import Levelled, Leveller
from planner.solvers.lowest_first import DEAREST_IN_VAIN

# A share of 0 cannot rise by a part of itself, so it is asked for this much.
_LEAST_SHARE = 1e-6
# Shares that differ by less than this part are the same.
_SAME = 1e-4


def balance(leveller: Leveller, plan: Levelled, options: Options) -> Levelled:
    instance = as_reach(leveller.instance)
    effort, seeds = Effort(instance, options), itertools.count(options.seed << 20)
    everyone = np.ones(instance.products, np.bool_)

    def attempt(start: Levelled, shares: Floats, limited: Instance, work: float, seed: int) -> Levelled:
        asked = limited._replace(demand=leveller.asking(shares).demand)
        found = anneal(asked, solution_of(asked, start.owner), everyone, work, seed, effort)
        return leveller.fill(within_limits(instance, found.owner), effort.options(), effort.deadline)

    if len(instance.start):
        resumed = leveller.fill(repaired(instance), effort.options(), effort.deadline)
        if resumed.finished and resumed.shares.min() >= plan.shares.min() * (1 - REPLAN.worth_moving):
            plan = resumed
    work = brief_work(instance, solution_of(instance, plan.owner))
    settled, step, idle = ~everyone, BALANCE.first_step, 0
    while idle < BALANCE.idle_rounds and effort.lasts(pass_work(instance)):
        work = effort.left if work * (1 + BALANCE.growth) > effort.left else work
        stopped, limited = leveller.stopped_products(plan), leveller.at_own_limit(plan.owner)
        # Products that only the total holds back need no more than the lowest of them has.
        free = ~stopped & ~limited
        kept = np.where(free, plan.shares[free].min(initial=math.inf), plan.shares)
        rising = ~settled & np.isfinite(plan.shares) & ~(stopped & (instance.owners == 1))
        floor = plan.shares[rising].min(initial=math.inf)
        # After a round with no gain, the others give up all that they have above the step.
        yielded = kept * BALANCE.yielded if idle % 2 == 0 else 0
        raised = np.where(rising, np.maximum(max(floor * (1 + step), _LEAST_SHARE), yielded), kept)
        jobs = [
            partial(attempt, plan, kept, instance._replace(total_budget=math.inf), work, next(seeds)),
            partial(attempt, plan, raised, _thrifty(instance, plan, stopped, step), work, next(seeds)),
        ]
        before = plan
        for found in effort.run(jobs, work + pass_work(instance), "Raising the lowest share"):
            if found.finished and _better(instance, found, plan):
                plan = found
        idle = idle + 1 if plan is before else 0
        if plan.shares[rising].min(initial=math.inf) < floor * (1 + step / 2):
            step = max(step / 3, BALANCE.least_step)
            stuck = rising & ~free & (plan.shares <= floor * (1 + step))
            if step < BALANCE.first_step / 4 and stuck.any():
                settled, step = settled | stuck, BALANCE.first_step
        # A step that succeeds is soon taken again; it is failure that calls for a longer search.
        work *= BALANCE.growth if step < BALANCE.first_step else 1
    return plan


def _thrifty(instance: Instance, plan: Levelled, stopped: Bools, step: float) -> Instance:
    """With a budget for each product that has stopped buying, so that it pays no more for a step than it is worth."""
    if instance.owners == 1:
        return instance
    sold = plan.owner != UNSOLD
    worth = np.bincount(plan.owner[sold], instance.cost[sold], instance.owners) * (1 + DEAREST_IN_VAIN * step)
    return instance._replace(budget=np.where(stopped, np.minimum(worth, instance.budget), instance.budget))


def _better(instance: Instance, one: Levelled, other: Levelled) -> bool:
    """Whether the first plan is better: by its lowest share, then by its next lowest, and last by cost."""
    ones, others = np.sort(one.shares), np.sort(other.shares)
    differ = np.flatnonzero(~np.isclose(ones, others, rtol=_SAME, atol=0))
    if len(differ):
        return bool(ones[differ[0]] > others[differ[0]])
    return bool(instance.cost[one.owner != UNSOLD].sum() < instance.cost[other.owner != UNSOLD].sum())
