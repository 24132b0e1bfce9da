"""Several solvers on one problem, and plans side by side."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from planner.model.errors import InputError
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.planning.on_sample import solve
from planner.solvers.contract import Options
from planner.solvers.registry import find_solver, warm_up

COLUMNS = ("plan", "influence", "cost", "slots", "satisfied", "seconds", "products", "complete", "verdict")


def compare(problem: Problem, solvers: Sequence[str], options: Options) -> Iterator[Plan]:
    """Each solver's plan, as it ends. The names are checked at once, and a time limit applies to each solver."""
    names = [find_solver(name, problem.sharing).name for name in dict.fromkeys(solvers)]
    if not names:
        raise InputError("There are no solvers to compare. Choose at least one.")
    return (
        timed_solve(problem, name, options.stage(number / len(names), (number + 1) / len(names), name, detailed=True))
        for number, name in enumerate(names)
    )


def timed_solve(problem: Problem, solver: str, options: Options) -> Plan:
    """A plan whose seconds can be set beside another solver's, since they leave out compiling."""
    warm_up(solver, problem.sharing)
    return solve(problem, solver, options)


def comparison_table(plans: Mapping[str, Plan]) -> pd.DataFrame:
    """A row for each named plan, best first: the paper's five figures, whether it is `complete`, and a verdict.

    Meeting demands comes before cost (see `Plan.rank`), and a plan that breaks a limit or a rule comes last.
    `influence` is summed over the products, and `seconds` is NaN for a plan that was not timed.
    """
    ranked = sorted(plans.items(), key=lambda item: (not item[1].violations, item[1].rank), reverse=True)
    rows = [
        {"plan": name, **figures(plan), "products": len(plan.products), "complete": plan.complete}
        | {"verdict": _verdict(plan, best=ranked[0][1])}
        for name, plan in ranked
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def figures(plan: Plan) -> dict[str, float]:
    """The five columns of the paper's table."""
    return {
        "influence": sum(result.influence for result in plan.products),
        "cost": plan.cost,
        "slots": plan.slots,
        "satisfied": plan.satisfied,
        "seconds": plan.seconds.get("solve", np.nan),
    }


def _verdict(plan: Plan, best: Plan) -> str:
    misses = f"misses {len(plan.products) - plan.satisfied:,} of {len(plan.products):,} demands"
    outcome = "meets every demand" if plan.complete else misses
    if plan.violations:
        return f"Breaks a limit or a rule; {outcome}"
    if not _same_brief(plan.problem, best.problem):
        return f"Made for other data, demands or sharing; {outcome}"
    if plan.problem.aim == "balanced":
        lowest = f"every product gets {plan.share or 0:.1%} of its demand or more"
        return f"Best: {lowest}" if plan.rank == best.rank else lowest.capitalize()
    if plan.rank == best.rank:
        return f"Best: {outcome} at the lowest cost" if plan.complete else f"Closest, but {outcome}"
    if not plan.complete:
        return f"Cheaper, but {outcome}" if plan.cost < best.cost and best.complete else outcome.capitalize()
    if best.cost == 0:
        return "Meets every demand, but is not free"
    extra = plan.cost / best.cost - 1
    return f"Meets every demand, for {f'{extra:,.1%}' if extra >= 0.001 else 'under 0.1%'} more"


def _same_brief(one: Problem, other: Problem) -> bool:
    """Whether costs and demands met mean the same in both. Budgets, locks and exclusions are a planner's choices."""

    def brief(problem: Problem) -> tuple[object, ...]:
        goals = problem.goals
        audiences = (problem.products[product].audience for product in goals.product)
        wanted = sorted(zip(audiences, goals.additive.tolist(), goals.wanted.tolist(), strict=True))
        return problem.city.digest, problem.exposure.settings, problem.sharing, problem.aim, wanted

    return one is other or brief(one) == brief(other)
