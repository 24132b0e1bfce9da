"""A plan and its products as the rows of their files."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.analysis.breakdown import runs
from planner.kinds.registry import kind_of
from planner.model.arrays import Ints, Longs
from planner.model.placement import zones_of
from planner.model.places import nearest
from planner.model.plan import Plan
from planner.model.product import Product

_RULES = ("near", "avoid", "formats", "market")


def slot_table(plan: Plan) -> pd.DataFrame:
    """The plan file: its fixed columns, then what a buyer needs."""
    minutes = plan.problem.exposure.inventory.minutes(plan.keys)
    return _table(plan, plan.keys, plan.owner, minutes, _amounts(plan))


def buy_list(plan: Plan) -> pd.DataFrame:
    """The same, with a product's adjoining slots on one panel and one day merged."""
    key, owner, minutes, _, slots = (column.to_numpy() for _, column in runs(plan).items())
    amounts = _amounts(plan).groupby(np.repeat(np.arange(len(slots)), slots)).sum().reset_index(drop=True)
    if "impressions" in amounts:
        amounts["all_in_cpm"] = 1000 * amounts["cost"] / amounts["impressions"].where(amounts["impressions"] > 0)
    return _table(plan, key, owner, minutes, amounts.assign(slots=slots))


def products_table(products: Sequence[Product]) -> pd.DataFrame:
    """The products file, as text. The rules on places and formats have columns only where they are used."""

    def text(value: float | str | None) -> str:
        return "" if value is None else value if isinstance(value, str) else f"{value:.15g}"

    fields = ["demand", "audience", "budget", "max_slots"]
    fields += [rule for rule in _RULES if any(getattr(each, rule) for each in products)]
    rows = [(each.name, *(text(getattr(each, field)) for field in fields)) for each in products]
    return pd.DataFrame(rows, columns=["product", *fields], dtype="str")


def _amounts(plan: Plan) -> pd.DataFrame:
    """For each slot, the figures that add up. Impressions are among all people, as a vendor counts them."""
    exposure = plan.problem.exposure
    amounts = pd.DataFrame({"cost": exposure.cost_of(plan.keys)})
    if not kind_of(plan.problem).bookable:
        return amounts
    amounts = amounts.assign(**exposure.cost_table(plan.keys))
    if not kind_of(plan.problem).has_impressions:
        return amounts
    return amounts.assign(impressions=exposure.of_rows(exposure.impressions, plan.keys))


def _table(plan: Plan, keys: Longs, owner: Ints, minutes: Longs, amounts: pd.DataFrame) -> pd.DataFrame:
    problem, inventory = plan.problem, plan.problem.exposure.inventory
    panel, panels = inventory.panel(keys), problem.city.panels
    table = inventory.labels(keys, minutes)
    table.insert(0, "product", pd.Series(np.array(problem.owners, dtype=object)[owner], dtype="str"))
    table = table.assign(cost=amounts["cost"], lat=panels.lat[panel], lon=panels.lon[panel])
    table = table.join(amounts.drop(columns="cost")).assign(
        **_terms(plan, panel), **_nearest_places(plan, panel, owner)
    )
    for name, values in panels.details.items():
        if kind_of(problem).bookable and name in panels.terms.columns:
            continue  # these say what is on sale, and would be taken for what is bought
        if name == "market" and name in table:
            continue
        while name in table or name == "note":
            name = f"panel_{name}"
        table[name] = pd.array(values[panel], dtype="str")
    if made_up := problem.exposure.made_up:
        table["note"] = " ".join(made_up)
    # A face's spots lie far apart by key.
    return table.iloc[np.lexsort((keys, panel, owner))].reset_index(drop=True)


def _terms(plan: Plan, panel: Longs) -> dict[str, Any]:
    flight, card, terms = plan.problem.flight, plan.problem.exposure.inventory.card, plan.problem.city.panels.terms
    kind = kind_of(plan.problem)
    if not (kind.bookable and flight):
        return {}
    columns = {
        **_market(plan, panel),
        "vendor": pd.array(terms.vendor[panel], dtype="str"),
        "flight_start": str(flight.start or ""),
        "flight_end": str(flight.end or ""),
        "weeks": flight.weeks,
        "periods": np.where(np.isnan(card.cpm), card.periods, np.nan)[panel],
        "cpm": card.cpm[panel],
        "package": pd.array(terms.package[panel], dtype="str"),
        "display": pd.array(np.where(card.loop_share[panel] < 1, "digital", ""), dtype="str"),
    }
    if kind.has_impressions:
        columns["impressions_from"] = pd.array(kind.impressions_from(plan.problem.exposure)[panel], dtype="str")
    elif np.isnan(card.cpm[panel]).all():
        del columns["cpm"]
    return columns


def _market(plan: Plan, panel: Longs) -> dict[str, Any]:
    """Nothing, unless the plan is split into markets."""
    city = plan.problem.city
    if not city.markets.named:
        return {}
    return {"market": pd.array(city.markets.face_names[panel], dtype="str")}


def _nearest_places(plan: Plan, panel: Longs, owner: Ints) -> dict[str, Any]:
    """Among the places that the row's product must be near, or else those that it avoids, or else the planner's own."""
    problem, panels = plan.problem, plan.problem.city.panels
    if not (problem.places or any(product.near or product.avoid for product in problem.products)):
        return {}
    names, metres = np.full(len(panel), "", dtype=object), np.full(len(panel), np.nan)
    for each in np.unique(owner).tolist():
        products = problem.products if problem.sharing == "common" else [problem.products[each]]
        zones = [zones_of(product, problem.all_places) for product in products]
        near, avoid = ([p for own in zones for zone in own[kind] for p in zone.places] for kind in ("near", "avoid"))
        places, rows = near or avoid or problem.places, (owner == each) & panels.placed[panel]
        if not places:
            continue
        found, metres[rows] = nearest(places, panels.lat[panel[rows]], panels.lon[panel[rows]])
        names[rows] = [": ".join(filter(None, (places[at].set, places[at].name))) for at in found]
    return {"nearest_place": pd.array(names, dtype="str"), "place_distance_m": metres.round()}
