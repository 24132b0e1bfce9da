"""Billboards files, from the clean form to a vendor's rate card or list of avails."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.inputs.inventory import audience_sizes, availability, columns, identities, prices, specifications, terms
from planner.inputs.matching.coordinates import Places, check_degrees, read_places
from planner.inputs.matching.matched_rows import Sheet, read_sheets, sheets_report
from planner.inputs.matching.strays import stray_panels
from planner.inputs.matching.time_windows import read_windows
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report
from planner.inputs.tables.source import Source
from planner.inputs.values.positions import position_faults
from planner.model.arrays import Longs, Texts
from planner.model.clock import parse_day, window_minutes
from planner.model.errors import InputError, listed
from planner.model.panels import DEFAULT_PROBABILITY, Avails, Panels

_OPTIONAL = ("rate", "facing_deg", "radius_m", "loop_share")
_NO_PRICES = "No column of prices was found. If there is one, name it with --column rate=HEADER."


@dataclass(frozen=True)
class Billboards:
    """`currency` is None where the files name none. `rows` says where each panel id stands in them."""

    panels: Panels
    currency: str | None
    report: Report
    rows: Mapping[str, str]
    audience_sizes: Mapping[str, float]


def read_billboards(
    sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS, alone: bool = False, any_period: bool = False
) -> Billboards:
    """With `alone` the files are a grid with no movements, so no probability of seeing a panel is worked out.

    With `any_period`, a price's period that cannot be understood counts as unstated. A campaign cannot allow that.
    """
    listed_sheets = read_sheets(sources, "billboards", options, columns.complete)
    sheets = [prices.priced_rows(columns.with_audience(_placed(sheet))) for sheet in listed_sheets]
    tally = sheets[0].tally
    tally.records = sum(map(len, sheets))
    tally.require_records(sheets[0].table.file.name)
    _check_priced_alike(sheets)
    for sheet in sheets:
        prices.check_periods(sheet, any_period)
    rows = identities.with_own_ids(pd.concat(map(_rows, filter(len, sheets)), ignore_index=True), sheets)
    identities.check_repeats(rows, sheets)
    panel, _ = pd.factorize(rows["id"])
    first = np.unique(panel, return_index=True)[1]

    sites = rows.iloc[first]
    given = {key: sites[key].to_numpy() for key in _OPTIONAL if key in sites and sites[key].notna().any()}
    if "loop_share" in given:
        given["loop_share"] = np.nan_to_num(given["loop_share"], nan=1.0)
    avails, date_order = _avails(sheets, panel, rows) if "cost" in rows else (None, None)
    sites = sites.assign(available=np.bincount(panel, rows["available"]) > 0)
    panels = Panels(
        sites["id"].to_numpy(object),
        sites["lat"].to_numpy(),
        sites["lon"].to_numpy(),
        np.full(len(sites), DEFAULT_PROBABILITY) if alone else specifications.probabilities(sites, tally),
        details=_details(sheets, first),
        paper_probability=None if alone else specifications.paper_probabilities(sites),
        avails=avails,
        stated_terms=terms.gathered(sites, _term_columns(sheets), sheets),
        **given,  # type: ignore[arg-type]
    )
    if not prices.is_priced(sheets[0]):
        tally.warn(_NO_PRICES)
    for whole, sheet in zip(listed_sheets, sheets, strict=True):
        terms.warn_of_broken_packages(whole, sheet)
        columns.warn_of_unused(replace(sheet, content=whole.content))
    tally.records = len(panels)
    tally.cover(lat=panels.lat, lon=panels.lon)
    date_order = date_order or next(filter(None, map(availability.date_order, sheets)), None)
    places = zip(panels.ids, sites["sheet"], sites["row"], strict=True)
    where = {each: f"{sheets[sheet].table.file.name}, row {row}" for each, sheet, row in places}
    sizes = audience_sizes.read(sheets)
    return Billboards(panels, prices.currency(sheets), sheets_report(sheets, date_order=date_order), where, sizes)


def _places(sheet: Sheet) -> Places:
    return read_places(sheet.content.columns, sheet.columns).swapped(sheet.options.swap_axes)


def _placed(sheet: Sheet) -> Sheet:
    """The sheet without the rows that have no position, or one far from all the others of their file."""
    places = _places(sheet)
    check_degrees(places, sheet.table.file.name, "billboards")
    strays = {} if sheet.options.keep_strays else stray_panels(places)
    return sheet.without(strays | position_faults(*places))


def _check_priced_alike(sheets: Sequence[Sheet]) -> None:
    ways: dict[str, list[str]] = {}
    for sheet in filter(len, sheets):
        way = "avails" if "cost" in sheet else "rates or CPMs" if prices.is_priced(sheet) else "no prices"
        ways.setdefault(way, []).append(sheet.table.file.name)
    if len(ways) > 1:
        found = "; ".join(f"{way} in {listed(names, 3)}" for way, names in ways.items())
        raise InputError(
            f"The billboards files are not priced alike: {found}. Give rates or CPMs in all, or avails, or neither."
        )


def _rows(sheet: Sheet) -> pd.DataFrame:
    ids = sheet.texts("billboard_id")
    if "billboard_id" not in sheet:
        ids = np.array([f"{sheet.table.file.stem}-{row}" for row in sheet.rows], dtype=object)
    sheet.refuse(ids == "", "there is no face id", "Give each face an id of its own.")
    place = {"id": ids, "sheet": sheet.number, "row": sheet.rows, **_places(sheet)._asdict()}
    built = specifications.read(sheet)
    return pd.DataFrame(place | built | prices.read(sheet) | terms.read(sheet, built["loop_share"]))


def _details(sheets: Sequence[Sheet], rows: Longs) -> dict[str, Texts]:
    """The text that is kept about each panel. `rows` are numbered through all the sheets as if they were one."""
    tables = []
    for sheet in sheets:
        headers = columns.detail_headers(sheet)
        texts = {key: sheet.under(header).to_numpy(zero_copy_only=False) for key, header in headers.items()}
        tables.append(pd.DataFrame(texts, index=range(len(sheet)), dtype=object))
    details = pd.concat(tables, ignore_index=True).fillna("").iloc[rows]
    return {str(key): column.to_numpy(object) for key, column in details.items()}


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
