"""The words in which vendors say whether, and how, a panel is on sale."""

import re

from planner.inputs.values.text import plain_words

NOT_YET_KNOWN = r"(?i)^(tb[acd]|poa|varies|variable|quoted?|(up)?on request|ask|call|a consultar|auf anfrage)$"
_YES = "y|yes|true|t|1|1 0|x|ok|si|sim|oui|ja|wahr|vrai|verdadero|verdadeiro"
_NO = "n|no|false|f|0|0 0|nao|non|nein|falsch|faux|falso"
_FREE = (
    "avail|available|open|free|vacant|unsold|unbooked|on sale|for sale|active|live|now|immediate|immediately|asap"
    "|limited|partial|always|24 7"
    "|disponible|disponivel|dispo|libre|livre|inmediata|imediata|immediat|frei|verfugbar|buchbar|sofort|ab sofort"
)
_TAKEN = (
    "unavail|unavailable|sold|booked|reserved|held|hold|option|optioned|pending|taken|occupied|contracted|leased|rented"
    "|blocked|inactive|removed|closed|retired|decommissioned|out of service|off market|maintenance"
    "|vendid[oa]|ocupad[oa]|reservad[oa]|rentad[oa]|apartad[oa]|alugad[oa]|bloquead[oa]|indisponible|indisponivel"
    "|vendue?|reservee?|occupee?|louee?|belegt|gebucht|ausgebucht|verkauft|reserviert|vermietet"
)
_AROUND = r"\b(currently|fully|on|out$|under|1 st|2 nd|first|second)\b"
_WHOLE = "whole|whole face|face|full|static|printed|fixed|flat|all hours|loop|spots?"
_SLOTS = "slots?|hours?|hourly|by the hour|dayparts?|programmatic"


def yes_or_no(text: str) -> bool | None:
    marks = {"✓": True, "✔": True, "✅": True, "✗": False, "✘": False, "❌": False}
    words = plain_words(text)
    if re.fullmatch(f"{_YES}|{_NO}", words) and not text.startswith("-"):
        return bool(re.fullmatch(_YES, words))
    return marks.get(text[:1])


def is_free(text: str) -> bool | None:
    """What a status such as `Available now`, `On hold` or `Not available` says. None if it is not one."""
    words = plain_words(text)
    denial = re.match("(not|no|non|nao|nicht|pas) ", words)
    words = words[denial.end() :] if denial else words
    for each in (words, " ".join(re.sub(_AROUND, " ", words).split())):
        if re.fullmatch(f"({_FREE})( ({_FREE}))?", each):
            return not denial
        if re.fullmatch(_TAKEN, each):
            return bool(denial)
    return None


def sold_as(text: str) -> str:
    """`whole`, `slots`, or empty for any other text."""
    words = plain_words(text)
    return "whole" if re.fullmatch(_WHOLE, words) else "slots" if re.fullmatch(_SLOTS, words) else ""
