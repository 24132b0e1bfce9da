"""Faces with no price, or a price of 0. They stay, and a campaign buys them once they are priced or said to be free."""

from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import Report, rows_named
from planner.inputs.values.numbers import number
from planner.model.arrays import Bools
from planner.model.doubts import Answer, refusal
from planner.model.errors import listed, suggestion


def with_given_prices(rows: pd.DataFrame, sheets: Sequence[Sheet]) -> pd.DataFrame:
    """With the prices that the user gave as rates. `held_back` gains the faces that still have none."""
    options = sheets[0].options
    given = {face: _price(face, text, rows, options.decimal or ".") for face, text in options.face_prices}
    if "cost" in rows or not (given or "rate" in rows or rows["cpm"].notna().any()):
        return rows
    is_given = rows["id"].isin(given).to_numpy()
    rate = rows["id"].map(given).where(is_given, rows.get("rate", np.nan)).astype(float)
    rows = rows.assign(rate=rate, cpm=rows["cpm"].where(~is_given))

    price = rows["cpm"].fillna(rows["rate"]).to_numpy()
    said_of_all = np.array([sheet.options.zero_is_free for sheet in sheets])[rows["sheet"]]
    covered = _in_a_priced_package(rows, price > 0)
    missing = np.isnan(price) & ~(covered & rows["left_empty"].to_numpy())
    zero = (price == 0) & ~covered & ~is_given & ~rows["said_free"].to_numpy() & ~said_of_all
    free = Answer("They are free", "zero_is_free")
    for sheet in sheets:
        _name(sheet, rows, missing, "the price is missing or unreadable")
        _name(sheet, rows, zero, "the price is 0", free)
    return rows.assign(held_back=rows["held_back"] | missing | zero)


def without_priced(report: Report, priced: Set[str]) -> Report:
    """With its doubts about missing prices cut down to the faces that still have none."""
    doubts, warnings = [], list(report.warnings)
    for doubt in report.doubts:
        asking = next((answer for answer in doubt.answers if answer.setting == "face_prices"), None)
        if asking and priced & set(asking.choices):
            warnings = [text for text in warnings if text != str(doubt)]
            if not (
                left := {face: row for face, row in zip(asking.choices, doubt.rows, strict=True) if face not in priced}
            ):
                continue
            answers = tuple(replace(each, choices=tuple(left)) if each is asking else each for each in doubt.answers)
            text = f"{doubt.text.partition(': ')[0]}: {listed(left, 5)} ({rows_named(list(left.values()))})."
            doubt = replace(doubt, text=text, answers=answers, rows=tuple(left.values()))
            warnings.append(str(doubt))
        doubts.append(doubt)
    return replace(report, doubts=tuple(doubts), warnings=tuple(warnings))


def _price(face: str, text: str, rows: pd.DataFrame, decimal: str) -> float:
    if "cost" in rows:
        raise refusal("A list of avails prices each slot, so a whole face cannot be given a price.", kind="billboards")
    if not (rows["id"] == face).any():
        raise refusal(f"There is no face '{face}' to price. {suggestion(face, rows['id'])}", kind="billboards")
    return typed_price(face, text, decimal)


def typed_price(face: str, text: str, decimal: str) -> float:
    if not (price := number(text, decimal)) >= 0:
        raise refusal(f"The price '{text}' of {face} is not an amount. Give 0 or more.", kind="billboards")
    return price


def _in_a_priced_package(rows: pd.DataFrame, priced: Bools) -> Bools:
    """A row that names no vendor belongs to any vendor's package of that name in its file."""
    names = list(zip(rows["sheet"], rows["vendor"], rows["package"], strict=True))
    covered = {name for name, has_price in zip(names, priced, strict=True) if has_price and name[2]}
    covered |= {(sheet, "", package) for sheet, _, package in covered}
    return np.array([name in covered for name in names], dtype=bool)


def _name(sheet: Sheet, rows: pd.DataFrame, faulty: Bools, cause: str, *answers: Answer) -> None:
    """A face that is marked as sold needs no price, so it raises no doubt."""
    mine = rows[faulty & (rows["sheet"] == sheet.number) & rows["available"]]
    if len(mine):
        chosen = np.isin(sheet.rows, mine["row"])
        text = f"Not on sale in a campaign, as {cause}: {listed(mine['id'], 5)} ({sheet.where(chosen)})."
        priced = Answer("Give a face its price", "face_prices", blank="ID=PRICE", choices=tuple(mine["id"]))
        sheet.doubt(text, sheet.columns.get("rate", ""), chosen, *answers, priced)
