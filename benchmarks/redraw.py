"""How long an edit takes in Chromium, on the bundled cities, and how long the command takes for many products.

python -m benchmarks.redraw
"""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.common import median_seconds, print_markdown
from benchmarks.waiting import arrive, serving

# Each edit asks for this share of the first product's demand.
EDITS = (1.07, 1.14, 0.9, 1.2, 0.85)
# The demands that 10,000 products draw from: a few people each, or far more than the panels can give them all.
BRIEFS = {"easy": ("1", "2", "3"), "scarce": ("5%", "10%", "20%")}
_AUDIENCES = ("coffee", "fitness", "outdoors", "live_music", "nightlife", "family", "travel", "dining")
_HEADLINES = "document.querySelector('.st-key-headlines').textContent"
_BUSY = "document.querySelector('[data-testid=stProgress]')"
_REDRAWN = f"old => {_HEADLINES} !== old || !!{_BUSY}"
_REFIGURED = f"old => {_HEADLINES} !== old"
_FINAL = f"old => {_HEADLINES} !== old && !{_BUSY} && document.body.textContent.includes('Proven for')"


def main() -> None:
    headers = ["City (simulated)", "Edit: page answers", "Edit: first figures", "Edit: final plan"]
    print_markdown(headers, map(_row, ("new-york", "los-angeles")))
    helping, importing = (
        median_seconds(partial(subprocess.run, [sys.executable, *words], capture_output=True, check=True))
        for words in (["-m", "planner", "--help"], ["-c", "import pandas"])
    )
    print(f"\n`planner --help` takes {helping:.2f} s, which is {helping / importing:.2f} of an import of pandas.\n")
    print_many_products()


def print_many_products() -> None:
    _solve("--time-limit", "1")  # so that nothing is left to compile
    headers = ["10,000 products", "Demands met", "Solving", "Whole command", "With `--json`", "Five products, `celf`"]
    print_markdown(headers, (_many_products(name, demands) for name, demands in BRIEFS.items()))


def _many_products(name: str, demands: tuple[str, ...]) -> list[str]:
    """The last column is what starting and reading the city take, which no limit covers."""
    draw = random.Random(0)
    lines = [f"p{number},{draw.choice(_AUDIENCES)},{draw.choice(demands)}" for number in range(10_000)]
    with tempfile.TemporaryDirectory() as folder:
        brief = Path(folder) / "products.csv"
        brief.write_text("\n".join(["product,audience,demand", *lines]))
        flags = "--products", str(brief), "--time-limit", "5"
        (tables_s, _), (json_s, printed) = _solve(*flags), _solve(*flags, "--json")
    plan = json.loads(printed)
    seconds = plan["seconds"]["solve"], tables_s, json_s, _solve("--solver", "celf")[0]
    return [name, f"{plan['satisfied']:,}", *(f"{each:.1f} s" for each in seconds)]


def _solve(*flags: str) -> tuple[float, bytes]:
    """The seconds from the command's start to its end, and what it printed."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "planner", "solve", "--city", "new-york", *flags]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    return time.perf_counter() - started, printed


def _row(city: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), PLANNER_CITY=city) as visit:
        arrive(visitor := visit())
        first = float(visitor.page.get_by_label("Its demand", exact=True).input_value().partition("%")[0])
        times = [_change(visitor, f"{first * edit:.1f}%") for edit in EDITS]
    return [city, *(f"{statistics.median(each):.1f} s" for each in zip(*times, strict=True))]


def _change(visitor: Any, demand: str) -> list[float]:
    old, box = visitor.page.evaluate(_HEADLINES), visitor.page.get_by_label("Its demand", exact=True)
    box.fill(demand)
    started = time.perf_counter()
    box.press("Enter")
    seconds = []
    for condition in (_REDRAWN, _REFIGURED, _FINAL):
        visitor.page.wait_for_function(condition, arg=old, polling=50)
        seconds.append(time.perf_counter() - started)
    visitor.settle()
    return seconds


if __name__ == "__main__":
    main()
