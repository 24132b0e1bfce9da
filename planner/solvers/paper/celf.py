"""Cost-effective lazy forward selection: the plain greedy baseline.

Disjoint: take the (slot, product) pair with the highest `gain ÷ cost`. Common: take the slot with the highest
`gain summed over unsatisfied products ÷ cost`. A satisfied product stops counting.

Departure from the paper: its common version ranks by summed gain alone. Cost is what is to be kept low, so here both
versions divide by it.
"""

import numpy as np

from planner.solvers.contract import Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.greedy import STOPPED, extend


def solve(instance: Instance, options: Options) -> Outcome:
    coverage = coverage_of(instance)
    finished = extend(instance, coverage, np.ones(instance.goals), deadline=options.deadline(), options=options)
    return Outcome(coverage.owner, notes=() if finished else (STOPPED,))
