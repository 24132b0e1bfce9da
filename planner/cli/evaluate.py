"""`planner evaluate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from planner.allocation.evaluation import evaluate_lines
from planner.analysis.plan_analysis import PlanAnalysis
from planner.analysis.savings import same_reach, saving, saving_sentence
from planner.cli.flags import Json
from planner.cli.flags.brief import Brief
from planner.cli.flags.pitch import PitchFlags, write_out
from planner.cli.show import show_plan
from planner.cli.solve import Bound, By, Out, Validate
from planner.cli.terminal import say, working
from planner.model.doubts import Doubt
from planner.outputs.formats import check_export
from planner.planning.pipeline import assess
from planner.solvers.contract import Options


def evaluate(
    brief: Brief,
    pitch: PitchFlags,
    plan: Annotated[Path, Option(metavar="FILE", help="One of our plan files, or a vendor's proposal.")],
    plan_sheet: Annotated[str | None, Option(metavar="NAME", help="Score one sheet, such as a vendor's.")] = None,
    savings: Annotated[bool, Option("--savings", help="Find what the same reach could be had for.")] = False,
    validate: Validate = False,
    bound: Bound = False,
    by: By = None,
    out: Out = None,
    json: Json = False,
) -> None:
    """Score an existing plan."""
    for path in out or ():
        check_export(path, brief.campaign.is_campaign)
    doubts, dressing = list[Doubt](), pitch.read()
    with working("Loading the city") as progress:
        problem, seconds = brief.problem()
        lines = brief.plan_lines(plan, problem.city, doubts, plan_sheet)
        problem = replace(problem, doubts=(*problem.doubts, *doubts))
        options = Options(progress=progress)
        scored = assess(evaluate_lines(problem, lines), options, validate, bound)
        matched = same_reach(scored, options) if savings else None
    if out:
        write_out(PlanAnalysis(scored), dressing, out)
    show_plan(PlanAnalysis(scored), seconds, json, by, **({"saving": saving(scored, matched)} if matched else {}))
    if matched and not json:
        say(saving_sentence(scored, matched))
