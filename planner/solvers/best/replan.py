"""Planning again after an edit, from `Instance.start`.

Owners whose goals the last plan still just meets stand still, and the others are planned on the slots that are left.
`rounds` then searches freely, but its plan is taken only if it does better by more than `REPLAN.worth_moving`.
"""

from functools import partial

import numpy as np

from planner.model.arrays import Bools, Floats, Ints
from planner.model.ranking import met
from planner.solvers.best.effort import Effort
from planner.solvers.best.search.anneal import anneal
from planner.solvers.best.solution import Solution, best_of, filled, solution_of, within_limits
from planner.solvers.best.tuning import REPLAN
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import ROUNDING
from planner.solvers.goals import only


def repaired(instance: Instance) -> Ints:
    """The last plan without the slots that now break a rule."""
    owner = np.where((instance.start >= 0) & (instance.start < instance.owners), instance.start, UNSOLD)
    if instance.barred.size:
        owner[instance.barred[np.arange(instance.slots), owner]] = UNSOLD
    return within_limits(instance, owner.astype(np.int32))


def oversupplied(instance: Instance, influence: Floats) -> Bools:
    """The owners who have so much to spare, of every goal, that it is worth planning them again."""
    tight = influence <= instance.demand * (1 + REPLAN.worth_moving)
    return np.asarray(np.bincount(instance.buyer, tight) == 0)


def replan(instance: Instance, seed: int, effort: Effort) -> Solution:
    """The plan that moves only the owners that are short, or have more than they need."""
    last = solution_of(instance, repaired(instance))
    short = np.bincount(instance.buyer, ~met(last.influence, instance.demand)) > 0
    moving = short | oversupplied(instance, last.influence)
    if not moving.any():
        return last

    movers, standing = np.flatnonzero(moving), np.isin(last.owner, np.flatnonzero(~moving))
    part = instance if moving.all() else _around(instance, moving, standing)
    held = np.where(np.isin(last.owner, movers), np.searchsorted(movers, last.owner), UNSOLD).astype(np.int32)
    everyone, work = np.ones(part.products, np.bool_), effort.left * REPLAN.share_of_effort

    def improve(owner: Ints | None) -> Solution:
        start = filled(part, owner, everyone, effort)
        return best_of(start, anneal(part, start, everyone, work, seed, effort))

    # A small edit is best met from the slots held, and a large one afresh.
    found = best_of(*effort.run([partial(improve, held), partial(improve, None)], work, "Changing the last plan"))
    owner = np.where(found.owner != UNSOLD, movers[found.owner], np.where(standing, last.owner, UNSOLD))
    return solution_of(instance, _put_back(instance, owner.astype(np.int32), last.owner, moving & ~short))


def worth_moving(stay: Solution, move: Solution) -> bool:
    """Whether the second plan satisfies more products, or covers or saves enough more."""
    if move.rank[0] != stay.rank[0]:
        return move.rank[0] > stay.rank[0]
    if move.rank[1] > stay.rank[1] + REPLAN.worth_moving:
        return True
    return move.rank[1] >= stay.rank[1] and move.cost < stay.cost * (1 - REPLAN.worth_moving)


def _around(instance: Instance, moving: Bools, standing: Bools) -> Instance:
    """The moving products' problem, while the `standing` slots and their money are taken."""
    part = only(instance, moving)
    barred = np.repeat(standing[:, None], part.owners, axis=1)
    left = max(instance.total_budget - float(instance.cost[standing].sum()), 0.0)
    return part._replace(barred=barred | part.barred if part.barred.size else barred, total_budget=left)


def _put_back(instance: Instance, owner: Ints, last: Ints, satisfied: Bools) -> Ints:
    """Owners that were satisfied get their old slots again, if these are free and the new ones save too little."""
    for each in np.flatnonzero(satisfied).tolist():
        old, new = last == each, owner == each
        before, after = instance.cost[old].sum(), instance.cost[new].sum()
        affordable = instance.cost[owner != UNSOLD].sum() - after + before <= instance.total_budget + ROUNDING
        if after > before * (1 - REPLAN.worth_moving) and affordable and (owner[old & ~new] == UNSOLD).all():
            owner[new] = UNSOLD
            owner[old] = each
    return owner
