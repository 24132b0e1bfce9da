"""`planner curve`."""

from typing import Annotated

from typer import Option

from planner.analysis.price_of_reach import reach_curve
from planner.cli.options import Brief, Json, Search
from planner.cli.solve import Solver, solved
from planner.cli.terminal import print_json, print_table, say, working
from planner.model.errors import InputError, suggestion
from planner.outputs.results import Unit, written

_COLUMNS: dict[str, Unit] = {
    "Reach": "people",
    "Reach %": "percent",
    "Cost": "money",
    "Slots": "count",
    "Next point": "money",
}


def curve(
    brief: Brief,
    search: Search,
    product: Annotated[str, Option(metavar="NAME", help="The product whose reach is priced.")],
    solver: Solver = "celf",
    json: Json = False,
) -> None:
    """Show what each further point of reach costs a product, while the others keep their slots."""
    with working("Loading the city") as progress:
        plan = solved(brief, search, solver, progress)[0].plan
    names, city = [each.product for each in plan.products], plan.problem.city
    if product not in names:
        raise InputError(f"There is no product '{product}'. {suggestion(product, names)}")
    table = reach_curve(plan, names.index(product))
    if json:
        print_json(table.astype(object).where(table.notna(), None).to_dict("records"))
        return
    rows = table.to_numpy().tolist()
    print_table(
        list(_COLUMNS),
        ([written(*cell, city.currency) for cell in zip(row, _COLUMNS.values(), strict=True)] for row in rows),
    )
    for caveat in city.caveats:
        say(caveat)
