"""Files of points to cover: residents by small area, or stores."""

import re
from collections.abc import Sequence

import numpy as np

from planner.inputs.brief.places import located, with_position
from planner.inputs.matching.looks import AMOUNT
from planner.inputs.matching.matched_rows import read_sheets, sheets_report
from planner.inputs.matching.sheet import Sheet
from planner.inputs.read_options import NO_OPTIONS, ReadOptions
from planner.inputs.report import Report, naming_column
from planner.inputs.tables.source import Source
from planner.inputs.values.text import matching, mostly
from planner.model.arrays import Floats, Texts
from planner.model.cover import Cover
from planner.model.errors import InputError

_NAMING = r"(?i)store|address|(id|code|no|number)$"
_DISTANCE = r"(?i)radius|buffer|catchment|trade[ _]?area|max\w*[ _]?distance"
_CLOSED = r"(?i)^((permanently|temporarily) )?(closed|inactive|geschlossen|ferm[eé]|cerrad[oa]|fechad[oa]|chiuso)$"
_PEOPLE = r"(?i)pop|resid|inhab|people|person|household|homes|adults|customers|count|total"


def read_points(sources: Source | Sequence[Source], options: ReadOptions = NO_OPTIONS) -> tuple[Cover, Report]:
    """They are read as places are, and an area is one point inside it. Each counts for its `population`, or for one."""
    sheets = read_sheets(sources, "places", options, with_position)
    if len({"population" in sheet for sheet in sheets}) > 1:
        raise InputError("Only some of the files of points have a population. Give one in all of them, or in none.")
    placed = [located(sheet) for sheet in sheets]
    for sheet, _, _ in placed:
        _doubt_unused(sheet)
    lat, lon = np.concatenate([positions for _, positions, _ in placed], axis=1)
    people, names = (np.concatenate([read(sheet) for sheet, _, _ in placed]) for read in (_people, _names))
    tally, file = sheets[0].tally, sheets[0].table.file
    tally.records = len(lat)
    tally.require_records(file.name)
    if not people.any():
        raise InputError(f"No point of {file.name} has any people. Correct its population column, or remove it.")
    population = people if "population" in sheets[0] else None
    return Cover.of(file.stem, "file", lat, lon, population, names.tolist()), sheets_report(sheets)


def _names(sheet: Sheet) -> Texts:
    header = next((each for each in sheet.unmatched if re.search(_NAMING, each)), None)
    return sheet.texts("name") if "name" in sheet or not header else np.array(sheet.under(header).to_pylist(), object)


def _people(sheet: Sheet) -> Floats:
    if "population" not in sheet:
        _offer_populations(sheet)
        return np.ones(len(sheet))
    people, header = sheet.amounts("population"), sheet.columns["population"]
    if (unknown := ~(np.isfinite(people) & (people >= 0))).any():
        text = f"Under '{header}', a population is missing or unreadable ({sheet.where(unknown)}). It is taken as 0."
        sheet.doubt(text, header, unknown)
    return np.where(unknown, 0, people)


def _doubt_unused(sheet: Sheet) -> None:
    """A client's list of stores may say which to cover, and how closely."""
    for header in sheet.unmatched:
        cells = sheet.under(header)
        if re.search(_DISTANCE, header) and mostly(cells, r"^\d"):
            sheet.doubt(f"'{header}' was not used: all the points are covered within the plan's one radius.", header)
        elif (closed := matching(cells, _CLOSED)).any() and not closed.all():
            text = f"'{header}' marks some points as closed ({sheet.where(closed)}), and they count like the others."
            sheet.doubt(f"{text} Take them out of the file if they are not to be covered.", header, closed)


def _offer_populations(sheet: Sheet) -> None:
    for header in sheet.unmatched:
        if re.search(_PEOPLE, header) and mostly(sheet.under(header), AMOUNT):
            answer = naming_column("It is the people at each point", "places.population", header)
            sheet.doubt(f"'{header}' was not used, so each point counts as one.", header, None, answer)
