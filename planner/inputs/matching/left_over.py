"""Doubts about the header of a column that is used: words that were not understood, and periods that were assumed."""

from collections.abc import Iterable

from planner.inputs.matching.sheet import Sheet
from planner.model.arrays import Bools
from planner.model.errors import listed


def doubt_left_over(sheet: Sheet, *fields: str) -> None:
    for field in (field for field in fields if field in sheet):
        header = sheet.columns[field]
        if words := sheet.meaning(field).left_over(field):
            said = sheet.wording.of(header)
            text = f"'{said}' is used as the {field}, but a part of it is not understood: {listed(map(repr, words))}."
            sheet.doubt(text, header, None, sheet.wording.restating("Say what it means in other words", header, ""))


def doubt_period(sheet: Sheet, header: str, rows: Bools, assumed: str, periods: Iterable[str]) -> None:
    """`assumed` is the period that these rows' figures are taken to be for. Each of the `periods` is an answer."""
    said = sheet.wording.of(header)
    answers = [sheet.wording.restating(f"They are per {each}", header, f"{said} per {each}") for each in periods]
    some = "" if rows.all() else f" ({sheet.where(rows)})"
    text = f"'{header}' names no period, so its figures are taken to be for {assumed}{some}."
    sheet.doubt(text, header, None if rows.all() else rows, *answers)
