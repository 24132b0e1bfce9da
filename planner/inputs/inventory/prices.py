"""What each panel costs, and for how long."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from planner.inputs.inventory import specifications
from planner.inputs.inventory.price_columns import cycles
from planner.inputs.matching.header_words import english
from planner.inputs.matching.left_over import doubt_period
from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import naming_column
from planner.inputs.values import price_texts
from planner.inputs.values.periods import period_days, period_label
from planner.inputs.values.price_texts import amount_in, names_no_time, parted
from planner.inputs.values.text import each_distinct, matching
from planner.inputs.vocabulary import any_of
from planner.model.arrays import Bools, Floats, Texts
from planner.model.doubts import Doubt
from planner.model.errors import listed
from planner.model.terms import DEFAULT_PERIOD_DAYS

MOST_MONEY = 1e15
_INCLUDED = rf"(?i)^({any_of('phrases.included')}|(included )?in (the )?package|(see |part of )?(the )?(package|pkg))$"
_FREE = rf"(?i)^{any_of('phrases.no_charge')}$"
_NO_PACKAGE = rf"(?i)^{any_of('phrases.no_package')}$"
_KNOWN_PERIODS = "Write day, week, 2 weeks, 4 weeks or month."
_OF_THE_BOOKING = {"term", "duration", "frequency"}


def price_field(sheet: Sheet) -> str | None:
    return next((field for field in ("cost", "rate") if field in sheet), None)


def is_priced(sheet: Sheet) -> bool:
    return bool(price_field(sheet)) or "cpm" in sheet


def amounts(sheet: Sheet) -> Floats:
    """Each row's price for the whole face, less any discount. NaN where it has none that can be used."""
    field = price_field(sheet) or "rate"
    written = np.where(matching(sheet.cells(field), _FREE), 0, sheet.amounts(field, amount_in))
    prices = for_whole_faces(sheet, field, written) * (1 - np.nan_to_num(discounts(sheet)))
    return np.where((prices >= 0) & (prices <= MOST_MONEY), prices, np.nan)


def for_whole_faces(sheet: Sheet, field: str, money: Floats) -> Floats:
    """Where the header says that the money is for a square foot or metre, times each face's area."""
    side_m = sheet.meaning(field).area_m
    if np.isnan(side_m):
        return money
    area, unit_m, _ = specifications.areas(sheet)
    if (bare := np.isnan(unit_m) & (area > 0) & (money > 0)).any():
        header = sheet.columns[field]
        sheet.doubt(
            f"A size with no unit is taken to be in the unit of '{header}' ({sheet.where(bare)}).", header, bare
        )
    return np.asarray(money * area * np.nan_to_num(unit_m / side_m, nan=1) ** 2)


def discounts(sheet: Sheet) -> Floats:
    """As shares. A column whose figures are all under 1, with no per cent sign, holds shares already."""
    values, marked = sheet.amounts("discount", r"^-|\s*%$"), matching(sheet.cells("discount"), "%$")
    return np.where(marked | (values[~marked] >= 1).any(), values / 100, values)


def cpm(sheet: Sheet) -> Floats:
    values = sheet.amounts("cpm", lambda text: amount_in(re.sub(r"(?i)\s*cpm$", "", text)))
    sheet.hold_back("cpm", values < 0, "the cpm is negative", "Give 0 or more.")
    sheet.hold_back("cpm", values > MOST_MONEY, "the cpm is too large", "Give the price of 1,000 impressions.")
    return np.where((values >= 0) & (values <= MOST_MONEY), values, np.nan)


