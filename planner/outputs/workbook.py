"""A plan as an Excel workbook. Text is always written as text, so no cell is a formula or a link."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import xlsxwriter

from planner.analysis.breakdown import cost_by_vendor
from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.outputs.assumptions import assumptions
from planner.outputs.buy_tables import buy_list, products_table
from planner.outputs.counter_offers import COLUMNS as OFFER_COLUMNS
from planner.outputs.market_tables import MARKET_COLUMNS, PRODUCT_COLUMNS, markets_table, products_by_market
from planner.outputs.options import options_table, with_alternatives
from planner.outputs.orders import COLUMNS as ORDER_COLUMNS
from planner.outputs.orders import SUMMED, orders, with_totals
from planner.outputs.results import (
    COLUMNS,
    GOAL_COLUMNS,
    POINT_COLUMNS,
    TOTAL,
    VENDOR_COLUMNS,
    Column,
    columns_for,
    goals_table,
    results_table,
)

_MOST_ROWS = 1_048_575
_UNNAMED = "Order"
# Excel allows a sheet's name 31 UTF-16 units, of which an emoji takes two. The rest is for a number.
_NAME_UNITS = 26
# Excel keeps the first for itself, and Windows the others, with any extension.
_RESERVED = ("History", "CON", "PRN", "AUX", "NUL", *(f"{port}{n}" for port in ("COM", "LPT") for n in range(1, 10)))
_NUMBER_FORMATS = {"people": "#,##0", "count": "#,##0", "percent": '0.0"%"', "ratio": "#,##0.00", "text": "General"}


def plan_workbook(analysis: PlanAnalysis) -> bytes:
    with _book() as (book, content):
        formats = _formats(analysis)
        _summary(_Sheet(book, "Summary"), analysis, formats)
        if len(analysis.markets) > 1:
            _by_market(_Sheet(book, "Markets"), analysis, formats)
        if options := with_alternatives(analysis):
            _Sheet(book, "Options").table(*options_table(options)[:2])
        _buy_list(_Sheet(book, "Buy list"), analysis, formats)
        for vendor, order in orders(analysis.plan).items():
            _order(_Sheet(book, vendor), analysis, vendor, order)
        if analysis.kind.by_week:
            _build_up(_Sheet(book, "Reach and frequency"), analysis, formats)
        if analysis.points is not None:
            _Sheet(book, "Points").figures(analysis.points, POINT_COLUMNS, formats)
        _assumptions(_Sheet(book, "Assumptions"), analysis)
    return content.getvalue()


def order_workbook(analysis: PlanAnalysis, vendor: str, order: pd.DataFrame) -> bytes:
    """One vendor's sheet alone, so that they see neither the brief nor their rivals' prices."""
    with _book() as (book, content):
        _order(_Sheet(book, vendor), analysis, vendor, order)
    return content.getvalue()


def order_archive(analysis: PlanAnalysis) -> bytes:
    by_vendor = orders(analysis.plan).items()
    return archive_of({vendor: order_workbook(analysis, vendor, order) for vendor, order in by_vendor})


def offer_workbook(analysis: PlanAnalysis, vendor: str, offers: pd.DataFrame) -> bytes:
    """One vendor's rows of `counter_offers`."""
    with _book() as (book, content):
        sheet = _Sheet(book, "Counter-offer")
        sheet.line(f"Counter-offer{f' to {vendor}' if vendor else ''}: {analysis.period}", bold=True, font_size=14)
        sheet.line("Prices are for the whole flight, with production and installation. This is not an order.")
        sheet.figures(offers, OFFER_COLUMNS, _formats(analysis))
    return content.getvalue()


def archive_of(by_vendor: Mapping[str, bytes]) -> bytes:
    content, names = io.BytesIO(), list[str]()
    with zipfile.ZipFile(content, "w") as archive:
        for vendor, workbook in by_vendor.items():
            names.append(_unused_name(vendor, names))
            archive.writestr(f"{names[-1]}.xlsx", workbook)
    return content.getvalue()


@contextmanager
def _book() -> Iterator[tuple[Any, io.BytesIO]]:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        yield book, content


def _formats(analysis: PlanAnalysis) -> dict[str, str]:
    sign = analysis.plan.problem.city.currency.replace('"', "")
    return _NUMBER_FORMATS | {"money": f'"{sign}"#,##0.00'}


def _unused_name(wanted: str, taken: Iterable[str]) -> str:
    """A name that both Excel and file systems allow."""
    allowed = " ".join(re.sub(r"""[\[\]:*?/\\<>|"\x00-\x1f\ufffe\uffff]""", " ", wanted).split())
    stem = allowed.encode("utf-16-le")[: 2 * _NAME_UNITS].decode("utf-16-le", "ignore").strip("'. ") or _UNNAMED
    used = {name.casefold() for name in (*taken, *_RESERVED)}
    names = (f"{stem} ({number})" if number > 1 else stem for number in range(1, len(used) + 2))
    return next(name for name in names if name.casefold() not in used)


