"""`planner solve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from planner.analysis.groups import find_attribute
from planner.analysis.plan_analysis import PlanAnalysis
from planner.cli.options import Brief, Json, Search
from planner.cli.show import show_plan
from planner.cli.terminal import working
from planner.outputs.formats import check_export, write_export
from planner.planning.pipeline import assess, make_plan
from planner.solvers.contract import Progress
from planner.solvers.registry import DEFAULT_SOLVER, SOLVERS, find_solver, warm_up

Out = Annotated[
    Path | None, Option(metavar="FILE", help="Write the plan: .csv, .xlsx, .zip, .geojson, .html or .json.")
]
Solver = Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(SOLVERS)}.")]
Validate = Annotated[bool, Option("--validate", help="Estimate reach on people outside the sample.")]
Bound = Annotated[bool, Option("--bound", help="Prove how cheap any plan could be. The solver best always does.")]
By = Annotated[str | None, Option(metavar="ATTRIBUTE", help="Break reach down by this, such as age.")]


def solve(
    brief: Brief,
    search: Search,
    solver: Solver = DEFAULT_SOLVER,
    validate: Validate = False,
    robust: Annotated[
        bool, Option("--robust", help="Allow for sampling error: meet the demands by expected reach.")
    ] = False,
    bound: Bound = False,
    by: By = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Find a plan that meets the products' demands."""
    if out:
        check_export(out, brief.campaign.is_campaign)
    with working("Loading the city") as progress:
        analysis, seconds = solved(brief, search, solver, progress, robust, by)
        analysis = PlanAnalysis(assess(analysis.plan, analysis.options, validate, bound), search.options())
    if out:
        write_export(analysis, out)
    show_plan(analysis, seconds, json, by)


def solved(
    brief: Brief, search: Search, solver: str, progress: Progress, robust: bool = False, by: str | None = None
) -> tuple[PlanAnalysis, dict[str, float]]:
    """The plan, and the seconds spent before solving. Flags are checked before the city is loaded."""
    sharing, options = brief.sharing or ("common" if solver == "bca" else "disjoint"), search.options(progress)
    find_solver(solver, sharing)
    problem, seconds = brief.problem(sharing)
    if by is not None:
        find_attribute(problem.city.people, by)
    progress(0, "Compiling the solver (first run only)")
    warm_up(solver, sharing)
    return PlanAnalysis(make_plan(problem, solver, options, robust), options), seconds
