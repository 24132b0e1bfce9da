"""Which of a sheet's first rows holds the headers, if any does."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from planner.inputs.tables import limits
from planner.model.doubts import Answer, refusal

# How many of the wanted fields a row would name, if it were the headers.
Recognise = Callable[[Sequence[str]], int]
Rows = Sequence[Sequence[str]]

ROWS_SEARCHED = 60
_VALUE = re.compile(r"[+-]?\d*[.,]\d+|\d+ ?%|\d{5,}|.*\d:\d\d.*|\d+[./-]\d+[./-]\d+|.*\w\|\w.*")


class Heading(NamedTuple):
    """`row` counts from 1, and is 0 for none. The data starts after `skipped` rows."""

    row: int
    skipped: int
    headers: tuple[str, ...]
    recognised: int
    above: tuple[tuple[str, ...], ...] = ()


def find_heading(rows: Rows, recognise: Recognise, given_row: int | None, name: str) -> Heading:
    """The row that names the most fields. Failing that, the first full row, unless it looks like the data below it."""
    limits.check_columns(name, max(map(len, rows), default=0))
    rows = [[cell.strip() for cell in row] for row in rows[: ROWS_SEARCHED + (given_row or 0)]]
    if given_row:
        cells = rows[given_row - 1] if given_row <= len(rows) else []
        if _has_values(cells) and not recognise(cells):
            has_none = Answer("The file has no headers", "header_row", "0")
            raise refusal(f"Row {given_row} of {name} holds data, not headers.", has_none)
        return Heading(given_row, given_row, unique_headers(cells), recognise(cells), _above(rows, given_row - 1))
    filled = [sum(map(bool, row)) for row in rows]
    usual = commonest([count for count in filled if count])
    full = [place for place, count in enumerate(filled) if count > usual / 2]
    if given_row is None and full:
        scores = [0 if _has_values(row) else recognise(list(dict.fromkeys(row))) for row in rows]
        best = max(range(len(rows)), key=lambda place: (scores[place], filled[place]))
        on_top = best <= next(place for place in full if filled[place] >= usual) or (usual == 1 and best < 5)
        if scores[best] > 1 or (scores[best] and on_top):
            headers = unique_headers(_with_groups(rows, best, recognise))
            return Heading(best + 1, best + 1, headers, scores[best], _above(rows, best))
        first, below = rows[full[0]], rows[full[min(1, len(full) - 1)]]
        if usual > 1 and not _has_values(first) and not _alike(first, below):
            return Heading(full[0] + 1, full[0] + 1, unique_headers(first), 0, _above(rows, full[0]))
    width = commonest([len(rows[place]) for place in full])
    return Heading(0, full[0] if full and given_row is None else 0, unique_headers([""] * width), 0)


def adds_a_field(header: str, headers: Sequence[str], recognise: Recognise) -> bool:
    return recognise([*headers, header]) > recognise(headers)


def commonest(counts: Sequence[int]) -> int:
    """The largest, among equally common ones."""
    return max(Counter(counts).items(), key=lambda item: item[::-1], default=(0, 0))[0]


def unique_headers(cells: Sequence[str]) -> tuple[str, ...]:
    headers: dict[str, None] = {}
    for place, cell in enumerate(cells, 1):
        header = " ".join(cell.replace("\ufeff", "").split()) or f"column {place}"
        headers[f"{header} ({place})" if header in headers else header] = None
    return tuple(headers)


def _above(rows: Rows, place: int) -> tuple[tuple[str, ...], ...]:
    return tuple(map(tuple, rows[:place]))


def _with_groups(rows: Rows, place: int, recognise: Recognise) -> Sequence[str]:
    """A header merged down over two rows has its text in the upper one."""
    above = [*(rows[place - 1] if place else ()), *[""] * len(rows[place])]
    merged = [cell or upper for cell, upper in zip(rows[place], above, strict=False)]
    return merged if recognise(merged) > recognise(rows[place]) else rows[place]


def _has_values(row: Sequence[str]) -> bool:
    values = sum(len(cell) < 60 and bool(_VALUE.fullmatch(cell)) for cell in row)
    return values > 0 and values >= sum(map(bool, row)) / 5


def _alike(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether some column has digits in the same pattern in both rows, as `u1` over `u20`."""
    shapes = [[re.sub(r"\d+", "0", cell) for cell in row] for row in (first, second)]
    return any(upper == lower and "0" in upper for upper, lower in zip(*shapes, strict=False))
