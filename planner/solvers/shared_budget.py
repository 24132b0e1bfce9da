"""The aim `balanced` for `best`, where one budget is all that joins several markets.

The highest share that the money buys is the one whose cheapest plan costs just that money. Cheapest plans are found a
market at a time (see `parts`), so the share is sought by a few such *probes*. A probe whose bound is above the budget
proves a ceiling.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Floats, Longs
from planner.model.ranking import met
from planner.solvers.best import rounds
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.goals import without_limits
from planner.solvers.levelling import Levelled, Leveller
from planner.solvers.parts import solve_in_parts, spans_markets

# Each probe's share of the effort, or of the time. The first only finds the way.
_EFFORTS = 0.08, 0.25, 0.2, 0.15
_CEILING_EFFORTS = 0.2, 0.12
# Cost grows about as this power of the share, until two probes say better.
_USUAL_POWER, _POWERS = 1.3, (1.0, 6.0)
# A probe aims to leave this part of the money, since the solver's luck varies. One that leaves under thrice it will do.
_LEFT_OVER = 0.001
_ABOVE_THE_MONEY = 0.004


class _Probe(NamedTuple):
    share: float
    cost: float
    bound: float


def suits(leveller: Leveller, home: Longs) -> bool:
    instance = leveller.instance
    only_total = not instance.has_own_limits and 0 < instance.total_budget < math.inf
    return bool(only_total and not spans_markets(instance, home)[leveller.wanted].any())


def share_out(leveller: Leveller, greedy: Levelled, home: Longs, options: Options) -> tuple[Levelled, float]:
    """The best plan found, and a ceiling on its lowest share, which is infinite if none was proven."""
    search = _Search(leveller, greedy, home, options)
    share = search.level(greedy)
    if not 0 < share < math.inf:
        return greedy, math.inf
    money, probes = leveller.instance.total_budget, search.probes
    for effort in _EFFORTS:
        last = search.probe(share, effort)
        if (len(probes) > 1 and 1 - 3 * _LEFT_OVER < last.cost / money <= 1) or not last.cost or search.is_late:
            break
        share = last.share * (money * (1 - _LEFT_OVER) / last.cost) ** (1 / _power(probes))
    for effort in _CEILING_EFFORTS:
        nearest = min(probes, key=lambda probe: abs(probe.bound - money))
        if any(money < probe.bound < money * (1 + 3 * _ABOVE_THE_MONEY) for probe in probes) or search.is_late:
            break
        if 0 < nearest.bound < math.inf:
            above = money * (1 + _ABOVE_THE_MONEY) / nearest.bound
            search.probe(nearest.share * above ** (1 / _power(probes)), effort)
    proven = (probe.share for probe in probes if probe.bound > money * (1 + 1e-9) + 1e-5)
    return search.best, min(proven, default=math.inf)


class _Search:
    def __init__(self, leveller: Leveller, greedy: Levelled, home: Longs, options: Options) -> None:
        self.leveller, self.best, self.home, self.options = leveller, greedy, home, options
        self.probes, self.spent, self.deadline = list[_Probe](), 0.0, options.deadline()
        # A market in which more was not worth its price is asked for no more than it has.
        together = leveller.together
        self.rising = leveller.wanted & ~np.isin(together, together[greedy.stopped])
        self.most: Floats = np.where(self.rising, leveller.most, greedy.influence)

    @property
    def is_late(self) -> bool:
        return time.monotonic() > self.deadline

    def level(self, plan: Levelled) -> float:
        """The lowest share of the goals that money can raise."""
        return float(self.leveller.scale.share_of(plan.influence)[self.rising].min(initial=math.inf))

    def probe(self, share: float, effort: float) -> _Probe:
        leveller, instance = self.leveller, self.leveller.instance
        demand = np.minimum(leveller.asking(np.full(instance.products, share)).demand, self.most)
        own = replace(self.options.part(self.spent, self.spent + effort), effort=self.options.effort * effort * 1.5)
        outcome = solve_in_parts(rounds.solve, self.home, without_limits(instance)._replace(demand=demand), own)
        cost, self.spent = float(instance.cost[outcome.owner != UNSOLD].sum()), self.spent + effort
        if cost <= instance.total_budget and met(coverage_of(instance, outcome.owner).influence, demand).all():
            plan = leveller.fill(outcome.owner, Options())
            self.best = max(self.best, plan, key=lambda each: (round(each.shares.min(), 4), self.level(each)))
        self.probes.append(_Probe(share, cost, outcome.lower_bound or 0.0))
        return self.probes[-1]


def _power(probes: list[_Probe]) -> float:
    """From the two probes that lie furthest apart, if that is far enough to tell."""
    low, high = min(probes), max(probes)
    if high.share < low.share * 1.01 or not low.cost > 0 < high.cost:
        return _USUAL_POWER
    return float(np.clip(math.log(high.cost / low.cost) / math.log(high.share / low.share), *_POWERS))
