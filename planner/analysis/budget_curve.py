"""What more or less money would buy."""

import numpy as np
import pandas as pd

from planner.allocation.evaluation import evaluate
from planner.allocation.reduction import reduce
from planner.analysis.measures import total_measures
from planner.model.arrays import ratio
from planner.model.plan import Plan
from planner.planning.aims import scale_of
from planner.solvers.levelling import budget_curve as levelled_plans

STEPS = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0)


def budget_curve(plan: Plan, reach: float) -> pd.DataFrame:
    """`step`, `budget`, `reach` and the lowest `share` of a demand, from a fifth of the plan's money to twice it.

    The quick method shares each sum out in balance. Its curve is scaled to pass through the plan itself, whose whole
    `reach` is given, so that it shows expected figures where those are.
    """
    problem, reduction = plan.problem, reduce(plan.problem)
    money = problem.budget if problem.aim == "balanced" and problem.budget is not None else plan.cost
    steps = [step for step in STEPS if step == 1 or step * money >= reduction.locked_cost]
    left = np.maximum(np.array(steps) * money - reduction.locked_cost, 0)
    levelled = levelled_plans(reduction.instance, left, scale_of(reduction))
    plans = [evaluate(problem, *reduction.buy(each.owner)) for each in levelled]
    figures = np.array([(total_measures(each).reach, each.share or 0.0) for each in plans])

    quick = figures[steps.index(1.0)]
    own = np.array([reach, plan.share or 0.0])
    if problem.aim == "cheapest" and not plan.complete:
        # This plan does not share its money out, so the curve tells of other plans and only the luck is taken out.
        own = quick * reach / (total_measures(plan).reach or 1)
    figures *= ratio(own, quick)
    return pd.DataFrame(
        {"step": steps, "budget": np.array(steps) * money, "reach": figures[:, 0], "share": figures[:, 1]}
    )
