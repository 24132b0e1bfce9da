"""What every solver takes and gives: `solve(instance, options) -> Outcome`.

| To | Call |
|---|---|
| Meet the demands for the least money | `registry.SOLVERS[name].run(instance, options)` |
| The same, with nothing absurd bought for an impossible demand | `sensible.solve_sensibly(instance, run, options)` |
| The same, a market at a time | `parts.solve_in_parts(run, home, instance, options)` |
| Lower each impossible demand to what is worth buying | `sensible.with_sensible_demands(instance)` |
| Raise the lowest share as far as the money goes | `balanced.solve_balanced(instance, name, options, scale)` |
| The same by greedy alone, at one budget or at several | `levelling.quick_plan`, `levelling.budget_curve` |
| Count a plan up, or add to it greedily | `coverage.coverage_of(instance, owner)`, `greedy.extend` |
| Prove a floor on the cost | `best.bound.prover.lower_bound(instance, options, owner)` |
| Know what each goal could get at most | `goals.most_influence(instance)` |

`best` always solves sensibly. The paper's methods, run directly, buy all that adds to an impossible demand.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.model.errors import InputError
from planner.model.ranking import covered, rank

UNSOLD = -1
# What a step gets when no time is left for it, since a limit of 0 is refused.
_NO_TIME_S = 1e-9

# Called with the share done, from 0 to 1, and a few words on the current step.
Progress = Callable[[float, str], None]


class Instance(NamedTuple):
    """A problem as plain arrays, which kernels take whole. Solvers never change it.

    Slot `s` has the entries `offsets[s]:offsets[s + 1]` of `person` and `probability`. The columns of `value`, like
    the entries of `demand` and `given`, are *goals*: `value[u, g]` is what goal `g` gains if person `u` is reached for
    sure. Locks and exclusions are already worked in: their slots are absent, `given` is the influence that the locks
    deliver, and values and limits are what the locks leave.

    An *owner* buys slots: product `j` is owner `j`, or with `common` sharing owner 0 buys for all. `budget` and
    `max_slots` have an entry for each owner, and like `total_budget` are infinite where there is no limit.

    The other fields may be left empty. Give them in C order and in these types, or every kernel is compiled again.

    | Field | For each | Meaning | Empty |
    |---|---|---|---|
    | `product` | goal | Whose it is: 0, 1, 1, 2, with no product left out | One goal a product |
    | `additive` | goal | It counts impressions: it gains `value[u, g] × views[entry]`, with no overlap | None does |
    | `views` | entry | Its expected impressions | No goal is additive |
    | `barred` | slot × owner | That owner may never buy that slot | All are open |
    | `size` | slot | How many it counts against `max_slots`, 1 or more | 1 |
    | `start` | slot | Its owner in the last plan, which may now break any rule. Only `best` reads it | No last plan |

    A product is satisfied when all of its goals are, and its share of demand is its lowest goal's. Locks add to an
    additive goal's `given` but leave its `value` whole.

    With a `start`, `best` leaves alone each owner whose goals it still just meets, unless moving saves 1% of the cost.
    With no time limit it then spends an eighth of its effort, and its bound is a percent or two looser.
    """

    offsets: Longs
    person: Ints
    probability: Floats
    cost: Floats
    value: Floats
    demand: Floats
    given: Floats
    budget: Floats
    max_slots: Floats
    total_budget: float
    common: bool
    product: Ints = np.zeros(0, np.int32)
    additive: Bools = np.zeros(0, np.bool_)
    views: Floats = np.zeros(0)
    barred: Bools = np.zeros((0, 0), np.bool_)
    size: Floats = np.zeros(0)
    start: Ints = np.zeros(0, np.int32)

    @property
    def slots(self) -> int:
        return len(self.cost)

    @property
    def goals(self) -> int:
        return len(self.demand)

    @property
    def products(self) -> int:
        return int(self.product[-1]) + 1 if len(self.product) else self.goals

    @property
    def owners(self) -> int:
        return len(self.budget)

    @property
    def product_of(self) -> Ints:
        """Each goal's product."""
        return self.product if len(self.product) else np.arange(self.goals, dtype=np.int32)

    @property
    def buyer(self) -> Ints:
        """Each goal's owner."""
        return np.zeros(self.goals, np.int32) if self.common else self.product_of

    @property
    def sizes(self) -> Floats:
        return self.size if len(self.size) else np.ones(self.slots)

    @property
    def has_own_limits(self) -> bool:
        """Whether any owner has a budget or a cap."""
        return bool(np.isfinite([self.budget, self.max_slots]).any())

    @property
    def has_limits(self) -> bool:
        return self.has_own_limits or math.isfinite(self.total_budget)

    def served(self, owner: int) -> slice:
        """The goals that this owner buys for."""
        if self.common:
            return slice(0, self.goals)
        if not len(self.product):
            return slice(owner, owner + 1)
        return slice(*np.searchsorted(self.product, [owner, owner + 1]).tolist())

    def open_to(self, owner: int) -> Bools:
        """The slots that this owner is not barred from."""
        return ~self.barred[:, owner] if self.barred.size else np.ones(self.slots, np.bool_)

    def satisfied(self, influence: Floats) -> Bools:
        """For each product, whether all of its goals are met."""
        return np.asarray(covered(influence, self.demand, self.product) == 1)

    def matrix(self) -> csr_array:
        """Slots × people, sharing this instance's memory."""
        arrays = self.probability, self.person, self.offsets.astype(np.int32)
        return csr_array(arrays, shape=(self.slots, len(self.value)))

    def rank(self, influence: Floats, owner: Ints) -> tuple[int, float, float]:
        """Higher is better."""
        return rank(influence, self.demand, float(self.cost[owner != UNSOLD].sum()), self.product)


