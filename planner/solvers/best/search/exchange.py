"""The last touch to a plan that nearly meets its demands: each owner trades a slot for an unsold one, a few times.

To cover a small shortfall with one more slot wastes most of that slot. Among a few thousand trades there is nearly
always one that covers it closely, or that turns a small surplus into money.
"""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array

from planner.model.arrays import Bools, Floats, Ints, Longs
from planner.model.ranking import MET
from planner.solvers.best.effort import Effort
from planner.solvers.best.search.chains import SUREST
from planner.solvers.best.search.tuning import MOVES
from planner.solvers.best.shortlist import entries_of, miss_of
from planner.solvers.contract import UNSOLD, Instance


def exchange(instance: Instance, owner: Ints, candidates: Iterable[Longs], effort: Effort) -> Ints:
    """The plan after the trades. `candidates` lists slots for each owner, the likeliest first. Limits are ignored."""
    owner, need = owner.copy(), instance.demand * (1 + MET) / 2 - instance.given
    for each, listed in enumerate(candidates):
        if effort.expired():
            break
        mine = instance.served(each)
        value = np.ascontiguousarray(instance.value[:, mine])
        wanted = np.asarray(value.any(axis=1))
        miss = miss_of(instance, np.flatnonzero(owner == each), wanted, SUREST)

        own, unsold = listed[owner[listed] == each], listed[(owner[listed] == UNSOLD) & instance.open_to(each)[listed]]
        slots = np.concatenate([own[: MOVES.trade_candidates], unsold[: MOVES.trade_candidates]], dtype=np.int64)
        person, chance, length = entries_of(instance, slots, wanted)
        rows = csr_array(
            (np.minimum(chance, SUREST), person, np.append(0, np.cumsum(length))), (len(slots), len(value))
        )
        left = value * miss[:, None]
        held = _traded(rows, instance.cost[slots], owner[slots] == each, left, need[mine] - (value - left).sum(axis=0))
        owner[slots] = np.where(held, each, UNSOLD)
    return owner


def _traded(rows: csr_array, cost: Floats, held: Bools, left: Floats, lack: Floats) -> Bools:
    """Which of these slots one owner holds after its trades."""
    starts, lengths = rows.indptr, np.diff(rows.indptr)
    for _ in range(MOVES.most_trades):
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
