"""`planner worth`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from planner.analysis.worth import NEAR_MISSES, Valuer, ranked
from planner.cli.flags import Json
from planner.cli.flags.brief import Brief
from planner.cli.flags.search import Search
from planner.cli.solve import Robust, solved
from planner.cli.terminal import print_json, print_table, say, working
from planner.model.errors import InputError
from planner.outputs.counter_offers import counter_offers
from planner.outputs.destination import check_destination, write_file
from planner.outputs.results import written_rows
from planner.outputs.workbook import archive_of, offer_workbook
from planner.outputs.worth_tables import WITHOUT_COLUMNS, WORTH_COLUMNS, without_table, worth_table
from planner.solvers.registry import DEFAULT_SOLVER


def worth(
    brief: Brief,
    search: Search,
    face: Annotated[
        list[str] | None, Option(metavar="ID", help=f"Default: the plan's faces, and the {NEAR_MISSES} nearest misses.")
    ] = None,
    robust: Robust = False,
    ask: Annotated[
        list[str] | None, Option(metavar="ID=PRICE", help="The all-in price to offer for a face. It needs --out.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write each vendor's counter-offer, in a .zip.")] = None,
    json: Json = False,
) -> None:
    """Say the price below which the plan takes each face, and above which it does not."""
    asks = dict(map(_asked, ask or ()))
    if bool(asks) != bool(out):
        raise InputError("A counter-offer needs both --ask ID=PRICE, for each face, and --out FILE.zip.")
    if out:
        check_destination(out, [".zip"])
    with working("Loading the city") as progress:
        analysis = solved(brief, search, DEFAULT_SOLVER, progress, robust)[0]
        valuer, options, named = Valuer(analysis.plan, analysis.options), analysis.options, face or list(asks)
        if out:
            offers = counter_offers(valuer, asks).items()
            write_file(out, archive_of({vendor: offer_workbook(analysis, vendor, own) for vendor, own in offers}))
        worths = list(valuer.each(named or valuer.likely_faces(), options))
        worths = worths if named else ranked(worths)
        vendors = [] if named else list(valuer.without_vendors(options))
    plan, currency = analysis.plan, analysis.plan.problem.city.currency
    if json:
        faces = [vars(each) | {"discount_needed": each.discount_needed} for each in worths]
        said = {"notes": valuer.notes, "caveats": analysis.caveats, "doubts": [d.to_json() for d in analysis.doubts]}
        print_json(
            {"cost": plan.cost, "currency": currency, "faces": faces, "vendors": list(map(vars, vendors)), **said}
        )
        return
    print_table(*written_rows(worth_table(worths), WORTH_COLUMNS, currency))
    if vendors:
        say("")
        print_table(*written_rows(without_table(vendors, plan.cost), WITHOUT_COLUMNS, currency))
    say("\n".join(("", *valuer.notes, *analysis.caveats)))


def _asked(text: str) -> tuple[str, float]:
    face, _, price = text.rpartition("=")
    try:
        return face, float(price)
    except ValueError:
        raise InputError(f"--ask {text} is not a face and a price. Write it as in --ask B12=2500.") from None
