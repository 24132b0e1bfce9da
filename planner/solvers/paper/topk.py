"""The paper's Top-k baseline: product by product, buy slots by their own influence, highest first.

A slot's own influence is what it gives when bought alone, so prices and overlap between slots play no part.

Departures from the paper:
- Own influence is counted in the audience of the product that is buying.
- A slot that the product cannot afford, or that would add nothing to it, is passed over and stays on sale.
- With common sharing, each product adds to the set that the earlier ones bought.
"""

import numpy as np

from planner.model.arrays import Longs
from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.goals import as_reach
from planner.solvers.paper.in_order import product_by_product


def solve(instance: Instance, options: Options) -> Outcome:
    instance = as_reach(instance)
    return product_by_product(instance, options, lambda goal: biggest_first(instance, goal))


def biggest_first(instance: Instance, goal: int) -> Longs:
    """The slots that reach some of a reach goal's audience, by own influence. Ties go to the first slot."""
    alone = instance.matrix() @ instance.value[:, goal]
    useful = np.flatnonzero(alone > 0)
    return useful[np.argsort(-alone[useful], kind="stable")]
