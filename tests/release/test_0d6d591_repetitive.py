"""Modest files that pack very well. Release 0d6d591 read each, and their ratio alone must not refuse them."""

import bz2
import gzip
import json

import pyarrow as pa
import pytest

from planner.inputs.tables import limits
from planner.model.errors import InputError
from tests.inputs.files import parquet, upload, vendor, zipped

PANELS = 2000
SMALL_PRINT = "Rates are net, and exclude production. " * 250


def rows(more):
    return "".join(f"P{number},40.7,-73.9,{more}\n" for number in range(PANELS))


def whole_sheet():
    """A spreadsheet exports every row that was ever formatted."""
    return zipped({"panels.csv": "id,lat,lon,note\n" + rows("") + ",,,\n" * (1_048_576 - PANELS - 1)})


def small_print():
    return upload(gzip.compress(("id,lat,lon,note\n" + rows(f'"{SMALL_PRINT}"')).encode()), "panels.csv.gz")


def small_print_as_json():
    records = [{"id": number, "lat": 40.7, "lon": -73.9, "note": SMALL_PRINT} for number in range(PANELS)]
    return zipped({"panels.json": json.dumps(records)})


def sparse_tags():
    """As a map's export has: many keys, and few on each record."""
    records = [{"id": number, "lat": 40.7, "lon": -73.9, f"tag{number % 520}": "yes"} for number in range(PANELS)]
    return zipped({"panels.json": json.dumps(records)})


def empty_columns():
    columns = {"id": range(PANELS), "lat": pa.repeat(40.7, PANELS), "lon": pa.repeat(-73.9, PANELS)}
    empty = {f"c{number}": pa.nulls(PANELS, pa.string()) for number in range(520)}
    return parquet(columns | empty, compression="zstd", store_schema=False, write_statistics=False)


@pytest.mark.parametrize("make", [whole_sheet, small_print, small_print_as_json, sparse_tags, empty_columns])
def test_it_is_read(make):
    assert len(vendor(make()).panels) == PANELS


def test_past_the_floor_the_error_says_how_to_go_on_and_that_works(monkeypatch):
    monkeypatch.setattr(limits, "FREE_VALUES", 10_000)
    text = "id,lat,lon\nP1,40.7,-73.9\n" + ",,\n" * 20_000
    with pytest.raises(InputError, match="Unpack it first"):
        vendor(upload(bz2.compress(text.encode())))
    assert len(vendor(text).panels) == 1
