"""The aim `balanced`: the lowest share of a demand as high as the limits allow, past 100% too, then the next lowest.

Every solver starts from `levelling`, which shows how far the money goes and which products stop early. `best` then
anneals that plan (see `best/balance.py`). Any other solver is asked for the same share of every demand, and a bisection
finds the highest share that it delivers within the limits. What it leaves of the money goes to the lowest shares.

With several markets, `best` first seeks the share a market at a time (see `shared_budget`).

An impossible demand has a low share like any other, so it is served first until more is not worth its price.
"""

import math
import time
from dataclasses import replace

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.solvers import levelling, shared_budget
from planner.solvers.best.balance import balance
from planner.solvers.best.bound.ceiling import share_ceiling
from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.levelling import Levelled, Leveller, Scale, linear_scale, outcome_of
from planner.solvers.parts import FEW_PARTS
from planner.solvers.registry import Solver, find_solver, warm_up

__all__ = ["Scale", "linear_scale", "solve_balanced"]

# The share of a time limit, and of the progress shown, that goes to the plan. The ceiling has the rest.
_PLANNING = 0.7
_PROBES = 10
# No method of the paper beats greedy's share by this factor.
_HEADROOM = 1.25
_CLOSE = 0.9


def solve_balanced(
    instance: Instance,
    solver: str,
    options: Options,
    scale: Scale | None = None,
    ceiling: bool = True,
    home: Longs | None = None,
) -> Outcome:
    """`scale` is linear in the demands by default. Without `ceiling`, none is proven, which saves the time.

    With no budget or cap at all, each product goes on until more is not worth its price. With several markets,
    `home` numbers each person's.
    """
    sharing = "common" if instance.common else "disjoint"
    method = find_solver(solver, sharing)
    levelling.warm_up()
    if ceiling and options.time_limit_s:
        warm_up("best", sharing)
    deadline, planning = options.deadline(), options.part(0, _PLANNING if ceiling else 1)
    planned_by = planning.deadline()
    leveller = Leveller(instance, scale)
    plan = greedy = leveller.first(planning.part(0, 0.1), planned_by)
    proven, searches_whole, done = math.inf, True, 0.1
    if solver == "best" and plan.finished and home is not None and shared_budget.suits(leveller, home):
        # The search of the whole sees only a product's lowest market, so one that stops would hold the others down.
        searches_whole = home.max() < FEW_PARTS and not plan.stopped.any()
        done = 0.6 if searches_whole else 1.0
        by_market = (planning if searches_whole else options).part(0.1, done)
        plan, proven = shared_budget.share_out(leveller, plan, home, by_market)
    if plan.finished and leveller.wanted.any() and searches_whole:
        rest = planning.part(done, 1).until(planned_by)
        plan = balance(leveller, plan, rest) if solver == "best" else _bisect(leveller, plan, method, rest)
    if not ceiling:
        return outcome_of(plan)
    nearest = max(plan, greedy, key=lambda each: each.shares.min())
    if searches_whole or math.isinf(proven) or plan.stopped.any():
        proven = min(proven, share_ceiling(leveller, nearest, options.part(_PLANNING, 1).until(deadline)))
    return replace(outcome_of(plan), share_ceiling=max(proven, float(nearest.shares.min())))


def _bisect(leveller: Leveller, greedy: Levelled, method: Solver, options: Options) -> Levelled:
    instance, deadline = leveller.instance, options.deadline()
    # The probes share the samples. Modes that do not aim at the demands would make every probe fail.
    options = replace(options, samples=max(options.samples // _PROBES, 1), top_up=True, unit_cost=False)
    ended = leveller.at_own_limit(greedy.owner) | leveller.stopped_products(greedy)
    tops = np.where(ended, greedy.shares, np.inf)
    low, high = 0.0, _HEADROOM * float(greedy.shares[np.isfinite(greedy.shares)].max())
    delivered, late = dict[float, Ints](), False
    for probe in range(_PROBES):
        level = (low + high) / 2
        asked = leveller.asking(np.minimum(level, tops))
        owner = method.run(asked, options.part(probe / _PROBES, (probe + 1) / _PROBES).until(deadline)).owner
        if (asked.satisfied(coverage_of(instance, owner).influence) | leveller.at_own_limit(owner)).all():
            low, delivered[level] = level, owner
        else:
            high = level
        if (late := time.monotonic() > deadline) or low >= tops.max():
            break
    # A solver's last slot can overshoot by far, so a slightly lower share may leave money that does more.
    close = [owner for level, owner in delivered.items() if level >= _CLOSE * low]
    plans = [leveller.fill(owner, Options(), deadline) for owner in (close[-1:] if late else close)]
    best = max(plans, key=lambda plan: sorted(plan.shares), default=greedy)
    return best._replace(finished=best.finished and not late)
