"""An impossible demand buys nothing absurd.

The products that can be satisfied are planned first, as if the others were not there. The others then share the slots
and the money that are left, and stop where no slot is worth its price (see `lowest_first`). So does a product that
could be satisfied alone, but not with the slots that its rivals leave it.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.model.arrays import Bools, Ints
from planner.model.ranking import met
from planner.solvers import levelling
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import attainable, influence_with, most_influence, per_demand
from planner.solvers.greedy import STOPPED, extend
from planner.solvers.levelling import Levelled, Leveller

Solve = Callable[[Instance, Options], Outcome]

# The share of a time limit that is kept for the impossible products, if there are any.
_KEPT_SHARE = 0.2


def solve_sensibly(instance: Instance, solve: Solve, options: Options) -> Outcome:
    """Run any solver so. `Outcome.stopped` has the goals that stopped for the price."""
    hopeless = ~attainable(most_influence(instance), instance.demand)
    if hopeless.any():
        levelling.warm_up()
    deadline = options.deadline()
    waiting = _whole_products(instance, hopeless)
    options = options.until(deadline).part(0, 1 - _KEPT_SHARE * hopeless.any())
    outcome = solve(instance._replace(demand=np.where(waiting, 0.0, instance.demand)), options)
    if not instance.common and time.monotonic() < deadline:
        outcome = _with_starved_stopped(instance, outcome, waiting, deadline)
    if not hopeless.any():
        return outcome
    plan = _stop(instance, outcome.owner, hopeless, deadline)
    notes = outcome.notes if plan.finished or STOPPED in outcome.notes else (*outcome.notes, STOPPED)
    stopped = sorted([*outcome.stopped, *np.flatnonzero(plan.stopped).tolist()])
    return replace(outcome, owner=plan.owner, lower_bound=math.inf, notes=notes, stopped=tuple(stopped))


def with_sensible_demands(instance: Instance) -> Instance:
    """Each impossible demand lowered to what greedy gives it under `solve_sensibly`, so within the limits too.

    The goals that changed are those whose demand differs. A solver that is given the result cannot tell them from the
    others, so where limits are tight `solve_sensibly` guards the possible products better.
    """
    outcome = solve_sensibly(instance, _greedy, Options())
    lowered = ~attainable(most_influence(instance), instance.demand)
    lowered[list(outcome.stopped)] = True
    if not lowered.any():
        return instance
    return instance._replace(demand=np.where(lowered, coverage_of(instance, outcome.owner).influence, instance.demand))


def warm_up() -> None:
    """Compile all that a greedy plan for possible demands needs."""
    solve_sensibly(levelling.one_slot(), _greedy, Options())


def _greedy(instance: Instance, options: Options) -> Outcome:
    coverage = coverage_of(instance)
    extend(instance, coverage, per_demand(instance))
    return Outcome(coverage.owner)


def _whole_products(instance: Instance, goals: Bools) -> Bools:
    """These goals, and the others of their products."""
    return np.isin(instance.product_of, instance.product_of[goals])


def _with_starved_stopped(instance: Instance, outcome: Outcome, waiting: Bools, deadline: float) -> Outcome:
    """Plan again the products that the unsold slots could not satisfy, if they have bought past what is worth it."""
    started = time.monotonic()
    influence = coverage_of(instance, outcome.owner).influence
    # Stopping counts the plan up twice more, which with thousands of products takes seconds.
    latest = deadline - 2 * (time.monotonic() - started)
    starved, unsold = np.zeros(instance.goals, np.bool_), outcome.owner == UNSOLD
    for owner in np.unique(instance.buyer[~met(influence, instance.demand) & ~waiting]).tolist():
        if time.monotonic() > latest:
            return outcome
        mine, held = instance.served(owner), (outcome.owner == owner) | (unsold & instance.open_to(owner))
        starved[mine] = ~attainable(influence_with(instance, held, mine), instance.demand[mine])
    if not starved.any():
        return outcome
    others = np.where(np.isin(outcome.owner, instance.buyer[starved]), UNSOLD, outcome.owner).astype(np.int32)
    plan = _stop(instance, others, starved, deadline)
    if not plan.finished or not plan.stopped.any():
        return outcome
    if instance.cost[plan.owner != UNSOLD].sum() < instance.cost[~unsold].sum():
        outcome = replace(outcome, owner=plan.owner)
        influence = plan.influence
    return replace(outcome, stopped=tuple(np.flatnonzero(plan.stopped & ~met(influence, instance.demand)).tolist()))


def _stop(instance: Instance, owner: Ints, hopeless: Bools, deadline: float) -> Levelled:
    """Add to a plan what is worth buying for the hopeless goals, after meeting the other goals of their products."""
    coverage = coverage_of(instance, owner)
    extend(
        instance, coverage, per_demand(instance) * (_whole_products(instance, hopeless) & ~hopeless), deadline=deadline
    )
    # Impressions never grow dearer by overlap, so a goal in them stops where its audience's reach would.
    twin, counted = instance, np.zeros(instance.goals, np.bool_)
    if instance.additive.any():
        counted = instance.additive & hopeless
        demand = np.where(counted, instance.value.sum(axis=0), instance.demand)
        twin = instance._replace(additive=instance.additive & ~hopeless, demand=demand, given=instance.given * ~counted)
    leveller = Leveller(twin, wanted=hopeless)
    leveller.insisted[:] = 0
    plan = leveller.fill(coverage.owner, Options(), deadline)
    return plan._replace(influence=coverage_of(instance, plan.owner).influence) if counted.any() else plan
