"""Write a plan in the format that its file name asks for."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError, listed
from planner.outputs.csv_files import plan_csv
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
    check_destination(path)
    write_file(path, FORMATS[path.suffix.lower()].content(analysis))


def check_destination(path: Path, extensions: tuple[str, ...] = tuple(FORMATS)) -> None:
    """Call this before long work, so that the work is not lost to a slip in the name."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"The extension of {path.name} names no format. Use one of: {listed(extensions)}.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or write somewhere else.")


def write_file(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"{path} cannot be written: {error.strerror}. Close it, or write somewhere else.") from None
