"""A vendor's own figures for each panel's audience, as those of one week."""

import re
from dataclasses import dataclass, replace

import numpy as np

from planner.inputs.inventory import prices
from planner.inputs.inventory.price_columns import cycles, is_total
from planner.inputs.matching.columns import named_columns
from planner.inputs.matching.header_words import english, is_idle
from planner.inputs.matching.matched_rows import Sheet
from planner.inputs.values.periods import AGES, period_in, without_periods
from planner.inputs.values.text import matching, mostly
from planner.model.arrays import Floats
from planner.model.terms import DEFAULT_PERIOD_DAYS, PERIOD_DAYS

AUDIENCE = "impressions of "  # before an audience's name, among a sheet's fields and a table's columns
_FIGURES = {
    "impressions": re.compile("impressions?|imps?|impr|impacts|eois?"),
    "reach": re.compile("reach"),
    "frequency": re.compile("frequency|freq"),
}
_PLAIN = re.compile(
    "total|campaign|flight|cycle|period|per|avg|average|est|estimated|gross|net|all|everyone|people|persons|geopath"
    "|route|ooh|spot|x|pct|percent|share|number|k|s|0+|thousands|millions|m|mm"
)
_ANOTHER_MEASURE = re.compile("cost|price|rate|cpm|multiplier|index|source|comp|composition|effective|rank|date")
_AVERAGE_MONTH_DAYS = 365.25 / 12


@dataclass(frozen=True)
class FigureHeader:
    header: str
    figure: str
    audience: str


def with_figures(sheet: Sheet) -> Sheet:
    """With the widest audience's columns as `impressions`, `reach` and `frequency`, and each audience's impressions."""
    named = named_columns("billboards", sheet.options)
    columns = {field: header for field, header in sheet.columns.items() if field not in _FIGURES or field in named}
    free = [header for header in sheet.table.headers if header not in columns.values()]
    headings = [each for header in free if (each := heading_of(header)) and _holds_figures(sheet, header)]
    headings.sort(key=lambda each: (period_in(each.header) != 7, not period_in(each.header) > 0))
    by_audience = {each.audience: each.header for each in reversed(headings) if each.figure == "impressions"}
    widest = (heading_of(columns.get("impressions", "")) or FigureHeader("", "", "")).audience
    if by_audience and "impressions" not in named:
        widest = "" if "" in by_audience else max(by_audience, key=lambda name: _sum(sheet, by_audience[name]))
        columns["impressions"] = by_audience[widest]
        if widest and not re.fullmatch(r"[AP]?\d\d?\+", widest):
            sheet.tally.warn(f"The impressions are those of '{by_audience[widest]}', as no column is for everyone.")
    for figure in (figure for figure in ("reach", "frequency") if figure not in named):
        own = [each for each in headings if each.figure == figure and each.audience in (widest, "")]
        own = own or [each for each in headings if each.figure == figure and not widest and "+" in each.audience]
        columns |= {figure: own[0].header} if own else {}
    if widest:
        by_audience[widest] = columns["impressions"]
    audiences = sorted(set(by_audience) - {""}, key=lambda name: sheet.table.headers.index(by_audience[name]))
    return replace(sheet, columns=columns | {AUDIENCE + name: by_audience[name] for name in audiences})


def read(sheet: Sheet) -> dict[str, Floats]:
    """`impressions`, `reach` and `reach_share`, and each audience's impressions under its field."""
    fields = ["impressions", *(field for field in sheet.columns if field.startswith(AUDIENCE))]
    found = {field: weekly_impressions(sheet, field) for field in fields}
    return found | _reach(sheet, found["impressions"])


def weekly_impressions(sheet: Sheet, field: str = "impressions") -> Floats:
    values, days = _values(sheet, field), _days(sheet, field)
    header = sheet.columns.get(field, "impressions")
    if header != "impressions" and np.isnan(days[~np.isnan(values)]).any():
        sheet.tally.warn(
            f"'{header}' names no period, so its figures are taken to be for one week. "
            "If they are not, put the period in the header, as in 4 Week Impressions."
        )
    return values / np.nan_to_num(days / 7, nan=1)


