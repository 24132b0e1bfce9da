"""A problem of several markets, solved a market at a time. That is far quicker, and proves far more.

A *part* has one market's people, the goals that count only them, and the slots that reach them. The parts' bounds add
up to a bound on the whole, whatever joins them:

- A *bridge* is a slot in several parts, as a package over several markets is. Each part is charged a share of its cost.
  Where the parts then differ on it, the larger share of the cost decides, and the others are solved again.
- Budgets, caps and goals over several markets are left out. If the parts' plans together miss one of them, the problem
  is solved whole.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.model.arrays import Bools, Floats, Ints, Longs, by_owner, ratio
from planner.model.ranking import met
from planner.solvers.contract import UNSOLD, Instance, Options, Outcome
from planner.solvers.coverage import ROUNDING, coverage_of
from planner.solvers.goals import as_reach, per_demand, without_limits
from planner.solvers.greedy import extend
from planner.solvers.sensible import Solve

# Up to this many parts, each gets the effort of a whole problem, and the whole is small enough to be searched well.
FEW_PARTS = 7
# The share of a time limit that is kept for later steps, where the parts are joined.
_KEPT_SHARE = 0.3


class Part(NamedTuple):
    """Its `instance` has these `slots`, `goals` and `owners` of the whole, and the whole's limits."""

    instance: Instance
    slots: Longs
    goals: Longs
    owners: Longs

    def in_whole(self, owner: Ints) -> Ints:
        """Owners by the whole's numbers."""
        return np.append(self.owners, UNSOLD)[owner].astype(np.int32)

    def own(self, owner: Ints) -> Ints:
        """The whole's plan as far as it is this part's."""
        held = owner[self.slots]
        return np.where(np.isin(held, self.owners), np.searchsorted(self.owners, held), UNSOLD).astype(np.int32)


def solve_in_parts(solve: Solve, home: Longs, instance: Instance, options: Options) -> Outcome:
    """`home` numbers each person's market."""
    deadline, wanted = options.deadline(), instance.demand > instance.given
    wide = wanted & spans_markets(instance, home)
    if not (parts := _parts(instance, home, wanted & ~wide)):
        return solve(instance, options.until(deadline))
    bridges = np.bincount(np.concatenate([part.slots for part in parts]), minlength=instance.slots) > 1
    share = 1 - _KEPT_SHARE * bool(instance.has_limits or wide.any() or bridges.any())

    parts = _with_shares_of(bridges, parts, instance) if bridges.any() else parts
    outcomes = _solve_each(solve, parts, options.until(deadline).part(0, share))
    bounds = [outcome.lower_bound for outcome in outcomes]
    bound = None if None in bounds else sum(filter(None, bounds), 0.0)
    owner, rest = _by_vote(parts, outcomes, instance.slots), options.part(share, 1)
    if differing := [at for at, part in enumerate(parts) if (part.own(owner) != outcomes[at].owner).any()]:
        settled = [_with_settled(parts[at], bridges, owner) for at in differing]
        again = _solve_each(solve, settled, rest.until(deadline).part(0, 0.5))
        for at, part, outcome in zip(differing, settled, again, strict=True):
            free = ~bridges[part.slots]
            owner[part.slots[free]], outcomes[at] = part.in_whole(outcome.owner)[free], outcome

    notes = tuple(dict.fromkeys(note for outcome in outcomes for note in outcome.notes))
    stopped = (part.goals[list(outcome.stopped)].tolist() for part, outcome in zip(parts, outcomes, strict=True))
    apart = Outcome(owner, bound, notes, tuple(sorted(goal for goals in stopped for goal in goals)))
    influence = coverage_of(instance, owner).influence
    holds = _keeps_limits(instance, owner) and met(influence, instance.demand)[wide].all()
    if holds and not (differing and len(parts) <= FEW_PARTS):
        return apart
    whole = solve(instance, rest.until(deadline))
    found = coverage_of(instance, whole.owner).influence
    better = holds and instance.rank(influence, owner) > instance.rank(found, whole.owner)
    return replace(apart if better else whole, lower_bound=_highest_bound(instance, bound, whole.lower_bound))


def spans_markets(instance: Instance, home: Longs) -> Bools:
    """Which goals count people of more than one market."""
    return np.asarray(_counts_in(instance, home).sum(axis=0) > 1)


def _counts_in(instance: Instance, home: Longs) -> Bools:
    """Markets × goals."""
    return np.array([instance.value[people].any(axis=0) for people in _people_by_market(home)])


def _people_by_market(home: Longs) -> list[Longs]:
    return by_owner(np.arange(len(home)), home.astype(np.int32), int(home.max()) + 1)


def _parts(whole: Instance, home: Longs, wanted: Bools) -> list[Part]:
    """Those that have any of the `wanted` goals, the smallest first."""
    people, parts = _people_by_market(home), []
    entries = by_owner(np.arange(len(whole.person)), home[whole.person].astype(np.int32), len(people))
    counts_in = _counts_in(whole, home)
    counts_in[0] |= ~counts_in.any(axis=0)  # a goal that counts nobody is impossible, which some part must report
    for own_people, own_entries, own_goals in zip(people, entries, counts_in & wanted, strict=True):
        if own_goals.any():
            parts.append(_part(whole, own_people, own_entries, np.flatnonzero(own_goals)))
    return sorted(parts, key=lambda part: len(part.instance.person))


