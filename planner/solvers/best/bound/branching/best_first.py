"""The search of a cover that takes many slots: a hundred or so nodes a second, each with the full concave closure.

The node with the lowest bound is split on a dear slot of which it has a part. Each child takes a few turns of
`consensus` from its parent's state, and then gets a bound as in `certificate`.
"""

import bisect
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.model.arrays import Floats
from planner.solvers.best.bound.branching.covers import Cover
from planner.solvers.best.bound.certificate import MARGIN, unlisted_prices
from planner.solvers.best.bound.closure import outlays
from planner.solvers.best.bound.consensus import Mixtures, mix
from planner.solvers.best.bound.relaxation import ENTRY_WORK, OwnerPart, newton_pace, price_moves
from planner.solvers.best.bound.tuning import BRANCHING, PRICING

_UNDECIDED = -1
# A share within this of 0 or 1 counts as whole.
_WHOLE = 0.01
_TINY = 1e-100


@dataclass(frozen=True)
class _State:
    """Where a node's relaxation stands. `price` is that of one unit of the cover's need."""

    mixtures: Mixtures
    share: Floats
    price: float


@dataclass
class _Node:
    """`choice` is 1 for each pair taken and 0 for each left. `split` is the pair to decide next, if any is in part."""

    bound: float
    choice: NDArray[np.int8]
    split: int | None
    state: _State | None


class BestFirst:
    """No set meets the cover for less than `floor`. One that does is thought to cost about `ceiling`."""

    busy = False

    def __init__(
        self, cover: Cover, floor: float, ceiling: float, part: OwnerPart, hazard: Floats, memory: float
    ) -> None:
        """Only as many nodes keep their state as fit in `memory` bytes. The others start from the newest state."""
        self.cover, self.floor, self.ceiling, self.finished = cover, floor, ceiling, False
        pairs = self._pairs = part.pairs
        self._hazard, self._stiffness, self._turn = hazard, part.stiffness * BRANCHING.softer, 0
        self._cost, self._need = cover.cost(pairs.slot.astype(np.int64)), cover.need()
        self._value = cover.value()[pairs.cell_person]
        lengths = np.diff(pairs.starts)
        strength = np.bincount(pairs.cell_pair, pairs.cell_chance, len(lengths)) / np.maximum(lengths, 1)
        # Splitting gains most on slots that are dear, and on those that are sure of their people.
        self._importance = self._cost**1.5 * strength
        self._newest = _State(part.mixtures, part.share, 1.0)
        self._most_kept = max(int(memory / (part.share.nbytes + sum(each.nbytes for each in part.mixtures) + 1)), 2)
        choice = np.full(len(lengths), _UNDECIDED, np.int8)
        self._nodes = [_Node(floor, choice, self._split_of(part.share), self._newest)]

    @property
    def work(self) -> float:
        """The work of one call of `advance`."""
        instance, pairs = self.cover.tariff.instance, self._pairs
        turn = ENTRY_WORK * len(pairs.cell) + 10 * len(pairs.slot) + 100 * len(pairs.value) + 3e4
        return 2 * (
            (BRANCHING.child_turns + 3) * turn + 2 * len(instance.person) + 10 * (instance.slots + len(instance.value))
        )

    def advance(self) -> float:
        """Split the lowest node, and return the work done."""
        nodes = self._nodes
        if nodes[0].split is None:
            self.finished = True
            return 0.0
        parent = nodes.pop(0)
        for taken in (0, 1):
            choice = parent.choice.copy()
            choice[parent.split] = taken
            self._newest, prices = self._settle(parent.state or self._newest, choice)
            bound = max(self._bound(prices, choice, self._newest), parent.bound)
            child = _Node(bound, choice, self._split_of(self._newest.share), self._newest)
            bisect.insort(nodes, child, key=lambda node: node.bound)
        for node in nodes[self._most_kept :]:
            node.state = None
        self.floor = nodes[0].bound
        return self.work

    def _split_of(self, share: Floats) -> int | None:
        weight = share * (1 - share) * self._importance * (np.abs(share - 0.5) < 0.5 - _WHOLE)
        return int(weight.argmax()) if weight.any() else None

    def _settle(self, start: _State, choice: NDArray[np.int8]) -> tuple[_State, Floats]:
        """The state after the turns, and the entries' mean prices over their later half."""
        mixtures, price, lead = deepcopy(start.mixtures), start.price, 1.0
        free = choice == _UNDECIDED
        least, most = (choice == 1).astype(np.float64), (choice != 0).astype(np.float64)
        share, summed = np.clip(start.share, least, most), np.zeros(len(mixtures.price))
        for turn in range(BRANCHING.child_turns):
            self._turn += 1
            reached, bids = mix(self._pairs, mixtures, self._value * (price * lead), share, self._stiffness, self._turn)
            bid, fall = bids[:, 0], bids[:, 1] + _TINY
            share = np.minimum(np.maximum((bid - self._cost) / fall, least), most)
            response = (free & (share > 0)) @ (bid * bid / fall) / (abs(share @ bid) + _TINY)
            pace = newton_pace(response, PRICING.stiffness * BRANCHING.softer)
            ahead, move = price_moves(pace * (1 - self._value @ reached / self._need), PRICING.gain)
            lead, price = 1 + float(ahead), price * (1 + float(move))
            if 2 * turn >= BRANCHING.child_turns:
                summed += mixtures.price
        return _State(mixtures, share, price), np.maximum(summed / (BRANCHING.child_turns // 2), 0)

    def _bound(self, prices: Floats, choice: NDArray[np.int8], state: _State) -> float:
        """A node's bound, valid for any prices. Slots taken cost the people nothing, and those left too much."""
        pairs, cover, free = self._pairs, self.cover, choice == _UNDECIDED
        # A slot that is not bought whole is worth just its cost at the best prices, so the noise is scaled away.
        bid = state.price * pairs.bids(self._value, prices)
        due = np.where(state.share > 1 - _WHOLE, np.maximum(bid, self._cost), self._cost)
        scale = np.minimum(due / (bid + _TINY), 1.5) * free
        prices = prices * scale[pairs.cell_pair] + (choice == 0)[pairs.cell_pair]
        outlay, slope = outlays(pairs.cell_starts, pairs.cell_chance, prices)
        rest = self._need - float(self._value @ (1 - outlay))
        offer, cost = pairs.bids(self._value, prices)[free], self._cost[free]
        price = _knapsack_price(offer, cost, rest, state.price)

        instance = cover.tariff.instance
        asked = unlisted_prices(instance, self._hazard, cover.value(), pairs.cell_person, slope, outlay)
        asked *= cover.is_open()
        asked[pairs.slot] = 0
        gains = np.maximum(price * offer - cost, 0).sum() + np.maximum(price * asked - cover.cost(), 0).sum()
        return float(self._cost[choice == 1].sum() + price * rest - gains * (1 + MARGIN))


def _knapsack_price(offer: Floats, cost: Floats, need: float, usual: float) -> float:
    """What the last unit of the need costs when the best offers come first, within a factor of the usual price."""
    rate = cost / (offer + _TINY)
    order = np.argsort(rate)
    last = int(np.searchsorted(np.cumsum(offer[order]), need))
    return min(float(rate[order[last]]) if last < len(order) else np.inf, 4 * usual)
