"""Which of a grid's columns is the price: a period's before a campaign's total, and negotiated before list."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.matching.columns import named_columns, strictly_fits
from planner.inputs.matching.header_words import english, is_idle, squashed, without_note
from planner.inputs.matching.matched_rows import Sheet
from planner.inputs.report import Ambiguous
from planner.inputs.values.numbers import currencies
from planner.inputs.values.periods import period_in, period_label, without_periods
from planner.inputs.values.price_texts import amount_in
from planner.inputs.values.text import mostly
from planner.model.arrays import Floats
from planner.model.errors import listed

_PRICE = re.compile("rates?|prices?|pricing|costs?|rent|rental|ratecard|investment")
_NEGOTIATED = re.compile(r"negotia\w+|neg|final|offer|offered|proposed|quoted?|discounted|agreed|special|client|your")
_LIST = re.compile("card|ratecard|list|published|standard|open|rack|base|asking|book|original|regular")
_TOTAL = re.compile("total|campaign|flight|contract")
_PER_CYCLE = re.compile("cycle|period")
_PLAIN = re.compile(
    "net|gross|media|space|per|each|spot|tax|ex|excl|excluding|incl|including|plus|before|sin|con|sem|com|mas|zzgl|inkl"
    r"|al|a|20\d\d|000"
)
_MOST_CYCLES = 1000


class _Standing(NamedTuple):
    """Why a column may not be the price to pay, the gravest reason first. The column that sorts lowest is taken."""

    adds_nothing: bool
    is_before_discount: bool
    is_total: bool
    tier: int
    is_gross: bool
    is_qualified: bool
    has_another_name: bool


def with_best_price(sheet: Sheet) -> Sheet:
    """With `rate` set to the column that a buyer would pay, and a warning that names those passed over."""
    if "rate" in named_columns("billboards", sheet.options):
        return sheet
    taken = {header for field, header in sheet.columns.items() if field != "rate"}
    headers = [header for header in sheet.table.headers if header not in taken and is_price(header)]
    headers = [header for header in headers if mostly(sheet.content.columns[header], r"\d")] or headers
    headers = sheet.filled(headers)
    if len(headers) > 1:
        headers = [header for header in headers if np.isfinite(_amounts(sheet, header)).any()] or headers[:1]
    if not headers:
        return sheet
    standings = {header: _standing(header, _adds_nothing(sheet, header, headers)) for header in headers}
    best, *others = sorted(headers, key=standings.__getitem__)
    rivals = [h for h in others if standings[h] == standings[best] and _disagree(sheet, h, best)]
    if rivals:
        raise Ambiguous(
            f"{sheet.table.file.name} has more than one price: {listed([best, *rivals])}. "
            f'Choose one, as in --column "rate={best}".',
            "columns",
            "billboards",
        )
    sheet = replace(sheet, columns={**sheet.columns, "rate": best})
    if others:
        passed_over = listed(f"'{header}'" for header in others)
        sheet.tally.warn(f"The price is '{best}', not {passed_over}. --column \"rate={others[0]}\" picks another.")
    for header in others:
        if not (standings[header].is_total or standings[best].is_total):
            sheet = _with_gaps_filled(sheet, header)
    return sheet


def is_price(header: str) -> bool:
    """Whether a header names the price of the space itself, and not a cost such as printing."""
    words = without_periods(" ".join(english(without_note(header)))).split()
    words = [word for word in words if not currencies([word.upper()])]
    notes = " ".join(english(header))
    if re.search(r"\b(production|install\w*|print\w*|cpm|thousand)\b", notes) and not re.search(r"\b(ex|in)cl", notes):
        return False
    kinds = (_PRICE, _NEGOTIATED, _LIST, _TOTAL, _PER_CYCLE, _PLAIN)
    known = all(is_idle(word) or any(kind.fullmatch(word) for kind in kinds) for word in words)
    terse = bool({"net", "gross", "negotiated"} & set(words)) and "tax" not in words  # as in "4 Week Net"
    named = any(map(_PRICE.fullmatch, words)) or terse
    return (known and named) or strictly_fits("billboards", "rate", header) or squashed(header) == "cost"


def is_total(header: str) -> bool:
    """Whether a header says that its figures are for the whole campaign."""
    words = english(header)
    for_a_period = period_in(header) > 0 or any(map(_PER_CYCLE.fullmatch, words))
    return any(map(_TOTAL.fullmatch, words)) and not for_a_period


def _standing(header: str, adds_nothing: bool) -> _Standing:
    words = english(header)
    if any(map(_NEGOTIATED.fullmatch, words)):
        tier = 0
    elif any(map(_LIST.fullmatch, words)):
        tier = 4
    else:
        tier = 1 if "net" in words else 3 if "gross" in words else 2
    is_gross = "gross" in words or bool(re.search(r"(?i)\b(in[ck]l\w*|ttc|con iva)\b", header))
    plain = squashed(header) in ("rate", "price", "cost")
    return _Standing(
        adds_nothing, tier > 1, is_total(header) or adds_nothing, tier, is_gross, not plain, squashed(header) != "rate"
    )


def _adds_nothing(sheet: Sheet, header: str, headers: list[str]) -> bool:
    """Whether a column is only the price of a period multiplied out: a total that shows no discount."""
    others = [_amounts(sheet, other) for other in headers if other != header and not is_total(other)]
    if not others:
        return False
    counts = cycles(sheet)
    each = _amounts(sheet, header) / counts
    if is_total(header):
        return not all((each < 0.99 * other).any() for other in others)
    several = counts > 1
    return bool(several.any()) and any(np.isclose(each, other, rtol=0.01)[several].mean() > 0.5 for other in others)


def cycles(sheet: Sheet) -> Floats:
    """How many cycles the vendor proposes, or NaN."""
    counts = sheet.amounts("cycles")
    return np.where((counts >= 1 / _MOST_CYCLES) & (counts <= _MOST_CYCLES), counts, np.nan)


def _disagree(sheet: Sheet, header: str, other: str) -> bool:
    """Whether some row has two prices. Columns need not clash: some rows may be priced weekly and the rest monthly."""
    first, second = _amounts(sheet, header), _amounts(sheet, other)
    return bool((np.abs(first - second) > 0).any())


def _amounts(sheet: Sheet, header: str) -> Floats:
    """A column's amounts, only to compare it with others. A doubtful decimal mark is raised later, when it is read."""
    options = replace(sheet.options, decimal=sheet.decimal or ".")  # type: ignore[arg-type]
    return replace(sheet, columns={"rate": header}, options=options).amounts("rate", amount_in)


def _with_gaps_filled(sheet: Sheet, header: str) -> Sheet:
    """A panel whose price was not negotiated has its list price, unless its package's price covers it."""
    best = sheet.columns["rate"]
    gaps = sheet.blank("rate") & sheet.blank("package") & sheet.blank("cpm") & np.isfinite(_amounts(sheet, header))
    days, prices = period_in(header), sheet.under(header)
    if not gaps.any() or (period_in(best) > 0 and not days > 0):
        return sheet
    if days > 0:
        noted = [f"{amount_in(text)} / {period_label(days)}" for text in prices.to_pylist()]
        prices = pa.array(noted, pa.string())
    sheet.tally.warn(f"Where '{best}' is empty, the price is '{header}' ({sheet.where(gaps)}).")
    cells = {**sheet.content.columns, best: pc.if_else(gaps, prices, sheet.under(best))}
    return replace(sheet, content=replace(sheet.content, columns=cells))
