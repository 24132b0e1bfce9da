"""Time and memory to read trajectories into a city, with 5,000 panels. The data is generated."""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from benchmarks.common import print_markdown
from planner.inputs.city import read_city
from planner.storage.city_folder import load_city

ROWS = 2_300_000
CLEAN = "CSV, ISO times in UTC"
ODD = "CSV, semicolons, decimal commas, `31.01.2025 08:00:00`"
PARQUET = "Parquet, typed columns"
CASES = ((CLEAN, ROWS // 10), (CLEAN, ROWS // 2), (CLEAN, ROWS), (CLEAN, ROWS * 2), (ODD, ROWS), (PARQUET, ROWS))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print_markdown(["File", "Rows", "MB", "Seconds", "CPU seconds", "Peak memory, MB"], _rows(Path(folder)))


def _rows(folder: Path) -> Iterator[list[str]]:
    for form, rows in CASES:
        _apart(_write, folder, form, rows)
        size_mb = (folder / "pings").stat().st_size / 1e6
        yield [form, f"{rows:,}", f"{size_mb:,.0f}", *_apart(_measure, folder)[1:]]
    records, *figures = _apart(_measure, None)
    yield ["The bundled `new-york`", records, "", *figures]


def _apart(work: Callable[..., Any], *arguments: object) -> Any:
    """In a process of its own, so that peak memory is that of the one job."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def _write(folder: Path, form: str, rows: int) -> None:
    draw = np.random.default_rng(0)

    def places(count: int) -> dict[str, Any]:
        return {"lat": draw.normal(40.75, 0.04, count).round(6), "lon": draw.normal(-73.98, 0.04, count).round(6)}

    csv.write_csv(pa.table({"billboard_id": range(5000), **places(5000), "rate": [900] * 5000}), folder / "panels")
    ids = pc.binary_join_element_wise("user", pa.array(draw.integers(0, rows // 100, rows)).cast(pa.string()), "-")
    start = pa.array(1_735_689_600 + np.sort(draw.integers(0, 90 * 86_400, rows)), pa.timestamp("s"))
    columns = {"user_id": ids, **places(rows), "start": start}
    if form == PARQUET:
        pq.write_table(pa.table(columns), folder / "pings")
        return
    if form == ODD:
        columns |= {key: pc.replace_substring(pa.array(columns[key]).cast(pa.string()), ".", ",") for key in places(0)}
    columns["start"] = pc.strftime(start, "%d.%m.%Y %H:%M:%S" if form == ODD else "%Y-%m-%dT%H:%M:%SZ")
    settings = csv.WriteOptions(delimiter=";" if form == ODD else ",", quoting_style="none")
    csv.write_csv(pa.table(columns), folder / "pings", settings)


def _measure(folder: Path | None) -> list[str]:
    wall, cpu = time.perf_counter(), time.process_time()
    loaded = read_city(folder / "pings", folder / "panels") if folder else load_city("new-york")
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    if any(report.dropped for report in loaded.reports):
        raise RuntimeError("Rows were dropped, so this was not a full reading.")
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return [f"{len(loaded.city.records):,}", f"{wall:.1f}", f"{cpu:.1f}", f"{peak_mb:,.0f}"]


if __name__ == "__main__":
    main()
