"""The one evaluator: every figure of every plan comes from here, never from a solver's own bookkeeping."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.model.arrays import Ints, Longs
from planner.model.plan import Plan, ProductResult
from planner.model.problem import Problem
from planner.model.product import ALL_PRODUCTS
from planner.model.ranking import met
from planner.model.rules import Lock


def evaluate(problem: Problem, keys: Longs, owner: Ints) -> Plan:
    """Score distinct slots, each bought for one owner."""
    order = np.lexsort((keys, owner))
    keys, owner = keys[order], owner[order]
    exposure, weights = problem.exposure, problem.city.people.weights
    rows, cost = exposure.rows(keys), exposure.cost_of(keys)

    influence = np.zeros(len(problem.products))
    for each in np.unique(owner).tolist():
        reached = exposure.reach(rows[(owner == each) & (rows >= 0)]) * weights
        for product in range(len(influence)) if problem.sharing == "common" else [each]:
            influence[product] = reached[problem.audiences[product]].sum()

    satisfied, sharers = met(influence, problem.demands), len(problem.products) // len(problem.owners)
    results = tuple(
        ProductResult(
            product=product.name,
            audience_size=float(problem.audience_sizes[number]),
            demand=float(problem.demands[number]),
            influence=float(influence[number]),
            cost=float(cost[owner == problem.owner_of(number)].sum()) / sharers,
            slots=int((owner == problem.owner_of(number)).sum()),
            satisfied=bool(satisfied[number]),
        )
        for number, product in enumerate(problem.products)
    )
    return Plan(problem, keys, owner, float(cost.sum()), results, _violations(problem, keys, owner))


def evaluate_lines(problem: Problem, lines: Sequence[Lock]) -> Plan:
    """Score the rows of a plan file. Slots are priced as the city prices them, whatever the file says.

    A file that names no products is one set for all of them, so it is scored with common sharing.
    """
    started = time.perf_counter()
    if lines and problem.sharing != "common" and all(line.product in ("", ALL_PRODUCTS) for line in lines):
        problem = replace(problem, sharing="common")
    plan = evaluate(problem, *problem.resolve(lines))
    return replace(plan, seconds={"solve": time.perf_counter() - started})


def _violations(problem: Problem, keys: Longs, owner: Ints) -> tuple[str, ...]:
    faults = problem.broken_limits(keys, owner)
    locked_keys, locked_owner = problem.locked
    owners = len(problem.owners)
    if missing := np.count_nonzero(~np.isin(locked_keys * owners + locked_owner, keys * owners + owner)):
        faults.append(f"Locked slots that the plan does not buy: {missing:,}.")
    barred = problem.exclusions.cover(problem.exposure.inventory, keys) & ~np.isin(keys, locked_keys)
    if barred.any():
        faults.append(f"Excluded slots that the plan buys: {barred.sum():,}.")
    return tuple(faults)
