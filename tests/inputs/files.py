"""Small files made in memory, and what they read as."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq

from planner.inputs.brief.plans import read_plan_files
from planner.inputs.inventory.billboards import read_billboards
from planner.inputs.movement.feed import open_feed
from planner.inputs.movement.trajectories import gather
from planner.inputs.read_options import ReadOptions
from planner.inputs.tables.source import Upload

CLEAN = """\
user_id,lat,lon,start
007,40.758,-73.9855,2025-03-03 08:10:00
7,40.7527,-73.9772,2025-03-14 17:40:00
NA,40.7359,-73.9911,2025-03-14 23:05:00
"""
ROWS = [
    ("007", 40.758, -73.9855, "2025-03-03T08:10:00"),
    ("7", 40.7527, -73.9772, "2025-03-14T17:40:00"),
    ("NA", 40.7359, -73.9911, "2025-03-14T23:05:00"),
]
PANELS = "billboard_id,lat,lon,probability,rate\nB1,40.758,-73.9856,0.5,2400\nB2,40.7527,-73.9773,0.4,1200\n"


def upload(content, name="data.csv", encoding="utf-8"):
    return Upload(name, content.encode(encoding) if isinstance(content, str) else content)


def sources(given):
    return [
        each if isinstance(each, Upload) else upload(each) for each in (given if isinstance(given, list) else [given])
    ]


def movement(given, **options):
    return gather(open_feed(sources(given), ReadOptions(**options), limited=True))


def vendor(given, **options):
    return read_billboards(sources(given), ReadOptions(**options))


def stamps(seconds):
    return [str(np.datetime64(round(each), "s")) for each in seconds]


def rows_of(read):
    records = read.records
    ids = read.people.ids[records.person]
    return list(zip(ids, records.lat.tolist(), records.lon.tolist(), stamps(records.start_s), strict=True))


def zipped(members, name="data.zip"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in members.items():
            archive.writestr(path, content)
    return Upload(name, packed.getvalue())


def workbook(sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
            for cell in sheet[sheet.max_row]:
                cell.data_type = "s" if cell.data_type == "f" else cell.data_type
    book.save(saved)
    return Upload("data.xlsx", saved.getvalue())


def parquet(columns, **settings):
    saved = io.BytesIO()
    pq.write_table(pa.table(columns), saved, **settings)
    return Upload("data.parquet", saved.getvalue())


def geojson(*features):
    """Each feature is a geometry's type, its coordinates and the properties."""
    features = [
        {"type": "Feature", "geometry": {"type": shape, "coordinates": places}, "properties": properties}
        for shape, places, properties in features
    ]
    return upload(json.dumps({"type": "FeatureCollection", "features": features}), "data.geojson")


def sheet(headers, *cells, **options):
    lines = (f"B{n}\t40.75\t-73.98\t{cell}\n" for n, cell in enumerate(cells))
    return vendor(f"Panel #\tLatitude\tLongitude\t{headers}\n" + "".join(lines), **options)


def said(read, *phrases):
    """Whether one of the warnings has all of these."""
    return any(all(phrase in warning for phrase in phrases) for warning in read.report.warnings)


def day(text):
    return np.datetime64(text).astype(int)


def read_plan(*given, **options):
    return read_plan_files(*given, **options)[0]


def doubts_of(read):
    """The open doubts of what `vendor` or `movement` gives, as the commands word them."""
    return " ".join(map(str, read.report.unsettled))
