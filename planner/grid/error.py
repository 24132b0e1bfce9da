"""How far an estimate from a grid is out, as benchmarks/grid.py measures it.

Checking a plan on simulated people that were left out would say nothing, so this takes the place of validation.
"""

from dataclasses import replace

import numpy as np

from planner.grid.city import GridCity
from planner.model.plan import Plan

_Z = 1.96
# Standard deviations of the logarithm of reach. One is for any plan, and the others are for each e-fold of the weeks,
# for the root of the e-folds by which overlap lowers the reach, and for faces that do not state their own.
_ANY, _WEEKS, _OVERLAP, _UNSTATED = 0.06, 0.06, 0.3, 0.12


def with_range(plan: Plan) -> Plan:
    """Each product's expected figures are the plan's own, and its reach has a 95% range."""
    results = []
    for number, result in enumerate(plan.products):
        factor = float(np.exp(_Z * spread(plan, plan.problem.owner_of(number))))
        most = max(min(result.audience_size, result.impressions), result.influence)
        interval = result.influence / factor, min(result.influence * factor, most)
        expected = {"expected_influence": result.influence, "expected_impressions": result.impressions}
        results.append(replace(result, expected_interval=interval, **expected))  # type: ignore[arg-type]
    return replace(plan, products=tuple(results))


def spread(plan: Plan, owner: int) -> float:
    """The standard deviation of the logarithm of an owner's reach."""
    exposure, city, rows = plan.problem.exposure, plan.problem.city, plan.rows_of(owner)
    if not (len(rows) and isinstance(city, GridCity)):
        return 0.0
    stated = city.states_reach[exposure.inventory.panel(exposure.keys[rows])]
    unstated = np.average(~stated, weights=exposure.impressions[rows])
    overlap = np.log(exposure.own_influence[rows].sum() / (exposure.reach(rows) @ city.people.weights))
    weeks = np.log(exposure.settings.weeks or 1)
    return float(np.linalg.norm([_ANY, _WEEKS * weeks, _OVERLAP * np.sqrt(max(overlap, 0)), _UNSTATED * unstated]))
