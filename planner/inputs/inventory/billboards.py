"""Billboards files, from the clean form to a vendor's rate card or list of avails."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from planner.inputs.fields import TERM_FIELDS
from planner.inputs.inventory import availability, prices, specifications, terms
from planner.inputs.matching.columns import named_columns, numbers_the_rows, require, squashed
from planner.inputs.matching.coordinates import check_degrees, read_places, require_position
from planner.inputs.matching.matched_rows import Sheet, read_sheets, sheets_report
from planner.inputs.matching.time_windows import read_windows
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Ambiguous, Report
from planner.inputs.tables.source import Source
from planner.inputs.values.positions import position_faults
from planner.inputs.values.text import matching, mostly
from planner.model.arrays import Floats, Longs
from planner.model.clock import parse_day, window_minutes
from planner.model.errors import InputError
from planner.model.panels import Avails, Panels

_KEPT_AS_TEXT = ("name", "format", "size", "width", "height", "facing", "period")
_CLOCK = r"(?i)(^|\D)\d\d?(:\d\d|\s?[ap]m)|^([01]?\d|2[0-4])$|^0[.,]\d+$"
_MIDNIGHT_DATE = r"\d[ T](0?0:00(:00)?|12:00(:00)? AM)$"  # the dates of a campaign, not a slot
_OPTIONAL = ("rate", "facing_deg", "radius_m", "loop_share")


@dataclass(frozen=True)
class Billboards:
    """`currency` is None where the files name none."""

    panels: Panels
    currency: str | None
    report: Report


def read_billboards(sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS) -> Billboards:
    sheets = [_usable(sheet) for sheet in read_sheets(sources, "billboards", options, _complete)]
    tally, name = sheets[0].tally, sheets[0].table.file.name
    tally.records = sum(map(len, sheets))
    tally.require_records(name)
    if len({("cost" in sheet, prices.is_priced(sheet)) for sheet in sheets}) > 1:
        raise InputError("The billboards files are not priced alike. Give rates in all of them, or avails, or neither.")
    rows = pd.concat(map(_rows, filter(len, sheets)), ignore_index=True)
    details = pd.concat(map(_details, sheets), ignore_index=True).fillna("")
    panel, _ = pd.factorize(rows["id"])
    first = np.unique(panel, return_index=True)[1]
    _check_repeats(sheets, rows, first[panel])

    sites, details = rows.iloc[first], details.iloc[first]
    given = {key: sites[key].to_numpy() for key in _OPTIONAL if key in sites and sites[key].notna().any()}
    if "loop_share" in given:
        given["loop_share"] = np.nan_to_num(given["loop_share"], nan=1.0)
    avails, date_order = _avails(sheets, panel, rows["cost"].to_numpy()) if "cost" in rows else (None, None)
    panels = Panels(
        sites["id"].to_numpy(object),
        sites["lat"].to_numpy(),
        sites["lon"].to_numpy(),
        specifications.probabilities(sites, tally),
        details={str(key): column.to_numpy(object) for key, column in details.items()},
        avails=avails,
        stated_terms=terms.gathered(sites, _term_columns(sheets), sheets),
        **given,  # type: ignore[arg-type]
    )
    date_order = date_order or next(filter(None, map(availability.date_order, sheets)), None)
    if not prices.is_priced(sheets[0]):
        tally.warn(_no_prices(sheets[0]))
    tally.records = len(panels)
    tally.cover(lat=panels.lat, lon=panels.lon)
    return Billboards(panels, prices.currency(sheets), sheets_report(sheets, date_order=date_order))


def _complete(sheet: Sheet) -> Sheet:
    columns, named = dict(sheet.columns), named_columns("billboards", sheet.options)
    require_position("billboards", sheet.table, columns)
    if "billboard_id" not in columns and "billboard_id" not in named:
        if header := _other_id(sheet):
            columns["billboard_id"] = header
            sheet.tally.warn(f"Panels are named by '{header}'. --column billboard_id=HEADER picks another column.")
        otherwise = ", or give --column billboard_id= to number the panels by row"
        require("billboards", sheet.table, columns, "billboard_id", otherwise=otherwise)
    if not ("width" in columns and "height" in columns):  # alone, a height is that of the pole
        columns = {field: header for field, header in columns.items() if field not in ("width", "height")}

    price = columns.pop("cost", None)
    timed = all(field in sheet and mostly(sheet.cells(field), _CLOCK) for field in ("start", "end"))
    timed = timed and not all(matching(sheet.cells(field), _MIDNIGHT_DATE).all() for field in ("start", "end"))
    repeats = "billboard_id" in sheet and len(pc.unique(sheet.cells("billboard_id"))) < len(sheet)
    if timed and (price or repeats or squashed(columns.get("rate", "")) == "price"):
        rate = columns.pop("rate", None)
        columns |= {"cost": price or rate} if price or rate else {}  # type: ignore[dict-item]
        require("billboards", sheet.table, columns, "cost")
        return replace(sheet, columns=columns)
    if timed:
        sheet.tally.warn("start and end were not read as avails, since there is no cost column. All hours are on sale.")
    elif price and ("start" in sheet) != ("end" in sheet) and mostly(sheet.cells("start"), _CLOCK):
        require("billboards", sheet.table, columns, "start", "end")
    if price and "rate" not in named and ("rate" not in columns or squashed(columns["rate"]) != "rate"):
        if "rate" in columns:
            rivals = f"{columns['rate']}, {price}"
            message = (
                f'{sheet.table.file.name} has more than one price: {rivals}. Choose one, as in --column "rate={price}".'
            )
            raise Ambiguous(message, "columns", "billboards")
        columns["rate"] = price
    return replace(sheet, columns={f: header for f, header in columns.items() if f not in ("day", "start", "end")})


def _other_id(sheet: Sheet) -> str | None:
    """A column that is named like an id or a name, and has no value twice. One that numbers the rows comes last."""
    headers = [header for header in sheet.unmatched if re.search("(id|code|no|nr|number|ref)$", squashed(header))]
    headers += [sheet.columns["name"]] if "name" in sheet else []
    unique = [header for header in headers if len(pc.unique(sheet.under(header))) == len(sheet)]
    return min(unique, key=lambda header: numbers_the_rows(sheet.under(header)), default=None)


def _usable(sheet: Sheet) -> Sheet:
    """The rows that have a position and, where the file gives prices, a price."""
    places = read_places(sheet.content.columns, sheet.columns).swapped(sheet.options.swap_axes)
    check_degrees(places, sheet.table.file.name, "billboards")
    return prices.priced_rows(sheet.without(position_faults(*places)))


def _rows(sheet: Sheet) -> pd.DataFrame:
    ids = sheet.texts("billboard_id")
    if "billboard_id" not in sheet:
        ids = np.array([f"{sheet.table.file.stem}-{row}" for row in sheet.rows], dtype=object)
    sheet.refuse(ids == "", "there is no panel id", "Give each panel an id of its own.")
    lat, lon = read_places(sheet.content.columns, sheet.columns).swapped(sheet.options.swap_axes)
    place = {"id": ids, "sheet": sheet.number, "row": sheet.rows, "lat": lat, "lon": lon}
    built = specifications.read(sheet)
    return pd.DataFrame(place | built | prices.read(sheet) | terms.read(sheet, built["loop_share"]))


def _detail_headers(sheet: Sheet) -> dict[str, str]:
    """Each detail's key and header. A stored scenario holds a digest of these, so keys and order must not change."""
    kept = {field: sheet.columns[field] for field in _KEPT_AS_TEXT if field in sheet}
    read = {header for field, header in sheet.columns.items() if field not in TERM_FIELDS} | set(kept.values())
    others = sheet.filled([header for header in sheet.table.headers if header not in read])
    return kept | {f"{header} (2)" if header in kept else header: header for header in others}


