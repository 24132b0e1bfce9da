"""The words that files are written in, from one data file a language. A new language is a new file, and no code.

`en.toml` has every section, and says what each is for. A list is one text, with its entries parted by commas. Entries
are written with their accents, and match without them too.
"""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files


@cache
def section(name: str) -> dict[str, tuple[str, ...]]:
    """Each of a section's lists, over all the languages."""
    merged: dict[str, tuple[str, ...]] = {}
    for language in _languages():
        for key, text in language.get(name, {}).items():
            written = [" ".join(entry.casefold().split()) for entry in text.split(",") if entry.strip()]
            merged[key] = tuple(dict.fromkeys((*merged.get(key, ()), *written, *map(unaccented, written))))
    return merged


def words(*paths: str) -> tuple[str, ...]:
    """The entries of the lists at these paths, such as `statuses.free`."""
    return tuple(word for path in paths for word in section(path.partition(".")[0])[path.partition(".")[2]])


def any_of(*paths: str) -> str:
    """A pattern for any of those entries, the longest first. Both Python and pyarrow can read it."""
    longest_first = sorted(words(*paths), key=len, reverse=True)
    escaped = (re.escape(word).replace("\\ ", " ") for word in longest_first)
    return f"(?:{'|'.join(escaped)})"


@cache
def keys_by_word(name: str) -> dict[str, str]:
    """For each word of a section, the list that it is in."""
    return {word: key for key, entries in section(name).items() for word in entries}


def unaccented(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


@cache
def _languages() -> list[dict[str, dict[str, str]]]:
    found = sorted((file for file in files(__package__).iterdir() if file.name.endswith(".toml")), key=str)
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in found]
