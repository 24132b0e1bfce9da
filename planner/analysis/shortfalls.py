"""Why a product fell short, in a planner's words. "Impossible" is said only where it is proven."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from planner.analysis.product_alone import ProductAlone
from planner.kinds.registry import kind_of
from planner.model.errors import listed
from planner.model.goals import attainable_goal, written_goals
from planner.model.plan import Plan
from planner.model.problem import BUDGET_SLACK
from planner.model.ranking import MET, met
from planner.model.words import amount, money, told_apart
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.contract import Options

Cause = Literal[
    "unattainable",
    "budget",
    "slot cap",
    "total budget",
    "competition",
    "stopped short",
    "expected reach",
    "not worth its price",
    "not examined",
]
_PROOF_SECONDS = 0.3
_MOST_PROOFS = 5
# Each explanation plans a product again, so only this many are given, and fewer in a plan of thousands.
_MOST_EXAMINED, _FEWEST_EXAMINED, _THOUSANDS = 100, 10, 1000
# Slots are lumpy, so a budget is rarely used to the last cent.
_SPENT = 0.95


@dataclass(frozen=True)
class Shortfall:
    """`extra` is about how much more money, or how many more slots, would do. `rivals` hold the slots it needs.

    `goal` is the part of the demand that is unmet. Where more money is no answer, `attainable_demand` is a demand
    that this plan meets.
    """

    product: str
    cause: Cause
    impossible: bool
    message: str
    extra: float | None = None
    rivals: tuple[str, ...] = ()
    goal: str = ""
    attainable_demand: str | None = None


class _Unmet(NamedTuple):
    """One of the problem's goals, by its `number`."""

    number: int
    product: int
    name: str
    wanted: float
    units: str


def shortfalls(plan: Plan) -> tuple[Shortfall, ...]:
    """One for each unmet goal, in the products' order."""
    goals, found = plan.problem.goals, []
    if not len(unmet := np.flatnonzero(~met(plan.achieved, goals.wanted))):
        return ()
    noun = plan.problem.city.counted_in
    most, sampled = goals.pick(plan.problem.ceilings), plan.goal_figures
    for place, number in enumerate(unmet.tolist()):
        product, units = int(goals.product[number]), "impressions" if goals.additive[number] else noun
        goal = _Unmet(number, product, plan.products[product].product, float(goals.wanted[number]), units)
        if most[number] < goal.wanted * MET:
            shortfall = _unattainable(plan, goal, float(most[number]))
        elif number in plan.stopped:
            shortfall = _with_offer(plan, goal, Shortfall(goal.name, "not worth its price", False, ""))
        elif sampled[number] >= goal.wanted * MET:
            shortfall = _on_other_people(plan, goal)
        else:
            shortfall = _examined(plan, goal, place)
        written = str(goals.each[number])
        which = f"For {written}: " if np.count_nonzero(goals.product == product) > 1 else ""
        found.append(replace(shortfall, goal=written, message=which + shortfall.message))
    return tuple(found)


def _examined(plan: Plan, goal: _Unmet, place: int) -> Shortfall:
    examined = _MOST_EXAMINED if len(plan.products) <= _THOUSANDS else _FEWEST_EXAMINED
    if place >= examined:
        got = f"It gets {' of '.join(told_apart(plan.achieved[goal.number], goal.wanted))} {goal.units}."
        return Shortfall(goal.name, "not examined", False, f"{got} Only the first {examined} are explained.")
    alone = ProductAlone.of(plan, goal.product, plan.problem.goals.each[goal.number])
    found = _limit(plan, goal, alone, prove=place < _MOST_PROOFS) or _competition(plan, goal, alone)
    if found.cause != "competition" and kind_of(plan.problem).allows_for_sampling(plan):
        return replace(found, message=f"{found.message} That is for the sample; the market as a whole takes more.")
    return found


def _unattainable(plan: Plan, goal: _Unmet, most: float) -> Shortfall:
    problem, size = plan.problem, plan.problem.goals.audience_size[goal.number]
    which = "all the slots that are not excluded" if problem.exclusions else "all faces together"
    which = "all the faces that its rules allow" if problem.owner_of(goal.product) in problem.barred else which
    in_people, labels = goal.units != "impressions", kind_of(problem).labels
    share = f" ({most / size:.1%} of its {labels.whole})" if size and in_people and problem.sized[goal.product] else ""
    wanted, ceiling = told_apart(goal.wanted, most)
    message = (
        f"Impossible: its demand of {wanted} {goal.units} is above the {ceiling}{share} "
        f"that {which} can {labels.verb if in_people else 'give'}. Lower the demand, or add faces."
    )
    shortfall = Shortfall(goal.name, "unattainable", True, message)
    return _with_offer(plan, goal, shortfall)


def _with_offer(plan: Plan, goal: _Unmet, shortfall: Shortfall) -> Shortfall:
    """Say so if buying stopped for the price, and give the demand that the plan does meet."""
    goals, got = plan.problem.goals, float(plan.achieved[goal.number])
    if got <= 0:
        return shortfall if shortfall.message else replace(shortfall, message="No slot left adds anything to it.")
    offers = (
        goals.each[number] if met(figure, wanted) else attainable_goal(goals.each[number], figure, size)
        for number, (figure, wanted, size) in enumerate(
            zip(plan.achieved, goals.wanted, goals.audience_size, strict=True)
        )
        if goals.product[number] == goal.product
    )
    offer = meets = written_goals(offers)
    if len(plan.problem.city.markets) > 1:
        # Its other goals stay as they were written, since one for every market would otherwise become dozens.
        lower = attainable_goal(goals.each[goal.number], got, goals.audience_size[goal.number])
        others = (each for each in plan.problem.products[goal.product].goals if not each.gives_way_to(lower))
        offer, meets = written_goals([*others, lower]), str(lower)
    stop = f"Buying stopped at {amount(got)} {goal.units}, since more is plainly not worth its price."
    said = shortfall.message, stop if goal.number in plan.stopped else "", f"A demand of {meets} can be met."
    return replace(shortfall, message=" ".join(filter(None, said)), attainable_demand=offer)


