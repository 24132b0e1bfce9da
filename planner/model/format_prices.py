"""What a campaign pays for panels that come without prices: a stated CPM or price for each format."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from planner.model.errors import InputError, suggestion
from planner.model.words import money

_MOST_PRICE = 1e15


class FormatPrice(NamedTuple):
    """For 1,000 impressions, or else for one face for four weeks."""

    amount: float
    per_thousand: bool

    def __str__(self) -> str:
        return f"{self.amount:.15g} CPM" if self.per_thousand else f"{self.amount:.15g}"

    def described(self, format_name: str, currency: str) -> str:
        basis = "CPM" if self.per_thousand else "a face for four weeks"
        return f"{money(self.amount, currency)} {basis} for {format_name or 'faces of no stated format'}"


# Words in a format's name, with a model-written CPM and four-week price in dollars. The first that fits is taken.
_USUAL = (
    ("digital|screen|led|kiosk", 10.0, 1_500.0),
    ("wall|spectacular", 9.0, 15_000.0),
    ("bulletin|billboard", 5.0, 5_000.0),
    ("poster", 4.0, 1_500.0),
    ("bench", 3.0, 400.0),
    ("", 6.0, 1_000.0),
)


def parse_price(price: object) -> FormatPrice:
    number, per_thousand = re.subn(r"(?i)\s*cpm\s*", "", str(price))
    try:
        amount = float(number)
    except ValueError:
        amount = math.nan
    if not 0 <= amount <= _MOST_PRICE:
        raise InputError(f"'{price}' is not a price. Write 8 CPM, or 1200 for one face for four weeks.")
    return FormatPrice(amount, bool(per_thousand))


def format_prices(formats: Sequence[str], given: Sequence[tuple[str, str]], weighted: bool) -> dict[str, FormatPrice]:
    """A price for each format. A bare sample has next to no impressions, so its default is a price a face."""
    stated = {name.casefold(): parse_price(price) for name, price in given}
    known = {name.casefold() for name in formats} | {""}
    if unknown := [name for name, _ in given if name.casefold() not in known]:
        advice = suggestion(unknown[0], filter(None, formats))
        raise InputError(f"No face has the priced format '{unknown[0]}'. {advice}")
    return {name: stated.get(name.casefold()) or stated.get("") or _usual(name, weighted) for name in formats}


def _usual(name: str, weighted: bool) -> FormatPrice:
    cpm, rate = next((cpm, rate) for words, cpm, rate in _USUAL if re.search(rf"(?i)(^|\W)({words})", name))
    return FormatPrice(cpm if weighted else rate, weighted)
