"""`planner solve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from planner.analysis.groups import find_attribute
from planner.analysis.options import plans_for, problems_for
from planner.analysis.plan_analysis import PlanAnalysis
from planner.cli.flags import Json
from planner.cli.flags.brief import Brief
from planner.cli.flags.pitch import PitchFlags, write_out
from planner.cli.flags.search import Search
from planner.cli.show import show_plan
from planner.cli.terminal import working
from planner.kernel import awaits_compiling
from planner.outputs.formats import check_export
from planner.outputs.json_summary import plan_json
from planner.planning.pipeline import finished_plan
from planner.planning.setup import Setup
from planner.solvers.best.search.chains import sweep
from planner.solvers.contract import Progress
from planner.solvers.registry import DEFAULT_SOLVER, SOLVERS, find_solver, warm_up

Out = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Write the plan: .csv, .xlsx, .zip, .geojson, .pptx, .html or .json. Repeat for more."),
]
Solver = Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(SOLVERS)}.")]
Validate = Annotated[bool, Option("--validate", help="Estimate reach on people outside the sample.")]
Robust = Annotated[bool, Option("--robust", help="Allow for sampling error: meet the demands by expected reach.")]
Bound = Annotated[bool, Option("--bound", help="Prove how cheap any plan could be. The solver best always does.")]
By = Annotated[str | None, Option(metavar="ATTRIBUTE", help="Break reach down by this, such as age.")]


def solve(
    brief: Brief,
    search: Search,
    pitch: PitchFlags,
    solver: Solver = DEFAULT_SOLVER,
    validate: Validate = False,
    robust: Robust = False,
    bound: Bound = False,
    option: Annotated[
        list[float] | None, Option(metavar="BUDGET", help="Also plan for this budget, and show the two side by side.")
    ] = None,
    by: By = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Find a plan that meets the products' demands."""
    for path in out or ():
        check_export(path, brief.campaign.is_campaign)
    dressing = pitch.read()
    with working("Loading the city") as progress:
        analysis, seconds = solved(brief, search, solver, progress, robust, by, validate, bound)
        plan, others = analysis.plan, problems_for(analysis.plan.problem, option or ())
        alternatives = tuple(plans_for(others, solver, analysis.options, robust, validate))
    analysis = PlanAnalysis(plan, search.options(), alternatives=alternatives)
    if out:
        write_out(analysis, dressing, out)
    options = (
        {"options": [plan_json(each.plan) | {"name": each.name} for each in alternatives]} if json and option else {}
    )
    show_plan(analysis, seconds, json, by, **options)


def solved(
    brief: Brief,
    search: Search,
    solver: str,
    progress: Progress,
    robust: bool = False,
    by: str | None = None,
    validate: bool = False,
    bound: bool = False,
) -> tuple[PlanAnalysis, dict[str, float]]:
    """The plan, and the seconds spent before solving. Flags are checked before the city is loaded."""
    sharing, options = brief.sharing or ("common" if solver == "bca" else "disjoint"), search.options(progress)
    find_solver(solver, sharing)
    problem, seconds, kept = brief.problem_kept(sharing)
    if by is not None:
        find_attribute(problem.city.people, by)
    if solver != DEFAULT_SOLVER or awaits_compiling(sweep):
        progress(0, "Compiling the solver (first run only)")
        warm_up(solver, sharing)
    setup = Setup.for_problem(problem, solver, robust, options)
    plan = finished_plan(problem, solver, options, robust, validate, bound, learnt=kept.learnt(setup))
    kept.keep_learnt(setup, plan.learnt)
    return PlanAnalysis(plan, options), seconds
