"""A plan: the slots bought, and what they achieve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.model.arrays import Floats, Ints, Longs, by_owner
from planner.model.problem import Problem
from planner.model.ranking import lowest, rank


@dataclass(frozen=True)
class ProductResult:
    """What one product gets in its audience. With common sharing, `cost` is an equal part of the one set's cost.

    `demand` and `influence` are in people, and in a campaign are for the flight. `expected_influence` is the estimate
    for people outside the sample, with its `expected_interval`; both are None unless the plan was validated, and
    `expected_impressions` also unless it is a campaign or has a goal in impressions. `satisfied` says that every goal
    is met: on the sample or, in a robust plan, by the expected figures.
    """

    product: str
    audience_size: float
    demand: float
    influence: float
    cost: float
    slots: int
    satisfied: bool
    expected_influence: float | None = None
    expected_interval: tuple[float, float] | None = None
    impressions: float = 0.0
    expected_impressions: float | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """Get one from `planner.solve` or `planner.evaluate`.

    Slot `keys[i]` (see Inventory) is bought for `problem.owners[owner[i]]`. `lower_bound`, where it was computed, is
    a cost below which no plan meets every demand. `violations` lists the limits, rules and terms that the plan breaks,
    which only a plan from outside can do. `notes` is what the solver has to say.

    A `robust` plan was made so that its expected figures meet each demand. `bound_refers_to` says what the bound is
    a bound on, as a noun phrase; it is empty for the plain demands of the paper's model.

    With the aim `balanced`, no plan within the budget has a `share` above `share_ceiling`. `stopped` numbers the
    problem's goals for which nothing more was worth its price. `learnt` is kept for the next plan, by replanning.

    A plan for several markets has the figures of each product in each, `by_market`. See Goals for their order.
    """

    problem: Problem = field(repr=False)
    keys: Longs = field(repr=False)
    owner: Ints = field(repr=False)
    cost: float
    products: tuple[ProductResult, ...]
    violations: tuple[str, ...] = ()
    solver: str = "given"
    lower_bound: float | None = None
    notes: tuple[str, ...] = ()
    seconds: Mapping[str, float] = field(default_factory=dict)
    robust: bool = False
    bound_refers_to: str = ""
    share_ceiling: float | None = None
    stopped: tuple[int, ...] = ()
    learnt: object = field(default=None, repr=False)
    by_market: Floats | None = field(default=None, repr=False)

    @property
    def slots(self) -> int:
        return len(self.keys)

    @property
    def satisfied(self) -> int:
        """How many products get their demand."""
        return sum(result.satisfied for result in self.products)

    @property
    def complete(self) -> bool:
        return self.satisfied == len(self.products)

    @property
    def panels(self) -> Longs:
        """The faces that are bought."""
        return np.unique(self.problem.exposure.inventory.panel(self.keys))

    def result_of(self, product: str) -> ProductResult:
        return next(result for result in self.products if result.product == product)

    @property
    def validated(self) -> bool:
        return any(result.expected_influence is not None for result in self.products)

    @cached_property
    def figures(self) -> Floats:
        """The products' reach, and then their impressions, on the sample."""
        return np.array([(each.influence, each.impressions) for each in self.products]).T

    @cached_property
    def expected_figures(self) -> Floats:
        """The same on other people, and NaN where that was not estimated."""
        return np.array([(each.expected_influence, each.expected_impressions) for each in self.products], dtype=float).T

    @property
    def market_figures(self) -> Floats:
        """Reach, and then impressions, each as products × markets."""
        return (self.figures if self.by_market is None else self.by_market).reshape(2, len(self.products), -1)

    @property
    def goal_figures(self) -> Floats:
        """Each goal's figure on the sample."""
        return self.problem.goals.pick(self.market_figures)

    @property
    def expected_goal_figures(self) -> Floats:
        """The same on other people, or NaN. A plan for several markets has no sample, so there they are the same."""
        return self.problem.goals.pick(self.expected_figures) if self.by_market is None else self.goal_figures

    @cached_property
    def achieved(self) -> Floats:
        """For each goal, the figure that it is judged by: the expected one in a robust plan."""
        return np.fmin(self.goal_figures, self.expected_goal_figures) if self.robust else self.goal_figures

    @property
    def shares(self) -> Floats:
        """For each product, its lowest goal's share of what is wanted. Infinite if it wants nothing."""
        goals = self.problem.goals
        shares = np.divide(self.achieved, goals.wanted, out=np.full(len(goals), np.inf), where=goals.wanted > 0)
        return lowest(shares, goals.product)

    @property
    def share(self) -> float | None:
        """The lowest share of a demand that any product gets; None if none wants anything."""
        share = float(self.shares.min())
        return share if np.isfinite(share) else None

    @property
    def rank(self) -> tuple[float, ...]:
        """Higher is better, by the problem's aim."""
        if self.problem.aim == "balanced":
            return (*np.sort(self.shares).round(9).tolist(), -self.cost)
        return rank(self.achieved, self.problem.goals.wanted, self.cost, self.problem.goals.product)

    @cached_property
    def rows_by_owner(self) -> list[Longs]:
        """The exposure's rows that each owner bought, once for each spot. Slots that nobody passes have none."""
        rows = self.problem.exposure.rows(self.keys)
        return by_owner(rows[rows >= 0], self.owner[rows >= 0], len(self.problem.owners))
