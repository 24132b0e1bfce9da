"""Primal-dual greedy, the paper's Algorithm 4.

Take the (slot, product) pair with the highest `gain ÷ (demand · cost)`; a satisfied product stops.

Departures from the paper:
- It ends when no unsatisfied product can afford a slot with a gain. That does not prove the demands impossible.
- `best_single` is the check of the paper's last Remark, made for each product that is left short.
- `unit_cost` ranks by `gain ÷ demand` and does not stop at the demand. With slot caps as the only limits, that is
  greedy over two matroids, which gets a third of the best `Σ influence ÷ demand`. No other mode has that guarantee.
- The paper treats disjoint sharing only. With common sharing a slot's score is summed over unsatisfied products.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from planner.model.arrays import Ints
from planner.model.ranking import met
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import ROUNDING, Coverage, coverage_of
from planner.solvers.goals import as_reach, per_demand
from planner.solvers.greedy import STOPPED, extend

UNCAPPED = "Unit-cost mode buys past the demand, up to each slot cap. With no cap it buys every slot that adds reach."


def solve(instance: Instance, options: Options) -> Outcome:
    grow = partial(extend, instance, scale=per_demand(instance), deadline=options.deadline(), options=options)
    coverage = coverage_of(instance)
    if options.unit_cost:
        finished = grow(coverage, price=instance.sizes, target=np.full(instance.goals, np.inf))
        said = {STOPPED: not finished, UNCAPPED: np.isinf(instance.max_slots).any()}
        return Outcome(coverage.owner, notes=tuple(note for note, holds in said.items() if holds))

    finished = grow(coverage)
    if finished and options.best_single and (owner := _with_best_singles(instance, coverage)) is not None:
        other = coverage_of(instance, owner)
        finished = grow(other, options=replace(options, progress=lambda _, step: options.report(1, step)))
        coverage = max(coverage, other, key=lambda each: instance.rank(each.influence, each.owner))
    return Outcome(coverage.owner, notes=() if finished else (STOPPED,))


def _with_best_singles(instance: Instance, coverage: Coverage) -> Ints | None:
    """The plan in which each short product trades all its slots for one that beats them; None if there is no trade."""
    short = np.flatnonzero(~met(coverage.influence, instance.demand))
    if not len(short):
        return None
    instance = as_reach(instance)
    owner, matrix, traded = coverage.owner.copy(), instance.matrix(), set()
    for goal, buyer in zip(short.tolist(), instance.buyer[short].tolist(), strict=True):
        held = owner == buyer
        spare = instance.total_budget - instance.cost[(owner != UNSOLD) & ~held].sum()
        open_to = (held | (owner == UNSOLD)) & (instance.cost <= min(instance.budget[buyer], spare) + ROUNDING)
        open_to &= instance.open_to(buyer) & (instance.sizes <= instance.max_slots[buyer])
        if buyer in traded or not open_to.any():
            continue
        alone = np.where(open_to, matrix @ instance.value[:, goal], 0)
        if instance.given[goal] + alone.max() > coverage.influence[goal] * (1 + 1e-9):
            owner[held] = UNSOLD
            owner[alone.argmax()] = buyer
            traded.add(buyer)
    return owner if traded else None
