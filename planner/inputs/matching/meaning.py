"""What the header of a price, an audience or a goal says: its measure, and all that qualifies it.

Every word gets a role. Each field heeds some of the roles, and a word in any other is *left over*. It might change what
the figures mean, so the reader of that field raises a doubt about it.
"""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from planner.inputs import vocabulary
from planner.inputs.values.numbers import currencies, without_currencies
from planner.inputs.values.periods import PERIOD, days_of
from planner.inputs.values.sizes import FOOT_M
from planner.inputs.values.text import plain_words
from planner.inputs.vocabulary import any_of

UNKNOWN = "unknown"
FIGURES = ("impressions", "reach", "frequency")

_ANY = {"plain", "once", "year", "scale"}
_TIMED = {"period", "cycle", "total"}
_MONEY = _ANY | {"price", "currency", "net", "gross", "negotiated", "list", "tax", "including", "excluding"}
_AUDIENCE = _ANY | _TIMED | {"ages", "in_market", "everyone", "estimated", "net", "gross", "millions"}
_CHARGE = _MONEY | {"production", "installation", "fee", "estimated", "total", "area"}
# The roles that the reader of each field takes into account.
HEEDED: dict[str, set[str]] = {
    "rate": _MONEY | _TIMED | {"area"},
    "cost": _MONEY | _TIMED | {"slot"},
    "cpm": _MONEY - {"scale"} | {"cpm", "floor", "impressions", "estimated"},
    "production": _CHARGE,
    "installation": _CHARGE,
    "impressions": _AUDIENCE | {"impressions"},
    "reach": _AUDIENCE | {"reach", "percent", "market"},
    "frequency": _AUDIENCE | {"frequency"},
    "demand": _ANY | {"wanted", "reach", "trp", "impressions", "everyone", "percent", "total", "period"},
    "budget": _MONEY | {"budget", "limit", "total", "period"},
}

_AGES = re.compile(
    r"(?i)(?<![a-z\d])(?:([a-z]|adults?|persons|people|men|women)[ _]?)?"
    r"(\d\d?) ?(\+|_?plus|[-–_] ?[1-9]\d(?!\d)|(?<=\d\d) [2-9]\d(?!\d| ?(?:days?|weeks?)\b))(?: ?y(?:ea)?rs\b)?"
)
# The 18 of `A18 Weekly` is an age, and not a number of weeks.
_BARE_AGE = re.compile(r"(?i)(?<![a-z\d])[a-z]?(1[3-9]|[2-9]\d)[ _]?(?=(week|dai|month)ly)")
_SCALE = any_of(*(f"scales.{factor}" for factor in vocabulary.section("scales")))
_PER = any_of("grammar.per")
# Runs of words that mean one thing together. Each is taken out in turn, so `000 weekly` is no period of 0 weeks.
_PHRASES = {
    "area": re.compile(rf"\b{any_of('phrases.square_foot', 'phrases.square_metre')}\b"),
    "cpm": re.compile(rf"\b{_PER} (?:(?:1 ?)?000|{any_of('scales.1000')})\b"),
    "scale": re.compile(rf"\b(?:(?:x )?(?:1 ?)?000(?: ?000)?(?: s)?|{_SCALE})\b"),
    "other_measure": re.compile(rf"\b{any_of('phrases.out_of_market')}\b"),
    "in_market": re.compile(rf"\b{any_of('phrases.in_market')}\b"),
    "period": PERIOD,
}


class Word(NamedTuple):
    """A word or a phrase, as it was `written` and in `english`."""

    role: str
    written: str
    english: str


