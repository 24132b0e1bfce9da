"""How far an estimate from a grid is out, as benchmarks/grid.py measures it.

Checking a plan on simulated people that were left out would say nothing, so this takes the place of validation.
"""

from dataclasses import replace

import numpy as np

from planner.grid.exposure import GridExposure
from planner.grid.repeats import share_seen_again
from planner.model.arrays import Floats, Longs
from planner.model.plan import Plan

_Z = 1.96
# Each is a standard deviation of the logarithm of the haunts covered. This one is for any plan.
_ANY = 0.04
# For each e-fold of the weeks, at a face whose people all come again. The trade's own curves grow faster than ours.
_WEEKS = 0.2
# For the root of the e-folds lost to overlap: downwards, and upwards. Faces along one route share more than we can see.
_OVERLAP = np.array([0.55, 0.25])
# For faces whose frequency is assumed.
_ASSUMED = 0.28
# For the root of the e-folds of a plan's faces, if none has a position: they may all stand in one street.
_UNPLACED = np.array([0.35, 0.06])


def with_range(plan: Plan, exposure: GridExposure) -> Plan:
    """Each product's expected figures are the plan's own, and its reach has a 95% range.

    The errors of its markets are taken to go together, since one model makes them all.
    """
    results, growth, sizes = [], exposure.growth, plan.problem.market_sizes
    reach, impressions = plan.market_figures
    for number, result in enumerate(plan.products):
        rows, ends = plan.rows_by_owner[plan.problem.owner_of(number)], np.zeros(2)
        market = exposure.city.markets.of_face[exposure.inventory.panel(exposure.keys[rows])]
        for each in np.flatnonzero(reach[number]).tolist():
            size, spread = sizes[number, each], _spread(exposure, rows[market == each])
            covered = growth.influence(reach[number, each], size) * np.exp(_Z * spread * [-1, 1])
            ends += np.minimum(growth.reach(covered, size), impressions[number, each])
        interval = min(float(ends[0]), result.influence), max(float(ends[1]), result.influence)
        expected = {"expected_influence": result.influence, "expected_impressions": result.impressions}
        results.append(replace(result, expected_interval=interval, **expected))  # type: ignore[arg-type]
    return replace(plan, products=tuple(results))


def _spread(exposure: GridExposure, rows: Longs) -> Floats:
    """Downwards, and upwards."""
    if not len(rows):
        return np.zeros(2)
    alone = exposure.own_influence[rows]
    repeating = np.average(share_seen_again(exposure.pace[rows]), weights=alone)
    assumed = np.average(exposure.frequency_is_assumed[rows], weights=alone)
    overlap = max(np.log(alone.sum() / (exposure.reach(rows) @ exposure.city.people.weights)), 0)
    growing = _WEEKS * repeating * np.log(exposure.settings.weeks or 1)
    placed = exposure.city.panels.placed[exposure.inventory.panel(exposure.keys[rows])]
    unplaced = np.average(~placed, weights=alone) * np.log(len(rows))
    sharing = _OVERLAP**2 * overlap + _UNPLACED**2 * unplaced
    return np.asarray(np.sqrt(_ANY**2 + growing**2 + sharing + (_ASSUMED * assumed) ** 2))
