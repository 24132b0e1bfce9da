"""A client's list of stores to cover."""

import json

import pandas as pd
import pytest

from planner.inputs.brief.points import read_points
from planner.inputs.tables.source import Upload
from tests.support import command

STORES = pd.DataFrame({"Store": ["A", "B", "C"], "Latitude": [40.70, 40.72, 40.74], "Longitude": -73.9})


@pytest.mark.parametrize(
    ("more", "doubted"),
    [
        ({"Radius (mi)": [1, 2, 1]}, [("Radius (mi)", ())]),
        ({"Status": ["Open", "Permanently closed", "Open"]}, [("Status", (3,))]),
        ({"Status": "Open", "Trade Area": "Downtown", "Sunday": "Closed"}, []),
    ],
)
def test_a_column_that_would_change_what_is_covered_is_a_doubt(more, doubted):
    report = read_points(Upload("stores.csv", STORES.assign(**more).to_csv(index=False).encode()))[1]
    assert [(doubt.column, doubt.rows) for doubt in report.unsettled] == doubted


def test_stores_on_several_tabs_can_all_be_covered(tmp_path, capsys):
    with pd.ExcelWriter(tmp_path / "stores.xlsx") as book:
        STORES[:1].to_excel(book, sheet_name="South", index=False)
        STORES[1:].to_excel(book, sheet_name="North", index=False)
    STORES.rename(columns={"Store": "id"}).assign(rate=100).to_csv(tmp_path / "faces.csv", index=False)
    asked = ["solve", "--billboards", tmp_path / "faces.csv", "--cover", tmp_path / "stores.xlsx", "--json"]
    totals = []
    for flags in ([], ["--sheet", "*"]):
        command([*asked, *flags])
        totals.append(json.loads(capsys.readouterr().out)["coverage"]["total"])
    assert totals == [1, 3]
