"""Products files."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.inputs.fields import WANTED
from planner.inputs.matching.columns import named_columns, require, strictly_fits
from planner.inputs.matching.header_words import squashed
from planner.inputs.matching.matched_rows import Sheet, read_sheets, sheets_report
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report, rows_named
from planner.inputs.tables.source import Source
from planner.inputs.values.numbers import number
from planner.inputs.values.text import matching
from planner.model.errors import InputError, listed
from planner.model.goals import Goal, split_goal
from planner.model.product import Product, check_products

_NO_LIMIT = r"(?i)^(no limit|unlimited|no cap|inf|∞)$"


def read_products(
    sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS
) -> tuple[tuple[Product, ...], Report]:
    sheets = read_sheets(sources, "products", options, _complete)
    products = tuple(product for sheet in sheets for product in _products(sheet))
    sheets[0].tally.records = len(products)
    sheets[0].tally.require_records(sheets[0].table.file.name)
    check_products(products)
    return products, sheets_report(sheets)


def _complete(sheet: Sheet) -> Sheet:
    require("products", sheet.table, sheet.columns, "product", "demand")
    absent = [field for field in ("audience", "budget", "max_slots") if field not in sheet]
    if absent and (unused := [header for header in sheet.unmatched if header not in _more_goals(sheet)]):
        fix = f"If one is the {' or '.join(absent)}, name it as in --column products.{absent[0]}=HEADER."
        sheet.tally.warn(f"These columns were not used: {listed(unused)}. {fix}")
    for header in sheet.unmatched:
        if "formats" not in sheet and re.fullmatch("(media)?formats?", squashed(header)):
            sheet.tally.warn(f"'{header}' was not used. To keep products to those formats, rename it 'formats'.")
        if header in _counts(sheet) and header not in _more_goals(sheet):
            sheet.tally.warn(f"'{header}' was not taken as a goal. To make it one, rename it Target {_unit(header)}.")
    return sheet


def _products(sheet: Sheet) -> list[Product]:
    names, demands = sheet.texts("product"), _joined_demands(sheet)
    audiences = [_with_attribute_names(rule) for rule in sheet.texts("audience")]
    budgets, caps = _limits(sheet, "budget"), _limits(sheet, "max_slots")
    rules = [np.where(sheet.blank(rule), "", sheet.texts(rule)) for rule in ("near", "avoid", "formats")]
    products = []
    for row, *fields in zip(sheet.rows, names, demands, audiences, budgets, caps, *rules, strict=True):
        try:
            products.append(Product(*fields))
        except InputError as error:
            sheet.fail([row], error)
    return products


def _unit(header: str) -> str:
    """What a plain number under this header counts, or empty text for people."""
    if re.search(r"(?i)(?<![a-z])[tg]rps?(?![a-z])|(?-i:[TG]RP)", header):
        return "TRP"
    return "impressions" if "impression" in header.lower() else ""


def _more_goals(sheet: Sheet) -> list[str]:
    """Columns such as `Target TRP` beside the demand's own. Beside `Target reach`, a bare `TRP` is only a figure."""
    if _says_wanted(sheet.columns["demand"]):
        return list(filter(_says_wanted, _counts(sheet)))
    return _counts(sheet)


def _counts(sheet: Sheet) -> list[str]:
    """Other columns of TRP or impressions, unless the user has named the one demand."""
    if "demand" in named_columns("products", sheet.options):
        return []
    return [header for header in sheet.unmatched if _unit(header) and strictly_fits("products", "demand", header)]


def _says_wanted(header: str) -> bool:
    return bool(re.search(WANTED, squashed(header)))


def _joined_demands(sheet: Sheet) -> list[float | str]:
    if not (more := _more_goals(sheet)):
        return _demands(sheet)
    goals = []
    for header in (sheet.columns["demand"], *more):
        column = replace(sheet, columns={**sheet.columns, "demand": header})
        goals.append(np.where(column.blank("demand"), "", list(map(str, _demands(column)))))
    sheet.tally.warn(f"These columns are goals too, and must be met: {listed(more)}. --column demand=HEADER takes one.")
    return [" & ".join(filter(None, row)) for row in zip(*goals, strict=True)]


def _demands(sheet: Sheet) -> list[float | str]:
    """What cannot be read stays text, for Product to refuse."""
    values = sheet.amounts("demand", r"(?i)\s*(%|％|people|persons)$")  # noqa: RUF001
    share = matching(sheet.cells("demand"), "[%％]$")  # noqa: RUF001
    header = sheet.columns["demand"]
    unit = _unit(header)
    fraction = ~share & (values > 0) & (values < 1) & (not unit)
    if sheet.table.sheet and fraction.any():
        # A workbook stores the cell that shows 40% as 0.4.
        fraction |= ~share & (values == 1)
        values, share = np.where(fraction, np.round(values * 100, 10), values), share | fraction
    elif re.search("(?i)%|pct|percent", header):
        share = np.ones_like(share)
    elif (small := fraction | (~share & (values == 1) & bool(sheet.table.sheet))).any():
        where = rows_named(sheet.rows[small])
        sheet.tally.warn(f"A demand of 1 or less is taken as people ({where}). For a share, write text such as 40%.")
    cells = zip(sheet.texts("demand"), values.tolist(), share, strict=True)
    demands: list[float | str] = []
    for text, value, is_share in cells:
        if math.isnan(value):
            demands.append(_goals(sheet, text))
        else:
            demands.append(f"{value:.15g}%" if is_share else f"{value:.15g} {unit}" if unit else value)
    return demands


def _goals(sheet: Sheet, text: str) -> str:
    """`2,000,000 impressions & 12,5 %` with its numbers as Product reads them."""
    parts = [split_goal(part) for part in text.split("&")]
    mark = sheet.decimal_for("demand", [amount for amount, _ in parts])
    goals = [Goal(number(amount, mark), unit) for amount, unit in parts]
    return text if any(math.isnan(goal.amount) for goal in goals) else " & ".join(map(str, goals))


def _limits(sheet: Sheet, field: str) -> list[float | str | None]:
    none = sheet.blank(field) | matching(sheet.cells(field), _NO_LIMIT)
    none &= ~matching(sheet.cells(field), "^[#?]")  # a failed formula is not a decision to have no limit
    cells = zip(sheet.texts(field), sheet.amounts(field).tolist(), none, strict=True)
    return [None if is_none else text if math.isnan(value) else value for text, value, is_none in cells]


def _with_attribute_names(rule: str) -> str:
    """`Birth Year=1990` as `Birth_Year=1990`, since a header's spaces become underscores in an attribute's name."""
    return re.sub(r"(?<![^&])(\s*)(\w+(?: \w+)+)(?=\s*=)", lambda name: name[1] + name[2].replace(" ", "_"), rule)
