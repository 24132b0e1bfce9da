"""The one evaluator: every figure of every plan comes from here, never from a solver's own bookkeeping."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.kinds.registry import kind_of
from planner.model.arrays import Bools, Floats, Ints, Longs, by_owner
from planner.model.booking import broken_terms
from planner.model.plan import Plan, ProductResult
from planner.model.problem import Problem
from planner.model.product import ALL_PRODUCTS
from planner.model.ranking import covered
from planner.model.rules import Lock


def evaluate(problem: Problem, keys: Longs, owner: Ints) -> Plan:
    """Score distinct slots, each bought for one owner."""
    order = np.lexsort((keys, owner))
    keys, owner = keys[order], owner[order]
    cost, owners = problem.exposure.cost_of(keys), len(problem.owners)
    figures = problem.in_flight(figures_of(problem, keys, owner))
    reach, impressions = problem.by_product(figures)
    satisfied, sharers = products_met(problem, figures), len(problem.products) // owners
    spent = [float(part.sum()) for part in np.split(cost, np.searchsorted(owner, np.arange(1, owners)))]
    slots = np.bincount(owner, minlength=owners)
    results = tuple(
        ProductResult(
            product=product.name,
            audience_size=float(problem.audience_sizes[number]),
            demand=float(problem.demands[number]),
            influence=float(reach[number]),
            cost=spent[problem.owner_of(number)] / sharers,
            slots=int(slots[problem.owner_of(number)]),
            satisfied=bool(satisfied[number]),
            impressions=float(impressions[number]),
        )
        for number, product in enumerate(problem.products)
    )
    by_market = figures if len(problem.city.markets) > 1 else None
    plan = Plan(
        problem, keys, owner, float(cost.sum()), results, _violations(problem, keys, owner), by_market=by_market
    )
    return kind_of(problem).with_range(plan)


def figures_of(problem: Problem, keys: Longs, owner: Ints) -> Floats:
    """Influence as solvers count it, and then impressions, for each product in each market."""
    figures = np.zeros((2, *problem.market_sizes.shape))
    for each, held in enumerate(by_owner(keys, owner, len(problem.owners))):
        if not len(held):
            continue
        delivery = problem.exposure.delivery(held)
        for product in range(len(problem.products)) if problem.sharing == "common" else [each]:
            figures[:, product] = [problem.by_market(figure, problem.audiences[product]) for figure in delivery]
    return figures.reshape(2, -1)


def products_met(problem: Problem, figures: Floats) -> Bools:
    """Whether these figures for the flight meet all of each product's goals."""
    goals = problem.goals
    return np.asarray(covered(goals.pick(figures), goals.wanted, goals.product) == 1)


def evaluate_lines(problem: Problem, lines: Sequence[Lock]) -> Plan:
    """Score the rows of a plan file. Slots are priced as the city prices them, whatever the file says.

    A file that names no products is one set for all of them, so it is scored with common sharing.
    """
    started = time.perf_counter()
    if lines and problem.sharing != "common" and all(line.product in ("", ALL_PRODUCTS) for line in lines):
        problem = replace(problem, sharing="common")
    keys, owner, widened = problem.resolve(lines)
    plan = evaluate(problem, keys, owner)
    return replace(plan, violations=(*widened, *plan.violations), seconds={"solve": time.perf_counter() - started})


def _violations(problem: Problem, keys: Longs, owner: Ints) -> tuple[str, ...]:
    faults = problem.broken_limits(keys, owner) + problem.broken_rules(keys, owner)
    faults += broken_terms(problem.exposure.inventory, problem.flight, keys, owner, problem.owners)
    locked_keys, locked_owner = problem.locked
    owners = len(problem.owners)
    if missing := np.count_nonzero(~np.isin(locked_keys * owners + locked_owner, keys * owners + owner)):
        faults.append(f"Locked slots that the plan does not buy: {missing:,}.")
    barred = problem.exclusions.cover(problem.exposure.inventory, keys) & ~np.isin(keys, locked_keys)
    if barred.any():
        faults.append(f"Excluded slots that the plan buys: {barred.sum():,}.")
    return tuple(faults)
