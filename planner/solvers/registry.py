"""Every solver, by name."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module

import numpy as np

from planner.model.errors import InputError, listed, suggestion
from planner.solvers.contract import Instance, Options, Outcome

DEFAULT_SOLVER = "best"
_BOTH = ("disjoint", "common")


@dataclass(frozen=True)
class Solver:
    """`module` lies in this package, and has a function `solve`. It is imported when first used."""

    name: str
    title: str
    sharings: tuple[str, ...]
    module: str

    def run(self, instance: Instance, options: Options) -> Outcome:
        outcome: Outcome = import_module(f"planner.solvers.{self.module}").solve(instance, options)
        return outcome


SOLVERS = {
    solver.name: solver
    for solver in (
        Solver("best", "Cheapest, with proof", _BOTH, "best.rounds"),
        Solver("pdg", "Quick, even-handed", _BOTH, "paper.pdg"),
        Solver("celf", "Quick, best value first", _BOTH, "paper.celf"),
        Solver("ra", "Products take turns", ("disjoint",), "paper.ra"),
        Solver("bca", "Fractions, then rounding", ("common",), "paper.bca"),
        Solver("topk", "Busiest slots first", _BOTH, "paper.topk"),
        Solver("random", "Random slots", _BOTH, "paper.random"),
    )
}


def solvers_for(sharing: str) -> list[str]:
    return [name for name, solver in SOLVERS.items() if sharing in solver.sharings]


def find_solver(name: str, sharing: str) -> Solver:
    if name not in SOLVERS:
        raise InputError(f"There is no solver '{name}'. {suggestion(name, SOLVERS)}")
    if sharing not in SOLVERS[name].sharings:
        raise InputError(
            f"The solver {name} does not support {sharing} sharing. These do: {listed(solvers_for(sharing))}."
        )
    return SOLVERS[name]


def warm_up_if_timed(name: str, sharing: str, options: Options) -> None:
    """With no time limit, only the kernels that the problem needs are compiled or loaded, as it comes to them."""
    if options.time_limit_s:
        warm_up(name, sharing)


@cache
def warm_up(name: str, sharing: str) -> None:
    """Compile a solver's kernels on a toy problem, so that compiling counts against no time limit or timing."""
    draw, slots, people = np.random.default_rng(0), 12, 6
    limits = np.full(1 if sharing == "common" else 2, np.inf)
    person = np.concatenate([np.sort(draw.choice(people, 3, replace=False)) for _ in range(slots)]).astype(np.int32)
    matrix = np.arange(slots + 1) * 3, person, draw.uniform(0.1, 0.6, 3 * slots), draw.uniform(1, 2, slots)
    products = np.ones((people, 2)), np.array([2.0, 3.0]), np.zeros(2)
    toy = Instance(*matrix, *products, limits, limits, np.inf, sharing == "common")
    find_solver(name, sharing).run(toy, Options(samples=2))
    # A solver that takes a short cut on so small a problem brings a warm-up of its own.
    if own := getattr(import_module(f"planner.solvers.{SOLVERS[name].module}"), "warm_up", None):
        own()
