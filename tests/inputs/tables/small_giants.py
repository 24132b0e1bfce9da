"""Files of a few kilobytes that declare gigabytes. Each is the kind it is read as, and a function that makes it."""

import bz2
import io
import json
import zipfile

import numpy as np
import pyarrow as pa

from tests.inputs.files import parquet, upload, workbook, zipped

PANEL = [["id", "lat", "lon"], ["P1", 40.7, -73.9]]
LONG = "x" * 10_000
_ODS = (
    '<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><office:body>'
    '<office:spreadsheet><table:table table:name="Units">{}</table:table></office:spreadsheet></office:body>'
    "</office:document-content>"
)


def xlsx(*strays):
    """A sheet for each stray cell."""

    with zipfile.ZipFile(io.BytesIO(workbook(dict.fromkeys(map(str, range(len(strays))), PANEL)).content)) as book:
        members = {name: book.read(name).decode() for name in book.namelist()}
    for number, cell in enumerate(strays, 1):
        row = f"""<row r='{cell.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")}'><c r='{cell}'><v>1</v></c></row></sheetData>"""
        sheet = f"xl/worksheets/sheet{number}.xml"
        members[sheet] = members[sheet].replace("</sheetData>", row)
    return zipped(members, "data.xlsx")


def ods(rows):
    """Each row is how often it repeats, and its cells. Each cell is how often it repeats, and its text."""

    def cell(times, text):
        value = f' office:value-type="string"><text:p>{text}</text:p></table:table-cell>' if text else "/>"
        return f'<table:table-cell table:number-columns-repeated="{times}"{value}'

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cell(*c) for c in cells)}</table:table-row>'
        for times, cells in [*((1, [(1, text) for text in row]) for row in PANEL), *rows]
    )
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<a/>"}
    return zipped(members | {"content.xml": _ODS.format(body)}, "data.ods")


def pings(rows, more, **settings):
    constants = {"user_id": 1, "lat": 40.7, "lon": -73.9, "start": 1_741_953_600}
    columns = {header: pa.repeat(value, rows) for header, value in constants.items()}
    return parquet(columns | more, compression="zstd", **settings)


def repeated(text, rows):
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), [text])


def one_list(values):
    return pa.ListArray.from_arrays([0, len(values)], values)


def delta():
    texts = pa.chunked_array([pa.repeat(LONG * 10, 100)] * 20)
    return pings(2000, {"segments": texts}, use_dictionary=False, column_encoding={"segments": "DELTA_BYTE_ARRAY"})


def wide():
    column = pa.repeat(1, 100_000)
    return pings(100_000, {f"c{number}": column for number in range(100)})


def packed(start, piece, times, end=""):
    """bzip2 streams can be joined, so the whole is never made."""
    return upload(bz2.compress(start.encode()) + bz2.compress(piece.encode()) * times + bz2.compress(end.encode()))


def track():
    line = {"type": "LineString", "coordinates": [[-73.9, 40.7]] * 3000}
    properties = {"note": LONG * 50, "times": [1_741_953_600] * 3000}
    return zipped({"a.json": json.dumps({"type": "Feature", "geometry": line, "properties": properties})})


GIANTS = {
    "xlsx, a stray cell": ("billboards", lambda: xlsx("AZ1048576")),
    "xlsx, the last cell": ("billboards", lambda: xlsx("XFD1048576")),
    "xlsx, a stray cell on each sheet": ("billboards", lambda: xlsx(*["E1000000"] * 30)),
    "ods, a stray cell": ("billboards", lambda: ods([(1_000_000, [(1, "")]), (1, [(89, ""), (1, "x")])])),
    "ods, a repeated text": ("billboards", lambda: ods([(10_000, [(100, LONG)])])),
    "parquet, a repeated text": (
        "trajectories",
        lambda: pings(600_000, {"segments": repeated(LONG, 600_000)}, store_schema=False),
    ),
    "parquet, a category": ("trajectories", lambda: pings(600_000, {"segments": repeated(LONG, 600_000)})),
    "parquet, delta text": ("trajectories", delta),
    "parquet, one list": ("trajectories", lambda: pings(1, {"segments": one_list(repeated(LONG, 600_000))})),
    "parquet, constant columns": ("billboards", wide),
    "csv, blank rows under many headers": (
        "billboards",
        lambda: upload("id,lat,lon" + ",c" * 1900 + "\n" + "P\n\n" * 40_000),
    ),
    "csv, a repeated row": ("billboards", lambda: packed("id,lat,lon\n", "P,1,1\n" * 20_000, 900)),
    "json, empty records": ("billboards", lambda: packed("[", "{}," * 20_000, 500, "{}]")),
    "json, a key for each record": (
        "billboards",
        lambda: upload(json.dumps([{str(key): 1} for key in range(1900)] + [{}] * 19_000)),
    ),
    "json, a long note on a track": ("trajectories", track),
    "kml, empty placemarks": ("billboards", lambda: packed("<kml>", "<Placemark/>" * 5000, 2000, "</kml>")),
}
