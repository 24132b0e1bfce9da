"""How much is read into memory at once. `planner prepare` streams, so only the limits on one document bind it.

The fixed limits suit large files. A small file is also held to its own size, `stored`: beyond a floor, it may not
grow further than real data ever does.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from planner.model.errors import InputError

MOST_BYTES = 2_000_000_000
MOST_ROWS = 20_000_000
MOST_FILES = 50_000
MOST_COLUMNS = 2_000
MOST_ROW_BYTES = 16_000_000
MOST_DOCUMENT_BYTES = 400_000_000
MOST_CELLS = 40_000_000

MOST_GROWTH = 200  # bytes for each byte stored
MOST_VALUES_A_BYTE = 10
FREE_BYTES = 48_000_000
FREE_PARQUET_BYTES = 100_000_000
FREE_PROJECT_BYTES = 16_000_000
FREE_VALUES = 1_100_000  # more than the rows of a sheet, which a spreadsheet may export in full
FREE_CELLS = 5_000_000
READER_BYTES = 450_000_000

STREAM_IT = "Give a part of the data, or run planner prepare on the trajectories."
OUT_OF_MEMORY = f"There is not enough free memory for this data. Close other programs. {STREAM_IT}"
SAVE_AS_CSV = "Save the table as CSV or Parquet."
_REPEATS = "Unpack it first, or give the table as plain CSV. Or remove what is repeated or empty."


class OverLimit(InputError):
    """No setting would get these files read."""


def refuse(what: str, most: int, unit: str, fix: str = STREAM_IT) -> NoReturn:
    limit = f"{most / 1e6:,.4g} MB" if unit == "bytes" else f"{most:,} {unit}"
    raise OverLimit(f"{what} is over the limit of {limit}. {fix}")


def most_unpacked(stored: int, free: int = FREE_BYTES) -> int:
    return max(free, MOST_GROWTH * stored)


def check_growth(what: str, size: int, stored: int, fix: str = _REPEATS, free: int = FREE_BYTES) -> None:
    if size > (most := most_unpacked(stored, free)):
        refuse(f"{what}, unpacked,", most, "bytes", f"That is the most for {stored:,} bytes stored. {fix}")


def check_values(what: str, count: int, stored: int, fix: str = _REPEATS, unit: str = "values") -> None:
    if count > (most := max(FREE_CELLS if unit == "cells" else FREE_VALUES, MOST_VALUES_A_BYTE * stored)):
        refuse(what, most, unit, f"That is the most for {stored:,} bytes stored. {fix}")


def check_cells(what: str, count: int, stored: int, fix: str = SAVE_AS_CSV) -> None:
    """For a table that is held whole."""
    if count > MOST_CELLS:
        refuse(what, MOST_CELLS, "cells", fix)
    check_values(what, count, stored, fix, "cells")


def check_columns(what: str, count: int, fix: str = "Remove the columns that are not needed.") -> None:
    if count > MOST_COLUMNS:
        refuse(what, MOST_COLUMNS, "columns", fix)


@contextmanager
def within_memory() -> Iterator[None]:
    """Also a decorator."""
    try:
        yield
    except MemoryError:
        raise OverLimit(OUT_OF_MEMORY) from None
