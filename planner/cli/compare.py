"""`planner compare`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from planner.cli.flags import Json
from planner.cli.flags.brief import Brief
from planner.cli.flags.search import Search
from planner.cli.terminal import print_json, print_table, say, warn, working
from planner.experiments import comparison
from planner.kinds.registry import kind_for, kind_of
from planner.model.plan import Plan
from planner.model.words import amount, money
from planner.outputs.csv_files import table_csv
from planner.outputs.destination import check_destination, write_file
from planner.outputs.json_summary import plan_json
from planner.solvers.registry import find_solver, solvers_for

Solvers = Annotated[list[str] | None, Option(metavar="NAME,...", help="Run only these solvers.")]
TableOut = Annotated[Path | None, Option(metavar="FILE", help="Write the table as a .csv file.")]

FIGURE_HEADERS = ("Influence", "Cost", "Slots", "Satisfied", "Seconds")


def compare(brief: Brief, search: Search, solver: Solvers = None, out: TableOut = None, json: Json = False) -> None:
    """Run several solvers on one problem, and rank their plans."""
    chosen = items(solver)
    sharing = brief.sharing or ("common" if "bca" in chosen else "disjoint")
    names = [find_solver(name, sharing).name for name in chosen] or solvers_for(sharing)
    if out:
        check_destination(out, (".csv",))
    plans: dict[str, Plan] = {}
    try:
        with working("Loading the city") as progress:
            options = search.options(progress)
            problem, seconds = brief.problem(sharing)
            for plan in comparison.compare(problem, names, options):
                plans[plan.solver] = plan
    except KeyboardInterrupt:
        warn(f"Stopped. Solvers that had finished: {len(plans)} of {len(set(names))}.")
        raise
    finally:
        if plans:
            _show(plans, seconds, json)
        if plans and out:
            table = comparison.comparison_table(plans).assign(
                caveats=" ".join(problem.exposure.caveats), period=kind_of(problem).period(problem.exposure)
            )
            write_file(out, table_csv(table))


def items(flags: Sequence[str] | None) -> list[str]:
    """The values of a flag that may be repeated, or may hold several with commas between."""
    return [item.strip() for flag in flags or () for item in flag.split(",") if item.strip()]


def figure_cells(figures: Mapping[Any, Any], currency: str) -> list[str]:
    """A row of `comparison_table` or `points_table`, to stand under `FIGURE_HEADERS`."""
    return [
        amount(figures["influence"]),
        money(figures["cost"], currency),
        f"{figures['slots']:,}",
        f"{figures['satisfied']:,} of {figures['products']:,}",
        f"{figures['seconds']:,.2f}",
    ]


def _show(plans: Mapping[str, Plan], seconds: Mapping[str, float], as_json: bool) -> None:
    rows = comparison.comparison_table(plans).to_dict("records")
    if as_json:
        print_json([plan_json(plans[row["plan"]], seconds) | {"verdict": row["verdict"]} for row in rows])
        return
    exposure = next(iter(plans.values())).problem.exposure
    city = exposure.city
    say(f"Period: {kind_for(exposure.city, exposure.settings).period(exposure)}")
    print_table(["Solver", *FIGURE_HEADERS], [[row["plan"], *figure_cells(row, city.currency)] for row in rows])
    say("")
    for row in rows:
        say(" ".join((f"{row['plan']} - {row['verdict']}.", *plans[row["plan"]].notes)))
    for sentence in exposure.caveats:
        say(sentence)
