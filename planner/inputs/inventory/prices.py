"""What each panel costs, and for how long."""

import re
from collections.abc import Sequence

import numpy as np

from planner.inputs.inventory.price_columns import cycles, is_total
from planner.inputs.matching.header_words import english
from planner.inputs.matching.matched_rows import Sheet
from planner.inputs.values import price_texts
from planner.inputs.values.numbers import currencies
from planner.inputs.values.periods import period_days, period_in, period_label
from planner.inputs.values.price_texts import amount_in, names_no_time, parted
from planner.inputs.values.text import each_distinct, matching
from planner.model.arrays import Bools, Floats, Texts
from planner.model.errors import InputError, listed
from planner.model.terms import DEFAULT_PERIOD_DAYS

MOST_MONEY = 1e15
_INCLUDED = r"(?i)^(incl(\.|uded)?|(included )?in (the )?package|(see |part of )?(the )?(package|pkg))$"
_NO_PACKAGE = r"(?i)^(no|false|0|single|individual|standalone|[aà] la carte)$"
_KNOWN_PERIODS = "Write day, week, 2 weeks, 4 weeks or month."
_OF_THE_BOOKING = {"term", "duration", "frequency"}
_SHARED_SIGNS = {"$", "kr", "¥"}  # many currencies are written with these


def price_field(sheet: Sheet) -> str | None:
    return next((field for field in ("cost", "rate") if field in sheet), None)


def is_priced(sheet: Sheet) -> bool:
    return bool(price_field(sheet)) or "cpm" in sheet


def amounts(sheet: Sheet) -> Floats:
    return sheet.amounts(price_field(sheet) or "rate", amount_in)


def cpm(sheet: Sheet) -> Floats:
    values = sheet.amounts("cpm", lambda text: amount_in(re.sub(r"(?i)\s*cpm$", "", text)))
    sheet.refuse(values < 0, "the cpm is negative", "Give 0 or more.")
    sheet.refuse(values > MOST_MONEY, "the cpm is too large", "Give the price of 1,000 impressions.")
    return values


def priced_rows(sheet: Sheet) -> Sheet:
    """Where a file gives prices, the sheet with only the rows that have one: a rate, a CPM, or their package's."""
    if len(sheet) and not matching(sheet.cells("rate"), ".").any():
        sheet = sheet.ignoring("rate")
    if len(sheet) and np.isnan(cpm(sheet)).all():
        sheet = sheet.ignoring("cpm")
    if not is_priced(sheet):
        return sheet
    field, prices, by_audience = price_field(sheet) or "rate", amounts(sheet), cpm(sheet)
    _check_ranges(sheet, field, np.isnan(prices))
    sheet.refuse(prices < 0, f"the {field} is negative", "Give 0 or more.")
    if (free := (by_audience == 0) | (prices == 0) & np.isnan(by_audience)).any():
        sheet.tally.warn(f"A price of 0 is taken as free ({sheet.where(free)}). Empty it if it is unknown.")
    _warn_of_tax(sheet, field)
    priced = ~np.isnan(prices)
    if field == "rate":
        priced |= ~np.isnan(by_audience) | _in_a_priced_package(sheet, priced)
    return sheet.without({"price is missing or unreadable": ~priced})


def read(sheet: Sheet) -> dict[str, Floats]:
    """`rate` or `cost` where the file has one, and the terms `cpm` and `period_days`."""
    prices = {field: amounts(sheet)} if (field := price_field(sheet)) else {}
    return prices | {"cpm": cpm(sheet), "period_days": _days_bought(sheet)}


def cycle_days(sheet: Sheet) -> Floats:
    """The length of one cycle: from the price's cell, else the period column, else the header. NaN if none says."""
    if "cost" in sheet:
        return np.full(len(sheet), np.nan)
    stated, in_cell, header = _days_in_column(sheet), _days_in_price(sheet), sheet.columns.get("rate", "")
    if (overruled := np.abs(stated - period_in(header)) > 0).any():
        sheet.tally.warn(
            f"'{header}' and '{sheet.columns['period']}' name different periods ({sheet.where(overruled)}), and the "
            "second is taken. If the header is right, give --column period= to leave the other unread."
        )
    days = np.where(np.isnan(in_cell), stated, in_cell)
    return np.where(np.isnan(days), period_in(header), days)


def check_periods(sheet: Sheet, any_period: bool) -> None:
    """Refuse a period that cannot be understood. `any_period` allows it, unless the prices name several periods."""
    if "cost" in sheet:
        return
    stated, in_cell = _days_in_column(sheet), _days_in_price(sheet)
    if not any_period:
        timeless = sheet.blank("period") | (each_distinct(sheet.cells("period"), names_no_time) > 0)
        sheet.refuse_cells("period", np.isnan(stated) & ~timeless, "is not known", _KNOWN_PERIODS)
        clash = np.abs(stated - in_cell) > 0
        sheet.refuse(clash, "the price and the period column name different periods", "Keep one.")

    timeless = each_distinct(sheet.cells("rate"), lambda text: names_no_time(parted(text)[1])) > 0
    timed = ~timeless & ~np.isnan(amounts(sheet))
    named = {re.sub(r"\W|per|s$", "", parted(text)[1].lower()) for text in set(sheet.texts("rate")[timed])}
    if not any_period or len(named) > 1:
        sheet.refuse_cells("rate", timed & np.isnan(in_cell), "is for a period that is not known", _KNOWN_PERIODS)


