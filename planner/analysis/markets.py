"""A plan's part in one market, as a plan of its own, so that all that is said of a plan can be said of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.allocation.evaluation import evaluate
from planner.model.arrays import Floats
from planner.model.audience import attribute_mask
from planner.model.goals import Goal, written_goals
from planner.model.markets import MARKET
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.model.product import Product


def market_names(plan: Plan) -> tuple[str, ...]:
    """With movements, these are the markets that the products are for."""
    problem = plan.problem
    if problem.city.splits_by_market:
        return problem.city.markets.names if problem.city.markets.named else ()
    return tuple(dict.fromkeys(product.goals[0].market for product in problem.products if product.goals[0].market))


def population_of(problem: Problem, market: str) -> float:
    city = problem.city
    if city.splits_by_market:
        return float(problem.exposure.market_people[city.markets.names.index(market)])
    return float(city.people.weights[attribute_mask(city.people, MARKET, [market])].sum())


def in_market(plan: Plan, market: str) -> Plan:
    return (_of_its_faces if plan.problem.city.splits_by_market else _of_its_products)(plan, market)


def spread_costs(plan: Plan) -> Floats:
    """Each slot's cost. A package that has its price on only some rows shares that out by its faces' audiences."""
    exposure, panel = plan.problem.exposure, plan.problem.exposure.inventory.panel(plan.keys)
    slots = pd.DataFrame(exposure.cost_parts(plan.keys)._asdict())
    slots["weight"] = exposure.of_rows(exposure.impressions, plan.keys) + 1e-9
    bundle = exposure.inventory.card.bundle[panel]
    packages = slots.groupby([bundle, plan.owner])
    shared = packages["media"].transform("sum") * slots["weight"] / packages["weight"].transform("sum")
    is_shared = (bundle >= 0) & (packages["media"].transform("min") == 0)
    vendors = np.where(is_shared, shared, slots["media"]) + slots["production"] + slots["installation"]
    return np.asarray(vendors * exposure.markup)


def _of_its_faces(plan: Plan, market: str) -> Plan:
    problem = plan.problem
    number = problem.city.markets.names.index(market)
    here = problem.city.markets.of_face[problem.exposure.inventory.panel(plan.keys)] == number
    spent = np.bincount(plan.owner[here], spread_costs(plan)[here], len(problem.owners))
    # A product that is not for this market may still have faces in it, by a lock or in a package.
    present = (problem.market_sizes[:, number] > 0) | np.isin(np.arange(len(problem.products)), plan.owner[here])
    kept = np.flatnonzero(present) if present.any() else np.arange(len(present))
    products = tuple(_for_market(problem, each, market) for each in kept.tolist())
    is_common = problem.sharing == "common"
    owner = plan.owner[here] if is_common else np.searchsorted(kept, plan.owner[here]).astype(np.int32)
    part = evaluate(Problem(problem.exposure, products, problem.sharing), plan.keys[here], owner)
    costs = np.full(len(kept), spent[0] / len(kept)) if is_common else spent[kept]
    results = tuple(replace(each, cost=cost) for each, cost in zip(part.products, costs.tolist(), strict=True))
    return replace(part, cost=float(spent.sum()), products=results, violations=(), solver=plan.solver)


def _for_market(problem: Problem, product: int, market: str) -> Product:
    goals, whole = problem.goals, problem.products[product]
    own = [goals.each[each] for each in np.flatnonzero(goals.product == product)]
    own = [goal._replace(market="") for goal in own if goal.market == market or len(problem.city.markets) == 1]
    return Product(whole.name, written_goals(own or [Goal(0, "people")]), whole.audience, market=market)


def _of_its_products(plan: Plan, market: str) -> Plan:
    problem = plan.problem
    kept = np.flatnonzero([product.goals[0].market == market for product in problem.products])
    keys, owner = plan.keys, plan.owner
    if problem.sharing == "disjoint":
        here = np.isin(owner, kept)
        keys, owner = keys[here], np.searchsorted(kept, owner[here]).astype(np.int32)
    part = Problem(problem.exposure, tuple(problem.products[n] for n in kept), problem.sharing, places=problem.places)
    results = tuple(plan.products[each] for each in kept)
    cost = sum(result.cost for result in results)
    return Plan(part, keys, owner, cost, results, solver=plan.solver, robust=plan.robust)
