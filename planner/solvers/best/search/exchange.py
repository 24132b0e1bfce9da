"""The last touch to a plan that nearly meets its demands: each owner trades one slot for an unsold one.

To cover a small shortfall with one more slot wastes most of that slot. Among a few thousand trades there is nearly
always one that covers it closely, or that turns a small surplus into money.
"""

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Bools, Floats, Ints
from planner.solvers.contract import UNSOLD, Instance
from planner.solvers.coverage import coverage_of

_CANDIDATES, _MOST_TRADES = 150, 4


def exchange(instance: Instance, owner: Ints, lead: Floats) -> Ints:
    """No probability may be 1. The slots that take part are those whose choice has the least `lead` over the next."""
    owner, coverage, matrix = owner.copy(), coverage_of(instance, owner), instance.matrix()
    order = np.argsort(lead, kind="stable")
    for each in range(instance.owners):
        mine, is_open = instance.served(each), instance.open_to(each)[order]
        left, lack = coverage.left[:, mine].copy(), (instance.demand - coverage.influence)[mine]
        own, unsold = order[owner[order] == each], order[(owner[order] == UNSOLD) & is_open]
        slots = np.concatenate([own[:_CANDIDATES], unsold[:_CANDIDATES]])
        held = _traded(matrix[slots], instance.cost[slots], owner[slots] == each, left, lack)
        owner[slots] = np.where(held, each, UNSOLD)
    return owner


def _traded(rows: csr_array, cost: Floats, held: Bools, left: Floats, lack: Floats) -> Bools:
    """Which of these slots one owner holds after its trades."""
    starts, lengths = rows.indptr, np.diff(rows.indptr)
    for _ in range(_MOST_TRADES):
        # To release a slot is to buy one whose chance undoes it.
        chance = np.where(np.repeat(held, lengths), rows.data / (rows.data - 1), rows.data)
        gain = csr_array((chance, rows.indices, starts), shape=rows.shape) @ left
        # The last row stands for no slot. A release only adds to what a purchase gains, so their sum errs low.
        gain, price = np.vstack([gain, np.zeros(len(lack))]), np.append(np.where(held, -cost, cost), 0)
        out, into = np.flatnonzero(np.append(held, True)), np.flatnonzero(np.append(~held, True))
        enough = (gain[out, None] + gain[into] >= lack).all(axis=2)
        change = np.where(enough, price[out, None] + price[into], np.inf)
        row, column = np.unravel_index(change.argmin(), change.shape)
        if change[row, column] >= (np.inf if (lack > 0).any() else 0):
            break
        for slot in (out[row], into[column]):
            if slot < len(held):
                people, strength = (each[starts[slot] : starts[slot + 1]] for each in (rows.indices, chance))
                lack = lack - strength @ left[people]
                left[people] *= 1 - strength[:, None]
                held[slot] = not held[slot]
    return held
