"""When a demand counts as met, and which of two plans is better.

A product has one or more *goals*. `product` says whose each goal is, in rising order; None or empty means one each.
"""

import numpy as np

from planner.model.arrays import Bools, Floats, Ints

# Influence is a long sum, so a demand counts as met from this share of it.
MET = 1 - 1e-9


def met(influence: Floats, demand: Floats) -> Bools:
    return influence >= demand * MET


def lowest(shares: Floats, product: Ints | None = None) -> Floats:
    """Each product's share, which is that of its lowest goal. Goals run along the last axis."""
    if product is None or not len(product):
        return shares
    return np.minimum.reduceat(shares, np.flatnonzero(np.diff(product, prepend=-1)), axis=-1)


def covered(influence: Floats, demand: Floats, product: Ints | None = None) -> Floats:
    """Each product's share of its demand, which is exactly 1 if it is satisfied and less if not."""
    shares = np.divide(influence, demand, out=np.ones(influence.shape), where=~met(influence, demand))
    return lowest(shares, product)


def rank(influence: Floats, demand: Floats, cost: float, product: Ints | None = None) -> tuple[int, float, float]:
    """Higher is better: more products satisfied, then more of the demands covered, then cheaper."""
    shares = covered(influence, demand, product)
    satisfied = int(np.count_nonzero(shares == 1))
    return satisfied, round(satisfied + float(shares[shares < 1].sum()), 9), -cost
