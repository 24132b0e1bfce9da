"""The products to plan for when none are given."""

from dataclasses import replace

from planner.model.arrays import ratio
from planner.model.exposure import Exposure
from planner.model.goals import Goal, attainable_goal
from planner.model.problem import Problem
from planner.model.product import Product

_MOST_SHARE = 0.3


def ready_products(exposure: Exposure) -> tuple[Product, ...]:
    """The city's own for this model. Starters were made for the data's whole length, so a flight gets its own."""
    city = exposure.city
    if exposure.flight is None or not (city.campaign_products or city.starters):
        return city.products
    if city.campaign_products:
        return city.campaign_products
    problem, products = Problem(exposure, city.products), []
    shares = ratio(problem.ceilings[0].reshape(problem.market_sizes.shape), problem.market_sizes)
    for product, most in zip(city.products, shares, strict=True):
        # Half of an equal part of what all the panels reach, in the market where they reach least.
        share = min(min(most[most > 0], default=0) / len(city.products) / 2, _MOST_SHARE)
        goal = attainable_goal(Goal(0, "%"), float(share), 1)
        products.append(replace(product, demand=f"{goal.amount // 1 or goal.amount:g}%"))
    return tuple(products)
