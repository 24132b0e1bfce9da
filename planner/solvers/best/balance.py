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
from planner.solvers.best.replan import WORTH_MOVING, repaired
from planner.solvers.best.search.anneal import anneal, brief_work
from planner.solvers.best.solution import solution_of, within_limits
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.goals import as_reach
from planner.solvers.levelling import Levelled, Leveller
from planner.solvers.lowest_first import DEAREST_IN_VAIN

_GROWTH = 1.6
_FIRST_STEP, _LEAST_STEP = 0.03, 0.002
_LEAST_SHARE = 1e-6
# While the lowest rise, the others may fall to this part of their share.
_YIELDED = 0.97
# Shares that differ by less than this part are the same.
_SAME = 1e-4
_IDLE_ROUNDS = 6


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
        if resumed.finished and resumed.shares.min() >= plan.shares.min() * (1 - WORTH_MOVING):
            plan = resumed
    work = brief_work(instance, solution_of(instance, plan.owner))
    settled, step, idle = ~everyone, _FIRST_STEP, 0
    while idle < _IDLE_ROUNDS and effort.lasts(pass_work(instance)):
        work = effort.left if work * (1 + _GROWTH) > effort.left else work
        stopped, limited = leveller.stopped_products(plan), leveller.at_own_limit(plan.owner)
        # Products that only the total holds back need no more than the lowest of them has.
        free = ~stopped & ~limited
        kept = np.where(free, plan.shares[free].min(initial=math.inf), plan.shares)
        rising = ~settled & np.isfinite(plan.shares) & ~(stopped & (instance.owners == 1))
        floor = plan.shares[rising].min(initial=math.inf)
        # After a round with no gain, the others give up all that they have above the step.
        yielded = kept * _YIELDED if idle % 2 == 0 else 0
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
            step = max(step / 3, _LEAST_STEP)
            stuck = rising & ~free & (plan.shares <= floor * (1 + step))
            if step < _FIRST_STEP / 4 and stuck.any():
                settled, step = settled | stuck, _FIRST_STEP
        # A step that succeeds is soon taken again; it is failure that calls for a longer search.
        work *= _GROWTH if step < _FIRST_STEP else 1
    return plan


def _thrifty(instance: Instance, plan: Levelled, stopped: Bools, step: float) -> Instance:
    """A product that has stopped may still gain from a rival's slots, but pays only what the step is worth."""
    if instance.owners == 1:
        return instance
    sold = plan.owner != UNSOLD
    worth = np.bincount(plan.owner[sold], instance.cost[sold], instance.owners) * (1 + DEAREST_IN_VAIN * step)
    return instance._replace(budget=np.where(stopped, np.minimum(worth, instance.budget), instance.budget))


def _better(instance: Instance, one: Levelled, other: Levelled) -> bool:
    """By the lowest share, then the next lowest, and last by cost."""
    ones, others = np.sort(one.shares), np.sort(other.shares)
    differ = np.flatnonzero(~np.isclose(ones, others, rtol=_SAME, atol=0))
    if len(differ):
        return bool(ones[differ[0]] > others[differ[0]])
    return bool(instance.cost[one.owner != UNSOLD].sum() < instance.cost[other.owner != UNSOLD].sum())
