"""Run a solver on a Problem."""

import time
from dataclasses import replace

from planner.allocation.evaluation import evaluate
from planner.allocation.reduction import reduce
from planner.model.plan import Plan
from planner.model.problem import Problem
from planner.solvers.contract import Options
from planner.solvers.registry import find_solver, warm_up


def solve(problem: Problem, solver: str, options: Options) -> Plan:
    method = find_solver(solver, problem.sharing)
    warm_up(solver, problem.sharing)
    started = time.perf_counter()
    reduction = reduce(problem)
    outcome = method.run(reduction.instance, options)
    plan = evaluate(problem, *reduction.buy(outcome.owner))
    bound = None if outcome.lower_bound is None else outcome.lower_bound + reduction.locked_cost
    seconds = {"solve": time.perf_counter() - started}
    return replace(plan, solver=solver, lower_bound=bound, notes=outcome.notes, seconds=seconds)
