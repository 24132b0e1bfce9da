"""Where each product may be shown, and who has been to a set of places."""

import re
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from planner.model.arrays import Bools
from planner.model.city import City
from planner.model.doubts import Doubt
from planner.model.errors import InputError, listed, suggestion
from planner.model.panels import Panels
from planner.model.places import Place, Zone, nearest, parse_zones
from planner.model.product import Product
from planner.model.records import Records

_MOST_KEPT_ZONES = 32
# Finding visitors reads every record, and a problem is made again at each edit.
_visitors: WeakKeyDictionary[Records, dict[Zone, Bools]] = WeakKeyDictionary()


def closed_panels(product: Product, panels: Panels, places: Sequence[Place]) -> dict[str, Bools]:
    """For each rule that the product has, as it is written, the panels that break it, or for all that is known may."""
    closed = {}
    for part in filter(str.strip, product.near.split("&")):
        closed[f"near {part.strip()}"] = ~_inside(parse_zones(part, places), panels)
    if product.avoid.strip():
        zones = parse_zones(product.avoid.replace("&", "|"), places)
        closed[f"avoid {product.avoid}"] = _inside(zones, panels) | ~panels.placed
    if product.formats.strip():
        closed[f"formats {product.formats}"] = ~_of_formats(product.formats, panels)
    return closed


def zones_of(product: Product, places: Sequence[Place]) -> dict[str, list[Zone]]:
    """The zones that it must keep `near`, and those that it must `avoid`."""
    return {kind: parse_zones(getattr(product, kind).replace("&", "|"), places) for kind in ("near", "avoid")}


def visitors(city: City, places: Sequence[Place], rule: str) -> Bools:
    """The people who have a record in any of the rule's zones."""
    found = np.zeros(len(city.people), dtype=bool)
    for zone in parse_zones(rule, places):
        found |= _prepared_visitors(city, zone) if city.thinning else _recorded_visitors(city, zone)
    return found


def _recorded_visitors(city: City, zone: Zone) -> Bools:
    records, kept = city.records, _visitors.setdefault(city.records, {})
    if (found := kept.get(zone)) is None:
        near = np.isfinite(nearest(zone.places, records.lat, records.lon, zone.metres)[1])
        found = np.bincount(records.person[near], minlength=len(city.people)) > 0
        if len(kept) >= _MOST_KEPT_ZONES:
            kept.clear()
        kept[zone] = found
    return found


def _prepared_visitors(city: City, zone: Zone) -> Bools:
    distances_m = city.thinning.place_distances_m if city.thinning else {}
    if zone.name not in distances_m or not set(zone.places) <= set(city.places):
        raise InputError(
            f"This city keeps only the records near faces, so it cannot tell who visits '{zone.name}'. "
            "Prepare it again with --places and a file that holds all of that set."
        )
    return distances_m[zone.name] <= zone.metres


def _inside(zones: Sequence[Zone], panels: Panels) -> Bools:
    inside = np.zeros(len(panels), dtype=bool)
    for zone in zones:
        inside |= np.isfinite(nearest(zone.places, panels.lat, panels.lon, zone.metres)[1])
    return inside


def _of_formats(rule: str, panels: Panels) -> Bools:
    """One absent format among several is no fault: a brief outlives a vendor's list."""
    wanted = [name.strip().casefold() for name in rule.split("|")]
    known = sorted(set(panels.detail("format")) - {""})
    if not (matching := [name for name in known if name.casefold() in wanted]):
        raise InputError(f"No face has the format '{rule}'. {suggestion(rule, known)}")
    return np.isin(panels.detail("format"), matching)


def stand_ins(city: City, added: Sequence[Place], products: Sequence[Product]) -> list[Doubt]:
    """Where a user who has brought places or faces of their own has a rule that rests on simulated places."""
    if not city.simulated or not (added or city.notices):
        return []
    doubts, own = [], {place.set.casefold() for place in added}
    for name in dict.fromkeys(place.set for place in city.places):
        rules = rf"(?i)(^|[|&]|visits\s*=)\s*{re.escape(name)}\s*(:|[|&]|$)"
        if users := [each.name for each in products if re.search(rules, f"{each.near}|{each.avoid}|{_visits(each)}")]:
            whose = "as well as yours" if name.casefold() in own else "and none of yours"
            text = f"The set '{name}' has this city's simulated places, {whose}. It is used by {listed(users, 3)}."
            doubts.append(Doubt(text, kind="places"))
    return doubts


def _visits(product: Product) -> str:
    return "|".join(part for part in product.audience.split("&") if re.match(r"(?i)\s*visits\s*=", part))
