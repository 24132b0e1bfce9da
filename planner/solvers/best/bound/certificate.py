"""The lower bound that a set of prices proves, by Lagrangian decomposition.

Put a price `λ` on each demand, `β` on each budget, `κ` on each cap, and on each entry a price that the owner's person
pays to the slot. Then any plan that meets every demand within the limits costs at least

    Σ λ·need − Σ β·budget − Σ κ·cap − Σ over cells of worth × surplus − Σ over slots of rent,

where a slot's rent is the most that any owner's people pay for it beyond `(1 + β)·cost + κ·size`, or 0. This holds
for all prices. At the best ones, each person's reach is replaced by its concave closure, the lowest concave function
above it.

Entries on the shortlist have prices of their own, and all others the safe prices of `closure`.
"""

from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Longs
from planner.model.ranking import MET
from planner.solvers.best.bound.closure import asking_prices, outlays
from planner.solvers.best.effort import Effort
from planner.solvers.best.shortlist import (
    MONEY_SLACK,
    MOST_ENTRIES,
    Shortlist,
    audience_share,
    best_slots,
    person_worth,
    within_reach,
)
from planner.solvers.contract import Instance

# Taken off in proportion to the size of the terms; far above the rounding error of any sum here.
_MARGIN = 1e-10


class Prices(NamedTuple):
    """`entry` is in the order of the cells and in units of their worth; `limit` has the rows `β` and `κ`."""

    entry: Floats
    demand: Floats
    limit: Floats


class Frontier(NamedTuple):
    """What the prices prove for any demands: no plan within the limits gains a `price · influence` above `most`."""

    price: Floats
    most: float


class Proof(NamedTuple):
    """The bound on the cost, and whether no plan within the limits meets the demands at any cost."""

    bound: float
    impossible: bool
    frontier: Frontier


class Certificate(NamedTuple):
    """The proof; each cell's terms from `closure`; each slot's cost and rent; each owner's best unlisted slots."""

    proof: Proof
    outlay: Floats
    slope: Floats
    hurdle: Floats
    joining: list[Longs]


def need_of(instance: Instance) -> Floats:
    """The least influence that each goal must gain, erring low."""
    return np.maximum(instance.demand * MET * (1 - 1e-11) - instance.given, 0)


def limits_of(instance: Instance) -> Floats:
    """The owners' budgets and caps as two rows, erring high."""
    return np.stack([instance.budget * (1 + _MARGIN) + MONEY_SLACK, instance.max_slots])


def certify(
    instance: Instance, hazard: Floats, pairs: Shortlist, prices: Prices, growth: float, effort: Effort
) -> Certificate | None:
    """`hazard` is `hazard_of` the probabilities. Each owner's list may grow by `growth` times its length.

    None if the deadline came first: a bound must have looked at every pair.
    """
    price, worth, (rate, fee) = np.maximum(prices.entry, 0), pairs.worth(prices.demand), prices.limit
    outlay, slope = outlays(pairs.cell_starts, pairs.cell_chance, price)
    bid = pairs.bids(worth, price)
    # The most that any owner pays for each slot, after the prices of its limits.
    offer, sizes = np.zeros(instance.slots), instance.sizes
    dues = rate[pairs.owner] * instance.cost[pairs.slot] + fee[pairs.owner] * sizes[pairs.slot]
    np.maximum.at(offer, pairs.slot, bid - dues)

    hurdle, joining = np.maximum(offer, instance.cost) + 1e-100, []
    cells = np.searchsorted(pairs.cell_owner, np.arange(instance.owners + 1))
    size = np.diff(instance.offsets) * audience_share(instance)
    room = (MOST_ENTRIES - len(price)) / (len(pairs.slot) + instance.owners)
    for owner, listed in enumerate(pairs.by_owner(pairs.slot)):
        if effort.expired():
            return None
        mine, terms = slice(cells[owner], cells[owner + 1]), np.ones((len(instance.value), 2))
        terms[pairs.cell_person[mine]] = np.column_stack([slope[mine], outlay[mine]])
        terms *= person_worth(instance, owner, prices.demand)[:, None]
        asked = asking_prices(instance.offsets, instance.person, instance.probability, hazard, terms)
        asked *= within_reach(instance, owner)
        asked[listed] = 0
        extra = rate[owner] * instance.cost + fee[owner] * sizes
        np.maximum(offer, asked - extra, out=offer)
        count = 10 + int(growth * len(listed))
        joining.append(best_slots(asked / (hurdle + extra) - 1, count, size, room * (len(listed) + 1)))

    owed = (prices.limit * np.where(prices.limit > 0, limits_of(instance), 0)).sum()
    fixed = (worth * (1 - outlay + _MARGIN)).sum() + owed
    return Certificate(proof_of(instance, prices.demand, float(fixed), offer), outlay, slope, hurdle, joining)


def proof_of(instance: Instance, price: Floats, fixed: float, offer: Floats) -> Proof:
    """What follows if no lawful plan gains a `price · influence` above `fixed` plus the offers for its slots."""
    earned = float((price * need_of(instance)).sum())
    fixed += _MARGIN * (earned + abs(fixed) + float(offer.sum()))
    offers, costs = _knapsack(offer, instance.cost)
    frontier = Frontier(price, fixed + float(np.interp(_ceiling(instance), costs, offers)))
    # The bound with all prices times the best factor: the least cost of offers that sum to what the people lack.
    bound = float(np.interp(earned - fixed, offers, costs, left=0)) * (1 - _MARGIN)
    return Proof(bound, earned > frontier.most, frontier)


def _knapsack(offer: Floats, cost: Floats) -> tuple[Floats, Floats]:
    """The running sums of the offers and of their costs, the best value first."""
    slots = np.flatnonzero(offer > 0)
    slots = slots[np.argsort(cost[slots] / offer[slots])]
    return np.append(0, np.cumsum(offer[slots])), np.append(0, np.cumsum(cost[slots]))


def _ceiling(instance: Instance) -> float:
    """No plan within the limits costs more, so a bound above this proves that there is none."""
    dearest = np.append(0, np.cumsum(np.sort(instance.cost)[::-1]))
    capped = dearest[np.clip(instance.max_slots, 0, instance.slots).astype(np.int64)]
    most = min(np.minimum(instance.budget, capped).sum(), dearest[-1], instance.total_budget)
    return float(most * (1 + _MARGIN) + MONEY_SLACK * instance.owners)
