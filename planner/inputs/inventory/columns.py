"""The columns of a billboards file, where the matcher leaves a choice, and those that are kept as details."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from planner.inputs.fields import FIRST_ID_SPELLINGS, TERM_FIELDS
from planner.inputs.inventory import figures, prices, traffic
from planner.inputs.inventory.positions import Unplaced, require_positions
from planner.inputs.inventory.price_columns import is_discounted, is_price, with_best_price
from planner.inputs.matching import unused
from planner.inputs.matching.columns import (
    named_columns,
    numbers_the_rows,
    require,
    spelling_rank,
    strictly_fits,
)
from planner.inputs.matching.header_words import english, squashed
from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import naming_column
from planner.inputs.tables.source import Archive
from planner.inputs.values.periods import period_days
from planner.inputs.values.price_texts import parted
from planner.inputs.values.text import matching, mostly, mostly_so
from planner.model.doubts import Doubt, hint
from planner.model.terms import DEFAULT_PERIOD_DAYS

KEPT_AS_TEXT = ("market", "name", "format", "size", "width", "height", "facing", "period")
_CLOCK = r"(?i)(^|\D)\d\d?(:\d\d|\s?[ap]m)|^([01]?\d|2[0-4])$|^0[.,]\d+$"
_MIDNIGHT_DATE = r"\d[ T](0?0:00(:00)?|12:00(:00)? AM)$"  # the dates of a campaign, not a slot
_MISFITS = {
    "size": "a physical size, such as 14' x 48'",
    "facing": "compass directions, such as NW or 315",
    "sold_as": "whole or slots",
    "spots": "the number of spots on sale in a loop",
    "package": "the names of packages",
}


def complete(sheet: Sheet, unplaced: Unplaced) -> Sheet:
    sheet = traffic.with_latest_counts(traffic.without_months(sheet))
    require_positions(sheet, unplaced)
    sheet = _with_id(sheet)
    if not ("width" in sheet and "height" in sheet):  # alone, a height is that of the pole
        sheet = sheet.ignoring("width", "height")
    sheet = _with_discount(_with_prices(sheet))
    return sheet.ignoring("period") if _period_is_the_contracts(sheet) else sheet


def with_audience(sheet: Sheet) -> Sheet:
    """With the columns of impressions and reach. Choosing them reads amounts, so rows of totals must be gone by now."""
    sheet = figures.with_figures(sheet)
    return sheet.ignoring("cpm") if _cpm_only_reports(sheet) else sheet


def warn_of_unused(sheet: Sheet) -> None:
    """Warn of the columns that look important and are not used. Other prices get their warning in `price_columns`."""
    declined = [field for field, header in named_columns("billboards", sheet.options).items() if not header]
    headers = [
        header for header in sheet.unmatched if not (is_price(sheet.wording.of(header)) and prices.price_field(sheet))
    ]
    headers = [header for header in headers if not any(strictly_fits("billboards", f, header) for f in declined)]
    if "rate" in sheet:
        headers = [header for header in headers if not strictly_fits("billboards", "cpm", header)]
    if is_discounted(sheet.meaning("rate")):
        headers = [header for header in headers if not sheet.meaning_under(header).has("discount")]
    sheet.warn(*unused.of_panels({header: sheet.under(header) for header in headers}, sheet.columns, sheet.wording.of))
    for header in headers:
        if squashed(header) in ("period", "cycletype", "cycle") and "period" not in sheet:
            sheet.doubt(f"'{header}' was not used, as it does not hold lengths of time, such as 4 weeks.", header)
        for field in (field for field in _MISFITS if field not in sheet and strictly_fits("billboards", field, header)):
            sheet.tally.warn(f"'{header}' was not used, as it does not hold {_MISFITS[field]}.")


def detail_headers(sheet: Sheet) -> dict[str, str]:
    """The columns that are kept as text for the exports: each one's key and header."""
    columns = sheet.columns
    kept = {field: columns[field] for field in KEPT_AS_TEXT if field in columns}
    read = set(columns.values()) - term_headers(sheet) | set(kept.values())
    rest = sheet.filled([header for header in sheet.table.headers if header not in read])
    return kept | {f"{header} (2)" if header in kept else header: header for header in rest}


def term_headers(sheet: Sheet) -> set[str]:
    return {h for field, h in sheet.columns.items() if field in TERM_FIELDS or field.startswith("impressions")}


def _with_id(sheet: Sheet) -> Sheet:
    if "billboard_id" in named_columns("billboards", sheet.options):
        return sheet
    if "billboard_id" in sheet:
        return replace(sheet, columns={**sheet.columns, "billboard_id": _lasting_id(sheet)})
    if header := _other_id(sheet):
        sheet = replace(sheet, columns={**sheet.columns, "billboard_id": header})
        sheet.warn(hint(f"Faces are named by '{header}'.", naming_column("Name another column", "billboard_id")))
    if isinstance(sheet.table.file.source, Archive) and not sheet.alone and "rate" not in sheet:
        require("billboards", sheet.table, sheet.columns, "billboard_id")  # or any list of places would pass for faces
    return sheet


def _lasting_id(sheet: Sheet) -> str:
    """The column that names the panels.

    Stored plans and users' locks refer to panels by id, so a file's ids must not change between releases. Where two
    columns could be the id, a spelling that was added later gives way to the column that was taken before it.
    """
    matched = sheet.columns["billboard_id"]
    if (spelling_rank("billboards", "billboard_id", matched) or 0) <= FIRST_ID_SPELLINGS:
        return matched
    former = _other_id(sheet.ignoring("billboard_id"))
    if former is None or spelling_rank("billboards", "billboard_id", former) is None:
        return matched
    return former if matching(sheet.under(former), ".").all() else matched


