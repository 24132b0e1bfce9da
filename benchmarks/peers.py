"""Our solvers beside submodlib's lazy greedy and HiGHS, on the real New York data: see docs/methods/best.md."""

import sys
import time
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, eye_array

import planner
from benchmarks.best import greedy
from benchmarks.common import CASES, cost_cell, median_seconds, parser_with_data, print_markdown, real_problem
from planner.allocation.reduction import reduce
from planner.model.arrays import Floats, Ints
from planner.solvers.best import rounds as best
from planner.solvers.best.bound.closure import hazard_of
from planner.solvers.best.effort import Effort
from planner.solvers.best.shortlist import shortlist_of
from planner.solvers.best.solution import filled, solution_of
from planner.solvers.contract import UNSOLD, Instance, Options
from planner.solvers.coverage import coverage_of
from planner.solvers.paper import pdg
from planner.solvers.registry import warm_up

SLOTS_TO_PICK = 200
# Where reach is interpolated, as sums of −ln(1 − p).
KNOTS = np.array([0, 0.35, 0.7, 1.1, 1.6, 2.3, 3.5])


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for HiGHS, and for best, on each case")
    parser.add_argument("--cases", type=int, nargs="*", choices=range(len(CASES)), default=range(len(CASES)))
    parser.add_argument("--trips", type=Path, help="the folder of trips and sites, on which HiGHS's model is exact")
    arguments = parser.parse_args()
    warm_up("best", "disjoint")
    if arguments.trips:
        headers = ["Products", "HiGHS", "Its bound", "Its seconds", "`best`", "Its bound", "Its seconds"]
        print_markdown(headers, exact_rows(arguments.trips, arguments.time_limit))
        print()
    if find_spec("submodlib") is None:
        sys.exit("submodlib is absent. Run: pip install -r benchmarks/requirements.txt")
    print_markdown(("Greedy", "Influence", "Set-up ms", "Selection ms", "Times ours"), greedy_rows(arguments.data))
    print()
    headers = ["Panels", "Products", "HiGHS", "HiGHS seconds", "`best`", "`best` seconds"]
    print_markdown(headers, (highs_row(arguments.data, case, arguments.time_limit) for case in arguments.cases))


def greedy_rows(folder: Path) -> Iterator[list[str]]:
    """One product for everyone, unit costs and a cap on the slots."""
    from submodlib import ProbabilisticSetCoverFunction

    whole, endless = reduce(real_problem(folder, CASES[0])).instance, np.full(1, np.inf)
    people = len(whole.value)
    product = np.ones((people, 1)), np.full(1, float(people)), np.zeros(1)
    limits = endless, np.full(1, float(SLOTS_TO_PICK)), np.inf
    instance = Instance(*whole[:3], np.ones(whole.slots), *product, *limits, False)

    started = time.perf_counter()
    peer = ProbabilisticSetCoverFunction(instance.slots, instance.matrix().toarray().tolist(), people)
    set_up_s = time.perf_counter() - started

    def theirs() -> Ints:
        owner = np.full(instance.slots, UNSOLD, np.int32)
        owner[[slot for slot, _ in peer.maximize(SLOTS_TO_PICK, "LazyGreedy", show_progress=False)]] = 0
        return owner

    def ours() -> Ints:
        return pdg.solve(instance, Options(unit_cost=True)).owner

    our_s = median_seconds(ours)
    for name, pick, before_s, took_s in (
        ("submodlib", theirs, set_up_s, median_seconds(theirs)),
        ("Ours", ours, 0, our_s),
    ):
        influence = coverage_of(instance, pick()).influence[0]
        yield [name, f"{influence:.1f}", f"{1e3 * before_s:,.0f}", f"{1e3 * took_s:.1f}", f"{took_s / our_s:.1f}"]


