"""The faces as they were read, with what each costs for a flight. This needs no people, population or brief."""

import math
import re
from functools import reduce

import numpy as np
import pandas as pd

from planner.geography.whereabouts import stated_markets
from planner.grid.missing_impressions import filled, sources_of
from planner.model.arrays import Floats, Texts
from planner.model.flight import Flight
from planner.model.panels import Panels
from planner.model.rate_card import offered, periods_paid

_MEASUREMENT_ID = re.compile(
    r"(?i)(geopath|tab|route|commb|move|measurement|audit)[\W_]*(spot|frame|panel|face)?[\W_]*(id|no|number|code|#)\W*"
)


def faces_table(panels: Panels, flight: Flight) -> pd.DataFrame:
    """A row for each face, in the files' order. `media` is the price of one spot for all hours, or NaN.

    Faces with only a traffic count have the impressions that are estimated from it.
    """
    panels = filled(panels).panels
    terms = panels.terms
    return pd.DataFrame(
        {
            "billboard_id": panels.ids,
            "vendor": terms.vendor,
            "market": stated_markets(panels),
            "format": panels.detail("format"),
            "lat": panels.lat,
            "lon": panels.lon,
            "media": _media(panels, flight),
            "weekly_impressions": terms.impressions,
            "impressions_from": sources_of(terms),
            "in_market_impressions": terms.impressions * terms.in_market_share,
            "probability": panels.probability,
            "on_sale": offered(panels, flight),
        }
    )


def sizes(panels: Panels) -> Texts:
    """As the vendor wrote them. A clean sheet has them under `vendor_size`."""
    sides = zip(panels.detail("width"), panels.detail("height"), strict=True)
    by_sides = np.array([" × ".join(each) if all(each) else "" for each in sides], dtype=object)
    return _first_given(panels.detail("size"), by_sides, panels.detail("vendor_size"))


def measurement_ids(panels: Panels) -> Texts:
    """Each face's id at the body that measures its audience."""
    stated = (texts for header, texts in panels.details.items() if _MEASUREMENT_ID.fullmatch(header))
    return _first_given(panels.detail("measurement_id"), *stated)


def _first_given(*columns: Texts) -> Texts:
    return reduce(lambda first, second: np.where(first != "", first, second), columns)


def free_dates(panels: Panels) -> Texts:
    """When each face is free, in words. Empty where it is free on any date."""
    terms = panels.terms
    ends = [
        [f"{word} {np.datetime64(int(day), 'D')}" if math.isfinite(day) else "" for day in days.tolist()]
        for word, days in (("from", terms.available_from), ("to", terms.available_to))
    ]
    return np.array([" ".join(both).strip() for both in zip(*ends, strict=True)], dtype=object)


def _media(panels: Panels, flight: Flight) -> Floats:
    terms = panels.terms
    rate = np.full(len(panels), np.nan) if panels.rate is None else panels.rate
    if panels.avails:
        rate = np.bincount(panels.avails.panel, panels.avails.cost, len(panels)).astype(np.float64)
    elif panels.priced_for_campaign:
        rate = np.where(np.isnan(rate) & (terms.package != "") & ~terms.held_back, 0, rate)  # another row bears it
    by_cpm = terms.cpm * terms.impressions * flight.weeks / 1000
    return np.where(np.isnan(terms.cpm), rate * periods_paid(terms.period_days, flight), by_cpm)
