"""Billboard, people, product and plan files: read whole, matched to their fields, and cleared of what is not data."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa

from planner.inputs.matching.columns import MissingColumn, check_named, match_columns
from planner.inputs.matching.opening import open_tables
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import FIELDS, Ambiguous, Report, Tally, rows_named
from planner.inputs.tables import limits
from planner.inputs.tables.source import Archive, Source
from planner.inputs.tables.table import TOO_LONG, Batch, Table
from planner.inputs.values.numbers import currencies, decimal_mark, number, reads_two_ways
from planner.inputs.values.text import MISSING, Column, distinct, matching, trimmed, words
from planner.model.arrays import Bools, Floats, Longs, Texts
from planner.model.errors import InputError

TOTALS = r"(?i)^((grand|sub)[ -]?)?(totals?|totale|sum|summe|gesamt|totaal|итого|合计|合計)\s*([:(].*)?$"
_UNIT = r"(?i)^([(\[].*[)\]]|%|°|-|deg(rees)?|text|units?|m|ft|m2|m²|sq ?ft|years?|people|usd|eur|[$€£]|)$"
_THOUSANDS = r"(?i)[(\[]\W*(in )?(000\W?s?|k|thousands)\W*[)\]]"
_ROUNDED_ID = r"^\d\.\d+[eE]\+\d\d$"
_WHOLE_AMOUNTS = ("rate", "cost", "budget", "demand", "production", "installation", "impressions")


@dataclass(frozen=True)
class Sheet:
    """One file's rows. `number` is its place among the files of its kind, which all count into the one `tally`."""

    kind: Kind
    table: Table
    number: int
    columns: Mapping[str, str]
    content: Batch
    options: ReadOptions
    tally: Tally
    alone: bool = True

    def __len__(self) -> int:
        return len(self.content.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    @property
    def rows(self) -> Longs:
        return self.content.rows

    @property
    def unmatched(self) -> list[str]:
        """The other columns that hold anything."""
        return self.filled([header for header in self.table.headers if header not in self.columns.values()])

    def filled(self, headers: Sequence[str]) -> list[str]:
        return [header for header in headers if matching(trimmed(self.content.columns[header]), ".").any()]

    def under(self, header: str) -> Column:
        return words(self.content.columns[header], self.table.guarded)

    def cells(self, field: str) -> Column:
        """Empty where the file lacks the field."""
        return self.under(self.columns[field]) if field in self else pa.repeat("", len(self))

    def texts(self, field: str) -> Texts:
        return np.asarray(self.cells(field).to_numpy(zero_copy_only=False))

    def blank(self, field: str) -> Bools:
        return matching(self.cells(field), MISSING)

    def names(self, field: str) -> Texts:
        """Empty where a cell is blank."""
        return np.where(self.blank(field), "", self.texts(field))

    def ignoring(self, *fields: str) -> "Sheet":
        return replace(self, columns={field: header for field, header in self.columns.items() if field not in fields})

    def where(self, chosen: Bools) -> str:
        """These rows in words, with the file if there are several."""
        rows = rows_named(self.rows[chosen])
        return rows if self.alone else f"{rows} of {self.table.file.name}"

    def amounts(self, field: str, without: str | Callable[[str], str] = "") -> Floats:
        """NaN where a cell is blank or unreadable. `without` is a pattern to ignore, or a function that strips it."""
        codes, texts = distinct(self.cells(field))
        if without:
            texts = [without(text) if callable(without) else re.sub(without, "", text) for text in texts]
        mark = self.decimal_for(field, texts)
        scale = 1000 if re.search(_THOUSANDS, self.columns.get(field, "")) else 1
        return np.array([number(text, mark) * scale for text in texts], dtype=np.float64)[codes]

    def decimal_for(self, field: str, texts: Sequence[str]) -> str:
        """What `1,250` and `1.250` mean here: as the setting says, or the column, or the rest of the file."""
        doubtful = [text for text in texts if reads_two_ways(text)]
        if self.options.decimal or not doubtful:
            return self.options.decimal or "."
        shown = {mark for text in texts if (mark := decimal_mark(text))}
        if len(shown) == 1:
            return shown.pop()
        whole = field.startswith(_WHOLE_AMOUNTS) or any(text.isdigit() for text in texts)
        mark = None if shown else self.decimal or ("." if self.table.sheet and whole else None)
        # Hardly anyone writes a price to three places, so 1.250 is not taken as one and a quarter on a hint alone.
        odd = [text for text in doubtful if mark and mark in text and (text.endswith("0") or currencies([text]))]
        if field.startswith("impressions") and set(doubtful) >= set(texts) - {""}:  # nor a whole column of counts
            odd = [text for text in doubtful if mark and mark in text]
        if mark and not (odd and whole):
            return mark
        text = (odd or doubtful)[0]
        raise Ambiguous(
            f"In {self.table.file.name}, the {field} '{text}' may be {number(text, '.'):g} or {number(text, ','):g}. "
            "Give --decimal . for the first, or --decimal , for the second.",
            "decimal",
            self.kind,
        )

    @property
    def decimal(self) -> str | None:
        """The decimal mark of the file as a whole, if it shows one."""
        numeric = ("lat", "lon", "size", "width", "height", "probability", "weight", *_WHOLE_AMOUNTS)
        texts = [
            text.rstrip("% ") for field in numeric if field in self for text in self.cells(field)[:200].to_pylist()
        ]
        shown = {mark for text in texts if (mark := decimal_mark(text))}
        if len(shown) == 1 and not (
            self.table.sheet and shown == {"."}
        ):  # a workbook's numbers say nothing of its text
            return self.options.decimal or shown.pop()
        dollars = currencies(texts) & {"$", "£"}
        return self.options.decimal or self.table.decimal or ("." if self.table.separator == "," or dollars else None)

    def refuse(self, faulty: Bools, fault: str, fix: str) -> None:
        if faulty.any():
            self.fail(self.rows[faulty], f"{fault}. {fix}")

    def refuse_cells(self, field: str, faulty: Bools, fault: str, fix: str) -> None:
        """Quotes the first such cell, and says how to leave out a column that was wrongly taken for the field."""
        if faulty.any():
            otherwise = f"If '{self.columns[field]}' holds something else, give --column {field}= to leave it unread."
            self.refuse(faulty, f"the {field} '{self.texts(field)[faulty][0][:60]}' {fault}", f"{fix} {otherwise}")

    def fail(self, rows: Longs | list[int], message: object) -> NoReturn:
        raise InputError(f"{self.table.file.name}, {rows_named(rows)}: {message}") from None

    def only(self, chosen: Bools) -> "Sheet":
        return self if chosen.all() else replace(self, content=self.content.where(chosen))

    def without(self, faults: Mapping[str, Bools]) -> "Sheet":
        return self.only(self.tally.sift(faults, self.number, self.rows))


def read_sheets(
    sources: Source | Sequence[Source],
    kind: Kind,
    options: ReadOptions,
    complete: Callable[[Sheet], Sheet],
    limited: bool = True,
) -> list[Sheet]:
    """`complete` settles what the matcher left open, and refuses a sheet that lacks a column."""
    tables, tally = open_tables(sources, kind, options, limited), Tally()
    check_named(kind, tables, options)

    def read(table: Table, place: int) -> Sheet:
        content = _whole(table, limited)
        columns, warnings = match_columns(kind, table, content, options)
        sheet = complete(Sheet(kind, table, place, columns, content, options, tally, len(tables) == 1))
        if TOO_LONG in content.broken:
            sheet.fail(
                content.broken[TOO_LONG],
                "there are more cells than headers. Put any cell that holds the separator in quotation marks.",
            )
        tally.rows_read += content.rows_read
        tally.warn(*table.warnings, *content.warnings, *warnings)
        for reason, rows in content.broken.items():
            tally.drop(reason, place, rows)
        return sheet.without(_not_data(sheet))

    sheets = each_that_fits(tables, read, tally)
    for sheet in sheets:
        warn_of_rounded_ids(sheet.cells(FIELDS[kind][0]), tally)
    return sheets


def each_that_fits(tables: Sequence[Table], read: Callable[[Table, int], Any], tally: Tally) -> list[Any]:
    """An archive may hold other files beside those of the kind wanted. They are left out, and that is said."""
    found: list[Any] = []
    misfits: list[tuple[Table, Ambiguous]] = []
    for table in tables:
        try:
            found.append(read(table, len(found)))
        except MissingColumn as error:
            if not isinstance(table.file.source, Archive):
                raise
            misfits.append((table, error))
    if not found:
        raise misfits[0][1]
    if misfits:
        tally.warn(
            f"Files of the archive that lack the columns needed were left out: {len(misfits):,} of {len(tables):,}."
        )
    return found


def warn_of_rounded_ids(ids: Column, tally: Tally) -> None:
    if matching(ids, _ROUNDED_ID).any():
        tally.warn(
            "Some ids look rounded by a spreadsheet (E+), so different ones may have merged. Export them as text."
        )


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
    units = np.zeros(len(sheet), dtype=bool)
    units[:1] = len(sheet) > 1 and all(matching(column[:1], _UNIT).all() for column in cells.values())
    return {
        "totals row": totals,
        "headers are repeated": repeats & (sheet.table.header_row != 0),
        "row of units": units,
    }


def _sums_the_rest(sheet: Sheet, labelled: Bools) -> Bools:
    sums = sheet.blank("demand")
    for values in (sheet.amounts(field, "%") for field in ("demand", "budget")):
        sums = sums | np.isclose(values, np.nansum(values[~labelled]))
    return sums


def report_of(kind: Kind, tables: Sequence[Table], columns: Mapping[str, str], tally: Tally, **facts: Any) -> Report:
    """Where files differ in how they were saved, the first speaks for them."""
    saved = {name: getattr(tables[0], name) for name in ("encoding", "separator", "sheet", "sheets", "header_row")}
    facts.setdefault("files", tuple(table.file.name for table in tables))
    return Report(kind, headers=all_headers(tables), columns=dict(columns), **saved, **tally.facts(), **facts)


def sheets_report(sheets: Sequence[Sheet], **facts: Any) -> Report:
    columns = {field: header for sheet in reversed(sheets) for field, header in sheet.columns.items()}
    first = sheets[0]
    return report_of(
        first.kind, [sheet.table for sheet in sheets], columns, first.tally, decimal=first.decimal, **facts
    )


def all_headers(tables: Sequence[Table]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(header for table in tables for header in table.headers))
