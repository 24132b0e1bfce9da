"""How long a planner waits for a first plan, in Chromium and at the command, and how far its proof then gets.

python -m benchmarks.waiting --cabs FOLDER
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.common import median_seconds, print_markdown

PATIENCE_MS = 300_000
_FIGURES = "() => !!document.querySelector('[data-testid=stMetricValue]')"
_FINAL = "() => !document.querySelector('[data-testid=stProgress]') && document.body.textContent.includes('Proven for')"
_PROVEN = "() => !document.body.textContent.includes('Still proving')"
_FIVE_PRODUCTS = "product,demand\n" + "".join(f"{name},70%\n" for name in "ABCDE")
Row = list[str]


@contextmanager
def serving(folder: Path, **variables: str) -> Iterator[Callable[..., Any]]:
    """A new server on this folder's projects and cache. Yields a maker of visitors, who may bring cookies."""
    driver = import_module("tests.browser.driver")  # by name, since the tests carry no types for mypy
    variables |= {"PLANNER_BASEMAP": "off", "PLANNER_CACHE_DIR": str(folder / "cache")}
    with sync_playwright() as playwright, driver.serve(folder / "log", **variables) as address:
        browser = playwright.chromium.launch(executable_path=driver.CHROMIUM)

        def visit(cookies: Any = ()) -> Any:
            visitor = driver.Visitor(browser, address)
            visitor.context.add_cookies(cookies)
            return visitor

        yield visit


def arrive(*visitors: Any) -> tuple[float, float]:
    """The seconds until all of them see figures, and until all have the final plan."""
    started, seconds = time.perf_counter(), []
    for visitor in visitors:
        visitor.page.goto(f"{visitor.address}/plan", wait_until="commit")
    for condition in (_FIGURES, _FINAL):
        for visitor in visitors:
            visitor.page.wait_for_function(condition, polling=100, timeout=PATIENCE_MS)
        seconds.append(time.perf_counter() - started)
    visitors[0].settle()
    return seconds[0], seconds[1]


def timed(seconds: tuple[float, float]) -> str:
    return "Figures in {:.1f} s, final in {:.1f} s".format(*seconds)


def gaps(visitor: Any) -> str:
    """As the page first gives it, and once the proof has ended."""

    def gap() -> str:
        found = re.search(r"Within ([\d.]+%)", visitor.text)
        return found[1] if found else "0%"

    first, started = gap(), time.perf_counter()
    visitor.page.wait_for_function(_PROVEN, polling=1000, timeout=PATIENCE_MS)
    return f"{first}, and {gap()} after {time.perf_counter() - started:.0f} s"


def bundled(folder: Path) -> Iterator[Row]:
    kernels = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    with serving(folder, **kernels) as visit:
        yield ["First visit after installing", timed(arrive(visitor := visit()))]
        yield ["The bundled campaign's gap", gaps(visitor)]
    with serving(folder, **kernels) as visit:
        yield ["A later start, new project", timed(arrive(visit()))]
    with serving(folder, **kernels) as visit:
        visitors = [visit() for _ in range(4)]
        for visitor in visitors:  # real ones draw their maps on their own machines
            visitor.context.add_init_script(import_module("tests.browser.driver").UNSEEN)
        seconds, used = timed(arrive(*visitors)), processor_seconds()
        said = f"{seconds}. Processor time: the server {used['python']:.0f} s, the browser {used['chrom']:.0f} s"
        yield ["A later start, four visitors at once", said]


def processor_seconds() -> dict[str, float]:
    """Of the processes that this one has started, by how their names begin."""
    children = [each.as_dict(["name", "cpu_times"]) for each in psutil.Process().children(recursive=True)]
    return {
        name: sum(sum(each["cpu_times"][:2]) for each in children if each["name"].lower().startswith(name))
        for name in ("python", "chrom")
    }


