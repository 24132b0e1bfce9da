"""How long the app and the command keep a planner waiting, on the bundled cities, in Chromium.

python -m benchmarks.redraw
"""

import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.common import median_seconds, print_markdown

# Each edit asks for this share of the first product's demand.
EDITS = (1.07, 1.14, 0.9, 1.2, 0.85)
_PATIENCE_MS = 180_000
_HEADLINES = "document.querySelector('.st-key-headlines').textContent"
_BUSY = "document.querySelector('[data-testid=stProgress]')"
_REDRAWN = f"old => {_HEADLINES} !== old || !!{_BUSY}"
_FINAL = f"old => {_HEADLINES} !== old && !{_BUSY} && document.body.textContent.includes('No plan can')"


def main() -> None:
    headers = ["City (simulated)", "First figures", "Final plan", "Edit: page answers", "Edit: final plan"]
    with tempfile.TemporaryDirectory() as kernels:
        # The first city finds no compiled kernels, as after installing. The second finds the first one's.
        print_markdown(headers, (_row(city, kernels) for city in ("new-york", "los-angeles")))
    helping, importing = (
        median_seconds(partial(subprocess.run, [sys.executable, *words], capture_output=True, check=True))
        for words in (["-m", "planner", "--help"], ["-c", "import pandas"])
    )
    print(f"\n`planner --help` takes {helping:.2f} s, which is {helping / importing:.2f} of an import of pandas.")


def _row(city: str, kernels: str) -> list[str]:
    driver = import_module("tests.browser.driver")  # by name, since the tests carry no types for mypy
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        variables = {"PLANNER_CITY": city, "PLANNER_BASEMAP": "off", "PLANNER_DATA_DIR": folder}
        with driver.serve(Path(folder) / "log", NUMBA_CACHE_DIR=kernels, **variables) as address:
            visitor = driver.Visitor(playwright.chromium.launch(executable_path=driver.CHROMIUM), address)
            arrival = _arrive(visitor, address)
            first = float(visitor.page.get_by_label("Its demand", exact=True).input_value().partition("%")[0])
            times = [_change(visitor, f"{first * edit:.1f}%") for edit in EDITS]
    return [city, *(f"{each:.1f} s" for each in (*arrival, *map(statistics.median, zip(*times, strict=True))))]


def _arrive(visitor: Any, address: str) -> tuple[float, float]:
    started = time.perf_counter()
    visitor.page.goto(f"{address}/plan")
    visitor.page.get_by_test_id("stMetricValue").first.wait_for(timeout=_PATIENCE_MS)
    figures = time.perf_counter()
    visitor.page.wait_for_function(_FINAL, arg="", polling=200, timeout=_PATIENCE_MS)
    final = time.perf_counter()
    visitor.settle()
    return figures - started, final - started


def _change(visitor: Any, demand: str) -> tuple[float, float]:
    old, box = visitor.page.evaluate(_HEADLINES), visitor.page.get_by_label("Its demand", exact=True)
    box.fill(demand)
    started = time.perf_counter()
    box.press("Enter")
    visitor.page.wait_for_function(_REDRAWN, arg=old, polling=50)
    redrawn = time.perf_counter()
    visitor.page.wait_for_function(_FINAL, arg=old, polling=50)
    final = time.perf_counter()
    visitor.settle()
    return redrawn - started, final - started


if __name__ == "__main__":
    main()
