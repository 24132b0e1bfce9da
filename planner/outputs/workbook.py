"""A plan as an Excel workbook. Text is always written as text, so no cell is a formula or a link."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from planner.analysis.plan_analysis import PlanAnalysis
from planner.model.errors import InputError
from planner.outputs.buy_tables import buy_list, products_table
from planner.outputs.results import COLUMNS, assumptions, results_table

_MOST_ROWS = 1_048_575
_NUMBER_FORMATS = {"people": "#,##0", "count": "#,##0", "percent": '0.0"%"', "ratio": "#,##0.00", "text": "General"}


def plan_workbook(analysis: PlanAnalysis) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sign = analysis.plan.problem.city.currency.replace('"', "")
        formats = _NUMBER_FORMATS | {"money": f'"{sign}"#,##0.00'}
        _summary(_Sheet(book, "Summary"), analysis, formats)
        _buy_list(_Sheet(book, "Buy list"), analysis, formats["money"])
        _assumptions(_Sheet(book, "Assumptions"), analysis)
    return content.getvalue()


class _Sheet:
    """Writes rows from the top down, and makes each column as wide as the tables in it need."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(name), 0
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
    table = results_table(analysis)
    columns = [COLUMNS[name] for name in table.columns]
    sheet.line(analysis.title, bold=True, font_size=14)
    sheet.line()
    sheet.table([each.label for each in columns], table.to_numpy(object), [formats[each.unit] for each in columns])
    sheet.line()
    for remark in analysis.remarks:
        sheet.line(remark)


def _buy_list(sheet: _Sheet, analysis: PlanAnalysis, money_format: str) -> None:
    table = buy_list(analysis.plan)
    if len(table) > _MOST_ROWS:
        raise InputError(f"The buy list has {len(table):,} rows, more than an Excel sheet holds. Export it as CSV.")
    formats = [money_format if name == "cost" else "General" for name in table]
    sheet.table(list(table.columns), table.to_numpy(object), formats)
    sheet.sheet.freeze_panes(1, 0)
    sheet.sheet.autofilter(0, 0, len(table), len(formats) - 1)


def _assumptions(sheet: _Sheet, analysis: PlanAnalysis) -> None:
    products = products_table(analysis.plan.problem.products)
    sheet.table(list(products.columns), products.to_numpy(object))
    sheet.line()
    sheet.table(["Assumption", ""], assumptions(analysis))
    sheet.line()
    sheet.table(["Measure", ""], [(each.label, each.meaning) for each in COLUMNS.values() if each.unit != "text"])