def highs_row(folder: Path, case: int, limit_s: float) -> list[object]:
    instance = reduce(real_problem(folder, CASES[case])).instance
    owner, _, highs_s = highs(instance, limit_s, KNOTS, -np.diff(np.exp(-KNOTS)) / np.diff(KNOTS))
    theirs = "no useful plan"
    if owner is not None:
        # The model's reach is not exact, so a plan is judged at its true influence and topped up where it is short.
        plan = filled(instance, owner, np.ones(instance.products, np.bool_), Effort(instance, Options()))
        # One that greedy beats says only that HiGHS could not get started on this model.
        if plan.rank > greedy(instance).rank:
            theirs = cost_cell(plan)
    started = time.perf_counter()
    ours = solution_of(instance, best.solve(instance, Options(time_limit_s=limit_s)).owner)
    return [*CASES[case][:2], theirs, f"{highs_s:.0f}", cost_cell(ours), f"{time.perf_counter() - started:.0f}"]


def exact_rows(folder: Path, limit_s: float) -> Iterator[list[object]]:
    """Every probability is 1, so one segment is exact. Trips that pass the same sites are merged for HiGHS."""
    city = planner.read_city(folder / "trajectories.csv.gz", folder / "billboards.csv", timezone="America/New_York")
    for count in (1, 3, 5):
        products = planner.read_products(folder / f"products-{count}.csv")
        instance = reduce(planner.build_problem(city, products, slot_minutes=1440)).instance
        owner, floor, highs_s = highs(merged(instance), limit_s, np.array([0.0, 1.0]), np.ones(1))
        theirs = "no plan" if owner is None else cost_cell(solution_of(instance, owner))
        started = time.perf_counter()
        outcome = best.solve(instance, Options(time_limit_s=limit_s))
        seconds = time.perf_counter() - started
        ours = cost_cell(solution_of(instance, outcome.owner)), f"{outcome.lower_bound:,.0f}", f"{seconds:.0f}"
        yield [count, theirs, f"{floor:,.0f}", f"{highs_s:.0f}", *ours]


def merged(instance: Instance) -> Instance:
    kinds, kind = np.unique(instance.matrix().toarray(), axis=1, return_inverse=True)
    matrix, value = csr_array(kinds), np.zeros((kinds.shape[1], instance.goals))
    np.add.at(value, kind, instance.value)
    return instance._replace(
        offsets=matrix.indptr.astype(np.int64), person=matrix.indices, probability=matrix.data, value=value
    )


def highs(instance: Instance, limit_s: float, knots: Floats, slopes: Floats) -> tuple[Ints | None, float, float]:
    """The plan of a linearised model, if HiGHS finds one, its bound, and the seconds it ran.

    A binary for each (slot, product) pair with any gain. Each (product, person) fills segments between the knots from
    its sum of `−ln(1 − p)`, and a segment gives reach at its slope.
    """
    alone = instance.matrix() @ instance.value
    pairs = shortlist_of(instance, [np.flatnonzero(column) for column in alone.T])
    count, cells, widths = len(pairs.slot), len(pairs.value), np.diff(knots)
    strength = csr_array((np.minimum(hazard_of(pairs.chance), knots[-1]), pairs.cell, pairs.starts), (count, cells))
    sold = csr_array((np.ones(count), (pairs.slot, np.arange(count))), (instance.slots, count))
    reached = csr_array((pairs.value[:, 0], (pairs.cell_owner, np.arange(cells))), (instance.products, cells))
    blocks: list[list[Any]] = [
        [-strength.T, *[eye_array(cells)] * len(widths)],
        [sold, *[None] * len(widths)],
        [None, *(-slope * reached for slope in slopes)],
    ]
    most = np.concatenate([np.zeros(cells), np.ones(instance.slots), instance.given - instance.demand])
    started = time.perf_counter()
    result = milp(
        np.append(instance.cost[pairs.slot], np.zeros(cells * len(widths))),
        integrality=np.repeat([1, 0], [count, cells * len(widths)]),
        bounds=Bounds(0, np.append(np.ones(count), np.repeat(widths, cells))),
        constraints=LinearConstraint(block_array(blocks), ub=most),
        options={"time_limit": limit_s},
    )
    seconds = time.perf_counter() - started
    if result.x is None:
        return None, 0.0, seconds
    owner, chosen = np.full(instance.slots, UNSOLD, np.int32), result.x[:count] > 0.5
    owner[pairs.slot[chosen]] = pairs.owner[chosen]
    return owner, result.mip_dual_bound or 0.0, seconds


if __name__ == "__main__":
    main()