def _on_other_people(plan: Plan, goal: _Unmet) -> Shortfall:
    """A robust plan's goal that the sample shows as met."""
    problem, result = plan.problem, plan.products[goal.product]
    owner, currency = problem.owner_of(goal.product), problem.city.currency
    spent = problem.exposure.cost_of(plan.keys[plan.owner == owner]).sum()
    budget, total = problem.owner_budgets[owner], problem.total_budget
    spent_up = {
        f"Its budget of {money(budget, currency)} is spent.": spent >= _SPENT * budget,
        f"The total budget of {money(total, currency)} is spent.": plan.cost >= _SPENT * total,
        "Its slot cap is reached.": result.slots >= problem.owner_caps[owner],
    }
    why = " ".join(sentence for sentence, holds in spent_up.items() if holds)
    got, wanted = told_apart(plan.achieved[goal.number], goal.wanted)
    gets = f"reach only {got} of {wanted}" if goal.units == "people" else f"get only {got} of {wanted} impressions"
    message = f"The sample shows its demand as met, but in the market as a whole it is expected to {gets}. "
    why = why or "The slots left to it add too few people outside the sample."
    return Shortfall(goal.name, "expected reach", False, message + why)


def _limit(plan: Plan, goal: _Unmet, alone: ProductAlone, prove: bool) -> Shortfall | None:
    """The limit that stands in the way; None if the unsold slots would not do even without limits."""
    problem, result, currency = plan.problem, plan.products[goal.product], plan.problem.city.currency
    owner = problem.owner_of(goal.product)
    budget, cap = float(problem.owner_budgets[owner]), float(problem.owner_caps[owner])
    spent, slots = problem.exposure.cost_of(plan.keys[plan.owner == owner]).sum(), result.slots

    # Ways to meet the demand, as (cost, slots): go on from here or, if no other product shares them, start afresh.
    ways, start = [], alone.start(alone.own, alone.others | alone.excluded)
    for held in (alone.own,) if problem.sharing == "common" else (alone.own, alone.own & alone.locked):
        for by_count in (False, True) if math.isfinite(cap) else (False,):
            coverage = alone.start(held, alone.others | alone.excluded)
            if not alone.grow(coverage, goal.wanted, by_count):
                return None
            ways.append((spent + coverage.spent[0] - start.spent[0], slots + coverage.bought[0] - start.bought[0]))
    cost, count = min(ways, key=lambda way: (max(way[1] - cap, 0), way[0]))

    total = problem.total_budget
    whose = "The shared" if problem.sharing == "common" else "Its"
    blocks: list[tuple[Cause, float, str]] = []
    if count > cap:
        blocks.append(("slot cap", count - cap, f"{whose} cap of {cap:,.0f} slots ran out: about {count - cap:,.0f}"))
    purses: dict[Cause, tuple[str, float, float]] = {
        "budget": (f"{whose} budget", budget, cost - budget),
        "total budget": ("The total budget", total, plan.cost - spent + cost - total),
    }
    for cause, (title, limit, extra) in purses.items():
        if extra > BUDGET_SLACK:
            words = f"{title} of {money(limit, currency)} ran out: about {money(extra, currency, up=True)}"
            blocks.append((cause, extra, words))
    if not blocks:
        extra = max(cost - spent, 0.0)
        message = f"No limit is in its way: about {money(extra, currency, up=True)} more on unsold slots would do."
        return Shortfall(result.product, "stopped short", False, message, extra)

    by_itself = alone.within(min(budget, total), cap)
    impossible = prove and math.isinf(lower_bound(by_itself, Options(time_limit_s=_PROOF_SECONDS)))
    message = " ".join(f"{words} more would do." for _, _, words in blocks)
    message += " Within these limits it is impossible, even with every slot to choose from." if impossible else ""
    return Shortfall(result.product, blocks[0][0], impossible, message, float(blocks[0][1]))


def _competition(plan: Plan, goal: _Unmet, alone: ProductAlone) -> Shortfall:
    """Take every unsold slot, then see whose slots would close the gap."""
    owners = plan.problem.owners
    coverage = alone.start(~alone.others & ~alone.excluded | alone.own, alone.excluded)
    without, wanted = told_apart(alone.figure(coverage), goal.wanted)
    alone.grow(coverage, goal.wanted, by_count=True)
    counts = np.bincount(alone.holder[(coverage.owner == 0) & alone.others], minlength=len(owners))
    rivals = [int(owner) for owner in np.argsort(-counts, kind="stable") if counts[owner]]
    holders = listed((f"{owners[owner]} ({counts[owner]:,})" for owner in rivals), most=4)
    verb = "give" if goal.units == "impressions" else kind_of(plan.problem).labels.verb
    message = (
        f"Other products took its slots: all that are left {verb} only "
        f"{without} of the {wanted} {goal.units} it needs. The slots that would close the gap are held by {holders}."
    )
    return Shortfall(goal.name, "competition", False, message, float(counts.sum()), tuple(owners[n] for n in rivals))
