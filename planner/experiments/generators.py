"""The paper's generators of costs, demands and budgets, for any city."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from planner.model.arrays import Floats
from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.people import People
from planner.model.problem import Problem
from planner.model.product import Product
from planner.model.rate_card import rate_card
from planner.planning.on_sample import solve
from planner.solvers.contract import Options

Demands = Literal["attainable", "paper"]
Audiences = Literal["interests", "everyone"]

DEMAND_SPREAD = (0.8, 1.2)  # the paper's ω
BUDGET_SPREAD = (0.9, 1.1)  # the paper's η


def generate_products(
    exposure: Exposure,
    count: int,
    alpha: float,
    demands: Demands = "attainable",
    audiences: Audiences = "interests",
    seed: int = 0,
) -> tuple[Product, ...]:
    """Products that each ask for `ω · alpha` times their part of the supply.

    With `paper` demands a part is the slots' summed own influence ÷ `count`. The sum counts a person once for each slot
    passed, so these demands can exceed the audience. With `attainable` demands a part is what the product reaches when
    the slots are shared out equally (see `shared_reach`), over the highest ω. So up to an `alpha` of 1, and budgets
    aside, a plan exists that meets them all.

    A budget is `η · demand` in the paper's money, changed into the exposure's so that it buys as much. The draws
    depend on the seed alone, so a product keeps its ω and η at every point of a sweep.
    """
    low, high = zip(DEMAND_SPREAD, BUDGET_SPREAD, strict=True)
    omega, eta = np.random.default_rng(seed).uniform(low, high, (count, 2)).T
    rules = _interests(exposure.city.people) if audiences == "interests" else [""]
    rules = [rules[number % len(rules)] for number in range(count)]

    if demands == "paper":
        demand = np.floor(omega * alpha * exposure.own_influence.sum() / count)
        budget = np.floor(eta * demand)
    else:
        # No floors here: in a small sample they would leave demands and budgets of 0.
        demand = omega * alpha * shared_reach(exposure, rules) / DEMAND_SPREAD[1]
        budget = eta * demand
    budget *= exposure.cost.sum() / (with_paper_costs(exposure).cost.sum() or 1)
    return tuple(Product(f"Product {n + 1}", demand[n], rules[n], budget[n]) for n in range(count))


def shared_reach(exposure: Exposure, audiences: Sequence[str]) -> Floats:
    """Each audience's reach in one disjoint plan that gives all the same number of slots, greedily, at any price."""
    each = math.ceil(len(exposure.keys) / len(audiences))
    products = tuple(Product(str(number), "100%", rule, max_slots=each) for number, rule in enumerate(audiences))
    plan = solve(Problem(exposure, products), "pdg", Options(unit_cost=True))
    return np.array([result.influence for result in plan.products])


def with_paper_costs(exposure: Exposure) -> Exposure:
    """The same slots, each at `δ · own influence ÷ 10`. For figures only: the lengths of a vendor's avails are lost."""
    panels = replace(exposure.city.panels, rate=None, avails=None)
    city = replace(exposure.city, panels=panels, currency="")
    inventory = replace(exposure.inventory, panels=panels, card=rate_card(city, exposure.settings))
    return replace(exposure, city=city, inventory=inventory)


def without_periods(city: City) -> City:
    """For the paper's own costs, to which it does not matter that the rates are for different periods."""
    terms = replace(city.panels.terms, period_days=np.full(len(city.panels), np.nan))
    return replace(city, panels=replace(city.panels, stated_terms=terms))


def _interests(people: People) -> list[str]:
    """Commonest first, less any that would not read back as a rule. With none, the one audience is everyone."""
    return [tag for tag in people.by_interest if not set(tag) & set("&=")] or [""]
