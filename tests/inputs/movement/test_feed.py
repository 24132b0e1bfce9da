"""The same reader, part by part."""

import gzip
import pickle

import numpy as np
import pyarrow as pa
import pytest

from planner.inputs.movement.feed import open_feed
from planner.inputs.movement.people import gather_people, merged_traits
from planner.inputs.movement.trajectories import gather
from planner.inputs.read_options import ReadOptions
from planner.inputs.report import Tally
from planner.inputs.tables import delimited
from planner.inputs.values import text
from planner.model.errors import InputError
from planner.model.records import Records
from tests.inputs.files import parquet, zipped

N = np.arange(300)
COLUMNS = {
    "device_id": N % 17,
    "lat": np.where(N % 70 == 69, 99, 40.7 + N / 1e4),
    "lon": np.full(300, -73.9),
    "timestamp": 1_741_000_000 + N * 600,
    "age": N % 17 + 20,
}
CSV = (
    ",".join(COLUMNS) + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*COLUMNS.values(), strict=True))
).encode()


@pytest.mark.parametrize(
    ("content", "split"),
    [
        (CSV, True),
        (parquet(COLUMNS, row_group_size=40).content, True),
        (gzip.compress(CSV), False),
        (zipped({"a.csv": CSV}).content, False),
    ],
    ids=["csv", "parquet", "gzip", "zip"],
)
def test_pickled_parts_in_any_order_give_what_one_reading_gives(tmp_path, monkeypatch, content, split):
    (tmp_path / "feed").write_bytes(content)
    feed = open_feed(tmp_path / "feed")
    whole = gather(feed)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 700)
    parts = pickle.loads(pickle.dumps(feed.parts(2000)))
    assert (len(parts) > 2) == split
    batches, tally = [visits for part in reversed(parts) for visits in part.visits()], Tally()
    assert len(batches) > 5
    for visits in batches:
        tally.add(visits.tally)
    ids = pa.concat_arrays([visits.id_texts.take(visits.person) for visits in batches])
    people, person = gather_people(ids, merged_traits([visits.traits for visits in batches]), None, tally)
    arrays = (np.concatenate([getattr(visits, name) for visits in batches]) for name in ("lat", "lon", "start_s"))
    assert (Records.ordered(person, *arrays).digest, people.digest) == (whole.records.digest, whole.people.digest)
    assert feed.report(tally, 17) == whole.report
    assert whole.report.dropped_counts == {"position is out of range": 4}


@pytest.mark.parametrize("as_dictionary", [False, True])
def test_typed_columns_never_become_text(monkeypatch, as_dictionary):
    ids = pa.array(N % 17).cast(pa.string()).dictionary_encode() if as_dictionary else N % 17
    columns = {
        "uid": ids,
        "lat": 40.7 + N / 1e4,
        "lon": COLUMNS["lon"],
        "ts": COLUMNS["timestamp"].astype("datetime64[s]"),
    }
    [part] = open_feed(parquet(columns), ReadOptions("UTC")).parts()
    lengths, trim = [], text.pc.utf8_trim
    monkeypatch.setattr(text.pc, "utf8_trim", lambda cells, *rest: lengths.append(len(cells)) or trim(cells, *rest))
    [visits] = part.visits()
    assert lengths == [17] * as_dictionary
    assert (visits.start_s == COLUMNS["timestamp"]).all()
    assert visits.ids.type == (pa.string() if as_dictionary else pa.int64())


def test_a_file_damaged_past_its_start_is_named(tmp_path):
    content = bytearray(parquet(COLUMNS, row_group_size=100).content)
    content[len(content) // 2 : len(content) // 2 + 900] = b"\xff" * 900
    (tmp_path / "part-7.parquet").write_bytes(content)
    feed = open_feed(tmp_path)
    with pytest.raises(InputError, match=r"part-7\.parquet is damaged"):
        gather(feed)
