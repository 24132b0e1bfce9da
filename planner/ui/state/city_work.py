"""A visitor's work on one city: their choices, and the plans made from them."""

from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from planner.analysis.plan_analysis import PlanAnalysis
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
from planner.model.identity import SavedFace, ids_now, saved_faces
from planner.model.market_goals import joined
from planner.model.markets import Markets
from planner.model.placement import stand_ins
from planner.model.problem import Problem, Sharing
from planner.model.product import Product, check_products
from planner.model.rules import Lock
from planner.model.settings import ExposureSettings
from planner.planning.ready_products import ready_products
from planner.planning.setup import Setup
from planner.solvers.contract import Progress
from planner.solvers.registry import DEFAULT_SOLVER, SOLVERS, solvers_for
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.first_setup import FIRST_WEEKS, first_setup, first_start, with_points_as_now
from planner.ui.state.following import MENDED, NewIds, Unmended, rules_following
from planner.ui.state.haggling import Haggling
from planner.ui.state.job import Job
from planner.ui.state.market_choices import awaits_choice, is_national, lacks_impressions, lacks_population
from planner.ui.state.product_rows import ProductRow
from planner.ui.state.snapshot import KeptPlan, KeptWork
from planner.ui.state.stages import Result, check_stages, mend_stages, plan_stages

_KEPT_PLANS = 8


