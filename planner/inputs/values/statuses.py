"""The words in which vendors say whether, and how, a panel is on sale."""

import re

from planner.inputs import vocabulary
from planner.inputs.values.text import plain_words
from planner.inputs.vocabulary import any_of

NOT_YET_KNOWN = rf"(?i)^{any_of('phrases.not_yet_known')}$"
_YES, _NO, _FREE, _TAKEN, _NOT = (any_of(f"statuses.{name}") for name in ("yes", "no", "free", "taken", "not"))
_WHOLE, _SLOTS = any_of("statuses.whole"), any_of("statuses.slots")
_AROUND = r"\b(currently|fully|on|out$|under|1 st|2 nd|first|second)\b"


def yes_or_no(text: str) -> bool | None:
    marks = {"✓": True, "✔": True, "✅": True, "✗": False, "✘": False, "❌": False}
    words = plain_words(text)
    if re.fullmatch(f"{_YES}|{_NO}", words) and not text.startswith("-"):
        return bool(re.fullmatch(_YES, words))
    return marks.get(text[:1])


def is_free(text: str) -> bool | None:
    """What a status such as `Available now`, `On hold` or `Not available` says. None if it is not one."""
    words = plain_words(text)
    denial = re.match(f"{_NOT} ", words)
    words = words[denial.end() :] if denial else words
    for each in (words, " ".join(re.sub(_AROUND, " ", words).split())):
        if re.fullmatch(f"({_FREE})( ({_FREE}))?", each):
            return not denial
        if re.fullmatch(_TAKEN, each):
            return bool(denial)
    return None


def mentions_taken(text: str) -> bool:
    """Whether a sentence has a word such as `sold` or `booked`."""
    return bool(re.search(rf"\b{_TAKEN}\b", plain_words(text)))


def is_chosen(text: str) -> bool | None:
    """What a mark such as `Y`, `Approved` or `Declined` says. None if it is not one."""
    words = plain_words(text)
    if words in vocabulary.words("statuses.chosen", "statuses.declined"):
        return words in vocabulary.words("statuses.chosen")
    return yes_or_no(text)


def sold_as(text: str) -> str:
    """`whole`, `slots`, or empty for any other text."""
    words = plain_words(text)
    return "whole" if re.fullmatch(_WHOLE, words) else "slots" if re.fullmatch(_SLOTS, words) else ""
