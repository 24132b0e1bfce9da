"""Products files."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.inputs.fields import WANTED
from planner.inputs.matching.appearance import doubt_cells, unseen_rows
from planner.inputs.matching.columns import named_columns, require
from planner.inputs.matching.header_words import squashed, without_note
from planner.inputs.matching.left_over import doubt_left_over
from planner.inputs.matching.matched_rows import read_sheets, sheets_report
from planner.inputs.matching.meaning import FIGURES, meaning_of
from planner.inputs.matching.sheet import Sheet
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report, naming_column
from planner.inputs.tables.source import Source
from planner.inputs.values.numbers import number
from planner.inputs.values.periods import mean_days, period_label
from planner.inputs.values.text import matching
from planner.model.doubts import hint
from planner.model.errors import InputError, listed
from planner.model.goals import ONLY_ONCE, Goal, goal_texts, split_goal, written_goals
from planner.model.market_goals import joined
from planner.model.product import Product, check_products
from planner.model.words import counted

_NO_LIMIT = r"(?i)^(no limit|unlimited|no cap|inf|∞)$"


def read_products(
    sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS, weeks: int | None = None
) -> tuple[tuple[Product, ...], Report]:
    """Goals and budgets that are given by the week or the month are multiplied out to a flight of so many `weeks`."""
    sheets = read_sheets(sources, "products", options, _complete)
    seen = (sheet.without({"row is hidden or struck through": unseen_rows(sheet, "are left out")}) for sheet in sheets)
    products = tuple(product for sheet in seen for product in _products(sheet, weeks))
    sheets[0].tally.records = len(products)
    sheets[0].tally.require_records(sheets[0].table.file.name)
    check_products(joined(products))
    return products, sheets_report(sheets)


def _complete(sheet: Sheet) -> Sheet:
    require("products", sheet.table, sheet.columns, "product", "demand")
    unused = [header for header in sheet.unmatched if header not in _more_goals(sheet)]
    for header in unused:
        meaning = sheet.meaning_under(header)
        if "formats" not in sheet and re.fullmatch("(media)?formats?", squashed(header)):
            answer = naming_column("Keep products to those formats", "products.formats", header)
            sheet.doubt(f"'{header}' was not used.", header, None, answer)
        elif header in _counts(sheet):
            answer = sheet.wording.restating("It is a goal too", header, f"Target {sheet.wording.of(header)}")
            sheet.doubt(f"'{header}' was not taken as a goal.", header, None, answer)
        elif meaning.has("budget", "price") and "budget" not in sheet:
            sheet.doubt(
                f"'{header}' was not used.", header, None, naming_column("It is the budget", "products.budget", header)
            )
        elif meaning.has("trp", "budget", *FIGURES) and "demand" not in named_columns("products", sheet.options):
            sheet.doubt(f"'{header}' was not used, so the plan does not aim at it.", header)
    absent = [field for field in ("audience", "budget", "max_slots") if field not in sheet]
    if absent and unused:
        answers = (naming_column(f"Name the column of the {field}", f"products.{field}") for field in absent[:1])
        sheet.warn(hint(f"These columns were not used: {listed(unused)}.", *answers))
    doubt_left_over(sheet, "budget")
    doubt_cells(sheet)
    return sheet


def _for_the_flight(sheet: Sheet, field: str, weeks: int | None) -> float:
    """What a column's figures are multiplied by, where its header gives them for a period."""
    header, days = sheet.columns.get(field, ""), sheet.meaning(field).days
    if np.isnan(days):
        return 1.0
    per = f"'{header}' is per {period_label(days)}"
    if weeks is None:
        sheet.doubt(f"{per}, but with no flight to multiply it by, it is taken as the total.", header)
        return 1.0
    times = 7 * weeks / float(mean_days(days))
    if times != 1:
        sheet.warn(f"{per}, so it counts {times:.3g} times in the flight of {counted(weeks, 'week')}.")
    return times


def _products(sheet: Sheet, weeks: int | None) -> list[Product]:
    names, demands = sheet.texts("product"), _joined_demands(sheet, weeks)
    audiences = [_with_attribute_names(rule) for rule in sheet.texts("audience")]
    budgets, caps = _limits(sheet, "budget", _for_the_flight(sheet, "budget", weeks)), _limits(sheet, "max_slots", 1)
    rules = [np.where(sheet.blank(rule), "", sheet.texts(rule)) for rule in ("near", "avoid", "formats", "market")]
    products = []
    for row, *fields in zip(sheet.rows, names, demands, audiences, budgets, caps, *rules, strict=True):
        try:
            products.append(Product(*fields))
        except InputError as error:
            sheet.fail([row], error)
    return products


def _unit(sheet: Sheet, header: str) -> str:
    """What a plain number under this header counts, or empty text for people."""
    meaning = sheet.meaning_under(header)
    if meaning.has("trp") or re.search("[TG]RP", sheet.wording.of(header)):
        return "TRP"
    return "impressions" if meaning.has("impressions") or "impression" in header.lower() else ""


