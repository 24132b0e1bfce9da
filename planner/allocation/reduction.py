"""A Problem as the plain arrays that solvers take, and their answer as slots again."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from planner.allocation.evaluation import figures_of
from planner.allocation.offer_rows import OfferRows
from planner.model.arrays import Floats, Ints, Longs
from planner.model.errors import InputError
from planner.model.goals import Goals
from planner.model.problem import Problem
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import coverage_of

# Solvers hold a few copies of a number for each person and goal. This many come to about 6 GB.
_MOST_VALUES = 150_000_000


class View(NamedTuple):
    """The people as a solver is to see them: the plain sample, or the forecast's version of it.

    `instance` has one goal for each product, its reach. `worth` is its `value` before locks took their part, and
    `traffic` is what each slot's impressions are multiplied by.
    """

    instance: Instance
    worth: Floats
    traffic: Floats


@dataclass(frozen=True, eq=False)
class Reduction:
    """A solver's slot `s` is offer `offers[s]` of the problem's exposure, and its people are the columns.

    *Figures* are as `figures_of` gives them, and `given` are the locks'. `around` is as in Goals.
    """

    problem: Problem
    offers: Longs
    rows: OfferRows
    sample: View
    given: Floats
    locked_cost: float
    around: Floats | None = None

    @cached_property
    def goals(self) -> Goals:
        return replace(self.problem.goals, around=self.around)

    @property
    def home(self) -> Longs | None:
        """The number of each person's market, if there are several."""
        return self.problem.exposure.market_of if len(self.problem.city.markets) > 1 else None

    @cached_property
    def demand(self) -> Floats:
        """For each goal, as solvers count it."""
        return self.goals.for_solvers(self.goals.wanted)

    @cached_property
    def instance(self) -> Instance:
        return self.asking(self.sample, self.demand)

    def asking(self, view: View, demand: Floats) -> Instance:
        """The view with the problem's goals, at these demands."""
        goals, instance = self.goals, view.instance._replace(demand=demand)
        if goals.plain:
            return instance
        self._check_size()
        value = np.where(goals.additive, view.worth[:, goals.product], instance.value[:, goals.product])
        if self.home is not None:
            value *= goals.weights.T[self.home]
        instance = instance._replace(value=np.ascontiguousarray(value), given=goals.counted(self.given))
        views = self.views.data * np.repeat(view.traffic, np.diff(instance.offsets))
        return instance._replace(product=goals.product, additive=goals.additive, views=views)

    def _check_size(self) -> None:
        markets, goals = len(self.problem.city.markets), len(self.goals)
        if markets > 1 and len(self.sample.worth) * goals > _MOST_VALUES:
            raise InputError(
                f"This brief has {goals:,} goals over {markets:,} markets, which is too many to plan at once. "
                "Choose fewer markets, or fewer products."
            )

    @cached_property
    def views(self) -> csr_array:
        """Slots × columns: the sample's impressions."""
        return self.sample.instance._replace(probability=self.rows.views()).matrix()

    def figures(self, view: View, owner: Ints, count: int = 2) -> Floats:
        """What the view makes of a plan, locks included. A `count` of 1 leaves the impressions out."""
        figures = [coverage_of(view.instance, owner).influence]
        if count > 1:
            sold = np.flatnonzero(owner != UNSOLD)
            each = (self.views[sold] @ view.worth) * view.traffic[sold, None]
            serves = view.instance.buyer == owner[sold, None]
            figures.append(self.given[1] + (each * serves).sum(axis=0))
        return np.array(figures)

    def buy(self, owner: Ints) -> tuple[Longs, Ints]:
        """The keys and owners of a solver's slots together with the locked ones."""
        locked_keys, locked_owner = self.problem.locked
        sold = owner != UNSOLD
        keys = self.problem.exposure.offers.slots_of(self.offers[sold])
        owners = np.repeat(owner[sold], self.rows.sizes[sold])
        return np.concatenate([locked_keys, keys]), np.concatenate([locked_owner, owners])

    def owner_of(self, keys: Longs, owner: Ints) -> Ints:
        """The inverse of `buy`."""
        return self.problem.exposure.offers.owners(keys, owner)[self.offers]

    def total(self, by_row: Floats) -> Floats:
        """For each slot of the instance, the sum of a figure of the exposure's rows."""
        exposure = self.problem.exposure
        return exposure.offers.total(np.append(by_row, 0.0)[exposure.offer_rows])[self.offers]

    def whole_bound(self, bound: float) -> float:
        """A solver's lower bound as the plan's: raised to a sum that the prices can add up to, and with the locks."""
        markup = self.problem.exposure.markup
        step = _price_step(self.sample.instance.cost / markup) * markup
        if step and math.isfinite(bound):
            # A bound that is a hair over a whole number of steps may be so by rounding alone.
            bound = max(bound, step * math.ceil(bound / step * (1 - 1e-9)))
        return bound + self.locked_cost


def _price_step(prices: Floats) -> float:
    """The largest sum of which every price is a multiple, or 0 if they are not all whole cents."""
    cents = np.rint(prices * 100)
    if not (np.allclose(prices * 100, cents, rtol=1e-12, atol=0) and cents.max(initial=0) < 2**53):
        return 0.0
    return int(np.gcd.reduce(cents.astype(np.int64))) / 100


def reduce(problem: Problem) -> Reduction:
    """Terms, locks and exclusions are settled here, once, so every solver honours them without knowing of them."""
    exposure, owners = problem.exposure, len(problem.owners)
    keys, owner = problem.locked
    locked_cost, given = exposure.cost_of(keys), figures_of(problem, keys, owner)
    worth = np.multiply(exposure.by_column(problem.audiences.T), exposure.column_weights[:, None], order="C")
    on_sale = np.flatnonzero(~problem.excluded & ~exposure.offers.holding(keys))
    rows = OfferRows(exposure, on_sale)
    barred = np.zeros((len(on_sale), owners) if problem.barred else (0, 0), dtype=bool)
    for each, offers in problem.barred.items():
        barred[:, each] = offers[on_sale]
    instance = Instance(
        offsets=rows.offsets,
        person=rows.person,
        probability=rows.probability(),
        cost=rows.cost,
        value=left_by_locks(problem, worth),
        demand=np.zeros(len(problem.products)),
        given=problem.by_product(given[0]),
        budget=np.maximum(problem.owner_budgets - np.bincount(owner, locked_cost, owners), 0),
        max_slots=problem.owner_caps - np.bincount(owner, minlength=owners),
        total_budget=max(float(problem.total_budget - locked_cost.sum()), 0.0),
        common=problem.sharing == "common",
        barred=barred,
        size=rows.sizes.astype(np.float64) if (rows.sizes > 1).any() else np.zeros(0),
    )
    sample = View(instance, worth, np.ones(len(on_sale)))
    return Reduction(problem, on_sale, rows, sample, given, float(locked_cost.sum()))


def left_by_locks(problem: Problem, worth: Floats) -> Floats:
    """`worth`, columns × products, less what the locked slots reach."""
    exposure, (keys, owner) = problem.exposure, problem.locked
    rows, value = exposure.rows(keys), worth.copy() if len(keys) else worth
    for each in np.unique(owner):
        served = slice(None) if problem.sharing == "common" else slice(each, each + 1)
        value[:, served] *= 1 - exposure.column_reach(rows[(owner == each) & (rows >= 0)])[:, None]
    return value
