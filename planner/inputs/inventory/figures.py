"""A vendor's own figures for each panel's audience, as those of one week."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.inputs.fields import IN_MARKET
from planner.inputs.inventory import prices
from planner.inputs.inventory.price_columns import cycles
from planner.inputs.matching.columns import named_columns
from planner.inputs.matching.left_over import doubt_left_over, doubt_period
from planner.inputs.matching.meaning import FIGURES, HEEDED, Meaning, meaning_of
from planner.inputs.matching.sheet import Sheet
from planner.inputs.values.periods import mean_days
from planner.inputs.values.text import matching, mostly
from planner.model.arrays import Bools, Floats
from planner.model.terms import DEFAULT_PERIOD_DAYS

AUDIENCE = "impressions of "  # before an audience's name, among a sheet's fields and a table's columns
_ANOTHER_MEASURE = ("price", "cpm", "other_measure", "effective", "views")
_NO_AUDIENCE = HEEDED["impressions"] | HEEDED["reach"] | HEEDED["frequency"]
_ROUNDED = 1.02


@dataclass(frozen=True)
class FigureHeader:
    """`audience` is empty for everyone. Words that are not understood are taken to be its name."""

    header: str
    figure: str
    audience: str
    meaning: Meaning


def with_figures(sheet: Sheet) -> Sheet:
    """With the widest audience's columns as `impressions`, `reach` and `frequency`, and each audience's impressions."""
    named = named_columns("billboards", sheet.options)
    columns = {field: header for field, header in sheet.columns.items() if field not in FIGURES or field in named}
    free = [header for header in sheet.table.headers if header not in columns.values()]
    found = [each for header in free if (each := figure_header(sheet, header)) and _holds_figures(sheet, header)]
    found.sort(key=lambda each: (each.meaning.days != 7, not each.meaning.days > 0))
    counts = [each for each in reversed(found) if each.figure == "impressions"]
    in_market = {each.audience: each.header for each in counts if each.meaning.has("in_market")}
    in_all = {each.audience: each.header for each in counts if not each.meaning.has("in_market")}

    widest = given.audience if (given := figure_header(sheet, columns.get("impressions", ""))) else ""
    if counts and "impressions" not in named:
        headers = in_market | in_all
        widest = "" if "" in headers else max(headers, key=lambda name: _sum(sheet, headers[name]))
        columns["impressions"] = headers[widest]
        if widest and not re.fullmatch(r"[AP]?\d\d?\+", widest):
            text = f"The impressions are those of '{headers[widest]}', as no column is for everyone."
            sheet.doubt(text, headers[widest], None, sheet.wording.restating("Say what it means", headers[widest], ""))
    of_everyone = in_market.get(widest) or in_market.get("")
    if "impressions" in columns and of_everyone not in (None, columns["impressions"]):
        columns[IN_MARKET] = str(of_everyone)
    for figure in (figure for figure in ("reach", "frequency") if figure not in named):
        own = [each for each in found if each.figure == figure and each.audience in (widest, "")]
        own = own or [each for each in found if each.figure == figure and not widest and each.audience.endswith("+")]
        columns |= {figure: own[0].header} if own else {}

    by_audience = in_all | in_market | ({widest: columns["impressions"]} if widest else {})
    audiences = sorted(set(by_audience) - {""}, key=lambda name: sheet.table.headers.index(by_audience[name]))
    sheet = replace(sheet, columns=columns | {AUDIENCE + name: by_audience[name] for name in audiences})
    already_doubted = bool(widest) and "impressions" not in named
    doubt_left_over(sheet, *(() if already_doubted else FIGURES))
    return sheet


def read(sheet: Sheet) -> dict[str, Floats]:
    """`impressions`, `in_market_share`, `reach` and `reach_share`, and each audience's impressions under its field.

    An audience's impressions, and reach, are of people who live in the market.
    """
    impressions = weekly_impressions(sheet)
    share = weekly_impressions(sheet, IN_MARKET) / np.where(impressions > 0, impressions, np.nan)
    share = _known(sheet, IN_MARKET, share, share > _ROUNDED, "the in-market impressions are above all the impressions")
    found = {"impressions": impressions, "in_market_share": np.minimum(share, 1)}
    local = np.nan_to_num(found["in_market_share"], nan=1)
    for field in (field for field in sheet.columns if field.startswith(AUDIENCE)):
        found[field] = weekly_impressions(sheet, field) * (1 if sheet.meaning(field).has("in_market") else local)
    return found | _reach(sheet, impressions * local)


def weekly_impressions(sheet: Sheet, field: str = "impressions") -> Floats:
    values, days = _values(sheet, field), _days(sheet, field)
    # The clean header `impressions` is for one week by definition.
    if sheet.columns.get(field, "impressions") != "impressions" and (np.isnan(days) & ~np.isnan(values)).any():
        doubt_period(sheet, sheet.columns[field], np.isnan(days), "one week", ("day", "week", "4 weeks", "month"))
    return values / np.nan_to_num(days / 7, nan=1)


def figure_header(sheet: Sheet, header: str) -> FigureHeader | None:
    return figure_in(header, sheet.wording.of(header))


def figure_in(header: str, said: str) -> FigureHeader | None:
    meaning = meaning_of(said)
    figures = [figure for figure in FIGURES if meaning.has(figure)]
    if len(figures) != 1 or meaning.has(*_ANOTHER_MEASURE):
        return None
    if re.search(r"(?i)(per|/)\W?(spot|play|hour)", said) and not meaning.days > 0:
        return None
    name = [word.english.capitalize() for word in meaning.outside(_NO_AUDIENCE)]
    return FigureHeader(header, figures[0], " ".join(filter(None, (*name, meaning.ages))), meaning)


def _holds_figures(sheet: Sheet, header: str) -> bool:
    cells = sheet.under(header)
    if header in FIGURES:
        return bool(sheet.filled([header]))
    return mostly(cells, r"^[-~<(]?[\d.,][\d.,'’ eE+]*([kKmM%x×)]|MM)?$|^\d[\d.,]* ?\pL{2,9}$")


def _sum(sheet: Sheet, header: str) -> float:
    alone = replace(sheet, columns={**sheet.columns, "impressions": header})
    return float(np.nansum(amounts(alone, "impressions")) / np.nan_to_num(sheet.meaning_under(header).days, nan=7))


def amounts(sheet: Sheet, field: str) -> Floats:
    in_millions = matching(sheet.cells(field), r"(?i)\d ?mm?$")
    values = sheet.amounts(field, r"(?i)^~|\s*(%|x|×|mm?)$")
    meaning = sheet.meaning(field)
    return values * np.where(in_millions, 1e6 / meaning.scale, 1e6 if meaning.has("millions") else 1)


def _values(sheet: Sheet, field: str) -> Floats:
    values = amounts(sheet, field)
    _known(sheet, field, values, np.isnan(values) & ~sheet.blank(field), "a figure is not a number")
    values = _known(sheet, field, values, values < 0, "the figure is negative")
    return _known(sheet, field, values, values > prices.MOST_MONEY, "the figure is too large")


def _known(sheet: Sheet, field: str, values: Floats, faulty: Bools, fault: str) -> Floats:
    """With the faulty figures unknown, and a doubt about them."""
    if faulty.any():
        header = sheet.columns[field]
        sheet.doubt(f"Under '{header}', {fault} ({sheet.where(faulty)}). It is taken as unknown.", header, faulty)
    return np.where(faulty, np.nan, values)


def _days(sheet: Sheet, field: str) -> Floats:
    """How many days each row's figure is for, or NaN where its header does not say."""
    meaning = sheet.meaning(field)
    days = np.full(len(sheet), meaning.days)
    if meaning.is_total:
        days = cycles(sheet) * np.nan_to_num(prices.cycle_days(sheet), nan=DEFAULT_PERIOD_DAYS)
    elif meaning.has("cycle") and not meaning.has("period"):
        days = prices.cycle_days(sheet)
    return mean_days(days)


