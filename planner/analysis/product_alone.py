"""What one goal of a plan could get if its product had no limits, while the other products stand still."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from planner.allocation.reduction import reduce
from planner.model.arrays import Bools, Ints
from planner.model.goals import Goal, Goals
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.ranking import MET
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import Coverage, coverage_of
from planner.solvers.greedy import extend


@dataclass(frozen=True, eq=False)
class ProductAlone:
    """`instance` has a slot for each offer that is on sale. `holder` is its owner in the plan, and the rest are masks.

    Figures given and returned are for the flight.
    """

    instance: Instance
    goals: Goals
    holder: Ints
    own: Bools
    others: Bools
    locked: Bools
    excluded: Bools

    @classmethod
    def of(cls, plan: Plan, product: int, goal: Goal) -> Self:
        problem, offers, owner = plan.problem, plan.problem.exposure.offers, plan.problem.owner_of(product)
        unbound = Product("alone", str(goal), problem.products[product].audience)
        reduction = reduce(Problem(problem.exposure, (unbound,), places=problem.places))
        holder, locked = reduction.owner_of(plan.keys, plan.owner), offers.holding(problem.locked[0])
        excluded = (problem.excluded & ~locked) | problem.barred.get(owner, False)
        own, others = holder == owner, (holder != owner) & (holder != UNSOLD)
        masks = own, others, locked[reduction.offers], excluded[reduction.offers]
        return cls(reduction.instance, reduction.problem.goals, holder, *masks)

    def start(self, held: Bools, barred: Bools) -> Coverage:
        """A plan that has the `held` offers and can never have the `barred` ones."""
        coverage = coverage_of(self.instance, np.where(held, 0, UNSOLD).astype(np.int32))
        coverage.owner[barred & ~held] = 1
        return coverage

    def figure(self, coverage: Coverage) -> float:
        return float(self.goals.in_flight(coverage.influence)[0])

    def grow(self, coverage: Coverage, figure: float, by_count: bool = False) -> bool:
        """Buy greedily, for the least cost or else the fewest slots. Returns whether the figure is reached."""
        target = self.goals.for_solvers(np.array([figure])) * MET
        extend(self.instance, coverage, np.ones(1), price=self.instance.sizes if by_count else None, target=target)
        return bool(coverage.influence[0] >= target[0])

    def within(self, budget: float = math.inf, max_slots: float = math.inf) -> Instance:
        """The product with the whole city to itself, under these limits."""
        return self.instance._replace(budget=np.array([budget]), max_slots=np.array([max_slots]))
