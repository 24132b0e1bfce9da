"""CPU seconds and peak memory of `planner inspect` on small files that declare far more than they hold.

python -m benchmarks.limits [KIND FILE ...]
"""

import os
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

GIANTS = Path(__file__).parents[1] / "tests" / "inputs" / "tables" / "small_giants.py"


def cpu_seconds() -> float:
    """Of the child processes that have ended. Windows does not count them."""
    return os.times().children_user + os.times().children_system


def measure(kind: str, file: Path) -> tuple[int, float, int]:
    """The exit status, the CPU seconds, and the peak of the resident bytes of the command and its reader together."""
    command = [sys.executable, "-m", "planner", "inspect", str(file), "--as", kind]
    started, peak = cpu_seconds(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            time.sleep(0.01)
    return process.returncode, cpu_seconds() - started, peak


def made(folder: Path) -> Iterator[tuple[str, str, Path]]:
    (folder / "one.csv").write_text("id,lat,lon\nP1,40.7,-73.9\n")
    yield "csv, one row, for comparison", "billboards", folder / "one.csv"
    for name, (kind, make) in runpy.run_path(str(GIANTS))["GIANTS"].items():
        upload = make()
        (folder / upload.name).write_bytes(upload.content)
        yield name, kind, folder / upload.name


def main() -> None:
    given = [(Path(file).name, kind, Path(file)) for kind, file in zip(sys.argv[1::2], sys.argv[2::2], strict=True)]
    print("| File | kB | Result | CPU seconds | Peak memory, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, kind, file in given or made(Path(folder)):
            status, seconds, peak = measure(kind, file)
            result = {0: "Read", 2: "Refused"}.get(status, "Crashed")
            size_kb = file.stat().st_size / 1e3
            print(f"| {name} | {size_kb:,.0f} | {result} | {seconds:.1f} | {peak / 1e6:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
