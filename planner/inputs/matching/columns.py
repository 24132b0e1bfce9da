"""The one column matcher: by the user's word, then by header, and for a file with no headers by content."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache

import numpy as np
import pyarrow as pa

from planner.inputs.fields import ONLY_IF_NAMED, SPELLINGS, TERM_FIELDS
from planner.inputs.matching import looks
from planner.inputs.matching.header_words import readings, squashed
from planner.inputs.matching.meaning import meaning_of
from planner.inputs.matching.wording import restatements
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import FIELDS, choosing_column, naming_column
from planner.inputs.tables.heading import Recognise
from planner.inputs.tables.table import Batch, Table
from planner.inputs.values.positions import degrees
from planner.inputs.values.text import Column, mostly, trimmed
from planner.model.doubts import Answer, Doubt, Refusal, Said, hint, refusal
from planner.model.errors import listed, suggestion

_DATE = r"\d[./-]\d\d?[./-]\d|\d \w{3,9},? \d|^1\d{9}(\d{3}){0,3}(\.\d+)?$"
_CLOCK = r"^\d\d?:\d\d"


class MissingColumn(Refusal):
    """A file lacks a column that its kind needs."""


# Where two headers fit equally, the first will do for these. For the rest it would be a guess.
_FIRST_WILL_DO: tuple[str, ...] = (
    "name",
    "format",
    "facing",
    "point",
    "category",
    "duration",
    "currency",
    "vendor",
    "status",
    "cycles",
)
_FIRST_WILL_DO += ("discount", "selected", "dec", "aadt", "footfall")
_CHOSEN_LATER = ("rate", "impressions", "reach", "frequency")  # by the reader of billboards, which weighs their words
# Where two headers fit these only by their words, the file is read without either.
_NOT_WORTH_ASKING = ("size", "width", "height", "probability", "radius", "loop_share", "interests", "weight")
# These fields are known by a header's other words, whatever period, scale, unit or currency it adds.
_QUALIFIED = ("demand", "budget", "production", "installation")
_QUALIFIERS = ("period", "scale", "area", "currency", "views", "once", "effective")
_MEASURES = ("budget", "trp", "reach", "wanted", "production", "installation")
_LOOSE = 100  # the least rank of a header that fits only by its words
_EXACT_PAIR = r"\d\.\d{3,}\W{1,4}\d+\.\d{3,}"


@cache
def _patterns(kind: Kind) -> list[tuple[str, int, re.Pattern[str]]]:
    """Each field's patterns, with their ranks."""
    return [
        (field, rank, re.compile(pattern))
        for field, patterns in SPELLINGS[kind].items()
        if (kind, field) not in ONLY_IF_NAMED
        for rank, pattern in enumerate((squashed(field), *patterns))
    ]


@cache
def _whole_words(kind: Kind) -> re.Pattern[str]:
    """Any of the patterns that spell out a whole header. Most text fits none, which this shows in one step."""
    return re.compile("|".join(each.pattern for _, _, each in _patterns(kind) if ".*" not in each.pattern))


@lru_cache(maxsize=4096)
def _ranks(kind: Kind, header: str) -> dict[str, int]:
    """The fields that a header may be, each with how loosely it fits."""
    ranks: dict[str, int] = {}
    word = squashed(header)
    for field, rank, pattern in _patterns(kind):
        if pattern.fullmatch(word):
            ranks.setdefault(field, rank)
    if reading := next(filter(_whole_words(kind).fullmatch, readings(header)), None):
        for field, rank, pattern in _patterns(kind):
            if ".*" not in pattern.pattern and pattern.fullmatch(reading):
                ranks.setdefault(field, _LOOSE + rank)
    if (bare := _without_qualifiers(header)) and bare != header:
        for field, rank in _ranks(kind, bare).items():
            if field in _QUALIFIED:
                ranks.setdefault(field, _LOOSE + rank)
    return ranks


def _without_qualifiers(header: str) -> str:
    """`Budget in lakhs` as `budget`. Empty if the header names none of the fields that are found so."""
    meaning = meaning_of(header)
    if not meaning.has(*_MEASURES) or not meaning.has(*_QUALIFIERS):
        return ""
    return " ".join(word.english for word in meaning.outside((*_QUALIFIERS, "plain")))


def _ranks_by_wording(kind: Kind, wording: str) -> dict[str, int]:
    """By all its words, or else by those outside its brackets."""
    return (_ranks(kind, re.sub(r"[()]", " ", wording)) or _ranks(kind, wording)) if wording else {}


def strictly_fits(kind: Kind, field: str, header: str) -> bool:
    """Whether a header is one of a field's own spellings."""
    return _ranks(kind, header).get(field, _LOOSE) < _LOOSE


