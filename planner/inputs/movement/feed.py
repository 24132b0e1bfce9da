"""Trajectory files as a feed: every guess is settled once, and then any part can be read anywhere.

feed = open_feed(paths, options, panels)
for part in feed.parts():          # each can be pickled and sent to another process
    for visits in part.visits():   # arrays of a bounded size
        tally.add(visits.tally)
report = feed.report(tally, people)

The sum of every `visits.census` gives `feed.strays`. Parts that hold any are then read again, without them.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa

from planner.inputs.matching.columns import check_named
from planner.inputs.matching.coordinates import Places, check_on_land, share_near, zone_at
from planner.inputs.matching.matched_rows import each_that_fits, report_of
from planner.inputs.matching.opening import open_tables
from planner.inputs.movement.batch_reader import Part
from planner.inputs.movement.census import Census, Strays
from planner.inputs.movement.file_layout import TIME_FIELDS, Layout, find_layout
from planner.inputs.read_options import NO_OPTIONS, DateOrder, ReadOptions
from planner.inputs.report import Report, Tally
from planner.inputs.tables.source import Archive, Source
from planner.inputs.tables.table import Batch, Table, reading_only
from planner.inputs.values.dates import numeric_dates, settle_order
from planner.inputs.values.text import is_number, trimmed
from planner.model.doubts import Said, refusal
from planner.model.errors import listed
from planner.model.panels import Panels
from planner.model.words import counted

PART_BYTES = 1 << 27
_PLACES_A_FILE = 500
_CITY_M = 1_000_000


@dataclass(frozen=True)
class Feed:
    """`places` is a sample of valid positions from the start of each file, and `sites` are the panels'."""

    layouts: tuple[Layout, ...]
    timezone: str
    date_order: DateOrder | None
    order_given: bool
    warnings: tuple[Said, ...]
    places: Places = field(repr=False)
    sites: Places | None = field(repr=False)
    keep_strays: bool
    accepted: tuple[str, ...]

    def strays(self, censuses: Iterable[Census]) -> Strays:
        whole = Census()
        for census in censuses:
            whole.add(census)
        return Strays() if self.keep_strays else whole.strays(self.sites)

    def parts(self, size_bytes: int | None = PART_BYTES) -> list[Part]:
        """Row groups of Parquet and byte ranges of plain text, of about this size. Other files stay whole."""
        return [
            Part(layout, self.timezone, self.date_order, self.order_given, span)
            for layout in self.layouts
            for span in (layout.table.spans(size_bytes) if size_bytes else [None])
        ]

    def report(self, tally: Tally, people: int | None = None) -> Report:
        """From the sum of every batch's tally. A feed that gave no record at all is refused."""
        tables, first = [layout.table for layout in self.layouts], self.layouts[0]
        total = Tally(warnings=list(self.warnings))
        total.add(tally)
        total.require_records(tables[0].file.name if len(tables) == 1 else "the trajectories")
        columns = {field: header for layout in reversed(self.layouts) for field, header in layout.columns.items()}
        facts = {"people": people, "timezone": self.timezone, "date_order": self.date_order, "decimal": first.decimal}
        by_file = len(tables) > 1 and any(layout.named_by_file for layout in self.layouts)
        by_folder = any(f"/{columns.get('user_id')}=" in f"/{table.file.path}" for table in tables)
        if not (by_file or by_folder):
            return report_of("trajectories", tables, columns, total, self.accepted, **facts)
        files = (counted(len(tables), "file"),)  # their names are people's ids
        report = report_of("trajectories", tables, columns, total, self.accepted, files=files, **facts)
        return replace(report, sheets=report.sheets if report.sheet else ())


