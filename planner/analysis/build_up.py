"""How a campaign's reach builds week by week, and how often people see it."""

import numpy as np
import pandas as pd

from planner.allocation.evaluation import figures_of
from planner.analysis.measures import product_views, total_views
from planner.kinds.registry import kind_of
from planner.model.arrays import Floats, ratio
from planner.model.plan import Plan

MOST_VIEWS = 10
_MOST_WEEKS_MEASURED = 6


def weekly_reach(plan: Plan) -> pd.DataFrame:
    """Weeks × products: the people reached by the end of each week. Expected figures, if the plan has them.

    Some weeks are measured as a shorter flight on the same slots, and the others lie on the line between.
    """
    weeks = plan.problem.exposure.settings.weeks or 1
    measured = np.unique(np.geomspace(1, weeks, _MOST_WEEKS_MEASURED).round().astype(int))
    reach = np.array([*(_reach_in(plan, int(week)) for week in measured[:-1]), plan.figures[0]])
    # Shorter flights are other stretches of the data, so by luck one may reach more.
    reach = np.minimum.accumulate(reach[::-1])[::-1] * _holding(plan)
    every = np.arange(1, weeks + 1)
    return pd.DataFrame(np.array([np.interp(np.log(every), np.log(measured), each) for each in reach.T]).T, every)


def frequency_distribution(plan: Plan) -> pd.DataFrame:
    """Views × products, and then the whole plan: the people who see it 1, 2, ... or `MOST_VIEWS`+ times."""
    at_least = np.array([*product_views(plan, MOST_VIEWS), total_views(plan, MOST_VIEWS)])[:, 1:]
    holding = _holding(plan)
    overall = ratio(holding @ plan.figures[0], plan.figures[0].sum())
    exactly = -np.diff(at_least, append=0).T * np.append(holding, overall)
    return pd.DataFrame(np.maximum(exactly, 0), [*map(str, range(1, MOST_VIEWS)), f"{MOST_VIEWS}+"])


def _holding(plan: Plan) -> Floats:
    """The share of each product's reach on the sample that is expected of other people."""
    return ratio(np.fmin(plan.expected_figures[0], plan.figures[0]), plan.figures[0])


def _reach_in(plan: Plan, weeks: int) -> Floats:
    early = kind_of(plan.problem).first_weeks(plan, weeks) if plan.figures[0].any() else None
    if early is None:
        return np.zeros(len(plan.products))
    problem = early.problem
    return problem.by_product(problem.in_flight(figures_of(problem, early.keys, plan.owner))[0]) * early.scale
