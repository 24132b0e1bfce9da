"""Billboards files, from the clean form to a vendor's rate card or list of avails."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from planner.inputs.inventory import audience_sizes, availability, columns, identities, prices, specifications, terms
from planner.inputs.inventory.absurd import doubt_absurd
from planner.inputs.inventory.currency import currency_of
from planner.inputs.inventory.headings import listed_under
from planner.inputs.inventory.positions import LAT, LON, Unplaced, placed
from planner.inputs.inventory.subtotals import without_subtotals
from planner.inputs.inventory.unpriced import with_given_prices
from planner.inputs.matching.appearance import doubt_cells
from planner.inputs.matching.columns import named_columns
from planner.inputs.matching.left_over import doubt_left_over
from planner.inputs.matching.matched_rows import read_sheets, sheets_report
from planner.inputs.matching.sheet import Sheet
from planner.inputs.matching.time_windows import read_windows
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report, Tally, choosing_column
from planner.inputs.tables.source import Source
from planner.inputs.values.text import floats, matching
from planner.model.arrays import Bools, Floats, Longs, Texts
from planner.model.clock import parse_day, window_minutes
from planner.model.errors import InputError, listed
from planner.model.panels import CODE, DEFAULT_PROBABILITY, LISTED_UNDER, Avails, Panels

_OPTIONAL = ("rate", "facing_deg", "radius_m", "loop_share")
_A_DATE = r"^20\d\d-\d\d-\d\d( 00:00:00)?$|^\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)$"


@dataclass(frozen=True, eq=False)
class Billboards:
    """`currency` is None where the files name none. `rows` says in words where each panel id stands in them.

    `files` and `row_numbers` say the same for each panel. `faulty` marks those with a term that could not be read.
    `stated_sizes` has the size that each panel's row gives to each audience, and under an empty name to its market.
    """

    panels: Panels
    currency: str | None
    report: Report
    rows: Mapping[str, str]
    audience_sizes: Mapping[str, float]
    files: Texts
    row_numbers: Longs
    faulty: Bools
    stated_sizes: Mapping[str, Floats]


def read_billboards(
    sources: Source | Sequence[Source],
    options: ReadOptions = NO_OPTIONS,
    alone: bool = False,
    unplaced: Unplaced = "none",
) -> Billboards:
    """With `alone` the files are a grid with no movements, so no probability of seeing a panel is worked out.

    A grid keeps all the faces with no position that it can, whatever `unplaced` says.
    """
    unplaced = "all" if alone else unplaced
    tally = Tally(patient=True)
    with tally.asking_once():
        listed_sheets = read_sheets(
            sources, "billboards", options, partial(columns.complete, unplaced=unplaced), tally=tally
        )
        if unplaced != "none":
            listed_sheets = list(map(without_subtotals, listed_sheets))
        sheets = [prices.with_usable_prices(columns.with_audience(placed(sheet, unplaced))) for sheet in listed_sheets]
        tally.records = sum(map(len, sheets))
        tally.require_records(sheets[0].table.file.name)
        _check_priced_alike(sheets)
        rows = identities.with_own_ids(pd.concat(map(_rows, filter(len, sheets)), ignore_index=True), sheets)
        currency = currency_of(sheets)
    tally.patient = False
    rows = with_given_prices(rows.assign(held_back=_faulty(rows, sheets)), sheets)
    panel, _ = pd.factorize(rows["id"])
    first = np.unique(panel, return_index=True)[1]

    sites = rows.iloc[first]
    given = {key: sites[key].to_numpy() for key in _OPTIONAL if key in sites and sites[key].notna().any()}
    if "loop_share" in given:
        given["loop_share"] = np.nan_to_num(given["loop_share"], nan=1.0)
    avails, date_order = _avails(sheets, panel, rows) if "cost" in rows else (None, None)
    sites = sites.assign(**{key: np.bincount(panel, rows[key]) > 0 for key in ("available", "held_back")})
    panels = Panels(
        sites["id"].to_numpy(object),
        sites["lat"].to_numpy(),
        sites["lon"].to_numpy(),
        np.full(len(sites), DEFAULT_PROBABILITY) if alone else specifications.probabilities(sites, tally),
        details=_details(sheets, first) | _codes(sites),
        paper_probability=None if alone else specifications.paper_probabilities(sites),
        avails=avails,
        stated_terms=terms.gathered(sites, _term_columns(sheets), sheets),
        **given,  # type: ignore[arg-type]
    )
    if not panels.priced_for_campaign and not any(map(prices.is_priced, sheets)):
        named = choosing_column("Name the column of prices", "rate", sheets[0].unmatched)
        sheets[0].doubt("No column of prices was found.", "", None, named)
    for whole, sheet in zip(listed_sheets, sheets, strict=True):
        terms.warn_of_broken_packages(whole, sheet)
        columns.warn_of_unused(replace(sheet, content=whole.content))
        doubt_left_over(sheet, "rate", "cost", "cpm", "production", "installation")
        doubt_cells(sheet)
    doubt_absurd(sites, sheets, currency)
    tally.records = len(panels)
    tally.cover(lat=panels.lat[panels.placed], lon=panels.lon[panels.placed])
    date_order = date_order or next(filter(None, map(availability.date_order, sheets)), None)
    files = np.array([sheet.table.file.name for sheet in sheets], dtype=object)[sites["sheet"]]
    where = {each: f"{file}, row {row}" for each, file, row in zip(panels.ids, files, sites["row"], strict=True)}
    report, sizes = sheets_report(sheets, date_order=date_order), audience_sizes.read(sheets)
    places = files, sites["row"].to_numpy()
    by_face = audience_sizes.by_face(sheets, sites["sheet"].to_numpy(), sites["row"].to_numpy())
    return Billboards(panels, currency, report, where, sizes, *places, _faulty(sites, sheets), by_face)


def _faulty(rows: pd.DataFrame, sheets: Sequence[Sheet]) -> Bools:
    return np.array([row in sheets[sheet].held_back for sheet, row in zip(rows["sheet"], rows["row"], strict=True)])


def _check_priced_alike(sheets: Sequence[Sheet]) -> None:
    ways: dict[str, list[str]] = {}
    for sheet in filter(len, sheets):
        way = "avails" if "cost" in sheet else "rates or CPMs" if prices.is_priced(sheet) else "no prices"
        ways.setdefault(way, []).append(sheet.table.file.name)
    if len(ways) > 1 and "avails" in ways:
        found = "; ".join(f"{way} in {listed(names, 3)}" for way, names in ways.items())
        raise InputError(f"The billboards files are not priced alike: {found}. Give avails in all, or in none.")


def _rows(sheet: Sheet) -> pd.DataFrame:
    by_row = named_columns("billboards", sheet.options).get("billboard_id") == ""
    _doubt_dates_as_ids(sheet)
    cells = sheet.content.columns
    place = {
        **identities.ids_and_codes(sheet, by_row),
        "sheet": sheet.number,
        "row": sheet.rows,
        "lat": floats(cells[LAT]),
        "lon": floats(cells[LON]),
    }
    built = specifications.read(sheet)
    return pd.DataFrame(
        place | built | prices.read(sheet) | terms.read(sheet, built["loop_share"], built["probability"])
    )


def _doubt_dates_as_ids(sheet: Sheet) -> None:
    """A spreadsheet takes an id such as 4-2 for a date, and the id is then lost."""
    if (dated := matching(sheet.cells("billboard_id"), _A_DATE)).any():
        text = f"An id looks like a date, as when a spreadsheet has changed it: {sheet.texts('billboard_id')[dated][0]}"
        sheet.doubt(f"{text} ({sheet.where(dated)}). Type it again as text.", sheet.columns["billboard_id"], dated)


def _details(sheets: Sequence[Sheet], rows: Longs) -> dict[str, Texts]:
    """The text that is kept about each panel. `rows` are numbered through all the sheets as if they were one."""
    tables = []
    for sheet in sheets:
        headers = columns.detail_headers(sheet)
        texts = {key: sheet.under(header).to_numpy(zero_copy_only=False) for key, header in headers.items()}
        if (headings := listed_under(sheet)).any():
            texts[LISTED_UNDER] = headings
        tables.append(pd.DataFrame(texts, index=range(len(sheet)), dtype=object))
    details = pd.concat(tables, ignore_index=True).fillna("").iloc[rows]
    return {str(key): column.to_numpy(object) for key, column in details.items()}


def _codes(sites: pd.DataFrame) -> dict[str, Texts]:
    return {CODE: sites["code"].to_numpy(object)} if (sites["code"] != sites["id"]).any() else {}


def _term_columns(sheets: Sequence[Sheet]) -> list[str]:
    keys = []
    for sheet in sheets:
        held = set(sheet.filled(list(columns.term_headers(sheet))))
        keys += [key for key, header in columns.detail_headers(sheet).items() if header in held]
    return list(dict.fromkeys(keys))


def _avails(sheets: Sequence[Sheet], panel: Longs, rows: pd.DataFrame) -> tuple[Avails, str | None]:
    """The slots on sale, without those marked as sold. A panel that is wholly sold keeps its slots, unavailable."""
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
    free = rows["available"].to_numpy()
    kept = free | (np.bincount(panel, free) == 0)[panel]
    sheets[0].tally.sift({"slot is marked as unavailable": ~kept}, rows["sheet"].to_numpy(), rows["row"].to_numpy())
    opens, closes = np.array(minutes)[kept].T
    return Avails(cycles.pop(), panel[kept].astype(np.int32), opens, closes, rows["cost"].to_numpy()[kept]), order
