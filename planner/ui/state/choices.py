"""What a visitor has chosen for one city: the settings, the products, and the doubts that they have settled."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from planner.inputs.brief.plans import read_plan_files
from planner.inputs.read_options import NO_OPTIONS
from planner.inputs.report import Report
from planner.inputs.tables.source import Upload
from planner.kinds.kind import Kind
from planner.kinds.registry import kind_for
from planner.model.city import City
from planner.model.cover import Cover
from planner.model.doubts import Doubt, unsettled
from planner.model.errors import InputError
from planner.model.market_goals import joined
from planner.model.markets import Markets
from planner.model.placement import stand_ins
from planner.model.problem import Problem, Sharing
from planner.model.product import Product, check_products
from planner.model.rules import Lock
from planner.model.settings import ExposureSettings
from planner.planning.ready_products import ready_products
from planner.planning.setup import Setup
from planner.solvers.registry import DEFAULT_SOLVER, solvers_for
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.first_setup import FIRST_WEEKS, first_setup, first_start, with_points_as_now
from planner.ui.state.market_choices import awaits_choice, is_national, lacks_impressions, lacks_population
from planner.ui.state.product_rows import ProductRow
from planner.ui.state.snapshot import KeptWork


class Choices:
    def __init__(self, cached: CachedCity, earlier: "Choices | None", kept: KeptWork | None, revised: bool) -> None:
        """With new data, the `earlier` choices carry over, and so do the products if the user made them.

        If the data is only `revised`, the products stay whoever made them. What a project has `kept` is taken as it is.
        """
        self.cached, self.city = cached, cached.city
        self.setup: Setup = first_setup(cached.city, earlier.setup if earlier else None)
        if earlier and is_national(self.city) and not is_national(earlier.city):
            self.change(population=None)  # it was that of one market
        self.product_rows: list[ProductRow] = earlier.product_rows if earlier else []
        before = kept or earlier
        self.brief_doubts: tuple[Doubt, ...] = before.brief_doubts if before else ()
        self.accepted: tuple[str, ...] = before.accepted if before else ()
        self.left_cover: Cover | None = before.left_cover if before else None
        self._replaced: tuple[Setup, list[ProductRow], Setup] | None = None
        self._ready: tuple[Product, ...] = ()
        self._left_settings: ExposureSettings | None = None
        if kept:
            self.setup, self.product_rows, self._left_settings = kept.setup, list(kept.product_rows), kept.left_settings
            self._ready = kept.setup.products if kept.ready_products else ()
        elif earlier and revised:
            self._ready, self._left_settings = earlier._ready, earlier._left_settings
            self.change(exposure=replace(self.setup.exposure, same_people=earlier.setup.exposure.same_people))
        elif earlier is None or earlier.has_ready_products:
            self._take_ready_products()

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """All that the user has yet to settle: about the city's files, the products and the places."""
        simulated = stand_ins(self.city, self.setup.places, self.setup.products)
        of_markets = () if self.setup.exposure.cover else self.planned_city.market_doubts
        return unsettled((*self.city.doubts, *self.brief_doubts, *simulated, *of_markets), self.accepted)

    def accept(self, doubt: Doubt) -> None:
        """The user says that it was read rightly. Nothing needs reading or solving again."""
        self.accepted = (*self.accepted, doubt.key)

    def note_doubts(self, report: Report) -> None:
        """Keep the doubts about a file of products or places. New products replace all the old, and their doubts."""
        files = {PurePath(name).name for name in report.files}

        def is_replaced(doubt: Doubt) -> bool:
            return doubt.kind == report.kind and (report.kind == "products" or doubt.file in files)

        self.brief_doubts = (*(doubt for doubt in self.brief_doubts if not is_replaced(doubt)), *report.unsettled)

    @property
    def kind(self) -> Kind:
        """The kind of plan that the choices make as they stand."""
        return kind_for(self.city, self.setup.exposure)

    @property
    def caveats(self) -> tuple[str, ...]:
        """The city's caveats, at the population that the user chose."""
        covered = self._covered_city
        return covered.caveats if covered else () if self.setup.exposure.cover else self.planned_city.caveats

    @property
    def markets(self) -> Markets:
        return (self._covered_city or self.planned_city).markets

    @property
    def _covered_city(self) -> City | None:
        with suppress(InputError):  # the Plan page names the fault
            return self.cached.exposure(self.setup).city if self.setup.exposure.cover else None
        return None

    @property
    def lacks_figures(self) -> bool:
        """Whether the faces have no impressions, and the user has yet to choose how to plan them."""
        return not self.setup.exposure.cover and lacks_impressions(self.planned_city)

    @property
    def lacks_points(self) -> bool:
        cover = self.setup.exposure.cover
        return cover is not None and not cover.packed

    @property
    def planned_city(self) -> City:
        """With the populations and the markets that the user chose, if it can take them."""
        try:
            return self.cached.city_for(self.setup)
        except InputError:  # the Plan page names the fault
            return self.city

    @property
    def lacks_markets(self) -> bool:
        """Whether the user has yet to choose markets, or to give a population."""
        unsized = lacks_population(self.planned_city) and not self.setup.exposure.cover
        return awaits_choice(self.city, self.setup) or unsized

    @property
    def currency(self) -> str:
        """The currency of the costs. It is empty where they follow the paper's formula, which is not money."""
        city = self.city
        return city.currency if self.kind.costs_are_money(city) else ""

    @property
    def has_ready_products(self) -> bool:
        """Whether the products are still those that the city came with."""
        return self.product_rows == [ProductRow.of(each) for each in self._ready]

    def locks_in(self, plan: Upload) -> tuple[tuple[Lock, ...], Report]:
        """The rows of a plan file as locks, for the kind of plan that is being made, and how it was read."""
        return read_plan_files(plan, NO_OPTIONS, self.kind.bookable, self.city.panels)

    def set_campaign(self, on: bool) -> None:
        """Switch the model. The flight is remembered, and products that were never edited follow the model."""
        settings, left, ready = self.setup.exposure, self._left_settings, self.has_ready_products
        if on == (settings.weeks is not None):
            return
        if not on:
            switched = settings.for_flight(None)
        elif left and left.weeks:
            switched = settings.for_flight(left.weeks, left.start)
            switched = replace(
                switched, prices=left.prices, commission=left.commission, scale_to_vendor=left.scale_to_vendor
            )
        else:
            switched = settings.for_flight(FIRST_WEEKS, first_start())
        self._left_settings = settings
        self.change(exposure=switched, robust=on)
        if ready:
            self._take_ready_products()

    def set_covering(self, on: bool) -> None:
        """Switch between coverage and reach. The points are remembered."""
        if on != bool(cover := self.setup.exposure.cover):
            self.set_cover((self.left_cover or Cover()) if on else None)
            self.left_cover = cover

    def set_cover(self, cover: Cover | None) -> None:
        settings = self.setup.exposure
        settings = replace(settings if settings.weeks else settings.for_flight(FIRST_WEEKS, first_start()), cover=cover)
        self.set_people(exposure=kind_for(self.city, settings).usable_settings(self.city, settings))

    def set_people(self, **choices: Any) -> None:
        """Change who is counted, or how. Products that were never edited are made again to suit them."""
        ready = self.has_ready_products
        self.change(**choices)
        if ready:
            self._take_ready_products()

    def set_budget(self, budget: float | None) -> None:
        """Setting a first budget also switches the aim to `balanced`. The user can switch it back."""
        if budget is None:
            self.change(budget=None, aim="cheapest")
        else:
            self.change(budget=budget, aim="balanced" if self.setup.budget is None else self.setup.aim)

    def _take_ready_products(self) -> None:
        self._ready = self.city.products
        if not awaits_choice(self.city, self.setup):
            with suppress(InputError):  # the Plan page names the fault
                self._ready = ready_products(self.cached.exposure(self.setup))
        self.set_products(self._ready)

    def problem(self) -> Problem:
        """The problem that the current choices make. Raises InputError if the product table has a fault."""
        check_products([typed.product() for typed in self.product_rows])
        if awaits_choice(self.city, self.setup):
            raise InputError("These faces are in many markets. Choose those to plan, on the City page.")
        return self.setup.problem(self.cached.exposure(self.setup))

    def change(self, **choices: Any) -> None:
        self.setup = replace(self.setup, **choices)
        if "places" in choices:
            self.setup = with_points_as_now(self.city, self.setup)

    def change_rules(self, **choices: Any) -> None:
        """Like `change`, but refuses locks and exclusions that cannot hold together."""
        setup = replace(self.setup, **choices)
        setup.problem(self.cached.exposure(setup))
        self.change(**choices)

    def share(self, sharing: Sharing) -> None:
        solver = self.setup.solver if self.setup.solver in solvers_for(sharing) else DEFAULT_SOLVER
        self.change(sharing=sharing, solver=solver)

    def set_products(self, products: Sequence[Product]) -> None:
        self.set_product_rows([ProductRow.of(product) for product in joined(products)])

    @contextmanager
    def replacing(self) -> Iterator[None]:
        """Wrap a change that overwrites all of the user's products or settings in this, so that it can be undone."""
        setup, product_rows = self.setup, self.product_rows
        yield
        if self.setup != setup:
            self._replaced = setup, product_rows, self.setup

    @property
    def can_undo(self) -> bool:
        """Whether the last such change can be undone. It cannot after a later change, which undoing would lose."""
        return self._replaced is not None and self._replaced[2] == self.setup

    def undo(self) -> None:
        if self._replaced:
            self.setup, self.product_rows, _ = self._replaced
            self._replaced = None

    def edit(self, row: int, **fields: Any) -> None:
        self.set_product_rows(
            [replace(each, **fields) if at == row else each for at, each in enumerate(self.product_rows)]
        )

    def set_product_rows(self, product_rows: list[ProductRow]) -> None:
        """Locks follow a product that is renamed, and go with one that is removed."""
        self.product_rows = product_rows
        with suppress(InputError):
            products = tuple(typed.product() for typed in product_rows)
            check_products(products)
            now = {typed.known_as: typed.name for typed in product_rows}
            gone = {product.name for product in self.setup.products} - set(now)
            kept = (lock for lock in self.setup.locks if lock.product not in gone)
            locks = tuple(replace(lock, product=now.get(lock.product, lock.product)) for lock in kept)
            self.change(products=products, locks=locks)
            self.product_rows = [replace(typed, known_as=typed.name) for typed in product_rows]
