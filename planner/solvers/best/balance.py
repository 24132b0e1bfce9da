"""The aim `balanced` for `best`: rounds of annealing, after each of which the money saved goes to the lowest shares.

One thread looks for a cheaper way to the shares that the plan has. The other asks a step more for the lowest products,
so that they can take slots from the rest. A product at its own limit that twice fails to rise is *settled*, and the
steps go on with the next lowest.
"""

import itertools
import math
from functools import partial

import numpy as np

from planner.model.arrays import Floats
from planner.solvers.best.effort import Effort, pass_work
from planner.solvers.best.search.anneal import anneal, brief_work
from planner.solvers.best.solution import solution_of, within_limits
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.goals import as_reach
from planner.solvers.levelling import Levelled, Leveller

_GROWTH = 1.6
_FIRST_STEP, _LEAST_STEP = 0.03, 0.002
# While the lowest rise, the others may fall to this part of their share.
_YIELDED = 0.97
# Shares that differ by less than this part are the same.
_SAME = 1e-4
_IDLE_ROUNDS = 6


def balance(leveller: Leveller, plan: Levelled, options: Options) -> Levelled:
    instance = as_reach(leveller.instance)
    effort, seeds = Effort(instance, options), itertools.count(options.seed << 20)
    everyone = np.ones(instance.products, np.bool_)

    def attempt(start: Levelled, shares: Floats, total_budget: float, work: float, seed: int) -> Levelled:
        asked = instance._replace(demand=leveller.asking(shares).demand, total_budget=total_budget)
        found = anneal(asked, solution_of(asked, start.owner), everyone, work, seed, effort)
        return leveller.fill(within_limits(instance, found.owner), effort.options(), effort.deadline)

    work = brief_work(instance, solution_of(instance, plan.owner))
    settled, step, idle = ~everyone, _FIRST_STEP, 0
    while idle < _IDLE_ROUNDS and effort.lasts(pass_work(instance)):
        work = effort.left if work * (1 + _GROWTH) > effort.left else work
        stopped, limited = leveller.stopped_products(plan), leveller.at_own_limit(plan.owner)
        # Products that only the total holds back need no more than the lowest of them has.
        free = ~stopped & ~limited
        kept = np.where(free, plan.shares[free].min(initial=math.inf), plan.shares)
        rising = ~stopped & ~settled
        floor = plan.shares[rising].min(initial=math.inf)
        raised = np.where(rising, np.maximum(floor * (1 + step), kept * _YIELDED), kept)
        jobs = [
            partial(attempt, plan, shares, total, work, next(seeds))
            for shares, total in ((kept, math.inf), (raised, instance.total_budget))
        ]
        before = plan
        for found in effort.run(jobs, work + pass_work(instance), "Raising the lowest share"):
            if found.finished and _better(instance, found, plan):
                plan = found
        idle = idle + 1 if plan is before else 0
        if plan.shares[rising].min(initial=math.inf) < floor * (1 + step / 2):
            step = max(step / 3, _LEAST_STEP)
            if step < _FIRST_STEP / 4 and (stuck := limited & rising & (plan.shares <= floor * (1 + step))).any():
                settled, step = settled | stuck, _FIRST_STEP
        work *= _GROWTH
    return plan


def _better(instance: Instance, one: Levelled, other: Levelled) -> bool:
    """By the lowest share, then the next lowest, and last by cost."""
    ones, others = np.sort(one.shares), np.sort(other.shares)
    differ = np.flatnonzero(~np.isclose(ones, others, rtol=_SAME, atol=0))
    if len(differ):
        return bool(ones[differ[0]] > others[differ[0]])
    return bool(instance.cost[one.owner != UNSOLD].sum() < instance.cost[other.owner != UNSOLD].sum())
