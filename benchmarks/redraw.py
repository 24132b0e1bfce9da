"""How long the Plan page takes to answer a changed demand, on the bundled cities, in Chromium.

python -m benchmarks.redraw
"""

import statistics
import tempfile
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.common import print_markdown

# Each edit asks for this share of the first product's demand.
EDITS = (1.07, 1.14, 0.9, 1.2, 0.85)
_HEADLINES = "document.querySelector('.st-key-headlines').innerText"
_BUSY = "document.querySelector('[data-testid=stProgress]')"
_REDRAWN = f"old => {_HEADLINES} !== old || !!{_BUSY}"
_FINAL = f"old => {_HEADLINES} !== old && !{_BUSY} && document.body.innerText.includes('No plan can')"


def main() -> None:
    print_markdown(["City (simulated)", "Page answers, s", "Final robust campaign, s"], _rows())


def _rows() -> Iterator[list[str]]:
    driver = import_module("tests.browser.driver")  # by name, since the tests carry no types for mypy
    for city in ("new-york", "los-angeles"):
        with (
            tempfile.TemporaryDirectory() as folder,
            driver.serve(Path(folder) / "log", PLANNER_CITY=city, PLANNER_BASEMAP="off") as address,
            sync_playwright() as playwright,
        ):
            visitor = driver.Visitor(playwright.chromium.launch(executable_path=driver.CHROMIUM), address).arrive()
            first = float(visitor.page.get_by_label("Its demand", exact=True).input_value().partition("%")[0])
            times = [_change(visitor, f"{first * edit:.1f}%") for edit in EDITS]
        yield [city, *(f"{statistics.median(each):.1f}" for each in zip(*times, strict=True))]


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