def _other_id(sheet: Sheet) -> str | None:
    """A column to use as the id: headed like an id or a name, with no value twice. Row numbers are the last resort."""
    headers = [header for header in sheet.unmatched if re.search("(id|code|no|nr|number|ref)$", squashed(header))]
    headers += [sheet.columns["name"]] if "name" in sheet else []
    unique = [header for header in headers if len(pc.unique(sheet.under(header))) == len(sheet)]
    return min(unique, key=lambda header: numbers_the_rows(sheet.under(header)), default=None)


def _with_prices(sheet: Sheet) -> Sheet:
    """A list of avails has a `cost` for each slot. Any other file has a `rate`, and no times."""
    timed = all(field in sheet and mostly(sheet.cells(field), _CLOCK) for field in ("start", "end"))
    timed = timed and not all(matching(sheet.cells(field), _MIDNIGHT_DATE).all() for field in ("start", "end"))
    repeats = "billboard_id" in sheet and len(pc.unique(sheet.cells("billboard_id"))) < len(sheet)
    if timed and "cost" in sheet:
        return sheet.ignoring("rate")
    if timed and (repeats or squashed(sheet.columns.get("rate", "")) == "price"):
        sheet = with_best_price(sheet)
        columns = {"cost" if field == "rate" else field: header for field, header in sheet.columns.items()}
        require("billboards", sheet.table, columns, "cost")
        return replace(sheet, columns=columns)
    if timed:
        sheet.tally.warn("start and end were not read as avails, since there is no cost column. All hours are on sale.")
    elif "cost" in sheet and ("start" in sheet) != ("end" in sheet) and mostly(sheet.cells("start"), _CLOCK):
        require("billboards", sheet.table, sheet.columns, "start", "end")
    named = named_columns("billboards", sheet.options)
    cost = sheet.columns.get("cost")
    sheet = sheet.ignoring("cost", "day", "start", "end")
    if cost and "rate" not in named and ("cost" in named or not (is_price(cost) or "rate" in sheet)):
        return replace(sheet, columns={**sheet.columns, "rate": cost})
    return with_best_price(sheet)


def _with_discount(sheet: Sheet) -> Sheet:
    """A column of discounts is taken off a list price. Off any other, that is for the user to say."""
    shares = prices.discounts(sheet)
    in_money = matching(sheet.cells("discount"), "[$€£¥₹]").any()
    usable = (
        "rate" in sheet and not in_money and not ((shares > 1) | (np.isnan(shares) & ~sheet.blank("discount"))).any()
    )
    if "discount" in named_columns("billboards", sheet.options) and "discount" in sheet:
        sheet.refuse(np.full(len(sheet), not usable), "the discounts are not per cents of a rate", "Write them as 15%.")
        return sheet
    if not (usable and (shares > 0).any() and sheet.meaning("rate").has("list")) or is_discounted(
        sheet.meaning("rate")
    ):
        return sheet.ignoring("discount")
    text = f"'{sheet.columns['discount']}' is taken off '{sheet.columns['rate']}'."
    sheet.warn(hint(text, naming_column("Pay the list price", "discount", "")))
    return sheet


def _period_is_the_contracts(sheet: Sheet) -> bool:
    """Whether the period column is the contract's length. A Term of 12 months is not what a monthly rate buys."""
    if "period" in named_columns("billboards", sheet.options):
        return False
    if not {"term", "duration"} & set(english(sheet.columns.get("period", ""))):
        return False
    in_cells = mostly_so(sheet.cells("rate"), lambda text: period_days(parted(text)[1]) > 0)
    return in_cells or sheet.meaning("rate").days > 0


def _cpm_only_reports(sheet: Sheet) -> bool:
    """Whether the CPM column only reports what each rate comes to, as in a proposal, and is no price to buy at."""
    if "cpm" not in sheet or "rate" not in sheet:
        return False
    cpm, rate, header = prices.cpm(sheet), prices.amounts(sheet), sheet.columns["cpm"]
    both = (cpm > 0) & (rate > 0) & ~matching(sheet.cells("sold_as"), "(?i)slot|hour")
    if not both.any():
        return False
    if header == "cpm" and np.isnan(cpm[rate > 0]).any():
        return False  # a column that only reported the rates would be filled for them all
    meant = header == "cpm" or "cpm" in named_columns("billboards", sheet.options) or (both != (cpm > 0)).any()
    if not meant and "impressions" in sheet:
        weeks = np.nan_to_num(prices.cycle_days(sheet), nan=DEFAULT_PERIOD_DAYS) / 7
        media = (cpm * figures.weekly_impressions(sheet) / 1000)[both]
        if any(np.isclose(media * each, rate[both], rtol=0.1).mean() > 0.5 for each in (weeks[both], 1)):
            text = f"'{header}' is the rate over the impressions, so the rate is the price."
            sheet.warn(hint(text, naming_column("Buy by audience instead", "cpm", header)))
            return True
    text = f"Faces have both a rate and a CPM ({sheet.where(both)}), and a campaign pays the CPM."
    unread = naming_column(f"'{header}' only reports what the rate comes to", "cpm", "")
    sheet.warn(Doubt(text, (unread,), column=header, minor=header == "cpm"))
    return False
