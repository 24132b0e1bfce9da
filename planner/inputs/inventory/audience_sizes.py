"""How many people each of a grid's audiences has, where its columns say or imply it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.grid.audience_sizes import agreed_size
from planner.grid.populations import EVERYONE
from planner.inputs.inventory import figures
from planner.inputs.matching.sheet import Sheet
from planner.inputs.report import Tally
from planner.model.arrays import Floats, Longs
from planner.model.words import amount

_POPULATION = re.compile(
    r"(?i)(?<![a-z])((market|target|dma|cbsa|metro)[ _])?"
    r"(population|pop|universe|einwohner(zahl)?|habitante?s|abitanti|inwoners)(?![a-z])"
)


def read(sheets: Sequence[Sheet]) -> dict[str, float]:
    """Each audience's size: from a column such as `A18-34 Population`, or from its reach in % and its frequency."""
    stated, implied = defaultdict[str, list[float]](list), defaultdict[str, list[float]](list)
    for sheet in sheets:
        for field in (field for field in sheet.columns if field.startswith(figures.AUDIENCE)):
            name = field.removeprefix(figures.AUDIENCE)
            if sheet.columns[field] != sheet.columns.get("impressions"):
                stated[name].extend(_stated(sheet, name))
                implied[name].extend(_implied(sheet, name, field))
    sizes = {}
    for name in stated:
        if size := agreed_size(stated[name]):
            sizes[name] = size
        elif size := agreed_size(implied[name]):
            sizes[name] = float(f"{size:.3g}")
            sheets[0].tally.warn(
                f"By its reach and frequency, {name} has about {amount(sizes[name])} people. "
                "These are rounded, so give its size if you know it."
            )
    return sizes


def by_face(sheets: Sequence[Sheet], sheet_numbers: Longs, rows: Longs) -> dict[str, Floats]:
    """What these rows say of the size of each audience and of EVERYONE, from which each market gets its own."""
    sizes = defaultdict[str, Floats](lambda: np.full(len(rows), np.nan))
    for sheet in sheets:
        # These figures are only offered, so a question about one must not keep the file's faces off sale.
        sheet = replace(sheet, tally=Tally(patient=True), held_back=set())
        own = sheet_numbers == sheet.number
        for name, found in _by_row(sheet).items():
            if len(found):
                sizes[name][own] = found[pd.Index(sheet.rows).get_indexer(pd.Index(rows[own]))]
    return dict(sizes)


def _by_row(sheet: Sheet) -> dict[str, Floats]:
    found = {EVERYONE: _stated(sheet, EVERYONE)}
    for field in (field for field in sheet.columns if field.startswith(figures.AUDIENCE)):
        name = field.removeprefix(figures.AUDIENCE)
        stated = _stated(sheet, name)
        if sheet.columns[field] != sheet.columns.get("impressions"):
            found[name] = stated if len(stated) else _implied(sheet, name, field)
        elif len(stated):
            found[EVERYONE] = stated
    return found


def _stated(sheet: Sheet, name: str) -> Floats:
    for header in filter(_POPULATION.search, sheet.unmatched):
        heading = figures.figure_in(header, _POPULATION.sub("impressions", sheet.wording.of(header)))
        if heading and heading.audience == name:
            return figures.amounts(replace(sheet, columns={"impressions": header}), "impressions")
    return np.empty(0)


def _implied(sheet: Sheet, name: str, field: str) -> Floats:
    headings = [figures.figure_header(sheet, header) for header in sheet.unmatched]
    columns = {
        each.figure: each.header for each in headings if each and each.audience == name and each.figure != "impressions"
    }
    if len(columns) < 2:
        return np.empty(0)
    columns["impressions"] = sheet.columns[field]
    if len({days for header in columns.values() if (days := sheet.meaning_under(header).days) > 0}) > 1:
        return np.empty(0)
    own = replace(sheet, columns=columns)
    views_at_full_reach = figures.amounts(own, "frequency") * figures.people_or_share(own)[1]
    return figures.amounts(own, "impressions") / np.where(views_at_full_reach > 0, views_at_full_reach, np.nan)
