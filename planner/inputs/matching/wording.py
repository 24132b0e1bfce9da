"""All that a sheet says about each of its columns, as one text for `meaning_of` to read.

A header is often only a part of that. The rest is in the row above it or below it, in a title or in a footnote. It is
added in brackets, as in `Rate (Weekly)`. A user who restates a header has the last word.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from planner.inputs import vocabulary
from planner.inputs.matching.meaning import UNKNOWN, Meaning, meaning_of
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import NOTE_ROW, UNITS_ROW
from planner.inputs.tables.table import Batch, Table
from planner.inputs.values.statuses import mentions_taken
from planner.inputs.values.text import matching, trimmed
from planner.model.arrays import Bools
from planner.model.doubts import Answer, Doubt, hint

_UNIT = re.compile(r"(?i)[(\[].*[)\]]|%|°|-|deg(rees)?|text|units?|m|ft|m2|m²|sq ?ft|years?|people|usd|eur|[$€£]|")
_FIGURE = re.compile(r"\W*\d[\d\s.,'/:-]*\W*")
_MEASURES = ("price", "impressions", "budget", "trp")
_QUALIFIERS = ("period", "scale", "area")
_CHARGES = ("discount", "production", "installation", "fee")
_FEWEST_COLUMNS = 3
_MOST_NOTES = 200


@dataclass
class Wording:
    """`texts` has the columns for which more is said than their header. `currency` is one that a note names.

    The `prefix` names the file in an answer, where there are several. `notes` are the rows of one text, by number.
    """

    prefix: str = ""
    texts: dict[str, str] = field(default_factory=dict)
    not_data: dict[str, Bools] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    currency: str = ""
    doubts: list[Doubt] = field(default_factory=list)

    def of(self, header: str) -> str:
        return self.texts.get(header, header)

    def restating(self, label: str, header: str, words: str) -> Answer:
        """The answer that a header means these words. With none, the user is to give them."""
        return Answer(label, "read_as", f"{self.prefix}{header}={words}", "" if words else "WORDS")

    def add(self, header: str, more: str) -> None:
        self.texts[header] = f"{self.of(header)} ({more.strip('()[]')})"


def wording_of(kind: Kind, table: Table, content: Batch, options: ReadOptions, alone: bool) -> Wording:
    wording = Wording("" if alone else _in_file(table, ""))
    for place, header in enumerate(table.headers, 1):
        if header.endswith(f" ({place})"):  # a repeated header has its column's number
            wording.texts[header] = header.removesuffix(f" ({place})")
    has_groups = _add_row_above(wording, table)
    _add_row_below(wording, table, content)
    restated = restatements(table, options)
    wording.texts |= restated
    if kind in ("billboards", "products"):
        titles = [" ".join(dict.fromkeys(filter(None, row))) for row in table.above[: -1 if has_groups else None]]
        _add_notes(wording, kind, table, content)
        for note in [table.sheet or "", *titles, *wording.notes.values()][:_MOST_NOTES]:
            _heed(wording, note, [header for header in table.headers if header not in restated])
    return wording


def restatements(table: Table, options: ReadOptions) -> dict[str, str]:
    """The user's words for this file's headers. `FILE:HEADER` names one file's, and outranks a bare `HEADER`."""
    given = dict(options.read_as)
    named = ((header, given.get(_in_file(table, header), given.get(header))) for header in table.headers)
    return {header: words for header, words in named if words}


def _in_file(table: Table, header: str) -> str:
    return f"{PurePath(table.file.name).name}:{header}"


def _add_row_above(wording: Wording, table: Table) -> bool:
    """Headings over groups of columns, such as `Weekly` over `Rate` and `Impressions`. True if there were any."""
    upper = [*(table.above[-1] if table.above else ()), *[""] * len(table.headers)][: len(table.headers)]
    if not any(upper) or set(upper) - {""} == {upper[0]}:
        return False  # a title
    group, found = "", False
    for place, (header, cell) in enumerate(zip(table.headers, upper, strict=True)):
        # A text file cannot merge cells, so there a heading is written once, over the first column of its group.
        group = cell or ("" if table.sheet else group)
        is_merged = bool(cell) and upper[max(place - 1, 0) : place + 2].count(cell) > 1
        if group and group != header and (is_merged or not meaning_of(group).has(UNKNOWN)):
            wording.add(header, group)
            found = True
    return found


