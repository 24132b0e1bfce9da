"""A header by its words: in English, without a nested key's parents or idle qualifiers, and in another order."""

import re
from collections.abc import Iterator
from functools import lru_cache

from planner.inputs import vocabulary
from planner.inputs.values.text import plain_words

_JOINING = set(vocabulary.words("grammar.joining", "grammar.per")) - {"p"}
# These make a position or a time that of something else.
_ELSEWHERE = re.compile(
    "home|work|common|evening|daytime|end|stop|drop|dropoff|dest|destination|to|arrival|poi|store|nearest|city|min|max"
    "|updated?|modified|ingest(ed)?|received|previous|prev|next|error|accuracy|delta|offset"
)
_TELLING = re.compile("lat|latitude|lon|lng|long|longitude|timestamp|datetime")
_MOST_WORDS = 8


@lru_cache(maxsize=4096)
def squashed(header: str) -> str:
    """`Latitude (°N)` as `latitude`, and `Unit #` as `unitno`."""
    numbered = header if header.startswith("#") else header.replace("#", "no")
    return plain_words(without_note(numbered[:120])).replace(" ", "")


def english(header: str) -> list[str]:
    """`Tarifa neta de la cara` as rate, net, panel."""
    words = plain_words(re.sub(r"(?i)#|\bn[°º]", " number ", header)).split()
    return [vocabulary.keys_by_word("headers").get(word, word) for word in words if word not in _JOINING]


def is_idle(word: str) -> bool:
    return word in vocabulary.words("grammar.idle")


def without_note(header: str) -> str:
    return re.sub(r"(?<=.)[(\[].*[)\]]", " ", header)


def readings(header: str) -> Iterator[str]:
    """What the header may stand for, each run together as the fields' patterns are, and the closest first."""
    keys = re.split(r"(?<=\w)\.(?=[^\W\d])", without_note(header))
    whole = english(" ".join(keys))
    if len(whole) > _MOST_WORDS:
        return
    for parents in range(len(keys)):
        if any(map(_ELSEWHERE.fullmatch, english(" ".join(keys[:parents])))):
            break
        words = english(" ".join(keys[parents:]))
        for kept in (words, [word for word in words if not is_idle(word)]):
            yield from ("".join(kept[turn:] + kept[:turn]) for turn in range(len(kept)))
            yield "".join(reversed(kept))
    if not any(map(_ELSEWHERE.fullmatch, whole)):
        yield from filter(_TELLING.fullmatch, whole)
