"""Weeks of buying, in one walk."""

import io

import openpyxl

HEAD = "Unit #,Location,Lat,Long,Size,Facing,4 Week Rate,Weekly Impressions"
# Alder's codes repeat. Its wall must never inherit a lock.
ALDER = [
    "7,Depot,29.70,-95.30,10x20,N,900,60000",
    "7,Market,29.72,-95.30,14x48,S,25000,600000",
    "7,Wall,29.74,-95.30,60x90,E,245000,3000000",
]


def test_from_three_vendors_through_a_revision_and_a_reload_to_right_orders(server, visit, tmp_path):
    sheets = {
        "Alder Houston.csv": ALDER,
        "Birch.csv": ["B4,Bridge,29.76,-95.35,14x48,W,3000,200000"],
        "Cedar.csv": ["C9,Mall,29.78,-95.40,14x48,N,40000,300000"],
        "Alder Houston REV2.csv": ALDER[:0:-1],
    }
    for name, rows in sheets.items():
        (tmp_path / name).write_text("\n".join([HEAD, *rows]))
    *first, revision = (tmp_path / name for name in sheets)
    visitor = visit(server).arrive("city")
    visitor.upload("billboards", *first)
    visitor.type("Market population", "900000")
    visitor.go("Inventory")
    for face in ("Depot", "Market", "Bridge"):
        visitor.type("Find a face", face)
        visitor.press("Lock")
    visitor.page.get_by_label("Price for 28 days").fill("2500")
    visitor.press("Save edits")
    visitor.go("Plan")
    visitor.type("Its demand", "1%")
    assert visitor.figure("Cost") == "$28,400"

    visitor.go("Inventory")
    visitor.upload("billboards", revision)
    visitor.sees("1 withdrawn")
    visitor.reload().go("Plan")
    visitor.sees("Locked, and no longer in the inventory: 7~")
    visitor.sees("It keeps 2 of its 3 faces and adds 0. It costs $27,500, $900 less than before.")
    visitor.press("Download")
    orders = {}
    for vendor in ("Alder Houston", "Birch"):
        _, _, headers, *rows, _ = openpyxl.load_workbook(io.BytesIO(visitor.download(vendor))).active.values
        orders[vendor] = [[row[headers.index(name)] for name in ("Unit #", "Size", "Facing", "Total")] for row in rows]
    assert orders == {"Alder Houston": [["7", "14x48", "S", 25_000]], "Birch": [["B4", "14x48", "W", 2500]]}