def open_feed(
    sources: Source | Sequence[Source],
    options: ReadOptions = NO_OPTIONS,
    panels: Panels | None = None,
    limited: bool = False,
) -> Feed:
    """Reads the start of each file, and more only while the order of day and month is in doubt.

    The time zone is the one given, or that of the panels, or that of the first rows.
    """
    tables, tally = open_tables(sources, "trajectories", options, limited), Tally()
    check_named("trajectories", tables, options)
    sites = Places(panels.lat, panels.lon) if panels else None

    def look(table: Table, number: int) -> tuple[Layout, Places, list[str]]:
        sample = table.sample()
        layout = find_layout(table, number, sample, options, tally, len(tables) == 1)
        lat, lon = layout.first_places(sample).valid()
        step = len(lat) // _PLACES_A_FILE + 1
        return layout, Places(lat[::step].copy(), lon[::step].copy()), _dates(layout, sample)

    found = each_that_fits(tables, look, tally)
    found = [found[number] for number in _one_city([each[:2] for each in found], sites, tally)]
    layouts = _with_file_people([replace(each[0], number=number) for number, each in enumerate(found)])
    places = Places(*np.concatenate([each[1] for each in found], axis=1))
    if not len(places.lat) and not options.timezone and not sites:
        places = _later_places(layouts)
    if not options.timezone and not sites and len(places.lat):
        tally.warn(*check_on_land(places, tables[0].file.name, "trajectories"))
    zone = options.timezone or (zone_at(sites or places) if sites or len(places.lat) else "UTC")

    def dates() -> Iterator[list[str]]:
        yield [text for each in found for text in each[2]]
        for layout, each in zip(layouts, found, strict=True):
            wanted = [header for field, header in layout.columns.items() if field in TIME_FIELDS]
            yield from (_dates(layout, batch) for batch in (layout.table.batches(wanted) if each[2] else ()))

    name = tables[0].file.name if len(tables) == 1 else "The data"
    order = options.date_order or settle_order(dates(), name, "trajectories")
    order_given = options.date_order is not None
    return Feed(
        tuple(layouts),
        zone,
        order,
        order_given,
        tuple(tally.warnings),
        places,
        sites,
        options.keep_strays,
        options.accepted,
    )


def _dates(layout: Layout, batch: Batch) -> list[str]:
    cells = [batch.columns[header] for field, header in layout.columns.items() if field in TIME_FIELDS]
    texts = [column for column in cells if not is_number(column) and not pa.types.is_temporal(column.type)]
    return [text for column in texts for text in numeric_dates(trimmed(column))]


def _later_places(layouts: Sequence[Layout]) -> Places:
    """For files whose first rows have no position."""
    batches = ((each, batch) for each in layouts for batch in each.table.batches(list(each.columns.values())))
    places = (layout.first_places(batch).valid() for layout, batch in batches)
    return next((each for each in places if len(each.lat)), Places(np.empty(0), np.empty(0)))


def _one_city(found: Sequence[tuple[Layout, Places]], sites: Places | None, tally: Tally) -> Sequence[int]:
    """Which files to read, where an archive has one for each of several cities, as the Foursquare download has."""
    every = range(len(found))
    of_people = all("user_id" in layout.columns and len(places.lat) for layout, places in found)
    if not (of_people and all(isinstance(each.table.file.source, Archive) and each.table.sheets for each, _ in found)):
        return every
    middles = Places(*np.array([places.middle() for _, places in found]).T).in_metres()
    if np.linalg.norm(middles - middles[0], axis=1).max() < _CITY_M:
        return every
    names = [PurePosixPath(layout.table.file.path).name for layout, _ in found]
    if sites and (near := [number for number in every if share_near(found[number][1], sites)]):
        if far := [names[number] for number in every if number not in near]:
            tally.warn(f"Left out, as far from every face: {listed(far)}.")
        return near
    fault = f"The archive holds files of different cities: {listed(names)}. Choose one."
    raise refusal(fault, *reading_only(names), kind="trajectories")


def _with_file_people(layouts: list[Layout]) -> list[Layout]:
    """A file's name is its person, unless folders are: GeoLife has `017/Trajectory/20081024020959.plt`."""
    files = [layout.table.file for layout in layouts if layout.named_by_file]
    folders = {file: re.sub(r"(?i)/trajectory$", "", PurePosixPath(file.path).parent.as_posix()) for file in files}
    names = {file: PurePosixPath(folder).name for file, folder in folders.items()}
    several = len(set(folders.values())) > 1
    dated = all(re.search(r"(19|20)\d\d-?[01]\d-?[0-3]\d", file.stem) for file in files)
    geolife = all(re.search(r"(?i)/trajectory/[^/]*$", file.path) for file in files)
    folders_are_days = all(re.search(r"(19|20)\d\d-?[01]\d|^day", name) for name in names.values())
    if not (geolife or (several and not folders_are_days and (dated or len({f.stem for f in files}) < len(files)))):
        names = {file: file.stem for file in files}
    elif len(set(names.values())) < len(set(folders.values())):
        names = folders
    return [replace(layout, person=names[layout.table.file]) if layout.named_by_file else layout for layout in layouts]
