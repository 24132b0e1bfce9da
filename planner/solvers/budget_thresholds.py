"""The price at which some slots enter a small plan that spends one budget.

They enter at the budget, less the cheapest plan that gets them free and beats the best share without them. In a large
plan that is close to `best/thresholds.py`'s figure for the plan's own shares. In a small one, money comes in lumps.
"""

import math
from dataclasses import replace

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.solvers.balanced import solve_balanced
from planner.solvers.best import rounds
from planner.solvers.best.solution import solution_of
from planner.solvers.best.thresholds import Threshold, at_no_cost, without
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import without_budgets
from planner.solvers.levelling import Leveller, Scale

# Of slots times goals. Beyond it, two brief searches differ by luck more than the lumps matter.
_MOST_CHOICES = 150
_SHARE_OF_EFFORT = 0.1
# More than the rounding that a demand is met within.
_BEATS = 1 + 1e-5


def suits_exactly(instance: Instance) -> bool:
    limits_differ = instance.owners > 1 and instance.has_own_limits
    return instance.slots * instance.goals <= _MOST_CHOICES and not limits_differ


def under_budget(
    instance: Instance, scale: Scale, owner: Ints, slots: Longs, priced: Longs, options: Options
) -> Threshold:
    leveller, search = Leveller(instance, scale), replace(options, effort=options.effort * _SHARE_OF_EFFORT)
    if (owner[slots] != UNSOLD).any():
        owner = solve_balanced(without(instance, slots), "best", search, scale, ceiling=False).owner
    share = leveller.shares(coverage_of(instance, owner).influence).min()
    asked = leveller.asking(np.full(instance.products, max(share * _BEATS, 1e-9)))
    # The money is counted afterwards. As a limit, it would stop the search short of the share on its way there.
    free = without_budgets(at_no_cost(asked, priced))
    found = solution_of(free, rounds.by_rank(free, search).owner)
    money = min(instance.total_budget, float(instance.budget.sum()))
    price = max(money - found.cost, 0.0) if found.complete and math.isfinite(money) else 0.0
    return Threshold(price, False, priced[found.owner[priced] != UNSOLD])
