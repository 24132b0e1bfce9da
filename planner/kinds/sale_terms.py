"""How one face is sold in a campaign, in words."""

import numpy as np

from planner.model.errors import listed
from planner.model.exposure import Exposure
from planner.model.terms import DEFAULT_PERIOD_DAYS, PERIOD_DAYS
from planner.model.words import counted, money


def sale_terms(exposure: Exposure, panel: int) -> list[str]:
    return [sentence for part in (_sale, _loop, _charges, _package) if (sentence := part(exposure, panel))]


def _sale(exposure: Exposure, panel: int) -> str:
    card, terms, currency = exposure.inventory.card, exposure.city.panels.terms, exposure.city.currency
    how = "whole" if card.whole[panel] else "by the slot"
    seller = f" by {terms.vendor[panel]}" if terms.vendor[panel] else ""
    if not np.isnan(card.cpm[panel]):
        return f"Sold {how}{seller}, at {money(card.cpm[panel], currency)} for 1,000 impressions."
    if np.isnan(card.rate[panel]):
        return f"Sold {how}{seller}, at the prices of its avails."
    days = int(np.nan_to_num(terms.period_days[panel], nan=DEFAULT_PERIOD_DAYS))
    period = next((name for name, length in PERIOD_DAYS.items() if length == days), counted(days, "day"))
    period = period if period[0].isdigit() else f"a {period}"
    price = f"{money(card.rate[panel], currency)} for {period}"
    return f"Sold {how}{seller}, at {price}. The flight pays for {counted(int(card.periods[panel]), 'period')}."


def _loop(exposure: Exposure, panel: int) -> str:
    loop_spots, spots = exposure.city.panels.terms.loop_spots[panel], int(exposure.inventory.card.spots[panel])
    if loop_spots == 1:
        return ""
    return (
        f"It is digital, with {loop_spots} ads in its loop and {counted(spots, 'spot')} on sale. The price is for one."
    )


def _charges(exposure: Exposure, panel: int) -> str:
    card, currency = exposure.inventory.card, exposure.city.currency
    charges = {"production": card.production[panel], "installation": card.installation[panel]}
    said = " and ".join(f"{money(cost, currency)} for {name}" for name, cost in charges.items() if cost)
    return said and f"Add {said}."


def _package(exposure: Exposure, panel: int) -> str:
    panels = exposure.city.panels
    if not (name := panels.terms.package[panel]):
        return ""
    return f"It comes only in the package '{name}': {listed(panels.ids[panels.terms.package == name])}."