def _add_row_below(wording: Wording, table: Table, content: Batch) -> None:
    """A row of units, or the lower row of the headers: words over columns of figures."""
    if len(content.rows) < 2 or not table.header_row:
        return
    first, second = zip(*(trimmed(content.columns[header][:2]).to_pylist() for header in table.headers), strict=True)
    first = tuple("" if cell == header else cell for cell, header in zip(first, table.headers, strict=True))
    figures = [bool(_FIGURE.fullmatch(cell)) and not meaning_of(cell).has("scale") for cell in first]
    over_figures = [cell for cell, below in zip(first, second, strict=True) if cell and _FIGURE.fullmatch(below)]
    only_units = all(map(_UNIT.fullmatch, first)) and any(first)
    if not only_units and (first[0] or any(figures) or not over_figures):
        return
    wording.not_data[UNITS_ROW] = np.arange(len(content.rows)) == 0
    heading = ""
    for place, (header, cell) in enumerate(zip(table.headers, first, strict=True), 1):
        if header != f"column {place}":
            heading = wording.of(header)
        if cell.strip("-"):
            # What is in brackets only qualifies the rest, so the more telling of the two stays outside them.
            wording.texts[header], more = (heading, cell) if _UNIT.fullmatch(cell) else (cell, heading)
            wording.add(header, more)


def _add_notes(wording: Wording, kind: Kind, table: Table, content: Batch) -> None:
    """The rows that hold one text and nothing else. A lone code is left to be a face that lacks its position."""
    if len(table.headers) < _FEWEST_COLUMNS - (kind == "products") or not len(content.rows):
        return
    columns = [trimmed(content.columns[header]) for header in table.headers]
    filled = np.array([matching(column, ".") for column in columns])
    for row in np.flatnonzero(filled.sum(axis=0) == 1)[:_MOST_NOTES].tolist():
        text = columns[int(filled[:, row].argmax())][row].as_py()
        words = r"(?i)^(\*|note\b|nb\b)" if kind == "products" else r"(?i)^(?!point|total)(\D{3,}$|.*[^\W\d]{3}\W* \S)"
        if re.match(words, text):
            wording.notes[int(content.rows[row])] = text
    wording.not_data[NOTE_ROW] = np.isin(content.rows, list(wording.notes))


def _heed(wording: Wording, note: str, headers: Sequence[str]) -> None:
    """Apply a note that is wholly understood to the columns that it speaks of. Ask about one that is not."""
    quoted = f'The note "{" ".join(note.split())[:120]}"'
    for measures, said in _clauses(note):
        is_plain = all(
            word.written in vocabulary.words("grammar.filler") for word in said.words if word.role == UNKNOWN
        )
        if said.currency and (is_plain or "price" in measures):
            wording.currency = wording.currency or said.currency
        for header in headers:
            own = meaning_of(wording.of(header))
            about_it = own.has(*measures) and not own.has("cpm", *_CHARGES) if measures else False
            about_all = not measures and is_plain and said.has("scale") and own.has("price", "impressions")
            if (about_it or about_all) and (news := _news(said, own)):
                if is_plain and about_it and not own.has(*news):
                    wording.add(header, " ".join(news.values()))
                    wording.doubts.append(hint(f"{quoted} is applied to '{header}'."))
                else:
                    kept = (word.written for word in own.outside(news))
                    answer = wording.restating("It holds for that column", header, " ".join((*kept, *news.values())))
                    text = f"{quoted} may change what '{header}' means, and was not applied."
                    wording.doubts.append(Doubt(text, (answer,), column=header))
    has_figure = re.search(r"\d ?%|[$€£¥₹] ?\d|\d ?€", note)
    if mentions_taken(note) or (has_figure and meaning_of(note).has(*_CHARGES)):
        wording.doubts.append(Doubt(f"{quoted} may change a price or what is on sale, and was not applied."))


def _clauses(note: str) -> Iterator[tuple[list[str], Meaning]]:
    """Each clause, with the measures that it is about. One that names none goes on about those of the last."""
    measures: list[str] = []
    for clause in re.split(r"[;|\n]|, |\. (?=[A-Z])", note[:600]):
        said = meaning_of(clause)
        measures = [] if said.has("cpm", *_CHARGES) else [each for each in _MEASURES if said.has(each)] or measures
        yield measures, said


def _news(said: Meaning, own: Meaning) -> Mapping[str, str]:
    """The qualifiers in a note that a header lacks or contradicts, as the note words them."""
    values = zip(_QUALIFIERS, (said.days, said.scale, said.area_m), (own.days, own.scale, own.area_m), strict=True)
    differing = {role for role, new, old in values if new != old}
    return {word.role: word.written for word in said.words if word.role in differing}
