"""Every choice that a plan depends on, apart from the city's data."""

from dataclasses import dataclass, field
from typing import Self

from planner.model.city import City
from planner.model.exposure import Exposure
from planner.model.places import Place
from planner.model.plan import Plan
from planner.model.problem import Aim, Problem, Sharing
from planner.model.product import Product
from planner.model.rules import Exclusions, Lock
from planner.model.settings import ExposureSettings
from planner.solvers.contract import Options
from planner.solvers.registry import DEFAULT_SOLVER, SOLVERS


@dataclass(frozen=True)
class Setup:
    """Hashable, so it serves as a cache key; and it is what a scenario file stores."""

    products: tuple[Product, ...]
    exposure: ExposureSettings = field(default_factory=ExposureSettings)
    population: float | None = None
    sharing: Sharing = "disjoint"
    budget: float | None = None
    locks: tuple[Lock, ...] = ()
    exclusions: Exclusions = field(default_factory=Exclusions)
    solver: str = DEFAULT_SOLVER
    robust: bool = False
    options: Options = field(default_factory=Options)
    aim: Aim = "cheapest"
    places: tuple[Place, ...] = ()
    populations: tuple[tuple[str, float], ...] = ()
    markets: tuple[str, ...] = ()

    @classmethod
    def of(cls, plan: Plan, options: Options) -> Self:
        return cls.for_problem(
            plan.problem, plan.solver if plan.solver in SOLVERS else DEFAULT_SOLVER, plan.robust, options
        )

    @classmethod
    def for_problem(cls, problem: Problem, solver: str, robust: bool, options: Options) -> Self:
        return cls(
            products=problem.products,
            exposure=problem.exposure.settings,
            population=problem.city.population,
            sharing=problem.sharing,
            budget=problem.budget,
            locks=problem.locks,
            exclusions=problem.exclusions,
            solver=solver,
            robust=robust,
            options=options,
            aim=problem.aim,
            places=problem.places,
            populations=problem.city.populations,
            markets=problem.city.chosen_markets,
        )

    def applied_to(self, city: City) -> City:
        if self.population not in (None, city.population):
            city = city.with_population(self.population or 0)
        return city.in_markets(dict(self.populations), self.markets)

    @property
    def for_exposure(self) -> "Setup":
        """Only the choices that exposure depends on."""
        return Setup((), self.exposure, self.population, populations=self.populations, markets=self.markets)

    def problem(self, exposure: Exposure) -> Problem:
        rules = self.sharing, self.budget, self.locks, self.exclusions, self.aim, self.places
        return Problem(exposure, self.products, *rules)
