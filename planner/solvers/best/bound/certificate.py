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

from planner.model.arrays import Floats, Ints, Longs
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

# A bound is lowered by this share of the terms that it sums, which is far more than rounding can add.
MARGIN = 1e-10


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
    """The proof; each cell's terms from `closure`; each slot's cost and rent; each owner's best unlisted slots.

    `earned` is the least that each owner's people pay for any slots that meet its goals. `rent` is what the proof
    charges for each slot, which unlike `hurdle` counts the offers from off the shortlist.
    """

    proof: Proof
    outlay: Floats
    slope: Floats
    hurdle: Floats
    joining: list[Longs]
    earned: Floats
    rent: Floats


def need_of(instance: Instance) -> Floats:
    """The least influence that each goal must gain, erring low."""
    return np.maximum(instance.demand * MET * (1 - 1e-11) - instance.given, 0)


def limits_of(instance: Instance) -> Floats:
    """The owners' budgets and caps as two rows, erring high."""
    return np.stack([instance.budget * (1 + MARGIN) + MONEY_SLACK, instance.max_slots])


def owed(instance: Instance, prices: Prices) -> float:
    """What the budgets and caps are worth at their prices."""
    return float((prices.limit * np.where(prices.limit > 0, limits_of(instance), 0)).sum())


def unlisted_prices(
    instance: Instance, hazard: Floats, worth: Floats, listed: Ints, slope: Floats, outlay: Floats
) -> Floats:
    """What one owner's people pay for each slot at the safe prices. Only the `listed` people have cells."""
    terms = np.ones((len(worth), 2))
    terms[listed, 0], terms[listed, 1] = slope, outlay
    terms *= worth[:, None]
    return asking_prices(instance.offsets, instance.person, instance.probability, hazard, terms)


def certify(
    instance: Instance,
    hazard: Floats,
    pairs: Shortlist,
    prices: Prices,
    growth: float,
    effort: Effort,
    leeway: float = 1.0,
) -> Certificate | None:
    """What these prices prove, and which pairs should join the shortlist. `hazard` is `hazard_of` the probabilities.

    Each owner's list may grow by `growth` times its length, with slots that would pay if worth `leeway` times as much.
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
        mine, people = slice(cells[owner], cells[owner + 1]), person_worth(instance, owner, prices.demand)
        asked = unlisted_prices(instance, hazard, people, pairs.cell_person[mine], slope[mine], outlay[mine])
        asked *= within_reach(instance, owner)
        asked[listed] = 0
        extra = rate[owner] * instance.cost + fee[owner] * sizes
        np.maximum(offer, asked - extra, out=offer)
        count = 10 + int(growth * len(listed))
        joining.append(best_slots(leeway * asked / (hurdle + extra) - 1, count, size, room * (len(listed) + 1)))

    surplus = np.bincount(pairs.cell_owner, worth * (1 - outlay + MARGIN), instance.owners)
    proof = proof_of(instance, prices.demand, float(surplus.sum()) + owed(instance, prices), offer)
    earned = np.bincount(instance.buyer, prices.demand * need_of(instance)).astype(np.float64) - surplus
    return Certificate(proof, outlay, slope, hurdle, joining, earned, np.maximum(offer - instance.cost, 0))


def proof_of(instance: Instance, price: Floats, fixed: float, offer: Floats) -> Proof:
    """What follows if no lawful plan gains a `price · influence` above `fixed` plus the offers for its slots."""
    earned = float((price * need_of(instance)).sum())
    fixed += MARGIN * (earned + abs(fixed) + float(offer.sum()))
    offers, costs = _knapsack(offer, instance.cost)
    frontier = Frontier(price, fixed + float(np.interp(most_spent(instance), costs, offers)))
    # The bound with all prices times the best factor: the least cost of offers that sum to what the people lack.
    bound = float(np.interp(earned - fixed, offers, costs, left=0)) * (1 - MARGIN)
    return Proof(bound, earned > frontier.most, frontier)


def _knapsack(offer: Floats, cost: Floats) -> tuple[Floats, Floats]:
    """The running sums of the offers and of their costs, the best value first."""
    slots = np.flatnonzero(offer > 0)
    slots = slots[np.argsort(cost[slots] / offer[slots])]
    return np.append(0, np.cumsum(offer[slots])), np.append(0, np.cumsum(cost[slots]))


def most_spent(instance: Instance) -> float:
    """No plan within the limits costs more, so a bound above this proves that there is none."""
    dearest = np.append(0, np.cumsum(np.sort(instance.cost)[::-1]))
    capped = dearest[np.clip(instance.max_slots, 0, instance.slots).astype(np.int64)]
    most = min(np.minimum(instance.budget, capped).sum(), dearest[-1], instance.total_budget)
    return float(most * (1 + MARGIN) + MONEY_SLACK * instance.owners)