def with_usable_prices(sheet: Sheet) -> Sheet:
    """Without price columns that are empty. A slot with no cost is left out, and a face with no price stays."""
    if len(sheet) and not matching(sheet.cells("rate"), ".").any():
        sheet = sheet.ignoring("rate")
    if len(sheet) and np.isnan(cpm(sheet)).all():
        sheet = sheet.ignoring("cpm")
    if not is_priced(sheet):
        return sheet
    sheet = _with_shared_prices(sheet)
    field, unpriced = price_field(sheet) or "rate", np.isnan(amounts(sheet))
    _doubt_ranges(sheet, field, unpriced)
    _warn_of_tax(sheet, field)
    if field == "rate":
        # A row with neither a price nor an id of its own is more likely a remark or a copy than a face.
        ids = pd.Series(sheet.texts("billboard_id"))
        stray = ("billboard_id" in sheet) & ((ids == "") | ids.duplicated(keep=False)).to_numpy()
        unpriced &= stray & np.isnan(cpm(sheet)) & (package_names(sheet) == "")
    elif (free := amounts(sheet) == 0).any() and not sheet.options.zero_is_free:
        sheet.doubt(f"A price of 0 is taken as free ({sheet.where(free)}).", sheet.columns[field], free)
    return sheet.without_doubtful({"price is missing or unreadable": unpriced}, lambda _: ())


def _with_shared_prices(sheet: Sheet) -> Sheet:
    """A cell that is merged over the faces of a package is the package's price, which counts once."""
    cells = dict(sheet.content.columns)
    for field in (field for field in ("rate", "production", "installation", "impressions") if field in sheet):
        header = sheet.columns[field]
        merged = sheet.marked("merged", header)
        once = merged & (package_names(sheet) != "") & (field != "impressions")
        if once.any():
            cells[header] = pc.if_else(once, "", cells[header])
        if (each := merged & ~once).any():
            text = f"A cell under '{header}' is merged over several faces, and counts in full for each"
            sheet.doubt(f"{text} ({sheet.where(each)}). If it is for them all, make them a package.", header, each)
    return replace(sheet, content=replace(sheet.content, columns=cells))


def read(sheet: Sheet) -> dict[str, Floats | Bools]:
    """`rate` or `cost` where the file has one, and the terms `cpm` and `period_days`.

    `left_empty` says where a package's price could stand for the row's, and `said_free` where a word confirms a 0.
    """
    prices = {field: amounts(sheet)} if (field := price_field(sheet)) else {}
    if "rate" in prices:
        prices["rate"][_unknown_periods(sheet, prices["rate"])] = np.nan
    left_empty = sheet.blank("rate") | matching(sheet.cells("rate"), _INCLUDED)
    return {
        **prices,
        "cpm": cpm(sheet),
        "period_days": _days_bought(sheet),
        "left_empty": left_empty,
        "said_free": matching(sheet.cells("rate"), _FREE),
    }


def cycle_days(sheet: Sheet) -> Floats:
    """The length of one cycle: from the price's cell, else the period column, else the header. NaN if none says."""
    if "cost" in sheet:
        return np.full(len(sheet), np.nan)
    stated, in_cell, in_header = _days_in_column(sheet), _days_in_price(sheet), sheet.meaning("rate").days
    if (overruled := np.abs(stated - in_header) > 0).any():
        header = sheet.columns["rate"]
        text = f"'{header}' and '{sheet.columns['period']}' name different periods ({sheet.where(overruled)})"
        unread = naming_column(f"'{header}' is right", "period", "")
        sheet.doubt(f"{text}, and the second is taken.", header, overruled, unread)
    days = np.where(np.isnan(in_cell), stated, in_cell)
    return np.where(np.isnan(days), in_header, days)


def _unknown_periods(sheet: Sheet, rates: Floats) -> Bools:
    """Hold back the rows whose period cannot be understood. Returns those that the paper's model cannot use either.

    That model compares rates as they stand, which will do unless the prices themselves name several periods.
    """
    stated, in_cell = _days_in_column(sheet), _days_in_price(sheet)
    timeless = sheet.blank("period") | (each_distinct(sheet.cells("period"), names_no_time) > 0)
    sheet.hold_back_cells("period", np.isnan(stated) & ~timeless, "is not known", _KNOWN_PERIODS)
    clash = np.abs(stated - in_cell) > 0
    sheet.hold_back("period", clash, "the price and the period column name different periods", "Keep one.")

    timed = ~(each_distinct(sheet.cells("rate"), lambda text: names_no_time(parted(text)[1])) > 0) & ~np.isnan(rates)
    unknown = timed & np.isnan(in_cell)
    named = {re.sub(r"\W|per|s$", "", parted(text)[1].lower()) for text in set(sheet.texts("rate")[timed])}
    if unknown.any():
        fault = f"the rate '{sheet.texts('rate')[unknown][0][:60]}' is for a period that is not known"
        sheet.hold_back("", unknown, fault, _KNOWN_PERIODS)
    return unknown & (len(named) > 1)


