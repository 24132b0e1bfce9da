"""Trajectory files of any size to a prepared city folder."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from planner.exposure.density import CELL_M, cell_centres
from planner.inputs.city import open_files
from planner.inputs.matching.coordinates import Places, check_together
from planner.inputs.movement.feed import Feed
from planner.inputs.movement.people import gather_people, merged_traits
from planner.inputs.movement.trajectories import warn_of_repeats
from planner.inputs.options_by_kind import Files
from planner.inputs.read_options import NO_OPTIONS, Kind, ReadOptions
from planner.inputs.report import Report, Tally
from planner.model.arrays import Ints
from planner.model.data_days import DAY_S
from planner.model.doubts import Refusal
from planner.model.errors import InputError
from planner.model.places import Place
from planner.model.product import Product
from planner.model.settings import ExposureSettings
from planner.outputs.csv_files import products_csv
from planner.prepare.destination import commit, flush, new_data_folder
from planner.prepare.preparation import Preparation
from planner.prepare.shuffle import Run, Spilled, bucket_count, shares, spill
from planner.prepare.thin import Thinned, partitions, thin
from planner.prepare.workers import Workers
from planner.storage.city_folder import CAMPAIGN_PRODUCTS_FILE
from planner.storage.prepared_city import Index, piece_file, place_sets, write_arrays, write_tables

Progress = Callable[[float, str], None]
_FIRST_PASS, _BOTH_PASSES = 0.55, 0.95  # shares of the progress bar


@dataclass(frozen=True)
class Order:
    """What to prepare. `facts` are keys of city.toml, and `outline` is GeoJSON."""

    files: Files
    options: ReadOptions | Mapping[Kind, ReadOptions] = NO_OPTIONS
    radius_m: float = ExposureSettings.radius_m
    paths: bool = False
    products: Sequence[Product] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)
    outline: Mapping[str, Any] | None = None
    campaign_products: Sequence[Product] = ()
    places: Sequence[Place] = ()


class Prepared(NamedTuple):
    """`reports` begin with that of the trajectories. `people_near` have at least one of the `records_kept`."""

    reports: tuple[Report, ...]
    people: int
    people_near: int
    records_kept: int
    size_bytes: int


def prepare_city(order: Order, out: Path, workers: Workers, progress: Progress = lambda done, step: None) -> Prepared:
    """Memory grows with the number of people and of workers, and not with the number of records."""
    _check(order, out)
    with new_data_folder(out) as data:
        progress(0, "Opening the files")
        opened = open_files(order.files, order.options, limited=False)
        feed, vendor = opened.feed, opened.vendor
        assert vendor is not None
        sites = Places(vendor.panels.lat, vendor.panels.lon)
        _check_axes(feed.places, sites)
        other_reports = opened.other_reports()
        bare_panels = replace(vendor.panels, details={}, avails=None, stated_terms=None)  # they travel with every task
        places = tuple(dict.fromkeys(order.places))
        preparation = Preparation(
            data.absolute(), bare_panels, order.radius_m, order.paths, bucket_count(feed), place_sets(places)
        )
        workers.check_they_see([preparation.scratch, *_folders(order.files["trajectories"])])

        thinned, tally = _both_passes(feed, preparation, workers, progress)
        if not any(piece.records.any() for piece in thinned):
            if len(feed.places.lat):
                check_together(feed.places, sites)
            raise InputError(
                f"Nobody comes within {order.radius_m:g} m of any face. "
                "Use a larger radius, or check that the faces and the trajectories cover the same streets."
            )

        progress(_BOTH_PASSES, "Listing the people")
        ids = pa.concat_arrays([piece.ids for piece in thinned])
        people, person = gather_people(ids, merged_traits([piece.traits for piece in thinned]), opened.roster, tally)
        warn_of_repeats(sum(piece.repeats for piece in thinned), tally)
        reports = (feed.report(tally, people=len(ids)), *other_reports)
        index = _index(preparation, thinned, person)
        write_arrays(data / "index.npz", index)
        write_tables(data, people, vendor.panels, places, reports)

        facts = {"timezone": feed.timezone} | ({"currency": vendor.currency} if vendor.currency else {})
        beside = {"products.csv": products_csv(order.products)} if order.products else {}
        beside |= {"outline.geojson": json.dumps(order.outline).encode()} if order.outline else {}
        beside |= {CAMPAIGN_PRODUCTS_FILE: products_csv(order.campaign_products)} if order.campaign_products else {}
        # Version 1 does not read campaign products, such as those that an earlier city left in this folder.
        version = {"format_version": 2 if order.campaign_products else 1}  # the earliest that holds it all
        commit(data, {**facts, **order.facts, **version}, beside)
        size_bytes = sum(file.stat().st_size for file in data.iterdir())
    return Prepared(reports, len(people), int(np.count_nonzero(index.records)), int(index.records.sum()), size_bytes)


def _check(order: Order, out: Path) -> None:
    ExposureSettings(order.radius_m)
    if not (order.files.get("trajectories") and order.files.get("billboards")):
        raise InputError("Preparing keeps the records near faces. Give both --trajectories and --billboards.")
    if not 0 < (population := order.facts.get("population", 1)) < np.inf:
        raise InputError(f"The market population is {population:g}. It must be above 0.")
    for source in (source for sources in order.files.values() for source in sources):
        if isinstance(source, str | Path) and out.resolve().is_relative_to(Path(source).resolve()):
            raise InputError(f"{out} lies in {source}, and would be read as a part of it. Write somewhere else.")


def _check_axes(first_places: Places, sites: Places) -> None:
    """Mere distance is no fault yet: only each file's first rows are known, and a national feed may begin far away."""
    try:
        if len(first_places.lat):
            check_together(first_places, sites)
    except InputError as error:
        if isinstance(error, Refusal):
            raise


