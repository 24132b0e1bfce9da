"""Visits and campaigns on a prepared city are those of the whole feed."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import planner
from planner.model.errors import InputError
from planner.model.placement import visitors
from planner.model.places import Place
from tests.prepare.feeds import in_memory, prepared, write_feed
from tests.support import place

pytestmark = pytest.mark.usefixtures("small_tasks")


def point(name, east_m, north_m):
    return Place(name, *map(float, place(east_m, north_m)))


def area(name, east_m, north_m):
    inside = point(name, east_m, north_m)
    return replace(inside, outline=shapely.Point(inside.lon, inside.lat).buffer(0.002).wkt)


# The last rival and the park are where no panel is, so none of the records near them is kept.
PLACES = (point("rivals", 300, 300), area("parks", 9700, 9700), point("Rivals", 9500, 9500), area("rivals", 1200, 900))


def test_visitors_are_the_same_at_any_distance(files, whole, tmp_path):
    city = prepared(files, tmp_path / "city", places=PLACES).city
    assert city.places == PLACES
    sizes = set()
    for name, least_m in city.thinning.place_distances_m.items():
        edges = np.sort(least_m)[10:80:23].tolist()
        for metres in (0, 30, 100, 2000, 1e6, *edges, *np.nextafter(edges, 0).tolist()):
            found = visitors(city, PLACES, f"{name}:{metres!r}")
            np.testing.assert_array_equal(found, visitors(whole.city, PLACES, f"{name}:{metres!r}"))
            sizes.add(found.sum())
    assert len(sizes) > 10
    assert max(sizes) == 80, "three people have no record"
    with pytest.raises(InputError, match="Prepare it again with --places"):
        visitors(city, (*PLACES, point("rivals", 0, 0)), "rivals:100")


@pytest.mark.parametrize("weeks", [1, 4])
def test_a_campaign_is_the_same(tmp_path, weeks):
    files = write_feed(tmp_path, seed=4)
    [card] = files["billboards"]
    terms = {
        "vendor": ["Sol", "Mar"] * 6,
        "period": ["week", "4 weeks", "2 weeks"] * 4,
        "production": [3, 3, None, None] * 3,
        "loop_spots": [None, None, 4, 2] * 3,
        "spots": [None, None, 2, 1] * 3,
        "cpm": [None, None, None, 90] * 3,
        "package": ["Pair", None, None, None, "Pair", *[None] * 7],
        "available_to": ["2027-02-01" if number == 9 else None for number in range(12)],
    }
    pd.read_csv(card).assign(**terms).to_csv(card, index=False)
    products = [
        planner.Product("Tea", "15% & 40 TRP", "visits=rivals:200"),
        planner.Product("Gym", "10%", "gym", avoid="rivals:150"),
    ]
    cities = prepared(files, tmp_path / "city", places=PLACES).city, in_memory(files).city
    got, wanted = (
        planner.solve(
            planner.build_problem(city, products, weeks=weeks, start="2027-03-01", places=PLACES), "celf", robust=True
        )
        for city in cities
    )
    assert got.slots > 1
    np.testing.assert_equal(*(vars(replace(city.days, heads=None)) for city in cities))
    np.testing.assert_equal(*([city.days.heads.within(days) for days in (1, 2, len(city.days))] for city in cities))
    assert (got.products, got.notes) == (wanted.products, wanted.notes)
    pd.testing.assert_frame_equal(planner.plan_table(got), planner.plan_table(wanted))
