"""One set of options for several kinds of file, as the command line gives: each setting goes where it fits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.inputs.matching.columns import find_header, match_columns, recogniser
from planner.inputs.matching.coordinates import Places, likelier_swapped, read_places, share_near
from planner.inputs.matching.matched_rows import all_headers
from planner.inputs.matching.opening import open_tables
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.report import FIELDS
from planner.inputs.tables.source import Source
from planner.inputs.tables.table import Table
from planner.inputs.values.positions import lines
from planner.model.errors import InputError

Files = Mapping[Kind, Sequence[Source]]


def options_by_kind(files: Files, options: ReadOptions | Mapping[Kind, ReadOptions]) -> dict[Kind, ReadOptions]:
    """Options that are already given kind by kind are left as they are."""
    if not isinstance(options, ReadOptions):
        return {kind: options.get(kind, NO_OPTIONS) for kind in files}
    shared = dict.fromkeys(files, options)
    kinds = [kind for kind, sources in files.items() if sources]
    plain = replace(options, separator=None, sheet=None, header_row=None)
    if len(kinds) < 2 or (options == plain and not options.columns and not options.swap_axes):
        return shared

    tables = {kind: _opened(files[kind], kind, options) for kind in kinds}
    if options != plain:
        guessed = {kind: _opened(files[kind], kind, plain) for kind in kinds}
        misfits = [k for k in kinds if _fields_found(k, tables[k], options) < _fields_found(k, guessed[k], plain)]
        for kind in misfits if len(misfits) < len(kinds) else ():
            shared[kind], tables[kind] = plain, guessed[kind]

    def takers(field: str, header: str) -> list[Kind]:
        having = [kind for kind in kinds if field in FIELDS[kind]]
        return [kind for kind in having if find_header(header, all_headers(tables[kind]))] or having[:1] or kinds

    for kind in kinds:
        own = tuple((field, header) for field, header in options.columns if kind in takers(field, header))
        shared[kind] = replace(shared[kind], columns=own)

    if options.swap_axes and "billboards" in kinds:
        both: tuple[Kind, ...] = ("trajectories", "billboards")
        movement, panels = (_first_places(kind, tables[kind], shared[kind]) for kind in both)
        if max(share_near(movement.swapped(), panels), share_near(movement, panels.swapped())) > share_near(
            movement.swapped(), panels.swapped()
        ):
            swapped = likelier_swapped(movement, panels)
            shared |= {kind: replace(shared[kind], swap_axes=kind == swapped) for kind in both}
    return shared


def _opened(sources: Sequence[Source], kind: Kind, options: ReadOptions) -> list[Table]:
    """Nothing, if they cannot be opened so: the reading proper will say why."""
    try:
        return open_tables(sources, kind, options, limited=False)
    except InputError:
        return []


def _fields_found(kind: Kind, tables: Sequence[Table], options: ReadOptions) -> int:
    return recogniser(kind, options)(tables[0].headers) if tables else -1


def _first_places(kind: Kind, tables: Sequence[Table], options: ReadOptions) -> Places:
    for table in tables:
        sample = table.sample()
        columns, _ = match_columns(kind, table, sample, options)
        if "path" in columns:
            return Places(*lines(sample.columns[columns["path"]])[1:])
        if "point" in columns or {"lat", "lon"} <= set(columns):
            return read_places(sample.columns, columns)
    return Places(np.empty(0), np.empty(0))