def period_is_in_doubt(sheet: Sheet) -> bool:
    """Whether the period column may give the length of the booking or of its bills, and not what a price buys."""
    words = english(sheet.columns.get("period", ""))
    of_the_booking = bool(_OF_THE_BOOKING.intersection(words)) and not {"rate", "price"}.intersection(words)
    return of_the_booking or (sheet.meaning("rate").is_total and "cycles" in sheet)


def _days_in_column(sheet: Sheet) -> Floats:
    stated = each_distinct(sheet.cells("period"), period_days)
    counted = each_distinct(sheet.cells("period"), lambda text: int(text) if re.fullmatch(r"\d{1,3}", text) else 0)
    return np.where(counted > 0, counted * sheet.meaning("period").days, stated)  # as in Cycle (days)


def _days_in_price(sheet: Sheet) -> Floats:
    return each_distinct(sheet.cells("rate"), lambda text: period_days(parted(text)[1]))


def _days_bought(sheet: Sheet) -> Floats:
    days, count, header = cycle_days(sheet), cycles(sheet), sheet.columns.get("rate", "")
    campaign_days = np.ceil(count * np.nan_to_num(days, nan=DEFAULT_PERIOD_DAYS))
    if sheet.meaning("rate").is_total:
        stated, days = ~np.isnan(count * days), np.where(np.isnan(count), days, campaign_days)
        lengths = listed(map(period_label, np.unique(np.nan_to_num(days, nan=DEFAULT_PERIOD_DAYS))), 3)
        text = f"'{header}' looks like the total for a campaign, and is taken as the price of {lengths}."
        length = sheet.wording.restating("Say what it buys, as in 'Rate per 6 weeks'", header, "")
        sheet.warn(Doubt(text, (length,), column=header, minor=bool(stated.all())))
        return days
    if header and (several := count > 1).any():
        sheet.warn(
            f"The grid says {count[several][0]:g} cycles ({sheet.where(several)}), and '{header}' is the price of one. "
            f"A campaign pays for as many as it lasts. The grid's is {np.ceil(campaign_days[several][0] / 7):g} weeks."
        )
    # The clean header `rate` is for four weeks by definition.
    assumed = np.isnan(days) & (amounts(sheet) > 0) & ~np.isin(sheet.rows, list(sheet.held_back))
    if header not in ("", "rate") and assumed.any():
        doubt_period(sheet, header, assumed | np.isnan(days).all(), "4 weeks", ("week", "2 weeks", "4 weeks", "month"))
    return days


def _doubt_ranges(sheet: Sheet, field: str, unread: Bools) -> None:
    if (ranges := unread & matching(sheet.cells(field), price_texts.RANGE)).any():
        header, example = sheet.columns[field], sheet.texts(field)[ranges][0][:40]
        text = f"The prices under '{header}' are ranges, such as {example} ({sheet.where(ranges)})."
        if ranges.sum() > np.count_nonzero(~unread):
            sheet.ask(f"{text} Give one price for each face.", field)
        else:
            sheet.warn(f"{text} They count as missing.")


def _warn_of_tax(sheet: Sheet, field: str) -> None:
    included = each_distinct(sheet.cells(field), price_texts.includes_tax) > 0
    noted = each_distinct(sheet.cells(field), price_texts.mentions_tax) > 0
    if included.any() and not included.all():
        text = f"Only some prices include tax ({sheet.where(included)}). Each is taken as it is written."
        sheet.doubt(text, sheet.columns[field], included)
    elif noted.any():
        sheet.tally.warn(f"A price with a note on tax is taken as it is written ({sheet.where(noted)}).")


def package_names(sheet: Sheet) -> Texts:
    return np.where(matching(sheet.cells("package"), _NO_PACKAGE), "", sheet.names("package"))