def _reach(sheet: Sheet, impressions: Floats) -> dict[str, Floats]:
    """Each row's reach in one week.

    Reach does not grow in proportion to time, but repeat views do. So another period's is converted through those.
    """
    people, share = people_or_share(sheet)
    frequency = _values(sheet, "frequency")
    frequency = np.where(frequency > 0, frequency, np.nan)
    weeks, frequency_weeks = _weeks(sheet, "reach", "frequency"), _weeks(sheet, "frequency", "reach")
    share = _known(sheet, "reach", share, share > 1, "the reach is above 100%")
    people = _known(sheet, "reach", people, people > impressions * weeks + 0.5, "the reach is above the impressions")
    frequency = _known(sheet, "frequency", frequency, frequency < 1, "the frequency is below 1")

    implied = impressions * weeks / np.where(people > 0, people, np.nan)
    repeats_a_week = np.where(np.isnan(implied), (frequency - 1) / frequency_weeks, np.maximum(implied - 1, 0) / weeks)
    to_a_week = np.where(weeks == 1, 1, (1 + repeats_a_week * weeks) / (1 + repeats_a_week) / weeks)
    weekly = np.where(np.isnan(people), impressions / (1 + repeats_a_week), people * to_a_week)

    converted = (weeks != 1) & (np.fmax(people, share) > 0)
    if (lost := converted & np.isnan(to_a_week)).any():
        header = sheet.columns["reach"]
        sheet.tally.warn(f"'{header}' is not for one week, and is not used without a frequency ({sheet.where(lost)}).")
    if (converted & ~lost | (frequency_weeks != 1) & np.isnan(people) & (weekly > 0)).any():
        sheet.tally.warn("The reach of one week is estimated from that of another period. Weekly figures are surer.")
    return {"reach": np.where(weekly > impressions, impressions, weekly), "reach_share": share * to_a_week}


def people_or_share(sheet: Sheet) -> tuple[Floats, Floats]:
    """Reach as a number of people, and as a share, whichever each cell holds.

    A workbook stores 2.5% as 0.025, whatever the header. But in a text file under a header with %, 0.5 means 0.5%.
    """
    reach, header = _values(sheet, "reach"), sheet.columns.get("reach", "")
    marked, in_header = (
        matching(sheet.cells("reach"), "%$"),
        bool(re.search("(?i)%|pct|percent", sheet.wording.of(header))),
    )
    bare = reach[~marked]
    fractions = ((bare > 0) & (bare < 1)).any() and not (bare > 1).any()
    if fractions and in_header and sheet.table.sheet:
        text = f"Under '{header}', 0.01 is taken as 1%, as a workbook stores it. If not, write it as 0.01%."
        sheet.doubt(text, header)
        in_header = False
    share = np.where(marked | in_header, reach / 100, reach if fractions else np.nan)
    return np.where(np.isnan(share), reach, np.nan), share


def _weeks(sheet: Sheet, field: str, partner: str) -> Floats:
    """The weeks that a reach or a frequency covers. If its header names none, the other's or the impressions' do."""
    days = np.full(len(sheet), np.nan)
    for each in () if sheet.columns.get(field) == "reach" else (field, partner, "impressions"):
        days = np.where(np.isnan(days), _days(sheet, each), days)
    return np.where(np.isnan(days), 1, days / 7)
