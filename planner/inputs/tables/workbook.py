"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from planner.inputs.read_options import ALL_SHEETS, BETWEEN_SHEETS, Kind, ReadOptions
from planner.inputs.tables import limits, shown
from planner.inputs.tables.apart import read_apart
from planner.inputs.tables.heading import ROWS_SEARCHED, Heading, Recognise, adds_a_field, find_heading
from planner.inputs.tables.source import File, naming_damage
from planner.inputs.tables.table import HeldTable, Marks, batch_of, cell_text, reading_only
from planner.model.doubts import Answer, Doubt, Said, refusal
from planner.model.errors import InputError, listed, suggestion

# The rows that hold anything, by number: how many empty columns come first, and the cells.
Grid = Mapping[int, tuple[int, Sequence[Any]]]

_USUAL_NAMES = {"plan": "buy list", "billboards": "panels"}
# A sheet with none of these is a cover or a summary.
_KEY_FIELDS = {
    "places": ("lat", "point"),
    "trajectories": ("lat", "point", "path"),
    "billboards": ("lat", "point"),
    "people": ("user_id",),
    "products": ("product",),
    "plan": ("billboard_id",),
}
_FEWEST_FIELDS = 3
_STRAYS = (
    "The usual cause is a stray cell far from the table, which Ctrl+End finds. Delete it, or save the sheet as CSV."
)


def open_workbook(file: File, kind: Kind, options: ReadOptions, recognise: Recognise) -> list[HeldTable]:
    """The sheets that were asked for, or the one that is named after the kind of file, or else names the most fields.

    Hidden sheets are often stale copies or lists for menus, so they count only if no visible sheet holds the table.
    """
    content = file.whole()
    if content.startswith(b"PK"):
        _check_size(content, file)
    asked = [] if options.sheet is None or options.sheet == ALL_SHEETS else options.sheet.split(BETWEEN_SHEETS)
    names, hidden, grids, looks = _read(file, content, kind, asked, hidden=False)
    for name in asked:
        if name.casefold() not in map(str.casefold, names):
            text = f"{file.name} has no sheet '{name}'. {suggestion(name, names)}"
            raise refusal(text, *reading_only(names), kind=kind)

    def headings_of(grids: Mapping[str, Grid]) -> dict[str, Heading]:
        return {name: _heading(grid, recognise, options, file) for name, grid in grids.items() if grid}

    headings, warnings = headings_of(grids), list[Said]()
    if hidden and not asked and not any(_has(_KEY_FIELDS[kind], each, recognise) for each in headings.values()):
        unseen, unseen_looks = _read(file, content, kind, [], hidden=True)[2:]
        found = headings_of(unseen).items()
        if fitting := {name: heading for name, heading in found if _has(_KEY_FIELDS[kind], heading, recognise)}:
            grids, looks, headings = unseen, unseen_looks, fitting
    if not headings:
        raise InputError(f"{file.name} is empty. Fill in a sheet, with headers and rows.")
    chosen, said = (list(headings), []) if asked else _chosen(headings, kind, recognise, options.sheet == ALL_SHEETS)
    if chosen[0] in hidden and not asked:
        warnings.append(Doubt(f"The hidden sheet '{chosen[0]}' was read, as no visible one has the columns."))
    if any("unread" in looks[name] for name in chosen):
        said.append(
            Doubt("The workbook's formats could not be read, so hidden rows count and currencies may be missed.")
        )
    return [
        replace(
            _as_shown(file.with_tab(name) if len(chosen) > 1 else file, headings[name], grids[name], looks[name]),
            sheet=name,
            sheets=names,
            warnings=(*warnings, *said) if name == chosen[0] else (),
        )
        for name in chosen
    ]


