"""What a planner does, in a real browser."""

import csv
import io
import json
from urllib.parse import urlsplit

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from planner.home import HOME
from tests.browser.driver import serve

ODD_NAMES = ["=1+1", "<b>x</b>", "![a](b)", "@@=(", "$5 :smile: -> *a* %{x} www.a.org"]


def load_town(visitor, town):
    """The billboards' columns q and r cannot be guessed, so they are corrected by hand."""
    visitor.arrive("city")
    visitor.upload("trajectories", town / "pings.csv")
    visitor.sees("Faces are candidate sites")
    visitor.upload("billboards", town / "panels.csv")
    visitor.sees("What was loaded before stays loaded")
    assert visitor.figure("Positions recorded") == "3,000"
    visitor.pick("Latitude", "q")
    visitor.pick("Longitude", "r")
    visitor.press("Read again")
    assert visitor.figure("Faces") == "9"


def money(text):
    return float(text.lstrip("$").replace(",", ""))


def test_a_cold_deep_link_has_its_frame_and_with_no_basemap_nothing_leaves_the_machine(visit, tmp_path):
    with serve(tmp_path / "log", PLANNER_BASEMAP="off") as address:
        visitor = visit(address).arrive("plan")
        assert visitor.figure("Demands met") == "5 of 5"
        for text in ("Plan: New York", "People and movements are simulated", "of the cheapest possible plan"):
            visitor.sees(text)
        expect(visitor.page.get_by_test_id("stPlotlyChart")).to_have_count(3)
        expect(visitor.page.get_by_test_id("stDeckGlJsonChart").locator("canvas").first).to_be_visible()
        assert 2 <= float(visitor.figure("Frequency")) <= 6
        expect(visitor.page.get_by_test_id("stAlert")).to_have_count(0)
        visitor.page.get_by_test_id("stDeckGlJsonChart").hover()
        top = visitor.page.locator("h1").bounding_box()["y"]
        visitor.page.mouse.wheel(0, 200)
        visitor.page.wait_for_function("top => document.querySelector('h1').getBoundingClientRect().y < top", arg=top)
        visitor.go("Products")
        expect(visitor.page.get_by_label("Name", exact=True)).to_have_value("Cold brew coffee")
        assert visitor.outside == []


def test_from_upload_to_the_vendor_and_back_beside_another_visitor(server, visit, town):
    visitor = visit(server)
    received = []
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", received.append))
    load_town(visitor, town)

    visitor.press("Paper's model", "radio")
    visitor.go("Products")
    visitor.type("Name", "Thé glacé")
    visitor.type("Demand", "45%")
    visitor.page.evaluate("window.drawMaps = true")
    visitor.go("Plan")
    visitor.sees("Thé glacé")
    first_cost = money(visitor.figure("Cost"))

    visitor.unfold("Solver options")
    visitor.flip("Solve after each change")
    visitor.click_map()
    visitor.sees("A passer-by notices it")
    visitor.press("Close")
    expect(visitor.page.get_by_text("A passer-by notices it")).to_have_count(0)
    visitor.click_map()
    visitor.sees("A passer-by notices it")
    visitor.page.evaluate("window.drawMaps = false")
    expect(visitor.page.get_by_role("combobox", name="Face", exact=True)).to_have_value("@@P4")
    visitor.press("Lock its slots")
    visitor.pick("Face", "@@P0")
    visitor.page.get_by_test_id("stFormSubmitButton").get_by_role("button", name="Lock").click()
    visitor.settle()
    visitor.sees("This plan is out of date")
    assert money(visitor.figure("Cost")) == first_cost
    visitor.press("Solve again")
    cost = money(visitor.figure("Cost"))
    assert cost > 2400, "the whole of a 2,400 face is locked"
    expect(visitor.page.get_by_role("combobox", name="Face", exact=True)).to_have_value("@@P0")
    visitor.sees("Faces since the last plan")

    visitor.press("Download")
    rows = list(csv.DictReader(io.StringIO(visitor.download("CSV").decode("utf-8-sig"))))
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(cost, abs=1)
    assert sum(row["billboard_id"] == "'@@P0" and row["product"] == "Thé glacé" for row in rows) == 24
    assert openpyxl.load_workbook(io.BytesIO(visitor.download("Excel workbook")))["Summary"]["A4"].value == "Thé glacé"
    assert json.loads(visitor.download("GeoJSON"))["type"] == "FeatureCollection"
    (town / "report.html").write_bytes(visitor.download("Report"))
    (town / "spring.json").write_bytes(visitor.download("Scenario"))
    assert len(received) > 100
    assert not [frame for frame in received if b"secret-" in frame], "a person's id reached the browser"

    other = visit(server).arrive("city")
    assert other.figure("Faces") == "2"
    assert not [word for word in ("Your files", "pings.csv", "Thé", str(HOME)) if word in other.text]
    load_town(other, town)
    other.go("Compare")
    other.press("Saved plans", "tab")
    other.sees("No plan is saved yet")
    other.upload("scenario", town / "spring.json")
    other.go("Plan")
    assert money(other.figure("Cost")) == cost
    other.sees("Thé glacé")

    other.outside.clear()
    other.page.goto((town / "report.html").as_uri())
    expect(other.page.locator(".js-plotly-plot")).to_have_count(5)
    other.sees("Thé glacé")
    assert other.outside == []


