"""`planner inventory`, and doubts on the command line."""

import zipfile
from pathlib import Path

import openpyxl
import pytest

OAK = """\
Rates are per week
Unit #,Market,Lat,Long,Price,Package,Status,A18+ Weekly Imps,A18+ Weekly In-Market Imps,A18-34 Weekly Imps,A18+ Reach %
007,Leeds,53.801,-1.551,250,,Available,60000,45000,20000,1.5%
=2,Leeds,53.812,-1.562,0,,Available,50000,40000,15000,1.2%
3,Leeds,53.823,-1.573,700,Pair,Available,70000,60000,21000,2%
4,Leeds,53.834,-1.584,,Pair,Available,80000,70000,30000,2.1%
5,Leeds,53.845,-1.595,300,,Sold,90000,80000,31000,2.2%
"""
ELM = "id,lat,lon,CPM,Available From,Daily Impressions\nE1,53.79,-1.54,6,2027-04-01,10000\n"
FILES = "--billboards oak.csv elm.csv"
PLAN = "--population 800000 --weeks 4 --start 2027-05-03 --products tea.csv --solver pdg"


@pytest.fixture(autouse=True)
def files(run):
    Path("oak.csv").write_text(OAK)
    Path("elm.csv").write_text(ELM)
    Path("tea.csv").write_text("product,demand,audience\nTea,70 TRP,\nCola,100000 impressions,A18-34\n")


def test_every_face_is_listed_with_its_price_for_the_flight(run):
    found = run(f"inventory {FILES} --weeks 3 --start 2027-03-01 --json")
    faces = found["faces"]
    assert [face["media"] for face in faces] == [750, 0, 2100, 0, 900, pytest.approx(1260)]
    assert [face["on_sale"] for face in faces] == [True, False, True, True, False, False]
    assert [faces[0][key] for key in ("billboard_id", "vendor", "market", "in_market_impressions")] == [
        "007",
        "oak",
        "Leeds",
        45_000,
    ]
    assert [(doubt["file"], doubt["column"], doubt["rows"]) for doubt in found["doubts"]] == [("oak.csv", "Price", [4])]
    assert "$1,000" in run(f"inventory {FILES}")


def test_the_flags_that_a_doubt_gives_settle_it(run):
    (doubt,) = run(f"inventory {FILES} --json")["doubts"]
    for flag in (doubt["answers"][0]["flag"], f"--accept {doubt['key']}"):
        assert run(f"inventory {FILES} {flag} --json")["doubts"] == []
    assert doubt["answers"][1]["flag"] == "--face-price ID=PRICE"
    assert run(f"inventory {FILES} --face-price 007=10 --json")["faces"][0]["media"] == 40
    assert "There is no face 'nine' to price" in run(f"inventory {FILES} --face-price nine=5", status=2)


@pytest.mark.parametrize("flags", ["", "--zero-is-free"])
def test_the_clean_file_plans_the_same_with_no_flag(run, flags):
    before = run(f"inventory {FILES} {flags} --out clean.csv --json")
    assert run("inventory --billboards clean.csv --json")["faces"] == before["faces"]
    plan, again = run(f"solve {FILES} {flags} {PLAN} --json"), run(f"solve --billboards clean.csv {PLAN} --json")
    assert (again["cost"], again["measures"]) == (plan["cost"], pytest.approx(plan["measures"]))


def test_a_face_that_is_held_back_in_a_package_is_not_put_on_sale_by_the_clean_file(run):
    Path("ash.csv").write_text(
        "id,lat,lon,4 Week Rate,Package,Production\nA,53.8,-1.5,700,Pair,50\nB,53.81,-1.51,,Pair,lots\n"
    )
    before = run("inventory --billboards ash.csv --out clean.csv --json")["faces"]
    after = run("inventory --billboards clean.csv --json")["faces"]
    assert [face["on_sale"] for face in after] == [face["on_sale"] for face in before]
    assert not after[1]["on_sale"]


def test_a_doubt_is_in_the_planners_workbook_and_in_nothing_that_is_sent_out(run):
    for name in ("plan.xlsx", "plan.html"):
        run(f"solve {FILES} {PLAN} --out {name}")
    sheets = {sheet.title: str(list(sheet.values)) for sheet in openpyxl.load_workbook("plan.xlsx")}
    assert [title for title, text in sheets.items() if "the price is 0" in text] == ["Summary"]
    assert "the price is 0" not in Path("plan.html").read_text("utf-8")


def test_before_lists_what_changed_though_the_file_was_renamed(run):
    lines = OAK.replace("53.823,-1.573,700", "53.823,-1.573,650").splitlines()
    Path("oak-2.csv").write_text("\n".join([*lines[:2], *lines[:2:-1], "9,Leeds,53.9,-1.5,80,,Available,1,1,1,"]))
    changes = run("inventory --billboards oak-2.csv elm.csv --before oak.csv elm.csv --json")["changes"]
    assert [(each["billboard_id"], each["change"], each["old"], each["new"]) for each in changes] == [
        ("007", "removed", {"media": 1000}, {}),
        ("3", "changed", {"media": 2800}, {"media": 2600}),
        ("9", "added", {}, {"media": 320}),
    ]
    assert "No face has changed." in run(f"inventory {FILES} --before oak.csv elm.csv")


@pytest.mark.parametrize("source", ["ash.csv", "clean.csv"])
def test_an_order_has_the_vendors_own_codes_and_is_scored_after_a_revision(run, source):
    head = "Unit #,Lat,Long,Size,Facing,Geopath Spot ID,4 Week Rate,Weekly Impressions"
    rows = ["A,53.8,-1.5,14x48,N,301,700,9000", "A,53.8,-1.5,14x48,S,302,800,9000", "B,53.9,-1.5,10x20,N,303,900,9000"]
    Path("ash.csv").write_text("\n".join([head, *rows]))
    Path("all.csv").write_text("product,demand\nTea,108000 impressions\n")
    run("inventory --billboards ash.csv --out clean.csv")
    plan = "--population 800000 --weeks 4 --products all.csv"
    run(f"solve --billboards {source} {plan} --solver pdg --out orders.zip")
    with zipfile.ZipFile("orders.zip") as orders:
        _, _, headers, *lines = openpyxl.load_workbook(orders.open("Order.xlsx")).active.values
    given = [[line[headers.index(name)] for name in ("Unit #", "Size", "Measured as", "Total")] for line in lines[:-1]]
    assert sorted(given) == [["A", "14x48", "301", 700], ["A", "14x48", "302", 800], ["B", "10x20", "303", 900]]

    Path("ash.csv").write_text("\n".join([head, rows[2], rows[1]]))
    run("inventory --billboards ash.csv --out clean.csv")
    scored = run(f"evaluate --billboards {source} {plan} --plan orders.zip --json")
    assert (scored["cost"], "No longer in the inventory" in scored["doubts"][0]["message"]) == (1700, True)
