"""The last plan fitted to an edit by greedy alone, to show while a solver does it well."""

import numpy as np

from planner.solvers.best.replan import oversupplied, repaired
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import per_demand
from planner.solvers.greedy import extend
from planner.solvers.sensible import solve_sensibly

# A slot that was let go counts as this much of its price, so that a smaller demand is met from the slots that it had.
_HELD_PRICE = 1e-3


def mend(instance: Instance, options: Options) -> Outcome:
    """Owners that are short add to their slots in `instance.start`, and those with too much keep the best of them."""
    return solve_sensibly(instance, _mend, options)


def _mend(instance: Instance, options: Options) -> Outcome:
    last = repaired(instance)
    kept = np.isin(last, np.flatnonzero(~oversupplied(instance, coverage_of(instance, last).influence)))
    coverage = coverage_of(instance, np.where(kept, last, UNSOLD).astype(np.int32))
    price = np.where(last != UNSOLD, _HELD_PRICE, 1) * instance.cost
    extend(instance, coverage, per_demand(instance), price=price, deadline=options.deadline(), options=options)
    return Outcome(coverage.owner)
