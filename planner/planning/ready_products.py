"""The products to plan for when none are given."""

from dataclasses import replace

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
    for product, most, size in zip(city.products, problem.attainable, problem.audience_sizes, strict=True):
        # Half of an equal part of what all the panels reach.
        reach = min(most / len(city.products) / 2, _MOST_SHARE * size)
        goal = attainable_goal(Goal(0, "%"), float(reach), float(size))
        products.append(replace(product, demand=f"{goal.amount // 1 or goal.amount:g}%"))
    return tuple(products)
