"""The paper's experiments: generated products, one setting swept, every method at each value."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache
from typing import Any, Literal, get_args

import pandas as pd

from planner.experiments.comparison import figures, timed_solve
from planner.experiments.generators import Audiences, Demands, generate_products, with_paper_costs, without_periods
from planner.exposure.build import build_exposure
from planner.kinds.registry import kind_for
from planner.model.city import City
from planner.model.doubts import Answer
from planner.model.errors import InputError
from planner.model.exposure import Exposure
from planner.model.problem import Problem, Sharing
from planner.model.rate_card import check_one_period
from planner.model.settings import ExposureSettings, check_choice
from planner.solvers.contract import Options, Progress
from planner.solvers.registry import SOLVERS, find_solver, solvers_for

Varied = Literal["alpha", "products", "epsilon", "radius"]
Costs = Literal["paper", "city"]

PAPER_SOLVERS = ("random", "topk", "ra", "celf", "bca", "pdg")
PAPER_GRID: dict[Varied, tuple[float, ...]] = {
    "alpha": (0.4, 0.6, 0.8, 1.0, 1.2),
    "products": (5, 10, 20, 50, 100),
    "epsilon": (0.01, 0.05, 0.1, 0.15, 0.2),
    "radius": (25, 50, 100, 125, 150),
}
MOST_PRODUCTS = 1000
MOST_ALPHA = 10
# Fewer orders for `ra` than the paper's 500, which would take nine tenths of a sweep's time.
SWEEP_OPTIONS = Options(samples=25)


@dataclass(frozen=True)
class Sweep:
    """`vary` takes each of `values`, by default the paper's. All else is held, epsilon in `options` among it.

    `alpha` is total demand over supply, 1 for 100%. The paper's β is `alpha ÷ products`. No `solvers` means the
    paper's. With no `sharing` they run as in the paper: `bca` common, `celf` both ways and the others disjoint.
    """

    vary: Varied = "alpha"
    values: tuple[float, ...] = ()
    solvers: tuple[str, ...] = ()
    sharing: Sharing | None = None
    alpha: float = 1.0
    products: int = 20
    demands: Demands = "attainable"
    costs: Costs = "paper"
    audiences: Audiences = "interests"
    options: Options = SWEEP_OPTIONS

    def __post_init__(self) -> None:
        for name, kind in {"vary": Varied, "demands": Demands, "costs": Costs, "audiences": Audiences}.items():
            check_choice(name, getattr(self, name), get_args(kind))
        if self.sharing is not None:
            check_choice("sharing", self.sharing, get_args(Sharing))
        object.__setattr__(self, "values", tuple(dict.fromkeys(self.values)))
        object.__setattr__(self, "solvers", tuple(dict.fromkeys(self.solvers)))
        # Bad names and values are refused here and not half-way through a run.
        _ = self.methods, [self.at(value, ExposureSettings()) for value in self.grid]

    @property
    def grid(self) -> tuple[float, ...]:
        return self.values or PAPER_GRID[self.vary]

    @property
    def methods(self) -> list[tuple[str, Sharing]]:
        """The solver and the sharing of each run at a value."""
        if self.sharing:
            names = self.solvers or [name for name in PAPER_SOLVERS if name in solvers_for(self.sharing)]
            return [(find_solver(name, self.sharing).name, self.sharing) for name in names]
        methods: list[tuple[str, Sharing]] = []
        for name in self.solvers or PAPER_SOLVERS:
            sharing: Sharing = "common" if name in SOLVERS and name not in solvers_for("disjoint") else "disjoint"
            methods.append((find_solver(name, sharing).name, sharing))
            if name == "celf":
                methods.append((name, "common"))
        return methods

    def at(self, value: float, settings: ExposureSettings) -> tuple[float, int, Options, ExposureSettings]:
        """Alpha, the number of products, the options and the settings at one value."""
        alpha = value if self.vary == "alpha" else self.alpha
        products = value if self.vary == "products" else self.products
        if not 0 < alpha <= MOST_ALPHA:
            raise InputError(f"Alpha is {alpha:g}. Give a ratio above 0 and up to {MOST_ALPHA}, as in 0.8 for 80%.")
        if not (1 <= products <= MOST_PRODUCTS and products == math.floor(products)):
            raise InputError(f"The product count is {products:g}. Give a whole number from 1 to {MOST_PRODUCTS:,}.")
        options = replace(self.options, epsilon=value) if self.vary == "epsilon" else self.options
        return alpha, int(products), options, replace(settings, radius_m=value) if self.vary == "radius" else settings


@dataclass(frozen=True)
class Point:
    """One method at one value: the paper's five figures, and then the settings that gave them.

    `demand` and `influence` are summed over the products. `caveats` must show wherever the figures do.
    """

    vary: Varied
    value: float
    method: str
    influence: float
    cost: float
    slots: int
    satisfied: int
    seconds: float
    demand: float
    solver: str
    sharing: Sharing
    products: int
    alpha: float
    beta: float
    epsilon: float
    samples: int
    radius_m: float
    slot_minutes: int
    demands: Demands
    costs: Costs
    audiences: Audiences
    seed: int
    city: str
    notes: str
    caveats: str


def run_sweep(
    city: City, settings: ExposureSettings, sweep: Sweep, progress: Progress | None = None
) -> Iterator[Point]:
    """Each point as it ends. To stop, leave the loop or raise from `progress`.

    A radius that the city cannot serve does not cost the other values: its InputError comes after their points.
    """
    if not kind_for(city, settings).has_hours:
        raise InputError(
            "The paper's experiments sell single hours, and a grid alone does not say who passes at which hour. "
            "Give trajectories too, or put the billboards on a city's people."
        )
    if sweep.costs == "city":
        check_one_period(city.panels, Answer("Use the paper's costs", "costs", "paper"))

    @lru_cache(maxsize=1)
    def exposure_with(settings: ExposureSettings) -> Exposure:
        if sweep.costs == "city":
            return build_exposure(city, settings)
        return with_paper_costs(build_exposure(without_periods(city), settings))

    methods, refusal = sweep.methods, None
    for row, value in enumerate(sweep.grid):
        alpha, count, options, settings_here = sweep.at(value, settings)
        options, label = replace(options, progress=progress or options.progress), f"{sweep.vary} {value:g}"
        options.report(row / len(sweep.grid), f"{label}: Generating products")
        try:
            exposure = exposure_with(settings_here)
        except InputError as error:
            if sweep.vary != "radius":
                raise
            refusal = refusal or error
            continue
        products = generate_products(exposure, count, alpha, sweep.demands, sweep.audiences, options.seed)
        for column, (solver, sharing) in enumerate(methods):
            method, problem = f"{solver} ({sharing})", Problem(exposure, products, sharing)
            done, runs = row * len(methods) + column, len(sweep.grid) * len(methods)
            stage = options.stage(done / runs, (done + 1) / runs, f"{label}, {method}", detailed=True)
            plan = timed_solve(problem, solver, stage)
            measured: dict[str, Any] = figures(plan)
            yield Point(
                vary=sweep.vary,
                value=value,
                method=method,
                **measured,
                demand=float(problem.demands.sum()),
                solver=solver,
                sharing=sharing,
                products=count,
                alpha=alpha,
                beta=alpha / count,
                epsilon=options.epsilon,
                samples=options.samples,
                radius_m=settings_here.radius_m,
                slot_minutes=settings.slot_minutes,
                demands=sweep.demands,
                costs=sweep.costs if city.panels.priced else "paper",
                audiences=sweep.audiences if products[0].audience else "everyone",
                seed=options.seed,
                city=city.name,
                notes=" ".join(plan.notes),
                caveats=" ".join((*exposure.city.caveats, "Products, demands and budgets are generated.")),
            )
    if refusal:
        raise refusal


def paper_grid(sweep: Sweep) -> list[Sweep]:
    """The paper's grid of α against β: this sweep of alpha, once for each of the paper's numbers of products."""
    if sweep.vary != "alpha":
        raise InputError(f"The grid sweeps alpha for each number of products, so it cannot vary {sweep.vary} too.")
    return [replace(sweep, products=int(count)) for count in PAPER_GRID["products"]]


def points_table(points: Iterable[Point]) -> pd.DataFrame:
    """A row for each point and a column for each of its fields, even with no points."""
    return pd.DataFrame(map(asdict, points), columns=[each.name for each in fields(Point)])
