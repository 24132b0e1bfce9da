"""The paper's Random baseline: product by product, buy slots in a seeded random order until the demand is met.

Departures from the paper:
- A slot that the product cannot afford, or that would add nothing to it, is passed over and stays on sale.
- With common sharing, each product adds to the set that the earlier ones bought.
"""

import numpy as np

from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.paper.in_order import product_by_product


def solve(instance: Instance, options: Options) -> Outcome:
    draw = np.random.default_rng(options.seed)
    return product_by_product(instance, options, lambda _: draw.permutation(instance.slots))