def heading_of(header: str) -> FigureHeader | None:
    ages = AGES.search(header)
    rest = without_periods(" ".join(english(header.replace(ages[0], " ") if ages else header))).split()
    figures = [figure for figure, word in _FIGURES.items() if any(map(word.fullmatch, rest))]
    if len(figures) != 1 or any(map(_ANOTHER_MEASURE.fullmatch, rest)):
        return None
    if re.search(r"(?i)(per|/)\W?(spot|play|hour)", header) and not period_in(header) > 0:
        return None
    others = [word for word in rest if not (_FIGURES[figures[0]].fullmatch(word) or _PLAIN.fullmatch(word))]
    name = [word.capitalize() for word in others if not is_idle(word)]
    if ages:
        upper = f"-{ages[3][-2:]}" if ages[3][-1].isdigit() else "+"
        name.append(f"{(ages[1] or '')[:1].upper()}{ages[2]}{upper}")
    return FigureHeader(header, figures[0], " ".join(name))


def _holds_figures(sheet: Sheet, header: str) -> bool:
    cells = sheet.under(header)
    if header in _FIGURES:
        return bool(sheet.filled([header]))
    return mostly(cells, r"^[-~<(]?[\d.,][\d.,'’ eE+]*([kKmM%x×)]|MM)?$")


def _sum(sheet: Sheet, header: str) -> float:
    alone = replace(sheet, columns={**sheet.columns, "impressions": header})
    return float(np.nansum(amounts(alone, "impressions")) / np.nan_to_num(period_in(header), nan=7))


def amounts(sheet: Sheet, field: str) -> Floats:
    in_millions = matching(sheet.cells(field), r"(?i)\d ?mm?$")
    in_millions |= bool(re.search(r"(?i)\((in )?(mm?|millions)\)", sheet.columns.get(field, "")))
    return sheet.amounts(field, r"(?i)^~|\s*(%|x|×|mm?)$") * np.where(in_millions, 1e6, 1)


def _values(sheet: Sheet, field: str) -> Floats:
    values, header = amounts(sheet, field), sheet.columns.get(field)
    sheet.refuse(values < 0, f"the figure under '{header}' is negative", "Give 0 or more.")
    sheet.refuse(values > prices.MOST_MONEY, f"the figure under '{header}' is too large", "Correct it.")
    if (unread := np.isnan(values) & ~sheet.blank(field)).any():
        sheet.tally.warn(f"A figure under '{header}' is not a number, and is taken as unknown ({sheet.where(unread)}).")
    return values


def _days(sheet: Sheet, field: str) -> Floats:
    """How many days each row's figure is for, or NaN where its header does not say."""
    header = sheet.columns.get(field, "")
    days = np.full(len(sheet), period_in(header))
    if is_total(header):
        days = cycles(sheet) * np.nan_to_num(prices.cycle_days(sheet), nan=DEFAULT_PERIOD_DAYS)
    elif np.isnan(days).all() and {"cycle", "period"} & set(english(header)):
        days = prices.cycle_days(sheet)
    return np.where(days == PERIOD_DAYS["month"], _AVERAGE_MONTH_DAYS, days)


def _reach(sheet: Sheet, impressions: Floats) -> dict[str, Floats]:
    """Each row's reach in one week.

    Reach does not grow in proportion to time, but repeat views do. So another period's is converted through those.
    """
    people, share = people_or_share(sheet)
    frequency = _values(sheet, "frequency")
    frequency = np.where(frequency > 0, frequency, np.nan)
    weeks, frequency_weeks = _weeks(sheet, "reach", "frequency"), _weeks(sheet, "frequency", "reach")
    sheet.refuse(share > 1, "the reach is above 100%", "Give people, or a share of the market such as 2.5%.")
    sheet.refuse(people > impressions * weeks + 0.5, "the reach is above the impressions", "Give both for one week.")
    sheet.refuse(frequency < 1, "the frequency is below 1", "Give the impressions for each person reached.")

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
    marked, in_header = matching(sheet.cells("reach"), "%$"), bool(re.search("(?i)%|pct|percent", header))
    bare = reach[~marked]
    fractions = ((bare > 0) & (bare < 1)).any() and not (bare > 1).any()
    if fractions and in_header and sheet.table.sheet:
        sheet.tally.warn(f"Under '{header}', 0.01 is taken as 1%, as a workbook stores it. If not, write it as 0.01%.")
        in_header = False
    share = np.where(marked | in_header, reach / 100, reach if fractions else np.nan)
    return np.where(np.isnan(share), reach, np.nan), share


def _weeks(sheet: Sheet, field: str, partner: str) -> Floats:
    """The weeks that a reach or a frequency covers. If its header names none, the other's or the impressions' do."""
    days = np.full(len(sheet), np.nan)
    for each in () if sheet.columns.get(field) == "reach" else (field, partner, "impressions"):
        days = np.where(np.isnan(days), _days(sheet, each), days)
    return np.where(np.isnan(days), 1, days / 7)