@dataclass(frozen=True)
class Options:
    """A solver reads the options that apply to it. A `time_limit_s` of None leaves the limit to the solver.

    `effort` scales the work that `best` does when it has no time limit. It is for one solve of many, and not stored.
    """

    seed: int = 0
    time_limit_s: float | None = None
    epsilon: float = 0.1
    samples: int = 500
    doubling: bool = False
    top_up: bool = True
    unit_cost: bool = False
    best_single: bool = True
    progress: Progress | None = field(default=None, compare=False)
    effort: float = 1.0

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise InputError(f"The seed is {self.seed}. Give a whole number, 0 or more.")
        if self.time_limit_s is not None and not self.time_limit_s > 0:
            raise InputError(f"The time limit is {self.time_limit_s:g} seconds. Give one above 0.")
        if not 0.001 <= self.epsilon < 1 - 1 / math.e:
            raise InputError(f"Epsilon is {self.epsilon:g}. Give one from 0.001 to 0.63.")
        if self.samples < 1:
            raise InputError(f"The sample count is {self.samples}. Give 1 or more.")

    def deadline(self, default_s: float = math.inf) -> float:
        """When a run that starts now must end, on the clock of `time.monotonic`."""
        return time.monotonic() + (default_s if self.time_limit_s is None else self.time_limit_s)

    def stage(self, start: float, end: float, title: str = "", *, detailed: bool = False) -> Self:
        """For the step that runs between these shares of the whole, so that its own progress runs from 0 to 1.

        A `title` is reported at once, and then in place of the step's own words. If `detailed`, it goes before them.
        """

        def report(done: float, step: str) -> None:
            self.report(start + done * (end - start), f"{title}: {step}" if detailed else title or step)

        if title:
            self.report(start, title)
        return replace(self, progress=report) if self.progress else self

    def part(self, start: float, end: float) -> Self:
        """A `stage` that also gets only its share of the time limit."""
        limit_s = self.time_limit_s and max(self.time_limit_s * (end - start), _NO_TIME_S)
        return replace(self.stage(start, end), time_limit_s=limit_s)

    def until(self, deadline: float) -> Self:
        """With the time limit, if there is one, moved to end at this deadline."""
        return replace(self, time_limit_s=self.time_limit_s and max(deadline - time.monotonic(), _NO_TIME_S))

    def report(self, done: float, step: str) -> None:
        if self.progress:
            self.progress(min(max(done, 0.0), 1.0), step)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each slot's owner or `UNSOLD`; a proven floor on the cost of meeting every demand; remarks for the user.

    `stopped` lists the goals that were left where they are because no slot left was worth its price to them, and
    not because of a budget or a cap. The influence that they have is a demand that can be met.

    `share_ceiling` comes with the aim `balanced`, which gives no `lower_bound`: no plan within the limits gives every
    product a higher share of its demand.
    """

    owner: Ints
    lower_bound: float | None = None
    notes: tuple[str, ...] = ()
    stopped: tuple[int, ...] = ()
    share_ceiling: float | None = None
