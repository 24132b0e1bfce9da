"""The first pass, which brings each person's records together through the disk.

A task reads some parts of the feed and writes *runs*: Arrow files of a bounded size, with a batch for each *bucket*, a
hash of the person's id. The second pass reads a few buckets from every run, and so holds whole people.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from planner.inputs.movement.batch_reader import Part, Visits
from planner.inputs.movement.census import Census, Strays
from planner.inputs.movement.feed import Feed
from planner.inputs.movement.people import merged_traits
from planner.inputs.report import Tally
from planner.inputs.values.codes import hashes
from planner.inputs.values.text import Column
from planner.kernel import kernel
from planner.model.arrays import Ints, Longs
from planner.prepare.preparation import Preparation

BUCKET_BYTES = 1 << 24
RUN_RECORDS = 1_500_000
TASK_BYTES = 1 << 26
TRACE = ("lat", "lon", "start_s", "end_s")


@dataclass(frozen=True)
class Share:
    """One task's parts of the feed. Its repr leaves them out, since a file may be named after a person."""

    number: int
    size_bytes: int
    parts: Sequence[Part] = field(repr=False)

    def without(self, strays: Strays) -> "Share":
        return replace(self, parts=[replace(part, strays=strays) for part in self.parts])


class Run(NamedTuple):
    """The file `name` has a row for each id in each batch. The file `name.N` holds what is said of `traits[N]`."""

    name: str
    traits: tuple[str, ...]


class Spilled(NamedTuple):
    runs: list[Run]
    records_by_bucket: Longs
    tally: Tally
    census: Census


def bucket_count(feed: Feed) -> int:
    """Few enough for long reads, and enough that one is small even if the feed is packed into a few bytes a record."""
    return int(np.clip(_size_bytes(feed) // BUCKET_BYTES, 64, np.iinfo(np.uint16).max))


def _size_bytes(feed: Feed) -> int:
    return sum(layout.table.file.size for layout in feed.layouts)


def shares(feed: Feed, cores: int) -> list[Share]:
    """In the order of the files. Large ones are split where they can be, and small ones go together."""
    size_bytes = min(TASK_BYTES, max(_size_bytes(feed) // (4 * cores), TASK_BYTES // 16))
    parts = feed.parts(size_bytes)
    siblings = Counter(part.layout.number for part in parts)
    sizes = np.array([part.layout.table.file.size // siblings[part.layout.number] for part in parts])
    cuts = even_cuts(sizes, size_bytes)
    return [Share(number, int(sizes[cut].sum()), parts[cut]) for number, cut in enumerate(cuts)]


def even_cuts(sizes: Longs, size: int) -> list[slice]:
    """Consecutive items in groups of about this size."""
    starts = np.unique((np.cumsum(sizes) - sizes) // size, return_index=True)[1].tolist()
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(sizes)], strict=False)]


def spill(preparation: Preparation, share: Share) -> Spilled:
    spilled = Spilled([], np.zeros(preparation.buckets, dtype=np.int64), Tally(), Census())
    for batches in _runs_of(share, spilled):
        name, traits = f"{share.number}-{len(spilled.runs)}", merged_traits([visits.traits for visits in batches])
        ids = pa.concat_arrays([visits.id_texts for visits in batches])
        order, cuts = _by_bucket(ids, preparation.buckets)
        traces = _traces(batches, order)
        batches.clear()
        _write(preparation, name, {"id": ids.take(order), "trace": traces}, cuts)
        spilled.records_by_bucket[:] += np.diff(traces.offsets.to_numpy()[cuts])
        for number, table in enumerate(traits.values()):
            said = {column: table[column].combine_chunks() for column in table.column_names}
            order, cuts = _by_bucket(said["id"], preparation.buckets)
            _write(preparation, f"{name}.{number}", {column: cells.take(order) for column, cells in said.items()}, cuts)
        spilled.runs.append(Run(name, tuple(traits)))
    return spilled


def read_buckets(preparation: Preparation, name: str, wanted: slice) -> Column:
    """A table of those rows of a spilled file. It is read and not mapped, which would take in much of the rest."""
    with pa.OSFile(str(preparation.scratch / name)) as source:
        file = pa.ipc.open_file(source, options=pa.ipc.IpcReadOptions(use_threads=False))
        return pa.Table.from_batches(map(file.get_batch, range(wanted.start, wanted.stop)))


def _runs_of(share: Share, spilled: Spilled) -> Iterator[list[Visits]]:
    batches: list[Visits] = []
    held = 0
    for part in share.parts:
        for visits in part.visits():
            spilled.tally.add(visits.tally)
            spilled.census.add(visits.census)
            if len(visits.person):
                batches.append(visits)
                held += len(visits.person)
            if held >= RUN_RECORDS:
                yield batches
                batches, held = [], 0
    if batches:
        yield batches


def _by_bucket(ids: Column, buckets: int) -> tuple[Longs, Longs]:
    """A stable order of the ids, and where each bucket begins in it. Ids are text here, whatever their file held."""
    bucket = ((hashes(ids) >> 32 & 0xFFFFFFFF) * buckets >> 32).astype(np.uint16)
    return np.argsort(bucket, kind="stable"), np.append(0, np.cumsum(np.bincount(bucket, minlength=buckets)))


def _traces(batches: Sequence[Visits], order: Longs) -> Column:
    """For each id of each batch, in this order, a list of its records in the order of the file."""
    firsts = np.cumsum([len(visits.ids) for visits in batches])[:-1]
    counts = np.concatenate([np.bincount(visits.person, minlength=len(visits.ids)) for visits in batches])
    offsets = np.append(0, np.cumsum(counts[order]))
    starts = np.empty(len(order), dtype=np.int64)
    starts[order] = offsets[:-1]

    stays = any((visits.end_s != visits.start_s).any() for visits in batches)
    trace = {name: np.empty(offsets[-1]) for name in TRACE[: 3 + stays]}
    for visits, own_starts in zip(batches, np.split(starts, firsts), strict=True):
        to = _dealt(visits.person, own_starts)
        for name, column in trace.items():
            column[to] = getattr(visits, name)
    return pa.LargeListArray.from_arrays(offsets, pa.StructArray.from_arrays(list(trace.values()), list(trace)))


def _write(preparation: Preparation, name: str, columns: Mapping[str, Column], cuts: Longs) -> None:
    rows = pa.record_batch(columns)
    with (
        preparation.writing(preparation.scratch / name) as draft,
        pa.output_stream(draft, compression=None, buffer_size=1 << 18) as stream,
        pa.ipc.new_file(stream, rows.schema) as writer,
    ):
        for low, high in pairwise(cuts.tolist()):
            writer.write_batch(rows[low:high])


@kernel
def _dealt(person: Ints, starts: Longs) -> Longs:
    """Each record's place, when each person's records follow one another from their start."""
    to, following = np.empty(len(person), np.int64), starts.copy()
    for at in range(len(person)):
        to[at] = following[person[at]]
        following[person[at]] += 1
    return to
