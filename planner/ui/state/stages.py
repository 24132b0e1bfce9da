"""The stages in which the app gets a plan: a quick one to draw, the solver's, then its check on other people."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from planner.allocation.evaluation import evaluate
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.planning.on_sample import quick_solve
from planner.planning.pipeline import assess, make_plan, provisional_plan
from planner.planning.replanning import Learnt
from planner.planning.setup import Setup
from planner.solvers.contract import Progress
from planner.solvers.registry import DEFAULT_SOLVER, find_solver
from planner.ui.state.compiling import STEP, await_compiling
from planner.ui.state.following import Unmended
from planner.ui.state.proving import Proving

_QUICK = ("celf", "pdg", "topk", "random")


@dataclass(frozen=True)
class Result:
    setup: Setup
    analysis: PlanAnalysis
    stage: Literal["quick", "unchecked", "final"]
    news: str = ""

    @cached_property
    def proving(self) -> Proving:
        return Proving(self.analysis)


def plan_stages(
    problem: Problem, setup: Setup, before: Result | None, learnt: Learnt | None, progress: Progress
) -> Iterator[Result]:
    """Each stage's plan in turn. After an edit, both the quick plan and the solver start from the plan `before`."""
    return _stages(problem, setup, _to_edit(before, problem, setup), progress, learnt)


def mend_stages(problem: Problem, setup: Setup, unmended: Unmended, progress: Progress) -> Iterator[Result]:
    """The same, starting from what is left of a plan whose faces have changed. The last stage says what came of it."""
    try:
        last = replace(evaluate(problem, *problem.resolve(unmended.lines)[:2]), solver=setup.solver)
    except InputError:  # its products or its hours have gone too
        last = None
    for result in _stages(problem, setup, last, progress):
        yield replace(result, news=unmended.outcome(result.analysis.plan)) if result.stage == "final" else result


def _stages(
    problem: Problem, setup: Setup, last: Plan | None, progress: Progress, learnt: Learnt | None = None
) -> Iterator[Result]:
    options = replace(setup.options, progress=progress)
    find_solver(setup.solver, setup.sharing)
    progress(0, "Choosing slots" if last else STEP)
    await_compiling("quick", progress)
    if quick := _quick_plan(problem, setup, last):
        yield _result(setup, quick, "quick")
    if setup.solver == DEFAULT_SOLVER:
        await_compiling("best", progress)
    progress(0, "Looking for a cheaper plan")
    yield from check_stages(
        make_plan(problem, setup.solver, options, setup.robust, sensible=True, last=last, learnt=learnt),
        setup,
        progress,
    )


def check_stages(plan: Plan, setup: Setup, progress: Progress, name: str = "", bound: bool = False) -> Iterator[Result]:
    if bound or not plan.validated:
        yield _result(setup, plan, "unchecked", name)
    progress(0, "Proving how cheap a plan could be" if bound else "Estimating reach beyond the sample")
    yield _result(setup, assess(plan, replace(setup.options, progress=progress), True, bound), "final", name)


def _quick_plan(problem: Problem, setup: Setup, last: Plan | None) -> Plan | None:
    """A rough plan to show while the solver works. None where the solver's own would come about as soon."""
    if setup.aim == "balanced":  # mending aims at the demands, not at equal shares of them
        return quick_solve(problem, setup.options)
    if last:
        # The other solvers do not start from the last plan, so mending it would foretell nothing.
        return provisional_plan(problem, setup.options, last) if setup.solver == DEFAULT_SOLVER else None
    return quick_solve(problem, setup.options) if setup.robust or setup.solver not in _QUICK else None


def _to_edit(before: Result | None, problem: Problem, setup: Setup) -> Plan | None:
    """The plan to start from, if any. A new solver, seed or time limit, or no change at all, asks for a fresh one."""
    if before is None or before.setup == setup:
        return None
    plan, old = before.analysis.plan, before.setup
    same_search = (plan.solver, old.options, old.robust, old.aim) == (
        setup.solver,
        setup.options,
        setup.robust,
        setup.aim,
    )
    return plan if same_search and plan.problem.exposure is problem.exposure else None


def _result(setup: Setup, plan: Plan, stage: Literal["quick", "unchecked", "final"], name: str = "") -> Result:
    analysis = PlanAnalysis(plan, setup.options, name)
    # Worked out here, so that the page never waits for them.
    _ = analysis.measures, analysis.total, [part.total for part in analysis.markets]
    if stage == "final":
        _ = analysis.remarks
    return Result(setup, analysis, stage)
