"""A sheet's cells as a spreadsheet shows them: merged cells filled in, and numbers with what their formats say."""

import bisect
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from planner.inputs.tables.table import WHOLE_ROW, Mark, Marks, cell_text
from planner.inputs.values.numbers import currencies, with_scale
from planner.inputs.values.periods import period_days
from planner.inputs.values.sizes import unit_m

# The first row and column, and the last. Rows count from 1 and columns from 0.
Merged = tuple[int, int, int, int]
Rows = Mapping[int, list[str]]

# A currency in brackets, text in quotation marks or after a backslash, padding, a condition or colour, or any one sign.
_PIECE = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|([^0#?.,%])|(.)')
_MOST_ZEROS = 40


def apply_formats(
    rows: Rows, values: Mapping[int, tuple[int, Sequence[Any]]], formats: Mapping[str, Iterable[tuple[int, int]]]
) -> None:
    """Rewrite, in `rows`, each number that has a telling format. `values` are the typed cells, after a margin."""
    for code, places in formats.items():
        before, digits, after = _parts(code)
        for row, column in places:
            margin, cells = values.get(row, (0, ()))
            if row in rows and margin <= column < margin + len(cells):
                value = cells[column - margin]
                if isinstance(value, int | float) and not isinstance(value, bool):
                    rows[row][column] = _shown(value, before, digits, after)


def _parts(code: str) -> tuple[str, str, str]:
    """The text before a positive number, the pattern of its digits, and the text after it."""
    before = digits = after = ""
    for bracketed, quoted, escaped, sign, digit in _PIECE.findall(code[:200]):
        if sign == ";":
            break
        text = bracketed or quoted or escaped or sign
        if digit:
            digits, after = digits + after + digit, ""
        elif digits:
            after += text
        else:
            before += text
    return before.strip(), digits, after.strip()


def _shown(value: float, before: str, digits: str, after: str) -> str:
    """Digits are never rounded away: the value that is stored is the one that the vendor's sums use."""
    if digits.endswith("%"):
        return f"{cell_text(round(value * 100.0, 10))}%"
    if re.fullmatch("00+", digits) and len(digits) <= _MOST_ZEROS and value >= 0 and value == int(value):
        return f"{int(value):0{len(digits)}d}" if not currencies([before, after]) else before + cell_text(value) + after
    # A comma after the digits shows thousands, so the text after it, such as K, does not qualify the stored value.
    qualifies = not digits.endswith(",") and (_is_unit(after) or with_scale(f"1 {after}")[1] > 0)
    money = before if currencies([before]) else ""
    return f"{money}{cell_text(value)} {after if qualifies or currencies([after]) else ''}".strip()


def _is_unit(text: str) -> bool:
    return bool(text) and (period_days(text) > 0 or unit_m(text) > 0)


def fill_merged(rows: Rows, merged: Iterable[Merged], headers: Sequence[str]) -> Marks:
    """Give each row of data the value of a cell that is merged down over it, and return where that was done."""
    numbers, filled = sorted(rows), dict[str, list[int]]()
    for top, column, bottom, _ in merged:
        if top in rows and column < len(headers) and rows[top][column]:
            for row in numbers[bisect.bisect(numbers, top) : bisect.bisect(numbers, bottom)]:
                if rows[row][column]:
                    break  # ranges that overlap are damage, and could take for ever
                rows[row][column] = rows[top][column]
                filled.setdefault(headers[column], []).append(row)
    return {"merged": filled} if filled else {}


def spread_across(cells: Sequence[str], row: int, merged: Iterable[Merged]) -> tuple[str, ...]:
    """A row above the headers, with each cell that is merged across given to all of its columns."""
    spread = list(cells)
    for top, first, _, last in merged:
        if top == row and first < len(spread):
            spread[first : last + 1] = [cells[first]] * len(spread[first : last + 1])
    return tuple(spread)


def marks_of(looks: Mapping[str, Any], rows: Rows, headers: Sequence[str], header_row: int) -> Marks:
    """From what `xlsx_looks` found. A row is struck through if most of its cells are."""
    marks: dict[Mark, dict[str, list[int]]] = {"hidden": {}, "struck": {}, "unresolved": {}}
    if hidden := [row for row in looks["hidden_rows"] if row in rows]:
        marks["hidden"][WHOLE_ROW] = hidden
    for first, last in looks["hidden_columns"][: len(headers)]:
        marks["hidden"] |= {header: [] for header in headers[first : last + 1]}

    struck: dict[int, list[int]] = {}
    for row, column in looks["struck"]:
        if row in rows and column < len(headers):
            struck.setdefault(row, []).append(column)
    for row, columns in struck.items():
        whole = 2 * len(columns) > sum(map(bool, rows[row]))
        for header in [WHOLE_ROW] if whole else [headers[column] for column in columns]:
            marks["struck"].setdefault(header, []).append(row)
    for row, column in looks["unresolved"]:
        if row > header_row and column < len(headers):
            marks["unresolved"].setdefault(headers[column], []).append(row)
    return {mark: found for mark, found in marks.items() if found}
