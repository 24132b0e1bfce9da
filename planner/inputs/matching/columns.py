"""The one column matcher: by the user's word, then by header, and for a file with no headers by content."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pyarrow as pa

from planner.inputs.fields import SPELLINGS
from planner.inputs.read_options import Kind, ReadOptions
from planner.inputs.report import FIELDS, Ambiguous
from planner.inputs.tables.heading import Recognise
from planner.inputs.tables.table import Batch, Table
from planner.inputs.values.positions import LINE, POINT, degrees
from planner.inputs.values.text import Column, is_opaque, mostly, trimmed
from planner.model.errors import listed, suggestion

_AMOUNT = r"^\D{0,4}\d[\d\s.,'%]*\D{0,4}$"
_DATE = r"\d[./-]\d\d?[./-]\d|\d \w{3,9},? \d|^1\d{9}(\d{3}){0,3}(\.\d+)?$"
_CLOCK = r"^\d\d?:\d\d"


class MissingColumn(Ambiguous):
    """A file lacks a column that its kind needs."""


def _is_point(cells: Column) -> bool:
    return is_opaque(cells.type) or (mostly(cells, POINT) and mostly(cells, r"(?i)point|\d\.\d"))


# What a column must look like, where its header alone could mean something else.
_LOOKS: dict[str, Callable[[Column], bool]] = {
    "point": _is_point,
    "end_point": _is_point,
    "path": lambda cells: mostly(cells, LINE),
    "demand": lambda cells: not mostly(cells, r"^\pL\D*($|=)"),
    "audience": lambda cells: not mostly(cells, _AMOUNT),
    "size": lambda cells: mostly(cells, r"\d"),
    "date": lambda cells: mostly(cells, r"\d\D+\d|\d{5}"),
    "period": lambda cells: mostly(cells, "(?i)day|daily|week|wk|month|year"),
    "category": lambda cells: not mostly(cells, r"^[\d.]+$|^[0-9a-f]{24}$"),
}
# Where two headers fit equally, the first will do for these. For the rest it would be a guess.
_FIRST_WILL_DO = ("name", "format", "facing", "point", "category", "duration", "currency")


@lru_cache(maxsize=4096)
def squashed(header: str) -> str:
    """`Latitude (°N)` as `latitude`."""
    plain = unicodedata.normalize("NFKD", header[:120].casefold()).replace("#", "no" if header[:1] != "#" else "")
    return re.sub(r"[\W_]", "", re.sub(r"(?<=.)[(\[].*[)\]]", "", plain))


@lru_cache(maxsize=4096)
def _ranks(kind: Kind, header: str) -> dict[str, int]:
    """The fields that a header may be, each with how loosely it fits."""
    ranks, word = {}, squashed(header)
    for field, patterns in SPELLINGS[kind].items():
        fits = (rank for rank, pattern in enumerate((squashed(field), *patterns)) if re.fullmatch(pattern, word))
        if (rank := next(fits, None)) is not None:
            ranks[field] = rank
    return ranks


def named_columns(kind: Kind, options: ReadOptions) -> dict[str, str]:
    """The user's choices that bear on this kind of file."""
    named = {}
    for name, header in sorted(options.columns, key=lambda pair: "." in pair[0]):
        prefix, _, field = name.rpartition(".")
        known = [each for owner, fields in FIELDS.items() if prefix in ("", owner) for each in fields]
        if field not in known:
            advice = suggestion(field, known or FIELDS[kind])
            raise Ambiguous(f"--column names the field '{name}', which does not exist. {advice}", "columns", kind)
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
        return len(fields) + sum(find_header(header, cells) is not None for header in named if header)

    return recognise


def check_named(kind: Kind, tables: Sequence[Table], options: ReadOptions) -> None:
    """A header that the user names must be in at least one of the files."""
    for field, header in named_columns(kind, options).items():
        if header and not any(find_header(header, table.headers) for table in tables):
            advice = suggestion(header, tables[0].headers)
            message = f"{tables[0].file.name} has no column '{header}' for --column {field}. {advice}"
            raise Ambiguous(message, "columns", kind)


def match_columns(
    kind: Kind, table: Table, sample: Batch, options: ReadOptions, barred: Callable[[str, str], bool] | None = None
) -> tuple[dict[str, str], list[str]]:
    """Each field's header, and warnings. `barred(field, header)` rules out a guess."""
    named = named_columns(kind, options)
    columns = {field: found for field, header in named.items() if (found := find_header(header, table.headers))}
    closed = {field for field, header in named.items() if not header}
    if not {"lat", "lon", "point", "path"} & set(named):
        columns |= table.known
    if {"point", "path"} & set(columns):
        closed |= {"lat", "lon", "point", "path"}

    fits: dict[tuple[int, int, str], list[str]] = {}
    for header in table.headers:
        for field, rank in _ranks(kind, header).items():
            fits.setdefault((rank, FIELDS[kind].index(field), field), []).append(header)
    for (rank, _, field), headers in sorted(fits.items()):
        if field in columns or field in closed:
            continue
        free = [h for h in headers if h not in columns.values() and not (barred and barred(field, h))]
        if field in _LOOKS and len(sample.rows) and (rank or field in ("point", "path", "date")):
            free = [header for header in free if _LOOKS[field](sample.columns[header])]
        rivals = [header for header in free[1:] if not sample.columns[header].equals(sample.columns[free[0]])]
        if rivals and field not in _FIRST_WILL_DO:
            raise Ambiguous(
                f"{table.file.name} has more than one column that could be {field}: {listed([free[0], *rivals])}. "
                f'Choose one, as in --column "{field}={free[0]}".',
                "columns",
                kind,
            )
        if free:
            columns[field] = free[0]

    warnings = []
    if table.header_row == 0:
        free_cells = {header: cells for header, cells in sample.columns.items() if header not in columns.values()}
        guessed = {f: h for f, h in _by_content(kind, free_cells, columns).items() if f not in {*columns, *closed}}
        columns |= guessed
        if guessed and len(table.headers) > 1:
            taken = ", ".join(f"{field} is {header}" for field, header in guessed.items())
            warnings.append(f"There are no headers, so {taken}. --column corrects this, or names other columns.")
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
        free = [
            header
            for header in free
            if header not in like(r"[.,]\d|^$") and (header == "column 1" or header not in like("^[01]$"))
        ]
        free.sort(key=lambda header: len(cells[header]) > 2 and numbers_the_rows(cells[header]))
    found |= zip(FIELDS[kind][:1], free, strict=False)
    return {field: header for field, header in found.items() if field in FIELDS[kind]}


def require(kind: Kind, table: Table, columns: Mapping[str, str], *fields: str, otherwise: str = "") -> None:
    if missing := [field for field in fields if field not in columns]:
        found = f"Its columns are: {listed(table.headers, 20)}" if table.header_row != 0 else "It has no headers"
        if len(table.headers) == 1 and table.separator:
            found = "It reads as one column, so check its separator (--separator) and its quotation marks"
        example = f"{missing[0]}=HEADER" if table.header_row != 0 else f'"{missing[0]}=column 2"'
        raise MissingColumn(
            f"{table.file.name} has no column for {' or '.join(missing)}, which a {kind} file needs. {found}. "
            f"Add it, or name it with --column {example}{otherwise}.",
            "columns",
            kind,
        )


def numbers_the_rows(cells: Column) -> bool:
    """Whether a column counts up or down, with no number twice."""
    try:
        steps = np.diff(trimmed(cells).cast(pa.int64()).to_numpy())
    except pa.ArrowInvalid:
        return False
    return bool((steps > 0).all() or (steps < 0).all())
