"""How each panel is sold: the columns of a billboards file that become its Terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.inputs.inventory import availability, figures, prices
from planner.inputs.matching.matched_rows import Sheet
from planner.inputs.values import statuses
from planner.inputs.values.price_texts import amount_in
from planner.inputs.values.text import distinct, matching
from planner.model.arrays import Bools, Floats, Texts
from planner.model.errors import listed
from planner.model.terms import Terms
from planner.model.words import counted

MOST_SPOTS = 1000
_NO_LOOP = r"(?i)^(n/?a\b|static|printed|not applicable|none\b)"
_NO_CHARGE = r"(?i)^(incl(\.|uded|uido|uida|uso|us)?|inkl(\.|usive)?|free|waived|no charge|n/c|gratis|n/?a\b.*)$"


def read(sheet: Sheet, loop_share: Floats) -> dict[str, Any]:
    """Each row's terms, apart from its price, under their names in Terms."""
    loop_spots, spots = _loop(sheet, loop_share)
    when = availability.read(sheet)
    when["available"] &= spots > 0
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
    }


def gathered(sites: pd.DataFrame, columns: Sequence[str], sheets: Sequence[Sheet]) -> Terms | None:
    """The Terms of all the panels, from a table with a row for each. None if it states no term.

    `columns` names the panels' details that hold terms.
    """
    unsaid = {name: value for name, value in vars(Terms.of(len(sites))).items() if isinstance(value, np.ndarray)}
    stated = {name: sites[name].to_numpy(value.dtype) for name, value in unsaid.items()}
    if not columns and all(pd.Series(stated[name]).equals(pd.Series(unsaid[name])) for name in unsaid):
        return None
    stated["package"] = _packages(sites, sheets)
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
        whole.tally.warn(
            f"A package lacks the faces that were dropped, and their prices: {listed(dict.fromkeys(names[lost]))} "
            f"({whole.where(lost)}). Correct those rows before buying it."
        )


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
    sheet.refuse_cells("sold_as", (ways == "") & ~sheet.blank("sold_as"), "is not known", "Write whole or slots.")
    return ways


def _charge(sheet: Sheet, field: str) -> Floats:
    amounts = sheet.amounts(field, amount_in)
    none = sheet.blank(field) | matching(sheet.cells(field), _NO_CHARGE)
    if (unknown := matching(sheet.cells(field), statuses.NOT_YET_KNOWN)).any():
        sheet.tally.warn(f"A cost of {field} is not stated, and is taken as 0 ({sheet.where(unknown)}). Ask for it.")
    none |= unknown
    sheet.refuse(amounts < 0, f"the {field} cost is negative", "Give 0 or more.")
    sheet.refuse_cells(
        field, ~none & ~(amounts < prices.MOST_MONEY), "is not an amount", "Give the cost for one face, or empty it."
    )
    return np.where(none, 0.0, amounts)


def _loop(sheet: Sheet, loop_share: Floats) -> tuple[Floats, Floats]:
    """The spots in each loop, and how many are on sale."""
    loop_spots, spots = _count(sheet, "loop_spots"), _count(sheet, "spots")
    shares_that_fit = np.floor(1 / np.maximum(loop_share, 1 / MOST_SPOTS) + 0.15)  # a sixth may be written 17%
    loop_spots = np.where(np.isnan(loop_spots) & ~np.isnan(spots), shares_that_fit, loop_spots)
    loop_spots, spots = np.fmax(loop_spots, 1), np.nan_to_num(spots, nan=1)
    sheet.refuse(
        spots > loop_spots,
        "there are more spots on sale than the loop has",
        "Lower spots, or give the number of ads in the loop as loop_spots.",
    )
    return loop_spots, spots


def _count(sheet: Sheet, field: str) -> Floats:
    counts = sheet.amounts(field, r"(?i)\s*(spots?|ads?|slots?|advertisers?)$")
    unsaid = sheet.blank(field) | matching(sheet.cells(field), _NO_LOOP)
    whole = (counts >= 0) & (counts <= MOST_SPOTS) & (counts == np.round(counts))
    fix = f"Give a whole number up to {MOST_SPOTS:,}, or leave it empty for a printed face."
    sheet.refuse_cells(field, ~unsaid & ~whole, "is not a count of spots", fix)
    return counts


def _packages(sites: pd.DataFrame, sheets: Sequence[Sheet]) -> Texts:
    """Each row's package. Where several vendors use one name, each vendor's is a package of its own."""
    package, vendor = sites["package"].to_numpy(object), sites["vendor"].to_numpy(object)
    named = sites[(package != "") & (vendor != "")]
    sellers = named.groupby("package")["vendor"].nunique()
    shared = sites["package"].isin(sellers.index[sellers > 1]).to_numpy()
    if not shared.any():
        return package
    qualified = np.where(shared, package + " (" + vendor + ")", package)
    unsafe = shared & ((vendor == "") | pd.Series(qualified).isin(package).to_numpy())
    if unsafe.any():
        site = sites.iloc[np.argmax(unsafe)]
        fault = f"several vendors have a package {site['package']}, and this row's cannot be told from the others"
        sheets[site["sheet"]].fail([site["row"]], f"{fault}. Name its vendor, or rename the package.")
    names = listed(dict.fromkeys(qualified[shared]), 4)
    sheets[0].tally.warn(f"Vendors use the same package name, so each has a package of its own: {names}.")
    return qualified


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