class CityWork:
    """`shown` is the plan on the Plan page. `previous` is the last finished plan from before the latest change."""

    def __init__(
        self, cached: CachedCity, earlier: "CityWork | None" = None, kept: KeptWork | None = None, revised: bool = False
    ) -> None:
        """With new data, the `earlier` work's choices carry over, and so do its products if the user made them.

        If the data is only `revised`, its products stay whoever made them.

        Work that a project has `kept` goes on with exactly the choices that it had. `reopen_plan` brings back its plan.
        """
        self.cached, self.city = cached, cached.city
        self.shown: Result | None = None
        self.setup: Setup = first_setup(cached.city, earlier.setup if earlier else None)
        if earlier and is_national(self.city) and not is_national(earlier.city):
            self.change(population=None)  # it was that of one market
        self.product_rows: list[ProductRow] = earlier.product_rows if earlier else []
        before = kept or earlier
        self.brief_doubts: tuple[Doubt, ...] = before.brief_doubts if before else ()
        self.accepted: tuple[str, ...] = before.accepted if before else ()
        self.unmended: Unmended | None = kept.unmended if kept else None
        self.news: list[str] = list(before.news) if before else []
        self.left_cover: Cover | None = before.left_cover if before else None
        self.asks: dict[str, float] = dict(before.asks) if before else {}
        self._haggling: Haggling | None = None
        self.highlighted: list[str] | None = None
        self.panel: str | None = None
        self.previous: Result | None = None
        self.job: Job[Result] | None = None
        self.jobs: dict[str, tuple[Setup, Job[Any]]] = {}
        self._job_setup: Setup | None = None
        self._replaced: tuple[Setup, list[ProductRow], Setup] | None = None
        self._plans: OrderedDict[Setup, Result] = OrderedDict()
        self._ready: tuple[Product, ...] = ()
        self._left_settings: ExposureSettings | None = None
        self._task: Callable[[Progress], Iterator[Result]] | None = None
        self._interrupted = False
        self._ruled: tuple[set[str], tuple[SavedFace, ...]] = set(), ()
        self._kept_plan: tuple[PlanAnalysis, KeptPlan] | None = None
        if kept:
            self.setup, self.product_rows, self._left_settings = kept.setup, list(kept.product_rows), kept.left_settings
            self._ready = kept.setup.products if kept.ready_products else ()
        elif earlier and revised:
            self._ready, self._left_settings = earlier._ready, earlier._left_settings
            self.change(exposure=replace(self.setup.exposure, same_people=earlier.setup.exposure.same_people))
        elif earlier is None or earlier.has_ready_products:
            self._take_ready_products()

    def follow(self, now: NewIds, plan: Unmended | None = None, more_news: Sequence[str] = ()) -> None:
        """Put the rules, and a `plan` that is to be mended, on the ids that their faces have in this city."""
        self.setup, news = rules_following(self.setup, now, self.city.panels)
        self.news = [*(each for each in self.news if not each.startswith(MENDED)), *news, *more_news]
        self.unmended = plan and plan.following(now)
        self.asks = {id_now: price for face, price in self.asks.items() if (id_now := now.get(face))}

    def follow_stored(self, kept: KeptWork) -> None:
        """For stored work whose files are other ones now, or are read differently."""
        now = ids_now(kept.faces, self.city.panels)
        if any(face != id_now for face, id_now in now.items()):
            self.change(locks=kept.setup.locks, exclusions=kept.setup.exclusions)
            self.follow(now)

    def _ruled_faces(self) -> tuple[SavedFace, ...]:
        """Remembered, since a project is packed at every change."""
        ids = {*(lock.billboard_id for lock in self.setup.locks), *self.setup.exclusions.panels, *self.asks}
        if ids != self._ruled[0]:
            self._ruled = ids, saved_faces(self.city.panels, ids)
        return self._ruled[1]

    @property
    def last_plan(self) -> Unmended | None:
        """The plan that a change of faces would have to mend."""
        result = self.last_final()
        return Unmended.of(result.analysis.plan) if result else self.unmended

    @property
    def haggling(self) -> Haggling | None:
        """For the finished plan. None while that is on its way, or is out of date."""
        result = self.last_final()
        if result is None or result.setup != self.setup:
            return None
        if self._haggling is None or self._haggling.analysis.plan.keys is not result.analysis.plan.keys:
            if "worth" in self.jobs:
                self.jobs.pop("worth")[1].stop()
            self._haggling = Haggling(result.analysis)
        return self._haggling

    def last_final(self) -> Result | None:
        """It may have finished while no page was open."""
        job = self.job
        results = (*(job.results[-1:] if job else ()), self.shown, self.previous)
        return next((each for each in results if each and each.stage == "final"), None)

    def reopen_plan(self, plan: KeptPlan, setup: Setup) -> None:
        """Show a stored plan as the answer to `setup`, with no solving."""
        analysis = plan.reopen(self.cached)
        rules = analysis.plan.problem  # its faces may have other ids now
        followed = replace(setup, locks=rules.locks, exclusions=rules.exclusions)
        if self.setup == setup:
            self.setup = followed
        result = Result(followed, analysis, "final")
        self._show(result)
        self._job_setup, self._kept_plan = followed, (analysis, plan)

    def kept(self, city: str) -> KeptWork:
        """This work as a project stores it, including a plan that finished while no page was open."""
        work = KeptWork(self.setup, tuple(self.product_rows), self.has_ready_products, self._left_settings)
        work = replace(
            work,
            brief_doubts=self.brief_doubts,
            accepted=self.accepted,
            news=tuple(self.news),
            left_cover=self.left_cover,
            asks=tuple(self.asks.items()),
            faces=self._ruled_faces(),
        )
        if (result := self.last_final()) is None:
            return replace(work, unmended=self.unmended)
        proven = result.proving.analysis
        if self._kept_plan is None or self._kept_plan[0] is not proven:
            self._kept_plan = proven, KeptPlan.of(city, proven)
        given = result.analysis.plan.solver not in SOLVERS
        return replace(work, plan=self._kept_plan[1], plan_setup=result.setup, given=given)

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
        if self.shown and self.shown.setup != self.setup:
            self.shown.proving.stop()
        if "places" in choices:
            self.setup = with_points_as_now(self.city, self.setup)

    def change_rules(self, **choices: Any) -> None:
        """Like `change`, but refuses locks and exclusions that cannot hold together."""
        setup = replace(self.setup, **choices)
        setup.problem(self.cached.exposure(setup))
        self.setup = setup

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

    @property
    def busy(self) -> bool:
        return self.job is not None and self.job.running

    def solve(self, again: bool = False) -> None:
        """Start a plan for the current choices, unless one is shown or on its way.

        With `again`, a plan that failed or that came from a file is replaced too.
        """
        if self.setup == self._job_setup and not again:
            if self._interrupted:
                self._start(self._task)
            return
        problem = self.problem()
        if kept := self._plans.get(self.setup):
            self._start(None)
            self._show(kept)
        elif self.unmended:
            self._start(partial(mend_stages, problem, self.setup, self.unmended))
        else:
            # A quick plan is too rough for the next one to start from.
            before = self.previous if self.shown and self.shown.stage == "quick" else self.shown
            self._start(partial(plan_stages, problem, self.setup, before, self.cached.kept.learnt(self.setup)))

    def adopt(self, analysis: PlanAnalysis, setup: Setup | None = None, bound: bool = False) -> None:
        """Make a plan from elsewhere the current one, with the choices that it was made for."""
        setup = setup or Setup.of(analysis.plan, analysis.options)
        with self.replacing():
            self.setup, self.product_rows = setup, [ProductRow.of(product) for product in setup.products]
        self._start(partial(check_stages, analysis.plan, setup, name=analysis.name, bound=bound))

    def collect(self, wait_s: float = 0) -> None:
        """Show the newest plan that the solve has made. If it has made none yet, wait a moment for one."""
        if self.job:
            self.job.wait(wait_s, results=1)
            if self.job.results:
                self._show(self.job.results[-1])

    def run(self, name: str, task: Callable[[Progress], Iterator[Any]]) -> None:
        """Start long work other than a solve, such as a sweep. It replaces the last job of that name."""
        if name in self.jobs:
            self.jobs[name][1].stop()
        self.jobs[name] = self.setup, Job(task)

    def close(self) -> None:
        """Stop all work. A plan that was on its way is started again by the next `solve`."""
        self._interrupted = self._interrupted or self.busy
        if self.shown:
            self.shown.proving.stop()
        for job in (self.job, *(job for _, job in self.jobs.values())):
            if job:
                job.stop()

    def _start(self, task: Callable[[Progress], Iterator[Result]] | None) -> None:
        self.collect()
        if self.job:
            self.job.stop()
        self.job, self._job_setup = Job(task) if task else None, self.setup
        self._task, self._interrupted = task, False

    def _show(self, result: Result) -> None:
        old = self.shown
        if (
            old
            and old.stage == "final"
            and (old.setup != result.setup or old.analysis.plan.keys is not result.analysis.plan.keys)
        ):
            self.previous = old
        self.shown = result
        if result.stage == "final" and self.unmended:
            self.unmended, self.news = None, [*self.news, *filter(None, [result.news])]
        # A plan from a file was not solved for its setup, so it is not remembered as that setup's answer.
        if result.stage == "final" and result.analysis.plan.solver == result.setup.solver:
            self._plans[result.setup] = result
            self._plans.move_to_end(result.setup)
            while len(self._plans) > _KEPT_PLANS:
                self._plans.popitem(last=False)