@dataclass(frozen=True)
class Meaning:
    """`days` is the one period that is named, or NaN. `scale` multiplies the figures, as `lakhs` does.

    `area_m` is the side of the square that a price is for, or NaN. `ages` is as in `A18-34`, and `least_views` is the 3
    of `reach 3+`.
    """

    words: tuple[Word, ...] = ()
    days: float = math.nan
    scale: float = 1.0
    currency: str = ""
    area_m: float = math.nan
    ages: str = ""
    least_views: int = 1

    def has(self, *roles: str) -> bool:
        return any(word.role in roles for word in self.words)

    def outside(self, roles: Collection[str]) -> list[Word]:
        return [word for word in self.words if word.role not in roles]

    def left_over(self, field: str) -> list[str]:
        """The words that the reader of this field does not take into account."""
        heeded = HEEDED[field]
        if self.has("including", "excluding"):  # as in "Rate incl. production"
            heeded = heeded | {"production", "installation"}
        return [word.written for word in self.outside(heeded)]

    @property
    def is_total(self) -> bool:
        """Whether the figures are for the whole campaign."""
        return self.has("total") and not self.has("period", "cycle")


@lru_cache(maxsize=8192)
def meaning_of(header: str) -> Meaning:
    text, found = header[:200], list[Word]()
    ages, least_views = "", 1
    if match := _AGES.search(text):
        if not match[1] and len(match[2]) == 1 and not match[3][-1].isdigit() and "reach" in _english(text):
            least_views = int(match[2])
            found.append(Word("views" if least_views > 1 else "once", match[0], ""))
        else:
            upper = f"-{match[3][-2:]}" if match[3][-1].isdigit() else "+"
            ages = f"{(match[1] or '')[:1].upper()}{match[2]}{upper}"
            found.append(Word("ages", match[0], ""))
        text = text.replace(match[0], " ")
    elif match := _BARE_AGE.search(text):
        found.append(Word("ages", match[0], ""))
        text = text.replace(match[0], " ")

    money = sorted(currencies([_with_codes_in_capitals(text)]))
    found += [Word("currency", sign, "") for sign in money]
    text = without_currencies(_with_codes_in_capitals(text)) if money else text
    rest = plain_words(text.replace("%", " percent ").replace("/", " per ").replace("#", " number "))

    values: dict[str, float] = {}
    for role, pattern in _PHRASES.items():
        matches = list(pattern.finditer(rest))
        said = {_value(role, each) for each in matches}
        # A header that names two periods, or two scales, has not said which holds.
        if clear := len(said) == 1 and not math.isnan(min(said)):
            values[role] = min(said)
        found += [Word(role if clear else UNKNOWN, each[0], each[0]) for each in matches]
        rest = pattern.sub(" | ", rest)
    found += filter(None, map(_word, rest.replace("|", " ").split()))

    currency = next((sign for sign in money if len(sign) > 1), "".join(money[:1]))  # as in $ MXN
    days, scale, area_m = values.get("period", math.nan), values.get("scale", 1.0), values.get("area", math.nan)
    return Meaning(tuple(found), days, scale, currency, area_m, ages, least_views)


def _value(role: str, match: re.Match[str]) -> float:
    if role == "period":
        return days_of(match)
    if role == "area":
        return FOOT_M if match[0] in vocabulary.words("phrases.square_foot") else 1.0
    if role == "scale":
        return float(vocabulary.keys_by_word("scales").get(match[0]) or 1000 ** match[0].count("000"))
    return 0.0


def _word(written: str) -> Word | None:
    if written in vocabulary.words("grammar.joining"):
        return None
    english = vocabulary.keys_by_word("headers").get(written, written)
    role = vocabulary.keys_by_word("roles").get(english, UNKNOWN)
    if role == UNKNOWN and english in vocabulary.words("grammar.idle", "grammar.per"):
        role = "plain"
    return Word("year" if re.fullmatch(r"20\d\d", written) else role, written, english)


def _english(text: str) -> list[str]:
    return [vocabulary.keys_by_word("headers").get(word, word) for word in plain_words(text).split()]


def _with_codes_in_capitals(text: str) -> str:
    """`rate_usd` as `rate USD`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z]{3}\b)|_", " ", text)
    return re.sub(
        r"(?i)\b[a-z]{3}\b", lambda word: word[0].upper() if currencies([word[0].upper()]) else word[0], spaced
    )