def _part(whole: Instance, people: Longs, entries: Longs, goals: Longs) -> Part:
    slots, lengths = np.unique(np.searchsorted(whole.offsets, entries, "right") - 1, return_counts=True)
    products, product = np.unique(whole.product_of[goals], return_inverse=True)
    owners = np.zeros(1, np.int64) if whole.common else products.astype(np.int64)
    instance = Instance(
        offsets=np.append(0, np.cumsum(lengths)),
        person=np.searchsorted(people, whole.person[entries]).astype(np.int32),
        probability=whole.probability[entries],
        cost=whole.cost[slots],
        value=whole.value[np.ix_(people, goals)],
        demand=whole.demand[goals],
        given=whole.given[goals],
        budget=whole.budget[owners],
        max_slots=whole.max_slots[owners],
        total_budget=whole.total_budget,
        common=whole.common,
        barred=whole.barred[np.ix_(slots, owners)] if whole.barred.size else whole.barred,
        size=whole.size[slots] if len(whole.size) else whole.size,
    )
    additive = whole.additive[goals] if len(whole.additive) else whole.additive
    if additive.any():
        instance = instance._replace(additive=additive, views=whole.views[entries])
    if additive.any() or len(products) < len(goals):
        instance = instance._replace(product=product.astype(np.int32))
    part = Part(instance, slots, goals, owners)
    return part._replace(instance=instance._replace(start=part.own(whole.start))) if len(whole.start) else part


def _with_shares_of(bridges: Bools, parts: Sequence[Part], whole: Instance) -> list[Part]:
    """Each bridge's cost is shared out by what it is worth to each part, so that the parts tend to agree on it."""
    worths = [_worth(part.instance) + 1e-9 for part in parts]
    total = np.bincount(np.concatenate([part.slots for part in parts]), np.concatenate(worths), whole.slots)
    shares = (
        np.where(bridges[part.slots], own / total[part.slots], 1) for part, own in zip(parts, worths, strict=True)
    )
    return [
        part._replace(instance=part.instance._replace(cost=part.instance.cost * share))
        for part, share in zip(parts, shares, strict=True)
    ]


def _worth(instance: Instance) -> Floats:
    """Each slot's gain by itself, at the price that greedy pays for a goal on average."""
    instance = as_reach(without_limits(instance))
    coverage = coverage_of(instance)
    extend(instance, coverage, per_demand(instance))
    price = ratio(coverage.spent[instance.buyer], coverage.influence - instance.given)
    return np.asarray(instance.matrix() @ (instance.value @ price))


def _solve_each(solve: Solve, parts: Sequence[Part], options: Options) -> list[Outcome]:
    return [solve(part.instance, own) for part, own in zip(parts, _shared_out(parts, options), strict=True)]


def _shared_out(parts: Sequence[Part], options: Options) -> Iterator[Options]:
    """Each part's options when its turn comes. It gets time by its size, with what the earlier ones left over."""
    deadline, effort = options.deadline(), options.effort * min(FEW_PARTS / len(parts), 1)
    sizes = np.sqrt([len(part.instance.person) + 1 for part in parts])
    for start, end in pairwise(np.append(0, np.cumsum(sizes) / sizes.sum()).tolist()):
        now = time.monotonic()
        yield replace(
            options.stage(start, end).until(now + (deadline - now) * (end - start) / (1 - start)), effort=effort
        )


def _by_vote(parts: Sequence[Part], outcomes: Sequence[Outcome], slots: int) -> Ints:
    """Each slot goes to the owner, or to none, that the parts with the most of its cost gave it to."""
    votes = np.zeros((slots, max(int(part.owners.max()) for part in parts) + 2))
    for part, outcome in zip(parts, outcomes, strict=True):
        votes[part.slots, part.in_whole(outcome.owner) + 1] += part.instance.cost + 1e-9
    return np.asarray(votes.argmax(axis=1) - 1, dtype=np.int32)


def _with_settled(part: Part, bridges: Bools, owner: Ints) -> Part:
    """With the bridges closed, and what those that are bought give it counted in."""
    instance, closed = part.instance, bridges[part.slots]
    coverage = coverage_of(instance, np.where(closed, part.own(owner), UNSOLD).astype(np.int32))
    barred = np.repeat(closed[:, None], instance.owners, axis=1)
    barred = barred | instance.barred if instance.barred.size else barred
    return part._replace(instance=instance._replace(value=coverage.left, given=coverage.influence, barred=barred))


def _keeps_limits(instance: Instance, owner: Ints) -> bool:
    sold = owner != UNSOLD
    spent = np.bincount(owner[sold], instance.cost[sold], instance.owners)
    count = np.bincount(owner[sold], instance.sizes[sold], instance.owners)
    within_own = (spent <= instance.budget + ROUNDING).all() and (count <= instance.max_slots).all()
    return bool(within_own and spent.sum() <= instance.total_budget + ROUNDING)


def _highest_bound(instance: Instance, *bounds: float | None) -> float | None:
    """A bound that is above the money proves that no plan within it meets the demands."""
    bound = max((each for each in bounds if each is not None), default=None)
    money = min(float(instance.budget.sum()), instance.total_budget)
    return math.inf if bound is not None and bound > money * (1 + 1e-9) + 1e-5 else bound
