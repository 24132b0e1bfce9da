"""Any vendors' files as one billboards file in the clean form, which plans the same with no flag."""

import numpy as np
import pandas as pd

from planner.analysis.faces import measurement_ids, sizes
from planner.geography.markets import markets_of
from planner.geography.whereabouts import stated_markets, stated_towns
from planner.grid.audiences import whole_market
from planner.grid.missing_impressions import noticed_shares
from planner.grid.populations import EVERYONE
from planner.inputs.inventory.billboards import Billboards
from planner.inputs.tables.table import cell_text
from planner.inputs.values.periods import period_label
from planner.model.arrays import Floats, Texts
from planner.model.errors import InputError
from planner.model.panels import CODE, Panels
from planner.outputs.csv_files import table_csv


def clean_csv(billboards: Billboards) -> bytes:
    """Columns that say nothing are left out, and so are the vendors' columns that were not used."""
    panels = billboards.panels
    if panels.avails:
        raise InputError("A list of avails has a row for each slot, and cannot be written as one row for each face.")
    columns = _faces(panels) | _terms(panels, billboards.currency) | _figures(billboards)
    texts = {name: _texts(column) for name, column in columns.items() if column is not None}
    return table_csv(pd.DataFrame({name: column for name, column in texts.items() if any(column)}))


def _faces(panels: Panels) -> dict[str, Floats | Texts | None]:
    return {
        "billboard_id": panels.ids,
        CODE: panels.detail(CODE),
        "vendor": panels.terms.vendor,
        "market": _markets(panels),
        "name": panels.detail("name"),
        "format": panels.detail("format"),
        "vendor_size": sizes(panels),
        "measurement_id": measurement_ids(panels),
        "lat": panels.lat,
        "lon": panels.lon,
        "probability": panels.probability,
        "facing": panels.facing_deg,
        "radius": panels.radius_m,
        "loop_share": panels.loop_share,
    }


def _markets(panels: Panels) -> Texts:
    """With those that were found from tabs, titles or towns, since these are not written."""
    stated = stated_markets(panels)
    by_name = ~panels.placed | (stated_towns(panels) != "")
    return np.where((stated == "") & by_name, markets_of(panels), stated)


def _terms(panels: Panels, currency: str | None) -> dict[str, Floats | Texts | None]:
    terms = panels.terms
    rate = np.full(len(panels), np.nan) if panels.rate is None else panels.rate
    price = np.where(np.isnan(terms.cpm), rate, terms.cpm)
    is_free = (price == 0) & ~terms.held_back
    # A face that is held back is written as not available, unless its missing price will hold it back again.
    stays_unpriced = ~(price > 0) & (terms.package == "") & panels.priced_for_campaign
    is_off = ~terms.available | (terms.held_back & ~stays_unpriced)
    return {
        "rate": np.where(is_free, "free", _texts(rate)),
        "period": np.array([period_label(days) if days > 0 else "" for days in terms.period_days]),
        "cpm": np.where(is_free, np.nan, terms.cpm),
        "currency": np.full(len(panels), currency or ""),
        "sold_as": terms.sold_as,
        "production": _unless(terms.production, 0),
        "installation": _unless(terms.installation, 0),
        "loop_spots": _unless(terms.loop_spots.astype(float), 1),
        "spots": _unless(terms.spots.astype(float), 1),
        "package": terms.package,
        "available": np.where(is_off, "no", ""),
        "available_from": _dates(terms.available_from),
        "available_to": _dates(terms.available_to),
    }


def _figures(billboards: Billboards) -> dict[str, Floats | Texts | None]:
    terms = billboards.panels.terms
    in_market = terms.impressions * terms.in_market_share
    shares = np.array([f"{text}%" if text else "" for text in _texts(100 * terms.reach_share)])
    columns: dict[str, Floats | Texts | None] = {
        "impressions": terms.impressions,
        "impressions_from": terms.impressions_from,
        "DEC": np.where(terms.passes_from == "footfall", np.nan, terms.passes / 7),
        "footfall": np.where(terms.passes_from == "footfall", terms.passes / 7, np.nan),
        "noticed": np.where(terms.passes > 0, noticed_shares(billboards.panels), np.nan),
        "Weekly In-Market Impressions": in_market,
        "reach": np.where(np.isnan(terms.reach), shares, _texts(terms.reach)),
        "Market Population": billboards.stated_sizes.get(EVERYONE),
    }
    markets = set(markets_of(billboards.panels))
    everyone, local = whole_market(terms.for_the_market()), "" if np.isnan(in_market).all() else " In-Market"
    for name, impressions in terms.audience_impressions.items():
        if name in everyone:
            columns[f"{name} Weekly Impressions"] = np.where(np.isnan(impressions), np.nan, terms.impressions)
        else:
            columns[f"{name} Weekly{local} Impressions"] = impressions
        if len(markets) > 1:
            columns[f"{name} Population"] = billboards.stated_sizes.get(name)
        elif size := billboards.audience_sizes.get(name):
            columns[f"{name} Population"] = np.full(len(impressions), size)
    return columns


def _texts(column: Floats | Texts) -> Texts:
    return np.array([cell_text(cell) for cell in column.tolist()], dtype=object)


def _unless(values: Floats, usual: float) -> Floats | None:
    return None if (values == usual).all() else values


def _dates(days: Floats) -> Texts:
    return np.array([str(np.datetime64(int(day), "D")) if np.isfinite(day) else "" for day in days], dtype=object)
