"""Which of a grid's columns is the price: a period's before a campaign's total, and negotiated before list."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.matching.columns import named_columns, strictly_fits
from planner.inputs.matching.header_words import squashed, without_note
from planner.inputs.matching.meaning import FIGURES, Meaning, meaning_of
from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import naming_column
from planner.inputs.values.periods import period_label
from planner.inputs.values.price_texts import amount_in, includes_tax
from planner.inputs.values.text import mostly
from planner.model.arrays import Floats
from planner.model.doubts import hint
from planner.model.errors import listed

_TERSE = {"net", "gross", "negotiated"}
# The first of these roles that a header has gives its tier, and a lower tier is nearer to what is paid.
_TIERS, _PLAIN_TIER = {"negotiated": 0, "list": 4, "net": 1, "gross": 3}, 2
_MOST_CYCLES = 1000


class _Standing(NamedTuple):
    """Why a column may not be the price to pay, the gravest reason first. The column that sorts lowest is taken."""

    adds_nothing: bool
    is_before_discount: bool
    is_total: bool
    tier: int
    is_gross: bool
    is_by_area: bool
    is_qualified: bool
    has_another_name: bool


def with_best_price(sheet: Sheet) -> Sheet:
    """With `rate` set to the column that a buyer would pay, and a warning that names those passed over."""
    if "rate" in named_columns("billboards", sheet.options):
        return sheet
    taken = {header for field, header in sheet.columns.items() if field != "rate"}
    headers = [header for header in sheet.table.headers if header not in taken and is_price(sheet.wording.of(header))]
    headers = [header for header in headers if mostly(sheet.content.columns[header], r"\d")] or headers
    headers = sheet.filled(headers)
    if len(headers) > 1:
        headers = [header for header in headers if np.isfinite(_amounts(sheet, header)).any()] or headers[:1]
    if not headers:
        return sheet
    standings = {
        header: _standing(sheet.wording.of(header), _adds_nothing(sheet, header, headers)) for header in headers
    }
    best, *others = sorted(headers, key=standings.__getitem__)
    rivals = [h for h in others if standings[h] == standings[best] and _disagree(sheet, h, best)]
    if rivals:
        text = f"{sheet.table.file.name} has more than one price: {listed([best, *rivals])}."
        sheet.ask(text, "rate", *(naming_column(f"Pay '{header}'", "rate", header) for header in (best, *rivals)))
    sheet = replace(sheet, columns={**sheet.columns, "rate": best})
    if others:
        passed_over = listed(f"'{header}'" for header in others)
        instead = naming_column(f"Pay '{others[0]}' instead", "rate", others[0])
        sheet.warn(hint(f"The price is '{best}', not {passed_over}.", instead))
    for header in others:
        if not (standings[header].is_total or standings[best].is_total):
            sheet = _with_gaps_filled(sheet, header)
    return sheet


def is_price(said: str) -> bool:
    """Whether a column's wording names the price of the space itself, and not a cost such as printing.

    Words in brackets do not count against it. If they are not understood, they raise a doubt once it is used.
    """
    whole, plain = meaning_of(said), meaning_of(without_note(said))
    if whole.has("cpm") or (whole.has("production", "installation") and not whole.has("including", "excluding")):
        return False
    terse = any(word.english in _TERSE for word in plain.words) and not plain.has("tax")  # as in "4 Week Net"
    named = whole.has("price") or (terse and not whole.has(*FIGURES))
    known = not plain.left_over("rate") and not plain.has("production", "installation")
    return (named and known) or strictly_fits("billboards", "rate", said) or squashed(said) == "cost"


def is_discounted(meaning: Meaning) -> bool:
    return meaning.has("negotiated", "net")


def _standing(said: str, adds_nothing: bool) -> _Standing:
    meaning = meaning_of(said)
    tier = next((tier for role, tier in _TIERS.items() if meaning.has(role)), _PLAIN_TIER)
    is_gross = meaning.has("gross", "including") or includes_tax(said)
    plain = squashed(said) in ("rate", "price", "cost")
    is_total = meaning.is_total or adds_nothing
    return _Standing(
        adds_nothing,
        tier > _TIERS["net"],
        is_total,
        tier,
        is_gross,
        meaning.has("area"),
        not plain,
        squashed(said) != "rate",
    )


def _adds_nothing(sheet: Sheet, header: str, headers: list[str]) -> bool:
    """Whether a column is only the price of a period multiplied out: a total that shows no discount."""
    others = [
        _amounts(sheet, other) for other in headers if other != header and not sheet.meaning_under(other).is_total
    ]
    if not others:
        return False
    counts = cycles(sheet)
    each = _amounts(sheet, header) / counts
    if sheet.meaning_under(header).is_total:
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
    days, prices = sheet.meaning_under(header).days, sheet.under(header)
    ours, theirs = sheet.meaning_under(best), sheet.meaning_under(header)
    alike = (ours.scale, np.nan_to_num(ours.area_m)) == (theirs.scale, np.nan_to_num(theirs.area_m))
    if not gaps.any() or not alike or (ours.days > 0 and not days > 0):
        return sheet
    if days > 0:
        noted = [f"{amount_in(text)} / {period_label(days)}" for text in prices.to_pylist()]
        prices = pa.array(noted, pa.string())
    sheet.doubt(f"Where '{best}' is empty, the price is '{header}' ({sheet.where(gaps)}).", best, gaps)
    cells = {**sheet.content.columns, best: pc.if_else(gaps, prices, sheet.under(best))}
    return replace(sheet, content=replace(sheet.content, columns=cells))
