"""`planner prepare` on simulated feeds: time and memory by size, DuckDB on the same work, and plans on the result."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
import pyarrow.parquet as pq

from benchmarks import feed_peer
from benchmarks.common import median_seconds, print_markdown
from benchmarks.feed_data import simulate
from planner.exposure.build import build_exposure
from planner.inputs.options_by_kind import Files
from planner.model.exposure import Exposure
from planner.model.settings import ExposureSettings
from planner.prepare.run import Order, prepare_city
from planner.prepare.workers import start_workers
from planner.storage.city_folder import load_city

RADIUS_M = 100.0
TIME_LIMIT_S = 60
TABLES = ("sizes", "peer", "plans")


class Ran(NamedTuple):
    printed: Any
    seconds: float
    cpu_s: float
    peak_gb: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the feeds and cities here; 100 million pings need 14 GB")
    parser.add_argument("--millions", type=int, nargs="+", default=[10, 20, 100], help="sizes, in millions of pings")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES, help="plans needs the cities of sizes")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as passing:
        feeds = {millions: (given.folder or Path(passing)) / f"{millions}-million" for millions in given.millions}
        for millions, feed in feeds.items():
            simulate(feed, millions * 1_000_000)
        if "sizes" in given.tables:
            times = "Seconds", "Seconds a million", "CPU seconds"
            print_markdown(["Million pings", "Run", *times, "Peak GB", "Kept", "City GB"], _sizes(feeds))
        if "peer" in given.tables and find_spec("duckdb"):
            print()
            times = "Planner, seconds", "DuckDB, seconds", "DuckDB ÷ planner"
            print_markdown([f"Result, from {min(feeds)} million pings", *times], _against_duckdb(feeds[min(feeds)]))
        elif "peer" in given.tables:
            print("\nDuckDB is absent, so it is not compared. Install benchmarks/requirements.txt.")
        if "plans" in given.tables:
            print()
            steps = "Open, s", "Exposure, s", "Solve, s", "Whole command, s"
            print_markdown(
                ["Solver", *steps, "Peak GB", "Met", "Cost", "Lower bound"], _plans(feeds[max(feeds)] / "city")
            )


def _files(feed: Path) -> Files:
    return {
        "trajectories": [feed / "pings"],
        "billboards": [feed / "billboards.csv"],
        "people": [feed / "people.parquet"],
    }


def _sizes(feeds: dict[int, Path]) -> Iterator[tuple[object, ...]]:
    def prepare(feed: Path, out: Path, flags: str) -> Ran:
        files = [word for kind, [file] in _files(feed).items() for word in (f"--{kind}", file)]
        return _command("prepare", *files, "--products", feed / "products.csv", "--out", out, *flags.split())

    smallest, largest = min(feeds), max(feeds)
    runs = [*((millions, "") for millions in feeds), (smallest, "--paths"), (largest, "--dask local")]
    with tempfile.TemporaryDirectory(dir=feeds[smallest]) as passing:
        prepare(feeds[smallest], Path(passing), "--paths")  # compiles the kernels
        for millions, flags in runs:
            ran = prepare(feeds[millions], Path(passing) if flags else feeds[millions] / "city", flags)
            times = f"{ran.seconds:.1f}", f"{ran.seconds / millions:.2f}", f"{ran.cpu_s:.0f}"
            kept, size_gb = ran.printed["records_kept"] / ran.printed["records"], ran.printed["size_bytes"] / 1e9
            run = f"`{flags}`" if flags else "threads"
            yield millions, run, *times, f"{ran.peak_gb:.2f}", f"{kept:.0%}", f"{size_gb:.2f}"


def _against_duckdb(feed: Path) -> Iterator[tuple[object, ...]]:
    """Both in this process, so that neither pays for its imports. The results are checked against each other."""
    with tempfile.TemporaryDirectory(dir=feed) as passing, start_workers() as workers:
        ours, theirs = Path(passing, "planner"), Path(passing, "duckdb")

        def prepare() -> None:
            prepare_city(Order(_files(feed), radius_m=RADIUS_M), ours, workers)

        def exposure() -> Exposure:
            prepare()
            return build_exposure(load_city(ours).city, ExposureSettings(RADIUS_M))

        def row(result: str, our_s: float, their_s: float) -> tuple[object, ...]:
            return result, f"{our_s:.1f}", f"{their_s:.1f}", f"{their_s / our_s:.1f}"

        their_s = median_seconds(lambda: feed_peer.prepare(feed, theirs, RADIUS_M), 3)
        our_s, built = median_seconds(prepare, 3), exposure()
        _check_same(built, theirs, feed_peer.sightings(feed, RADIUS_M))
        yield row("The prepared city", our_s, their_s)
        their_s = median_seconds(lambda: feed_peer.sightings(feed, RADIUS_M), 3)
        yield row("One exposure: prepare, open and build, against the bare join", median_seconds(exposure, 3), their_s)


def _check_same(built: Exposure, theirs: Path, sightings: tuple[int, int]) -> None:
    city = built.city
    assert city.thinning is not None
    records = pq.read_table(theirs / "records.parquet")
    people, cells = (pq.read_metadata(theirs / f"{name}.parquet").num_rows for name in ("people", "footprint"))
    totals = {
        "records": (len(city.records), len(records)),
        "records' people": (city.records.person.sum(), records["person"].to_numpy().sum()),
        "records' times": (city.records.start_s.astype(np.int64).sum(), records["start_s"].to_numpy().sum()),
        "people": (len(city.people), people),
        "map cells": (len(city.thinning.footprint.cell), cells),
        "sightings": ((len(built.person), int(np.diff(built.offsets) @ built.keys)), sightings),
    }
    if differing := {name: pair for name, pair in totals.items() if pair[0] != pair[1]}:
        sys.exit(f"The planner and DuckDB disagree: {differing}")


def _plans(city: Path) -> Iterator[tuple[object, ...]]:
    for flags in ("pdg", f"best --time-limit {TIME_LIMIT_S}"):
        ran = _command("solve", "--city", city, "--solver", *flags.split())
        plan = ran.printed
        times = (
            f"{seconds:.1f}" for seconds in (*map(plan["seconds"].get, ("load", "exposure", "solve")), ran.seconds)
        )
        met = f"{plan['satisfied']} of {len(plan['products'])}"
        floor = f"{plan['lower_bound']:,.0f}" if plan["lower_bound"] else ""
        yield f"`{flags}`", *times, f"{ran.peak_gb:.1f}", met, f"{plan['cost']:,.0f}", floor


def _command(*words: object) -> Ran:
    """A whole `planner` command. Its memory is the resident size of all its processes, summed twenty times a second."""
    started, peak = time.perf_counter(), 0
    cpu_s: dict[int, float] = {}
    with tempfile.TemporaryFile() as printed:
        process = subprocess.Popen([sys.executable, "-m", "planner", *map(str, words), "--json"], stdout=printed)
        while process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
                cpu_s |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            time.sleep(0.05)
        if process.returncode:
            sys.exit(f"planner {words[0]} failed.")
        printed.seek(0)
        return Ran(json.load(printed), time.perf_counter() - started, sum(cpu_s.values()), peak / 1e9)


if __name__ == "__main__":
    main()
