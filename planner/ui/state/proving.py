"""Going on with a plan's proof while the planner reads it. The plan on screen is never swapped."""

import copy
from collections.abc import Iterator
from dataclasses import replace

from planner import home
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.plan import Plan
from planner.planning.further import TURNS, can_go_further, is_better, searched_further, with_best_proof
from planner.solvers.contract import Progress
from planner.ui.state.job import Job

_USUAL_S = 60


class Proving:
    """`analysis` is the plan's, with the best proof so far. `better` is a plan to offer in its place."""

    def __init__(self, analysis: PlanAnalysis) -> None:
        self.analysis = analysis
        self.better: Plan | None = None
        self._job: Job[None] | None = None
        self._turns = list(TURNS)

    @property
    def pending(self) -> bool:
        """Whether it is under way, or waits for the cores."""
        if not self._turns or not home.setting(home.PROOF_VARIABLE, _USUAL_S) or (self._job and self._job.error):
            return False
        return can_go_further(self.analysis.plan)

    def go_on(self) -> None:
        """Start, or start again after it gave way, if the server has no other work."""
        if self.pending and not (self._job and self._job.running):
            self._job = Job.if_idle(self._search) or self._job

    def stop(self) -> None:
        if self._job:
            self._job.stop()

    def _search(self, progress: Progress) -> Iterator[None]:
        while self.pending:
            plan, seconds = self.analysis.plan, self._turns[0] * home.setting(home.PROOF_VARIABLE, _USUAL_S)
            found = searched_further(plan, replace(self.analysis.options, progress=progress), seconds)
            proven = copy.copy(self.analysis)  # with all that has been worked out of it
            object.__setattr__(proven, "plan", with_best_proof(plan, found))
            best = found if is_better(found, self.better or plan) else self.better
            self.analysis, self.better = proven, best and with_best_proof(best, proven.plan)
            del self._turns[0]
            yield
