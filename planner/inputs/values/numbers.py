"""Numbers and prices as people write them: `$1,250.00`, `1.250,00 €`, `1 250`, `(73.98)`."""

import math
import re
import unicodedata
from collections.abc import Iterable

from planner.inputs import vocabulary
from planner.inputs.vocabulary import any_of

_CODES = (
    "USD|EUR|GBP|JPY|CNY|INR|KRW|CAD|AUD|NZD|SGD|HKD|CHF|SEK|NOK|DKK|PLN|CZK|HUF|RON|BRL|MXN|ZAR|AED|SAR|TRY|RUB|IDR"
    "|ARS|CLP|PHP|THB|MYR|VND|PKR|BDT|LKR|NGN|KES|EGP|QAR|KWD|ILS|TWD|UAH"
)
_CURRENCY = re.compile(
    rf"(?<![A-Za-z])(?:(?:US|AU?|CA?|NZ|HK|MX|S|R)\$|(?:{_CODES}|kr|zł|Kč|Rs)(?![A-Za-z])\.?)|[$€£¥₹₩₽₺₪฿₱₦円元]"
)
_SYMBOLS = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "円": "¥", "INR": "₹", "Rs": "₹", "KRW": "₩"}
_NUMBER = re.compile(r"([+-]?) *((?:\d+(?:[ '’.,]\d+)*[.,]?|[.,]\d+))(?:e([+-]?\d{1,3})| ?(k))?", re.IGNORECASE)
_SCALE = any_of(*(f"scales.{factor}" for factor in vocabulary.section("scales")))
_SCALED = re.compile(rf"(?i)(?<=\d) ?(?!k\b)({_SCALE})\b\.?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def number(text: str, decimal: str = ".") -> float:
    """`decimal` settles `1,250` and `1.250`. Every other spelling can mean only one thing."""
    if text.isdecimal() and len(text) < 16:
        return float(text)
    if not (match := _NUMBER.fullmatch(_bare(text))):
        return math.nan
    sign, digits, exponent, thousands = match.groups()
    mark = decimal_mark(text) or decimal
    whole, _, fraction = digits.partition(mark)
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}(\D\d{2,3})*\D\d{3}", whole) or not re.fullmatch(r"\d*", fraction):
        return math.nan
    whole = re.sub(r"\D", "", whole)
    value = float(f"{sign}{whole}.{fraction}e{3 if thousands else exponent or 0}")
    return value if math.isfinite(value) else math.nan


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this number shows its writer to use, if it shows one."""
    match = _NUMBER.fullmatch(_bare(text))
    marks = re.findall("[.,]", match[2]) if match else []
    if not match or not marks or (_EITHER.fullmatch(match[2]) and not (match[3] or match[4])):
        return None
    return str(marks[-1]) if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")


def reads_two_ways(text: str) -> bool:
    return bool(_EITHER.fullmatch(_bare(text).lstrip("+-")))


def currencies(texts: Iterable[str]) -> set[str]:
    found = {sign.rstrip(".") for text in texts for sign in _CURRENCY.findall(unicodedata.normalize("NFKC", text))}
    return {_SYMBOLS.get(sign, sign) for sign in found}


def without_currencies(text: str) -> str:
    return _CURRENCY.sub(" ", unicodedata.normalize("NFKC", text))


def with_scale(text: str) -> tuple[str, float]:
    """`1.2 Lakh` as `1.2` and 100,000. The factor is 0 if the text names none."""
    if text.isdecimal() or not (match := _SCALED.search(text)):
        return text, 0.0
    return text[: match.start()] + text[match.end() :], float(vocabulary.keys_by_word("scales")[match[1].casefold()])


def _bare(text: str) -> str:
    """Without its currency, and with any minus sign in front."""
    if text.replace(".", "").isdecimal() and text.isascii():
        return text
    text = _CURRENCY.sub("", unicodedata.normalize("NFKC", text)).replace("−", "-").replace("–", "-")
    text = re.sub(r"[.,]-+$", "", text.strip().lstrip("'"))
    if match := re.fullmatch(r"\((.*)\)|(.*\d)-", text):
        return f"-{(match[1] or match[2] or '').strip()}"
    return text
