"""A planning problem: exposure, products, and the rules of the buy."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal, get_args

import numpy as np

from planner.model.arrays import Bools, Floats, Ints, Longs, ratio
from planner.model.audience import attribute_mask, audience_mask
from planner.model.booking import book, holdings_of, lockable, numbered, refuse_overbooking, unavailable
from planner.model.city import City
from planner.model.doubts import Answer, Doubt, Refusal, refusal
from planner.model.errors import InputError, listed, suggestion
from planner.model.exposure import Exposure
from planner.model.flight import Flight
from planner.model.goals import EVERY_MARKET, Goal, Goals
from planner.model.market_goals import goals_in, planned_in
from planner.model.markets import MARKET
from planner.model.placement import closed_panels, visitors, zones_of
from planner.model.places import Place
from planner.model.product import ALL_PRODUCTS, Product, check_products
from planner.model.rules import Exclusions, Lock
from planner.model.settings import check_choice

Sharing = Literal["disjoint", "common"]
# An audience's rule, and the markets that it is taken from.
AudienceKey = tuple[str, frozenset[str]]
Aim = Literal["cheapest", "balanced"]

# Sums of prices carry rounding error, so a budget counts as kept up to this much money.
BUDGET_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class Problem:
    """Get one from `planner.build_problem`. `dataclasses.replace` changes a field without rebuilding exposure.

    Slots are bought by *owners*: each product with disjoint sharing, and one owner for all with common sharing.
    `budget` caps the whole plan. The `aim` is the cheapest plan that meets the demands, or a `balanced` one that
    raises the lowest share of a demand as far as the money goes. `places` are added to the city's own.
    `doubts` are those about the brief's files that the user has not settled.

    *Figures* have a column for each product in each market, as in Goals.
    """

    exposure: Exposure = field(repr=False)
    products: tuple[Product, ...]
    sharing: Sharing = "disjoint"
    budget: float | None = None
    locks: tuple[Lock, ...] = ()
    exclusions: Exclusions = field(default_factory=Exclusions)
    aim: Aim = "cheapest"
    places: tuple[Place, ...] = field(default=(), repr=False)
    doubts: tuple[Doubt, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "products", planned_in(self.city, tuple(self.products)))
        object.__setattr__(self, "locks", tuple(self.locks))
        object.__setattr__(self, "places", tuple(self.places))
        check_products(self.products)
        check_choice("aim", self.aim, get_args(Aim))
        check_choice("sharing", self.sharing, get_args(Sharing))
        if self.budget is not None and not self.budget >= 0:
            raise InputError(f"The total budget is {self.budget:g}. Give 0 or more, or nothing for no limit.")
        if self.aim == "balanced" and math.isinf(min(self.owner_budgets.sum(), self.total_budget)):
            raise InputError(
                "The aim balanced shares out a sum of money. Give a total budget, or one for each product."
            )
        _ = self.audiences, self.excluded  # bad rules are refused here and not half-way through a solve
        self._check_placement()
        self._check_sizes()
        if faults := self.broken_rules(*self.locked):
            raise InputError(f"A lock breaks a rule. {faults[0]} Change the rule, or remove the lock.")
        if faults := self.broken_limits(*self.locked):
            raise InputError(f"The locked slots alone break a limit. {faults[0]} Raise it, or remove a lock.")

    @property
    def city(self) -> City:
        return self.exposure.city

    @property
    def flight(self) -> Flight | None:
        """None in the paper's model."""
        return self.exposure.flight

    @cached_property
    def all_places(self) -> tuple[Place, ...]:
        return places_in(self.city, self.places)

    @property
    def used_places(self) -> tuple[Place, ...]:
        """The planner's own, and those of the city that a product's rules name."""
        by_kind = (zones_of(product, self.all_places).values() for product in self.products)
        named = (place for kinds in by_kind for zones in kinds for zone in zones for place in zone.places)
        return tuple(dict.fromkeys((*self.places, *named)))

    @property
    def total_budget(self) -> float:
        return math.inf if self.budget is None else self.budget

    @cached_property
    def audiences(self) -> Bools:
        """Products × people: who is in each audience. A product with goals only in some markets is only for those."""
        masks: dict[str, Bools] = {}
        audiences = []
        for product, goals in zip(self.products, self._goals_by_product, strict=True):
            with _naming(product):
                if product.audience not in masks:
                    masks[product.audience] = audience_in(self.city, self.places, product.audience)
                audiences.append(masks[product.audience] & self._residents(goals))
        return np.array(audiences)

    @cached_property
    def audience_keys(self) -> list[AudienceKey]:
        """Products with the same key have the same people."""
        return [(each.audience, frozenset(goal.market for goal in each.goals)) for each in self.products]

    def _residents(self, goals: Sequence[Goal]) -> Bools | bool:
        names = list(dict.fromkeys(goal.market for goal in goals))
        if "" in names:
            return True
        if self.city.splits_by_market:
            return np.isin(self.exposure.market_of, [self.city.markets.names.index(name) for name in names])
        return attribute_mask(self.city.people, MARKET, names)

    def by_market(self, by_person: Floats, audience: Bools) -> Floats:
        """The sum of a figure over an audience's people in each market."""
        if len(markets := self.city.markets) == 1:
            return np.array([by_person[audience].sum()])
        return np.bincount(self.exposure.market_of[audience], by_person[audience], len(markets)).astype(np.float64)

    def by_product(self, figures: Floats) -> Floats:
        """Figures for the flight, summed over the markets."""
        return np.asarray(figures.reshape(*figures.shape[:-1], len(self.products), -1).sum(axis=-1))

    @cached_property
    def market_sizes(self) -> Floats:
        """Products × markets: the people of each audience."""
        return np.array([self.by_market(self.city.people.weights, mask) for mask in self.audiences])

    @cached_property
    def audience_sizes(self) -> Floats:
        return np.asarray(self.market_sizes.sum(axis=1))

    @cached_property
    def effective_people(self) -> Floats:
        """For each audience, the size of an unweighted sample that is as precise as its own (Kish)."""
        squares = self.city.people.weights**2
        return ratio(self.audience_sizes**2, np.array([squares[mask].sum() for mask in self.audiences]))

    @cached_property
    def demands(self) -> Floats:
        """In people. It is 0 for a product whose goals are all in impressions."""
        goals = self.goals
        # The last column, which EVERY_MARKET picks, is for the goals on their sum.
        most = np.zeros((len(self.products), len(self.city.markets) + 1))
        np.maximum.at(most, (goals.product, goals.market), goals.wanted * ~goals.additive)
        return np.asarray(np.maximum(most[:, :-1].sum(axis=1), most[:, -1]))

    @cached_property
    def _goals_by_product(self) -> list[tuple[Goal, ...]]:
        if not self.city.splits_by_market:
            return [product.goals for product in self.products]
        markets, goals = self.city.markets, []
        for product in self.products:
            with _naming(product):
                goals.append(goals_in(markets, product))
        return goals

    @cached_property
    def goals(self) -> Goals:
        each = tuple(goal for goals in self._goals_by_product for goal in goals)
        counts = list(map(len, self._goals_by_product))
        product = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        numbers = {name: number for number, name in enumerate(self.city.markets.names) if name}
        market = np.array([numbers.get(goal.market, EVERY_MARKET) for goal in each], dtype=np.int32)
        sizes = np.column_stack([self.market_sizes, self.audience_sizes])[product, market]
        additive = np.array([goal.counts_impressions for goal in each])
        wanted = np.array([goal.wanted(size) for goal, size in zip(each, sizes.tolist(), strict=True)])
        return Goals(each, product, market, additive, wanted, self.market_sizes, self.exposure.growth)

    @cached_property
    def ceilings(self) -> Floats:
        """The figures that each product would have with all that is on sale and open to it."""
        exposure, offers = self.exposure, self.exposure.offers
        allowed = ~self.excluded | offers.holding(self.locked[0])
        unruled = (
            exposure.full_delivery if allowed.all() else exposure.delivery(offers.slots_of(np.flatnonzero(allowed)))
        )
        ceilings, known = np.empty((2, *self.market_sizes.shape)), dict[AudienceKey, list[Floats]]()
        for number, (people, audience) in enumerate(zip(self.audience_keys, self.audiences, strict=True)):
            if (barred := self.barred.get(self.owner_of(number))) is not None:
                delivery = exposure.delivery(offers.slots_of(np.flatnonzero(allowed & ~barred)))
                ceilings[:, number] = [self.by_market(each, audience) for each in delivery]
                continue
            if people not in known:
                known[people] = [self.by_market(each, audience) for each in unruled]
            ceilings[:, number] = known[people]
        return self.in_flight(ceilings.reshape(2, -1))

    @property
    def attainable(self) -> Floats:
        """For each product, in people."""
        return self.by_product(self.ceilings[0])

    def in_flight(self, figures: Floats) -> Floats:
        """From figures as solvers count them, with or without the impressions, to figures for the flight."""
        return np.vstack([self.exposure.growth.reach(figures[0], self.market_sizes.ravel()), *figures[1:]])

    @property
    def owners(self) -> tuple[str, ...]:
        """The names that stand in the plan file's product column."""
        return (ALL_PRODUCTS,) if self.sharing == "common" else tuple(product.name for product in self.products)

    def owner_of(self, product: int) -> int:
        return 0 if self.sharing == "common" else product

    def owner_named(self, name: str) -> int:
        if self.sharing == "common":
            return 0
        if name not in self.owners:
            advice = "Choose common sharing." if name == ALL_PRODUCTS else suggestion(name, self.owners)
            raise InputError(f"There is no product '{name}'. {advice}")
        return self.owners.index(name)

    @property
    def owner_budgets(self) -> Floats:
        return self._limits([product.budget for product in self.products])

    @property
    def owner_caps(self) -> Floats:
        return self._limits([product.max_slots for product in self.products])

    def _limits(self, given: Sequence[float | None]) -> Floats:
        """For each owner, infinite for no limit. The common set has a limit only if every product has one."""
        limits = np.array([math.inf if limit is None else limit for limit in given], dtype=np.float64)
        return limits.sum(keepdims=True) if self.sharing == "common" else limits

    @cached_property
    def excluded(self) -> Bools:
        """For each of the exposure's offers: whether an exclusion bars it, or it is not on sale."""
        inventory, offers = self.exposure.inventory, self.exposure.offers
        unsold = ~inventory.card.on_sale[inventory.panel(offers.keys)]
        return offers.any(unsold | self.exclusions.cover(inventory, offers.keys))

    @cached_property
    def locked(self) -> tuple[Longs, Ints]:
        """The keys of the locked slots, and their owners."""
        inventory = self.exposure.inventory
        booking = book(inventory, self.flight, self._owned(self.locks))
        keys, owner = numbered(inventory, lockable(inventory, booking.holdings))
        refuse_overbooking(inventory, keys, owner, self.owners)
        if faults := unavailable(inventory, self.flight, keys):
            raise InputError(f"A locked face is not on sale: {faults[0]} Remove its lock.")
        return keys, owner

    def resolve(self, lines: Sequence[Lock]) -> tuple[Longs, Ints, list[str]]:
        """A plan's rows as slot keys and their owners, with a sentence for each panel that is not sold so.

        In the paper's model a slot that is named twice for one owner counts once, and for two owners is an error.
        """
        inventory = self.exposure.inventory
        booking = book(inventory, self.flight, self._owned(lines))
        keys, owner = numbered(inventory, booking.holdings, holdings_of(inventory, *self.locked))
        if self.flight is None:
            refuse_overbooking(inventory, keys, owner, self.owners)
        return keys, owner, booking.widened

    def _owned(self, lines: Sequence[Lock]) -> list[tuple[int, Lock]]:
        return [(self.owner_named(line.product), line) for line in lines]

    @cached_property
    def closed(self) -> list[dict[str, Bools]]:
        """For each product, the panels that each of its rules on places and formats closes to it."""
        by_rules: dict[tuple[str, ...], dict[str, Bools]] = {}
        for product in self.products:
            if (rules := (product.near, product.avoid, product.formats)) not in by_rules:
                with _naming(product):
                    by_rules[rules] = closed_panels(product, self.city.panels, self.all_places)
        return [by_rules[product.near, product.avoid, product.formats] for product in self.products]

    @cached_property
    def barred(self) -> dict[int, Bools]:
        """For each owner that has rules, the offers that it may not buy. A common set keeps to every product's."""
        offers, barred = self.exposure.offers, dict[int, Bools]()
        for product, rules in enumerate(self.closed):
            for closed in rules.values():
                owner, panel = self.owner_of(product), self.exposure.inventory.panel(offers.keys)
                barred[owner] = barred.get(owner, np.False_) | offers.any(closed[panel])
        return barred

    @cached_property
    def sized(self) -> Bools:
        """Which products' audiences have a known size. No share or TRP may be given for the others."""
        return np.array([self.city.knows_size(product.audience) for product in self.products])

    def _check_sizes(self) -> None:
        for product, sized in zip(self.products, self.sized, strict=True):
            with _naming(product):
                self.city.check_goals(product.goals)
            if not sized and any(goal.is_share for goal in product.goals):
                raise refusal(
                    f"Product '{product.name}' demands {product.demand}, and the size of its audience is not known. "
                    "Ask for impressions or people, or give that size.",
                    Answer("", "audience_size", f"{product.audience.strip()}=", "PEOPLE"),
                )

    def _check_placement(self) -> None:
        for product, rules in zip(self.products, self.closed, strict=True):
            if rules and np.all(np.any(list(rules.values()), axis=0) | ~self.exposure.inventory.card.on_sale):
                raise InputError(
                    f"Product '{product.name}' has no face left: none on sale keeps to {' and '.join(rules)}. "
                    "Loosen a rule, or add faces."
                )

    def broken_rules(self, keys: Longs, owner: Ints) -> list[str]:
        """A sentence for each rule on places or formats that this buy breaks."""
        panel, faults = self.exposure.inventory.panel(keys), []
        for number, (product, rules) in enumerate(zip(self.products, self.closed, strict=True)):
            for rule, closed in rules.items():
                if len(wrong := np.unique(panel[(owner == self.owner_of(number)) & closed[panel]])):
                    ids = listed(self.city.panels.ids[wrong])
                    faults.append(f"'{product.name}' may not use {ids}, by its rule {rule}.")
        return faults

    def broken_limits(self, keys: Longs, owner: Ints) -> list[str]:
        """A sentence for each budget or slot cap that this buy breaks."""
        spent = np.bincount(owner, self.exposure.cost_of(keys), len(self.owners))
        counts = np.bincount(owner, minlength=len(self.owners))
        faults = []
        limits = zip(self.owners, spent, self.owner_budgets, counts, self.owner_caps, strict=True)
        for name, cost, budget, count, cap in limits:
            if cost > budget * (1 + 1e-12) + BUDGET_SLACK:
                faults.append(f"'{name}' costs {cost:,.2f}, over its budget of {budget:,.2f}.")
            if count > cap:
                faults.append(f"'{name}' has {count:,} slots, over its cap of {cap:,.0f}.")
        if self.budget is not None and spent.sum() > self.budget * (1 + 1e-12) + BUDGET_SLACK:
            faults.append(f"The plan costs {spent.sum():,.2f}, over the total budget of {self.budget:,.2f}.")
        return faults


def places_in(city: City, added: Sequence[Place]) -> tuple[Place, ...]:
    return tuple(dict.fromkeys((*city.places, *added)))


def audience_in(city: City, added: Sequence[Place], rule: str) -> Bools:
    city.check_audience(rule)
    return audience_mask(city.people, rule, partial(visitors, city, places_in(city, added)))


@contextmanager
def _naming(product: Product) -> Iterator[None]:
    try:
        yield
    except Refusal as error:
        raise Refusal(
            *(replace(each, text=f"Product '{product.name}': {each.text}") for each in error.doubts)
        ) from None
    except InputError as error:
        raise InputError(f"Product '{product.name}': {error}") from None
