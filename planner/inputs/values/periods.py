"""What a price or a figure is for: `4 weeks`, `/mo`, `Weekly Impressions`, `Tarifa mensual`."""

import math
import re

from planner.inputs.values.text import plain_words
from planner.model.terms import PERIOD_DAYS

_UNIT_DAYS = {
    "days?|daily|dias?|diari[oa]s?|jours?|journalier[a-z]*|quotidien[a-z]*|tag(?:e|es)?|taglich[a-z]*": 1,
    "weeks?|weekly|wks?|wkly|pw|semanas?|semanal(?:es)?|semanais|semaines?|hebdo(?:madaires?)?"
    "|wochen?|wochentlich[a-z]*": 7,
    "dekaden?": 10,
    "fortnights?|fortnightly|bi ?weekly|catorcenas?|catorcenal|bi ?semanas?|bi ?semanal": 14,
    "quincenas?|quincenal|quinzenas?|quinzenal|quinzaines?": 15,
    "lunar(?: months?)?": 28,
    "months?|monthly|mos?|mths?|pcm|mes(?:es)?|mensual(?:es)?|mensal|mensais|mois|mensuel(?:le)?s?|monat[se]?"
    "|monatlich[a-z]*": PERIOD_DAYS["month"],
    "years?|yearly|yrs?|annual(?:ly)?|annum|anual|annuel|jahr(?:es)?|jahrlich": 366,
}
_LETTER_DAYS = {"d": 1, "w": 7}  # these are units only after a count, as in 4W
_COUNTS = {"one": 1, "two": 2, "three": 3, "four": 4, "six": 6, "eight": 8, "twelve": 12}
_COUNT = rf"\d{{1,3}}|{'|'.join(_COUNTS)}"
_UNIT = "|".join(_UNIT_DAYS)
_PERIOD = re.compile(rf"\b(?:({_COUNT}) )?({_UNIT})\b|\b(\d{{1,2}}) ([dw])\b")
AGES = re.compile(
    r"(?i)(?<![a-z\d])(?:([a-z]|adults?|persons|people|men|women)[ _]?)?"
    r"(\d\d?) ?(\+|_?plus|[-–_] ?[1-9]\d(?!\d)|(?<=\d\d) [2-9]\d(?!\d| ?(?:days?|weeks?)\b))"
)
_AROUND = re.compile(r"\b(per|p|a|each|every|por|par|pro|al|je|cycles?|periods?|flights?|rate|calendar)\b")


def period_days(text: str) -> float:
    """The days in a cell that holds a period and nothing else, or NaN."""
    if re.fullmatch(r"(?i)\s*p?/\s*[dw]", text):
        return _LETTER_DAYS[text[-1].lower()]
    words = " ".join(_AROUND.sub(" ", plain_words(text)).split())
    match = _PERIOD.fullmatch(words)
    return _days(match) if match and not re.match(r"\s*-\d", text) else math.nan


def period_in(header: str) -> float:
    """The days of the one period that a header names, or NaN. The 18 of `A18+ Weekly` is an age, not a count."""
    ageless = re.sub(r"(?i)(1[3-9]|[2-9]\d)[ _]?(?=(week|dai|month)ly)", " ", AGES.sub(" ", header))
    days = {_days(match) for match in _PERIOD.finditer(plain_words(ageless))}
    return days.pop() if len(days) == 1 else math.nan


def without_periods(words: str) -> str:
    """`words` are as `plain_words` gives them."""
    return " ".join(_PERIOD.sub(" ", words).split())


def period_label(days: float) -> str:
    named = {length: name for name, length in PERIOD_DAYS.items()}
    return named.get(int(days)) or (f"{days / 7:g} weeks" if days % 7 == 0 else f"{days:g} days")


def _days(match: re.Match[str]) -> float:
    if match[4]:
        return int(match[3]) * _LETTER_DAYS[match[4]] or math.nan
    count = _COUNTS.get(match[1]) or int(match[1] or 1)
    return count * next(days for unit, days in _UNIT_DAYS.items() if re.fullmatch(unit, match[2])) or math.nan
