"""What each stage of `best` earns: a case is planned with every stage, and again with one left out."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import planner
from benchmarks.best import bundled_problem, greedy
from benchmarks.common import CASES, parser_with_data, print_markdown, real_city, real_problem
from benchmarks.proof import campaign, copied, four_weeks
from planner.allocation.reduction import reduce
from planner.solvers.best import rounds
from planner.solvers.best.bound.tuning import BRANCHING
from planner.solvers.best.solution import solution_of
from planner.solvers.contract import Instance, Options
from planner.solvers.registry import warm_up

_BEST = "planner.solvers.best."
# For each stage, what is replaced to leave it out, and by what.
_WITHOUT: dict[str, tuple[str, object]] = {
    "Closing trades": ("search.anneal.exchange", lambda instance, owner, *_: owner),
    "Hints from the proof": ("bound.prover.Prover.favoured", lambda _: []),
    "Mean field": ("search.mean_field.suits", lambda *_: False),
    "Triage": ("rounds.triage", lambda instance, best, *_: (best, instance.product_of)),
    "Quick bound": ("bound.tangents.Tangents.fits", lambda _: False),
    "Thorough bound": ("bound.pricing.EntryPricing.work_to_settle", lambda *_: float("inf")),
    "Branching": ("bound.prover.Prover._branches", False),
    "Depth-first trees": ("bound.branching.forest.BRANCHING", BRANCHING._replace(few=0)),
    "New rents": ("bound.branching.forest.Forest._reprice", lambda _: False),
}


def main() -> None:
    given = parser_with_data(__doc__).parse_args()
    warm_up("best", "disjoint")
    print_markdown(("Case", "Limit, s", "Left out", "Satisfied", "Cost", "Lower bound"), rows(given.data))


def rows(folder: Path) -> Iterator[list[object]]:
    cases: list[tuple[str, Callable[[], Instance], float | None, tuple[str, ...]]] = [
        ("Bundled New York", lambda: reduce(bundled_problem("new-york")).instance, None, ("Thorough bound",)),
        ("Campaign, 20 products", lambda: campaign(folder, 20), None, ("Hints from the proof",)),
        ("Half the budget", lambda: _half_budget(folder), None, ("Triage",)),
        ("216,600 people", lambda: _large(folder), None, ("Mean field", "Quick bound")),
        ("Hours, 100 products", lambda: reduce(real_problem(folder, CASES[2])).instance, None, ("Closing trades",)),
        ("Whole faces, 5 products", lambda: _faces(folder, 5), 15, ("Branching", "New rents")),
        ("Whole faces, 20 products", lambda: _faces(folder, 20), 15, ("Branching", "Depth-first trees")),
    ]
    for title, build, limit_s, stages in cases:
        instance = build()
        for stage in ("", *stages):
            with _without(stage):
                outcome = rounds.solve(instance, Options(time_limit_s=limit_s))
            plan = solution_of(instance, outcome.owner)
            yield [title, limit_s or "none", stage, plan.rank[0], f"{plan.cost:,.0f}", f"{outcome.lower_bound:,.0f}"]


def _without(stage: str) -> AbstractContextManager[object]:
    if not stage:
        return nullcontext()
    target, stand_in = _WITHOUT[stage]
    return patch(_BEST + target, stand_in)


def _half_budget(folder: Path) -> Instance:
    free = reduce(real_problem(folder, CASES[1])).instance
    return free._replace(total_budget=greedy(free).cost / 2)


def _large(folder: Path) -> Instance:
    city = copied(four_weeks(folder, "panels.csv"))
    return reduce(planner.build_problem(city, planner.read_products(folder / "brief-20.csv"))).instance


def _faces(folder: Path, count: int) -> Instance:
    products = [replace(each, demand="30%") for each in planner.read_products(folder / f"products-{count}.csv")]
    return reduce(planner.build_problem(real_city(folder), products, slot_minutes=1440, chances="pass")).instance


if __name__ == "__main__":
    main()
