"""Figures that are absurd beside the others: the trace of a scale, a period or a unit that no header gave."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from planner.inputs.matching.sheet import Sheet
from planner.model.arrays import Bools, Floats
from planner.model.errors import listed
from planner.model.terms import DEFAULT_PERIOD_DAYS

# Faces' CPMs differ tens of times, and their prices hundreds of times, from a bench to a wall.
_CPM_TIMES, _PRICE_TIMES, _IMPRESSIONS_TIMES = 70, 300, 1000
_FEWEST_NEIGHBOURS = 3
# The least median CPM in any currency, and the most in these.
_LEAST_CPM, _MOST_CPM, _HARD_CURRENCIES = 0.02, 1000, ("$", "€", "£")
# Printing a face seldom costs less than this share of its rate.
_LEAST_PRODUCTION = 0.005


@np.errstate(over="ignore", divide="ignore", invalid="ignore")
def doubt_absurd(rows: pd.DataFrame, sheets: Sequence[Sheet], currency: str | None) -> None:
    def column(name: str) -> Floats:
        values = rows[name].to_numpy(float) if name in rows else np.full(len(rows), np.nan)
        return np.where((values > 0) & ~rows["held_back"], values, np.nan)

    weekly_price = column("rate") * 7 / np.nan_to_num(column("period_days"), nan=DEFAULT_PERIOD_DAYS)
    weekly_price[rows["package"] != ""] = np.nan  # one row may bear the price of the whole package
    cpm = np.where(np.isnan(column("cpm")), 1000 * weekly_price / column("impressions"), column("cpm"))
    odd_cpm = _far_from_the_rest(cpm, _CPM_TIMES)
    findings = (
        ("rate", odd_cpm, "price for 1,000 impressions", _CPM_TIMES),
        ("rate", _far_from_the_rest(weekly_price, _PRICE_TIMES) & np.isnan(cpm), "price", _PRICE_TIMES),
        (
            "impressions",
            _far_from_the_rest(column("impressions"), _IMPRESSIONS_TIMES) & np.isnan(cpm),
            "number of impressions",
            _IMPRESSIONS_TIMES,
        ),
    )
    for sheet in sheets:
        mine = (rows["sheet"] == sheet.number).to_numpy()
        for field, odd, what, times in findings:
            if (odd & mine).any():
                chosen, faces = np.isin(sheet.rows, rows["row"][odd & mine]), listed(rows["id"][odd & mine], 5)
                text = f"The {what} is over {times} times higher or lower than most faces': {faces}"
                sheet.doubt(f"{text} ({sheet.where(chosen)}).", sheet.columns.get(field, ""), chosen)
        if not (odd_cpm & mine).any():
            _doubt_level(sheet, _median(cpm[mine]), currency)
        _doubt_production(sheet, _median((column("production") / column("rate"))[mine]))


def _far_from_the_rest(values: Floats, times: float) -> Bools:
    if np.count_nonzero(values > 0) < _FEWEST_NEIGHBOURS:
        return np.zeros(len(values), dtype=bool)
    return np.asarray(np.abs(np.log(values / _median(values))) > np.log(times))


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _doubt_level(sheet: Sheet, cpm: float, currency: str | None) -> None:
    too_high = cpm > _MOST_CPM and (currency or "$") in _HARD_CURRENCIES
    header = sheet.columns.get("impressions" if too_high else "rate")
    if header and (too_high or cpm < _LEAST_CPM):
        said = f"{sheet.wording.of(header)} (thousands)"
        text = f"1,000 impressions cost about {cpm:,.{0 if too_high else 4}f}, which is hardly a real price."
        sheet.doubt(text, header, None, sheet.wording.restating(f"'{header}' is in thousands", header, said))


def _doubt_production(sheet: Sheet, share: float) -> None:
    if share < _LEAST_PRODUCTION and ("size" in sheet or "width" in sheet):
        header = sheet.columns["production"]
        units = "square metre", "square foot"
        answers = (sheet.wording.restating(f"It is per {unit}", header, f"Production per {unit}") for unit in units)
        text = f"'{header}' is taken as the cost of printing a whole face, but is only {share:.2%} of the rate."
        sheet.doubt(text, header, None, *answers)
