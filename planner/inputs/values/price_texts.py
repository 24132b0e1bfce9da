"""The words around a price: its period, and a note on tax."""

import math
import re

from planner.inputs.values.numbers import number, with_scale
from planner.inputs.values.periods import period_days
from planner.inputs.values.text import plain_words
from planner.inputs.vocabulary import any_of

_TAX = rf"{any_of('tax.name')}\b\.?"
_WITH, _GROSS = any_of("tax.with"), rf"{any_of('tax.gross')}\b"
_WITH_TAX = rf"{_WITH}\s*{_TAX}|{_TAX}\s*{_WITH}|{_GROSS}"
_WITHOUT_TAX = (
    rf"{any_of('tax.without')}\s*(?:[\d.,]+ ?% ?)?{_TAX}(?: ?[\d.,]+ ?%)?"
    rf"|{_TAX}\s*{any_of('tax.extra')}|{any_of('tax.net', 'tax.before_tax')}(?![a-z])"
)
_NOTE = re.compile(rf"(?i)[\s,(]*(?<![a-z])(?:{_WITH_TAX}|{_WITHOUT_TAX})\)?|\*+$")
_NOT_A_TIME = r"(per )?(face|panel|unit|spot|screen|board|site|each|ea|cycle|period|campaign|flight|total|)"
_LONGEST = 100
_TO = any_of("ranges.until", "ranges.between")
RANGE = rf"(?i)^(from )?\D{{0,4}}\d[\d.,' ]*k? ?\D{{0,4}}(-|–|—|~| {_TO} ) ?\D{{0,4}}\d"


def parted(text: str) -> tuple[str, str]:
    """`$900 + VAT / 4 weeks` as `$900` and `/ 4 weeks`."""
    if text.isdecimal() or len(text) > _LONGEST:
        return text, ""
    text = _NOTE.sub("", text).strip()
    if per := re.search(r"(?i)\s*(\bp/|/|(?<![a-z])per\b)", text):
        return text[: per.start()], text[per.start() :]
    for space in reversed(list(re.finditer(r"\s+", text))):
        amount, rest = text[: space.start()], text[space.end() :]
        if not math.isnan(number(with_scale(amount)[0])) and (
            period_days(rest) > 0 or (rest[0].isalpha() and names_no_time(rest))
        ):
            return amount, rest
    return text, ""


def amount_in(text: str) -> str:
    return parted(text)[0]


def names_no_time(text: str) -> bool:
    """Such as `per face`, or nothing at all."""
    return bool(re.fullmatch(_NOT_A_TIME, plain_words(text)))


def includes_tax(text: str) -> bool:
    return bool(re.search(rf"(?i)(?<![a-z])(?:{_WITH_TAX})", text[:_LONGEST]))


def mentions_tax(text: str) -> bool:
    return bool(re.search(rf"(?i)(?<![a-z])(?:{_TAX}|{_GROSS}|{any_of('tax.before_tax')}(?![a-z]))", text[:_LONGEST]))
