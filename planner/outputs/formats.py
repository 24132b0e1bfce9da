"""Write a plan in the format that its file name asks for."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from planner.analysis.plan_analysis import PlanAnalysis
from planner.outputs.csv_files import plan_csv
from planner.outputs.destination import check_destination, write_file
from planner.outputs.geojson import plan_geojson
from planner.outputs.report import plan_report
from planner.outputs.workbook import plan_workbook
from planner.storage.scenario import scenario_json


class Format(NamedTuple):
    title: str
    purpose: str
    mime: str
    content: Callable[[PlanAnalysis], bytes]


_EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    ".csv": Format("CSV", "A row for each slot, to send to a vendor.", "text/csv", plan_csv),
    ".xlsx": Format("Excel workbook", "Summary, buy list and assumptions.", _EXCEL, plan_workbook),
    ".html": Format("Report", "One page for a client, with a map. It opens offline.", "text/html", plan_report),
    ".geojson": Format("GeoJSON", "The buy list as points, for a GIS.", "application/geo+json", plan_geojson),
    ".json": Format("Scenario", "Products, settings and plan, to reopen.", "application/json", scenario_json),
}


def write_export(analysis: PlanAnalysis, path: Path) -> None:
    check_destination(path, FORMATS)
    write_file(path, FORMATS[path.suffix.lower()].content(analysis))
