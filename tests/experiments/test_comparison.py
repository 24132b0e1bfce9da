import math
from dataclasses import replace

import numpy as np
import pytest

from planner.allocation.evaluation import evaluate
from planner.experiments.comparison import COLUMNS, compare, comparison_table
from planner.model.errors import InputError
from planner.model.product import Product
from planner.planning.on_sample import solve
from planner.solvers.contract import Options
from tests.support import problem_of, random_problem


def buying(slots, demand=2, **fields):
    """A plan of so many slots, each of which costs 1 and reaches one more person."""
    problem = problem_of(np.eye(4), [""] * 4, [Product("Tea", demand)], **fields)
    return evaluate(problem, problem.exposure.keys[:slots], np.zeros(slots, dtype=np.int32))


def verdicts(**plans):
    table = comparison_table(plans)
    return list(zip(table["plan"], table["verdict"], strict=True))


def test_each_solver_runs_once_and_gives_the_plan_that_it_gives_alone():
    problem, reports = random_problem(0), []
    options = Options(seed=3, samples=5, progress=lambda *report: reports.append(report))
    plans = list(compare(problem, ["random", "ra", "random", "pdg"], options))
    assert [plan.solver for plan in plans] == ["random", "ra", "pdg"]
    assert [plan.cost for plan in plans] == [solve(problem, p.solver, Options(seed=3, samples=5)).cost for p in plans]
    assert [done for done, _ in reports] == sorted(done for done, _ in reports)
    assert (1 / 3, "ra: Order 1 of 5") in reports


@pytest.mark.parametrize(
    ("solvers", "message"),
    [([], "at least one"), (["pdg", "celff"], "Did you mean celf"), (["pdg", "bca"], "These do")],
)
def test_a_bad_choice_is_refused_before_anything_runs(solvers, message):
    with pytest.raises(InputError, match=message):
        compare(random_problem(0), solvers, Options())


def test_cancelling_keeps_the_plans_that_had_finished():
    def progress(_, step):
        if step.startswith("topk"):
            raise InterruptedError

    plans = compare(random_problem(0), ["pdg", "topk"], Options(progress=progress))
    assert next(plans).solver == "pdg"
    with pytest.raises(InterruptedError):
        next(plans)


def test_a_cheap_plan_that_misses_a_demand_has_not_won():
    assert verdicts(cheap=buying(1), dear=buying(3), right=buying(2)) == [
        ("right", "Best: meets every demand at the lowest cost"),
        ("dear", "Meets every demand, for 50.0% more"),
        ("cheap", "Cheaper, but misses 1 of 1 demands"),
    ]


def test_no_plan_is_called_best_when_all_miss():
    assert verdicts(far=buying(1, 4), near=buying(3, 4)) == [
        ("near", "Closest, but misses 1 of 1 demands"),
        ("far", "Misses 1 of 1 demands"),
    ]


def test_a_plan_that_breaks_a_limit_comes_last():
    assert verdicts(over=buying(2, budget=1), short=buying(1))[1] == (
        "over",
        "Breaks a limit or a rule; meets every demand",
    )


def test_costs_are_not_compared_across_different_demands():
    assert verdicts(small=buying(1, 1), large=buying(3, 3))[1][1].startswith("Made for other data, demands or sharing")


def test_the_table_holds_the_papers_five_figures():
    table = comparison_table({"timed": replace(buying(2), seconds={"solve": 1.5}), "given": buying(3)})
    assert table.iloc[0, :8].tolist() == ["timed", 2, 2, 2, 1, 1.5, 1, True]
    assert math.isnan(table["seconds"][1])
    assert tuple(comparison_table({})) == COLUMNS
