"""What each face is worth to a plan: the price below which the plan takes it, and above which it does not.

docs/reference/haggling.md has the definition and the method.
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from planner.kinds.registry import kind_of
from planner.model.arrays import Bools, Longs
from planner.model.plan import Plan
from planner.model.rate_card import SINGLY
from planner.model.words import counted, money
from planner.planning.aims import by_market, scale_of
from planner.planning.as_planned import AsPlanned, as_planned
from planner.solvers.best import rounds
from planner.solvers.best.solution import solution_of
from planner.solvers.best.thresholds import Threshold, Thresholds, without
from planner.solvers.budget_thresholds import suits_exactly, under_budget
from planner.solvers.contract import UNSOLD, Options
from planner.solvers.registry import DEFAULT_SOLVER, warm_up

NEAR_MISSES = 20
# So many of the likeliest are valued, to find the nearest.
_CANDIDATES = 32
_VENDOR_EFFORT = 0.3
ONE_AT_A_TIME = "Each figure holds for one face or package at a time, with every other price as it is."
ESTIMATES = "Figures that are not marked as proven are estimates, since the plans behind them may not be the cheapest."


@dataclass(frozen=True)
class Worth:
    """For a face, or for the whole of its `package`. Prices are the vendor's all-in ones, for the flight.

    `worth` is None where the plan cannot do without it. `note` says why a figure is what it is, if that needs saying.
    `covers` says how much of the face the price is for, where that is not simply one spot for all hours.
    """

    billboard_id: str
    bought: bool
    cost: float
    worth: float | None
    vendor: str = ""
    package: str = ""
    proven: bool = False
    note: str = ""
    covers: str = ""

    @property
    def discount_needed(self) -> float | None:
        """As a share of its cost, for a face that is not bought."""
        return None if self.bought or self.worth is None or not self.cost else max(1 - self.worth / self.cost, 0.0)

    def sentence(self, currency: str) -> str:
        asking = f"{f'The package {self.package}: asking' if self.package else 'Asking'} {money(self.cost, currency)}"
        asking += f" for {self.covers}" if self.covers else ""
        if self.worth is None or self.note:
            return f"{asking}. {self.note}"
        about = "" if self.proven else "about "
        return f"{asking}; worth {about}{money(self.worth, currency)} to this plan."


@dataclass(frozen=True)
class WithoutVendor:
    """`cost` is that of a plan which delivers as much without them, or None if none was found."""

    vendor: str
    spend: float
    cost: float | None


class Valuer:
    """A *unit* is what is bought or dropped as one: a face, or all the faces of a package."""

    def __init__(self, plan: Plan, options: Options) -> None:
        self.plan, self.options = plan, replace(options, time_limit_s=None, progress=None)
        self.exposure, self.panels = plan.problem.exposure, plan.problem.city.panels
        bundle = self.exposure.inventory.card.bundle
        first = pd.Series(np.arange(len(bundle))).groupby(bundle).transform("min").to_numpy()
        self._unit = np.where(bundle == SINGLY, np.arange(len(bundle)), first)

    def of(self, billboard_id: str) -> Worth:
        panel = self.exposure.inventory.panel_number(billboard_id)
        worth = self.asking(panel)
        slots = np.flatnonzero(self._slot_unit == self._unit[panel])
        if note := self._ruled_out(panel, slots):
            return replace(worth, worth=None if worth.bought else 0.0, proven=True, note=note)
        instance, owner = self._planned.instance, self._planned.owner
        priced = slots[owner[slots] != UNSOLD] if worth.bought else slots[self._is_first_spot[slots]]
        found = self._threshold(slots, priced)
        if math.isinf(found.price):
            return replace(worth, worth=None, proven=found.proven, note="The plan cannot do without it.")
        # Of a face that is sold by the hour, the price is for the hours that the plan would take.
        cost = (
            instance.cost[found.taken].sum()
            if not worth.bought and len(found.taken)
            else worth.cost * self.exposure.markup
        )
        if not worth.bought and 0 < len(found.taken) < len(priced):
            worth = replace(worth, covers=f"{len(found.taken):,} of its {counted(len(priced), 'slot')}")
        price = max(found.price, cost) if worth.bought else min(found.price, cost)
        return replace(
            worth,
            cost=float(cost / self.exposure.markup),
            worth=float(price / self.exposure.markup),
            proven=found.proven,
        )

    def asking(self, panel: int) -> Worth:
        """With only its price: what the plan pays for it, or else that of one spot."""
        exposure, terms, members = self.exposure, self.panels.terms, np.flatnonzero(self._unit == self._unit[panel])
        held = self.plan.keys[np.isin(exposure.inventory.panel(self.plan.keys), members)]
        keys = held if len(held) else np.concatenate([exposure.inventory.of_panel(each) for each in members.tolist()])
        cost = float(exposure.cost_of(keys).sum() / self.exposure.markup)
        package = terms.package[panel] if len(members) > 1 else ""
        own = keys[exposure.inventory.panel(keys) == panel]
        covers = counted(len(own), "spot") * (len(own) > 1)
        if not exposure.inventory.card.whole[panel]:
            covers = f"{exposure.inventory.minutes(own).sum() / 60:g} hours of each {exposure.inventory.cycle}"
        return Worth(self.panels.ids[panel], bool(len(held)), cost, None, terms.vendor[panel], package, covers=covers)

    def each(self, ids: Sequence[str], options: Options) -> Iterator[Worth]:
        """In their order, two at a time. A package is valued once."""
        units = {face: int(self._unit[self.exposure.inventory.panel_number(face)]) for face in ids}
        options.report(0, "Getting ready")
        _ = self._thresholds
        pool = ThreadPoolExecutor(2)
        try:
            firsts = {unit: face for face, unit in reversed(units.items())}
            jobs = {unit: pool.submit(self.of, firsts[unit]) for unit in dict.fromkeys(units.values())}
            for done, (face, unit) in enumerate(units.items()):
                options.report(done / len(units), f"Valuing face {done + 1:,} of {len(units):,}")
                yield replace(jobs[unit].result(), billboard_id=face)
        finally:
            pool.shutdown(cancel_futures=True)

    def likely_faces(self) -> list[str]:
        """The plan's faces, the dearest first, and then those that look nearest to being bought."""
        panel = self.exposure.inventory.panel(self.plan.keys)
        spend = pd.Series(self.exposure.cost_of(self.plan.keys)).groupby(panel).sum()
        bought = spend.sort_values(ascending=False, kind="stable").index.to_numpy()
        nearness = pd.Series(self._thresholds.margins.near_misses()).groupby(self._slot_unit).max()
        others = nearness[nearness > 0].drop(self._unit[bought], errors="ignore").nlargest(_CANDIDATES).index
        return list(self.panels.ids[np.append(bought, others).astype(np.int64)])

    def without_vendors(self, options: Options) -> Iterator[WithoutVendor]:
        """For each vendor that the plan buys from, the largest first. Locked faces stay."""
        reduction, instance, _ = self._planned
        vendors = self.panels.terms.vendor
        seller = vendors[self.exposure.inventory.panel(self.plan.keys)]
        spend = pd.Series(self.exposure.cost_of(self.plan.keys)).groupby(seller).sum().sort_values(ascending=False)
        search = replace(self.options, effort=self.options.effort * _VENDOR_EFFORT * min(1, 6 / max(len(spend), 1)))
        for done, (vendor, spent) in enumerate(spend.items() if len(set(vendors)) > 1 else ()):
            options.report(done / len(spend), "Planning without each vendor")
            lacking = without(instance, np.flatnonzero(vendors[self._slot_unit] == vendor))
            found = solution_of(lacking, by_market(reduction, rounds.solve)(lacking, search).owner)
            cost = max(found.cost + reduction.locked_cost, self.plan.cost) if found.complete else None
            yield WithoutVendor(str(vendor), float(spent), cost)

    @property
    def notes(self) -> tuple[str, ...]:
        plan, said = self.plan, [ONE_AT_A_TIME, ESTIMATES]
        if plan.problem.aim == "balanced":
            said.append(
                "Under a budget, a face enters where it buys more of the demands than the same money elsewhere."
            )
        elif not plan.complete:
            said.append("The plan falls short, so the figures are for what it does deliver.")
        if self.exposure.markup > 1:
            said.append("The faces' prices are the vendors', without your commission.")
        return tuple(said)

    def _threshold(self, slots: Longs, priced: Longs) -> Threshold:
        reduction, _, owner = self._planned
        if self._is_small_budget:
            return under_budget(reduction.instance, scale_of(reduction), owner, slots, priced, self.options)
        found = self._thresholds.price_of(slots, priced)
        if found.price and (owner[slots] == UNSOLD).all():
            found = found._replace(price=found.price + self._left_over)
        # What is proven there is for a plan that delivers the same, which is not quite this plan's aim.
        return found._replace(proven=found.proven and self.plan.problem.aim == "cheapest")

    def _ruled_out(self, panel: int, slots: Longs) -> str:
        problem, inventory = self.plan.problem, self.exposure.inventory
        if self._unit[panel] in self._unit[inventory.panel(problem.locked[0])]:
            return "It is locked, so the plan takes it at any price."
        if not inventory.card.on_sale[panel]:
            return "It is not on sale for this flight."
        if problem.exclusions.cover(inventory, inventory.of_panel(panel)).all():
            return "It is excluded, so the plan takes it at no price."
        return "" if len(slots) else kind_of(problem).labels.unseen

    @cached_property
    def _planned(self) -> AsPlanned:
        warm_up(DEFAULT_SOLVER, self.plan.problem.sharing)
        return as_planned(self.plan, self.options)

    @cached_property
    def _thresholds(self) -> Thresholds:
        return Thresholds(self._planned.instance, self._planned.owner, self.options)

    @cached_property
    def _is_small_budget(self) -> bool:
        plan = self.plan
        is_plain = not (plan.stopped or kind_of(plan.problem).allows_for_sampling(plan))
        return plan.problem.aim == "balanced" and is_plain and suits_exactly(self._planned.reduction.instance)

    @property
    def _left_over(self) -> float:
        """What a plan that would spend its whole budget has left, because no face is cheap enough."""
        plan, problem = self.plan, self.plan.problem
        has_own_limits = self._planned.reduction.instance.has_own_limits
        if problem.aim != "balanced" or problem.budget is None or plan.stopped or has_own_limits:
            return 0.0
        return max(problem.budget - plan.cost, 0.0)

    @cached_property
    def _first_keys(self) -> Longs:
        offers = self.exposure.offers
        return offers.keys[offers.offsets[self._planned.reduction.offers]]

    @cached_property
    def _slot_unit(self) -> Longs:
        return self._unit[self.exposure.inventory.panel(self._first_keys)]

    @cached_property
    def _is_first_spot(self) -> Bools:
        return self._first_keys < self.exposure.inventory.spot_step


def ranked(worths: Sequence[Worth], most_misses: int | None = NEAR_MISSES) -> list[Worth]:
    """The faces that are bought, and then the nearest misses by the discount that they need."""
    misses = sorted((each for each in worths if not each.bought), key=lambda each: each.discount_needed or 0.0)
    return [each for each in worths if each.bought] + misses[:most_misses]
