"""The cheapest plan that we can find, with a proven floor under its cost.

It starts from the better of `pdg` and `celf`, and only ever takes a plan that ranks higher. Then come rounds, each
three times as long as the last, in which one thread anneals the plan while the other raises the bound or, once that
has stalled, anneals too. In a large city the first round, which is often the only one, is of `mean_field`. It ends when
the gap closes or the `Effort` is spent. If the plan stalls first, it ends there too, unless it was given a time limit:
the rest of that time goes to `restarts`.

`solve` holds impossible demands back (see `sensible`), and with a `start` it prefers to stay by it (see `replan`).
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from planner.model.arrays import Bools, Longs
from planner.solvers.best import batches
from planner.solvers.best.bound.prover import Prover, prove
from planner.solvers.best.bound.tangents import Tangents
from planner.solvers.best.effort import Effort, greedy_work, pass_work
from planner.solvers.best.exact import settle
from planner.solvers.best.replan import replan, worth_moving
from planner.solvers.best.search import mean_field
from planner.solvers.best.search.anneal import anneal, brief_work, has_long_slots
from planner.solvers.best.search.restarts import restart
from planner.solvers.best.solution import Solution, best_of, solution_of, within_limits
from planner.solvers.best.triage import ambitions, triage
from planner.solvers.best.tuning import ROUNDS, WORK_PER_S
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.goals import as_reach
from planner.solvers.paper import celf, pdg
from planner.solvers.sensible import solve_sensibly

_PROVING = "Improving the plan, and proving how cheap a plan could be"


def solve(instance: Instance, options: Options) -> Outcome:
    return solve_sensibly(instance, by_rank, options)


def by_rank(instance: Instance, options: Options) -> Outcome:
    """The plan that ranks highest, however much an impossible demand then buys."""
    return settle(instance) or search(instance, options)


def search(instance: Instance, options: Options) -> Outcome:
    """As `by_rank`, but a tiny problem is searched like any other instead of being settled by trying every plan."""
    instance = as_reach(instance)
    effort = Effort(instance, options)

    def greedy(method: Callable[[Instance, Options], Outcome]) -> tuple[Solution, tuple[str, ...]]:
        outcome = method(instance, effort.options())
        return solution_of(instance, outcome.owner), outcome.notes

    # Lazy greedy scores a slot again for each product that wants it, which is too slow with very many products.
    crowded = instance.owners > 4 * ROUNDS.batch and not effort.affords(10 * greedy_work(instance))
    methods = [pdg.solve, batches.solve if crowded else celf.solve]
    if crowded and not effort.affords(greedy_work(instance)):
        methods.remove(pdg.solve)
    jobs = [partial(greedy, method) for method in methods]
    starts = effort.run(jobs, greedy_work(instance), "Choosing slots")
    best, notes = max(starts, key=lambda start: start[0].rank)
    stay = replan(instance, options.seed, effort) if len(instance.start) else None
    best = best_of(stay, best) if stay else best
    effort.deadline -= pass_work(instance) / WORK_PER_S / 2  # keeps time to evaluate the last plan
    rounds = _Rounds(instance, best, options.seed, effort)
    if not (best.complete and best.cost == 0):
        rounds.run()
    best = stay if stay and not worth_moving(stay, rounds.best) else rounds.best
    return Outcome(best.owner, rounds.bound, notes)


class _Rounds:
    def __init__(self, instance: Instance, best: Solution, seed: int, effort: Effort) -> None:
        self.instance, self.best, self.effort = instance, best, effort
        self.seeds, self.turns = itertools.count(seed << 20), itertools.count()
        self.line: Longs = np.arange(instance.products)
        self.prover: Prover | None = None
        self.bound = 0.0

    def run(self) -> None:
        instance, effort = self.instance, self.effort
        if effort.expired():
            return
        if not self.best.complete:
            self.best, self.line = triage(instance, self.best, self.seeds, effort)
        work, idle = brief_work(instance, self.best), 0
        if mean_field.suits(instance, self.best):
            self._cool()
        elif self.best.complete and work * 2 * ROUNDS.growth > effort.left:
            # The bound would rather start from an annealed plan, but here it cannot wait for one.
            self.prover = Prover(instance, self.best.owner)
        elif not self.best.complete and not effort.expired():
            proving = max(effort.left / 3, 5 * pass_work(instance))
            self._round(proving, self._prove_afresh, min(work, proving))
        while effort.lasts(pass_work(instance)) and not self._closed():
            rising = self.prover is not None and not self.prover.stalled
            if work * ROUNDS.growth > effort.left:
                work = effort.left / (1 + ROUNDS.growth) if self._awaits_hints() else effort.left
            if idle >= ROUNDS.idle_rounds and not rising:
                self._restart()
                break
            before = self.best.rank
            self._round(work, self._raise_bound if rising else None, work)
            idle = 0 if _gained(before, self.best.rank) else idle + 1
            work *= ROUNDS.growth

    def _restart(self) -> None:
        effort = self.effort
        while effort.timed and effort.lasts(pass_work(self.instance)) and not self._closed():
            work = min(ROUNDS.restart_runs * brief_work(self.instance, self.best), effort.left)
            jobs = [partial(self._restarted, work, next(self.seeds)) for _ in range(2)]
            self.best = best_of(self.best, *effort.run(jobs, work, "Looking for a cheaper plan from other starts"))

    def _restarted(self, work: float, seed: int) -> Solution:
        hints = self.prover.favoured() if self.prover else []
        return restart(self.instance, self.best, work, seed, self.effort, hints)

    def _awaits_hints(self) -> bool:
        """Whether to run a short round before the last, so that the last has the slots that the proof favours."""
        unhinted = self.prover is not None and not self.prover.stalled and not self.prover.favoured()
        return unhinted and self.effort.left > (1 + ROUNDS.growth) * brief_work(self.instance, self.best)

    def _cool(self) -> None:
        instance, effort = self.instance, self.effort
        self.prover, work = Prover(instance, self.best.owner), mean_field.full_work(instance, self.best)
        work = effort.left if work * 2 > effort.left else work

        def cooling() -> Solution:
            return mean_field.cool(instance, self.best, work, next(self.seeds), effort)

        def proving() -> Solution:
            self._raise_bound(work)
            return self.best

        self.best = best_of(self.best, *effort.run([cooling, proving], work, _PROVING))

    def _round(self, work: float, proof: Callable[[float], float] | None, annealing: float) -> None:
        """Anneal on one thread. Run `proof` on the other, and anneal with the work that it returns as left over."""
        instance, best = self.instance, self.best
        hints = self.prover.favoured() if self.prover else []
        quick = proof and not len(instance.start) and not has_long_slots(instance, best)
        pace, brief = ROUNDS.quicker if quick else 1.0, brief_work(instance, best)
        held = np.count_nonzero(best.owner != UNSOLD) / instance.owners
        longest = brief * float(np.clip(ROUNDS.runs_a_slot * held, *ROUNDS.longest_run))

        def improve(aim: Bools, work: float, seed: int) -> Solution:
            found, runs = best, max(round(work / longest), 1)
            for run in range(runs):
                if not self.effort.expired():
                    ended = anneal(instance, found, aim, work / runs, seed + (run << 40), self.effort, hints)
                    found = best_of(found, ended)
            return found

        def second(aim: Bools, seed: int) -> Solution:
            left = proof(work) * pace if proof else annealing
            return improve(aim, left, seed) if not proof or left > brief else best

        aim = instance.satisfied(best.influence)
        ambition = aim if proof else ambitions(instance, best, self.line, next(self.turns))
        jobs = [partial(improve, aim, annealing * pace, next(self.seeds)), partial(second, ambition, next(self.seeds))]
        solutions = self.effort.run(jobs, work, _PROVING if proof else "Improving the plan")
        if self.prover and self.prover.plan is not None:
            solutions.append(solution_of(instance, within_limits(instance, self.prover.plan)))
        self.best = best_of(best, *solutions)
        if self.prover is None and self.best.complete:
            self.prover = Prover(instance, self.best.owner)

    def _raise_bound(self, work: float) -> float:
        if self.prover:
            work = self.prover.advance(work, self.effort)
            self.bound = max(self.bound, self.prover.bound)
        return work

    def _prove_afresh(self, work: float) -> float:
        self.bound = prove(self.instance, None, work, self.effort)
        return 0.0

    def _closed(self) -> bool:
        return self.best.complete and self.best.cost <= self.bound * (1 + 1e-6)


def _gained(before: tuple[int, float, float], after: tuple[int, float, float]) -> bool:
    """Whether a rank has improved enough to matter: in the demand covered or, where that is the same, in cost."""
    if after[1] != before[1]:
        return after[0] > before[0] or not math.isclose(
            after[1] - after[0], before[1] - before[0], rel_tol=ROUNDS.least_gain
        )
    return not math.isclose(after[2], before[2], rel_tol=ROUNDS.least_gain)


def warm_up() -> None:
    """Compile every kernel."""
    # So small a problem is searched to the end, which compiles the branching too.
    toy = _toy()
    plan, effort = solution_of(toy, search(toy, Options()).owner), Effort(toy, Options())
    Tangents(toy, plan.owner).step(0, effort)
    mean_field.cool(toy, plan, 1e5, 0, effort)


def warm_up_search() -> None:
    """Compile only what a usual problem needs for its plan."""
    toy = _toy()
    plan = solution_of(toy, celf.solve(toy, Options()).owner)
    anneal(toy, plan, np.ones(1, np.bool_), 1e6, 0, Effort(toy, Options()))


def warm_up_proof() -> None:
    """The same for its bound, short of branching."""
    toy = _toy()
    Prover(toy, np.where(np.arange(toy.slots) < 8, 0, UNSOLD).astype(np.int32), True).advance(
        1e7, Effort(toy, Options())
    )


def _toy() -> Instance:
    """A problem that is too large for the short cut."""
    draw, slots, people = np.random.default_rng(0), 24, 8
    person = np.concatenate([np.sort(draw.choice(people, 3, replace=False)) for _ in range(slots)]).astype(np.int32)
    matrix = np.arange(slots + 1) * 3, person, np.full(3 * slots, 0.3), draw.uniform(1, 2, slots)
    endless = np.full(1, np.inf)
    return Instance(*matrix, np.ones((people, 1)), np.full(1, 4.0), np.zeros(1), endless, endless, np.inf, False)
