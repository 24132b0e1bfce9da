"""Write a plan in the format that its file name asks for."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.outputs.csv_files import plan_csv
from planner.outputs.destination import check_destination, write_file
from planner.outputs.geojson import plan_geojson
from planner.outputs.workbook import order_archive, plan_workbook
from planner.storage.scenario import scenario_json


class Format(NamedTuple):
    title: str
    purpose: str
    mime: str
    content: Callable[[PlanAnalysis], bytes]


EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SLIDES = "application/vnd.openxmlformats-officedocument.presentationml.presentation"


def _when_wanted(module: str, function: str) -> Callable[[PlanAnalysis], bytes]:
    """For the exports whose libraries are slow to import."""
    return lambda analysis: bytes(getattr(import_module(f"planner.outputs.client.{module}"), function)(analysis))


FORMATS = {
    ".pptx": Format(
        "Slides", "A deck for the client, to edit in PowerPoint.", SLIDES, _when_wanted("deck", "plan_deck")
    ),
    ".html": Format(
        "Report", "The same as one page. It opens offline.", "text/html", _when_wanted("report", "plan_report")
    ),
    ".csv": Format("CSV", "A row for each slot, for another program.", "text/csv", plan_csv),
    ".xlsx": Format("Excel workbook", "The summary, the buy list and every vendor's order.", EXCEL, plan_workbook),
    ".zip": Format("All orders", "A workbook for each vendor, in one archive.", "application/zip", order_archive),
    ".geojson": Format("GeoJSON", "The buy list as points, for a GIS.", "application/geo+json", plan_geojson),
    ".json": Format("Scenario", "Products, settings and plan, to reopen.", "application/json", scenario_json),
}


def formats_for(bookable: bool) -> dict[str, Format]:
    return {extension: each for extension, each in FORMATS.items() if bookable or each.content is not order_archive}


def check_export(path: Path, bookable: bool) -> None:
    """Call this before long work, so that the work is not lost to a slip in the name."""
    check_destination(path, FORMATS)
    if path.suffix.lower() not in formats_for(bookable):
        raise InputError("Only a campaign can be ordered from vendors. Give its length in weeks, or another format.")


def write_export(analysis: PlanAnalysis, path: Path) -> None:
    check_export(path, analysis.kind.bookable)
    write_file(path, FORMATS[path.suffix.lower()].content(analysis))
