"""Why a product fell short, in a planner's words. "Impossible" is said only where it is proven."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from planner.analysis.product_alone import ProductAlone
from planner.model.errors import listed
from planner.model.plan import Plan
from planner.model.problem import BUDGET_SLACK
from planner.model.ranking import MET
from planner.model.words import amount, money
from planner.solvers.best.bound.prover import lower_bound
from planner.solvers.contract import Options

Cause = Literal["unattainable", "budget", "slot cap", "total budget", "competition", "stopped short", "expected reach"]

_PROOF_SECONDS = 0.3
_MOST_PROOFS = 5
# Slots are lumpy, so a budget is rarely used to the last cent.
_SPENT = 0.95


@dataclass(frozen=True)
class Shortfall:
    """`extra` is about how much more money, or how many more slots, would do. `rivals` hold the slots it needs."""

    product: str
    cause: Cause
    impossible: bool
    message: str
    extra: float | None = None
    rivals: tuple[str, ...] = ()


def shortfalls(plan: Plan) -> tuple[Shortfall, ...]:
    """One for each unmet product, in the products' order."""
    unmet = [number for number, result in enumerate(plan.products) if not result.satisfied]
    return tuple(_explain(plan, number, prove=place < _MOST_PROOFS) for place, number in enumerate(unmet))


def _explain(plan: Plan, product: int, prove: bool) -> Shortfall:
    problem, result = plan.problem, plan.products[product]
    if (most := problem.attainable[product]) < result.demand * MET:
        which = "all the slots that are not excluded" if problem.exclusions else "all panels together"
        share = f" ({most / result.audience_size:.1%} of its audience)" if result.audience_size else ""
        message = (
            f"Impossible: its demand of {amount(result.demand)} people is above the {amount(most)}{share} "
            f"that {which} can reach. Lower the demand, or add panels."
        )
        return Shortfall(result.product, "unattainable", True, message)

    if result.influence >= result.demand * MET:
        return _on_other_people(plan, product)
    alone = ProductAlone.of(plan, product)
    found = _limit(plan, product, alone, prove) or _competition(plan, product, alone)
    if plan.robust and found.cause != "competition":
        return replace(found, message=f"{found.message} That is for the sample; on other people it takes more.")
    return found


def _on_other_people(plan: Plan, product: int) -> Shortfall:
    """A robust plan's product that the sample shows as met."""
    problem, result = plan.problem, plan.products[product]
    owner, currency = problem.owner_of(product), problem.city.currency
    spent = problem.exposure.cost_of(plan.keys[plan.owner == owner]).sum()
    budget, total = problem.owner_budgets[owner], math.inf if problem.budget is None else problem.budget
    spent_up = {
        f"Its budget of {money(budget, currency)} is spent.": spent >= _SPENT * budget,
        f"The total budget of {money(total, currency)} is spent.": plan.cost >= _SPENT * total,
        "Its slot cap is reached.": result.slots >= problem.owner_caps[owner],
    }
    why = " ".join(sentence for sentence, holds in spent_up.items() if holds)
    message = (
        f"The sample shows its demand as met, but of other people it is expected to reach only "
        f"{amount(result.expected_influence or 0)} of {amount(result.demand)}. "
    ) + (why or "The slots left to it add too few people outside the sample.")
    return Shortfall(result.product, "expected reach", False, message)


def _limit(plan: Plan, product: int, alone: ProductAlone, prove: bool) -> Shortfall | None:
    """The limit that stands in the way; None if the unsold slots would not do even without limits."""
    problem, result, currency = plan.problem, plan.products[product], plan.problem.city.currency
    owner = problem.owner_of(product)
    budget, cap = float(problem.owner_budgets[owner]), float(problem.owner_caps[owner])
    spent, slots = problem.exposure.cost_of(plan.keys[plan.owner == owner]).sum(), result.slots

    # Ways to meet the demand, as (cost, slots): go on from here or, if no other product shares them, start afresh.
    ways, start = [], alone.start(alone.own, alone.others | alone.excluded)
    for held in (alone.own,) if problem.sharing == "common" else (alone.own, alone.own & alone.locked):
        for by_count in (False, True) if math.isfinite(cap) else (False,):
            coverage = alone.start(held, alone.others | alone.excluded)
            if not alone.grow(coverage, result.demand, by_count):
                return None
            ways.append((spent + coverage.spent[0] - start.spent[0], slots + coverage.bought[0] - start.bought[0]))
    cost, count = min(ways, key=lambda way: (max(way[1] - cap, 0), way[0]))

    total = math.inf if problem.budget is None else problem.budget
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


def _competition(plan: Plan, product: int, alone: ProductAlone) -> Shortfall:
    """Take every unsold slot, then see whose slots would close the gap."""
    problem, result = plan.problem, plan.products[product]
    coverage = alone.start(~alone.others & ~alone.excluded | alone.own, alone.excluded)
    without = float(coverage.influence[0])
    alone.grow(coverage, result.demand, by_count=True)
    wanted = np.isin(plan.keys, problem.exposure.keys[(coverage.owner == 0) & alone.others])
    counts = np.bincount(plan.owner[wanted], minlength=len(problem.owners))
    rivals = [int(owner) for owner in np.argsort(-counts, kind="stable") if counts[owner]]
    holders = listed((f"{problem.owners[owner]} ({counts[owner]:,})" for owner in rivals), most=4)
    message = (
        f"Other products took its slots: all that are left reach only {amount(without)} of the "
        f"{amount(result.demand)} people it needs. The slots that would close the gap are held by {holders}."
    )
    names = tuple(problem.owners[owner] for owner in rivals)
    return Shortfall(result.product, "competition", False, message, float(counts.sum()), names)
