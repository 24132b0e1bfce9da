"""What a price or a figure is for: `4 weeks`, `/mo`, `Weekly Impressions`, `Tarifa mensual`."""

import math
import re

import numpy as np

from planner.inputs import vocabulary
from planner.inputs.values.text import plain_words
from planner.inputs.vocabulary import any_of
from planner.model.arrays import Floats
from planner.model.terms import PERIOD_DAYS

_UNIT_DAYS = {
    "day": 1,
    "week": 7,
    "ten_days": 10,
    "fortnight": 14,
    "half_month": 15,
    "lunar": 28,
    "month": PERIOD_DAYS["month"],
    "quarter": 92,
    "half_year": 184,
    "year": 366,
}
_LETTER_DAYS = {"d": 1, "w": 7}  # these are units only after a count, as in 4W
_COUNT = any_of(*(f"counts.{count}" for count in vocabulary.section("counts")))
_UNIT = any_of(*(f"periods.{unit}" for unit in _UNIT_DAYS))
# In text as `plain_words` gives it.
PERIOD = re.compile(rf"\b(?:(\d{{1,3}}|{_COUNT}) )?({_UNIT})\b|\b(\d{{1,2}}) ([dw])\b")
_AROUND = re.compile(rf"\b({any_of('grammar.per')}|a|cycles?|periods?|flights?|rate|calendar)\b")


def period_days(text: str) -> float:
    """The days in a cell that holds a period and nothing else, or NaN."""
    if re.fullmatch(r"(?i)\s*p?/\s*[dw]", text):
        return _LETTER_DAYS[text[-1].lower()]
    words = " ".join(_AROUND.sub(" ", plain_words(text)).split())
    match = PERIOD.fullmatch(words)
    return days_of(match) if match and not re.match(r"\s*-\d", text) else math.nan


def mean_days(days: Floats | float) -> Floats:
    """A month that is paid for has 31 days, so that it covers any. One that figures are spread over has the average."""
    return np.where(days == PERIOD_DAYS["month"], 365.25 / 12, days)


def period_label(days: float) -> str:
    named = {length: name for name, length in PERIOD_DAYS.items()}
    return named.get(int(days)) or (f"{days / 7:g} weeks" if days % 7 == 0 else f"{days:g} days")


def days_of(match: re.Match[str]) -> float:
    """The days in a match of PERIOD, or NaN for a count of 0."""
    if match[4]:
        return int(match[3]) * _LETTER_DAYS[match[4]] or math.nan
    count = int(vocabulary.keys_by_word("counts").get(match[1]) or match[1] or 1)
    return count * _UNIT_DAYS[vocabulary.keys_by_word("periods")[match[2]]] or math.nan