class _Sheet:
    """Writes rows from the top down, and makes each column as wide as the tables in it need."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(_unused_name(name, book.sheetnames)), 0
        self.widths: dict[int, int] = {}
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def line(self, text: str = "", **style: object) -> None:
        self.sheet.write_string(self.row, 0, text, self.book.add_format(style))
        self.row += 1

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[Any]], formats: Sequence[str] = ()) -> None:
        styles = [self.book.add_format({"num_format": each}) for each in formats or ["General"] * len(headers)]
        self._cells(headers, [self.book.add_format({"bold": True, "bg_color": "#DCE8F2", "bottom": 1})] * len(headers))
        for row in rows:
            self._cells(row, styles)
        for column, width in self.widths.items():
            self.sheet.set_column(column, column, min(width + 3, 48))

    def figures(self, table: pd.DataFrame, columns: Mapping[str, Column], formats: Mapping[str, str]) -> None:
        """Those of the columns that the table has."""
        known = {name: column for name, column in columns.items() if name in table}
        rows = table[list(known)].to_numpy(object)
        self.table([each.label for each in known.values()], rows, [formats[each.unit] for each in known.values()])

    def _cells(self, cells: Sequence[Any], styles: Sequence[Any]) -> None:
        for column, (cell, style) in enumerate(zip(cells, styles, strict=True)):
            if isinstance(cell, str):
                self.sheet.write_string(self.row, column, cell, style)
            elif cell is not None and math.isfinite(cell):
                self.sheet.write_number(self.row, column, cell, style)
                cell = f"{cell:,.2f}"
            self.widths[column] = max(self.widths.get(column, 7), len(str(cell)))
        self.row += 1


def _summary(sheet: _Sheet, analysis: PlanAnalysis, formats: dict[str, str]) -> None:
    plan = analysis.plan
    sheet.line(analysis.title, bold=True, font_size=14)
    sheet.line(f"Period: {analysis.period}")
    if analysis.doubts:
        sheet.line("Questions about the files, to settle before buying", bold=True)
        for doubt in analysis.doubts:
            sheet.line(doubt.located.text)
        sheet.line()
    sheet.figures(results_table(analysis), columns_for(analysis.kind, COLUMNS), formats)
    if len(analysis.markets) > 1:
        sheet.line()
        sheet.figures(markets_table(analysis), columns_for(analysis.kind, MARKET_COLUMNS), formats)
    if not plan.problem.goals.plain:
        sheet.line()
        sheet.figures(goals_table(plan), columns_for(analysis.kind, GOAL_COLUMNS), formats)
    if analysis.kind.bookable:
        sheet.line()
        sheet.figures(cost_by_vendor(plan), VENDOR_COLUMNS, formats)
    sheet.line()
    for remark in analysis.remarks:
        sheet.line(remark)


def _by_market(sheet: _Sheet, analysis: PlanAnalysis, formats: dict[str, str]) -> None:
    sheet.figures(products_by_market(analysis), columns_for(analysis.kind, PRODUCT_COLUMNS), formats)
    sheet.sheet.freeze_panes(1, 2)


def _buy_list(sheet: _Sheet, analysis: PlanAnalysis, formats: dict[str, str]) -> None:
    table = buy_list(analysis.plan)
    if len(table) > _MOST_ROWS:
        raise InputError(f"The buy list has {len(table):,} rows, more than an Excel sheet holds. Export it as CSV.")
    units = {name: ORDER_COLUMNS[name].unit for name in SUMMED} | {"all_in_cpm": "money", "commission": "money"}
    styles = [formats[units.get(str(name), "text")] for name in table]
    sheet.table(list(table.columns), table.to_numpy(object), styles)
    sheet.sheet.freeze_panes(1, 0)
    sheet.sheet.autofilter(0, 0, len(table), len(styles) - 1)


def _order(sheet: _Sheet, analysis: PlanAnalysis, vendor: str, order: pd.DataFrame) -> None:
    whose = f" from {vendor}" if vendor else ""
    sheet.line(f"Order{whose}: {analysis.plan.problem.city.name}, {analysis.period}", bold=True, font_size=14)
    sheet.line(" ".join(analysis.plan.problem.exposure.made_up))
    sheet.figures(with_totals(order), ORDER_COLUMNS, _formats(analysis))
    sheet.sheet.freeze_panes(3, 1)


def _build_up(sheet: _Sheet, analysis: PlanAnalysis, formats: dict[str, str]) -> None:
    names = [*(each.product for each in analysis.plan.products), TOTAL]
    tables = {
        "People reached by the end of each week": analysis.weekly_reach.rename(index="Week {}".format),
        "People by the times that they see the ads": analysis.frequency_distribution,
    }
    for title, table in tables.items():
        sheet.line(f"{title}. {analysis.quoted_as}, {analysis.period}", bold=True)
        rows = [(name, *figures) for name, figures in zip(names, table.T.to_numpy().tolist(), strict=False)]
        sheet.table(["Product", *table.index], rows, ["General"] + [formats["people"]] * len(table))
        sheet.line()


def _assumptions(sheet: _Sheet, analysis: PlanAnalysis) -> None:
    products = products_table(analysis.plan.problem.products)
    sheet.table(list(products.columns), products.to_numpy(object))
    sheet.line()
    sheet.table(["Assumption", ""], assumptions(analysis))
    sheet.line()
    sheet.table(
        ["Measure", ""],
        [(each.label, each.meaning) for each in columns_for(analysis.kind, COLUMNS).values() if each.unit != "text"],
    )
