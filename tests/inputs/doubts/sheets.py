import io

import openpyxl

from planner.inputs.tables.source import Upload
from tests.inputs.files import upload, vendor


def card(headers, *cells, above="", below="", name="oak.csv"):
    """A face for each of the cells, whose columns are parted by `|`."""
    rows = [f"F{number}|51.5{number}1|-0.1{number}2|{each}" for number, each in enumerate(cells, 1)]
    lines = [*filter(None, [above]), f"Site ID|Latitude|Longitude|{headers}", *rows, *filter(None, [below])]
    return upload("\n".join(lines) + "\n", name)


def read(headers, *cells, above="", below="", **options):
    return vendor(card(headers, *cells, above=above, below=below), separator="|", **options)


def asked(read):
    return [doubt.text for doubt in read.report.unsettled]


def book(rows, dress=lambda sheet: None, name="oak.xlsx"):
    """`dress` is given the openpyxl sheet, to merge, hide and format its cells."""
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    dress(workbook.active)
    workbook.save(saved)
    return Upload(name, saved.getvalue())
