"""The second pass: for some whole people, keep the records near panels and sum up the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.exposure.contacts import records_that_matter
from planner.exposure.density import cell_keys, hour_counts
from planner.inputs.movement.people import Traits, merged_traits
from planner.inputs.movement.trajectories import count_repeats
from planner.inputs.values.codes import coded
from planner.inputs.values.text import Column
from planner.kernel import kernel
from planner.model.arrays import Floats, Ints, Longs
from planner.model.data_days import DAY_S
from planner.model.head_count import returns_of
from planner.model.places import nearest
from planner.model.records import Records
from planner.prepare.preparation import Preparation
from planner.prepare.shuffle import Run, even_cuts, read_buckets
from planner.storage.prepared_city import Piece, piece_file, write_arrays

PIECE_RECORDS = 2_000_000


@dataclass(frozen=True)
class Partition:
    """The people of a range of buckets, who have `records` records in all."""

    number: int
    buckets: slice
    records: int
    runs: Sequence[Run] = field(repr=False)


class Thinned(NamedTuple):
    """What a piece holds. `records`, `cells` and `days_present` count them for each of `ids`.

    `records_by_day` begins on the first day of the piece's own span. `place_distances_m` has a row for each
    set of places. `returns` are as in HeadCount.
    """

    ids: Column
    records: Longs
    cells: Longs
    traits: Traits
    cell_keys: Longs
    records_by_hour: Longs
    span_s: tuple[float, float]
    repeats: int
    has_stays: bool
    records_by_day: Longs
    days_present: Ints
    place_distances_m: Floats
    returns: Longs


def partitions(runs: Sequence[Run], records_by_bucket: Longs) -> list[Partition]:
    """Small ones stay in the processor's cache, but each opens every run, so they grow with the feed."""
    size = int(np.clip(records_by_bucket.sum() // 128, PIECE_RECORDS // 8, PIECE_RECORDS))
    cuts = [cut for cut in even_cuts(records_by_bucket, size) if records_by_bucket[cut].any()]
    return [Partition(number, cut, int(records_by_bucket[cut].sum()), runs) for number, cut in enumerate(cuts)]


def thin(preparation: Preparation, partition: Partition) -> Thinned:
    ids, whole = _traces(preparation, partition)
    offsets = whole.offsets(len(ids))
    cell, keys = pd.factorize(cell_keys(whole.lat, whole.lon, preparation.panels))
    visited, cells = _each_once(cell, offsets, len(keys))

    matters = records_that_matter(whole, preparation.grid, preparation.paths)
    kept = np.flatnonzero(matters)
    start_s, end_s = whole.start_s[kept], whole.end_s[kept]
    stays = bool((end_s != start_s).any())
    follows = whole.follows[kept] & matters[kept - 1]
    piece = Piece(whole.lat[kept], whole.lon[kept], start_s, end_s if stays else end_s[:0], follows, visited, keys)
    with preparation.writing(piece_file(preparation.data, partition.number)) as draft:
        write_arrays(draft, piece)

    said = [
        {trait: read_buckets(preparation, f"{run.name}.{number}", partition.buckets)}
        for run in partition.runs
        for number, trait in enumerate(run.traits)
    ]
    records, by_hour = np.diff(np.searchsorted(kept, offsets)), hour_counts(whole.start_s)
    day = (whole.start_s / DAY_S).astype(np.int32)
    days = np.bincount(day - day.min()), day[offsets[1:] - 1] - day[offsets[:-1]] + 1
    traits, repeats = merged_traits(said), count_repeats(whole)
    extras = _least_distances_m(preparation, whole, offsets), returns_of(whole.person, day)
    return Thinned(ids, records, cells, traits, keys, by_hour, whole.span_s, repeats, stays, *days, *extras)


def _least_distances_m(preparation: Preparation, whole: Records, offsets: Longs) -> Floats:
    least = np.empty((len(preparation.place_sets), len(offsets) - 1))
    for row, places in enumerate(preparation.place_sets):
        least[row] = np.minimum.reduceat(nearest(places, whole.lat, whole.lon)[1], offsets[:-1])
    return least


def _traces(preparation: Preparation, partition: Partition) -> tuple[Column, Records]:
    """What `Records.ordered` gives, without a sort of all the records: the runs hold them person by person."""
    rows = [read_buckets(preparation, run.name, partition.buckets) for run in partition.runs]
    ids, stretches = coded(pa.concat_tables(each.select(["id"]) for each in rows)["id"].combine_chunks())
    lengths = np.concatenate([pc.list_value_length(each["trace"]).to_numpy() for each in rows])
    traces = [pa.Table.from_struct_array(pc.list_flatten(each["trace"])) for each in rows if len(each)]

    def column(name: str) -> Floats:
        chunks = [chunk for each in traces for chunk in each[name if name in each.column_names else "start_s"].chunks]
        return np.asarray(pa.concat_arrays(chunks))

    start_s = column("start_s")
    order, counts = _in_order(np.array(stretches), lengths, len(ids), start_s)
    start_s = start_s[order]
    end_s = column("end_s")[order] if any("end_s" in each.column_names for each in traces) else start_s
    person, follows = np.repeat(np.arange(len(counts), dtype=np.int32), counts), np.ones(len(order), dtype=bool)
    follows[np.cumsum(counts) - counts] = False
    return ids, Records(person, column("lat")[order], column("lon")[order], start_s, end_s, follows)


@kernel
def _in_order(person: Ints, lengths: Longs, people: int, start_s: Floats) -> tuple[Longs, Longs]:
    """The stable order by person and start, and each person's count. Records come in stretches of one person."""
    counts = np.zeros(people, np.int64)
    for stretch in range(len(person)):
        counts[person[stretch]] += lengths[stretch]
    order, filled = np.empty(len(start_s), np.int64), np.cumsum(counts) - counts
    record = 0
    for stretch in range(len(person)):
        for _ in range(lengths[stretch]):
            order[filled[person[stretch]]] = record
            filled[person[stretch]] += 1
            record += 1
    for who in range(people):
        own = order[filled[who] - counts[who] : filled[who]]
        if not _insertion_sort(own, start_s):
            ordered = own[np.argsort(start_s[own], kind="mergesort")]
            for at in range(len(own)):
                own[at] = ordered[at]
    return order, counts


@kernel
def _insertion_sort(order: Longs, start_s: Floats) -> bool:
    """The quickest way for a feed that is nearly in order of time, as most are. It gives up on one that is not."""
    moves = 0
    for at in range(1, len(order)):
        record, place = order[at], at
        while place and start_s[order[place - 1]] > start_s[record]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = record
        moves += at - place
        if moves > 32 * len(order):
            return False
    return True


@kernel
def _each_once(cell: Longs, offsets: Longs, cells: int) -> tuple[Ints, Longs]:
    """Each person's distinct cells, and how many they are."""
    visited, counts, last_visitor = (
        np.empty(len(cell), np.int32),
        np.zeros(len(offsets) - 1, np.int64),
        np.full(cells, -1),
    )
    filled = 0
    for who in range(len(counts)):
        first = filled
        for at in range(offsets[who], offsets[who + 1]):
            visited[filled] = cell[at]
            filled += last_visitor[cell[at]] != who
            last_visitor[cell[at]] = who
        counts[who] = filled - first
    return visited[:filled], counts