def _more_goals(sheet: Sheet) -> list[str]:
    """Columns such as `Target TRP` beside the demand's own. Beside `Target reach`, a bare `TRP` is only a figure."""
    if _says_wanted(sheet, sheet.columns["demand"]):
        return [header for header in _counts(sheet) if _says_wanted(sheet, header)]
    return _counts(sheet)


def _counts(sheet: Sheet) -> list[str]:
    """Other columns of TRP or impressions, unless the user has named the one demand."""
    if "demand" in named_columns("products", sheet.options):
        return []
    return [
        header
        for header in sheet.unmatched
        if _unit(sheet, header) and not meaning_of(without_note(sheet.wording.of(header))).left_over("demand")
    ]


def _says_wanted(sheet: Sheet, header: str) -> bool:
    return bool(re.search(WANTED, squashed(sheet.wording.of(header))))


def _joined_demands(sheet: Sheet, weeks: int | None) -> list[float | str]:
    if not (more := _more_goals(sheet)):
        return _demands(sheet, weeks)
    goals = []
    for header in (sheet.columns["demand"], *more):
        column = replace(sheet, columns={**sheet.columns, "demand": header})
        goals.append(np.where(column.blank("demand"), "", list(map(str, _demands(column, weeks)))))
    sheet.warn(
        hint(f"These columns are goals too, and must be met: {listed(more)}.", naming_column("Take one", "demand"))
    )
    return [" & ".join(filter(None, row)) for row in zip(*goals, strict=True)]


def _demands(sheet: Sheet, weeks: int | None) -> list[float | str]:
    """What cannot be read stays text, for Product to refuse."""
    values = sheet.amounts("demand", r"(?i)\s*(%|％|people|persons)$")  # noqa: RUF001
    share = matching(sheet.cells("demand"), "[%％]$")  # noqa: RUF001
    header = sheet.columns["demand"]
    unit, meaning = _unit(sheet, header), sheet.meaning("demand")
    if meaning.has("views", "effective"):
        sheet.ask(f"'{header}' asks for people who see the ad several times. {ONLY_ONCE}", "demand")
    doubt_left_over(sheet, "demand")
    times = _for_the_flight(sheet, "demand", weeks) if unit else 1.0
    if meaning.has("period") and not unit and meaning.days != 7 * (weeks or 0):
        text = f"'{header}' is per {period_label(meaning.days)}, and is taken as a goal for the whole flight"
        sheet.doubt(f"{text}, since reach does not add up from one period to the next.", header)
    fraction = ~share & (values > 0) & (values < 1) & (not unit)
    if sheet.table.sheet and fraction.any():
        # A workbook stores the cell that shows 40% as 0.4.
        fraction |= ~share & (values == 1)
        values, share = np.where(fraction, np.round(values * 100, 10), values), share | fraction
    elif re.search("(?i)%|pct|percent", sheet.wording.of(header)):
        share = np.ones_like(share)
    elif (small := fraction | (~share & (values == 1) & bool(sheet.table.sheet))).any():
        text = f"A demand of 1 or less is taken as people ({sheet.where(small)}). For a share, write text such as 40%."
        sheet.doubt(text, header, small)
    cells = zip(sheet.texts("demand"), values.tolist(), share, strict=True)
    demands: list[float | str] = []
    for text, value, is_share in cells:
        if math.isnan(value):
            demands.append(_goals(sheet, text))
        else:
            demands.append(f"{value:.15g}%" if is_share else f"{value * times:.15g} {unit}" if unit else value)
    return demands


def _goals(sheet: Sheet, text: str) -> str:
    """`2,000,000 impressions & 12,5 %` with its numbers as Product reads them."""
    texts, markets = zip(*goal_texts(text), strict=True)
    parts = list(map(split_goal, texts))
    mark = sheet.decimal_for("demand", [amount for amount, _ in parts])
    goals = [Goal(number(amount, mark), unit, market) for (amount, unit), market in zip(parts, markets, strict=True)]
    return text if any(math.isnan(goal.amount) for goal in goals) else written_goals(goals)


def _limits(sheet: Sheet, field: str, times: float) -> list[float | str | None]:
    none = sheet.blank(field) | matching(sheet.cells(field), _NO_LIMIT)
    none &= ~matching(sheet.cells(field), "^[#?]")  # a failed formula is not a decision to have no limit
    cells = zip(sheet.texts(field), (sheet.amounts(field) * times).tolist(), none, strict=True)
    return [None if is_none else text if math.isnan(value) else value for text, value, is_none in cells]


def _with_attribute_names(rule: str) -> str:
    """`Birth Year=1990` as `Birth_Year=1990`, since a header's spaces become underscores in an attribute's name."""
    return re.sub(r"(?<![^&])(\s*)(\w+(?: \w+)+)(?=\s*=)", lambda name: name[1] + name[2].replace(" ", "_"), rule)