def test_from_a_rate_card_to_the_vendors_workbook(server, visit, town):
    sites = pd.read_csv(town / "panels.csv")
    card = {
        "Unit #": [f"U{n}" for n in range(9)],
        "Vendor": ["North Media"] * 5 + ["South Media"] * 4,
        "Latitude": sites["q"],
        "Longitude": sites["r"],
        "Rate Card per Cycle": "$3,000",
        "Net Negotiable Rate per Cycle": ["$2,000"] * 3 + ["$100"] * 2 + ["$900"] * 4,
        "Cycle Type": "2 weeks",
        "Production Cost": 150,
        "Package Name": ["", "", "", "Centre", "Centre", "", "", "", ""],
        "Availability": ["Available"] * 8 + ["Sold"],
    }
    pd.DataFrame(card).to_excel(town / "card.xlsx", index=False)
    visitor = visit(server).arrive("city")
    visitor.upload("trajectories", town / "pings.csv")
    visitor.upload("billboards", town / "card.xlsx")
    visitor.sees("The data covers 7 days")
    visitor.type("Market population", "400000")
    visitor.go("Products")
    visitor.type("Demand", "90%")
    visitor.go("Plan")
    assert visitor.figure("Demands met") == "2 of 2"
    visitor.pick("Face", "U4")
    visitor.sees("It comes only in the package 'Centre': U3, U4.")

    visitor.press("Download")
    orders = {}
    for vendor in ("North Media", "South Media"):
        (sheet,) = openpyxl.load_workbook(io.BytesIO(visitor.download(vendor)))
        _, _, headers, *rows = sheet.values
        orders |= {(sheet.title, row[0]): dict(zip(headers, row, strict=True)) for row in rows}
    parts = [orders["North Media", "U3"][name] for name in ("Periods", "Media", "Production", "Total")]
    assert parts == [2, 200, 150, 350]
    assert ("North Media", "U4") in orders
    assert ("South Media", "U8") not in orders
    totals = [row["Total"] for (_, unit), row in orders.items() if unit == "Total"]
    assert sum(totals) == money(visitor.figure("Cost"))


def test_users_text_is_shown_as_typed(server, visit, town):
    with (town / "odd.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("product", "demand", "budget"), *((name, "20%", 1) for name in ODD_NAMES)])
    visitor = visit(server).arrive("city")
    visitor.upload("trajectories", town / "pings.csv")
    visitor.go("Products")
    visitor.upload("products", town / "odd.csv")
    visitor.go("Plan")
    visitor.unfold("fell short")
    assert visitor.page.locator(".legend span").all_inner_texts() == ODD_NAMES
    assert visitor.page.locator(".ytick text").all_text_contents()[:4] == ODD_NAMES[:4]
    for name in ODD_NAMES:
        assert f"{name} falls short" in visitor.text.replace("\u2060", "")
    expect(visitor.page.get_by_test_id("stMarkdownContainer").locator("img, a[href], b, em, .katex")).to_have_count(0)

    visitor.press("Download")
    (town / "report.html").write_bytes(visitor.download("Report"))
    visitor.page.goto((town / "report.html").as_uri())
    expect(visitor.page.locator(".js-plotly-plot")).to_have_count(6)
    assert visitor.page.locator("h3 + * td:first-child").all_inner_texts()[:5] == ODD_NAMES
    assert {urlsplit(url).hostname for url in visitor.outside} <= {"basemaps.cartocdn.com"}
