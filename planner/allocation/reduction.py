"""A Problem as the plain arrays that solvers take, and their answer as slots again."""

import math
from dataclasses import dataclass

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.model.problem import Problem
from planner.solvers.contract import UNSOLD, Instance


@dataclass(frozen=True, eq=False)
class Reduction:
    """Slot `s` of `instance` is row `rows[s]` of the problem's exposure."""

    problem: Problem
    instance: Instance
    rows: Longs
    locked_cost: float

    def buy(self, owner: Ints) -> tuple[Longs, Ints]:
        """The keys and owners of a solver's slots together with the locked ones."""
        locked_keys, locked_owner = self.problem.locked
        sold = owner != UNSOLD
        keys = self.problem.exposure.keys[self.rows[sold]]
        return np.concatenate([locked_keys, keys]), np.concatenate([locked_owner, owner[sold]])


def reduce(problem: Problem) -> Reduction:
    """Locks and exclusions are settled here, once, so every solver honours them without knowing of them."""
    exposure, owners = problem.exposure, len(problem.owners)
    keys, owner = problem.locked
    locked_rows, locked_cost = exposure.rows(keys), exposure.cost_of(keys)

    value = np.multiply(problem.audiences.T, problem.city.people.weights[:, None], order="C")
    given = np.zeros(len(problem.products))
    for each in np.unique(owner):
        reach = exposure.reach(locked_rows[(owner == each) & (locked_rows >= 0)])
        served = slice(None) if problem.sharing == "common" else slice(each, each + 1)
        given[served] = reach @ value[:, served]
        value[:, served] *= 1 - reach[:, None]

    on_sale = ~problem.excluded
    on_sale[locked_rows[locked_rows >= 0]] = False
    rows = np.flatnonzero(on_sale)
    matrix = exposure.matrix if on_sale.all() else exposure.matrix[rows]
    instance = Instance(
        offsets=matrix.indptr.astype(np.int64),
        person=matrix.indices.astype(np.int32, copy=False),
        probability=matrix.data,
        cost=exposure.cost[rows],
        value=value,
        demand=problem.demands,
        given=given,
        budget=np.maximum(problem.owner_budgets - np.bincount(owner, locked_cost, owners), 0),
        max_slots=problem.owner_caps - np.bincount(owner, minlength=owners),
        total_budget=math.inf if problem.budget is None else max(float(problem.budget - locked_cost.sum()), 0.0),
        common=problem.sharing == "common",
    )
    return Reduction(problem, instance, rows, float(locked_cost.sum()))
