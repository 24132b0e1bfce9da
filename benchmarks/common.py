"""What the benchmarks share: the real New York data, timing and Markdown tables."""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

from planner.exposure.build import build_exposure
from planner.inputs.brief.products import read_products
from planner.inputs.city import read_city
from planner.inputs.read_options import ReadOptions
from planner.model.city import City
from planner.model.problem import Problem, Sharing
from planner.model.settings import ExposureSettings
from planner.solvers.best.solution import Solution

# The panels file, the number of products and the slot minutes. The last has the paper's 1,031,040 slots.
Case = tuple[str, int, int]
CASES: tuple[Case, ...] = (
    ("panels.csv", 5, 60),
    ("panels.csv", 20, 60),
    ("panels.csv", 100, 60),
    ("panels-716.csv", 100, 1),
)


def parser_with_data(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help="the folder of real New York files")
    return parser


@cache
def real_city(folder: Path, panels: str = "panels.csv") -> City:
    if not (folder / "checkins.csv.gz").is_file():
        sys.exit(f"The real New York data is absent from {folder}. docs/methods/benchmarks.md says what it must hold.")
    files = [folder / "checkins.csv.gz"], [folder / panels], [folder / "people.csv"]
    return read_city(*files, ReadOptions(timezone="America/New_York")).city


def real_problem(folder: Path, case: Case, sharing: Sharing = "disjoint") -> Problem:
    panels, products, minutes = case
    exposure = build_exposure(real_city(folder, panels), ExposureSettings(slot_minutes=minutes))
    return Problem(exposure, read_products(folder / f"products-{products}.csv")[0], sharing)


def cost_cell(solution: Solution) -> str:
    return f"{solution.cost:,.0f}" + ("" if solution.complete else " (short)")


def median_seconds(work: Callable[[], object], runs: int = 5) -> float:
    """After one run that is not counted, since it may compile."""
    work()
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def print_markdown(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come, so a long run shows its progress."""
    print(f"| {' | '.join(headers)} |\n|{'---|' * len(headers)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
