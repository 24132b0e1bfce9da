"""Products to start from, for a city that brings none."""

import math
import re

import numpy as np
import pandas as pd

from planner.inputs.matching.coordinates import Places
from planner.model.arrays import Floats, Longs
from planner.model.clock import DAY_MINUTES, FIRST_MONDAY
from planner.model.panels import Panels
from planner.model.people import People
from planner.model.product import Product
from planner.model.records import Records
from planner.model.settings import ExposureSettings

MOST_PRODUCTS = 3
_MOST_SHARE = 0.3
_SAMPLE_RECORDS = 200_000
_PRIVATE = re.compile(
    "home_private|residential|medical|hospital|clinic|church|mosque|synagogue|temple|shrine|spiritual|[&=]"
)


def starter_products(people: People, records: Records, panels: Panels) -> tuple[Product, ...]:
    """One for each of the commonest interests, or else one for everyone.

    The slots are dealt out among the products in turn, which is one plan that could be bought in the paper's model
    with the default settings. Each demand is at most half of what that plan reaches, so all can be met together.
    """
    stride = len(records) // _SAMPLE_RECORDS + 1 if len(people) > 2000 else 1
    person, slot, chance = _sightings(records, panels.for_paper(), stride)
    tags = [tag for tag in people.by_interest if not _PRIVATE.search(tag.lower())]
    tags = list({_title(tag): tag for tag in reversed(tags[:MOST_PRODUCTS])}.values())[::-1]
    for audiences in (tags, [""]):
        products = []
        for turn, tag in enumerate(audiences):
            own = slot % len(audiences) == turn
            missed = np.ones(len(people))
            np.multiply.at(missed, person[own], 1 - chance[own])
            members = people.by_interest[tag] if tag else np.arange(len(people))
            members = members[members % stride == 0]
            weights = people.weights[members]
            if reach := float((1 - missed[members]) @ weights):
                products.append(Product(_title(tag), _percent(min(reach / weights.sum() / 2, _MOST_SHARE)), tag))
        if products:
            return tuple(products)
    return (Product(_title(""), "10%"),)  # nobody is in sight of a panel until the radius is widened


def _sightings(records: Records, panels: Panels, stride: int) -> tuple[Longs, Longs, Floats]:
    """Distinct people and slots, with the chance of each: from the start of each record and its nearest panel only."""
    from scipy.spatial import KDTree  # slow to import, and the bundled cities bring their own products

    defaults, some = ExposureSettings(), np.flatnonzero(records.person % stride == 0)
    radii_m = panels.radii_m(defaults.radius_m)
    points = Places(records.lat[some], records.lon[some]).in_metres()
    away_m, panel = KDTree(Places(panels.lat, panels.lon).in_metres()).query(points, distance_upper_bound=radii_m.max())
    near = away_m < np.append(radii_m, 0)[panel]
    some, panel = some[near], np.asarray(panel)[near]
    minute = (records.start_s[some] // 60).astype(np.int64)
    if (avails := panels.avails) is None:
        slot = panel * DAY_MINUTES + minute % DAY_MINUTES // defaults.slot_minutes
    else:
        if avails.cycle != "calendar":
            minute = (minute - FIRST_MONDAY * DAY_MINUTES) % (DAY_MINUTES * (7 if avails.cycle == "week" else 1))
        slot = (
            np.searchsorted((avails.panel.astype(np.int64) << 32) + avails.opens, (panel << 32) + minute, "right") - 1
        )
        on_sale = (slot >= 0) & (avails.panel[slot] == panel) & (minute < avails.closes[slot])
        some, panel, slot = some[on_sale], panel[on_sale], slot[on_sale]
    slot, slots = pd.factorize(slot, sort=True)
    person = records.person[some].astype(np.int64)
    first = np.unique(person * len(slots) + slot, return_index=True)[1]
    chance = panels.probability * (1.0 if panels.loop_share is None else panels.loop_share)
    return person[first], slot[first], chance[panel[first]]


def _percent(share: float) -> str:
    """Rounded down: to a whole per cent, or below that to one figure."""
    unit = min(1.0, 10.0 ** math.floor(math.log10(share * 100)))
    return f"{math.floor(share * 100 / unit + 1e-9) * unit:.6g}%"


def _title(tag: str) -> str:
    return tag.replace("_", " ").strip().capitalize() or "Everyone"
