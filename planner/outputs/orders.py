"""A campaign as orders: for each vendor, what is bought from them, in the columns of a proposal grid."""

import pandas as pd

from planner.analysis.faces import measurement_ids, sizes
from planner.kinds.registry import kind_of
from planner.model.arrays import Texts
from planner.model.panels import Panels
from planner.model.plan import Plan
from planner.outputs.buy_tables import buy_list
from planner.outputs.results import Column

COLUMNS = {
    "code": Column("Unit #", "text", ""),
    "market": Column("Market", "text", ""),
    "format": Column("Format", "text", ""),
    "name": Column("Location", "text", ""),
    "product": Column("Product", "text", ""),
    "dates": Column("Dates", "text", ""),
    "day": Column("Day", "text", ""),
    "start": Column("Start", "text", ""),
    "end": Column("End", "text", ""),
    "spots": Column("Spots", "count", "How many spots of the face's loop are bought. A printed face is one."),
    "periods": Column("Periods", "count", "How many of the price's periods are paid for. Empty where a CPM is paid."),
    "cpm": Column("CPM", "money", "The price of 1,000 impressions, where the face is sold so."),
    "media": Column("Media", "money", ""),
    "production": Column("Production", "money", ""),
    "installation": Column("Installation", "money", ""),
    "cost": Column("Total", "money", ""),
    "impressions": Column("Impressions", "people", "Among all people, over the flight."),
    "impressions_from": Column("Whose figure", "text", "The vendor's, estimated, or assumed by the planner."),
    "package": Column("Package", "text", ""),
    "size": Column("Size", "text", ""),
    "facing": Column("Facing", "text", ""),
    "measurement_id": Column("Measured as", "text", "The face's id at Geopath, Route or the like."),
    "billboard_id": Column("Billboard ID", "text", "The plan's own name for the face, where that is not its code."),
    "lat": Column("Latitude", "text", ""),
    "lon": Column("Longitude", "text", ""),
    "nearest_place": Column("Nearest place", "text", ""),
    "place_distance_m": Column("Distance (m)", "count", ""),
}
SUMMED = ["media", "production", "installation", "cost", "impressions"]


def orders(plan: Plan) -> dict[str, pd.DataFrame]:
    """By vendor, the largest order first. Faces with no vendor are under "", which no vendor can be called.

    A row holds all of a product's spots on one face at one time.
    """
    rows, flight = buy_list(plan), plan.problem.flight
    if not (kind_of(plan.problem).bookable and flight):
        return {}
    if "commission" in rows:  # it is between the agency and its client
        rows["cost"] = rows["media"] + rows["production"] + rows["installation"]
    rows["dates"] = f"{flight.start} to {flight.end}" if flight.start else str(flight)
    rows = rows.assign(spots=1, format=rows.get("format", ""), name=rows.get("name", ""))
    rows["format"] = [", ".join(filter(None, parts)) for parts in zip(rows["format"], rows["display"], strict=True)]
    rows = rows.assign(**_as_the_vendor_gave(plan.problem.city.panels, rows["billboard_id"]))
    same = ["vendor", "billboard_id", "product", "day", "start", "end"]
    how = {name: "sum" if name in (*SUMMED, "spots") else "first" for name in COLUMNS if name in rows}
    merged = rows.groupby(same, sort=False, as_index=False).agg({name: how[name] for name in how if name not in same})
    merged = merged.sort_values(["market", "billboard_id"] if "market" in merged else "billboard_id", kind="stable")
    vendors = merged.groupby("vendor")["cost"].sum().sort_values(ascending=False).index
    return {vendor: _trimmed(merged.loc[merged["vendor"] == vendor, list(how)]) for vendor in vendors}


def with_totals(order: pd.DataFrame) -> pd.DataFrame:
    """With a row for each market's total, if there are several, and a last one for the whole order."""
    by_market = list(order.groupby("market", sort=False)) if "market" in order else []
    totals = [(f"Total, {name}", rows) for name, rows in by_market if len(by_market) > 1] + [("Total", order)]
    rows = [
        dict.fromkeys(order.columns) | rows.filter(SUMMED).sum().to_dict() | {"code": label} for label, rows in totals
    ]
    return pd.concat([order, pd.DataFrame(rows)])


def _as_the_vendor_gave(panels: Panels, ids: "pd.Series[str]") -> dict[str, Texts]:
    columns = {
        "code": panels.codes_or_ids,
        "size": sizes(panels),
        "facing": panels.detail("facing"),
        "measurement_id": measurement_ids(panels),
    }
    return {name: texts[panels.index.get_indexer(pd.Index(ids))] for name, texts in columns.items()}


def _trimmed(order: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that say nothing for this vendor."""
    empty = [name for name in ("size", "facing", "measurement_id") if (order[name] == "").all()]
    return order.drop(columns=empty + ["billboard_id"] * bool((order["billboard_id"] == order["code"]).all()))
