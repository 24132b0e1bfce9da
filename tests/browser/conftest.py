import os

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import Error, sync_playwright

from planner.home import HOME
from tests.browser.driver import CHROMIUM, UNSEEN, Visitor, serve
from tests.support import place


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(executable_path=CHROMIUM)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("No Chromium. Install it, or run: playwright install chromium")
        yield launched
        launched.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    """On a tiny city, since every visitor draws it before they bring their own."""
    with serve(tmp_path_factory.mktemp("server") / "log", PLANNER_CITY=str(HOME / "tests/samples/city-v1")) as address:
        yield address


@pytest.fixture
def visit(browser):
    visitors = []

    def new(address):
        visitors.append(Visitor(browser, address))
        visitors[-1].context.add_init_script(UNSEEN)
        return visitors[-1]

    yield new
    for visitor in visitors:
        visitor.context.close()


@pytest.fixture
def town(tmp_path):
    """Files of 200 people and a 3 × 3 grid of panels. The middle one is cheap, and lies at the middle of the map."""
    draw, sites = (
        np.random.default_rng(0),
        np.array([(north, east) for north in (-600, 0, 600) for east in (-600, 0, 600)]),
    )
    lat, lon = place(*(sites[draw.integers(0, 9, 3000)] + draw.normal(0, 30, (3000, 2))).T)
    start = pd.Timestamp("2025-03-03") + pd.to_timedelta(draw.integers(0, 7 * 1440, 3000), "min")
    person = draw.integers(0, 200, 3000)
    pings = {"user_id": [f"secret-{n}" for n in person], "lat": lat, "lon": lon, "start": start}
    pd.DataFrame(pings | {"interests": np.array(["tea", "jazz"])[person % 2]}).to_csv(
        tmp_path / "pings.csv", index=False
    )
    panels = {"billboard_id": [f"@@P{n}" for n in range(9)], "q": place(*sites.T)[0], "r": place(*sites.T)[1]}
    pd.DataFrame(panels | {"rate": [2400] * 4 + [240] + [2400] * 4}).to_csv(tmp_path / "panels.csv", index=False)
    return tmp_path
