"""A proven floor on the cost of meeting every demand.

`relaxation` looks for good prices and `certificate` says what they prove, so the search can stop at any time.
"""

import math
import time
from functools import partial

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.solvers.best.bound.certificate import Certificate, Frontier, Prices, certify
from planner.solvers.best.bound.closure import hazard_of
from planner.solvers.best.bound.relaxation import Relaxation
from planner.solvers.best.effort import Effort, greedy_work, pass_work
from planner.solvers.best.exact import settle
from planner.solvers.best.search.anneal import anneal, brief_work
from planner.solvers.best.solution import Solution, best_of, filled, solution_of
from planner.solvers.contract import Instance, Options
from planner.solvers.goals import as_reach, attainable, most_influence, without_limits

# Between certificates. Each is followed by growth of the shortlist, by so many times its length.
_FEWEST_TURNS, _MOST_TURNS = 6, 20
_FIRST_GROWTH, _GROWTH = 2.0, 0.6


def lower_bound(instance: Instance, options: Options, incumbent: Ints | None = None) -> float:
    """No plan within the limits meets every demand for less; infinite if it is proven that none meets them.

    `incumbent` is a plan that meets them. It is only a place to start, and the bound is valid whatever it is.
    """
    if (outcome := settle(instance)) and outcome.lower_bound is not None:
        return outcome.lower_bound
    instance = as_reach(instance)
    effort = Effort(instance, options)
    start = None if incumbent is None else solution_of(instance, incumbent)
    return effort.run([partial(prove, instance, start, effort.left, effort)], effort.left, "Proving a floor")[0]


def prove(instance: Instance, start: Solution | None, work: float, effort: Effort) -> float:
    """The bound for about this much work, from any plan or none."""
    if not attainable(most_influence(instance), instance.demand).all():
        return math.inf
    free = without_limits(instance)
    if instance.owners == 1 and math.isfinite(cap := instance.max_slots[0]) and not (start and start.complete):
        # That a cap is too low shows far sooner in a bound on the number of slots than in one on their cost.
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

    So is each of the `frontiers`. The instance has no additive goal: see `as_reach`. With `frontier_only` the
    search goes on after the demands are proven impossible.
    """

    def __init__(self, instance: Instance, owner: Ints, frontier_only: bool = False) -> None:
        self._frontier_only = frontier_only
        self.instance, self.bound = instance, 0.0
        self.frontiers: list[Frontier] = []
        self._start, self._history = owner, list[float]()

    @property
    def stalled(self) -> bool:
        """Whether the last third of the search has added next to nothing."""
        history = self._history
        return math.isinf(self.bound) or (len(history) >= 12 and self.bound <= history[-len(history) // 3] * 1.0001)

    def favoured(self) -> list[Longs]:
        """For each owner, the slots that the relaxation uses; nothing while it is too early to tell."""
        return self._relaxation.favoured() if len(self._history) > 3 else []

    def advance(self, work: float, effort: Effort) -> None:
        certifying = 2 * pass_work(self.instance)
        if not self._history:
            if not effort.affords(certifying):
                return
            self._hazard = hazard_of(self.instance.probability)
            self._relaxation = Relaxation(self.instance, self._start)
            self._certify(self._relaxation.prices, _FIRST_GROWTH, effort)
            work -= certifying
        while (work > 0 or len(self._history) == 1) and not self.stalled and effort.affords(1.5 * certifying):
            relaxation = self._relaxation
            relaxation.extend(self._certificate)
            turns = int(np.clip((work - certifying) / relaxation.work, _FEWEST_TURNS, _MOST_TURNS))
            mean = relaxation.prices
            for turn in range(turns):
                # The clock may be slower than the work counts assume, so it keeps what the last certificate took.
                if effort.left_s() < 1.5 * self._certifying_s:
                    break
                relaxation.iterate()
                # Prices circle their limit, so the mean of the later ones proves more than the last.
                part = 1 / max(turn - turns // 2 + 1, 1)
                mean = Prices(*(old + part * (new - old) for old, new in zip(mean, relaxation.prices, strict=True)))
            self._certify(relaxation.levelled(mean), _GROWTH, effort)
            work -= turns * relaxation.work + certifying

    def _certify(self, prices: Prices, growth: float, effort: Effort) -> None:
        started_s = time.monotonic()
        certificate = certify(self.instance, self._hazard, self._relaxation.pairs, prices, growth, effort)
        if certificate:
            self._certificate: Certificate = certificate
            self._certifying_s = time.monotonic() - started_s
            self.bound = max(self.bound, certificate.bound)
            if certificate.impossible and not self._frontier_only:
                self.bound = math.inf
            self.frontiers.append(certificate.frontier)
            self._history.append(self.bound)