def _details(sheet: Sheet) -> pd.DataFrame:
    headers = _detail_headers(sheet)
    columns = {key: sheet.under(header).to_numpy(zero_copy_only=False) for key, header in headers.items()}
    return pd.DataFrame(columns, index=range(len(sheet)), dtype=object)


def _term_columns(sheets: Sequence[Sheet]) -> list[str]:
    keys = []
    for sheet in sheets:
        held = {header for field, header in sheet.columns.items() if field in TERM_FIELDS}
        keys += [key for key, header in _detail_headers(sheet).items() if header in held]
    return list(dict.fromkeys(keys))


def _check_repeats(sheets: Sequence[Sheet], rows: pd.DataFrame, first: Longs) -> None:
    """`first` is the first row of each row's panel. Avails repeat an id, but must not move it."""
    clash = first != np.arange(len(rows))
    if "cost" in rows:
        position = rows[["lat", "lon"]].to_numpy()
        clash &= np.abs(position - position[first]).max(axis=1) > 1e-4
    if clash.any():
        again, before = rows.iloc[np.argmax(clash)], rows.iloc[first[np.argmax(clash)]]
        other = "" if again["sheet"] == before["sheet"] else f" of {sheets[before['sheet']].table.file.name}"
        moved = " at another position" if "cost" in rows else ""
        fault = f"the panel id {again['id']} is repeated from row {before['row']}{other}{moved}"
        sheets[again["sheet"]].fail([again["row"]], f"{fault}. Give each panel an id of its own.")


def _avails(sheets: Sequence[Sheet], panel: Longs, cost: Floats) -> tuple[Avails, str | None]:
    cycles, minutes, order = set(), [], None
    for sheet in sheets:
        windows, order = read_windows(sheet)
        for row, (day, start, end) in zip(sheet.rows, windows, strict=True):
            try:
                cycle, number = parse_day(day)
                minutes.append(window_minutes(number, start, end))
            except InputError as error:
                sheet.fail([row], error)
            cycles.add(cycle)
            if len(cycles) > 1:
                sheet.fail([row], "the avails mix daily slots, weekdays and dates. Use one of the three throughout.")
    opens, closes = np.array(minutes).T
    return Avails(cycles.pop(), panel.astype(np.int32), opens, closes, cost), order


def _no_prices(sheet: Sheet) -> str:
    likely = [header for header in sheet.unmatched if re.search("rate|price|cost|cpm|fee", squashed(header))]
    example = f'"rate={likely[0]}"' if likely else "rate=HEADER"
    return f"No column of prices was found. If there is one, name it with --column {example}."
