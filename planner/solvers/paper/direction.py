"""The linear program that gives continuous greedy its direction.

    minimise  cost · v   over v in [0, 1]ⁿ,   with  (gains @ value)ᵀ v ≥ need  and, if it can be,  size · v ≤ cap

Written out, it has an entry for each slot and product, which is too many to hold. So slots are put in groups that
move together, and HiGHS solves the small program over the groups. Its prices on the needs show which groups mix slots
that are worth their cost with slots that are not. Those are split and it is solved again. Every answer on the way
covers the needs, and the prices also give a lower bound on the whole program, which says when to stop.
"""

import math
import time

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from planner.model.arrays import Floats, Longs

# The direction costs at most this share more than the cheapest one.
TOLERANCE = 1e-3
# The price of each slot over the cap, where the dearest slot costs 1. A hard cap could leave no direction at all.
_OVER_CAP = 100.0


def cheapest_direction(
    gains: csr_array,
    value: Floats,
    cost: Floats,
    need: Floats,
    cap: float = math.inf,
    deadline: float = math.inf,
    size: Floats | None = None,
) -> Floats:
    """`gains` is slots × people and `value` people × products. A need that all slots cannot cover is cut to fit."""
    size = np.ones(len(cost)) if size is None else size
    most = gains.sum(axis=0) @ value
    need = np.minimum(need, most * (1 - 1e-9))
    # A need that is mere rounding error would give the program coefficients that HiGHS refuses.
    if not (rows := need > most * 1e-9).any():
        return np.zeros(len(cost))
    # With every need 1 and no cost above 1, the tolerances of HiGHS mean the same in any units.
    value, cost, cap = value[:, rows] / need[rows], cost / (cost.max() or 1), min(cap, float(size.sum()))

    group: Longs = (gains @ value.sum(axis=1) > 0).astype(np.int64)
    direction = group.astype(np.float64)
    while time.monotonic() <= deadline:
        members = csr_array((np.ones(len(cost)), (group, np.arange(len(cost)))))
        covers, sizes = (members @ gains) @ value, np.bincount(group, size)
        bounds: list[tuple[float, float | None]] = [*[(0, 1)] * len(sizes), (0, None)]
        limits = np.block([[-covers.T, np.zeros((covers.shape[1], 1))], [sizes, -1]])
        answer = linprog(
            np.append(np.bincount(group, cost), _OVER_CAP),
            A_ub=limits,
            b_ub=np.append(-np.ones(covers.shape[1]), cap),
            bounds=bounds,
            options={"presolve": False},
        )
        if answer.x is None or answer.fun is None or not answer.success:
            break
        direction, prices = answer.x[group].clip(0, 1), -answer.ineqlin.marginals
        profit = gains @ (value @ prices[:-1]) - cost - prices[-1] * size
        bound = prices[:-1].sum() - prices[-1] * cap - profit.clip(min=0).sum()
        halves = 2 * group + (profit > 0)
        present = np.bincount(halves) > 0
        if answer.fun <= bound * (1 + TOLERANCE) or present.sum() == np.count_nonzero(sizes):
            break
        group = (np.cumsum(present) - 1)[halves]
    return direction
