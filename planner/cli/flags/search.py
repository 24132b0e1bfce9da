"""The flags of the solvers."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from planner.solvers.contract import Options, Progress


@dataclass(frozen=True)
class Search:
    seed: Annotated[int, Option(help="On one machine, the same seed gives the same plan.")] = 0
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop with the best plan so far.")] = None
    epsilon: Annotated[float, Option(help="bca: the step. ra: the tolerance of the doubling rule.")] = Options.epsilon
    samples: Annotated[int, Option(help="ra: how many orders to try.")] = Options.samples
    doubling: Annotated[bool, Option("--doubling", help="ra: double the samples until the cost settles.")] = False
    top_up: Annotated[bool, Option(help="bca: go on to the full demand.")] = True
    unit_cost: Annotated[bool, Option("--unit-cost", help="pdg: ignore prices and fill the slot caps.")] = False
    best_single: Annotated[bool, Option(help="pdg: try the best single slot for a product left short.")] = True

    def options(self, progress: Progress | None = None) -> Options:
        others = {name: value for name, value in vars(self).items() if name != "time_limit"}
        return Options(time_limit_s=self.time_limit, progress=progress, **others)
