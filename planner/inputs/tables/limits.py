"""How much is read into memory at once. `planner prepare` streams, so only the limits on one document bind it."""

from typing import NoReturn

from planner.model.errors import InputError

MOST_BYTES = 2_000_000_000
MOST_ROWS = 20_000_000
MOST_FILES = 50_000
MOST_COLUMNS = 2_000
MOST_ROW_BYTES = 16_000_000
MOST_DOCUMENT_BYTES = 400_000_000
MOST_CELLS = 40_000_000

STREAM_IT = "Give a part of the data, or run planner prepare on the trajectories."
OUT_OF_MEMORY = f"There is not enough free memory for this data. Close other programs. {STREAM_IT}"
SAVE_AS_CSV = "Save the table as CSV or Parquet."


def refuse(what: str, most: int, unit: str, fix: str = STREAM_IT) -> NoReturn:
    limit = f"{most / 1e6:,g} MB" if unit == "bytes" else f"{most:,} {unit}"
    raise InputError(f"{what} is over the limit of {limit}. {fix}")
