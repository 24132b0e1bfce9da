"""A proven floor on the cost of meeting every demand.

Two searches look for good prices: `pricing` where the effort is enough for it to settle, and else the quicker and
looser `tangents`. `certificate` says what the prices prove, so either can stop at any time. Once `pricing` has
settled, `branching` takes over.
"""

import math
from functools import partial

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.solvers.best.bound.branching.forest import Forest
from planner.solvers.best.bound.certificate import Frontier, most_spent
from planner.solvers.best.bound.pricing import EntryPricing
from planner.solvers.best.bound.tangents import Tangents
from planner.solvers.best.bound.tuning import PRICING, Plateau
from planner.solvers.best.effort import Effort, greedy_work, pass_work
from planner.solvers.best.exact import settle
from planner.solvers.best.search.anneal import anneal, brief_work
from planner.solvers.best.solution import Solution, best_of, filled, solution_of
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.goals import as_reach, attainable, most_influence, without_limits


def lower_bound(instance: Instance, options: Options, incumbent: Ints | None = None) -> float:
    """No plan within the limits meets every demand for less; infinite if it is proven that none meets them.

    `incumbent` is a plan that meets them. It is only a place to start, and the bound is valid whatever it is.
    """
    if (outcome := settle(instance)) and outcome.lower_bound is not None:
        return outcome.lower_bound
    instance = as_reach(instance)
    effort = Effort(instance, options)
    start = None if incumbent is None else solution_of(instance, incumbent)
    return effort.run(
        [partial(prove, instance, start, effort.left, effort)], effort.left, "Proving how cheap a plan could be"
    )[0]


def prove(instance: Instance, start: Solution | None, work: float, effort: Effort) -> float:
    """The bound for about this much work, from any plan or none."""
    if not attainable(most_influence(instance), instance.demand).all():
        return math.inf
    free = without_limits(instance)
    if instance.owners == 1 and math.isfinite(cap := instance.max_slots[0]) and not (start and start.complete):
        # To prove a cap on slots too low, a bound on the number of slots is far quicker than one on their cost.
        work /= 2
        if math.isinf(prove(free._replace(cost=instance.sizes, total_budget=float(cap)), None, work, effort)):
            return math.inf
    everyone = np.ones(instance.products, np.bool_)
    solution = filled(free, None, everyone, effort)
    solution, work = best_of(solution, start or solution), work - greedy_work(instance)
    if (polishing := brief_work(free, solution)) < work / 3:
        # The search for prices settles much sooner when it starts from a good plan.
        solution, work = best_of(solution, anneal(free, solution, everyone, polishing, 0, effort)), work - polishing
    prover = Prover(instance, solution.owner)
    prover.advance(work, effort)
    return prover.bound


class Prover:
    """A search for the bound that starts from a plan and can be carried on. `bound` is valid at all times.

    So is each of the `frontiers`. The instance has no additive goal: see `as_reach`. With `frontier_only` the search
    goes on after the demands are proven impossible, and never branches.
    """

    def __init__(self, instance: Instance, owner: Ints, frontier_only: bool = False) -> None:
        self.instance, self.bound, self.frontiers = instance, 0.0, list[Frontier]()
        self._start, self._frontier_only = owner, frontier_only
        self._search: Tangents | EntryPricing | None = None
        self._forest: Forest | None = None
        self._most_spent = most_spent(instance)
        self._history = list[float]()
        most_held = np.bincount(owner[owner != UNSOLD]).max(initial=0)
        self._settled = PRICING.roughly_settled if most_held <= PRICING.handful else PRICING.settled

    @property
    def stalled(self) -> bool:
        if math.isinf(self.bound):
            return True
        if self._forest:
            return self._forest.stalled
        return self._is_on(PRICING.stalled) and not self._branches

    @property
    def plan(self) -> Ints | None:
        """A plan that the search has come upon. It may break a limit or miss a goal."""
        return self._forest.plan if self._forest else None

    @property
    def _branches(self) -> bool:
        return isinstance(self._search, EntryPricing) and not self._frontier_only

    def _is_on(self, plateau: Plateau) -> bool:
        history = self._history
        return len(history) >= plateau.steps and history[-1] <= history[-len(history) // 3] * (1 + plateau.gain)

    def favoured(self) -> list[Longs]:
        """For each owner, the slots that the relaxation uses; nothing while it is too early to tell."""
        return self._search.favoured() if self._search and len(self._history) > 3 else []

    def advance(self, work: float, effort: Effort) -> float:
        """Search for this much work, and return what is left over. The first call chooses between the two searches."""
        if self._search is None:
            if not effort.affords(pass_work(self.instance)):
                return work
            thorough = EntryPricing.work_to_settle(self.instance, self._start) < max(effort.left, work)
            kind = EntryPricing if thorough or not Tangents.fits(self.instance) else Tangents
            self._search = kind(self.instance, self._start)
        while (work > 0 or len(self._history) < 2) and not self.stalled:
            if self._forest:
                done = self._grow(self._forest, effort)
            elif isinstance(self._search, EntryPricing) and self._branches and self._is_on(self._settled):
                self._forest, done = self._search.branch(self._start, effort)
            else:
                done = self._step(self._search, work, effort)
            if not done:
                break
            work -= done
        return work

    def _step(self, search: Tangents | EntryPricing, work: float, effort: Effort) -> float:
        proofs, done = search.step(work, effort)
        if not proofs:
            return 0.0
        for proof in proofs:
            self.bound = max(self.bound, math.inf if proof.impossible and not self._frontier_only else proof.bound)
            self.frontiers.append(proof.frontier)
        self._history.append(self.bound)
        return done

    def _grow(self, forest: Forest, effort: Effort) -> float:
        done = forest.step(effort)
        self.bound = max(self.bound, forest.bound if forest.bound <= self._most_spent else math.inf)
        return done
