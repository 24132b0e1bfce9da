"""`planner inventory`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from planner.analysis.faces import faces_table
from planner.analysis.revisions import changes_between, changes_sentence, changes_table
from planner.cli.flags import Json
from planner.cli.flags.data import Reading
from planner.cli.remarks import warn_of
from planner.cli.terminal import print_json, print_table, say
from planner.inputs.inventory.billboards import read_billboards
from planner.inputs.tables.limits import within_memory
from planner.model.settings import ExposureSettings
from planner.outputs.clean_sheet import clean_csv
from planner.outputs.destination import check_destination, refuse_inputs, write_file
from planner.outputs.results import CHANGE_COLUMNS, Column, written_rows

_COLUMNS = {
    "billboard_id": Column("Face", "text", ""),
    "vendor": Column("Vendor", "text", ""),
    "format": Column("Format", "text", ""),
    "media": Column("Media", "money", ""),
    "weekly_impressions": Column("Impressions a week", "people", ""),
    "impressions_from": Column("Whose", "text", ""),
    "on_sale": Column("On sale", "text", ""),
}


def inventory(
    billboards: Annotated[list[Path], Option(metavar="FILE...", help="Vendors' rate cards or grids.")],
    reading: Reading,
    weeks: Annotated[int, Option(help="The flight that the faces are priced for.")] = 4,
    start: Annotated[str | None, Option(metavar="DATE", help="Its first day, to check the vendors' dates.")] = None,
    before: Annotated[
        list[Path] | None, Option(metavar="FILE...", help="An earlier round, to list what changed.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write all the faces as one clean .csv file.")] = None,
    json: Json = False,
) -> None:
    """Show the faces as they were read, with their prices for a flight and all that is in doubt."""
    flight = ExposureSettings.of(weeks=weeks, start=start).flight
    assert flight is not None
    if out:
        check_destination(out, [".csv"])
        refuse_inputs(out, [*billboards, *(before or ())])
    unpriced = replace(reading.options(), face_prices=())
    with within_memory():
        read = read_billboards(billboards, reading.options(), unplaced="all")
        earlier = read_billboards(before, unpriced, unplaced="all") if before else None
    warn_of(read.report)
    changes = changes_between(earlier.panels, read.panels, flight) if earlier else []
    if out:
        write_file(out, clean_csv(read))
    faces, currency = faces_table(read.panels, flight), read.currency or "$"
    if json:
        records = faces.astype(object).where(faces.notna() & (faces != ""), None).to_dict("records")
        doubts = [doubt.to_json() for doubt in read.report.unsettled]
        listed = {"changes": [vars(change) for change in changes]} if before else {}
        print_json({"currency": currency, "faces": records, **listed, "doubts": doubts})
    elif before:
        say(changes_sentence(changes))
        if changes:
            print_table(*written_rows(changes_table(changes), CHANGE_COLUMNS, currency))
    else:
        worded = faces.assign(on_sale=faces["on_sale"].map({True: "yes", False: "no"}))
        print_table(*written_rows(worded, _COLUMNS, currency))
