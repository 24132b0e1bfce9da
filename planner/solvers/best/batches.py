"""A greedy start for thousands of products, which has satisfied some of them whenever the time runs out.

`pdg` and `celf` weigh every slot for every product before they buy the first. This takes a batch of products at a
time, the smallest demands first.
"""

import time

import numpy as np

from planner.solvers.best.tuning import ROUNDS
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import only, per_demand
from planner.solvers.greedy import STOPPED, extend


def solve(instance: Instance, options: Options) -> Outcome:
    """Only for disjoint sharing, where each product is an owner."""
    deadline, owner = options.deadline(), np.full(instance.slots, UNSOLD, np.int32)
    line = np.argsort(np.bincount(instance.product_of, instance.demand - instance.given), kind="stable")
    for first in range(0, len(line), ROUNDS.batch):
        options.report(first / len(line), "Choosing slots")
        batch, sold = np.sort(line[first : first + ROUNDS.batch]), owner != UNSOLD
        part = only(instance, np.isin(np.arange(len(line)), batch))
        coverage = coverage_of(part)
        coverage.owner[sold], coverage.spent[-1] = 0, instance.cost[sold].sum()
        finished = extend(part, coverage, per_demand(part), deadline=deadline)
        bought = ~sold & (coverage.owner != UNSOLD)
        owner[bought] = batch[coverage.owner[bought]]
        if not finished or time.monotonic() > deadline:
            return Outcome(owner, notes=(STOPPED,))
    return Outcome(owner)