def _chosen(
    headings: Mapping[str, Heading], kind: Kind, recognise: Recognise, all_alike: bool
) -> tuple[list[str], list[Said]]:
    """The sheet that fits best, or with `all_alike` those like it too, and what to say of the others."""
    usual = kind, _USUAL_NAMES.get(kind)
    best = max(
        headings, key=lambda name: (headings[name].recognised and name.lower() in usual, headings[name].recognised)
    )

    def is_alike(heading: Heading) -> bool:
        """Vendors' tabs differ in their columns, and some have no positions."""
        lists_faces = kind == "billboards" and heading.recognised >= _FEWEST_FIELDS
        lists_faces = lists_faces and _has(("billboard_id", *_KEY_FIELDS[kind]), heading, recognise)
        return lists_faces or heading.recognised >= headings[best].recognised > 0

    alike = [name for name, heading in headings.items() if name == best or is_alike(heading)]
    if all_alike:
        others = [name for name in headings if name not in alike]
        return alike, [f"Sheets that lack the columns were not read: {listed(others)}."] if others else []
    if len(alike) == 1 or best.lower() in usual:
        return [best], []
    alike.remove(best)
    together = [Answer("Read them all", "sheet", ALL_SHEETS)] if kind in ("billboards", "places") else []
    text = f"Only the sheet '{best}' was read, not {listed(alike)}."
    return [best], [Doubt(text, (*together, *reading_only(alike)))]


def _has(fields: Sequence[str], heading: Heading, recognise: Recognise) -> bool:
    """Any one of them."""
    return not all(adds_a_field(field, heading.headers, recognise) for field in fields)


def _as_shown(file: File, heading: Heading, grid: Grid, looks: Mapping[str, Any]) -> HeldTable:
    headers, merged = heading.headers, looks.get("merged", ())
    numbers = [row for row in grid if row > heading.skipped]
    limits.check_cells(file.name, len(numbers) * len(headers), file.stored, _STRAYS)
    rows = {row: _texts(*grid[row]) for row in numbers}
    marks: Marks = {}
    if "formats" in looks:
        shown.apply_formats(rows, grid, looks["formats"])
        marks = shown.marks_of(looks, rows, headers, heading.skipped)
    marks = {**marks, **shown.fill_merged(rows, merged, headers)}
    upper = [shown.spread_across(cells, len(heading.above), merged) for cells in heading.above[-1:]]
    return HeldTable(
        file=file,
        headers=headers,
        header_row=heading.row,
        above=(*heading.above[:-1], *upper),
        marks=marks,
        content=batch_of(headers, list(rows.values()), numbers),
    )


def _read(file: File, content: bytes, kind: Kind, asked: list[str], hidden: bool) -> Any:
    faults = {
        "password": "has a password. Save a copy without one.",
        "damage": "is damaged, or is not a workbook. Save it again as xlsx or CSV.",
        "cells": f"is over the limit of {limits.MOST_CELLS:,} cells, empty ones included. {_STRAYS}",
        "memory": _STRAYS,
    }
    # Movements and people come from programs and not from hands, and may be too large to go through twice.
    with_looks = kind not in ("trajectories", "people")
    return read_apart(file, "workbook", (content, asked, hidden, limits.MOST_CELLS, with_looks), faults)


def _heading(grid: Grid, recognise: Recognise, options: ReadOptions, file: File) -> Heading:
    margin, cells = grid[min(grid)]
    limits.check_columns(file.name, margin + len(cells), _STRAYS)
    blank = [""] * (margin + len(cells))
    last = min(ROWS_SEARCHED + (options.header_row or 0), max(grid))
    rows = [_texts(*grid[row]) if row in grid else blank for row in range(1, last + 1)]
    return find_heading(rows, recognise, options.header_row, file.name)


def _texts(margin: int, cells: Sequence[Any]) -> list[str]:
    return [""] * margin + [cell_text(cell) for cell in cells]


def _check_size(content: bytes, file: File) -> None:
    with naming_damage(file.name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > limits.MOST_DOCUMENT_BYTES:
        limits.refuse(f"{file.name}, unpacked,", limits.MOST_DOCUMENT_BYTES, "bytes", limits.SAVE_AS_CSV)
    limits.check_growth(file.name, size, file.stored)
