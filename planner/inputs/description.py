"""A Report in words, the same on the City page and from `planner inspect`."""

from collections.abc import Callable

from planner.inputs.report import Report, rows_named
from planner.model.doubts import Doubt
from planner.model.errors import listed
from planner.model.words import counted

SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Space"}
DATE_ORDERS = {"dmy": "Day first (31/12)", "mdy": "Month first (12/31)"}
DECIMALS = {".": "Point (1.5)", ",": "Comma (1,5)"}
SETTING_LABELS = {
    "timezone": "Time zone",
    "date_order": "Dates",
    "decimal": "Decimal mark",
    "separator": "Separator",
    "encoding": "Encoding",
    "header_row": "Header row",
    "sheet": "Workbook sheet",
    "swap_axes": "Swap latitude and longitude",
    "utc": "Times are in UTC",
    "keep_strays": "Keep stray rows",
}
NO_COLUMN, NO_HEADER = "(no such column)", "No header"
_FIELD_LABELS = {
    "user_id": "Person",
    "billboard_id": "Face id",
    "lat": "Latitude",
    "lon": "Longitude",
    "point": "Position, in one cell",
    "start": "Start time",
    "end": "End time",
    "end_lat": "Destination latitude",
    "end_lon": "Destination longitude",
    "end_point": "Destination, in one cell",
    "rate": "Rate, for all hours",
    "period": "Period of the rate",
    "cost": "Cost of one avail",
    "max_slots": "Slot cap",
    "cycles": "Number of periods",
    "sold_as": "Sold whole or by slots",
    "cpm": "CPM",
    "dec": "Daily chances to see (DEC)",
    "aadt": "Daily traffic, both ways (AADT)",
    "noticed": "Share of passers-by who notice it",
    "impressions_from": "Whose the impressions are",
    "production": "Production cost",
    "installation": "Installation cost",
    "loop_spots": "Spots in the loop",
    "spots": "Spots on sale",
    "available": "Availability",
    "status": "Booking status",
    "sold": "Sold, yes or no",
}
_KEPT = {"billboards": "face", "products": "product"}


def facts(report: Report) -> list[tuple[str, str]]:
    """Labels and what they say. Warnings are left to the caller, to be set apart."""
    saved_as = [
        report.sheet and f"sheet {report.sheet}",
        report.encoding,
        report.separator and f"separator {SEPARATORS.get(report.separator, report.separator).lower()}",
        report.decimal and f"decimal {DECIMALS[report.decimal].lower()}",
        report.date_order and DATE_ORDERS[report.date_order].lower(),
        report.header_row is not None and (f"headers in row {report.header_row}" if report.header_row else "no header"),
    ]
    kept = counted(report.records, _KEPT.get(report.kind, "record"))
    people = "" if report.people is None else f" of {counted(report.people, 'person', 'people')}"
    west, south, east, north = report.bounds or (0, 0, 0, 0)
    lines = [
        ("Files", listed(report.files)),
        ("Saved as", ", ".join(each for each in saved_as if each)),
        ("Columns", ", ".join(key if key == name else f"{key} = {name}" for key, name in report.columns.items())),
        ("Others", listed((header for header in report.headers if header not in report.columns.values()), 30)),
        ("Rows", f"{report.rows_read:,} read, giving {kept}{people}"),
        *(("Dropped", _dropped(report, reason)) for reason in report.dropped_counts),
        ("Sets", listed(f"{name} ({count:,})" for name, count in (report.sets or {}).items())),
        ("Time zone", report.timezone or ""),
        ("Dates", f"{report.first} to {report.last}".replace("T", " ") if report.first else ""),
        ("Bounds", f"latitude {south:.2f} to {north:.2f}, longitude {west:.2f} to {east:.2f}" if report.bounds else ""),
    ]
    return [(label, text) for label, text in lines if text]


def remarks(report: Report, worded: Callable[[Doubt], str] = str) -> list[str]:
    """What a user who is not shown the whole report must still be told. `worded` words each doubt."""
    dropped = (f"{count:,} dropped, {reason}." for reason, count in report.dropped_counts.items())
    return [f"{report.kind}: {sentence}" for sentence in (*dropped, *report.notes, *map(worded, report.unsettled))]


def field_label(field: str) -> str:
    return _FIELD_LABELS.get(field, field.replace("_", " ").capitalize())


def _dropped(report: Report, reason: str) -> str:
    count, files = report.dropped_counts[reason], sorted(set(report.dropped_in[reason][:10]))
    where = f" of file {listed(files)}" if files != [1] else ""
    return f"{count:,}, {reason}: {rows_named(report.dropped[reason], count, 10)}{where}"
