"""The words around a price: its period, and a note on tax."""

import math
import re

from planner.inputs.values.numbers import number
from planner.inputs.values.periods import period_days
from planner.inputs.values.text import plain_words

_TAX = r"(?:i\.?v\.?a|vat|gst|hst|tva|mwst|ust|igv|tax(?:es)?|impuestos?|impostos?)\b\.?"
_WITH_TAX = rf"(?:in[ck]l?\w*\.?|con|com)\s*{_TAX}|{_TAX}\s*in[ck]l\w*\.?|ttc\b|brutto\b"
_WITHOUT_TAX = (
    rf"(?:\+|plus|m[aá]s|mais|ex\w*\.?|zzgl\.?|sin|sem|hors|before)\s*(?:[\d.,]+ ?% ?)?{_TAX}(?: ?[\d.,]+ ?%)?"
    rf"|{_TAX}\s*(?:extra|excl\w*\.?|no incluido)|h\.?t\b\.?|net(?:to|o)?\b|m\.?n\.?$"
)
_NOTE = re.compile(rf"(?i)[\s,(]*(?<![a-z])(?:{_WITH_TAX}|{_WITHOUT_TAX})\)?|\*+$")
_NOT_A_TIME = r"(per )?(face|panel|unit|spot|screen|board|site|each|ea|cycle|period|campaign|flight|total|)"
_LONGEST = 100
RANGE = r"(?i)^(from )?\D{0,4}\d[\d.,' ]*k? ?\D{0,4}(-|–|—|~|\bto\b|\ba\b|\bbis\b|à) ?\D{0,4}\d"


def parted(text: str) -> tuple[str, str]:
    """`$900 + VAT / 4 weeks` as `$900` and `/ 4 weeks`."""
    if text.isdecimal() or len(text) > _LONGEST:
        return text, ""
    text = _NOTE.sub("", text).strip()
    if per := re.search(r"(?i)\s*(\bp/|/|(?<![a-z])per\b)", text):
        return text[: per.start()], text[per.start() :]
    for space in reversed(list(re.finditer(r"\s+", text))):
        amount, rest = text[: space.start()], text[space.end() :]
        if not math.isnan(number(amount)) and (period_days(rest) > 0 or (rest[0].isalpha() and names_no_time(rest))):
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
    return bool(re.search(rf"(?i)(?<![a-z])(?:{_TAX}|ttc\b|ht\b)", text[:_LONGEST]))
