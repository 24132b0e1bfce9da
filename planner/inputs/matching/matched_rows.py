"""Billboard, people, product and plan files: read whole, matched to their fields, and cleared of what is not data."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from planner.inputs.matching.columns import MissingColumn, check_named, match_columns
from planner.inputs.matching.opening import open_tables
from planner.inputs.matching.sheet import Sheet
from planner.inputs.matching.wording import wording_of
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import FIELDS, REPEATED_HEADERS, TOTALS_ROW, Report, Tally
from planner.inputs.tables import limits
from planner.inputs.tables.source import Archive, Source, Upload, as_sources, find_files
from planner.inputs.tables.table import TOO_LONG, Batch, Table
from planner.inputs.values.text import Column, matching, trimmed
from planner.inputs.vocabulary import any_of
from planner.model.arrays import Bools
from planner.model.doubts import Doubt, Refusal

TOTALS = rf"(?i)^((grand|sub)[ -]?)?{any_of('phrases.totals')}\s*([:(].*)?$"
_ROUNDED_ID = r"^\d\.\d+[eE]\+\d\d$"


def read_sheets(
    sources: Source | Sequence[Source],
    kind: Kind,
    options: ReadOptions,
    complete: Callable[[Sheet], Sheet],
    limited: bool = True,
    tally: Tally | None = None,
) -> list[Sheet]:
    """`complete` settles what the matcher left open, and refuses a sheet that lacks a column."""
    opened, tally = _opened(sources, kind, options, limited), tally or Tally()
    tables, own = [table for table, _ in opened], {id(table): each for table, each in opened}
    for each in dict.fromkeys(own.values()):
        check_named(kind, tables, each)

    def read(table: Table, place: int) -> Sheet:
        options = own[id(table)]
        content = _whole(table, limited)
        wording = wording_of(kind, table, content, options, len(tables) == 1)
        is_data = ~np.any([np.zeros(len(content.rows), dtype=bool), *wording.not_data.values()], axis=0)
        data = content if is_data.all() else content.where(is_data)
        ties = dict[str, Doubt]()
        columns, warnings = match_columns(kind, table, data, options, wording=wording.texts, ties=ties)
        sheet = Sheet(kind, table, place, columns, data, options, tally, len(tables) == 1, wording)
        for field, question in ties.items():
            sheet.ask(question.text, field, *question.answers)
        sheet = complete(sheet)
        tally.sift(wording.not_data, place, content.rows)
        if TOO_LONG in content.broken:
            sheet.fail(
                content.broken[TOO_LONG],
                "there are more cells than headers. Put any cell that holds the separator in quotation marks.",
            )
        tally.rows_read += content.rows_read
        sheet.warn(*table.warnings, *content.warnings, *warnings, *wording.doubts)
        for reason, rows in content.broken.items():
            tally.drop(reason, place, rows)
        return sheet.without(_not_data(sheet))

    sheets = each_that_fits(tables, read, tally)
    for sheet in sheets:
        warn_of_rounded_ids(sheet.cells(FIELDS[kind][0]), tally)
    return sheets


def _opened(
    sources: Source | Sequence[Source], kind: Kind, options: ReadOptions, limited: bool
) -> list[tuple[Table, ReadOptions]]:
    """Each table, with the settings that it is read by."""
    if not options.by_file:
        return [(table, options) for table in open_tables(sources, kind, options, limited)]
    find_files(sources, limited)  # the limits hold for all of them together
    own = {each: options.of(each.name if isinstance(each, Upload) else str(each)) for each in as_sources(sources)}
    return [(table, own[each]) for each in own for table in open_tables(each, kind, own[each], limited)]


def each_that_fits(tables: Sequence[Table], read: Callable[[Table, int], Any], tally: Tally) -> list[Any]:
    """An archive may hold other files beside those of the kind wanted. They are left out, and that is said."""
    found: list[Any] = []
    misfits: list[tuple[Table, Refusal]] = []
    for table in tables:
        asked = len(tally.refusals)
        try:
            found.append(read(table, len(found)))
        except MissingColumn as error:
            if not isinstance(table.file.source, Archive):
                raise
            misfits.append((table, error))
            del tally.refusals[asked:]
    if not found:
        raise misfits[0][1]
    if misfits:
        tally.warn(
            f"Files of the archive that lack the columns needed were left out: {len(misfits):,} of {len(tables):,}."
        )
    return found


def warn_of_rounded_ids(ids: Column, tally: Tally) -> None:
    if matching(ids, _ROUNDED_ID).any():
        fault = "Some ids look rounded by a spreadsheet (E+), so different ones may have merged."
        tally.warn(Doubt(f"{fault} Export them as text."))


def _whole(table: Table, limited: bool) -> Batch:
    batches = []
    for batch in table.batches(table.headers):
        batches.append(batch)
        if limited and len(batch.rows) and batch.rows[-1] > limits.MOST_ROWS:
            limits.refuse(table.file.name, limits.MOST_ROWS, "rows")
    if len(batches) < 2:
        return batches[0] if batches else table.sample()
    reasons = dict.fromkeys(reason for batch in batches for reason in batch.broken)
    return Batch(
        {header: pa.concat_arrays([batch.columns[header] for batch in batches]) for header in table.headers},
        np.concatenate([batch.rows for batch in batches]),
        {why: np.concatenate([batch.broken[why] for batch in batches if why in batch.broken]) for why in reasons},
        tuple(warning for batch in batches for warning in batch.warnings),
    )


def _not_data(sheet: Sheet) -> dict[str, Bools]:
    key = FIELDS[sheet.kind][0]
    cells = {header: trimmed(column) for header, column in sheet.content.columns.items()}
    totals, nameless = matching(sheet.cells(key), TOTALS), ~matching(sheet.cells(key), ".")
    if sheet.kind == "products" and totals.any():
        totals &= _sums_the_rest(sheet, totals)  # Total is also a brand
    if nameless.any():
        totals |= nameless & np.any([matching(column, TOTALS) for column in cells.values()], axis=0)
    repeats = np.all([matching(cells[h], f"^{re.escape(h)}$") for h in sheet.columns.values()], axis=0)
    return {
        TOTALS_ROW: totals,
        REPEATED_HEADERS: repeats & (sheet.table.header_row != 0),
    }


def _sums_the_rest(sheet: Sheet, labelled: Bools) -> Bools:
    sums = sheet.blank("demand")
    for values in (sheet.amounts(field, "%") for field in ("demand", "budget")):
        sums = sums | np.isclose(values, np.nansum(values[~labelled]))
    return sums


def report_of(
    kind: Kind,
    tables: Sequence[Table],
    columns: Mapping[str, str],
    tally: Tally,
    accepted: Sequence[str],
    **facts: Any,
) -> Report:
    """Where files differ in how they were saved, the first speaks for them."""
    saved = {name: getattr(tables[0], name) for name in ("encoding", "separator", "sheet", "sheets", "header_row")}
    facts.setdefault("files", tuple(table.file.name for table in tables))
    counted = tally.facts(kind, facts["files"][0])
    return Report(kind, headers=all_headers(tables), columns=dict(columns), **saved, **counted, **facts).accepting(
        accepted
    )


def sheets_report(sheets: Sequence[Sheet], **facts: Any) -> Report:
    columns = {field: header for sheet in reversed(sheets) for field, header in sheet.columns.items()}
    first = sheets[0]
    tables = [sheet.table for sheet in sheets]
    return report_of(first.kind, tables, columns, first.tally, first.options.accepted, decimal=first.decimal, **facts)


def all_headers(tables: Sequence[Table]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(header for table in tables for header in table.headers))
