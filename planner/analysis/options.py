"""Plans for several budgets, to offer side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.analysis.pitch import MOST_OPTIONS
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.model.problem import Problem
from planner.model.words import money
from planner.planning.pipeline import finished_plan
from planner.solvers.contract import Options


def problems_for(problem: Problem, budgets: Sequence[float]) -> list[Problem]:
    """Each spends its budget in balance. They are all checked before any is planned."""
    if len(set(budgets)) > MOST_OPTIONS:
        raise InputError(f"There are {len(set(budgets))} budgets, and {MOST_OPTIONS} options is the most.")
    return [replace(problem, budget=float(budget), aim="balanced") for budget in sorted(set(budgets))]


def plans_for(
    problems: Sequence[Problem], solver: str, options: Options, robust: bool, expected: bool
) -> Iterator[PlanAnalysis]:
    """Each is named after its budget."""
    for number, problem in enumerate(problems):
        name = f"Budget {money(problem.total_budget, problem.city.currency)}"
        own = options.stage(number / len(problems), (number + 1) / len(problems), name)
        plan = finished_plan(problem, solver, own, robust, expected, sensible=True)
        yield PlanAnalysis(plan, replace(options, progress=None), name)
