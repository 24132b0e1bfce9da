"""The paper's methods on the real New York data: the tables of docs/methods/paper.md."""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path

from benchmarks.common import CASES, Case, parser_with_data, print_markdown, real_city, real_problem
from planner.analysis.plan_analysis import PlanAnalysis
from planner.cli.compare import FIGURE_HEADERS, figure_cells
from planner.experiments.comparison import figures, timed_solve
from planner.experiments.sweep import PAPER_GRID, SWEEP_OPTIONS, Sweep, run_sweep
from planner.model.plan import Plan
from planner.model.problem import Sharing
from planner.model.settings import ExposureSettings
from planner.outputs.csv_files import plan_csv
from planner.solvers.contract import Options
from planner.solvers.registry import solvers_for
from planner.storage.city_folder import load_city

# The paper's New York table: satisfied products of 100, and seconds.
PAPER = {
    "random (disjoint)": (74, 4),
    "topk (disjoint)": (82, 8),
    "ra (disjoint)": (64, 2657),
    "celf (disjoint)": (85, 1652),
    "celf (common)": (95, 4894),
    "bca (common)": (100, 67_588),
    "pdg (disjoint)": (98, 752),
}
SHARINGS: tuple[Sharing, ...] = ("disjoint", "common")


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--sweeps", action="store_true", help="run the paper's experiments instead")
    parser.add_argument("--check", type=Path, metavar="SCRIPT", help="instead, have this script recompute every plan")
    arguments = parser.parse_args()
    real_city(arguments.data)  # says so if the data is absent, before any table is begun
    if arguments.check:
        check(arguments.data, arguments.check)
    elif arguments.sweeps:
        sweeps(arguments.data)
    else:
        methods(arguments.data)


def methods(folder: Path) -> None:
    plans = {
        f"{solver} ({sharing})": [timed_solve(real_problem(folder, case, sharing), solver, Options()) for case in CASES]
        for solver, sharing in Sweep().methods
    }
    largest = {method: figures(each[-1]) | {"products": CASES[-1][1]} for method, each in plans.items()}
    print_markdown(
        ["Method", *FIGURE_HEADERS, "Paper: satisfied", "Paper: seconds"],
        (
            [f"`{method}`", *figure_cells(row, ""), *(f"{n:,}" for n in PAPER[method])]
            for method, row in largest.items()
        ),
    )
    print()
    rows = [[f"`{method}`", *map(_cost, each)] for method, each in plans.items()]
    print_markdown(["Method", *map(_title, CASES)], rows)


def sweeps(folder: Path) -> None:
    city, started = load_city("new-york").city, time.perf_counter()
    cells: dict[str, list[str]] = {}
    for point in run_sweep(city, ExposureSettings(), Sweep()):
        cells.setdefault(f"`{point.method}`", []).append(f"{point.satisfied}; {point.cost / 1e6:.2f}")
    seconds = time.perf_counter() - started
    print_markdown(["Method", *(f"α = {alpha:.0%}" for alpha in PAPER_GRID["alpha"])], _labelled(cells))
    print(f"\nThe default sweep took {seconds:.0f} s.\n")

    panels, products, minutes = CASES[-1]
    city, settings = real_city(folder, panels), ExposureSettings(slot_minutes=minutes)
    cells = {}
    for sweep in (Sweep(values=(1,), products=products, demands=kind) for kind in ("paper", "attainable")):
        for point in run_sweep(city, settings, sweep):
            cells[f"`{point.method}`, {sweep.demands}"] = figure_cells(asdict(point), "")
    print_markdown(["Method, demands", *FIGURE_HEADERS], _labelled(cells))


def check(folder: Path, script: Path) -> None:
    """The script takes the options of `planner evaluate`, and prints a plan's figures and `faults` as JSON."""
    rows = []
    for case in CASES:
        problems = (real_problem(folder, case, sharing) for sharing in SHARINGS)
        plans = [timed_solve(each, solver, SWEEP_OPTIONS) for each in problems for solver in solvers_for(each.sharing)]
        wrong = [f"{plan.solver} ({plan.problem.sharing})" for plan in plans if not _agrees(plan, folder, case, script)]
        rows.append([_title(case), len(plans), ", ".join(wrong) or "none"])
    print_markdown(["Case", "Plans recomputed", "Disagreements"], rows)
    sys.exit(any(row[-1] != "none" for row in rows))


def _agrees(plan: Plan, folder: Path, case: Case, script: Path) -> bool:
    panels, products, minutes = case
    files = {"trajectories": "checkins.csv.gz", "people": "people.csv", "billboards": panels}
    flags = [f"--{flag}={folder / name}" for flag, name in (files | {"products": f"products-{products}.csv"}).items()]
    flags += [f"--timezone={plan.problem.city.timezone}", f"--slot-minutes={minutes}"]
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch) / "plan.csv").write_bytes(plan_csv(PlanAnalysis(plan)))
        run = subprocess.run([sys.executable, script, *flags, f"--plan={path}"], stdout=subprocess.PIPE, check=False)
    if run.returncode:
        return False
    theirs = json.loads(run.stdout)
    pairs = [(plan.cost, theirs["cost"]), (plan.slots, theirs["slots"]), (plan.satisfied, theirs["satisfied"])]
    pairs += [(one.influence, other["influence"]) for one, other in zip(plan.products, theirs["products"], strict=True)]
    return all(math.isclose(*pair, rel_tol=1e-9, abs_tol=1e-9) for pair in pairs)


def _title(case: Case) -> str:
    return f"{case[1]} products, {case[2]} min"


def _cost(plan: Plan) -> str:
    return f"{plan.cost:,.0f}" + ("" if plan.complete else f" ({len(plan.products) - plan.satisfied} short)")


def _labelled(cells: Mapping[str, list[str]]) -> Iterator[list[str]]:
    return ([label, *row] for label, row in cells.items())


if __name__ == "__main__":
    main()
