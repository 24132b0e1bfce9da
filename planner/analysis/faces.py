"""The faces as they were read, with what each costs for a flight. This needs no people, population or brief."""

import re

import numpy as np
import pandas as pd

from planner.model.arrays import Floats, Texts
from planner.model.flight import Flight
from planner.model.panels import Panels
from planner.model.rate_card import offered, periods_paid

_MARKET = re.compile("(?i)(media )?market( name)?|dma|cbsa")


def faces_table(panels: Panels, flight: Flight) -> pd.DataFrame:
    """A row for each face, in the files' order. `media` is the price of one spot for all hours, or NaN."""
    terms = panels.terms
    return pd.DataFrame(
        {
            "billboard_id": panels.ids,
            "vendor": terms.vendor,
            "market": market_names(panels),
            "format": panels.detail("format"),
            "lat": panels.lat,
            "lon": panels.lon,
            "media": _media(panels, flight),
            "weekly_impressions": terms.impressions,
            "in_market_impressions": terms.impressions * terms.in_market_share,
            "probability": panels.probability,
            "on_sale": offered(panels, flight),
        }
    )


def market_names(panels: Panels) -> Texts:
    return panels.detail(next(filter(_MARKET.fullmatch, panels.details), "market"))


def _media(panels: Panels, flight: Flight) -> Floats:
    terms = panels.terms
    rate = np.full(len(panels), np.nan) if panels.rate is None else panels.rate
    if panels.avails:
        rate = np.bincount(panels.avails.panel, panels.avails.cost, len(panels)).astype(np.float64)
    elif panels.priced_for_campaign:
        rate = np.where(np.isnan(rate) & (terms.package != "") & ~terms.held_back, 0, rate)  # another row bears it
    by_cpm = terms.cpm * terms.impressions * flight.weeks / 1000
    return np.where(np.isnan(terms.cpm), rate * periods_paid(terms.period_days, flight), by_cpm)
