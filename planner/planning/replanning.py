"""What an edit can take over from the last plan: its slots to start from, and what was learnt of the sample."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.allocation.reduction import Reduction
from planner.forecast.folds import Trial
from planner.forecast.smoothing import Fit
from planner.model.arrays import Floats
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.solvers.contract import UNSOLD, Instance

# A calibration holds for plans of about the size that it tried.
_SAME_SIZE = 1.3


class Learnt(NamedTuple):
    """The fit of the smoothing, and the trials of plans for the `tried` targets."""

    fit: Fit
    tried: Floats
    trials: list[Trial]


def starting_from(last: Plan | None, reduction: Reduction, instance: Instance) -> Instance:
    """The instance with the last plan's slots as its start. Products are known by their names."""
    problem = reduction.problem
    if last is None or not _same_market(last.problem, problem):
        return instance
    numbers = {name: number for number, name in enumerate(problem.owners)}
    now = np.array([numbers.get(name, UNSOLD) for name in last.problem.owners], dtype=np.int32)
    return instance._replace(start=reduction.owner_of(last.keys, now[last.owner]))


def known_fit(last: Plan | None, problem: Problem) -> Fit | None:
    if last and isinstance(last.learnt, Learnt) and _same_market(last.problem, problem):
        return last.learnt.fit
    return None


def known_trials(last: Plan | None, problem: Problem, solver: str) -> Learnt | None:
    """The last plan's, if only demands, money, locks and single panels have changed."""
    if last is None or not isinstance(last.learnt, Learnt) or last.solver != solver:
        return None
    return last.learnt if _same_market(last.problem, problem) and _kind(last.problem) == _kind(problem) else None


def about_the_same(tried: Floats, targets: Floats) -> bool:
    return bool(((targets <= tried * _SAME_SIZE) & (tried <= targets * _SAME_SIZE)).all())


def _same_market(one: Problem, other: Problem) -> bool:
    return one.exposure is other.exposure and one.sharing == other.sharing and one.places == other.places


def _kind(problem: Problem) -> tuple[object, ...]:
    rules = [(each.near, each.avoid, each.formats) for each in problem.products]
    goals = problem.goals.product.tolist(), problem.goals.additive.tolist()
    return problem.aim, problem.audience_keys, rules, goals, replace(problem.exclusions, panels=())
