"""What one product of a plan could get if it had no limits, while the other products stand still."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.allocation.reduction import reduce
from planner.model.arrays import Bools
from planner.model.plan import Plan
from planner.model.ranking import MET
from planner.model.rules import Exclusions
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import Coverage, coverage_of
from planner.solvers.greedy import extend


@dataclass(frozen=True, eq=False)
class ProductAlone:
    """Each mask has an entry for every row of the exposure, as `instance` has a slot for each."""

    instance: Instance
    own: Bools
    others: Bools
    locked: Bools
    excluded: Bools

    @classmethod
    def of(cls, plan: Plan, product: int) -> Self:
        problem, keys = plan.problem, plan.problem.exposure.keys
        by_itself = replace(problem.products[product], budget=None, max_slots=None)
        unbound = replace(problem, products=(by_itself,), budget=None, locks=(), exclusions=Exclusions())
        mine, locked = plan.owner == problem.owner_of(product), np.isin(keys, problem.locked[0])
        own, others = np.isin(keys, plan.keys[mine]), np.isin(keys, plan.keys[~mine])
        return cls(reduce(unbound).instance, own, others, locked, problem.excluded & ~locked)

    def start(self, held: Bools, barred: Bools) -> Coverage:
        """A plan that has the `held` rows and can never have the `barred` ones."""
        coverage = coverage_of(self.instance, np.where(held, 0, UNSOLD).astype(np.int32))
        coverage.owner[barred & ~held] = 1
        return coverage

    def grow(self, coverage: Coverage, people: float, by_count: bool = False) -> bool:
        """Buy greedily, for the least cost or else the fewest slots. Returns whether that many people are reached."""
        price = np.ones(self.instance.slots) if by_count else None
        extend(self.instance, coverage, np.ones(1), price=price, target=np.array([people * MET]))
        return bool(coverage.influence[0] >= people * MET)

    def within(self, budget: float = math.inf, max_slots: float = math.inf) -> Instance:
        """The product with the whole city to itself, under these limits."""
        return self.instance._replace(budget=np.array([budget]), max_slots=np.array([max_slots]))
