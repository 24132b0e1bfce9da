"""Cells as text, and the means to work on each distinct text once."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.inputs.vocabulary import any_of, unaccented
from planner.model.arrays import Bools, Floats, Ints
from planner.model.cells import unguard

Column = Any  # a pyarrow array; pyarrow has no type annotations

MISSING = r"(?i)^(|-+|–|—|\?|n/?a|#n/a|nan|nat|null|none|nil|\\n)$"
# German joins its nouns, as in Nettomonatspreis.
_COMPOUND = re.compile(rf"(?<=[a-z]{{3}})(?={any_of('grammar.endings')}\b|{any_of('grammar.infixes')})")
_PADDING = " \t\r\n\u00a0\u202f\u3000\u200b\ufeff"


def trimmed(column: Column) -> Column:
    """Any column as text with no padding and no nulls. A whole number has no `.0`, and a list is joined by `|`."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return trimmed(column.dictionary_decode())
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_floating(kind) or is_opaque(kind):
        column = pa.array([_spelled(value) for value in column.to_pylist()], pa.string())
    return pc.utf8_trim(pc.fill_null(column.cast(pa.string()), ""), _PADDING)


def is_opaque(kind: Any) -> bool:
    binary = pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_fixed_size_binary(kind)
    return bool(binary or pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType))


def stored(column: Column) -> Column:
    """The bytes behind a UUID or a geometry."""
    return column.storage if isinstance(column.type, pa.BaseExtensionType) else column


def is_number(column: Column) -> bool:
    return bool(
        pa.types.is_integer(column.type) or pa.types.is_floating(column.type) or pa.types.is_decimal(column.type)
    )


def _spelled(value: object) -> str:
    if isinstance(value, list) and value and isinstance(value[0], list):
        return str(value)
    if isinstance(value, list):
        return "|".join(map(_spelled, value))
    if isinstance(value, bytes):
        return value.decode() if value.isascii() and value.decode().isprintable() else value.hex()
    return "" if value is None or value != value else str(value).removesuffix(".0" * isinstance(value, float))


def words(column: Column, guarded: bool = False) -> Column:
    """Names and ids, such that text which looks the same is the same. `guarded` cells come from a CSV file."""
    column = trimmed(column)
    odd = pc.or_(pc.invert(pc.string_is_ascii(column)), pc.starts_with(column, "'"))
    if not pc.any(odd).as_py():
        return column
    texts = (
        re.sub("[\u00a0\u202f]", " ", unicodedata.normalize("NFC", text)) for text in column.filter(odd).to_pylist()
    )
    return pc.replace_with_mask(column, odd, pa.array([unguard(t) if guarded else t for t in texts], pa.string()))


def distinct(column: Column) -> tuple[Ints, list[str]]:
    encoded = column.dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()


def each_distinct(column: Column, read: Callable[[str], float]) -> Floats:
    codes, texts = distinct(column)
    return np.array([read(text) for text in texts], dtype=np.float64)[codes]


def matching(column: Column, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(column, pattern))


def blanks(column: Column) -> Bools:
    return np.isnan(floats(column)) if is_number(column) else matching(trimmed(column), MISSING)


def flags(column: Column) -> Bools:
    return np.asarray(column.to_numpy(zero_copy_only=False), dtype=bool)


def floats(column: Column) -> Floats:
    """Null is NaN. The result may be read-only."""
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def mostly(column: Column, pattern: str) -> bool:
    """Whether at least half of the cells that hold anything match."""
    texts = trimmed(column[:200])
    filled = ~matching(texts, MISSING)
    return bool(filled.any() and matching(texts, pattern)[filled].mean() >= 0.5)


def blank_as_null(texts: Column) -> Column:
    blank = pc.equal(texts, "")
    return pc.if_else(blank, pa.scalar(None, pa.string()), texts) if pc.any(blank).as_py() else texts


def slug(text: str) -> str:
    """`Food & Drink Shop` as `food_drink_shop`, which an audience rule can name."""
    return re.sub(r"[\s!-/:-@\[-`{-~]+", "_", text.lower()).strip("_")


def plain_words(text: str) -> str:
    """`Durée (4-Wk) netRate` as `duree 4 wk net rate`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unaccented(text[:200]))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", _COMPOUND.sub(" ", parted.casefold())))


def some_texts(column: Column) -> list[str]:
    """The first cells that hold anything."""
    texts = trimmed(column[:5000])
    return list(texts.filter(~matching(texts, MISSING))[:200].to_pylist())


def mostly_so(column: Column, holds: Callable[[str], bool], share: float = 0.5) -> bool:
    """As `mostly`, for what a pattern cannot tell."""
    texts = some_texts(column)
    return bool(texts) and sum(map(holds, texts)) >= share * len(texts)
