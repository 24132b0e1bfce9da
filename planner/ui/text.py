"""Users' text for places where Streamlit reads Markdown: alerts, captions, labels and metrics."""

import re

from planner.model.doubts import Said, doubts_in, either
from planner.model.errors import InputError

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, icons, arrows and bare links are found after backslashes are gone, so an unseen joiner must split them.
_FOUND_LATER = re.compile(r":(?=[\w+/-]+:|//|material)|[<>~-](?=[=>-])|www(?=\.)|(?<=[\w.+-])@", re.IGNORECASE)
# Where the app has the settings that are not about reading a file.
_ON_CITY = "That is on the City page."
_WHERE = {"population": _ON_CITY, "market": _ON_CITY, "audience_size": _ON_CITY, "weeks": "That is in the sidebar."}


def plain(text: str) -> str:
    """Markdown that shows exactly this text, on one line."""
    joined = _FOUND_LATER.sub("\\g<0>\u2060", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def message(said: Said | InputError) -> str:
    """The same for an error or a warning."""
    return plain(without_flags(said))


def without_flags(said: Said | InputError) -> str:
    """In the app's words, which name no flag."""
    if isinstance(said, InputError):
        return " ".join(map(without_flags, doubts_in(said)))
    if isinstance(said, str):
        return said
    places = dict.fromkeys(_WHERE[answer.setting] for answer in said.answers if answer.setting in _WHERE)
    offers = either([answer.label for answer in said.answers if answer.label], said.minor)
    return " ".join(filter(None, (said.text, offers, *places)))
