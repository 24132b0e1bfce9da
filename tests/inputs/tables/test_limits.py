"""A small file never takes much memory."""

import pyarrow as pa
import pytest

import planner
from planner.inputs.inspection import inspect
from planner.inputs.movement import batch_reader
from planner.inputs.tables import limits, parquet
from planner.inputs.tables.source import find_files
from planner.model.errors import InputError
from tests.inputs.files import CLEAN, movement, upload, vendor
from tests.inputs.tables.small_giants import GIANTS, LONG, ods, pings, repeated, xlsx


@pytest.mark.parametrize("name", GIANTS)
def test_a_small_giant_is_refused(name, monkeypatch):
    monkeypatch.setattr(limits, "READER_BYTES", 200_000_000)
    monkeypatch.setattr(limits, "MOST_CELLS", 12_000_000)
    kind, make = GIANTS[name]
    with pytest.raises(InputError, match="over the limit of") as refused:
        inspect([make()], kind)
    assert ("stray cell" in str(refused.value)) == name.startswith(("xlsx", "ods"))


def test_a_nearer_stray_cell_is_a_row_like_any_other():
    for file in (xlsx("E200003"), ods([(200_000, [(1, "")]), (1, [(4, ""), (1, "x")])])):
        read = vendor(file)
        assert list(read.panels.ids) == ["P1"]
        assert read.report.dropped == {"position is missing or unreadable": (200_003,)}


def test_a_long_text_that_is_not_used_does_no_harm():
    file = pings(50_000, {"device_note_id": repeated(LONG, 50_000)}, store_schema=False)
    assert movement(file).report.records == 50_000


def test_one_long_text_among_short_ones_is_read_in_whole_batches(monkeypatch):
    monkeypatch.setattr(parquet, "BATCH_BYTES", 1_000_000)
    tags = pa.array([None, *[["bar"]] * 19_998, [LONG]])
    table = parquet.open_parquet(find_files(pings(20_000, {"segments": tags}))[0], "trajectories")
    assert [len(batch.rows) for batch in table.batches(["segments"])] == [20_000]


@pytest.mark.parametrize("error", [MemoryError, pa.ArrowMemoryError])
def test_running_out_of_memory_is_a_message(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(batch_reader, "read_places", fail)
    for read in (planner.read_city, lambda file: inspect(file, "trajectories")):
        with pytest.raises(InputError, match="not enough free memory"):
            read(upload(CLEAN))


def test_a_damaged_footer_does_not_end_the_process():
    content = pings(2, {"segments": [["bar"], []]}, store_schema=False).content
    at = content.index(b"\x25\x02\x18\x07user_id")  # the schema says that the column is optional
    with pytest.raises(InputError, match="damaged"):
        movement(upload(content[: at + 1] + b"\0" + content[at + 2 :]))
