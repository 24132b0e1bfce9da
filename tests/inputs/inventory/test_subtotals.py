"""Totals among faces that have no position."""

import pytest

from planner.inputs.inventory.billboards import read_billboards
from planner.inputs.tables.source import Upload

NORTH, SOUTH = ["A,Poster,1000,100", "B,Poster,2000,200"], ["C,Poster,4000,300", "D,Poster,5000,400"]


def ids(*rows, placed=False):
    header = "Unit,Format,Weekly Impressions,Weekly Rate" + ",Latitude,Longitude" * placed
    rows = [row + (",40.7,-73.9" if row in NORTH + SOUTH else ",,") * placed for row in rows]
    read = read_billboards(Upload("grid.csv", "\n".join([header, *rows]).encode()), alone=True)
    return list(read.panels.codes)


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize(
    "totals",
    [
        ("North Total,,3000,300", "South Total,,9000,700", "Total for both,,12000,1000"),
        ("Subtotal - North,Poster,3000,300", "Subtotal - South,Poster,9000,700", "Both,,12000,1000"),
        ("North,,3000,300", "South,,9000,700", ",,12000,1000"),
        (",North total,3000,270", ",South total,9000,630", "Campaign total,,,900"),
    ],
    ids=["all signs", "label and sums", "empty cells and sums", "label and empty cells"],
)
def test_totals_are_no_faces(totals, placed):
    assert ids(*NORTH, totals[0], *SOUTH, *totals[1:], placed=placed) == list("ABCD")


@pytest.mark.parametrize(
    "row", ["Total Wine,Poster,7000,900", "E,,7000,900", "E,Poster,3000,300", "E,,7000,300"], ids=str
)
def test_one_sign_alone_leaves_a_face_on_sale(row):
    assert ids(*NORTH, row, *SOUTH) == ["A", "B", row.split(",")[0], "C", "D"]


def test_a_face_that_repeats_the_price_above_it_is_no_total():
    assert ids(NORTH[0], "E,,1000,100", *SOUTH) == ["A", "E", "C", "D"]