def pings(file: Path, rows: int) -> None:
    """Made-up: 100 for each person, in a week."""
    draw = np.random.default_rng(0)
    lat, lon = draw.normal((40.75, -73.98), 0.02, (rows, 2)).round(6).T
    start = np.datetime64("2025-03-03") + draw.integers(0, 7 * 86_400, rows).astype("timedelta64[s]")
    table = {"user_id": draw.integers(0, rows // 100, rows), "lat": lat, "lon": lon, "start": start}
    pd.DataFrame(table).to_csv(file, index=False)


def reopened(folder: Path, rows: int) -> Row:
    """On a server that has been started again, and has had one other visitor."""
    pings(file := folder / "pings.csv", rows)
    with serving(folder, PLANNER_PROOF_S="0") as visit:
        (visitor := visit()).arrive("city").upload("trajectories", str(file))
        arrive(visitor)
        time.sleep(5)  # the cache is written in the background
        cookies = visitor.context.cookies()
    with serving(folder, PLANNER_PROOF_S="0") as visit:
        arrive(other := visit())
        other.context.close()
        first, _ = arrive(visitor := visit(cookies))
        again, _ = arrive(visitor)
    said = f"Its saved plan in {first:.1f} s; a reload of that page takes {again:.1f} s"
    return [f"Reopening a project of {file.stat().st_size / 1e6:.0f} MB", said]


def run(folder: Path, *words: str) -> bytes:
    variables = os.environ | {"PLANNER_CACHE_DIR": str(folder / "cache")}
    return subprocess.run([sys.executable, *words], capture_output=True, check=True, env=variables).stdout


def command(folder: Path) -> Row:
    solve = partial(run, folder, "-m", "planner", "solve", "--city", "los-angeles", "--weeks", "4", "--robust")
    started = time.perf_counter()
    solve()
    first = time.perf_counter() - started
    later, one = median_seconds(solve), median_seconds(partial(run, folder, "-c", "import pandas"), 9)
    said = f"{later:.1f} s, or {later / one:.1f} imports of pandas; {first:.1f} s with nothing cached"
    return ["`planner solve --city los-angeles --weeks 4 --robust`", said]


def limited(folder: Path, flag: str) -> Row:
    """With twenty products, for which the folds take long. What is over the limit is the starting and the reading."""
    (brief := folder / "products.csv").write_text("product,demand\n" + "".join(f"P{n},12%\n" for n in range(20)))
    words = "-m", "planner", "solve", "--city=los-angeles", "--weeks=4", f"--products={brief}", "--json"
    plain, flagged = (median_seconds(partial(run, folder, *words, "--time-limit=3", *more)) for more in ([], [flag]))
    return [f"`{flag} --time-limit 3`, twenty products", f"{flagged:.1f} s in all, and {plain:.1f} s without `{flag}`"]


def dense(folder: Path, cabs: Path) -> Iterator[Row]:
    (brief := folder / "products.csv").write_text(_FIVE_PRODUCTS)
    files = {"trajectories": str(cabs / "trajectories.csv.gz"), "billboards": str(cabs / "panels.csv")}
    flags = [f"--{name}={file}" for name, file in files.items()]
    plan = json.loads(run(folder, "-m", "planner", "solve", *flags, f"--products={brief}", "--weeks=3", "--json"))
    yield ["The cabs' gap, at the command", f"{plan['gap']:.1%}, in {plan['seconds']['solve']:.1f} s"]
    with serving(folder) as visit:
        (visitor := visit()).arrive("city")
        for name, file in files.items():
            visitor.upload(name, file)
        visitor.type("Weeks", "3")
        visitor.go("Products")
        visitor.upload("products", str(brief))
        arrive(visitor)
        yield ["The cabs' gap, in the app", gaps(visitor)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cabs", type=Path, help="the folder of San Francisco's cabs")
    cabs = parser.parse_args().cabs

    def rows(root: Path) -> Iterator[Row]:
        def new() -> Path:
            return Path(tempfile.mkdtemp(dir=root))

        yield from bundled(new())
        yield from (reopened(new(), count) for count in (200_000, 4_000_000))
        yield command(new())
        yield from (limited(new(), flag) for flag in ("--robust", "--validate"))
        yield from dense(new(), cabs) if cabs else [["The cabs' gap", "Left out: give --cabs FOLDER"]]

    with tempfile.TemporaryDirectory() as root:
        print_markdown(["What", "Measured"], rows(Path(root)))


if __name__ == "__main__":
    main()