def spelling_rank(kind: Kind, field: str, header: str) -> int | None:
    """0 for the field's own name, then by its patterns, and then by a header's words. None if it does not fit."""
    return _ranks(kind, header).get(field)


def describing(kind: Kind, headers: Sequence[str], columns: Mapping[str, str]) -> list[str]:
    """The headers that may be attributes of people.

    One that gives interests only by its words, as `Categoría` does, is among them: stored audience rules may name it.
    """
    guessed = [f for f in ("interests", "category") if f in columns and _ranks(kind, columns[f]).get(f, 0) >= _LOOSE]
    taken = {header for field, header in columns.items() if field not in guessed}
    return [header for header in headers if header not in taken]


def named_columns(kind: Kind, options: ReadOptions) -> dict[str, str]:
    """The user's choices that bear on this kind of file."""
    named = {}
    for name, header in sorted(options.columns, key=lambda pair: "." in pair[0]):
        prefix, _, field = name.rpartition(".")
        known = [each for owner, fields in FIELDS.items() if prefix in ("", owner) for each in fields]
        if field not in known:
            advice = suggestion(field, known or FIELDS[kind])
            raise refusal(f"A column is named for the field '{name}', which does not exist. {advice}", kind=kind)
        if prefix in ("", kind) and field in FIELDS[kind]:
            named[field] = header
    return named


def find_header(wanted: str, headers: Sequence[str]) -> str | None:
    alike = (header for header in headers if header.casefold() == " ".join(wanted.casefold().split()))
    return wanted if wanted in headers else next(alike, None)


def recogniser(kind: Kind, options: ReadOptions) -> Recognise:
    named = list(named_columns(kind, options).values())

    def recognise(cells: Sequence[str]) -> int:
        fields = {min(ranks, key=ranks.__getitem__) for cell in cells if cell and (ranks := _ranks(kind, cell[:120]))}
        fields -= set(TERM_FIELDS)  # words such as Available and Sold stand in cells too
        return len(fields) + sum(find_header(header, cells) is not None for header in named if header)

    return recognise


def check_named(kind: Kind, tables: Sequence[Table], options: ReadOptions) -> None:
    """A header that the user names must be in at least one of the files."""
    for field, header in named_columns(kind, options).items():
        if header and not any(find_header(header, table.headers) for table in tables):
            advice = suggestion(header, tables[0].headers)
            raise refusal(f"{tables[0].file.name} has no column '{header}' to be the {field}. {advice}", kind=kind)


def match_columns(
    kind: Kind,
    table: Table,
    sample: Batch,
    options: ReadOptions,
    barred: Callable[[str, str], bool] | None = None,
    wording: Mapping[str, str] | None = None,
    ties: dict[str, Doubt] | None = None,
) -> tuple[dict[str, str], list[Said]]:
    """Each field's header, and warnings. `barred(field, header)` rules out a guess.

    `wording` has all that the file says of some columns. Where columns tie, the first is taken and the question is put
    in `ties` under its field. Without that, the questions are raised.
    """
    named = named_columns(kind, options)
    columns = {field: found for field, header in named.items() if (found := find_header(header, table.headers))}
    closed = {field for field, header in named.items() if not header}
    if not {"lat", "lon", "point", "path"} & set(named):
        columns |= table.known
    if {"point", "path"} & set(columns):
        closed |= {"lat", "lon", "point", "path"}

    warnings, questions, restated = list[Said](), {} if ties is None else ties, restatements(table, options)
    fits: dict[tuple[int, int, str], list[str]] = {}
    for header in table.headers:
        own = {} if header in restated else _ranks(kind, header)
        for field, rank in (_ranks_by_wording(kind, (wording or {}).get(header, "")) | own).items():
            fits.setdefault((rank, FIELDS[kind].index(field), field), []).append(header)
    for (rank, _, field), headers in sorted(fits.items()):
        if field in columns or field in closed:
            continue
        free = [h for h in headers if h not in columns.values() and not (barred and barred(field, h))]
        if len(sample.rows):
            free = [header for header in free if looks.fits(field, header, sample.columns[header], rank >= _LOOSE)]
        if field in ("lat", "lon") and len(free) > 1:  # a map's export may hold both degrees and its own grid
            free = [header for header in free if looks.is_degrees(sample.columns[header])] or free
        rivals = [header for header in free[1:] if not sample.columns[header].equals(sample.columns[free[0]])]
        choices = tuple(naming_column(f"It is '{header}'", field, header) for header in free[:1] + rivals)
        if rivals and rank >= _LOOSE and field in _NOT_WORTH_ASKING:
            closed.add(field)
            text = f"More than one column could be {field}, so none was used: {listed([free[0], *rivals])}."
            warnings.append(Doubt(text, choices))
            continue
        if rivals and field not in _FIRST_WILL_DO + _CHOSEN_LATER:
            text = f"{table.file.name} has more than one column that could be {field}: {listed([free[0], *rivals])}."
            questions[field] = Doubt(text, choices, kind, column=free[0])
        if free:
            columns[field] = free[0]
    if questions and ties is None:
        raise Refusal(*questions.values())

    if table.header_row == 0:
        free_cells = {header: cells for header, cells in sample.columns.items() if header not in columns.values()}
        guessed = {f: h for f, h in _by_content(kind, free_cells, columns).items() if f not in {*columns, *closed}}
        columns |= guessed
        if guessed and len(table.headers) > 1:
            taken = ", ".join(f"{field} is {header}" for field, header in guessed.items())
            warnings.append(
                hint(f"There are no headers, so {taken}.", Answer("Name others", "columns", blank="FIELD=HEADER"))
            )
    if "lat" in columns and columns["lat"] == columns.get("lon"):
        columns["point"] = columns.pop("lat")
        del columns["lon"]
    if "point" in FIELDS[kind] and not {"lat", "lon", "point", "path"} & {*columns, *closed}:
        others = {header: cells for header, cells in sample.columns.items() if header not in columns.values()}
        pairs = [header for header, cells in others.items() if mostly(cells, _EXACT_PAIR) and looks.is_point(cells)]
        if len(pairs) == 1:
            columns["point"] = pairs[0]
            warnings.append(hint(f"Positions are taken from '{pairs[0]}'.", naming_column("Name another", "point")))
    if {"lat", "lon"} <= set(columns):
        columns = {field: header for field, header in columns.items() if field not in ("point", "path")}
    return {field: columns[field] for field in FIELDS[kind] if field in columns}, warnings


