"""Bi-criteria approximation for common sharing, the paper's Algorithms 1 and 2.

1. Continuous greedy. From `x = 0`, step along a direction `v` by `x += step · v · (1 − x)`, for a time of 1.
2. Rounding. Take the union of `⌈log r ÷ −log(1 − ε)⌉` random sets, each holding slot `s` with chance `x[s]`.
   `r` is the most products that one slot reaches.
3. Repair. A product that is still far short gets slots greedily, up to `1 − 1/e` of its demand.

Unless a budget or a cap stops it, each product gets `1 − 1/e − ε` of any attainable demand.

Departures from the paper:
- It takes `⌈1/ε⌉` steps and not `n⁵`, and computes the multilinear extension exactly (see `multilinear`).
- The paper leaves its polytope undefined. `v` is the cheapest point of `[0, 1]ⁿ` whose first-order gain covers what
  each demand still lacks (see `direction`). An optimal plan is such a point, so `x` costs no more than it
  does, to within the tolerance of that program.
- There is at least one round. A drawn slot is bought only if it is affordable and adds to a product that is short.
- Repair starts below `1 − 1/e − ε` and not `1 − 1/e − 2ε`, so the promise holds on every run and not just on most.
  It builds on the slots already bought, goes by gain ÷ cost, and serves all short products jointly, not one by one.
- `top_up` then goes on greedily to the full demands.
"""

import math
import time

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Floats
from planner.model.ranking import met
from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.coverage import Coverage, coverage_of
from planner.solvers.goals import as_reach, per_demand
from planner.solvers.greedy import STOPPED, extend
from planner.solvers.paper.direction import cheapest_direction
from planner.solvers.paper.in_order import buy_in_order
from planner.solvers.paper.multilinear import expected_reach, marginal_reach

_REPAIRED = 1 - 1 / math.e


def solve(instance: Instance, options: Options) -> Outcome:
    instance = as_reach(instance)
    deadline, promised = options.deadline(), _REPAIRED - options.epsilon
    x = continuous_greedy(instance, options, deadline)
    coverage = rounded(instance, x, options, deadline)

    options.report(1, "Covering what is still short")
    scale, far_short = per_demand(instance), coverage.influence < promised * instance.demand
    extend(instance, coverage, scale, target=far_short * _REPAIRED * instance.demand, deadline=deadline)
    if options.top_up:
        extend(instance, coverage, scale, deadline=deadline)

    notes = [STOPPED] if time.monotonic() > deadline else []
    if not options.top_up and not met(coverage.influence, instance.demand).all():
        notes.append(f"Without the top-up, this method aims at only {promised:.0%} of each demand.")
    return Outcome(coverage.owner, notes=tuple(notes))


def continuous_greedy(instance: Instance, options: Options, deadline: float = math.inf) -> Floats:
    """For each slot, the chance with which to buy it."""
    matrix, x, steps = instance.matrix(), np.zeros(instance.slots), math.ceil(1 / options.epsilon)
    if instance.barred.size:
        matrix = csr_array(matrix * instance.open_to(0)[:, None])
    cap, size = instance.max_slots[0], instance.sizes
    goal = np.minimum(instance.demand - instance.given, expected_reach(matrix, x + 1) @ instance.value)
    for step in range(steps):
        options.report(step / steps, f"Step {step + 1:,} of {steps:,}")
        need, gains = goal - expected_reach(matrix, x) @ instance.value, marginal_reach(matrix, x)
        direction = cheapest_direction(gains, instance.value, instance.cost, need, cap, deadline, size)
        if time.monotonic() > deadline:
            break
        x += direction * (1 - x) / steps
    return x


def rounded(instance: Instance, x: Floats, options: Options, deadline: float = math.inf) -> Coverage:
    """The union of the random sets. Likelier slots come first in each, so a tight budget goes to them."""
    draw, coverage = np.random.default_rng(options.seed), coverage_of(instance)
    support = np.argsort(-x, kind="stable")[: np.count_nonzero(x)]
    rounds = max(math.ceil(math.log(_sparsity(instance)) / -math.log1p(-options.epsilon)), 1)
    for _ in range(rounds):
        buy_in_order(instance, coverage, support[draw.random(len(support)) < x[support]], 0, 0, instance.goals)
        if met(coverage.influence, instance.demand).all() or time.monotonic() > deadline:
            break
    return coverage


def _sparsity(instance: Instance) -> int:
    """The most goals that one slot reaches, and at least 1."""
    matrix = instance.matrix()
    reached = sum(matrix @ instance.value[:, goal] > 0 for goal in range(instance.goals))
    return int(np.max(reached, initial=1))
