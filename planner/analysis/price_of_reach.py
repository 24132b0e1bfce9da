"""The price of reach: what each further point costs a product."""

import numpy as np
import pandas as pd

from planner.analysis.markets import in_market
from planner.analysis.product_alone import ProductAlone
from planner.model.doubts import Answer, refusal
from planner.model.goals import Goal
from planner.model.plan import Plan

STEPS = 40
# The last few per cent of what can be reached cost more than all the rest, and would flatten the curve.
_SHARE_OF_MOST = 0.95


def reach_curve(plan: Plan, product: int, market: str = "") -> pd.DataFrame:
    """`reach`, `reach_percent`, `cost`, `slots` and `cost_of_next_point`, from the product's locks upwards.

    Slots are taken greedily, with no budget or cap, from those that the plan's other products do not hold. Reach is
    on the sample. The solver `best` usually gets a given reach for a few per cent less.
    A plan for several markets has a curve for each `market`.
    """
    if not plan.problem.sized[product]:
        audience = plan.problem.products[product].audience
        size = Answer("", "audience_size", f"{audience}=", "PEOPLE")
        raise refusal("A point of reach is a share of the audience. Give its size.", size)
    alone = ProductAlone.of(plan, product, Goal(100, "%", market or plan.problem.products[product].market))
    result = (in_market(plan, market) if market else plan).result_of(plan.products[product].product)
    barred = alone.others | alone.excluded
    most = alone.figure(alone.start(~barred, barred))
    coverage = alone.start(alone.own & alone.locked, barred)
    points = []
    for people in np.linspace(0, min(most, max(most * _SHARE_OF_MOST, result.demand)), STEPS + 1):
        alone.grow(coverage, people)
        points.append((alone.figure(coverage), coverage.spent[0], int(coverage.bought[0])))
    curve = pd.DataFrame(points, columns=["reach", "cost", "slots"]).drop_duplicates("slots", ignore_index=True)
    curve.insert(1, "reach_percent", 100 * curve["reach"] / (result.audience_size or 1))
    curve["cost_of_next_point"] = curve["cost"].diff(-1) / curve["reach_percent"].diff(-1)
    return curve
