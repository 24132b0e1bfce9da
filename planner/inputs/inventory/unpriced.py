"""Faces with no price, or a price of 0. They stay, and a campaign buys them once they are priced or said to be free."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner.inputs.matching.sheet import Sheet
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
    covered = _in_a_priced_package(rows, price > 0)
    missing = np.isnan(price) & ~(covered & rows["left_empty"].to_numpy())
    zero = (price == 0) & ~covered & ~is_given & ~rows["said_free"].to_numpy() & (not options.zero_is_free)
    free = Answer("They are free", "zero_is_free")
    for sheet in sheets:
        _name(sheet, rows, missing, "the price is missing or unreadable")
        _name(sheet, rows, zero, "the price is 0", free)
    return rows.assign(held_back=rows["held_back"] | missing | zero)


def _price(face: str, text: str, rows: pd.DataFrame, decimal: str) -> float:
    if "cost" in rows:
        raise refusal("A list of avails prices each slot, so a whole face cannot be given a price.", kind="billboards")
    if not (rows["id"] == face).any():
        raise refusal(f"There is no face '{face}' to price. {suggestion(face, rows['id'])}", kind="billboards")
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
