"""How a campaign's reach builds week by week, and how often people see it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.allocation.evaluation import evaluate, figures_of
from planner.analysis.measures import product_views, total_views
from planner.exposure.build import build_exposure
from planner.forecast.folds import ratio
from planner.grid.exposure import GridExposure
from planner.grid.scaling import comparable
from planner.model.arrays import Floats
from planner.model.errors import InputError
from planner.model.plan import Plan
from planner.model.problem import Problem

MOST_VIEWS = 10
_MOST_WEEKS_MEASURED = 6


def weekly_reach(plan: Plan) -> pd.DataFrame:
    """Weeks × products: the people reached by the end of each week. Expected figures, if the plan has them.

    Some weeks are measured as a shorter flight on the same slots, and the others lie on the line between.
    """
    weeks = plan.problem.flight.weeks if plan.problem.flight else 1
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
    problem, exposure, inventory = plan.problem, plan.problem.exposure, plan.problem.exposure.inventory
    panels, panel = np.unique(inventory.panel(plan.keys), return_inverse=True)
    if not plan.figures[0].any():
        return np.zeros(len(plan.products))
    if isinstance(exposure, GridExposure):
        early = replace(problem, exposure=exposure.first_weeks(weeks))
        return np.asarray(evaluate(early, plan.keys, plan.owner).figures[0])
    city = replace(problem.city, panels=problem.city.panels.take(panels))
    vars(city)["days"] = problem.city.days  # the same records, so they need not be counted again
    scaled = exposure.settings.scale_to_vendor and comparable(city)
    settings = replace(exposure.settings, weeks=weeks, start=None, prices=(), scale_to_vendor=scaled)
    try:
        shorter = build_exposure(city, settings, exposure.growth)
    except InputError:  # nobody passes these panels in so short a time, or none of them is on sale
        return np.zeros(len(plan.products))
    products = [replace(each, near="", avoid="", formats="") for each in problem.products]
    same = Problem(shorter, tuple(products), problem.sharing, places=problem.places)
    keys = panel * inventory.cycle_minutes + inventory.opens(plan.keys)
    seen_by_then = shorter.growth.turnover / exposure.growth.turnover
    return np.asarray(same.in_flight(figures_of(same, keys, plan.owner))[0] * seen_by_then)
