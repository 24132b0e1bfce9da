"""`planner curve`."""

from typing import Annotated

from typer import Option

from planner.analysis.price_of_reach import reach_curve
from planner.cli.flags import Json
from planner.cli.flags.brief import Brief
from planner.cli.flags.search import Search
from planner.cli.solve import Solver, solved
from planner.cli.terminal import print_json, print_table, say, working
from planner.model.errors import InputError, suggestion
from planner.outputs.results import Column, columns_for, written_rows

_BY_REACH = {
    "reach": Column("Reach", "people", ""),
    "reach_percent": Column("Reach %", "percent", ""),
    "cost": Column("Cost", "money", ""),
    "slots": Column("Slots", "count", ""),
    "cost_of_next_point": Column("Next point", "money", ""),
}
_BY_BUDGET = {
    "budget": Column("Budget", "money", ""),
    "reach": Column("Reach", "people", ""),
    "share": Column("Lowest share of a demand", "percent", ""),
}


def curve(
    brief: Brief,
    search: Search,
    product: Annotated[str | None, Option(metavar="NAME", help="The product whose reach is priced.")] = None,
    solver: Solver = "celf",
    json: Json = False,
) -> None:
    """Show what more or less money would buy or, for one product, what each further point of reach costs."""
    with working("Loading the city") as progress:
        analysis = solved(brief, search, solver, progress)[0]
    plan = analysis.plan
    names, city = [each.product for each in plan.products], plan.problem.city
    if product is not None and product not in names:
        raise InputError(f"There is no product '{product}'. {suggestion(product, names)}")
    table = analysis.budget_curve if product is None else reach_curve(plan, names.index(product))
    if json:
        print_json(table.astype(object).where(table.notna(), None).to_dict("records"))
        return
    say(f"{analysis.kind.labels.reach} ({analysis.period})")
    shown = table.assign(share=100 * table["share"]) if product is None else table
    columns = columns_for(analysis.kind, _BY_BUDGET if product is None else _BY_REACH)
    print_table(*written_rows(shown, columns, city.currency))
    for caveat in analysis.caveats:
        say(caveat)