def _by_content(kind: Kind, cells: Mapping[str, Column], named: Mapping[str, str]) -> dict[str, str]:
    def like(pattern: str) -> list[str]:
        return [header for header, column in cells.items() if mostly(column, pattern)]

    if kind in ("plan", "products"):
        fields = FIELDS[kind][: 1 if kind == "plan" else 2]
        return dict(zip(fields, filled, strict=True)) if len(filled := like(".")) == len(fields) else {}
    found = dict(zip(["interests"], like(r"\|"), strict=False))
    if kind != "people":
        axes = like(r"^-?\d{1,3}[.,]\d{3,}$")
        axes = axes if len(axes) > 1 else like(r"^-?\d{1,3}[.,]\d+$")
        if len(axes) > 1 and not {"lat", "lon"} & set(named):
            # Latitude is taken to come first, unless that would put the data beyond the lands where people live.
            first, second = (float(np.nanmedian(degrees(cells[header]))) for header in axes[:2])
            found["lat"], found["lon"] = axes[1::-1] if -56 < second < 72 and not -56 < first < 72 else axes[:2]
        found |= zip(["point"], like(r"(?i)^point"), strict=False)
    if kind == "trajectories":
        dates, clocks = like(_DATE), like(_CLOCK)
        found |= zip(("start", "end"), clocks or dates, strict=False)
        found |= zip(("date", "end_date"), dates if clocks else (), strict=False)
    free = [header for header in cells if header not in found.values()]
    if kind == "trajectories":  # neither a measure nor a flag, and a row number only if there is nothing else
        no_ids = {*like(r"[.,]\d|^$"), *(set(like("^[01]$")) - {"column 1"})}
        free = [header for header in free if header not in no_ids]
        free.sort(key=lambda header: len(cells[header]) > 2 and numbers_the_rows(cells[header]))
    found |= zip(FIELDS[kind][:1], free, strict=False)
    return {field: header for field, header in found.items() if field in FIELDS[kind]}


def require(
    kind: Kind, table: Table, columns: Mapping[str, str], *fields: str, otherwise: Answer | None = None
) -> None:
    if missing := [field for field in fields if field not in columns]:
        found = f"Its columns are: {listed(table.headers, 20)}" if table.header_row != 0 else "It has no headers"
        answers = [choosing_column(f"Name the column of {field}", field, table.headers) for field in missing]
        if len(table.headers) == 1 and table.separator:
            found = "It reads as one column, so check its separator and its quotation marks"
            answers = [Answer("Name the separator", "separator", blank="MARK")]
        text = f"{table.file.name} has no column for {' or '.join(missing)}, which a {kind} file needs. {found}."
        raise MissingColumn(Doubt(text, (*answers, *filter(None, [otherwise])), kind))


def numbers_the_rows(cells: Column) -> bool:
    """Whether a column counts up or down, with no number twice."""
    try:
        steps = np.diff(trimmed(cells).cast(pa.int64()).to_numpy())
    except pa.ArrowInvalid:
        return False
    return bool((steps > 0).all() or (steps < 0).all())
