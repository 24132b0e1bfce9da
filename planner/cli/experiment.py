"""`planner experiment`."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Annotated

from typer import Option

from planner.cli.compare import FIGURE_HEADERS, Solvers, TableOut, figure_cells, items
from planner.cli.flags import Json
from planner.cli.flags.data import Data
from planner.cli.flags.model import Model
from planner.cli.flags.search import Search
from planner.cli.terminal import print_json, print_table, say, warn, working
from planner.experiments.generators import Audiences, Demands
from planner.experiments.sweep import SWEEP_OPTIONS, Costs, Point, Sweep, Varied, paper_grid, points_table, run_sweep
from planner.model.city import City
from planner.model.errors import InputError
from planner.model.problem import Sharing
from planner.model.settings import ExposureSettings
from planner.outputs.csv_files import table_csv
from planner.outputs.destination import check_destination, write_file
from planner.solvers.contract import Options, Progress
from planner.solvers.greedy import STOPPED


@dataclass(frozen=True)
class SweepSearch(Search):
    samples: Annotated[int, Option(help="ra: how many orders to try. The paper tries 500.")] = SWEEP_OPTIONS.samples


@dataclass(frozen=True)
class Design:
    """Everything that makes a Sweep."""

    search: SweepSearch
    vary: Annotated[Varied, Option(help="The setting to sweep.")] = Sweep.vary
    values: Annotated[list[str] | None, Option(metavar="N,...", help="As in 40%,80%. Default: the paper's.")] = None
    solver: Solvers = None
    sharing: Annotated[Sharing | None, Option(help="Default: bca common, celf both, the others disjoint.")] = None
    alpha: Annotated[str, Option(metavar="RATIO", help="Demand over supply, if not swept.")] = f"{Sweep.alpha:.0%}"
    product_count: Annotated[int, Option(help="How many products to generate, if not swept.")] = Sweep.products
    demands: Annotated[Demands, Option(help="Scaled to attainable reach, or by the paper's formula.")] = Sweep.demands
    costs: Annotated[Costs, Option(help="The paper's cost model, or the city's own prices.")] = Sweep.costs
    audiences: Annotated[Audiences, Option(help="An interest for each product, or everyone.")] = Sweep.audiences
    grid: Annotated[bool, Option("--grid", help="Sweep alpha for each of the paper's product counts.")] = False

    def sweeps(self) -> list[Sweep]:
        sweep = Sweep(
            vary=self.vary,
            values=tuple(_number("--values", text) for text in items(self.values)),
            solvers=tuple(items(self.solver)),
            sharing=self.sharing,
            alpha=_number("--alpha", self.alpha),
            products=self.product_count,
            demands=self.demands,
            costs=self.costs,
            audiences=self.audiences,
            options=self.search.options(),
        )
        return paper_grid(sweep) if self.grid else [sweep]


def experiment(data: Data, model: Model, design: Design, out: TableOut = None, json: Json = False) -> None:
    """Run one of the paper's sweeps, on generated products. Finished points are kept if you stop it."""
    sweeps, settings = design.sweeps(), model.settings()
    if out:
        check_destination(out, (".csv",))
    points: list[Point] = []
    try:
        with working("Loading the city") as progress:
            city = data.load()
            for point in _run(city, settings, sweeps, progress):
                points.append(point)
                if out:
                    # After every point, so that not even a killed process loses one.
                    write_file(out, table_csv(points_table(points)))
    except KeyboardInterrupt:
        planned = sum(len(sweep.grid) * len(sweep.methods) for sweep in sweeps)
        warn(f"Stopped. Points that had finished: {len(points)} of {planned}.")
        raise
    finally:
        if points and json:
            print_json([asdict(point) for point in points])
        elif points:
            _show(points, city.currency if points[0].costs == "city" else "", design.grid)


def _run(city: City, settings: ExposureSettings, sweeps: list[Sweep], progress: Progress | None) -> Iterator[Point]:
    for done, sweep in enumerate(sweeps):
        part = Options(progress=progress).part(done / len(sweeps), (done + 1) / len(sweeps))
        yield from run_sweep(city, settings, sweep, part.progress)


def _number(flag: str, text: str) -> float:
    try:
        return float(text.strip().removesuffix("%")) / (100 if text.strip().endswith("%") else 1)
    except ValueError:
        raise InputError(f"{flag} holds '{text}', which is not a number. Write it as in 0.8 or 80%.") from None


def _show(points: Sequence[Point], currency: str, grid: bool) -> None:
    rows = [[point.method, f"{point.value:g}", *figure_cells(asdict(point), currency)] for point in points]
    headers = ["Method", points[0].vary.capitalize(), *FIGURE_HEADERS]
    if grid:
        headers.insert(2, "Beta")
        for row, point in zip(rows, points, strict=True):
            row.insert(2, f"{point.beta:g}")
    print_table(headers, rows)
    if cut := sum(STOPPED in point.notes for point in points):
        say(f"Runs that the time limit cut short: {cut}. The notes of the CSV or the JSON say which.")
    say(points[0].caveats)
