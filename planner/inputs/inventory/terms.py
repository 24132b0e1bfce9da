"""How each panel is sold: the columns of a billboards file that become its Terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.inputs.inventory import availability, figures, prices, traffic
from planner.inputs.matching.appearance import unseen_rows
from planner.inputs.matching.sheet import Sheet
from planner.inputs.values import statuses
from planner.inputs.values.price_texts import amount_in
from planner.inputs.values.text import distinct, matching
from planner.inputs.vocabulary import any_of
from planner.model.arrays import Bools, Floats, Texts
from planner.model.errors import listed
from planner.model.terms import ASSUMED, ESTIMATED, Terms
from planner.model.words import counted

MOST_SPOTS = 1000
_NO_LOOP = r"(?i)^(n/?a\b|static|printed|not applicable|none\b)"
_NO_CHARGE = rf"(?i)^({any_of('phrases.included', 'phrases.no_charge')}|n/?a\b.*)$"


def read(sheet: Sheet, loop_share: Floats, probability: Floats) -> dict[str, Any]:
    """Each row's terms, apart from its price, under their names in Terms."""
    loop_spots, spots = _loop(sheet, loop_share)
    when, whose = availability.read(sheet), sheet.texts("impressions_from")
    when["available"] &= (spots > 0) & ~unseen_rows(sheet, "are not on sale")
    return {
        "sold_as": _sold_as(sheet),
        "production": _charge(sheet, "production"),
        "installation": _charge(sheet, "installation"),
        "loop_spots": loop_spots,
        "spots": np.maximum(spots, 1),
        "package": prices.package_names(sheet),
        "vendor": sheet.names("vendor"),
        **when,
        **figures.read(sheet),
        **traffic.read(sheet, probability),
        "impressions_from": np.where(np.isin(whose, (ESTIMATED, ASSUMED)), whose, ""),
    }


def gathered(sites: pd.DataFrame, columns: Sequence[str], sheets: Sequence[Sheet]) -> Terms | None:
    """The Terms of all the panels, from a table with a row for each. None if it states no term.

    `columns` names the panels' details that hold terms.
    """
    unsaid = {name: value for name, value in vars(Terms.of(len(sites))).items() if isinstance(value, np.ndarray)}
    stated = {name: sites[name].to_numpy(value.dtype) for name, value in unsaid.items()}
    if not columns and all(pd.Series(stated[name]).equals(pd.Series(unsaid[name])) for name in unsaid):
        return None
    stated["package"], unsafe = _packages(sites, sheets)
    stated["held_back"] = stated["held_back"] | unsafe
    fields = [str(field) for field in sites if str(field).startswith(figures.AUDIENCE)]
    audiences = {field.removeprefix(figures.AUDIENCE): sites[field].to_numpy() for field in fields}
    in_doubt = _periods_in_doubt(sites, sheets)
    terms = Terms.of(len(sites), **stated, audience_impressions=audiences, columns=columns, periods_in_doubt=in_doubt)
    _warn_of_unavailable(terms, sites, sheets)
    return terms


def warn_of_broken_packages(whole: Sheet, kept: Sheet) -> None:
    """Warn of each package that has lost a panel. `kept` has the rows of `whole` that can be used."""
    names = prices.package_names(whole)
    lost = ~np.isin(whole.rows, kept.rows) & pd.Series(names).isin(set(prices.package_names(kept)) - {""}).to_numpy()
    if lost.any():
        text = f"A package lacks the faces that were dropped, and their prices: {listed(dict.fromkeys(names[lost]))}"
        whole.doubt(f"{text} ({whole.where(lost)}). Correct those rows before buying it.", "", lost)


def _periods_in_doubt(sites: pd.DataFrame, sheets: Sequence[Sheet]) -> bool:
    """Whether the periods differ only by columns that may not say what a price buys."""
    doubtful = [sheet.number for sheet in sheets if prices.period_is_in_doubt(sheet)]
    sure = sites["period_days"][~sites["sheet"].isin(doubtful)]
    if sure.nunique() > 1 or sites["period_days"].nunique() < 2:
        return False
    sheets[0].tally.warn(
        "The prices seem to be for different periods. A campaign allows for that, "
        "and the paper's model compares them as they stand."
    )
    return True


def _sold_as(sheet: Sheet) -> Texts:
    codes, texts = distinct(sheet.cells("sold_as"))
    ways = np.array([statuses.sold_as(text) for text in texts], dtype=object)[codes]
    sheet.hold_back_cells("sold_as", (ways == "") & ~sheet.blank("sold_as"), "is not known", "Write whole or slots.")
    return ways