def period_is_in_doubt(sheet: Sheet) -> bool:
    """Whether the period column may give the length of the booking or of its bills, and not what a price buys."""
    words = english(sheet.columns.get("period", ""))
    of_the_booking = bool(_OF_THE_BOOKING.intersection(words)) and not {"rate", "price"}.intersection(words)
    return of_the_booking or (is_total(sheet.columns.get("rate", "")) and "cycles" in sheet)


def _days_in_column(sheet: Sheet) -> Floats:
    stated = each_distinct(sheet.cells("period"), period_days)
    counted = each_distinct(sheet.cells("period"), lambda text: int(text) if re.fullmatch(r"\d{1,3}", text) else 0)
    return np.where(counted > 0, counted * period_in(sheet.columns.get("period", "")), stated)  # as in Cycle (days)


def _days_in_price(sheet: Sheet) -> Floats:
    return each_distinct(sheet.cells("rate"), lambda text: period_days(parted(text)[1]))


def _days_bought(sheet: Sheet) -> Floats:
    days, count, header = cycle_days(sheet), cycles(sheet), sheet.columns.get("rate", "")
    campaign_days = np.ceil(count * np.nan_to_num(days, nan=DEFAULT_PERIOD_DAYS))
    if not is_total(header):
        if header and (several := count > 1).any():
            sheet.tally.warn(
                f"The grid says {count[several][0]:g} cycles ({sheet.where(several)}), and '{header}' is the price of "
                f"one. A campaign pays for as many as it lasts: --weeks {np.ceil(campaign_days[several][0] / 7):g} "
                "is the grid's length."
            )
        return days
    days = np.where(np.isnan(count), days, campaign_days)
    lengths = listed(map(period_label, np.unique(np.nan_to_num(days, nan=DEFAULT_PERIOD_DAYS))), 3)
    sheet.tally.warn(
        f"'{header}' looks like the total for a campaign, and is taken as the price of {lengths}. "
        "For another length, add the price of one period, and a period column."
    )
    return days


def _check_ranges(sheet: Sheet, field: str, unread: Bools) -> None:
    ranges = unread & matching(sheet.cells(field), price_texts.RANGE)
    if not ranges.any():
        return
    fault = f"the prices under '{sheet.columns[field]}' are ranges, such as {sheet.texts(field)[ranges][0][:40]}"
    fix = "Give one price for each face."
    if ranges.sum() > np.count_nonzero(~unread):
        sheet.refuse(ranges, fault, fix)
    sheet.tally.warn(f"Some of {fault} ({sheet.where(ranges)}). {fix}")


def _warn_of_tax(sheet: Sheet, field: str) -> None:
    included = each_distinct(sheet.cells(field), price_texts.includes_tax) > 0
    noted = each_distinct(sheet.cells(field), price_texts.mentions_tax) > 0
    if included.any() and not included.all():
        sheet.tally.warn(f"Only some prices include tax ({sheet.where(included)}). Each is taken as it is written.")
    elif noted.any():
        sheet.tally.warn(f"A price with a note on tax is taken as it is written ({sheet.where(noted)}).")


def _in_a_priced_package(sheet: Sheet, priced: Bools) -> Bools:
    names = list(zip(sheet.names("vendor"), package_names(sheet), strict=True))
    with_a_price = {name for name, has_one in zip(names, priced, strict=True) if has_one and name[1]}
    sellers_unsaid = {("", package) for _, package in with_a_price}
    left_empty = sheet.blank("rate") | matching(sheet.cells("rate"), _INCLUDED)
    covered = with_a_price | sellers_unsaid
    return np.logical_and(left_empty, [name in covered for name in names]).astype(bool)


def package_names(sheet: Sheet) -> Texts:
    return np.where(matching(sheet.cells("package"), _NO_PACKAGE), "", sheet.names("package"))


def currency(sheets: Sequence[Sheet]) -> str | None:
    found: set[str] = set()
    for sheet in sheets:
        fields = [field for field in ("cost", "rate", "cpm", "production", "installation") if field in sheet]
        stated = {text.upper() for text in sheet.names("currency") if text and fields}
        named = {next(iter(currencies([code])), code) for code in stated}
        named = named or currencies(sheet.columns[field].upper().replace("_", " ") for field in fields)
        in_cells = [currencies([text]) for field in fields for text in set(sheet.texts(field))]
        named |= {code for signs in in_cells if len(signs) > 1 for code in signs - _SHARED_SIGNS}  # as in $900 MXN
        written = set[str]().union(*in_cells)
        found |= named | (written - _SHARED_SIGNS if named - {"€", "£"} else written)
    if len(found) > 1:
        raise InputError(f"The prices are in more than one currency: {listed(sorted(found))}. Convert them to one.")
    return next(iter(found), None)