def _folders(sources: Sequence[object]) -> list[Path]:
    """One of the feed's files in each folder."""
    paths = [Path(source).absolute() for source in sources if isinstance(source, str | Path)]
    return list({path.parent: path for path in paths if path.is_file() or path.is_dir()}.values())


def _first_pass(feed: Feed, preparation: Preparation, workers: Workers, progress: Progress) -> list[Spilled]:
    """Strays show only in the whole feed, so the shares that hold any are spilled again, over their first files."""
    work = shares(feed, workers.cores)
    read = np.cumsum([share.size_bytes for share in work])
    progress(0, "Reading the feed")
    done: list[Spilled] = []
    rows = 0
    for number, spilled in enumerate(workers.run(spill, preparation, work)):
        done.append(spilled)
        rows += spilled.tally.rows_read
        progress(_FIRST_PASS * read[number] / read[-1], f"Reading the feed: {rows:,} rows")
    strays = feed.strays(spilled.census for spilled in done)
    if again := [share.without(strays) for share in work if done[share.number].census.holds(strays)]:
        progress(_FIRST_PASS, "Leaving out stray dates and positions")
        for share, spilled in zip(again, workers.run(spill, preparation, again), strict=True):
            done[share.number] = spilled
    return done


def _both_passes(
    feed: Feed, preparation: Preparation, workers: Workers, progress: Progress
) -> tuple[list[Thinned], Tally]:
    tally, records_by_bucket = Tally(), np.zeros(preparation.buckets, dtype=np.int64)
    runs: list[Run] = []
    for spilled in _first_pass(feed, preparation, workers, progress):
        runs += spilled.runs
        records_by_bucket += spilled.records_by_bucket
        tally.add(spilled.tally)
    feed.report(tally)  # refuses a feed with no records

    thinned: list[Thinned] = []
    pieces = partitions(runs, records_by_bucket)
    for piece in workers.run(thin, preparation, pieces):
        flush(piece_file(preparation.data, len(thinned)))  # now, while the workers go on
        thinned.append(piece)
        progress(_FIRST_PASS + (_BOTH_PASSES - _FIRST_PASS) * len(thinned) / len(pieces), "Finding passes near faces")
    return thinned, tally


def _index(preparation: Preparation, thinned: Sequence[Thinned], person: Ints) -> Index:
    keys = np.unique(np.concatenate([piece.cell_keys for piece in thinned]))
    span_s = min(piece.span_s[0] for piece in thinned), max(piece.span_s[1] for piece in thinned)
    first_day, last_day = (int(second // DAY_S) for second in span_s)
    records_by_day = np.zeros(last_day - first_day + 1, dtype=np.int64)
    for piece in thinned:
        later = int(piece.span_s[0] // DAY_S) - first_day
        records_by_day[later : later + len(piece.records_by_day)] += piece.records_by_day
    return Index(
        np.cumsum([0, *(len(piece.ids) for piece in thinned)]),
        person,
        np.concatenate([piece.records for piece in thinned]),
        np.concatenate([piece.cells for piece in thinned]),
        keys,
        *cell_centres(keys, preparation.panels),
        CELL_M,
        np.sum([piece.records_by_hour for piece in thinned], axis=0),
        span_s,
        preparation.radius_m,
        preparation.paths,
        any(piece.has_stays for piece in thinned),
        records_by_day,
        np.concatenate([piece.days_present for piece in thinned]),
        np.concatenate([piece.place_distances_m for piece in thinned], axis=1),
        np.concatenate([piece.returns for piece in thinned]),
    )