def _charge(sheet: Sheet, field: str) -> Floats:
    amounts = prices.for_whole_faces(sheet, field, sheet.amounts(field, amount_in))
    none = sheet.blank(field) | matching(sheet.cells(field), _NO_CHARGE)
    if (unknown := matching(sheet.cells(field), statuses.NOT_YET_KNOWN)).any():
        text = f"A cost of {field} is not stated, and is taken as 0 ({sheet.where(unknown)}). Ask for it."
        sheet.doubt(text, sheet.columns[field], unknown)
    usable = (amounts >= 0) & (amounts < prices.MOST_MONEY)
    fix = "Give the cost for one face, or empty it."
    sheet.hold_back_cells(field, ~none & ~unknown & ~usable, "is not an amount of 0 or more", fix)
    return np.where(usable, amounts, 0.0)


def _loop(sheet: Sheet, loop_share: Floats) -> tuple[Floats, Floats]:
    """The spots in each loop, and how many are on sale."""
    loop_spots, spots = _count(sheet, "loop_spots"), _count(sheet, "spots")
    shares_that_fit = np.floor(1 / np.maximum(loop_share, 1 / MOST_SPOTS) + 0.15)  # a sixth may be written 17%
    loop_spots = np.where(np.isnan(loop_spots) & ~np.isnan(spots), shares_that_fit, loop_spots)
    loop_spots, spots = np.fmax(loop_spots, 1), np.nan_to_num(spots, nan=1)
    sheet.hold_back(
        "spots",
        spots > loop_spots,
        "there are more spots on sale than the loop has",
        "Lower spots, or give the number of ads in the loop as loop_spots.",
    )
    return loop_spots, np.minimum(spots, loop_spots)


def _count(sheet: Sheet, field: str) -> Floats:
    counts = sheet.amounts(field, r"(?i)\s*(spots?|ads?|slots?|advertisers?)$")
    unsaid = sheet.blank(field) | matching(sheet.cells(field), _NO_LOOP)
    whole = (counts >= 0) & (counts <= MOST_SPOTS) & (counts == np.round(counts))
    fix = f"Give a whole number up to {MOST_SPOTS:,}, or leave it empty for a printed face."
    sheet.hold_back_cells(field, ~unsaid & ~whole, "is not a count of spots", fix)
    return np.where(whole, counts, np.nan)


def _packages(sites: pd.DataFrame, sheets: Sequence[Sheet]) -> tuple[Texts, Bools]:
    """Each row's package, and which rows cannot be sold for want of knowing it.

    Where several vendors use one name, each vendor's is a package of its own.
    """
    package, vendor = sites["package"].to_numpy(object), sites["vendor"].to_numpy(object)
    named = sites[(package != "") & (vendor != "")]
    sellers = named.groupby("package")["vendor"].nunique()
    shared = sites["package"].isin(sellers.index[sellers > 1]).to_numpy()
    if not shared.any():
        return package, shared
    qualified = np.where(shared, package + " (" + vendor + ")", package)
    unsafe = shared & ((vendor == "") | pd.Series(qualified).isin(package).to_numpy())
    for sheet in sheets:
        rows = np.isin(sheet.rows, sites["row"][unsafe & (sites["sheet"] == sheet.number)])
        fault = f"several vendors have a package {listed(set(package[unsafe]))}, and this row's cannot be told apart"
        sheet.hold_back("package", rows, fault, "Name its vendor, or rename the package.")
    names = listed(dict.fromkeys(qualified[shared]), 4)
    sheets[0].tally.warn(f"Vendors use the same package name, so each has a package of its own: {names}.")
    return qualified, sites["package"].isin(package[unsafe]).to_numpy()


def _warn_of_unavailable(terms: Terms, sites: pd.DataFrame, sheets: Sequence[Sheet]) -> None:
    def where(chosen: Bools) -> str:
        by_file = [(sheet, sites["row"][chosen & (sites["sheet"] == sheet.number)]) for sheet in sheets]
        return "; ".join(sheet.where(np.isin(sheet.rows, rows)) for sheet, rows in by_file if len(rows))

    sold, tally = ~terms.available, sheets[0].tally
    if sold.any():
        tally.warn(f"Marked as unavailable, and never bought: {counted(int(sold.sum()), 'face')} ({where(sold)}).")
    if partly := (set(terms.package[sold]) & set(terms.package[~sold])) - {""}:
        rows = where(sold & pd.Series(terms.package).isin(partly).to_numpy())
        tally.warn(
            f"A package that is partly unavailable is not on sale: {listed(sorted(partly))} ({rows}). "
            "To buy its other faces, take the unavailable ones out of the package."
        )
