"""A visitor's work on one city: the plans that are made from their choices."""

from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.identity import SavedFace, ids_now, saved_faces
from planner.planning.setup import Setup
from planner.solvers.contract import Progress
from planner.solvers.registry import SOLVERS
from planner.ui.state.cached_city import CachedCity
from planner.ui.state.choices import Choices
from planner.ui.state.following import MENDED, NewIds, Unmended, rules_following
from planner.ui.state.haggling import Haggling
from planner.ui.state.job import Job
from planner.ui.state.product_rows import ProductRow
from planner.ui.state.snapshot import KeptPlan, KeptWork
from planner.ui.state.stages import Result, check_stages, mend_stages, plan_stages

_KEPT_PLANS = 8


class CityWork(Choices):
    """`shown` is the plan on the Plan page. `previous` is the last finished plan from before the latest change."""

    def __init__(
        self, cached: CachedCity, earlier: "CityWork | None" = None, kept: KeptWork | None = None, revised: bool = False
    ) -> None:
        """For work that a project has `kept`, `reopen_plan` brings back its plan."""
        self.shown: Result | None = None
        super().__init__(cached, earlier, kept, revised)
        before = kept or earlier
        self.unmended: Unmended | None = kept.unmended if kept else None
        self.news: list[str] = list(before.news) if before else []
        self.asks: dict[str, float] = dict(before.asks) if before else {}
        self._haggling: Haggling | None = None
        self.highlighted: list[str] | None = None
        self.panel: str | None = None
        self.previous: Result | None = None
        self.job: Job[Result] | None = None
        self.jobs: dict[str, tuple[Setup, Job[Any]]] = {}
        self._job_setup: Setup | None = None
        self._plans: OrderedDict[Setup, Result] = OrderedDict()
        self._task: Callable[[Progress], Iterator[Result]] | None = None
        self._interrupted = False
        self._ruled: tuple[set[str], tuple[SavedFace, ...]] = set(), ()
        self._kept_plan: tuple[PlanAnalysis, KeptPlan] | None = None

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

    def change(self, **choices: Any) -> None:
        super().change(**choices)
        if self.shown and self.shown.setup != self.setup:
            self.shown.proving.stop()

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
