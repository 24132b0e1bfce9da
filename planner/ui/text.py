"""Users' text for places where Streamlit reads Markdown: alerts, captions, labels and metrics."""

import re

from planner.inputs.description import in_app_words

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, icons, arrows and bare links are found after backslashes are gone, so an unseen joiner must split them.
_FOUND_LATER = re.compile(r":(?=[\w+/-]+:|//|material)|[<>~-](?=[=>-])|www(?=\.)|(?<=[\w.+-])@", re.IGNORECASE)


def plain(text: str) -> str:
    """Markdown that shows exactly this text, on one line."""
    joined = _FOUND_LATER.sub("\\g<0>\u2060", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def message(text: str) -> str:
    """The same for an error or a warning, which in the app must name no command-line flag."""
    return plain(in_app_words(text.replace(" (--weeks)", "")))
